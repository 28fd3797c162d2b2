//! Summaries that a minority of wild values cannot spoil. Values that are not finite are left out.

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
    const KEPT_VARIANCE: f64 = 0.9733;
    let mut centre = median(values.iter().copied())?;
    let mut variance = (1.4826 * median(values.iter().map(|value| (value - centre).abs()))?).powi(2);
    if variance == 0.0 {
        // Rounded depths: most differences are nil, and the rest are the noise.
        variance = mean(values.iter().map(|value| (value - centre).abs()))?.powi(2) * 4.0;
    }
    for _ in 0..3 {
        let kept = || values.iter().copied().filter(move |value| (value - centre).powi(2) <= 9.0 * variance);
        let (middle, count) = (mean(kept())?, kept().count() as f64);
        (centre, variance) = (
            middle,
            kept().map(|value| (value - middle).powi(2)).sum::<f64>()
                / (count - 1.0).max(1.0)
                / KEPT_VARIANCE,
        );
    }
    Some((centre, variance))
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
    fn quantiles_are_the_nearest_ranks() {
        let values = (0..=100_u8).rev().map(f32::from).chain([f32::NAN]);
        assert_eq!(quantiles(values, [0.0, 0.024, 0.976, 1.0]), Some([0.0, 2.0, 98.0, 100.0]));
        assert_eq!((quantile([7.0], 0.9), quantile([f64::NAN], 0.5)), (Some(7.0), None));
    }
}
