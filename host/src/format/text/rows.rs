//! Reads the rows of a text, block by block, side by side.

use std::io::Read;
use std::path::Path;

use rayon::prelude::*;

use super::columns::Content;
use super::fields;
use super::layout::Layout;
use crate::format::dates::{self, Reading};
use crate::format::layer::is_sentinel;
use crate::format::lines::{Blocks, Records, to_string};
use crate::format::names::Role;
use crate::{Error, Result};

/// Blocks that are parsed side by side.
const BATCH: usize = 8;

/// Lines that hold no row.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Skipped {
    pub(super) empty: u64,
    pub(super) words: u64,
    pub(super) no_value: u64,
    pub(super) rejected: u64,
}

/// The rows of one block.
#[derive(Debug, Default)]
pub(super) struct Rows {
    /// x, y, z and u95; NaN where there is none.
    pub(super) numbers: Vec<[f64; 4]>,
    /// Dates, each with the number of rows in a run that have it.
    pub(super) dates: Vec<(Option<Reading>, u64)>,
    skipped: Skipped,
    lines: u64,
    /// The first line that cannot be read, and why.
    bad: Option<(u64, String)>,
    /// The first line of words after the last row: a footer, unless rows follow.
    footer: Option<(u64, String)>,
}

/// Hands the rows to `take` in file order. `first` is the block in which the layout was found.
pub(super) fn read(
    path: &Path,
    first: Vec<u8>,
    mut blocks: Blocks<impl Read>,
    (layout, content): (&Layout, Content),
    mut take: impl FnMut(&Rows) -> Result<()>,
) -> Result<Skipped> {
    let (preamble, titles) = layout.preamble;
    let mut skipped = Skipped { words: titles, ..Skipped::default() };
    let (mut line, mut footer) = (1, None);
    let mut batch = vec![(first, preamble)];
    loop {
        while batch.len() < BATCH {
            let Some(block) =
                blocks.next().map_err(|cause| crate::format::files::unreadable(path, &cause))?
            else {
                break;
            };
            batch.push((block, 0));
        }
        if batch.is_empty() {
            return Ok(skipped);
        }
        let parsed: Vec<Rows> =
            batch.par_drain(..).map(|(block, skip)| parse(&block, skip, layout, content)).collect();
        for mut rows in parsed {
            let placed = |(at, why): (u64, String)| (line + at, why);
            let interrupted = footer.take_if(|_| !rows.numbers.is_empty());
            if let Some((line, why)) = interrupted.or(rows.bad.take().map(placed)) {
                return Err(Error::in_file(
                    path,
                    format!("line {line}: {why}; correct the row, or put # before it"),
                ));
            }
            footer = footer.or(rows.footer.take().map(placed));
            take(&rows)?;
            line += rows.lines;
            skipped.empty += rows.skipped.empty;
            skipped.words += rows.skipped.words;
            skipped.rejected += rows.skipped.rejected;
            skipped.no_value += rows.skipped.no_value;
        }
    }
}

fn parse(block: &[u8], skip: u64, layout: &Layout, content: Content) -> Rows {
    let mut rows = Rows::default();
    let mut records = Records::new(block);
    let mut fields = Vec::new();
    let mut last_date = None;
    for (line, bytes) in records.by_ref().skip_while(|&(line, _)| line < skip) {
        if !bytes.first().is_some_and(u8::is_ascii_digit) {
            if fields::is_blank(bytes) {
                rows.skipped.empty += 1;
                continue;
            }
            // Files that were joined repeat their header.
            if fields::comment(bytes).is_some()
                || bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes) == layout.header
            {
                rows.skipped.words += 1;
                continue;
            }
        }
        fields::split(bytes, layout.separator, &mut fields);
        if is_total(&fields) {
            rows.skipped.words += 1;
            continue;
        }
        if content == Content::Soundings && layout.qualifiers.rejects(&fields) {
            rows.skipped.rejected += 1;
            continue;
        }
        let outcome = numbers(bytes, &fields, layout, content).and_then(|numbers| {
            let Some(numbers) = numbers else { return Ok(None) };
            Ok(Some((numbers, date(&fields, layout, &mut last_date)?)))
        });
        match outcome {
            Ok(Some(_)) if rows.footer.is_some() => {
                rows.bad = rows.footer.take();
                break;
            }
            Ok(Some((numbers, date))) => {
                rows.numbers.push(numbers);
                match rows.dates.last_mut() {
                    Some((last, count)) if *last == date => *count += 1,
                    _ => rows.dates.push((date, 1)),
                }
            }
            Ok(None) => rows.skipped.no_value += 1,
            Err(why) if is_footer(&fields, layout) => {
                rows.skipped.words += 1;
                rows.footer.get_or_insert((line, why));
            }
            Err(why) => {
                rows.bad = Some((line, why));
                break;
            }
        }
    }
    rows.lines = records.lines;
    rows
}

