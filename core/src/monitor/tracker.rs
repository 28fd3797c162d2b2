//! The test of each sounding, and all that is remembered between them apart from the tiles.

use serde::{Deserialize, Serialize};

use super::echo::{Echo, Echoes, Test};
use super::level::Level;
use super::patch::{Object, PROOF, Patch};
use super::scatter::Scatter;
use super::shoals::{Shoals, Tell};
use super::sweep::Sweep;
use super::tile::Bed;
use super::{Event, Setup, Sounding, Status};

/// Those that make a sounding part of one.
const SUSPICION: f32 = 2.5;
/// Those that the prediction must be missed by, once a change since the last survey is proven and no sand
/// waves account for it.
const MISSED: f32 = 1.0;
/// A shoal's top may be no wider than one cell of a swath, so the cells around it need only this share of the threshold.
const FLANK: f32 = 0.75;
/// After a break of so many milliseconds the water level's error is learnt anew.
const LONG_BREAK: u64 = 600_000;
/// So many soundings without a baseline are blindness, and so many with one end it.
const BLIND_AFTER: u32 = 10;
const SEEING_AFTER: u32 = 50;
/// A change was not foreseen if the prediction missed this share of it: the larger part.
const UNFORESEEN: f32 = 0.5;
/// An offset is told again when it has grown by this share, so a missing tide of 3 m is said six times.
const GROWN: f32 = 0.5;
/// In metres a millisecond: an offset that has gone is forgotten by 0.5 m an hour, so the next tide's is news, and an
/// estimate that wavers is not.
const FADING: f32 = 0.5 / 3_600_000.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Tracker {
    echoes: Echoes,
    sweep: Sweep,
    scatter: Scatter,
    level: Level,
    shoals: Shoals,
    /// The last depth that was within the limit.
    floor: f32,
    /// How much too deep and too shallow the survey was told to read, as far as that has not faded.
    offset_told: [f32; 2],
    /// The first of the latest soundings without a baseline, and their number.
    uncovered: Option<(Sounding, u32)>,
    /// How many more soundings must have a baseline to end the blindness.
    blind: u32,
    counts: [u64; 2],
}

impl Tracker {
    pub(crate) const NEW: Self = Self {
        echoes: Echoes::NEW,
        sweep: Sweep::NEW,
        scatter: Scatter::NEW,
        level: Level::NEW,
        shoals: Shoals::NEW,
        floor: f32::MIN,
        offset_told: [0.0; 2],
        uncovered: None,
        blind: 0,
        counts: [0; 2],
    };

    /// Tests a sounding, and gives its rise over the prediction unless it is a spike or there is none.
    pub(crate) fn add(
        &mut self,
        setup: &Setup,
        sounding: Sounding,
        bed: Option<Bed>,
        tell: Tell,
    ) -> Option<f32> {
        self.count(bed.is_some());
        self.test(setup, Echo::new(sounding, setup.limit), 0.0, bed, tell)
    }

    /// Tests a cell of a swath, whose `least` depth is judged as if it were at `level`.
    pub(super) fn add_cell(
        &mut self,
        setup: &Setup,
        least: Sounding,
        [level, heave]: [f32; 2],
        bed: Option<Bed>,
        tell: Tell,
    ) {
        let echo = Echo::of_cell(least).sunk_by(level + heave - least.depth);
        self.test(&Setup { limit: None, ..*setup }, echo, heave, bed, tell);
    }

    pub(super) fn adopt(&mut self, object: &Object, now: i64, tell: Tell) {
        self.shoals.adopt(Patch::of_object(object, self.level.rise(), now), tell);
    }

    pub(super) fn count(&mut self, covered: bool) {
        let count = &mut self.counts[usize::from(!covered)];
        *count = count.saturating_add(1);
    }

    /// How much too shallow the soundings are, as far as that is known yet.
    pub(super) fn level(&self) -> Option<f32> {
        self.level.rise()
    }

