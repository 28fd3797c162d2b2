//! Stable ground is the sharpest mode of the differences, not their middle.

use crate::stats::{SAMPLE, spread};

/// A peak of less than this share of the highest is no ground to stand on.
const LEAST_HEIGHT: f64 = 0.2;
/// Points to a bandwidth at which the density is taken.
const FINENESS: f64 = 4.0;
/// A Gaussian kernel is nil beyond so many bandwidths.
const REACH: f64 = 3.5;

/// The mode of a kernel density estimate that is likeliest to be a survey's error. That error is `expected`, give or
/// take `sigma`, with the tails of Student's t for two degrees of freedom.
pub(super) fn likeliest(values: &[f64], bandwidth: f64, expected: f64, sigma: f64) -> Option<f64> {
    let mut values: Vec<f64> = spread(values, SAMPLE).copied().filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    let step = bandwidth / FINENESS;
    let mut places: Vec<f64> = values.iter().map(|value| (value / step).round() * step).collect();
    places.dedup();
    let density = |place: f64| {
        let [from, to] =
            [-REACH, REACH].map(|side| values.partition_point(|&value| value < place + side * bandwidth));
        values[from..to].iter().map(|value| (-0.5 * ((value - place) / bandwidth).powi(2)).exp()).sum::<f64>()
    };
    let heights: Vec<f64> = places.iter().map(|&place| density(place)).collect();
    let highest = heights.iter().copied().fold(0.0, f64::max);
    let is_peak = |&at: &usize| {
        let around = &heights[at.saturating_sub(1)..heights.len().min(at + 2)];
        heights[at] >= LEAST_HEIGHT * highest && around.iter().all(|&height| height <= heights[at])
    };
    let odds = |at: usize| heights[at] * (1.0 + ((places[at] - expected) / sigma).powi(2) / 2.0).powf(-1.5);
    (0..places.len()).filter(is_peak).max_by(|&a, &b| odds(a).total_cmp(&odds(b))).map(|at| places[at])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sharp_third_outweighs_a_spread_majority_and_of_equals_the_smaller_error_wins() {
        let even = |from: f64, to: f64, count: u32| {
            (0..count).map(move |at| from + (to - from) * f64::from(at) / f64::from(count))
        };
        let bar: Vec<f64> = even(0.13, 0.17, 300).chain(even(-0.9, 0.0, 600)).collect();
        assert!((likeliest(&bar, 0.05, 0.0, 0.1).unwrap() - 0.15).abs() < 0.02);
        let dredged: Vec<f64> = even(0.02, 0.06, 300).chain(even(0.52, 0.56, 600)).collect();
        assert!((likeliest(&dredged, 0.05, 0.0, 0.1).unwrap() - 0.04).abs() < 0.02);
        assert!((likeliest(&dredged[290..], 0.05, 0.0, 0.1).unwrap() - 0.54).abs() < 0.02);
    }
}
