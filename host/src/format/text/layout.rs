//! Finds the separator, header, columns and decimal mark from the first lines of a text.

use std::collections::BTreeMap;

use super::Content;
use super::columns::Columns;
use super::fields::{self, Mark, SEPARATORS};
use super::lines::{Records, to_string};
use crate::format::dates;
use crate::format::names::{Name, Role};

/// The records that are looked at.
const SAMPLE: usize = 1000;
const CURE: &str = "name the columns with --columns, as in --columns x=2,y=3,depth=4";

/// How the rows of a text are to be read.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) columns: Columns,
    /// Of x, y, z and u95.
    pub(super) marks: [Mark; 4],
    /// The fields of a full row.
    pub(super) width: usize,
    pub(super) header: Vec<u8>,
    /// The lines before the data, and how many of them are titles or comments.
    pub(super) preamble: (u64, u64),
}

/// Why a text has no layout.
#[derive(Debug)]
pub(super) enum Unfit {
    /// It holds no rows of numbers at all.
    NoTable,
    Unclear(String),
}

struct Line<'a> {
    number: u64,
    bytes: &'a [u8],
    commented: bool,
    fields: Vec<&'a [u8]>,
    numbers: Vec<usize>,
}

impl Layout {
    pub(super) fn find(block: &[u8], content: Content, option: Option<&str>) -> Result<Self, Unfit> {
        let filled = Records::new(block).filter(|(_, bytes)| !fields::is_blank(bytes));
        let mut uncommented = 0;
        let records: Vec<_> = filled
            .take_while(|(_, bytes)| {
                uncommented += usize::from(fields::comment(bytes).is_none());
                uncommented <= SAMPLE
            })
            .collect();
        // The right separator sets the most numbers free; the first of equals is the least likely by chance.
        let need = content.numbers().len();
        let score = |lines: &Vec<Line>| {
            let rows = || lines.iter().filter(|line| !line.commented && line.numbers.len() >= need);
            let whole = |line: &&Line| {
                line.fields.iter().all(|field| !field.contains(&b';') && !field.contains(&b'\t'))
            };
            (rows().count(), rows().filter(whole).count())
        };
        let splits = SEPARATORS.map(|separator| (separator, split_all(&records, separator)));
        let best = splits.iter().rev().max_by_key(|(_, lines)| score(lines));
        let (separator, lines) = best.filter(|(_, lines)| score(lines).0 > 0).ok_or(Unfit::NoTable)?;
        Self::of_lines(lines, *separator, content, option)
    }

