//! The ground on which the surveys agree, and what it shows of each of them.

use shoalwatch_core::deformation::{Parameters, Reduced};

use super::mode;
use super::noise::{self, Noise};
use super::sample::{Sample, Seen, prefer_soundings};
use super::terms::{self, Departure, FEWEST_NODES, LEVEL, SHIFT, Terms, USUAL};
use crate::dynamics::plan::Plan;
use crate::dynamics::stack::LEAST_SIGMA;
use crate::stats::{BEYOND_NOISE, median, quantile};

/// Of choosing the ground and fitting the surveys to it. More would let the ground creep on to a restless bed.
const ROUNDS: usize = 3;
/// Of the surveys against the nodes' means in turn. Surveys that overlap in full need one.
const SWEEPS: usize = 4;
/// In metres, one sigma: what tide and roll add to the soundings' noise, before that is measured. It keeps one swath
/// from passing for the only stable ground.
const FIRST_GUESS: f64 = 0.05;
/// Of the normal distribution.
const LOW_QUARTILE: f64 = -0.6745;
/// Midway between as many nodes and twice as many.
const CLEARLY_MORE: f64 = 1.5;
/// The quietest so much of the bed is always tried as stable ground, and is left of it by the skirts of patches.
pub(crate) const LEAST_QUIET: f64 = 0.2;
/// Standard deviations by which a node's rate may differ from that of the stable ground. It is tighter than `BEYOND_NOISE`,
/// as slow change lies all to one side.
const SAME_RATE: f64 = 2.5;

/// What the stable ground shows.
#[derive(Debug, Clone)]
pub(crate) struct Ground {
    /// `None` for a survey that has too little of it.
    pub(super) terms: Vec<Option<Terms>>,
    /// Whether the slopes showed each survey's shift.
    shifted: Vec<bool>,
    /// Of all errors at a node, and of those that neighbours do not share.
    pub(super) noise: Vec<Option<Noise>>,
    pub(super) white: Vec<Option<Noise>>,
    /// Whether that includes the survey's interpolation.
    pub(super) interpolated: Vec<bool>,
    /// Its share of the sample, and its usual depth.
    pub(super) share: f64,
    pub(super) depth: f64,
    /// False if as much bed lies just beyond it as in it, so that it may be any slice of a bed that changes everywhere.
    pub(super) sharp: bool,
}

/// How much a node's surveys differ: their squares over two quantiles of chi-square, and their usual variance.
struct Misfit<'a> {
    node: &'a Sample,
    over_low: f64,
    over_most: f64,
    variance: f64,
}

impl Ground {
    pub(crate) fn find(plan: &Plan, mut nodes: Vec<Sample>) -> Self {
        let (count, times) = (plan.dates.len(), plan.times());
        let interpolated = prefer_soundings(&mut nodes, count);
        let met = |node: &&Sample| node.surveys.iter().filter(|seen| seen.depth.is_finite()).count() >= 2;
        let nodes: Vec<&Sample> = nodes.iter().filter(met).collect();
        let (noise, white) = (vec![None; count], Vec::new());
        let mut ground = Self {
            terms: first_levels(&nodes, count),
            shifted: vec![false; count],
            noise,
            white,
            interpolated,
            share: 0.0,
            depth: 0.0,
            sharp: true,
        };
        // A bed that tilts has no mode until the tilt is taken off.
        let mut tilted = ground.clone();
        (0..SWEEPS).for_each(|_| tilted.fit(plan, &nodes));
        // A plane through a wide, uneven rise comes near many nodes too, but a still bank has more that fit closely.
        let [[near, close], [near_tilted, close_tilted]] = [&ground, &tilted].map(|ground| {
            let misfits = ground.misfits(&nodes);
            let count = |over: fn(&Misfit) -> f64| misfits.iter().filter(|it| over(it) <= 1.0).count() as f64;
            [count(|it| it.over_most), count(|it| it.over_low)]
        });
        if near_tilted > CLEARLY_MORE * near && close_tilted > close {
            ground = tilted;
        }
        let mut stable = Vec::new();
        for round in 0..ROUNDS {
            (stable, ground.sharp) = ground.quiet(&nodes);
            if plan.stable.is_none() {
                stable = ground.at_rest(stable, &times, round == 0);
            }
            (0..SWEEPS).for_each(|_| ground.fit(plan, &stable));
            ground.noise = noise::estimate(&stable, count, |node, survey| ground.net(node, survey));
        }
        ground.white = noise::estimate(&stable, count, |node, survey| node.surveys[survey].speckle);
        ground.share = stable.len() as f64 / nodes.len().max(1) as f64;
        let depth = |node: &&Sample| median(node.surveys.iter().map(|seen| seen.depth));
        ground.depth = median(stable.iter().filter_map(depth)).unwrap_or(0.0);
        ground
    }

