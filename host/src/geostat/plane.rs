//! Second moments of positions, and the least-squares plane through soundings.

use crate::survey::{Azimuth, Sounding};

/// A symmetric 2 × 2 matrix over east and north, such as the covariance of positions.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Tensor {
    pub(crate) xx: f64,
    pub(crate) xy: f64,
    pub(crate) yy: f64,
}

impl Tensor {
    pub(crate) fn round(value: f64) -> Self {
        Self { xx: value, xy: 0.0, yy: value }
    }

    pub(crate) fn outer([x, y]: [f64; 2]) -> Self {
        Self { xx: x * x, xy: x * y, yy: y * y }
    }

    /// The centre of some positions, and their covariance about it.
    pub(crate) fn of_cloud(positions: impl Iterator<Item = [f64; 2]> + Clone) -> ([f64; 2], Self) {
        let first = positions.clone().next().unwrap_or_default();
        let (mut count, mut sum, mut squares) = (0.0_f64, [0.0; 2], Self::default());
        for position in positions {
            let offset = [position[0] - first[0], position[1] - first[1]];
            count += 1.0;
            sum = [sum[0] + offset[0], sum[1] + offset[1]];
            squares = squares.plus(Self::outer(offset));
        }
        let mean = sum.map(|sum| sum / count.max(1.0));
        let spread = squares.times(1.0 / count.max(1.0)).plus(Self::outer(mean).times(-1.0));
        ([first[0] + mean[0], first[1] + mean[1]], spread)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self { xx: self.xx + other.xx, xy: self.xy + other.xy, yy: self.yy + other.yy }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { xx: self.xx * factor, xy: self.xy * factor, yy: self.yy * factor }
    }

    pub(crate) fn trace(self) -> f64 {
        self.xx + self.yy
    }

    pub(crate) fn inverse(self) -> Self {
        Self { xx: self.yy, xy: -self.xy, yy: self.xx }.times(1.0 / (self.xx * self.yy - self.xy * self.xy))
    }

    /// The trace of the product. With an [`outer`](Self::outer) product, that is the quadratic form.
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.xx * other.xx + 2.0 * self.xy * other.xy + self.yy * other.yy
    }

    pub(crate) fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.xx * x + self.xy * y, self.xy * x + self.yy * y]
    }

    /// The square roots of the larger and the smaller eigenvalue.
    pub(crate) fn axes(self) -> [f64; 2] {
        let difference = f64::hypot(self.xx - self.yy, 2.0 * self.xy);
        [self.trace() + difference, self.trace() - difference].map(|twice| (twice / 2.0).max(0.0).sqrt())
    }

    /// The direction of the long axis, from 0° to 180°.
    pub(crate) fn azimuth(self) -> Azimuth {
        Azimuth::from_degrees(f64::atan2(2.0 * self.xy, self.yy - self.xx).to_degrees() / 2.0).axis()
    }
}

/// The plane that fits soundings best. It is level across soundings that lie on one line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Plane {
    centre: [f64; 2],
    depth: f64,
    /// Metres deeper for each metre east and north.
    pub(crate) slope: [f64; 2],
}

impl Plane {
    pub(crate) fn fit(soundings: &[Sounding]) -> Self {
        let count = soundings.len().max(1) as f64;
        let (centre, spread) = Tensor::of_cloud(soundings.iter().map(Sounding::position));
        let depth = soundings.iter().map(|sounding| sounding.depth).sum::<f64>() / count;
        let moment = [0, 1].map(|axis| {
            soundings.iter().map(|s| (s.position()[axis] - centre[axis]) * (s.depth - depth)).sum::<f64>()
                / count
        });
        let ridge = Tensor::round(1e-6 * spread.trace() + 1e-12);
        Self { centre, depth, slope: spread.plus(ridge).inverse().apply(moment) }
    }

    pub(crate) fn at(&self, [x, y]: [f64; 2]) -> f64 {
        self.depth + self.slope[0] * (x - self.centre[0]) + self.slope[1] * (y - self.centre[1])
    }

    /// The soundings, with the plane taken from their depths.
    pub(crate) fn residuals(&self, soundings: &[Sounding]) -> Vec<Sounding> {
        soundings.iter().map(|s| Sounding { depth: s.depth - self.at(s.position()), ..*s }).collect()
    }
}
