//! The answer in words: what happened, how sure that is, and which areas come first.

use maud::{Markup, html};

use super::outline::{Area, Report};
use super::{events, priority, stories, tables};
use crate::analysis::ranking;
use crate::analysis::result::{AreaResult, Outcome};
use crate::dynamics::change::{Kind, Migration};
use crate::dynamics::indicators::Indicators;
use crate::page::{Cell, Table, words};
use crate::stats::{Estimate, quantiles};

/// Areas, and warnings, that fit on the first screen.
const MOST_FIRST: usize = 5;
const MOST_WARNINGS: usize = 2;
/// Less of the bed than this is worth a sentence; edges alone lose a few per cent.
const MOSTLY_TESTED: f64 = 0.9;

/// The leading patches; without any, the sand waves that make the bed shoal, or else the areas.
pub(super) fn headline(report: &Report) -> String {
    let urgent = with_priority(report, 1..=2);
    let is_moving = |area: &Area| {
        area.result
            .is_some_and(|it| matches!(it.migration, Migration::Moving { .. } | Migration::Uneven { .. }))
    };
    stories::headline(report).unwrap_or_else(|| match !urgent.is_empty() && urgent.iter().all(is_moving) {
        true => "Sand waves are moving, and the bed shoals where they advance.".to_owned(),
        false => by_areas(report),
    })
}

fn by_areas(report: &Report) -> String {
    let (analysed, shoaling) = (report.analysed().count(), with_priority(report, 1..=2).len());
    let rose = events::largest(report).iter().any(|event| event.shoaling > 0.0);
    let steady =
        report.analysed().filter(|(_, result)| steady_rate(report, &result.indicators).is_some()).count();
    let unsure = !with_priority(report, 3..=4).is_empty() || analysed < report.areas.len();
    match (shoaling, analysed) {
        (_, 0) => "No area could be analysed.".to_owned(),
        (0, _) if rose => "No steady shoaling was found, but a survey shows a sudden rise.".to_owned(),
        (0, _) if unsure => "No shoaling was found, but some could have been missed.".to_owned(),
        (0, _) => "No shoaling was found.".to_owned(),
        (_, 1) if steady == 0 => "The bed has risen, but no steady shoaling was found.".to_owned(),
        (_, 1) => "The bed is shoaling.".to_owned(),
        _ if steady < shoaling => {
            format!("The bed has risen in {shoaling} of {}.", words::count(analysed, "area"))
        }
        _ => format!("The bed is shoaling in {shoaling} of {}.", words::count(analysed, "area")),
    }
}

pub(super) fn next(report: &Report) -> Markup {
    // Without patches, the headline may have said it.
    let areas = Some(by_areas(report)).filter(|text| *text != headline(report)).map(|text| html! { (text) });
    let points = [areas, least_depth(report), fastest(report), migration(report), sudden(report)];
    html! {
        div.columns {
            ul { @for point in points.into_iter().flatten() { li { (point) } } }
            (first_in_line(report))
        }
    }
}

fn with_priority<'a>(report: &Report<'a>, classes: std::ops::RangeInclusive<u8>) -> Vec<Area<'a>> {
    let chosen = report.analysed().filter(|(_, result)| classes.contains(&result.indicators.priority));
    chosen.map(|(area, _)| area).collect()
}

/// `A1, B2, C1 and 4 more`.
fn names(areas: &[Area]) -> Markup {
    let named = if areas.len() > 4 { 3 } else { areas.len() };
    html! {
        @for (index, area) in areas[..named].iter().enumerate() {
            @if index > 0 { @if index + 1 == areas.len() { " and " } @else { ", " } }
            (area.link())
        }
        @if named < areas.len() { " and " (areas.len() - named) " more" }
    }
}

