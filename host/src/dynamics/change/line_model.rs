//! A tested grid line, as the vessel gets it.

use serde::{Deserialize, Serialize};
use shoalwatch_core::deformation::{Node, Parameters, Reduced};

use super::whole::tilt_variance;
use crate::dynamics::migration::{ShapeTable, shape_of_one};
use crate::dynamics::pattern::{Cycle, Line, Pattern, lay_out};
use crate::dynamics::stack::Stack;
use crate::survey::WATER_LEVEL_SIGMA;

/// One sigma, where no second survey shows them: the share by which another sounder sees waves higher or lower, and a
/// survey's error of position in metres.
const UNMEASURED: [f64; 2] = [0.05, 1.0];

/// A grid line: node `i` lies `first + i · cell` metres from `centre`, along the area's azimuth. Baselines store it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LineModel {
    pub(crate) number: usize,
    pub(crate) centre: [f64; 2],
    pub(crate) first: f64,
    /// The depth at each node that stays in place, to be taken off before reducing; NaN where there is no node.
    pub(crate) base: Vec<f32>,
    /// Without one, only level and slope are tested.
    pub(crate) shape: Option<ShapeTable>,
    /// Each survey on the basis `[1, x, f, −f′]`, with all its errors allowed for.
    pub(crate) history: Vec<Reduced<4>>,
    /// What to widen each parameter of a new survey by, for errors that its nodes share.
    pub(crate) shared_variance: [f64; 4],
}

impl LineModel {
    /// From the only survey of a stack, whose sand waves are the shape.
    pub(in crate::dynamics) fn all_of_one(stack: &Stack, pattern: Pattern) -> Vec<Self> {
        let layer = &stack.layers[0];
        let fixed =
            pattern.wavelength.map_or(layer.depth.clone(), |length| layer.depth.smoothed(length / 2.0));
        let model = |line: Line| {
            let base = line.profile(&fixed);
            let relief = |node: Node| Node { depth: node.depth - base[line.index(&node)], ..node };
            let nodes = Vec::from_iter(line.sample(&layer.depth, layer).into_iter().map(relief));
            let shape = pattern.wavelength.and_then(|length| shape_of_one(&nodes, line.step, length));
            let mut survey = Reduced::new(0.0);
            for node in &nodes {
                let wave = shape.as_ref().map_or(Some((0.0, 0.0)), |table| table.shape().at(node.along));
                wave.into_iter().for_each(|(value, slope)| {
                    survey.add([1.0, node.along, value, -slope], node.depth, node.variance);
                });
            }
            let [amplitude, shift] = UNMEASURED.map(|sigma| sigma * sigma);
            let shared_variance = [WATER_LEVEL_SIGMA.powi(2), tilt_variance(line.length()), amplitude, shift];
            shared_variance.iter().enumerate().for_each(|(p, &variance)| survey.widen(p, variance));
            let (Line { number, centre, first, .. }, base) =
                (line, base.iter().map(|&it| it as f32).collect());
            Self { number, centre, first, base, shape, history: vec![survey], shared_variance }
        };
        let lines = lay_out(&stack.grid, pattern.azimuth, |node| stack.inside[node] && layer.firm[node]);
        lines.into_iter().map(model).collect()
    }

    /// If it is kept by dredging, the first survey after each time that it was dug.
    pub(crate) fn dredgings(&self, dredged: &[bool]) -> Vec<usize> {
        let parameters =
            Parameters::PLANE.with(self.shape.as_ref().map_or(Parameters::NONE, |_| Parameters::WAVE));
        Cycle::of_levels(&self.history, parameters, dredged).map_or_else(Vec::new, |cycle| cycle.dredgings)
    }
}
