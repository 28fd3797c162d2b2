//! What choosing an area shows: its findings, its profiles, and its depth against time.

use maud::{Markup, html};

use super::outline::{Area, MOST_LISTED, Report};
use super::{findings, priority};
use crate::analysis::result::{AreaResult, Profile, Spot, SpotKind};
use crate::page::{Axis, Colour, Place, Plot, folded, words};
use crate::stats::Estimate;
use crate::survey::Date;

/// Areas get plots, and then sentences, in their order of urgency until these many bytes are used.
const BYTES_WITH_PLOTS: usize = 2_200_000;
const BYTES_WITH_SENTENCES: usize = 2_600_000;
const MOST_PROFILES: usize = 8;

pub(super) fn places(report: &Report) -> Vec<Place> {
    let mut used = 0;
    let place = |area: &Area| {
        let row = area.row;
        let detail = match area.result {
            _ if area.rank >= MOST_LISTED => html! {},
            Some(result) => describe(report, area, result, used),
            None => {
                html! { h3 { (row.name) } p { (priority::excuse(&row.outcome)) ". Its change is not known." } }
            }
        };
        let plotted = area.result.filter(|_| used < BYTES_WITH_PLOTS);
        used += detail.0.len();
        let place = Place::new(&row.name, row.centre, row.outline.concat(), detail);
        plotted.into_iter().fold(place, locate_plots)
    };
    report.areas.iter().map(place).collect()
}

fn describe(report: &Report, area: &Area, result: &AreaResult, used: usize) -> Markup {
    let (pace, indicators) = (report.pace, &result.indicators);
    html! {
        h3 { (priority::chip(indicators.priority)) " " (area.row.name) }
        p {
            (report.reason(result)) "."
            @if let Some(date) = indicators.resurvey_by { " " b { "Resurvey by " (pace.deadline(date)) "." } }
        }
        @if used < BYTES_WITH_SENTENCES {
            ul { @for sentence in findings::sentences(report, result) { li { (sentence) } } }
            @if !result.notes.is_empty() {
                @let notes = html! { ul { @for note in &result.notes { li { (note) } } } };
                (folded(&format!("{} on this area", words::count(result.notes.len(), "note")), notes))
            }
        }
        @if used < BYTES_WITH_PLOTS {
            @if let Some(profile) = &result.profile { (profiles(report, result, profile)) }
            @for (spot, title) in spots(result) { (history(report, spot, title)) }
        } @else {
            p.note { "To keep this file small, only the more urgent areas are shown in full. To see this one, analyse it alone with --areas." }
        }
    }
}

/// A place that is both the shallowest and the fastest is shown once.
fn spots(result: &AreaResult) -> Vec<(&Spot, &'static str)> {
    let title = |spot: &Spot| match spot.kind {
        SpotKind::Shallowest => "Shallowest",
        SpotKind::FastestShoaling => "Fastest",
    };
    match &result.spots[..] {
        [first, second] if first.position == second.position => vec![(first, "Shallowest and fastest")],
        spots => spots.iter().map(|spot| (spot, title(spot))).collect(),
    }
}

fn locate_plots(mut place: Place, result: &AreaResult) -> Place {
    if let Some(Profile { start, step, depths }) = &result.profile {
        let length = step * depths.iter().map(Vec::len).max().unwrap_or(1).saturating_sub(1) as f64;
        let unit = result.azimuth.unit();
        place = place.trace(vec![*start, [0, 1].map(|axis| start[axis] + length * unit[axis])]);
    }
    spots(result)
        .into_iter()
        .fold(place, |place, (spot, title)| place.marker(spot.position, &title.to_lowercase()))
}

fn profiles(report: &Report, result: &AreaResult, profile: &Profile) -> Plot {
    let measured: Vec<_> =
        (result.seen.iter().map(|&survey| &report.analysis.surveys[survey]).zip(&profile.depths))
            .filter(|(_, depths)| depths.iter().any(|depth| depth.is_finite()))
            .collect();
    let shown = measured.len().min(MOST_PROFILES);
    let title = match measured.len() {
        all if all > shown => format!("Profile along the dashed line, in {shown} of {all} surveys"),
        _ => "Profile along the dashed line".to_owned(),
    };
    let distance = Axis::linear(&format!("Metres towards the {}", words::direction(result.azimuth)));
    (0..shown).fold(Plot::new(&title, distance, Axis::depth("Depth (m)")), |plot, index| {
        let (survey, depths) = measured[index * (measured.len() - 1) / (shown - 1).max(1)];
        let points =
            depths.iter().enumerate().map(|(node, &depth)| [node as f64 * profile.step, depth.into()]);
        plot.line(&report.pace.date(survey.date), Colour::by_age(index, shown), points)
    })
}

fn history(report: &Report, spot: &Spot, title: &str) -> Plot {
    let title = format!("{title} place, at {}", words::position(&report.analysis.frame, spot.position));
    let point = |&(date, Estimate { value, u95 }): &(Date, Estimate)| [Axis::moment(date), value, u95];
    let predicted = || spot.predicted.iter().map(point);
    let outlook = spot.predicted.last().map_or(String::new(), |&(date, Estimate { value, u95 })| {
        format!("predicted: {}\u{a0}m on {}", words::estimate(value, u95), report.pace.date(date))
    });
    Plot::new(&title, Axis::time(), Axis::depth("Depth (m)"))
        .band("", Colour::BLUE, predicted().map(|[time, depth, u95]| [time, depth - u95, depth + u95]))
        .estimates("surveyed", Colour::INK, spot.measured.iter().map(point))
        .dashes(&outlook, Colour::BLUE, predicted().map(|[time, depth, _]| [time, depth]))
}
