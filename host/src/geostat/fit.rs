//! Fits the nested covariance: first to the empirical variogram, then by restricted maximum likelihood.
//!
//! The likelihood is summed over a bounded number of neighbourhoods, the very ones that kriging uses. They
//! hold several tracks, so they show how far a form carries from one track to the next, and which way.

use super::field::Field;
use super::index::GOLDEN;
use super::layer::points;
use super::model::Structure;
use super::nested::{Nested, Stretch};
use super::noise::{doubtful_share, variance_bound};
use super::parameters::{self, ALIGNED, LONGEST, MIN_VARIANCE, NUGGET, SHORTEST, SILLS, STRETCH, stretch};
use super::pyramid::{Focus, NEIGHBOURS, Pyramid};
use super::sampling::reach;
use super::search::{Prior, cost, minimise};
use super::solver::{Drift, Law, Problem, System};
use super::{Cover, Layer, Model, Plane, Sampling, z_sorted};
use crate::stats::quantile;

/// With fewer soundings than this, noise cannot be told from the bed.
const FEW: usize = 8;
/// What is assumed then of a sounding's error, and of the slope.
const BLIND_SIGMA: f64 = 0.25;
const BLIND_SLOPE: f64 = 0.02;
/// With fewer than this, one direction has to do for the whole area.
const FEW_FOR_CURVES: usize = 100;
/// Before the fit, and as the least sill after it, as a share of the noise's variance.
const FIRST_NUGGET: f64 = 0.1;
/// The drift's prior must not pin a level bed: a metre in a kilometre.
const LEAST_SLOPE: f64 = 1e-3;
/// The gain in −2 ln L under which each stage stops: sills, a single track, the direction, and curves.
const GAINS: [f64; 4] = [50.0, 3.0, 4.0, 8.0];
/// The stretches that are tried, mild and strong.
const RATIOS: [f64; 2] = [2.0, 4.5];
/// In so many directions each: a strong stretch has a narrow peak.
const DIRECTIONS: [u32; 2] = [6, 18];
/// Of a parameter's logarithm: a factor of 20.
const PRIOR_SIGMA: f64 = 3.0;
/// A match between tracks is independent of the next after so many gaps.
const MATCH_GAPS: f64 = 4.0;
/// One for so many soundings; at least enough for a direction, and at most what is cheap.
const PATCHES: [usize; 3] = [500, 40, 128];
/// A bound on the noise is loose if it is this many times the nugget, which holds the noise too.
const LOOSE: f64 = 2.0;

pub(super) struct Fit {
    /// Of the sparsest layer, and the spacing of the densest.
    sampling: Sampling,
    spacing: f64,
    count: usize,
    pyramid: Pyramid,
    drift: Drift,
    noise: Noise,
    start: Vec<f64>,
    /// Of the neighbourhoods, each with the spacing there.
    centres: Vec<([f64; 2], f64)>,
}

enum Noise {
    Stated { typical_sigma: f64 },
    Unknown { variance_bound: f64 },
}

/// The neighbourhoods that the likelihood is summed over.
struct Patches {
    members: Vec<u32>,
    systems: Vec<System>,
    /// Whether each keeps a stretch of its own.
    local: bool,
}

impl Fit {
    /// All or none of the soundings state a sigma. `None` if there are none.
    pub(super) fn new(layers: &[Layer]) -> Option<Self> {
        let samplings = layers.iter().filter(|layer| !layer.soundings.is_empty()).map(|layer| layer.sampling);
        let sampling = samplings.clone().max_by(|a, b| reach(a).total_cmp(&reach(b)))?;
        let densest = samplings.min_by(|a, b| a.spacing.total_cmp(&b.spacing))?;
        let soundings: Vec<_> = layers.iter().flat_map(|layer| &layer.soundings).copied().collect();
        let count = soundings.len();
        let stated = quantile(soundings.iter().filter_map(|sounding| sounding.sigma), 0.5);
        let sigma = stated.unwrap_or(0.0);
        let points = layers.iter().map(|layer| points(&layer.soundings, layer.footprint, 0.0)).collect();
        let pyramid = Pyramid::new(points, FIRST_NUGGET * sigma * sigma);
        let noise = match stated {
            Some(typical_sigma) => Noise::Stated { typical_sigma },
            None => Noise::Unknown {
                variance_bound: variance_bound(&soundings, &pyramid.index).unwrap_or(f64::INFINITY),
            },
        };
        let plane = Plane::fit(&soundings);
        let least_slope = if count < FEW { BLIND_SLOPE } else { LEAST_SLOPE };
        let drift =
            Drift::GentlePlane { slope: plane.slope[0].hypot(plane.slope[1]).clamp(least_slope, 1.0) };
        let residuals = if count < FEW { soundings } else { plane.residuals(&soundings) };
        let start =
            parameters::from_variogram(&residuals, &pyramid.index, [&densest, &sampling], sigma * sigma);
        let centres = layers.iter().flat_map(centres).collect();
        Some(Self { sampling, spacing: densest.spacing, count, pyramid, drift, noise, start, centres })
    }

