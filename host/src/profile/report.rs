//! The plot of a profile, its page, and what both say in words.

use maud::{Markup, html};

use super::result::{Profile, Trace};
use super::stations::Station;
use crate::page::{Axis, Cell, Colour, Layer, Map, Page, Plot, Table, words};
use crate::survey::Raster;

/// More dates than this make a legend that nobody reads; the colours run by age between those that are named.
const MOST_NAMED: usize = 16;

pub(super) fn scope(profile: &Profile) -> String {
    let (length, step) = (words::length(profile.length()), words::round(profile.step));
    format!("{} along {length}, every {step}\u{a0}m", words::count(profile.surveys.len(), "survey"))
}

fn label(profile: &Profile, survey: &Trace) -> String {
    survey.date.map_or_else(|| survey.name.clone(), |date| profile.pace().date(date))
}

fn place(profile: &Profile, station: &Station) -> String {
    let decimals = usize::from(profile.step < 1.0);
    format!("{}\u{a0}m along the line", words::fixed(station.distance, decimals))
}

/// How much shallower each station lies in `last` than in `first`.
fn shoaling<'a>(first: &'a Trace, last: &'a Trace) -> impl Iterator<Item = f64> + 'a {
    first.depths.iter().zip(&last.depths).map(|(first, last)| first - last)
}

/// The most important first. The command prints the same.
pub(super) fn findings(profile: &Profile) -> Vec<String> {
    let present = profile.present();
    let latest = present.last().and_then(|survey| {
        let (depth, at) = profile.least(survey.depths.iter().copied())?;
        let (depth, when) = (words::least_depth(depth), label(profile, survey));
        Some(format!("The shallowest point is {depth}, {} ({when}).", place(profile, at)))
    });
    let mut findings = Vec::from_iter(latest);
    if let [first, .., last] = present[..] {
        let most = |sign: f64, way: &str| {
            let (size, at) = profile.least(shoaling(first, last).map(|rise| -sign * rise))?;
            (size <= -0.005).then(|| format!("up to {:.2}\u{a0}m {way} ({})", -size, place(profile, at)))
        };
        let changes = Vec::from_iter([most(1.0, "shallower"), most(-1.0, "deeper")].into_iter().flatten());
        findings.extend((!changes.is_empty()).then(|| {
            format!(
                "Against {} it reads {}. That includes the surveys' own errors.",
                label(profile, first),
                words::list(&changes)
            )
        }));
    }
    findings.extend(profile.outlook.as_ref().and_then(|outlook| {
        let (depth, at) = profile.least(outlook.depths.iter().map(|bed| bed[1]))?;
        Some(format!(
            "Until {}, the shallowest that the bed is likely to be is {}, {}.",
            profile.pace().date(outlook.date),
            words::least_depth(depth),
            place(profile, at)
        ))
    }));
    findings
}

pub(super) fn warnings(profile: &Profile) -> Vec<String> {
    let present = profile.present();
    let absent = profile.surveys.len() - present.len();
    let absent = (absent > 0).then(|| format!("The line misses {absent} of the surveys."));
    let partial = present.last().filter(|survey| survey.covered() < 1.0).map(|survey| {
        let (share, when) = (words::percent(1.0 - survey.covered()), label(profile, survey));
        format!("{share} of the line was not surveyed ({when}), and may be shallower.")
    });
    let forecast = profile.outlook.iter().flat_map(|outlook| &outlook.warnings).map(|&text| text.to_owned());
    absent.into_iter().chain(partial).chain(forecast).collect()
}

fn distance(profile: &Profile) -> Axis {
    Axis::linear("Distance along the line (m)").range(0.0, profile.length())
}

pub(super) fn plot(profile: &Profile) -> Plot {
    let ends = [profile.line[0], profile.line[profile.line.len() - 1]];
    let [from, to] = ends.map(|end| words::position(&profile.frame, end));
    let mut plot = Plot::new(&format!("From {from} to {to}"), distance(profile), Axis::depth("Depth (m)"));
    let distances = || profile.stations.iter().map(|station| station.distance);
    let ahead =
        profile.outlook.as_ref().map(|it| (profile.pace().date(it.date), distances().zip(&it.depths)));
    if let Some((date, beds)) = ahead.clone() {
        plot = plot.band(
            &format!("envelope until {date}"),
            Colour::RED,
            beds.map(|(at, it)| [at, it[1], it[2]]),
        );
    }
    let present = profile.present();
    let every = present.len().div_ceil(MOST_NAMED);
    for (index, survey) in present.iter().enumerate() {
        let is_named = (present.len() - 1 - index).is_multiple_of(every);
        let name = if is_named { label(profile, survey) } else { String::new() };
        let points = distances().zip(&survey.depths).map(|(at, &depth)| [at, depth]);
        plot = plot.line(&name, Colour::by_age(index, present.len()), points);
    }
    if let Some((date, beds)) = ahead {
        plot = plot.dashes(&format!("forecast for {date}"), Colour::RED, beds.map(|(at, it)| [at, it[0]]));
    }
    plot
}

fn difference(profile: &Profile) -> Markup {
    let [first, .., last] = profile.present()[..] else { return html! {} };
    let title = format!("From {} to {}", label(profile, first), label(profile, last));
    let points = profile.stations.iter().zip(shoaling(first, last)).map(|(at, rise)| [at.distance, rise]);
    let plot = Plot::new(&title, distance(profile), Axis::linear("Shallower by (m)"));
    html! { (plot.rule("", Colour::GREY, 0.0).line("", Colour::INK, points).wide()) }
}

fn surveys(profile: &Profile) -> Table {
    let mut table = Table::new(&["Survey", "Date", "Surveyed|of the line", "Shallowest|m", "At|m along"]);
    for survey in &profile.surveys {
        let least = profile.least(survey.depths.iter().copied());
        table.row([
            Cell::text(&survey.name),
            survey
                .date
                .map_or(Cell::number(None, 0), |it| Cell::figure(Axis::moment(it), label(profile, survey))),
            Cell::figure(survey.covered(), words::percent(survey.covered())),
            least.map_or(Cell::number(None, 0), |(depth, _)| Cell::figure(depth, words::least_depth(depth))),
            Cell::number(least.map(|(_, at)| at.distance), 0),
        ]);
    }
    table
}

/// `ground` is the bed around the line.
pub(super) fn page(profile: &Profile, ground: &Raster) -> String {
    let (findings, line) = (findings(profile), &profile.line);
    let answer = html! {
        @for warning in warnings(profile) { p.warning { (warning) } }
        @for finding in findings.iter().skip(1) { p { (finding) } }
        (plot(profile).wide())
        p.note {
            "Each survey is drawn as it was measured, and a gap is where it has no sounding. "
            "A shoal beside the line, or between two of its points, does not show."
            @if let Some(outlook) = &profile.outlook {
                " The forecast is on cells of " (words::length(outlook.cell)) ", if nobody dredges. "
                "Its envelope is the shallowest and the deepest that the bed is likely to be at any time until then."
            }
        }
    };
    let layer = Layer::depth("Depth", ground)
        .lines("the line", Colour::RED, [line.clone()])
        .marker(line[0], "start")
        .marker(line[line.len() - 1], "end")
        .about("In the last survey on the line.");
    Page::new("Profile", &scope(profile))
        .answer(findings.first().map_or("", String::as_str), answer)
        .section("Difference", difference(profile))
        .section("Map", Map::new(&profile.frame, ground).layer(layer))
        .section("Surveys", surveys(profile))
        .assumptions(&profile.assumptions)
        .finish()
}
