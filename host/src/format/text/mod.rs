//! Tables of text as people supply them: soundings, points and water levels.

mod columns;
pub(super) mod fields;
mod gauge;
mod header;
mod lacking;
mod layout;
mod lists;
#[cfg(test)]
mod properties;
mod qualifiers;
mod record;
mod rows;
mod table;
mod unnamed;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

#[cfg(any(test, fuzzing))]
pub(super) use gauge::water_levels;
pub(crate) use gauge::{WaterLevel, read_water_levels};
#[cfg(any(test, fuzzing))]
pub(super) use lists::points;
pub(crate) use lists::{foreign_header, read_points};

use super::context::Context;
use super::dates::{self, Reading};
use super::files::file_name;
use super::input::Unit;
use super::layer::Layer;
use super::names::{Name, Role};
use super::{campaigns, file_dates};
use crate::survey::Date;
use crate::{Error, Result};
use columns::Content;
use layout::Layout;
use table::Table;

/// One layer for each survey in the text; none if it holds no table.
pub(super) fn read_soundings(source: impl Read, context: &Context) -> Result<Vec<Layer>> {
    let found = context.found && !context.is_surely_a_survey();
    let Some(mut table) = Table::open(context.path, source, Content::Soundings, context.columns, found)?
    else {
        return Ok(Vec::new());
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
        // The user has said which column holds the depths.
        layer.stated.other.take_if(|_| context.columns.is_some());
    }
    if let Some(name) =
        columns.name(Role::X).filter(|name| Name::read(name).unit.is_some_and(|unit| unit != Unit::Metre))
    {
        layer.stated.crs = Some(Err(format!("\"{name}\" is not in metres; give its CRS with --crs")));
    }
    let Layout { title, qualifiers, empty, .. } = table.layout.clone();
    title.state(&mut layer.stated, &mut layer.notes);
    layer.stated.year_only = qualifiers.calendar.is_some_and(|[month, _]| month.is_none());
    let mut runs: Vec<(Option<Reading>, u64)> = Vec::new();
    let skipped = table.read(|rows| {
        let mut numbers = rows.numbers.iter();
        for &(reading, count) in &rows.dates {
            let before = layer.points.len();
            numbers
                .by_ref()
                .take(count as usize)
                .try_for_each(|&[x, y, z, u95]| layer.push([x, y], z, u95))?;
            runs.push((reading, layer.points.len() - before));
        }
        Ok(())
    })?;
    if let Some(name) = empty.filter(|_| layer.points.len() == 0) {
        return Err(context.refuse(lacking::empty(&name)));
    }
    if skipped.rejected > 0 {
        layer.notes.push(format!(
            "{} rows are left out, as column {} rejects them",
            skipped.rejected,
            qualifiers.judges()
        ));
    }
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
    runs.retain(|run| run.1 > 0);
    let (pick, sure) = order(&runs, context.path)?;
    let runs: Vec<_> =
        runs.into_iter().map(|(reading, count)| (reading.as_ref().and_then(pick), count)).collect();
    let layers = campaigns::split(layer, &runs, &file_name(context.path), campaigns::Rules::TABLE)?;
    if layers.len() > 1 && !sure {
        return Err(context.refuse(
            "its dates are ambiguous: the day or the month may come first; write them as 2019-05-14",
        ));
    }
    Ok(layers)
}

type Pick = fn(&Reading) -> Option<Date>;

/// The one order of day and month that fits every row or the file's name, and whether more than the median rests on it.
fn order(runs: &[(Option<Reading>, u64)], path: &Path) -> Result<(Pick, bool)> {
    let readings = || runs.iter().filter_map(|(reading, count)| Some((reading.as_ref()?, count)));
    let median = |pick: Pick| {
        let mut counts = BTreeMap::new();
        for (reading, count) in readings() {
            *counts.entry(pick(reading)?).or_insert(0) += count;
        }
        dates::median(counts)
    };
    let (day_first, month_first): (Pick, Pick) = (|reading| reading.day_first, |reading| reading.month_first);
    if readings().all(|(reading, _)| reading.day_first == reading.month_first) {
        return Ok((day_first, true));
    }
    let file = path.display();
    match (median(day_first), median(month_first)) {
        (Some(one), Some(other)) if one != other => match file_dates::in_name(&file_name(path)) {
            Some((named, _)) if named.day() == one.day() => Ok((day_first, true)),
            Some((named, _)) if named.day() == other.day() => Ok((month_first, true)),
            _ => Err(Error::in_file(
                path,
                format!(
                    "the date {} is ambiguous: the day or the month may come first; write its dates as 2019-05-14, or if it is one survey, give it as {file}@{one} or {file}@{other}",
                    one.civil().strftime("%d/%m/%Y")
                ),
            )),
        },
        (None, None) => Err(Error::in_file(
            path,
            format!("some dates have the day first and some the month; give the date as {file}@2019-05-14"),
        )),
        (None, _) => Ok((month_first, true)),
        (_, other) => Ok((day_first, other.is_none())),
    }
}
