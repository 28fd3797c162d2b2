//! Sand waves as they are found at sea: asymmetric, peaked, uneven and bending.

use std::f64::consts::{PI, TAU};

use super::Footprint;
use super::noise::{mix, smooth, turned, uniform};
use crate::geostat::ease;
use crate::survey::Azimuth;

/// A field of bedforms that moves and grows as a whole. Its mean level is zero.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SandWaves {
    /// The mean distance between crests.
    pub(crate) wavelength: f64,
    /// The mean height from trough to crest, at year 0.
    pub(crate) height: f64,
    /// Across the crests; the steep side faces this way.
    pub(crate) azimuth: Azimuth,
    /// How far the crests swing from their mean direction, in degrees.
    pub(crate) bend: f64,
    /// 0: both sides are as long. 0.4: the steep side takes 30 % of the length. Below 1.
    pub(crate) asymmetry: f64,
    /// 0: crests and troughs alike. 1: narrow crests between flat troughs.
    pub(crate) peakedness: f64,
    /// 0: all waves alike. 1: lengths vary by some 20 % and heights by some 25 % (one sigma).
    pub(crate) irregularity: f64,
    /// Where, at year 0, a crest forks: there is one more to the left of the azimuth.
    pub(crate) bifurcation: Option<[f64; 2]>,
    /// Metres a year, `[east, north]`.
    pub(crate) migration: [f64; 2],
    /// The share of `height` that is added each year.
    pub(crate) growth: f64,
    /// Where the waves are, if not everywhere. It does not move with them.
    pub(crate) patch: Option<Footprint>,
}

impl Default for SandWaves {
    /// Still waves of 300 m by 3 m, with crests from north to south.
    fn default() -> Self {
        Self {
            wavelength: 300.0,
            height: 3.0,
            azimuth: Azimuth::from_degrees(90.0),
            bend: 10.0,
            asymmetry: 0.3,
            peakedness: 0.5,
            irregularity: 0.7,
            bifurcation: None,
            migration: [0.0, 0.0],
            growth: 0.0,
            patch: None,
        }
    }
}

impl SandWaves {
    /// Bedforms of 10 m by 0.3 m.
    pub(crate) fn megaripples() -> Self {
        Self { wavelength: 10.0, height: 0.3, irregularity: 1.0, bend: 20.0, ..Self::default() }
    }

    /// The same waves, moving towards their azimuth at `speed` metres a year.
    pub(crate) fn moving(self, speed: f64) -> Self {
        Self { migration: self.azimuth.unit().map(|part| part * speed), ..self }
    }

    /// The height above the mean level.
    pub(crate) fn elevation(&self, seed: u64, position: [f64; 2], years: f64) -> f64 {
        let presence = self.patch.map_or(1.0, |patch| patch.weight(position));
        if presence == 0.0 {
            return 0.0;
        }
        let unit = self.azimuth.unit();
        let in_waves = |point| turned(point, unit).map(|metres| metres / self.wavelength);
        let [across, along] = in_waves([0, 1].map(|axis| position[axis] - self.migration[axis] * years));

        const BEND_LENGTH: f64 = 5.0;
        let swing = (TAU * along / BEND_LENGTH + PI * uniform(seed, 1)).sin();
        let mut phase = across + uniform(seed, 2) + self.bend.to_radians().tan() * BEND_LENGTH / TAU * swing;
        phase += 0.45 * self.irregularity * smooth(mix(seed, 3), across / 1.9, along / 5.0);
        let mut size = 1.0 + 0.5 * self.irregularity * smooth(mix(seed, 4), across / 1.3, along / 3.0);
        if let Some(fork) = self.bifurcation.map(in_waves) {
            // A dislocation: once round it, the phase gains one wave. The relief fades where the phase has no value.
            let (x, y) = (across - fork[0], along - fork[1]);
            phase += x.atan2(y) / TAU;
            size *= (x * x + y * y) / (x * x + y * y + 0.02);
        }
        presence * size * self.height * (1.0 + self.growth * years).max(0.0) * self.shape(phase)
    }

    /// One wave of height 1 and mean 0, with its crest at whole phases.
    fn shape(&self, phase: f64) -> f64 {
        let (past_crest, steep) = (phase - phase.floor(), (1.0 - self.asymmetry) / 2.0);
        let descent =
            if past_crest < steep { past_crest / steep } else { (1.0 - past_crest) / (1.0 - steep) };
        let round = 1.0 - ease(descent);
        // The means of `round` and of its square are 1/2 and 13/35.
        (1.0 - self.peakedness) * (round - 0.5) + self.peakedness * (round * round - 13.0 / 35.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(waves: &SandWaves, y: f64, length: usize) -> Vec<f64> {
        (0..length).map(|x| waves.elevation(7, [x as f64 - length as f64 / 2.0, y], 0.0)).collect()
    }

    fn crests(profile: &[f64]) -> usize {
        profile.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count()
    }

    #[test]
    fn length_height_and_asymmetry_are_as_set() {
        let profile = profile(&SandWaves::default(), 0.0, 60_000);
        assert!((199..=201).contains(&crests(&profile)));
        assert!((profile.iter().sum::<f64>() / 60_000.0).abs() < 0.03);
        let range = |wave: &[f64]| {
            wave.iter().copied().fold(f64::MIN, f64::max) - wave.iter().copied().fold(f64::MAX, f64::min)
        };
        let height = profile.chunks(300).map(range).sum::<f64>() / 200.0;
        assert!((height - 3.0).abs() < 0.15, "{height}");
        let falling = profile.windows(2).filter(|pair| pair[1] < pair[0]).count() as f64 / 60_000.0;
        assert!((falling - 0.35).abs() < 0.03, "{falling}");
    }

    #[test]
    fn the_pattern_moves_along_its_vector() {
        let waves = SandWaves { migration: [6.0, -2.0], ..SandWaves::default() };
        let (before, after) = (waves.elevation(1, [40.0, 70.0], 0.0), waves.elevation(1, [70.0, 60.0], 5.0));
        assert!(before.abs() > 0.01 && (before - after).abs() < 1e-9);
    }

    #[test]
    fn a_bifurcation_adds_one_crest_on_the_left() {
        let waves =
            SandWaves { bifurcation: Some([0.0, 0.0]), bend: 0.0, irregularity: 0.0, ..SandWaves::default() };
        assert_eq!(crests(&profile(&waves, 100.0, 30_000)), crests(&profile(&waves, -100.0, 30_000)) + 1);
    }
}
