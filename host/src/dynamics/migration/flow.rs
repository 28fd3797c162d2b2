//! Fits a field of velocities: Gauss–Newton on bilinear knots, with a penalty on bending (Horn and Schunck 1981).
//!
//! The penalty follows from how much the field is found to bend (Fellner–Schall). Where nothing shows movement along
//! the crests, it stays at zero.

use nalgebra::{DMatrix, DVector};

use super::bases::Axes;
use super::field::Field;
use crate::stats::{mean, median};
use crate::survey::{Grid, Raster};

/// To a wavelength. Velocities are seen on the flanks, of which a wave has two.
const KNOTS_A_WAVE: f64 = 4.0;
/// So many keep the normal equations to milliseconds.
const MOST_KNOTS: f64 = 260.0;
/// Along a knot's side: blocks whose residuals count as one observation.
const BLOCKS_A_KNOT: usize = 2;
/// The second difference from knot to knot, over the usual speed, one sigma: at least, at first, and at most.
const BEND: [f64; 3] = [0.01, 0.1, 0.3];
/// A knot's own velocity over the usual speed, one sigma: across the crests, along them, and along them if that is
/// hidden.
const LOOSE: [f64; 3] = [10.0, 2.0, 1e-3];
/// In metres a year: slower than anything that surveys show.
const SLOWEST: f64 = 1e-3;

/// For each block, the normal equations of its velocity across the crests and along them, and where they hold.
pub(super) struct Votes {
    grid: Grid,
    side: usize,
    blocks: Grid,
    /// The matrix's three terms, the right-hand side's two, and the centre times the first.
    sums: Vec<[f64; 7]>,
}

/// A field as it is being fitted.
#[derive(Clone)]
pub(super) struct Flow {
    knots: Grid,
    /// At each knot: across the crests, then along them.
    speeds: DVector<f64>,
    /// Across.
    sigma: Vec<f64>,
    bend: f64,
}

/// One block's equations, with the knots around it and their weights.
type Vote = ([f64; 7], [(usize, f64); 4]);

impl Votes {
    pub(super) fn new(grid: Grid, flow: &Flow) -> Self {
        let side = ((flow.knots.cell / grid.cell) as usize / BLOCKS_A_KNOT).max(1);
        Self { grid, side, blocks: grid.merged(side), sums: vec![[0.0; 7]; grid.merged(side).nodes()] }
    }

    /// A `residual` at a node, which a unit of each velocity would change by its `basis`.
    pub(super) fn add(&mut self, node: usize, [across, along]: [f64; 2], residual: f64, weight: f64) {
        if (across + along + residual * weight).is_finite() {
            let (column, row, [x, y]) =
                (node % self.grid.columns, node / self.grid.columns, self.grid.position(node));
            let first = across * across;
            let terms = [
                first,
                across * along,
                along * along,
                across * residual,
                along * residual,
                first * x,
                first * y,
            ];
            let sums = &mut self.sums[row / self.side * self.blocks.columns + column / self.side];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
    }
}

impl Flow {
    /// At rest, over a grid.
    pub(super) fn still(grid: Grid, wavelength: f64) -> Self {
        let (bounds, mut cell) = (grid.bounds(), (wavelength / KNOTS_A_WAVE).max(2.0 * grid.cell));
        let knots = |cell: f64| Grid::covering(&bounds.grown(cell / 2.0), cell);
        while knots(cell).nodes() as f64 > MOST_KNOTS {
            cell *= 1.05;
        }
        let knots = knots(cell);
        Self {
            knots,
            speeds: DVector::zeros(2 * knots.nodes()),
            sigma: vec![0.0; knots.nodes()],
            bend: BEND[1],
        }
    }

    fn votes(&self, votes: &Votes) -> Vec<Vote> {
        let Grid { columns, rows, .. } = self.knots;
        let vote = |sums: &[f64; 7]| {
            let [x, y] = self.knots.fractional([sums[5] / sums[0], sums[6] / sums[0]]);
            let [(column, right), (row, down)] = [(x, columns), (y, rows)].map(|(place, count)| {
                let first = (place.max(0.0) as usize).min(count - 2);
                (first, place - first as f64)
            });
            let corner = |east: usize, south: usize| {
                (
                    (row + south) * columns + column + east,
                    [1.0 - right, right][east] * [1.0 - down, down][south],
                )
            };
            (*sums, [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)])
        };
        votes.sums.iter().filter(|sums| sums[0] > 0.0).map(vote).collect()
    }

    /// The sum of the squared second differences, as a matrix for one of the two velocities.
    fn bending(&self) -> DMatrix<f64> {
        let (Grid { columns, rows, .. }, count) = (self.knots, self.knots.nodes());
        let mut matrix = DMatrix::zeros(count, count);
        for knot in 0..count {
            let (right, down) = (columns - 1 - knot % columns, rows - 1 - knot / columns);
            let stencils: [(bool, &[(usize, f64)]); 3] = [
                (right > 1, &[(0, 1.0), (1, -2.0), (2, 1.0)]),
                (down > 1, &[(0, 1.0), (columns, -2.0), (2 * columns, 1.0)]),
                (right > 0 && down > 0, &[(0, 1.0), (1, -1.0), (columns, -1.0), (columns + 1, 1.0)]),
            ];
            for (_, terms) in stencils.into_iter().filter(|stencil| stencil.0) {
                for (&(i, a), &(j, b)) in
                    terms.iter().flat_map(|one| terms.iter().map(move |other| (one, other)))
                {
                    matrix[(knot + i, knot + j)] += a * b;
                }
            }
        }
        matrix
    }

