//! One line of a gateway, in any of their forms.

use super::super::message::{DAY, Parsed, Skip, Stamp};
use super::super::nmea;

/// A fast packet has six bytes in its first frame, and seven in each of 31 more.
pub(super) const LONGEST: usize = 223;
/// Seconds from 1970 to 2001. A smaller stamp of candump may count from the frame before.
const FIRST_DATED: f64 = 1e9;
/// And to the year 2286.
const LAST_DATED: f64 = 1e10;

/// A frame of the bus, or a fast packet that the gateway has joined.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Frame {
    pub(super) stamp: Option<Stamp>,
    pub(super) pgn: u32,
    pub(super) source: u8,
    pub(super) data: Vec<u8>,
    /// Whether the bytes may be in reverse, as a MiniPlex writes them.
    pub(super) may_be_reversed: bool,
}

/// `None` if the line is of no gateway. A frame that the gateway sent itself is no instrument's, and is skipped.
pub(super) fn parse(line: &[u8]) -> Option<Parsed<Frame>> {
    if line.starts_with(b"$PCDIN,") || line.starts_with(b"$MXPGN,") {
        return Some(nmea::body(line).and_then(|(body, checked)| match checked {
            true => sentence(body).unwrap_or(Err(Skip::Malformed)),
            false => Err(Skip::Checksum),
        }));
    }
    let text = std::str::from_utf8(line).ok().filter(|text| text.is_ascii() && !text.starts_with('$'))?;
    if text.contains(',') {
        return plain(text).map(Ok);
    }
    let fields = Vec::from_iter(text.split_ascii_whitespace());
    match fields[..] {
        [time, way @ ("R" | "T"), identifier, ref bytes @ ..] => {
            let frame = can(of_day(time).map(Stamp::OfDay), identifier, separate(bytes)?)?;
            Some(if way == "R" { Ok(frame) } else { Err(Skip::Other) })
        }
        [time, addresses, pgn, data] if time.starts_with('A') && addresses.len() == 5 => {
            let stamp = format!("{}:{}:{}", time.get(1..3)?, time.get(3..5)?, time.get(5..)?);
            let source = (hex(addresses)? >> 12) as u8;
            Some(Ok(Frame::new(of_day(&stamp).map(Stamp::OfDay), hex(pgn)?, source, joined(data)?)))
        }
        _ => candump(text).map(Ok),
    }
}

impl Frame {
    fn new(stamp: Option<Stamp>, pgn: u32, source: u8, data: Vec<u8>) -> Self {
        Self { stamp, pgn, source, data, may_be_reversed: false }
    }
}

/// SeaSmart and MiniPlex. The unit of SeaSmart's timer differs between makes, so it is not used.
fn sentence(body: &str) -> Option<Parsed<Frame>> {
    Some(match Vec::from_iter(body.split(',').map(str::trim))[..] {
        ["PCDIN", pgn, _, source, data] => {
            Ok(Frame::new(None, hex(pgn)?, hex(source)?.try_into().ok()?, joined(data)?))
        }
        ["MXPGN", _, attributes, _] if hex(attributes)? >> 15 != 0 => Err(Skip::Other),
        ["MXPGN", pgn, attributes, data] => {
            let frame = Frame::new(None, hex(pgn)?, hex(attributes)? as u8, joined(data)?);
            Ok(Frame { may_be_reversed: true, ..frame })
        }
        _ => return None,
    })
}

/// CANboat's: time, priority, PGN, source, destination, length, bytes.
fn plain(text: &str) -> Option<Frame> {
    let fields = Vec::from_iter(text.split(',').map(str::trim));
    let [time, priority, pgn, source, _, length, ref bytes @ ..] = fields[..] else { return None };
    // The colon tells it from a row of numbers.
    (time.contains(':') && priority.parse::<u8>().ok()? < 8).then_some(())?;
    let data = separate(bytes.get(..length.parse().ok()?)?)?;
    Some(Frame::new(moment(time), pgn.parse().ok()?, source.parse().ok()?, data))
}

/// `(STAMP) can0 ID#BYTES`, `can0 ID [8] BYTES` with or without a stamp, or `<0xID> [8] BYTES`.
fn candump(text: &str) -> Option<Frame> {
    let (stamp, rest) = text.strip_prefix('(').and_then(|it| it.split_once(')')).unwrap_or(("", text));
    let seconds = stamp.parse().ok().filter(|it| (FIRST_DATED..LAST_DATED).contains(it));
    let stamp = seconds.map(|it: f64| Stamp::Dated((it * 1000.0).round() as i64)).or_else(|| moment(stamp));
    let fields = Vec::from_iter(rest.split_ascii_whitespace());
    if let Some((identifier, data)) = fields.get(1).and_then(|it| it.split_once('#')) {
        return can(stamp, identifier, joined(data)?);
    }
    let at = fields.iter().position(|field| field.starts_with('['))?;
    let length: u8 = fields[at][1..].strip_suffix(']')?.parse().ok()?;
    let identifier = fields[at.checked_sub(1)?].trim_start_matches("<0x").trim_end_matches('>');
    can(stamp, identifier, separate(fields[at + 1..].get(..length.into())?)?)
}

