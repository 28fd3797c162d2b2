//! Maximises a likelihood that is a sum of parts, from its values alone.
//!
//! # References
//! Berndt, Hall, Hall and Hausman (1974): the scatter of the parts' gradients stands in for the curvature.

use nalgebra::{DMatrix, DVector};

/// Scoring settles in a handful.
const MAX_ITERATIONS: usize = 10;
/// For the gradients.
const NUDGE: f64 = 1e-3;
/// A part with a steeper gradient fits badly, and its square would overstate the curvature.
const USUAL_SCORE: f64 = 5.0;
/// No parameter moves further in one iteration.
const MAX_STEP: f64 = 2.0;
/// The power by which an outlying score is shrunk, so that it does not stiffen the step.
const TEMPERING: f64 = 0.75;
/// Levenberg's, for parameters that the data leave open.
const DAMPING: f64 = 0.3;
/// The factor by which a good step is lengthened, and the shares of a bad one that are tried.
const LINE_SEARCH: [f64; 3] = [2.5, 0.3, 0.05];

/// What is believed of a parameter before the data are seen.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    pub(super) mean: f64,
    pub(super) sigma: f64,
}

/// −2 ln of likelihood times prior, where `parts` are those of the likelihood.
pub(super) fn cost(point: &[f64], priors: &[Prior], parts: &[f64]) -> f64 {
    let pulls = point.iter().zip(priors).map(|(value, prior)| ((value - prior.mean) / prior.sigma).powi(2));
    parts.iter().copied().chain(pulls).sum()
}

/// Lowers the [`cost`] by moving the `free` parameters of `point`, until a step gains less than `tolerance`.
///
/// `parts_at` is given several points at once where it can, so that they may share work.
pub(super) fn minimise(
    point: &mut Vec<f64>,
    priors: &[Prior],
    free: &[usize],
    tolerance: f64,
    mut parts_at: impl FnMut(&[Vec<f64>]) -> Vec<Vec<f64>>,
) {
    let mut parts = parts_at(std::slice::from_ref(point)).remove(0);
    for _ in 0..MAX_ITERATIONS {
        let mut nudged = vec![point.clone(); free.len()];
        nudged.iter_mut().zip(free).for_each(|(nudged, &axis)| nudged[axis] += NUDGE);
        let nudged = parts_at(&nudged);
        let mut scores = DMatrix::from_fn(parts.len(), free.len(), |row, column| {
            (nudged[column][row] - parts[row]) / (2.0 * NUDGE)
        });
        let precision =
            DVector::from_iterator(free.len(), free.iter().map(|&axis| priors[axis].sigma.powi(-2)));
        let astray =
            DVector::from_iterator(free.len(), free.iter().map(|&axis| point[axis] - priors[axis].mean));
        let gradient = scores.row_sum_tr() + precision.component_mul(&astray);
        for mut row in scores.row_iter_mut() {
            row /= (row.norm() / USUAL_SCORE).max(1.0).powf(TEMPERING);
        }
        let curvature = scores.tr_mul(&scores) + DMatrix::from_diagonal(&precision.add_scalar(DAMPING));
        let Some(step) = curvature.cholesky().map(|factor| -factor.solve(&gradient)) else { return };

        let (start, before) = (point.clone(), cost(point, priors, &parts));
        let mut lowest = before;
        let mut improves = |length: f64| {
            let mut trial = start.clone();
            for (&axis, step) in free.iter().zip(&step) {
                trial[axis] += (length * step).clamp(-MAX_STEP, MAX_STEP);
            }
            let there = parts_at(std::slice::from_ref(&trial)).remove(0);
            let better = cost(&trial, priors, &there) < lowest;
            if better {
                (lowest, *point, parts) = (cost(&trial, priors, &there), trial, there);
            }
            better
        };

        let moved = match improves(1.0) {
            true => (1..8).take_while(|&power| improves(LINE_SEARCH[0].powi(power))).count() + 1,
            false => usize::from(improves(LINE_SEARCH[1]) || improves(LINE_SEARCH[2])),
        };
        if moved == 0 || before - lowest < tolerance {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_mean_and_variance_of_a_sample_and_leaves_the_rest() {
        let sample: Vec<_> = (0..101).map(|i| 3.0 + f64::from(i - 50) / 10.0).collect();
        let mut point = vec![0.0, 0.0, 7.0];
        minimise(&mut point, &[Prior { mean: 0.0, sigma: 1e3 }; 3], &[0, 1], 1e-6, |points| {
            let parts = |p: &Vec<f64>| {
                sample.iter().map(|value| p[1] + (value - p[0]).powi(2) / p[1].exp()).collect()
            };
            points.iter().map(parts).collect()
        });
        assert!((point[0] - 3.0).abs() < 0.02 && (point[1].exp() - 8.5).abs() < 0.1, "{point:?}");
        assert_eq!(point[2], 7.0);
    }
}
