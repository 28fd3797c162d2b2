//! The moments of a gauge's rows, in UTC.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use super::columns::Columns;
use super::sheet::{Row, Sheet, part_zone};
use super::vocabulary::{begins, has};
use super::zone::{Clock, Zone};
use crate::format::dates::{self, Reading};
use crate::survey::Date;

const CURE: &str = "give --tide-zone, as America/New_York or +01:00";

/// What a row's clock read, and in which zone if the row says.
pub(super) struct Stamp {
    reading: Reading,
    zone: String,
}

impl Stamp {
    pub(super) fn of(row: &Row, columns: &Columns) -> Result<Self, String> {
        let joined = |parts: &[usize], by| Vec::from_iter(parts.iter().map(|&at| row.cell(at))).join(by);
        let (date, time) = (joined(&columns.date, "-"), joined(&columns.time, ":"));
        let ((date, date_zone), (time, time_zone)) = (part_zone(&date), part_zone(&time));
        let [half, zone] = [columns.half, columns.zone].map(|at| at.map_or("", |at| row.cell(at)));
        let spelt = if columns.time.is_empty() { format!("{date} {half}") } else { date.to_owned() };
        let mut reading = dates::parse(&spelt).ok_or_else(|| format!("\"{date:.60}\" is no date"))?;
        if !columns.time.is_empty() {
            let seconds = dates::time_of_day(&format!("{time:0>2} {half}"))
                .ok_or_else(|| format!("\"{time:.60}\" is no time of day"))?;
            let timed =
                |date: Option<Date>| date.map(|date| Date::from_seconds(date.day().seconds() + seconds));
            reading =
                Reading { day_first: timed(reading.day_first), month_first: timed(reading.month_first) };
        }
        let is_since_1970 =
            date.parse::<f64>().is_ok() && matches!(date.find('.').unwrap_or(date.len()), 10 | 13);
        let zones = [time_zone, date_zone, if is_since_1970 { "UTC" } else { zone }];
        Ok(Self { reading, zone: zones.into_iter().find(|it| !it.is_empty()).unwrap_or("").to_owned() })
    }
}

/// What the header says of the zone, else the title, else the agency's habit; with the words that say it.
fn stated(sheet: &Sheet, columns: &Columns) -> Option<(String, Zone)> {
    let names = || columns.time.iter().chain(&columns.date).filter_map(|&at| sheet.names.get(at));
    let agreed = |found: Vec<(&String, Zone)>| {
        let (words, zone) = found.first()?;
        Some(match found.iter().find(|(_, other)| other != zone) {
            Some((other, _)) => (format!("{words}\" with \"{other}"), Zone::Local { is_standard: false }),
            None => (words.trim().to_owned(), zone.clone()),
        })
    };
    // Waterinfo keeps to UTC+1 in its long format, and to the clock in the export of a chart.
    let habit = |name: &String| {
        let is_chart = has(name, "tijd") && sheet.names.iter().any(|name| has(name, "locatie"));
        let zone =
            if has(name, "waarnemingtijd") { "MET" } else { is_chart.then_some("Europe/Amsterdam")? };
        Some((name.clone(), Zone::Likely(Zone::given(zone)?)))
    };
    let levels = columns.levels.iter().filter_map(|level| sheet.names.get(level.at));
    agreed(names().filter_map(|name| Some((name, Zone::of_name(name)?))).collect())
        .or_else(|| {
            agreed(
                sheet
                    .title
                    .iter()
                    .chain(levels)
                    .filter_map(|line| Some((line, Zone::of_title(line)?)))
                    .collect(),
            )
        })
        .or_else(|| names().find_map(habit))
}

/// Day or month first: the one that fits every row. The Dutch and the Germans put the day first.
fn readings(stamps: &[&Stamp], sheet: &Sheet, columns: &Columns) -> Result<Vec<Date>, String> {
    let all = |pick: fn(&Reading) -> Option<Date>| {
        Option::<Vec<_>>::from_iter(stamps.iter().map(|it| pick(&it.reading)))
    };
    let is_day_first = sheet.names.get(columns.date[0]).is_some_and(|name| begins(name, "datum waarneming"));
    match (all(|reading| reading.day_first), all(|reading| reading.month_first)) {
        (Some(one), Some(other)) if one == other || is_day_first => Ok(one),
        (Some(dates), None) | (None, Some(dates)) => Ok(dates),
        _ => {
            Err("the dates are ambiguous: the day or the month may come first; write them as 2019-04-03"
                .into())
        }
    }
}

