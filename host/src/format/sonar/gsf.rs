//! The Generic Sensor Format (Leidos, version 03.11): its records, and what they prove of the tide.

use super::fan::{Beam, Fan, Ground, known};
use super::fields::{Fields, milliseconds};
use super::gsf_ping::{HEADERS, Ping, Scales, corrector};
use super::harvest::{DAMAGED, Harvest};
use super::stream::{Around, Start};

const VERSION: u32 = 1;
const PING: u32 = 2;
const PARAMETERS: u32 = 4;
const SINGLE_BEAM: u32 = 10;
const LAST_KIND: u32 = 12;
const CHECKSUM: u32 = 1 << 31;
/// Size and identifier.
const FRAME: usize = 8;
/// With a checksum and a time, which show that a record begins.
const EVIDENCE: usize = FRAME + 12;
/// Eight times what the reference library allows.
const LONGEST: usize = 1 << 22;
/// Seconds from 1970 to 1980, before which no record was made.
const EARLIEST: i32 = 315_532_800;
/// A tide that was within so many metres of zero may have come to it; a zero from nowhere is no tide.
pub(in crate::format) const NEAR_ZERO: f64 = 0.025;
/// A ping that follows within so many of the shortest intervals has none missing before it.
const NEXT_PING: f64 = 1.5;
const REJECTED: &str = "pings marked as rejected";
const UNKNOWN_TIDE: &str = "pings reduced by a tide that they do not give";

struct Frame {
    kind: u32,
    /// The bytes before the data, and with them.
    lead: usize,
    length: usize,
}

fn frame(bytes: &[u8]) -> Option<Frame> {
    let fields = Fields::big(bytes);
    let (size, identifier) = (fields.u32(0)? as usize, fields.u32(4)?);
    let (kind, lead) = (identifier & !CHECKSUM, if identifier & CHECKSUM == 0 { FRAME } else { FRAME + 4 });
    ((1..=LONGEST).contains(&size) && (1..1 << 22).contains(&kind)).then(|| Frame {
        kind,
        lead,
        length: lead + size,
    })
}

fn time(data: Fields) -> Option<i64> {
    let (seconds, nanoseconds) = (data.i32(0)?, data.u32(4)?);
    (nanoseconds <= 1_000_000_000).then(|| milliseconds(seconds.into(), nanoseconds))
}

/// GSF has no mark to begin a record, but all of the standard's begin with a time or the version.
fn is_evident(bytes: &[u8]) -> bool {
    frame(bytes).is_some_and(|frame| {
        let data = Fields::big(bytes.get(frame.lead..).unwrap_or_default());
        match frame.kind {
            VERSION => data.bytes.starts_with(b"GSF-v"),
            PING..=LAST_KIND => frame.length % 4 == 0 && data.i32(0) > Some(EARLIEST) && time(data).is_some(),
            _ => false,
        }
    })
}

/// Whether these bytes are GSF: its version, or records enough on end that chance is ruled out.
pub(super) fn begins(bytes: &[u8]) -> bool {
    const ON_END: usize = 3;
    let records = std::iter::successors(Some(bytes), |rest| rest.get(frame(rest)?.length..));
    is_evident(bytes)
        && (frame(bytes).is_some_and(|frame| frame.kind == VERSION)
            || records.take(ON_END).filter(|record| is_evident(record)).count() == ON_END)
}

pub(super) fn start(bytes: &[u8], around: Around) -> Start {
    if bytes.len() < EVIDENCE && !(around.ended && bytes.len() >= FRAME) {
        return Start::Unclear;
    }
    let Some(Frame { kind, lead, length }) = frame(bytes).filter(|_| around.in_step || is_evident(bytes))
    else {
        return Start::Nothing;
    };
    let Some((record, next)) = bytes.split_at_checked(length) else { return Start::Begun };
    if next.len() < EVIDENCE && !around.ended {
        return Start::Begun;
    }
    // Only the next record bears a size out. Without one, this may be cut short with others written after it.
    let borne_out = next.len() < FRAME || frame(next).is_some_and(|next| next.kind <= LAST_KIND);
    if !borne_out && (!around.in_step && kind != VERSION || (1..length).any(|at| is_evident(&bytes[at..]))) {
        return Start::Nothing;
    }
    let checksum = Fields::big(record).u32(FRAME).filter(|&sum| lead > FRAME && sum != 0);
    if checksum.is_none_or(|sum| sum == Fields::big(&record[lead..]).sum()) {
        Start::Whole(length)
    } else {
        Start::Damaged(length)
    }
}

