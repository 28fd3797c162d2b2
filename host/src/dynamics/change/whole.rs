//! The temporal test of an area as a whole, and its migration as a vector.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG, SLOPE, SLOPE_ALONG};
use shoalwatch_core::deformation::{Change, Parameters, Reduced, Rules};

use super::family::ALPHA;
use super::finding::{Migration, shoaling};
use super::verdict::{Verdict, ambiguous_rate};
use crate::dynamics::migration::Surface;
use crate::dynamics::pattern::{Cycle, Line};
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::stats::{Estimate, Scatter, mean};
use crate::survey::{Azimuth, Raster, WATER_LEVEL_SIGMA, Z95};

/// Where too few surveys show how well they were positioned: one sigma, at most, and as a share of the wavelength.
const POSITION_ERROR: (f64, f64) = (1.0, 0.01);
/// Likewise for the height of the waves, which beam width and gridding lower a little in each survey.
const AMPLITUDE_ERROR: f64 = 0.01;
/// Moving a steep lee side between nodes errs by about this share of a cell, and of the waves' height, in each survey.
const INTERPOLATION_ERROR: f64 = 0.008;
/// On tracks far apart, a vessel that strays meets slanting crests earlier or later by about this share of a cell.
const STRAYING: f64 = 0.25;
/// What is left of a bank in the pattern holds the waves back by about this share of their speed,
/// and misleads by about this share of their height in each survey.
const BANK_ERROR: (f64, f64) = (0.025, 0.04);
/// Movement along the crests that is not significant still counts if it is known to this share of the speed.
const ALONG_PRECISION: f64 = 0.2;

/// A few dozen blocks estimate the pattern's variances, which is enough for an interval but not for the far tail of a
/// test. There, each of these parameters gets so many times its variance on top, and at least this sigma.
const CAUTION: [(usize, f64, f64); 3] = [(AMPLITUDE, 1.0, 0.005), (SHIFT, 1.0, 0.0), (SHIFT_ALONG, 2.0, 0.0)];

pub(crate) struct Whole {
    pub(crate) verdict: Verdict<6>,
    /// Of each parameter, common to the area's lines.
    pub(crate) scatter: [Scatter; 6],
    /// The level's rate that passing waves could account for, one sigma.
    pub(crate) ambiguous: f64,
    /// Whether the waves follow a field, which was fitted with their movement along the crests.
    in_field: bool,
}

/// A tilt that changes a stretch's ends by less than half the water level's error may be that error.
pub(super) fn tilt_variance(length: f64) -> f64 {
    (WATER_LEVEL_SIGMA / length).powi(2)
}

impl Whole {
    pub(crate) fn test(
        site: &Site,
        quality: &Quality,
        surface: &Surface,
        cleaned: &[Raster],
    ) -> Option<Self> {
        let (parameters, wavelength) = (surface.parameters, site.pattern.wavelength.unwrap_or(0.0));
        let surveys = surface.reduced.iter().zip(&site.plan.dredged);
        let mut surveys: Vec<_> = surveys.map(|(survey, &dredged)| survey.after_dredging(dredged)).collect();
        let length =
            (site.stack.inside.iter().filter(|&&inside| inside).count() as f64).sqrt() * site.stack.grid.cell;
        for (survey, local) in surveys.iter_mut().zip(surface.local_changes(site, cleaned)) {
            survey.shift(LEVEL, local);
            [SLOPE, SLOPE_ALONG].into_iter().for_each(|p| survey.widen(p, tilt_variance(length)));
        }

        let cycle = Cycle::in_levels(&surveys, parameters, &site.plan.dredged);
        let scatter: [Scatter; 6] = std::array::from_fn(|p| {
            let own = |survey: &Reduced<6>| match survey.solve(parameters) {
                Ok((own, _)) if parameters.has(p) => {
                    Reduced::node(survey.time(), own.mean[p], own.covariance[p][p])
                }
                _ => Reduced::new(survey.time()),
            };
            let found = Scatter::of(
                &surveys.iter().map(own).collect::<Vec<_>>(),
                if p == LEVEL { &cycle } else { &[] },
            );
            let unseen = match (p, found.freedom < 2) {
                (SHIFT | SHIFT_ALONG, true) => POSITION_ERROR.0.min(POSITION_ERROR.1 * wavelength),
                (SHIFT | SHIFT_ALONG, false) => INTERPOLATION_ERROR * site.stack.grid.cell,
                (AMPLITUDE, _) if surface.crossed => BANK_ERROR.1,
                (AMPLITUDE, true) => AMPLITUDE_ERROR,
                (AMPLITUDE, false) => INTERPOLATION_ERROR,
                _ => 0.0,
            };
            let strayed = if p == SHIFT && site.stack.layers.iter().any(|layer| !layer.strayed.is_empty()) {
                STRAYING * site.stack.grid.cell
            } else {
                0.0
            };
            let misplaced =
                if [SHIFT, SHIFT_ALONG].contains(&p) { quality.shift_variance().sqrt() } else { 0.0 };
            let unseen = unseen.max(strayed).max(misplaced);
            if found.variance < unseen * unseen {
                Scatter { variance: unseen * unseen, freedom: 0 }
            } else {
                found
            }
        });
        let at_level = |alpha: f64, offset: f64| -> Vec<Reduced<6>> {
            let extra = scatter.map(|scatter| scatter.at_level(alpha));
            let widened = surveys.iter().enumerate().map(|(index, survey)| {
                let mut survey = quality.with_offset(index, *survey, offset);
                parameters.iter().for_each(|p| survey.widen(p, extra[p]));
                survey
            });
            widened.collect()
        };
        let rules = Rules::strict(ALPHA, parameters, surveys.len()).ok()?;
        let alpha = ALPHA / 2.0 / parameters.count() as f64;
        let mut tested = at_level(alpha, quality.offset_variance_for_test(alpha));
        for (tested, survey) in tested.iter_mut().zip(&surveys) {
            let Ok((own, _)) = survey.solve(parameters) else { continue };
            CAUTION.into_iter().for_each(|(p, times, least)| {
                tested.widen(p, (times * own.covariance[p][p]).max(least * least))
            });
        }
        let ambiguous = surface.pattern.as_ref().map_or(0.0, |pattern| {
            let amplitude = (2.0 * mean(pattern.known().map(|value| value * value)).unwrap_or(0.0)).sqrt();
            let length = site.lines.iter().map(Line::length).fold(length, f64::max);
            ambiguous_rate(&surveys, parameters, amplitude, wavelength, length)
        });
        let verdict =
            Verdict::reach(&tested, (&rules, &cycle), at_level(0.05, quality.offset_variance()), ambiguous)?;
        Some(Self { verdict, scatter, ambiguous, in_field: surface.field.is_some() })
    }

