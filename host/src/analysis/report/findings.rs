//! An area's findings as sentences.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::outline::Report;
use crate::analysis::ranking::uneven;
use crate::analysis::result::AreaResult;
use crate::dynamics::change::{Finding, Kind, Migration, Parameter};
use crate::page::{Pace, words};
use crate::stats::Estimate;

/// What fits beside the map.
const MOST_SENTENCES: usize = 4;

/// The sand waves, the whole area, and then what most lines have in common.
pub(super) fn sentences(report: &Report, result: &AreaResult) -> Vec<String> {
    let mut sentences = vec![waves(result, report.pace)];
    sentences.extend(level(result, report.pace));

    let mut groups = BTreeMap::<_, Vec<&Finding>>::new();
    // A hypothesis of several parameters can be accepted for the sake of one of them.
    let stands_out = |finding: &&Finding| finding.estimate.value.abs() > finding.estimate.u95;
    for finding in result.findings.iter().filter(stands_out).filter(|finding| !is_told(finding, result)) {
        let Finding { line, kind, parameter, date, estimate, .. } = *finding;
        let key = (line.is_some(), kind as u8, parameter as u8, date, estimate.value > 0.0);
        groups.entry(key).or_default().push(finding);
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| (is_tilt(group[0]), group[0].line.is_some(), Reverse(group.len())));

    sentences
        .extend(groups.iter().take(MOST_SENTENCES).map(|group| sentence(report, group, result.lines.len())));
    if groups.len() > MOST_SENTENCES {
        sentences.push("There are more findings; findings.csv has them all.".to_owned());
    }
    sentences
}

fn waves(result: &AreaResult, pace: Pace) -> String {
    let waves = match result.wavelength {
        Some(length) => format!("Sand waves of about {}\u{a0}m", words::number(length)),
        None => "The sand waves".to_owned(),
    };
    match result.migration {
        Migration::NoPattern => "There are no sand waves to follow.".to_owned(),
        Migration::Lost => {
            format!("{waves} cannot be followed from one survey to the next, so their speed is not known.")
        }
        Migration::Still { u95 } => {
            format!(
                "{waves} were not found to move, to within {}\u{a0}{}.",
                words::number(pace.convert(u95)),
                pace.unit()
            )
        }
        Migration::Uneven { towards, range, .. } => format!("{waves} {}.", uneven(range, towards, pace)),
        Migration::Moving { speed, towards } => {
            format!(
                "{waves} move {} towards the {}.",
                pace.rate(speed.value, speed.u95),
                words::direction(towards)
            )
        }
    }
}

fn level(result: &AreaResult, pace: Pace) -> Option<String> {
    let u95 = result.shoaling_u95?;
    Some(match result.shoaling {
        Some(rate) => {
            format!(
                "The mean level {} {}.",
                if rate > 0.0 { "shoals" } else { "deepens" },
                pace.rate(rate.abs(), u95)
            )
        }
        None => {
            format!(
                "The mean level shows no trend, to within {}\u{a0}{}.",
                words::number(pace.convert(u95)),
                pace.unit()
            )
        }
    })
}

/// Whether [`waves`] or [`level`] says it already.
fn is_told(finding: &Finding, result: &AreaResult) -> bool {
    finding.kind == Kind::Trend
        && match finding.parameter {
            Parameter::Level => finding.line.is_none() && finding.date.is_none() && result.shoaling.is_some(),
            Parameter::Migration | Parameter::MigrationAlong => {
                matches!(result.migration, Migration::Moving { .. } | Migration::Uneven { .. })
            }
            _ => false,
        }
}

fn is_tilt(finding: &Finding) -> bool {
    matches!(finding.parameter, Parameter::Slope | Parameter::SlopeAlong)
}

/// Of findings that differ only in their line and their size.
fn sentence(report: &Report, group: &[&Finding], lines: usize) -> String {
    let (pace, first) = (report.pace, group[0]);
    let largest =
        group.iter().map(|finding| finding.estimate).max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
    let Estimate { value, u95 } = largest.unwrap_or(first.estimate);
    let trend = first.kind == Kind::Trend;
    // For a trend and for a sudden change, each upward and downward.
    let (verbs, factor, unit) = match first.parameter {
        Parameter::Level => (["the bed shoals", "the bed deepens", "the bed rose", "the bed fell"], 1.0, "m"),
        Parameter::Slope | Parameter::SlopeAlong => {
            (["the bed tilts", "the bed tilts", "the bed tilted", "the bed tilted"], 100.0, "m in 100\u{a0}m")
        }
        Parameter::Amplitude => (
            ["the sand waves grow", "the sand waves shrink", "the sand waves grew", "the sand waves shrank"],
            100.0,
            "%",
        ),
        Parameter::Migration | Parameter::MigrationAlong => (
            [
                "the sand waves move",
                "the sand waves move",
                "the sand waves shifted",
                "the sand waves shifted",
            ],
            1.0,
            "m",
        ),
    };
    let verb = verbs[2 * usize::from(!trend) + usize::from(value < 0.0)];
    let shown = |value: f64| factor * if trend { pace.convert(value) } else { value };
    let size = words::estimate(shown(value.abs()), shown(u95));
    let bound = if group.len() > 1 { "up to " } else { "" };
    let place = match group.iter().filter_map(|finding| finding.line).collect::<BTreeSet<_>>().len() {
        0 => "Over the whole area".to_owned(),
        _ if lines == 1 => "Along the line".to_owned(),
        found => format!("On {found} of {}", words::count(lines, "line")),
    };
    let way = match first.parameter {
        Parameter::Migration => " across their crests",
        Parameter::MigrationAlong => " along their crests",
        _ => "",
    };
    format!("{place}, {verb}{way} by {bound}{size}\u{a0}{unit}{}.", when(report, first))
}

fn when(report: &Report, finding: &Finding) -> String {
    let pace = report.pace;
    let dates = || report.analysis.surveys.iter().map(|survey| survey.date);
    match (finding.kind, finding.date) {
        (Kind::Trend, None) => format!(" {}", pace.per()),
        (Kind::Trend, Some(date)) => format!(" {} since {}", pace.per(), pace.date(date)),
        (_, None) => String::new(),
        (Kind::Outlier, Some(date)) if dates().all(|other| other <= date) => {
            format!(" in the last survey, of {}; only the next can show whether that lasts", pace.date(date))
        }
        (Kind::Outlier, Some(date)) => format!(" in the survey of {} alone", pace.date(date)),
        // The survey before it need not have covered this area, so no earlier date is given.
        (Kind::Step, Some(date)) => format!(" in one step, first seen on {}", pace.date(date)),
    }
}
