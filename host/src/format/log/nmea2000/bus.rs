//! From a gateway's lines to messages: joins the frames of fast packets.

use super::super::message::{Message, Parsed, Skip};
use super::gateway::{self, Frame, LONGEST};
use super::order::Order;
use super::pgn::{self, DEPTH, FIX, HEADING, POSITION, TIME};

#[derive(Debug, Default)]
pub(crate) struct Bus {
    order: Order,
    /// At most one for each source.
    packets: Vec<Packet>,
}

/// A fast packet so far.
#[derive(Debug)]
struct Packet {
    /// With the stamp of its first frame.
    frame: Frame,
    length: usize,
    /// The first byte of the frame that must follow: its sequence and its number.
    next: u8,
}

pub(crate) fn is_frame(line: &[u8]) -> bool {
    gateway::parse(line).is_some()
}

impl Bus {
    /// False if the line is of no gateway.
    pub(crate) fn line(&mut self, line: &[u8], said: &mut Vec<Parsed<Message>>) -> bool {
        match gateway::parse(line) {
            None => return false,
            Some(Err(skip)) => said.push(Err(skip)),
            Some(Ok(frame)) if ![TIME, HEADING, DEPTH, POSITION, FIX].contains(&frame.pgn) => {
                said.push(Err(Skip::Other));
            }
            Some(Ok(frame)) if frame.may_be_reversed => {
                self.order.push(frame).into_iter().for_each(|frame| self.frame(frame, said));
            }
            Some(Ok(frame)) => self.frame(frame, said),
        }
        true
    }

    pub(crate) fn pause(&mut self, said: &mut Vec<Parsed<Message>>) {
        self.order.release().into_iter().for_each(|frame| self.frame(frame, said));
    }

    pub(crate) fn note(&self) -> Option<&'static str> {
        self.order.is_assumed.then_some(
            "warning: $MXPGN does not show the order of its bytes, so the likelier is taken; check a depth and a position",
        )
    }

    fn frame(&mut self, frame: Frame, said: &mut Vec<Parsed<Message>>) {
        // Of the messages that are used, only the fix is too long for a frame.
        if frame.pgn != FIX || frame.data.len() > 8 {
            return pgn::decode(&frame, said);
        }
        let open = self.packets.iter().position(|packet| packet.frame.source == frame.source);
        let packet = match (open.map(|at| self.packets.swap_remove(at)), &frame.data[..]) {
            (_, &[number, length, ref bytes @ ..])
                if number & 0x1F == 0 && usize::from(length) <= LONGEST =>
            {
                Packet {
                    frame: Frame { data: bytes.into(), ..frame },
                    length: length.into(),
                    next: number + 1,
                }
            }
            (Some(mut packet), &[number, ref bytes @ ..]) if number == packet.next => {
                packet.frame.data.extend(bytes);
                Packet { next: number.wrapping_add(1), ..packet }
            }
            _ => return said.push(Err(Skip::Orphan)),
        };
        // A frame that was cut short would shift all the fields after it.
        match packet.frame.data.len() {
            length if length >= packet.length => pgn::decode(&packet.frame, said),
            length if length % 7 == 6 => self.packets.push(packet),
            _ => said.push(Err(Skip::Malformed)),
        }
    }
}
