//! Fits a field of velocities: Gauss–Newton on bilinear knots, with a penalty on bending (Horn and Schunck 1981).
//!
//! The penalty follows from how much the field is found to bend (Fellner–Schall). Where nothing shows movement along
//! the crests, it stays at zero.

use nalgebra::{DMatrix, DVector};

use super::bases::Axes;
use super::field::Field;
use super::votes::Votes;
use crate::stats::{mean, median};
use crate::survey::{Grid, Raster};

/// To a wavelength. Velocities are seen on the flanks, of which a wave has two.
const KNOTS_A_WAVE: f64 = 4.0;
/// So many keep the normal equations to milliseconds.
const MOST_KNOTS: f64 = 260.0;
/// Along a knot's side: blocks whose residuals count as one observation.
const BLOCKS_A_KNOT: f64 = 2.0;
/// Two surveys cannot show the errors that blocks share. Stripes and tide make the variance about so many times larger.
const UNSEEN_INFLATION: f64 = 3.0;
/// The second difference from knot to knot, over the usual speed, one sigma: at least, at first, and at most.
const BEND: [f64; 3] = [0.005, 0.03, 0.3];
/// The whole field's velocity over the usual speed, one sigma: across the crests, along them, and along them if that
/// is hidden.
const LOOSE: [f64; 3] = [3.0, 1.0, 1e-4];
/// In metres a year: slower than anything that surveys show.
const SLOWEST: f64 = 1e-3;

/// A field as it is being fitted.
#[derive(Clone)]
pub(super) struct Flow {
    knots: Grid,
    /// At each knot: across the crests, then along them.
    speeds: DVector<f64>,
    /// Across.
    sigma: Vec<f64>,
    bend: f64,
    /// What errors that nodes share multiply the variance of the votes by.
    inflation: f64,
}

/// A block, with the knots around it and their weights.
type Vote = (usize, [(usize, f64); 4]);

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
            inflation: UNSEEN_INFLATION,
        }
    }

    /// None yet, for residuals on a grid.
    pub(super) fn ballot(&self, grid: Grid) -> Votes {
        Votes::new(grid, self.knots.cell / BLOCKS_A_KNOT)
    }

    pub(super) fn with_ballot(self, grid: Grid) -> (Self, Votes) {
        let votes = self.ballot(grid);
        (self, votes)
    }

    fn votes(&self, votes: &Votes) -> Vec<Vote> {
        let Grid { columns, rows, .. } = self.knots;
        let vote = |(block, sums): (usize, &[f64; 7])| {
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
            (block, [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)])
        };
        votes.sums.iter().enumerate().filter(|(_, sums)| sums[0] > 0.0).map(vote).collect()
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

    fn at(&self, speeds: &DVector<f64>, around: &[(usize, f64); 4]) -> [f64; 2] {
        [0, self.knots.nodes()]
            .map(|part| around.iter().map(|&(knot, weight)| weight * speeds[part + knot]).sum())
    }

    /// The blocks' right-hand `sides`, shared out over the knots.
    fn right(&self, blocks: &[Vote], sides: impl Fn(usize) -> [f64; 2]) -> DVector<f64> {
        let count = self.knots.nodes();
        let mut right = DVector::zeros(2 * count);
        for &(block, around) in blocks {
            for (knot, weight) in around {
                (0..2).for_each(|part| right[part * count + knot] += weight * sides(block)[part]);
            }
        }
        right
    }

    fn normal(&self, blocks: &[Vote], sums: &[[f64; 7]]) -> DMatrix<f64> {
        let count = self.knots.nodes();
        let mut normal = DMatrix::zeros(2 * count, 2 * count);
        for (block, around) in blocks {
            for (&(i, a), &(j, b)) in
                around.iter().flat_map(|one| around.iter().map(move |other| (one, other)))
            {
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    normal[(row * count + i, column * count + j)] += a * b * sums[*block][row + column];
                }
            }
        }
        normal
    }

    /// One step from the `votes` of its residuals, in an area whose waves move at about `speed`.
    ///
    /// The area's own velocity has its own adjustment, so the field's mean stays zero, and what it would have been is
    /// given. So is the usual step, over its standard deviation.
    pub(super) fn step(&mut self, votes: &Votes, speed: f64, along_shows: bool) -> Option<([f64; 2], f64)> {
        let (blocks, sums, count, bending) =
            (self.votes(votes), &votes.sums, self.knots.nodes(), self.bending());
        let normal = self.normal(&blocks, sums);
        let right = self.right(&blocks, |block| [sums[block][3], sums[block][4]]) + &normal * &self.speeds;
        let own = |(block, around): &Vote| {
            (self.at(&self.speeds, around)[0] + sums[*block][3] / sums[*block][0]).abs()
        };
        let scale = speed.hypot(median(blocks.iter().map(own))?).max(SLOWEST);
        let stiffness = bending / (self.bend * scale).powi(2);
        let factor = |inflation: f64| {
            let mut matrix = &normal / inflation;
            for (part, loose) in [(0, LOOSE[0]), (count, LOOSE[if along_shows { 1 } else { 2 }])] {
                let mut own = matrix.view_mut((part, part), (count, count));
                own += &stiffness;
                (0..count).for_each(|knot| own[(knot, knot)] += (loose * scale).powi(-2) / count as f64);
            }
            matrix.cholesky()
        };
        let covariance = factor(self.inflation)?.inverse();
        // Residuals that neighbours share add up within a block. What is left of its vote shows by how much.
        let step = &covariance * &right / self.inflation - &self.speeds;
        let left = |(block, around): &Vote| {
            let ([across, along], sums) = (self.at(&step, around), sums[*block]);
            (sums[3] - sums[0] * across - sums[1] * along).powi(2) / sums[0]
        };
        let within = (mean(blocks.iter().map(left))? / (1.0 - BLOCKS_A_KNOT.powi(-2))).max(1.0);
        // What blocks share shows in the fields that the surveys' errors alone would give (a sandwich estimator).
        let errors = votes.errors().into_iter().map(|sides| self.right(&blocks, |block| sides[block]));
        let shared = errors.map(|right| right.dot(&(&covariance * &right))).reduce(|sum, own| sum + own);
        self.inflation = shared.map_or(UNSEEN_INFLATION * within, |it| it / covariance.dot(&normal)).max(1.0);

        let covariance = factor(self.inflation)?.inverse();
        let mut speeds = &covariance * right / self.inflation;
        let parts = [0, count].into_iter().take(1 + usize::from(along_shows));
        let [bent, free] = parts.fold([0.0; 2], |[bent, free], part| {
            let (own, fixed) =
                (speeds.rows(part, count), covariance.view((part, part), (count, count)).dot(&stiffness));
            // A plane does not bend.
            [bent + own.dot(&(&stiffness * own)), free + (count - 3) as f64 - fixed]
        });
        self.bend = (self.bend * (bent / free.max(1e-3)).sqrt()).clamp(BEND[0], BEND[2]);
        self.sigma = (0..count).map(|knot| covariance[(knot, knot)].sqrt()).collect();

        let usual =
            [0, 1].map(|part| mean(blocks.iter().map(|it| self.at(&speeds, &it.1)[part])).unwrap_or(0.0));
        (0..2).for_each(|part| speeds.rows_mut(part * count, count).add_scalar_mut(-usual[part]));
        let step = &speeds - &self.speeds;
        self.speeds = speeds;
        Some((usual, median((0..count).map(|knot| step[knot].abs() / self.sigma[knot]))?))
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