#[derive(Default)]
pub(super) struct Gsf {
    /// The size of a ping's header, once the version is known.
    header: Option<usize>,
    scales: Scales,
    /// Something was lost since the latest ping.
    gap: bool,
    /// The latest ping's time, and the shortest interval between two.
    latest: Option<i64>,
    interval: Option<u64>,
    tide: Option<f64>,
    /// The latest processing parameters, as `KEY=VALUE`.
    parameters: Vec<String>,
}

impl Gsf {
    pub(super) fn parameter(&self, key: &str) -> Option<&str> {
        self.parameters.iter().find_map(|text| text.strip_prefix(key)?.strip_prefix('='))
    }

    pub(super) fn lose(&mut self) {
        self.gap = true;
    }

    pub(super) fn take(&mut self, record: &[u8], harvest: &mut Harvest) {
        let Some(frame) = frame(record) else { return };
        let data = Fields::big(&record[frame.lead..]);
        let outcome = match frame.kind {
            VERSION => {
                let header = HEADERS[usize::from(data.bytes < b"GSF-v03.01".as_slice())];
                *self =
                    Self { header: data.bytes.starts_with(b"GSF-v").then_some(header), ..Self::default() };
                Some(())
            }
            PARAMETERS => parameters(data).map(|parameters| self.parameters = parameters),
            PING => self.swath(data, harvest),
            SINGLE_BEAM => self.single_beam(data, harvest),
            // An unknown kind may be a ping whose identifier is damaged.
            kind => {
                self.gap |= kind > LAST_KIND && HEADERS.iter().any(|&size| Ping::of(data, size).is_some());
                Some(())
            }
        };
        if outcome.is_none() {
            harvest.skip(DAMAGED);
            self.lose();
        }
    }

    fn swath(&mut self, data: Fields, harvest: &mut Harvest) -> Option<()> {
        let ping = match self.header {
            Some(size) => Ping::of(data, size)?,
            None => HEADERS.iter().find_map(|&size| Ping::of(data, size).filter(Ping::has_depths))?,
        };
        let time = time(data)?;
        let since = self.latest.replace(time).map(|latest| latest.abs_diff(time));
        let is_next =
            since.zip(self.interval).is_some_and(|(since, it)| since as f64 <= NEXT_PING * it as f64);
        if !std::mem::take(&mut self.gap) {
            self.interval = since.into_iter().chain(self.interval).min();
        } else if !is_next {
            // A lost ping may have changed them, and the old ones would give believable, wrong depths.
            self.scales = Scales::default();
        }
        if ping.update(&mut self.scales).is_none() {
            self.scales = Scales::default();
            return None;
        }
        match (ping.beams(&self.scales), ping.corrector()) {
            _ if ping.is_rejected() => harvest.skip(REJECTED),
            (Err(reason), _) => harvest.skip(reason),
            (_, None) => harvest.skip(UNKNOWN_TIDE),
            (Ok(beams), Some(added)) => self.lay(data, ping.header.u16(30)?, added, &beams, harvest)?,
        }
        Some(())
    }

    fn single_beam(&mut self, data: Fields, harvest: &mut Harvest) -> Option<()> {
        let beam = Some([0.0, 0.0, f64::from(data.i32(30)?) / 100.0]).filter(|beam| beam[2] != 0.0);
        self.lay(data, data.u16(22)?, corrector(data.i16(16)?), beam.as_slice(), harvest)
    }

    /// Both kinds of ping begin with time and place, and have the tide `added` to their depths.
    fn lay(
        &mut self,
        ping: Fields,
        heading: u16,
        added: f64,
        beams: &[[f64; 3]],
        harvest: &mut Harvest,
    ) -> Option<()> {
        let (time, heading) = (time(ping)?, f64::from(heading) / 100.0);
        let proven = added != 0.0 || self.tide.is_some_and(|tide| tide.abs() < NEAR_ZERO);
        self.tide = proven.then_some(-added);
        let oriented = heading <= 360.0 || beams.iter().all(|beam| beam[..2] == [0.0; 2]);
        match known([ping.i32(8)?, ping.i32(12)?].map(|it| f64::from(it) / 1e7)).filter(|_| oriented) {
            Some(place) => {
                let ground = Ground::at(place, heading);
                let beam = |&[x, y, z]: &[f64; 3]| Beam { place: ground.offset(x, y), depth: z - added };
                let beams = beams.iter().map(beam).collect();
                harvest.add(Fan { time, place, heading: heading % 360.0, beams, tide: self.tide });
            }
            None => harvest.unplaced(time),
        }
        Some(())
    }
}

fn parameters(data: Fields) -> Option<Vec<String>> {
    let mut at = 10;
    let text = |_| {
        let text = data.part(at + 2, data.size(at)?)?.bytes;
        at += 2 + text.len();
        Some(String::from_utf8_lossy(text).trim_end_matches(['\0', ' ']).to_owned())
    };
    (0..data.size(8)?).map(text).collect()
}
