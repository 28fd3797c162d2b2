//! Tables of text as people supply them: soundings, points and water levels.

mod columns;
pub(super) mod fields;
mod header;
mod layout;
pub(super) mod lines;
#[cfg(test)]
mod properties;
mod rows;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use layout::{Layout, Unfit};
use lines::Blocks;
use rows::{Rows, Skipped};

use super::dates::{self, Reading};
use super::decode::Context;
use super::layer::{Layer, is_sentinel};
use super::names::{Name, Role};
use crate::survey::{Date, Frame};
use crate::{Error, Result};

/// The largest project, CRS or polygon file, in bytes.
const MAX_SMALL: u64 = 256 << 20;

/// What a table is expected to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Content {
    Soundings,
    Points,
    WaterLevels,
}

impl Content {
    /// The numbers that each row must have.
    fn numbers(self) -> &'static [Role] {
        match self {
            Self::Soundings => &[Role::X, Role::Y, Role::Z],
            Self::Points => &[Role::X, Role::Y],
            Self::WaterLevels => &[Role::Z],
        }
    }

    fn wanted(self) -> &'static str {
        match self {
            Self::Soundings => "x, y and depth",
            Self::Points => "x and y",
            Self::WaterLevels => "the time and the level",
        }
    }
}

pub(super) fn unreadable(path: &Path, cause: &io::Error) -> Error {
    let cure = if cause.kind() == io::ErrorKind::NotFound {
        "check the name"
    } else {
        "check the file, or copy it again"
    };
    Error::in_file(path, format!("cannot be read: {cause}; {cure}"))
}

/// A whole file in any usual encoding, with line feeds.
pub(super) fn read_small(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_SMALL).read_to_end(&mut bytes));
    if read.map_err(|cause| unreadable(path, &cause))? as u64 == MAX_SMALL {
        return Err(Error::in_file(path, "is beyond the limit of 256 MiB for such a file; check the name"));
    }
    Ok(lines::decode(&bytes).replace("\r\n", "\n").replace('\r', "\n").replace('\x1a', ""))
}

/// A text whose layout is known.
struct Table<'a, R> {
    path: &'a Path,
    content: Content,
    layout: Layout,
    first: Vec<u8>,
    blocks: Blocks<R>,
}

impl<'a, R: Read> Table<'a, R> {
    /// `None` if the text holds no table.
    fn open(path: &'a Path, source: R, content: Content, columns: Option<&str>) -> Result<Option<Self>> {
        let mut blocks = Blocks::new(source);
        let first = blocks.next().map_err(|cause| unreadable(path, &cause))?.unwrap_or_default();
        match Layout::find(&first, content, columns) {
            Ok(layout) => Ok(Some(Self { path, content, layout, first, blocks })),
            Err(Unfit::NoTable) => Ok(None),
            Err(Unfit::Unclear(message)) if content == Content::Soundings => {
                Err(Error::in_file(path, message))
            }
            Err(Unfit::Unclear(message)) => {
                let cause = message.rsplit_once("; ").map_or(message.as_str(), |(cause, _)| cause);
                let header = if content == Content::Points { "x,y" } else { "time,level" };
                Err(Error::in_file(path, format!("{cause}; give the file a header such as {header}")))
            }
        }
    }

    fn read(self, take: impl FnMut(&Rows) -> Result<()>) -> Result<Skipped> {
        rows::read(self.path, self.first, self.blocks, (&self.layout, self.content), take)
    }
}

fn open(path: &Path, content: Content) -> Result<Table<'_, File>> {
    let file = File::open(path).map_err(|cause| unreadable(path, &cause))?;
    Table::open(path, file, content, None)?
        .ok_or_else(|| Error::in_file(path, format!("holds no rows; each should give {}", content.wanted())))
}

/// `None` if the text holds no table.
pub(super) fn read_soundings(source: impl Read, context: &Context) -> Result<Option<Layer>> {
    let Some(mut table) = Table::open(context.path, source, Content::Soundings, context.columns)? else {
        return Ok(None);
    };
    let mut layer = Layer::new("text", context.spill);
    let columns = &mut table.layout.columns;
    if context.dated {
        columns.set(Role::Date, None, None);
    }
    layer.notes = std::mem::take(&mut columns.notes);
    layer.stated.degrees = columns.degrees();
    layer.stated.uncertainty_unit = columns.name(Role::U95).and_then(|name| Name::read(name).unit);
    if let Some(name) = columns.name(Role::Z) {
        layer.stated.named(name);
    }
    let mut dates = BTreeMap::new();
    let skipped = table.read(|rows| {
        rows.dates.iter().for_each(|&(reading, count)| *dates.entry(reading).or_insert(0) += count);
        rows.numbers.iter().try_for_each(|&[x, y, z, u95]| layer.push([x, y], z, u95))
    })?;
    let kinds = [
        (skipped.words, "of titles or comments"),
        (skipped.empty, "empty"),
        (skipped.no_value, "without a value"),
    ];
    let kinds: Vec<String> =
        kinds.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!("{count} {kind}")).collect();
    if !kinds.is_empty() {
        layer.notes.push(format!("rows skipped: {}", kinds.join(", ")));
    }
    layer.stated.date =
        median_date(&dates, context.path)?.map(|date| (date, "the median of its date column"));
    Ok(Some(layer))
}

