//! The harbour master's questions, answered in sentences.

use super::wording::Wording;
use crate::channel::Options;
use crate::channel::doubts::names;
use crate::channel::result::{Assessed, Channel, Status, WHOLE};
use crate::dynamics::indicators::Loss;
use crate::page::{Pace, words};
use crate::survey::Date;

/// There is always a first.
pub(super) fn all(channel: &Channel, options: &Options, say: Wording) -> Vec<String> {
    let rest = [
        controlling(channel, say),
        unsurveyed(channel),
        to_dredge(channel, options, say),
        deposit(channel, say),
        most_deposit(channel, say),
        next_to_go(channel, say),
        outlook(channel, say),
    ];
    [headline(channel)].into_iter().chain(rest.into_iter().flatten()).collect()
}

fn headline(channel: &Channel) -> String {
    let ([shoal, clear, none], zones) = (
        [Status::Shoal, Status::Clear, Status::NotSurveyed].map(|it| channel.with(it).count()),
        &channel.zones,
    );
    let surveyed = if none > 0 { " surveyed" } else { "" };
    let all = |count: usize| if count == 2 { "Both".to_owned() } else { format!("All {count}") };
    match (shoal, zones.len() - none) {
        (0, _) if clear < zones.len() => {
            "No shoal was found, but not all of the channel was surveyed.".into()
        }
        (0, 1) => format!("{} has its design depth.", zones[0].zone.name),
        (0, count) => format!("{} zones have their design depth.", all(count)),
        (1, _) => format!(
            "{} is shallower than its design depth.",
            names(channel.with(Status::Shoal)).unwrap_or_default()
        ),
        (_, count) if shoal == count => {
            format!("{}{surveyed} zones are shallower than their design depth.", all(count))
        }
        (_, count) => format!("{shoal} of {count}{surveyed} zones are shallower than their design depth."),
    }
}

/// Where least is left over the design depth.
fn controlling(channel: &Channel, say: Wording) -> Option<String> {
    let least = channel.zones.iter().filter_map(|it| Some((&it.zone, it.condition.as_ref()?.least?.0)));
    let (zone, sounding) =
        least.min_by(|a, b| (a.1.depth - a.0.design).total_cmp(&(b.1.depth - b.0.design)))?;
    let ([unit, ..], place) = (say.units(), words::position(&channel.frame, sounding.position()));
    let (least, design) = (say.least(sounding.depth), say.depth(zone.design));
    Some(format!(
        "The controlling depth is {least}\u{a0}{unit} in {}, at {place}, where the design depth is {design}\u{a0}{unit}.",
        zone.name
    ))
}

fn unsurveyed(channel: &Channel) -> Option<String> {
    let none = names(channel.with(Status::NotSurveyed)).map(|zones| format!("Not surveyed: {zones}."));
    let is_partly = |zone: &&Assessed| zone.condition.is_some() && zone.coverage() < WHOLE;
    let partly =
        names(channel.zones.iter().filter(is_partly)).map(|zones| format!("Only partly surveyed: {zones}."));
    none.into_iter()
        .chain(partly)
        .reduce(|a, b| format!("{a} {b}"))
        .map(|it| it + " What was not surveyed may hold shoals.")
}

fn to_dredge(channel: &Channel, options: &Options, say: Wording) -> Option<String> {
    let (total, [length, _, unit]) = (channel.total(|zone| zone.volume)?, say.units());
    let below: f64 = channel
        .zones
        .iter()
        .filter_map(|zone| Some(zone.condition.as_ref()?.volumes.as_ref()?.overdepth))
        .sum();
    let slopes = if options.side_slope > 0.0 { " and its side slopes" } else { "" };
    let overdepth = match options.overdepth {
        0.0 => String::new(),
        depth => format!(
            ", and {}\u{a0}{unit} more in the overdepth of {}\u{a0}{length}",
            say.volume(below),
            say.depth(depth)
        ),
    };
    (total.value + below > 0.0).then(|| {
        format!("{}\u{a0}{unit} lie above the design depth{slopes}{overdepth}.", say.volume_within(total))
    })
}

fn deposit(channel: &Channel, say: Wording) -> Option<String> {
    let (rate, [.., unit]) = (channel.total(Assessed::rate)?, say.units());
    let is_dredged = channel.zones.iter().flat_map(|zone| &zone.deposit).any(|it| !it.dredgings.is_empty());
    let when = if is_dredged { "Between dredgings, the" } else { "The" };
    let amount = format!("{}\u{a0}{unit} {}", say.rate(rate), say.pace.per());
    // Dredging is budgeted by the year.
    let yearly = match say.pace {
        Pace::Year => String::new(),
        _ => format!(
            " That is {}\u{a0}{unit} a year; the interval allows for seasons that were not surveyed.",
            say.volume_within(rate)
        ),
    };
    Some(match rate.value.abs() > rate.u95 {
        true if rate.value > 0.0 => format!("{when} net deposit is {amount}.{yearly}"),
        true => format!("{when} bed scours: the net deposit is {amount}."),
        false => format!("{when} net deposit is {amount}, which may be none."),
    })
}

fn most_deposit(channel: &Channel, say: Wording) -> Option<String> {
    let rates = || channel.zones.iter().filter_map(|it| Some((&it.zone.name, it.rate()?)));
    let (name, rate) =
        rates().filter(|it| it.1.value > it.1.u95).max_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
    let ([.., unit], per) = (say.units(), say.pace.per());
    (rates().count() > 1).then(|| {
        format!("Of the zones that clearly silt, {name} gains most: {}\u{a0}{unit} {per}.", say.rate(rate))
    })
}

/// The zone that may lose its design depth first, and the one that is expected to.
fn next_to_go(channel: &Channel, say: Wording) -> Option<String> {
    let kept =
        || channel.zones.iter().filter(|zone| zone.status() != Status::Shoal && !zone.outlook.is_empty());
    let first = |of: fn(&Loss) -> Option<Date>| {
        kept().filter_map(|zone| Some((zone, of(&zone.loss)?))).min_by_key(|it| it.1)
    };
    let Some((soonest, earliest)) = first(|loss| loss.earliest) else {
        return names(kept()).map(|zones| {
            format!("As far ahead as these surveys can tell, the design depth is kept in {zones}.")
        });
    };
    let when = match Some(earliest) <= soonest.surveyed {
        true => "have lost its design depth already".to_owned(),
        false => format!("lose its design depth from {} on", say.deadline(soonest, earliest)),
    };
    let expected = match first(|loss| loss.expected) {
        Some((zone, date)) if zone.zone.name == soonest.zone.name => {
            format!("that is expected by {}", say.deadline(zone, date))
        }
        Some((zone, date)) => {
            format!("{} is expected to lose it by {}", zone.zone.name, say.deadline(zone, date))
        }
        None => "that is not expected".to_owned(),
    };
    Some(format!("{} may {when}; {expected}.", soonest.zone.name))
}

fn outlook(channel: &Channel, say: Wording) -> Option<String> {
    let (volumes, [.., unit], date) = (channel.outlook()?, say.units(), say.pace.date(channel.date?));
    let [low, middle, high] = volumes.map(|volume| say.volume(volume));
    Some(match volumes {
        [.., 0.0] => format!("Nothing is likely to need dredging by {date}."),
        _ => format!(
            "If nobody dredges, there will be {middle}\u{a0}{unit} to dredge on {date} ({low} to {high}\u{a0}{unit} at 95\u{a0}%)."
        ),
    })
}
