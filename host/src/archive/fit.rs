//! The S-44 form of the archive's error, √(a² + (b·depth)²) (Calder, eq. 1).
//!
//! Maximum likelihood on the single differences, each with the reference's variance added to its own.

use nalgebra::{Matrix2, Vector2};

use super::pair::Pair;
use crate::stats::bulk;
use crate::survey::Z95;

/// A difference of more standard deviations is a blunder, or a change of the bed.
const CUT: f64 = 3.5;
/// What that cut leaves of a normal variance.
const KEPT_VARIANCE: f64 = 0.9939;
/// In m²: keeps the weights finite where two surveys are the same.
const LEAST_VARIANCE: f64 = 1e-8;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    /// The mean difference. It is not weighted: a bias that grows with depth would then set the weights swinging.
    pub(crate) centre: f64,
    pub(crate) a: f64,
    pub(crate) b: f64,
    /// The half-widths of the 95 % intervals of `a` and `b`; `None` if the depths cannot tell them apart.
    pub(crate) u95: Option<[f64; 2]>,
}

impl Fit {
    pub(super) fn new(pairs: &[Pair]) -> Self {
        let free = Self::iterate(pairs, true);
        if free.u95.is_some() { free } else { Self::iterate(pairs, false) }
    }

    /// Of an archive sounding, at 95 %.
    pub(crate) fn error(&self, depth: f64) -> f64 {
        self.a.hypot(self.b * depth)
    }

    /// Of a pair's difference.
    pub(crate) fn variance(&self, pair: &Pair) -> f64 {
        ((self.error(pair.reference) / Z95).powi(2) + pair.variance).max(LEAST_VARIANCE)
    }

    pub(crate) fn is_outlier(&self, pair: &Pair) -> bool {
        (pair.difference() - self.centre).powi(2) > CUT * CUT * self.variance(pair)
    }

    fn iterate(pairs: &[Pair], with_depth: bool) -> Self {
        let differences: Vec<f64> = pairs.iter().map(Pair::difference).collect();
        let (centre, variance) = bulk(&differences).unwrap_or_default();
        let start = Self { centre, a: Z95 * variance.sqrt(), b: 0.0, u95: None };
        (0..40).fold(start, |fit, _| fit.step(pairs, with_depth))
    }

    /// One step of Fisher scoring, in which a² and b² are linear.
    fn step(self, pairs: &[Pair], with_depth: bool) -> Self {
        let (mut normal, mut right) = (Matrix2::zeros(), Vector2::zeros());
        let (mut count, mut sum) = (0.0, 0.0);
        for pair in pairs.iter().filter(|pair| !self.is_outlier(pair)) {
            let weight = 1.0 / self.variance(pair);
            let own = (pair.difference() - self.centre).powi(2) / KEPT_VARIANCE - pair.variance;
            let basis = Vector2::new(1.0, pair.reference.powi(2)) / (Z95 * Z95);
            normal += basis * basis.transpose() * (weight * weight / 2.0);
            right += basis * (own * weight * weight / 2.0);
            count += 1.0;
            sum += pair.difference();
        }
        if count == 0.0 {
            return self;
        }
        let alone = |term: usize| (right[term] / normal[(term, term)]).max(0.0);
        let covariance = normal.try_inverse().filter(|inverse| with_depth && inverse[(0, 0)] > 0.0);
        let squares = match covariance.map(|covariance| covariance * right) {
            Some(both) if both[0] >= 0.0 && both[1] >= 0.0 => [both[0], both[1]],
            Some(both) if both[1] > 0.0 => [0.0, alone(1)],
            _ => [alone(0), 0.0],
        };
        let margins = covariance.map(|covariance| [0, 1].map(|term| Z95 * covariance[(term, term)].sqrt()));
        let u95 = margins
            .filter(|margins| squares[0] > margins[0] || squares[1] > margins[1])
            .map(|margins| [0, 1].map(|term| (squares[term] + margins[term]).sqrt() - squares[term].sqrt()));
        Self { centre: sum / count, a: squares[0].sqrt(), b: squares[1].sqrt(), u95 }
    }
}
