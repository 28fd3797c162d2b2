//! Writes nodes to a file, and keeps count of them.

use std::path::Path;

use super::gridder::Gridder;
use super::node::{Band, Node};
use super::{Options, Summary};
use crate::error::require;
use crate::format::{Cell, write_bag, write_csv, write_geotiff_tiles};
use crate::page::{Scale, style};
use crate::survey::{Caveat, Date, Frame, Grid, Series};
use crate::{Error, Progress, Result};

/// The points that are kriged between two steps of the progress bar.
pub(super) const POINTS_AT_ONCE: usize = 1 << 18;
/// The most cells in the files that are not written tile by tile.
const MAX_IN_BAG: usize = 100_000_000;
const MAX_IN_TABLE: usize = 10_000_000;

/// The nodes of a window; `None` if all are empty.
type Fill<'a> = &'a dyn Fn(&Grid) -> Result<Option<Vec<Option<Node>>>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    GeoTiff,
    Bag,
    Csv,
}

impl Kind {
    pub(super) fn of(out: &Path, options: &Options) -> Result<Self> {
        let kind = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tif" | "tiff") => Self::GeoTiff,
            Some("bag") => Self::Bag,
            Some("csv") => Self::Csv,
            _ => return Err(Error::in_file(out, "--out must end in .tif, .bag or .csv")),
        };
        require(options.at.is_none() || kind == Self::Csv, "--at gives a table; let --out end in .csv")?;
        Ok(kind)
    }

    /// Colours a raster in QGIS, from its least depth to its greatest. A BAG holds elevations.
    pub(super) fn style(self, out: &Path, depths: [f64; 2]) -> Result<()> {
        let scale = Scale::depth(&depths.map(|depth| depth as f32));
        match self {
            Self::GeoTiff => style::raster(out, &scale, "m"),
            Self::Bag => style::raster(out, &scale.mirrored(), "m"),
            Self::Csv => Ok(()),
        }
    }
}

pub(super) struct Writer<'a> {
    kind: Kind,
    bands: Vec<Band>,
    frame: &'a Frame,
    /// Of the latest survey.
    date: Option<Date>,
    progress: &'a dyn Progress,
    summary: Summary,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        out: &Path,
        kind: Kind,
        bands: Vec<Band>,
        series: &'a Series,
        progress: &'a dyn Progress,
    ) -> Self {
        let depths = [f64::INFINITY, f64::NEG_INFINITY];
        let summary = Summary {
            file: out.to_owned(),
            cell: None,
            nodes: 0,
            filled: 0,
            depths,
            mean_u95: 0.0,
            offsets: Vec::new(),
            caveat: Caveat::among(&series.assumptions),
        };
        let date = series.surveys.iter().rev().find_map(|survey| survey.date);
        Self { kind, bands, frame: &series.frame, date, progress, summary }
    }

    /// `None` if no node had a depth.
    pub(super) fn summary(&self) -> Option<Summary> {
        (self.summary.filled > 0).then(|| self.summary.clone())
    }

    pub(super) fn cells(&mut self, path: &Path, grid: &Grid, fill: Fill) -> Result<()> {
        self.start(grid.nodes(), Some(grid.cell));
        match self.kind {
            Kind::GeoTiff => self.geotiff(path, grid, fill),
            Kind::Bag => {
                let (mut depth, mut u95) = (Vec::new(), Vec::new());
                self.strips(grid, MAX_IN_BAG, fill, |_, nodes| {
                    depth.extend(Band::Depth.raster(nodes));
                    u95.extend(Band::U95.raster(nodes));
                })?;
                write_bag(path, self.frame, grid, &depth, &u95, self.date)
            }
            Kind::Csv => {
                let mut rows = Vec::new();
                self.strips(grid, MAX_IN_TABLE, fill, |strip, nodes| {
                    let filled = nodes.iter().enumerate().filter(|(_, node)| node.is_some());
                    rows.extend(filled.map(|(index, node)| (strip.position(index), *node)));
                })?;
                self.table(path, rows.into_iter())
            }
        }
    }

    /// Offers the nodes from north to south, some whole rows at a time.
    fn strips(
        &mut self,
        grid: &Grid,
        most: usize,
        fill: Fill,
        mut take: impl FnMut(&Grid, &[Option<Node>]),
    ) -> Result<()> {
        let cure = "cells are too many for this format; write a .tif, or give a larger --cell";
        require(grid.nodes() <= most, &format!("{} {cure}", grid.nodes()))?;
        let height = POINTS_AT_ONCE.div_ceil(grid.columns);
        for row in (0..grid.rows).step_by(height) {
            let strip = Grid {
                north: grid.north - row as f64 * grid.cell,
                rows: height.min(grid.rows - row),
                ..*grid
            };
            let nodes = fill(&strip)?.unwrap_or_else(|| vec![None; strip.nodes()]);
            self.count(&nodes, nodes.len());
            take(&strip, &nodes);
        }
        Ok(())
    }

    fn geotiff(&mut self, path: &Path, grid: &Grid, fill: Fill) -> Result<()> {
        let bands = self.bands.clone();
        let names: Vec<_> = bands.iter().map(|band| band.name()).collect();
        write_geotiff_tiles(path, self.frame, grid, &names, |window| {
            let nodes = fill(window)?;
            self.count(nodes.as_deref().unwrap_or_default(), window.nodes());
            Ok(nodes.map(|nodes| bands.iter().map(|band| band.raster(&nodes)).collect()))
        })
    }

    pub(super) fn points(&mut self, path: &Path, points: &[[f64; 2]], gridder: &Gridder) -> Result<()> {
        self.start(points.len(), None);
        let mut nodes = Vec::with_capacity(points.len());
        for part in points.chunks(POINTS_AT_ONCE) {
            let part = gridder.at(part);
            self.count(&part, part.len());
            nodes.extend(part);
        }
        self.table(path, points.iter().copied().zip(nodes))
    }

    fn table(&self, path: &Path, nodes: impl Iterator<Item = ([f64; 2], Option<Node>)>) -> Result<()> {
        let header: Vec<_> =
            ["x", "y"].into_iter().chain(self.bands.iter().map(|band| band.name())).collect();
        let row = |(position, node): ([f64; 2], Option<Node>)| {
            let values = self.bands.iter().map(|band| node.map_or(Cell::Empty, |node| band.cell(&node)));
            self.frame.to_crs(position).map(Cell::Coordinate).into_iter().chain(values).collect()
        };
        write_csv(path, &header.join(","), nodes.map(row))
    }

    fn start(&mut self, nodes: usize, cell: Option<f64>) {
        (self.summary.nodes, self.summary.cell) = (nodes as u64, cell);
        self.progress.stage("Gridding", nodes as u64);
    }

    fn count(&mut self, nodes: &[Option<Node>], steps: usize) {
        let Summary { filled, depths, mean_u95, .. } = &mut self.summary;
        let (before, mut sum) = (*filled as f64, 0.0);
        for node in nodes.iter().flatten() {
            *filled += 1;
            *depths = [depths[0].min(node.depth), depths[1].max(node.depth)];
            sum += node.u95();
        }
        *mean_u95 = (*mean_u95 * before + sum) / (*filled).max(1) as f64;
        self.progress.advance(steps as u64);
    }
}
