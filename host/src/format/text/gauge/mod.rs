//! Water levels, as gauges and agencies give them.
//!
//! One reader serves all: `sheet` finds the table, `columns` what its names mean, and `times` the moments in UTC.

mod columns;
mod sheet;
#[cfg(test)]
mod tests;
mod times;
mod vocabulary;
mod zone;

use std::collections::BTreeSet;
use std::path::Path;

use jiff::tz::TimeZone;

use super::fields::{self, Mark};
use super::layout::commonest;
use crate::format::files::{listed, read_small};
use crate::format::input::Unit;
use crate::format::layer::is_sentinel;
use crate::survey::Date;
use crate::{Error, Progress, Result};
use columns::{Columns, LevelColumn};
use sheet::{Row, Sheet, part_unit};
use times::{Stamp, Times};
use vocabulary::{Meaning, Source, has};
use zone::Zone;

/// In metres: twice the greatest tidal range.
const HIGHEST_LEVEL: f64 = 30.0;
/// In metres: a gauge that is read twice agrees better.
const SAME_LEVEL: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct WaterLevel {
    pub(crate) date: Date,
    /// Above the file's datum.
    pub(crate) metres: f64,
    pub(crate) is_predicted: bool,
    /// Whether it is a high or a low water, if the file says that it is either.
    pub(crate) is_high: Option<bool>,
}

/// A level as its row gives it.
struct Entry<'a> {
    stamp: Stamp,
    metres: f64,
    unit: Option<Unit>,
    source: Source,
    is_high: Option<bool>,
    /// Its station and its datum.
    gauge: [&'a str; 2],
}

/// The best level for each moment, in order of time. `station` picks one of several, and `zone` is `--tide-zone`.
pub(crate) fn read_water_levels(
    path: &Path,
    station: Option<&str>,
    zone: Option<&str>,
    progress: &dyn Progress,
) -> Result<Vec<WaterLevel>> {
    let given = |text: &str| {
        Zone::given(text).ok_or_else(|| {
            Error::input(format!(
                "--tide-zone {text} is no time zone; write it as Europe/Amsterdam or +01:00"
            ))
        })
    };
    let zone = zone.map(given).transpose()?;
    let (levels, notes) =
        read(&read_small(path)?, station, zone.as_ref()).map_err(|message| Error::in_file(path, message))?;
    progress.note(&format!("{}: {}", path.display(), notes.summary));
    notes
        .warnings
        .iter()
        .for_each(|warning| progress.note(&format!("warning: {}: {warning}", path.display())));
    Ok(levels)
}

#[cfg(any(test, fuzzing))]
pub(in crate::format) fn water_levels(bytes: &[u8], path: &Path) -> Result<Vec<(Date, f64)>> {
    let read = read(&crate::format::lines::decode(bytes), None, None);
    let (levels, _) = read.map_err(|message| Error::in_file(path, message))?;
    Ok(levels.iter().map(|level| (level.date, level.metres)).collect())
}

#[derive(Debug)]
struct Notes {
    summary: String,
    warnings: Vec<String>,
}

fn read(
    text: &str,
    station: Option<&str>,
    zone: Option<&TimeZone>,
) -> Result<(Vec<WaterLevel>, Notes), String> {
    let sheet = Sheet::read(text, columns::is_header)?;
    let columns = Columns::find(&sheet)?;
    let (mut entries, left_out) = entries(&sheet, &columns)?;
    keep_one_gauge(&mut entries, station)?;
    if entries.is_empty() || entries.iter().any(|entry| entry.metres.abs() > HIGHEST_LEVEL) {
        return Err("its water levels are missing, or beyond 30 m from chart datum; give metres, or name the unit as in \"level (cm)\"".into());
    }
    let mut times = Times::new(&sheet, &columns, zone);
    let moments = times.moments(&Vec::from_iter(entries.iter().map(|entry| (&entry.stamp, entry.source))))?;
    let mut dated =
        Vec::from_iter(moments.into_iter().zip(&entries).filter_map(|(date, it)| Some((date?, it))));
    dated.sort_by(|a, b| (a.0, a.1.source).cmp(&(b.0, b.1.source)).then(a.1.metres.total_cmp(&b.1.metres)));
    // As when the times of day were not understood, or several gauges share the file.
    let differ = |[a, b]: &&[(Date, &Entry); 2]| {
        (a.0, a.1.source) == (b.0, b.1.source) && b.1.metres - a.1.metres > SAME_LEVEL
    };
    if let Some([(date, _), _]) = dated.array_windows().find(differ) {
        let cure = "give one gauge, with times such as 2020-02-18T10:20, and --tide-zone if they are local";
        return Err(format!("has different levels for {date}; {cure}"));
    }
    // Of two that nearly agree, the higher makes the water shallower.
    let best = dated
        .chunk_by(|a, b| a.0 == b.0)
        .filter_map(|same| same.iter().rfind(|it| it.1.source == same[0].1.source));
    let levels = Vec::from_iter(best.map(|&(date, it)| WaterLevel {
        date,
        metres: it.metres,
        is_predicted: it.source > Source::Measured,
        is_high: it.is_high,
    }));
    let (Some(first), Some(last)) = (levels.first(), levels.last()) else {
        return Err(times.warnings.join("; "));
    };

    let names = columns.levels.iter().filter_map(|column| sheet.names.get(column.at));
    let datum = Some(entries[0].gauge[1].to_owned()).filter(|datum| !datum.is_empty());
    let datum = datum.or_else(|| names.chain(&sheet.title).find_map(|text| vocabulary::datum(text)));
    let mut summary = format!("{} levels from {} to {} UTC", levels.len(), first.date, last.date);
    summary += &format!(", read as {} at times in {}", entries[0].unit.unwrap_or(Unit::Metre), times.zones());
    for (count, words) in [
        (levels.iter().filter(|level| level.is_predicted).count(), "are predictions"),
        (left_out, "more are missing or rejected"),
    ] {
        summary.extend((count > 0).then(|| format!("; {count} {words}")));
    }
    // NOAA's API gives whichever were asked for, and does not say which.
    let is_api = sheet.names.first().is_some_and(|name| name == "Date Time");
    let open = [
        (
            entries[0].unit.is_none(),
            "names no unit, so metres are taken; for feet, put the line \"Units: feet\" above it",
        ),
        (times.are_assumed(), "names no time zone, so UTC is taken; --tide-zone sets another"),
    ];
    let mut warnings = times.warnings;
    warnings.extend(open.iter().filter(|(is_open, _)| is_api && *is_open).map(|&(_, words)| words.into()));
    match datum {
        Some(datum) if vocabulary::is_chart_datum(&datum) => {
            summary += &format!("; they count from {datum}, and so must the baseline's depths");
        }
        Some(datum) => warnings.push(format!(
            "its levels count from {datum}, and so must the baseline's depths; a chart's datum can lie metres lower"
        )),
        None => summary += "; they must count from the baseline's datum",
    }
    Ok((levels, Notes { summary, warnings }))
}

