//! One area from soundings to forecast. It depends on no other area.

use super::Model;
use super::result::{AreaResult, Exceedance};
use super::sheets::Sheets;
use super::spots;
use crate::dynamics::plan::Area;
use crate::dynamics::predict::volume::{self, Odds, Piece};
use crate::dynamics::predict::{Judged, Likely, Predictor};
use crate::stats::median;
use crate::survey::{Date, Limits, Raster};

/// The forecast is followed from the last survey to its date in so many steps.
const STEPS: u32 = 12;

pub(super) fn forecast(
    area: &Area,
    predictor: &Predictor,
    date: Date,
    (model, limits): (Model, &Limits),
) -> (AreaResult, Sheets) {
    let plan = predictor.plan();
    let Judged { forecaster, scores, errors, parameters } = predictor.judge(model);
    let (model, years) = (&forecaster.model, date.years_since(plan.epoch()));
    let earlier = (0..STEPS).map(|step| plan.epoch().plus_years(years * f64::from(step) / f64::from(STEPS)));
    let moments: Vec<Likely> = earlier.chain([date]).map(|date| forecaster.likely(date)).collect();
    let (grid, Likely { depth, u95, shallowest, .. }) = (model.grid, &moments[STEPS as usize]);

    let limit = limits.on(grid).values;
    let passing = spots::first_passing(&moments, &limit);
    let probability = Raster::from_fn(grid, |node| {
        let [depth, u95, shallowest] = [depth, u95, shallowest].map(|band| band.values[node]);
        let is_rock = shallowest.is_finite() && shallowest != depth - u95;
        match is_rock && shallowest < limit[node] {
            true => 1.0,
            false => forecaster.tails.beyond(f64::from((depth - limit[node]) / u95)) as f32,
        }
    });
    let sounded = || (0..grid.nodes()).filter(|&node| model.is_sounded(node));
    let exceedance = (!limits.is_empty()).then(|| {
        let piece = |node: usize| Piece { node, limit: limit[node].into(), area: grid.cell.powi(2) };
        let odds = Odds::new(predictor, &forecaster, &moments[STEPS as usize]);
        let now = &moments[0];
        let draws = volume::draws(&odds, &Vec::from_iter((0..grid.nodes()).map(piece)), &area.name);
        Exceedance {
            area: probability.known().filter(|&chance| chance > 0.025).count() as f64 * grid.cell.powi(2),
            first: passing.iter().flatten().copied().min(),
            is_certain: sounded().any(|node| now.depth.values[node] + now.u95.values[node] < limit[node]),
            volume: volume::interval(&draws),
            draws,
        }
    });
    let result = AreaResult {
        centre: grid.bounds().centre(),
        span: [plan.dates[0], plan.epoch()],
        shares: forecaster.weights,
        kalman: Some(parameters),
        predicted: plan.numbers[2..]
            .iter()
            .filter(|&&number| scores.keys().any(|it| it.target == number))
            .count(),
        spikes: predictor.spikes(),
        unknown: sounded().filter(|&node| depth.values[node].is_nan()).count() as f64 * grid.cell.powi(2),
        median_u95: median(u95.known()).unwrap_or(f64::NAN),
        shallowest_likely: sounded().map(|node| shallowest.values[node].into()).fold(f64::NAN, f64::min),
        exceedance,
        hindcasts: scores,
        errors,
        spots: spots::critical(
            model,
            &plan.dates,
            &moments,
            (!limits.is_empty()).then_some((&limit, &passing)),
        ),
    };
    let year = |node: usize| passing[node].map_or(f32::NAN, |date| date.decimal_year() as f32);
    let sheets = Sheets {
        depth: depth.clone(),
        u95: u95.clone(),
        shallowest_likely: shallowest.clone(),
        shoaling: model.last_survey().combine(depth, |last, depth| last - depth),
        probability,
        year: Raster::from_fn(grid, year),
        envelope: forecaster.envelope(date),
    };
    (result, sheets)
}
