//! Splits a gauge's file into its title, its header and its rows.

use super::zone::Zone;
use crate::format::dates;
use crate::format::input::Unit;
use crate::format::lines::{Records, to_string};
use crate::format::text::fields::{self, SEPARATORS};
use crate::format::text::header::{gives_units, names};
use crate::format::text::layout::{SAMPLE, commonest};
use crate::format::text::record::{Line, split_all};
use crate::format::text::rows::is_total;

pub(super) struct Sheet<'a> {
    pub(super) title: Vec<String>,
    /// Empty if there is no header.
    pub(super) names: Vec<String>,
    pub(super) rows: Vec<Row<'a>>,
}

pub(super) struct Row<'a> {
    /// From 1.
    line: u64,
    cells: Vec<&'a [u8]>,
}

impl<'a> Row<'a> {
    pub(super) fn cell(&self, at: usize) -> &'a str {
        self.cells.get(at).and_then(|cell| str::from_utf8(cell).ok()).unwrap_or("")
    }

    pub(super) fn width(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn refuse(&self, why: String) -> String {
        format!("line {}: {why}; correct the row, or put # before it", self.line)
    }
}

/// A time without the zone that follows it, as in `10:20+01:00` and `10:20 PM EST`, and that zone.
pub(super) fn part_zone(cell: &str) -> (&str, &str) {
    let is_clock = |three: &[u8]| matches!(three, [b'0'..=b'9', b':' | b'T' | b't', b'0'..=b'9']);
    let Some(at) = cell.as_bytes().windows(3).position(is_clock) else { return (cell, "") };
    let rest = cell[at + 2..].trim_start_matches(|it: char| it.is_ascii_digit() || ":., ".contains(it));
    let rest = rest.split_at_checked(2).filter(|(half, _)| is_half(half)).map_or(rest, |(_, rest)| rest);
    (cell[..cell.len() - rest.len()].trim_end_matches([' ', ',']), rest.trim())
}

/// A number without the unit that follows it, as in `-67 cm`, and that unit.
pub(super) fn part_unit(cell: &str) -> (&str, Option<Unit>) {
    let number = cell.trim_end_matches(char::is_alphabetic);
    match cell[number.len()..].parse() {
        Ok(unit) => (number.trim_end(), Some(unit)),
        Err(_) => (cell, None),
    }
}

pub(super) fn is_date(cell: &str) -> bool {
    let (time, zone) = part_zone(cell);
    // Split at the wrong separator, a level may look like a zone.
    let is_level =
        zone.contains([' ', '\t', ',', ';', '|']) || zone.starts_with(['+', '-']) && zone.len() < 3;
    dates::parse(time).is_some() && !is_level
}

pub(super) fn is_time_of_day(cell: &str) -> bool {
    dates::time_of_day(part_zone(cell).0).is_some()
}

pub(super) fn is_half(cell: &str) -> bool {
    ["am", "pm"].iter().any(|half| cell.eq_ignore_ascii_case(half))
}

pub(super) fn is_value(cell: &str) -> bool {
    fields::is_number(part_unit(cell).0.as_bytes())
}

/// Where its date stands, if a line has one and a number besides.
fn dated(line: &Line) -> Option<usize> {
    let cells = || line.fields.iter().map(|field| str::from_utf8(field).unwrap_or(""));
    let at = cells().position(is_date).filter(|_| !line.commented)?;
    cells().enumerate().any(|(other, cell)| other != at && is_value(cell)).then_some(at)
}

