//! What the figures rest on, and why they may deserve less trust than usual.

use std::collections::BTreeSet;

use super::Options;
use super::condition::Condition;
use super::result::{Assessed, Channel, WHOLE};
use crate::dynamics::plan::Alone;
use crate::page::words;
use crate::survey::{WATER_LEVEL_SIGMA, Z95};

/// So many zones are named in one sentence.
const NAMED: usize = 4;

/// `A, B and 12 more`; `None` for none.
pub(super) fn names<'a>(zones: impl Iterator<Item = &'a Assessed>) -> Option<String> {
    let mut names = Vec::from_iter(zones.map(|it| it.zone.name.clone()));
    if names.len() > NAMED {
        let more = format!("{} more", names.drain(NAMED - 1..).count());
        names.push(more);
    }
    (!names.is_empty()).then(|| words::list(&names))
}

pub(super) fn assumptions(channel: &Channel, surveys: &[Alone]) -> Vec<String> {
    let conditions = || channel.zones.iter().filter_map(|zone| zone.condition.as_ref());
    let used = BTreeSet::from_iter(conditions().flat_map(|condition| &condition.surveys));
    let gridded = used.into_iter().map(|&survey| {
        let (alone, name) = (&surveys[survey], &surveys[survey].survey.name);
        match (alone.gap(), alone.survey.footprint) {
            (Some(gap), _) => format!("volumes of {name} are kriged between soundings some {} m apart, where a shoal can lie unseen", words::number(gap)),
            (_, Some(cell)) => format!("{name} is a grid of {} m, so its least depths are cells; a grid of means is deeper than the shoalest sounding", words::round(cell)),
            _ => format!("volumes of {name} come from the means of its soundings in cells of {} m", words::number(alone.cell)),
        }
    });
    let alone = channel.zones.iter().any(|zone| zone.volume.is_some() && zone.deposit.is_none());
    let level = alone.then(|| {
        format!(
            "where no other survey checks it, the water level is good to {:.1} m at 95 %",
            Z95 * WATER_LEVEL_SIGMA
        )
    });
    gridded
        .chain(level)
        .chain(["the design depths and the surveys share one vertical datum".to_owned()])
        .collect()
}

pub(super) fn warnings(channel: &Channel, options: &Options) -> Vec<String> {
    let those = |is: &dyn Fn(&Assessed, &Condition) -> bool| {
        names(channel.zones.iter().filter(|zone| zone.condition.as_ref().is_some_and(|it| is(zone, it))))
    };
    let spikes: usize = channel.zones.iter().flat_map(|zone| &zone.condition).map(|it| it.spikes.len()).sum();
    let dates = || channel.surveys.iter().filter_map(|survey| survey.1);
    let span = channel.date.zip(dates().min().zip(dates().max()));
    let is_far = span.is_some_and(|(date, (first, last))| date.years_since(last) > last.years_since(first));
    let has_series = channel.date.is_some();
    let bad = channel
        .assumptions
        .iter()
        .filter(|text| text.starts_with("bad survey ") || text.starts_with("survey "));
    [
        those(&|_, it| it.shared > 1.0 - WHOLE).map(|zones| format!("{zones} overlap, and the totals count what they share more than once")),
        those(&|_, it| it.coverage - it.renewed > 1.0 - WHOLE || it.least.is_some_and(|least| least.1 != it.latest))
            .map(|zones| format!("older soundings stand in where the latest survey of {zones} did not reach")),
        those(&|_, it| it.is_cut_short).map(|zones| format!("the soundings end on the side slope of {zones}, so there may be more to dredge")),
        (spikes > 0).then(|| format!("{} set aside, as no neighbour bears them out; spikes.csv lists them, to check against the records", words::count(spikes, "shallow spike") + if spikes == 1 { " was" } else { " were" })),
        those(&|zone, _| has_series && zone.outlook.is_empty()).map(|zones| format!("too little of {zones} was surveyed twice for a forecast")),
        those(&|zone, _| zone.deposit.is_some() && zone.rate().is_none())
            .map(|zones| format!("{zones} had no interval between surveys without a dredging, so the rate of shoaling is unknown")),
        (is_far && channel.outlook().is_some()).then(|| "the outlook reaches further ahead than the surveys reach back, so no test bears its interval out; --date sets an earlier one".to_owned()),
        (!has_series && (options.date.is_some() || !options.dredged.is_empty()))
            .then(|| "no ground was surveyed twice, so there is no outlook, and --date and --dredged do nothing".to_owned()),
    ]
    .into_iter()
    .flatten()
    .chain(bad.map(|text| text.trim_end_matches('.').to_owned()))
    .collect()
}