    /// The present shoaling rate, and whether it was accepted.
    pub(crate) fn level_trend(&self, site: &Site) -> Option<(Estimate, bool)> {
        let rate = shoaling(&self.verdict.with_trends(Parameters::LEVEL)?.rate(site.last_time()));
        Some((Estimate { u95: rate.u95.hypot(Z95 * self.ambiguous), ..rate }, self.verdict.has_trend(LEVEL)))
    }

    /// The first survey after the area's last deepening step; what came before says nothing of its shoaling now.
    pub(crate) fn first_since_dredging(&self) -> usize {
        let steps = self.verdict.changes(LEVEL).filter_map(|change| match change {
            Change::Step(survey) => self
                .verdict
                .model
                .finding(&self.verdict.surveys, crate::stats::level(change))
                .filter(|step| step.estimate.mean[LEVEL] > 0.0)
                .map(|_| usize::from(survey)),
            _ => None,
        });
        steps.max().unwrap_or(0)
    }

    /// Whether the sand waves differ between the surveys at all.
    pub(super) fn waves_change(&self) -> bool {
        [AMPLITUDE, SHIFT, SHIFT_ALONG].into_iter().any(|p| self.is_unsteady(p))
    }

    /// Whether a parameter differs between the surveys, by a rule or without one.
    fn is_unsteady(&self, p: usize) -> bool {
        (self.scatter[p].variance > 0.0 && self.scatter[p].freedom > 0)
            || self.verdict.changes(p).next().is_some()
    }

    /// Metres a year along the azimuth and to its left, with the 95 % uncertainty of the speed.
    pub(crate) fn velocity(&self, site: &Site) -> Option<([f64; 2], f64)> {
        let (verdict, both) = (&self.verdict, Parameters::one(SHIFT).with(Parameters::one(SHIFT_ALONG)));
        let bends = verdict.model.parameters().has(SHIFT_ALONG);
        let rate =
            verdict.with_trends(if bends { both } else { Parameters::one(SHIFT) })?.rate(site.last_time());
        let known = bends
            && (self.in_field
                || verdict.has_trend(SHIFT_ALONG)
                || Z95 * rate.sigma(SHIFT_ALONG) < ALONG_PRECISION * rate.mean[SHIFT].abs());
        let velocity = [rate.mean[SHIFT], if known { rate.mean[SHIFT_ALONG] } else { 0.0 }];
        let (sin, cos) = if self.in_field { (0.0, 1.0) } else { velocity[1].atan2(velocity[0]).sin_cos() };
        Some((velocity, Z95 * rate.depth([0.0, 0.0, 0.0, cos, 0.0, sin], 0.0).sigma))
    }

    /// The share of a survey's departure from the waves' course, in a shift `p`, that its positioning explains.
    pub(crate) fn misplaced_share(&self, p: usize, wavelength: f64) -> f64 {
        let error = POSITION_ERROR.0.min(POSITION_ERROR.1 * wavelength).powi(2);
        if self.verdict.model.parameters().has(p) { error / self.scatter[p].variance.max(error) } else { 0.0 }
    }

    pub(crate) fn moves(&self) -> bool {
        self.verdict.has_trend(SHIFT) || self.verdict.has_trend(SHIFT_ALONG)
    }

    pub(crate) fn migration(&self, site: &Site, surface: &Surface) -> Migration {
        match surface.pattern.as_ref().and_then(|_| self.velocity(site)) {
            Some(([along, left], u95)) if self.moves() => {
                let speed = along.hypot(left);
                let flanks = if surface.crossed { Z95 * BANK_ERROR.0 * speed } else { 0.0 };
                Migration::Moving {
                    speed: Estimate { value: speed, u95: u95.hypot(flanks) },
                    towards: Azimuth::of(surface.vector(along, left)),
                }
            }
            Some((_, u95)) => Migration::Still { u95 },
            None if surface.lost => Migration::Lost,
            None => Migration::NoPattern,
        }
    }
}
