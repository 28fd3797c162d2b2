//! The steady rate in a zone's rises from survey to survey.
//!
//! A rise has the errors of its two surveys, which the next takes back, and what storms and seasons add, which stays.
//! A low one may hide a dredging. A few surveys cannot tell how large either error is, nor be sure of every dredging,
//! so the rate is averaged over all these cases by their posterior chance: Bayesian model averaging.

use std::f64::consts::TAU;

use shoalwatch_core::stats::chi_square_tail;

use crate::stats::{ALPHA_95, Estimate, median};

/// The surveys' error may be e to this power times the usual, as one standard deviation.
const DOUBT: f64 = 0.6;
/// What stays of an interval, as a share of the usual rise, each with its prior chance.
const UNSTEADY: [(f64, f64); 6] =
    [(0.0, 0.4), (0.1, 0.15), (0.2, 0.2), (0.4, 0.15), (0.8, 0.07), (1.6, 0.03)];
/// So many of the lowest rises may be dredgings that were not plain.
const SUSPECTS: usize = 6;
/// A dredging takes on average so many usual rises away, and so many metres more.
const TAKEN: [f64; 2] = [3.0, 0.1];
/// Bed that a pair of surveys lacks may have risen by this share more or less than the rest.
const UNEVEN: f64 = 0.5;
/// Cases with less of the chance change no figure.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    /// The numbers of its surveys.
    pub(super) pair: [usize; 2],
    pub(super) years: f64,
    /// The mean, in metres.
    pub(super) rise: f64,
    /// The share of the zone that it lacks.
    pub(super) unseen: f64,
    /// The chance that it holds a dredging.
    pub(super) dredged: f64,
}

/// A regression through the intervals.
pub(super) struct Line {
    pub(super) rate: f64,
    pub(super) variance: f64,
    /// The weighted sum of the residuals' squares.
    pub(super) squares: f64,
    /// The logarithm of the restricted likelihood.
    likelihood: f64,
}

struct Case {
    chance: f64,
    line: Line,
    /// The variance of a survey.
    error: f64,
    /// A bit for each suspect that was dredged.
    dredged: usize,
}

/// Metres a year between dredgings, and the error of a survey, for which `usual` is expected. Turns each step's chance
/// of a dredging from the prior into the posterior.
pub(super) fn fit(steps: &mut [Step], usual: f64) -> Option<(Estimate, f64)> {
    let mut open = Vec::from_iter((0..steps.len()).filter(|&at| steps[at].dredged < 1.0));
    let rise = median(open.iter().map(|&at| steps[at].rise.abs()))?;
    let (years, taken) = (median(open.iter().map(|&at| steps[at].years))?, TAKEN[0] * rise + TAKEN[1]);
    open.sort_by(|&a, &b| (steps[a].rise / steps[a].years).total_cmp(&(steps[b].rise / steps[b].years)));
    let (suspects, mut cases) = (&open[..SUSPECTS.min(open.len() - 1)], Vec::new());
    for dredged in 0..1 << suspects.len() {
        let is_dredged =
            |at: usize| suspects.iter().enumerate().any(|(bit, &it)| it == at && dredged >> bit & 1 == 1);
        let kept = Vec::from_iter(
            (0..steps.len()).filter(|&at| steps[at].dredged < 1.0 && !is_dredged(at)).map(|at| steps[at]),
        );
        for (deviate, (share, chance)) in
            (-6..=8).flat_map(|step| UNSTEADY.map(|it| (f64::from(step) / 2.0, it)))
        {
            let errors = [(usual * (DOUBT * deviate).exp()).powi(2), (share * rise).powi(2) / years];
            let line = regress(&kept, errors);
            let dug = suspects.iter().filter(|&&at| is_dredged(at)).map(|&at| {
                let Step { years, rise, dredged, .. } = steps[at];
                let (short, sigma) = (line.rate * years - rise, (2.0 * errors[0]).sqrt());
                // A gamma distribution of shape 2, as no dredge comes for nothing, blurred by the surveys' errors.
                let seen = short * beyond(-short / sigma)
                    + sigma * (-(short / sigma).powi(2) / 2.0).exp() / TAU.sqrt();
                (dredged / (1.0 - dredged) * 4.0 * seen.max(0.0) / (taken * taken)).ln() - 2.0 * seen / taken
            });
            let chance = line.likelihood + chance.ln() - deviate * deviate / 2.0 + dug.sum::<f64>();
            cases.push(Case { chance, line, error: errors[0], dredged });
        }
    }
    let best = cases.iter().map(|case| case.chance).fold(f64::MIN, f64::max);
    let total: f64 = cases.iter().map(|case| (case.chance - best).exp()).sum();
    cases.iter_mut().for_each(|case| case.chance = (case.chance - best).exp() / total);
    cases.retain(|case| case.chance > NEGLIGIBLE);
    for (bit, &at) in open.iter().enumerate() {
        steps[at].dredged =
            cases.iter().filter(|it| bit < SUSPECTS && it.dredged >> bit & 1 == 1).map(|it| it.chance).sum();
    }
    let rate = mixed(&Vec::from_iter(cases.iter().map(|it| [it.chance, it.line.rate, it.line.variance])));
    Some((rate, cases.iter().map(|it| it.chance * it.error).sum::<f64>().sqrt()))
}

