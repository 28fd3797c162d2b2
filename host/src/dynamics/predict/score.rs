//! How well a model predicted past surveys.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choice::Model;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Hindcast {
    pub(crate) model: Model,
    /// The number in the series of the survey that was predicted.
    pub(crate) target: usize,
    /// 1 if it was predicted from the area's survey just before it.
    pub(crate) ahead: usize,
    /// The number of the last that had been seen.
    pub(crate) from: usize,
}

/// Sums over nodes.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Score {
    pub(crate) nodes: usize,
    pub(super) squares: f64,
    pub(super) shoaler: f64,
    pub(super) u95: f64,
    pub(super) covered: usize,
}

/// Of errors over their standard deviation; positive where the bed was shallower than forecast.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Histogram(BTreeMap<i32, u64>);

impl Score {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            squares: self.squares + other.squares,
            shoaler: self.shoaler + other.shoaler,
            u95: self.u95 + other.u95,
            covered: self.covered + other.covered,
        }
    }

    pub(crate) fn rmse(&self) -> f64 {
        (self.squares / self.nodes as f64).sqrt()
    }

    /// How much shallower than forecast the survey was, on average.
    pub(crate) fn bias(&self) -> f64 {
        self.shoaler / self.nodes as f64
    }

    pub(crate) fn mean_u95(&self) -> f64 {
        self.u95 / self.nodes as f64
    }

    /// The share of nodes that were no shallower than promised.
    pub(crate) fn covered(&self) -> f64 {
        self.covered as f64 / self.nodes as f64
    }
}

impl Histogram {
    const BIN: f64 = 0.05;

    pub(super) fn add(&mut self, error: f64) {
        *self.0.entry((error.clamp(-100.0, 100.0) / Self::BIN).round() as i32).or_default() += 1;
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&bin, count)| *self.0.entry(bin).or_default() += count);
    }

    /// Pairs of a normal deviate and the error that is as rare, as far into the tails as the errors reach.
    pub(crate) fn against_normal(&self) -> Vec<[f64; 2]> {
        let total = self.0.values().sum::<u64>() as f64;
        let point = |deviate: f64| {
            let tail = shoalwatch_core::stats::chi_square_tail(deviate * deviate, 1) / 2.0;
            let (rank, mut passed) = (total * if deviate < 0.0 { tail } else { 1.0 - tail }, 0);
            let (&bin, _) = self.0.iter().find(|(_, count)| {
                passed += **count;
                passed as f64 >= rank
            })?;
            (tail * total >= 1.0).then_some([deviate, f64::from(bin) * Self::BIN])
        };
        (-30..=30).filter_map(|tenths| point(f64::from(tenths) / 10.0)).collect()
    }
}
