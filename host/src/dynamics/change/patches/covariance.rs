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
use crate::stats::{ALPHA_95, Block, SAMPLE, Scatter, lsvce, mean, median, spread};
use crate::survey::Correlated;

/// In cells: a ladder of round ranges, from a footprint to a tide field. All but the last are widths of stripes too.
const LADDER: [f64; 5] = [1.0, 3.0, 9.0, 27.0, 81.0];
/// In cells: the lengths of stripes that fade, as heave does, and of those that last a whole line, as roll does. With
/// the first alone, lasting stripes are fitted a third too low.
const LENGTHS: [f64; 2] = [150.0, 1500.0];
/// A block reaches so many cells from its middle, and a level of the pyramid gives at most so many blocks.
const BLOCK_REACH: i32 = 2;
const BLOCKS_A_LEVEL: usize = 32;
/// Fewer cells tell nothing of a covariance once their mean is taken off.
pub(super) const FEWEST_CELLS: usize = 4;
/// Of the nodes' variance: white noise is never less, which keeps every covariance matrix regular.
const LEAST_WHITE: f64 = 0.02;
/// Directions in which stripes are looked for. Half a step moves the end of a fading stripe by about a cell.
const DIRECTIONS: u32 = 180;
/// Footprints that give the variance of a sum, or check it, to a few per cent.
pub(super) const FOOTPRINTS: usize = 100;
/// The fitted covariance weighs as so many independent pieces: the fewest for which Student's t has a variance.
const PRIOR: u32 = 3;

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

/// The difference of two surveys over what they share of a cell. At an edge or on a track that is far less than all.
pub(super) struct Mean {
    pub(super) place: Place,
    pub(super) footprint: Footprint,
    pub(super) weight: f64,
    /// With its nodes' variance, both scaled to those of one survey.
    pub(super) value: f64,
    pub(super) variance: f64,
}

impl Mean {
    pub(super) fn of(finest: &Level, level: &Level, cell: usize, surveys: [usize; 2]) -> Option<Self> {
        let ([value, variance], place) = (difference(level, cell, surveys)?, level.places[cell]);
        let mut sums = Moments::default();
        for part in finest.under(place, level.height) {
            let [a, b] = surveys.map(|survey| finest.cell(part)[survey][1]);
            sums.add(finest.places[part], a.min(b).into());
        }
        let (weight, footprint) = sums.footprint();
        (weight > 0.0).then_some(Self { place, footprint, weight, value, variance })
    }
}

/// How much pieces of quiet ground really scatter, over what the covariance says. A ladder of bands fits errors that
/// repeat, as roll does, only roughly.
#[derive(Debug, Clone, Copy)]
pub(super) struct Check {
    misfit: f64,
    pieces: u32,
}

impl Check {
    /// From each piece's weight, and its square over its variance. Slivers do not count.
    pub(super) fn of(pieces: &[(f64, f64)]) -> Self {
        let heaviest = pieces.iter().map(|piece| piece.0).fold(0.0, f64::max);
        let whole = || pieces.iter().filter(|piece| 2.0 * piece.0 > heaviest).map(|piece| piece.1);
        Self { misfit: mean(whole()).unwrap_or(1.0), pieces: whole().count().saturating_sub(1) as u32 }
    }

    /// The factor on a variance under which a normal 95 % interval holds.
    pub(super) fn factor(self) -> f64 {
        let freedom = self.pieces + PRIOR;
        let variance = self.misfit.powf(f64::from(self.pieces) / f64::from(freedom));
        Scatter { variance, freedom }.at_level(ALPHA_95)
    }
}

/// A footprint with its weight.
type Part = (f64, Footprint);

/// Weighted cells, merged into at most `most` squares for either sign, and the height of those.
pub(super) fn footprints(cells: &[(Place, f64)], most: usize) -> (u32, BTreeMap<(Place, bool), Part>) {
    let merged = |height: u32| {
        let mut sums = BTreeMap::<(Place, bool), Moments>::new();
        for &(place, weight) in cells.iter().filter(|cell| cell.1 != 0.0) {
            sums.entry((place.map(|it| it >> height), weight > 0.0)).or_default().add(place, weight);
        }
        (height, sums)
    };
    let least = (cells.len() / most).max(1).ilog2() / 2;
    let (height, sums) = (least..i32::BITS - 1).map(merged).find(|it| it.1.len() <= most).unwrap_or_default();
    (height, sums.into_iter().map(|(key, sums)| (key, sums.footprint())).collect())
}

