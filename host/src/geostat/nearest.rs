//! Neighbourhoods as gstat has them: exactly the N nearest soundings.

use super::plan::Plan;
use super::solver::Datum;
use super::{Index, Model};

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
        if self.count == self.data.len() {
            let reached: Vec<_> =
                (0..nodes.len()).filter(|&node| self.index.distance(nodes[node]) <= limit).collect();
            plan.members.extend(0..self.count as u32);
            return plan.close(&reached, model.stretch);
        }
        let (mut shared, mut group) = (Vec::new(), Vec::new());
        for (node, &position) in nodes.iter().enumerate() {
            let near = self.index.nearest(position, self.count);
            if near.first().is_none_or(|nearest| nearest.distance > limit) {
                continue;
            }
            let mut members: Vec<_> = near.iter().map(|near| near.item as u32).collect();
            members.sort_unstable();
            if members != shared {
                plan.close(&group, model.stretch);
                plan.members.extend(&members);
                (shared, group) = (members, Vec::new());
            }
            group.push(node);
        }
        plan.close(&group, model.stretch);
    }
}
