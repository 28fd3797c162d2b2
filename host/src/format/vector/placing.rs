//! From a file's coordinates to working metres.

use super::feature::{Feature, Features};
use crate::Progress;
use crate::format::crs;
use crate::survey::{Bounds, Crs, Frame};

/// Without a CRS, coordinates that all fit longitude and latitude are those (RFC 7946), and others are the surveys'
/// own: no projected survey lies within a few hundred units of its origin.
pub(in crate::format) fn place(
    Features { mut list, crs }: Features,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<Feature>, String> {
    let mut positions = Vec::from_iter(list.iter_mut().flat_map(|it| it.shape.paths()).flatten());
    if positions.iter().any(|at| at.iter().any(|part| part.is_nan() || part.abs() > 1e9)) {
        return Err("has a corner that lies nowhere on Earth; export it again".into());
    }
    let all = Bounds::around(positions.iter().map(|at| **at));
    let degrees = crs::fits_degrees(&all);
    let own = match crs {
        _ if positions.is_empty() => frame.crs(),
        Some(crs) => crs,
        None if degrees && (frame.proj.is_some() || all.width().max(all.height()) < 1.0) => Crs::wgs84(),
        None => frame.crs(),
    };
    // A GIS labels local metres as WGS 84 when it is given no CRS.
    let own = if own.is_geographic() && !degrees && frame.proj.is_none() { Crs::LOCAL } else { own };
    let projection = match (&own.proj, &frame.proj) {
        (Some(_), Some(_)) if own != frame.crs() => {
            Some(crs::into_frame(&own, all.centre(), frame, progress)?)
        }
        (Some(_), None) if own.is_geographic() => {
            return Err("is in longitude and latitude, but the surveys have no CRS; give --crs".into());
        }
        _ => None,
    };
    for position in &mut positions {
        let [x, y] = **position;
        **position = match &projection {
            None => frame.to_metres([x, y]),
            Some(projection) => projection
                .forward(x, y)
                .ok_or_else(|| format!("({x}, {y}) is no position in {}; correct its CRS", own.label()))?,
        };
    }
    Ok(list)
}
