//! What a series adds to each zone's condition: its deposit, and its outlook from the one predictor.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use rayon::prelude::*;

use super::deposit::Deposit;
use super::heap::Heap;
use super::levels::Levels;
use super::outlook::Outlook;
use super::rises::Rises;
use crate::dynamics::method::Study;
use crate::dynamics::plan::Area;
use crate::dynamics::predict::Predictor;
use crate::dynamics::predict::volume::Odds;
use crate::run::{attempt, in_turn};
use crate::survey::{Date, Survey};
use crate::{Error, Progress, Result};

#[derive(Default)]
pub(super) struct Future {
    pub(super) deposit: Option<Deposit>,
    pub(super) outlook: Outlook,
    /// Why an area of the zone has no forecast.
    pub(super) failure: Option<String>,
}

/// What a zone has in one area: its number, and nodes of the area with the numbers of their heaps.
type Part = (usize, Vec<(usize, usize)>);

/// Of each of the `zones`, at a `date`. The deposit comes first: dredgings and a rate that no single node shows may be
/// plain in a whole zone, and the predictor is told them.
pub(super) fn of(
    study: &mut Study,
    levels: &Levels,
    surveys: &[Survey],
    zones: &[(f64, Vec<Heap>)],
    date: Date,
    progress: &dyn Progress,
) -> Result<Vec<Future>> {
    let deposits = deposits(study, levels, surveys, zones, progress)?;
    for (deposit, (_, heaps)) in deposits.iter().zip(zones) {
        for &[_, after] in deposit.iter().flat_map(|deposit| &deposit.dredgings) {
            study.dug.extend(heaps.iter().map(|heap| (heap.node, after)));
        }
    }
    let outlooks = |area: &Area, parts: &[Part], predictor: &Predictor| {
        let mut forecaster = predictor.auto();
        forecaster.model.leave_out_relief(predictor.datum_variance(forecaster.model.epoch));
        let silting = parts.iter().flat_map(|(zone, nodes)| {
            nodes
                .iter()
                .filter_map(|&(node, heap)| Some((node, *deposits[*zone].as_ref()?.silting.get(heap)?)))
        });
        forecaster.model.silt(&silting.collect());
        let odds = Odds::new(predictor, &forecaster, &forecaster.likely(date));
        let heaps = |(zone, nodes): &Part| {
            Vec::from_iter(nodes.iter().map(|&(node, heap)| (node, &zones[*zone].1[heap])))
        };
        Outlook::of(study, (&area.name, &forecaster.model), &odds, &Vec::from_iter(parts.iter().map(heaps)))
    };
    let found = by_area(study, zones, ("Forecasting zones", progress), |area, parts| {
        study.predict(surveys, area, |predictor| outlooks(area, parts, predictor))
    })?;
    let mut futures =
        Vec::from_iter(deposits.into_iter().map(|deposit| Future { deposit, ..Future::default() }));
    for (zone, outcome) in found {
        match outcome {
            Ok(outlook) => futures[zone].outlook.add(&outlook),
            Err(why) => futures[zone].failure = Some(why),
        }
    }
    Ok(futures)
}

fn deposits(
    study: &Study,
    levels: &Levels,
    surveys: &[Survey],
    zones: &[(f64, Vec<Heap>)],
    progress: &dyn Progress,
) -> Result<Vec<Option<Deposit>>> {
    let found = by_area(study, zones, ("Measuring the deposit", progress), |area, parts| {
        let Some(mut stack) = study.gridded(surveys, area)? else { return Ok(None) };
        study.quality.correct(&mut stack);
        let depths = |(zone, nodes): &Part| {
            Vec::from_iter(
                nodes.iter().map(|&(_, heap)| (heap, levels.depths(&stack, zones[*zone].1[heap].position))),
            )
        };
        Ok(Some(parts.iter().map(depths).collect()))
    })?;
    let mut depths = Vec::from_iter(zones.iter().map(|(_, heaps)| vec![Vec::new(); heaps.len()]));
    // An area that fails here fails again in the forecast, and is reported there.
    for (zone, part) in found {
        part.into_iter().flatten().for_each(|(heap, own)| depths[zone][heap] = own);
    }
    let rises = Vec::from_iter(
        zones
            .iter()
            .zip(depths)
            .map(|((area, heaps), depths)| Rises::new(&study.plan, heaps, &depths, *area)),
    );
    let all = |elsewhere: &BTreeSet<usize>| -> Vec<_> {
        let deposit = |((area, heaps), rises): (&(f64, Vec<Heap>), _)| {
            Deposit::new(&study.plan, levels, (*area, heaps), rises, elsewhere)
        };
        zones.par_iter().zip(&rises).map(deposit).collect()
    };
    // A dredge that worked in one zone has likely been in the next.
    let first = all(&BTreeSet::new());
    let silting = first.iter().flatten().filter(|deposit| deposit.rate.is_none_or(|rate| rate.value > 0.0));
    Ok(all(&silting.flat_map(|deposit| &deposit.dredgings).map(|pair| pair[1]).collect()))
}

/// What `work` gives for each part of a zone, with the zone's number, in an order that the threads do not change.
fn by_area<T: Send>(
    study: &Study,
    zones: &[(f64, Vec<Heap>)],
    (stage, progress): (&str, &dyn Progress),
    work: impl Fn(&Area, &[Part]) -> Result<Option<Vec<T>>> + Sync,
) -> Result<Vec<(usize, Result<T, String>)>> {
    let areas = Vec::from_iter(study.plan.areas.iter().enumerate());
    progress.stage(stage, areas.len() as u64);
    let done = Mutex::new(BTreeMap::new());
    in_turn(&areas, |&(number, area)| {
        let nodes = |heaps: &[Heap]| {
            Vec::from_iter(
                heaps.iter().zip(0..).filter_map(|(heap, at)| Some((area.window?.index(heap.position)?, at))),
            )
        };
        let parts: Vec<Part> =
            zones.iter().map(|zone| nodes(&zone.1)).enumerate().filter(|it| !it.1.is_empty()).collect();
        let held = Vec::from_iter(parts.iter().map(|part| part.0));
        let outcomes: Vec<_> = match attempt(|| if held.is_empty() { Ok(None) } else { work(area, &parts) })?
        {
            Ok(found) => found.into_iter().flatten().map(Ok).collect(),
            Err(why) => held.iter().map(|_| Err(why.clone())).collect(),
        };
        done.lock().map_err(Error::failed)?.insert(number, Vec::from_iter(held.into_iter().zip(outcomes)));
        progress.advance(1);
        Ok(())
    })?;
    Ok(done.into_inner().map_err(Error::failed)?.into_values().flatten().collect())
}
