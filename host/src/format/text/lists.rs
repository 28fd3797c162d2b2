//! Lists that come with surveys: points to estimate at, and the header of a stream.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::columns::{Columns, Content};
use super::fields::{self, SEPARATORS};
use super::table::Table;
use crate::format::crs;
use crate::format::files::unreadable;
use crate::format::input::{Positive, Unit};
use crate::format::names::{Name, Role};
use crate::survey::{Bounds, Crs, Frame};
use crate::{Error, Progress, Result};

/// Positions in the frame's CRS, or in columns named as longitude and latitude, as working metres in file order.
pub(crate) fn read_points(path: &Path, frame: &Frame, progress: &dyn Progress) -> Result<Vec<[f64; 2]>> {
    points(File::open(path).map_err(|cause| unreadable(path, &cause))?, path, frame, progress)
}

pub(in crate::format) fn points(
    source: impl Read,
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<[f64; 2]>> {
    let mut table = Table::open(path, source, Content::Points, None, false)?
        .ok_or_else(|| Error::in_file(path, "holds no rows; each should give x and y"))?;
    table.layout.columns.set(Role::Date, None, None);
    let named = table.layout.columns.degrees();
    let mut points = Vec::new();
    table.read(|rows| {
        points.extend(rows.numbers.iter().map(|&[x, y, ..]| [x, y]));
        Ok(())
    })?;
    // No projected survey lies within a few hundred units of its origin.
    let all = Bounds::around(points.iter().copied());
    if !crs::fits_degrees(&all) || points.is_empty() || frame.proj.is_none() && !named {
        return Ok(points.into_iter().map(|point| frame.to_metres(point)).collect());
    }
    let refuse = |message| Error::in_file(path, message);
    if frame.proj.is_none() {
        return Err(refuse("is in longitude and latitude, but the surveys have no CRS; give --crs".into()));
    }
    let projection = crs::into_frame(&Crs::wgs84(), points[0], frame, progress).map_err(refuse)?;
    let outside = |x, y| refuse(format!("({x}, {y}) lies outside {}; remove it", frame.label()));
    points.iter().map(|&[x, y]| projection.forward(x, y).ok_or_else(|| outside(x, y))).collect()
}

/// Whether a line is a header of soundings that are not x, y and depth in that order, in metres and positive down.
pub(crate) fn foreign_header(line: &[u8]) -> bool {
    // The noise of a port that has just been opened may hold an x, a y and a z too.
    if line.iter().any(|byte| byte.is_ascii_control() && *byte != b'\t') {
        return false;
    }
    let line = fields::comment(line).unwrap_or(line);
    let found = SEPARATORS.iter().find_map(|&separator| {
        let mut fields = Vec::new();
        fields::split(line, separator, &mut fields);
        let names = super::header::names(&fields, separator);
        Some(Columns::from_names(&names).0).filter(|columns| columns.has_all(Content::Soundings))
    });
    found.is_some_and(|columns| {
        let depth = Name::read(columns.name(Role::Z).unwrap_or_default());
        [Role::X, Role::Y, Role::Z].map(|role| columns.of(role)) != [0, 1, 2].map(Some)
            || columns.degrees()
            || depth.positive == Some(Positive::Up)
            || depth.unit.is_some_and(|unit| unit != Unit::Metre)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_keep_their_order() {
        for text in [
            "name,y,x,depth\nb,2000,9000,\na,1000,500,3\n",
            "9000 2000\n500 1000\n",
            "name,x,y\n\"north\nbuoy\",9000,2000\na,500,1000\nTotal,9500,3000\n",
            "9000,2000,1\n500,1000,2",
        ] {
            let read = points(text.as_bytes(), Path::new("at.csv"), &Frame::local(), &crate::Silent).unwrap();
            assert_eq!(read, [[9000.0, 2000.0], [500.0, 1000.0]]);
        }
        let first_damaged =
            points(&b"9o00,2000\n500,1000\n"[..], Path::new("at.csv"), &Frame::local(), &crate::Silent);
        assert!(first_damaged.unwrap_err().to_string().contains("line 1"));
    }

    #[test]
    fn a_stream_with_other_columns_is_told_by_its_header() {
        for line in ["y,x,depth", "# x y tide z", "x;y;elevation", "x y Depth (ft)", "lon,lat,depth"] {
            assert!(foreign_header(line.as_bytes()), "{line}");
        }
        for line in ["x,y,depth_m,u95_m,time", "# East (m) North (m) Z (m)", "Harbour, spring survey", ""] {
            assert!(!foreign_header(line.as_bytes()), "{line}");
        }
    }
}
