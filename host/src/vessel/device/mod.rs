//! The host's end of the link: `wire` moves bytes, `link` gets messages across, `journal` outlasts a reset of the
//! device, and `session` pages tiles under the soundings.

mod journal;
mod link;
mod session;
mod wire;

use serde::Serialize;
use shoalwatch_core::link::Report;

pub(super) use link::{Link, Outage};
pub(super) use session::Session;
pub(super) use wire::Wire;

use crate::{Error, Result};

/// Commands as a message, or values as the bytes of a `List`.
pub(super) fn encode<T: Serialize>(values: impl IntoIterator<Item = T>) -> Result<Vec<u8>> {
    values
        .into_iter()
        .try_fold(Vec::new(), |bytes, value| postcard::to_extend(&value, bytes).map_err(Error::failed))
}

/// The reports of an answer, and the state that may follow them.
fn decode(mut answer: &[u8]) -> Result<(Vec<Report>, &[u8])> {
    let mut reports = Vec::new();
    while !answer.is_empty() {
        let (report, rest) =
            postcard::take_from_bytes(answer).map_err(|_| misunderstood("its answer cannot be read"))?;
        match report {
            Report::State => return Ok((reports, rest)),
            Report::Fault(fault) => return Err(misunderstood(fault)),
            report => reports.push(report),
        }
        answer = rest;
    }
    Ok((reports, answer))
}

fn misunderstood(why: impl std::fmt::Display) -> Error {
    Error::failed(format!("the device failed: {why}; flash it with the firmware of this shoalwatch"))
}
