//! Directions and rectangles in the working frame.

use serde::{Deserialize, Serialize};

/// One measured depth, or one valid cell of a grid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sounding {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) depth: f64,
    /// One standard deviation of the depth, where the error model gives one.
    pub(crate) sigma: Option<f32>,
}

/// The least and the greatest of those and a value, by the plain comparisons of [`Bounds::include`].
#[inline]
pub(crate) fn spanning((least, most): (f64, f64), value: f64) -> (f64, f64) {
    (if value < least { value } else { least }, if value > most { value } else { most })
}

impl Sounding {
    pub(crate) fn position(&self) -> [f64; 2] {
        [self.x, self.y]
    }
}

/// A direction clockwise from grid north.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Azimuth(f64);

impl Azimuth {
    pub(crate) fn from_degrees(degrees: f64) -> Self {
        Self(degrees.rem_euclid(360.0))
    }

    /// The direction of the vector `[east, north]`.
    pub(crate) fn of([east, north]: [f64; 2]) -> Self {
        Self::from_degrees(east.atan2(north).to_degrees())
    }

    pub(crate) fn degrees(self) -> f64 {
        self.0
    }

    /// The same axis, pointing into the eastern half.
    pub(crate) fn axis(self) -> Self {
        Self(self.0 % 180.0)
    }

    /// A quarter turn anticlockwise: y, if `self` is x.
    pub(crate) fn left(self) -> Self {
        Self::from_degrees(self.0 - 90.0)
    }

    /// The unit vector `[east, north]`.
    pub(crate) fn unit(self) -> [f64; 2] {
        self.0.to_radians().sin_cos().into()
    }
}

/// A north-up rectangle, edges included.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub(crate) west: f64,
    pub(crate) south: f64,
    pub(crate) east: f64,
    pub(crate) north: f64,
}

impl Bounds {
    /// Holds nothing, and adds nothing to a union.
    pub(crate) const EMPTY: Self =
        Self { west: f64::INFINITY, south: f64::INFINITY, east: f64::NEG_INFINITY, north: f64::NEG_INFINITY };

    pub(crate) fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut all = Self::EMPTY;
        points.into_iter().for_each(|point| all.include(point));
        all
    }

    /// Grows to hold a point. Plain comparisons are several times faster than `min` and `max`.
    #[inline]
    pub(crate) fn include(&mut self, [x, y]: [f64; 2]) {
        self.west = if x < self.west { x } else { self.west };
        self.south = if y < self.south { y } else { self.south };
        self.east = if x > self.east { x } else { self.east };
        self.north = if y > self.north { y } else { self.north };
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        Self {
            west: self.west.min(other.west),
            south: self.south.min(other.south),
            east: self.east.max(other.east),
            north: self.north.max(other.north),
        }
    }

    pub(crate) fn intersection(&self, other: &Self) -> Option<Self> {
        let both = Self {
            west: self.west.max(other.west),
            south: self.south.max(other.south),
            east: self.east.min(other.east),
            north: self.north.min(other.north),
        };
        (both.west <= both.east && both.south <= both.north).then_some(both)
    }

    pub(crate) fn grown(&self, margin: f64) -> Self {
        Self {
            west: self.west - margin,
            south: self.south - margin,
            east: self.east + margin,
            north: self.north + margin,
        }
    }

    pub(crate) fn contains(&self, [x, y]: [f64; 2]) -> bool {
        (self.west..=self.east).contains(&x) && (self.south..=self.north).contains(&y)
    }

    pub(crate) fn width(&self) -> f64 {
        self.east - self.west
    }

    pub(crate) fn height(&self) -> f64 {
        self.north - self.south
    }

    pub(crate) fn diagonal(&self) -> f64 {
        self.width().hypot(self.height())
    }

    pub(crate) fn corners(&self) -> [[f64; 2]; 4] {
        [[self.west, self.south], [self.east, self.south], [self.west, self.north], [self.east, self.north]]
    }

    pub(crate) fn centre(&self) -> [f64; 2] {
        [(self.west + self.east) / 2.0, (self.south + self.north) / 2.0]
    }
}

/// The column and row of the square that a position lies in.
pub(crate) fn square_of(position: [f64; 2], side: f64) -> [i64; 2] {
    position.map(|part| (part / side).floor() as i64)
}
