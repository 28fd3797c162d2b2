//! A sea bed whose depth is known everywhere and always.

use std::sync::Arc;

use super::SandWaves;
use super::footprint::Footprint;
use super::noise::mix;
use crate::survey::Raster;

/// A plane or a real grid, with bedforms and local features on it. Time is in years from [`super::date`]`(0.0)`.
#[derive(Debug, Clone)]
pub(crate) struct Bed {
    /// Chooses the pattern of the bedforms.
    pub(crate) seed: u64,
    /// The depth of the plane at `[0, 0]` in year 0.
    pub(crate) level: f64,
    /// How much deeper the plane gets per metre, `[east, north]`.
    pub(crate) slope: [f64; 2],
    /// Depths that replace the plane, with their south-west corner at `[0, 0]`. Where it has none, nor has the bed.
    pub(crate) grid: Option<Arc<Raster>>,
    /// Metres a year, everywhere.
    pub(crate) shoaling: f64,
    pub(crate) waves: Option<SandWaves>,
    /// Their pattern is new at every moment, so no two surveys share it.
    pub(crate) megaripples: Option<SandWaves>,
    pub(crate) features: Vec<Feature>,
}

impl Default for Bed {
    /// Flat, still and 25 m deep.
    fn default() -> Self {
        Self {
            seed: 1,
            level: 25.0,
            slope: [0.0, 0.0],
            grid: None,
            shoaling: 0.0,
            waves: None,
            megaripples: None,
            features: Vec::new(),
        }
    }
}

impl Bed {
    /// NaN where the grid has none.
    pub(crate) fn depth(&self, position: [f64; 2], years: f64) -> f64 {
        let ground = match &self.grid {
            Some(raster) => raster.interpolate(position),
            None => self.level + self.slope[0] * position[0] + self.slope[1] * position[1],
        };
        let relief = |waves: &Option<SandWaves>, seed| {
            waves.as_ref().map_or(0.0, |waves| waves.elevation(seed, position, years))
        };
        let features: f64 = self.features.iter().map(|feature| feature.elevation(position, years)).sum();
        ground
            - self.shoaling * years
            - relief(&self.waves, self.seed)
            - relief(&self.megaripples, mix(self.seed, years.to_bits()))
            - features
    }
}

/// A bank, channel, shoal or pit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Feature {
    pub(crate) footprint: Footprint,
    pub(crate) change: Change,
}

/// What happens in the middle of a feature. Heights are up: a channel has a negative one.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Change {
    /// Always there.
    Fixed { height: f64 },
    /// Metres a year, from year 0.
    Shoaling { rate: f64 },
    /// Appears at once in year `at`, and stays.
    Step { at: f64, height: f64 },
    /// Dredged in year `at`; then it fills, by 63 % in `infill` years (infinite: never).
    Dug { at: f64, depth: f64, infill: f64 },
}

impl Feature {
    fn elevation(&self, position: [f64; 2], years: f64) -> f64 {
        let height = match self.change {
            Change::Fixed { height } => height,
            Change::Shoaling { rate } => rate * years,
            Change::Step { at, height } if years >= at => height,
            Change::Dug { at, depth, infill } if years >= at => -depth * ((at - years) / infill).exp(),
            Change::Step { .. } | Change::Dug { .. } => return 0.0,
        };
        height * self.footprint.weight(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pit_deepens_at_once_and_then_fills() {
        let change = Change::Dug { at: 2.0, depth: 3.0, infill: 4.0 };
        let pit = Feature { footprint: Footprint::round([100.0, 0.0], 50.0), change };
        let bed = Bed { features: vec![pit], ..Bed::default() };
        assert_eq!(bed.depth([100.0, 0.0], 1.9), 25.0);
        assert_eq!(bed.depth([100.0, 20.0], 2.0), 28.0);
        assert!((bed.depth([100.0, 0.0], 6.0) - 26.104).abs() < 1e-3);
        assert_eq!(bed.depth([151.0, 0.0], 2.0), 25.0);
    }

    #[test]
    fn a_gaussian_heap_falls_as_the_normal_curve() {
        let footprint = Footprint::gaussian([0.0, 0.0], 30.0);
        let bed = Bed {
            features: vec![Feature { footprint, change: Change::Fixed { height: 1.0 } }],
            ..Bed::default()
        };
        for (position, height) in [([0.0, 0.0], 1.0), ([18.0, 24.0], 0.6065), ([0.0, -60.0], 0.1353)] {
            assert!((25.0 - bed.depth(position, 0.0) - height).abs() < 1e-4);
        }
    }

    #[test]
    fn shoaling_makes_it_shallower() {
        let bed = Bed { shoaling: 0.1, slope: [0.01, 0.0], ..Bed::default() };
        assert!((bed.depth([100.0, 0.0], 5.0) - 25.5).abs() < 1e-12);
    }

    #[test]
    fn megaripples_are_new_in_every_survey() {
        let bed = Bed { megaripples: Some(SandWaves::megaripples()), ..Bed::default() };
        let product = |first: f64, second: f64| -> f64 {
            let relief = |x: i32, years| bed.depth([f64::from(x), f64::from(x % 997)], years) - 25.0;
            (0..20_000).map(|x| relief(x, first) * relief(x, second)).sum()
        };
        let shared = (1..=20).map(|year| product(0.0, f64::from(year))).sum::<f64>() / 20.0;
        assert!(shared.abs() < 0.15 * product(0.0, 0.0));
    }
}
