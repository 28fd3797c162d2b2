//! One line of NMEA 0183. By hand, since each faulty sentence must be counted by its fault, and few kinds are needed.

use super::message::{Compass, Content, DAY, Message, Parsed, Skip, Sounder, is_place, is_range};

/// In metres: no transducer hangs this far from the waterline or the keel.
const MOST_OFFSET: f64 = 100.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sentence {
    pub(crate) message: Message,
    /// Whether it had a checksum.
    pub(crate) checked: bool,
    /// Whether it gives one depth in feet and another in metres.
    pub(crate) is_torn: bool,
}

pub(crate) fn checksum(body: &[u8]) -> u8 {
    body.iter().fold(0, |sum, byte| sum ^ byte)
}

/// What stands between the last `$` and the checksum, and whether there is one. What precedes is ignored: a tag block,
/// a logger's time, or half a sentence.
pub(crate) fn body(line: &[u8]) -> Parsed<(&str, bool)> {
    let start = line.iter().rposition(|&byte| byte == b'$').ok_or(Skip::Other)?;
    let text = std::str::from_utf8(&line[start + 1..]).map_err(|_| Skip::Malformed)?.trim_end();
    let (body, sum) = text.split_once('*').map_or((text, None), |(body, sum)| (body, Some(sum)));
    let stated = |sum: &str| u8::from_str_radix(sum.get(..2)?, 16).ok();
    if sum.is_some_and(|sum| stated(sum) != Some(checksum(body.as_bytes()))) {
        return Err(Skip::Checksum);
    }
    Ok((body, sum.is_some()))
}

pub(crate) fn parse(line: &[u8]) -> Parsed<Sentence> {
    let (body, checked) = body(line)?;
    let mut fields = [""; 21];
    let count = fields.iter_mut().zip(body.split(',')).map(|(place, field)| *place = field.trim()).count();
    let &[first, second, ref kind @ ..] = fields[0].as_bytes() else { return Err(Skip::Malformed) };
    // Modes that are not valid, estimated or typed in.
    let measured = |mode: &str| !matches!(mode, "N" | "E" | "M");
    let (mut time, mut date) = (None, None);
    let content = match kind {
        _ if first == b'P' => return Err(Skip::Other),
        b"GGA" if count > 6 => {
            time = clock(fields[1])?;
            if fields[6] == "8" {
                Content::Simulated
            } else {
                fix(&fields[2..6], !matches!(fields[6], "" | "0" | "6" | "7"))?
            }
        }
        b"RMC" if fields[12] == "S" => Content::Simulated,
        b"GLL" if fields[7] == "S" => Content::Simulated,
        // A letter for each satellite system.
        b"GNS" if fields[6].contains('S') => Content::Simulated,
        b"GNS" if count > 6 => {
            time = clock(fields[1])?;
            fix(&fields[2..6], fields[6].contains(['A', 'D', 'P', 'R', 'F']))?
        }
        b"DTM" if count > 1 => Content::Datum(datum(&fields)?),
        b"RMC" if count > 9 => {
            let valid = fields[2] == "A" && measured(fields[12]);
            (time, date) = (clock(fields[1])?, short_date(fields[9]).filter(|_| valid));
            fix(&fields[3..7], valid)?
        }
        b"GLL" if count > 4 => {
            time = clock(fields[5])?;
            fix(&fields[1..5], fields[6] != "V" && measured(fields[7]))?
        }
        b"ZDA" if count > 4 => {
            (time, date) = (clock(fields[1])?, long_date(fields[4], fields[3], fields[2]));
            Content::Clock
        }
        b"DPT" if count > 1 => {
            let offset =
                number(fields[2]).ok().map(|it| it.unwrap_or(0.0)).filter(|it| it.abs() <= MOST_OFFSET);
            // Without a checksum, the line may be at fault and not the sounder.
            let sounder = offset
                .map(Sounder::WithOffset)
                .or(checked.then_some(Sounder::Garbled))
                .ok_or(Skip::Malformed)?;
            Content::Depth(sounder, number(fields[1])?.filter(is_range))
        }
        b"XDR" => {
            // Heave and draught are displacements too. The low frequency sees through mud.
            let named = |name: &str| {
                fields[1..]
                    .chunks(4)
                    .find(|it| [it[0], it[2]] == ["D", "M"] && it[3].eq_ignore_ascii_case(name))
            };
            let depth = ["XDHI", "DEPTH", "XDLO"].into_iter().find_map(named);
            let is_displacement = fields[1..].chunks(4).any(|it| it[0] == "D");
            let depth = depth.ok_or(if is_displacement { Skip::Unnamed } else { Skip::Other })?;
            Content::Depth(Sounder::Measured, number(depth[1])?.filter(is_range))
        }
        b"DBS" if count > 2 => Content::Depth(Sounder::BelowSurface, range(&fields)?),
        b"DBT" if count > 2 => Content::Depth(Sounder::BelowTransducer, range(&fields)?),
        b"DBK" if count > 2 => Content::Depth(Sounder::BelowKeel, range(&fields)?),
        b"HDT" if fields[2] == "T" => heading(Compass::True, fields[1], 0.0)?,
        b"THS" if fields[2] == "A" => heading(Compass::True, fields[1], 0.0)?,
        b"VHW" if fields[2] == "T" => heading(Compass::Repeated, fields[1], 0.0)?,
        b"HDG" => {
            // A compass that has been swung leaves its deviation empty, but the variation is no less for being unknown.
            let deviation = if fields[2].is_empty() { Some(0.0) } else { signed(&fields[2..], ["E", "W"])? };
            let error = deviation.zip(signed(&fields[4..], ["E", "W"])?).ok_or(Skip::Other)?;
            heading(Compass::Magnetic, fields[1], error.0 + error.1)?
        }
        b"GGA" | b"RMC" | b"GLL" | b"GNS" | b"DTM" | b"ZDA" | b"DPT" | b"DBS" | b"DBT" | b"DBK" => {
            return Err(Skip::Malformed);
        }
        _ => return Err(Skip::Other),
    };
    let is_torn = kind.starts_with(b"DB") && is_torn(&fields);
    let message = Message { talker: [first, second], stamp: None, time, date, content };
    Ok(Sentence { message, checked, is_torn })
}

