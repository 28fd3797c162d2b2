//! Grids one survey, or fuses several.
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, grid};
//!
//! let mut options = grid::Options::default();
//! options.cell = Some(5.0);
//! let summary = grid::run(&Input::new(["tracks.csv"]), &options, "bed.tif".as_ref(), &Silent)?;
//! println!("{} nodes have a depth", summary.filled);
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod arrays;
mod average;
mod cells;
mod covariance;
mod fusion;
mod gridder;
mod node;
mod noise;
mod offsets;
mod options;
mod pattern;
mod position;
mod recipe;
mod source;
mod summary;
mod surface;
mod validation;
mod write;

use std::path::Path;

pub use crate::geostat::Estimator;
pub(crate) use arrays::krige;
pub use covariance::Covariance;
pub use offsets::Offset;
pub use options::{Kriging, Method, Options};
pub use summary::Summary;
pub use validation::{Validation, validate};

use crate::format::{read_points, read_sources};
use crate::run::{check_file, replace_file};
use crate::survey::Bounds;
use crate::{Error, Input, Progress, Result};
use average::Averages;
use fusion::Sources;
use gridder::Gridder;
use node::Band;
use pattern::Pattern;
use recipe::Recipe;
use write::{Kind, Writer};

/// In cells: half a diagonal, so that each cell with a sounding gets a depth.
const CORNER: f64 = 0.71;

/// Writes the depth and its uncertainty to `out`: a `.tif` or `.bag` for cells, a `.csv` for cells or points.
///
/// # Errors
/// If a survey or an option cannot be used, if no node is within reach of a sounding, or if `out` is an input
/// or cannot be written. An earlier `out` is then left as it was.
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    let kind = Kind::of(out, options)?;
    check_file(out, &[])?;
    let series = read_sources(input, progress)?;
    let inputs: Vec<_> = series.paths.iter().chain(&options.at).cloned().collect();
    check_file(out, &inputs)?;
    let points = options.at.as_ref().map(|path| read_points(path, &series.frame, progress)).transpose()?;
    let patterns = series.surveys.iter().map(Pattern::of).collect::<Result<Vec<_>>>()?;
    let grid = points.is_none().then(|| cells::choose(&series, &patterns, options)).transpose()?;

    let mut writer = Writer::new(out, kind, Band::wanted(options), &series, progress);
    let mut save = |write: &dyn Fn(&mut Writer, &Path) -> Result<()>| {
        replace_file(out, &inputs, |draft| {
            write(&mut writer, draft)?;
            writer.summary().map(drop).ok_or_else(|| out_of_reach(options))
        })
    };
    let averages = match (&series.surveys[..], &grid) {
        ([survey], Some(grid)) if options.allow_averaging() => {
            Averages::new(survey, &patterns[0], grid, progress)?
        }
        _ => None,
    };
    let mut offsets = Vec::new();
    if let (Some(averages), Some(grid)) = (averages, &grid) {
        save(&|writer, draft| writer.cells(draft, grid, &|window| averages.cells(window)))?;
    } else {
        let points = points.unwrap_or_default();
        let region = grid.map_or_else(|| Bounds::around(points.iter().copied()), |grid| grid.bounds());
        let mut sources = Sources::prepare(&series, patterns, &region, options, progress)?;
        let mut recipe = Recipe::fit(&sources.layers, sources.model.take(), options, progress)?;
        recipe.set_reach(sources.reach.max(grid.map_or(0.0, |grid| CORNER * grid.cell)), options, progress);
        let gridder = Gridder::new(&sources, &recipe, options);
        save(&|writer, draft| match &grid {
            Some(grid) => writer.cells(draft, grid, &|window| Ok(gridder.cells(window))),
            None => writer.points(draft, &points, &gridder),
        })?;
        offsets = sources.offsets;
    }
    let summary = writer.summary().ok_or_else(|| out_of_reach(options))?;
    kind.style(out, summary.depths).map(|()| Summary { offsets, ..summary })
}

fn out_of_reach(options: &Options) -> Error {
    let cure = "within reach of a sounding; give them in the surveys' CRS and its unit, or a longer --reach";
    match &options.at {
        Some(points) => Error::in_file(points, format!("none of the points is {cure}")),
        None if options.bounds.is_none() => {
            Error::input("no node has soundings near enough; give a smaller --cell or a longer --reach")
        }
        None => Error::input(format!("nothing inside --bounds is {cure}")),
    }
}
