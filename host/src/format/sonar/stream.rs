//! Cuts a stream of bytes into records, and finds the next one after damage.

use super::harvest::{CUT_SHORT, DAMAGED};

/// A damaged length must not stall a live stream: beyond so many bytes, about two pings, a whole record is looked
/// for within the one that is awaited.
const PATIENCE: usize = 1 << 17;

/// What some bytes begin with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// A record of this length.
    Whole(usize),
    /// A record whose length holds, but not its content.
    Damaged(usize),
    /// The header of a record whose end is still to come.
    Begun,
    /// Too few bytes to tell.
    Unclear,
    Nothing,
}

/// What is known of the bytes around.
#[derive(Debug, Clone, Copy)]
pub(super) struct Around {
    /// A record has just ended here.
    pub(super) in_step: bool,
    /// No more bytes will follow.
    pub(super) ended: bool,
}

pub(super) type Framing = fn(&[u8], Around) -> Start;

#[derive(Default)]
pub(super) struct Stream {
    held: Vec<u8>,
    /// Bytes are being passed over, and have been counted.
    lost: bool,
    in_step: bool,
    /// How far into the awaited record no other begins.
    searched: usize,
}

impl Stream {
    /// Hands on each record that these bytes complete, or the reason why a stretch is none.
    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        ended: bool,
        framing: Framing,
        mut take: impl FnMut(Result<&[u8], &'static str>),
    ) {
        let mut held = std::mem::take(&mut self.held);
        held.extend_from_slice(bytes);
        let mut at = 0;
        while at < held.len() {
            let rest = &held[at..];
            let start = framing(rest, Around { in_step: self.in_step, ended });
            let (length, outcome) = match start {
                Start::Whole(length) => (length, Ok(&rest[..length])),
                Start::Damaged(length) => (length, Err(DAMAGED)),
                Start::Nothing => (1, Err(DAMAGED)),
                Start::Begun | Start::Unclear if ended => (1, Err(CUT_SHORT)),
                Start::Begun | Start::Unclear => match self.next_within(rest, framing) {
                    Some(next) => (next, Err(DAMAGED)),
                    None => break,
                },
            };
            self.in_step = matches!(start, Start::Whole(_) | Start::Damaged(_));
            if self.in_step || !self.lost {
                take(outcome);
            }
            (self.lost, self.searched) = (!self.in_step, 0);
            at += length;
        }
        held.drain(..at);
        *self = if ended { Self::default() } else { Self { held, ..*self } };
    }

    fn next_within(&mut self, awaited: &[u8], framing: Framing) -> Option<usize> {
        while awaited.len() > PATIENCE {
            match framing(&awaited[self.searched + 1..], Around { in_step: false, ended: false }) {
                Start::Whole(_) => return Some(self.searched + 1),
                Start::Begun if awaited.len() - self.searched <= PATIENCE => break,
                Start::Unclear => break,
                _ => self.searched += 1,
            }
        }
        None
    }
}
