//! The first screen: where it is shoaling, how fast, how sure, and which areas come first.

use maud::{Markup, html};

use super::{Report, priority, tables};
use crate::report::kit::{Cell, Table, words};

pub(super) fn headline(report: &Report) -> String {
    let analysed = report.analysed().count();
    let shoaling = report.analysed().filter(|(_, result)| result.indicators.priority <= 2).count();
    match (shoaling, analysed) {
        (_, 0) => "No area could be analysed.".to_owned(),
        (0, _) => "No shoaling was found.".to_owned(),
        (_, 1) => "The bed is shoaling.".to_owned(),
        _ => format!("The bed is shoaling in {shoaling} of {}.", words::count(analysed, "area")),
    }
}

pub(super) fn body(report: &Report) -> Markup {
    let mut table = Table::new(&["Priority", "Area", "Why", "Resurvey by"]);
    for (area, result) in report.analysed().take(5) {
        table.row([
            Cell::text(priority::chip(result.indicators.priority)),
            Cell::text(&area.row.name),
            Cell::text(priority::reason(result, report.pace)),
            tables::deadline(result, report.pace),
        ]);
    }
    html! { h3 { "Survey these first" } (table) }
}