    /// One step from the `votes` of its residuals, in an area whose waves move at about `speed`.
    ///
    /// The area's own velocity has its own adjustment, so the mean across the crests stays zero, and is given. So is
    /// the usual step, over its standard deviation.
    pub(super) fn step(&mut self, votes: &Votes, speed: f64, along_shows: bool) -> Option<[f64; 2]> {
        let (votes, count, bending) = (self.votes(votes), self.knots.nodes(), self.bending());
        let at = |speeds: &DVector<f64>, around: &[(usize, f64); 4]| {
            [0, count]
                .map(|part| around.iter().map(|&(knot, weight)| weight * speeds[part + knot]).sum::<f64>())
        };
        let (mut normal, mut right) = (DMatrix::zeros(2 * count, 2 * count), DVector::zeros(2 * count));
        for (sums, around) in &votes {
            for &(i, a) in around {
                right[i] += a * sums[3];
                right[count + i] += a * sums[4];
                for &(j, b) in around {
                    normal[(i, j)] += a * b * sums[0];
                    normal[(count + i, j)] += a * b * sums[1];
                    normal[(i, count + j)] += a * b * sums[1];
                    normal[(count + i, count + j)] += a * b * sums[2];
                }
            }
        }
        right += &normal * &self.speeds;
        let own = votes.iter().map(|(sums, around)| (at(&self.speeds, around)[0] + sums[3] / sums[0]).abs());
        let scale = speed.hypot(median(own)?).max(SLOWEST);
        let solve = |inflation: f64| {
            let mut matrix = &normal / inflation;
            for (part, loose) in [(0, LOOSE[0]), (count, LOOSE[if along_shows { 1 } else { 2 }])] {
                let mut own = matrix.view_mut((part, part), (count, count));
                own += &bending / (self.bend * scale).powi(2);
                (0..count).for_each(|knot| own[(knot, knot)] += (loose * scale).powi(-2));
            }
            let factor = matrix.cholesky()?;
            Some((factor.solve(&(&right / inflation)), factor))
        };
        // Residuals that neighbours share add up within a block. What is left of its vote shows by how much.
        let inflation = |speeds: &DVector<f64>| {
            let step = speeds - &self.speeds;
            let left = votes.iter().map(|(sums, around)| {
                let [across, along] = at(&step, around);
                (sums[3] - sums[0] * across - sums[1] * along).powi(2) / sums[0]
            });
            mean(left).map(|square| (square / (1.0 - 1.0 / BLOCKS_A_KNOT.pow(2) as f64)).max(1.0))
        };
        let (first, _) = solve(inflation(&self.speeds)?)?;
        let (mut speeds, factor) = solve(inflation(&first)?)?;
        let covariance = factor.solve(&DMatrix::identity(2 * count, count));
        let (covariance, across) = (covariance.rows(0, count), speeds.rows(0, count));
        let free = count as f64 - covariance.dot(&bending) / (self.bend * scale).powi(2);
        self.bend =
            ((across.dot(&(&bending * across)) / free.max(1.0)).sqrt() / scale).clamp(BEND[0], BEND[2]);
        self.sigma = (0..count).map(|knot| covariance[(knot, knot)].sqrt()).collect();

        let usual = mean(votes.iter().map(|(_, around)| at(&speeds, around)[0]))?;
        speeds.rows_mut(0, count).add_scalar_mut(-usual);
        let step = &speeds - &self.speeds;
        self.speeds = speeds;
        Some([usual, median((0..count).map(|knot| step[knot].abs() / self.sigma[knot]))?])
    }

    /// The usual departure across the crests where there are `votes`, and the same over its standard deviation.
    pub(super) fn departure(&self, votes: &Votes) -> Option<[f64; 2]> {
        let votes = self.votes(votes);
        let at = |values: &[f64], around: &[(usize, f64); 4]| {
            around.iter().map(|&(knot, it)| it * values[knot]).sum::<f64>()
        };
        let speeds = || votes.iter().map(|(_, around)| at(self.speeds.as_slice(), around));
        // From the median, so that a shoal or a pit, which the waves' slopes may partly explain, does not count.
        let usual = median(speeds())?;
        let apart = || speeds().map(|speed| (speed - usual).abs());
        let sure = apart().zip(&votes).map(|(apart, (_, around))| apart / at(&self.sigma, around));
        Some([median(apart())?, median(sure)?])
    }

    pub(super) fn field(&self, axes: Axes) -> Field {
        let count = self.knots.nodes();
        let part = |axis: usize| {
            Raster::from_fn(self.knots, |knot| {
                (self.speeds[knot] * axes[0][axis] + self.speeds[count + knot] * axes[1][axis]) as f32
            })
        };
        Field {
            knots: [part(0), part(1)],
            sigma: Raster::from_fn(self.knots, |knot| self.sigma[knot] as f32),
        }
    }
}
