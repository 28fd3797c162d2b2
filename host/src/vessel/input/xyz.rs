//! One line of `x y depth`, as multibeam software writes it.

use jiff::tz::Offset;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::vessel) struct Row {
    /// In the CRS's own unit.
    pub(in crate::vessel) position: [f64; 2],
    /// `None` for a beam without a bottom.
    pub(in crate::vessel) depth: Option<f64>,
    /// From a later column in ISO 8601, as milliseconds since 1970.
    pub(in crate::vessel) time: Option<i64>,
    /// Whether that has a time of day, and is no bare date.
    pub(in crate::vessel) timed: bool,
}

pub(in crate::vessel) fn parse(line: &[u8]) -> Option<Row> {
    let is_blank = |byte: u8| matches!(byte, b' ' | b'\t' | b';');
    // In "1,5 2,5 3,5" and "1,5;2,5;3,5" the commas are decimal.
    if memchr::memchr(b',', line).is_some() {
        let is_number = |field: &[u8]| {
            !field.ends_with(b",") && field.iter().all(|byte| byte.is_ascii_digit() || b"+-,".contains(byte))
        };
        if fields(line, is_blank).take(3).filter(|field| is_number(field)).count() == 3 {
            let pointed: Vec<u8> = line.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
            return row(fields(&pointed, is_blank));
        }
        // Between commas an empty field must keep its place.
        return row(line.split(|&byte| byte == b',').map(<[u8]>::trim_ascii));
    }
    row(fields(line, is_blank))
}

fn fields(line: &[u8], separates: impl Fn(u8) -> bool) -> impl Iterator<Item = &[u8]> {
    line.split(move |&byte| separates(byte)).filter(|field| !field.is_empty())
}

fn row<'a>(mut fields: impl Iterator<Item = &'a [u8]>) -> Option<Row> {
    let number = |field: &[u8]| fast_float2::parse::<f64, _>(field).ok();
    let position = [number(fields.next()?)?, number(fields.next()?)?];
    let depth =
        fields.next().and_then(|field| if field.is_empty() { Some(f64::NAN) } else { number(field) })?;
    let (mut time, mut timed) = (None, false);
    for field in fields {
        // The tail of an NMEA sentence can begin with three numbers too.
        if field.contains(&b'*') {
            return None;
        }
        match time {
            None => {
                time = moment(field);
                timed = time.is_some() && field.contains(&b':');
            }
            // A blank between date and time makes them two fields.
            Some(midnight) if !timed && field.get(2) == Some(&b':') => {
                if let Some(of_day) = moment(&[b"1970-01-01T", field].concat()) {
                    (time, timed) = (Some(midnight + of_day), true);
                }
            }
            Some(_) => {}
        }
    }
    let depth = Some(depth).filter(|depth| depth.abs() < 12_000.0 && depth.abs() != 9999.0);
    position.iter().all(|along| along.abs() < 1e9).then_some(Row { position, depth, time, timed })
}

fn moment(field: &[u8]) -> Option<i64> {
    if field.get(4) != Some(&b'-') {
        return None;
    }
    let text = std::str::from_utf8(field).ok()?;
    if let Ok(zoned) = text.parse::<jiff::Timestamp>() {
        return Some(zoned.as_millisecond());
    }
    Some(Offset::UTC.to_timestamp(text.parse().ok()?).ok()?.as_millisecond())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_usual_separator_gives_the_same_row() {
        for line in ["1.5 2.5\t3.5", "1.5, 2.5, 3.5,0.2", "1,5;2,5;3,5", "1,5 2,5 3,5", "1.5;2.5;3.5;beam"] {
            assert_eq!(
                parse(line.as_bytes()),
                Some(Row { position: [1.5, 2.5], depth: Some(3.5), time: None, timed: false }),
                "{line}"
            );
        }
        for line in [
            "1,2,3,0.2,1970-01-02T00:00:01.250Z",
            "1 2 3 1970-01-02 00:00:01.25",
            "1,2,3,1970-01-02,01:00:01.25+01",
        ] {
            assert_eq!(parse(line.as_bytes()).unwrap().time, Some(86_401_250), "{line}");
        }
        assert_eq!([b"1,2,,0.2".as_slice(), b"1 2 NaN"].map(|line| parse(line).unwrap().depth), [None; 2]);
        assert_eq!([b"x y depth".as_slice(), b"1 2", b"12,0.8,3.0,M,,*4B"].map(parse), [None; 3]);
    }
}
