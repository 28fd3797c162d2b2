//! The map of the shoals, with a panel for each zone.

use maud::{Markup, html};

use super::wording::Wording;
use crate::Result;
use crate::channel::deposit::Deposit;
use crate::channel::result::{Assessed, Channel, Status};
use crate::page::style::{self, Mark};
use crate::page::{Axis, Colour, Layer, Map, Place, Plot, Scale, words};
use crate::run::ResultDir;
use crate::survey::{Limits, Raster, outline};

/// The numbers of the zones as places of the map. The one with least to spare comes first, and is shown at once.
pub(super) fn order(channel: &Channel) -> Vec<usize> {
    let spare = |zone: &Assessed| zone.least_depth().map_or(f64::MAX, |least| least - zone.zone.design);
    let mut order = Vec::from_iter(0..channel.zones.len());
    order.sort_by(|&a, &b| spare(&channel.zones[a]).total_cmp(&spare(&channel.zones[b])));
    order
}

/// `depth` is in the report's unit.
pub(super) fn draw<'a>(channel: &'a Channel, depth: &'a Raster, say: Wording) -> Map<'a> {
    let [unit, ..] = say.units();
    let limits = Limits { zones: channel.zones.iter().map(|it| it.zone.clone()).collect(), elsewhere: None };
    let height = say.raster(&limits.on(depth.grid).combine(&channel.depth, |limit, depth| limit - depth));
    let shoals = channel.zones.iter().flat_map(|zone| &zone.condition).flat_map(|it| &it.shoals);
    let outlines = || shoals.clone().flat_map(|shoal| shoal.outline.iter().flatten().cloned());
    let zones = order(channel).into_iter().map(|zone| &channel.zones[zone]);
    let fill = |zone: &Assessed| Some((colour(zone.status())?, say.least(zone.least_depth()?)));
    let status = [Status::Shoal, Status::PartlySurveyed, Status::Clear].into_iter();
    let by_zone = Layer::places("Controlling depth", zones.clone().map(fill).collect());
    let layers = [
        Layer::raster(
            "Shoals",
            unit,
            &height,
            Scale::change(&height.values).ends("below design", "above design"),
        )
        .lines("shoal", Colour::INK, outlines())
        .about(
            "The bed's height against the design depth, inside the zones. Outside them nothing is judged.",
        ),
        Layer::raster("Depth", unit, depth, Scale::depth(&depth.values))
            .lines("shoal", Colour::RED, outlines())
            .about("As last surveyed."),
        status
            .filter_map(|it| Some((colour(it)?, it.name())))
            .fold(by_zone, |layer, (colour, name)| layer.key(colour, name)),
    ];
    let map = layers.into_iter().fold(Map::new(&channel.frame, depth), Map::layer);
    zones.map(|zone| place(channel, zone, say)).fold(map, Map::place)
}

/// The same colours for the result files in QGIS.
pub(in crate::channel) fn styles(dir: &ResultDir) -> Result<()> {
    let rule = |status: Status| {
        (
            format!("status = '{}'", status.name()),
            status.name(),
            colour(status).unwrap_or(Colour::hex(0xffffff)),
        )
    };
    let rules = [Status::Shoal, Status::PartlySurveyed, Status::Clear, Status::NotSurveyed].map(rule);
    style::features(&dir.path("condition.geojson"), Mark::Place("zone"), &rules)?;
    style::features(&dir.path("shoals.geojson"), Mark::Outline, &[("", "shoal", Colour::RED)])
}

fn colour(status: Status) -> Option<Colour> {
    match status {
        Status::Shoal => Some(Colour::RED),
        Status::NotSurveyed => None,
        Status::PartlySurveyed => Some(Colour::GREY),
        Status::Clear => Some(Colour::QUIET),
    }
}

fn place(channel: &Channel, it: &Assessed, say: Wording) -> Place {
    let (zone, [length, _, unit]) = (&it.zone, say.units());
    let least = it.condition.as_ref().and_then(|condition| condition.least);
    let detail = html! {
        @if it.condition.is_some() {
            h3 { (zone.name) ": " (it.status().name()) }
            ul {
                @if let Some((sounding, survey)) = least {
                    @let (name, date) = &channel.surveys[survey];
                    li {
                        "The least depth is " (say.least(sounding.depth)) " " (length) ", at " (words::position(&channel.frame, sounding.position()))
                        ", in the survey " (date.map_or(name.clone(), |date| format!("of {}", say.pace.date(date)))) "."
                    }
                }
                li { "The design depth is " (say.depth(zone.design)) " " (length) ", and " (words::percent(it.coverage())) " of the zone has a depth." }
                @if let Some(volume) = it.volume { li { (say.volume_within(volume)) " " (unit) " lie above the design depth." } }
                @if let Some(rate) = it.rate() { li { "The net deposit is " (say.rate(rate)) " " (unit) " " (say.pace.per()) "." } }
                @for around in it.deposit.iter().flat_map(|it| &it.dredgings) {
                    @let [before, after] = around.map(|survey| channel.surveys[survey].1.map(|it| say.pace.date(it)).unwrap_or_default());
                    li { "It counts as dredged between " (before) " and " (after) "." }
                }
            }
            @if let Some(deposit) = &it.deposit { (history(deposit, say)) }
        }
    };
    // A zone may reach far beyond the map.
    let centre = zone.bounds.intersection(&channel.depth.grid.bounds()).unwrap_or(zone.bounds).centre();
    // The names of a reach's narrow quarters would lie on each other.
    let along = zone.quarter.as_ref().map_or(0.0, |it| 0.6 - 0.4 * it.1 as f64);
    let staggered = outline::along([centre, zone.outline[0][0][0]], along);
    let centre = if zone.contains(staggered) { staggered } else { centre };
    let centre =
        least.filter(|_| !outline::contains(&zone.outline, centre)).map_or(centre, |it| it.0.position());
    let place = Place::new(&zone.name, centre, zone.outline.iter().flatten().cloned().collect(), detail);
    least
        .into_iter()
        .fold(place, |place, (sounding, _)| place.marker(sounding.position(), &say.least(sounding.depth)))
}

fn history(deposit: &Deposit, say: Wording) -> Markup {
    let levels = || deposit.history.iter().map(|&(date, height)| [Axis::moment(date), say.length(height)]);
    let height = Axis::linear(&format!("Above the last survey ({})", say.units()[0]));
    let plot = Plot::new("Mean height of the bed", Axis::time(), height).line("", Colour::GREY, levels());
    html! { (plot.points("surveyed", Colour::INK, levels())) }
}
