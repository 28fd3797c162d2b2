//! The frame of a job that has no survey to take one from.

use std::path::Path;

use super::framing::Framing;
use super::settings::given_crs;
use super::{Design, crs, vector};
use crate::survey::{Bounds, Crs, Frame};
use crate::{Error, Progress, Result};

/// The first position of a stream.
#[derive(Debug, Clone, Copy)]
pub(crate) enum First {
    /// Longitude and latitude on WGS 84.
    Fix([f64; 2]),
    /// In the stream's own CRS.
    Row([f64; 2]),
}

/// The projected CRS that the user has named, if any.
pub(crate) struct Unsurveyed(Option<Crs>);

impl Unsurveyed {
    /// `given` comes before the design's own.
    pub(crate) fn new(given: Option<&str>, design: Option<&Design>) -> Result<Self> {
        let of_design =
            design.map(|it| vector::stated_crs(&it.file, it.width.is_some())).transpose()?.flatten();
        let given =
            given.map(|text| given_crs(text, Path::new("")).map(|given| given.horizontal)).transpose();
        match given.map_err(|message| Error::input(format!("--crs: {message}")))? {
            Some(crs) if crs.is_geographic() => Err(Error::input(format!(
                "--crs {} is in degrees; give a projected CRS, or leave it out for NMEA",
                crs.label()
            ))),
            given => Ok(Self(given.or(of_design.filter(|crs| !crs.is_geographic())))),
        }
    }

    /// With the first position in working metres. A fix with no CRS named gets its UTM zone, and a row plain metres.
    pub(crate) fn frame(self, first: First, progress: &dyn Progress) -> Result<(Frame, [f64; 2])> {
        let (crs, place) = match first {
            First::Row(place) => (self.0.unwrap_or(Crs::LOCAL), Some(place)),
            First::Fix(fix) => {
                let crs = self.0.filter(|crs| crs.proj.is_some()).unwrap_or_else(|| Crs::utm(fix));
                let frame = Frame::of(&crs);
                let place =
                    frame.projection_from(&Crs::wgs84(), fix).and_then(|it| it.forward(fix[0], fix[1]));
                (crs, place.map(|place| frame.to_crs(place)))
            }
        };
        let unfit = || {
            Error::input(format!("{} does not suit the vessel's position; give another --crs", crs.label()))
        };
        let (place, mut notes) = (place.ok_or_else(unfit)?, Vec::new());
        let bounds = Bounds::around([place]);
        let frame = Framing::choose(&[(crs.clone(), bounds)], &mut notes).frame;
        if frame.epsg != crs.epsg {
            return Err(unfit());
        }
        notes.push(match frame.proj {
            Some(_) => format!("x and y are in {} (--crs)", frame.label()),
            None if crs::fits_degrees(&bounds) => {
                "warning: x and y are taken for metres; longitude and latitude must be projected first".into()
            }
            None => "x and y are taken for metres (--crs)".into(),
        });
        notes.iter().for_each(|note| progress.note(note));
        let place = frame.to_metres(place);
        Ok((frame, place))
    }
}
