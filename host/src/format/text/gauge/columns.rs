//! Which column of a gauge's file holds what: by its name, and by its cells.

use super::sheet::{Row, Sheet, is_date, is_half, is_time_of_day, is_value, part_zone};
use super::vocabulary::{Meaning, Source, begins, has, is_other, meaning, source};
use super::zone::Zone;
use crate::format::dates;
use crate::format::input::Unit;
use crate::format::names::{Name, Role, among, words};
use crate::format::text::fields;
use crate::format::text::layout::SAMPLE;

const HIGH: &str = "h hh lh hw high hoogwater";
const LOW: &str = "l ll hl lw low laagwater";
const REJECTED: &str =
    "rejected invalid bad missing suspect hiaat hiaatwaarde afgekeurd onbetrouwbaar plausibele";
/// In Rijkswaterstaat's quality codes, those from here on mark a doubt or a gap.
const DOUBTFUL: u8 = 50;

#[derive(Debug, Clone, Copy)]
pub(super) struct LevelColumn {
    pub(super) at: usize,
    pub(super) source: Option<Source>,
    pub(super) meaning: Meaning,
    pub(super) unit: Option<Unit>,
}

#[derive(Debug)]
pub(super) struct Columns {
    /// One, or those of year, month and day.
    pub(super) date: Vec<usize>,
    /// None, one, or those of hour and minute.
    pub(super) time: Vec<usize>,
    /// AM or PM.
    pub(super) half: Option<usize>,
    pub(super) zone: Option<usize>,
    /// One for each source.
    pub(super) levels: Vec<LevelColumn>,
    pub(super) unit: Option<usize>,
    pub(super) datum: Option<usize>,
    pub(super) station: Option<usize>,
    /// What was measured, and how.
    pub(super) quantity: Vec<usize>,
    pub(super) method: Vec<usize>,
    extreme: Option<usize>,
    quality: Vec<usize>,
    codes: Vec<usize>,
    /// NOAA's flags for a flat, sudden or extreme reading.
    tolerances: Vec<usize>,
    /// Holds < or > where the gauge's range ends.
    bound: Option<usize>,
}

fn is_clock(name: &str) -> bool {
    matches!(Name::read(name).role, Some(Role::Date | Role::Time))
        || has(name, "date time year jaar jahr tijdstip waarnemingdatum waarnemingtijd nederlandsetijd")
}

pub(super) fn is_header(names: &[String]) -> bool {
    names.len() > 1
        && names.iter().any(|name| is_clock(name))
        && names.iter().any(|name| meaning(name).is_some())
}

