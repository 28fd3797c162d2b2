//! The result files.

mod lines;
mod rasters;
mod tables;

pub(super) use lines::lines;
pub(super) use rasters::rasters;
pub(super) use tables::tables;

use super::result::Study;
use crate::format::Cell;

/// The x and y of a position on the surface, in the surveys' CRS.
fn coordinates(study: &Study, position: Option<[f64; 2]>) -> [Cell; 2] {
    let placed = position.map(|position| study.frame.to_crs(study.surface.position(position)));
    placed.map_or([Cell::Empty, Cell::Empty], |position| position.map(Cell::Coordinate))
}