/// An empty field is no value.
fn number(field: &str) -> Parsed<Option<f64>> {
    if field.is_empty() {
        return Ok(None);
    }
    field.parse().ok().filter(|value: &f64| value.is_finite()).map(Some).ok_or(Skip::Malformed)
}

/// Metres if they are given, else feet, else fathoms.
fn range(fields: &[&str]) -> Parsed<Option<f64>> {
    let [feet, metres, fathoms] = [number(fields[1])?, number(fields[3])?, number(fields[5])?];
    Ok(metres.or(feet.map(|feet| feet * 0.3048)).or(fathoms.map(|fathoms| fathoms * 1.8288)).filter(is_range))
}

/// By more than rounding to whole feet, and than one ping may differ from the next.
fn is_torn(fields: &[&str]) -> bool {
    let [feet, metres] = [1, 3].map(|at| number(fields[at]).ok().flatten().filter(is_range));
    feet.zip(metres).is_some_and(|(feet, metres)| (feet * 0.3048 - metres).abs() > 0.5 + 0.05 * metres)
}

/// A number with the letter of its side, or with none if it is 0.
fn signed(fields: &[&str], [positive, negative]: [&str; 2]) -> Parsed<Option<f64>> {
    let value = number(fields[0])?.filter(|&it| it == 0.0 || [positive, negative].contains(&fields[1]));
    Ok(value.map(|value| if fields[1] == negative { -value } else { value }))
}

/// `error` is what the compass reads too little.
fn heading(compass: Compass, field: &str, error: f64) -> Parsed<Content> {
    let degrees = number(field)?.ok_or(Skip::Other)?;
    let is_sound = (0.0..=360.0).contains(&degrees) && error.abs() <= 180.0;
    is_sound.then(|| Content::Heading(compass, (degrees + error).rem_euclid(360.0))).ok_or(Skip::Malformed)
}

/// A receiver on another datum may leave its offsets empty or zero.
fn datum(fields: &[&str]) -> Parsed<Option<[f64; 2]>> {
    let minutes = signed(&fields[5..], ["E", "W"])?.zip(signed(&fields[3..], ["N", "S"])?);
    let offsets = minutes.map(|(east, north)| [east / 60.0, north / 60.0]);
    Ok(match (fields[1], fields[8]) {
        // PZ-90 lies within a metre.
        ("W84" | "P90" | "", _) => Some([0.0; 2]),
        (_, "W84" | "P90" | "") => {
            offsets.filter(|&it| it != [0.0; 2] && it.iter().all(|part| part.abs() < 1.0))
        }
        _ => None,
    })
}

fn clock(field: &str) -> Parsed<Option<i64>> {
    let Some(value) = number(field)? else { return Ok(None) };
    let all = (value * 1000.0).round() as i64;
    let (hours, minutes, milliseconds) = (all / 10_000_000, all / 100_000 % 100, all % 100_000);
    let valid = all >= 0 && hours < 24 && minutes < 60 && milliseconds < 61_000;
    valid.then(|| Some((hours * 60 + minutes) * 60_000 + milliseconds)).ok_or(Skip::Malformed)
}

/// `ddmmyy`, from 1980 to 2079.
fn short_date(field: &str) -> Option<i64> {
    long_date(field.get(4..).filter(|year| year.len() == 2)?, field.get(2..4)?, field.get(..2)?)
}

/// In days since 1970.
fn long_date(year: &str, month: &str, day: &str) -> Option<i64> {
    let year = match year.parse().ok()? {
        year @ 0..80 => 2000 + year,
        year @ 80..100 => 1900 + year,
        year => year,
    };
    let date = jiff::civil::Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()?;
    Some(jiff::tz::Offset::UTC.to_timestamp(date.into()).ok()?.as_millisecond() / DAY)
}

