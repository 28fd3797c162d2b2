//! Positions from one coordinate system to another.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

pub(crate) const WGS84: &str = "+proj=longlat +datum=WGS84 +no_defs";

/// The mean shift of NAD27 in the contiguous United States (EPSG:1173), for want of its correction grids.
const NAD27: &str = "+ellps=clrk66 +towgs84=-8,160,176";

/// Between two coordinate systems. Positions are degrees or metres, whatever the system's own unit.
#[derive(Clone)]
pub(crate) struct Projection {
    from: Proj,
    to: Proj,
}

impl Projection {
    /// From two PROJ strings; `None` if either is beyond us.
    pub(crate) fn between(from: &str, to: &str) -> Option<Self> {
        let parse = |text: &str| Proj::from_proj_string(&text.replace("+datum=NAD27", NAD27)).ok();
        Some(Self { from: parse(from)?, to: parse(to)? })
    }

    /// The semi-major and semi-minor axes of the target.
    pub(crate) fn ellipsoid(&self) -> [f64; 2] {
        self.to.ellipse_parameters().into()
    }

    /// For a frame's projection: from longitude and latitude to working metres.
    pub(crate) fn forward(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        transform(&self.from, &self.to, [x, y])
    }

    /// For a frame's projection: from working metres to `[longitude, latitude]`.
    pub(crate) fn inverse(&self, position: [f64; 2]) -> Option<[f64; 2]> {
        transform(&self.to, &self.from, position)
    }
}

impl std::fmt::Debug for Projection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Projection({} to {})", self.from.projname(), self.to.projname())
    }
}

fn transform(from: &Proj, to: &Proj, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
    if !(x.is_finite() && y.is_finite()) {
        return None;
    }
    let (x, y) = if from.is_latlong() {
        if x.abs() > 360.0 || y.abs() > 90.0 {
            return None;
        }
        (if x > 180.0 { x - 360.0 } else { x }.to_radians(), y.to_radians())
    } else {
        (x / from.to_meter(), y / from.to_meter())
    };
    let (x, y) = transform_xy(from, to, x, y).ok()?;
    let position = if to.is_latlong() {
        [x.to_degrees(), y.to_degrees()]
    } else {
        [x * to.to_meter(), y * to.to_meter()]
    };
    position.iter().all(|value| value.is_finite()).then_some(position)
}

#[cfg(test)]
mod tests {
    use crate::survey::Crs;

    /// The expected positions are those of `gdaltransform`.
    #[test]
    fn agrees_with_proj_in_feet_and_across_datums() {
        for (code, [lon, lat], expected) in [
            (2264, [-77.87, 34.05], [2342324.75, 111138.25]),
            (32631, [3.5, 52.0], [534325.17, 5761156.24]),
            (28992, [4.0, 52.0], [59742.02, 446645.19]),
        ] {
            let frame = Crs::from_epsg(code).unwrap().frame();
            let projection = frame.projection().unwrap();
            let metres = projection.forward(lon, lat).unwrap();
            let [x, y] = frame.to_crs(metres);
            assert!(f64::hypot(x - expected[0], y - expected[1]) < 0.05, "{code}: {x} {y}");
            let back = projection.inverse(metres).unwrap();
            assert!(f64::hypot(back[0] - lon, back[1] - lat) < 1e-7);
        }
    }
}
