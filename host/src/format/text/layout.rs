//! Finds the separator, header, columns and decimal mark from the first lines of a text.

use std::collections::BTreeMap;

use super::columns::{Columns, Content};
use super::fields::{self, Mark, SEPARATORS};
use super::header::{by_header, find_dates, gives_units, names, part_date_and_time, take_units};
use super::lacking;
use super::qualifiers::Qualifiers;
use super::record::{CURE, Line, Unfit, split_all};
use super::unnamed::by_content;
use crate::format::lines::{Records, to_string};
use crate::format::names::{Name, Role};
use crate::format::titles::Title;

/// The records that are looked at.
pub(super) const SAMPLE: usize = 1000;

/// How the rows of a text are to be read.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) columns: Columns,
    pub(super) qualifiers: Qualifiers,
    pub(super) title: Title,
    /// A column that is needed, and has no number in the first rows.
    pub(super) empty: Option<String>,
    /// Of x, y, z and u95.
    pub(super) marks: [Mark; 4],
    /// The fields of a full row.
    pub(super) width: usize,
    pub(super) header: Vec<u8>,
    /// The lines before the data, and how many of them are titles or comments.
    pub(super) preamble: (u64, u64),
}

impl Layout {
    pub(super) fn find(block: &[u8], content: Content, option: Option<&str>) -> Result<Self, Unfit> {
        // A grid written as text may begin with thousands of empty cells.
        match Self::in_sample(block, SAMPLE, content, option) {
            Err(Unfit::NoTable) => Self::in_sample(block, usize::MAX, content, option),
            found => found,
        }
        .map_err(|unfit| match unfit {
            Unfit::NoTable if content == Content::Soundings => {
                lacking::cause(&records(block, SAMPLE)).unwrap_or(unfit)
            }
            _ => unfit,
        })
    }

    fn in_sample(block: &[u8], sample: usize, content: Content, option: Option<&str>) -> Result<Self, Unfit> {
        let records = records(block, sample);
        if content == Content::Soundings && option.is_none() && lacking::is_nmea(&records) {
            return Err(Unfit::Foreign(
                "seems to be an NMEA log, but its sentences have wrong checksums or cannot be read; log them as the instruments send them".into(),
            ));
        }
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
        // The words in a table's fields hold numbers too, which blanks would set free.
        let delimited =
            splits.iter().any(|(separator, lines)| *separator != b' ' && is_table_of_words(lines));
        let best = splits
            .iter()
            .filter(|(separator, _)| !delimited || *separator != b' ')
            .rev()
            .max_by_key(|(_, lines)| score(lines));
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
        let before = || {
            lines[..first].iter().enumerate().rev().map(|(at, line)| {
                let mut names = names(&line.fields, separator);
                if separator == b' ' {
                    part_date_and_time(&mut names, rows[0]);
                }
                (at, names)
            })
        };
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
                let placed =
                    names.iter().any(|name| matches!(Name::read(name).role, Some(Role::X | Role::Y)));
                by_header(names, usual, separator, usual_width, content).map_err(|why| {
                    match unclear(why) {
                        Unfit::Unclear(why) if !placed => Unfit::Foreign(why),
                        other => other,
                    }
                })?
            }
            (None, None)
                if separator == b' '
                    && usual_width > usual.len() + 2
                    && rows.len() * 2 <= lines.len() + 1 =>
            {
                return Err(Unfit::NoTable);
            }
            (None, None) => by_content(&rows, usual, content).map_err(Unfit::Unclear)?,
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
                    filled > usize::from(content != Content::Points)
                        && (line.numbers.contains(&places[0]) || line.fields.len() == usual_width)
                }
        };
        let start = (after_header..first).find(|&at| is_data(&lines[at])).unwrap_or(first);
        if header.is_some() && start > after_header {
            take_units(&mut columns, &lines[after_header]);
        }
        let widest = rows.iter().map(|line| line.fields.len()).max().unwrap_or(0);
        let titles = (0..start).filter(|at| header.as_ref().is_none_or(|(own, _)| own != at));
        let title = Title::read(
            titles
                .filter(|&at| at < after_header || header.is_none() || lines[at].commented)
                .map(|at| to_string(lines[at].bytes)),
        );
        let names = header.as_ref().map_or(&[][..], |(_, names)| names);
        let qualifiers = Qualifiers::find(names, &rows, &mut columns, title.westward);
        let is_empty = |role: &&Role| {
            columns.of(**role).is_some_and(|at| rows.iter().all(|row| !row.numbers.contains(&at)))
        };
        let empty =
            content.numbers().iter().find(is_empty).and_then(|&role| columns.name(role)).map(str::to_owned);
        Ok(Self {
            qualifiers,
            title,
            empty,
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

/// The first records that are not blank: so many, and the comments among them.
fn records(block: &[u8], sample: usize) -> Vec<(u64, &[u8])> {
    let filled = Records::new(block).filter(|(_, bytes)| !fields::is_blank(bytes));
    let mut uncommented = 0;
    filled
        .take_while(|(_, bytes)| {
            uncommented += usize::from(fields::comment(bytes).is_none());
            uncommented <= sample
        })
        .collect()
}

/// Whether a header of words is followed by rows as wide, most of whose fields have letters.
fn is_table_of_words(lines: &[Line]) -> bool {
    let mut lines = lines.iter().filter(|line| !line.commented);
    let Some(header) = lines.next().filter(|line| line.fields.len() >= 3 && line.numbers.is_empty()) else {
        return false;
    };
    let fits = |line: &Line| {
        let wordy = line.fields.iter().filter(|field| field.iter().any(u8::is_ascii_alphabetic)).count();
        line.fields.len() == header.fields.len() && 2 * wordy > line.fields.len()
    };
    let (fitting, all) =
        lines.fold((0, 0), |(fitting, all), line| (fitting + usize::from(fits(line)), all + 1));
    2 * fitting > all
}

pub(super) fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(item, _)| item)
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
    let marks =
        proven.map(|comma| if comma.or(elsewhere).unwrap_or(commas) { Mark::Comma } else { Mark::Point });
    let group = if marks[2] == Mark::Comma { b'.' } else { b',' };
    if let Some(field) = values(places[2]).find(|field| proven[2].is_none() && field.contains(&group)) {
        let field = String::from_utf8_lossy(field);
        columns.notes.push(format!(
            "warning: \"{field}\" is read as thousands, as the other columns have the other decimal mark"
        ));
    }
    marks
}
