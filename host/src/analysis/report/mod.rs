//! The report of `analyse`.

mod answer;
mod detail;
mod events;
mod findings;
mod layers;
mod outline;
mod patches;
mod priority;
mod regressions;
mod tables;
#[cfg(test)]
mod tests;

use crate::analysis::result::Analysis;
use crate::page::Page;
use outline::Report;

/// The HTML file.
pub(crate) fn page(analysis: &Analysis) -> String {
    let report = Report::new(analysis);
    Page::new("Sea-floor change", &report.scope())
        .answer(&answer::headline(&report), answer::body(&report))
        .section("Map", layers::map(&report))
        .section("Areas", tables::areas(&report))
        .section("Patches", patches::table(&report))
        .section("Migration", regressions::section(&report))
        .section("Surveys", tables::surveys(&report))
        .section("Method", answer::method(&report))
        .assumptions(&analysis.assumptions)
        .finish()
}