    fn of_lines(
        lines: &[Line],
        separator: u8,
        content: Content,
        option: Option<&str>,
    ) -> Result<Self, Unfit> {
        let need = content.numbers().len();
        let numeric = || lines.iter().filter(|line| !line.commented && line.numbers.len() >= need);
        let usual_width = commonest(numeric().map(|line| line.fields.len())).unwrap_or(0);
        let usual = commonest(numeric().map(|line| &line.numbers)).ok_or(Unfit::NoTable)?;
        let is_row =
            |line: &Line| !line.commented && usual.iter().take(need).all(|at| line.numbers.contains(at));
        let first = lines.iter().position(is_row).ok_or(Unfit::NoTable)?;
        let rows: Vec<&Line> = lines[first..].iter().filter(|line| is_row(line)).collect();
        // Prose may hold a few numbers too.
        let prose = lines[first..].iter().filter(|line| !line.commented && line.numbers.len() < 2).count();
        if option.is_none() && rows.len() * 4 < prose {
            return Err(Unfit::NoTable);
        }

        // The header is the last line before the data that names the columns, else one that is as wide as they are.
        let before =
            || lines[..first].iter().enumerate().rev().map(|(at, line)| (at, names(line, separator)));
        let wordy = |at: usize| lines[at].numbers.len() < need;
        let aligned = |at: usize, names: &[String]| !lines[at].commented || names.len() == usual_width;
        let known = before().find(|(at, names)| {
            wordy(*at) && aligned(*at, names) && Columns::from_names(names).0.has_all(content)
        });
        let header = known.or_else(|| {
            before().find(|(at, names)| {
                let roles = names.iter().filter(|name| Name::read(name).role.is_some()).count();
                let titled = separator == b' ' || lines[*at].commented;
                lines[*at].numbers.is_empty()
                    && names.len() == usual_width
                    && (!titled || roles > 1 || option.is_some())
            })
        });
        let unclear = |message: String| match &header {
            Some((at, _)) => Unfit::Unclear(format!("line {}: {message}; {CURE}", lines[*at].number + 1)),
            None => Unfit::Unclear(format!("{message}; {CURE}")),
        };
        let mut columns = match (option, &header) {
            (Some(option), _) => {
                Columns::from_option(option, header.as_ref().map_or(&[], |(_, names)| names))
                    .map_err(|message| unclear(format!("--columns {option}: {message}")))?
            }
            (None, Some((_, names))) => {
                by_header(names, usual, separator, usual_width, content).map_err(unclear)?
            }
            (None, None) if separator == b' ' && usual_width > usual.len() + 2 && rows.len() * 2 <= lines.len() + 1 => {
 return Err(Unfit::NoTable);
 }
 (None, None) => by_position(&rows, usual, content).map_err(unclear)?,
        };
        if !columns.has_all(content) {
            return Err(unclear(format!("cannot tell which columns hold {}", content.wanted())));
        }
        find_dates(&mut columns, &rows, header.is_none() && option.is_none());

        // What stands between the header and the first good row is a bad row, unless it gives units.
        let after_header = header.as_ref().map_or(0, |(at, _)| at + 1);
        let places: Vec<usize> = content.numbers().iter().filter_map(|&role| columns.of(role)).collect();
        let is_data = |line: &Line| {
            let filled = places.iter().filter(|at| line.numbers.contains(at)).count();
            !line.commented
                && if header.is_some() {
                    filled > 0 || !gives_units(line)
                } else {
                    filled > 1 && (line.numbers.contains(&places[0]) || line.fields.len() == usual_width)
                }
        };
        let start = (after_header..first).find(|&at| is_data(&lines[at])).unwrap_or(first);
        if header.is_some() && start > after_header {
            take_units(&mut columns, &lines[after_header]);
        }
        let widest = rows.iter().map(|line| line.fields.len()).max().unwrap_or(0);
        Ok(Self {
            separator,
            marks: marks(&mut columns, &rows, separator),
            columns,
            width: match &header {
                Some((_, names)) if option.is_none() => names.len().max(usual_width),
                _ if usual_width > need => widest,
                _ => usual_width,
            },
            header: header.as_ref().map_or(Vec::new(), |(at, _)| lines[*at].bytes.to_vec()),
            preamble: (lines[start].number, (start - usize::from(header.is_some())) as u64),
        })
    }
}

fn split_all<'a>(records: &[(u64, &'a [u8])], separator: u8) -> Vec<Line<'a>> {
    let line = |&(number, bytes): &(u64, &'a [u8])| {
        let comment = fields::comment(bytes);
        let mut fields = Vec::new();
        fields::split(comment.unwrap_or(bytes), separator, &mut fields);
        let numbers = (0..fields.len()).filter(|&at| fields::is_number(fields[at])).collect();
        Line { number, bytes, commented: comment.is_some(), fields, numbers }
    };
    records.iter().map(line).collect()
}

fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}

/// A line as a header. Between blanks, the "(ft)" of "Depth (ft)" is no column of its own.
fn names(line: &Line, separator: u8) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for field in line.fields.iter().map(|field| to_string(field)) {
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

fn by_header(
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
        [Role::X, Role::Y, Role::U95, Role::Date, Role::Time]
            .iter()
            .any(|&role| columns.of(role) == Some(*at))
    };
    let free: Vec<usize> = numbers.iter().copied().filter(|at| !taken(at)).collect();
    if let (None, &[only], true) =
        (columns.of(Role::Z), free.as_slice(), content.numbers().contains(&Role::Z))
    {
        columns
            .notes
            .push(format!("the values are taken from \"{}\", the only other column of numbers", names[only]));
        columns.set(Role::Z, Some(only), Some(&names[only]));
    }
    if !columns.has_all(content) {
        return Err(format!("cannot tell which of \"{}\" hold {}", names.join("\", \""), content.wanted()));
    }
    Ok(columns)
}

