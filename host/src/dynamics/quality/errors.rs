//! The errors of all surveys, estimated from a sample of the areas and applied to each.

use serde::{Deserialize, Serialize};
use shoalwatch_core::deformation::Reduced;
use shoalwatch_core::deformation::parameter::LEVEL;

use super::noise::Noise;
use super::offsets::Offsets;
use super::stable::Ground;
use super::terms::{self, LEVEL as OFFSET, SHIFT, TILT, shift_back};
use crate::dynamics::plan::{Method, Plan};
use crate::dynamics::stack::{self, LEAST_SIGMA, Stack};
use crate::stats::{Estimate, mean, median};
use crate::survey::{Grid, Order, Survey, WATER_LEVEL_SIGMA, Z95};

/// A survey this many times noisier than the others is named.
const NOISY: f64 = 3.0;
/// An offset leaves the shape alone, so one beyond the water level's error needs so much of the bed to be stable.
const MOSTLY_STABLE: f64 = 0.5;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Quality {
    offsets: Offsets,
    /// The tilts count from its centre.
    site: Grid,
    tilts: Vec<[f64; 2]>,
    shifts: Vec<Option<[f64; 2]>>,
    scales: Vec<Scale>,
    /// The scatter of its usual node, one sigma, where stable ground shows it.
    noise: Vec<Option<f64>>,
    /// The share of that variance that neighbours do not share.
    white_shares: Vec<f64>,
    /// The share of it that may be real, short-lived relief.
    ripple_shares: Vec<f64>,
    /// Of the bed, that is stable.
    stable_share: f64,
}

/// From a survey's modelled variances to its real ones.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Scale {
    /// On the soundings' noise, and on interpolation where it is firm.
    noise: f32,
    interpolation: f32,
    /// The variance that neighbours share. Tide and roll are no larger where the soundings are fewer.
    shared: f32,
}

impl Quality {
    /// Nothing is known of the surveys but what they state.
    pub(crate) fn stated(plan: &Plan) -> Self {
        Self::estimate(plan, &Ground::find(plan, Vec::new()))
    }

    pub(crate) fn estimate(plan: &Plan, ground: &Ground) -> Self {
        let surveys = 0..plan.dates.len();
        let white = |survey: usize| ground.white[survey].map_or(0.0, |white| white.variance);
        // What the soundings themselves show or state.
        let own = |survey: usize| ground.noise[survey].map(|noise| noise.modelled.max(white(survey)));
        let shared = |survey: usize| Some(ground.noise[survey]?.variance - own(survey)?);
        // Half of what S-44 allows may be tide and roll. A survey with far more of that than the others saw change.
        let most = (Order::OneA.allowance(ground.depth) / Z95).powi(2) / 2.0;
        let usual = median(surveys.clone().filter_map(shared)).unwrap_or(0.0);
        let most = most.min((NOISY * NOISY * usual).max(WATER_LEVEL_SIGMA.powi(2)));
        let measured = |survey: usize| {
            ground.noise[survey].filter(|_| plan.stable.is_some() || shared(survey) <= Some(most))
        };
        let term = |term: usize| {
            Vec::from_iter(
                surveys.clone().map(|survey| measured(survey).and(ground.terms[survey]).map(|it| it[term])),
            )
        };
        let mut offsets = Offsets::new(&term(OFFSET), ground.depth, plan);
        if plan.stable.is_none() && ground.share < MOSTLY_STABLE {
            offsets.believe_outliers();
            if !ground.sharp {
                offsets.believe_drift(&plan.times());
            }
        }
        let [east, north] = TILT.map(|axis| Offsets::errors_in(axis, &term(axis), plan));

        let unmeasured =
            median(surveys.clone().filter_map(measured).map(Noise::factor)).unwrap_or(1.0).max(1.0);
        let factor = |survey: usize| match (measured(survey), ground.noise[survey].zip(own(survey))) {
            // Rounded depths mostly repeat exactly, and then differ by a whole step.
            (Some(noise), _) => {
                noise.factor().max(plan.noise[survey].rounding.powi(2) / 12.0 / noise.modelled)
            }
            (None, Some((noise, own))) => (own + WATER_LEVEL_SIGMA.powi(2)) / noise.modelled,
            (None, None) => unmeasured,
        };
        let factors: Vec<f64> = surveys.clone().map(factor).collect();
        let scale = |survey: usize| {
            let (modelled, factor) = (ground.noise[survey]?.modelled, factors[survey]);
            let noise = factor.min(own(survey)? / modelled);
            Some(match ground.interpolated[survey] {
                // Interpolation that the sample has judged is as good as it found; the soundings get no better by it.
                true if factor > 1.0 => [noise, factor, (factor - noise) * modelled],
                true => [1.0, factor, 0.0],
                false => [noise, 1.0, (factor - noise) * modelled],
            })
        };
        let usual_scale = [(0, 1.0), (1, 1.0), (2, 0.0)].map(|(part, least)| {
            median(surveys.clone().filter_map(scale).map(|it| it[part])).unwrap_or(least).max(least)
        });
        let scale = |survey: usize| {
            let [noise, interpolation, shared] = scale(survey).unwrap_or(usual_scale).map(|it| it as f32);
            Scale { noise, interpolation, shared }
        };
        let white_share = |survey: usize| {
            ground.white[survey].map_or(1.0, |white| (white.factor() / factors[survey]).min(1.0))
        };
        let ripples =
            |(it, factor): (&stack::Noise, &f64)| 1.0 - it.instrumental / (factor * it.sigma.powi(2));
        Self {
            site: plan.grid,
            tilts: east
                .into_iter()
                .zip(north)
                .map(|tilt| [tilt.0, tilt.1].map(|part| part.unwrap_or(0.0)))
                .collect(),
            shifts: misplaced(plan, &ground.shifts()),
            white_shares: surveys.clone().map(white_share).collect(),
            ripple_shares: plan.noise.iter().zip(&factors).map(|it| ripples(it).clamp(0.0, 1.0)).collect(),
            noise: surveys
                .clone()
                .map(|survey| measured(survey).map(|noise| noise.variance.sqrt()))
                .collect(),
            stable_share: ground.share,
            offsets,
            scales: surveys.clone().map(scale).collect(),
        }
    }

