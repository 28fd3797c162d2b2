//! The moving sand waves, as they were known after each survey.
//!
//! In the frame that moves with them, each node is a first-order autoregression under noise, and has its Kalman
//! filter. So waves that keep their shape are the mean of all surveys, and river dunes mostly the last.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, SHIFT, SHIFT_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::inflow::continue_upstream;
use super::motion::{Drift, Motion};
use crate::dynamics::change::{Whole, variance_terms};
use crate::dynamics::migration::{Field, Surface, carry};
use crate::dynamics::plan::Site;
use crate::stats::{mean, median};
use crate::survey::Raster;

/// So many of the latest surveys are compared in pairs, to see how fast the waves change their shape.
const COMPARED: usize = 8;
/// Less correlation than this is chance, and its logarithm would decide.
const LEAST_CORRELATION: f64 = 0.1;
/// Waves are no lower than this share of their usual height.
const LEAST_AMPLITUDE: f64 = 0.1;

pub(super) struct Waves {
    /// From the last survey on.
    pub(super) motion: Motion,
    pub(super) field: Option<Field>,
    /// The rate at which they lose their shape, a year.
    fading: f64,
    pub(super) wavelength: f64,
    known: Vec<Known>,
}

/// The waves after one survey.
struct Known {
    survey: usize,
    time: f64,
    /// From where the last survey has them: as a whole, and the years that the field takes.
    shift: ([f64; 2], f64),
    amplitude: f64,
    /// In the last survey's place, at the usual height.
    pattern: Raster,
}

impl Waves {
    pub(super) fn of(site: &Site, surface: &Surface, whole: &Whole) -> Option<Self> {
        let wavelength = site.pattern.wavelength?;
        let known = surface.followed().map(|(survey, state)| {
            Some(Known {
                survey,
                time: site.times[survey],
                shift: (surface.shift(&state), surface.ages[survey]),
                amplitude: state[AMPLITUDE],
                pattern: surface.aligned_waves(survey)?,
            })
        });
        let mut known: Vec<Known> = known.flatten().collect();
        let noise = |known: &Known| {
            let layer = &site.stack.layers[known.survey];
            let firm = (0..layer.firm.len()).filter(|&node| layer.firm[node]);
            median(firm.map(|node| layer.variance(node))).unwrap_or(0.0) / known.amplitude.powi(2)
        };
        let noise: Vec<f64> = known.iter().map(noise).collect();
        let power = mean(surface.pattern.as_ref()?.known().map(|value| value * value))?;
        let [lasting, fading] = persistence(&known, power / (power + median(noise.iter().copied())?));
        filter(&mut known, &noise, (power, lasting), fading);

        let (epoch, model) = (site.last_time(), &whole.verdict.model);
        let (last, state) = surface.followed().next_back().filter(|_| known.len() > 1)?;
        let moves = whole.moves() || surface.field.is_some();
        let [along, left] = if moves { whole.velocity(site)?.0 } else { [0.0; 2] };
        let amplitude = model.predict(epoch).mean[AMPLITUDE].max(LEAST_AMPLITUDE);
        let (interval, then) = (epoch / (site.times.len() - 1) as f64, model.predict(site.times[last]));
        let variance = |p: usize, scale: f64| {
            let [constant, linear, square] = variance_terms(model, epoch, p);
            // The last survey may be the odd one or the start of something new, and unsteadiness adds up.
            let unsteady = whole.scatter[p].variance;
            [constant + (state[p] - then.mean[p]).powi(2), linear + 2.0 * unsteady / interval, square]
                .map(|term| term / (scale * scale))
        };
        let (velocity, field, since) =
            (surface.vector(along, left), surface.field.clone(), epoch - site.times[last]);
        // Where the last survey was misplaced, its waves go back to their course.
        let [across, along] =
            [SHIFT, SHIFT_ALONG].map(|p| whole.misplaced_share(p, wavelength) * (then.mean[p] - state[p]));
        let back = surface.vector(across, along);
        let shift = [0, 1].map(|axis| back[axis] + velocity[axis] * since);
        let mut pattern = carry(&known.last()?.pattern, shift, field.as_ref(), since);
        pattern.values.iter_mut().for_each(|value| *value *= (amplitude * (-fading * since).exp()) as f32);
        let motion = Motion {
            pattern,
            velocity,
            growth: model.rate(epoch).mean[AMPLITUDE] / amplitude,
            shift_variance: variance(SHIFT, 1.0),
            amplitude_variance: variance(AMPLITUDE, amplitude),
            variance: 0.0,
        };
        Some(Self { motion, field, fading, wavelength, known })
    }

