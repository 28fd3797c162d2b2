//! From the bytes of a live source to pings.

mod decoder;
mod frozen;
mod navigator;
pub(super) mod nmea;
mod sounder;
pub(super) mod source;
mod spacing;
mod tide;
mod track;
mod transducer;
pub(super) mod xyz;

use std::collections::BTreeMap;

pub(super) use decoder::{Decoder, SEEING_AFTER};
pub(super) use source::Chunk;
pub(super) use tide::Tide;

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

/// What became of the lines.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) used: u64,
    pub(super) soundings: u64,
    pub(super) skipped: BTreeMap<&'static str, u64>,
    /// Whether any line was a row, or a sentence about position or depth.
    pub(super) understood: bool,
    pub(super) notes: Vec<&'static str>,
}

impl Tally {
    fn skip(&mut self, reason: &'static str) {
        self.skip_many(reason, 1);
    }

    fn skip_many(&mut self, reason: &'static str, count: u64) {
        *self.skipped.entry(reason).or_default() += count;
    }

    fn note(&mut self, note: Option<&'static str>) {
        if let Some(note) = note.filter(|note| !self.notes.contains(note)) {
            self.notes.push(note);
        }
    }
}
