//! Kongsberg `.kmall`. Only `#MRZ` is read; its blocks grow between versions, so each is stepped by its stored size.

use super::fan::{Beam, Fan, Ground, known};
use super::fields::{Fields, milliseconds};
use super::harvest::{DAMAGED, Harvest};
use super::stream::{Around, Start};

/// Length, type, version, system, model and time.
const HEADER: usize = 20;
/// The header, and the count and number of parts.
pub(super) const LEAD: usize = HEADER + 4;
/// The length again.
pub(super) const CLOSE: usize = 4;
/// The largest are of the water column, with some megabytes.
const LONGEST: usize = 1 << 26;
const INVALID_POSITION: u8 = 1;
/// A reference point lies within the vessel; an unknown water level is marked by a greater number.
const HIGHEST_REFERENCE: f32 = 90.0;

pub(super) fn start(bytes: &[u8], _: Around) -> Start {
    let fields = Fields::little(bytes);
    let (Some(length), Some(nanoseconds)) = (fields.u32(0), fields.u32(16)) else { return Start::Unclear };
    let length = length as usize;
    let named = bytes[4] == b'#' && bytes[5..8].iter().all(u8::is_ascii_uppercase);
    if !named || !(HEADER + CLOSE..=LONGEST).contains(&length) || nanoseconds > 1_000_000_000 {
        return Start::Nothing;
    }
    match fields.u32(length - CLOSE) {
        Some(closing) if closing as usize == length => Start::Whole(length),
        Some(_) => Start::Nothing,
        None => Start::Begun,
    }
}

pub(super) fn is_ping(datagram: &[u8]) -> bool {
    datagram.get(4..8) == Some(b"#MRZ")
}

pub(super) fn time(datagram: Fields) -> Option<i64> {
    Some(milliseconds(datagram.u32(12)?.into(), datagram.u32(16)?))
}

/// Reads an `#MRZ` that is in one piece, up to its closing length.
pub(super) fn read(datagram: &[u8], harvest: &mut Harvest) {
    if ping(Fields::little(datagram), harvest).is_none() {
        harvest.skip(DAMAGED);
    }
}

fn ping(datagram: Fields, harvest: &mut Harvest) -> Option<()> {
    let time = time(datagram)?;
    let rest = datagram.after(LEAD + datagram.size(LEAD)?)?;
    let ping = rest.part(0, rest.size(0)?)?;
    let rest = rest.after(ping.bytes.len() + ping.size(92)? * ping.size(94)?)?;
    let receiver = rest.part(0, rest.size(0)?)?;
    let classes = receiver.size(28)? * receiver.size(30)?;
    // Extra detections follow these, and may be in mid-water.
    let soundings = rest.rows(receiver.bytes.len() + classes, receiver.size(2)?, receiver.size(6)?)?;

    let position = known([ping.f64(132)?, ping.f64(124)?]);
    let Some(place) = position.filter(|_| ping.u8(121) != Some(INVALID_POSITION)) else {
        harvest.unplaced(time);
        return Some(());
    };
    let heading = f64::from(ping.f32(96).filter(|heading| heading.abs() <= 360.0)?);
    let water_line = f64::from(ping.f32(108).filter(|level| level.abs() < HIGHEST_REFERENCE)?);
    let ground = Ground::at(place, heading);
    let mut beams = Vec::with_capacity(soundings.size_hint().0);
    for sounding in soundings {
        let number = |at| sounding.f32(at).map(f64::from);
        let (shift, depth) = ([number(92)?, number(88)?], number(96)? - water_line);
        let place =
            if shift == [0.0; 2] { ground.offset(number(104)?, number(100)?) } else { ground.shifted(shift) };
        // A normal detection, by some method. Rejected ones have believable depths too.
        if sounding.u8(3)? == 0 && sounding.u8(4)? != 0 {
            beams.push(Beam { place, depth });
        }
    }
    harvest.add(Fan { time, place, heading, beams, tide: None });
    Some(())
}
