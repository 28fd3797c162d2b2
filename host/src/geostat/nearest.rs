//! Neighbourhoods as gstat has them: exactly the N nearest soundings.

use super::index::squared_distance;
use super::plan::Plan;
use super::solver::Datum;
use super::{Index, Model};
use crate::stats::vectorised;
use crate::survey::Bounds;

/// So many nodes at most share a pool, and it holds at most the second many times the neighbours. For speed alone.
const POOLED: [usize; 2] = [64, 20];
/// In distances of the last neighbour: the nodes' spread, the pool's radius, and its least room, squared. For speed
/// alone.
const POOL_SIZE: [f64; 3] = [0.6, 1.25, 0.8];
/// Distances that are compared at once.
const VECTOR: usize = 32;

#[derive(Debug)]
pub(super) struct Nearest {
    /// One for each position, in the index's order.
    pub(super) data: Vec<Datum>,
    pub(super) index: Index,
    count: usize,
}

impl Nearest {
    pub(super) fn new(points: &[Datum], count: usize) -> Self {
        let mut index = Index::new(points.iter().map(|point| point.position));
        let mut data: Vec<_> = index.items.iter().map(|&item| points[item as usize]).collect();
        data.dedup_by(|repeat, first| {
            let same = repeat.position == first.position;
            if same {
                // The nugget is the bed's, so it is the same in both and does not average out.
                let [a, b] = [&*first, &*repeat].map(|datum| datum.noise + 1e-12 * datum.nugget_share);
                *first = first.joined(repeat, a / (a + b));
            }
            same
        });
        if data.len() < points.len() {
            data.iter_mut().for_each(|datum| datum.nugget_share = 1.0);
            index = Index::new(data.iter().map(|datum| datum.position));
            data = index.items.iter().map(|&item| data[item as usize]).collect();
        }
        index.items = (0..data.len() as u32).collect();
        Self { count: count.min(data.len()), data, index }
    }

    /// Plans the nodes that have a sounding within `limit`.
    pub(super) fn plan(&self, model: &Model, nodes: &[[f64; 2]], limit: f64, plan: &mut Plan) {
        if self.count == 0 || (self.count == self.data.len() && model.field.vertices.is_empty()) {
            let reached: Vec<_> =
                (0..nodes.len()).filter(|&node| self.index.distance(nodes[node]) <= limit).collect();
            plan.members.extend(0..self.count as u32);
            return plan.close(&reached, model.field.overall);
        }
        let mut search = Search {
            nearest: self,
            pool: Pool::default(),
            squared: Vec::new(),
            found: Vec::new(),
            last: 0.0,
        };
        let (mut group, mut stretch) = (Vec::new(), model.field.overall);
        for node in (0..nodes.len()).filter(|&node| (nodes[node][0] + nodes[node][1]).is_finite()) {
            let found = search.around(&nodes[node..]);
            if found.iter().all(|&(squared, _)| squared > limit * limit) {
                continue;
            }
            let members = found.iter().map(|&(_, slot)| slot);
            let shared = &plan.members[plan.members.len().saturating_sub(self.count)..];
            let here = model.field.at(nodes[node]);
            if here != stretch || !members.clone().eq(shared.iter().copied()) {
                plan.close(&group, stretch);
                plan.members.extend(members);
                group.clear();
                stretch = here;
            }
            group.push(node);
        }
        plan.close(&group, stretch);
    }
}

/// All soundings within a circle, in the index's order.
#[derive(Default)]
struct Pool {
    centre: [f64; 2],
    radius: f64,
    /// Eastings and northings.
    positions: [Vec<f64>; 2],
    slots: Vec<u32>,
}

impl Pool {
    /// Adds those of some `positions`, from the `first` slot on, that lie in its circle.
    fn take(&mut self, positions: &[[f64; 2]], first: usize) {
        let (Self { centre, radius, positions: [xs, ys], slots }, more) = (self, positions.len());
        let mut held = slots.len();
        xs.resize(held + more, 0.0);
        ys.resize(held + more, 0.0);
        slots.resize(held + more, 0);
        for (slot, &position) in (first as u32..).zip(positions) {
            // Without a branch, which would be mispredicted half the time.
            ([xs[held], ys[held]], slots[held]) = (position, slot);
            held += usize::from(squared_distance(position, *centre) <= radius.powi(2));
        }
        xs.truncate(held);
        ys.truncate(held);
        slots.truncate(held);
    }
}

/// Finds the neighbours of one node after another. Close nodes draw them from one pool.
struct Search<'a> {
    nearest: &'a Nearest,
    pool: Pool,
    /// The squared distances of the pool's soundings.
    squared: Vec<f64>,
    found: Vec<(f64, u32)>,
    /// The squared distance that held the last node's neighbours.
    last: f64,
}

