//! The direction and wavelength of the sand waves, if there are any.

use shoalwatch_core::deformation::{Parameters, Reduced, Sine};

use super::lines::{Line, lay_out, spread};
use super::plan::Plan;
use super::stack::Stack;
use crate::geostat::direction_of_raster;
use crate::survey::{Azimuth, Raster};

/// Between trial wavelengths.
const TRIAL_RATIO: f64 = 1.05;
/// Real sand waves keep their length for a few periods only.
const PERIODS: f64 = 3.5;
/// The longest sand wave that is looked for unasked; longer forms are banks.
const LONGEST: f64 = 1500.0;
/// A wave explains at least this share of the relief, this many times what noise would, and has this amplitude.
const LEAST_SHARE: f64 = 0.1;
const LEAST_GAIN: f64 = 3.0;
const LEAST_AMPLITUDE: f64 = 0.025;
/// It shows on at least this share of the stretches; a lone shoal does not.
const LEAST_SPREAD: f64 = 0.25;
/// So many periods on a line are surely waves, and not one bank or channel.
pub(super) const RHYTHM: f64 = 2.8;

const LONE_FORM: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Pattern {
    /// Across the crests, or along the tracks if only they show the bed.
    pub(super) azimuth: Azimuth,
    pub(super) wavelength: Option<f64>,
    /// How many of the waves fit on a usual line.
    pub(super) periods: f64,
}

impl Pattern {
    pub(super) fn none() -> Self {
        Self { azimuth: Azimuth::from_degrees(90.0), wavelength: None, periods: 0.0 }
    }

    /// An area's pattern. A form that hardly repeats on its lines counts only if the whole site has such waves.
    pub(super) fn of_area(stack: &Stack, plan: &Plan) -> Self {
        let moving = plan
            .wavelength
            .filter(|_| plan.azimuth.is_none() && stack.along_tracks.is_none())
            .and_then(|usual| {
                let found =
                    Self::find(stack, Some(direction_of_change(stack, usual)?), plan.wavelength_range);
                found
                    .wavelength
                    .is_some_and(|own| own < 1.5 * usual && found.periods >= RHYTHM)
                    .then_some(found)
            });
        let found = moving.unwrap_or_else(|| Self::find(stack, plan.azimuth, plan.wavelength_range));
        let usual = found.wavelength.zip(plan.wavelength).is_some_and(|(own, usual)| own < 1.5 * usual);
        // Along tracks of a site without sand waves, a bar and the shore behind it pass for a few.
        let rhythmic = found.periods >= RHYTHM && (plan.wavelength.is_some() || stack.along_tracks.is_none());
        if rhythmic || plan.wavelength_range.is_some() || (usual && !is_lone_form(stack)) {
            found
        } else {
            Self { wavelength: None, periods: 0.0, ..found }
        }
    }

    pub(super) fn find(stack: &Stack, azimuth: Option<Azimuth>, range: Option<(f64, f64)>) -> Self {
        let none = Self { azimuth: azimuth.unwrap_or(Self::none().azimuth), ..Self::none() };
        // The oldest survey has none of the pits and shoals that the series is about, which could pass for waves.
        let Some(layer) = stack.good_layers().next() else { return none };
        let (firm, cell) = (layer.firm_depth(), stack.grid.cell);

        let along = |azimuth: Azimuth| {
            let lines = lay_out(&stack.grid, azimuth, |node| layer.firm[node]);
            let wavelength = dominant_wavelength(&lines, &layer.depth, range);
            let length = crate::robust::median(lines.iter().map(Line::length));
            Self {
                azimuth,
                wavelength,
                periods: length.zip(wavelength).map_or(0.0, |(length, wavelength)| length / wavelength),
            }
        };
        if let Some(azimuth) = azimuth.or(stack.along_tracks) {
            return along(azimuth);
        }
        // Megaripples, noise and banks have directions of their own, so look at the scale of the waves.
        let relief = firm.combine(&firm.plane(), |depth, plane| depth - plane);
        let across = |scale: f64| direction(&band(&relief, scale), scale, 0.0).unwrap_or(none.azimuth);
        let rough = along(across(12.0 * cell));
        if rough.periods < RHYTHM {
            // The steepest slopes may be a channel's sides, with the sand waves running along it.
            let other = along(rough.azimuth.left().axis());
            if other.periods >= RHYTHM.max(1.5 * rough.periods) {
                return other;
            }
        }
        rough
            .wavelength
            .map(|wavelength| along(across(wavelength)))
            .filter(|fine| fine.periods > 0.7 * rough.periods)
            .unwrap_or(rough)
    }
}

fn band(relief: &Raster, scale: f64) -> Raster {
    relief.smoothed(scale / 12.0).combine(&relief.smoothed(scale), |waves, banks| waves - banks)
}

/// The direction of highest variability, if it varies at least `strength` times as much as the lowest.
fn direction(band: &Raster, scale: f64, strength: f64) -> Option<Azimuth> {
    let lag = ((scale / 10.0 / band.grid.cell).round() as usize).max(1);
    direction_of_raster(band, lag)
        .filter(|found| found.strength >= strength)
        .map(|found| found.azimuth.axis())
}