    /// `[east, north]`, where the slopes show it.
    pub(crate) fn shifts(&self) -> Vec<Option<[f64; 2]>> {
        let shift = |(terms, &shown): (&Option<Terms>, &bool)| {
            terms.filter(|_| shown).map(|it| SHIFT.map(|at| it[at]))
        };
        self.terms.iter().zip(&self.shifted).map(shift).collect()
    }

    /// For surveys that were moved back by `earlier` shifts before they were sampled.
    pub(crate) fn after(mut self, earlier: &[Option<[f64; 2]>]) -> Self {
        for ((terms, shown), earlier) in self.terms.iter_mut().zip(&mut self.shifted).zip(earlier) {
            let (Some(terms), Some(earlier)) = (terms, earlier) else { continue };
            SHIFT.iter().zip(earlier).for_each(|(&term, part)| terms[term] += part);
            *shown = true;
        }
        self
    }

    fn net(&self, node: &Sample, survey: usize) -> f64 {
        node.surveys[survey].depth
            - self.terms[survey].map_or(f64::NAN, |terms| terms::dot(&terms, &node.basis))
    }

    fn variance(&self, seen: &Seen, survey: usize) -> f64 {
        self.noise[survey].map_or(seen.variance + FIRST_GUESS.powi(2), |noise| seen.variance * noise.factor())
    }

    /// A node's depths against time.
    fn line(&self, node: &Sample, time: impl Fn(usize) -> f64) -> Reduced<2> {
        let mut line = Reduced::new(0.0);
        for (survey, seen) in node.surveys.iter().enumerate() {
            line.add([1.0, time(survey)], self.net(node, survey), self.variance(seen, survey));
        }
        line
    }

