//! The largest steps and outliers, to be named on the map and in the answer.

use super::outline::Report;
use crate::page::{Pace, words};
use crate::survey::Date;

pub(super) struct Event {
    pub(super) position: [f64; 2],
    pub(super) shoaling: f64,
    /// Of the survey that first showed it, if the map's decimal year tells which that is.
    pub(super) date: Option<Date>,
}

impl Event {
    /// `2.4 m deeper`.
    pub(super) fn size(&self) -> String {
        let way = if self.shoaling > 0.0 { "shallower" } else { "deeper" };
        format!("{}\u{a0}m {way}", words::number(self.shoaling.abs()))
    }

    pub(super) fn label(&self, pace: Pace) -> String {
        self.date.map_or_else(|| self.size(), |date| format!("{}, {}", self.size(), pace.deadline(date)))
    }
}

/// The largest rise and the largest fall, the larger first.
pub(super) fn largest(report: &Report) -> Vec<Event> {
    let maps = &report.analysis.maps;
    let peak = |sign: f32| {
        let sizes = maps.event.values.iter().map(|size| size * sign).enumerate();
        let (node, size) = sizes.filter(|(_, size)| *size > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let position = maps.event.grid.position(node);
        let year = maps.event_year.at(position);
        let mut dates = (report.analysis.surveys.iter().map(|survey| survey.date))
            .filter(|date| year == Some(date.decimal_year() as f32));
        Some(Event {
            position,
            shoaling: f64::from(size * sign),
            date: dates.next().filter(|_| dates.next().is_none()),
        })
    };
    let mut events: Vec<_> = [1.0, -1.0].into_iter().filter_map(peak).collect();
    events.sort_by(|a, b| b.shoaling.abs().total_cmp(&a.shoaling.abs()));
    events
}