    /// Models from the plainest to the most detailed: without anisotropy, with one, and with curved crests.
    pub(super) fn candidates(&self) -> Vec<Model> {
        let mut parameters = self.start.clone();
        if self.count < FEW {
            return vec![self.model(&parameters, Field::default())];
        }
        let priors = self.priors();
        let mut free: Vec<_> = (SILLS..parameters.len()).chain([NUGGET]).collect();
        let mut patches = self.patches(&Field::default());
        minimise(&mut parameters, &priors, &free, GAINS[0], |trials| self.misfits(trials, &mut patches));
        free.extend([SHORTEST, LONGEST]);
        if let Cover::SingleTrack { .. } = self.sampling.cover {
            minimise(&mut parameters, &priors, &free, GAINS[1], |trials| self.misfits(trials, &mut patches));
            return vec![self.model(&parameters, Field::default())];
        }
        let mut candidates = vec![self.model(&parameters, Field::default())];

        // Regular waves match from track to track in more than one direction, so all are tried.
        let trials = Stretch::fan(1.0, 1)
            .chain(Stretch::fan(RATIOS[0], DIRECTIONS[0]))
            .chain(Stretch::fan(RATIOS[1], DIRECTIONS[1]));
        let trials = trials.map(|stretch| {
            parameters[STRETCH..][..2].copy_from_slice(&stretch.0);
            (
                stretch,
                cost(&parameters, &priors, &self.misfits(std::slice::from_ref(&parameters), &mut patches)[0]),
            )
        });
        let best = trials.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0;
        parameters[STRETCH..][..2].copy_from_slice(&best.0);
        patches = self.patches(&Field::uniform(best));
        free.extend([ALIGNED, STRETCH, STRETCH + 1]);
        minimise(&mut parameters, &priors, &free, GAINS[2], |trials| self.misfits(trials, &mut patches));
        let overall = stretch(&parameters);
        candidates.push(self.model(&parameters, Field::uniform(overall)));

        if self.count >= FEW_FOR_CURVES {
            let field =
                Field::fit(&self.pyramid, &self.sampling, &self.covariance(&parameters), self.drift, overall);
            patches = self.patches(&field);
            free.truncate(free.len() - 2);
            minimise(&mut parameters, &priors, &free, GAINS[3], |trials| self.misfits(trials, &mut patches));
            candidates.push(self.model(&parameters, field));
        }
        candidates
    }

    /// Parts the nugget into noise and bed.
    fn model(&self, parameters: &[f64], field: Field) -> Model {
        let mut covariance = self.covariance(parameters);
        let (noise_sigma, doubtful) = match self.noise {
            Noise::Stated { typical_sigma } => (typical_sigma, 0.0),
            Noise::Unknown { variance_bound } => {
                // The bound rests on many more soundings than the nugget, so it is preferred unless it is loose.
                let tight = variance_bound < LOOSE * covariance.nugget;
                let variance = if tight { variance_bound.max(MIN_VARIANCE) } else { covariance.nugget };
                covariance.nugget = (covariance.nugget - variance).max(0.0);
                (
                    variance.sqrt().max(if self.count < FEW { BLIND_SIGMA } else { 0.0 }),
                    doubtful_share(self.spacing),
                )
            }
        };
        covariance.least_sill = FIRST_NUGGET * noise_sigma.powi(2);
        Model {
            sampling: self.sampling,
            spacing: self.spacing,
            structure: Structure::Fitted(covariance),
            field,
            drift: self.drift,
            noise_sigma,
            doubt: doubtful * noise_sigma.powi(2),
        }
    }