fn fix(fields: &[&str], valid: bool) -> Parsed<Content> {
    if !valid {
        return Ok(Content::Fix(None));
    }
    let latitude = angle(fields[0], fields[1], ["N", "S"], 90.0)?;
    let longitude = angle(fields[2], fields[3], ["E", "W"], 180.0)?;
    Ok(Content::Fix(longitude.zip(latitude).map(<[f64; 2]>::from).filter(is_place)))
}

/// `dddmm.mmmm` and its hemisphere.
fn angle(field: &str, side: &str, [positive, negative]: [&str; 2], most: f64) -> Parsed<Option<f64>> {
    let Some(value) = number(field)? else { return Ok(None) };
    let (whole, minutes) = ((value / 100.0).floor(), value % 100.0);
    let degrees = whole + minutes / 60.0;
    match side {
        _ if value < 0.0 || minutes > 60.0 || degrees > most => Err(Skip::Malformed),
        _ if side == positive => Ok(Some(degrees)),
        _ if side == negative => Ok(Some(-degrees)),
        _ => Err(Skip::Malformed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content(line: &str) -> Parsed<Content> {
        parse(line.as_bytes()).map(|sentence| sentence.message.content)
    }

    #[test]
    fn an_empty_field_is_no_value() {
        assert_eq!(content("$SDDPT,10.0,0.5,*4F"), Ok(Content::Depth(Sounder::WithOffset(0.5), Some(10.0))));
        assert_eq!(content("$SDDPT,,0.5,*50"), Ok(Content::Depth(Sounder::WithOffset(0.5), None)));
        assert_eq!(
            content("$SDDBT,32.8,f,,M,,F*3F"),
            Ok(Content::Depth(Sounder::BelowTransducer, Some(32.8 * 0.3048)))
        );
        assert_eq!(content("$GPGGA,120000,,,,,0,00,,,M,,M,,"), Ok(Content::Fix(None)));
    }

    #[test]
    fn reads_a_fix_behind_a_tag_block() {
        let line = br"\s:x,c:1438489697*13\$GNRMC,235959.25,A,3330.00,S,07045.00,W,5.2,77.3,311299,,";
        let sentence = parse(line).unwrap().message;
        assert_eq!((sentence.time, sentence.date), (Some(86_399_250), Some(10_956)));
        assert_eq!(sentence.content, Content::Fix(Some([-70.75, -33.5])));
    }

    #[test]
    fn reads_the_rarer_sentences() {
        let place = Ok(Content::Fix(Some([3.5, 52.0])));
        assert_eq!(content("$GNGNS,120000,5200.0,N,00330.0,E,NA,14,0.8,2.0,47.0,,"), place);
        assert_eq!(content("$GNGNS,120000,5200.0,N,00330.0,E,NE,14,0.8,2.0,47.0,,"), Ok(Content::Fix(None)));
        assert_eq!(content("$GPGGA,120000,5200.0,N,00330.0,E,8,08,,,M,,M,,"), Ok(Content::Simulated));
        assert_eq!(content("$GPDTM,EUR,,0.06,N,0.12,W,0.0,W84"), Ok(Content::Datum(Some([-0.002, 0.001]))));
        assert_eq!(content("$GPDTM,EUR,,0.0,N,0.0,E,0.0,W84"), Ok(Content::Datum(None)));
        let both = "$SDXDR,D,12.9,M,XDLO,C,14.2,C,WTHI,D,12.5,M,XDHI";
        assert_eq!(content(both), Ok(Content::Depth(Sounder::Measured, Some(12.5))));
        assert_eq!(content("$IIXDR,D,0.4,M,HEAVE"), Err(Skip::Unnamed));
    }

    #[test]
    fn a_heading_is_true_or_not_used() {
        assert_eq!(content("$HEHDT,274.5,T"), Ok(Content::Heading(Compass::True, 274.5)));
        assert_eq!(content("$HETHS,274.5,A"), Ok(Content::Heading(Compass::True, 274.5)));
        assert_eq!(content("$VWVHW,12.0,T,15.0,M,5.0,N,,K"), Ok(Content::Heading(Compass::Repeated, 12.0)));
        // Variation west, compass best.
        assert_eq!(content("$HCHDG,5.0,2.0,E,12.0,W"), Ok(Content::Heading(Compass::Magnetic, 355.0)));
        for line in ["$HCHDG,5.0,,,,", "$HETHS,274.5,V", "$HEHDT,,T", "$VWVHW,,T,15.0,M,5.0,N,,K"] {
            assert_eq!(content(line), Err(Skip::Other), "{line}");
        }
    }

    #[test]
    fn says_why_a_line_is_skipped() {
        assert_eq!(content("$SDDPT,11.0,0.5,*4F"), Err(Skip::Checksum));
        assert_eq!(content("$GPGLL,5299.0,N,00300.0,E,120000,A"), Err(Skip::Malformed));
        assert_eq!(content("$SDDPT,NaN,0.5"), Err(Skip::Malformed));
        assert_eq!(content("$PGRMC,A,218.8,100,,,,,,,A,3,1,1,4,30"), Err(Skip::Other));
    }
}
