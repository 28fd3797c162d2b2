//! Each survey's real noise, from how much surveys close in time differ.

use super::sample::Sample;
use super::terms::FEWEST_NODES;
use crate::dynamics::stack::LEAST_SIGMA;
use crate::stats::{bulk, median};

/// Each survey is compared with this many before it that cover the same ground.
const NEIGHBOURS: usize = 3;
/// Differences cannot show that a survey is far better than the best one that it is compared with.
const LEAST_SHARE: f64 = 0.15;

/// At a survey's usual node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Noise {
    pub(super) variance: f64,
    /// What the error model gave.
    pub(super) modelled: f64,
}

impl Noise {
    pub(super) fn factor(self) -> f64 {
        self.variance.max(LEAST_SIGMA.powi(2)) / self.modelled
    }
}

/// Of the `value` that each survey has at each node.
pub(super) fn estimate(
    nodes: &[&Sample],
    surveys: usize,
    value: impl Fn(&Sample, usize) -> f64,
) -> Vec<Option<Noise>> {
    let modelled: Vec<Option<f64>> =
        (0..surveys).map(|survey| median(nodes.iter().map(|node| node.surveys[survey].variance))).collect();
    let usual = |survey: usize| modelled[survey].unwrap_or(f64::NAN);
    let difference = |a: usize, b: usize| {
        let relative =
            |node: &Sample| (node.surveys[a].variance + node.surveys[b].variance) / (usual(a) + usual(b));
        let apart = |node: &&Sample| (value(node, a) - value(node, b)) / (relative(node) * node.kept).sqrt();
        let scaled: Vec<f64> = nodes.iter().map(apart).filter(|value| value.is_finite()).collect();
        // Few nodes give too low a variance too often.
        let caution = 1.0 + (2.0 / scaled.len() as f64).sqrt();
        (scaled.len() >= FEWEST_NODES).then(|| Some((a, b, bulk(&scaled)?.1 * caution))).flatten()
    };
    let difference = &difference;
    let pairs: Vec<(usize, usize, f64)> = (0..surveys)
        .flat_map(|later| {
            (0..later).rev().filter_map(move |earlier| difference(earlier, later)).take(NEIGHBOURS)
        })
        .collect();
    let with = |survey: usize| {
        pairs
            .iter()
            .filter(move |pair| pair.0 == survey || pair.1 == survey)
            .map(move |pair| (pair.0 + pair.1 - survey, pair.2))
    };

    // The variance of a difference is the sum of the two surveys'. Two surveys alone share it as their models do.
    let share = |own: usize, other: usize| (usual(own) / (usual(own) + usual(other))).clamp(0.2, 0.8);
    let first = |survey: usize| median(with(survey).map(|(other, sum)| sum * share(survey, other)));
    let mut variances: Vec<Option<f64>> = (0..surveys).map(first).collect();
    for _ in 0..40 {
        for survey in 0..surveys {
            let (weighted, weights) = with(survey).fold((0.0, 0.0), |(weighted, weights), (other, sum)| {
                let weight = (sum + 1e-12).powi(-2);
                (weighted + weight * (sum - variances[other].unwrap_or(0.0)), weights + weight)
            });
            let least = LEAST_SHARE * with(survey).map(|pair| pair.1).fold(f64::INFINITY, f64::min);
            variances[survey] = variances[survey].map(|_| (weighted / weights).max(least));
        }
    }
    variances
        .into_iter()
        .zip(modelled)
        .map(|(variance, modelled)| Some(Noise { variance: variance?, modelled: modelled? }))
        .collect()
}
