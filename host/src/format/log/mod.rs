//! A vessel's log, recorded or live: NMEA 0183, NMEA 2000 from a gateway, or Signal K.
//!
//! ```text
//! recognise(head)                       the Kind of a file, if it is a log
//! Log::new(&settings)
//! log.line(line, arrival, &mut tally)   each line; false if it is no log's, which the caller then counts
//! log.take(&mut tally)                  the Soundings so far, and word of what was missing
//! log.pause(&mut tally)                 at the end, before the last take
//! ```
//!
//! A [`Sounding`] has the tide in it, which [`Tide`] gives for its time. The [`Tally`] has the notes for the user, and
//! the counts of what was skipped.
//!
//! The three parsers make the same `message`s, for one `navigator`. That picks a receiver; `sounder` picks a sounder,
//! `track` places its depths between the fixes, `transducer` takes the antenna off, and `clock` dates them. The parsers
//! are written by hand: the crates for NMEA 2000 need a newer Rust, and hold hundreds of messages for these five.

mod clock;
mod frozen;
mod heard;
mod message;
mod navigator;
mod nmea;
mod nmea2000;
mod reader;
mod signalk;
mod sounder;
mod tide;
mod track;
mod transducer;

pub(crate) use clock::now;
pub(crate) use frozen::Run;
pub(crate) use heard::{Heard, Lack, Reference, Settings, Sounding, Tally};
pub(crate) use message::DAY;
pub(crate) use nmea::checksum;
pub(crate) use reader::{Kind, LONGEST_LINE, Log, recognise};
pub(crate) use signalk::{SUBSCRIPTION, is_hello};
pub(crate) use tide::Tide;

pub use super::input::WaterLevel;
