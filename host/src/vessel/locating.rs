//! Where the vessel is, for a watch that has no baseline to say so.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use super::alarm::Missing;
use super::input::{Chunk, Sniffer, xyz};
use super::output::Alarms;
use super::{Options, now};
use crate::format::First;
use crate::format::log::{LONGEST_LINE, Log, Settings, Tally};
use crate::{Error, Result};

/// How often the status is shown.
const TICK: Duration = Duration::from_millis(250);
/// A receiver that has a fix gives it sooner.
const PATIENCE: Duration = Duration::from_secs(5);
/// What comes before the first position holds no sounding, so only so many chunks of it are kept.
const KEPT: usize = 1024;

/// Waits for the first position, and gives the chunks that it took for that. `None` if the stream ends without one.
pub(super) fn locate(
    chunks: &Receiver<Chunk>,
    options: &Options,
    alarms: &mut Alarms,
) -> (Option<First>, VecDeque<Chunk>) {
    let (mut taken, mut text, start) = (VecDeque::new(), Vec::new(), Instant::now());
    let (mut log, mut sniffer) = (Log::new(&Settings::default()), Sniffer::default());
    let of_sonar = |sniffer: &mut Sniffer| Some(First::Fix(sniffer.sonar.as_mut()?.fans().first()?.place));
    let mut position = |line: &[u8]| {
        let is_log = log.line(line, start, &mut Tally::default());
        let row = || xyz::parse(line.trim_ascii()).filter(|_| !is_log).map(|row| First::Row(row.position));
        log.position().map(First::Fix).or_else(row)
    };
    while !options.stop.load(std::sync::atomic::Ordering::Relaxed) {
        match chunks.recv_timeout(TICK) {
            Ok(chunk) => {
                match &chunk {
                    Chunk::Bytes(bytes, _) if !sniffer.bytes(bytes) => text.extend(bytes),
                    Chunk::Packet(bytes, sender, _) if sniffer.packet(bytes, *sender).is_none() => {
                        text.extend(bytes.iter().chain(b"\n"));
                    }
                    _ => text.clear(),
                }
                taken.push_back(chunk);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                sniffer.end();
                return (of_sonar(&mut sniffer).or_else(|| position(&text)), taken);
            }
        }
        if let Some(first) = of_sonar(&mut sniffer) {
            return (Some(first), taken);
        }
        let whole = memchr::memrchr2(b'\n', b'\r', &text).unwrap_or(0);
        if let Some(first) = text[..whole].split(|byte| b"\n\r".contains(byte)).find_map(&mut position) {
            return (Some(first), taken);
        }
        text.drain(..whole.max(text.len().saturating_sub(LONGEST_LINE)));
        taken.drain(..taken.len().saturating_sub(KEPT));
        if start.elapsed() > PATIENCE && alarms.status.blind.is_none() {
            alarms.blind(Missing::Fix, now(), None);
        }
        alarms.refresh();
    }
    (None, taken)
}

/// The stream with what was `taken` before it again.
pub(super) fn put_back(taken: VecDeque<Chunk>, chunks: Receiver<Chunk>) -> Result<Receiver<Chunk>> {
    if taken.is_empty() {
        return Ok(chunks);
    }
    let (sender, whole) = sync_channel(1);
    let forward = move || taken.into_iter().chain(chunks).try_for_each(|chunk| sender.send(chunk)).ok();
    std::thread::Builder::new().spawn(forward).map_err(Error::failed)?;
    Ok(whole)
}
