//! Fits the nested covariance: first to the empirical variogram, then by restricted maximum likelihood.
//!
//! The likelihood is summed over a bounded number of neighbourhoods, the very ones that kriging uses. They
//! hold several tracks, so they show how far a form carries from one track to the next, and which way.

use super::index::GOLDEN;
use super::model::reach;
use super::nested::{MAX_TERMS, Nested, Stretch, Term};
use super::plane::Tensor;
use super::pyramid::{Focus, NEIGHBOURS, Pyramid};
use super::sampling::quantile;
use super::search::minimise;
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
        let patches = (soundings.len() / 100).clamp(32, 64).min(soundings.len());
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
        Self { sampling, pyramid, drift, stated, start, centres, overlap, count: soundings.len() }
    }

    pub(super) fn model(&self) -> Model {
        let parameters = if self.count < FEW { self.start.clone() } else { self.most_likely() };
        let mut covariance = self.covariance(&parameters);
        let noise_sigma = self.stated.unwrap_or_else(|| {
            let noise = std::mem::take(&mut covariance.nugget).sqrt();
            if self.count < FEW { noise.max(BLIND_SIGMA) } else { noise }
        });
        Model {
            sampling: self.sampling,
            covariance,
            stretch: stretch(&parameters),
            drift: self.drift,
            noise_sigma,
        }
    }

    fn most_likely(&self) -> Vec<f64> {
        let mut parameters = self.start.clone();
        let mut steps = vec![1.0; parameters.len()];
        steps[..SILLS].copy_from_slice(&[0.0, 0.0, 0.5, 0.0, 0.0, 0.0]);
        let mut patches = self.patches(Stretch::default());
        minimise(&mut parameters, &steps, 30.0, |trial| self.cost(trial, &mut patches));
        steps[..SILLS].copy_from_slice(&[0.0, 0.0, 0.2, 0.3, 0.3, 0.0]);
        if !matches!(self.sampling.cover, Cover::SingleTrack { .. }) {
            // Regular waves match from track to track in more than one direction, so all are tried.
            let turns = |ratio: f64, count: u32| {
                (0..count).map(move |turn| Stretch::new(180.0 * f64::from(turn) / f64::from(count), ratio))
            };
            let trials = turns(1.0, 1).chain(turns(2.0, 8)).chain(turns(5.0, 24)).map(|stretch| {
                parameters[STRETCH..][..2].copy_from_slice(&stretch.0);
                (stretch, self.cost(&parameters, &mut patches))
            });
            let best = trials.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0;
            parameters[STRETCH..][..2].copy_from_slice(&best.0);
            patches = self.patches(best);
            steps[..SILLS].copy_from_slice(&[0.2, 0.2, 0.2, 0.3, 0.3, 0.7]);
        }
        steps[SILLS..].fill(0.6);
        minimise(&mut parameters, &steps, 2.0, |trial| self.cost(trial, &mut patches));
        parameters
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

    /// −2 ln of the likelihood, with a weak pull to the start that settles what the data leave open.
    fn cost(&self, parameters: &[f64], patches: &mut Patches) -> f64 {
        patches.systems.iter_mut().for_each(|system| system.stretch = stretch(parameters));
        let problem = Problem {
            law: Law::Nested(&self.covariance(parameters)),
            drift: self.drift,
            data: &self.pyramid.data,
            members: &patches.members,
            nodes: &[],
            systems: &patches.systems,
        };
        let misfit: f64 = problem.solve().systems.iter().map(|fit| fit.log_determinant + fit.squares).sum();
        let pull = |i: usize| {
            let latitude = match i {
                SHORTEST | LONGEST => 0.5,
                0 | 1 => 0.8,
                _ => 3.0,
            };
            ((parameters[i] - self.start[i]) / latitude).powi(2)
        };
        misfit / self.overlap + (0..parameters.len()).map(pull).sum::<f64>()
    }

    fn covariance(&self, parameters: &[f64]) -> Nested {
        let sills = &parameters[SILLS..];
        let shortest = parameters[SHORTEST].max(self.start[SHORTEST] - 0.7);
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
