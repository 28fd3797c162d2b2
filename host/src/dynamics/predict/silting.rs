//! Tells an area's model what is known of whole zones of a channel.

use std::collections::BTreeMap;

use super::model::AreaModel;
use crate::survey::Raster;

/// A node's part of its zone's deposit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Silting {
    /// Shoaling in metres a year: the zone's, what the node has beyond that, and the variance of their sum.
    pub(crate) rate: f64,
    pub(crate) own: f64,
    pub(crate) variance: f64,
    /// How far it replaces the node's own course.
    pub(crate) share: f64,
}

impl AreaModel {
    /// Makes it the model of how each cell's mean changes, for a caller that knows the bed within the cells. `datum` is
    /// the variance of the surveys' datum at the epoch.
    pub(crate) fn leave_out_relief(&mut self, datum: f64) {
        let noise = Raster::latest(self.grid, &self.history, |survey| &survey.variance);
        for (model, noise) in self.nodes.iter_mut().zip(noise.values) {
            model.variance[0] = model.variance[0].min(noise + datum as f32);
        }
        if let Some(learnt) = &mut self.learnt {
            (learnt.rocks, learnt.widest) = (Vec::new(), f32::INFINITY);
        }
    }

    /// Lets some `nodes` rise steadily from their last survey. Where sand waves move, they stand for a node's own part.
    pub(crate) fn silt(&mut self, nodes: &BTreeMap<usize, Silting>) {
        let (now, last) = (self.predict(self.epoch).depth.values, self.last_survey().values);
        let Some(learnt) = &mut self.learnt else { return };
        for (&node, silting) in nodes.iter().filter(|it| (now[*it.0] + last[*it.0]).is_finite()) {
            let (model, course) = (&mut self.nodes[node], &mut learnt.courses[node]);
            let rate = silting.rate + silting.own * f64::from(1.0 - course.waves);
            let [rate, variance, share] = [rate, silting.variance, silting.share].map(|it| it as f32);
            model.level += share * (last[node] - rate * course.age - now[node]);
            model.rate += share * (-rate - model.rate);
            model.variance[2] += variance;
            (course.settling, course.fading) =
                ((1.0 - share) * course.settling, (1.0 - share).powi(2) * course.fading);
        }
    }
}
