//! Summaries that a minority of wild values cannot spoil. Values that are not finite are left out.

use shoalwatch_core::stats::student_critical;

use super::estimate::ALPHA_95;

use super::evidence::BEYOND_NOISE;

/// For a normal distribution: 1 / Φ⁻¹(3/4).
const MAD_TO_SIGMA: f64 = 1.4826;
/// So many values give a standard deviation to about one per cent.
pub(crate) const SAMPLE: usize = 4000;

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values
        .into_iter()
        .filter(|value| value.is_finite())
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Of an even number, the mean of the middle two.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    let count = values.len();
    let (below, &mut upper, _) =
        (count > 0).then(|| values.select_nth_unstable_by(count / 2, f64::total_cmp))?;
    Some(if count % 2 == 1 { upper } else { (upper + below.iter().copied().fold(f64::MIN, f64::max)) / 2.0 })
}

/// The value at `share` (0 to 1) of the way through the sorted values. It is always one of them.
pub(crate) fn quantile<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>, share: f64) -> Option<f64> {
    quantiles(values, [share]).map(|[value]| value)
}

/// The [`quantile`] at each of `shares`.
pub(crate) fn quantiles<T: Copy + Into<f64>, const N: usize>(
    values: impl IntoIterator<Item = T>,
    shares: [f64; N],
) -> Option<[f64; N]> {
    let mut values: Vec<T> = values.into_iter().filter(|&value| value.into().is_finite()).collect();
    let last = values.len().checked_sub(1)?;
    Some(shares.map(|share| {
        let rank = ((share * last as f64).round() as usize).min(last);
        (*values.select_nth_unstable_by(rank, |&a, &b| a.into().total_cmp(&b.into())).1).into()
    }))
}

/// The centre and variance of the bulk of the values: those within three sigma, corrected for that cut.
pub(crate) fn bulk(values: &[f64]) -> Option<(f64, f64)> {
    /// Of a normal distribution that is cut at three sigma.
    const KEPT_VARIANCE: f64 = 0.9733;
    let mut centre = median(values.iter().copied())?;
    let mut variance = (MAD_TO_SIGMA * median(values.iter().map(|value| (value - centre).abs()))?).powi(2);
    if variance == 0.0 {
        // Rounded depths: most differences are nil, and the rest are the noise.
        variance = mean(values.iter().map(|value| (value - centre).abs()))?.powi(2) * 4.0;
    }
    for _ in 0..3 {
        let kept = || {
            values
                .iter()
                .copied()
                .filter(move |value| (value - centre).powi(2) <= BEYOND_NOISE * BEYOND_NOISE * variance)
        };
        let (middle, count) = (mean(kept())?, kept().count() as f64);
        let squares: f64 = kept().map(|value| (value - middle).powi(2)).sum();
        (centre, variance) = (middle, squares / (count - 1.0).max(1.0) / KEPT_VARIANCE);
    }
    Some((centre, variance))
}

/// The 95 % margin of an estimate whose error is the sum of `parts`: residuals from a row of places, two or more.
///
/// Neighbours count together for as far as they agree.
pub(crate) fn margin_of_sum(parts: &[f64]) -> Option<f64> {
    let most = u32::try_from(parts.len()).ok()?.checked_sub(1)?;
    let product = |lag: usize| parts.iter().zip(parts.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    let shared: f64 = (1..parts.len() / 4).map(product).take_while(|&product| product > 0.0).sum();
    let variance = product(0) + 2.0 * shared;
    let freedom = (((parts.len() as f64 * product(0) / variance) as u32).max(4) - 1).min(most);
    Some(student_critical(ALPHA_95, freedom).ok()? * (variance * (1.0 + 1.0 / f64::from(freedom))).sqrt())
}

/// Up to `most` of the items, evenly spread.
pub(crate) fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    let count = most.min(items.len());
    (0..count).map(move |index| &items[(2 * index + 1) * items.len() / (2 * count)])
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Normal};

    use super::*;

    #[test]
    fn a_fifth_of_wild_values_changes_nothing() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let normal = Normal::new(3.0, 0.5).unwrap();
        let values: Vec<f64> =
            (0..20_000).map(|i| normal.sample(&mut random) + if i % 5 == 0 { 10.0 } else { 0.0 }).collect();
        let (centre, variance) = bulk(&values).unwrap();
        assert!((centre - 3.0).abs() < 0.02 && (variance - 0.25).abs() < 0.01, "{centre} {variance}");
        assert_eq!((median([4.0, f64::NAN, 1.0, 2.0, 9.0]), median([])), (Some(3.0), None));
    }

    #[test]
    fn the_margin_of_a_mean_holds_it_though_neighbours_agree() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let held = (0..1000).filter(|_| {
            let draws: Vec<f64> = Normal::new(0.0, 1.0).unwrap().sample_iter(&mut random).take(72).collect();
            let values: Vec<f64> = draws.windows(3).map(|three| three.iter().sum()).collect();
            let centre = mean(values.iter().copied()).unwrap();
            let parts: Vec<f64> = values.iter().map(|value| (value - centre) / 70.0).collect();
            centre.abs() <= margin_of_sum(&parts).unwrap()
        });
        // Taken as independent, they would hold it three times in four.
        assert!((920..=980).contains(&held.count()));
        assert_eq!(margin_of_sum(&[1.0]), None);
    }

    #[test]
    fn quantiles_are_the_nearest_ranks() {
        let values = (0..=100_u8).rev().map(f32::from).chain([f32::NAN]);
        assert_eq!(quantiles(values, [0.0, 0.024, 0.976, 1.0]), Some([0.0, 2.0, 98.0, 100.0]));
        assert_eq!((quantile([7.0], 0.9), quantile([f64::NAN], 0.5)), (Some(7.0), None));
    }
}