/// The median date, in the one order of day and month that fits every row or the file's name.
fn median_date(dates: &BTreeMap<Reading, u64>, path: &Path) -> Result<Option<Date>> {
    let median = |pick: fn(&Reading) -> Option<Date>| {
        let mut counts = BTreeMap::new();
        for (reading, count) in dates {
            *counts.entry(pick(reading)?).or_insert(0) += count;
        }
        dates::median(counts)
    };
    let file = path.display();
    match (median(|reading| reading.day_first), median(|reading| reading.month_first)) {
        (Some(one), Some(other)) if one != other => {
            let named = dates::in_name(&path.file_name().unwrap_or_default().to_string_lossy());
            let agreed =
                named.and_then(|(named, _)| [one, other].into_iter().find(|date| date.day() == named.day()));
            let spelt = one.civil().strftime("%d/%m/%Y").to_string();
            agreed.map(Some).ok_or_else(|| {
                Error::in_file(path, format!(
                    "the date {spelt} is ambiguous: the day or the month may come first; give it as {file}@{one} or {file}@{other}"
                ))
            })
        }
        (None, None) if !dates.is_empty() => Err(Error::in_file(
            path,
            format!("some dates have the day first and some the month; give the date as {file}@2019-05-14"),
        )),
        (one, other) => Ok(one.or(other)),
    }
}

/// Positions in the frame's CRS, or in columns named as longitude and latitude, as working metres in file order.
pub(crate) fn read_points(path: &Path, frame: &Frame) -> Result<Vec<[f64; 2]>> {
    let mut table = open(path, Content::Points)?;
    table.layout.columns.set(Role::Date, None, None);
    let named = table.layout.columns.degrees();
    let mut points = Vec::new();
    table.read(|rows| {
        points.extend(rows.numbers.iter().map(|&[x, y, ..]| [x, y]));
        Ok(())
    })?;
    // No projected survey lies within a few hundred units of its origin.
    let fit = super::crs::fits_degrees(&crate::survey::Bounds::around(points.iter().copied()));
    match frame.projection() {
        Some(projection) if fit => points
            .iter()
            .map(|&[x, y]| {
                projection.forward(x, y).ok_or_else(|| {
                    Error::in_file(path, format!("({x}, {y}) lies outside {}; remove it", frame.label()))
                })
            })
            .collect(),
        None if named && fit => {
            Err(Error::in_file(path, "is in longitude and latitude, but the surveys have no CRS; give --crs"))
        }
        _ => Ok(points.into_iter().map(|point| frame.to_metres(point)).collect()),
    }
}

/// Metres above chart datum, in order of time.
pub(crate) fn read_water_levels(path: &Path) -> Result<Vec<(Date, f64)>> {
    let table = open(path, Content::WaterLevels)?;
    if table.layout.columns.of(Role::Date).is_none() {
        return Err(Error::in_file(path, "has no column of dates; write rows such as 2020-02-18T10:20,1.35"));
    }
    let unit = table
        .layout
        .columns
        .name(Role::Z)
        .and_then(|name| Name::read(name).unit)
        .map_or(1.0, |unit| unit.metres());
    let mut read = Vec::new();
    table.read(|rows| {
        let dates = rows.dates.iter().flat_map(|&(reading, count)| (0..count).map(move |_| reading));
        let levels = dates.zip(rows.numbers.iter().map(|numbers| numbers[2]));
        // No tide reaches the marks -99 and 999.
        read.extend(
            levels
                .filter(|&(_, level)| {
                    !is_sentinel(level) && (level * unit).abs() < 30.0 && level.abs() != 999.0
                })
                .map(|(reading, level)| (reading, level * unit)),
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
    if levels.is_empty() {
        return Err(Error::in_file(
            path,
            "holds no level within 30 m of chart datum; give metres, or name the unit as in \"level (cm)\"",
        ));
    }
    levels.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    levels.dedup();
    Ok(levels)
}