    /// Takes each survey's shift, offset and tilt off its depths, and gives it its real noise.
    pub(crate) fn correct(&self, stack: &mut Stack) {
        shift_back(stack, &self.shifts);
        for (survey, (layer, scale)) in stack.layers.iter_mut().zip(&self.scales).enumerate() {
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
        let [east, north] = self.tilts[survey];
        let plane = [self.offsets.sizes[survey].unwrap_or(0.0), east, north, 0.0, 0.0];
        terms::dot(&plane, &terms::basis(&self.site, position, [0.0; 2]))
    }

    /// A corrected survey as it was, with the `variance` of an offset. A bad one stays corrected.
    pub(crate) fn with_offset<const U: usize>(
        &self,
        index: usize,
        mut survey: Reduced<U>,
        variance: f64,
    ) -> Reduced<U> {
        if self.offsets.bad[index].is_none() {
            survey.shift(LEVEL, self.offsets.sizes[index].unwrap_or(0.0));
        }
        let least = self.offsets.sizes[index].map_or(WATER_LEVEL_SIGMA.powi(2), |_| 0.0);
        survey.widen(LEVEL, variance.max(least));
        survey
    }

    /// The variance of an offset under which a normal test at `alpha` is right.
    pub(crate) fn offset_variance_for_test(&self, alpha: f64) -> f64 {
        self.offsets.variance_for_test(alpha)
    }

    /// The same for a 95 % interval.
    pub(crate) fn offset_variance(&self) -> f64 {
        self.offsets.variance_at(0.05)
    }

    /// The surveys whose offset is beyond the water level's uncertainty: number, offset as depth, test quotient.
    pub(crate) fn bad_offsets(&self) -> impl Iterator<Item = (usize, f64, f64)> + '_ {
        (0..self.scales.len())
            .filter_map(|survey| Some((survey, self.offsets.sizes[survey]?, self.offsets.bad[survey]?)))
    }

    /// Whether stable ground showed this survey's errors. If not, it is believed as it is.
    pub(crate) fn is_measured(&self, survey: usize) -> bool {
        self.offsets.sizes[survey].is_some()
    }

    /// What the water level adds to the difference of some surveys, where no still ground ties them together.
    pub(crate) fn level_variance(&self, mut surveys: std::ops::Range<usize>) -> f64 {
        let count = surveys.len() as f64;
        let tied = self.offsets.tied && surveys.all(|survey| self.is_measured(survey));
        if tied { 0.0 } else { count * self.offsets.bound.powi(2) }
    }

