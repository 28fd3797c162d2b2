//! One survey by itself, on cells as fine as it can fill.

use super::lattice::lattice;
use super::probe::Probe;
use crate::Result;
use crate::dynamics::stack::{Bins, Gridding, Stack};
use crate::survey::{Bounds, Grid, Raster, Sounding, Survey};

/// In metres: soundings that fill no finer cells than this are kriged, so that a narrow zone still has some.
const WIDEST: f64 = 5.0;
/// Cells from one track to the next.
const PER_GAP: f64 = 4.0;
/// In metres: finer cells add nothing to a volume.
const FINEST: f64 = 0.25;
/// The side of what is gridded at once, in cells.
const TILE: usize = 400;

pub(crate) struct Alone<'a> {
    pub(crate) survey: &'a Survey,
    probe: Probe,
    pub(crate) cell: f64,
    /// If not, a cell has the mean of its soundings.
    is_kriged: bool,
}

/// A survey on a grid.
pub(crate) struct Sheet {
    pub(crate) depth: Raster,
    /// Without the water level's.
    pub(crate) variance: Raster,
}

/// For a survey that fills no cells of its own.
pub(super) fn kriged_cell(probe: &Probe) -> f64 {
    let spacing = probe.sampling.spacing;
    let cell = match probe.gap() {
        Some(gap) => (gap / PER_GAP).min(WIDEST).max(spacing.min(WIDEST)),
        None => spacing.min(WIDEST).max(spacing / PER_GAP),
    };
    cell.max(FINEST)
}

impl<'a> Alone<'a> {
    pub(crate) fn new(survey: &'a Survey) -> Result<Self> {
        let probe = Probe::of(survey)?;
        let binned = survey.grid.map(|grid| grid.cell);
        let binned = binned.or(probe.filled_cell.filter(|&cell| !probe.scattered || cell <= WIDEST));
        let cell = binned.unwrap_or(kriged_cell(&probe));
        Ok(Self { survey, probe, cell, is_kriged: binned.is_none() })
    }

    /// Of one sounding that states none.
    pub(crate) fn sigma(&self) -> f64 {
        self.probe.noise.sigma
    }

    /// The distance over which depths are interpolated, if they are.
    pub(crate) fn gap(&self) -> Option<f64> {
        self.is_kriged.then(|| self.probe.gap().unwrap_or(self.probe.sampling.spacing))
    }

    /// Whether its soundings are the cells of a grid.
    pub(crate) fn is_grid(&self) -> bool {
        !self.is_kriged && !self.probe.scattered
    }

    /// Around `extent`: its own cells, or blocks of them that are at least `finest` wide.
    pub(crate) fn grid(&self, extent: &Bounds, finest: f64) -> Result<Grid> {
        let cell = self.cell * (finest / self.cell - Grid::SLACK).ceil().max(1.0);
        lattice(extent, cell, self.survey, &self.probe)
    }

    /// The parts of a grid that are small enough for one sheet.
    pub(crate) fn tiles(grid: Grid) -> impl Iterator<Item = Grid> {
        let tile = move |left: usize, top: usize| {
            grid.part([left, top], [TILE.min(grid.columns - left), TILE.min(grid.rows - top)])
        };
        (0..grid.rows)
            .step_by(TILE)
            .flat_map(move |top| (0..grid.columns).step_by(TILE).map(move |left| tile(left, top)))
    }

    /// All that bears on a sheet over `extent`, whose cells are at least `finest` wide.
    pub(crate) fn soundings(&self, extent: &Bounds, finest: f64) -> Result<Vec<Sounding>> {
        self.survey.within(&extent.grown(4.0 * self.cell.max(finest) + 2.0 * self.gap().unwrap_or(0.0)))
    }

    /// From those `soundings`, or most of them.
    pub(crate) fn sheet(&self, grid: Grid, soundings: Vec<Sounding>) -> Result<Sheet> {
        let Some(gap) = self.gap().filter(|_| !soundings.is_empty()) else {
            let (depth, values) = Bins::new(grid, &soundings, self.sigma()).nodes(None);
            return Ok(Sheet { depth, variance: Raster { grid, values } });
        };
        let near = Survey::from_soundings(&self.survey.name, None, soundings);
        let gridding = Gridding { gap, resolving_gap: f64::INFINITY };
        let stack = Stack::build(&[(&near, self.probe.noise)], grid, vec![true; grid.nodes()], gridding)?;
        let layer = &stack.layers[0];
        let variance = Raster::from_fn(grid, |node| layer.variance(node) as f32 + stack.shared[node]);
        Ok(Sheet { depth: layer.firm_depth(), variance })
    }
}
