//! The choice of the filter's parameters from a grid, by Wüst (2004, section 4.1 and appendix).

use super::fitted::Fitted;
use super::frame::Aligned;
use super::tiles::{Parameters, SIDE};
use crate::stats::mean;
use crate::survey::Grid;

/// Samples of an area that every candidate is tried on.
const PATCHES: usize = 2;

/// Each candidate's log-likelihood, by the survey that it predicted.
pub(crate) struct Calibration {
    candidates: Vec<Parameters>,
    evidence: Vec<(usize, Vec<f64>)>,
}

impl Calibration {
    pub(crate) fn new() -> Self {
        Self { candidates: Parameters::grid(), evidence: Vec::new() }
    }

    /// The most probable candidate, given the first `surveys` surveys alone.
    pub(crate) fn best(&self, surveys: usize) -> Parameters {
        let seen = || self.evidence.iter().filter(|(target, _)| *target < surveys);
        let posterior = |candidate: usize| seen().map(|(_, scores)| scores[candidate]).sum::<f64>();
        let best = (0..self.candidates.len()).rev().max_by(|&a, &b| posterior(a).total_cmp(&posterior(b)));
        best.map_or(Parameters::FIRST, |best| self.candidates[best])
    }

    /// Lets every candidate predict the later surveys of `aligned`, at all lead times.
    pub(crate) fn try_on(&mut self, aligned: &Aligned) {
        if aligned.later.is_empty() {
            return;
        }
        for patch in patches(aligned).into_iter().map(|window| aligned.window(window)) {
            let fits: Vec<Fitted> =
                self.candidates.iter().map(|candidate| Fitted::new(&patch, candidate)).collect();
            for later in &patch.later {
                let score = |fit: &Fitted| {
                    let bed = fit.in_frame(later.time);
                    // Errors on the deep side ground no ship, and their long tail would decide.
                    mean((0..bed.depth.values.len()).filter_map(|node| {
                        let shoaler = f64::from(bed.depth.values[node] - later.depth.values[node]);
                        let variance = f64::from(bed.variance.values[node] + later.noise.values[node]);
                        (shoaler > 0.0).then(|| -0.5 * (variance.ln() + shoaler * shoaler / variance))
                    }))
                };
                let scores: Option<Vec<f64>> = fits.iter().map(score).collect();
                self.evidence.extend(scores.map(|scores| (later.survey, scores)));
            }
        }
    }
}

/// Windows of one tile, far apart among those that are well surveyed.
fn patches(aligned: &Aligned) -> Vec<Grid> {
    let (grid, side) = (aligned.ripples.grid, SIDE * aligned.stride);
    let Some(last) = aligned.known.last() else { return Vec::new() };
    let corners = (0..grid.rows)
        .step_by(side)
        .flat_map(|top| (0..grid.columns).step_by(side).map(move |left| (left, top)));
    let size = |left: usize, top: usize| [side.min(grid.columns - left), side.min(grid.rows - top)];
    let windows = corners.map(|(left, top)| grid.part([left, top], size(left, top)));
    let mut windows = Vec::from_iter(windows.map(|it| (it, last.depth.window(it).known().count())));
    let most = windows.iter().map(|window| window.1).max().unwrap_or(0);
    windows.retain(|window| 2 * window.1 > most);
    let count = PATCHES.min(windows.len());
    (0..count).map(|patch| windows[(2 * patch + 1) * windows.len() / (2 * count)].0).collect()
}