impl Search<'_> {
    /// The squared distances and slots of the neighbours of the first of `nodes`, by slot.
    fn around(&mut self, nodes: &[[f64; 2]]) -> &[(f64, u32)] {
        if !self.draw(nodes[0]) {
            self.refill(nodes);
            if !self.draw(nodes[0]) {
                let Nearest { index, count, .. } = self.nearest;
                let exact = index.nearest(nodes[0], *count);
                self.found = exact.iter().map(|near| (near.distance.powi(2), near.item as u32)).collect();
                self.last = self.found[count - 1].0;
                self.found.sort_unstable_by_key(|found| found.1);
            }
        }
        &self.found
    }

    /// Fills the pool for as many of the next nodes as lie close together.
    fn refill(&mut self, nodes: &[[f64; 2]]) {
        let (pool, index, usual) = (&mut self.pool, &self.nearest.index, self.last.sqrt());
        let half_diagonal = |bounds: &Bounds| (bounds.width().powi(2) + bounds.height().powi(2)).sqrt() / 2.0;
        let mut bounds = Bounds::around([nodes[0]]);
        for &node in nodes.iter().take(POOLED[0]) {
            let wider = bounds.union(&Bounds::around([node]));
            if half_diagonal(&wider) > POOL_SIZE[0] * usual {
                break;
            }
            bounds = wider;
        }
        (pool.centre, pool.radius) = (bounds.centre(), POOL_SIZE[1] * usual + half_diagonal(&bounds));
        pool.positions.iter_mut().for_each(Vec::clear);
        pool.slots.clear();
        let mut crowded = false;
        index.buckets(0, pool.centre, pool.radius, &mut |slots| {
            crowded |= pool.slots.len() > POOLED[1] * self.nearest.count;
            if !crowded {
                pool.take(&index.positions[slots.clone()], slots.start);
            }
        });
        // Beside dense soundings a wide circle holds too many to be of use.
        if crowded {
            pool.radius = 0.0;
        }
    }

    /// Whether the pool is sure to hold the node's neighbours; they are then in `found`.
    fn draw(&mut self, node: [f64; 2]) -> bool {
        vectorised(
            #[inline(always)]
            || self.draw_plainly(node),
        )
    }

    #[inline(always)]
    fn draw_plainly(&mut self, node: [f64; 2]) -> bool {
        let count = self.nearest.count;
        let room = self.pool.radius * (1.0 - 1e-9) - squared_distance(node, self.pool.centre).sqrt();
        if room <= 0.0 || room * room < POOL_SIZE[2] * self.last {
            return false;
        }
        // In whole vectors, so that no count has a tail.
        let [xs, ys] = &self.pool.positions;
        self.squared.resize(xs.len().next_multiple_of(VECTOR), 0.0);
        self.squared[xs.len()..].fill(f64::INFINITY);
        for (squared, (&x, &y)) in self.squared.iter_mut().zip(xs.iter().zip(ys)) {
            *squared = squared_distance([x, y], node);
        }
        // The count grows about as the squared distance, so a few guesses come close.
        let (mut enough, mut guess) = (None, self.last.min(room * room));
        for _ in 0..6 {
            let mut inside = 0;
            for &squared in &self.squared {
                inside = usize::wrapping_add(inside, usize::from(squared <= guess));
            }
            if inside >= count {
                enough = Some(guess.min(enough.unwrap_or(guess)));
                if inside <= count + 1 {
                    break;
                }
            }
            guess = (guess * (count as f64 + 0.5) / (inside as f64).max(0.5)).min(room * room);
        }
        let Some(enough) = enough else { return false };
        self.found.clear();
        for (part, squares) in self.squared.as_chunks::<VECTOR>().0.iter().enumerate() {
            let mut within = 0_u32;
            for (place, &squared) in squares.iter().enumerate() {
                within |= u32::from(squared <= enough) << place;
            }
            while within != 0 {
                let place = part * VECTOR + within.trailing_zeros() as usize;
                self.found.push((self.squared[place], self.pool.slots[place]));
                within &= within - 1;
            }
        }
        while self.found.len() > count {
            let (mut furthest, mut place) = (0, 0);
            for (i, found) in self.found.iter().enumerate() {
                (furthest, place) =
                    if found.0.to_bits() >= furthest { (found.0.to_bits(), i) } else { (furthest, place) };
            }
            self.found.remove(place);
        }
        self.last = enough;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{lattice, scattered, tracks};
    use super::*;

    #[test]
    fn the_pool_gives_the_same_neighbours_as_the_tree() {
        let clustered = [scattered(300, 300.0, 1), scattered(3000, 20.0, 2)].concat();
        for positions in [clustered, lattice(30, 30, 10.0), tracks(20.0, 60.0, 1.0, 300.0)] {
            let points: Vec<_> =
                positions.iter().map(|&position| Datum { position, ..Datum::default() }).collect();
            for count in [1, 7, 32] {
                let nearest = &Nearest::new(&points, count);
                let mut search = Search {
                    nearest,
                    pool: Pool::default(),
                    squared: Vec::new(),
                    found: Vec::new(),
                    last: 0.0,
                };
                let nodes = lattice(70, 70, 5.0);
                for node in 0..nodes.len() {
                    let mut expected: Vec<_> =
                        nearest.index.nearest(nodes[node], count).iter().map(|n| n.item as u32).collect();
                    expected.sort_unstable();
                    assert!(search.around(&nodes[node..]).iter().map(|found| found.1).eq(expected));
                }
            }
        }
    }
}
