//! One survey's depths along the line, from its own soundings. Nothing is filled in between them.

use super::stations::Station;
use crate::Result;
use crate::geostat::{Cover, Sampling};
use crate::stats::spread;
use crate::survey::outline::{self, Path};
use crate::survey::{Bounds, CellMean, Grid, Raster, Sounding, Survey};

/// In spacings: soundings that are scattered at random leave one place in a thousand further than this from any.
const REACH: f64 = 1.5;
/// In spacings: the narrowest Gaussian whose mean follows a slope without steps, to 2 % of the spacing.
const SIGMA: f64 = 0.5;
/// In metres: how far a vessel strays from the line that it runs, as S-44 order 1 allows of a position.
const OFF_LINE: f64 = 5.0;
/// In cells: what rounding of the coordinates moves a sounding off its lattice.
const OFF_LATTICE: f64 = 0.02;
/// Tiles along the line, which hold enough soundings to show their pattern.
const TILES: usize = 16;
/// In reaches: the stretch of line for which soundings are fetched at once.
const STRETCH: f64 = 16.0;

/// How a survey was sounded near the line.
pub(super) struct Sounded<'a> {
    survey: &'a Survey,
    pub(super) spacing: f64,
    /// Of which one cell is enough, if the soundings lie on a lattice.
    lattice: Option<Grid>,
    pub(super) is_tracks: bool,
}

impl<'a> Sounded<'a> {
    /// `None` if the line passes nowhere near it.
    pub(super) fn near(survey: &'a Survey, line: &Path) -> Result<Option<Self>> {
        if let Some(grid) = survey.grid {
            return Ok(Some(Self { survey, spacing: grid.cell, lattice: Some(grid), is_tracks: false }));
        }
        // Tiles are tight around their soundings, so those of a coarse survey lie far apart.
        let room = (survey.bounds.width() * survey.bounds.height() / survey.count as f64).sqrt();
        let is_near = |tile: &Bounds| {
            let reach = tile.diagonal() / 2.0 + OFF_LINE + 2.0 * REACH * room;
            line.array_windows().any(|&leg| outline::distance(leg, tile.centre()) <= reach)
        };
        let tiles = Vec::from_iter(survey.tiles().into_iter().map(|tile| tile.0).filter(is_near));
        let mut soundings = Vec::new();
        for tile in spread(&tiles, TILES) {
            soundings.extend(survey.within(&tile.grown(2.0 * room))?);
        }
        let Some(&first) = soundings.first() else { return Ok(None) };
        let Sampling { spacing, cover } = Sampling::of(&soundings);
        let (west, north) = (first.x - spacing / 2.0, first.y + spacing / 2.0);
        let grid = Grid { west, north, cell: spacing, columns: 1, rows: 1 };
        let on_a_node = |sounding: &Sounding| {
            grid.fractional(sounding.position())
                .iter()
                .all(|place| (place - place.round()).abs() < OFF_LATTICE)
        };
        let is_tracks = cover != Cover::Full;
        let lattice = (!is_tracks && soundings.iter().all(on_a_node)).then_some(grid);
        Ok(Some(Self { survey, spacing, lattice, is_tracks }))
    }

    /// The smallest cell that its soundings fill.
    pub(super) fn filled_cell(&self) -> f64 {
        if self.lattice.is_some() { self.spacing } else { 2.0 * REACH * self.spacing }
    }

    /// How far to either side of the line a sounding counts.
    pub(super) fn corridor(&self) -> f64 {
        (REACH * self.spacing).max(if self.is_tracks { OFF_LINE } else { 0.0 })
    }

    /// At each of the `stations`, which lie a `step` apart; NaN where it has no sounding.
    pub(super) fn depths(&self, stations: &[Station], step: f64) -> Result<Vec<f64>> {
        // A track that crosses the line shows at the nearest station.
        let along = (REACH * self.spacing).max(if self.is_tracks { OFF_LINE.min(step / 2.0) } else { 0.0 });
        let (reach, mut depths) = (along.hypot(self.corridor()), Vec::with_capacity(stations.len()));
        for stretch in stations.chunks((STRETCH * reach / step).ceil() as usize) {
            let bounds = Bounds::around(stretch.iter().map(|station| station.position));
            let soundings = self.survey.within(&bounds.grown(reach))?;
            depths.extend(stretch.iter().map(|station| match &self.lattice {
                Some(lattice) => on_lattice(station, lattice, &soundings),
                None => self.among(station, along, &soundings),
            }));
        }
        Ok(depths)
    }

    /// A Gaussian mean of the soundings abeam of a station. It is separable, so a track's offset blurs nothing.
    fn among(&self, station: &Station, along: f64, soundings: &[Sounding]) -> f64 {
        let ([x, y], [east, north]) = (station.position, station.heading);
        let near = Vec::from_iter(soundings.iter().filter_map(|sounding| {
            let (right, up) = (sounding.x - x, sounding.y - y);
            let abeam = (right * east + up * north).abs() <= along
                && (right * north - up * east).abs() <= self.corridor();
            abeam.then(|| (sounding, (right * right + up * up) / (SIGMA * self.spacing).powi(2)))
        }));
        let (nearest, mut mean) = (near.iter().map(|it| it.1).fold(f64::MAX, f64::min), CellMean::default());
        for (sounding, square) in near {
            let weight = ((nearest - square) / 2.0).exp().max(f64::MIN_POSITIVE);
            mean.add(sounding, station.position, [weight, 0.0]);
        }
        mean.depth()
    }
}

fn on_lattice(station: &Station, lattice: &Grid, soundings: &[Sounding]) -> f64 {
    let grid = station.cells(lattice);
    let cells = CellMean::of_cells(&grid, soundings, |_| [1.0, 0.0]);
    station.read(&Raster::from_fn(grid, |node| cells[node].depth() as f32))
}
