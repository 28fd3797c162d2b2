//! The direction and wavelength of the sand waves, if there are any.

use super::cycle::Cycle;
use super::lines::{Line, lay_out};
use super::wavelength::{RHYTHM, Search, dominant_wave};
use crate::dynamics::stack::Stack;
use crate::geostat::direction_of_raster;
use crate::stats::{mean, median};
use crate::survey::{Azimuth, Raster};

/// Metres, as a root mean square, by which waves have changed the bed if they clearly moved.
const LEAST_CHANGE: f64 = 0.08;
/// A change is mostly waves if a sine explains this share. The overtone of a longer wave explains less.
const MOSTLY: f64 = 0.35;
/// Waves that are shorter than a form by more than this are its megaripples.
const MOST_PER_FORM: f64 = 8.0;
/// Waves vary in length by less than this factor over one site.
const LONGER: f64 = 1.5;
/// So many times `LEAST_CHANGE` is more than the tide's stripes give.
const OVERRULING: f64 = 3.0;
/// Waves over a form may be this many times its own length, which is only roughly known.
const OVER_FORM: f64 = 1.3;
/// The sine of 20°, beyond which crests run another way.
const TURNED: f64 = 0.35;
/// In cells: the scale at which a direction is first looked for, about that of a wave at the default cell.
const FIRST_SCALE: f64 = 12.0;
/// The other axis wins with this many times the periods. A refined direction must keep the second share of them.
const MORE_PERIODS: [f64; 2] = [1.5, 0.7];
/// The share of the nodes with a dredging cycle that makes a channel; chance gives hardly any.
const MAINTAINED: f64 = 0.05;
/// Parts of a wavelength to smooth over: the first keeps 87 % of a wave, and the second 11 %.
const SMOOTHING: [f64; 2] = [12.0, 3.0];
/// Differences over a tenth of a wave are still its slope.
const LAGS_A_WAVE: f64 = 10.0;
/// A shift of a twenty-fifth of a wavelength changes the bed by this share of its relief.
const CLEARLY_MOVED: f64 = 0.25;
/// Peaked crests stay under this skewness.
const LONE_SKEWNESS: f64 = 1.3;
/// Twice the least that counts as a rhythm: a bank and its flanks can show as that least.
const SURE_RHYTHM: f64 = 2.0 * RHYTHM;

/// What the user, and a look at the whole site, have said before an area is looked at.
pub(crate) struct Known<'a> {
    pub(crate) azimuth: Option<Azimuth>,
    pub(crate) wavelength_range: Option<(f64, f64)>,
    pub(crate) wavelength: Option<f64>,
    pub(crate) times: Vec<f64>,
    pub(crate) dredged: &'a [bool],
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pattern {
    /// Across the crests, or along the tracks if only they show the bed.
    pub(crate) azimuth: Azimuth,
    pub(crate) wavelength: Option<f64>,
    /// How many of the waves follow each other.
    periods: f64,
    /// Whether they proved themselves, crest after crest.
    pub(crate) repeats: bool,
    /// Of the relief, that a sine explains.
    share: f64,
}

impl Pattern {
    pub(crate) fn none() -> Self {
        Self {
            azimuth: Azimuth::from_degrees(90.0),
            wavelength: None,
            periods: 0.0,
            repeats: false,
            share: 0.0,
        }
    }

    pub(crate) fn without_waves(self) -> Self {
        Self { azimuth: self.azimuth, ..Self::none() }
    }

    fn is_rhythmic(&self) -> bool {
        self.repeats && self.periods >= RHYTHM
    }

    /// An area's pattern. A form that hardly repeats on its lines counts only if the whole site has such waves.
    pub(crate) fn of_area(stack: &Stack, known: &Known) -> Self {
        let is_usual = |found: &Self| {
            found.wavelength.zip(known.wavelength).is_some_and(|(own, usual)| own < LONGER * usual)
        };
        let usual = known.wavelength.filter(|_| known.azimuth.is_none() && stack.along_tracks.is_none());
        let across = usual.and_then(|usual| direction_of_change(stack, usual));
        let moving = across.map(|across| Self::find(stack, Some(across), known.wavelength_range));
        let moving = moving.filter(|found| is_usual(found) && found.periods >= RHYTHM);
        let found = moving.unwrap_or_else(|| Self::find(stack, known.azimuth, known.wavelength_range));
        let found = found.or_moving_over_it(stack, known.azimuth, known.wavelength_range);
        let unasked = known.wavelength_range.is_none() && !is_usual(&found);
        let found = if unasked { found.or_repeating(stack, known.azimuth) } else { found };
        // A bar far longer than the site's dunes hides them.
        let hidden =
            known.wavelength.filter(|usual| unasked && found.wavelength > Some(MOST_PER_FORM * usual));
        let dunes =
            hidden.map(|usual| Self::find(stack, known.azimuth, Some((usual / LONGER, usual * LONGER))));
        let found = dunes.filter(|dunes| dunes.periods >= RHYTHM).unwrap_or(found);
        if (found.repeats && known.wavelength.is_some())
            || (found.is_rhythmic() && stack.along_tracks.is_none())
            || known.wavelength_range.is_some()
            || (is_usual(&found)
                && (found.periods >= RHYTHM || !(is_lone_form(stack) || is_maintained(stack, known))))
        {
            found
        } else {
            found.without_waves()
        }
    }

