//! The depth that each cell is to have: a zone's flat bottom, and the slopes that rise from its toes.

use crate::survey::{Bounds, Grid, Zone, outline};

/// In metres above the datum: no slope is followed higher up a bank.
const BANK: f64 = 5.0;
/// In metres: two lengths differ by rounding alone.
const SAME: f64 = 1e-6;

pub(super) struct Template<'a> {
    pub(super) zones: &'a [Zone],
    pub(super) overdepth: f64,
    /// Across, for one up.
    pub(super) slope: f64,
}

/// A cell that counts for a zone.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    pub(super) node: usize,
    pub(super) depth: f32,
    pub(super) on_slope: bool,
    /// Whether another zone holds it too.
    pub(super) is_shared: bool,
}

impl Template<'_> {
    /// Around a zone with its slopes.
    pub(super) fn bounds(&self, zone: &Zone) -> Bounds {
        zone.bounds.grown(self.reach(zone))
    }

    fn reach(&self, zone: &Zone) -> f64 {
        self.slope * (zone.design + self.overdepth + BANK).max(0.0)
    }

    /// The cells of zone number `own`. A slope lies outside all zones, and belongs to the one that wants it deepest.
    pub(super) fn claims(&self, own: usize, grid: &Grid) -> Vec<Claim> {
        let near = || {
            self.zones
                .iter()
                .enumerate()
                .filter(|it| self.bounds(it.1).intersection(&grid.bounds()).is_some())
        };
        let (mut inside, mut other) = (vec![false; grid.nodes()], vec![false; grid.nodes()]);
        self.zones[own].nodes(grid).for_each(|node| inside[node] = true);
        if self.slope == 0.0 && !inside.contains(&true) {
            return Vec::new();
        }
        near().filter(|it| it.0 != own).flat_map(|it| it.1.nodes(grid)).for_each(|node| other[node] = true);
        let mut slopes = vec![(f64::MIN, usize::MAX); grid.nodes()];
        for (index, zone) in near().filter(|_| self.slope > 0.0) {
            // A channel goes on beyond the ends of its centreline.
            let ends = zone
                .toes
                .first()
                .zip(zone.toes.last())
                .into_iter()
                .flat_map(|(first, last)| [first[0], last[1]]);
            let corners = || near().flat_map(|it| it.1.toes.iter().flatten());
            let open = Vec::from_iter(
                ends.filter(|&end| corners().filter(|&&it| outline::length([it, end]) < SAME).count() == 1),
            );
            let windows = zone
                .toes
                .iter()
                .filter_map(|&toe| Some((toe, grid.touched(&Bounds::around(toe).grown(self.reach(zone)))?)));
            for (toe, position) in windows
                .flat_map(|(toe, window)| (0..window.nodes()).map(move |node| (toe, window.position(node))))
            {
                let away = outline::distance(toe, position);
                let depth = zone.design - away / self.slope;
                if let Some(node) =
                    grid.index(position).filter(|&node| away <= self.reach(zone) && depth > slopes[node].0)
                {
                    let is_beyond = open.iter().any(|&end| outline::length([end, position]) < away + SAME);
                    slopes[node] = (depth, if is_beyond { usize::MAX } else { index });
                }
            }
        }
        let claim = |node: usize| match (inside[node], other[node], slopes[node]) {
            (true, is_shared, _) => {
                Some(Claim { node, depth: self.zones[own].design as f32, on_slope: false, is_shared })
            }
            (_, false, (depth, zone)) if zone == own => {
                Some(Claim { node, depth: depth as f32, on_slope: true, is_shared: false })
            }
            _ => None,
        };
        (0..grid.nodes()).filter_map(claim).collect()
    }
}
