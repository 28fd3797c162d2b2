//! The baseline on the day of the survey, cut into tiles.

mod lookup;
mod tile;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use shoalwatch_core::monitor::{Sounding, TileId};

pub(super) use tile::Tile;

use super::Ping;
use crate::dynamics::predict::{AreaModel, Prediction};
use crate::run::{Baseline, Header};
use crate::survey::Grid;
use crate::{Date, Result};
use tile::{MARGIN, Node, Window};

/// How many areas and tiles are kept in memory.
const KEPT: (usize, usize) = (12, 20_000);

pub(super) struct Chart {
    baseline: Baseline,
    pub(super) date: Date,
    /// The one last used comes last.
    areas: Vec<(usize, Rc<Area>)>,
    tiles: HashMap<TileId, Option<Tile>>,
}

pub(super) struct Area {
    pub(super) name: String,
    pub(super) model: AreaModel,
    pub(super) prediction: Prediction,
    /// The prediction for the date of the nodes' outlook, once that is needed.
    pub(super) later: OnceCell<Prediction>,
    /// The lattice's `[column, row]` of its first node.
    corner: [i32; 2],
}

/// Between working metres and the core's centimetres from the first node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Origin([f64; 2]);

impl Origin {
    pub(super) fn of(grid: &Grid) -> Self {
        Self([grid.west + grid.cell / 2.0, grid.north - grid.cell / 2.0])
    }

    pub(super) fn to_core(self, [x, y]: [f64; 2]) -> [i32; 2] {
        [x - self.0[0], self.0[1] - y].map(|metres| (100.0 * metres + 0.5f64.copysign(metres)) as i32)
    }

    pub(super) fn to_metres(self, [east, south]: [i32; 2]) -> [f64; 2] {
        [self.0[0] + f64::from(east) / 100.0, self.0[1] - f64::from(south) / 100.0]
    }

    pub(super) fn sounding(self, ping: &Ping) -> Sounding {
        Sounding { time: ping.time, position: self.to_core(ping.position), depth: ping.depth as f32 }
    }
}

impl Chart {
    /// Set `date` before asking for any area or tile.
    pub(super) fn new(baseline: Baseline, date: Date) -> Self {
        Self { baseline, date, areas: Vec::new(), tiles: HashMap::new() }
    }

    pub(super) fn header(&self) -> &Header {
        &self.baseline.header
    }

    fn corner(&self, window: &Grid) -> [i32; 2] {
        let grid = &self.header().grid;
        [window.west - grid.west, grid.north - window.north].map(|metres| (metres / grid.cell).round() as i32)
    }

    /// The areas whose windows come within `margin` nodes of a tile.
    pub(super) fn areas_near(&self, tile: TileId, margin: i32) -> Vec<usize> {
        let meets = |window: &Grid| {
            let (corner, size) = (self.corner(window), [window.columns, window.rows]);
            (0..2).all(|axis| {
                let from = i64::from(tile.0[axis]) * i64::from(TileId::SIDE) - i64::from(corner[axis]);
                from + i64::from(TileId::SIDE + margin) > 0 && from - i64::from(margin) < size[axis] as i64
            })
        };
        let areas = &self.header().areas;
        (0..areas.len()).filter(|&area| meets(&areas[area].1)).collect()
    }

    pub(super) fn area(&mut self, index: usize) -> Result<Rc<Area>> {
        let area = match self.areas.iter().position(|(kept, _)| *kept == index) {
            Some(place) => self.areas.remove(place).1,
            None => {
                let model: AreaModel = self.baseline.area(index)?;
                Rc::new(Area {
                    name: self.header().areas[index].0.clone(),
                    prediction: model.predict(self.date),
                    later: OnceCell::new(),
                    corner: self.corner(&model.grid),
                    model,
                })
            }
        };
        if self.areas.len() == KEPT.0 {
            self.areas.remove(0);
        }
        self.areas.push((index, Rc::clone(&area)));
        Ok(area)
    }

    /// `None` where there is no baseline.
    pub(super) fn tile(&mut self, id: TileId) -> Result<Option<&Tile>> {
        if !self.tiles.contains_key(&id) {
            let areas = self.areas_near(id, MARGIN).into_iter().map(|area| self.area(area));
            let areas = areas.collect::<Result<Vec<_>>>()?;
            let moving = areas.iter().any(|area| area.model.motion.is_some());
            let tile = if areas.is_empty() {
                None
            } else {
                Window::around(id, |node| areas.iter().find_map(|area| area.node(node)))
                    .tile(self.header().grid.cell, moving)?
            };
            if self.tiles.len() == KEPT.1 {
                self.tiles.clear();
            }
            self.tiles.insert(id, tile);
        }
        Ok(self.tiles[&id].as_ref())
    }
}

impl Area {
    /// Its own index of a node of the lattice, if it has a prediction there.
    pub(super) fn index(&self, node: [i32; 2]) -> Option<usize> {
        let grid = &self.model.grid;
        let within =
            |axis: usize, size| usize::try_from(node[axis] - self.corner[axis]).ok().filter(|&at| at < size);
        let index = within(1, grid.rows)? * grid.columns + within(0, grid.columns)?;
        (self.prediction.depth.values[index] + self.prediction.sigma.values[index])
            .is_finite()
            .then_some(index)
    }

    fn node(&self, node: [i32; 2]) -> Option<Node> {
        let index = self.index(node)?;
        let (expected, model) = (self.prediction.depth.values[index], &self.model.nodes[index]);
        let variance = self.prediction.sigma.values[index].powi(2);
        let last = self.model.history.iter().rev().find(|survey| survey.depth[index].is_finite());
        // Between old tracks the last survey is itself an interpolation, no better than the prediction.
        let last_variance =
            last.filter(|_| model.measured).map_or(variance, |last| last.variance[index] + model.relief);
        Some(Node {
            expected,
            variance,
            last: last.map_or(expected, |last| last.depth[index]),
            last_variance,
        })
    }
}
