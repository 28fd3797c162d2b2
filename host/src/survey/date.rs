//! The moment of a survey.

use std::fmt;
use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::{SignedDuration, Timestamp, civil};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

const YEAR: f64 = 365.25 * 86_400.0;
const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
/// The years 1 and 9999, in seconds.
const RANGE: (i64, i64) = (-62_135_596_800, 253_402_214_400);

/// A moment in UTC, to the second. Written `2019-05-14` or `2020-02-18T10:29`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(i64);

impl Date {
    /// From seconds since 1970.
    pub(crate) fn from_seconds(seconds: i64) -> Self {
        Self(seconds.clamp(RANGE.0, RANGE.1))
    }

    pub(crate) fn seconds(self) -> i64 {
        self.0
    }

    pub(crate) fn from_civil(time: DateTime) -> Self {
        Self::from_seconds(time.duration_since(EPOCH).as_secs())
    }

    pub(crate) fn civil(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_secs(self.0))
    }

    /// Years of 365.25 days; negative if `earlier` is later.
    pub(crate) fn years_since(self, earlier: Self) -> f64 {
        (self.0 - earlier.0) as f64 / YEAR
    }

    pub(crate) fn plus_years(self, years: f64) -> Self {
        Self::from_seconds(self.0.saturating_add((years * YEAR).round() as i64))
    }

    /// The same day and time in the next year.
    pub(crate) fn next_year(self) -> Self {
        Self::from_civil(self.civil().saturating_add(jiff::Span::new().years(1)))
    }

    /// The calendar year with its fraction, such as 2019.42.
    pub(crate) fn decimal_year(self) -> f64 {
        let time = self.civil();
        let days = f64::from(time.day_of_year() - 1) + self.0.rem_euclid(86_400) as f64 / 86_400.0;
        f64::from(time.year()) + days / f64::from(time.days_in_year())
    }

    /// Midnight at the start of this day.
    pub(crate) fn day(self) -> Self {
        Self(self.0 - self.0.rem_euclid(86_400))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pattern = match self.0 {
            seconds if seconds % 86_400 == 0 => "%Y-%m-%d",
            seconds if seconds % 60 == 0 => "%Y-%m-%dT%H:%M",
            _ => "%Y-%m-%dT%H:%M:%S",
        };
        f.pad(&self.civil().strftime(pattern).to_string())
    }
}

impl FromStr for Date {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        // A civil time would drop the offset of 10:29+02:00.
        let zoned = text.parse().map(|moment: Timestamp| Self::from_seconds(moment.as_second()));
        zoned.or_else(|_| text.parse().map(Self::from_civil)).map_err(|_| {
            crate::Error::input(format!("\"{text}\" is no date; write it as 2019-05-14 or 2020-02-18T10:29"))
        })
    }
}

/// As it is written where people read it, and as seconds in binary files.
impl Serialize for Date {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_str(self)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for Date {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
        } else {
            i64::deserialize(deserializer).map(Self::from_seconds)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_is_taken_out() {
        for text in ["2020-02-18T10:29", "2020-02-18T10:29Z", "2020-02-18T12:29+02:00"] {
            assert_eq!(text.parse::<Date>().unwrap().seconds(), 1_582_021_740, "{text}");
        }
    }
}
