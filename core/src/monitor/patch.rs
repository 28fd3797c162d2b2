//! Shallow soundings that lie together, until they prove to be a shoal or not.

use serde::{Deserialize, Serialize};

use super::echo::{Echo, MAJORITY, Test};
use super::{Concern, Extent, Shoal, Sounding};

/// The standard deviations that prove a shoal. A day at 8 knots crosses some 30,000 independent bits of bed.
pub(crate) const PROOF: f32 = 4.5;

/// Sand does not stand steeper than about 33°, so a mound is three times as wide as high. What is narrower swims.
const WIDTH_PER_HEIGHT: f32 = 3.0;
/// The least width of any shoal, and a width that is enough for any height, in metres.
const WIDTHS: (f32, f32) = (4.0, 10.0);
/// A vessel that lies still covers no width; so many milliseconds do instead.
const LINGERING: u64 = 5000;
/// A patch is left after so many metres or milliseconds without a shallow sounding.
const LEFT: (f32, u64) = (3.0, 1500);
/// After so many metres or milliseconds a shoal is reported without waiting for its end.
const PATIENCE: (f32, u64) = (100.0, 25_000);
const LIMIT_PATIENCE: (f32, u64) = (25.0, 5000);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Patch {
    pub(super) test: Test,
    pub(super) extent: Extent,
    least: Echo,
    /// The largest [`Echo::rise`] that a majority reached, or the mean of a cell.
    pub(super) peak: f32,
    /// What the rise is measured from: the offset, which does not count for the limit.
    pub(super) zero: f32,
    /// The [`Echo::rise`] of the bed around it.
    foot: f32,
    times: [i64; 2],
    proven: bool,
    /// Some of its soundings agree with each other. A ragged patch is more likely fish, unless it is wide.
    pub(super) smooth: bool,
    /// A swath's beams have proved it, so it needs no width.
    solid: bool,
    /// Soundings since the last that belonged to it.
    quiet: u32,
    pub(super) told: bool,
    /// It is part of an unexpected shoal, which says it all.
    pub(super) eclipsed: bool,
    /// It was proven against an early guess of the offset, and waits for a better one.
    pub(super) deferred: bool,
}

/// A swath's beams that have proved to be one thing.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Object {
    pub(super) test: Test,
    pub(super) extent: Extent,
    /// The shallowest beam that others bear out.
    pub(super) least: Echo,
    /// The greatest height that they do, over the ground around it or the limit; 0 until there is one.
    pub(super) height: f32,
}

impl Patch {
    pub(super) fn new(test: Test, echo: &Echo, zero: f32, foot: f32) -> Self {
        Self {
            test,
            extent: Extent::at(echo.position),
            least: *echo,
            peak: f32::MIN,
            zero,
            foot,
            times: [echo.time; 2],
            proven: false,
            smooth: false,
            solid: false,
            quiet: 0,
            told: false,
            eclipsed: false,
            deferred: false,
        }
    }

    /// `level` is the offset, if that is known.
    pub(super) fn of_object(object: &Object, level: Option<f32>, now: i64) -> Self {
        let Object { test, extent, least, height } = *object;
        let (peak, zero) = match test {
            Test::Limit => (height, 0.0),
            _ => (least.rise(test), level.unwrap_or(least.rise(test) - height)),
        };
        Self { extent, peak, solid: true, times: [least.time, now], ..Self::new(test, &least, zero, zero) }
    }

    /// Takes in a majority of shallow soundings. If they are cells, one must rise above `bar` to prove anything.
    pub(super) fn grow(&mut self, witnesses: &[&Echo], bar: f32, now: i64) {
        for &echo in witnesses {
            self.extent.include(&Extent::at(echo.position));
            self.note_least(echo);
            let rise = echo.rise(self.test);
            if echo.is_cell()
                || witnesses.iter().filter(|other| other.rise(self.test) >= rise).count() >= MAJORITY
            {
                self.peak = self.peak.max(rise);
            }
        }
        let majority = |test| witnesses.iter().filter(|echo| echo.proves(test)).count() >= MAJORITY;
        self.proven |=
            majority(self.test) && witnesses.iter().any(|echo| !echo.is_cell() || echo.rise(self.test) > bar);
        (self.times[1], self.quiet) = (now, 0);
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.extent.include(&other.extent);
        self.note_least(&other.least);
        self.peak = self.peak.max(other.peak);
        self.times[0] = self.times[0].min(other.times[0]);
        self.proven |= other.proven;
        self.smooth |= other.smooth;
        self.solid |= other.solid;
        self.told |= other.told;
        self.eclipsed |= other.eclipsed;
        self.deferred |= other.deferred;
    }

    fn note_least(&mut self, echo: &Echo) {
        if echo.depth < self.least.depth {
            self.least = *echo;
        }
    }

    /// The standard deviation of a sounding at its least depth.
    pub(super) fn sigma(&self) -> f32 {
        self.least.sigma
    }

    pub(super) fn is_shoal(&self) -> bool {
        let width = (WIDTH_PER_HEIGHT * (self.peak - self.foot)).clamp(WIDTHS.0, WIDTHS.1);
        let length = self.extent.length();
        let enough = length >= WIDTHS.1 || self.smooth && (length >= width || self.duration() >= LINGERING);
        self.told || self.solid || self.proven && enough
    }

    fn duration(&self) -> u64 {
        self.times[1].abs_diff(self.times[0])
    }

    pub(super) fn is_overdue(&self) -> bool {
        let (metres, time) = if self.test == Test::Limit { LIMIT_PATIENCE } else { PATIENCE };
        !self.told && self.is_shoal() && (self.extent.length() >= metres || self.duration() >= time)
    }

    /// Counts one more sounding, and says whether the vessel has moved on.
    pub(super) fn is_left(&mut self, sounding: &Sounding, beams: u32) -> bool {
        let quiet = self.quiet;
        self.quiet = quiet.saturating_add(1);
        quiet >= 2 + 2 * beams && sounding.time.abs_diff(self.times[1]) >= LEFT.1
            || quiet >= (3 * beams).max(4) && self.extent.gap(&Extent::at(sounding.position)) >= LEFT.0
    }

    pub(super) fn shoal(&self, ongoing: bool) -> Shoal {
        Shoal {
            concern: match self.test {
                Test::Prediction | Test::Opening => Concern::Unexpected,
                Test::LastSurvey => Concern::Shoaling,
                Test::Limit => Concern::Limit,
            },
            least: self.least.sounding(),
            expected: self.least.expected.is_finite().then_some([self.least.expected, self.least.sigma]),
            rise: self.peak - self.zero,
            extent: self.extent,
            ongoing,
            known: self.told,
        }
    }
}
