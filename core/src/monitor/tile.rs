//! A square of the baseline, and the sums of the new survey over it.

use serde::{Deserialize, Serialize};

const SIDE: usize = TileId::SIDE as usize;
const SPAN: usize = SIDE + 2 * TileId::APRON as usize;
/// Pings within a cell share their errors, so no number of them is worth more than this many independent ones.
const MOST_INDEPENDENT: f32 = 4.0;

/// Nodes on a square lattice, the first of them at position `[0, 0]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lattice {
    /// Cells in a centimetre, times 2³². Whole numbers put host and device in the same cell, always.
    density: u32,
}

/// Names a tile by its `[column, row]` among the tiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TileId(pub [i32; 2]);

/// The surroundings of one node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// Its tile.
    pub tile: TileId,
    /// Its place in the tile, row by row.
    pub index: u8,
}

/// The baseline at a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct BedNode {
    /// The predicted depth, in centimetres below the tile's own depth.
    pub expected: i16,
    /// How much deeper the last survey was than that, in centimetres.
    pub last: i16,
    /// The standard deviation of the bed about the prediction, in millimetres; 0 where there is no baseline.
    pub sigma: u16,
    /// The same about the last survey, had the bed not changed.
    pub last_sigma: u16,
}

/// The new survey within a cell, as rises over the prediction.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sums {
    count: u32,
    mean: f32,
    squares: f32,
}

/// The baseline at a sounding.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bed {
    pub(super) expected: f32,
    pub(super) last: f32,
    pub(super) variance: f32,
    pub(super) last_variance: f32,
    pub(super) moving: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Tile {
    pub(crate) id: Option<TileId>,
    depth: f32,
    moving: bool,
    nodes: [BedNode; SPAN * SPAN],
    pub(crate) sums: [Sums; SIDE * SIDE],
}

impl Lattice {
    /// With nodes `cell` metres apart.
    pub fn new(cell: f64) -> Self {
        Self { density: (4_294_967_296.0 / (100.0 * cell) + 0.5) as u32 }
    }

    /// The cell that holds a position.
    pub fn cell(self, position: [i32; 2]) -> Cell {
        Cell::of(self.place(position).map(|place| ((place + (1 << 15)) >> 16) as i32))
    }

    /// `[column, row]`, times 2¹⁶.
    fn place(self, position: [i32; 2]) -> [i64; 2] {
        position.map(|along| (i64::from(along) * i64::from(self.density)) >> 16)
    }
}

impl TileId {
    /// The cells along a tile's side.
    pub const SIDE: i32 = 8;
    /// A tile also holds this many nodes on every side, to interpolate up to its edge.
    pub const APRON: i32 = 2;
}

impl Cell {
    /// Of the node at `[column, row]`.
    pub fn of(node: [i32; 2]) -> Self {
        let [column, row] = node.map(|along| along.rem_euclid(TileId::SIDE));
        Self {
            tile: TileId(node.map(|along| along.div_euclid(TileId::SIDE))),
            index: (row * TileId::SIDE + column) as u8,
        }
    }

    /// Its node's `[column, row]`.
    pub fn node(self) -> [i32; 2] {
        let within = [i32::from(self.index) % TileId::SIDE, i32::from(self.index) / TileId::SIDE];
        [0, 1].map(|axis| self.tile.0[axis].saturating_mul(TileId::SIDE).saturating_add(within[axis]))
    }
}

impl BedNode {
    /// Where there is no baseline.
    pub const UNKNOWN: Self = Self { expected: 0, last: 0, sigma: 0, last_sigma: 0 };
}

impl Sums {
    const EMPTY: Self = Self { count: 0, mean: 0.0, squares: 0.0 };

    /// How many soundings there are, spikes aside.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// Adds other soundings of the same cell.
    pub fn merge(&mut self, other: &Self) {
        let (own, step) = (self.count as f32, other.mean - self.mean);
        self.count = self.count.saturating_add(other.count);
        let share = other.count as f32 / self.count.max(1) as f32;
        self.mean += step * share;
        self.squares += other.squares + step * step * own * share;
    }

    /// Welford's update, which `f32` survives.
    pub(crate) fn add(&mut self, rise: f32) {
        self.count = self.count.saturating_add(1);
        let step = rise - self.mean;
        self.mean += step / self.count as f32;
        self.squares += step * (rise - self.mean);
    }

    /// The mean rise and its variance. `noise`, a sounding's variance, counts as two more soundings of the scatter.
    pub(super) fn rise(&self, noise: f32) -> [f32; 2] {
        let count = self.count as f32;
        [self.mean, (self.squares + 2.0 * noise) / (count + 1.0) / count.min(MOST_INDEPENDENT)]
    }
}

impl Tile {
    pub(crate) const EMPTY: Self = Self {
        id: None,
        depth: 0.0,
        moving: false,
        nodes: [BedNode::UNKNOWN; SPAN * SPAN],
        sums: [Sums::EMPTY; SIDE * SIDE],
    };

