//! GeoTIFF, in and out.

mod bands;
mod keys;
mod place;
mod read;
mod tags;
mod unpack;
mod write;

pub(crate) use bands::read_bands;
pub(super) use keys::Keys;
pub(super) use read::read;
pub(crate) use write::{write_geotiff, write_geotiff_tiles};
