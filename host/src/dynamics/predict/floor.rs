//! Each node's last depth, where the last survey did not sound them all.

use std::collections::BTreeSet;

use super::basis::Basis;
use super::evidence::Evidence;
use super::trial::Record;
use crate::dynamics::plan::Site;
use crate::survey::Raster;

/// In cells: how far around a node later surveys are asked how the bed has changed. The nearest that can answer does.
const ASKED: [usize; 4] = [2, 4, 8, 16];

#[derive(Clone, Copy)]
pub(super) struct Floor {
    /// Of the series.
    pub(super) survey: usize,
    pub(super) depth: f32,
    /// Whether soundings lie near it.
    pub(super) sounded: bool,
    /// The mean square of what later surveys found changed around it.
    stale: f32,
    /// The latest interpolation since, less the sand waves, and its variance.
    newer: Option<[f32; 2]>,
}

/// By node of the site's grid. With `spikes`, those count as the bed.
pub(super) fn floors(
    site: &Site,
    (basis, evidence, record): (&Basis, &Evidence, &Record),
    spikes: bool,
) -> Vec<Option<Floor>> {
    let (stack, layers) = (site.stack, &site.stack.layers);
    let floor = |node: usize| {
        let doubt = |survey: usize| {
            let screened = survey.checked_sub(evidence.skipped).map(|it| evidence.depths[it].values[node]);
            let is_spike = !spikes && layers[survey].firm[node] && screened.is_some_and(f32::is_nan);
            (is_spike, record.doubt(evidence, survey, node, site.last_time() - site.times[survey]))
        };
        let present = || (0..layers.len()).rev().filter(|&it| layers[it].depth.values[node].is_finite());
        let survey = present()
            .min_by(|&a, &b| doubt(a).partial_cmp(&doubt(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let newer = present().take_while(|&it| it > survey).find(|&it| layers[it].interpolation[node] > 0.0);
        Some(Floor {
            survey,
            depth: layers[survey].depth.values[node],
            sounded: layers[survey].firm[node] && stack.measured[node],
            stale: 0.0,
            newer: newer.map(|it| [basis.beds[it].values[node], layers[it].kriging_variance(node)]),
        })
    };
    let mut floors: Vec<Option<Floor>> = (0..stack.grid.nodes()).map(floor).collect();
    let old = floors.iter().flatten().filter(|floor| floor.sounded && floor.survey + 1 < layers.len());
    for old in BTreeSet::from_iter(old.map(|floor| floor.survey)) {
        let squares = Raster::from_fn(stack.grid, |node| {
            let later = floors[node].filter(|it| it.sounded && it.survey > old && layers[old].firm[node]);
            later.map_or(f32::NAN, |Floor { survey, .. }| {
                (basis.beds[survey].values[node] - basis.beds[old].values[node]).powi(2)
                    - (layers[survey].variance(node) + layers[old].variance(node)) as f32
            })
        });
        let around = ASKED.map(|radius| squares.local_mean(radius));
        for (node, floor) in floors.iter_mut().enumerate() {
            let Some(floor) = floor.as_mut().filter(|floor| floor.survey == old) else { continue };
            // The first ring with an answer may hold one node only.
            let answer = around.windows(2).find(|rings| rings[0].values[node].is_finite());
            floor.stale = answer.map_or(&around[ASKED.len() - 1], |rings| &rings[1]).values[node].max(0.0);
        }
    }
    floors
}

impl Floor {
    /// A `level` that rests on it, drawn to a newer interpolation as far as it is stale; and the variance that adds.
    pub(super) fn renewed(&self, level: f32) -> [f32; 2] {
        let Some([newer, variance]) = self.newer.filter(|it| it[0].is_finite() && self.stale > 0.0) else {
            return [level, self.stale];
        };
        let gain = self.stale / (self.stale + variance);
        [level + gain * (newer - level), (1.0 - gain) * self.stale]
    }
}
