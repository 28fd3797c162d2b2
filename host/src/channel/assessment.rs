//! From a series and its zones to every figure of each zone.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::prelude::*;

use super::bed::Bed;
use super::condition::Condition;
use super::future::{self, Future};
use super::heap::{self, Heap};
use super::levels::Levels;
use super::result::{Assessed, Channel, Status};
use super::rises::ENOUGH;
use super::template::Template;
use super::volume::Level;
use super::{Options, doubts, overview};
use crate::dynamics::indicators::Loss;
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Alone, Choices, no_overlap};
use crate::run::in_turn;
use crate::survey::{Date, Series, WATER_LEVEL_SIGMA, Zone};
use crate::{Error, Progress, Result};

pub(super) fn assess(
    series: &Series,
    zones: Vec<Zone>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Channel> {
    let date = outlook_date(series, options)?;
    let worked = Some(zones.iter().flat_map(|zone| zone.outline.clone()).collect());
    let mut study =
        match date.map(|_| Study::new(series, &Choices { worked, ..options.choices() }, None, progress)) {
            // Each reach may have been surveyed once, on a day of its own.
            Some(Err(error)) if error.to_string() == no_overlap(series).to_string() => None,
            study => study.transpose()?,
        };
    let surveys: Vec<Alone> = series.surveys.par_iter().map(Alone::new).collect::<Result<_>>()?;
    let template = Template { zones: &zones, overdepth: options.overdepth, slope: options.side_slope };
    let (conditions, heaps) = conditions(&template, &surveys, study.as_ref(), progress)?;
    let levels = study.as_ref().map(Levels::new);
    let futures = match study.as_mut().zip(levels.as_ref()).zip(date) {
        Some(((study, levels), date)) => future::of(study, levels, &series.surveys, &heaps, date, progress)?,
        None => zones.iter().map(|_| Future::default()).collect(),
    };
    let failures = zones.iter().zip(&futures).filter_map(|(zone, future)| {
        Some(format!("part of {} has no forecast: {}", zone.name, future.failure.as_ref()?))
    });
    let failures = Vec::from_iter(failures);
    let zones = zones.into_iter().zip(conditions).zip(futures);
    let zones = Vec::from_iter(
        zones.map(|((zone, condition), future)| together(series, levels.as_ref(), zone, condition, future)),
    );
    let mut channel = Channel {
        frame: series.frame.clone(),
        surveys: series.surveys.iter().map(|survey| (survey.name.clone(), survey.date)).collect(),
        date: date.filter(|_| study.is_some()),
        depth: overview::depth(&zones, &surveys)?,
        zones,
        warnings: failures,
        assumptions: study.map_or_else(Vec::new, |study| study.plan.assumptions),
    };
    channel.assumptions.extend(doubts::assumptions(&channel, &surveys));
    channel.warnings.extend(doubts::warnings(&channel, options));
    Ok(channel)
}

/// `None` for a single survey.
fn outlook_date(series: &Series, options: &Options) -> Result<Option<Date>> {
    if series.surveys.len() < 2 {
        return Ok(None);
    }
    let last = series.dates()?[series.surveys.len() - 1];
    match options.date {
        Some(date) if date < last.day() => Err(Error::input(format!(
            "--date {date} lies before the last survey, of {last}; give a later date, or leave out the later surveys"
        ))),
        date => Ok(Some(date.unwrap_or(last.next_year()).max(last))),
    }
}

/// Of each zone; and its surveyed area, with its heaps.
type Conditions = (Vec<Option<Condition>>, Vec<(f64, Vec<Heap>)>);

fn conditions(
    template: &Template,
    surveys: &[Alone],
    study: Option<&Study>,
    progress: &dyn Progress,
) -> Result<Conditions> {
    progress.stage("Measuring zones", template.zones.len() as u64);
    let done = Mutex::new(BTreeMap::new());
    in_turn(&Vec::from_iter(0..template.zones.len()), |&zone| {
        let bed = Bed::new(template, zone, surveys)?;
        let heaps = bed.as_ref().zip(study).map_or_else(Vec::new, |(bed, study)| {
            heap::heaps(bed, &study.plan.grid, template.zones[zone].design, surveys[bed.latest].sigma())
        });
        let area = bed.as_ref().map_or(0.0, |bed| bed.bottom().count() as f64 * bed.area());
        let condition = bed.map(|bed| Condition::new(bed, surveys, template.overdepth));
        done.lock().map_err(Error::failed)?.insert(zone, (condition, (area, heaps)));
        progress.advance(1);
        Ok(())
    })?;
    Ok(done.into_inner().map_err(Error::failed)?.into_values().unzip())
}

fn together(
    series: &Series,
    levels: Option<&Levels>,
    zone: Zone,
    condition: Option<Condition>,
    future: Future,
) -> Assessed {
    let (latest, volumes) =
        condition.as_ref().map_or((None, None), |it| (Some(it.latest), it.volumes.as_ref()));
    let deposit = future.deposit.filter(|_| volumes.is_some());
    let level = match levels.zip(latest).zip(deposit.as_ref().zip(volumes)) {
        Some(((levels, latest), (deposit, volumes))) => {
            // Stripes that average out over a zone do not over a small shoal.
            let local = deposit.scatter * (1.0 - volumes.area_above / volumes.surveyed_area);
            levels.level(latest, zone.bounds.centre(), deposit.error.powi(2) + local)
        }
        None => Level { expected: 0.0, sigma: WATER_LEVEL_SIGMA },
    };
    let modelled = volumes.filter(|it| future.outlook.modelled >= ENOUGH * it.surveyed_area);
    // What has no forecast is taken to change as the rest does.
    let outlook = modelled.map_or_else(Vec::new, |volumes| {
        let scale = volumes.surveyed_area / future.outlook.modelled;
        future.outlook.growth.iter().map(|growth| (volumes.above.value + scale * growth).max(0.0)).collect()
    });
    let mut assessed = Assessed {
        zone,
        surveyed: latest.and_then(|latest| series.surveys[latest].date),
        volume: volumes.map(|volumes| volumes.above.estimate(level)),
        deposit,
        loss: modelled.map_or_else(Loss::default, |_| future.outlook.loss),
        outlook,
        condition,
    };
    if assessed.status() == Status::Shoal {
        assessed.loss = Loss { expected: assessed.surveyed, earliest: assessed.surveyed };
    }
    assessed
}