fn by_position(rows: &[&Line], numbers: &[usize], content: Content) -> Result<Columns, String> {
    let roles = content.numbers();
    let all = |at: usize, test: &dyn Fn(&[u8]) -> bool| {
        rows.iter().all(|row| row.fields.get(at).is_some_and(|field| test(field)))
    };
    let mut numbers = numbers.to_vec();
    if numbers.len() > roles.len() {
        let is_day = |field: &[u8]| {
            field.len() == 8 && !field.contains(&b'.') && dates::parse(&to_string(field)).is_some()
        };
        numbers.retain(|&at| !all(at, &is_day));
    }
    if numbers.len() > roles.len() {
        let whole = |field: &[u8]| field.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-');
        let first: Vec<f64> =
            rows.iter().filter_map(|row| fields::number(row.fields.get(numbers[0])?, Mark::Point)).collect();
        let counts = all(numbers[0], &whole)
            && first.windows(2).all(|pair| (0.0..=1.0).contains(&(pair[1] - pair[0])));
        let unlike = !all(numbers[1], &whole) || first.windows(2).all(|pair| pair[1] > pair[0]);
        if (counts && unlike)
            || (numbers.len() >= 2 * roles.len() && numbers.iter().all(|&at| all(at, &whole)))
        {
            return Err(format!("there is no header, and {} columns of numbers", numbers.len()));
        }
    }
    let mut columns = Columns::default();
    roles.iter().zip(&numbers).for_each(|(&role, &at)| columns.set(role, Some(at), None));
    let places: Vec<String> = numbers.iter().take(roles.len()).map(|at| (at + 1).to_string()).collect();
    columns.notes.push(format!(
        "no header, so columns {} are read as {}",
        places.join(", "),
        content.wanted()
    ));
    Ok(columns)
}

/// Keeps a date column that holds dates ("datum" may hold "MLLW"), and a time column that holds times of day.
fn find_dates(columns: &mut Columns, rows: &[&Line], unnamed: bool) {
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
                .all(|text| !fields::is_number(text.as_bytes()) || (text.len() == 8 && !text.contains('.')))
        };
        date = (0..rows[0].fields.len()).find(|at| !used.contains(&Some(*at)) && dated(at) && spelt(at));
    }
    let surely = columns.name(Role::Date).is_some_and(|name| name.to_lowercase().contains("date"));
    date = date.filter(|at| surely || dated(at)).or(time.filter(dated));
    time = time.filter(timed).or(date.map(|at| at + 1).filter(|at| unnamed && timed(at)));
    columns.set(Role::Date, date, None);
    columns.set(Role::Time, time, None);
}

fn gives_units(line: &Line) -> bool {
    let unit = |text: String| Name::read(&text).unit.is_some() || text.to_lowercase().contains("deg");
    line.fields.iter().any(|field| unit(to_string(field)))
}

/// Adds a row of units below the header, as ERDDAP writes, to the names.
fn take_units(columns: &mut Columns, line: &Line) {
    for role in [Role::Z, Role::U95] {
        let unit = columns.of(role).and_then(|at| Name::read(&to_string(line.fields.get(at)?)).unit);
        if let (Some(unit), Some(name), false) = (unit, columns.name(role), line.commented) {
            columns.set(role, columns.of(role), Some(&format!("{name} ({unit})")));
        }
    }
}

/// Each column's decimal mark: as its own numbers prove, else as the others do.
fn marks(columns: &mut Columns, rows: &[&Line], separator: u8) -> [Mark; 4] {
    let places = [Role::X, Role::Y, Role::Z, Role::U95].map(|role| columns.of(role));
    let values = |at: Option<usize>| rows.iter().filter_map(move |row| row.fields.get(at?).copied());
    let proven =
        places.map(|at| commonest(values(at).filter_map(fields::mark).map(|mark| mark == Mark::Comma)));
    let commas = places.iter().any(|&at| values(at).any(|field| field.contains(&b',')));
    let elsewhere = proven.iter().flatten().next().copied();
    if commas && elsewhere.is_none() && separator != b';' {
        columns.notes.push("commas in numbers are read as decimal marks".into());
    }
    proven.map(|comma| if comma.or(elsewhere).unwrap_or(commas) { Mark::Comma } else { Mark::Point })
}
