//! Fits a field of velocities: Gauss–Newton on bilinear knots, with a penalty on bending (Horn and Schunck 1981).
//!
//! The penalty follows from how much the field is found to bend (Fellner–Schall). Where nothing shows movement along
//! the crests, it stays at zero.

use super::bases::Axes;
use super::field::Field;
use super::votes::Votes;
use crate::stats::band::{Band, add, dot};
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
    speeds: Vec<f64>,
    /// Across.
    sigma: Vec<f64>,
    bend: f64,
    /// What errors that nodes share multiply the variance of the votes by.
    inflation: f64,
}

/// Knots and their weights.
type Around = [(usize, f64); 4];
/// A block, with the knots around it.
type Vote = (usize, Around);

fn at(speeds: &[f64], around: &Around) -> [f64; 2] {
    [0, 1].map(|part| around.iter().map(|&(knot, weight)| weight * speeds[2 * knot + part]).sum())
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
            speeds: vec![0.0; 2 * knots.nodes()],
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

    /// No equation joins knots that are more than two rows apart.
    fn zeros(&self) -> Band {
        Band::zeros(self.speeds.len(), 4 * self.knots.columns + 1)
    }

    /// The sum of the squared second differences over their `sigma`, of the first velocity or of both `parts`.
    fn bending(&self, sigma: f64, parts: usize) -> Band {
        let (Grid { columns, rows, .. }, mut matrix) = (self.knots, self.zeros());
        for knot in 0..self.knots.nodes() {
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
                    for part in 0..parts {
                        matrix[(2 * (knot + i) + part, 2 * (knot + j) + part)] += a * b / (sigma * sigma);
                    }
                }
            }
        }
        matrix
    }

    /// The blocks' right-hand `sides`, shared out over the knots.
    fn right(&self, blocks: &[Vote], sides: impl Fn(usize) -> [f64; 2]) -> Vec<f64> {
        let mut right = vec![0.0; self.speeds.len()];
        for &(block, around) in blocks {
            for (knot, weight) in around {
                (0..2).for_each(|part| right[2 * knot + part] += weight * sides(block)[part]);
            }
        }
        right
    }

    fn normal(&self, blocks: &[Vote], sums: &[[f64; 7]]) -> Band {
        let mut normal = self.zeros();
        for (block, around) in blocks {
            for (&(i, a), &(j, b)) in
                around.iter().flat_map(|one| around.iter().map(move |other| (one, other)))
            {
                for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    normal[(2 * i + row, 2 * j + column)] += a * b * sums[*block][row + column];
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
        let (blocks, sums, count) = (self.votes(votes), &votes.sums, self.knots.nodes());
        let (normal, mut right) =
            (self.normal(&blocks, sums), self.right(&blocks, |block| [sums[block][3], sums[block][4]]));
        add(&mut right, 1.0, &normal.times(&self.speeds));
        let own =
            |(block, around): &Vote| (at(&self.speeds, around)[0] + sums[*block][3] / sums[*block][0]).abs();
        let scale = speed.hypot(median(blocks.iter().map(own))?).max(SLOWEST);
        let solve = |inflation: f64| {
            let mut matrix = self.bending(self.bend * scale, 2);
            matrix.add(1.0 / inflation, &normal);
            for own in 0..2 * count {
                let loose = LOOSE[own % 2 * if along_shows { 1 } else { 2 }];
                matrix[(own, own)] += (loose * scale).powi(-2) / count as f64;
            }
            let factors = matrix.factors()?;
            Some((factors.solve(&Vec::from_iter(right.iter().map(|it| it / inflation))), factors))
        };
        let (mut step, factors) = solve(self.inflation)?;

        // Residuals that neighbours share add up within a block. What is left of its vote shows by how much.
        add(&mut step, -1.0, &self.speeds);
        let left = |(block, around): &Vote| {
            let ([across, along], sums) = (at(&step, around), sums[*block]);
            (sums[3] - sums[0] * across - sums[1] * along).powi(2) / sums[0]
        };
        let within = (mean(blocks.iter().map(left))? / (1.0 - BLOCKS_A_KNOT.powi(-2))).max(1.0);
        // What blocks share shows in the fields that the surveys' errors alone would give (a sandwich estimator).
        let errors = votes.errors().into_iter().map(|sides| self.right(&blocks, |block| sides[block]));
        let shared = errors.map(|right| dot(&right, &factors.solve(&right))).reduce(|sum, own| sum + own);
        let inflation =
            shared.map_or(UNSEEN_INFLATION * within, |it| it / factors.inverse().dot(&normal)).max(1.0);

        let (mut speeds, factors) = solve(inflation)?;
        let (covariance, parts) = (factors.inverse(), 1 + usize::from(along_shows));
        let stiffness = self.bending(self.bend * scale, parts);
        // A plane does not bend.
        let free = (parts * (count - 3)) as f64 - covariance.dot(&stiffness);
        let bent = dot(&speeds, &stiffness.times(&speeds));
        self.bend = (self.bend * (bent / free.max(1e-3)).sqrt()).clamp(BEND[0], BEND[2]);
        self.sigma = (0..count).map(|knot| covariance[(2 * knot, 2 * knot)].sqrt()).collect();

        let usual = [0, 1].map(|part| mean(blocks.iter().map(|it| at(&speeds, &it.1)[part])).unwrap_or(0.0));
        speeds.chunks_mut(2).for_each(|knot| add(knot, -1.0, &usual));
        let step = median(
            (0..count).map(|knot| (speeds[2 * knot] - self.speeds[2 * knot]).abs() / self.sigma[knot]),
        );
        (self.speeds, self.inflation) = (speeds, inflation);
        Some((usual, step?))
    }

    /// The usual departure across the crests where there are `votes`, and the same over its standard deviation.
    pub(super) fn departure(&self, votes: &Votes) -> Option<[f64; 2]> {
        let votes = self.votes(votes);
        let sigma = |around: &Around| around.iter().map(|&(knot, it)| it * self.sigma[knot]).sum::<f64>();
        let speeds = || votes.iter().map(|(_, around)| at(&self.speeds, around)[0]);
        // From the median, so that a shoal or a pit, which the waves' slopes may partly explain, does not count.
        let usual = median(speeds())?;
        let apart = || speeds().map(|speed| (speed - usual).abs());
        let sure = apart().zip(&votes).map(|(apart, (_, around))| apart / sigma(around));
        Some([median(apart())?, median(sure)?])
    }

    pub(super) fn field(&self, axes: Axes) -> Field {
        let part = |axis: usize| {
            Raster::from_fn(self.knots, |knot| {
                (self.speeds[2 * knot] * axes[0][axis] + self.speeds[2 * knot + 1] * axes[1][axis]) as f32
            })
        };
        Field {
            knots: [part(0), part(1)],
            sigma: Raster::from_fn(self.knots, |knot| self.sigma[knot] as f32),
        }
    }
}
