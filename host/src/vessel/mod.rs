//! The watch on board: live soundings against an analysis, one survey, or a limit.
//!
//! ```no_run
//! use shoalwatch::vessel::{self, Alarm, Options};
//!
//! let mut options = Options::default();
//! options.water_level = Some("1.2".parse()?);
//! let mut print = |alarm: &Alarm| println!("{alarm}");
//! let summary = vessel::watch("result".as_ref(), &"survey.nmea".parse()?, &options, &mut print, &shoalwatch::Silent)?;
//! println!("{summary}");
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod address;
mod alarm;
mod chart;
mod codec;
mod deformation;
mod device;
mod helm;
mod input;
mod intake;
mod job;
mod locating;
mod lookout;
mod options;
mod output;
mod summary;
mod swath;
mod thinning;

use crate::format::log::{DAY, now};

pub use address::Address;
pub use alarm::{Alarm, Kind, Listener, Status};
pub use job::{watch, watch_against};
pub use options::Options;
pub use summary::Summary;

pub use crate::format::log::WaterLevel;

// `input` turns bytes into pings and logs them, on a thread of its own so that a dead link stops no logging.
// `device` speaks to the core, in this process or behind a port. `output` tells and saves what comes back.

/// A sounding in working metres, reduced to chart datum.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Ping {
    /// Milliseconds since 1970.
    time: i64,
    position: [f64; 2],
    depth: f64,
}

fn date_of(time: i64) -> crate::Date {
    crate::Date::from_seconds(time.div_euclid(1000))
}

/// ISO 8601, to the millisecond.
fn timestamp(time: i64) -> String {
    format!("{}.{:03}Z", date_of(time).civil(), time.rem_euclid(1000))
}
