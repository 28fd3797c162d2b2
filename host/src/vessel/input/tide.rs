//! The water level at the moment of a ping.

use crate::vessel::{Options, WaterLevel};
use crate::{Progress, Result, format};

/// How far beyond the ends of a series its end values hold, in milliseconds.
const REACH: i64 = 15 * 60_000;
/// A gauge has failed where its readings lie further apart than this, and than three of its usual steps.
const LONGEST_GAP: i64 = 60 * 60_000;
/// From high to low water: two to fifteen hours, which holds diurnal tides and lopsided ones.
const HALF_TIDE: std::ops::RangeInclusive<i64> = 2 * LONGEST_GAP..=15 * LONGEST_GAP;
/// Steps of a cosine that straight lines follow to 0.1 % of its range.
const STEPS: i64 = 40;

#[derive(Debug, Clone)]
pub(in crate::vessel) enum Tide {
    Constant(f64),
    /// In order of time, with the longest gap that is interpolated across.
    Series(Vec<(i64, f64)>, i64),
}

impl Tide {
    pub(in crate::vessel) fn new(options: &Options, progress: &dyn Progress) -> Result<Self> {
        Ok(match &options.water_level {
            None => Self::Constant(0.0),
            Some(WaterLevel::Constant(level)) => Self::Constant(*level),
            Some(WaterLevel::Series(path)) => {
                let levels = format::read_water_levels(path)?.into_iter();
                let levels = Vec::from_iter(levels.map(|(date, level)| (date.seconds() * 1000, level)));
                let (curve, file) = (through_extremes(&levels), path.display());
                if curve.is_some() {
                    progress.note(&format!("warning: {file} gives only high and low waters, so a cosine is drawn between them; in an estuary that can be decimetres out"));
                } else if levels.windows(2).any(|it| HALF_TIDE.contains(&(it[1].0 - it[0].0)))
                    && usual_step(&levels) >= *HALF_TIDE.start()
                {
                    progress.note(&format!("warning: the levels of {file} lie hours apart, and the straight line between them is no tide"));
                }
                Self::series(curve.unwrap_or(levels))
            }
        })
    }

    fn series(levels: Vec<(i64, f64)>) -> Self {
        let longest_gap = LONGEST_GAP.max(3 * usual_step(&levels));
        Self::Series(levels, longest_gap)
    }

    pub(super) fn at(&self, time: i64) -> Option<f64> {
        let (levels, longest_gap) = match self {
            Self::Constant(level) => return Some(*level),
            Self::Series(levels, longest_gap) => (levels, *longest_gap),
        };
        let (earlier, later) = levels.split_at(levels.partition_point(|level| level.0 <= time));
        match (earlier.last(), later.first()) {
            (Some(&(from, before)), Some(&(to, after))) if to - from <= longest_gap => {
                Some(before + (after - before) * (time - from) as f64 / (to - from) as f64)
            }
            (end, start) => end
                .into_iter()
                .chain(start)
                .find(|level| (level.0 - time).abs() <= REACH)
                .map(|level| level.1),
        }
    }
}

fn usual_step(levels: &[(i64, f64)]) -> i64 {
    crate::stats::median(levels.windows(2).map(|pair| (pair[1].0 - pair[0].0) as f64)).unwrap_or(0.0) as i64
}

/// The curve through a table of high and low waters, if that is what the `levels` are. Where one is missing, so is it.
fn through_extremes(levels: &[(i64, f64)]) -> Option<Vec<(i64, f64)>> {
    let usual = usual_step(levels);
    let is_half = |from: i64, to: i64| HALF_TIDE.contains(&(to - from)) && 4 * (to - from) < 7 * usual;
    let turns = |[a, b, c]: &[(i64, f64); 3]| {
        !is_half(a.0, b.0) || !is_half(b.0, c.0) || (b.1 - a.1) * (c.1 - b.1) < 0.0
    };
    (levels.len() > 2 && HALF_TIDE.contains(&usual) && levels.array_windows().all(turns)).then_some(())?;
    let halves = levels.array_windows().filter(|[a, b]| is_half(a.0, b.0)).flat_map(
        |&[(from, before), (to, after)]| {
            (0..=STEPS).map(move |step| {
                let share = (1.0 - (std::f64::consts::PI * step as f64 / STEPS as f64).cos()) / 2.0;
                (from + (to - from) * step / STEPS, before + share * (after - before))
            })
        },
    );
    Some(halves.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn high_and_low_waters_follow_the_rule_of_twelfths() {
        let table = [(0, 6.0), (6, 0.0), (12, 6.0), (24, 6.0), (30, 0.0)]
            .map(|(hour, level)| (hour * LONGEST_GAP, level));
        let tide = Tide::series(through_extremes(&table).unwrap());
        for (hour, level) in [(2, 4.5), (3, 3.0), (8, 1.5), (28, 1.5)] {
            assert!((tide.at(hour * LONGEST_GAP).unwrap() - level).abs() < 0.01, "{hour}");
        }
        assert_eq!(tide.at(18 * LONGEST_GAP), None, "a low water is missing");
        assert_eq!(through_extremes(&[0, 3, 6].map(|hour| (hour * LONGEST_GAP, hour as f64))), None);
    }

    #[test]
    fn no_level_is_made_up_where_the_gauge_failed() {
        let at = |levels: &[(i64, f64)], minute: i64| {
            Tide::series(levels.iter().map(|&(minute, level)| (60_000 * minute, level)).collect())
                .at(60_000 * minute)
        };
        // From one high water to the next.
        let gauge = [(0, 4.0), (10, 5.0), (20, 5.0), (740, 4.5), (750, 4.5), (790, 3.5)];
        assert_eq!(
            [5, 30, 380, 730, 770].map(|minute| at(&gauge, minute)),
            [Some(4.5), Some(5.0), None, Some(4.5), Some(4.0)]
        );
        assert_eq!(at(&[(0, 1.0), (1440, 2.0), (2880, 2.0)], 720), Some(1.5), "a river's daily readings");
    }
}