fn can(stamp: Option<Stamp>, identifier: &str, data: Vec<u8>) -> Option<Frame> {
    let bits = hex(identifier).filter(|_| identifier.len() == 8 && data.len() <= 8)?;
    let pgn = bits >> 8 & 0x3_FFFF;
    // Such a message has a destination in place of its last byte.
    let is_addressed = pgn >> 8 & 0xFF < 240;
    Some(Frame::new(stamp, if is_addressed { pgn & !0xFF } else { pgn }, bits as u8, data))
}

fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

/// One digit is what is left of a line that was cut short.
fn byte(digits: &str) -> Option<u8> {
    hex(digits).filter(|_| digits.len() == 2).map(|it| it as u8)
}

fn separate(bytes: &[&str]) -> Option<Vec<u8>> {
    bytes.iter().map(|digits| byte(digits)).collect()
}

fn joined(digits: &str) -> Option<Vec<u8>> {
    (0..digits.len()).step_by(2).map(|at| byte(digits.get(at..at + 2)?)).collect()
}

/// `hh:mm:ss.sss` in milliseconds.
fn of_day(text: &str) -> Option<i64> {
    let (hours, rest) = text.split_once(':').filter(|(hours, _)| hours.len() == 2)?;
    let (minutes, seconds) = rest.split_once(':')?;
    let seconds = seconds.parse().ok().filter(|it| (0.0..61.0).contains(it)).map(|it: f64| it * 1000.0)?;
    let minutes = 60 * i64::from(hours.parse::<u8>().ok()?) + i64::from(minutes.parse::<u8>().ok()?);
    Some(60_000 * minutes + seconds.round() as i64)
}

/// A date and a time with any one character between them, or a time alone.
fn moment(text: &str) -> Option<Stamp> {
    let dated = || {
        let text = format!("{}T{}", text.get(..10)?, text.get(11..)?);
        let utc = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
        text.parse::<jiff::Timestamp>().ok().or_else(utc).map(|it| it.as_millisecond())
    };
    match dated() {
        Some(time) if time as f64 >= 1000.0 * FIRST_DATED => Some(Stamp::Dated(time)),
        // A logger without a clock counts from 1970.
        Some(time) => Some(Stamp::OfDay(time.rem_euclid(DAY))),
        None => of_day(text).map(Stamp::OfDay),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_the_same_frame() {
        // 2020-02-18T09:00:01.250Z.
        let (dated, of_day) = (Some(Stamp::Dated(1_582_016_401_250)), Some(Stamp::OfDay(32_401_250)));
        for (line, stamp) in [
            ("09:00:01.250 R 0DF50B23 00 D2 04 00 00 F4 01 FF", of_day),
            ("A090001.250 23FF3 1F50B 00D2040000F401FF", of_day),
            ("2020-02-18T09:00:01.250Z,3,128267,35,255,8,00,d2,04,00,00,f4,01,ff", dated),
            ("2020-02-18-09:00:01.250,3,128267,35,255,8,00,d2,04,00,00,f4,01,ff", dated),
            ("1970-01-01-09:00:01.250,3,128267,35,255,8,00,d2,04,00,00,f4,01,ff", of_day),
            ("(1582016401.250000) can0 0DF50B23#00D2040000F401FF", dated),
            ("(2020-02-18 09:00:01.250000)  can0  0DF50B23   [8]  00 D2 04 00 00 F4 01 FF", dated),
            ("(000.000412)  can0  0DF50B23   [8]  00 D2 04 00 00 F4 01 FF", None),
            ("can0  0DF50B23   [8]  00 D2 04 00 00 F4 01 FF   '........'", None),
            ("<0x0df50b23> [8] 00 d2 04 00 00 f4 01 ff", None),
        ] {
            let frame = Frame::new(stamp, 128_267, 35, vec![0, 0xD2, 4, 0, 0, 0xF4, 1, 0xFF]);
            assert_eq!(parse(line.as_bytes()), Some(Ok(frame)), "{line}");
        }
    }

    #[test]
    fn rows_echoes_and_torn_lines_give_no_frame() {
        for line in [
            "1,3,128267,35,255,1,00",
            "500000 5700000 12.5",
            "09:00:01.250 R 0DF50B23 00 D",
            "can0 0DF50B23 [8] 00",
        ] {
            assert_eq!(parse(line.as_bytes()), None, "{line}");
        }
        assert_eq!(parse(b"09:00:01.250 T 0DF50B23 00 D2 04 00 00 F4 01 FF"), Some(Err(Skip::Other)));
        assert_eq!(parse(b"$PCDIN,01F50B,00000000,23,00D2040000F401FF"), Some(Err(Skip::Checksum)));
    }
}
