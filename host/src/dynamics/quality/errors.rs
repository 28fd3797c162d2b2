//! The errors of all surveys, and applying them.

use serde::{Deserialize, Serialize};
use shoalwatch_core::deformation::Reduced;
use shoalwatch_core::deformation::parameter::LEVEL;

use super::offsets::variance_at;
use super::terms::{self, shift_back};
use crate::dynamics::plan::{Method, Plan};
use crate::dynamics::stack::{LEAST_SIGMA, Stack};
use crate::stats::{Estimate, Scatter, mean};
use crate::survey::{Grid, Survey, WATER_LEVEL_SIGMA, Z95};

/// A survey this many times noisier than the others is named.
pub(super) const NOISY: f64 = 3.0;

/// By survey. What is asked of all at once is answered for the region where it is worst.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Quality(pub(super) Vec<Own>);

/// Of one survey.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Own {
    /// As depth; `None` where the sample does not show it.
    pub(super) offset: Option<f64>,
    /// Its test quotient, if that is beyond the water level's uncertainty.
    pub(super) bad: Option<f64>,
    /// Of the whole bed since the survey before, as depth.
    pub(super) step: Option<f64>,
    pub(super) tilt: [f64; 2],
    pub(super) shift: Option<[f64; 2]>,
    pub(super) scale: Scale,
    /// The scatter of its usual node, one sigma, where stable ground shows it; and that of the region's other surveys.
    pub(super) noise: Option<f64>,
    pub(super) usual_noise: Option<f64>,
    /// The share of that variance that neighbours do not share.
    pub(super) white_share: f64,
    /// The share of it that may be real, short-lived relief.
    pub(super) ripple_share: f64,
    pub(super) common: Common,
}

/// Of a survey's region. See [`Offsets`](super::offsets::Offsets).
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Common {
    /// The tilts count from its centre.
    pub(super) site: Grid,
    pub(super) drift: f64,
    pub(super) real_change: bool,
    pub(super) tied: bool,
    pub(super) scatter: Scatter,
    pub(super) bound: f64,
    /// Of an offset, for a 95 % interval.
    pub(super) variance: f64,
    /// How many offsets are.
    pub(super) known: usize,
    /// Of the bed, that is stable.
    pub(super) stable_share: f64,
}

/// From a survey's modelled variances to its real ones.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Scale {
    /// On the soundings' noise, and on interpolation where it is firm.
    pub(super) noise: f32,
    pub(super) interpolation: f32,
    /// The variance that neighbours share. Tide and roll are no larger where the soundings are fewer.
    pub(super) shared: f32,
}

impl Quality {
    /// Of the surveys with these numbers. A step that one of them missed goes to the next of its region.
    pub(crate) fn only(&self, surveys: &[usize]) -> Self {
        let own = |at: usize| {
            let (own, first) =
                (self.0[surveys[at]], at.checked_sub(1).map_or(surveys[at], |it| surveys[it] + 1));
            let since = self.0[first..=surveys[at]].iter().filter(|it| it.common.site == own.common.site);
            Own { step: since.filter_map(|it| it.step).reduce(|sum, step| sum + step), ..own }
        };
        Self((0..surveys.len()).map(own).collect())
    }

    /// That of the region where `size` is largest.
    fn worst(&self, size: impl Fn(&Common) -> f64) -> &Common {
        let commons = self.0.iter().map(|own| &own.common);
        commons.max_by(|a, b| size(a).total_cmp(&size(b))).expect("a series has surveys")
    }

    /// Takes each survey's shift, offset and tilt off its depths, and gives it its real noise. For the whole series.
    pub(crate) fn correct(&self, stack: &mut Stack) {
        shift_back(stack, |survey| self.shift(survey));
        for (layer, &survey) in stack.layers.iter_mut().zip(&stack.surveys) {
            let scale = self.0[survey].scale;
            for (node, depth) in layer.depth.values.iter_mut().enumerate().filter(|it| it.1.is_finite()) {
                *depth -= self.taken_off(survey, stack.grid.position(node)) as f32;
            }
            for node in 0..layer.noise.len() {
                layer.noise[node] = layer.noise[node] * scale.noise + scale.shared;
                layer.interpolation[node] *= if layer.firm[node] { scale.interpolation } else { 1.0 };
            }
            layer.noise.iter_mut().zip(&layer.strayed).for_each(|(noise, strayed)| *noise += strayed);
        }
    }

