//! The coordinate system that a job works and writes in.

use serde::{Deserialize, Serialize};

use super::projection::WGS84;
use super::{Crs, Projection};

/// A projected CRS, or local metres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub(crate) epsg: Option<u32>,
    /// A PROJ string, unless the frame is local.
    pub(crate) proj: Option<String>,
    pub(crate) metres_per_unit: f64,
}

impl Frame {
    pub(crate) fn local() -> Self {
        Self { epsg: None, proj: None, metres_per_unit: 1.0 }
    }

    /// `EPSG:32631`, a PROJ string, or `local`.
    pub(crate) fn label(&self) -> String {
        self.crs().label()
    }

    pub(crate) fn crs(&self) -> Crs {
        Crs { epsg: self.epsg, proj: self.proj.clone() }
    }

    /// Between WGS 84 longitude and latitude and working metres; `None` if the frame is local.
    pub(crate) fn projection(&self) -> Option<Projection> {
        Projection::between(WGS84, self.proj.as_deref()?)
    }

    /// A working position in the CRS's own unit, as results give it.
    pub(crate) fn to_crs(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x / self.metres_per_unit, y / self.metres_per_unit]
    }

    /// A position in the CRS's own unit, in working metres.
    pub(crate) fn to_metres(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.metres_per_unit, y * self.metres_per_unit]
    }
}
