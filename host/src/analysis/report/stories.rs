//! What happened: the few patches that matter, each with its place, size, volume and history.

use maud::{Markup, html};

use super::leading::{leading, told};
use super::outline::Report;
use super::record::Record;
use crate::analysis::ranking::what_it_did;
use crate::dynamics::change::{Kind, Patch};
use crate::page::{Axis, Colour, Plot, words};

pub(super) fn colour(patch: &Patch) -> Colour {
    if patch.volume.value > 0.0 { Colour::RED } else { Colour::BLUE }
}

/// The leading rise and the leading fall. `None` without patches.
pub(super) fn headline(report: &Report) -> Option<String> {
    let patches = Vec::from_iter(leading(report.analysis).into_iter().map(|it| told(report.analysis, it)));
    let clause = |sign: f64| {
        let patch = patches.iter().find(|patch| sign * patch.volume.value > 0.0)?;
        let (pace, peak, way) = (report.pace, patch.peak.value.abs(), usize::from(sign > 0.0));
        let ([before, at], size) =
            (patch.between.map(|it| pace.deadline(report.dates[it])), words::number(peak));
        let did = match patch.kind {
            Kind::Trend => {
                let rate = words::number(pace.convert(peak));
                format!("is {} by up to {rate}\u{a0}{}", ["deepening", "shoaling"][way], pace.unit())
            }
            Kind::Step => {
                format!("{} by up to {size}\u{a0}m between {before} and {at}", ["fell", "rose"][way])
            }
            Kind::Outlier => {
                format!("lay up to {size}\u{a0}m {} in one survey ({at})", ["lower", "higher"][way])
            }
        };
        Some((words::area(patch.area), did))
    };
    let mut clauses = [1.0, -1.0].into_iter().filter_map(clause);
    let (area, did) = clauses.next()?;
    let second = clauses.next().map(|(area, did)| format!("; one of {area} {did}"));
    Some(format!("A patch of {area} {did}{}.", second.unwrap_or_default()))
}

/// Of the patch at a place in the list: what it did, and where.
pub(super) fn sentences(report: &Report, index: usize) -> [Markup; 2] {
    let (analysis, patch) = (report.analysis, told(report.analysis, index));
    // A trend may have begun at a dredging, so its volume stays a rate.
    let is_rate = patch.kind == Kind::Trend;
    let [volume, u95] = [patch.volume.value.abs(), patch.volume.u95]
        .map(|it| if is_rate { report.pace.convert(it) } else { it });
    let did = html! {
        b { "Patch " (index + 1) } ", of " (words::area(patch.area)) ", " (what_it_did(&patch, &report.dates, report.pace)) ": "
        b {
            (words::estimate(volume, u95)) "\u{a0}m³"
            @if patch.kind != Kind::Outlier { @if patch.volume.value > 0.0 { " gained" } @else { " lost" } }
            @if is_rate { " " (report.pace.per()) }
        }
        "."
    };
    let place = html! {
        "It changed most at " (words::position(&analysis.frame, patch.position))
        @if let Some(area) = report.area_at(patch.position).filter(|_| report.areas.len() > 1) { ", in " (area.link()) }
        "."
        @if patch.least_depth.is_finite() {
            " Its shallowest cell is now " (words::least_depth(patch.least_depth).replacen(' ', "\u{a0}", 1)) "."
        }
    };
    [did, place]
}

/// What the leading patches leave out, if anything.
pub(super) fn rest(report: &Report) -> Option<String> {
    let (all, told) = (report.analysis.patches.len(), leading(report.analysis).len());
    (all > told).then(|| format!("These are {told} of {all} patches; patches.csv has all."))
}

/// Empty without patches.
pub(super) fn cards(report: &Report, record: &Record) -> Markup {
    let history = |index: usize| {
        let depths = record.history(index, &report.dates);
        let points = || depths.iter().map(|&(date, depth)| [Axis::moment(date), depth]);
        let (colour, title) = (colour(&report.analysis.patches[index]), "Its mean depth in each survey");
        let plot = Plot::new(title, Axis::time(), Axis::depth("m")).small();
        html! { @if !depths.is_empty() { (plot.line("", colour, points()).points("", colour, points())) } }
    };
    html! {
        @for index in leading(report.analysis) {
            div.story { @for sentence in sentences(report, index) { p { (sentence) } } (history(index)) }
        }
        @if let Some(rest) = rest(report) { p.note { (rest) } }
    }
}
