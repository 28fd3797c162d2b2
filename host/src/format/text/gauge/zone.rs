//! The time zone of a gauge's times: what its file says, and what the user adds.

use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::format::names::{among, words};
use crate::survey::Date;

/// The names of a standard time and of its summer time, the first's hours ahead of UTC, and a zone that has both.
const NAMED: [(&str, &str, i8, &str); 9] = [
    ("utc gmt z", "bst", 0, "Europe/London"),
    ("met mez cet", "mest mesz cest", 1, "Europe/Amsterdam"),
    ("eet", "eest", 2, "Europe/Athens"),
    ("est", "edt", -5, "America/New_York"),
    ("mst", "mdt", -7, "America/Denver"),
    ("pst", "pdt", -8, "America/Los_Angeles"),
    ("akst", "akdt", -9, "America/Anchorage"),
    ("aest", "aedt", 10, "Australia/Sydney"),
    ("nzst", "nzdt", 12, "Pacific/Auckland"),
];
/// Standard times that agencies keep all year. People also write the others for a clock that is on summer time.
const STRICT: &str = "utc gmt z met mez";
const LOCAL: &str =
    "local lokale lokaal locale ortszeit lst ldt cst cdt hst hdt ast adt nst ndt jst ist sast awst acst";
const SUMMER: &str = "ldt dst daylight summer zomertijd sommerzeit";
const OF_TIME: &str = "time times timezone utc gmt tijd tijden tijdzone zeit zeitzone ortszeit";
/// What else stands in brackets after the name of a column of times.
const FORMS: &str =
    "iso unix epoch s sec seconds ms h hh hhmm hrs hours mm ss yyyy yy dd mmm jjjj tt uu t am pm";

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Zone {
    Sure(TimeZone),
    /// The usual meaning, which the user may overrule.
    Likely(TimeZone),
    /// Only the user can say which. A standard time has no summer time.
    Local {
        is_standard: bool,
    },
}

const UNKNOWN: Zone = Zone::Local { is_standard: false };

/// `+1`, `-0500` or `+05:30`.
fn offset(text: &str) -> Option<Offset> {
    let digits = text.strip_prefix(['+', '-'])?.trim();
    let (hours, minutes) = digits
        .split_once(':')
        .or(digits.split_at_checked(2).filter(|_| digits.len() == 4))
        .unwrap_or((digits, "0"));
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    let seconds = 3600 * i32::from(hours) + 60 * i32::from(minutes);
    (hours <= 14 && minutes < 60).then_some(())?;
    Offset::from_seconds(if text.starts_with('-') { -seconds } else { seconds }).ok()
}

/// Those after UTC or GMT, and those written in full. Alone, the "zone -0100" of a tide table may mean UTC+1.
fn offsets(text: &str) -> Vec<Option<Offset>> {
    let text = text.to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
    let mut found = Vec::new();
    for (at, sign) in text.match_indices(['+', '-']) {
        let (before, rest) = (text[..at].trim_end(), text[at + 1..].trim_start());
        let digits = rest.split(|it: char| !it.is_ascii_digit() && !":.".contains(it)).next().unwrap_or("");
        let is_named =
            before.ends_with("utc") || before.ends_with("gmt") || !found.is_empty() && before.ends_with('/');
        let is_full = digits.contains(':') && !before.ends_with(char::is_numeric);
        if (is_named || is_full) && digits.starts_with(char::is_numeric) {
            found.push(offset(&format!("{sign}{}", digits.trim_end_matches([':', '.']))));
        }
    }
    found.dedup();
    found
}

impl Zone {
    /// What `--tide-zone` says.
    pub(super) fn given(text: &str) -> Option<TimeZone> {
        match Self::of_cell(text)? {
            Self::Sure(zone) | Self::Likely(zone) => Some(zone),
            Self::Local { .. } => None,
        }
    }

    /// Of a text that is nothing but a zone.
    pub(super) fn of_cell(text: &str) -> Option<Self> {
        offset(text).map(|offset| Self::Sure(offset.to_time_zone())).or_else(|| Self::named(text))
    }

    /// Of the name of a column of times.
    pub(super) fn of_name(name: &str) -> Option<Self> {
        let bracketed = name.split_once(['(', '[']).map_or(Vec::new(), |(_, rest)| words(rest));
        let is_strange = |word: &String| !among(FORMS, word) && !word.starts_with(['y', '1', '2', '8']);
        Self::named(name).or(bracketed.iter().any(is_strange).then_some(UNKNOWN))
    }