    /// A survey's offset and tilt at a position, as depth.
    pub(crate) fn taken_off(&self, survey: usize, position: [f64; 2]) -> f64 {
        let Own { offset, tilt: [east, north], common, .. } = &self.0[survey];
        terms::dot(
            &[offset.unwrap_or(0.0), *east, *north, 0.0, 0.0],
            &terms::basis(&common.site, position, [0.0; 2]),
        )
    }

    /// A corrected survey as it was, with the `variance` of an offset. A bad one stays corrected.
    pub(crate) fn with_offset<const U: usize>(
        &self,
        index: usize,
        mut survey: Reduced<U>,
        variance: f64,
    ) -> Reduced<U> {
        if self.0[index].bad.is_none() {
            survey.shift(LEVEL, self.0[index].offset.unwrap_or(0.0));
        }
        let least = self.0[index].offset.map_or(WATER_LEVEL_SIGMA.powi(2), |_| 0.0);
        survey.widen(LEVEL, variance.max(least));
        survey
    }

    /// The variance of an offset under which a normal test at `alpha` is right.
    pub(crate) fn offset_variance_for_test(&self, alpha: f64) -> f64 {
        let Common { real_change, scatter, bound, .. } = *self.worst(|it| it.variance);
        // Once the whole bed is known to change, an area need not prove that again against the offsets.
        if real_change { scatter.variance } else { variance_at(scatter, bound, alpha) }
    }

    /// The same for a 95 % interval.
    pub(crate) fn offset_variance(&self) -> f64 {
        self.worst(|it| it.variance).variance
    }

