//! The report of `compare`.

use maud::{Markup, html};

use super::result::{Comparison, Volume};
use crate::dynamics::change::Patch;
use crate::page::{Cell, Colour, Layer, Map, Page, Scale, Table, words};
use crate::survey::Azimuth;

pub(super) fn page(comparison: &Comparison) -> String {
    let Comparison { surveys: [before, after], volumes, warnings, .. } = comparison;
    let answer = html! {
        @for warning in warnings { p.warning { (warning) } }
        ul {
            li { "Over the " (words::area(volumes[0].area)) " that both surveys cover: " b { (net(&volumes[0])) } "." }
            @for point in points(comparison) { li { (point) } }
            li { "Every ± is a 95\u{a0}% interval, and allows for errors that neighbouring places share." }
        }
    };
    let [later, shoaling, _] = &comparison.maps;
    let earlier = later.combine(shoaling, |depth, shoaling| depth + shoaling);
    let beds = [(before.0.clone(), earlier), (after.0.clone(), later.clone())];
    // Merged cells keep the depth of one node and the shoaling of another, which add up to no survey.
    let beds = if later.grid.cell == comparison.cell { &beds[..] } else { &beds[1..] };
    Page::new("Two surveys compared", &format!("{} to {}", before.0, after.0))
        .answer(headline(comparison), answer)
        .section("Map", map(comparison).surveys(beds, "Net of the later survey's offset, tilt and shift."))
        .section("Volumes", volume_table(volumes))
        .section("Patches", patch_table(comparison))
        .assumptions(&comparison.assumptions)
        .finish()
}

fn headline(comparison: &Comparison) -> &'static str {
    let any = |sign: f64| comparison.patches.iter().any(|patch| sign * patch.volume.value > 0.0);
    match (any(1.0), any(-1.0)) {
        (true, true) => "The bed rose in places, and fell in others.",
        (true, false) => "The bed rose.",
        (false, true) => "The bed fell.",
        (false, false) => "No piece of bed rose or fell by more than the surveys' errors.",
    }
}

pub(super) fn net(volume: &Volume) -> String {
    let size = words::estimate(volume.net.value.abs(), volume.net.u95);
    match volume.net.value {
        _ if volume.area == 0.0 => "not surveyed".to_owned(),
        net if net.abs() <= volume.net.u95 => {
            format!("{}\u{a0}m³ net shoaling, which may be none", words::estimate(net, volume.net.u95))
        }
        net => format!("{size}\u{a0}m³ net {}", if net > 0.0 { "shoaling" } else { "deepening" }),
    }
}

/// The largest patches, and what was taken out of the plain difference.
pub(super) fn points(comparison: &Comparison) -> impl Iterator<Item = String> {
    let largest = |patch: Option<&Patch>, sign: f64, what: &str| {
        let patch = patch.filter(|patch| sign * patch.volume.value > 0.0)?;
        let [peak, volume] = [patch.peak, patch.volume].map(|it| words::estimate(it.value.abs(), it.u95));
        let place = words::position(&comparison.frame, patch.position);
        Some(format!(
            "The largest {what} is {volume}\u{a0}m³ over {}, by up to {peak}\u{a0}m at {place}.",
            words::area(patch.area)
        ))
    };
    let shift = comparison.shift.map(|shift| {
        format!(
            ", and lies {:.1}\u{a0}m to the {}",
            shift[0].hypot(shift[1]),
            words::direction(Azimuth::of(shift))
        )
    });
    let taken_out = comparison.offset.map(|offset| {
        format!(
            "On stable ground the later survey reads {:.2}\u{a0}m {}{}. That was taken out; the plain difference is {}\u{a0}m³ of shoaling.",
            offset.abs(),
            if offset > 0.0 { "shallower" } else { "deeper" },
            shift.unwrap_or_default(),
            words::fixed(comparison.volumes[0].measured, 0)
        )
    });
    let patches = &comparison.patches;
    [largest(patches.first(), 1.0, "rise"), largest(patches.last(), -1.0, "fall"), taken_out]
        .into_iter()
        .flatten()
}

fn map(comparison: &Comparison) -> Map<'_> {
    let Comparison { maps: [depth, shoaling, u95], patches, zones, .. } = comparison;
    let rings = zones.iter().flat_map(|zone| zone.outline.iter().flatten().cloned());
    let difference = Layer::raster(
        "Difference",
        "m",
        shoaling,
        Scale::change(&shoaling.values).ends("deeper", "shallower"),
    )
    .about("The earlier depth less the later, net of the surveys' offset, tilt and shift.");
    let difference =
        if zones.is_empty() { difference } else { difference.lines("zones", Colour::INK, rings) };
    let outlines = Layer::patches(
        patches.iter().map(|patch| (&patch.outline, patch.volume.value)),
        Patch::largest(patches).map(|(number, patch)| (number, patch.position)),
    );
    Map::new(&comparison.frame, depth)
        .layer(zones.iter().fold(difference, |layer, zone| layer.note(zone.centre(), &zone.name)))
        .layer(outlines)
        .layer(
            Layer::raster("Uncertainty", "m", u95, Scale::amount(&u95.values))
                .about("Of the difference at one place, at 95 %."),
        )
        .layer(Layer::depth("Depth", depth).about("In the later survey."))
}

fn volume_table(volumes: &[Volume]) -> Markup {
    let mut table = Table::new(&[
        "Zone",
        "Surveyed",
        "Shoaled|m³",
        "Deepened|m³",
        "Net shoaling|m³",
        "Plain difference|m³",
    ]);
    for volume in volumes {
        let known = |value: f64| Cell::number((volume.area > 0.0).then_some(value), 0);
        table.row([
            Cell::text(&volume.zone),
            Cell::figure(volume.area, words::area(volume.area)),
            known(volume.shoaled),
            known(volume.deepened),
            if volume.area > 0.0 { Cell::estimate(volume.net.value, volume.net.u95) } else { known(0.0) },
            known(volume.measured),
        ]);
    }
    html! {
        (table)
        p.note { "A volume is of the bed that both surveys measured. Differences within the errors count only by their net sum." }
    }
}

fn patch_table(comparison: &Comparison) -> Markup {
    let mut table =
        Table::new(&["Patch", "Area", "Peak|m, shoaled", "Volume|m³, shoaled", "Least depth|m", "Peak at"]);
    for (number, patch) in Patch::largest(&comparison.patches) {
        table.row([
            Cell::number(number as f64, 0),
            Cell::figure(patch.area, words::area(patch.area)),
            Cell::estimate(patch.peak.value, patch.peak.u95),
            Cell::estimate(patch.volume.value, patch.volume.u95),
            Cell::number(patch.least_depth, 1),
            Cell::text(words::position(&comparison.frame, patch.position)),
        ]);
    }
    html! {
        @if comparison.patches.is_empty() { p { "There are none." } } @else {
            (table)
            p.note { "The largest rises and falls; patches.csv has all " (comparison.patches.len()) "." }
        }
    }
}
