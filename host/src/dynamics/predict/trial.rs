//! The hindcasts of an area: each survey, against what was known some surveys before.

use super::evidence::{Evidence, LEADS};
use super::history::Steps;
use super::margin::Errors;
use super::origin::{Lead, Origin, Shares};
use super::waves::Waves;

/// Only so many of the latest surveys are predicted from, so that cost does not grow with the square of their number.
const MOST_ORIGINS: usize = 20;

/// All origins, oldest first, and what came after them. The last has seen every survey.
pub(super) struct Record {
    pub(super) origins: Vec<Origin>,
    pub(super) trials: Vec<Trial>,
    /// The sand waves in each survey, by place; empty if none move.
    waves: Vec<Vec<f32>>,
    /// The mean square of the change in a year.
    pub(super) wander: f32,
}

/// One survey, predicted from one origin.
pub(super) struct Trial {
    /// Its index in the record.
    pub(super) origin: usize,
    pub(super) surveys: usize,
    pub(super) target: usize,
    /// In years.
    pub(super) lead: f64,
    /// By place: how much deeper the survey was than the last, and how much of that the sand waves were to be.
    pub(super) changes: Vec<[f32; 2]>,
}

impl Record {
    pub(super) fn new(evidence: &Evidence, waves: Option<&Waves>, wavelength: Option<f64>) -> Self {
        let (count, steps) = (evidence.times.len(), Steps::of(evidence));
        let waves_at = |survey: usize, then: usize| {
            waves.map(|waves| evidence.by_place(&waves.at(evidence.skipped + survey, evidence.times[then])))
        };
        let mut record = Self {
            origins: Vec::new(),
            trials: Vec::new(),
            waves: (0..count).filter_map(|survey| waves_at(survey, survey)).collect(),
            wander: wander(evidence),
        };
        let mut last = vec![None; evidence.nodes.len()];
        for survey in 0..count {
            for (last, &node) in last.iter_mut().zip(&evidence.nodes) {
                let doubt = |at: usize| {
                    record.doubt(
                        evidence,
                        evidence.skipped + at,
                        node,
                        evidence.times[survey] - evidence.times[at],
                    )
                };
                if evidence.depths[survey].values[node].is_finite()
                    && last.is_none_or(|at| doubt(survey) <= doubt(at))
                {
                    *last = Some(survey);
                }
            }
            if survey + MOST_ORIGINS < count {
                continue;
            }
            record.origins.push(Origin::new(evidence, &steps, survey + 1, &last, wavelength));
            for target in survey + 1..(survey + 1 + LEADS).min(count) {
                let trial = record.trial(evidence, target, waves_at(survey, target));
                record
                    .trials
                    .extend(Some(trial).filter(|trial| trial.changes.iter().any(|it| it[0].is_finite())));
            }
        }
        record
    }

    /// The variance of a survey of the series as the depth at a node, `years` later. An old sounding may beat a new
    /// interpolation.
    pub(super) fn doubt(&self, evidence: &Evidence, survey: usize, node: usize, years: f64) -> f32 {
        evidence.stack.layers[survey].interpolation[node] + self.wander * years as f32
    }

    /// The sand waves at a place in one survey; 0 if none move.
    pub(super) fn waves(&self, survey: usize, place: usize) -> f32 {
        self.waves.get(survey).map_or(0.0, |waves| waves[place])
    }

    /// From the latest origin. A forecast is of the bed left alone, so it is void where that was dug again.
    fn trial(&self, evidence: &Evidence, target: usize, waves: Option<Vec<f32>>) -> Trial {
        let (index, origin) = (self.origins.len() - 1, &self.origins[self.origins.len() - 1]);
        let change = |(place, &node): (usize, &usize)| {
            let start = &origin.starts[place];
            let moved = waves.as_ref().map_or(0.0, |waves| waves[place] - self.waves(start.survey, place));
            let dug = evidence.dredgings[place].iter().any(|dug| (start.survey + 1..=target).contains(dug));
            let void = dug || !evidence.stack.measured[node] || moved.is_nan();
            [if void { f32::NAN } else { evidence.depths[target].values[node] - start.depth }, moved]
        };
        Trial {
            origin: index,
            surveys: origin.surveys,
            target,
            lead: evidence.times[target] - evidence.times[origin.surveys - 1],
            changes: evidence.nodes.iter().enumerate().map(change).collect(),
        }
    }

    /// The trials that were over after so many `surveys`, and that were made with nearly as much knowledge.
    pub(super) fn bearing_on(&self, surveys: usize) -> Vec<&Trial> {
        let mut kept: Vec<&Trial> = self.trials.iter().filter(|trial| trial.target < surveys).collect();
        for fewest in [2, surveys.div_ceil(2)] {
            if kept.iter().any(|trial| trial.surveys >= fewest) {
                kept.retain(|trial| trial.surveys >= fewest);
            }
        }
        kept
    }

    /// The errors of a trial with each place's `shares`.
    pub(super) fn errors(
        &self,
        evidence: &Evidence,
        trial: &Trial,
        shares: impl Fn(usize) -> Shares,
    ) -> Errors {
        let (lead, starts) = (trial.lead as f32, &self.origins[trial.origin].starts);
        let ahead = Lead::new(trial.lead, evidence);
        let error = |(place, &[change, waves]): (usize, &[f32; 2])| {
            if change.is_nan() {
                return (change, change);
            }
            let (start, shares) = (&starts[place], shares(place));
            let corrections = start.corrections(&ahead, waves);
            let predicted: f32 = corrections.iter().zip(&shares).map(|(it, share)| it * share).sum();
            let [now, yearly, square] = start.variance(&shares);
            (predicted - change, now + lead * (yearly + lead * square))
        };
        let (shoaler, variance) = trial.changes.iter().enumerate().map(error).unzip();
        let noise = evidence.nodes.iter().map(|&node| evidence.excused(trial.target, node)).collect();
        Errors { surveys: trial.surveys, target: trial.target, lead: trial.lead, shoaler, variance, noise }
    }
}

fn wander(evidence: &Evidence) -> f32 {
    let squares = evidence.depths.windows(2).flat_map(|pair| {
        evidence.nodes.iter().map(|&node| f64::from(pair[1].values[node] - pair[0].values[node]).powi(2))
    });
    (crate::stats::mean(squares).unwrap_or(0.0) / evidence.interval) as f32
}
