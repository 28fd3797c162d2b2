//! Finds whether `$MXPGN` has its bytes in reverse, as a MiniPlex writes them, or in the order of the bus.
//!
//! A depth can make sense both ways, so no frame is read until several have made sense in only one.

use super::gateway::Frame;
use super::pgn::{DEPTH, FIX, Fields, HEADING, POSITION, TIME};

/// The lead in frames that settles it; one damaged frame cannot.
const LEAD: i32 = 3;
/// So many frames wait for that: a few seconds of the messages that are used.
const MOST_HELD: usize = 200;
/// In degrees. Read the wrong way round, the least step of a position moves it by 1.7.
const NEAR: f64 = 0.01;
/// In millimetres and centimetres: the offset of the deepest ship, and the deepest sea.
const MOST: [i64; 2] = [25_000, 1_200_000];

#[derive(Debug, Default)]
pub(super) struct Order {
    is_reversed: Option<bool>,
    /// How many more frames made sense in reverse.
    lead: i32,
    held: Vec<Frame>,
    /// Whether the order had to be taken on trust.
    pub(super) is_assumed: bool,
}

impl Order {
    /// The frames that can be read by now, in the order of the bus.
    pub(super) fn push(&mut self, frame: Frame) -> Vec<Frame> {
        if self.is_reversed.is_none() {
            let before = self.held.iter().rfind(|it| (it.pgn, it.source) == (frame.pgn, frame.source));
            let sense = |turn: fn(&Frame) -> Vec<u8>| {
                i32::from(makes_sense(frame.pgn, &turn(&frame), before.map(turn).as_deref()))
            };
            self.lead += sense(|it| it.data.iter().rev().copied().collect()) - sense(|it| it.data.clone());
        }
        self.held.push(frame);
        let is_due = self.is_reversed.is_some() || self.lead.abs() >= LEAD || self.held.len() > MOST_HELD;
        if is_due { self.release() } else { Vec::new() }
    }

    /// Waits no longer.
    pub(super) fn release(&mut self) -> Vec<Frame> {
        if self.is_reversed.is_none() && !self.held.is_empty() {
            self.is_assumed = self.lead.abs() < LEAD;
            self.is_reversed = Some(self.lead >= 0);
        }
        if self.is_reversed == Some(true) {
            self.held.iter_mut().for_each(|frame| frame.data.reverse());
        }
        std::mem::take(&mut self.held)
    }
}

/// `before` is the sender's last such frame.
fn makes_sense(pgn: u32, data: &[u8], before: Option<&[u8]>) -> bool {
    let fields = Fields(data);
    match (pgn, data) {
        (TIME, _) => fields.moment(2).is_some(),
        // Spare bits are ones.
        (HEADING, [.., reference]) => reference >> 1 == 0x7E,
        (DEPTH, _) => {
            fields.signed(5, 2).is_none_or(|offset| offset.abs() <= MOST[0])
                && fields.unsigned(1, 4).is_none_or(|depth| depth <= MOST[1])
        }
        (POSITION, _) => fields.place(0, 4, 1e7).is_some_and(|place| {
            let last = before.and_then(|before| Fields(before).place(0, 4, 1e7)).unwrap_or(place);
            (place[0] - last[0]).hypot(place[1] - last[1]) < NEAR
        }),
        // The frames of a fast packet are numbered.
        (FIX, [number, ..]) => {
            before.and_then(<[u8]>::first).is_some_and(|last| last.wrapping_add(1) == *number)
        }
        _ => false,
    }
}
