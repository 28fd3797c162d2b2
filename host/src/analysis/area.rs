//! All that is kept of one area: its row of the tables, its maps and its model.

use super::maps::{Band, NodeMaps, maps};
use super::result::AreaResult;
use super::views::{profile, spots};
use crate::dynamics::change::{Found, Summary};
use crate::dynamics::indicators::{Indicators, Rates, migration_predictor};
use crate::dynamics::plan::{Area, Site};
use crate::dynamics::predict::AreaModel;
use crate::stats::mean;

/// All that is kept of a finished area.
pub(super) struct Analysed {
    pub(super) result: AreaResult,
    /// How many nodes each of its surveys measured, and last how many any did.
    pub(super) coverage: Vec<usize>,
    pub(super) summary: Summary,
    pub(super) maps: NodeMaps,
    pub(super) model: AreaModel,
}

pub(super) fn analysed(
    area: &Area,
    site: &Site,
    mut found: Found,
    model: AreaModel,
    rates: Rates,
) -> Analysed {
    let Site { plan, stack, pattern, .. } = *site;
    if stack.along_tracks.is_some() && plan.azimuth.is_none() && pattern.wavelength.is_some() {
        found.notes.push("The tracks do not show the crests' direction, so wavelength and migration are as seen along the tracks.".into());
    }
    let (maps, summary) = (maps(site, &found, &model), Summary::of(site, area, &found));
    let testable: Vec<usize> = (0..stack.grid.nodes()).filter(|&node| stack.testable(node)).collect();
    let measured = stack
        .layers
        .iter()
        .map(|layer| testable.iter().filter(|&&node| layer.depth.values[node].is_finite()).count());
    let coverage: Vec<usize> = measured.chain([testable.len()]).collect();
    let depth = mean(maps[Band::LastDepth].known()).unwrap_or(f64::NAN);
    let about_plane = stack.good_layers().next_back().and_then(|layer| {
        let depth = layer.firm_depth();
        mean(depth.combine(&depth.plane(), |depth, plane| (depth - plane).powi(2)).known())
    });
    let result = AreaResult {
        surveys: coverage[..plan.dates.len()].iter().filter(|&&nodes| nodes > 0).count(),
        seen: stack.surveys.clone(),
        depth,
        azimuth: pattern.azimuth,
        wavelength: found.wavelength,
        shoaling: found.level_trend.filter(|trend| trend.1).map(|trend| trend.0.value),
        shoaling_u95: found.level_trend.map(|trend| trend.0.u95),
        migration: found.migration,
        indicators: Indicators::new(&found, &rates, plan.order.allowance(depth), plan.epoch()),
        morphological_variance: found.sine_residual,
        migration_predictor: found
            .wavelength
            .zip(found.sine_residual)
            .zip(about_plane)
            .map(|((wavelength, sine), plane)| migration_predictor(wavelength, sine, plane)),
        regular: found.wavelength.and(found.sine_quotient).map(|quotient| quotient <= 1.0),
        profile: profile(site, &maps),
        spots: spots(plan, &model, &maps, rates.fastest),
        lines: found.lines,
        findings: found.findings,
        notes: found.notes,
        clearance: None,
        rank: 0,
        lead_patch: None,
        restless: None,
    };
    Analysed { result, coverage, summary, maps, model }
}
