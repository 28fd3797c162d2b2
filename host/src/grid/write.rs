//! Writes nodes to a file, and keeps count of them.

use std::path::Path;

use super::options::require;
use super::surface::{Node, Surface};
use super::{Options, Summary};
use crate::format::{Cell, write_csv, write_geotiff_tiles};
use crate::survey::{Frame, Grid};
use crate::{Error, Progress, Result};

/// The points that are kriged between two steps of the progress bar.
const POINTS_AT_ONCE: usize = 1 << 18;
/// The most cells in a file that is not written tile by tile.
const MAX_UNTILED: usize = 25_000_000;

/// The nodes of a window; `None` if all are empty.
type Fill<'a> = &'a dyn Fn(&Grid) -> Result<Option<Vec<Option<Node>>>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    GeoTiff,
    Csv,
}

impl Kind {
    pub(super) fn of(out: &Path, options: &Options) -> Result<Self> {
        let kind = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tif" | "tiff") => Self::GeoTiff,
            Some("csv") => Self::Csv,
            _ => return Err(Error::in_file(out, "--out must end in .tif or .csv")),
        };
        require(options.at.is_none() || kind == Self::Csv, "--at gives a table; let --out end in .csv")?;
        Ok(kind)
    }
}

/// A band of a raster, or a column of a table.
type Band = (&'static str, fn(&Node) -> f64);

const BANDS: [Band; 2] = [("depth", |node| node.depth), ("u95", Node::u95)];

pub(super) struct Writer<'a> {
    kind: Kind,
    frame: &'a Frame,
    progress: &'a dyn Progress,
    summary: Summary,
}

impl<'a> Writer<'a> {
    pub(super) fn new(out: &Path, kind: Kind, frame: &'a Frame, progress: &'a dyn Progress) -> Self {
        let depths = [f64::INFINITY, f64::NEG_INFINITY];
        let summary =
            Summary { file: out.to_owned(), cell: None, nodes: 0, filled: 0, depths, mean_u95: 0.0 };
        Self { kind, frame, progress, summary }
    }

    /// `None` if no node had a depth.
    pub(super) fn summary(&self) -> Option<Summary> {
        (self.summary.filled > 0).then(|| self.summary.clone())
    }

    pub(super) fn cells(&mut self, path: &Path, grid: &Grid, fill: Fill) -> Result<()> {
        require(
            self.kind == Kind::GeoTiff || grid.nodes() <= MAX_UNTILED,
            &format!(
                "{} cells are too many for this format; write a .tif, or give a larger --cell",
                grid.nodes()
            ),
        )?;
        self.start(grid.nodes(), Some(grid.cell));
        if self.kind == Kind::Csv {
            let nodes = fill(grid)?.unwrap_or_default();
            self.count(&nodes, grid.nodes());
            let filled = nodes.iter().enumerate().filter(|(_, node)| node.is_some());
            return self.table(path, filled.map(|(index, node)| (grid.position(index), *node)));
        }
        write_geotiff_tiles(path, self.frame, grid, &BANDS.map(|band| band.0), |window| {
            let nodes = fill(window)?;
            self.count(nodes.as_deref().unwrap_or_default(), window.nodes());
            let band = |nodes: &[Option<Node>], band: &Band| {
                nodes.iter().map(|node| node.as_ref().map_or(f64::NAN, band.1) as f32).collect()
            };
            Ok(nodes.map(|nodes| BANDS.iter().map(|each| band(&nodes, each)).collect()))
        })
    }

    pub(super) fn points(&mut self, path: &Path, points: &[[f64; 2]], surface: &Surface) -> Result<()> {
        self.start(points.len(), None);
        let mut nodes = Vec::with_capacity(points.len());
        for part in points.chunks(POINTS_AT_ONCE) {
            let part = surface.at(part);
            self.count(&part, part.len());
            nodes.extend(part);
        }
        self.table(path, points.iter().copied().zip(nodes))
    }

    fn table(&self, path: &Path, nodes: impl Iterator<Item = ([f64; 2], Option<Node>)>) -> Result<()> {
        let header: Vec<_> = ["x", "y"].into_iter().chain(BANDS.map(|band| band.0)).collect();
        let row = |(position, node): ([f64; 2], Option<Node>)| {
            let values = BANDS.iter().map(|band| Cell::from(node.as_ref().map(band.1)));
            self.frame.to_crs(position).map(Cell::Coordinate).into_iter().chain(values).collect()
        };
        write_csv(path, &header, nodes.map(row))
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
