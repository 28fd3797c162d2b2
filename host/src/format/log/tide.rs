//! The water level at the moment of a ping.

use std::path::Path;

use crate::format::input::WaterLevel;
use crate::{Error, Progress, Result, format};

/// How far beyond the ends of a series its end values hold, in milliseconds.
const REACH: i64 = 15 * 60_000;
/// A gauge has failed where its readings lie further apart than this, and than three of its usual steps.
const LONGEST_GAP: i64 = 60 * 60_000;
/// From high to low water: two to fifteen hours, which holds diurnal tides and lopsided ones.
const HALF_TIDE: std::ops::RangeInclusive<i64> = 2 * LONGEST_GAP..=15 * LONGEST_GAP;
/// The two waters of a double tide lie closer than a third of a tide.
const DOUBLE_TIDE: i64 = 4 * LONGEST_GAP;
/// Steps of a cosine that straight lines follow to 0.1 % of its range.
const STEPS: i64 = 40;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Level {
    time: i64,
    pub(crate) metres: f64,
    pub(crate) is_predicted: bool,
    /// Whether it is a high or a low water, if its file says that it is either.
    is_high: Option<bool>,
}

#[derive(Debug, Clone)]
pub(crate) enum Tide {
    Constant(f64),
    /// In order of time, with the longest gap that is interpolated across.
    Series(Vec<Level>, i64),
}

impl Level {
    fn towards(self, next: Self, time: i64, share: f64) -> Self {
        let metres = self.metres + share * (next.metres - self.metres);
        Self { time, metres, is_predicted: self.is_predicted || next.is_predicted, is_high: None }
    }
}

impl Tide {
    /// `zone` is that of a file which does not give its own. No `level` gives 0, which the caller must say.
    pub(crate) fn new(
        level: Option<&WaterLevel>,
        zone: Option<&str>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let (path, station) = match level {
            Some(WaterLevel::Series(path)) => Self::file(path),
            _ if zone.is_some() => {
                return Err(Error::input(
                    "--tide-zone is for a file of water levels; give one, or leave it out",
                ));
            }
            Some(WaterLevel::Constant(level)) => return Ok(Self::Constant(*level)),
            None => return Ok(Self::Constant(0.0)),
        };
        let levels = format::read_water_levels(path, station, zone, progress)?;
        let level = |format::WaterLevel { date, metres, is_predicted, is_high }| Level {
            time: date.seconds() * 1000,
            metres,
            is_predicted,
            is_high,
        };
        let levels = measured_first(levels.into_iter().map(level).collect());
        let (curve, file) = (through_extremes(&levels), path.display());
        if curve.is_some() {
            progress.note(&format!("warning: {file} gives only high and low waters, so a cosine is drawn between them; in an estuary that can be decimetres out"));
        } else if levels.windows(2).any(|it| HALF_TIDE.contains(&(it[1].time - it[0].time)))
            && usual_step(&levels) >= *HALF_TIDE.start()
        {
            progress.note(&format!(
                "warning: the levels of {file} lie hours apart, and the straight line between them is no tide"
            ));
        }
        Ok(Self::series(curve.unwrap_or(levels)))
    }

    /// The two parts of `FILE@STATION`, unless a file has that very name.
    pub(crate) fn file(path: &Path) -> (&Path, Option<&str>) {
        let parts = path.to_str().and_then(|text| text.rsplit_once('@')).filter(|_| !path.exists());
        parts.map_or((path, None), |(file, station)| (file.as_ref(), Some(station)))
    }

    fn series(levels: Vec<Level>) -> Self {
        let longest_gap = LONGEST_GAP.max(3 * usual_step(&levels));
        Self::Series(levels, longest_gap)
    }

    /// At a time in milliseconds since 1970, unless the series has no level for it.
    pub(crate) fn at(&self, time: i64) -> Option<Level> {
        let (levels, longest_gap) = match *self {
            Self::Constant(metres) => {
                return Some(Level { time, metres, is_predicted: false, is_high: None });
            }
            Self::Series(ref levels, longest_gap) => (levels, longest_gap),
        };
        let (earlier, later) = levels.split_at(levels.partition_point(|level| level.time <= time));
        match (earlier.last(), later.first()) {
            (Some(from), Some(to)) if to.time - from.time <= longest_gap => {
                Some(from.towards(*to, time, (time - from.time) as f64 / (to.time - from.time) as f64))
            }
            (end, start) => {
                end.into_iter().chain(start).find(|level| (level.time - time).abs() <= REACH).copied()
            }
        }
    }
}