fn least_depth(report: &Report) -> Option<Markup> {
    let areas = with_priority(report, 1..=1);
    if areas.is_empty() {
        let text = "No area's least depth was found to shoal steadily: what shoals lies deeper.";
        return (!with_priority(report, 2..=2).is_empty()).then(|| html! { (text) });
    }
    Some(
        html! { "The " b { "least depth" } ", which limits a ship's draught, has risen in " (names(&areas)) "." },
    )
}

/// The fastest shoaling that was proven. Two surveys prove none.
fn steady_rate(report: &Report, indicators: &Indicators) -> Option<Estimate> {
    let proven =
        |rate: &Estimate| indicators.priority <= 2 && rate.value > rate.u95 && report.dates.len() > 2;
    indicators.mesr.filter(proven).or(indicators.sldr.filter(proven))
}

/// Not where a patch shoals steadily: its peak is the figure to give.
fn fastest(report: &Report) -> Option<Markup> {
    if report.analysis.patches.iter().any(|patch| patch.kind == Kind::Trend && patch.peak.value > 0.0) {
        return None;
    }
    let rates =
        report.analysed().filter_map(|(area, result)| Some((area, steady_rate(report, &result.indicators)?)));
    let (area, rate) = rates.max_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
    Some(
        html! { "The " b { "fastest shoaling" } " is " (report.pace.rate(rate.value, rate.u95)) ", in " (area.link()) "." },
    )
}

pub(super) fn migration(report: &Report) -> Option<Markup> {
    let mut moving: Vec<_> = (report.analysed())
        .filter_map(|(area, result)| match result.migration {
            Migration::Moving { speed, towards } => Some((area, speed, towards)),
            _ => None,
        })
        .collect();
    moving.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    let lost = report.analysed().filter(|(_, result)| result.migration == Migration::Lost).count();
    let uneven = report.analysed().find_map(|(area, result)| match result.migration {
        Migration::Uneven { towards, range, .. } => {
            Some((area, ranking::uneven(range, towards, report.pace)))
        }
        _ => None,
    });
    let lost = html! { @if let Some((area, how)) = uneven { " In " (area.link()) " the sand waves " (how) "." }
    @if lost > 0 { " In " (words::count(lost, "area")) " the sand waves cannot be followed." } };
    let Some(&(area, speed, towards)) = moving.get(moving.len() / 2) else {
        return Some(lost).filter(|text| !text.0.is_empty());
    };
    Some(html! {
        b { "Sand waves move" }
        @if moving.len() > 1 { " in " (moving.len()) " areas, typically" }
        " " (report.pace.rate(speed.value, speed.u95)) " towards the " (words::direction(towards))
        @if moving.len() > 1 { ", as" } " in " (area.link()) "." (lost)
    })
}

fn sudden(report: &Report) -> Option<Markup> {
    let events = events::largest(report);
    (!events.is_empty()).then(|| {
        html! {
            "The largest " b { "sudden change" @if events.len() > 1 { "s" } } ": "
            @for (index, event) in events.iter().enumerate() {
                @if index > 0 { "; " }
                (event.size())
                @if let Some(area) = report.area_at(event.position) { " in " (area.link()) }
                @if let Some(date) = event.date { ", seen on " (report.pace.date(date)) }
            }
            "."
        }
    })
}

pub(super) fn certainty(report: &Report) -> Option<Markup> {
    let [detectable] = quantiles(report.analysis.maps.detectable.values.iter().copied(), [0.5])?;
    let maps = &report.analysis.maps;
    let tested = maps.rate.known().count() as f64 / maps.depth.known().count().max(1) as f64;
    let unsure = with_priority(report, 3..=4);
    let unknown: Vec<_> = report.areas.iter().copied().filter(|area| area.result.is_none()).collect();
    Some(html! {
        b { "How sure:" } " every ± is a 95\u{a0}% interval. At a typical surveyed place, a change of " (words::number(detectable))
        "\u{a0}m would show in the next survey."
        @if tested < MOSTLY_TESTED {
            " Change could be tested on only " (words::percent(tested)) " of the bed that the surveys span, and volumes are of that part."
        }
        @if !unsure.is_empty() { " In " (names(&unsure)) ", a rise beyond the S\u{2011}44 allowance could go unseen." }
        @if !unknown.is_empty() { " Change is not known in " (names(&unknown)) "." }
    })
}