pub(super) struct Times<'a> {
    sheet: &'a Sheet<'a>,
    columns: &'a Columns,
    given: Option<&'a TimeZone>,
    /// For each zone that rows name; the file's own has no name.
    clocks: BTreeMap<String, (Clock, bool)>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Times<'a> {
    pub(super) fn new(sheet: &'a Sheet, columns: &'a Columns, given: Option<&'a TimeZone>) -> Self {
        Self { sheet, columns, given, clocks: BTreeMap::new(), warnings: Vec::new() }
    }

    /// The clocks that have been used, in words.
    pub(super) fn zones(&self) -> String {
        Vec::from_iter(self.clocks.values().map(|(clock, _)| clock.to_string())).join(" and ")
    }

    /// Whether neither the file nor the user has said that the times are UTC.
    pub(super) fn are_assumed(&self) -> bool {
        self.given.is_none() && self.clocks.contains_key("") && stated(self.sheet, self.columns).is_none()
    }

    /// With whether it is the file's word against the user's.
    fn clock(&mut self, own: &str) -> Result<(Clock, bool), String> {
        let said = match own {
            "" => stated(self.sheet, self.columns),
            _ => Some((own.to_owned(), Zone::of_cell(own).unwrap_or(Zone::Local { is_standard: false }))),
        };
        let plain = |zone: TimeZone| Clock { zone, is_standard: false };
        Ok(match (said, self.given.cloned()) {
            (Some((_, Zone::Sure(zone))), _) => (plain(zone), own.is_empty()),
            (Some((_, Zone::Local { is_standard })), Some(zone)) => (Clock { zone, is_standard }, false),
            (_, Some(zone)) => (plain(zone), false),
            (None, None) => (plain(TimeZone::UTC), false),
            (Some((words, Zone::Likely(zone))), None) => {
                let clock = plain(zone);
                self.warnings
                    .push(format!("\"{words:.80}\" is taken to mean {clock}; --tide-zone sets another"));
                (clock, false)
            }
            (Some((words, _)), None) => {
                return Err(format!("\"{words:.80}\" does not say how far its times are from UTC; {CURE}"));
            }
        })
    }

    /// The stamps are in the file's order, each with the series that it belongs to. `None` where the clock does not tell.
    pub(super) fn moments<K: Ord + Copy>(
        &mut self,
        stamps: &[(&Stamp, K)],
    ) -> Result<Vec<Option<Date>>, String> {
        let readings = readings(&Vec::from_iter(stamps.iter().map(|it| it.0)), self.sheet, self.columns)?;
        let (mut moments, mut repeated) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        let given = self.given.map(|zone| Clock { zone: zone.clone(), is_standard: false });
        for (at, (&(stamp, series), &reading)) in stamps.iter().zip(&readings).enumerate() {
            if !self.clocks.contains_key(&stamp.zone) {
                let clock = self.clock(&stamp.zone)?;
                self.clocks.insert(stamp.zone.clone(), clock);
            }
            let (clock, is_sure) = &self.clocks[&stamp.zone];
            let found = clock.moments(reading);
            if let Some(given) = given.as_ref().filter(|given| *is_sure && given.moments(reading) != found) {
                return Err(format!(
                    "says that its times are {clock}, which on {} is not {given}; leave out --tide-zone, or correct the file",
                    reading.day()
                ));
            }
            moments.push(found.first().copied().filter(|_| found.len() == 1));
            if let [earlier, later] = found[..] {
                repeated.entry((series, earlier, later)).or_default().push(at);
            }
        }
        // In the hour that comes twice, only the order of two rows with one reading tells which is which.
        let is_newest_first = 2 * readings.windows(2).filter(|it| it[1] < it[0]).count()
            > readings.windows(2).filter(|it| it[1] != it[0]).count();
        for ((_, earlier, later), rows) in repeated {
            if let [one, other] = rows[..] {
                let (one, other) = if is_newest_first { (other, one) } else { (one, other) };
                (moments[one], moments[other]) = (Some(earlier), Some(later));
            }
        }
        if let Some(at) = moments.iter().position(Option::is_none) {
            let (reading, zones) = (readings[at], self.zones());
            self.warnings.push(format!(
                "the clocks of {zones} skip or repeat {reading}, so the levels of that hour are left out; check the zone"
            ));
        }
        Ok(moments)
    }
}
