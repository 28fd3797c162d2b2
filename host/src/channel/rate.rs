//! The steady rate in a zone's rises from survey to survey.
//!
//! A rise has the errors of its two surveys, which the next takes back, and what storms and seasons add, which stays.
//! A few surveys cannot tell how large either is, so the rate is averaged over both sizes by their posterior chance.

use shoalwatch_core::stats::chi_square_tail;

use crate::stats::{ALPHA_95, Estimate, median};

/// The surveys' error may be e to this power times the usual, as one standard deviation.
const DOUBT: f64 = 0.7;
/// What stays of an interval, as a share of the usual rise, each with its prior chance.
const UNSTEADY: [(f64, f64); 6] =
    [(0.0, 0.5), (0.1, 0.15), (0.2, 0.15), (0.4, 0.1), (0.8, 0.07), (1.6, 0.03)];
/// A deepening is a dredging if it lies so many half-widths under what the other intervals give.
const FAR_UNDER: f64 = 2.0;
/// Bed that a pair of surveys lacks may have risen by this share more or less than the rest.
const UNEVEN: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    /// The numbers of its surveys.
    pub(super) pair: [usize; 2],
    pub(super) years: f64,
    /// The mean, in metres.
    pub(super) rise: f64,
    /// The share of the zone that it lacks.
    pub(super) unseen: f64,
    pub(super) is_dredged: bool,
}

/// The rate under one size of each error.
struct Case {
    chance: f64,
    rate: f64,
    variance: f64,
    /// Of a survey, and of a year.
    errors: [f64; 2],
}

/// Metres a year between dredgings, and the error of a survey, for which `usual` is expected. Marks the dredgings that
/// only show against that rate.
pub(super) fn fit(steps: &mut [Step], usual: f64) -> Option<(Estimate, f64)> {
    let mut deepenings =
        Vec::from_iter((0..steps.len()).filter(|&at| steps[at].rise < 0.0 && !steps[at].is_dredged));
    deepenings.sort_by(|&a, &b| steps[a].rise.total_cmp(&steps[b].rise));
    for at in deepenings {
        steps[at].is_dredged = true;
        let (others, Step { years, rise, .. }) = (cases(steps, usual), steps[at]);
        let spread = |it: &Case| it.variance * years * years + 2.0 * it.errors[0] + it.errors[1] * years;
        let expected = mixed(others.iter().map(|it| [it.chance, it.rate * years, spread(it)]));
        steps[at].is_dredged =
            expected.is_some_and(|it| it.value > 0.0 && rise < it.value - FAR_UNDER * it.u95);
    }
    let cases = cases(steps, usual);
    let rate = mixed(cases.iter().map(|it| [it.chance, it.rate, it.variance]))?;
    Some((rate, cases.iter().map(|it| it.chance * it.errors[0]).sum::<f64>().sqrt()))
}

fn cases(steps: &[Step], usual: f64) -> Vec<Case> {
    let steps = Vec::from_iter(steps.iter().filter(|step| !step.is_dredged));
    let Some((rise, years)) =
        median(steps.iter().map(|it| it.rise.abs())).zip(median(steps.iter().map(|it| it.years)))
    else {
        return Vec::new();
    };
    let mut cases = Vec::new();
    for deviate in (-8..=10).map(|step| f64::from(step) / 2.0) {
        for (share, chance) in UNSTEADY {
            let errors = [(usual * (DOUBT * deviate).exp()).powi(2), (share * rise).powi(2) / years];
            let mut case = solve(&steps, errors);
            case.chance += chance.ln() - deviate * deviate / 2.0;
            cases.push(case);
        }
    }
    let best = cases.iter().map(|case| case.chance).fold(f64::MIN, f64::max);
    let total: f64 = cases.iter().map(|case| (case.chance - best).exp()).sum();
    cases.iter_mut().for_each(|case| case.chance = (case.chance - best).exp() / total);
    cases
}

/// Least squares, with the logarithm of the restricted likelihood as its chance. The covariance is tridiagonal.
fn solve(steps: &[&Step], errors @ [survey, yearly]: [f64; 2]) -> Case {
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
        (determinant, before) = (determinant + pivot.ln(), (step.pair[1], pivot, years, rise));
    }
    let rate = sums[1] / sums[0];
    Case {
        chance: -(determinant + sums[0].ln() + sums[2] - rate * sums[1]) / 2.0,
        rate,
        variance: 1.0 / sums[0],
        errors,
    }
}

/// Of normal distributions, each a chance, a mean and a variance.
fn mixed(parts: impl Iterator<Item = [f64; 3]> + Clone) -> Option<Estimate> {
    let widest = parts.clone().map(|[_, _, variance]| variance).reduce(f64::max)?;
    let value: f64 = parts.clone().map(|[chance, mean, _]| chance * mean).sum();
    let beyond = |z: f64| 0.5 - z.signum() * (1.0 - chi_square_tail(z * z, 1)) / 2.0;
    let outside = |half: f64| -> f64 {
        let part = |[chance, mean, variance]: [f64; 3]| {
            chance
                * [1.0, -1.0]
                    .map(|side| beyond((half + side * (value - mean)) / variance.sqrt()))
                    .iter()
                    .sum::<f64>()
        };
        parts.clone().map(part).sum()
    };
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if outside(middle) > ALPHA_95 { [middle, high] } else { [low, middle] }
    };
    Some(Estimate { value, u95: (0..24).fold([0.0, 4.0 * widest.sqrt() + value.abs()], halve)[1] })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(rises: &[f64]) -> Vec<Step> {
        let step =
            |(at, &rise)| Step { pair: [at, at + 1], years: 1.0, rise, unseen: 0.0, is_dredged: false };
        rises.iter().enumerate().map(step).collect()
    }

    #[test]
    fn with_only_the_surveys_errors_it_is_the_regression_of_the_levels() {
        // Levels 0, 1, 1, 3 in years 0 to 3: a slope of 4.5 / 5, with a variance of 1 / 5.
        let steps = steps(&[1.0, 0.0, 2.0]);
        let case = solve(&Vec::from_iter(&steps), [1.0, 0.0]);
        assert!((case.rate - 0.9).abs() < 1e-12 && (case.variance - 0.2).abs() < 1e-12);
        assert!((mixed([[1.0, 3.0, 4.0]].into_iter()).unwrap().u95 - 3.92).abs() < 1e-3);
    }

    #[test]
    fn a_shallow_dredging_shows_against_the_rate() {
        let mut steps = steps(&[0.11, 0.09, 0.1, -0.12, 0.1, 0.11, 0.09]);
        let (rate, _) = fit(&mut steps, 0.015).unwrap();
        assert_eq!(
            Vec::from_iter(steps.iter().map(|step| step.is_dredged)).iter().position(|&it| it),
            Some(3)
        );
        assert!((rate.value - 0.1).abs() < 0.005 && rate.u95 < 0.02, "{rate:?}");
    }
}