    /// A weak pull to the start settles what the data leave open.
    fn priors(&self) -> Vec<Prior> {
        let mut priors: Vec<_> = self.start.iter().map(|&mean| Prior { mean, sigma: PRIOR_SIGMA }).collect();
        (priors[SHORTEST].sigma, priors[LONGEST].sigma) = (0.5, 0.5);
        let (count, patches) = (self.count as f64, self.centres.len() as f64);
        let overlap = (patches * count.min(NEIGHBOURS as f64) / count).max(1.0);
        // On a few short tracks every neighbourhood sees the same match between them, which may be chance.
        let apart = count * self.sampling.spacing / (MATCH_GAPS * self.sampling.gap());
        let sigma = (apart * overlap / patches).min(1.0).sqrt();
        (priors[STRETCH].sigma, priors[STRETCH + 1].sigma) = (sigma, sigma);
        // Soundings that are counted twice must not outvote it.
        priors.iter_mut().for_each(|prior| prior.sigma /= overlap.sqrt());
        priors
    }

    fn patches(&self, field: &Field) -> Patches {
        let mut patches =
            Patches { members: Vec::new(), systems: Vec::new(), local: !field.vertices.is_empty() };
        for &(centre, spacing) in &self.centres {
            let (first, stretch) = (patches.members.len(), field.at(centre));
            let focus = Focus { centre, radius: 2.0 * spacing, reach: reach(&self.sampling), stretch };
            self.pyramid.surround(&focus, NEIGHBOURS, &mut patches.members);
            let members = first..patches.members.len();
            if !members.is_empty() {
                patches.systems.push(System { members, nodes: 0..0, stretch, gain: 1.0 });
            }
        }
        patches
    }

    /// For each of some `trials` of the parameters, −2 ln of the likelihood of each neighbourhood.
    fn misfits(&self, trials: &[Vec<f64>], patches: &mut Patches) -> Vec<Vec<f64>> {
        let only_sills_differ =
            |a: &Vec<f64>, b: &Vec<f64>| (0..SILLS).all(|at| at == NUGGET || a[at] == b[at]);
        let evidence = trials.chunk_by(only_sills_differ).flat_map(|alike| {
            if !patches.local {
                patches.systems.iter_mut().for_each(|system| system.stretch = stretch(&alike[0]));
            }
            let laws = Vec::from_iter(alike.iter().map(|trial| self.covariance(trial)));
            let problem = Problem {
                law: Law::Nested(&laws[0]),
                drift: self.drift,
                data: &self.pyramid.data,
                members: &patches.members,
                nodes: &[],
                systems: &patches.systems,
            };
            if laws.len() > 1 { problem.judge_sills(&laws) } else { vec![problem.solve().systems] }
        });
        evidence
            .map(|systems| systems.iter().map(|fit| fit.log_determinant + fit.squares).collect())
            .collect()
    }

    fn covariance(&self, parameters: &[f64]) -> Nested {
        parameters::covariance(parameters, &self.start, &self.sampling)
    }
}

/// Places spread over a layer, on its tracks and between them.
fn centres(layer: &Layer) -> Vec<([f64; 2], f64)> {
    let positions: Vec<_> = layer.soundings.iter().map(|sounding| sounding.position()).collect();
    let order = z_sorted(&positions);
    let count = (order.len() / PATCHES[0]).clamp(PATCHES[1], PATCHES[2]).min(order.len());
    let centre = |step: usize| {
        let within = ((step + 1) as f64 * GOLDEN).fract();
        let on = positions[order[((step as f64 + within) / count as f64 * order.len() as f64) as usize]];
        match layer.sampling.cover {
            Cover::Tracks { gap, azimuth } if step % 2 == 1 => {
                let aside = gap * ((step as f64 * GOLDEN).fract() - 0.5);
                [0, 1].map(|axis| on[axis] + aside * azimuth.left().unit()[axis])
            }
            _ => on,
        }
    };
    (0..count).map(|step| (centre(step), layer.sampling.spacing)).collect()
}
