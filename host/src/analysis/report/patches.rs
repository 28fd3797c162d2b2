//! The patches, on the map and in a table.

use maud::{Markup, html};

use super::outline::Report;
use crate::analysis::ranking::what_it_did;
use crate::dynamics::change::{Kind, Patch};
use crate::page::{Cell, Layer, Table, words};

pub(super) fn layer(report: &Report) -> Layer {
    let patches = &report.analysis.patches;
    Layer::patches(
        patches.iter().map(|patch| (&patch.outline, patch.volume.value)),
        Patch::largest(patches).map(|(number, patch)| (number, patch.position)),
    )
}

pub(super) fn table(report: &Report) -> Markup {
    let (patches, pace) = (&report.analysis.patches, report.pace);
    let mut table =
        Table::new(&["Patch", "Area", "What it did", "Volume|m³, shoaled", "Least depth|m", "Peak at"]);
    for (number, patch) in Patch::largest(patches) {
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
            Cell::number(patch.least_depth, 1),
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
