//! What all parts of the report agree on: its pace, and the order of its areas.

use maud::{Markup, Render};

use crate::analysis::ranking;
use crate::analysis::result::{Analysis, AreaResult, AreaRow, Outcome};
use crate::page::{Pace, Place, words};
use crate::survey::{Date, outline};

/// Beyond the most urgent so many, an area is only coloured on the map.
pub(crate) const MOST_LISTED: usize = 1000;

/// An analysis, with what all parts of its report agree on.
pub(super) struct Report<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) pace: Pace,
    pub(super) dates: Vec<Date>,
    /// The most urgent first; those that were not analysed last.
    pub(super) areas: Vec<Area<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Area<'a> {
    /// Its place in the order of urgency.
    pub(super) rank: usize,
    pub(super) row: &'a AreaRow,
    pub(super) result: Option<&'a AreaResult>,
}

impl Area<'_> {
    /// Its name, which chooses it on the map.
    pub(super) fn link(&self) -> Markup {
        if self.rank < MOST_LISTED { Place::link(self.rank, &self.row.name) } else { self.row.name.render() }
    }
}

impl<'a> Report<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Self {
        let pace = analysis.pace();
        let area = |row: &'a AreaRow| match &row.outcome {
            Outcome::Analysed(result) => Area { rank: 0, row, result: Some(result) },
            Outcome::TooFewSurveys | Outcome::Failed(_) => Area { rank: 0, row, result: None },
        };
        let mut areas: Vec<_> = analysis.areas.iter().map(area).collect();
        areas.sort_by_key(|area| area.result.map_or(usize::MAX, |result| result.rank));
        areas.iter_mut().enumerate().for_each(|(rank, area)| area.rank = rank);
        Self { analysis, pace, dates: analysis.dates(), areas }
    }

    pub(super) fn reason(&self, area: &AreaResult) -> String {
        ranking::reason(area, &self.analysis.patches, &self.dates, self.pace)
    }

    /// The most urgent first.
    pub(super) fn analysed(&self) -> impl Iterator<Item = (Area<'a>, &'a AreaResult)> {
        self.areas.iter().filter_map(|area| Some((*area, area.result?)))
    }

    pub(super) fn area_at(&self, position: [f64; 2]) -> Option<Area<'a>> {
        self.areas.iter().copied().find(|area| outline::contains(&area.row.outline, position))
    }

    pub(super) fn scope(&self) -> String {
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
