//! What the errors that neighbours share, as LSVCE measured them, do to the parameters of a line.

use shoalwatch_core::deformation::Shape;

use crate::stats::mean;
use crate::survey::Correlated;

pub(super) struct Shared {
    errors: Correlated,
    cell: f64,
    /// At each whole number of cells, as far as it has been needed.
    by_lag: Vec<[f64; 2]>,
}

impl Shared {
    pub(super) fn new(errors: &Correlated, cell: f64) -> Self {
        Self { errors: errors.clone(), cell, by_lag: Vec::new() }
    }

    pub(super) fn of_node(&self) -> f64 {
        self.errors.variance()
    }

    /// The variance of level, slope, amplitude and shift, from nodes at these distances along a line, in order. The
    /// new tracks may run along the line or across it, so each is the larger of the two.
    pub(super) fn of_line(&mut self, places: &[f64], shape: Option<Shape>) -> [f64; 4] {
        let lag =
            |one: usize, other: usize| ((places[one] - places[other]).abs() / self.cell).round() as usize;
        for lag in self.by_lag.len()..=lag(0, places.len() - 1) {
            self.by_lag.push(self.errors.at(lag as f64 * self.cell));
        }
        let bases = Vec::from_iter(places.iter().map(|&along| {
            let (value, slope) = shape.and_then(|shape| shape.at(along)).unwrap_or_default();
            [1.0, along, value, slope]
        }));
        std::array::from_fn(|p| {
            let middle = mean(bases.iter().map(|basis| basis[p])).filter(|_| p > 0).unwrap_or(0.0);
            let weights = Vec::from_iter(bases.iter().map(|basis| basis[p] - middle));
            let mut sums = [0.0; 2];
            for (one, other) in
                (0..places.len()).flat_map(|one| (0..places.len()).map(move |other| (one, other)))
            {
                (0..2).for_each(|axis| {
                    sums[axis] += weights[one] * weights[other] * self.by_lag[lag(one, other)][axis]
                });
            }
            (sums[0].max(sums[1]) / weights.iter().map(|weight| weight * weight).sum::<f64>().powi(2))
                .max(0.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stripe_may_lie_along_the_line_and_short_errors_average_out() {
        let places = Vec::from_iter((0..100).map(|node| 10.0 * f64::from(node)));
        let of = |ranges| Shared::new(&Correlated(vec![(0.04, ranges)]), 10.0).of_line(&places, None);
        let (stripe, short) = (of([1e6, 1.0]), of([1.0, 1.0]));
        // Across the stripes each node errs alone, and a regression's slope has the variance 12 σ² / (n L²).
        let slope = 12.0 * 0.04 / (100.0 * 1e6);
        assert!((stripe[0] - 0.04).abs() < 1e-6 && (stripe[1] / slope - 1.0).abs() < 0.01, "{stripe:?}");
        assert!((short[0] - 0.0004).abs() < 1e-9 && short[2..] == [0.0; 2], "{short:?}");
    }
}
