//! How a bed is surveyed, and with which errors.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::coverage::Coverage;
use super::noise::{mix, smooth, turned};
use super::tide::Tide;
use super::{Bed, Drawn, Faults};
use crate::stats::mean;
use crate::survey::{Azimuth, Bounds, Grid, Sounding};

/// The places along a side at which the depth is taken that spaces the lines.
const DEPTH_SAMPLES: f64 = 16.0;
/// In metres: lines are spaced as for at least this depth, as a launch cannot work in less.
const LEAST_DEPTH: f64 = 2.0;

/// One plan serves a whole series: its errors are drawn anew for each moment.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) seed: u64,
    pub(crate) bounds: Bounds,
    pub(crate) sampling: Sampling,
    /// The independent error of a sounding, one sigma.
    pub(crate) noise: f64,
    /// How much too shallow the whole survey reads.
    pub(crate) offset: f64,
    /// The slow error of the water level, one sigma; Dorst (2009, appendix 4.B.1) has 0.1 m.
    pub(crate) tide: f64,
    /// Whether the soundings carry their sigma, of noise and tide together.
    pub(crate) stated: bool,
    /// What else goes wrong. The stated sigma knows nothing of it.
    pub(crate) faults: Faults,
}

/// Where the soundings lie.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Sampling {
    /// At the centres of square cells, counted from the north-west corner.
    Lattice { step: f64 },
    /// One at a random place in each such cell.
    Swath { step: f64 },
    /// Every `step` on lines `gap` apart, one of them through the middle. The vessel strays by at most `wander`.
    Tracks { direction: Azimuth, gap: f64, step: f64, wander: f64 },
}

impl Default for Plan {
    /// A lattice of 10 m over 1000 by 500 m, with a stated noise of 0.1 m.
    fn default() -> Self {
        Self::over(1000.0, 500.0)
    }
}

impl Plan {
    /// The default plan, for a rectangle whose south-west corner is `[0, 0]`.
    pub(crate) fn over(width: f64, height: f64) -> Self {
        Self {
            seed: 1,
            bounds: Bounds { west: 0.0, south: 0.0, east: width, north: height },
            sampling: Sampling::Lattice { step: 10.0 },
            noise: 0.1,
            offset: 0.0,
            tide: 0.0,
            stated: true,
            faults: Faults::default(),
        }
    }

    /// The survey of year `years`, to be sounded row by row.
    pub(super) fn voyage<'a>(&'a self, bed: &'a Bed, years: f64) -> Voyage<'a> {
        let (seed, drawn) = (self.seed_of(bed, years), self.drawn(bed, years));
        let tide = Tide::new(self.tide, Tide::DORST_RANGES, mix(seed, 1));
        let coverage = Coverage::new(&self.own_faults(), self.bounds, drawn.swath, mix(seed, 4));
        Voyage { plan: self, bed, years, seed, tide, drawn, coverage }
    }

    /// The faults of the survey of year `years`.
    pub(crate) fn drawn(&self, bed: &Bed, years: f64) -> Drawn {
        let grid =
            Grid::covering(&self.bounds, self.bounds.width().max(self.bounds.height()) / DEPTH_SAMPLES);
        let depths = (0..grid.nodes()).map(|node| bed.depth(grid.position(node), years));
        let depth = mean(depths.filter(|depth| depth.is_finite())).unwrap_or(bed.level).max(LEAST_DEPTH);
        Drawn::new(self.own_faults(), depth, mix(self.seed_of(bed, years), 3))
    }

    /// A single beam looks straight down, so it has no stripes.
    fn own_faults(&self) -> Faults {
        match self.sampling {
            Sampling::Tracks { direction, .. } => {
                Faults { heading: direction, roll: 0.0, refraction: 0.0, ..self.faults }
            }
            _ => self.faults,
        }
    }

    fn seed_of(&self, bed: &Bed, years: f64) -> u64 {
        mix(mix(self.seed, bed.seed), years.to_bits())
    }

    /// The survey of year `years`, in memory and dated by [`super::date`].
    #[cfg(test)]
    pub(crate) fn survey(&self, bed: &Bed, years: f64) -> crate::survey::Survey {
        let date = super::date(years);
        crate::survey::Survey::from_soundings(&date.to_string(), Some(date), self.soundings(bed, years))
    }

    /// Row by row from the north-west, or track by track.
    pub(crate) fn soundings(&self, bed: &Bed, years: f64) -> Vec<Sounding> {
        let voyage = self.voyage(bed, years);
        (0..voyage.rows()).flat_map(|row| voyage.row(row)).collect()
    }
}

