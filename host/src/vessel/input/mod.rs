//! From the bytes of a live source to pings.

mod decoder;
pub(super) mod source;
mod spacing;
pub(super) mod xyz;

pub(super) use decoder::{Decoder, SEEING_AFTER};
pub(super) use source::Chunk;

use super::Ping;
use super::alarm::Missing;
use super::swath::Swath;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Item {
    Ping(Ping),
    Swath(Swath),
    /// Since when and, if known, where.
    Blind(Missing, i64, Option<[f64; 2]>),
    /// The sounder has given one depth from the first place, up to this time and place. Only the baseline can tell if it is frozen.
    Repeated([f64; 2], i64, [f64; 2]),
}
