//! How the surveys' errors are correlated in space: white noise and a few Gaussian components, fitted by LSVCE.
//!
//! The mean of a Gaussian covariance over a Gaussian footprint is Gaussian again. So any set of cells is taken as a
//! footprint with the same centre and second moments, and one formula serves nodes, windows, patches and zones.
//!
//! # References
//! Hugonnet and others (2022); Dorst (2009), appendix 3.D.1.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};

use super::level::{Level, Place};
use crate::stats::{Block, lsvce, mean, median, spread};

/// In cells, along the swaths and across: a ladder of round ranges from a footprint to a tide field, and one of stripes
/// from a single beam's to a swath's.
const LADDERS: [&[[f64; 2]]; 2] = [
    &[[1.0, 1.0], [3.0, 3.0], [9.0, 9.0], [27.0, 27.0], [81.0, 81.0]],
    &[[150.0, 1.0], [150.0, 3.0], [150.0, 9.0], [150.0, 27.0]],
];
/// A block reaches so many cells from its middle, and a level of the pyramid gives at most so many blocks.
const BLOCK_REACH: i32 = 2;
const BLOCKS_A_LEVEL: usize = 32;
/// Fewer cells tell nothing of a covariance once their mean is taken off.
pub(super) const FEWEST_CELLS: usize = 4;
/// Of the nodes' variance: white noise is never less, which keeps every covariance matrix regular.
const LEAST_WHITE: f64 = 0.02;
/// Steps of about five cells, about 11° apart, in which stripes are looked for.
const LAGS: [Place; 16] = [
    [0, 5],
    [1, 5],
    [2, 5],
    [3, 4],
    [4, 4],
    [4, 3],
    [5, 2],
    [5, 1],
    [5, 0],
    [5, -1],
    [5, -2],
    [4, -3],
    [4, -4],
    [3, -4],
    [2, -5],
    [1, -5],
];
/// Cells that are enough to check the covariance on.
const MOST_COMPARED: usize = 100;
/// Cells that are enough to compare those steps on.
const FOR_DIRECTION: usize = 1500;

#[derive(Debug, Clone)]
pub(super) struct Covariance {
    /// The share of a node's variance that is its own.
    pub(super) white: f64,
    components: Band,
}

/// A sum of Gaussians: each one's variance, and the square of its range.
type Band = Vec<(f64, Matrix2<f64>)>;

/// Some cells, as `[row, column]` of the finest level.
#[derive(Debug, Clone, Copy)]
pub(super) struct Footprint {
    centre: Vector2<f64>,
    moments: Matrix2<f64>,
}

impl Footprint {
    /// Of a full cell.
    pub(super) fn of_cell(place: Place, height: u32) -> Self {
        let side = f64::from(1 << height);
        Self {
            centre: Vector2::from(place.map(f64::from)) * side,
            moments: Matrix2::identity() * (side * side - 1.0) / 12.0,
        }
    }
}

/// Weighted sums of one, of the places and of their squares.
#[derive(Default)]
struct Moments(f64, Vector2<f64>, Matrix2<f64>);

impl Moments {
    fn add(&mut self, place: Place, weight: f64) {
        let at = Vector2::from(place.map(f64::from));
        *self = Self(self.0 + weight, self.1 + at * weight, self.2 + at * at.transpose() * weight);
    }

    fn footprint(&self) -> (f64, Footprint) {
        let centre = self.1 / self.0;
        (self.0, Footprint { centre, moments: self.2 / self.0 - centre * centre.transpose() })
    }
}

impl Covariance {
    /// `quiet` is the pyramid of the ground on which nothing is known to have changed.
    pub(super) fn fit(quiet: &[Level]) -> Self {
        let along = Vector2::from(direction(quiet).map(f64::from)).normalize();
        let across = Vector2::new(-along.y, along.x);
        let square = |[long, short]: [f64; 2]| {
            along * along.transpose() * long * long + across * across.transpose() * short * short
        };
        // Each rung less the next, so that it sums to nothing over a wide area, as a roll error or a megaripple does.
        let band = |ladder: &[[f64; 2]], rung: usize| -> Band {
            let [long, short] = ladder[rung];
            let next = ladder.get(rung + 1).map(|&next| (-long * short / (next[0] * next[1]), square(next)));
            [(1.0, square(ladder[rung]))].into_iter().chain(next).collect()
        };
        let bands: Vec<Band> =
            LADDERS.iter().flat_map(|ladder| (0..ladder.len()).map(|rung| band(ladder, rung))).collect();
        let weights =
            quiet.iter().take(1).flat_map(|level| spread(&level.sums, FOR_DIRECTION)).map(|sums| sums[1]);
        let unit = median(weights.map(|weight| f64::from(weight).recip())).unwrap_or(0.0);
        let blocks = quiet.iter().flat_map(|level| {
            let bands = &bands;
            let count = BLOCKS_A_LEVEL.min((level.places.len() * (level.surveys - 1)).div_ceil(12));
            (0..count).filter_map(move |at| {
                block([&quiet[0], level], (2 * at + 1) * level.places.len() / (2 * count), at, bands, unit)
            })
        });
        let start = Vec::from_iter([1.0].into_iter().chain(bands.iter().map(|_| 0.1)));
        let Some(factors) = lsvce::estimate(&blocks.collect::<Vec<_>>(), &start) else {
            // Without ground to measure on, half of a node's variance is taken to be shared far and wide.
            return Self {
                white: 0.5,
                components: vec![(0.5 * unit, square(LADDERS[0][LADDERS[0].len() - 1]))],
            };
        };
        let fitted = factors[1..].iter().zip(bands.clone()).filter(|it| *it.0 > 0.0);
        let components = fitted.flat_map(|(factor, band)| {
            band.into_iter().map(move |(share, range)| (share * factor * unit, range))
        });
        Self { white: LEAST_WHITE + factors[0], components: components.collect() }
    }