/// Least squares, with the variance of a `survey` and the `yearly` one. The covariance is tridiagonal.
pub(super) fn regress(steps: &[Step], [survey, yearly]: [f64; 2]) -> Line {
    let (mut sums, mut determinant) = ([0.0; 3], 0.0);
    // The step before: its later survey, its pivot, and its years and rise less what the earlier ones explain.
    let mut before = (usize::MAX, 1.0, 0.0, 0.0);
    for step in steps {
        let link = if before.0 == step.pair[0] { -survey / before.1 } else { 0.0 };
        let own = 2.0 * survey + yearly * step.years + (UNEVEN * step.unseen * step.rise).powi(2);
        let (pivot, years, rise) =
            (own + link * survey, step.years - link * before.2, step.rise - link * before.3);
        sums =
            [sums[0] + years * years / pivot, sums[1] + years * rise / pivot, sums[2] + rise * rise / pivot];
        (determinant, before) = (determinant + (TAU * pivot).ln(), (step.pair[1], pivot, years, rise));
    }
    let rate = sums[1] / sums[0];
    let squares = sums[2] - rate * sums[1];
    Line { rate, variance: 1.0 / sums[0], squares, likelihood: -(determinant + sums[0].ln() + squares) / 2.0 }
}

/// The chance of a normal deviate above `z`.
fn beyond(z: f64) -> f64 {
    let tail = chi_square_tail(z * z, 1) / 2.0;
    if z > 0.0 { tail } else { 1.0 - tail }
}

/// Of normal distributions, each a chance, a mean and a variance.
fn mixed(parts: &[[f64; 3]]) -> Estimate {
    let value: f64 = parts.iter().map(|[chance, mean, _]| chance * mean).sum();
    let outside = |half: f64| -> f64 {
        let part = |&[chance, mean, variance]: &[f64; 3]| {
            chance
                * [1.0, -1.0]
                    .map(|side| beyond((half + side * (value - mean)) / variance.sqrt()))
                    .iter()
                    .sum::<f64>()
        };
        parts.iter().map(part).sum()
    };
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if outside(middle) > ALPHA_95 { [middle, high] } else { [low, middle] }
    };
    // Chebyshev's bound.
    let variance: f64 =
        parts.iter().map(|[chance, mean, variance]| chance * (variance + (mean - value).powi(2))).sum();
    Estimate { value, u95: (0..16).fold([0.0, (variance / ALPHA_95).sqrt()], halve)[1] }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(rises: &[f64]) -> Vec<Step> {
        let step = |(at, &rise)| Step { pair: [at, at + 1], years: 1.0, rise, unseen: 0.0, dredged: 0.05 };
        rises.iter().enumerate().map(step).collect()
    }

    #[test]
    fn with_only_the_surveys_errors_it_is_the_regression_of_the_levels() {
        // Levels 0, 1, 1, 3 in years 0 to 3: a slope of 4.5 / 5, with a variance of 1 / 5.
        let line = regress(&steps(&[1.0, 0.0, 2.0]), [1.0, 0.0]);
        assert!((line.rate - 0.9).abs() < 1e-12 && (line.variance - 0.2).abs() < 1e-12);
        assert!((mixed(&[[1.0, 3.0, 4.0]]).u95 - 3.92).abs() < 1e-3);
    }

    #[test]
    fn two_shallow_dredgings_show_against_the_rate() {
        let mut steps = steps(&[0.11, 0.09, -0.05, 0.1, 0.1, -0.12, 0.11, 0.09]);
        let (rate, _) = fit(&mut steps, 0.015).unwrap();
        assert_eq!(Vec::from_iter((0..8).filter(|&at| steps[at].dredged > 0.5)), [2, 5]);
        assert!((rate.value - 0.1).abs() < 0.01 && rate.u95 < 0.04, "{rate:?}");
    }
}
