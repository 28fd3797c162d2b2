//! Squares that fade into each other, for a surface without seams.
//!
//! A node near the edge of its square is also kriged with the neighbourhood of the square beyond, and one near
//! a change of size with both sizes.

use super::Model;
use super::squares::{SIDE_PER_DISTANCE, sides};

/// How far a square fades into the next, as a share of its side.
const FADE: f64 = 0.2;
/// How far one size fades into the next, in octaves of the distance to the soundings.
const SIZE_FADE: f64 = 0.5;

/// One of the squares that are aligned to the coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Square {
    /// Its side is this power of two.
    power: i32,
    place: [i64; 2],
}

impl Square {
    pub(super) fn side(self) -> f64 {
        f64::from(self.power).exp2()
    }

    pub(super) fn centre(self) -> [f64; 2] {
        self.place.map(|part| (part as f64 + 0.5) * self.side())
    }
}

/// What a square counts for at a node. The weights of a node add up to one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    pub(super) square: Square,
    pub(super) node: usize,
    pub(super) weight: f64,
}

/// Sorted by square. Each node comes with its number, its position and its distance to the soundings.
pub(super) fn shares(model: &Model, nodes: impl Iterator<Item = (usize, [f64; 2], f64)>) -> Vec<Share> {
    let [least, greatest] = sides(model).map(|side| side.log2().floor());
    let mut shares = Vec::new();
    for (node, position, distance) in nodes {
        let size = (SIDE_PER_DISTANCE * distance).log2().max(least).min(greatest);
        let larger = ease((size - size.floor() - 1.0) / SIZE_FADE + 1.0);
        for (power, of_size) in [(size.floor(), 1.0 - larger), (size.floor() + 1.0, larger)] {
            let [columns, rows] = position.map(|part| along_axis(part / power.exp2()));
            for (column, row) in columns.into_iter().flat_map(|column| rows.map(|row| (column, row))) {
                let square = Square { power: power as i32, place: [column.0, row.0] };
                let weight = of_size * column.1 * row.1;
                shares.extend((weight > 0.0).then_some(Share { square, node, weight }));
            }
        }
    }
    shares.sort_unstable_by_key(|share| share.square);
    shares
}

/// The square that holds a coordinate and the nearer one beside it, each with its weight.
fn along_axis(sides: f64) -> [(i64, f64); 2] {
    let (own, within) = (sides.floor() as i64, sides - sides.floor());
    let beyond = ease(0.5 - within.min(1.0 - within) / (2.0 * FADE));
    [(own, 1.0 - beyond), (own.saturating_add(if within < 0.5 { -1 } else { 1 }), beyond)]
}

/// Rises from 0 at 0 to 1 at 1, level at both ends.
pub(crate) fn ease(progress: f64) -> f64 {
    let t = progress.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