impl Columns {
    pub(super) fn find(sheet: &Sheet) -> Result<Self, String> {
        let name = |at: usize| sheet.names.get(at).map_or("", String::as_str);
        // Spread over the file, as its first rows may all be of something else.
        let sample = Vec::from_iter(sheet.rows.iter().step_by(sheet.rows.len() / SAMPLE + 1));
        let cells = |at: usize| {
            sample.iter().map(move |row| row.cell(at)).filter(|it| !fields::is_missing(it.as_bytes()))
        };
        let mostly = |at: usize, is: &dyn Fn(&str) -> bool| {
            2 * cells(at).filter(|it| is(it)).count() > cells(at).count()
        };
        let all = || 0..sample.iter().map(|row| row.width()).max().unwrap_or(0).max(sheet.names.len());
        let named = |stems: &'static str| all().filter(move |&at| begins(name(at), stems));
        let called = |list: &'static str| all().find(|&at| among(list, &words(name(at)).concat()));
        let unnamed = |is: &dyn Fn(&str) -> bool| all().find(|&at| name(at).is_empty() && mostly(at, is));

        let dated = || all().filter(|&at| mostly(at, &|cell| cell.len() > 4 && is_date(cell)));
        let calendar = ["year yr yyyy jaar jahr", "month mon maand monat", "day dag tag"].map(called);
        let date = dated().find(|&at| is_clock(name(at))).map(|at| vec![at]);
        let date = (date.or(calendar.into_iter().collect()).or(dated().next().map(|at| vec![at])))
            .ok_or("has no column of dates; write rows such as 2020-02-18T10:20,1.35")?;
        let is_time = |&at: &usize| {
            !date.contains(&at)
                && mostly(at, &is_time_of_day)
                && (is_clock(name(at)) || mostly(at, &|it| it.contains(':')))
        };
        let has_time = cells(date[0])
            .filter_map(|cell| dates::parse(part_zone(cell).0))
            .any(|reading| reading.day_first.or(reading.month_first).is_some_and(|date| date != date.day()));
        let time = match all().find(is_time) {
            _ if has_time => Vec::new(),
            Some(at) => vec![at],
            None => ["hour hr uur stunde", "minute min minuut"].into_iter().map_while(called).collect(),
        };

        let is_free = |at: &usize| !date.contains(at) && !time.contains(at);
        // Words under "Tide" say high or low.
        let may_be_level =
            |&at: &usize| is_free(&at) && (cells(at).any(is_value) || cells(at).next().is_none());
        let column = |at: usize, meaning| LevelColumn {
            at,
            source: source(name(at)),
            meaning,
            unit: Name::read(name(at)).unit,
        };
        let mut levels =
            Vec::from_iter(all().filter(may_be_level).filter_map(|at| Some(column(at, meaning(name(at))?))));
        if levels.is_empty() {
            let numbers = Vec::from_iter(
                all().filter(|at| is_free(at) && mostly(*at, &is_value) && !is_other(name(*at))),
            );
            // A whole number may count the rows, or be what a decimal comma has cut off.
            let is_first =
                |at: usize| sheet.names.is_empty() && cells(at).any(|cell| cell.contains(['.', ',']));
            match numbers[..] {
                [at, ref rest @ ..] if rest.is_empty() || is_first(at) => {
                    levels.push(column(at, Meaning::Value))
                }
                _ => {
                    return Err(
                        "cannot tell which column holds the level; give the file a header such as time,level"
                            .into(),
                    );
                }
            }
        }
        let source = |it: &LevelColumn| it.source.unwrap_or(Source::Measured);
        let rank = |it: &LevelColumn| {
            let is_imperial = matches!(it.unit, Some(Unit::Foot | Unit::UsFoot | Unit::Fathom));
            (source(it), it.meaning, is_imperial, Name::read(name(it.at)).rank)
        };
        levels.sort_by_key(rank);
        for rivals in levels.chunk_by(|a, b| source(a) == source(b)) {
            if let [one, other, ..] = rivals
                && rank(one) == rank(other)
                && one.unit == other.unit
            {
                let [one, other] = [one.at, other.at].map(name);
                return Err(format!("both \"{one}\" and \"{other}\" could be the level; remove one of them"));
            }
        }
        levels.dedup_by_key(|it| source(it));
        if let Some(name) = levels.iter().map(|it| name(it.at)).find(|name| has(name, "below down")) {
            return Err(format!("\"{name}\" counts downwards; give the water's height above chart datum"));
        }

        let is_word = |at: &usize| is_free(at) && levels.iter().all(|level| level.at != *at);
        let is_code =
            |at: &usize| cells(*at).any(|cell| !cell.contains(' ') && cell != "NVT" && !is_value(cell));
        let is_extreme = |cell: &str| [HIGH, LOW].iter().any(|list| among(list, &cell.to_lowercase()));
        Ok(Self {
            half: all().find(|&at| mostly(at, &is_half)),
            zone: called("timezone tz zone tijdzone zeitzone utcoffset").or(unnamed(&|cell| {
                (cell.contains(':') || !is_value(cell)) && Zone::of_cell(cell).is_some()
            })),
            unit: called("unit units eenheid eenheidcode einheit")
                .or(unnamed(&|cell| cell.parse::<Unit>().is_ok())),
            datum: named("hoedanigheid referentievlak datum").filter(is_word).find(is_code),
            station: named("meetpunt locatie station location site gauge")
                .filter(|&at| is_word(&at) && !has(name(at), "status datum type"))
                .find(|&at| cells(at).next().is_some()),
            quantity: named("grootheid parameter quantity variable").filter(is_word).collect(),
            method: named("procestype waardebepaling groepering type source").filter(is_word).collect(),
            extreme: all().find(|&at| mostly(at, &is_extreme)),
            quality: named("kwaliteit quality qc flag status").filter(is_word).collect(),
            codes: named("kwaliteit").collect(),
            tolerances: ["f", "r", "l"].into_iter().filter_map(called).collect(),
            bound: called("limietsymbool"),
            date,
            time,
            levels,
        })
    }

    /// Whether a row is a high water or a low one.
    pub(super) fn is_high(&self, row: &Row) -> Option<bool> {
        let cell = row.cell(self.extreme?);
        (has(cell, HIGH) || has(cell, LOW)).then(|| has(cell, HIGH))
    }

    /// Whether the agency doubts the row's measurement.
    pub(super) fn rejects(&self, row: &Row) -> bool {
        let any = |columns: &[usize], is: &dyn Fn(&str) -> bool| columns.iter().any(|&at| is(row.cell(at)));
        any(&self.quality, &|cell| has(cell, REJECTED))
            || any(&self.codes, &|cell| cell.parse().is_ok_and(|code: u8| code >= DOUBTFUL))
            || any(self.bound.as_slice(), &|cell| cell.contains(['<', '>']))
            || any(&self.tolerances, &|cell| cell == "1") && any(&self.quality, &|cell| cell == "p")
    }
}
