//! The coordinate system that a job works and writes in.

use serde::{Deserialize, Serialize};

use super::datum::{self, WGS84};
use super::projection::towgs84;
use super::{Crs, Map, Projection};

/// A projected CRS, or local metres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub(crate) epsg: Option<u32>,
    /// A PROJ string, unless the frame is local.
    pub(crate) proj: Option<String>,
    /// Working metres are metres on the ground, so in a Mercator this is less than the CRS's unit.
    pub(crate) metres_per_unit: f64,
}

impl Frame {
    pub(crate) fn local() -> Self {
        Self::of(&Crs::LOCAL)
    }

    /// For a map that is true to scale.
    pub(crate) fn of(crs: &Crs) -> Self {
        Self { epsg: crs.epsg, proj: crs.proj.clone(), metres_per_unit: crs.metres_per_unit() }
    }

    /// For a map that stretches lengths so many times at a site. A datum that neither the code nor the PROJ string
    /// names is written down as its shift there.
    pub(crate) fn at(crs: &Crs, site: [f64; 2], stretch: f64) -> Self {
        let mut frame = Self { metres_per_unit: crs.metres_per_unit() / stretch, ..Self::of(crs) };
        let unsaid = crs.datum().filter(|_| frame.crs().datum().is_none() && crs.stated_shift().is_none());
        if let (Some(route), Some(proj)) =
            (unsaid.and_then(|own| datum::route(own, WGS84, site)), &mut frame.proj)
        {
            *proj += &format!(" {}", towgs84(route.helmert.terms()));
        }
        frame
    }

    /// `EPSG:32631`, a PROJ string, or `local`.
    pub(crate) fn label(&self) -> String {
        self.crs().label()
    }

    pub(crate) fn crs(&self) -> Crs {
        Crs { epsg: self.epsg, proj: self.proj.clone(), named_datum: None }
    }

    /// From WGS 84 longitude and latitude to working metres, around a working position. `None` if the frame is local.
    pub(crate) fn projection(&self, near: [f64; 2]) -> Option<Projection> {
        self.projection_from(&Crs::wgs84(), self.site(near)?)
    }

    /// From the coordinates of a CRS to working metres, around a longitude and latitude.
    pub(crate) fn projection_from(&self, crs: &Crs, site: [f64; 2]) -> Option<Projection> {
        Some(Projection::between(crs, &self.crs(), site)?.scaled([1.0, self.metres_per_unit]))
    }

    /// The longitude and latitude of a working position, on the frame's own datum.
    pub(crate) fn site(&self, position: [f64; 2]) -> Option<[f64; 2]> {
        Map::of(&self.crs())?.degrees(self.to_crs(position))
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
