//! What a series adds to each zone's condition: its deposit, and its outlook from the one predictor.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::deposit::Changes;
use super::outlook::{Heap, Outlook};
use crate::dynamics::method::Study;
use crate::dynamics::plan::Area;
use crate::dynamics::predict::Predictor;
use crate::dynamics::predict::volume::Odds;
use crate::run::{attempt, in_turn};
use crate::survey::{Date, Survey};
use crate::{Error, Progress, Result};

#[derive(Debug, Clone, Default)]
pub(super) struct Future {
    pub(super) changes: Changes,
    pub(super) outlook: Outlook,
    /// Why an area of the zone has no forecast.
    pub(super) failure: Option<String>,
}

/// Of each of the `zones`, at a `date`.
pub(super) fn of(
    study: &Study,
    surveys: &[Survey],
    zones: &[Vec<Heap>],
    date: Date,
    progress: &dyn Progress,
) -> Result<Vec<Future>> {
    let held = |area: &Area| Vec::from_iter(zones.iter().map(|heaps| nodes_of(area, heaps)));
    let wanted = |area: &&Area| held(area).iter().any(|nodes| !nodes.is_empty());
    let areas = Vec::from_iter(study.plan.areas.iter().filter(wanted));
    progress.stage("Forecasting zones", areas.len() as u64);
    let done = Mutex::new(BTreeMap::new());
    in_turn(&areas, |area| {
        let parts = held(area);
        let outcome = attempt(|| study.predict(surveys, area, |it| in_area(study, area, it, &parts, date)))?;
        let failed = |why: String| {
            let future = |nodes: &Vec<_>| Future {
                failure: (!nodes.is_empty()).then(|| why.clone()),
                ..Future::default()
            };
            Some(parts.iter().map(future).collect())
        };
        done.lock().map_err(Error::failed)?.extend(outcome.unwrap_or_else(failed).map(|it| (&area.name, it)));
        progress.advance(1);
        Ok(())
    })?;
    let mut futures = vec![Future::default(); zones.len()];
    for parts in done.into_inner().map_err(Error::failed)?.into_values() {
        for (sum, part) in futures.iter_mut().zip(parts) {
            sum.changes.add(&part.changes);
            sum.outlook.add(&part.outlook);
            sum.failure = sum.failure.take().or(part.failure);
        }
    }
    Ok(futures)
}

fn nodes_of<'a>(area: &Area, heaps: &'a [Heap]) -> Vec<(usize, &'a Heap)> {
    heaps.iter().filter_map(|heap| Some((area.window?.index(heap.position)?, heap))).collect()
}

fn in_area(
    study: &Study,
    area: &Area,
    predictor: &Predictor,
    zones: &[Vec<(usize, &Heap)>],
    date: Date,
) -> Vec<Future> {
    let mut forecaster = predictor.auto();
    forecaster.model.leave_out_relief(predictor.datum_variance(study.plan.epoch()));
    let (model, odds) = (&forecaster.model, Odds::new(predictor, &forecaster, &forecaster.likely(date)));
    let future = |(outlook, zone): (Outlook, &Vec<_>)| Future {
        changes: Changes::of(study, model, zone),
        outlook,
        failure: None,
    };
    Outlook::of(study, (&area.name, model), &odds, zones).into_iter().zip(zones).map(future).collect()
}
