//! What the ground beside the zones shows of the surveys' levels.

use super::volume::Level;
use crate::dynamics::method::Study;
use crate::dynamics::quality::Quality;
use crate::dynamics::stack::Stack;
use crate::stats::mean;
use crate::survey::Z95;

/// In metres: the usual error of a survey's mean over a zone, if still ground ties it to the others, and if not.
const ERROR: [f64; 2] = [0.025, 0.07];

pub(super) struct Levels {
    quality: Quality,
    is_tied: bool,
    /// For each survey: whether its offset is known. If not, what was taken off it may be the deposit.
    known: Vec<bool>,
    /// Metres a year: the trend of the offsets beyond what chance gives, which may be silt on that ground.
    pub(super) real_drift: f64,
}

impl Levels {
    pub(super) fn new(Study { plan, quality, .. }: &Study) -> Self {
        let (times, is_tied) = (plan.times(), quality.level_variance(0..plan.dates.len()) == 0.0);
        let middle = mean(times.iter().copied()).unwrap_or(0.0);
        let by_chance =
            quality.offset_variance() / times.iter().map(|time| (time - middle).powi(2)).sum::<f64>();
        Self {
            quality: quality.clone(),
            is_tied,
            known: (0..times.len())
                .map(|survey| is_tied || quality.bad_offsets().any(|bad| bad.0 == survey))
                .collect(),
            real_drift: if is_tied {
                (quality.drift().powi(2) - Z95 * Z95 * by_chance).max(0.0).sqrt()
            } else {
                0.0
            },
        }
    }

    pub(super) fn usual_error(&self) -> f64 {
        ERROR[usize::from(!self.is_tied)]
    }

    /// Of each survey of the series in a corrected `stack`, net of the offsets that are known.
    pub(super) fn depths(&self, stack: &Stack, position: [f64; 2]) -> Vec<f32> {
        let mut depths = vec![f32::NAN; self.known.len()];
        for (layer, &survey) in stack.layers.iter().zip(&stack.surveys) {
            let offset = if self.known[survey] { 0.0 } else { self.quality.taken_off(survey, position) };
            depths[survey] = layer.depth.at(position).map_or(f32::NAN, |depth| depth + offset as f32);
        }
        depths
    }

    /// Of a `survey` over the zone at a `position`, where the surveys' own errors have a `variance`.
    pub(super) fn level(&self, survey: usize, position: [f64; 2], variance: f64) -> Level {
        // Offsets show only against each other, so their mean stays unknown.
        let common =
            if self.is_tied { self.quality.offset_variance() / self.known.len() as f64 } else { 0.0 };
        let expected = if self.known[survey] { self.quality.taken_off(survey, position) } else { 0.0 };
        Level { expected, sigma: (variance + common).sqrt() }
    }
}
