//! The model of an area from one survey: the bed as it was, and no knowledge of how it changes.

use crate::Result;
use crate::dynamics::change::LineModel;
use crate::dynamics::pattern::{Known, Pattern};
use crate::dynamics::plan::Lone;
use crate::dynamics::predict::{AreaModel, NodeModel};
use crate::survey::{Date, Grid, WATER_LEVEL_SIGMA};

/// `epoch` is the survey's date, or what is taken for it.
pub(crate) fn model_of_one(lone: &Lone, window: Grid, epoch: Date) -> Result<AreaModel> {
    let stack = lone.stack(window)?;
    let known = Known {
        azimuth: None,
        wavelength_range: None,
        wavelength: None,
        times: vec![0.0],
        dredged: &[false],
    };
    let (layer, pattern) = (&stack.layers[0], Pattern::of_area(&stack, &known));
    let mut model = AreaModel::on(&stack, window, (epoch, pattern), |node| {
        // Without a second survey, what lies between the soundings counts as relief.
        let relief = stack.roughness[node] + stack.shared[node];
        let variance = (layer.variance(node) + WATER_LEVEL_SIGMA.powi(2)) as f32 + relief;
        NodeModel {
            level: layer.depth.values[node],
            rate: 0.0,
            variance: [variance, 0.0, 0.0],
            relief,
            measured: true,
        }
    });
    // A line's changes are rates.
    if lone.survey.date.is_some() {
        model.lines = LineModel::all_of_one(&stack, pattern);
    }
    Ok(model)
}
