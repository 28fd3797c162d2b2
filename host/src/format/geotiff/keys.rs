//! The GeoKeys that say which CRS a GeoTIFF is in (OGC GeoTIFF 1.1).

use crate::format::crs;
use crate::format::input::{Positive, Unit};
use crate::format::layer::Stated;
use crate::survey::Frame;

const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const PROJECTED: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;

/// The three tags that hold the keys.
#[derive(Debug, Default)]
pub(in crate::format) struct Keys {
    pub(in crate::format) directory: Vec<u16>,
    pub(in crate::format) doubles: Vec<f64>,
    pub(in crate::format) text: String,
}

impl Keys {
    pub(super) fn of(frame: &Frame) -> Self {
        let mut directory = vec![1, 1, 0, 0];
        if let Some(code) = frame.epsg {
            directory.extend([MODEL, 0, 1, 1, RASTER, 0, 1, 1, PROJECTED, 0, 1, code as u16]);
            directory[3] = 3;
        }
        Self { directory, ..Self::default() }
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.directory
            .chunks_exact(4)
            .skip(1)
            .find(|entry| entry[0] == key && entry[1] == 0)
            .map(|entry| entry[3])
    }

    /// Whether the tie point is a cell's centre, not its corner.
    pub(super) fn ties_centre(&self) -> bool {
        self.code(RASTER) == Some(2)
    }

    pub(in crate::format) fn state(&self, stated: &mut Stated) {
        stated.crs = self.code(PROJECTED).or(self.code(GEOGRAPHIC)).map(|code| crs::from_code(code.into()));
        let _ = (LINEAR_UNIT, VERTICAL, VERTICAL_UNIT, USER_DEFINED, Positive::Up, Unit::Metre);
    }
}
