//! The tables of a condition report.

use maud::{Markup, html};

use super::wording::Wording;
use crate::channel::Options;
use crate::channel::result::{Assessed, Channel, Status, WHOLE};
use crate::page::{Cell, Place, Table, words};
use crate::survey::{Date, QUARTERS};

/// So many shoals and spikes are listed; the files have all.
const LISTED: usize = 20;

fn date(date: Option<Date>, words: impl Fn(Date) -> String) -> Cell {
    date.map_or(Cell::number(None, 0), |date| Cell::figure(date.decimal_year(), words(date)))
}

fn figure(value: Option<f64>, words: impl Fn(f64) -> String) -> Cell {
    value.map_or(Cell::number(None, 0), |value| Cell::figure(value, words(value)))
}

/// With the link that chooses each on the map.
fn surveyed(channel: &Channel) -> impl Iterator<Item = (Cell, &Assessed)> {
    let places = super::map::order(channel);
    let link = move |index: usize, name: &str| {
        Place::link(places.iter().position(|&it| it == index).unwrap_or(0), name)
    };
    let zones = channel.zones.iter().enumerate().filter(|it| it.1.condition.is_some());
    zones.map(move |(index, it)| (Cell::text(link(index, &it.zone.name)), it))
}

/// Of one zone, or of all that make up a quarter.
fn least(zones: &[&Assessed], say: Wording) -> Cell {
    let Some(least) = zones.iter().filter_map(|zone| zone.least_depth()).reduce(f64::min) else {
        return Cell::figure(
            f64::NAN,
            if zones.is_empty() {
                html! {}
            } else {
                html! { i.unknown { "not surveyed" } }
            },
        );
    };
    let is_shoal = zones.iter().any(|zone| zone.status() == Status::Shoal);
    let is_partly = zones.iter().any(|zone| zone.coverage() < WHOLE);
    Cell::figure(
        least,
        html! { @if is_partly { "* " } @if is_shoal { mark { (say.least(least)) } } @else { (say.least(least)) } },
    )
}

pub(super) fn controlling(channel: &Channel, say: Wording) -> Markup {
    let [unit, ..] = say.units();
    let mut reaches: Vec<(&str, [Vec<&Assessed>; 4])> = Vec::new();
    for (it, (reach, quarter)) in channel.zones.iter().filter_map(|it| Some((it, it.zone.quarter.as_ref()?)))
    {
        let at = reaches.iter().position(|other| other.0 == reach).unwrap_or(reaches.len());
        reaches.extend((at == reaches.len()).then(|| (reach.as_str(), Default::default())));
        reaches[at].1[*quarter].push(it);
    }
    let (design, depth) = (format!("Design|{unit}"), format!("Least depth|{unit}"));
    let quarters = QUARTERS.map(|quarter| format!("{quarter}|{unit}"));
    let mut by_quarter = Table::new(&Vec::from_iter(
        ["Reach", "Surveyed", &design].into_iter().chain(quarters.iter().map(String::as_str)),
    ));
    for (reach, quarters) in &reaches {
        let designs = || quarters.iter().flatten().map(|it| it.zone.design);
        let [low, high] = [designs().fold(f64::MAX, f64::min), designs().fold(f64::MIN, f64::max)];
        let design =
            if low < high { format!("{}–{}", say.depth(low), say.depth(high)) } else { say.depth(low) };
        let oldest = quarters.iter().flatten().filter_map(|zone| zone.surveyed).min();
        let first =
            [Cell::text(reach), date(oldest, |it| say.pace.date(it.day())), Cell::figure(low, design)];
        by_quarter.row(first.into_iter().chain(quarters.iter().map(|zones| least(zones, say))));
    }
    let mut others = Table::new(&["Zone", "Surveyed", "Covered", &design, &depth, "Where"]);
    for it in channel.zones.iter().filter(|it| it.zone.quarter.is_none()) {
        let place = it
            .condition
            .as_ref()
            .and_then(|it| it.least)
            .map(|it| words::position(&channel.frame, it.0.position()));
        others.row([
            Cell::text(&it.zone.name),
            date(it.surveyed, |it| say.pace.date(it.day())),
            figure(Some(it.coverage()), words::percent),
            figure(Some(it.zone.design), |it| say.depth(it)),
            least(&[it], say),
            Cell::text(place.unwrap_or_default()),
        ]);
    }
    html! {
        @if !reaches.is_empty() { (by_quarter) }
        @if channel.zones.iter().any(|it| it.zone.quarter.is_none()) { (others) }
        p.note {
            "A controlling depth is the least accepted sounding, or cell of a grid, rounded towards the shoal. "
            mark { "Marked" } " is shallower than the design depth. "
            @if channel.zones.iter().any(|it| it.coverage() < WHOLE) { "* is of the surveyed part only. " }
            @if !reaches.is_empty() {
                "The quarters are left outside (LOQ), left inside (LIQ), right inside (RIQ) and right outside (ROQ), as seen entering from seaward."
            }
        }
    }
}

