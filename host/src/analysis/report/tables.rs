//! The tables of areas and of surveys.

use maud::{Markup, html};

use super::outline::{Area, MOST_LISTED, Report};
use super::priority;
use crate::analysis::result::AreaResult;
use crate::dynamics::change::Migration;
use crate::page::{Cell, Pace, Table, words};
use crate::stats::Estimate;

pub(super) fn areas(report: &Report) -> Markup {
    let unit = report.pace.unit();
    let mut table = Table::new(&[
        "Area",
        "Priority",
        "Resurvey by",
        "Surveys",
        "Mean depth|m",
        &format!("Least depth shoals|SLDR, {unit}"),
        &format!("Fastest shoaling|MESR, {unit}"),
        &format!("Mean level shoals|{unit}"),
        &format!("Migration|{unit}, towards"),
        "Detectable rise|MDB, line / area, m",
        "Allowance|S-44, m",
    ]);
    for area in report.areas.iter().take(MOST_LISTED) {
        table.row(area_cells(area, report.pace));
    }
    html! {
        (table)
        p.note {
            "A rate is given only where it passed its test; a negative one is deepening. "
            "“None” means that no trend was found, and a dash that the value is not known. "
            "The detectable rise is of one line across the area, and of all of it."
            @if report.areas.len() > MOST_LISTED { " These are the " (MOST_LISTED) " most urgent areas; areas.csv has all." }
        }
    }
}

fn area_cells(area: &Area, pace: Pace) -> Vec<Cell> {
    let name = Cell::text(area.link());
    let Some(result) = area.result else {
        return vec![name, Cell::number(None, 0), Cell::text(priority::excuse(&area.row.outcome))];
    };
    let indicators = &result.indicators;
    let none = || Cell::figure(0.0, html! { span.note { "none" } });
    let rate = |rate: Option<Estimate>| {
        rate.map_or_else(none, |rate| Cell::estimate(pace.convert(rate.value), pace.convert(rate.u95)))
    };
    let indicator = |indicator: Option<Estimate>| match indicator {
        Some(found) => rate(Some(found).filter(|found| found.value.abs() > found.u95)),
        None => Cell::number(None, 0),
    };
    let level = match (result.shoaling, result.shoaling_u95) {
        (None, None) => Cell::number(None, 0),
        (value, u95) => rate(value.map(|value| Estimate { value, u95: u95.unwrap_or(f64::NAN) })),
    };
    let migration = match result.migration {
        Migration::NoPattern => Cell::figure(f64::NAN, html! { span.note { "no waves" } }),
        Migration::Lost => Cell::figure(f64::NAN, "cannot be followed"),
        Migration::Still { .. } => none(),
        Migration::Uneven { speed, towards, range } => {
            let [least, most] = range.map(|speed| words::number(pace.convert(speed)));
            Cell::figure(
                speed.value,
                format!("{least} to {most}, {:03}°", towards.degrees().round() as u32 % 360),
            )
        }
        Migration::Moving { speed, towards } => {
            let text = words::estimate(pace.convert(speed.value), pace.convert(speed.u95));
            Cell::figure(speed.value, format!("{text}, {:03}°", towards.degrees().round() as u32 % 360))
        }
    };
    let [line, whole] = [indicators.mdb_line, indicators.mdb_area].map(|size| size.unwrap_or(f64::NAN));
    vec![
        name,
        Cell::figure(area.rank as f64, priority::chip(indicators.priority)),
        deadline(result, pace),
        Cell::number(result.surveys as f64, 0),
        Cell::number(result.depth, 1),
        indicator(indicators.sldr),
        indicator(indicators.mesr),
        level,
        migration,
        Cell::figure(line, format!("{} / {}", words::fixed(line, 2), words::fixed(whole, 2))),
        Cell::number(indicators.s44, 2),
    ]
}

pub(super) fn deadline(result: &AreaResult, pace: Pace) -> Cell {
    match result.indicators.resurvey_by {
        Some(date) => Cell::figure(date.seconds() as f64, pace.deadline(date)),
        None => Cell::number(None, 0),
    }
}

pub(super) fn surveys(report: &Report) -> Markup {
    let (offset, noise) = ("Offset|m, reads shallower", "Noise|m, at 95 %");
    let mut table =
        Table::new(&["Survey", "Date", "Soundings", "Sampling", "Coverage", offset, noise, "Remark"]);
    for survey in &report.analysis.surveys {
        table.row([
            Cell::text(&survey.name),
            Cell::figure(survey.date.seconds() as f64, report.pace.date(survey.date)),
            Cell::number(survey.soundings as f64, 0),
            Cell::text(&survey.sampling),
            Cell::figure(survey.coverage, words::percent(survey.coverage)),
            survey
                .offset
                .map_or_else(|| Cell::number(None, 0), |offset| Cell::estimate(offset.value, offset.u95)),
            Cell::number(survey.noise_u95, 2),
            Cell::text(survey.warning.as_deref().unwrap_or_default()),
        ]);
    }
    html! {
        (table)
        p.note {
            "The offset is how much shallower a whole survey reads than the series leads one to expect, as after an "
            "error of tide or draught. The noise is the scatter of its depths about the other surveys. "
            "The coverage is its share of all the bed that was analysed."
        }
    }
}
