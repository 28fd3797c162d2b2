//! What a watch can be told.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Address;
use crate::format::log::WaterLevel;
use crate::{Date, Design, Error, Result};

/// How to watch. Lengths are metres.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The serial port or TCP server with the core behind it. By default it runs in this process.
    pub device: Option<Address>,
    /// The survey's date. By default the stream's, else today.
    pub date: Option<Date>,
    /// The depth of the transducer, or of the keel for depths below the keel.
    pub draught: Option<f64>,
    /// How far the antenna is forward and to starboard of the transducer.
    pub antenna: Option<[f64; 2]>,
    /// How many seconds after its ping a depth arrives, beyond the delay of the fixes.
    pub latency: Option<f64>,
    /// Without one, the water is taken to stand at chart datum.
    pub water_level: Option<WaterLevel>,
    /// The time zone of a file of water levels that does not give its own: `Europe/Amsterdam`, or `+01:00`.
    pub tide_zone: Option<String>,
    /// Any shallower depth raises an alarm.
    pub limit: Option<f64>,
    /// Zones, each with a limit of its own. `limit` then holds outside them.
    pub design: Option<Design>,
    /// A smaller rise raises nothing.
    pub threshold: f64,
    /// The folder for the survey, its alarms, and the analysis of its nodes and lines.
    pub out: Option<PathBuf>,
    /// Where to send alarms as NMEA ALR sentences.
    pub alr: Option<Address>,
    /// A file to keep the alarms in, as GPX waypoints.
    pub gpx: Option<PathBuf>,
    /// A file to keep them in as GeoJSON.
    pub geojson: Option<PathBuf>,
    /// `[HOST:]PORT` to serve the helm's page on. The host is 127.0.0.1 unless it is given.
    pub display: Option<String>,
    /// Plays a recording at so many times its own speed, not as fast as it can be read.
    pub replay: Option<f64>,
    /// Whether to connect again when a TCP server hangs up, instead of ending the survey, and to wait for one that is
    /// not up yet.
    pub reconnect: bool,
    /// Set it, from any thread, to end the survey.
    pub stop: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            device: None,
            date: None,
            draught: None,
            antenna: None,
            latency: None,
            water_level: None,
            tide_zone: None,
            limit: None,
            design: None,
            threshold: 0.3,
            out: None,
            alr: None,
            gpx: None,
            geojson: None,
            display: None,
            replay: None,
            reconnect: false,
            stop: Arc::default(),
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        let level = match self.water_level {
            Some(WaterLevel::Constant(level)) => Some(level),
            _ => None,
        };
        for (flag, value, least, most) in [
            ("--draught", self.draught, 0.0, 50.0),
            ("--water-level", level, -5000.0, 5000.0),
            ("--limit", self.limit, -5000.0, 12_000.0),
            ("--threshold", Some(self.threshold), 0.0, 1000.0),
        ] {
            if let Some(value) = value.filter(|value| !(least..=most).contains(value)) {
                return Err(Error::input(format!(
                    "{flag} {value} is out of range; give {least} to {most} metres"
                )));
            }
        }
        if let Some(metres) =
            self.antenna.into_iter().flatten().find(|metres| !(-400.0..=400.0).contains(metres))
        {
            return Err(Error::input(format!("--antenna {metres} is out of range; give -400 to 400 metres")));
        }
        if let Some(seconds) = self.latency.filter(|seconds| !(-5.0..=5.0).contains(seconds)) {
            return Err(Error::input(format!("--latency {seconds} is out of range; give -5 to 5 seconds")));
        }
        if let Some(speed) = self.replay.filter(|speed| !(0.1..=1000.0).contains(speed)) {
            return Err(Error::input(format!("--replay {speed} is out of range; give 0.1 to 1000 times")));
        }
        self.design.iter().try_for_each(Design::check)
    }
}
