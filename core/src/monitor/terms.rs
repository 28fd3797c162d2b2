//! What the monitor is given, and what it tells.

use serde::{Deserialize, Serialize};

use super::{Extent, Lattice};

/// What a watch looks out for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    /// The baseline's nodes.
    pub lattice: Lattice,
    /// A smaller rise raises nothing.
    pub threshold: f32,
    /// Any shallower depth raises an alarm, with or without a baseline.
    pub limit: Option<f32>,
    /// How far the whole survey may be off before that is reported.
    pub allowed_offset: f32,
}

/// One depth, reduced to chart datum.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sounding {
    /// Soundings without a clock all carry the same time.
    pub time: i64,
    /// `[east, south]`.
    pub position: [i32; 2],
    /// The depth.
    pub depth: f32,
}

/// One ping of a multibeam, without its beams.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Ping {
    /// As that of a [`Sounding`].
    pub time: i64,
    /// The position below the sonar.
    pub nadir: [i32; 2],
    /// A unit vector, `[east, south]`.
    pub starboard: [f32; 2],
    /// Of the sonar over the bed. It gives each beam its angle.
    pub height: f32,
}

/// An error that grows towards the edges of a swath.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SwathError {
    /// Its size is in radians, and positive if starboard reads too shallow.
    Roll,
    /// Its size is how much too shallow a beam at 45° reads against the nadir, over the sonar's height.
    Refraction,
}

/// The size of each [`SwathError`], once it is known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SwathErrors {
    /// See [`SwathError::Roll`].
    pub roll: Option<f32>,
    /// See [`SwathError::Refraction`].
    pub refraction: Option<f32>,
}

/// Why a stretch of the bed is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Concern {
    /// Shallower than the prediction allows.
    Unexpected,
    /// Shallower than the last survey, as predicted.
    Shoaling,
    /// Shallower than the limit.
    Limit,
}

/// Neighbouring soundings that are all too shallow.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shoal {
    /// What they are shallower than.
    pub concern: Concern,
    /// The least depth that a neighbour bears out.
    pub least: Sounding,
    /// The prediction there, and the standard deviation of a sounding about it.
    pub expected: Option<[f32; 2]>,
    /// The largest rise over the prediction, the last survey or the limit.
    pub rise: f32,
    /// Where they lie.
    pub extent: Extent,
    /// The vessel is still over it; it will be reported again when it has been left.
    pub ongoing: bool,
    /// It has been reported before, as ongoing.
    pub known: bool,
}

/// What the monitor has to tell.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// The bed is too shallow.
    Shoal(Shoal),
    /// The whole survey is off. Said again as that grows.
    Offset {
        /// Where that became clear.
        at: Sounding,
        /// How much too shallow the survey reads.
        rise: f32,
    },
    /// The vessel has left the baseline. Said once for each stretch.
    NoBaseline {
        /// The first sounding that could not be checked.
        at: Sounding,
    },
    /// The edges of a swath are off by more than the whole survey may be. Said again when that has doubled, and only
    /// to a host that sends a [`Ping`].
    Swath {
        /// Where that became clear.
        at: Sounding,
        /// Which error it is.
        error: SwathError,
        /// In that error's unit.
        size: f32,
        /// How much too shallow it makes the outermost beams to starboard.
        rise: f32,
    },
}

/// How the watch stands.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// Soundings tested against the baseline.
    pub checked: u64,
    /// Soundings where there is no baseline.
    pub uncovered: u64,
    /// How much too shallow the survey now reads, once that is known.
    pub offset: Option<f32>,
    /// The prediction at the last sounding.
    pub expected: Option<f32>,
    /// Whether the vessel is over a shoal that is unexpected or beyond the limit.
    pub over_shoal: bool,
}
