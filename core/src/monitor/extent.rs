//! The outline of a set of positions, in fixed memory.

use core::f32::consts::SQRT_2;

use serde::{Deserialize, Serialize};

/// Metres in a unit of each axis.
const SCALES: [f32; 4] = [0.01, 0.01, 0.01 * SQRT_2, 0.01 * SQRT_2];

/// An octagon around some positions: their range along both axes and both diagonals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent([[i32; 2]; 4]);

impl Extent {
    /// Of one position.
    pub fn at([x, y]: [i32; 2]) -> Self {
        Self([x, y, (x / 2).saturating_add(y / 2), (x / 2).saturating_sub(y / 2)].map(|along| [along; 2]))
    }

    /// Grows to hold `other` too.
    pub fn include(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            *own = [own[0].min(other[0]), own[1].max(other[1])];
        }
    }

    /// The greatest width in metres, at most 8 % short.
    pub fn length(&self) -> f32 {
        widest(|axis| self.0[axis][1].saturating_sub(self.0[axis][0]))
    }

    /// The metres between two extents; zero if they overlap.
    pub fn gap(&self, other: &Self) -> f32 {
        widest(|axis| {
            let (own, other) = (self.0[axis], other.0[axis]);
            own[0].saturating_sub(other[1]).max(other[0].saturating_sub(own[1]))
        })
    }
}

fn widest(span: impl Fn(usize) -> i32) -> f32 {
    (0..4).fold(0.0, |most, axis| (span(axis) as f32 * SCALES[axis]).max(most))
}

/// In square metres.
pub(super) fn distance_squared(a: [i32; 2], b: [i32; 2]) -> f32 {
    let (x, y) = (a[0].saturating_sub(b[0]) as f32, a[1].saturating_sub(b[1]) as f32);
    (x * x + y * y) * 1e-4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_track_does_not_claim_its_bounding_box() {
        let mut track = Extent::at([0, 0]);
        track.include(&Extent::at([10_000, 10_000]));
        assert!((track.length() - 141.4).abs() < 0.1);
        assert_eq!(track.gap(&Extent::at([5000, 5000])), 0.0);
        assert!((track.gap(&Extent::at([10_000, 0])) - 70.7).abs() < 0.1);
    }
}
