//! From hypotheses that stand out against the quiet bed to findings about the real one.
//!
//! Selection works on surveys net of their offsets, where local change is known to centimetres. But the offsets
//! themselves could be real change, so sizes and intervals come from the surveys as they were, with the offsets'
//! variance. A change of level that does not stand out there too is dropped.

use std::f64::consts::{SQRT_2, TAU};

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT};
use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters, Reduced, Rules};

use super::finding::{Finding, finding, survey_of};
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::stats::{Estimate, level};
use crate::survey::Z95;

/// For a line or an area.
pub(crate) type Temporal<const U: usize> = Model<U, 24, 48>;

pub(crate) struct Verdict<const U: usize> {
    /// With their offsets, and variances for 95 % intervals.
    pub(crate) surveys: Vec<Reduced<U>>,
    pub(crate) model: Temporal<U>,
    /// Each hypothesis's test statistic over its critical value.
    quotients: Vec<(Hypothesis, f64)>,
}

/// A moving pattern's own mean slope over `length` cannot be told from a trend of the level: one sigma of that rate.
pub(super) fn ambiguous_rate<const U: usize>(
    surveys: &[Reduced<U>],
    parameters: Parameters,
    amplitude: f64,
    wavelength: f64,
    length: f64,
) -> f64 {
    let mut shifts = surveys
        .iter()
        .filter_map(|survey| Some((survey.time(), survey.solve(parameters).ok()?.0.mean[SHIFT])));
    let speed = shifts
        .next()
        .zip(shifts.next_back())
        .map_or(0.0, |(first, last)| (last.1 - first.1) / (last.0 - first.0));
    speed.abs() * 12.0 * amplitude * wavelength / (TAU * SQRT_2 * length * length)
}

/// Fits those of `accepted` that hold on `surveys`; a trend of the level must also exceed `ambiguous_rate`.
fn confirm<const U: usize, const N: usize, const H: usize>(
    surveys: &[Reduced<U>],
    parameters: Parameters,
    accepted: &[Hypothesis],
    ambiguous_rate: f64,
) -> Option<Model<U, N, H>> {
    let model = Model::fit(surveys, parameters, accepted).ok()?;
    let holds = |hypothesis: &&Hypothesis| {
        let doubt = if hypothesis.change == Change::Trend { ambiguous_rate } else { 0.0 };
        !hypothesis.parameters.has(LEVEL)
            || model.finding(surveys, **hypothesis).is_some_and(|found| {
                found.estimate.mean[LEVEL].abs() > Z95 * found.estimate.sigma(LEVEL).hypot(doubt)
            })
    };
    let held: heapless::Vec<Hypothesis, H> = accepted.iter().filter(holds).copied().collect();
    if held.len() == accepted.len() { Some(model) } else { Model::fit(surveys, parameters, &held).ok() }
}

impl<const U: usize> Verdict<U> {
    /// Selects on `tested`, beyond what is `given`, and sizes on `surveys`.
    pub(crate) fn reach(
        tested: &[Reduced<U>],
        (rules, given): (&Rules, &[Hypothesis]),
        surveys: Vec<Reduced<U>>,
        ambiguous_rate: f64,
    ) -> Option<Self> {
        let selected = Temporal::select(tested, rules, given).ok()?;
        let quotient = |&hypothesis: &Hypothesis| {
            let statistic = selected.finding(tested, hypothesis).map_or(0.0, |found| found.statistic);
            // What was given has passed a joint test.
            let least = f64::from(given.contains(&hypothesis));
            (hypothesis, (statistic / rules.critical_among(tested, hypothesis.change)).max(least))
        };
        let quotients = selected.accepted().iter().map(quotient).collect();
        Some(Self {
            model: confirm(&surveys, selected.parameters(), selected.accepted(), ambiguous_rate)?,
            surveys,
            quotients,
        })
    }

    pub(crate) fn changes(&self, p: usize) -> impl Iterator<Item = Change> + '_ {
        self.model
            .accepted()
            .iter()
            .filter(move |hypothesis| hypothesis.parameters.has(p))
            .map(|hypothesis| hypothesis.change)
    }

    pub(crate) fn has_trend(&self, p: usize) -> bool {
        self.changes(p).any(|change| matches!(change, Change::Trend | Change::TrendAfter(_)))
    }

    /// The model with a trend in each of `parameters`, accepted or not.
    pub(super) fn with_trends(&self, parameters: Parameters) -> Option<Temporal<U>> {
        let trends = parameters
            .iter()
            .filter(|&p| !self.has_trend(p))
            .map(|p| Hypothesis { change: Change::Trend, parameters: Parameters::one(p) });
        let hypotheses: Vec<_> = self.model.accepted().iter().copied().chain(trends).collect();
        Temporal::fit(&self.surveys, self.model.parameters(), &hypotheses).ok()
    }

    /// A row for each hypothesis, and one for each survey whose offset is beyond the water level's uncertainty.
    pub(crate) fn findings(
        &self,
        site: &Site,
        quality: &Quality,
        line: Option<usize>,
        ambiguous_rate: f64,
    ) -> Vec<Finding> {
        let first = self.surveys.iter().find(|survey| survey.count() > 0).map_or(0.0, Reduced::time);
        let reference =
            self.model.predict(first).mean.get(AMPLITUDE).map_or(1.0, |amplitude| amplitude.max(0.1));
        let is_offset = |hypothesis: &Hypothesis| {
            quality.bad_offsets().any(|(survey, ..)| *hypothesis == level(Change::Outlier(survey as u16)))
        };
        let accepted = self
            .quotients
            .iter()
            .filter(|(hypothesis, _)| self.model.accepted().contains(hypothesis) && !is_offset(hypothesis));
        let rows = accepted.filter_map(|&(hypothesis, quotient)| {
            let p = hypothesis.parameters.iter().next()?;
            let size = match hypothesis.change {
                // The whole rate after the step, not what it adds to an earlier one.
                Change::TrendAfter(_) => self.model.rate(site.times[survey_of(hypothesis.change)?]),
                _ => self.model.finding(&self.surveys, hypothesis)?.estimate,
            };
            let scale = if p == AMPLITUDE { reference } else { 1.0 };
            let doubt = if hypothesis == level(Change::Trend) { ambiguous_rate } else { 0.0 };
            let size =
                Estimate { value: size.mean[p] / scale, u95: Z95 * size.sigma(p).hypot(doubt) / scale };
            Some(finding(site, line, hypothesis.change, p, size, quotient))
        });
        let offsets = quality.bad_offsets().filter_map(|(survey, offset, quotient)| {
            let own = self.model.finding(&self.surveys, level(Change::Outlier(survey as u16)))?.estimate;
            let size = Estimate { value: offset + own.mean[LEVEL], u95: Z95 * own.sigma(LEVEL) };
            Some(finding(site, line, Change::Outlier(survey as u16), LEVEL, size, quotient))
        });
        rows.chain(offsets).collect()
    }
}
