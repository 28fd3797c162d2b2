//! One band for the base and for each scale.

use crate::Result;
use crate::bedforms::surface::{Axis, Surface};
use crate::format::{Cell, write_csv, write_geotiff, write_geotiff_tiles};
use crate::page::{Scale, style};
use crate::run::ResultDir;
use crate::survey::{Bounds, Frame, Grid, Raster};

/// The file whose bands are margins.
pub(in crate::bedforms) const UNCERTAINTY: &str = "uncertainty";
/// A slanting profile is drawn on a raster of at most this many cells.
const MOST_CELLS: f64 = 1e7;

/// Writes `NAME.tif`; of a profile, `NAME.csv` too; of tracks, `NAME_tracks.csv` alone. The scales are numbered from
/// `first`.
pub(in crate::bedforms) fn rasters(
    dir: &ResultDir,
    name: &str,
    frame: &Frame,
    surface: &Surface,
    first: usize,
    bands: &[Raster],
) -> Result<()> {
    let label =
        |band: usize| if band == 0 { "base".to_owned() } else { format!("scale_{}", first + band - 1) };
    let labels: Vec<String> = (0..bands.len()).map(label).collect();
    let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
    let (path, row) = (dir.path(&format!("{name}.tif")), surface.depth.grid);
    let known = (0..row.nodes()).filter(|&node| !surface.depth.values[node].is_nan());
    let rows = known.map(|node| {
        let position = frame.to_crs(surface.position(row.position(node))).map(Cell::Coordinate);
        position.into_iter().chain(bands.iter().map(|band| f64::from(band.values[node]).into())).collect()
    });
    let header = format!("x,y,{}", labels.join(","));
    if surface.route.is_some() {
        return write_csv(&dir.path(&format!("{name}_tracks.csv")), &header, rows);
    }
    let scale = if name == UNCERTAINTY { Scale::amount } else { Scale::depth };
    style::raster(&path, &scale(&bands[0].values), "m")?;
    let Some(axis) = surface.axis else {
        let bands: Vec<_> =
            labels.iter().zip(bands).map(|(&label, band)| (label, &band.values[..])).collect();
        return write_geotiff(&path, frame, &row, &bands);
    };
    write_csv(&dir.path(&format!("{name}.csv")), &header, rows)?;

    let grid = around(&axis, &row);
    // The cells that the line passes through.
    let reach = 0.5 * grid.cell * axis.azimuth.unit().iter().map(|part| part.abs()).sum::<f64>();
    write_geotiff_tiles(&path, frame, &grid, &labels, |window| {
        let bounds = window.bounds();
        if axis.place(bounds.centre())[1].abs() > bounds.diagonal() {
            return Ok(None);
        }
        let sources: Vec<Option<usize>> = (0..window.nodes())
            .map(|node| Some(axis.place(window.position(node))).filter(|place| place[1].abs() <= reach))
            .map(|place| row.index([place?[0], 0.0]))
            .collect();
        let band = |band: &Raster| {
            sources.iter().map(|node| node.map_or(f32::NAN, |node| band.values[node])).collect()
        };
        Ok(Some(bands.iter().map(band).collect()))
    })
}

/// The north-up cells around a profile: one row or column if it runs along an axis.
fn around(axis: &Axis, row: &Grid) -> Grid {
    let ends = Bounds::around([0, row.columns - 1].map(|node| axis.position(row.position(node)[0])));
    let cell = row.cell.max((ends.width() * ends.height() / MOST_CELLS).sqrt());
    let count = |side: f64| (side / cell).round() as usize + 1;
    let (west, north) = (ends.west - cell / 2.0, ends.north + cell / 2.0);
    Grid { west, north, cell, columns: count(ends.width()), rows: count(ends.height()) }
}
