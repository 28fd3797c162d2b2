//! Polygons and lines from GeoJSON, shapefiles and GeoPackages, in working metres.

mod feature;
pub(super) mod geojson;
pub(super) mod geopackage;
mod placing;
pub(super) mod shapefile;
mod shapes;

pub(super) use feature::{Feature, OWN_ID};
#[cfg(any(test, fuzzing))]
pub(super) use placing::place;
pub(super) use shapes::{polygons, stated_crs};
pub(crate) use shapes::{read_areas, read_line, read_polygons, vector_files};
