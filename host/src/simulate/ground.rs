//! A real grid as the bed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Bed;
use crate::format::read_series;
use crate::survey::{Grid, Raster};
use crate::{Error, Input, Progress, Result};

/// The bed is held in memory, and this many cells take 1 GiB.
const MOST_CELLS: usize = 1 << 28;

/// A still bed from a gridded survey, moved so that its south-west corner is `[0, 0]`; and the files that were read.
pub(crate) fn real_bed(path: &Path, progress: &dyn Progress) -> Result<(Bed, Vec<PathBuf>)> {
    let series = read_series(&Input::new([path]), progress)?;
    let [survey] = &series.surveys[..] else {
        return Err(Error::in_file(path, "holds several surveys; give --bed one"));
    };
    let Some(Grid { cell, .. }) = survey.grid else {
        return Err(Error::in_file(
            path,
            "is no grid of square cells in metres or feet; make one with `shoalwatch grid`, and give that to --bed",
        ));
    };
    // Without the file's empty margins.
    let own = Grid::covering(&survey.bounds.grown(cell / 2.0), cell);
    if own.nodes() > MOST_CELLS {
        return Err(Error::in_file(path, "has too many cells for a bed; give a part, or larger cells"));
    }
    let mut raster = Raster::unknown(Grid { west: 0.0, north: own.rows as f64 * cell, ..own });
    survey.for_each_tile(|soundings| {
        for sounding in soundings {
            if let Some(node) = own.index(sounding.position()) {
                raster.values[node] = sounding.depth as f32;
            }
        }
    })?;
    Ok((Bed { grid: Some(Arc::new(raster)), ..Bed::default() }, series.paths))
}