    pub(crate) fn find(stack: &Stack, azimuth: Option<Azimuth>, range: Option<(f64, f64)>) -> Self {
        Self::in_oldest(stack, azimuth, Search { range, must_repeat: false, in_change: false })
    }

    /// Where the largest form is a bank or a channel, any waves that lie on it.
    pub(crate) fn or_repeating(self, stack: &Stack, azimuth: Option<Azimuth>) -> Self {
        let search = Search { range: None, must_repeat: true, in_change: false };
        let on_it =
            (self.wavelength.is_some() && !self.repeats).then(|| Self::in_oldest(stack, azimuth, search));
        on_it.filter(Self::is_rhythmic).unwrap_or(self)
    }

    fn in_oldest(stack: &Stack, azimuth: Option<Azimuth>, search: Search) -> Self {
        // The oldest survey has none of the pits and shoals that the series is about, which could pass for waves.
        match stack.good_layers().next() {
            Some(layer) => Self::in_surface(stack, &layer.depth, &layer.firm_depth(), azimuth, search),
            None => Self { azimuth: azimuth.unwrap_or(Self::none().azimuth), ..Self::none() },
        }
    }

    /// Whether this may be a channel or a bank that outweighs the real waves.
    pub(crate) fn is_doubtful(&self, stack: &Stack) -> bool {
        self.wavelength.is_some()
            && (!self.repeats || self.periods < SURE_RHYTHM)
            && stack.along_tracks.is_none()
    }

    /// A channel cancels in the difference of two surveys. If that is mostly other waves, they are the pattern.
    pub(crate) fn or_moving_over_it(
        self,
        stack: &Stack,
        azimuth: Option<Azimuth>,
        range: Option<(f64, f64)>,
    ) -> Self {
        let moving = || {
            let (form, change) = (self.wavelength?, change(stack)?);
            let size =
                mean(change.combine(&change.plane(), |change, plane| (change - plane).powi(2)).known())?
                    .sqrt();
            // A channel's two sides can pass for a few waves. To overrule those takes more change than the tide's stripes give.
            let lone = !self.is_rhythmic();
            (size > if lone { LEAST_CHANGE } else { OVERRULING * LEAST_CHANGE }).then_some(())?;
            let found = Self::in_surface(
                stack,
                &change,
                &change,
                azimuth,
                Search {
                    range: Some((form / MOST_PER_FORM, OVER_FORM * form)),
                    must_repeat: false,
                    in_change: true,
                },
            );
            let turned = (found.azimuth.degrees() - self.azimuth.degrees()).to_radians().sin().abs() > TURNED;
            ((lone || turned) && found.is_rhythmic() && found.share > MOSTLY).then_some(found)
        };
        (self.is_doubtful(stack) && range.is_none()).then(moving).flatten().unwrap_or(self)
    }

