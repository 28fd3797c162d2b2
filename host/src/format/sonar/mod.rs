//! Multibeam records, from files and live streams alike: Kongsberg `.kmall` and `.all`, and GSF.
//!
//! Written by hand, as no crate reads them, and from the standard library alone.
//!
//! | Step | Call |
//! |---|---|
//! | Tell the format | [`Sonar::recognise`] on the first bytes, or on one UDP packet. It uses none of them up. |
//! | A file or TCP stream | [`Sonar::bytes`] with each piece, cut anywhere |
//! | UDP | [`Sonar::packet`] with each packet. What it returns, written one after another, is a file. |
//! | Nothing comes for a while | [`Sonar::pause`] places the pings that wait for their next fix |
//! | The end, or a broken connection | [`Sonar::end`] also gives up what is unfinished. More may follow. |
//! | After any of these | [`Sonar::fans`] takes the finished [`Fan`]s. They come as written, not always in order of time. |
//! | What went wrong | [`Sonar::skipped`] counts by reason; [`Sonar::lack`] tells of pings without position or bottom |
//!
//! Depths are metres below the water line, with the tide still in them. Memory is bounded whatever the bytes are.

mod all;
#[cfg(any(test, fuzzing))]
mod exercise;
mod fan;
mod fields;
mod fixes;
mod gsf;
mod gsf_ping;
mod harvest;
mod kmall;
mod parts;
mod reader;
mod recent;
mod stream;
#[cfg(test)]
mod tests;

#[cfg(any(test, fuzzing))]
pub(super) use exercise::exercise;
pub(crate) use fan::Fan;
pub(super) use gsf::NEAR_ZERO;
pub(super) use gsf_ping::COMPRESSED;
pub(crate) use harvest::Lack;
pub(super) use harvest::{NO_BOTTOM, NO_POSITION};
pub(crate) use reader::Sonar;