pub(super) fn warnings(report: &Report) -> Vec<Markup> {
    let surveys = &report.analysis.surveys;
    let failed: Vec<_> =
        report.areas.iter().copied().filter(|area| matches!(area.row.outcome, Outcome::Failed(_))).collect();
    let doubted: Vec<_> =
        surveys.iter().filter_map(|survey| Some((survey, survey.warning.as_ref()?))).collect();
    let mut warnings = Vec::new();
    if !failed.is_empty() {
        warnings.push(html! { "The analysis failed in " (names(&failed)) ". Shoaling there would not show in this report." });
    }
    if surveys.len() == 2 {
        warnings.push(html! { "Two surveys cannot tell a trend from a single change, or from an error in one of them." });
    }
    if report.analysis.method == "dorst" {
        warnings.push(html! { "Dorst's method as published makes some findings by chance, even on a bed that does not move." });
    }
    if doubted.len() > MOST_WARNINGS {
        let why = html! { a href="#surveys" { "the table of surveys" } " and surveys.csv say why." };
        warnings.push(html! { (doubted.len()) " surveys are in doubt; " (why) });
    } else {
        warnings.extend(
            doubted
                .iter()
                .map(|(survey, why)| html! { "Survey of " (report.pace.date(survey.date)) ": " (why) }),
        );
    }
    warnings
}

/// Empty if all is well.
fn first_in_line(report: &Report) -> Markup {
    let mut table = Table::new(&["Survey first", "Priority", "Why", "By"]);
    let is_urgent = |it: &AreaResult| {
        it.indicators.priority < 5
            || it.clearance.as_ref().is_some_and(|it| it.limit_by.is_some() || it.at_risk)
    };
    let mut urgent = report.analysed().filter(|(_, result)| is_urgent(result)).take(MOST_FIRST).peekable();
    let any = urgent.peek().is_some();
    for (area, result) in urgent {
        table.row([
            Cell::text(area.link()),
            Cell::text(priority::chip(result.indicators.priority)),
            Cell::text(report.reason(result)),
            tables::deadline(result, report.pace),
        ]);
    }
    // Priority and date can disagree: a deep place may shoal faster than any least depth.
    let dates = report.analysed().filter_map(|(area, result)| Some((result.indicators.resurvey_by?, area)));
    let earliest = dates.min_by_key(|(date, _)| *date);
    html! {
        @if any {
            div {
                (table)
                @if let Some((date, area)) = earliest {
                    p.note {
                        "By its date, the bed may have risen by the allowance of S\u{2011}44 order " (report.analysis.order) "."
                        @if area.rank >= MOST_FIRST {
                            " The earliest date of all is " (report.pace.deadline(date)) ", in " (area.link()) "."
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn method(report: &Report) -> Markup {
    let analysis = report.analysis;
    html! {
        p {
            "The surveys were compared on cells of " (words::length(analysis.cell))
            ": place by place, along lines across the sand waves, and area by area. "
            @if analysis.method == "dorst" {
                "The method is that of Dorst (2009) as published. It takes a sand wave for a sine and tests each line "
                "on its own, so some findings are chance even on a bed that does not move. "
            } @else {
                "The method follows Dorst (2009), but with the sand waves' real shape, and with chance findings held "
                "down over each area as a whole. Patches are sought at all sizes, against the errors of the stable ground. "
            }
            (outlook(report))
        }
    }
}

pub(super) fn outlook(report: &Report) -> Markup {
    html! {
        "Predictions are for " (report.pace.date(report.analysis.predicted_for))
        " and carry the past forward: they know of no storm or dredging to come."
    }
}
