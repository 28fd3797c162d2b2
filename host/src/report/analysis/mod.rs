//! The report of `analyse`.

mod answer;
mod detail;
mod events;
mod findings;
mod layers;
mod priority;
mod regressions;
mod tables;
#[cfg(test)]
mod tests;

use maud::{Markup, Render};

use super::kit::{Pace, Page, Place, words};
use crate::analysis::result::{Analysis, AreaResult, AreaRow, Outcome};

/// Beyond the most urgent so many, an area is only coloured on the map.
const MOST_LISTED: usize = 1000;

/// The HTML file.
pub(crate) fn analysis(analysis: &Analysis) -> String {
    let report = Report::new(analysis);
    Page::new("Sea-floor change", &report.scope())
        .answer(&answer::headline(&report), answer::body(&report))
        .section("Map", layers::map(&report))
        .section("Areas", tables::areas(&report))
        .section("Migration", regressions::section(&report))
        .section("Surveys", tables::surveys(&report))
        .section("Method", answer::method(&report))
        .assumptions(&analysis.assumptions)
        .finish()
}

/// An analysis, with what all parts of its report agree on.
struct Report<'a> {
    analysis: &'a Analysis,
    pace: Pace,
    /// The most urgent first; those that were not analysed last.
    areas: Vec<Area<'a>>,
}

#[derive(Clone, Copy)]
struct Area<'a> {
    /// Its place in the order of urgency.
    rank: usize,
    row: &'a AreaRow,
    result: Option<&'a AreaResult>,
}

impl Area<'_> {
    /// Its name, which chooses it on the map.
    fn link(&self) -> Markup {
        if self.rank < MOST_LISTED { Place::link(self.rank, &self.row.name) } else { self.row.name.render() }
    }
}

impl<'a> Report<'a> {
    fn new(analysis: &'a Analysis) -> Self {
        let pace = match (analysis.surveys.first(), analysis.surveys.last()) {
            (Some(first), Some(last)) => Pace::between(first.date, last.date),
            _ => Pace::Year,
        };
        let area = |row: &'a AreaRow| match &row.outcome {
            Outcome::Analysed(result) => Area { rank: 0, row, result: Some(result) },
            Outcome::TooFewSurveys | Outcome::Failed(_) => Area { rank: 0, row, result: None },
        };
        let mut areas: Vec<_> = analysis.areas.iter().map(area).collect();
        areas.sort_by_key(|area| match area.result {
            Some(result) => (
                result.indicators.priority,
                result.indicators.resurvey_by.map_or(i64::MAX, |date| date.seconds()),
            ),
            None => (u8::MAX, 0),
        });
        areas.iter_mut().enumerate().for_each(|(rank, area)| area.rank = rank);
        Self { analysis, pace, areas }
    }

    /// The most urgent first.
    fn analysed(&self) -> impl Iterator<Item = (Area<'a>, &'a AreaResult)> {
        self.areas.iter().filter_map(|area| Some((*area, area.result?)))
    }

    fn scope(&self) -> String {
        let surveys = &self.analysis.surveys;
        let count = words::count(surveys.len(), "survey");
        match (surveys.first(), surveys.last()) {
            (Some(first), Some(last)) => {
                format!("{count}, {} to {}", self.pace.date(first.date), self.pace.date(last.date))
            }
            _ => count,
        }
    }
}