/// Whether a row is a spreadsheet's sum or mean of the others.
#[inline]
pub(super) fn is_total(fields: &[&[u8]]) -> bool {
    const LABELS: [&str; 7] = ["total", "totals", "totaal", "sum", "summe", "mean", "average"];
    fields.first().filter(|first| first.first().is_some_and(u8::is_ascii_alphabetic)).is_some_and(|first| {
        LABELS
            .iter()
            .any(|label| first.strip_suffix(b":").unwrap_or(first).eq_ignore_ascii_case(label.as_bytes()))
    })
}

/// Whether a line that is no row reads like "End of data" or "Total: 12 rows", not like a damaged row.
fn is_footer(fields: &[&[u8]], layout: &Layout) -> bool {
    let first = fields.first().map_or(String::new(), |field| to_string(field).to_lowercase());
    let closing =
        ["end", "eof", "total", "sum", "count", "source", "note"].iter().any(|word| first.starts_with(word));
    let numbers = fields.iter().filter(|field| fields::is_number(field)).count();
    closing
        || (first.starts_with(|letter: char| letter.is_alphabetic() || "([©".contains(letter))
            && numbers < 2
            && fields.len() != layout.width)
}

/// `None` for a row that says it has no value.
#[inline]
fn numbers(
    line: &[u8],
    fields: &[&[u8]],
    layout: &Layout,
    content: Content,
) -> Result<Option<[f64; 4]>, String> {
    let shown = |bytes: &[u8]| format!("\"{:.60}\"", to_string(bytes).replace(char::is_control, " "));
    if fields.len() > layout.width && fields[layout.width..].iter().any(|field| fields::is_number(field)) {
        return Err(format!(
            "{} has {} fields, where other rows have {}",
            shown(line),
            fields.len(),
            layout.width
        ));
    }
    let mut numbers = [f64::NAN; 4];
    let mut complete = true;
    for (role, what) in [(Role::X, "x"), (Role::Y, "y"), (Role::Z, "value"), (Role::U95, "uncertainty")] {
        let needed = content.numbers().contains(&role);
        let Some(at) = layout
            .columns
            .of(role)
            .filter(|_| needed || (role == Role::U95 && content == Content::Soundings))
        else {
            continue;
        };
        let field = fields.get(at).copied().unwrap_or_default();
        match fields::number(field, layout.marks[role as usize]) {
            // A northing may be any number, so only the marks that no map holds are no position.
            Some(value) if role != Role::Z && value.abs() >= 1e9 => complete &= !needed,
            Some(value) => numbers[role as usize] = value,
            None if !fields::is_missing(field) || (needed && content == Content::Points) => {
                return Err(format!("the {what} {} is not a number", shown(field)));
            }
            None if needed
                && at >= fields.len()
                && (layout.separator == b' ' || memchr::memchr_iter(layout.separator, line).count() < at) =>
            {
                return Err(format!("{} ends before its {what}", shown(line)));
            }
            None => complete &= !needed,
        }
    }
    let unplaced = numbers[0] == numbers[1] && numbers[0] < 0.0 && is_sentinel(numbers[0]);
    layout.qualifiers.orient(fields, &mut numbers);
    if content == Content::Points && !complete {
        return Err(format!("{} is no position", shown(line)));
    }
    Ok((complete && (!unplaced || content == Content::Points)).then_some(numbers))
}

/// `last` spares parsing a date that the row before had too.
fn date<'a>(
    fields: &[&'a [u8]],
    layout: &Layout,
    last: &mut Option<(&'a [u8], Reading)>,
) -> Result<Option<Reading>, String> {
    let field = layout.columns.of(Role::Date).and_then(|at| fields.get(at).copied());
    let Some(text) = field.filter(|text| !fields::is_missing(text)) else {
        return Ok(None);
    };
    let reading = match *last {
        _ if let Some([Some(month), day]) = layout.qualifiers.calendar => {
            let part = |at: Option<usize>| {
                at.and_then(|at| fields.get(at)).map_or("1".into(), |field| to_string(field))
            };
            let spelt = format!("{}-{}-{}", to_string(text), part(Some(month)), part(day));
            dates::parse(&spelt).ok_or_else(|| format!("\"{spelt:.60}\" is no date"))?
        }
        Some((same, reading)) if same == text => reading,
        _ => dates::parse(&to_string(text)).ok_or_else(|| {
            format!("\"{:.60}\" is no date (FILE@2019-05-14 would overrule the column)", to_string(text))
        })?,
    };
    *last = Some((text, reading));
    Ok(Some(reading))
}
