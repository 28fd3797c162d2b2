//! What the command's `main` and the Python package need of the crate's insides. It is no promise, and may change.

use std::ffi::OsString;
use std::path::Path;

pub use crate::cli::{describe, main};
use crate::error::require;
use crate::format::{read_bands, read_series, to_wkt};
use crate::page::{Layer, Map, Page, Scale};
use crate::survey::{Frame, Raster, Sounding, Z95};
use crate::{Error, Progress, Result, cli, grid};

/// In metres: beyond any position or depth on Earth.
const FURTHEST: f64 = 1e8;

/// A CRS as a short name, and as WKT if it has one.
pub type Crs = (String, Option<String>);

/// One survey.
pub struct Soundings {
    /// As `2019-05-14`.
    pub date: Option<String>,
    /// x and y in the CRS, depth and u95 in metres.
    pub rows: Vec<[f64; 4]>,
}

/// The bands of a result's raster.
pub struct Bands {
    /// Of `x` and `y`.
    pub crs: Crs,
    /// The columns' centres.
    pub x: Vec<f64>,
    /// The rows' centres.
    pub y: Vec<f64>,
    /// West and north edge, and the side of a cell.
    pub corner: [f64; 3],
    /// Name, unit, and values by rows.
    pub bands: Vec<(String, String, Vec<f32>)>,
}

fn crs(frame: &Frame) -> Crs {
    (frame.label(), frame.proj.as_ref().and_then(|_| to_wkt(frame)))
}

/// The surveys that these arguments of `info` name, as every job reads them.
pub fn read(arguments: Vec<OsString>, progress: &dyn Progress) -> Result<(Crs, Vec<Soundings>)> {
    let (series, mut surveys) = (read_series(&cli::input(arguments)?, progress)?, Vec::new());
    for survey in &series.surveys {
        let mut rows = Vec::with_capacity(survey.count as usize);
        survey.for_each_tile(|soundings| {
            rows.extend(soundings.iter().map(|sounding| {
                let [x, y] = series.frame.to_crs(sounding.position());
                [x, y, sounding.depth, sounding.sigma.map_or(f64::NAN, |sigma| Z95 * f64::from(sigma))]
            }));
        })?;
        surveys.push(Soundings { date: survey.date.map(|date| date.to_string()), rows });
    }
    Ok((crs(&series.frame), surveys))
}

/// Depth and u95 at `points`, from rows of x, y, depth and u95 in metres. A u95 of NaN is estimated.
pub fn krige(
    rows: &[[f64; 4]],
    points: &[[f64; 2]],
    options: &grid::Options,
    progress: &dyn Progress,
) -> Result<Vec<[f64; 2]>> {
    let (known, unknown): (Vec<&[f64; 4]>, Vec<_>) = rows.iter().partition(|row| !row[2].is_nan());
    if !unknown.is_empty() {
        progress.note(&format!("warning: {} soundings have no depth, and are left out", unknown.len()));
    }
    require(!known.is_empty(), "no sounding has a depth")?;
    let mut numbers = known.iter().flat_map(|row| &row[..3]).chain(points.as_flattened());
    require(numbers.all(|number| number.abs() < FURTHEST), "positions and depths must be finite, in metres")?;
    let is_uncertainty = |u95: f64| u95.is_nan() || (0.0..FURTHEST).contains(&u95);
    require(known.iter().all(|row| is_uncertainty(row[3])), "an uncertainty must be metres, 0 or more")?;
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let sounding = |&[x, y, depth, u95]: &[f64; 4]| Sounding {
        x,
        y,
        depth,
        sigma: u95.is_finite().then_some((u95 / Z95) as f32),
    };
    let kriged = grid::krige(known.into_iter().map(sounding).collect(), points, options, progress)?;
    if let empty @ 1.. = kriged.iter().filter(|node| node[0].is_nan()).count() {
        let cure = "are out of the soundings' reach, and NaN; a longer reach fills them";
        progress.note(&format!("warning: {empty} of {} points {cure}", points.len()));
    }
    Ok(kriged)
}

/// A GeoTIFF of a result.
pub fn raster(path: &Path) -> Result<Bands> {
    let (frame, bands) = read_bands(path)?;
    let grid = first(&bands, path)?.grid;
    let centre = |node: usize| frame.to_crs(grid.position(node));
    let [west, north] = frame.to_crs([grid.west, grid.north]);
    Ok(Bands {
        crs: crs(&frame),
        x: (0..grid.columns).map(|column| centre(column)[0]).collect(),
        y: (0..grid.rows).map(|row| centre(row * grid.columns)[1]).collect(),
        corner: [west, north, grid.cell / frame.metres_per_unit],
        bands: bands.into_iter().map(|(name, unit, raster)| (name, unit, raster.values)).collect(),
    })
}

/// A page with the map of a GeoTIFF from `grid`, which writes no report.
pub fn map(path: &Path) -> Result<String> {
    let (frame, bands) = read_bands(path)?;
    let depth = first(&bands, path)?;
    let others = bands[1..].iter().filter(|band| band.1 == "m");
    let map = others.fold(
        Map::new(&frame, depth).layer(Layer::depth("Depth", depth)),
        |map, (name, unit, raster)| {
            map.layer(Layer::raster(name, unit, raster, Scale::amount(&raster.values)))
        },
    );
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Ok(Page::new("Gridded depth", &name).section("Map", map).finish())
}

fn first<'a>(bands: &'a [(String, String, Raster)], path: &Path) -> Result<&'a Raster> {
    bands.first().map(|band| &band.2).ok_or_else(|| Error::in_file(path, "has no band"))
}