pub(super) fn volumes(channel: &Channel, options: &Options, say: Wording) -> Markup {
    let ([length, area, unit], extras) = (say.units(), [options.side_slope > 0.0, options.overdepth > 0.0]);
    let shown = [true, true, true, true, extras[0], extras[1]];
    let headings = [
        "Zone".into(),
        "Covered".into(),
        format!("Too shallow|{area}"),
        format!("Above design|{unit}"),
        format!("Of that on slopes|{unit}"),
        format!("In overdepth|{unit}"),
    ];
    let mut table =
        Table::new(&Vec::from_iter(headings.iter().zip(shown).filter(|it| it.1).map(|it| it.0.as_str())));
    for (name, it) in surveyed(channel) {
        let volumes = it.condition.as_ref().and_then(|it| it.volumes.as_ref());
        let cells = [
            name,
            figure(Some(it.coverage()), words::percent),
            figure(volumes.map(|it| it.area_above), |it| say.area(it)),
            it.volume.map_or(Cell::number(None, 0), |it| Cell::figure(it.value, say.volume_within(it))),
            figure(volumes.map(|it| it.on_slopes), |it| say.volume(it)),
            figure(volumes.map(|it| it.overdepth), |it| say.volume(it)),
        ];
        table.row(cells.into_iter().zip(shown).filter(|it| it.1).map(|it| it.0));
    }
    html! {
        (table)
        p.note {
            "Volumes are those of the surveyed bed in place, without bulking. "
            @if extras[0] { "Side slopes rise 1 up in " (words::round(options.side_slope)) " across from the toes, and count in volumes only. " }
            @else { "They end at the zones' edges, without side slopes. " }
            @if extras[1] { "The overdepth is the further volume down to " (say.depth(options.overdepth)) " " (length) " below the design depth." }
        }
    }
}

pub(super) fn outlook(channel: &Channel, say: Wording) -> Markup {
    let Some(then) = channel.date else { return html! {} };
    let [.., unit] = say.units();
    let (rate, volume) = (
        format!("Net deposit|{unit} {}", say.pace.per()),
        format!("To dredge|{unit} on {}", say.pace.date(then)),
    );
    let mut table = Table::new(&[
        "Zone",
        &rate,
        "Design depth lost|expected",
        "At the earliest|a chance of 2.5 %",
        &volume,
        &format!("From, to|{unit} at 95 %"),
    ]);
    for (name, it) in surveyed(channel) {
        let lost = |when: Option<Date>| match when {
            None if !it.outlook.is_empty() => Cell::figure(f64::MAX, "not in sight"),
            _ => date(
                when,
                |when| if Some(when) <= it.surveyed { "now".into() } else { say.deadline(it, when) },
            ),
        };
        let [low, middle, high] = it.outlook().map_or([None; 3], |it| it.map(Some));
        table.row([
            name,
            it.rate().map_or(Cell::number(None, 0), |it| Cell::figure(it.value, say.rate(it))),
            lost(it.loss.expected),
            lost(it.loss.earliest),
            figure(middle, |it| say.volume(it)),
            figure(high, |high| format!("{} to {}", say.volume(low.unwrap_or(f64::NAN)), say.volume(high))),
        ]);
    }
    html! {
        (table)
        p.note {
            "The net deposit is that between dredgings, over the whole of a zone's surveyed bed, whatever the design depth. "
            "The dates and the volume are those of the forecast, if nobody dredges. "
            "Where a zone clearly silts, it carries that deposit on, place by place."
        }
    }
}

pub(super) fn shoals(channel: &Channel, say: Wording) -> Markup {
    let all = channel
        .zones
        .iter()
        .flat_map(|it| it.condition.iter().flat_map(|it| &it.shoals).map(|shoal| (&it.zone, shoal)));
    let mut all = Vec::from_iter(all);
    all.sort_by(|a, b| b.1.volume.total_cmp(&a.1.volume));
    let [length, area, volume] = say.units();
    let mut table = Table::new(&[
        "Zone",
        &format!("Least depth|{length}"),
        &format!("Area|{area}"),
        &format!("Volume|{volume}"),
        "Where",
    ]);
    for (zone, shoal) in all.iter().take(LISTED) {
        table.row([
            Cell::text(&zone.name),
            figure(shoal.least_depth, |it| say.least(it)),
            figure(Some(shoal.area), |it| say.area(it)),
            figure(Some(shoal.volume), |it| say.volume(it)),
            Cell::text(words::position(&channel.frame, shoal.position)),
        ]);
    }
    html! {
        @if !all.is_empty() { (table) }
        @if all.len() > LISTED { p.note { "These are the " (LISTED) " largest of " (all.len()) "; shoals.geojson has all." } }
    }
}

pub(super) fn spikes(channel: &Channel, say: Wording) -> Markup {
    let all = channel
        .zones
        .iter()
        .flat_map(|it| it.condition.iter().flat_map(|it| &it.spikes).map(|spike| (&it.zone, spike)));
    let mut all = Vec::from_iter(all);
    all.sort_by(|a, b| (a.1.0.sounding.depth - a.0.design).total_cmp(&(b.1.0.sounding.depth - b.0.design)));
    let [unit, ..] = say.units();
    let mut table =
        Table::new(&["Zone", &format!("Sounding|{unit}"), &format!("Bed around|{unit}"), "Where", "Survey"]);
    for (zone, (spike, survey)) in all.iter().take(LISTED) {
        table.row([
            Cell::text(&zone.name),
            figure(Some(spike.sounding.depth), |it| say.least(it)),
            figure(Some(spike.bed), |it| say.depth(it)),
            Cell::text(words::position(&channel.frame, spike.sounding.position())),
            Cell::text(&channel.surveys[*survey].0),
        ]);
    }
    html! {
        @if !all.is_empty() {
            p { "No neighbour bears these soundings out, so they count in no figure. A mast or a pile looks the same: check the records, or sound the place again." }
            (table)
        }
        @if all.len() > LISTED { p.note { "These are the " (LISTED) " shallowest of " (all.len()) "; spikes.csv has all." } }
    }
}
