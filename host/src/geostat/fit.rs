//! Fits the nested covariance: first to the empirical variogram, then by restricted maximum likelihood.
//!
//! The likelihood is summed over a bounded number of neighbourhoods, the very ones that kriging uses. They
//! hold several tracks, so they show how far a form carries from one track to the next, and which way.

use super::index::GOLDEN;
use super::model::{Structure, reach};
use super::nested::{MAX_TERMS, Nested, Stretch, Term};
use super::noise::{doubtful_share, variance_bound};
use super::plane::Tensor;
use super::pyramid::{Focus, NEIGHBOURS, Pyramid};
use super::sampling::quantile;
use super::search::{Prior, cost, minimise};
use super::solver::{Datum, Law, Problem, System};
use super::{Cover, Drift, Model, Plane, Sampling, Variogram};
use crate::survey::Sounding;

/// No bed is known better than to a tenth of a millimetre.
const MIN_VARIANCE: f64 = 1e-8;
/// With fewer soundings than this, noise cannot be told from the bed.
const FEW: usize = 8;
/// What is assumed then of a sounding's error, and of the slope.
const BLIND_SIGMA: f64 = 0.25;
const BLIND_SLOPE: f64 = 0.02;

// The places of the parameters, all of them logarithms. The sills follow.
const STRETCH: usize = 0;
const NUGGET: usize = 2;
const SHORTEST: usize = 3;
const LONGEST: usize = 4;
/// The range below which forms do not follow the crests.
const ALIGNED: usize = 5;
const SILLS: usize = 6;

pub(super) struct Fit {
    sampling: Sampling,
    pyramid: Pyramid,
    drift: Drift,
    /// The typical stated sigma.
    stated: Option<f64>,
    noise_bound: f64,
    /// Where the empirical variogram puts the parameters.
    start: Vec<f64>,
    centres: Vec<[f64; 2]>,
    /// How many of the neighbourhoods a sounding is in, if more than one.
    overlap: f64,
    count: usize,
}

/// The neighbourhoods that the likelihood is summed over.
struct Patches {
    members: Vec<u32>,
    systems: Vec<System>,
}

impl Fit {
    /// There must be soundings, and all or none of them state a sigma.
    pub(super) fn new(soundings: &[Sounding]) -> Self {
        let sampling = Sampling::of(soundings);
        let sigmas: Vec<_> = soundings.iter().filter_map(|sounding| sounding.sigma.map(f64::from)).collect();
        let stated = (!sigmas.is_empty()).then(|| quantile(sigmas, 0.5));
        let points: Vec<_> = soundings.iter().map(|sounding| Datum::of(sounding, 0.0)).collect();
        let pyramid = Pyramid::new(&points, stated.map_or(0.0, |sigma| 0.1 * sigma * sigma));
        let plane = Plane::fit(soundings);
        let least_slope = if soundings.len() < FEW { BLIND_SLOPE } else { 1e-3 };
        let drift =
            Drift::GentlePlane { slope: plane.slope[0].hypot(plane.slope[1]).clamp(least_slope, 1.0) };
        let patches = (soundings.len() / 500).clamp(40, 128).min(soundings.len());
        let centre = |(step, item): (usize, usize)| match sampling.cover {
            // On the tracks and between them.
            Cover::Tracks { gap, azimuth } if step % 2 == 1 => {
                let aside = gap * ((step as f64 * GOLDEN).fract() - 0.5);
                [0, 1].map(|axis| points[item].position[axis] + aside * azimuth.left().unit()[axis])
            }
            _ => points[item].position,
        };
        let centres = pyramid.index.sample(patches).enumerate().map(centre).collect();
        let residuals = if soundings.len() < FEW { soundings.to_vec() } else { plane.residuals(soundings) };
        let start = from_variogram(&residuals, &pyramid, &sampling, stated);
        let overlap = ((patches * NEIGHBOURS.min(soundings.len())) as f64 / soundings.len() as f64).max(1.0);
        let noise_bound =
            stated.or_else(|| variance_bound(soundings, &pyramid.index)).unwrap_or(f64::INFINITY);
        Self {
            sampling,
            pyramid,
            drift,
            stated,
            noise_bound,
            start,
            centres,
            overlap,
            count: soundings.len(),
        }
    }

    pub(super) fn model(&self) -> Model {
        let parameters = if self.count < FEW { self.start.clone() } else { self.most_likely() };
        let mut covariance = self.covariance(&parameters);
        let noise_sigma = self.stated.unwrap_or_else(|| {
            // The bound rests on many more soundings than the nugget, so it is preferred unless it is loose.
            let tight = self.noise_bound < 2.0 * covariance.nugget;
            let variance = if tight { self.noise_bound.max(MIN_VARIANCE) } else { covariance.nugget };
            covariance.nugget = (covariance.nugget - variance).max(0.0);
            let noise = variance.sqrt();
            if self.count < FEW { noise.max(BLIND_SIGMA) } else { noise }
        });
        Model {
            sampling: self.sampling,
            structure: Structure::Fitted(covariance),
            stretch: stretch(&parameters),
            drift: self.drift, noise_sigma, doubt: if self.stated.is_some() { 0.0 } else { doubtful_share(self.sampling.spacing) * noise_sigma.powi(2) },
        }
    }

