//! Files in and out, one module a format.
//!
//! Reading goes: `sources` lists the files, and `decode` turns each into layers as they stand. `delivery` keeps those
//! that hold depths; `placing`, `framing` and `meaning` settle CRS, sign, unit and date; `fill` takes out what is no
//! sounding; `grouping` says which files are one survey; and `plausible` checks the result. `series` puts these in order.
//! `sonar` and `log` parse what a vessel records, for `watch` too; `recording` takes the tide out of it and makes layers.

mod ascii;
mod band;
mod campaigns;
mod contents;
mod context;
mod crs;
mod dates;
mod decode;
mod delivery;
mod design;
#[cfg(any(test, fuzzing))]
mod exercise;
mod file_dates;
mod files;
mod fill;
mod framing;
mod geojson;
mod geotiff;
mod grouping;
mod hdf;
mod info;
mod input;
mod layer;
mod lidar;
mod lines;
mod listing;
pub(crate) mod log;
mod meaning;
mod names;
mod netcdf;
mod packed;
mod part;
mod placing;
mod plausible;
mod project;
mod recorder;
mod recording;
mod results;
mod series;
mod settings;
pub(crate) mod sonar;
mod sources;
mod spacing;
mod table;
mod text;
mod titles;
mod unsurveyed;
mod vector;
mod xml;

pub(crate) use crs::to_wkt;
pub use design::Design;
#[cfg(fuzzing)]
pub use exercise::exercise;
pub(crate) use files::listed;
pub(crate) use geojson::{Geometry, write_features, write_geojson};
pub(crate) use geotiff::{read_bands, write_geotiff, write_geotiff_tiles};
pub(crate) use hdf::write_bag;
pub use info::{SurveyInfo, info};
pub use input::{Input, Positive, Uncertainty, Unit};
pub(crate) use listing::{Named, hash_file, is_side_file};
pub(crate) use results::{MANIFEST, RECORD, is_result};
pub(crate) use series::{read_pair, read_series, read_sources};
pub(crate) use table::{Cell, row, write_csv};
pub(crate) use text::{WaterLevel, foreign_header, read_points, read_water_levels};
pub(crate) use unsurveyed::{First, Unsurveyed};
pub(crate) use vector::{read_areas, read_line, read_polygons, vector_files};

/// Property tests try the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(2009), failure_persistence: None, ..Config::default() }
}
