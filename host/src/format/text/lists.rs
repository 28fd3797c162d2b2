//! Lists that come with surveys: points to estimate at, water levels, and the header of a stream.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::columns::{Columns, Content};
use super::fields::{self, SEPARATORS};
use super::table::Table;
use crate::format::crs;
use crate::format::dates::Reading;
use crate::format::files::unreadable;
use crate::format::input::{Positive, Unit};
use crate::format::layer::is_sentinel;
use crate::format::names::{Name, Role, among, words};
use crate::survey::{Bounds, Crs, Date, Frame};
use crate::{Error, Progress, Result};

/// In metres: twice the greatest tidal range.
const HIGHEST_LEVEL: f64 = 30.0;
/// In metres: a gauge that is read twice agrees better.
const SAME_LEVEL: f64 = 0.1;

fn open<R: Read>(path: &Path, source: R, content: Content) -> Result<Table<'_, R>> {
    Table::open(path, source, content, None, false)?
        .ok_or_else(|| Error::in_file(path, format!("holds no rows; each should give {}", content.wanted())))
}

/// Positions in the frame's CRS, or in columns named as longitude and latitude, as working metres in file order.
pub(crate) fn read_points(path: &Path, frame: &Frame, progress: &dyn Progress) -> Result<Vec<[f64; 2]>> {
    points(File::open(path).map_err(|cause| unreadable(path, &cause))?, path, frame, progress)
}

pub(in crate::format) fn points(
    source: impl Read,
    path: &Path,
    frame: &Frame,
    progress: &dyn Progress,
) -> Result<Vec<[f64; 2]>> {
    let mut table = open(path, source, Content::Points)?;
    table.layout.columns.set(Role::Date, None, None);
    let named = table.layout.columns.degrees();
    let mut points = Vec::new();
    table.read(|rows| {
        points.extend(rows.numbers.iter().map(|&[x, y, ..]| [x, y]));
        Ok(())
    })?;
    // No projected survey lies within a few hundred units of its origin.
    let all = Bounds::around(points.iter().copied());
    if !crs::fits_degrees(&all) || points.is_empty() || frame.proj.is_none() && !named {
        return Ok(points.into_iter().map(|point| frame.to_metres(point)).collect());
    }
    let refuse = |message| Error::in_file(path, message);
    if frame.proj.is_none() {
        return Err(refuse("is in longitude and latitude, but the surveys have no CRS; give --crs".into()));
    }
    let projection = crs::into_frame(&Crs::wgs84(), points[0], frame, progress).map_err(refuse)?;
    let outside = |x, y| refuse(format!("({x}, {y}) lies outside {}; remove it", frame.label()));
    points.iter().map(|&[x, y]| projection.forward(x, y).ok_or_else(|| outside(x, y))).collect()
}

/// Metres above chart datum, in order of time.
pub(crate) fn read_water_levels(path: &Path) -> Result<Vec<(Date, f64)>> {
    water_levels(File::open(path).map_err(|cause| unreadable(path, &cause))?, path)
}

pub(in crate::format) fn water_levels(source: impl Read, path: &Path) -> Result<Vec<(Date, f64)>> {
    let table = open(path, source, Content::WaterLevels)?;
    if table.layout.columns.of(Role::Date).is_none() {
        return Err(Error::in_file(path, "has no column of dates; write rows such as 2020-02-18T10:20,1.35"));
    }
    let clocks = [Role::Date, Role::Time].map(|role| table.layout.columns.name(role));
    if let Some(name) = clocks.into_iter().flatten().find(|name| names_local_time(name)) {
        let cure =
            "give UTC, or head the column \"time\" and write each offset, as in 2020-02-18T10:20+01:00";
        return Err(Error::in_file(path, format!("\"{name}\" is not in UTC; {cure}")));
    }
    let name = table.layout.columns.name(Role::Z);
    let titled =
        title_unit(table.start(), name.is_some()).map_err(|message| Error::in_file(path, message))?;
    let unit = name.and_then(|name| Name::read(name).unit).or(titled).map_or(1.0, Unit::metres);
    let mut read = Vec::new();
    table.read(|rows| {
        let dates = rows.dates.iter().flat_map(|&(reading, count)| (0..count).filter_map(move |_| reading));
        let levels = dates.zip(rows.numbers.iter().map(|numbers| numbers[2]));
        let is_mark = |level: f64| {
            is_sentinel(level) || level.abs().floor() == 999.0 || (level * unit).abs().floor() == 99.0
        };
        read.extend(
            levels.filter(|&(_, level)| !is_mark(level)).map(|(reading, level)| (reading, level * unit)),
        );
        Ok(())
    })?;
    let all = |pick: fn(&Reading) -> Option<Date>| {
        read.iter().map(|(reading, level)| Some((pick(reading)?, *level))).collect::<Option<Vec<_>>>()
    };
    let mut levels = match (all(|reading| reading.day_first), all(|reading| reading.month_first)) {
        (Some(one), Some(other)) if one == other => one,
        (Some(levels), None) | (None, Some(levels)) => levels,
        _ => {
            return Err(Error::in_file(
                path,
                "the dates are ambiguous: the day or the month may come first; write them as 2019-04-03",
            ));
        }
    };
    if levels.is_empty() || levels.iter().any(|(_, level)| level.abs() > HIGHEST_LEVEL) {
        return Err(Error::in_file(
            path,
            "its levels are missing, or beyond 30 m from chart datum; give metres, or name the unit as in \"level (cm)\"",
        ));
    }
    levels.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    levels.dedup();
    // As when the times of day were not understood, or several gauges share the file.
    if let Some(pair) =
        levels.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[1].1 - pair[0].1 > SAME_LEVEL)
    {
        let cure = "give one gauge, with times such as 2020-02-18T10:20";
        return Err(Error::in_file(path, format!("has different levels for {}; {cure}", pair[0].0)));
    }
    Ok(levels)
}

