//! Kongsberg `.all`, in either byte order: the depths of `X` and the older `D`, and the fixes of `P`.
//!
//! Offsets here count from the start mark, as a datagram that came by UDP has no length before it.

use super::fan::known;
use super::fields::Fields;
use super::fixes::{Fix, Fixes, Unplaced};
use super::harvest::{DAMAGED, Harvest};
use super::stream::{Around, Start};

const START_MARK: u8 = 2;
const END_MARK: u8 = 3;
const LENGTH: usize = 4;
/// Start mark, type, model, date, time, counter and serial number.
const HEADER: usize = 16;
/// End mark and checksum.
const CLOSE: usize = 3;
/// What a UDP packet holds; and in a file, many times that.
const LONGEST_PACKET: usize = 1 << 16;
const LONGEST: usize = 1 << 22;
/// Models are numbered as they are named, up to EM 3002's 3020. In the wrong byte order they exceed this.
const MODELS: u16 = 10_000;
const DAY: u32 = 86_400_000;
/// Their `D` has unsigned depths.
const DEEP_WATER_MODELS: [u16; 2] = [120, 300];
/// The EM 3000 with two heads, which numbers the beams of its second from 128.
const TWO_HEADED_MODELS: std::ops::RangeInclusive<u16> = 3002..=3008;
const SECOND_HEAD: &str = "beams of an EM 3000's second head";

/// Milliseconds since 1970, from a date as the number YYYYMMDD and the time of day.
fn time(datagram: Fields) -> Option<i64> {
    let (date, clock) = (i64::from(datagram.u32(4)?), datagram.u32(8)?);
    let (year, month, day) = (date / 10_000, date / 100 % 100, date % 100);
    let sane = (1970..2200).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day);
    // A leap second makes a day longer.
    (sane && clock <= DAY + 1000).then(|| {
        // With years from March, the leap day comes last (Hinnant, "days_from_civil").
        let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
        let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469;
        days * i64::from(DAY) + i64::from(clock)
    })
}

/// The bytes in the order that makes a sane header of them, `at` so many bytes in.
fn ordered(bytes: &[u8], at: usize) -> Option<Fields<'_>> {
    if bytes.get(at) != Some(&START_MARK) {
        return None;
    }
    let sane = |header: Fields| header.u16(2).is_some_and(|model| model < MODELS) && time(header).is_some();
    [Fields::little(bytes), Fields::big(bytes)].into_iter().find(|it| it.after(at).is_some_and(sane))
}

/// Whether the datagram, from its start mark, is one that is read.
pub(super) fn is_needed(datagram: &[u8]) -> bool {
    matches!(datagram.get(1), Some(b'X' | b'D' | b'P'))
}

/// A whole record from its start mark on.
pub(super) fn bare(record: &[u8]) -> &[u8] {
    &record[if ordered(record, LENGTH).is_some() { LENGTH } else { 0 }..]
}

/// The length that a file has before this datagram.
pub(super) fn length_of(datagram: &[u8]) -> Option<[u8; 4]> {
    Some(ordered(datagram, 0)?.encode(datagram.len() as u32))
}

fn is_intact(datagram: Fields) -> bool {
    let end = datagram.bytes.len() - CLOSE;
    datagram.u8(end) == Some(END_MARK)
        && datagram.part(1, end - 1).map(|it| it.sum() as u16) == datagram.u16(end + 1)
}

/// Whether a UDP packet is one datagram without its length.
pub(super) fn is_packet(packet: &[u8]) -> bool {
    packet.len() >= HEADER + CLOSE && ordered(packet, 0).is_some_and(is_intact)
}

pub(super) fn start(bytes: &[u8], around: Around) -> Start {
    if bytes.len() < HEADER + CLOSE {
        Start::Unclear
    } else if let Some(record) = ordered(bytes, LENGTH) {
        with_length(record, around)
    } else {
        ordered(bytes, 0).map_or(Start::Nothing, |datagram| without_length(datagram, around))
    }
}

fn with_length(record: Fields, around: Around) -> Start {
    let length = record.u32(0).map(|length| length as usize);
    let Some(length) = length.filter(|length| (HEADER + CLOSE..=LONGEST).contains(length)) else {
        return Start::Nothing;
    };
    let Some(datagram) = record.part(LENGTH, length) else { return Start::Begun };
    let (end, needed) = (LENGTH + length, is_needed(datagram.bytes));
    // Some sonars close their settings wrongly; the next header then bears the length out.
    if datagram.u8(length - CLOSE) != Some(END_MARK) {
        let next = &record.bytes[end..];
        if next.len() < LENGTH + HEADER && !around.ended {
            return Start::Begun;
        } else if !next.is_empty() && ordered(next, LENGTH).is_none() {
            return Start::Nothing;
        }
    }
    if !needed || is_intact(datagram) { Start::Whole(end) } else { Start::Damaged(end) }
}