impl<'a> Sheet<'a> {
    /// `is_header` says whether names are those of a gauge's columns.
    pub(super) fn read(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Result<Self, String> {
        let records =
            Vec::from_iter(Records::new(text.as_bytes()).filter(|(_, bytes)| !fields::is_blank(bytes)));
        let sample = &records[..records.len().min(SAMPLE)];
        let counts = SEPARATORS.map(|it| split_all(sample, it).iter().filter_map(dated).count());
        // Blanks also set free the numbers in a station's name, so they need not merely find the most rows.
        let best = counts.iter().position(|count| counts.iter().all(|other| 2 * count > *other));
        let separator = SEPARATORS
            [best.ok_or("has no rows with dates and levels; write rows such as 2020-02-18T10:20,1.35")?];
        let mut lines = split_all(&records, separator);
        let shape = |line: &Line| Some((dated(line)?, line.fields.len()));
        let usual = commonest(lines.iter().take(SAMPLE).filter_map(shape));
        let first = lines.iter().position(|line| shape(line) == usual).unwrap_or(0);

        let width = lines[first].fields.len();
        // A row whose level is missing has no number either.
        let has_date = |line: &Line| line.fields.iter().any(|field| is_date(&to_string(field)));
        let above = || {
            let wordy = (0..first).rev().filter(|&at| lines[at].numbers.is_empty() && !has_date(&lines[at]));
            wordy.map(|at| (at, aligned(names(&lines[at].fields, separator), &lines[first], separator)))
        };
        let is_plain = |at: usize| !lines[at].commented && separator != b' ';
        let header = above()
            .find(|(at, names)| is_header(names) && (!lines[*at].commented || names.len() == width))
            .or_else(|| above().find(|(at, names)| is_plain(*at) && names.len() == width));
        let is_data =
            |line: &Line| !line.commented && line.fields.first().is_some_and(|it| is_date(&to_string(it)));
        let (end, mut names) = header.unwrap_or_else(|| {
            (first - lines[..first].iter().rev().take_while(|line| is_data(line)).count(), Vec::new())
        });
        let mut start = end + usize::from(!names.is_empty());
        if !names.is_empty() && start < first && gives_units(&lines[start]) && dated(&lines[start]).is_none()
        {
            names
                .iter_mut()
                .zip(&lines[start].fields)
                .for_each(|(name, unit)| *name += &format!(" {}", to_string(unit)));
            start += 1;
        }
        let comments = lines[start..first].iter().filter(|line| line.commented);
        // A line that names no columns may be a title after all.
        let titles = end + usize::from(!names.is_empty() && !is_header(&names));
        let title = lines[..titles].iter().chain(comments).map(|line| to_string(line.bytes)).collect();

        // NOAA lines its columns up with runs of tabs.
        let filled = lines[first].fields.iter().filter(|field| !field.is_empty()).count();
        let named = names.iter().filter(|name| !name.is_empty()).count();
        let is_padded = separator == b'\t' && names.len() != width && named == filled;
        if is_padded {
            names.retain(|name| !name.is_empty());
            lines.iter_mut().for_each(|line| line.fields.retain(|field| !field.is_empty()));
        }
        let is_footer = |line: &Line| {
            line.numbers.len() < 2
                && !line.bytes.first().is_some_and(u8::is_ascii_digit)
                && dated(line).is_none()
        };
        let last = lines.iter().rposition(|line| !is_footer(line)).unwrap_or(first);
        // Files that were joined repeat their header.
        let repeated = Some(lines[end].bytes).filter(|_| !names.is_empty());
        let is_row = |line: &Line| {
            let bytes = line.bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line.bytes);
            !line.commented && Some(bytes) != repeated && !is_total(&line.fields)
        };
        let rows = lines.drain(start..=last).filter(is_row);
        let rows = Vec::from_iter(rows.map(|line| Row { line: line.number + 1, cells: line.fields }));
        // Where an empty cell keeps no place, those after it would be taken for others.
        let is_shifted = |row: &&Row| (is_padded || separator == b' ') && row.width() != names.len();
        let is_wider = |row: &&Row| (names.len()..row.width()).any(|at| is_value(row.cell(at)));
        match rows.iter().find(|row| !names.is_empty() && (is_shifted(row) || is_wider(row))) {
            Some(row) => {
                Err(row.refuse(format!("it has {} fields and the header {}", row.width(), names.len())))
            }
            None => Ok(Self { title, names, rows }),
        }
    }
}

/// Between blanks, a date's time, its AM and its zone, and a level's unit, are fields without a name.
fn aligned(mut names: Vec<String>, row: &Line, separator: u8) -> Vec<String> {
    let cells = Vec::from_iter(row.fields.iter().map(|field| to_string(field)));
    let is_word = |at: &usize| {
        let cell = &cells[*at];
        is_half(cell) || cell.parse::<Unit>().is_ok() || !is_value(cell) && Zone::of_cell(cell).is_some()
    };
    let is_time = |at: &usize| cells[*at].contains(':') && is_date(&cells[at - 1]);
    let surplus = if separator == b' ' { cells.len().saturating_sub(names.len()) } else { 0 };
    let mut tails = Vec::from_iter(
        (1..cells.len()).filter(is_word).chain((1..cells.len()).filter(is_time)).take(surplus),
    );
    tails.sort_unstable();
    tails.into_iter().for_each(|at| names.insert(at.min(names.len()), String::new()));
    names
}
