//! What a prediction is made from: a model of each node, and the sand waves that move over them.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, SHIFT};

use super::model::{AreaModel, History, Motion, NodeModel};
use super::nodes::models;
use crate::dynamics::change::{Changes, LineModel, Whole, variance_terms};
use crate::dynamics::migration::Surface;
use crate::dynamics::plan::Site;
use crate::stats::{mean, median};
use crate::survey::Grid;

pub(crate) struct Outlook {
    /// On the stack's grid.
    pub(crate) nodes: Vec<NodeModel>,
    pub(crate) motion: Option<Motion>,
}

impl Outlook {
    pub(crate) fn of(Changes { nodes, accepted, whole, surface, moving, .. }: &Changes) -> Self {
        let motion = whole.as_ref().filter(|_| *moving).and_then(|whole| motion(whole, nodes.site, surface));
        Self { nodes: models(nodes, accepted, whole.as_ref().map_or(0.0, |whole| whole.ambiguous)), motion }
    }

    /// On a `window` of the site's grid.
    pub(crate) fn into_model(self, site: &Site, window: Grid, lines: Vec<LineModel>) -> AreaModel {
        let nodes = site.crop(window);
        let history = site.stack.layers.iter().map(|layer| History {
            depth: nodes
                .iter()
                .map(|&node| if site.stack.inside[node] { layer.depth.values[node] } else { f32::NAN })
                .collect(),
            variance: nodes.iter().map(|&node| layer.variance(node) as f32).collect(),
        });
        AreaModel {
            grid: window,
            epoch: site.plan.epoch(),
            nodes: nodes.iter().map(|&node| self.nodes[node]).collect(),
            motion: self.motion,
            history: history.collect(),
            azimuth: site.pattern.azimuth,
            wavelength: site.pattern.wavelength,
            lines,
        }
    }
}

/// The sand waves as a prediction carries them on from the last survey.
fn motion(whole: &Whole, site: &Site, surface: &Surface) -> Option<Motion> {
    let (epoch, model) = (site.last_time(), &whole.verdict.model);
    let (last, state) = surface.followed().next_back()?;
    let [along, left] = if whole.moves() { whole.velocity(site)?.0 } else { [0.0; 2] };
    let (now, velocity) = (model.predict(epoch), surface.vector(along, left));
    let amplitude = now.mean[AMPLITUDE].max(0.1);
    let mut pattern = surface
        .pattern
        .as_ref()?
        .carried_to_the_edge(velocity.map(|speed| speed * (epoch - site.times[last])));
    pattern.values.iter_mut().for_each(|value| *value *= amplitude as f32);

    let interval = epoch / (site.times.len() - 1) as f64;
    let then = model.predict(site.times[last]);
    let variance = |p: usize, scale: f64| {
        let [constant, linear, square] = variance_terms(model, epoch, p);
        // The last survey may be the odd one or the start of something new, and unsteadiness adds up.
        let unsteady = whole.scatter[p].variance;
        [constant + (state[p] - then.mean[p]).powi(2), linear + 2.0 * unsteady / interval, square]
            .map(|term| term / (scale * scale))
    };
    let noise = site
        .stack
        .layers
        .iter()
        .filter_map(|layer| median(layer.noise.iter().map(|&variance| variance.into())));
    let surveys = surface.states.iter().flatten().count() as f64;
    Some(Motion {
        pattern,
        velocity,
        growth: model.rate(epoch).mean[AMPLITUDE] / amplitude,
        shift_variance: variance(SHIFT, 1.0),
        amplitude_variance: variance(AMPLITUDE, amplitude),
        variance: surface.travel() * mean(noise.map(f64::recip)).map_or(0.0, f64::recip) / surveys,
    })
}