    /// `heave` has been taken off its rise, but counts for the offset.
    fn test(
        &mut self,
        setup: &Setup,
        mut echo: Echo,
        heave: f32,
        bed: Option<Bed>,
        tell: Tell,
    ) -> Option<f32> {
        let sounding = echo.sounding();
        let elapsed = self.latest().map_or(0, |latest| latest.time.abs_diff(sounding.time));
        if elapsed > LONG_BREAK {
            self.pause(setup, tell);
            self.level = Level::NEW;
        }
        let now = self.offset().unwrap_or(0.0);
        for (told, now) in self.offset_told.iter_mut().zip([-now, now]) {
            if *told > now.max(0.0) {
                *told = (*told - FADING * elapsed as f32).max(0.0);
            }
        }
        self.sweep.add(sounding.position);
        self.note_cover(sounding, bed.is_some(), tell);

        let offset = self.level.rise();
        let (mut outlying, mut here) = (false, [f32::MAX; 2]);
        if let Some(bed) = bed {
            self.judge(&mut echo, &bed, setup.threshold);
            let rise = echo.rise(Test::Prediction);
            let mut earlier = self.echoes.newest_first().map(|echo| echo.rise(Test::Prediction));
            let [one, two] = [(); 2].map(|()| earlier.next().filter(|rise| rise.is_finite()));
            drop(earlier);
            let (step, lasting) = (one.map(|one| rise - one), self.level.is_left_behind());
            outlying = self.scatter.learn(rise - offset.unwrap_or(0.0), step, bed.variance, lasting);
            if let (Some(one), Some(two)) = (one, two) {
                let median = rise.min(one).max(rise.max(one).min(two));
                here = [median, rise.max(one).max(two)];
                self.level.add(sounding.position, median + heave, bed.variance, self.sweep.beams());
            }
        }
        if setup.limit.is_some_and(|limit| sounding.depth < limit) {
            echo.mark(Test::Limit, true, true);
        } else {
            self.floor = sounding.depth;
        }

        let mut spike = false;
        if outlying || !echo.is_quiet() {
            let near = self.echoes.around(&echo, self.scatter.noise());
            spike = outlying && near.is_spike();
            for test in Test::ALL.into_iter().filter(|&test| echo.is_shallow(test)) {
                let zero_and_foot = match test {
                    Test::Limit => [0.0, setup.limit.unwrap_or(0.0) - self.floor],
                    Test::Opening => [0.0; 2],
                    _ => [offset.unwrap_or(0.0); 2],
                };
                self.shoals.offer(test, &near, zero_and_foot, setup.threshold, tell);
            }
        }
        self.echoes.push(echo);

        if !self.shoals.is_empty() {
            if let Some((old, new)) = offset.zip(self.level.rise())
                && new - old > setup.threshold / 2.0
            {
                self.shoals.doubt(setup.threshold);
                if !self.level.is_settled() && !self.level.is_overdue() {
                    self.shoals.defer(new);
                }
            }
            self.shoals.review(&sounding, self.sweep.beams(), here, setup.threshold, tell);
            if self.level.is_settled() || self.level.is_overdue() {
                self.end_opening(setup, tell);
            }
        }
        self.note_offset(setup, tell);
        (bed.is_some() && !spike).then(|| echo.rise(Test::Prediction))
    }