/// The unit that the lines above a gauge's rows, and above any header, name. They must name no local time.
fn title_unit(start: &[u8], has_header: bool) -> Result<Option<Unit>, String> {
    let text = String::from_utf8_lossy(start);
    let lines = || text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let is_row = |line: &&str| {
        line.contains(':')
            && line.matches(char::is_numeric).count() > line.matches(char::is_alphabetic).count()
    };
    let mut title = Vec::from_iter(lines().take_while(|line| !is_row(line)));
    let has_offsets = lines().find(is_row).and_then(|row| row.split_once(':')).is_some_and(|(_, rest)| {
        rest.trim_start_matches(|it: char| it.is_numeric() || it == ':').starts_with(['Z', '+', '-'])
    });
    title.truncate(title.len().saturating_sub(has_header.into()));
    let is_of_time =
        |line: &str| words(line).iter().any(|word| among("time times zone timezone utc gmt tijd zeit", word));
    if let Some(line) = title.iter().find(|line| !has_offsets && is_of_time(line) && names_local_time(line)) {
        return Err(format!(
            "\"{:.60}\" says that its times are not in UTC; give UTC, or write each offset, as in 2020-02-18T10:20+01:00",
            line.trim()
        ));
    }
    let mut units = Vec::new();
    for words in title.iter().map(|line| words(line)) {
        // "3.2 m below NAP" is a length.
        let named = words.iter().enumerate().filter(|&(at, _)| {
            at > 0 && among("in unit units", &words[at - 1])
                || words[at].len() > 3 && !words[at.saturating_sub(1)].starts_with(char::is_numeric)
        });
        units.extend(named.filter_map(|(_, word)| word.parse::<Unit>().ok()));
    }
    units.dedup();
    match units[..] {
        [one, other, ..] => Err(format!(
            "its title names both {one} and {other}; remove it, and name the unit as in \"level (cm)\""
        )),
        _ => Ok(units.pop()),
    }
}

/// Whether the name of a column of times gives a zone other than UTC, as "Time (LST)" and "Tijd UTC+1" do.
fn names_local_time(name: &str) -> bool {
    const ZONES: &str = "local lst ldt met cet cest mez mesz bst eet eest est edt cst cdt mst mdt pst pdt akst akdt \
                         hst jst aest aedt nzst nzdt";
    let words = words(name);
    let shifted = |pair: &[String]| {
        matches!(pair[0].as_str(), "utc" | "gmt") && pair[1].parse().is_ok_and(|hours: u16| hours > 0)
    };
    words.iter().any(|word| ZONES.split_whitespace().any(|zone| zone == word))
        || words.windows(2).any(shifted)
}

