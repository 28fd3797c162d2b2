//! One model's forecast of an area.

use super::kalman::Fitted;
use super::model::{AreaModel, Likely, Prediction};
use super::tails::Tails;
use crate::survey::{Date, Raster};

/// A model, with what its hindcasts showed.
pub(crate) struct Forecaster {
    pub(crate) model: AreaModel,
    /// As [`Model::ALL`], without the blend itself.
    pub(crate) weights: [f64; 4],
    pub(crate) tails: Tails,
    /// For [`Model::Kalman`]: the filter, and the factor on its variance at each node.
    pub(super) filter: Option<(Fitted, Raster)>,
    /// Each hindcast's errors over their standard deviation, by place.
    pub(super) standardised: Vec<Vec<f32>>,
}

impl Forecaster {
    pub(super) fn predict(&self, date: Date) -> Prediction {
        let mut bed = self.model.predict(date);
        if let Some((filter, scale)) = &self.filter {
            let years = date.years_since(self.model.epoch);
            let own = filter.predict(years);
            let [depth, variance] =
                [own.depth, own.variance].map(|raster| raster.window(self.model.grid).values);
            for node in (0..depth.len()).filter(|&it| (depth[it] + variance[it]).is_finite()) {
                bed.depth.values[node] = depth[node] + 0.0 * bed.depth.values[node];
                bed.sigma.values[node] =
                    (bed.sigma.values[node].powi(2) + scale.values[node] * variance[node]).sqrt();
            }
        }
        bed
    }

    pub(crate) fn likely(&self, date: Date) -> Likely {
        self.model.bounded(date, self.predict(date))
    }
}
