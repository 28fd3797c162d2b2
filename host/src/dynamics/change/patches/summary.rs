//! What an area leaves for the search for patches, coarse enough that a whole site's fits in memory.

use serde::{Deserialize, Serialize};
use shoalwatch_core::deformation::Change;

use super::level::{Level, Place, Sums};
use crate::dynamics::change::found::Found;
use crate::dynamics::migration::weighted_mean;
use crate::dynamics::plan::{Area, Plan, Site};
use crate::stats::{BEYOND_NOISE, mean as mean_of, median};
use crate::survey::{Grid, Raster};

/// The most cells times surveys of a site. Their sums and filters take 40 bytes each while they are scanned.
const MOST_VALUES: f64 = 5e6;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Summary {
    /// Each survey less the mean of all.
    pub(super) level: Level,
    pub(super) cells: Vec<Cell>,
    /// Their numbers in the series.
    pub(super) surveys: Vec<usize>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Cell {
    pub(super) nodes: f32,
    pub(super) least_depth: f32,
    /// The squares of the spikes that were left out, over the surveys.
    pub(super) spikes: f32,
    /// The variance from leaving the usual track, summed over the nodes.
    pub(super) strayed: f32,
    /// The trend and the event that its nodes showed on their own.
    pub(super) told: [Option<Told>; 2],
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Told {
    /// Summed over the nodes, as shoaling.
    pub(super) size: f32,
    pub(super) change: Change,
    pub(super) between: [u16; 2],
}

/// The cells of a run's summaries.
pub(super) fn grid(plan: &Plan) -> Grid {
    plan.grid.merged((plan.values / MOST_VALUES).sqrt().ceil().max(1.0) as usize)
}

pub(super) fn place(grid: &Grid, position: [f64; 2]) -> Option<Place> {
    grid.index(position).map(|cell| [cell / grid.columns, cell % grid.columns].map(|it| it as i32))
}

impl Summary {
    pub(crate) fn of(site: &Site, area: &Area, found: &Found) -> Self {
        let (stack, cells) = (site.stack, grid(site.plan));
        let depths: Vec<&Raster> = match &found.residuals {
            Some((depths, _)) => depths.iter().collect(),
            None => stack.layers.iter().map(|layer| &layer.depth).collect(),
        };
        let weights = Vec::from_iter(stack.layers.iter().map(|layer| {
            Raster::from_fn(stack.grid, |node| {
                if stack.measured[node] {
                    layer.variance_if_noisier(node, found.noisier(node)).recip()
                } else {
                    f32::NAN
                }
            })
        }));
        let mean = weighted_mean(depths.iter().copied().zip(&weights));
        let latest = Raster::latest(stack.grid, &stack.layers, |layer| &layer.depth.values);
        let residuals: Vec<Raster> =
            depths.iter().map(|depth| depth.combine(&mean, |own, mean| own - mean)).collect();
        let taken = site.plan.taken_before(area, &stack.grid);
        let own = (0..stack.grid.nodes())
            .filter(|&node| stack.testable(node) && mean.values[node].is_finite() && !taken[node]);
        let mut nodes = Self {
            level: Level { surveys: depths.len(), ..Level::default() },
            cells: Vec::new(),
            surveys: stack.surveys.clone(),
        };
        for (node, place) in own.filter_map(|node| Some((node, place(&cells, stack.grid.position(node))?))) {
            let mut spikes = 0.0;
            nodes.level.places.push(place);
            nodes.level.sums.extend(residuals.iter().enumerate().map(|(survey, residual)| -> Sums {
                let weight = weights[survey].values[node];
                let value = despiked(residual, node, BEYOND_NOISE as f32 / weight.sqrt());
                spikes += (value - residual.values[node]).powi(2).max(0.0);
                if (weight * value).is_finite() { [weight * value, weight] } else { [0.0; 2] }
            }));
            let change = &found.changes[node];
            let trend = change.own_rate.map(|rate| Told {
                size: rate as f32,
                change: Change::Trend,
                between: [0; 2],
            });
            let event = change.event.map(|it| Told {
                size: it.size.value as f32,
                change: it.change(),
                between: it.between.map(|survey| survey as u16),
            });
            nodes.cells.push(Cell {
                nodes: 1.0,
                least_depth: latest.values[node],
                spikes,
                strayed: mean_of(
                    stack.layers.iter().filter_map(|layer| Some(f64::from(*layer.strayed.get(node)?))),
                )
                .unwrap_or(0.0) as f32,
                told: [trend, event],
            });
        }
        Self::join(&[nodes])
    }

    /// Cells that lie in two areas are added up.
    pub(super) fn join(parts: &[Self]) -> Self {
        let all = || parts.iter().flat_map(|part| (0..part.cells.len()).map(move |cell| (part, cell)));
        let surveys = parts.first().map_or(0, |part| part.level.surveys);
        let level =
            Level::of(0, surveys, all().map(|(part, cell)| (part.level.places[cell], part.level.cell(cell))));
        let mut cells =
            vec![
                Cell { nodes: 0.0, least_depth: f32::NAN, spikes: 0.0, strayed: 0.0, told: [None; 2] };
                level.places.len()
            ];
        for (part, cell) in all() {
            level.find(part.level.places[cell]).into_iter().for_each(|at| cells[at].add(&part.cells[cell]));
        }
        Self { level, cells, surveys: parts.first().map_or_else(Vec::new, |part| part.surveys.clone()) }
    }

    /// With a place for each of some `surveys`, in the cells that any of those has. `None` if it has none of them.
    pub(super) fn of_surveys(&self, surveys: &[usize]) -> Option<Self> {
        let places = Vec::from_iter(self.surveys.iter().map(|number| surveys.binary_search(number).ok()));
        let is_whole = !places.contains(&None);
        places.iter().flatten().next()?;
        let place = |own: u16| Some(places[usize::from(own)]? as u16);
        let told = |told: Told| {
            let change = match told.change {
                Change::Outlier(own) => Change::Outlier(place(own)?),
                Change::Step(own) => Change::Step(place(own)?),
                Change::TrendAfter(own) => Change::TrendAfter(place(own)?),
                _ => return Some(told),
            };
            Some(Told { change, between: [place(told.between[0])?, place(told.between[1])?], ..told })
        };
        let mut wider = Self {
            level: Level { surveys: surveys.len(), ..Level::default() },
            cells: Vec::new(),
            surveys: surveys.to_vec(),
        };
        for (index, cell) in self.cells.iter().enumerate() {
            let sums = || {
                places.iter().zip(self.level.cell(index)).filter_map(|(place, &sums)| Some(((*place)?, sums)))
            };
            if is_whole || sums().any(|(_, [_, weight])| weight > 0.0) {
                let first = wider.level.sums.len();
                wider.level.sums.resize(first + surveys.len(), [0.0; 2]);
                sums().for_each(|(place, sums)| wider.level.sums[first + place] = sums);
                wider.level.places.push(self.level.places[index]);
                wider.cells.push(Cell { told: cell.told.map(|own| own.and_then(told)), ..*cell });
            }
        }
        Some(wider).filter(|wider| !wider.cells.is_empty())
    }
}

impl Cell {
    fn add(&mut self, other: &Self) {
        (self.nodes, self.spikes) = (self.nodes + other.nodes, self.spikes + other.spikes);
        self.strayed += other.strayed;
        self.least_depth = self.least_depth.min(other.least_depth);
        for (own, other) in self.told.iter_mut().zip(other.told) {
            let larger = |a: Told, b: Told| Told {
                size: a.size + b.size,
                ..if a.size.abs() < b.size.abs() { b } else { a }
            };
            *own = own.iter().copied().chain(other).reduce(larger);
        }
    }
}

/// A node's value, or its neighbours' median where fewer than three of them come within the `noise` of it.
fn despiked(residual: &Raster, node: usize, noise: f32) -> f32 {
    let (own, columns) = (residual.values[node], residual.grid.columns);
    if own.abs() <= noise || own.is_nan() {
        return own;
    }
    let (column, row) = ((node % columns) as isize, (node / columns) as isize);
    let around = (0..9).filter(|&at| at != 4).map(|at| residual.node(column + at % 3 - 1, row + at / 3 - 1));
    let like_it = around.clone().filter(|&other| (own - other) * own.signum() < noise.max(own.abs() / 2.0));
    let known = around.clone().filter(|other| other.is_finite()).count();
    // Along a track there are fewer neighbours to ask.
    if like_it.count() >= (known / 2).min(3) {
        own
    } else {
        median(around.map(f64::from)).unwrap_or(0.0) as f32
    }
}
