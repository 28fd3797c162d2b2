//! Tables of text as people supply them: soundings, points and water levels.

mod columns;
pub(super) mod fields;
mod header;
mod layout;
pub(super) mod lines;
mod lists;
#[cfg(test)]
mod properties;
mod rows;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use layout::{Layout, Unfit};
use lines::Blocks;
pub(crate) use lists::{foreign_header, read_points, read_water_levels};
#[cfg(any(test, fuzzing))]
pub(super) use lists::{points, water_levels};
use rows::{Rows, Skipped};

use super::dates::{self, Reading};
use super::decode::Context;
use super::input::Unit;
use super::layer::Layer;
use super::names::{Name, Role};
use crate::survey::Date;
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
    /// `None` if the text holds no table; or, if it was merely `found` in a folder, a table of something else.
    fn open(
        path: &'a Path,
        source: R,
        content: Content,
        columns: Option<&str>,
        found: bool,
    ) -> Result<Option<Self>> {
        let mut blocks = Blocks::new(source);
        let first = blocks.next().map_err(|cause| unreadable(path, &cause))?.unwrap_or_default();
        match Layout::find(&first, content, columns) {
            Ok(layout) => Ok(Some(Self { path, content, layout, first, blocks })),
            Err(Unfit::NoTable) => Ok(None),
            Err(Unfit::Foreign(_)) if found => Ok(None),
            Err(Unfit::Unclear(message) | Unfit::Foreign(message)) if content == Content::Soundings => {
                Err(Error::in_file(path, message))
            }
            Err(Unfit::Unclear(message) | Unfit::Foreign(message)) => {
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

/// `None` if the text holds no table.
pub(super) fn read_soundings(source: impl Read, context: &Context) -> Result<Option<Layer>> {
    let Some(mut table) =
        Table::open(context.path, source, Content::Soundings, context.columns, context.found)?
    else {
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
    if let Some(name) =
        columns.name(Role::X).filter(|name| Name::read(name).unit.is_some_and(|unit| unit != Unit::Metre))
    {
        layer.stated.crs = Some(Err(format!("\"{name}\" is not in metres; give its CRS with --crs")));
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
