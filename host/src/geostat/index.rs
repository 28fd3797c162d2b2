//! Finds the positions near a point.
//!
//! Positions are sorted along a Z-order curve into buckets, and the buckets are joined in a binary tree. Its
//! cells are aligned to the coordinates themselves, so two surveys of one place are divided alike.

use std::ops::Range;

use crate::survey::Bounds;

/// Points to a leaf. For speed alone.
const BUCKET: usize = 16;
/// So many positions are worth a second thread.
const SHARED_SORT: usize = 1 << 15;

/// A run of positions in the index's order.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub(super) bounds: Bounds,
    start: u32,
    end: u32,
    /// The first half is the next cell. Zero in a bucket.
    second_half: u32,
}

impl Cell {
    pub(super) fn slots(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(super) fn squared_distance(&self, [x, y]: [f64; 2]) -> f64 {
        let Bounds { west, south, east, north } = self.bounds;
        // One instruction, which `max` is not.
        let most = |a: f64, b: f64| if a > b { a } else { b };
        most(most(west - x, x - east), 0.0).powi(2) + most(most(south - y, y - north), 0.0).powi(2)
    }
}

/// A position found by a search.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Neighbour {
    /// Its place among the positions that the index was built from.
    pub(crate) item: usize,
    pub(crate) distance: f64,
}

/// A search tree over finite positions.
#[derive(Debug, Clone)]
pub(crate) struct Index {
    /// The root comes first, and each cell before its halves.
    pub(super) cells: Vec<Cell>,
    /// By slot: the position, and its place in the input.
    pub(super) positions: Vec<[f64; 2]>,
    pub(super) items: Vec<u32>,
}

impl Index {
    pub(crate) fn new(positions: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::with_buckets(&positions.into_iter().collect::<Vec<_>>(), BUCKET, |_| 0)
    }

    /// Only positions that coincide can overfill a bucket. The first cuts part the items by their `layer`, 0 to 15.
    pub(super) fn with_buckets(positions: &[[f64; 2]], bucket: usize, layer: impl Fn(usize) -> u64) -> Self {
        let keyed = z_order(positions, layer);
        let mut index = Self {
            cells: Vec::new(),
            positions: keyed.iter().map(|&(_, item)| positions[item as usize]).collect(),
            items: keyed.iter().map(|&(_, item)| item).collect(),
        };
        if !keyed.is_empty() {
            index.divide(&keyed, 0..keyed.len(), bucket);
        }
        index
    }

    fn divide(&mut self, keyed: &[(u64, u32)], slots: Range<usize>, bucket: usize) -> Bounds {
        let cell = self.cells.len();
        let (start, end) = (slots.start, slots.end);
        self.cells.push(Cell { bounds: Bounds::EMPTY, start: start as u32, end: end as u32, second_half: 0 });
        let differing = keyed[start].0 ^ keyed[end - 1].0;
        let bounds = if slots.len() <= bucket || differing == 0 {
            Bounds::around(self.positions[slots].iter().copied())
        } else {
            let bit = 1 << differing.ilog2();
            let middle = start + keyed[slots].partition_point(|(key, _)| key & bit == 0);
            let first = self.divide(keyed, start..middle, bucket);
            self.cells[cell].second_half = self.cells.len() as u32;
            first.union(&self.divide(keyed, middle..end, bucket))
        };
        self.cells[cell].bounds = bounds;
        bounds
    }

    pub(super) fn halves(&self, cell: usize) -> Option<[usize; 2]> {
        let second = self.cells[cell].second_half as usize;
        (second != 0).then_some([cell + 1, second])
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.cells.first().map_or(Bounds::EMPTY, |root| root.bounds)
    }

