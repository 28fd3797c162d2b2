//! The error of two surveys' difference under the patches, by ordinary kriging from the quiet ground around them.
//!
//! A stripe or a tide error that runs through a patch shows on either side of it. What is left of a survey's tilt,
//! shift and depth scale follows the place, the slope and the depth, so those are covariates.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Matrix5xX, Vector5};

use super::covariance::{Check, Covariance, Footprint, Mean, footprints};
use super::level::{Level, Place};

/// Means that stand for the quiet ground, and for the rest. Their kriging takes a fraction of a second.
pub(super) const MOST_MEANS: usize = 600;

/// What a usual error of each of those kinds adds to the depth at a place.
pub(super) type Covariates<'a> = &'a dyn Fn(Place) -> Vector5<f64>;

/// Sizes and variances are those of one survey, as in [`Mean`].
pub(super) struct Background {
    /// Of the level that the means come from.
    height: u32,
    means: Vec<Mean>,
    covariates: Matrix5xX<f64>,
    /// The inverse of their covariance, and its rows' sums.
    inverse: DMatrix<f64>,
    sums: DVector<f64>,
    /// Their level by generalised least squares, and the inverse times what that leaves of them.
    level: f64,
    pull: DVector<f64>,
}

impl Background {
    /// `quiet` is the pyramid of the quiet ground.
    pub(super) fn new(quiet: &[Level], covariance: &Covariance, covariates: Covariates) -> Option<Self> {
        let level = quiet.iter().find(|level| level.places.len() <= MOST_MEANS)?;
        let means =
            Vec::from_iter((0..level.places.len()).filter_map(|it| Mean::of(&quiet[0], level, it, [0, 1])));
        let count = Some(means.len()).filter(|&count| count > 0)?;
        let of_mean = |mean: &Mean| {
            let parts =
                || quiet[0].under(mean.place, level.height).map(|cell| covariates(quiet[0].places[cell]));
            parts().sum::<Vector5<f64>>() / parts().count() as f64
        };
        let covariates = Matrix5xX::from_columns(&Vec::from_iter(means.iter().map(of_mean)));
        let lower = |a: usize, b: usize| {
            let white = if a == b { covariance.white * means[a].variance } else { 0.0 };
            if a < b { 0.0 } else { white + covariance.between(&means[a].footprint, &means[b].footprint) }
        };
        let inverse =
            (DMatrix::from_fn(count, count, lower) + covariates.tr_mul(&covariates)).cholesky()?.inverse();
        let (values, sums) = (DVector::from_fn(count, |at, _| means[at].value), inverse.column_sum());
        let mean = sums.dot(&values) / sums.sum();
        let pull = &inverse * values.add_scalar(-mean);
        Some(Self { height: level.height, means, covariates, inverse, sums, level: mean, pull })
    }

    fn with_means(&self, covariance: &Covariance, footprint: &Footprint) -> DVector<f64> {
        DVector::from_fn(self.means.len(), |at, _| covariance.between(footprint, &self.means[at].footprint))
    }

    /// The error at each of some places.
    pub(super) fn at(&self, covariance: &Covariance, covariates: Covariates, places: &[Place]) -> Vec<f64> {
        let (height, parts) =
            footprints(&Vec::from_iter(places.iter().map(|&place| (place, 1.0))), MOST_MEANS);
        let kriged = parts.into_iter().map(|((place, _), (_, footprint))| {
            (place, self.level + self.with_means(covariance, &footprint).dot(&self.pull))
        });
        let (kriged, sizes) = (BTreeMap::from_iter(kriged), &self.covariates * &self.pull);
        places
            .iter()
            .map(|&place| kriged[&place.map(|it| it >> height)] + sizes.dot(&covariates(place)))
            .collect()
    }

    /// The kriging variance of a weighted sum of cells, white noise aside.
    pub(super) fn variance(
        &self,
        covariance: &Covariance,
        covariates: Covariates,
        cells: &[(Place, f64)],
    ) -> f64 {
        let parts = Vec::from_iter(footprints(cells, MOST_MEANS).1.into_values());
        let own: Vector5<f64> = cells.iter().map(|&(place, weight)| covariates(place) * weight).sum();
        let shared = parts.iter().fold(self.covariates.tr_mul(&own), |sum, (weight, footprint)| {
            sum + self.with_means(covariance, footprint) * *weight
        });
        let unexplained = parts.iter().map(|part| part.0).sum::<f64>() - self.sums.dot(&shared);
        (covariance.of_parts(&parts) + own.norm_squared() - shared.dot(&(&self.inverse * &shared))).max(0.0)
            + unexplained * unexplained / self.sums.sum()
    }

    /// By cross-validation: each square of quiet ground at a `height` is kriged from the rest (Dubrule 1983).
    pub(super) fn check(&self, height: u32) -> Check {
        let mut squares = BTreeMap::<Place, Vec<usize>>::new();
        for (at, mean) in self.means.iter().enumerate() {
            squares
                .entry(mean.place.map(|it| it >> height.saturating_sub(self.height)))
                .or_default()
                .push(at);
        }
        let misfit = |own: &Vec<usize>| {
            let precision = DMatrix::from_fn(own.len(), own.len(), |a, b| {
                self.inverse[(own[a], own[b])] - self.sums[own[a]] * self.sums[own[b]] / self.sums.sum()
            });
            let weights = DVector::from_fn(own.len(), |at, _| self.means[own[at]].weight);
            let solved = precision.cholesky().filter(|_| own.len() < self.means.len())?.solve(&weights);
            Some((weights.sum(), solved.dot(&self.pull.select_rows(own)).powi(2) / solved.dot(&weights)))
        };
        Check::of(&Vec::from_iter(squares.values().filter_map(misfit)))
    }
}