impl Covariance {
    /// `quiet` is the pyramid of the ground on which nothing is known to have changed.
    pub(super) fn fit(quiet: &[Level]) -> Self {
        let along = direction(quiet);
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
        let stripes =
            LENGTHS.map(|long| Vec::from_iter(LADDER[..LADDER.len() - 1].iter().map(|&it| [long, it])));
        let ladders = [LADDER.map(|range| [range; 2]).to_vec()].into_iter().chain(stripes);
        let bands =
            Vec::from_iter(ladders.flat_map(|ladder| (0..ladder.len()).map(move |rung| band(&ladder, rung))));
        let weights = quiet.iter().take(1).flat_map(|level| spread(&level.sums, SAMPLE)).map(|sums| sums[1]);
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
                components: vec![(0.5 * unit, square([LADDER[LADDER.len() - 1]; 2]))],
            };
        };
        let fitted = factors[1..].iter().zip(bands.clone()).filter(|it| *it.0 > 0.0);
        let components = fitted.flat_map(|(factor, band)| {
            band.into_iter().map(move |(share, range)| (share * factor * unit, range))
        });
        Self { white: LEAST_WHITE + factors[0], components: components.collect() }
    }

    /// Without the white noise and the stripes' direction, for cells of so many metres.
    pub(super) fn correlated(&self, cell: f64) -> Correlated {
        let component = |(variance, range): &(f64, Matrix2<f64>)| {
            let squares = range.symmetric_eigenvalues();
            (*variance, [squares.max(), squares.min()].map(|square| cell * square.sqrt()))
        };
        Correlated(self.components.iter().map(component).collect())
    }

    /// Of the means over two footprints in one survey, white noise aside.
    pub(super) fn between(&self, a: &Footprint, b: &Footprint) -> f64 {
        covariance(&self.components, a, b)
    }

    /// On the means of a `level`'s cells, about the mean of all.
    pub(super) fn check(&self, finest: &Level, level: &Level) -> Check {
        let cells =
            Vec::from_iter((0..level.places.len()).filter_map(|it| Mean::of(finest, level, it, [0, 1])));
        let all: f64 = cells.iter().map(|cell| cell.weight).sum();
        let middle = cells.iter().map(|cell| cell.weight * cell.value).sum::<f64>() / all;
        let some = || spread(&cells, FOOTPRINTS);
        let share: f64 = some().map(|cell| cell.weight).sum();
        let with_all = |own: &Footprint| {
            some().map(|it| it.weight / share * self.between(own, &it.footprint)).sum::<f64>()
        };
        let of_all: f64 = some().map(|it| it.weight / share * with_all(&it.footprint)).sum();
        Check::of(&Vec::from_iter(some().map(|Mean { footprint: own, weight, value, variance, .. }| {
            let expected = self.white * variance + self.between(own, own) - 2.0 * with_all(own) + of_all;
            (*weight, (value - middle).powi(2) / expected)
        })))
    }

    /// Of a weighted sum of the finest cells in one survey, white noise aside. `most` footprints stand for them.
    pub(super) fn of_sum(&self, cells: &[(Place, f64)], most: usize) -> f64 {
        self.of_parts(&Vec::from_iter(footprints(cells, most).1.into_values()))
    }

    pub(super) fn of_parts(&self, parts: &[Part]) -> f64 {
        let pairs =
            parts.iter().flat_map(|a| parts.iter().map(move |b| a.0 * b.0 * self.between(&a.1, &b.1)));
        pairs.sum::<f64>().max(0.0)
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

/// In variances of `unit`.
fn block(
    [finest, level]: [&Level; 2],
    middle: usize,
    turn: usize,
    bands: &[Band],
    unit: f64,
) -> Option<Block> {
    let surveys = pair(level, middle, turn)?;
    let known = |cell: usize| Mean::of(finest, level, cell, surveys);
    let cells: Vec<_> = level.around(level.places[middle], BLOCK_REACH).filter_map(known).collect();
    let count = Some(cells.len()).filter(|&count| count >= FEWEST_CELLS)?;
    let white = DMatrix::from_diagonal(&DVector::from_fn(count, |cell, _| cells[cell].variance / unit));
    let shared = bands.iter().map(|band| {
        DMatrix::from_fn(count, count, |a, b| covariance(band, &cells[a].footprint, &cells[b].footprint))
    });
    Some(Block {
        design: DMatrix::repeat(count, 1, 1.0),
        depths: DVector::from_fn(count, |cell, _| cells[cell].value / unit.sqrt()),
        known: &white * LEAST_WHITE,
        cofactors: [white].into_iter().chain(shared).collect(),
    })
}

/// The unit vector along which the errors are most alike: that of the strips whose cells covary most (the Radon
/// transform). Strips end at tiles as long as a fading stripe, each with one pair of surveys.
fn direction(quiet: &[Level]) -> Vector2<f64> {
    let Some(level) = quiet.get(1).or(quiet.first()) else { return Vector2::x() };
    let side = LENGTHS[0] as i32 >> level.height;
    let mut tiles = BTreeMap::<Place, Vec<usize>>::new();
    level
        .places
        .iter()
        .enumerate()
        .for_each(|(cell, place)| tiles.entry(place.map(|it| it / side)).or_default().push(cell));
    let tiles = Vec::from_iter(tiles.into_values());
    let count = (SAMPLE * tiles.len()).div_ceil(level.places.len().max(1));
    let cells = |(turn, tile): (usize, &Vec<usize>)| {
        let surveys = pair(level, tile[tile.len() / 2], turn)?;
        let cell = |&cell: &usize| {
            Some((
                Vector2::from(level.places[cell].map(|it| f64::from(it % side))),
                difference(level, cell, surveys)?[0],
            ))
        };
        let cells = Vec::from_iter(tile.iter().filter_map(cell));
        let middle = mean(cells.iter().map(|cell| cell.1))?;
        Some(Vec::from_iter(cells.into_iter().map(|(place, value)| (place, value - middle))))
    };
    let tiles = Vec::from_iter(spread(&tiles, count).enumerate().filter_map(cells));
    let alike = |step: u32| {
        let (sin, cos) = (std::f64::consts::PI * f64::from(step) / f64::from(DIRECTIONS)).sin_cos();
        let mut explained = 0.0;
        for tile in &tiles {
            let mut strips = vec![[0.0; 3]; 4 * side as usize];
            for (place, value) in tile {
                let strip = &mut strips[(cos * place.y - sin * place.x + f64::from(2 * side) + 0.5) as usize];
                *strip = [strip[0] + 1.0, strip[1] + value, strip[2] + value * value];
            }
            explained += strips
                .iter()
                .map(|[count, sum, squares]| (sum * sum - squares) / count.max(1.0))
                .sum::<f64>();
        }
        (Vector2::new(cos, sin), explained)
    };
    (0..DIRECTIONS).map(alike).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Vector2::x(), |best| best.0)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn stripes_average_out_across_the_swaths_and_not_along_them() {
        let sites = [1, 2, 3, 4, 5, 6, 7, 8].map(|seed| {
            // Swaths four cells wide run down the columns, each with its own error of 0.1 m, under noise of 0.1 m.
            let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            let mut normal = || 0.1 * random.sample::<f32, _>(StandardNormal);
            let swaths: Vec<[f32; 6]> = (0..32).map(|_| std::array::from_fn(|_| normal())).collect();
            let cells: Vec<_> = (0..128 * 128)
                .map(|cell| swaths[cell % 128 / 4].map(|swath| [50.0 * (swath + normal()), 50.0]))
                .collect();
            let level = Level::of(
                0,
                6,
                cells.iter().zip(0..).map(|(sums, cell)| ([cell / 128, cell % 128], &sums[..])),
            );
            let covariance = Covariance::fit(&level.pyramid(|_| true, FEWEST_CELLS));
            let variance = |place: fn(i32) -> Place| {
                covariance.of_sum(&Vec::from_iter((0..32).map(|at| (place(at), 1.0 / 32.0))), FOOTPRINTS)
            };
            [covariance.white, variance(|at| [at, 0]), variance(|at| [0, at])]
        });
        let [white, along, across] = [0, 1, 2].map(|part| mean(sites.map(|site| site[part])).unwrap());
        // Eight swaths leave 0.035 m.
        let shares = [white / 0.5, along.sqrt() / 0.1, across.sqrt() / 0.0354];
        assert!(shares.iter().all(|share| (share - 1.0).abs() < 0.2), "{shares:?}");
    }

    #[test]
    fn stripes_are_found_in_any_direction() {
        for degrees in [17.0f64, 64.0, 128.0] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let places = (0..128 * 128).map(|cell| [cell / 128, cell % 128]);
            let stripe =
                |[row, column]: Place| ((cos * f64::from(column) - sin * f64::from(row)) / 3.0).sin() as f32;
            let cells = Vec::from_iter(places.map(|place| (place, [[stripe(place), 1.0], [0.0, 1.0]])));
            let level = Level::of(0, 2, cells.iter().map(|(place, sums)| (*place, &sums[..])));
            let found = direction(&level.pyramid(|_| true, FEWEST_CELLS));
            assert!(found.dot(&Vector2::new(cos, sin)) > 1.5f64.to_radians().cos(), "{degrees}: {found}");
        }
    }
}
