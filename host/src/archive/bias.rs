//! The archive's bias, with a margin that allows for errors shared by neighbouring soundings.

use super::fit::Fit;
use super::pair::Pair;
use crate::stats::margin_of_sum;
use crate::survey::Z95;

/// The variance of the depths, in that of their noise: noise then poses as a slope of under 1 %.
const LEVER: f64 = 100.0;

/// The fraction of a step from which a depth went up to the next: to the nearest, by the hydrographic rule
/// (Calder, section 3.3), and never.
const THRESHOLDS: [f64; 3] = [0.5, 0.75, 1.0];

/// Ways to cut the overlap into parts, as counts along x and y. Tide errors follow the tracks, so strips
/// show them where squares do not.
const CUTS: [[usize; 2]; 3] = [[4, 4], [32, 1], [1, 32]];
/// In steps: the margin that still tells the rules apart, which is half their least distance; and the least that is
/// allowed.
const RULE_SLACK: [f64; 2] = [0.125, 0.06];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bias {
    /// Positive if the archive is shallower.
    pub(crate) metres: f64,
    pub(crate) u95: f64,
    /// Its growth for each metre of depth, and the margin of that, if the depths differ enough to tell.
    pub(crate) per_depth: Option<[f64; 2]>,
}

impl Bias {
    /// `level_variance` is that of an error that all the reference's soundings share.
    pub(super) fn new(pairs: &[Pair], fit: &Fit, level_variance: f64) -> Self {
        let kept: Vec<Pair> = pairs.iter().filter(|pair| !fit.is_outlier(pair)).copied().collect();
        let sum = |term: &dyn Fn(&Pair) -> f64| kept.iter().map(|p| term(p) / fit.variance(p)).sum::<f64>();
        let residual = |pair: &Pair| pair.difference() - fit.centre;
        let weight = sum(&|_| 1.0);
        let count = kept.len() as f64;
        let independent = Z95 * kept.iter().map(|pair| fit.variance(pair)).sum::<f64>().sqrt() / count;
        let u95 = margin(&kept, |pair| residual(pair) / count).max(independent);

        let (middle, offset) = (sum(&|pair| pair.reference) / weight, sum(&residual) / weight);
        let lever = sum(&|pair| (pair.reference - middle).powi(2));
        // The reference's own noise would pose as a slope over a narrow range of depths.
        let per_depth = (lever > LEVER * sum(&|pair| pair.variance) && lever > weight).then(|| {
            let slope = sum(&|pair| (pair.reference - middle) * residual(pair)) / lever;
            let influence = |pair: &Pair| {
                let arm = pair.reference - middle;
                arm * (residual(pair) - offset - slope * arm) / fit.variance(pair) / lever
            };
            [slope, margin(&kept, influence).max(Z95 / lever.sqrt())]
        });
        Self { metres: fit.centre, u95: u95.hypot(Z95 * level_variance.sqrt()), per_depth }
    }

    /// The usual rule that explains it for depths that are rounded to `step`, as its threshold and the mean bias that it brings.
    pub(crate) fn rule(&self, step: f64) -> Option<(f64, f64)> {
        // A margin as wide as the rules are apart would fit any of them.
        let slack = (self.u95 <= RULE_SLACK[0] * step).then(|| self.u95.max(RULE_SLACK[1] * step))?;
        let rules = THRESHOLDS.map(|threshold| (threshold, (threshold - 0.5) * step));
        rules.into_iter().find(|rule| (rule.1 - self.metres).abs() <= slack)
    }
}

/// The 95 % margin of an estimate whose error is the sum of `influence`, from how that differs between parts.
fn margin(pairs: &[Pair], influence: impl Fn(&Pair) -> f64) -> f64 {
    let mut pairs = pairs.to_vec();
    let sort = |pairs: &mut [Pair], axis: usize| {
        pairs.sort_by(|a, b| a.position[axis].total_cmp(&b.position[axis]));
    };
    let margins = CUTS.map(|[columns, rows]| {
        let (mut parts, width) = (Vec::<f64>::new(), pairs.len().div_ceil(columns).max(1));
        sort(&mut pairs, 0);
        for strip in pairs.chunks_mut(width) {
            sort(strip, 1);
            parts.extend(
                strip.chunks(strip.len().div_ceil(rows)).map(|part| part.iter().map(&influence).sum::<f64>()),
            );
        }
        margin_of_sum(&parts)
    });
    margins.into_iter().flatten().fold(0.0, f64::max)
}