    /// Of the means over two footprints in one survey, white noise aside.
    pub(super) fn between(&self, a: &Footprint, b: &Footprint) -> f64 {
        covariance(&self.components, a, b)
    }

    /// How much the means of whole cells of a `level` really scatter about the mean of all, over what this says, and
    /// from how many cells. A ladder of bands fits errors that repeat, as roll does, only roughly.
    pub(super) fn misfit(&self, finest: &Level, level: &Level) -> (f64, usize) {
        let cells = Vec::from_iter((0..level.places.len()).filter_map(|cell| {
            let [value, variance] = difference(level, cell, [0, 1])?;
            Some((footprint(finest, level, cell, [0, 1])?, value, variance))
        }));
        let all: f64 = cells.iter().map(|cell| cell.0.0).sum();
        let heaviest = cells.iter().map(|cell| cell.0.0).fold(0.0, f64::max);
        let middle = cells.iter().map(|cell| cell.0.0 * cell.1).sum::<f64>() / all;
        let some = || spread(&cells, MOST_COMPARED);
        let share: f64 = some().map(|cell| cell.0.0).sum();
        let with_all =
            |own: &Footprint| some().map(|it| it.0.0 / share * self.between(own, &it.0.1)).sum::<f64>();
        let of_all: f64 = some().map(|it| it.0.0 / share * with_all(&it.0.1)).sum();
        let whole = Vec::from_iter(some().filter(|cell| 2.0 * cell.0.0 > heaviest).map(
            |((_, own), value, variance)| {
                (value - middle).powi(2)
                    / (self.white * variance + self.between(own, own) - 2.0 * with_all(own) + of_all)
            },
        ));
        (mean(whole.iter().copied()).unwrap_or(1.0), whole.len().saturating_sub(1))
    }

    /// Of a weighted sum of the finest cells in one survey, white noise aside. `most` footprints stand for them.
    pub(super) fn of_sum(&self, cells: &[(Place, f64)], most: usize) -> f64 {
        let merged = |height: u32| {
            let mut sums = BTreeMap::<(Place, bool), Moments>::new();
            for &(place, weight) in cells.iter().filter(|cell| cell.1 != 0.0) {
                sums.entry((place.map(|it| it >> height), weight > 0.0)).or_default().add(place, weight);
            }
            sums
        };
        let least = (cells.len() / most).max(1).ilog2() / 2;
        let sums = (least..i32::BITS - 1).map(merged).find(|sums| sums.len() <= most).unwrap_or_default();
        let parts: Vec<_> = sums.values().map(Moments::footprint).collect();
        parts
            .iter()
            .flat_map(|a| parts.iter().map(move |b| a.0 * b.0 * self.between(&a.1, &b.1)))
            .sum::<f64>()
            .max(0.0)
    }
}

fn covariance(band: &Band, a: &Footprint, b: &Footprint) -> f64 {
    band.iter().map(|(variance, range)| variance * correlation(range, a, b)).sum()
}

fn correlation(range: &Matrix2<f64>, a: &Footprint, b: &Footprint) -> f64 {
    let (wide, lag) = (range + a.moments + b.moments, a.centre - b.centre);
    let distance = (wide.m22 * lag.x * lag.x - 2.0 * wide.m12 * lag.x * lag.y + wide.m11 * lag.y * lag.y)
        / wide.determinant();
    (range.determinant() / wide.determinant()).sqrt() * (-0.5 * distance).exp()
}

/// Two surveys that follow each other in a cell; `turn` chooses which.
fn pair(level: &Level, cell: usize, turn: usize) -> Option<[usize; 2]> {
    let present: Vec<usize> =
        (0..level.surveys).filter(|&survey| level.cell(cell)[survey][1] > 0.0).collect();
    let first = turn.checked_rem(present.len().checked_sub(1)?)?;
    Some([present[first], present[first + 1]])
}