    /// `firm` is `depth` where it shows the bed's shape.
    fn in_surface(
        stack: &Stack,
        depth: &Raster,
        firm: &Raster,
        azimuth: Option<Azimuth>,
        search: Search,
    ) -> Self {
        let along = |azimuth: Azimuth| {
            let lines = lay_out(&stack.grid, azimuth, |node| firm.values[node].is_finite());
            let Some(wave) = dominant_wave(&lines, depth, search) else {
                return Self { azimuth, ..Self::none() };
            };
            // Waves that cross a narrow site at an angle repeat more often than any one line shows.
            let length = if wave.is_everywhere() && stack.along_tracks.is_none() {
                Some(reach(&lines, azimuth))
            } else {
                median(lines.iter().map(Line::length))
            };
            Self {
                azimuth,
                wavelength: Some(wave.length),
                periods: length.unwrap_or(0.0) / wave.length,
                repeats: wave.repeats,
                share: wave.share,
            }
        };
        if let Some(azimuth) = azimuth.or(stack.along_tracks) {
            return along(azimuth);
        }
        // Megaripples, noise and banks have directions of their own, so look at the scale of the waves.
        let relief = firm.combine(&firm.plane(), |depth, plane| depth - plane);
        let across =
            |scale: f64| direction(&band(&relief, scale), scale, 0.0).unwrap_or(Self::none().azimuth);
        let rough = along(across(FIRST_SCALE * stack.grid.cell));
        if rough.periods < RHYTHM {
            // The steepest slopes may be a channel's sides, with the sand waves running along it.
            let other = along(rough.azimuth.left().axis());
            if other.periods >= RHYTHM.max(MORE_PERIODS[0] * rough.periods) {
                return other;
            }
        }
        rough
            .wavelength
            .map(|wavelength| along(across(wavelength)))
            .filter(|fine| fine.periods > MORE_PERIODS[1] * rough.periods)
            .unwrap_or(rough)
    }
}

/// How far the lines reach together, in their own direction.
fn reach(lines: &[Line], azimuth: Azimuth) -> f64 {
    let [east, north] = azimuth.unit();
    let ends = lines.iter().flat_map(|line| {
        [-0.5, 0.5].map(|half| line.centre[0] * east + line.centre[1] * north + half * line.length())
    });
    ends.clone().fold(f64::MIN, f64::max) - ends.fold(f64::MAX, f64::min)
}

/// The latest survey less the earliest.
fn change(stack: &Stack) -> Option<Raster> {
    let (earliest, latest) = (stack.good_layers().next()?, stack.good_layers().next_back()?);
    Some(latest.firm_depth().combine(&earliest.firm_depth(), |late, early| late - early))
}

/// A channel that fills and is dredged could pass for one wave that shrinks and grows.
fn is_maintained(stack: &Stack, known: &Known) -> bool {
    let depths: Vec<Raster> = stack.layers.iter().map(|layer| layer.firm_depth()).collect();
    let cycles = Cycle::at_nodes(stack, &depths, &known.times, known.dredged);
    let kept =
        (0..cycles.len()).filter(|&node| stack.testable(node)).map(|node| f64::from(cycles[node].is_some()));
    mean(kept).is_some_and(|share| share > MAINTAINED)
}

fn band(relief: &Raster, scale: f64) -> Raster {
    relief.smoothed(scale / SMOOTHING[0]).combine(&relief.smoothed(scale), |waves, banks| waves - banks)
}

/// The direction of highest variability, if it varies at least `strength` times as much as the lowest.
fn direction(band: &Raster, scale: f64, strength: f64) -> Option<Azimuth> {
    let lag = ((scale / LAGS_A_WAVE / band.grid.cell).round() as usize).max(1);
    direction_of_raster(band, lag)
        .filter(|found| found.strength >= strength)
        .map(|found| found.azimuth.axis())
}

/// Across the crests, from the difference of two surveys, in which banks cancel. Only if the waves clearly moved.
fn direction_of_change(stack: &Stack, wavelength: f64) -> Option<Azimuth> {
    let depth = stack.good_layers().next_back()?.firm_depth();
    let at_scale = |raster: Raster| {
        raster
            .combine(&raster.smoothed(wavelength / SMOOTHING[1]), |all, broad| all - broad)
            .smoothed(wavelength / SMOOTHING[0])
    };
    let (change, relief) = (at_scale(change(stack)?), at_scale(depth));
    let [changed, all] = [&change, &relief]
        .map(|raster| mean(raster.known().map(|value| value * value)).unwrap_or(0.0).sqrt());
    (changed > CLEARLY_MOVED * all && changed > LEAST_CHANGE)
        .then(|| direction(&change, wavelength, 2.0))
        .flatten()
}

/// A mound or a pit on an even bed skews the depths far more than peaked crests do.
fn is_lone_form(stack: &Stack) -> bool {
    let Some(depth) = stack.good_layers().next().map(|layer| layer.firm_depth()) else { return false };
    let relief = depth.combine(&depth.plane(), |depth, plane| depth - plane);
    let moment = |power: i32| mean(relief.known().map(|value| value.powi(power))).unwrap_or(0.0);
    moment(3).abs() > LONE_SKEWNESS * moment(2).powf(1.5)
}
