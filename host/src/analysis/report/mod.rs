//! The report of `analyse`.

mod answer;
mod detail;
mod events;
mod findings;
mod layers;
mod leading;
mod outline;
mod patches;
mod priority;
mod record;
mod regressions;
mod stories;
mod styles;
mod tables;
#[cfg(test)]
mod tests;

use maud::html;

use crate::analysis::ranking;
use crate::analysis::result::Analysis;
use crate::page::{Page, words};
pub(super) use outline::MOST_LISTED;
use outline::Report;
pub(super) use record::Record;
pub(super) use styles::styles;

/// The HTML file.
pub(super) fn page(analysis: &Analysis, record: &Record) -> String {
    let report = Report::new(analysis);
    let happened = html! {
        @if let Some(loss) = ranking::first_loss(analysis) { p { b { (loss) } } }
        @for warning in answer::warnings(&report) { p.warning { (warning) } }
        @if let Some(certainty) = answer::certainty(&report) { p { (certainty) } }
        (layers::map(&report, record))
    };
    Page::new("Sea-floor change", &report.scope())
        .answer(&answer::headline(&report), happened)
        .section("Where to survey next", answer::next(&report))
        .section("Areas", tables::areas(&report))
        .section("Patches", patches::table(&report))
        .section("Migration", regressions::section(&report))
        .section("Surveys", tables::surveys(&report))
        .section("Method", answer::method(&report))
        .assumptions(&analysis.assumptions)
        .finish()
}

/// For a terminal, in the report's own words: what happened, and then every caveat.
pub(super) fn lines(analysis: &Analysis) -> [Vec<String>; 2] {
    let report = Report::new(analysis);
    let patches = leading::leading(analysis)
        .into_iter()
        .map(|index| html! { " " @for sentence in stories::sentences(&report, index) { " " (sentence) } });
    let rest = stories::rest(&report).map(|rest| html! { "  " (rest) });
    let happened = [html! { (answer::headline(&report)) }].into_iter().chain(patches).chain(rest);
    let caveats = answer::warnings(&report).into_iter().chain(answer::certainty(&report));
    [happened.collect::<Vec<_>>(), caveats.chain([answer::outlook(&report)]).collect()]
        .map(|lines| lines.iter().map(words::unmarked).collect())
}