/// The difference of two surveys in a cell, and its nodes' variance, both scaled to those of one survey.
fn difference(level: &Level, cell: usize, surveys: [usize; 2]) -> Option<[f64; 2]> {
    let [[a, weight_a], [b, weight_b]] = surveys.map(|survey| level.cell(cell)[survey].map(f64::from));
    let difference = (a / weight_a - b / weight_b) / 2f64.sqrt();
    difference.is_finite().then(|| [difference, (weight_a.recip() + weight_b.recip()) / 2.0])
}

/// Of what two surveys share of a cell, with its weight. At an edge or on a track that is far less than all of it.
fn footprint(finest: &Level, level: &Level, cell: usize, surveys: [usize; 2]) -> Option<(f64, Footprint)> {
    let (corner, mut sums) = (level.places[cell].map(|it| it << level.height), Moments::default());
    for part in finest.within(corner, corner.map(|it| it + (1 << level.height) - 1)) {
        sums.add(
            finest.places[part],
            finest.cell(part)[surveys[0]][1].min(finest.cell(part)[surveys[1]][1]).into(),
        );
    }
    (sums.0 > 0.0).then(|| sums.footprint())
}

/// In variances of `unit`.
fn block(
    [finest, level]: [&Level; 2],
    middle: usize,
    turn: usize,
    bands: &[Band],
    unit: f64,
) -> Option<Block> {
    let surveys = pair(level, middle, turn)?;
    let known =
        |cell: usize| Some((footprint(finest, level, cell, surveys)?.1, difference(level, cell, surveys)?));
    let cells: Vec<_> = level.around(level.places[middle], BLOCK_REACH).filter_map(known).collect();
    let count = Some(cells.len()).filter(|&count| count >= FEWEST_CELLS)?;
    let white = DMatrix::from_diagonal(&DVector::from_fn(count, |cell, _| cells[cell].1[1] / unit));
    let shared = bands
        .iter()
        .map(|band| DMatrix::from_fn(count, count, |a, b| covariance(band, &cells[a].0, &cells[b].0)));
    Some(Block {
        design: DMatrix::repeat(count, 1, 1.0),
        depths: DVector::from_fn(count, |cell, _| cells[cell].1[0] / unit.sqrt()),
        known: &white * LEAST_WHITE,
        cofactors: [white].into_iter().chain(shared).collect(),
    })
}

/// The step over which the errors differ least.
fn direction(quiet: &[Level]) -> Place {
    let Some(level) = quiet.get(1).or(quiet.first()) else { return LAGS[0] };
    let cells: Vec<usize> = (0..level.places.len()).collect();
    let pairs: Vec<_> = spread(&cells, FOR_DIRECTION)
        .enumerate()
        .filter_map(|(turn, &cell)| Some((cell, pair(level, cell, turn)?)))
        .collect();
    let apart = LAGS.map(|lag| {
        let apart = |&(cell, surveys): &(usize, [usize; 2])| {
            let other = level.find([0, 1].map(|axis| level.places[cell][axis] + lag[axis]))?;
            Some((difference(level, cell, surveys)?[0] - difference(level, other, surveys)?[0]).abs())
        };
        pairs.iter().filter_map(apart).collect::<Vec<_>>()
    });
    // Across tracks there are too few pairs to say.
    let most = apart.iter().map(Vec::len).max().unwrap_or(0);
    let usual = LAGS
        .iter()
        .zip(apart)
        .filter(|it| 2 * it.1.len() >= most)
        .filter_map(|(lag, apart)| Some((*lag, mean(apart)?)));
    usual.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(LAGS[0], |best| best.0)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn stripes_average_out_across_the_swaths_and_not_along_them() {
        // Swaths four cells wide run down the columns, each with its own error of 0.1 m, under noise of 0.1 m.
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut normal = || 0.1 * random.sample::<f32, _>(StandardNormal);
        let swaths: Vec<[f32; 6]> = (0..32).map(|_| std::array::from_fn(|_| normal())).collect();
        let cells: Vec<_> = (0..128 * 128)
            .map(|cell| swaths[cell % 128 / 4].map(|swath| [50.0 * (swath + normal()), 50.0]))
            .collect();
        let level =
            Level::of(0, 6, cells.iter().zip(0..).map(|(sums, cell)| ([cell / 128, cell % 128], &sums[..])));
        let covariance = Covariance::fit(&level.pyramid(|_| true, FEWEST_CELLS));
        let sigma = |place: fn(i32) -> Place| {
            covariance.of_sum(&Vec::from_iter((0..32).map(|at| (place(at), 1.0 / 32.0))), 100).sqrt()
        };
        let [along, across] = [sigma(|at| [at, 0]), sigma(|at| [0, at])];
        assert!((covariance.white - 0.5).abs() < 0.12, "{covariance:?}");
        // Eight swaths leave 0.035 m. Only 32 swaths show that, so it is known roughly.
        assert!((along - 0.1).abs() < 0.02 && (0.018..0.05).contains(&across), "{along} {across}");
    }
}
