//! What a watch tells its caller while it runs.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Why there is an alarm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// Shallower than the prediction allows.
    Unexpected,
    /// Shallower than the last survey, as predicted.
    Shoaling,
    /// Shallower than the limit.
    Limit,
    /// The whole survey is off by more than the water level's uncertainty; or a swath's edges are, by roll or refraction.
    Offset,
    /// The watch is blind.
    NoData,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unexpected => "unexpected",
            Self::Shoaling => "shoaling",
            Self::Limit => "limit",
            Self::Offset => "offset",
            Self::NoData => "no-data",
        })
    }
}

/// One alarm. A shoal's time, position and depth are those of its least depth. It displays as a line of JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alarm {
    /// Why.
    pub kind: Kind,
    /// ISO 8601, in UTC.
    pub time: String,
    /// On WGS 84; `None` if the baseline has no CRS, or there has been no fix.
    pub lat: Option<f64>,
    /// Like `lat`.
    pub lon: Option<f64>,
    /// In the baseline's CRS and its unit.
    pub x: Option<f64>,
    /// Like `x`.
    pub y: Option<f64>,
    /// Below chart datum.
    pub depth_m: Option<f64>,
    /// The predicted depth there.
    pub expected_m: Option<f64>,
    /// How far a sounding may lie from that, at 95 %.
    pub u95: Option<f64>,
    /// The largest rise over the prediction, the last survey or the limit; for an offset, the offset.
    pub rise_m: Option<f64>,
    /// The greatest width of what was sounded of the shoal.
    pub extent_m: Option<f64>,
    /// The vessel was still over the shoal, which may be larger and shallower.
    pub ongoing: bool,
    /// The same in words.
    pub message: String,
}

impl Alarm {
    /// How far the whole survey may be off, if this says that it is off by more. An error of a swath's edges has none.
    pub(super) fn allowed_offset(&self) -> Option<f64> {
        self.u95.filter(|_| self.kind == Kind::Offset)
    }
}

impl fmt::Display for Alarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

/// How the watch stands. It displays as one short line.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The last depth, below chart datum.
    pub depth_m: Option<f64>,
    /// The prediction there.
    pub expected_m: Option<f64>,
    /// How much too shallow the whole survey reads, once that is known.
    pub offset_m: Option<f64>,
    /// Soundings tested against the baseline so far.
    pub checked: u64,
    /// Alarms so far.
    pub alarms: usize,
    /// Whether the vessel is over a shoal that is unexpected or beyond the limit.
    pub over_shoal: bool,
    /// Why nothing is being checked, if so.
    pub blind: Option<&'static str>,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.blind, self.over_shoal) {
            (Some(cause), _) => write!(f, "BLIND: {cause}")?,
            (None, true) => f.write_str("SHOAL")?,
            (None, false) => f.write_str("watching")?,
        }
        for (name, value) in
            [("depth", self.depth_m), ("expected", self.expected_m), ("offset", self.offset_m)]
        {
            if let Some(value) = value {
                write!(f, " | {name} {value:.2} m")?;
            }
        }
        write!(f, " | checked {} | alarms {}", self.checked, self.alarms)
    }
}

/// Hears the alarms as they are raised. Any `FnMut(&Alarm)` is one.
pub trait Listener {
    /// Each alarm, once.
    fn alarm(&mut self, alarm: &Alarm);
    /// A few times a second.
    fn status(&mut self, _status: &Status) {}
}

impl<F: FnMut(&Alarm)> Listener for F {
    fn alarm(&mut self, alarm: &Alarm) {
        self(alarm);
    }
}

/// Why the watch is blind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Missing {
    Bottom,
    Fix,
    Baseline,
    Link,
    Input,
    WaterLevel,
    Neighbours,
    Reference,
    Movement,
    Limit,
}

impl Missing {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Bottom => "no bottom",
            Self::Fix => "no fix",
            Self::Baseline => "no baseline here",
            Self::Link => "no link to the device",
            Self::Input => "no soundings are coming in",
            Self::WaterLevel => "no water level for this time",
            Self::Reference => "it is not known what the depths count from",
            Self::Movement => "the depth stays the same where the bed does not; the sounder may be frozen",
            Self::Limit => "no limit holds here",
            Self::Neighbours => "the soundings lie too far apart to show a shoal",
        }
    }
}
