//! The patches, on the map and in a table.

use maud::{Markup, html};

use super::leading::{leading, told};
use super::outline::Report;
use super::stories::colour;
use crate::analysis::ranking::what_it_did;
use crate::dynamics::change::{Kind, Patch};
use crate::page::{Cell, Colour, Layer, Table, words};

/// Every patch's outline, with a number on the leading ones and, where there is room, on those of the table.
pub(super) fn outlined(report: &Report, layer: Layer) -> Layer {
    let (patches, leading) = (&report.analysis.patches, leading(report.analysis));
    if patches.is_empty() {
        return layer;
    }
    let rings = patches.iter().flat_map(|patch| patch.outline.iter().flatten().cloned());
    let listed = Patch::largest(patches).filter(|(number, _)| !leading.contains(&(number - 1)));
    let layer = layer.lines("a patch: bed that changed together", Colour::INK, rings);
    let layer = listed.fold(layer, |layer, (number, patch)| layer.note(patch.position, &number.to_string()));
    leading
        .into_iter()
        .fold(layer, |layer, it| layer.badge(patches[it].position, colour(&patches[it]), it + 1))
}

pub(super) fn table(report: &Report) -> Markup {
    let (patches, pace) = (&report.analysis.patches, report.pace);
    let mut table =
        Table::new(&["Patch", "Area", "What it did", "Volume|m³, shoaled", "Least depth", "Peak at"]);
    for (number, _) in Patch::largest(patches) {
        let patch = &told(report.analysis, number - 1);
        let (volume, per) = match patch.kind {
            Kind::Trend => {
                ([patch.volume.value, patch.volume.u95].map(|part| pace.convert(part)), pace.per())
            }
            _ => ([patch.volume.value, patch.volume.u95], ""),
        };
        table.row([
            Cell::number(number as f64, 0),
            Cell::figure(patch.area, words::area(patch.area)),
            Cell::text(what_it_did(patch, &report.dates, pace)),
            Cell::figure(volume[0], format!("{} {per}", words::estimate(volume[0], volume[1]))),
            Cell::figure(patch.least_depth, words::least_depth(patch.least_depth)),
            Cell::text(words::position(&report.analysis.frame, patch.position)),
        ]);
    }
    html! {
        @if patches.is_empty() { p { "No piece of bed changed by more than the surveys' errors." } } @else {
            (table)
            p.note { "The largest rises and falls; patches.csv has all " (patches.len()) ". What moving sand waves explain is no patch." }
        }
    }
}