    fn misfits<'a>(&self, nodes: &[&'a Sample]) -> Vec<Misfit<'a>> {
        let misfit = |&node: &&'a Sample| {
            let line = self.line(node, |_| 0.0);
            let ((mean, squares), count) = (line.solve(Parameters::LEVEL).ok()?, f64::from(line.count()));
            let [over_low, over_most] =
                [LOW_QUARTILE, BEYOND_NOISE].map(|normal| squares / chi_square_quantile(count - 1.0, normal));
            (count > 1.0).then(|| Misfit {
                node,
                over_low,
                over_most,
                variance: mean.covariance[0][0] * count,
            })
        };
        nodes.iter().filter_map(misfit).collect()
    }

    /// The nodes whose surveys differ by no more than the quietest of them lead one to expect, and whether they stand
    /// out from the rest. A mean or a median would be drawn by the bed that changed a little, and take in ever more.
    fn quiet<'a>(&self, nodes: &[&'a Sample]) -> (Vec<&'a Sample>, bool) {
        let misfits = self.misfits(nodes);
        let least = (FIRST_GUESS / 2.0).powi(2) / median(misfits.iter().map(|it| it.variance)).unwrap_or(1.0);
        let enough = quantile(misfits.iter().map(|it| it.over_most), LEAST_QUIET).unwrap_or(0.0).max(least);
        let within = |scale: f64| misfits.iter().filter(move |it| it.over_most <= scale);
        let mut scale = enough.max(1.0);
        for _ in 0..SWEEPS {
            scale = quantile(within(scale).map(|it| it.over_low), 0.25).unwrap_or(scale).max(enough);
        }
        let quiet: Vec<_> = within(scale).map(|it| it.node).collect();
        // Half as far out a plateau holds half as many, and twice as far out twice as many. A peak fails one of those.
        let [inner, outer] =
            [0.25, 4.0].map(|times| within(times * scale).count() as f64 / quiet.len() as f64);
        let sharp = inner > 1.0 / CLEARLY_MORE || outer < CLEARLY_MORE;
        (quiet, sharp)
    }

    /// Those that share one rate, so that slow silting does not hide in the noise. The `first` time, that is the rate
    /// which leaves the offsets least like a ramp.
    fn at_rest<'a>(&self, nodes: Vec<&'a Sample>, times: &[f64], first: bool) -> Vec<&'a Sample> {
        let fit = |node: &&Sample| {
            let line = self.line(node, |survey| times[survey]);
            let ((fitted, squares), freedom) =
                (line.solve(Parameters::PLANE).ok()?, line.count().checked_sub(2)?);
            (freedom > 0).then(|| {
                [fitted.mean[1], fitted.sigma(1), squares / chi_square_quantile(freedom.into(), 0.0)]
            })
        };
        let fits: Vec<Option<[f64; 3]>> = nodes.iter().map(fit).collect();
        let part = |at: usize| fits.iter().flatten().map(move |fit| fit[at]);
        let mut levels = Reduced::<2>::new(0.0);
        for (terms, &time) in self.terms.iter().zip(times) {
            levels.add([1.0, time], terms.map_or(f64::NAN, |terms| terms[LEVEL]), USUAL[LEVEL].powi(2));
        }
        let (Some(sigma), Some(quotient), Ok((ramp, _))) =
            (median(part(1)), median(part(2)), levels.solve(Parameters::PLANE))
        else {
            return nodes;
        };
        // Rounded depths may fit a line exactly.
        let scale = quotient.sqrt().max(LEAST_SIGMA / FIRST_GUESS);
        let rates: Vec<f64> = part(0).filter(|_| first).collect();
        let rest = mode::likeliest(&rates, scale * sigma, -ramp.mean[1], ramp.sigma(1)).unwrap_or(0.0);
        let shares = |fit: [f64; 3]| (fit[0] - rest).abs() <= SAME_RATE * scale * fit[1];
        nodes.into_iter().zip(&fits).filter(|(_, fit)| fit.is_none_or(shares)).map(|(node, _)| node).collect()
    }

    /// Each survey against the mean of all at each node.
    fn fit(&mut self, plan: &Plan, stable: &[&Sample]) {
        let mean = |node: &&Sample| {
            self.line(node, |_| 0.0).solve(Parameters::LEVEL).map_or(f64::NAN, |it| it.0.mean[0])
        };
        let means: Vec<f64> = stable.iter().map(mean).collect();
        let fit = |survey: usize| {
            let weight = |node: &Sample| 1.0 / self.variance(&node.surveys[survey], survey);
            let departures = stable.iter().zip(&means).map(|(&it, mean)| {
                ([&it.basis, &it.instrument], it.surveys[survey].depth - mean, weight(it))
            });
            let departures: Vec<Departure> = departures.filter(|it| it.1.is_finite()).collect();
            terms::fit(&departures, self.terms[survey].unwrap_or_default(), plan.is_full(survey))
                .map_or((None, false), |(terms, shifted)| (Some(terms), shifted))
        };
        (self.terms, self.shifted) = (0..self.terms.len()).map(fit).unzip();
    }
}

/// At a quantile of the normal distribution, after Wilson and Hilferty (1931).
fn chi_square_quantile(freedom: f64, normal: f64) -> f64 {
    let spread = 2.0 / (9.0 * freedom);
    freedom * (1.0 - spread + normal * spread.sqrt()).powi(3)
}

/// Each survey's level from its differences with the latest earlier depth at each node.
fn first_levels(nodes: &[&Sample], surveys: usize) -> Vec<Option<Terms>> {
    let (mut latest, mut level) = (vec![f64::NAN; nodes.len()], 0.0);
    let next = |survey: usize| {
        let seen = || nodes.iter().map(|node| node.surveys[survey]);
        let differences: Vec<f64> = seen()
            .zip(&latest)
            .map(|(seen, earlier)| seen.depth - earlier)
            .filter(|it| it.is_finite())
            .collect();
        let bandwidth = (median(seen().map(|seen| seen.variance))? + FIRST_GUESS.powi(2)).sqrt();
        if differences.len() >= FEWEST_NODES {
            level = mode::likeliest(&differences, bandwidth, level, USUAL[LEVEL] * 2f64.sqrt())?;
        }
        for (latest, seen) in latest.iter_mut().zip(seen()).filter(|it| it.1.depth.is_finite()) {
            *latest = seen.depth - level;
        }
        Some([level, 0.0, 0.0, 0.0, 0.0])
    };
    (0..surveys).map(next).collect()
}
