//! What a real survey gets wrong, beyond its noise.

use std::f64::consts::{PI, SQRT_2};

use super::noise::{mix, turned, uniform};
use super::tide::Tide;
use crate::survey::Azimuth;

/// In depths, least and most: the swath of a multibeam that is opened to about 60° a side.
const SWATH: [f64; 2] = [3.0, 4.0];
/// In metres along the lines and across: the tide turns while some six swaths are run, and hardly during one.
const TIDE_RANGES: [f64; 2] = [2500.0, 500.0];
/// In metres: from the least vertical limit of S-44 order 1a to the 2 m cube that it must detect as a feature.
const SPIKE: [f64; 2] = [0.5, 2.0];

/// The sizes of a survey's errors; 0 leaves one out. Each survey draws its own.
///
/// Offset, scale and roll are drawn evenly, so none exceeds √3 sigma.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Faults {
    /// In metres: the whole survey lies a half to one and a half times this far off, in any direction.
    pub(crate) shift: f64,
    /// In metres, one sigma. It comes on top of the plan's.
    pub(crate) offset: f64,
    /// As a share of the depth, one sigma: a wrong mean sound speed.
    pub(crate) scale: f64,
    /// In metres, one sigma: a smooth error of the water level.
    pub(crate) tide: f64,
    /// Of the multibeam's lines. Tracks have their own, and no swaths.
    pub(crate) heading: Azimuth,
    /// In degrees, one sigma: it tilts each swath, and the next, which is sailed back, the other way.
    pub(crate) roll: f64,
    /// As a share of the depth, one sigma: how far a swath's edges curl from its middle. Half of the variance is the
    /// survey's, and half each line's own.
    pub(crate) refraction: f64,
    /// The share of the soundings that are 0.5 to 2 m off, up or down.
    pub(crate) spikes: f64,
    /// A half to one and a half times this share of the area is missed, as a strip along a side or as a corner.
    pub(crate) missed: f64,
    /// The number of holes.
    pub(crate) gaps: usize,
}

impl Default for Faults {
    /// None, on lines that run east and west.
    fn default() -> Self {
        Self {
            shift: 0.0,
            offset: 0.0,
            scale: 0.0,
            tide: 0.0,
            heading: Azimuth::from_degrees(90.0),
            roll: 0.0,
            refraction: 0.0,
            spikes: 0.0,
            missed: 0.0,
            gaps: 0,
        }
    }
}

impl Faults {
    /// All of them. With a noise of 0.1 m they stay within IHO S-44 order 1a together, down to 100 m.
    pub(crate) fn real() -> Self {
        Self {
            shift: 1.0,
            offset: 0.05,
            scale: 0.003,
            tide: 0.04,
            roll: 0.1,
            refraction: 0.003,
            spikes: 0.001,
            missed: 0.08,
            gaps: 3,
            ..Self::default()
        }
    }
}

/// The errors that one survey drew.
pub(crate) struct Drawn {
    /// `[east, north]`: where the survey shows a feature, less where it is.
    pub(crate) shift: [f64; 2],
    /// How much too shallow the survey reads, the plan's offset apart.
    pub(crate) offset: f64,
    /// The survey reads this many times the true depth.
    pub(crate) scale: f64,
    /// The width of a swath, in metres.
    pub(crate) swath: f64,
    faults: Faults,
    tide: Tide,
    seed: u64,
}

/// Keeps the draws apart.
#[derive(Clone, Copy)]
enum Key {
    ShiftLength,
    ShiftDirection,
    Offset,
    Scale,
    Swath,
    FirstLine,
    Roll,
    Refraction,
    Lines,
    Tide,
    Spikes,
}

/// Even, with a variance of one.
fn standard(seed: u64, key: u64) -> f64 {
    3f64.sqrt() * uniform(seed, key)
}

/// From the first to the second, as `place` goes from -1 to 1.
fn between([least, most]: [f64; 2], place: f64) -> f64 {
    least + (most - least) * (1.0 + place) / 2.0
}

impl Drawn {
    /// The lines are spaced for water that is `depth` deep.
    pub(super) fn new(faults: Faults, depth: f64, seed: u64) -> Self {
        let length = faults.shift * (1.0 + uniform(seed, Key::ShiftLength as u64) / 2.0);
        let (east, north) = (PI * uniform(seed, Key::ShiftDirection as u64)).sin_cos();
        Self {
            shift: [length * east, length * north],
            offset: faults.offset * standard(seed, Key::Offset as u64),
            scale: 1.0 + faults.scale * standard(seed, Key::Scale as u64),
            swath: depth * between(SWATH, uniform(seed, Key::Swath as u64)),
            faults,
            tide: Tide::new(faults.tide, TIDE_RANGES, mix(seed, Key::Tide as u64)),
            seed,
        }
    }

    /// What is read at `position` of a bed that is `depth` deep.
    pub(super) fn read(&self, position: [f64; 2], depth: f64) -> f64 {
        let on_lines = turned(position, self.faults.heading.unit());
        depth * self.scale - self.offset
            + self.tide.at(on_lines)
            + self.stripe(on_lines[1], depth)
            + self.spike(position)
    }

