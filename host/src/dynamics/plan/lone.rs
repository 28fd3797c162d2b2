//! The grid and the areas of one survey that a new one is held against.

use super::alone::kriged_cell;
use super::areas::{self, Area};
use super::lattice::lattice;
use super::probe::{Probe, USUAL_CELL};
use crate::Result;
use crate::dynamics::stack::{Gridding, Noise, Stack};
use crate::survey::{Grid, Survey};

/// In metres: a vessel's position is good to one, so finer cells add nothing.
const FINEST: f64 = 2.0;
/// In metres: four long sand waves.
const AREA: f64 = 1000.0;
/// The side of an area: enough nodes for a line's test, and few enough to grid under way.
const AREA_CELLS: [f64; 2] = [24.0, 250.0];
/// Around an area: what its slopes and local means reach.
const MARGIN_CELLS: f64 = 5.0;

pub(crate) struct Lone {
    pub(crate) survey: Survey,
    pub(crate) grid: Grid,
    pub(crate) areas: Vec<Area>,
    noise: Noise,
    gap: f64,
}

impl Lone {
    pub(crate) fn new(survey: Survey) -> Result<Self> {
        let probe = Probe::of(&survey)?;
        let filled = probe.filled_cell.filter(|&cell| !probe.scattered || cell <= USUAL_CELL);
        let own = filled.unwrap_or_else(|| kriged_cell(&probe));
        let cell = own * (FINEST / own - Grid::SLACK).ceil().max(1.0);
        let grid = lattice(&survey.bounds, cell, &survey, &probe)?;
        let size = AREA.clamp(AREA_CELLS[0] * cell, AREA_CELLS[1] * cell);
        let gap = filled.map_or(probe.gap().unwrap_or(probe.sampling.spacing), |_| 0.0);
        let areas = areas::blocks(&grid, size, std::slice::from_ref(&survey), cell + gap)?;
        Ok(Self { survey, grid, areas, noise: probe.noise, gap })
    }

    /// The survey on an area's window and a margin.
    pub(crate) fn stack(&self, window: Grid) -> Result<Stack> {
        let around = window.bounds().grown(MARGIN_CELLS * window.cell);
        let grid = self.grid.padded(2).touched(&around).unwrap_or(window);
        let inside = (0..grid.nodes()).map(|node| window.index(grid.position(node)).is_some()).collect();
        let gridding = Gridding { gap: self.gap, resolving_gap: 0.0 };
        Stack::build(&[(&self.survey, self.noise)], grid, inside, gridding)
    }
}
