//! The result files.

mod lines;
mod rasters;
mod tables;

pub(super) use lines::lines;
pub(super) use rasters::{UNCERTAINTY, rasters};
pub(super) use tables::tables;