    fn most_likely(&self) -> Vec<f64> {
        let mut parameters = self.start.clone();
        let priors = self.priors();
        let sills = SILLS..parameters.len();
        let mut free: Vec<_> = sills.chain([NUGGET]).collect();
        let mut patches = self.patches(Stretch::default());
        minimise(&mut parameters, &priors, &free, 50.0, |trial| self.misfits(trial, &mut patches));
        free.extend([SHORTEST, LONGEST]);
        if !matches!(self.sampling.cover, Cover::SingleTrack { .. }) {
            // Regular waves match from track to track in more than one direction, so all are tried.
            let trials = Stretch::fan(1.0, 1).chain(Stretch::fan(2.0, 6)).chain(Stretch::fan(4.5, 18));
            let trials = trials.map(|stretch| {
                parameters[STRETCH..][..2].copy_from_slice(&stretch.0);
                (stretch, cost(&parameters, &priors, &self.misfits(&parameters, &mut patches)))
            });
            let best = trials.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0;
            parameters[STRETCH..][..2].copy_from_slice(&best.0);
            patches = self.patches(best);
            free.extend([STRETCH, STRETCH + 1, ALIGNED]);
        }
        minimise(&mut parameters, &priors, &free, 3.0, |trial| self.misfits(trial, &mut patches));
        parameters
    }

    /// A weak pull to the start settles what the data leave open.
    fn priors(&self) -> Vec<Prior> {
        let mut priors: Vec<_> = self.start.iter().map(|&mean| Prior { mean, sigma: 3.0 }).collect();
        (priors[SHORTEST].sigma, priors[LONGEST].sigma) = (0.5, 0.5);
        // On a few short tracks every neighbourhood sees the same match between them, which may be chance.
        let apart = self.count as f64 * self.sampling.spacing / (4.0 * self.sampling.gap());
        let sigma = (apart * self.overlap / self.centres.len() as f64).min(1.0).sqrt();
        (priors[STRETCH].sigma, priors[STRETCH + 1].sigma) = (sigma, sigma);
        // Soundings that are counted twice must not outvote it.
        priors.iter_mut().for_each(|prior| prior.sigma /= self.overlap.sqrt());
        priors
    }

    fn patches(&self, stretch: Stretch) -> Patches {
        let mut patches = Patches { members: Vec::new(), systems: Vec::new() };
        for &centre in &self.centres {
            let first = patches.members.len();
            let focus =
                Focus { centre, radius: 2.0 * self.sampling.spacing, reach: reach(&self.sampling), stretch };
            self.pyramid.surround(&focus, &mut patches.members);
            if patches.members.len() > first {
                patches.systems.push(System { members: first..patches.members.len(), nodes: 0..0, stretch });
            }
        }
        patches
    }

    /// −2 ln of the likelihood of each neighbourhood.
    fn misfits(&self, parameters: &[f64], patches: &mut Patches) -> Vec<f64> {
        patches.systems.iter_mut().for_each(|system| system.stretch = stretch(parameters));
        let problem = Problem {
            law: Law::Nested(&self.covariance(parameters)),
            drift: self.drift,
            data: &self.pyramid.data,
            members: &patches.members,
            nodes: &[],
            systems: &patches.systems,
        };
        problem.solve().systems.iter().map(|fit| fit.log_determinant + fit.squares).collect()
    }

    fn covariance(&self, parameters: &[f64]) -> Nested {
        let sills = &parameters[SILLS..];
        // A shorter range would pass noise off as bed.
        let shortest = parameters[SHORTEST].max(self.start[SHORTEST] - 0.1);
        let term = |(rung, sill): (usize, &f64)| {
            let range = rung_range(shortest, parameters[LONGEST].max(shortest), rung, sills.len());
            let alignment = 1.0 / (1.0 + parameters[ALIGNED].exp() / range);
            Term { sill: sill.exp() + MIN_VARIANCE, range, alignment }
        };
        let sounded = match self.sampling.cover {
            Cover::Full => Tensor::round(0.5),
            Cover::Tracks { azimuth, .. } | Cover::SingleTrack { azimuth } => Tensor::outer(azimuth.unit()),
        };
        let terms = sills.iter().enumerate().map(term).collect();
        Nested { terms, nugget: parameters[NUGGET].exp() + MIN_VARIANCE, sounded }
    }
}

fn stretch(parameters: &[f64]) -> Stretch {
    Stretch([parameters[STRETCH], parameters[STRETCH + 1]])
}

/// The ranges rise by equal factors.
fn rung_range(log_shortest: f64, log_longest: f64, rung: usize, rungs: usize) -> f64 {
    (log_shortest + (log_longest - log_shortest) * rung as f64 / (rungs - 1) as f64).exp()
}

/// Gives each term the rise of the variogram around its range.
fn from_variogram(
    residuals: &[Sounding],
    pyramid: &Pyramid,
    sampling: &Sampling,
    stated: Option<f64>,
) -> Vec<f64> {
    let shortest = (sampling.spacing * if sampling.cover == Cover::Full { 1.0 } else { 2.0 }).ln();
    let longest = (1.3 * reach(sampling)).ln();
    let rungs = (((longest - shortest) / 3.0_f64.ln()).round() as usize + 1).clamp(3, MAX_TERMS);
    let mut distances = vec![sampling.spacing];
    distances.extend((0..rungs).map(|rung| 1.5 * rung_range(shortest, longest, rung, rungs)));
    let limits: Vec<_> = distances.iter().map(|distance| 1.25 * distance).collect();
    let variogram = Variogram::of(&Variogram::pairs(residuals, &pyramid.index, &distances, 200), &limits);
    let at = |distance: f64| variogram.at(0.4 * distance).unwrap_or(0.0).max(MIN_VARIANCE);
    let noise = stated.map_or(0.0, |sigma| sigma * sigma);
    let nugget = (0.7 * at(0.0) - noise).max(0.02 * at(0.0));
    let mut parameters = vec![0.0, 0.0, nugget.ln(), shortest, longest, shortest];
    for pair in distances.windows(2) {
        parameters.push((at(pair[1]) - at(pair[0])).max(0.1 * at(pair[1])).ln());
    }
    parameters
}
