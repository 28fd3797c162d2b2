//! Soundings averaged at every scale, so that a few dozen data describe all that surrounds a node.
//!
//! Near the node the data are single soundings; further off they are means over ever longer pieces of
//! track. Nothing within reach is dropped, and the neighbours always come from several tracks.

use super::index::Index;
use super::layer::joined;
use super::nested::Stretch;
use super::plane::Tensor;
use super::solver::Datum;
use crate::stats::vectorised;

/// The most data in a neighbourhood.
pub(super) const NEIGHBOURS: usize = 48;
/// The neighbourhood is stretched by this power of the covariance's ratio, and by at most e to the second.
const STRETCHING: [f64; 2] = [0.7, 1.5];
/// A cell's edge lies so many of its standard deviations from its mean; √3 if it is filled evenly.
const EDGE: f64 = 1.5;

/// Where a neighbourhood is wanted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Focus {
    pub(super) centre: [f64; 2],
    /// Detail is equally welcome anywhere this near the centre.
    pub(super) radius: f64,
    /// Soundings further away are left out.
    pub(super) reach: f64,
    pub(super) stretch: Stretch,
}

#[derive(Debug)]
pub(super) struct Pyramid {
    pub(super) index: Index,
    /// The mean of each cell of the index.
    pub(super) data: Vec<Datum>,
    /// The cells that hold several layers. In their mean a dense layer would drown a sparse one.
    mixed: Vec<usize>,
}

impl Datum {
    /// The mean of two data, with `share` of the weight on `other`.
    pub(super) fn joined(&self, other: &Self, share: f64) -> Self {
        let rest = 1.0 - share;
        let offset = [0, 1].map(|axis| other.position[axis] - self.position[axis]);
        let within = self.spread.times(rest).plus(other.spread.times(share));
        Self {
            position: [0, 1].map(|axis| self.position[axis] + share * offset[axis]),
            depth: self.depth + share * (other.depth - self.depth),
            noise: rest * rest * self.noise + share * share * other.noise,
            nugget_share: rest * rest * self.nugget_share + share * share * other.nugget_share,
            spread: within.plus(Tensor::outer(offset).times(share * rest)),
        }
    }
}

impl Pyramid {
    /// Weights each datum by the inverse of its noise plus `nugget`.
    pub(super) fn new(layers: Vec<Vec<Datum>>, nugget: f64) -> Self {
        let ends: Vec<_> =
            (1..=layers.len()).map(|count| layers[..count].iter().map(Vec::len).sum()).collect();
        let layer = |item: usize| ends.partition_point(|&end: &usize| end <= item).min(15) as u64;
        let points = joined(layers);
        let index =
            Index::with_buckets(&points.iter().map(|point| point.position).collect::<Vec<_>>(), 1, layer);
        let is_mixed = |cell: &usize| {
            let items = &index.items[index.cells[*cell].slots()];
            layer(items[0] as usize) != layer(items[items.len() - 1] as usize)
        };
        let mixed =
            if ends.len() > 1 { (0..index.cells.len()).filter(is_mixed).collect() } else { Vec::new() };
        let mut data = vec![Datum::default(); index.cells.len()];
        let mut weights = vec![0.0; index.cells.len()];
        let join = |a: (Datum, f64), b: (Datum, f64)| (a.0.joined(&b.0, b.1 / (a.1 + b.1)), a.1 + b.1);
        for cell in (0..index.cells.len()).rev() {
            (data[cell], weights[cell]) = match index.halves(cell) {
                Some([a, b]) => join((data[a], weights[a]), (data[b], weights[b])),
                None => index.items[index.cells[cell].slots()]
                    .iter()
                    .map(|&item| points[item as usize])
                    .map(|point| (point, 1.0 / (point.noise + nugget + 1e-8)))
                    .reduce(join)
                    .unwrap_or_default(),
            };
        }
        Self { index, data, mixed }
    }

    /// Appends the cells around `focus` to `members`, the furthest first.
    ///
    /// The cell that looks largest from the focus is halved, again and again, until there are `count`, or
    /// [`NEIGHBOURS`].
    pub(super) fn surround(&self, focus: &Focus, count: usize, members: &mut Vec<u32>) {
        let power = STRETCHING[0].min(STRETCHING[1] / focus.stretch.log_ratio());
        let view = View { pyramid: self, focus, metric: focus.stretch.tensor(power).inverse() };
        if !self.data.is_empty() {
            vectorised(
                #[inline(always)]
                || view.surround(count.min(NEIGHBOURS), members),
            );
        }
    }
}

/// The pyramid as seen from a focus.
struct View<'a> {
    pyramid: &'a Pyramid,
    focus: &'a Focus,
    metric: Tensor,
}

/// A cell under a positive number, in whose order keys are. Zero is no cell.
type Key = u64;

#[inline(always)]
fn key(number: u32, cell: usize) -> Key {
    u64::from(number) << 32 | (cell as u64 + 1)
}

#[inline(always)]
fn cell_of(key: Key) -> usize {
    key as u32 as usize - 1
}

impl View<'_> {
    /// So few keys are searched and ranked in vectors, without a branch, faster than a heap would.
    #[inline(always)]
    fn surround(&self, count: usize, members: &mut Vec<u32>) {
        let mut keys = [0; NEIGHBOURS];
        keys[0] = self.urgency(0);
        let mut held = usize::from(keys[0] != 0);
        while 0 < held && held < count {
            let top = keys.iter().fold(0, |top, &key| key.max(top));
            let Some([a, b]) = self.pyramid.index.halves(cell_of(top)) else { break };
            let (a, b) = (self.urgency(a), self.urgency(b));
            let (mut first, second) = (a.max(b), a.min(b));
            if first == 0 {
                held -= 1;
                first = std::mem::take(&mut keys[held]);
            }
            for (place, key) in keys.iter_mut().enumerate() {
                let kept = if *key == top { first } else { *key };
                *key = if place == held { second } else { kept };
            }
            held += usize::from(second != 0);
        }
        for own in &mut keys[..held] {
            *own = key(!(self.squared_distance(cell_of(*own)) as f32).to_bits(), cell_of(*own));
        }
        let first = members.len();
        members.resize(first + held, 0);
        for &own in &keys[..held] {
            let later = keys.iter().fold(1, |later, &key| later + usize::from(key > own));
            members[first + held - later] = cell_of(own) as u32;
        }
    }

    #[inline(always)]
    fn squared_distance(&self, cell: usize) -> f64 {
        let ([x, y], centre) = (self.pyramid.data[cell].position, self.focus.centre);
        self.metric.dot(Tensor::outer([x - centre[0], y - centre[1]]))
    }

    /// How much a cell needs halving; zero if it is out of reach.
    #[inline(always)]
    fn urgency(&self, cell: usize) -> Key {
        let (Pyramid { index, data, mixed }, focus) = (self.pyramid, self.focus);
        let size = self.metric.dot(data[cell].spread).sqrt();
        let distance = (self.squared_distance(cell).sqrt() - EDGE * size).max(0.0) + focus.radius;
        // Nearer cells screen those behind them, so detail is worth less than their angle suggests.
        let urgency = index.halves(cell).map_or(0.0, |_| size / (distance * distance.sqrt().sqrt()));
        let urgency = if mixed.contains(&cell) { f64::INFINITY } else { urgency };
        let is_out = index.cells[cell].squared_distance(focus.centre) > focus.reach.powi(2);
        if is_out { 0 } else { key((urgency as f32).to_bits(), cell) }
    }
}
