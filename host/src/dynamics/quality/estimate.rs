//! The errors of a region's surveys, from what its stable ground shows.

use super::errors::{Common, NOISY, Own, Quality, Scale};
use super::noise::Noise;
use super::offsets::{Offsets, variance_at};
use super::stable::Ground;
use super::terms::{LEVEL as OFFSET, SHIFT, TILT};
use crate::dynamics::plan::Plan;
use crate::dynamics::stack;
use crate::stats::{ALPHA_95, median};
use crate::survey::{Order, WATER_LEVEL_SIGMA, Z95};

/// An offset leaves the shape alone, so one beyond the water level's error needs so much of the bed to be stable.
const MOSTLY_STABLE: f64 = 0.5;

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
        let Offsets { drift, real_change, tied, scatter, bound, .. } = offsets;
        let (site, stable_share, variance) = (plan.site, ground.share, variance_at(scatter, bound, ALPHA_95));
        let known = offsets.sizes.iter().flatten().count();
        let common = Common { site, drift, real_change, tied, scatter, bound, variance, known, stable_share };
        let (shifts, noise) =
            (misplaced(plan, &ground.shifts()), |survey: usize| Some(measured(survey)?.variance.sqrt()));
        let own = |survey: usize| Own {
            offset: offsets.sizes[survey],
            bad: offsets.bad[survey],
            step: offsets.steps.iter().find(|step| step.0 == survey).map(|step| step.1),
            tilt: [east[survey], north[survey]].map(|part| part.unwrap_or(0.0)),
            shift: shifts[survey],
            scale: scale(survey),
            noise: noise(survey),
            usual_noise: median(surveys.clone().filter(|&other| other != survey).filter_map(noise)),
            white_share: white_share(survey),
            ripple_share: ripples((&plan.noise[survey], &factors[survey])).clamp(0.0, 1.0),
            common,
        };
        Self(surveys.clone().map(own).collect())
    }

    /// Of a series, from that of each region with the numbers of its surveys.
    pub(crate) fn join<'a>(regions: impl Iterator<Item = (&'a [usize], Self)>) -> Self {
        let mut all = Vec::from_iter(regions.flat_map(|(numbers, Self(own))| numbers.iter().zip(own)));
        all.sort_by_key(|it| it.0);
        Self(all.into_iter().map(|it| it.1).collect())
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