    /// The first survey that they can be followed from.
    pub(super) fn first(&self) -> usize {
        self.known[0].survey
    }

    /// The waves at a `time`, from the series' surveys up to `survey`. Unknown where they come in unseen.
    pub(super) fn at(&self, survey: usize, time: f64) -> Raster {
        let known = self.known.iter().rfind(|known| known.survey <= survey).unwrap_or(&self.known[0]);
        let (years, (shift, age)) = (time - known.time, known.shift);
        let shift = [0, 1].map(|axis| shift[axis] + self.motion.velocity[axis] * years);
        let amplitude =
            known.amplitude * (1.0 + self.motion.growth * years).max(0.0) * (-self.fading * years).exp();
        let mut waves = carry(&known.pattern, shift, self.field.as_ref(), age + years);
        waves.values.iter_mut().for_each(|value| *value *= amplitude as f32);
        waves
    }

    /// As a model stores them, with the waves that will come in over the edge.
    pub(super) fn stored(&self) -> (Motion, Drift) {
        let (mut motion, [east, north]) = (self.motion.clone(), self.motion.velocity);
        let ways = [east, -east, north, -north].map(|speed| speed > 0.0 || self.field.is_some());
        let inflow = continue_upstream(&mut motion.pattern, ways, self.wavelength);
        (motion, Drift { field: self.field.clone(), fading: self.fading, inflow })
    }
}

/// The share of a survey's relief that the next would have at once, and the rate at which that falls.
///
/// A line through the logarithms of the correlations, to which the noise adds the point `at_once`.
fn persistence(known: &[Known], at_once: f64) -> [f64; 2] {
    let (latest, mut line) = (&known[known.len().saturating_sub(COMPARED)..], Reduced::<2>::new(0.0));
    line.add([1.0, 0.0], at_once.ln(), 1.0);
    for (index, later) in latest.iter().enumerate() {
        for earlier in &latest[..index] {
            let pairs = earlier.pattern.values.iter().zip(&later.pattern.values);
            let [products, squares] =
                pairs.filter(|(a, b)| (*a + *b).is_finite()).fold([0.0; 2], |sums, (a, b)| {
                    [sums[0] + f64::from(a * b), sums[1] + f64::from(a * a + b * b) / 2.0]
                });
            let correlation = (products / squares).max(LEAST_CORRELATION);
            line.add([1.0, later.time - earlier.time], correlation.ln(), correlation.powi(-2));
        }
    }
    let fitted = line.solve(Parameters::PLANE).map_or([at_once.ln(), 0.0], |(line, _)| line.mean);
    [fitted[0].exp().min(at_once), (-fitted[1]).max(0.0)]
}

/// Replaces each survey's relief by the filter's state after it. Of its `power`, a share is `lasting`.
fn filter(known: &mut [Known], noise: &[f64], (power, lasting): (f64, f64), fading: f64) {
    let Some(first) = known.first() else { return };
    let (mut state, mut before) = (vec![[f32::NAN; 2]; first.pattern.values.len()], first.time);
    for (known, noise) in known.iter_mut().zip(noise) {
        let kept = (-fading * (known.time - before)).exp();
        let (renewed, noise) =
            ((power * (1.0 - kept * kept)) as f32, noise.max(power / lasting - power) as f32);
        for ([mean, variance], value) in state.iter_mut().zip(&mut known.pattern.values) {
            (*mean, *variance) = (*mean * kept as f32, *variance * (kept * kept) as f32 + renewed);
            if value.is_finite() {
                let gain = *variance / (*variance + noise).max(f32::MIN_POSITIVE);
                [*mean, *variance] = if mean.is_nan() {
                    [*value, noise]
                } else {
                    [*mean + gain * (*value - *mean), gain * noise]
                };
            }
            *value = *mean;
        }
        before = known.time;
    }
}