/// The water levels of all rows, and how many rows have none that can be used.
fn entries<'a>(sheet: &'a Sheet, columns: &Columns) -> Result<(Vec<Entry<'a>>, usize), String> {
    let cells = || {
        let row = |row: &'a Row| columns.levels.iter().map(move |it| part_unit(row.cell(it.at)).0.as_bytes());
        sheet.rows.iter().flat_map(row)
    };
    let is_comma = commonest(cells().filter_map(fields::mark).map(|mark| mark == Mark::Comma));
    let is_comma = is_comma.unwrap_or_else(|| cells().any(|cell| cell.contains(&b',')));
    let mark = if is_comma { Mark::Comma } else { Mark::Point };
    let title_unit = vocabulary::title_unit(&sheet.title);
    let is_table = sheet.title.iter().any(|line| has(line, "predictions")) && columns.levels.len() == 1;
    let (mut entries, mut left_out) = (Vec::new(), 0);
    for row in &sheet.rows {
        let refuse = |why| row.refuse(why);
        let said = |at: &[usize]| Vec::from_iter(at.iter().map(|&at| row.cell(at))).join(" ");
        let (quantity, unit) = (said(&columns.quantity), columns.unit.map_or("", |at| row.cell(at)));
        let is_water = quantity.trim().is_empty()
            || columns.quantity.iter().any(|&at| vocabulary::meaning(row.cell(at)) == Some(Meaning::Water));
        let is_wanted = |column: &&LevelColumn| is_water || column.meaning != Meaning::Value;
        let count = entries.len();
        for column in columns.levels.iter().filter(is_wanted) {
            let (cell, own_unit) = part_unit(row.cell(column.at));
            if fields::is_missing(cell.as_bytes()) || columns.rejects(row) {
                continue;
            }
            let value = fields::number(cell.as_bytes(), mark)
                .ok_or_else(|| refuse(format!("the level \"{cell:.60}\" is not a number")))?;
            let listed = unit.split(' ').next().filter(|it| !it.is_empty()).map(str::parse).transpose();
            let listed = listed.map_err(|_| refuse(format!("\"{unit:.60}\" is no unit of a water level")))?;
            let unit = own_unit
                .or(listed)
                .or(column.unit)
                .map_or_else(|| title_unit.clone(), |unit| Ok(Some(unit)))?;
            if unit.is_none() && columns.unit.is_some() {
                return Err(refuse("its unit is missing".into()));
            }
            let metres = value * unit.map_or(1.0, Unit::metres);
            if is_sentinel(value)
                || [999.0, 999_999_999.0].contains(&value.abs().floor())
                || metres.abs().floor() == 99.0
            {
                continue;
            }
            let source = column
                .source
                .or_else(|| vocabulary::source(&format!("{quantity} {}", said(&columns.method))));
            entries.push(Entry {
                stamp: Stamp::of(row, columns).map_err(refuse)?,
                metres,
                unit,
                source: source.unwrap_or(if is_table { Source::Astronomical } else { Source::Measured }),
                is_high: columns.is_high(row),
                gauge: [columns.station, columns.datum].map(|at| at.map_or("", |at| row.cell(at))),
            });
        }
        left_out += usize::from(is_water && entries.len() == count);
    }
    Ok((entries, left_out))
}

/// The user chooses among stations, and among the datums of one.
fn keep_one_gauge(entries: &mut Vec<Entry>, wanted: Option<&str>) -> Result<(), String> {
    let all = BTreeSet::from_iter(entries.iter().map(|entry| entry.gauge));
    let name = |gauge: &[&str; 2]| gauge.join(" ").trim().to_owned();
    let (mut chosen, names) = (all.clone(), Vec::from_iter(all.iter().map(name)));
    if let Some(wanted) = wanted.map(str::to_lowercase) {
        let is_exact = |gauge: &[&str; 2]| gauge[0].to_lowercase() == wanted;
        let has_exact = all.iter().any(is_exact);
        chosen.retain(|it| if has_exact { is_exact(it) } else { name(it).to_lowercase().contains(&wanted) });
    }
    if chosen.len() == 1 || all.is_empty() {
        entries.retain(|entry| chosen.contains(&entry.gauge));
        return Ok(());
    }
    Err(match &names[..] {
        [only] if only.is_empty() => "names no station; leave out the @ and what follows it".into(),
        _ => format!(
            "has the levels of {}; choose one, as in --water-level \"FILE@{}\"",
            listed(&names, 10),
            names[0]
        ),
    })
}
