//! The empirical variogram, from a bounded sample of pairs.
//!
//! It is the covariance of Dorst (2009), eq. 2.23, subtracted from the variance, and needs no mean.

use std::f64::consts::TAU;

use super::index::{GOLDEN, Index};
use crate::survey::Sounding;

/// Two soundings: how far apart, and how different.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pair {
    pub(crate) offset: [f64; 2],
    pub(crate) difference: f64,
}

impl Pair {
    pub(crate) fn distance(&self) -> f64 {
        self.offset[0].hypot(self.offset[1])
    }
}

/// The pairs in one interval of distance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lag {
    /// Their mean distance.
    pub(crate) distance: f64,
    pub(crate) pairs: usize,
    /// Half the mean squared difference (Matheron).
    pub(crate) classical: f64,
    /// The same from the roots of the differences, which spikes hardly move (Cressie and Hawkins).
    pub(crate) robust: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Variogram {
    /// From short to long; none is empty.
    pub(crate) lags: Vec<Lag>,
}

impl Variogram {
    /// About `count` pairs for each of `distances`, in all directions that the soundings allow.
    ///
    /// Each joins a sounding to the one nearest to a point at that distance from it.
    pub(crate) fn pairs(soundings: &[Sounding], index: &Index, distances: &[f64], count: usize) -> Vec<Pair> {
        let mut ends = Vec::new();
        let anchors: Vec<_> = index.sample(count).collect();
        let mut turn = 0.0;
        for &distance in distances {
            for &from in anchors.iter().cycle().take(count.min(8 * anchors.len())) {
                turn = (turn + GOLDEN) % 1.0;
                let (sin, cos) = (TAU * turn).sin_cos();
                let aim = [soundings[from].x + distance * sin, soundings[from].y + distance * cos];
                ends.extend(index.closest(aim).map(|to| (from.min(to.item), from.max(to.item))));
            }
        }
        ends.sort_unstable();
        ends.dedup();
        let pair = |(a, b): (usize, usize)| {
            let (a, b) = (&soundings[a], &soundings[b]);
            Pair { offset: [b.x - a.x, b.y - a.y], difference: b.depth - a.depth }
        };
        ends.into_iter().map(pair).filter(|pair| pair.offset != [0.0; 2]).collect()
    }

    /// Sorts pairs into the intervals that end at the rising `limits`.
    pub(crate) fn of<'a>(pairs: impl IntoIterator<Item = &'a Pair>, limits: &[f64]) -> Self {
        let mut sums = vec![[0.0; 4]; limits.len()];
        for pair in pairs {
            let distance = pair.distance();
            if let Some(sum) = sums.get_mut(limits.partition_point(|&limit| limit < distance)) {
                let terms = [1.0, distance, pair.difference.powi(2), pair.difference.abs().sqrt()];
                *sum = [0, 1, 2, 3].map(|i| sum[i] + terms[i]);
            }
        }
        let lag = |[count, distances, squares, roots]: [f64; 4]| Lag {
            distance: distances / count,
            pairs: count as usize,
            classical: squares / (2.0 * count),
            robust: (roots / count).powi(4) / (2.0 * (0.457 + 0.494 / count)),
        };
        Self { lags: sums.into_iter().filter(|sum| sum[0] > 0.0).map(lag).collect() }
    }

    /// The classical value at the first lag that is no shorter than `distance`, or else at the last.
    pub(crate) fn at(&self, distance: f64) -> Option<f64> {
        self.lags.iter().find(|lag| lag.distance >= distance).or(self.lags.last()).map(|lag| lag.classical)
    }
}
