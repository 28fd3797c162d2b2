//! The baseline on the day of the survey, cut into tiles.

mod lookup;
mod start;
mod tile;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use shoalwatch_core::monitor::{self, Sounding, TileId};

pub(super) use tile::Tile;

use super::swath::Swath;
use super::{Ping, date_of, now};
use crate::dynamics::method::model_of_one;
use crate::dynamics::plan::Lone;
use crate::dynamics::predict::{AreaModel, History, Prediction};
use crate::run::{Baseline, Header};
use crate::survey::{Grid, Raster};
use crate::{Date, Error, Result};
use tile::{MARGIN, Node, Window};

/// How many areas and tiles are kept in memory.
const KEPT: (usize, usize) = (12, 20_000);
/// In metres, one sigma: what a rise over a lone survey is held against, at least and at most. Its stripes cannot be
/// measured, and an office's stated uncertainty would hide shoals. The core learns any more scatter under way.
const LONE_SIGMA: [f32; 2] = [0.07, 0.1];

pub(super) struct Chart {
    header: Header,
    source: Source,
    date: Date,
    /// The one last used comes last.
    areas: Vec<(usize, Rc<Area>)>,
    tiles: HashMap<TileId, Option<Tile>>,
}

/// What the bed is known from.
enum Source {
    Analysis(Box<Baseline>),
    Survey(Box<Lone>),
    Nothing,
}

pub(super) struct Area {
    pub(super) model: AreaModel,
    pub(super) prediction: Prediction,
    /// The change until the date of the nodes' outlook and its variance, once those are needed.
    pub(super) onward: OnceCell<[Raster; 2]>,
    /// The lattice's `[column, row]` of its first node.
    corner: [i32; 2],
}

/// Between working metres and the core's centimetres from the first node.
#[derive(Debug, Clone, Copy, Default)]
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

    pub(super) fn ping(self, swath: &Swath) -> monitor::Ping {
        let starboard = [swath.starboard[0] as f32, -swath.starboard[1] as f32];
        monitor::Ping {
            time: swath.time(),
            nadir: self.to_core(swath.nadir),
            starboard,
            height: swath.height() as f32,
        }
    }
}

impl Chart {
    fn new(header: Header, source: Source) -> Self {
        Self { header, source, date: date_of(now()), areas: Vec::new(), tiles: HashMap::new() }
    }

    pub(super) fn header(&self) -> &Header {
        &self.header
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

    fn model(&mut self, area: usize) -> Result<AreaModel> {
        match &mut self.source {
            Source::Analysis(baseline) => baseline.area(area),
            Source::Survey(lone) => model_of_one(
                lone,
                self.header.areas[area].1,
                *self.header.dates.first().unwrap_or(&self.date),
            ),
            Source::Nothing => Err(Error::failed("there is no baseline")),
        }
    }

    pub(super) fn area(&mut self, index: usize) -> Result<Rc<Area>> {
        let area = match self.areas.iter().position(|(kept, _)| *kept == index) {
            Some(place) => self.areas.remove(place).1,
            None => {
                let model = self.model(index)?;
                Rc::new(Area {
                    prediction: model.predict(self.date),
                    onward: OnceCell::new(),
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
        let [least, most] = if self.model.is_of_one_survey() { LONE_SIGMA } else { [0.0, f32::MAX] };
        let of_last = |last: &History| last.variance[index].clamp(least * least, most * most) + model.relief;
        // Between old tracks the last survey is itself an interpolation, no better than the prediction.
        let last_variance = last.filter(|_| model.measured).map_or(variance, of_last);
        Some(Node {
            expected,
            variance,
            last: last.map_or(expected, |last| last.depth[index]),
            last_variance,
        })
    }
}
