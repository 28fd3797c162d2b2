//! From a live source to pings: read, decode, log, hand on.

mod replay;

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use super::address::Address;
use super::input::{Chunk, Decoder, Item};
use super::output::SurveyLog;
use super::swath::Swath;
use crate::format::log::Tally;
use crate::{Error, Progress, Result};
use replay::Replay;

/// How soon a stop is noticed.
const TICK: Duration = Duration::from_millis(200);
/// A live source that gives no sounding for so long is reported.
const SILENCE: Duration = Duration::from_secs(5);

pub(super) struct Intake<'a> {
    pub(super) address: &'a Address,
    /// How many times its own speed a recording is played at.
    pub(super) replay: Option<f64>,
    pub(super) chunks: Receiver<Chunk>,
    pub(super) decoder: Decoder,
    pub(super) log: Option<&'a mut SurveyLog>,
    pub(super) progress: &'a dyn Progress,
}

impl Intake<'_> {
    /// Until the source ends or `stopped` says so. Each ping is logged before it is handed on.
    pub(super) fn run(mut self, items: &SyncSender<Vec<Item>>, stopped: impl Fn() -> bool) -> Result<Tally> {
        let live = self.address.recording().is_none();
        if live && self.replay.is_some() {
            return Err(Error::input(format!(
                "--replay plays a recorded file, and {} is live; leave it out, or give the input.log that --out saves",
                self.address
            )));
        }
        let mut replay = self.replay.map(Replay::new);
        let (mut heard, mut notes) = (Instant::now(), 0);
        loop {
            let before = self.decoder.tally.soundings;
            let chunk = (!stopped()).then(|| {
                let read = || self.chunks.recv_timeout(TICK);
                replay.as_mut().map_or_else(read, |replay| replay.piece(read))
            });
            let ended = match chunk {
                Some(Ok(Chunk::Bytes(bytes, arrival))) => {
                    self.log.iter_mut().for_each(|log| log.raw(&bytes));
                    self.decoder.bytes(&bytes, arrival)?;
                    false
                }
                Some(Ok(Chunk::Packet(bytes, sender, arrival))) => {
                    let bytes = self.decoder.packet(bytes, sender, arrival)?;
                    self.log.iter_mut().for_each(|log| log.raw(&bytes));
                    false
                }
                Some(Ok(Chunk::Break)) => {
                    self.decoder.break_off()?;
                    false
                }
                Some(Ok(Chunk::Failed(cause))) => {
                    return Err(Error::failed(format!("{}: {cause}", self.address)));
                }
                Some(Err(RecvTimeoutError::Timeout)) => false,
                Some(Err(RecvTimeoutError::Disconnected)) => {
                    self.decoder.end()?;
                    // A server that hangs up leaves the watch blind.
                    if self.address.is_server() {
                        self.decoder.silence()?;
                    }
                    true
                }
                None => true,
            };
            if ended {
                self.end(live)?;
            } else if self.decoder.tally.soundings > before {
                heard = Instant::now();
            } else if live && heard.elapsed() > SILENCE {
                self.decoder.silence()?;
                heard = Instant::now();
            }
            // A swath's rows come in bursts; a single beam's must not wait for that.
            if live && self.decoder.tally.soundings < before + Swath::FEWEST as u64 {
                self.decoder.hurry();
            }
            self.decoder.tally.notes[notes..].iter().for_each(|note| self.progress.note(note));
            notes = self.decoder.tally.notes.len();
            let batch = std::mem::take(&mut self.decoder.items);
            if let Some(log) = &mut self.log {
                log.record(&batch, ended || heard.elapsed() > SILENCE / 2, self.progress);
            }
            let send = |batch: Vec<Item>| batch.is_empty() || items.send(batch).is_ok();
            let taken = match &mut replay {
                Some(replay) => replay.play(batch, send, &stopped),
                None => send(batch),
            };
            if !taken || ended {
                if !stopped() && replay.is_some_and(|replay| replay.stood_still()) {
                    self.progress.note(
                        "the rows have no times of day, so --replay could not pace them; add a column such as \
                         2020-02-18T10:20:05.2",
                    );
                }
                return Ok(self.decoder.tally);
            }
        }
    }

    fn end(&mut self, live: bool) -> Result<()> {
        if self.decoder.tally.of_sonar {
            self.decoder.end()?;
        }
        self.decoder.flush()?;
        let tally = &self.decoder.tally;
        if !tally.understood && (!live || !tally.skipped.is_empty()) {
            return Err(Error::input(format!(
                "{}: holds no position or depth; give NMEA 0183 (GGA, RMC, GLL or GNS, with DPT or DBT), NMEA 2000, \
                 Signal K, .kmall, .all, GSF or lines of x y depth, and for a serial port its baud rate, as in /dev/ttyUSB0@38400",
                self.address
            )));
        }
        if tally.soundings == 0 {
            self.decoder.silence()?;
        }
        Ok(())
    }
}