    /// The surveys whose offset is beyond the water level's uncertainty: number, offset as depth, test quotient.
    pub(crate) fn bad_offsets(&self) -> impl Iterator<Item = (usize, f64, f64)> + '_ {
        self.0.iter().enumerate().filter_map(|(survey, own)| Some((survey, own.offset?, own.bad?)))
    }

    /// Whether stable ground showed this survey's errors. If not, it is believed as it is.
    pub(crate) fn is_measured(&self, survey: usize) -> bool {
        self.0[survey].offset.is_some()
    }

    /// What the water level adds to the difference of some surveys, where no still ground ties them together.
    pub(crate) fn level_variance(&self, mut surveys: std::ops::Range<usize>) -> f64 {
        let count = surveys.len() as f64;
        let tied = surveys.all(|survey| self.0[survey].common.tied && self.is_measured(survey));
        if tied { 0.0 } else { count * self.worst(|it| it.bound).bound.powi(2) }
    }

    /// How much deeper the whole of a survey is than the one before, if no later one bears that out.
    pub(crate) fn unconfirmed_deepening(&self, last: usize) -> f64 {
        self.0[last].step.unwrap_or(0.0).max(0.0)
    }

    /// How far a survey lies from the others, `[east, north]`, where fixed ground shows it.
    pub(crate) fn shift(&self, survey: usize) -> Option<[f64; 2]> {
        self.0[survey].shift
    }

    /// The variance of the shifts that were taken off, which could have been slow migration.
    pub(crate) fn shift_variance(&self) -> f64 {
        mean(self.0.iter().filter_map(|own| own.shift).flatten().map(|part| part * part)).unwrap_or(0.0)
    }

    pub(crate) fn white_share(&self, survey: usize) -> f64 {
        self.0[survey].white_share
    }

    /// The trend of the offsets that were taken off, which could be a real one.
    pub(crate) fn drift(&self) -> f64 {
        self.worst(|it| it.drift.abs()).drift
    }

    /// What megaripples add to a node of a corrected stack. The best of the latest surveys bounds it.
    pub(crate) fn ripple_variance(&self, stack: &Stack, node: usize) -> f64 {
        let latest = stack.layers.iter().zip(&self.0).rev();
        let scatter = latest.map(|(layer, own)| f64::from(layer.noise[node]) * own.ripple_share);
        scatter.filter(|variance| variance.is_finite()).take(3).reduce(f64::min).unwrap_or(0.0)
    }

    /// As shoaling.
    pub(crate) fn offset(&self, survey: usize) -> Option<Estimate> {
        // The offsets are known well against each other, and together only as well as their mean is zero.
        let Common { variance, known, .. } = self.0[survey].common;
        let u95 = Z95 * (variance / known as f64).sqrt();
        self.0[survey].offset.map(|offset| Estimate { value: 0.0 - offset, u95 })
    }

    pub(crate) fn noise_u95(&self, survey: usize) -> Option<f64> {
        self.0[survey].noise.map(|sigma| Z95 * sigma)
    }

    pub(crate) fn warning(&self, survey: usize) -> Option<String> {
        let offset = self.0[survey].offset.filter(|offset| offset.abs() > Z95 * WATER_LEVEL_SIGMA).map(|offset| {
            format!("It reads {:.2} m {} than the other surveys, more than a water level is usually wrong; check its tide, draught and datum.", offset.abs(), if offset < 0.0 { "shallower" } else { "deeper" })
        });
        let step = self.0[survey].step.map(|step| {
            format!("The whole bed lies {:.2} m {} than in the survey before. That is more than a tide error, and is taken as real; it may be a change of datum.", step.abs(), if step < 0.0 { "shallower" } else { "deeper" })
        });
        let ratio = self.0[survey]
            .noise
            .zip(self.0[survey].usual_noise)
            .map(|(own, others)| own / others.max(LEAST_SIGMA))
            .filter(|&ratio| ratio > NOISY);
        let noise = ratio.map(|ratio| {
            format!(
                "It scatters {ratio:.0} times as much as the other surveys, and counts for that much less."
            )
        });
        offset.into_iter().chain(step).chain(noise).reduce(|first, second| format!("{first} {second}"))
    }

    pub(crate) fn assumptions(&self, plan: &Plan, surveys: &[Survey]) -> Vec<String> {
        if plan.method != Method::Shape {
            return vec![format!(
                "the water level is good to {:.1} m at 95 %, and that error is shared along a grid line",
                Z95 * WATER_LEVEL_SIGMA
            )];
        }
        let believed = (0..surveys.len()).filter(|&survey| !self.is_measured(survey)).count();
        let general = (believed < surveys.len()).then(|| {
            let ground = match plan.stable {
                Some(_) => "the ground given as stable".to_owned(),
                None if plan.regions.len() > 1 => "each region's stable bed".to_owned(),
                None => format!("the {:.0} % of the bed that is stable", 100.0 * self.0[0].common.stable_share),
            };
            let doubt = Z95 * self.offset_variance().sqrt();
            format!("each survey's offset, tilt, shift and noise are measured on {ground}; an offset is uncertain by {doubt:.2} m at 95 %")
        });
        let believed = (believed > 0).then(|| {
            let which = if believed < surveys.len() { format!(" in {believed} of the surveys") } else { String::new() };
            format!(
                "no ground is stable{which}, so they are believed as they are, with their own uncertainty and {:.1} m at 95 % for the water level",
                Z95 * WATER_LEVEL_SIGMA
            )
        });
        let real = self.0.iter().any(|own| own.common.real_change).then(|| {
let bed = if plan.regions.len() > 1 { "a region's" } else { "the" };
format!("{bed} whole bed changes by more than offsets would explain, and this is taken as real; check that the surveys share one vertical datum")
});
        let warnings = surveys.iter().enumerate().filter_map(|(index, survey)| {
            let stepped = self.0[index].step.is_some();
            let label = if stepped || plan.stable.is_some() { "survey" } else { "bad survey" };
            Some(format!("{label} {}. {}", plan.name_of(index, survey), self.warning(index)?))
        });
        general.into_iter().chain(believed).chain(real).chain(warnings).collect()
    }
}