/// Packets that were saved as they came end where the end mark has the right checksum and another packet after it.
/// The checksum alone would fit somewhere in one damaged record of 256.
fn without_length(datagram: Fields, around: Around) -> Start {
    let mut sum = 0u16;
    for (at, &byte) in datagram.bytes.iter().enumerate().take(LONGEST_PACKET).skip(1) {
        if byte == END_MARK && at >= HEADER && datagram.u16(at + 1) == Some(sum) {
            let next = &datagram.bytes[at + CLOSE..];
            if ordered(next, 0).is_some() || around.ended && next.len() < HEADER {
                return Start::Whole(at + CLOSE);
            }
        }
        sum = sum.wrapping_add(byte.into());
    }
    if datagram.bytes.len() < LONGEST_PACKET + CLOSE + HEADER { Start::Begun } else { Start::Nothing }
}

#[derive(Default)]
pub(super) struct All {
    pub(super) fixes: Fixes,
    /// The type of the latest ping, and its time, counter and serial number.
    latest: Option<(u8, [u8; 12])>,
}

impl All {
    /// Takes an intact datagram, from its start mark.
    pub(super) fn take(&mut self, datagram: &[u8], harvest: &mut Harvest) {
        let content = ordered(&datagram[..datagram.len().saturating_sub(CLOSE)], 0);
        if is_needed(datagram) && content.and_then(|content| self.read(content, harvest)).is_none() {
            harvest.skip(DAMAGED);
        }
    }

    fn read(&mut self, datagram: Fields, harvest: &mut Harvest) -> Option<()> {
        let (kind, time) = (datagram.u8(1)?, time(datagram)?);
        if kind == b'P' {
            fix(datagram, time)?.into_iter().for_each(|fix| self.fixes.add(fix, harvest));
            return Some(());
        }
        // A sonar may write each ping in both forms.
        let name = *datagram.after(4)?.bytes.first_chunk()?;
        if self.latest.replace((kind, name)).is_some_and(|latest| latest.0 != kind && latest.1 == name) {
            return Some(());
        }
        let beams = if kind == b'X' { xyz(datagram)? } else { depths(datagram, harvest)? };
        match degrees(datagram.u16(16)?) {
            Some(heading) => self.fixes.place(Unplaced { time, heading, beams }, harvest),
            None => harvest.unplaced(time),
        }
        Some(())
    }
}

fn degrees(hundredths: u16) -> Option<f64> {
    Some(f64::from(hundredths) / 100.0).filter(|&degrees| degrees <= 360.0)
}

/// The inner value is none for a system that is not the active one, or has no fix.
fn fix(datagram: Fields, time: i64) -> Option<Option<Fix>> {
    let place = known([f64::from(datagram.i32(20)?) / 1e7, f64::from(datagram.i32(16)?) / 2e7]);
    let speed = Some(datagram.u16(26)?).filter(|&speed| speed < u16::MAX - 1).map(|it| f64::from(it) / 100.0);
    let motion = degrees(datagram.u16(28)?).zip(speed);
    let active = datagram.u8(32)? & 0x80 != 0;
    // The receiver's own sentence follows. One without a fix may repeat its last position.
    let mut sentence = datagram.bytes.get(34..).unwrap_or_default().split(|&byte| byte == b',');
    let void = sentence.next().is_some_and(|name| name.ends_with(b"GGA")) && sentence.nth(5) == Some(b"0");
    Some(place.filter(|_| active && !void).map(|place| Fix { time, place, motion }))
}

/// Forward, starboard and depth of the valid beams of an `X`.
fn xyz(datagram: Fields) -> Option<Vec<[f64; 3]>> {
    let transducer = f64::from(datagram.f32(20)?);
    let mut beams = Vec::new();
    for beam in datagram.rows(36, datagram.size(24)?, 20)? {
        if beam.u8(16)? & 0x80 == 0 && beam.i8(17)? >= 0 {
            let [forward, starboard, down] = [beam.f32(8)?, beam.f32(4)?, beam.f32(0)?].map(f64::from);
            // A beam that is all zeros was never filled in, and would be a shoal at the transducer.
            if [forward, starboard, down] != [0.0; 3] {
                beams.push([forward, starboard, down + transducer]);
            }
        }
    }
    Some(beams)
}

/// The same of a `D`, which holds valid beams only, in steps of centimetres.
fn depths(datagram: Fields, harvest: &mut Harvest) -> Option<Vec<[f64; 3]>> {
    let (model, count) = (datagram.u16(2)?, usize::from(datagram.u8(23)?));
    let [depth_step, step] = [datagram.u8(24)?, datagram.u8(25)?].map(|step| f64::from(step) / 100.0);
    let transducer = f64::from(datagram.u16(20)?) / 100.0 + f64::from(datagram.i8(28 + count * 16)?) * 655.36;
    let mut beams = Vec::new();
    for beam in datagram.rows(28, count, 16)? {
        let down: f64 =
            if DEEP_WATER_MODELS.contains(&model) { beam.u16(0)?.into() } else { beam.i16(0)?.into() };
        if TWO_HEADED_MODELS.contains(&model) && beam.u8(15)? >= 128 {
            // That head has a depth of its own, and no recording shows how it is to be applied.
            harvest.skip(SECOND_HEAD);
        } else if down * depth_step != 0.0 {
            let [forward, starboard] = [beam.i16(4)?, beam.i16(2)?].map(|it| f64::from(it) * step);
            beams.push([forward, starboard, down * depth_step + transducer]);
        }
    }
    Some(beams)
}
