//! The columns of a text, from its header or else from its first rows.

use super::columns::{Columns, Content};
use super::fields;
use super::record::Line;
use crate::format::dates;
use crate::format::lines::to_string;
use crate::format::names::{Name, Role, among, words};

/// Words that show a column to be no depth, although it is the only one left.
const NO_DEPTH: &str = "id no nr number index point line code flag status year speed velocity heading course temperature \
                        temp salinity distance chainage station lon long longitude lat latitude";

/// Between blanks, a date and its time are two fields under one name.
pub(super) fn part_date_and_time(names: &mut Vec<String>, row: &Line) {
    let timed = |at: &usize| {
        let field = |at: usize| row.fields.get(at).map_or(String::new(), |field| to_string(field));
        dates::parse(&field(*at)).is_some() && field(at + 1).contains(':')
    };
    if let Some(at) = (0..names.len()).find(timed).filter(|_| row.fields.len() == names.len() + 1) {
        names.splice(at..=at, ["date", "time"].map(String::from));
    }
}

/// A line as a header. Between blanks, the "(ft)" of "Depth (ft)" is no column of its own.
pub(super) fn names(fields: &[&[u8]], separator: u8) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for field in fields.iter().map(|field| to_string(field)) {
        match names.last_mut() {
            Some(last)
                if separator == b' '
                    && (field.starts_with(['(', '['])
                        || last.matches(['(', '[']).count() > last.matches([')', ']']).count()) =>
            {
                *last = format!("{last} {field}");
            }
            _ => names.push(field),
        }
    }
    names
}

pub(super) fn by_header(
    names: &[String],
    numbers: &[usize],
    separator: u8,
    width: usize,
    content: Content,
) -> Result<Columns, String> {
    let (mut columns, doubt) = Columns::from_names(names);
    if let Some(doubt) = doubt.filter(|_| content != Content::Points) {
        return Err(doubt);
    }
    let last_needed = content.numbers().iter().filter_map(|&role| columns.of(role)).max().unwrap_or(0);
    let surplus_numbers = numbers.last().is_some_and(|&last| last >= names.len());
    if surplus_numbers
        || (separator == b' ' && width != names.len() && last_needed >= content.numbers().len())
    {
        return Err(format!(
            "the header has {} fields and the rows have {width}, as when commas both separate and mark decimals",
            names.len()
        ));
    }
    // One column of numbers is left for the one role that has no name.
    let taken = |at: &usize| {
        [Role::X, Role::Y, Role::U95, Role::Date, Role::Time, Role::WaterLevel]
            .iter()
            .any(|&role| columns.of(role) == Some(*at))
    };
    let may_be_depth = |at: &usize| !words(&names[*at]).iter().any(|word| among(NO_DEPTH, word));
    let free: Vec<usize> = numbers.iter().copied().filter(|at| !taken(at) && may_be_depth(at)).collect();
    if let (None, &[only], true) =
        (columns.of(Role::Z), free.as_slice(), content.numbers().contains(&Role::Z))
    {
        columns
            .notes
            .push(format!("the values are taken from \"{}\", the only other column of numbers", names[only]));
        columns.set(Role::Z, Some(only), Some(&names[only]));
    }
    if !columns.has_all(content) {
        if let (Some(_), Some(_), true) = (columns.of(Role::X), columns.of(Role::Y), free.is_empty()) {
            return Err(format!("the depth column is missing among \"{}\"", names.join("\", \"")));
        }
        return Err(format!("cannot tell which of \"{}\" hold {}", names.join("\", \""), content.wanted()));
    }
    Ok(columns)
}

/// Keeps a date column that holds dates ("datum" may hold "MLLW"), and a time column that holds times of day.
pub(super) fn find_dates(columns: &mut Columns, rows: &[&Line], unnamed: bool) {
    let values = |at: usize| {
        rows.iter()
            .filter_map(move |row| row.fields.get(at))
            .filter(|field| !fields::is_missing(field))
            .map(|field| to_string(field))
    };
    let dated = |at: &usize| values(*at).take(20).any(|text| text.len() > 4 && dates::parse(&text).is_some());
    let timed = |at: &usize| {
        values(*at).take(20).any(|text| text.contains(':') && dates::time_of_day(&text).is_some())
    };
    let (mut date, mut time) = (columns.of(Role::Date), columns.of(Role::Time));
    if unnamed {
        let used = [Role::X, Role::Y, Role::Z].map(|role| columns.of(role));
        let spelt = |at: &usize| {
            values(*at)
                .all(|text| !fields::is_number(text.as_bytes()) || (text.len() >= 8 && !text.contains('.')))
        };
        date = (0..rows[0].fields.len()).find(|at| !used.contains(&Some(*at)) && dated(at) && spelt(at));
    }
    let surely = columns.name(Role::Date).is_some_and(|name| name.to_lowercase().contains("date"));
    date = date.filter(|at| surely || dated(at)).or(time.filter(dated));
    time = time.filter(timed).or(date.map(|at| at + 1).filter(|at| unnamed && timed(at)));
    columns.place(Role::Date, date);
    columns.place(Role::Time, time);
}

pub(super) fn gives_units(line: &Line) -> bool {
    let unit = |text: String| Name::read(&text).unit.is_some() || text.to_lowercase().contains("deg");
    line.fields.iter().any(|field| unit(to_string(field)))
}

/// Adds a row of units below the header, as ERDDAP writes, to the names.
pub(super) fn take_units(columns: &mut Columns, line: &Line) {
    for role in [Role::X, Role::Y] {
        let unit = columns.of(role).and_then(|at| line.fields.get(at)).map(|field| to_string(field));
        if let (Some(unit), Some(name)) =
            (unit.filter(|unit| unit.to_lowercase().starts_with("deg")), columns.name(role))
        {
            columns.set(role, columns.of(role), Some(&format!("{name} ({unit})")));
        }
    }
    for role in [Role::Z, Role::U95] {
        let unit = columns.of(role).and_then(|at| Name::read(&to_string(line.fields.get(at)?)).unit);
        if let (Some(unit), Some(name), false) = (unit, columns.name(role), line.commented) {
            columns.set(role, columns.of(role), Some(&format!("{name} ({unit})")));
        }
    }
}