    fn judge(&self, echo: &mut Echo, bed: &Bed, threshold: f32) {
        (echo.expected, echo.last) = (bed.expected, bed.last);
        let doubt = self.level.variance();
        echo.sigma = libm::sqrtf(self.scatter.of_one(bed.variance) + doubt);
        let least = if echo.is_cell() { FLANK * threshold } else { threshold };
        let beyond = |rise: f32, sigmas: f32, variance: f32| {
            rise > least && rise * rise > sigmas * sigmas * (variance + doubt)
        };
        let (of_rise, of_change) =
            (self.scatter.of_majority(bed.variance), self.scatter.of_change(bed.last_variance));
        let (rise, change) = (echo.rise(Test::Prediction), echo.rise(Test::LastSurvey));
        if !self.level.is_settled() && !self.level.is_overdue() {
            echo.mark(Test::Opening, beyond(rise, SUSPICION, of_rise), beyond(rise, PROOF, of_rise));
        }
        let Some(offset) = self.level.rise() else { return };
        let (rise, change) = (rise - offset, change - offset);
        let changed = beyond(change, PROOF, of_change);
        let suspect = beyond(change, SUSPICION, of_change);
        // A rise that was foretold needs less proof.
        echo.mark(Test::LastSurvey, suspect, changed || suspect && bed.last - bed.expected > threshold);
        // Where the bed is lively the prediction is wide, but a sure change that it did not foresee is still news.
        let unforeseen = !bed.moving && rise > UNFORESEEN * change && beyond(rise, MISSED, of_rise);
        echo.mark(
            Test::Prediction,
            suspect && unforeseen || beyond(rise, SUSPICION, of_rise),
            changed && unforeseen || beyond(rise, PROOF, of_rise),
        );
    }

    fn note_cover(&mut self, sounding: Sounding, covered: bool, tell: Tell) {
        if covered {
            self.uncovered = None;
            self.blind = self.blind.saturating_sub(1);
            return;
        }
        let (at, run) = self.uncovered.get_or_insert((sounding, 0));
        *run = run.saturating_add(1);
        if *run >= BLIND_AFTER.max(self.sweep.beams()) {
            if self.blind == 0 {
                tell(Event::NoBaseline { at: *at });
            }
            self.blind = SEEING_AFTER.max(10 * self.sweep.beams());
        }
    }

    fn note_offset(&mut self, setup: &Setup, tell: Tell) {
        let Some(rise) = self.offset() else { return };
        let told = self.offset_told[usize::from(rise > 0.0)];
        if rise.abs() > told + setup.allowed_offset.max(GROWN * told)
            && rise * rise > setup.allowed_offset * setup.allowed_offset + 4.0 * self.level.variance()
            && let Some(latest) = self.echoes.newest_first().find(|echo| echo.expected.is_finite())
        {
            // One that the offset alone explains, so that depth and prediction show it.
            let typical = |echo: &&Echo| (echo.rise(Test::Prediction) - rise).abs() < echo.sigma;
            let at = self.echoes.newest_first().find(typical).unwrap_or(latest);
            tell(Event::Offset { at: Sounding { depth: at.level(), ..at.sounding() }, rise });
            self.offset_told[usize::from(rise > 0.0)] = rise.abs();
        }
    }

    fn end_opening(&mut self, setup: &Setup, tell: Tell) {
        self.shoals.end_opening(self.offset().unwrap_or(0.0), setup.threshold, tell);
    }

    /// The soundings have stopped: says all that was waiting for more.
    pub(crate) fn pause(&mut self, setup: &Setup, tell: Tell) {
        self.level.conclude();
        self.end_opening(setup, tell);
        self.shoals.close_all(tell);
        self.note_offset(setup, tell);
        if let (Some((at, _)), 0, 0) = (self.uncovered, self.blind, self.counts[0]) {
            tell(Event::NoBaseline { at });
            self.blind = SEEING_AFTER;
        }
    }

    fn latest(&self) -> Option<&Echo> {
        self.echoes.newest_first().next()
    }

    fn offset(&self) -> Option<f32> {
        self.level.rise().filter(|_| self.level.is_settled())
    }

    pub(crate) fn status(&self) -> Status {
        Status {
            checked: self.counts[0],
            uncovered: self.counts[1],
            offset: self.offset(),
            expected: self.latest().map(|echo| echo.expected).filter(|depth| depth.is_finite()),
            over_shoal: self.shoals.any_danger(),
        }
    }
}
