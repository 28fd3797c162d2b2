//! Makes a reset of the device harmless.
//!
//! The device is deterministic, so the messages that changed it can be sent again to bring it back to just where it
//! was. Their answers have been heard already and are dropped: no alarm is lost, and none is doubled.

use super::Link;
use crate::{Error, Result};

/// A device that is reset so often within one message will never finish it.
const MOST_RESETS: u32 = 50;
/// So many messages or bytes take a few seconds to send again.
const LONG: (usize, usize) = (200, 32_000);
/// A swath may send so many times as much. It changes every tile, so a checkpoint costs half of the above.
const SWATH: usize = 3;

pub(super) struct Journal<'a> {
    pub(super) link: Link<'a>,
    messages: Vec<Vec<u8>>,
    /// How many of them are the checkpoint.
    checkpoint: usize,
    pub(super) resets: u64,
}

impl<'a> Journal<'a> {
    pub(super) fn open(mut link: Link<'a>) -> Result<Self> {
        link.open()?;
        Ok(Self { link, messages: Vec::new(), checkpoint: 0, resets: 0 })
    }

    /// For a message that leaves the device as it is.
    pub(super) fn ask(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        let mut restored = true;
        for _ in 0..MOST_RESETS {
            if restored && let Some(answer) = self.link.exchange(message)? {
                return Ok(answer);
            }
            self.resets += 1;
            restored = self.restore()?;
        }
        Err(Error::failed("the device keeps resetting; check its power supply, or watch without --device"))
    }

    /// For a message that changes it.
    pub(super) fn tell(&mut self, message: Vec<u8>) -> Result<Vec<u8>> {
        let answer = self.ask(&message)?;
        if self.link.is_remote() {
            self.messages.push(message);
        }
        Ok(answer)
    }

    fn restore(&mut self) -> Result<bool> {
        self.link.open()?;
        for message in &self.messages {
            if self.link.exchange(message)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn is_long(&self, has_swaths: bool) -> bool {
        let (since, times) = (&self.messages[self.checkpoint..], if has_swaths { SWATH } else { 1 });
        since.len() >= times * LONG.0 || since.iter().map(Vec::len).sum::<usize>() >= times * LONG.1
    }

    /// Replaces the journal with fewer messages that lead to the same state.
    pub(super) fn set_checkpoint(&mut self, messages: Vec<Vec<u8>>) {
        self.checkpoint = messages.len();
        self.messages = messages;
    }
}