    /// At most `count` items, spread over the index as the positions are.
    pub(crate) fn sample(&self, count: usize) -> impl Iterator<Item = usize> + '_ {
        let count = count.min(self.items.len());
        let stride = self.items.len() as f64 / count as f64;
        // An irregular place within each stride, or a lattice would be sampled at like corners only.
        (0..count).map(move |step| {
            let within = ((step + 1) as f64 * GOLDEN).fract();
            self.items[(((step as f64 + within) * stride) as usize).min(self.items.len() - 1)] as usize
        })
    }

    pub(crate) fn closest(&self, to: [f64; 2]) -> Option<Neighbour> {
        self.closest_slot(to, f64::INFINITY).map(|(slot, squared)| self.neighbour(slot, squared))
    }

    /// The way to the nearest position.
    pub(super) fn offset(&self, from: [f64; 2]) -> Option<[f64; 2]> {
        self.closest_slot(from, f64::INFINITY)
            .map(|(slot, _)| [0, 1].map(|axis| self.positions[slot][axis] - from[axis]))
    }

    /// With its squared distance, which is at most `limit`.
    fn closest_slot(&self, to: [f64; 2], limit: f64) -> Option<(usize, f64)> {
        let mut best = None;
        self.visit(to, limit, &mut |slot, squared| {
            best = Some((slot, squared));
            squared
        });
        best
    }

    /// To the nearest position, if that is under `radius`. Far from all, this is much quicker than the distance.
    pub(super) fn distance_under(&self, to: [f64; 2], radius: f64) -> Option<f64> {
        self.closest_slot(to, radius * radius).map(|(_, squared)| squared.sqrt()).filter(|&it| it < radius)
    }

    /// To the nearest position; infinite without any.
    pub(crate) fn distance(&self, to: [f64; 2]) -> f64 {
        self.closest(to).map_or(f64::INFINITY, |closest| closest.distance)
    }

    /// The `count` nearest positions, nearest first.
    pub(crate) fn nearest(&self, to: [f64; 2], count: usize) -> Vec<Neighbour> {
        if count == 0 {
            return Vec::new();
        }
        // Squares are positive, so their bits are in their order. The furthest are dropped many at a time.
        let (mut found, mut limit) = (Vec::with_capacity((2 * count).min(self.items.len())), f64::INFINITY);
        self.visit(to, limit, &mut |slot, squared| {
            found.push(u128::from(squared.to_bits()) << 64 | slot as u128);
            if found.len() == if limit.is_finite() { 2 * count } else { count } {
                limit = f64::from_bits((*found.select_nth_unstable(count - 1).1 >> 64) as u64);
                found.truncate(count);
            }
            limit
        });
        found.sort_unstable();
        let neighbour = |&key: &u128| self.neighbour(key as u32 as usize, f64::from_bits((key >> 64) as u64));
        found.iter().take(count).map(neighbour).collect()
    }

    /// Calls `found` for each position within `radius`, in an order that depends on the positions alone.
    pub(crate) fn within(&self, of: [f64; 2], radius: f64, mut found: impl FnMut(Neighbour)) {
        self.visit(of, radius * radius, &mut |slot, squared| {
            found(self.neighbour(slot, squared));
            radius * radius
        });
    }

    /// Visits the slots of the buckets that come within `radius`, in rising order.
    pub(super) fn buckets(
        &self,
        cell: usize,
        of: [f64; 2],
        radius: f64,
        visit: &mut impl FnMut(Range<usize>),
    ) {
        if self.cells[cell].squared_distance(of) <= radius * radius {
            match self.halves(cell) {
                Some(halves) => halves.into_iter().for_each(|half| self.buckets(half, of, radius, visit)),
                None => visit(self.cells[cell].slots()),
            }
        }
    }

    fn neighbour(&self, slot: usize, squared: f64) -> Neighbour {
        Neighbour { item: self.items[slot] as usize, distance: squared.sqrt() }
    }

    /// Offers each slot within the squared distance `limit`; `offer` answers with the new limit.
    fn visit(&self, to: [f64; 2], mut limit: f64, offer: &mut impl FnMut(usize, f64) -> f64) {
        if !self.cells.is_empty() {
            self.descend(0, to, &mut limit, offer);
        }
    }

    fn descend(&self, cell: usize, to: [f64; 2], limit: &mut f64, offer: &mut impl FnMut(usize, f64) -> f64) {
        let Some(halves) = self.halves(cell) else {
            for slot in self.cells[cell].slots() {
                let squared = squared_distance(self.positions[slot], to);
                if squared <= *limit {
                    *limit = offer(slot, squared);
                }
            }
            return;
        };
        let away = |half: usize| (self.cells[half].squared_distance(to), half);
        let (a, b) = (away(halves[0]), away(halves[1]));
        for (squared, half) in if a.0 <= b.0 { [a, b] } else { [b, a] } {
            if squared <= *limit {
                self.descend(half, to, limit, offer);
            }
        }
    }
}

