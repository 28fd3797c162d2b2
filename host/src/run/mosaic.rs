//! The areas' rasters as one GeoTIFF, written a tile at a time.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;

use crate::Result;
use crate::format::write_geotiff_tiles;
use crate::survey::{Frame, Grid, Raster};

/// Areas that are kept in memory for the next tile.
const KEPT_NODES: usize = 1 << 20;

/// `windows` has the number and window of each area, and `read` gives an area's bands.
pub(crate) fn write_mosaic(
    path: &Path,
    (frame, grid): (&Frame, &Grid),
    names: &[&str],
    windows: &[(usize, Grid)],
    read: impl Fn(usize) -> Result<Vec<Raster>>,
) -> Result<()> {
    let touches = |window: &Grid, tile: &Grid| {
        window.bounds().grown(-window.cell / 2.0 + 1e-9).intersection(&tile.bounds()).is_some()
    };
    let (mut kept, mut row) = (BTreeMap::<usize, Vec<Raster>>::new(), (f64::NAN, Vec::new()));
    write_geotiff_tiles(path, frame, grid, names, |tile| {
        if row.0 != tile.north {
            let whole_row = Grid { west: grid.west, columns: grid.columns, ..*tile };
            row = (tile.north, windows.iter().filter(|(_, window)| touches(window, &whole_row)).collect());
        }
        let areas: Vec<usize> =
            row.1.iter().filter(|(_, window)| touches(window, tile)).map(|(area, _)| *area).collect();
        if kept.values().map(|rasters| rasters[0].values.len()).sum::<usize>() > KEPT_NODES {
            kept.retain(|area, _| areas.contains(area));
        }
        let mut values = (!areas.is_empty()).then(|| vec![vec![f32::NAN; tile.nodes()]; names.len()]);
        for area in areas {
            let rasters = match kept.entry(area) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(read(area)?),
            };
            values.iter_mut().for_each(|values| paint(values, tile, rasters));
        }
        Ok(values)
    })
}

/// Where the user's polygons overlap, the first one's nodes stay.
fn paint(values: &mut [Vec<f32>], tile: &Grid, rasters: &[Raster]) {
    for (values, raster) in values.iter_mut().zip(rasters) {
        values
            .iter_mut()
            .zip(raster.window(*tile).values)
            .filter(|(value, _)| value.is_nan())
            .for_each(|(value, area)| *value = area);
    }
}
