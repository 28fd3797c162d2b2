//! One ping of a multibeam.

use super::Ping;

/// The soundings of one ping, in working metres.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Swath {
    /// In the sonar's order, from either side. Never empty.
    pub(super) beams: Vec<Ping>,
    /// The place below the sonar.
    pub(super) nadir: [f64; 2],
    /// A unit vector.
    pub(super) starboard: [f64; 2],
    /// The water level that was taken off the depths, or 0 if that is not known. It only serves the beams' angles.
    pub(super) level: f64,
}