/// A plan carried out at one moment. Its rows can be made in any order.
pub(super) struct Voyage<'a> {
    plan: &'a Plan,
    bed: &'a Bed,
    years: f64,
    seed: u64,
    tide: Tide,
    drawn: Drawn,
    coverage: Coverage,
}

impl Voyage<'_> {
    /// Of cells, or tracks.
    pub(super) fn rows(&self) -> usize {
        match self.plan.sampling {
            Sampling::Lattice { step } | Sampling::Swath { step } => {
                Grid::covering(&self.plan.bounds, step).rows
            }
            Sampling::Tracks { gap, .. } => 2 * self.steps_to_corner(gap) + 1,
        }
    }

    pub(super) fn row(&self, row: usize) -> Vec<Sounding> {
        let plan = self.plan;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(row as u64);
        let heading = plan.own_faults().heading.unit();
        let sigma = plan.stated.then(|| plan.noise.hypot(plan.tide) as f32);
        let positions = self.positions(row, &mut random);
        let sound = |[x, y]: [f64; 2]| {
            let noise = plan.noise * random.sample::<f64, _>(StandardNormal);
            let error = noise + self.tide.at(turned([x, y], heading)) - plan.offset;
            let depth = self.bed.depth([x - self.drawn.shift[0], y - self.drawn.shift[1]], self.years);
            depth.is_finite().then(|| Sounding { x, y, depth: self.drawn.read([x, y], depth) + error, sigma })
        };
        positions.into_iter().filter(|&position| self.coverage.holds(position)).filter_map(sound).collect()
    }

    fn positions(&self, row: usize, random: &mut ChaCha8Rng) -> Vec<[f64; 2]> {
        let nodes = |step| {
            let grid = Grid::covering(&self.plan.bounds, step);
            (0..grid.columns).map(move |column| grid.position(row * grid.columns + column))
        };
        match self.plan.sampling {
            Sampling::Lattice { step } => nodes(step).collect(),
            Sampling::Swath { step } => {
                nodes(step).map(|node| node.map(|at| at + step * (random.random::<f64>() - 0.5))).collect()
            }
            Sampling::Tracks { direction, gap, step, wander } => {
                let ([x, y], [east, north]) = (self.plan.bounds.centre(), direction.unit());
                let line = (row as f64 - self.steps_to_corner(gap) as f64) * gap;
                let (pings, start) = (self.steps_to_corner(step) as i64 + 1, random.random::<f64>());
                let ping = |index: i64| {
                    let along = (index as f64 + start) * step;
                    let left = line + wander * smooth(mix(self.seed, 2), along / 250.0, 2.0 * row as f64);
                    [x + along * east - left * north, y + along * north + left * east]
                };
                (-pings..pings).map(ping).collect()
            }
        }
    }

    fn steps_to_corner(&self, step: f64) -> usize {
        (self.plan.bounds.diagonal() / 2.0 / step) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_and_offset_are_as_set_and_new_in_each_survey() {
        let plan = Plan { noise: 0.2, offset: 0.5, ..Plan::default() };
        let errors = |years| -> Vec<f64> {
            plan.soundings(&Bed::default(), years).iter().map(|sounding| sounding.depth - 24.5).collect()
        };
        let mean_product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / 5000.0;
        assert_eq!(plan.survey(&Bed::default(), 0.0).count, 5000);
        assert_eq!(errors(0.0), errors(0.0));
        assert!((mean_product(&errors(0.0), &errors(0.0)) - 0.04).abs() < 0.003);
        assert!(mean_product(&errors(0.0), &errors(1.0)).abs() < 0.002);
    }

    #[test]
    fn tracks_keep_their_direction_and_gap() {
        let direction = Azimuth::from_degrees(30.0);
        let sampling = Sampling::Tracks { direction, gap: 50.0, step: 2.0, wander: 4.0 };
        let soundings = Plan { sampling, ..Plan::default() }.soundings(&Bed::default(), 0.0);
        assert!((4800..5200).contains(&soundings.len()));
        let stray = |sounding: &Sounding| {
            let left = (sounding.y - 250.0) * 0.5 - (sounding.x - 500.0) * 0.75f64.sqrt();
            (left - (left / 50.0).round() * 50.0).abs()
        };
        assert!((2.0..=4.0).contains(&soundings.iter().map(stray).fold(0.0, f64::max)));
    }
}