/// Whether a line is a header of soundings that are not x, y and depth in that order, in metres and positive down.
pub(crate) fn foreign_header(line: &[u8]) -> bool {
    let line = fields::comment(line).unwrap_or(line);
    let found = SEPARATORS.iter().find_map(|&separator| {
        let mut fields = Vec::new();
        fields::split(line, separator, &mut fields);
        let names = super::header::names(&fields, separator);
        Some(Columns::from_names(&names).0).filter(|columns| columns.has_all(Content::Soundings))
    });
    found.is_some_and(|columns| {
        let depth = Name::read(columns.name(Role::Z).unwrap_or_default());
        [Role::X, Role::Y, Role::Z].map(|role| columns.of(role)) != [0, 1, 2].map(Some)
            || columns.degrees()
            || depth.positive == Some(Positive::Up)
            || depth.unit.is_some_and(|unit| unit != Unit::Metre)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(bytes: &[u8]) -> Result<Vec<(String, f64)>> {
        let levels = water_levels(bytes, Path::new("tide.csv"))?;
        Ok(levels.into_iter().map(|(date, level)| (date.to_string(), (level * 1e6).round() / 1e6)).collect())
    }

    #[test]
    fn a_gauges_title_gives_the_unit_and_must_not_give_local_time() {
        let read = |title: &str, zone: &str| {
            levels(
                format!("{title}\ntime,level\n2020-02-18T10:20{zone},10\n2020-02-18T10:30{zone},20")
                    .as_bytes(),
            )
        };
        for (title, level) in [
            ("Heights in feet", 3.048),
            ("# Units: cm", 0.1),
            ("Local chart datum, 12 ft below the quay", 10.0),
        ] {
            assert_eq!(read(title, "").unwrap()[0].1, level, "{title}");
        }
        assert!(read("Times in UTC+2", "").is_err() && read("In feet; in metres", "").is_err());
        assert_eq!(read("Local time", "+02:00").unwrap()[0].0, "2020-02-18T08:20");
    }

    #[test]
    fn water_levels_in_every_form() {
        let expected = [("2020-02-18T10:20".to_owned(), 1.25), ("2020-02-18T10:30".to_owned(), -0.5)];
        for text in [
            "time,level\n2020-02-18T10:20,1.25\n2020-02-18T10:30,-0.5\n",
            "2020-02-18T10:30:00Z -0.5\r2020-02-18T10:20:00Z 1.25",
            "2020-02-18 10:20 1.25\n2020-02-18 10:30 -0.5\n",
            "2020-02-18 10:20,1.25\n2020-02-18 10:30,-0.5\n",
            "1582021200 1.25\n1582021800 -0.5\n",
            "time level\n2020-02-18 10:20 1.25\n2020-02-18 10:30 -0.5\n",
            "Pegel Köln 2020\n\nDatum;Zeit;Waterstand (cm)\n18.02.2020;10:20;125\n18.02.2020;10:30;-50\n",
            "# gauge 7\n\"HEIGHT\"\t\"DATE\"\n\"1,25\"\t\"2/18/2020 10:20 AM\"\n\n\"-0,5\"\t\"2/18/2020 10:30 AM\"\n",
            "Date Time, Water Level, Sigma\n2020-02-18 10:20,1.25,0.1\n2020-02-18 10:25,-9999,0\n2020-02-18 10:30,-0.5,0.1\n",
            "Date,Time (GMT),Water level\n,,cm\n2020-02-18,10:10,n/a\n2020-02-18,10:20,125\n2020-02-18,10:30,-50\n",
            "time,wl\n2020-02-18T11:20+01:00,1.25\n2020-02-18T10:25,\n2020-02-18T11:30+01:00,-0.5\n",
        ] {
            let utf16: Vec<u8> =
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
            for bytes in [text.into(), utf16, latin] {
                assert_eq!(
                    levels(&bytes).map_err(|error| error.to_string()),
                    Ok(expected.to_vec()),
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn unclear_water_levels_are_refused() {
        for (text, word) in [
            ("time,level\n03/04/2019 10:20,1\n", "ambiguous"),
            ("time,level\n10:20,1\n", "dates"),
            ("Date,Time (LST),Verified (m)\n2020/02/18,10:20,1\n", "UTC"),
            ("Tijd UTC+1;Waterstand\n2020-02-18T10:20;1\n", "UTC"),
            ("date,time,level\n2020-02-18,1020,1\n2020-02-18,1120,1.5\n", "different levels"),
            ("time,level\n2020-02-18T10:20,1\n2020-02-18T10:30,high\n", "line 3"),
            ("time,level\n2020-02-18T10:20,12\n2020-02-18T10:30,125\n", "(cm)"),
        ] {
            let message = levels(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(word), "{message}");
        }
    }

    #[test]
    fn points_keep_their_order() {
        for text in [
            "name,y,x,depth\nb,2000,9000,\na,1000,500,3\n",
            "9000 2000\n500 1000\n",
            "name,x,y\n\"north\nbuoy\",9000,2000\na,500,1000\nTotal,9500,3000\n",
            "9000,2000,1\n500,1000,2",
        ] {
            let read = points(text.as_bytes(), Path::new("at.csv"), &Frame::local(), &crate::Silent).unwrap();
            assert_eq!(read, [[9000.0, 2000.0], [500.0, 1000.0]]);
        }
        let first_damaged =
            points(&b"9o00,2000\n500,1000\n"[..], Path::new("at.csv"), &Frame::local(), &crate::Silent);
        assert!(first_damaged.unwrap_err().to_string().contains("line 1"));
    }

    #[test]
    fn a_stream_with_other_columns_is_told_by_its_header() {
        for line in ["y,x,depth", "# x y tide z", "x;y;elevation", "x y Depth (ft)", "lon,lat,depth"] {
            assert!(foreign_header(line.as_bytes()), "{line}");
        }
        for line in ["x,y,depth_m,u95_m,time", "# East (m) North (m) Z (m)", "Harbour, spring survey", ""] {
            assert!(!foreign_header(line.as_bytes()), "{line}");
        }
    }
}