    /// Of a line above the table.
    pub(super) fn of_title(line: &str) -> Option<Self> {
        // These are Dutch and French words too.
        let line = line.replace(" met ", " ").replace(" est ", " ");
        let words = words(&line);
        let is_of_time = words.iter().any(|word| among(OF_TIME, word));
        // "Made at 10:20 CET" may not hold for the rows.
        let is_stamp = line
            .split_whitespace()
            .any(|it| it.starts_with(char::is_numeric) && it.trim_end_matches(':').contains(':'));
        let is_declared = words.iter().any(|word| among("timezone tijdzone zeitzone", word))
            || words.windows(2).any(|pair| pair == ["time", "zone"]);
        match Self::named(&line) {
            None => is_declared.then_some(UNKNOWN),
            Some(zone) if is_of_time && !is_stamp => Some(zone),
            Some(Self::Sure(zone)) if zone == TimeZone::UTC => None,
            // As in "local chart datum".
            Some(zone @ Self::Local { .. }) => {
                (is_of_time || words.iter().any(|word| among("lst ldt", word))).then_some(zone)
            }
            Some(_) => Some(UNKNOWN),
        }
    }

    fn named(text: &str) -> Option<Self> {
        let (words, iana) = (words(text), |name: &str| TimeZone::get(name).ok());
        let has = |list: &str| words.iter().any(|word| among(list, word));
        let follows =
            |one: &str, other: &str| words.windows(2).any(|it| among(one, &it[0]) && among(other, &it[1]));
        let mut names = text.split(|it: char| !it.is_ascii_alphanumeric() && !"/_+-".contains(it));
        if let Some(zone) = names.find_map(|name| iana(Some(name).filter(|name| name.contains('/'))?)) {
            return Some(Self::Sure(zone));
        }
        if has("nederlandsetijd") || follows("nl nederlandse", "tijd") {
            return iana("Europe/Amsterdam").map(Self::Sure);
        }
        if let Some((.., name)) = NAMED.iter().find(|(standard, summer, ..)| follows(standard, summer)) {
            return iana(name).map(Self::Sure);
        }
        if follows("lst", "ldt") {
            return Some(UNKNOWN);
        }
        let fixed = |offset: Offset, is_sure| {
            Some([Self::Likely, Self::Sure][usize::from(is_sure)](offset.to_time_zone()))
        };
        match offsets(text)[..] {
            [] if follows("utc gmt", "1 2 3 4 5 6 7 8 9 10 11 12 01 02") => return Some(UNKNOWN),
            [] => {}
            [Some(offset)] => return fixed(offset, !has(SUMMER)),
            _ => return Some(UNKNOWN),
        }
        let meanings = NAMED.iter().flat_map(|&(standard, summer, hours, _)| {
            [(standard, hours, has(STRICT)), (summer, hours + 1, true)]
        });
        match Vec::from_iter(meanings.filter(|(names, ..)| has(names)))[..] {
            [(_, hours, is_sure)] if !has(LOCAL) => fixed(Offset::constant(hours), is_sure),
            [] if !has(LOCAL) && !has(SUMMER) => None,
            _ => Some(Self::Local { is_standard: has("lst standard") && !has(SUMMER) }),
        }
    }
}

/// Turns a clock's readings into UTC.
#[derive(Debug, Clone)]
pub(super) struct Clock {
    pub(super) zone: TimeZone,
    pub(super) is_standard: bool,
}

impl Clock {
    /// The moments at which it reads so, in order: none in the hour that spring skips, two in the one that autumn repeats.
    pub(super) fn moments(&self, reading: Date) -> Vec<Date> {
        let offsets = match self.zone.to_ambiguous_timestamp(reading.civil()).offset() {
            _ if self.is_standard => Vec::from_iter(self.standard_offset(reading)),
            AmbiguousOffset::Unambiguous { offset } => vec![offset],
            AmbiguousOffset::Gap { .. } => Vec::new(),
            AmbiguousOffset::Fold { before, after } => vec![before, after],
        };
        offsets
            .iter()
            .map(|offset| Date::from_seconds(reading.seconds() - i64::from(offset.seconds())))
            .collect()
    }

    /// That of January or July, whichever is winter.
    fn standard_offset(&self, reading: Date) -> Option<Offset> {
        let january = Date::from_civil(reading.civil().first_of_year());
        let moment = |date: Date| jiff::Timestamp::from_second(date.seconds()).ok();
        [january, january.plus_years(0.5)]
            .into_iter()
            .filter_map(moment)
            .map(|it| self.zone.to_offset(it))
            .min()
    }
}

impl std::fmt::Display for Clock {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.zone.to_fixed_offset(), self.zone.iana_name()) {
            (Ok(Offset::UTC), _) => f.write_str("UTC"),
            (Ok(offset), _) => write!(f, "UTC{offset}"),
            (_, name) => {
                write!(
                    f,
                    "{}{}",
                    name.unwrap_or("local time"),
                    if self.is_standard { ", without summer time" } else { "" }
                )
            }
        }
    }
}
