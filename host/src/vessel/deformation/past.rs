//! The earlier surveys of an area, as far as the device takes them, and the new one.

use std::sync::Arc;

use shoalwatch_core::deformation::{Parameters, Rules};
use shoalwatch_core::monitor::MOST_SURVEYS;

use crate::survey::Date;
use crate::{Error, Result};

/// The chance of any false finding at one node, and on one line. A survey has thousands of the first.
const NODE_ALPHA: f64 = 0.001;
const LINE_ALPHA: f64 = 0.01;
/// In years: an hour, so that a survey of the baseline's last day still comes after it.
const LEAST_INTERVAL: f64 = 1.0 / 8766.0;

pub(super) struct Past {
    /// Their numbers in the series; none stands for all.
    pub(super) surveys: Vec<usize>,
    /// For each, whether it follows a known dredging.
    pub(super) dredged: Vec<bool>,
    /// How many of the earliest are left out.
    pub(super) skipped: usize,
    /// Of the rest, and of the new survey.
    pub(super) dates: Arc<[Date]>,
    /// The same in years since the area's first.
    pub(super) times: Vec<f64>,
    /// For nodes, lines without a shape, and lines with one.
    pub(super) rules: [Rules; 3],
}

impl Past {
    /// `series` has each date, and whether it follows a known dredging.
    pub(super) fn new(series: &[(Date, bool)], surveys: &[usize], now: Date) -> Result<Self> {
        let (mut own, mut dredged, mut since) = (Vec::new(), Vec::new(), false);
        for (number, &(date, dug)) in series.iter().enumerate() {
            since |= dug;
            if surveys.is_empty() || surveys.contains(&number) {
                dredged.push(std::mem::take(&mut since) && !own.is_empty());
                own.push(date);
            }
        }
        let skipped = own.len().saturating_sub(MOST_SURVEYS);
        let (first, last) = (*own.first().unwrap_or(&now), *own.last().unwrap_or(&now));
        let dates: Arc<[Date]> = own[skipped..].iter().copied().chain([now]).collect();
        let mut times = Vec::from_iter(dates.iter().map(|date| date.years_since(first)));
        times[dates.len() - 1] = times[dates.len() - 1].max(last.years_since(first) + LEAST_INTERVAL);
        let rules = |alpha, parameters| Rules::strict(alpha, parameters, dates.len()).map_err(Error::failed);
        let rules = [
            rules(NODE_ALPHA, Parameters::LEVEL)?,
            rules(LINE_ALPHA, Parameters::PLANE)?,
            rules(LINE_ALPHA, Parameters::PLANE.with(Parameters::WAVE))?,
        ];
        Ok(Self { surveys: surveys.to_vec(), dredged, skipped, dates, times, rules })
    }
}