    /// Its mean over a swath is zero, so that `offset` and `scale` stay the whole truth.
    fn stripe(&self, across: f64, depth: f64) -> f64 {
        let Self { faults, seed, swath, .. } = *self;
        if faults.roll == 0.0 && faults.refraction == 0.0 {
            return 0.0;
        }
        let lines = across / swath + uniform(seed, Key::FirstLine as u64);
        let (line, outward) = (lines.floor() as i64, 2.0 * (lines - lines.floor()) - 1.0);
        let roll = (faults.roll * standard(seed, Key::Roll as u64)).to_radians();
        let tilt = if line % 2 == 0 { roll } else { -roll } * outward * swath / 2.0;
        let curl =
            standard(seed, Key::Refraction as u64) + standard(mix(seed, Key::Lines as u64), line as u64);
        tilt + faults.refraction * curl / SQRT_2 * depth * (outward * outward - 1.0 / 3.0)
    }

    fn spike(&self, [x, y]: [f64; 2]) -> f64 {
        if self.faults.spikes == 0.0 {
            return 0.0;
        }
        let seed = mix(mix(mix(self.seed, Key::Spikes as u64), x.to_bits()), y.to_bits());
        let struck = uniform(seed, 0).abs() < self.faults.spikes;
        if struck { between(SPIKE, uniform(seed, 1)).copysign(uniform(seed, 2)) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Bed, Plan, Sampling};

    fn exact(faults: Faults) -> Plan {
        Plan { faults, noise: 0.0, sampling: Sampling::Lattice { step: 4.0 }, ..Plan::over(600.0, 400.0) }
    }

    #[test]
    fn together_they_meet_order_1a_in_every_survey() {
        for (level, year) in
            [5.0, 30.0, 100.0].into_iter().flat_map(|level| (0..40).map(move |year| (level, year)))
        {
            let plan = Plan { faults: Faults::real(), ..Plan::over(1500.0, 1500.0) };
            let bed = Bed { level, ..Bed::default() };
            let (soundings, limit) = (plan.soundings(&bed, year.into()), f64::hypot(0.5, 0.013 * level));
            let beyond = soundings.iter().filter(|sounding| (sounding.depth - level).abs() > limit).count();
            assert!(20 * beyond < soundings.len(), "{level} m, year {year}: {beyond}");
            let [east, north] = plan.drawn(&bed, year.into()).shift;
            assert!((0.5..=1.5).contains(&east.hypot(north)));
        }
    }

    #[test]
    fn stripes_run_along_the_heading_and_repeat_every_second_swath() {
        let faults = Faults { roll: 0.1, heading: Azimuth::from_degrees(30.0), ..Faults::default() };
        let mut squares = 0.0;
        for seed in 0..400 {
            let drawn = Drawn::new(faults, 20.0, seed);
            assert!((60.0..=80.0).contains(&drawn.swath));
            let (sin, cos) = (0.5, 0.75f64.sqrt());
            let error = |along: f64, right: f64| {
                drawn.read([along * sin + right * cos, along * cos - right * sin], 20.0) - 20.0
            };
            assert!((error(0.0, 7.0) - error(500.0, 7.0)).abs() < 1e-9);
            assert!((error(0.0, 7.0) + error(0.0, 7.0 + drawn.swath)).abs() < 1e-9);
            squares += ((error(0.0, 7.001) - error(0.0, 7.0)) / 0.001).powi(2);
        }
        // The tangent of 0.1°.
        assert!(((squares / 400.0).sqrt() / 0.001_745 - 1.0).abs() < 0.08);
    }

    #[test]
    fn refraction_curls_a_swath_and_leaves_its_level() {
        let errors = (0..400).flat_map(|seed| {
            let drawn = Drawn::new(Faults { refraction: 0.01, ..Faults::default() }, 20.0, seed);
            (0..500).map(move |y| drawn.read([0.0, y.into()], 20.0) - 20.0)
        });
        let [sum, squares] =
            errors.fold([0.0; 2], |[sum, squares], error| [sum + error, squares + error * error]);
        // A parabola of 0.2 m has a standard deviation of 0.2 × √(4/45) m.
        assert!((sum / 2e5).abs() < 0.001 && ((squares / 2e5).sqrt() / 0.0596 - 1.0).abs() < 0.06);
    }

    #[test]
    fn a_single_beam_has_no_stripes() {
        let sampling =
            Sampling::Tracks { direction: Azimuth::from_degrees(10.0), gap: 30.0, step: 2.0, wander: 3.0 };
        let plan = Plan { sampling, ..exact(Faults { roll: 1.0, refraction: 0.01, ..Faults::default() }) };
        assert!(plan.soundings(&Bed::default(), 0.0).iter().all(|sounding| sounding.depth == 25.0));
    }

    #[test]
    fn spikes_are_as_many_and_as_large_as_set() {
        let soundings = exact(Faults { spikes: 0.02, ..Faults::default() }).soundings(&Bed::default(), 0.0);
        let spikes: Vec<_> = soundings
            .iter()
            .map(|sounding| (sounding.depth - 25.0).abs())
            .filter(|&size| size > 0.0)
            .collect();
        assert!((250..350).contains(&spikes.len()) && spikes.iter().all(|size| (0.5..=2.0).contains(size)));
    }

    #[test]
    fn each_survey_misses_a_part_and_has_gaps() {
        for year in 0..20 {
            let lost =
                |faults| 1.0 - exact(faults).soundings(&Bed::default(), year.into()).len() as f64 / 15_000.0;
            assert!((0.045..0.155).contains(&lost(Faults { missed: 0.1, ..Faults::default() })));
            // Three ellipses of 40 by 10 m in 24 ha, which the edge may cut.
            assert!((0.005..0.017).contains(&lost(Faults { gaps: 3, ..Faults::default() })));
        }
    }
}