/// A prediction lacks the surge, so in a short gap between measurements it would be a spike.
fn measured_first(mut levels: Vec<Level>) -> Vec<Level> {
    let measured = Vec::from_iter(levels.iter().filter(|level| !level.is_predicted).map(|level| level.time));
    levels.retain(|level| {
        let (earlier, later) = measured.split_at(measured.partition_point(|&time| time < level.time));
        !level.is_predicted
            || earlier.last().zip(later.first()).is_none_or(|(from, to)| to - from > LONGEST_GAP)
    });
    levels
}

fn usual_step(levels: &[Level]) -> i64 {
    crate::stats::median(levels.windows(2).map(|pair| (pair[1].time - pair[0].time) as f64)).unwrap_or(0.0)
        as i64
}

/// The curve through a table of high and low waters, if that is what the `levels` are. Where one is missing, so is it.
fn through_extremes(levels: &[Level]) -> Option<Vec<Level>> {
    let (usual, is_marked) = (usual_step(levels), levels.iter().all(|level| level.is_high.is_some()));
    let is_half = |from: &Level, to: &Level| match to.time - from.time {
        // A double low water has two of a kind.
        step if is_marked && from.is_high == to.is_high => step <= DOUBLE_TIDE,
        step if is_marked => step <= *HALF_TIDE.end(),
        step => HALF_TIDE.contains(&step) && 4 * step < 7 * usual,
    };
    let turns = |[a, b, c]: &[Level; 3]| {
        !is_half(a, b) || !is_half(b, c) || (b.metres - a.metres) * (c.metres - b.metres) < 0.0
    };
    let is_table = is_marked || levels.len() > 2 && levels.array_windows().all(turns);
    (is_table && HALF_TIDE.contains(&usual)).then_some(())?;
    let halves = levels.array_windows().filter(|[a, b]| is_half(a, b)).flat_map(|&[from, to]| {
        (0..=STEPS).map(move |step| {
            let share = (1.0 - (std::f64::consts::PI * step as f64 / STEPS as f64).cos()) / 2.0;
            from.towards(to, from.time + (to.time - from.time) * step / STEPS, share)
        })
    });
    Some(halves.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: i64 = 60_000;

    fn level((minute, metres): (i64, f64)) -> Level {
        Level { time: MINUTE * minute, metres, is_predicted: false, is_high: None }
    }

    fn at(levels: &[Level], minute: i64) -> Option<f64> {
        Tide::series(levels.to_vec()).at(MINUTE * minute).map(|level| level.metres)
    }

    #[test]
    fn high_and_low_waters_follow_the_rule_of_twelfths() {
        let table = [(0, 6.0), (360, 0.0), (720, 6.0), (1440, 6.0), (1800, 0.0)].map(level);
        let curve = through_extremes(&table).unwrap();
        for (hour, level) in [(2, 4.5), (3, 3.0), (8, 1.5), (28, 1.5)] {
            assert!((at(&curve, 60 * hour).unwrap() - level).abs() < 0.01, "{hour}");
        }
        assert_eq!(at(&curve, 60 * 18), None, "a low water is missing");
        assert_eq!(through_extremes(&[(0, 0.0), (180, 3.0), (360, 6.0)].map(level)), None);
    }

    #[test]
    fn a_table_that_marks_its_waters_may_have_a_double_or_a_diurnal_tide() {
        let table = [(0, 2.0), (300, 0.2), (420, 0.0), (720, 2.0), (1440, 0.0), (2160, 0.0)]
            .map(|row| Level { is_high: Some(row.1 > 1.0), ..level(row) });
        let curve = through_extremes(&table).unwrap();
        for (minute, level) in [(360, 0.1), (960, 1.5)] {
            assert!((at(&curve, minute).unwrap() - level).abs() < 0.01, "{minute}");
        }
        assert_eq!(at(&curve, 1800), None, "a high water is missing");
    }

    #[test]
    fn no_level_is_made_up_where_the_gauge_failed() {
        // From one high water to the next.
        let gauge = [(0, 4.0), (10, 5.0), (20, 5.0), (740, 4.5), (750, 4.5), (790, 3.5)].map(level);
        assert_eq!(
            [5, 30, 380, 730, 770].map(|minute| at(&gauge, minute)),
            [Some(4.5), Some(5.0), None, Some(4.5), Some(4.0)]
        );
        assert_eq!(
            at(&[(0, 1.0), (1440, 2.0), (2880, 2.0)].map(level), 720),
            Some(1.5),
            "a river's daily readings"
        );
    }

    #[test]
    fn predictions_fill_only_a_long_gap() {
        let levels = [(0, 2.0), (10, 1.0), (20, 2.0), (60, 1.0), (100, 2.0)]
            .map(|row| Level { is_predicted: row.1 < 2.0, ..level(row) });
        assert_eq!(
            [10, 60].map(|minute| at(&measured_first(levels.to_vec()), minute)),
            [Some(2.0), Some(1.0)]
        );
    }
}