/// Its multiples fall as evenly as any sequence can.
pub(super) const GOLDEN: f64 = 0.618_033_988_749_895;

pub(super) fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)
}

/// The places of the positions in an order that keeps near ones together.
pub(crate) fn z_sorted(positions: &[[f64; 2]]) -> Vec<usize> {
    z_order(positions, |_| 0).into_iter().map(|(_, item)| item as usize).collect()
}

/// Each position's key on the Z-order curve and its place in the input, sorted.
fn z_order(positions: &[[f64; 2]], layer: impl Fn(usize) -> u64) -> Vec<(u64, u32)> {
    let bounds = Bounds::around(positions.iter().copied());
    let side = bounds.width().max(bounds.height()).max(1.0).log2().ceil().exp2();
    let origin = [bounds.west, bounds.south].map(|edge| (edge / side).floor() * side);
    let steps_per_metre = f64::from(1u32 << 29) / side;
    let key = |position: &[f64; 2], axis: usize| {
        spread_bits((((position[axis] - origin[axis]) * steps_per_metre) as u32).min((1 << 30) - 1)) << axis
    };
    let mut keyed: Vec<_> = positions
        .iter()
        .zip(0..)
        .map(|(position, item)| (layer(item as usize) << 60 | key(position, 0) | key(position, 1), item))
        .collect();
    let order = |&(key, item): &(u64, u32)| u128::from(key) << 32 | u128::from(item);
    if keyed.len() < SHARED_SORT {
        keyed.sort_unstable_by_key(order);
    } else {
        let (low, _, high) = keyed.select_nth_unstable_by_key(positions.len() / 2, order);
        rayon::join(|| low.sort_unstable_by_key(order), || high.sort_unstable_by_key(order));
    }
    keyed
}

/// Puts a zero before each bit.
fn spread_bits(value: u32) -> u64 {
    let mut bits = u64::from(value);
    bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
    bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
    bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
    bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
    (bits | bits << 1) & 0x5555_5555_5555_5555
}

#[cfg(test)]
mod tests {
    use super::super::testing::scattered;
    use super::*;

    #[test]
    fn finds_what_a_search_of_all_positions_finds() {
        let mut positions = scattered(500, 300.0, 1);
        positions.extend(scattered(100, 2.0, 2));
        positions.extend([positions[7]; 40]);
        positions.push([-3e5, 1e7]);
        let index = Index::new(positions.iter().copied());
        for probe in scattered(50, 400.0, 3) {
            let mut all: Vec<_> = positions.iter().map(|&p| squared_distance(p, probe).sqrt()).collect();
            all.sort_by(f64::total_cmp);
            let found = index.nearest(probe, 20);
            assert_eq!(found.iter().map(|n| n.distance).collect::<Vec<_>>(), all[..20]);
            assert_eq!(squared_distance(positions[found[0].item], probe).sqrt(), all[0]);
            assert_eq!(index.closest(probe).unwrap().distance, all[0]);
            let mut count = 0;
            index.within(probe, 60.0, |_| count += 1);
            assert_eq!(count, all.partition_point(|&distance| distance <= 60.0));
        }
    }

    #[test]
    fn an_empty_index_finds_nothing() {
        let index = Index::new([]);
        assert!(index.closest([0.0; 2]).is_none() && index.nearest([0.0; 2], 3).is_empty());
        assert_eq!(index.sample(5).count(), 0);
    }
}