    /// False, and empty, unless there is just the right number of nodes.
    pub(crate) fn load(
        &mut self,
        id: TileId,
        depth: f32,
        moving: bool,
        mut nodes: impl Iterator<Item = BedNode>,
    ) -> bool {
        let filled = self.nodes.iter_mut().zip(&mut nodes).map(|(place, node)| *place = node).count();
        self.id = (filled == SPAN * SPAN && nodes.next().is_none() && depth.is_finite()).then_some(id);
        (self.depth, self.moving) = (depth, moving);
        self.sums.fill(Sums::EMPTY);
        self.id.is_some()
    }

    /// At a position within this tile: cubic where sixteen nodes are known, bilinear where four are.
    pub(crate) fn bed(&self, lattice: Lattice, position: [i32; 2]) -> Option<Bed> {
        let (id, place) = (self.id?, lattice.place(position));
        let before = |axis: usize| {
            let first = i64::from(id.0[axis]) * i64::from(TileId::SIDE) - i64::from(TileId::APRON);
            usize::try_from((place[axis] >> 16) - 1 - first).ok().filter(|&node| node + 4 <= SPAN)
        };
        let corner = before(1)? * SPAN + before(0)?;
        let node = |column: usize, row: usize| &self.nodes[corner + row * SPAN + column];
        let [x, y] = place.map(|place| f32::from(place as u16) / 65_536.0);

        let (mut linear, mut sigmas) = ([0.0; 2], [0.0; 2]);
        for (column, row, weight) in
            [(1, 1, (1.0 - x) * (1.0 - y)), (2, 1, x * (1.0 - y)), (1, 2, (1.0 - x) * y), (2, 2, x * y)]
        {
            let node = Some(node(column, row)).filter(|node| node.sigma > 0)?;
            add(&mut linear, weight, [node.expected.into(), node.last.into()]);
            add(&mut sigmas, weight * 1e-3, [node.sigma.into(), node.last_sigma.into()]);
        }
        let (mut cubic, mut whole, across) = ([0.0; 2], true, catmull_rom(x));
        for (row, down) in catmull_rom(y).into_iter().enumerate() {
            for (column, across) in across.iter().enumerate() {
                let node = node(column, row);
                whole &= node.sigma > 0;
                add(&mut cubic, down * across, [node.expected.into(), node.last.into()]);
            }
        }
        let [expected, last] = if whole { cubic } else { linear };
        Some(Bed {
            expected: self.depth + 0.01 * expected,
            last: self.depth + 0.01 * (expected + last),
            variance: sigmas[0] * sigmas[0],
            last_variance: sigmas[1] * sigmas[1],
            moving: self.moving,
        })
    }
}

fn add(sums: &mut [f32; 2], weight: f32, values: [f32; 2]) {
    *sums = [sums[0] + weight * values[0], sums[1] + weight * values[1]];
}

fn catmull_rom(t: f32) -> [f32; 4] {
    let u = 1.0 - t;
    [-0.5 * t * u * u, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + u * u * (1.5 * u - 2.5), -0.5 * u * t * t]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curved_bed_is_exact_up_to_the_edges_of_a_tile_west_of_the_origin() {
        let depth = |x: f32, y: f32| 20.0 + 0.0004 * x * x - 0.03 * y;
        let nodes =
            (-2..10).flat_map(|row| (-10..2).map(move |column| (column, row))).map(|(column, row)| {
                let expected =
                    (100.0 * (depth(10.0 * column as f32, 10.0 * row as f32) - 20.0)).round() as i16;
                BedNode { expected, last: 30, sigma: 100, last_sigma: 50 }
            });
        let (mut tile, lattice) = (Tile::EMPTY, Lattice::new(10.0));
        assert!(tile.load(TileId([-1, 0]), 20.0, false, nodes));
        for position in [[-8490, -490], [-510, 7490], [-4321, 1234]] {
            assert_eq!(lattice.cell(position).tile, TileId([-1, 0]));
            let bed = tile.bed(lattice, position).unwrap();
            let truth = depth(position[0] as f32 / 100.0, position[1] as f32 / 100.0);
            assert!((bed.expected - truth).abs() < 1e-3 && (bed.last - truth - 0.3).abs() < 1e-3);
        }
        assert_eq!(tile.bed(lattice, [2000, 0]), None);
        assert_eq!(Cell::of([-3, 17]).node(), [-3, 17]);
    }

    #[test]
    fn two_parts_merge_into_the_whole() {
        let [mut first, mut second] = [Sums::EMPTY; 2];
        [1.0, 2.0, 3.0].into_iter().for_each(|rise| first.add(rise));
        second.add(6.0);
        first.merge(&second);
        assert_eq!(first, Sums { count: 4, mean: 3.0, squares: 14.0 });
    }

    #[test]
    fn a_thousand_pings_in_a_cell_are_not_a_thousand_times_better() {
        let mut sums = Sums::EMPTY;
        (0..1000).for_each(|ping| sums.add(if ping % 2 == 0 { 0.4 } else { 0.6 }));
        let [rise, variance] = sums.rise(0.01);
        assert!((rise - 0.5).abs() < 1e-4 && (variance - 0.01 / 4.0).abs() < 1e-4);
    }
}
