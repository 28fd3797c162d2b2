//! A GSF ping as it is stored: a header, then arrays of whole numbers that scale factors turn into metres.

use super::fields::Fields;
use super::harvest::DAMAGED;

pub(in crate::format) const COMPRESSED: &str = "pings in compressed GSF";
const UNSCALED: &str = "pings whose scale factors were lost";
const NO_OFFSETS: &str = "pings without their beams' positions";

/// The header's size from version 03.01 on, and before.
pub(super) const HEADERS: [usize; 2] = [56, 42];
const DEPTH: u8 = 1;
const ACROSS: u8 = 2;
const ALONG: u8 = 3;
const FLAGS: u8 = 16;
const SCALES: u8 = 100;
/// The bit of the ping's flags which says that the GPS tide was applied.
const GPS_TIDE: u16 = 1 << 13;

#[derive(Clone, Copy)]
struct Scale {
    compressed: bool,
    multiplier: f64,
    offset: f64,
}

/// Of depth, across and along. They hold until a ping replaces them.
#[derive(Clone, Copy, Default)]
pub(super) struct Scales([Option<Scale>; 3]);

pub(super) struct Ping<'a> {
    pub(super) header: Fields<'a>,
    /// Depth, across and along.
    arrays: [Option<Fields<'a>>; 3],
    flags: Option<Fields<'a>>,
    scales: Option<Fields<'a>>,
}

impl<'a> Ping<'a> {
    /// None unless the subrecords after a header of this size fill the record, but for its padding.
    pub(super) fn of(data: Fields<'a>, header: usize) -> Option<Self> {
        let mut ping = Self { header: data.part(0, header)?, arrays: [None; 3], flags: None, scales: None };
        let mut at = header;
        while let Some(word) = data.u32(at) {
            let (kind, size) = ((word >> 24) as u8, (word & 0xFF_FFFF) as usize);
            let content = data.part(at + 4, size);
            match kind {
                DEPTH | ACROSS | ALONG => ping.arrays[usize::from(kind - DEPTH)] = Some(content?),
                FLAGS => ping.flags = Some(content?),
                SCALES => ping.scales = Some(content?),
                // Zeros that go on are a hole in the file, where the beams' flags may have been.
                0 if size > 0 || data.bytes.len() >= at + 8 => return None,
                // Some writers count the size of their last subrecord with its own word.
                _ if at + size > data.bytes.len() => return None,
                _ => {}
            }
            at += 4 + size;
        }
        Some(ping)
    }

    pub(super) fn has_depths(&self) -> bool {
        self.arrays[0].is_some()
    }

    pub(super) fn is_rejected(&self) -> bool {
        self.header.u16(20).is_some_and(|flags| flags & 1 != 0)
    }

    /// The metres of tide that were added to the depths; none if the ping says that some were, but not how many.
    pub(super) fn corrector(&self) -> Option<f64> {
        if self.header.u16(20)? & GPS_TIDE == 0 {
            return self.header.i16(24).map(corrector);
        }
        Some(f64::from(self.header.i32(50)?) / 1e3).filter(|tide| tide.abs() < 99.98)
    }

    pub(super) fn update(&self, scales: &mut Scales) -> Option<()> {
        let Some(table) = self.scales else { return Some(()) };
        for row in table.rows(4, table.u32(0)? as usize, 12)? {
            if let Some(scale) = scales.0.get_mut(usize::from(row.u8(0)?.wrapping_sub(DEPTH))) {
                let (multiplier, offset) = (f64::from(row.i32(4)?), f64::from(row.i32(8)?));
                let compressed = row.u8(1)? & 0x0F != 0;
                *scale = (multiplier > 0.0).then_some(Scale { compressed, multiplier, offset });
            }
        }
        Some(())
    }

    /// Forward, starboard and stored depth of the valid beams.
    pub(super) fn beams(&self, scales: &Scales) -> Result<Vec<[f64; 3]>, &'static str> {
        let count = self.header.size(16).ok_or(DAMAGED)?;
        let values = |array: usize| {
            let stored = self.arrays[array].map(|stored| scaled(stored, count, array > 0, scales.0[array]));
            stored.transpose()
        };
        let Some(depths) = values(0)? else { return Ok(Vec::new()) };
        let (across, along) = (values(1)?, values(2)?);
        if across.is_none() && count > 1 {
            return Err(NO_OFFSETS);
        } else if self.flags.is_some_and(|flags| flags.bytes.len() != count) {
            return Err(DAMAGED);
        }
        let offset = |array: &Option<Vec<f64>>, beam: usize| array.as_ref().map_or(0.0, |array| array[beam]);
        // A depth of 0 is the format's mark for none.
        let valid =
            |&beam: &usize| depths[beam] != 0.0 && self.flags.is_none_or(|it| it.bytes[beam] & 1 == 0);
        let beams = (0..count).filter(valid);
        Ok(beams.map(|beam| [offset(&along, beam), offset(&across, beam), depths[beam]]).collect())
    }
}

/// From centimetres, of which 9999 mark that none was applied.
pub(super) fn corrector(stored: i16) -> f64 {
    if stored == 9999 { 0.0 } else { f64::from(stored) / 100.0 }
}

fn scaled(
    stored: Fields,
    count: usize,
    signed: bool,
    scale: Option<Scale>,
) -> Result<Vec<f64>, &'static str> {
    let scale = scale.ok_or(UNSCALED)?;
    if scale.compressed {
        return Err(COMPRESSED);
    }
    let width = stored.bytes.len().checked_div(count).unwrap_or(0);
    let value = |element: Fields| {
        let whole: f64 = match (width, signed) {
            (1, false) => element.u8(0)?.into(),
            (1, true) => element.i8(0)?.into(),
            (2, false) => element.u16(0)?.into(),
            (2, true) => element.i16(0)?.into(),
            (4, false) => element.u32(0)?.into(),
            (4, true) => element.i32(0)?.into(),
            _ => return None,
        };
        Some(whole / scale.multiplier - scale.offset)
    };
    let elements = stored.rows(0, count, width).filter(|_| count * width == stored.bytes.len());
    elements.and_then(|elements| elements.map(value).collect()).ok_or(DAMAGED)
}
