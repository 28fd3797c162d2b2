//! The five messages that are used. Their fields are as the CANboat project describes them.

use std::ops::RangeInclusive;

use super::super::message::{
    Compass, Content, DAY, Message, Parsed, Quality, Skip, Sounder, heading, is_place, is_range,
};
use super::gateway::Frame;

pub(super) const TIME: u32 = 126_992;
pub(super) const HEADING: u32 = 127_250;
pub(super) const DEPTH: u32 = 128_267;
pub(super) const POSITION: u32 = 129_025;
pub(super) const FIX: u32 = 129_029;

/// Before a talker's address: no text has this byte.
const BUS: u8 = 0xFF;
/// Days since 1970 from the start of GPS to 2100. A receiver that does not know the date says 0, or all ones.
const DATES: RangeInclusive<i64> = 3657..=47_482;
/// A field's greatest value means none, and the two below it an error and nothing yet.
const RESERVED: i64 = 2;

/// Little-endian fields.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub(super) &'a [u8]);

impl Fields<'_> {
    /// Of up to four bytes.
    pub(super) fn unsigned(self, at: usize, width: usize) -> Option<i64> {
        let value = self.0.get(at..at + width)?.iter().rev().fold(0, |sum, &byte| sum << 8 | i64::from(byte));
        (value < (1 << (8 * width)) - 1 - RESERVED).then_some(value)
    }

    pub(super) fn signed(self, at: usize, width: usize) -> Option<i64> {
        let (&top, rest) = self.0.get(at..at + width)?.split_last()?;
        let value = rest.iter().rev().fold(i64::from(top as i8), |sum, &byte| sum << 8 | i64::from(byte));
        (value < (i64::MAX >> (64 - 8 * width)) - RESERVED).then_some(value)
    }

    /// A latitude and then a longitude, in so many `steps` to a degree.
    pub(super) fn place(self, at: usize, width: usize, steps: f64) -> Option<[f64; 2]> {
        let [latitude, longitude] = [self.signed(at, width)?, self.signed(at + width, width)?];
        Some([longitude as f64 / steps, latitude as f64 / steps]).filter(is_place)
    }

    /// The date, and the milliseconds since its midnight.
    pub(super) fn moment(self, at: usize) -> Option<(i64, i64)> {
        let date = self.unsigned(at, 2).filter(|it| DATES.contains(it))?;
        // With a leap second.
        Some((date, self.unsigned(at + 2, 4)? / 10)).filter(|(_, time)| *time < DAY + 1000)
    }

    fn radians(self, at: usize) -> Option<f64> {
        self.signed(at, 2).map(|it| it as f64 / 1e4)
    }
}

/// What a whole message says.
pub(super) fn decode(frame: &Frame, said: &mut Vec<Parsed<Message>>) {
    let (fields, data) = (Fields(&frame.data), &frame.data[..]);
    let message = |content| Message::new([BUS, frame.source], frame.stamp, content);
    let clock = |(date, time)| Message { time: Some(time), date: Some(date), ..message(Content::Clock) };
    let last = match (frame.pgn, data.len()) {
        (TIME, 8..) => fields.moment(2).map(clock).ok_or(Skip::Other),
        (HEADING, 8..) => true_heading(fields, data[7] & 3).map(message).ok_or(Skip::Other),
        // The range scale at the end came with a later version.
        (DEPTH, 7..) => {
            // Senders that mean no offset also write all ones, which reads as -1 mm.
            let offset = fields.signed(5, 2).filter(|&it| it != -1).map_or(0.0, |it| it as f64 / 1000.0);
            let range = fields.unsigned(1, 4).map(|it| it as f64 / 100.0).filter(is_range);
            Ok(message(Content::Depth(Sounder::WithOffset(offset), range)))
        }
        (POSITION, 8..) => Ok(message(Content::Position(fields.place(0, 4, 1e7)))),
        (FIX, 43..) => {
            let quality = match data[31] >> 4 {
                0 | 6 | 7 => Quality::Void,
                8 => Quality::Simulated,
                _ => Quality::Measured,
            };
            said.push(Ok(message(Content::Quality(quality))));
            said.extend(fields.moment(1).filter(|_| quality == Quality::Measured).map(clock).map(Ok));
            Ok(message(Content::Position(fields.place(7, 8, 1e16))))
        }
        (TIME | HEADING | DEPTH | POSITION | FIX, _) => Err(Skip::Malformed),
        _ => Err(Skip::Other),
    };
    said.push(last);
}

fn true_heading(fields: Fields, reference: u8) -> Option<Content> {
    let read = fields.unsigned(1, 2)? as f64 / 1e4;
    match reference {
        0 => heading(Compass::True, read),
        // As in HDG, the deviation may be left out, but not the variation.
        1 => heading(Compass::Magnetic, read + fields.radians(3).unwrap_or(0.0) + fields.radians(5)?),
        _ => None,
    }
}
