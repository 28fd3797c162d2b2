//! The device's end of the link: bytes in, bytes out.

use core::ops::Range;

use heapless::Vec;

use super::service::{SWATHS, Service};
use super::{Command, Frame, Kind, Receiver};

/// Holds either state, or the events of a full message of soundings. A swath's is the longest: 60 bytes for each strip,
/// 197 for each blob, and 300 more.
const LONGEST_ANSWER: usize = if SWATHS > 0 { 6144 } else { 4864 };

/// A monitor behind a byte stream, with room for `TILES` tiles of about 2 kB each.
///
/// It needs no clock and never speaks unasked, so firmware only passes bytes to [`Device::receive`] and sends what
/// that returns.
#[derive(Debug)]
pub struct Device<const TILES: usize> {
    receiver: Receiver,
    /// The session, and the number of the last frame that was acted on.
    place: Option<(u32, u16)>,
    message: Vec<u8, { Command::LONGEST_MESSAGE }>,
    overflowed: bool,
    answer: [u8; LONGEST_ANSWER],
    /// The part of `answer` in the last frame sent, and the length of the whole.
    sent: Range<usize>,
    length: usize,
    wire: [u8; Frame::LONGEST],
    service: Service<TILES>,
}

impl<const TILES: usize> Default for Device<TILES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const TILES: usize> Device<TILES> {
    /// As after a reset. It is `const`, so that a device can be a `static` and never lie on the stack.
    pub const fn new() -> Self {
        Self {
            receiver: Receiver::new(),
            place: None,
            message: Vec::new(),
            overflowed: false,
            answer: [0; LONGEST_ANSWER],
            sent: 0..0,
            length: 0,
            wire: [0; Frame::LONGEST],
            service: Service::new(),
        }
    }

    /// Takes any byte from the host, and gives the bytes to send back: mostly none.
    #[inline]
    pub fn receive(&mut self, byte: u8) -> &[u8] {
        if byte == 0 {
            return self.end_frame();
        }
        self.receiver.push(byte);
        &[]
    }

    fn end_frame(&mut self) -> &[u8] {
        let Frame { kind, session, sequence, payload } = match self.receiver.push(0) {
            None => return &[],
            Some(Err(_)) => return self.refuse(Kind::Garbled, 0, 0),
            Some(Ok(frame)) => frame,
        };
        let last = self.place.filter(|place| place.0 == session).map(|place| place.1);
        match (kind, last) {
            // Our own frames, on a line that echoes.
            (Kind::More | Kind::Done | Kind::Lost | Kind::Garbled, _) => return &[],
            // The answer was lost, or the question doubled.
            (_, Some(last)) if sequence == last => {}
            (_, Some(last)) if sequence != last.wrapping_add(1) => return &[],
            (Kind::Open, _) => {
                self.service.end();
                self.message.clear();
                (self.overflowed, self.sent, self.length) = (false, 0..0, 0);
            }
            (_, None) => return self.refuse(Kind::Lost, session, sequence),
            (Kind::Pull, _) => self.sent = self.sent.end..self.length.min(self.sent.end + Frame::PAYLOAD),
            (Kind::Part | Kind::Last, _) => {
                self.overflowed |= self.message.extend_from_slice(payload).is_err();
                self.length = 0;
                if kind == Kind::Last {
                    let message = (!self.overflowed).then_some(self.message.as_slice());
                    self.length = self.service.answer(message, &mut self.answer);
                    self.message.clear();
                    self.overflowed = false;
                }
                self.sent = 0..self.length.min(Frame::PAYLOAD);
            }
        }
        self.place = Some((session, sequence));
        let kind = if self.sent.end < self.length { Kind::More } else { Kind::Done };
        let payload = &self.answer[self.sent.clone()];
        Frame { kind, session, sequence, payload }.encode(&mut self.wire).unwrap_or_default()
    }

    fn refuse(&mut self, kind: Kind, session: u32, sequence: u16) -> &[u8] {
        Frame { kind, session, sequence, payload: &[] }.encode(&mut self.wire).unwrap_or_default()
    }
}