    /// How much deeper the whole of a survey is than the one before, if no later one bears that out.
    pub(crate) fn unconfirmed_deepening(&self, last: usize) -> f64 {
        self.offsets.steps.iter().find(|step| step.0 == last).map_or(0.0, |step| step.1.max(0.0))
    }

    /// How far a survey lies from the others, `[east, north]`, where fixed ground shows it.
    pub(crate) fn shift(&self, survey: usize) -> Option<[f64; 2]> {
        self.shifts[survey]
    }

    /// The variance of the shifts that were taken off, which could have been slow migration.
    pub(crate) fn shift_variance(&self) -> f64 {
        mean(self.shifts.iter().flatten().flatten().map(|part| part * part)).unwrap_or(0.0)
    }

    pub(crate) fn white_share(&self, survey: usize) -> f64 {
        self.white_shares[survey]
    }

    /// The trend of the offsets that were taken off, which could be a real one.
    pub(crate) fn drift(&self) -> f64 {
        self.offsets.drift
    }

    /// What megaripples add to a node of a corrected stack. The best of the latest surveys bounds it.
    pub(crate) fn ripple_variance(&self, stack: &Stack, node: usize) -> f64 {
        let latest = stack.layers.iter().zip(&self.ripple_shares).rev();
        let scatter = latest.map(|(layer, share)| f64::from(layer.noise[node]) * share);
        scatter.filter(|variance| variance.is_finite()).take(3).reduce(f64::min).unwrap_or(0.0)
    }

    /// As shoaling.
    pub(crate) fn offset(&self, survey: usize) -> Option<Estimate> {
        // The offsets are known well against each other, and together only as well as their mean is zero.
        let u95 = Z95 * (self.offset_variance() / self.offsets.sizes.iter().flatten().count() as f64).sqrt();
        self.offsets.sizes[survey].map(|offset| Estimate { value: 0.0 - offset, u95 })
    }

    pub(crate) fn noise_u95(&self, survey: usize) -> Option<f64> {
        self.noise[survey].map(|sigma| Z95 * sigma)
    }

    pub(crate) fn warning(&self, survey: usize) -> Option<String> {
        let offset = self.offsets.sizes[survey].filter(|offset| offset.abs() > Z95 * WATER_LEVEL_SIGMA).map(|offset| {
            format!("It reads {:.2} m {} than the other surveys, more than a water level is usually wrong; check its tide, draught and datum.", offset.abs(), if offset < 0.0 { "shallower" } else { "deeper" })
        });
        let step = self.offsets.steps.iter().find(|step| step.0 == survey).map(|step| {
            format!("The whole bed lies {:.2} m {} than in the survey before. That is more than a tide error, and is taken as real; it may be a change of datum.", step.1.abs(), if step.1 < 0.0 { "shallower" } else { "deeper" })
        });
        let others = median(
            self.noise.iter().enumerate().filter(|other| other.0 != survey).filter_map(|other| *other.1),
        );
        let ratio = self.noise[survey]
            .zip(others)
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
                None => format!("the {:.0} % of the bed that is stable", 100.0 * self.stable_share),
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
        let real = self.offsets.real_change.then(|| "the whole bed changes by more than offsets would explain, and this is taken as real; check that the surveys share one vertical datum".to_owned());
        let warnings = surveys.iter().enumerate().filter_map(|(index, survey)| {
            let stepped = self.offsets.steps.iter().any(|step| step.0 == index);
            let label = if stepped || plan.stable.is_some() { "survey" } else { "bad survey" };
            Some(format!("{label} {}. {}", plan.name_of(index, survey), self.warning(index)?))
        });
        general.into_iter().chain(believed).chain(real).chain(warnings).collect()
    }
}

/// The part of the surveys' shifts that is no steady movement of the bed, from where most of them lie.
fn misplaced(plan: &Plan, shifts: &[Option<[f64; 2]>]) -> Vec<Option<[f64; 2]>> {
    let [east, north] = [0, 1].map(|axis| {
        let parts: Vec<_> = shifts.iter().map(|shift| shift.map(|shift| shift[axis])).collect();
        let errors = Offsets::errors_in(SHIFT[axis], &parts, plan);
        let usual = median(errors.iter().flatten().copied()).unwrap_or(0.0);
        errors.into_iter().map(move |error| Some(error? - usual))
    });
    east.zip(north).map(|(east, north)| Some([east?, north?])).collect()
}