/// Across the crests, from the difference of two surveys, in which banks cancel. Only if the waves clearly moved.
fn direction_of_change(stack: &Stack, wavelength: f64) -> Option<Azimuth> {
    let (earliest, latest) = (stack.good_layers().next()?, stack.good_layers().next_back()?);
    let depth = latest.firm_depth();
    let at_scale = |raster: Raster| {
        raster
            .combine(&raster.smoothed(wavelength / 3.0), |all, broad| all - broad)
            .smoothed(wavelength / 12.0)
    };
    let (change, relief) =
        (at_scale(depth.combine(&earliest.firm_depth(), |late, early| late - early)), at_scale(depth));
    let [changed, all] = [&change, &relief]
        .map(|raster| crate::robust::mean(raster.known().map(|value| value * value)).unwrap_or(0.0).sqrt());
    (changed > 0.25 * all && changed > 0.08).then(|| direction(&change, wavelength, 2.0)).flatten()
}

/// A mound or a pit on an even bed skews the depths far more than peaked crests do.
fn is_lone_form(stack: &Stack) -> bool {
    let Some(depth) = stack.good_layers().next().map(|layer| layer.firm_depth()) else { return false };
    let relief = depth.combine(&depth.plane(), |depth, plane| depth - plane);
    let moment =
        |power: i32| crate::robust::mean(relief.known().map(|value| value.powi(power))).unwrap_or(0.0);
    moment(3).abs() > 1.3 * moment(2).powf(1.5)
}

/// How well sines of one wavelength fit short stretches of the lines. Sums of squares are per node.
struct Trial {
    wavelength: f64,
    explained: f64,
    left: f64,
    /// What white noise of the size of `left` would have explained.
    by_chance: f64,
    /// The share of the stretches on which the sine has a fair part of its usual size.
    spread: f64,
}

impl Trial {
    fn run(profiles: &[Vec<f64>], step: f64, wavelength: f64) -> Self {
        let stretch = (PERIODS * wavelength / step) as usize;
        let longest = profiles.iter().map(Vec::len).max().unwrap_or(0);
        let bases: Vec<[f64; 4]> =
            (0..stretch.min(longest)).map(|node| Sine::basis(node as f64 * step, wavelength)).collect();
        let (mut explained, mut left, mut nodes, mut each) = (0.0, 0.0, 0.0, Vec::new());
        for profile in profiles {
            let spare = profile.len().saturating_sub(stretch);
            let moves = (2 * spare).div_ceil(stretch);
            for start in (0..=moves).map(|index| index * spare / moves.max(1)) {
                let mut reduced = Reduced::new(0.0);
                profile[start..]
                    .iter()
                    .zip(&bases)
                    .for_each(|(&depth, &basis)| reduced.add(basis, depth, 1.0));
                if let (Ok(plane), Ok(wave)) = (
                    reduced.solve(Parameters::PLANE),
                    reduced.solve(Parameters::PLANE.with(Parameters::WAVE)),
                ) {
                    (explained, left, nodes) =
                        (explained + plane.1 - wave.1, left + wave.1, nodes + f64::from(reduced.count()));
                    each.push((plane.1 - wave.1) / f64::from(reduced.count()));
                }
            }
        }
        let fits = each.len() as f64;
        Self {
            spread: each.iter().filter(|&&own| own > 0.15 * explained / nodes).count() as f64 / fits,
            wavelength,
            explained: explained / nodes,
            left: left / nodes,
            by_chance: left / (nodes - 4.0 * fits) * 2.0 * fits / nodes,
        }
    }

    fn is_wave(&self) -> bool {
        self.spread >= LEAST_SPREAD
            && self.explained > LEAST_SHARE * (self.explained + self.left)
            && self.explained > LEAST_GAIN * self.by_chance
            && self.explained > LEAST_AMPLITUDE.powi(2) / 2.0
    }
}

fn dominant_wavelength(lines: &[Line], depth: &Raster, range: Option<(f64, f64)>) -> Option<f64> {
    let length = lines.iter().map(Line::length).reduce(f64::max)?;
    let step = depth.grid.cell;
    let profiles: Vec<Vec<f64>> = spread(lines, ((3000.0 * step / length) as usize).clamp(4, 24))
        .map(|line| line.profile(depth))
        .collect();
    let (shortest, longest) = range.unwrap_or((4.0 * step, LONGEST));
    let wavelengths = std::iter::successors(Some(shortest.max(2.5 * step) / TRIAL_RATIO), |wavelength| {
        Some(wavelength * TRIAL_RATIO)
    });
    let trials: Vec<Trial> = wavelengths
        .take_while(|&wavelength| wavelength <= (longest * TRIAL_RATIO).min(length))
        .map(|wavelength| Trial::run(&profiles, step, wavelength))
        .collect();
    let peaks = trials
        .windows(3)
        .filter(|near| near[1].explained > near[0].explained.max(near[2].explained) && near[1].is_wave());
    // Of dunes on bars, the steeper form is the one that moves; megaripples on sand waves are too low to win.
    // A form that fills the line may be a channel or a bank, and must be far larger to win.
    let steepness = |trial: &Trial| {
        trial.explained
            / trial.wavelength.sqrt()
            / if RHYTHM * trial.wavelength > length { LONE_FORM } else { 1.0 }
    };
    let near = peaks.max_by(|a, b| steepness(&a[1]).total_cmp(&steepness(&b[1])))?;
    let [below, top, above] = [0, 1, 2].map(|index| near[index].explained);
    let offset = 0.5 * (below - above) / (below - 2.0 * top + above);
    Some(near[1].wavelength * TRIAL_RATIO.powf(if offset.is_finite() { offset } else { 0.0 }))
}
