//! One survey, reduced to all that the temporal test needs of it.

use nalgebra::{SMatrix, SVector};
use serde::{Deserialize, Serialize};

use super::inverse::invert;
use super::{Estimate, Parameters};
use crate::Error;

/// The depth of one survey at one node of a grid line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Node {
    /// From the line's centre.
    pub along: f64,
    /// The depth.
    pub depth: f64,
    /// Its variance.
    pub variance: f64,
}

/// The normal equations of one survey's `U` spatial parameters, and its weighted sum of squares.
///
/// One with nothing added is a missing survey.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "Packed", try_from = "Packed")]
pub struct Reduced<const U: usize> {
    pub(super) time: f64,
    pub(super) normal: SMatrix<f64, U, U>,
    pub(super) right: SVector<f64, U>,
    pub(super) squares: f64,
    pub(super) count: u32,
    pub(super) after_dredging: bool,
}

impl Reduced<1> {
    /// A node's depth at `time`. It is missing if the depth is NaN.
    pub fn node(time: f64, depth: f64, variance: f64) -> Self {
        let mut reduced = Self::new(time);
        reduced.add([1.0], depth, variance);
        reduced
    }
}

impl<const U: usize> Reduced<U> {
    /// A survey at `time`, without depths yet.
    pub fn new(time: f64) -> Self {
        Self {
            time,
            normal: SMatrix::zeros(),
            right: SVector::zeros(),
            squares: 0.0,
            count: 0,
            after_dredging: false,
        }
    }

    /// The survey's time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// How many depths it holds.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// Says that the bed is known to have been worked since the survey before, so a step needs less proof.
    pub fn after_dredging(self, after_dredging: bool) -> Self {
        Self { after_dredging, ..self }
    }

    /// Adds an independent depth. One that is not finite, or has no positive variance, is missing.
    #[inline]
    pub fn add(&mut self, basis: [f64; U], depth: f64, variance: f64) {
        let weight = 1.0 / variance;
        if !(weight > 0.0 && (weight * depth + basis.iter().sum::<f64>()).is_finite()) {
            return;
        }
        let basis = SVector::<f64, U>::from(basis);
        let weighted = basis * weight;
        self.normal += weighted * basis.transpose();
        self.right += weighted * depth;
        self.squares += weight * depth * depth;
        self.count = self.count.saturating_add(1);
    }

    /// Adds an independent part of the same survey.
    pub fn merge(&mut self, other: &Self) {
        self.normal += other.normal;
        self.right += other.right;
        self.squares += other.squares;
        self.count = self.count.saturating_add(other.count);
    }

    /// Multiplies the variances of all depths by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.normal /= factor;
        self.right /= factor;
        self.squares /= factor;
    }

    /// Allows for an error that all depths share through one parameter, as the water level's through the level.
    ///
    /// # Panics
    /// If `parameter` is not below `U`.
    pub fn widen(&mut self, parameter: usize, variance: f64) {
        let pivot = self.normal[(parameter, parameter)] + 1.0 / variance;
        if !(variance > 0.0 && pivot > 0.0) {
            return;
        }
        let (column, right) = (self.normal.column(parameter).into_owned(), self.right[parameter]);
        self.normal -= column * (column.transpose() / pivot);
        self.right -= column * (right / pivot);
        self.squares -= right * right / pivot;
    }

    /// Adds `amount` of one basis function to every depth.
    ///
    /// # Panics
    /// If `parameter` is not below `U`.
    pub fn shift(&mut self, parameter: usize, amount: f64) {
        self.squares += amount * (2.0 * self.right[parameter] + amount * self.normal[(parameter, parameter)]);
        self.right += self.normal.column(parameter) * amount;
    }

    /// This survey's own estimate of `parameters`, and the weighted sum of squares that is left.
    ///
    /// # Errors
    /// [`Error::TooLittleData`] if its depths do not determine them.
    pub fn solve(&self, parameters: Parameters) -> Result<(Estimate<U>, f64), Error> {
        if parameters.iter().any(|p| p >= U) {
            return Err(Error::OutOfRange);
        }
        let mut estimate = Estimate::ZERO;
        for p in parameters.iter() {
            for q in parameters.iter() {
                estimate.covariance[p][q] = self.normal[(p, q)];
            }
        }
        if !invert(
            &mut estimate.covariance,
            parameters.iter(),
            &core::array::from_fn(|p| self.normal[(p, p)]),
        ) {
            return Err(Error::TooLittleData);
        }
        let mean = SMatrix::<f64, U, U>::from(estimate.covariance) * self.right;
        estimate.mean = mean.into();
        Ok((estimate, (self.squares - mean.dot(&self.right)).max(0.0)))
    }

    /// What the survey still says once `parameters` may take any value in it.
    pub(super) fn freed(&self, parameters: Parameters) -> Self {
        let mut rest = *self;
        for p in parameters.iter() {
            if rest.normal[(p, p)] > 1e-9 * self.normal[(p, p)] {
                rest.widen(p, f64::INFINITY);
                rest.count = rest.count.saturating_sub(1);
            }
            rest.normal.fill_row(p, 0.0);
            rest.normal.fill_column(p, 0.0);
            rest.right[p] = 0.0;
        }
        rest
    }
}

/// The stored form: the lower triangle by rows, each followed by its right-hand side, then the squares.
#[derive(Serialize, Deserialize)]
struct Packed {
    time: f64,
    count: u32,
    after_dredging: bool,
    /// Room for six parameters.
    values: heapless::Vec<f64, 28>,
}

impl<const U: usize> From<Reduced<U>> for Packed {
    fn from(reduced: Reduced<U>) -> Self {
        const { assert!(U <= 6) };
        let Reduced { time, normal, right, squares, count, after_dredging } = reduced;
        let rows = (0..U).flat_map(|p| (0..=p).map(move |q| normal[(p, q)]).chain([right[p]]));
        Self { time, count, after_dredging, values: rows.chain([squares]).collect() }
    }
}

impl<const U: usize> TryFrom<Packed> for Reduced<U> {
    type Error = Error;

    fn try_from(Packed { time, count, after_dredging, values }: Packed) -> Result<Self, Error> {
        let mut values = values.iter().copied();
        let mut next = || values.next().ok_or(Error::OutOfRange);
        let mut reduced = Self { count, after_dredging, ..Self::new(time) };
        for p in 0..U {
            for q in 0..=p {
                reduced.normal[(p, q)] = next()?;
                reduced.normal[(q, p)] = reduced.normal[(p, q)];
            }
            reduced.right[p] = next()?;
        }
        reduced.squares = next()?;
        next().is_err().then_some(reduced).ok_or(Error::OutOfRange)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_error_does_not_average_out() {
        let mut survey = Reduced::<1>::new(0.0);
        (0..100).for_each(|_| survey.add([1.0], 20.0, 0.04));
        survey.widen(0, 0.01);
        survey.shift(0, 0.5);
        let (level, misfit) = survey.solve(Parameters::LEVEL).unwrap();
        assert!((level.covariance[0][0] - (0.04 / 100.0 + 0.01)).abs() < 1e-12);
        assert!((level.mean[0] - 20.5).abs() < 1e-9 && misfit < 1e-6);
    }

    #[test]
    fn unusable_depths_are_missing() {
        for (depth, variance) in
            [(f64::NAN, 1.0), (1.0, 0.0), (1.0, f64::NAN), (1.0, -1.0), (f64::INFINITY, 1.0)]
        {
            assert_eq!(
                Reduced::node(0.0, depth, variance).solve(Parameters::LEVEL),
                Err(Error::TooLittleData)
            );
        }
    }
}
