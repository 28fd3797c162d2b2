//! Takes the tide out of recorded depths, and makes layers of them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::format::campaigns::{self, Rules};
use crate::format::context::Context;
use crate::format::files::file_name;
use crate::format::input::{Positive, Unit, WaterLevel};
use crate::format::layer::{Layer, Unfit};
use crate::format::log::Tide;
use crate::format::settings::Settings;
use crate::survey::{Below, Date};
use crate::{Progress, Result};

const MINUTE: i64 = 60_000;

/// What the user says of the water at the time of one file.
#[derive(Clone, Copy)]
pub(in crate::format) struct Reduction<'a> {
    pub(super) tide: Option<&'a Tide>,
    pub(super) draught: Option<f64>,
    pub(super) date: Option<Date>,
    /// Without a water level the depths are shown as they are, and not refused.
    pub(super) as_recorded: bool,
}

/// The water levels of a job, each with its time zone, and each read once.
pub(in crate::format) struct Tides(Vec<(WaterLevel, Option<String>, Tide)>);

impl Tides {
    pub(in crate::format) fn read<'a>(
        settings: impl Iterator<Item = &'a Settings>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut tides = Self(Vec::new());
        for settings in settings {
            if let (Some(level), None) = (&settings.water_level, tides.of(settings)) {
                // A zone may be meant for the other surveys of a project.
                let zone = settings.tide_zone.as_deref().filter(|_| matches!(level, WaterLevel::Series(_)));
                tides.0.push((
                    level.clone(),
                    settings.tide_zone.clone(),
                    Tide::new(Some(level), zone, progress)?,
                ));
            }
        }
        Ok(tides)
    }

    fn of(&self, settings: &Settings) -> Option<&Tide> {
        let given = (settings.water_level.as_ref()?, &settings.tide_zone);
        self.0.iter().find(|(level, zone, _)| (level, zone) == given).map(|(.., tide)| tide)
    }

    pub(in crate::format) fn reduction(&self, settings: &Settings, as_recorded: bool) -> Reduction<'_> {
        Reduction { tide: self.of(settings), draught: settings.draught, date: settings.date, as_recorded }
    }

    /// The files that they were read from.
    pub(in crate::format) fn files(&self) -> Vec<PathBuf> {
        let file = |(level, ..): &(WaterLevel, _, _)| match level {
            WaterLevel::Series(path) => Some(Tide::file(path).0.to_owned()),
            WaterLevel::Constant(_) => None,
        };
        self.0.iter().filter_map(file).collect()
    }
}

/// A layer in the making.
pub(super) struct Reducer<'a> {
    pub(super) layer: Layer,
    tide: Option<&'a Tide>,
    /// The minute of each run of soundings, with their number.
    runs: Vec<(Option<Date>, u64)>,
    /// The soundings that the tide has no level for, and the time of the first.
    outside: Option<(u64, Option<Date>)>,
    predicted: bool,
}

impl<'a> Reducer<'a> {
    pub(super) fn new(format: &'static str, context: &Context, reduction: &Reduction<'a>) -> Self {
        let mut layer = Layer::new(format, context.spill);
        let stated = &mut layer.stated;
        (stated.degrees, stated.marks_no_data) = (true, true);
        (stated.positive, stated.unit) = (Some(Positive::Down), Some(Unit::Metre));
        stated.below = Some(if reduction.tide.is_some() { Below::Datum } else { Below::WaterLine });
        Self { layer, tide: reduction.tide, runs: Vec::new(), outside: None, predicted: false }
    }

    /// Adds the places and depths of one moment, in milliseconds since 1970.
    pub(super) fn add(
        &mut self,
        time: Option<i64>,
        soundings: impl ExactSizeIterator<Item = ([f64; 2], f64)>,
    ) -> Result<()> {
        let minute = time.map(|time| Date::from_seconds(time.div_euclid(MINUTE) * 60));
        let level = match self.tide {
            None => 0.0,
            Some(&Tide::Constant(level)) => level,
            Some(series) => {
                let Some(level) = time.and_then(|time| series.at(time)) else {
                    self.outside.get_or_insert((0, minute)).0 += soundings.len() as u64;
                    return Ok(());
                };
                self.predicted |= level.is_predicted;
                level.metres
            }
        };
        let before = self.layer.points.len();
        for (place, depth) in soundings {
            self.layer.push(place, depth - level, f64::NAN)?;
        }
        let added = self.layer.points.len() - before;
        match self.runs.last_mut() {
            Some((last, count)) if *last == minute => *count += added,
            _ if added > 0 => self.runs.push((minute, added)),
            _ => {}
        }
        Ok(())
    }

    /// Whether there was not one sounding, with a water level or without.
    pub(super) fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.outside.is_none_or(|(count, _)| count == 0)
    }

    /// Whether a series of water levels was of no use for want of a date.
    pub(super) fn lacks_date(&self) -> bool {
        self.runs.is_empty() && self.outside.is_some_and(|(_, first)| first.is_none())
    }

    /// Refuses a file that was named. Of one in a folder, the others there decide.
    pub(super) fn unfit(mut self, unfit: Unfit, why: &str, context: &Context) -> Result<Vec<Layer>> {
        let error = context.refuse(why);
        self.layer.stated.unfit = Some((unfit, error.to_string()));
        if context.found { Ok(vec![self.layer]) } else { Err(error) }
    }

    /// `tide` says what the file has of the tide, as in "has the tide in its depths".
    pub(super) fn unreduced(self, tide: &str, context: &Context) -> Result<Vec<Layer>> {
        let cure = "give --water-level: the metres of water above chart datum, or a file of times and levels \
                    (for the baseline of watch, as water_level in a project file)";
        self.unfit(Unfit::Unreduced, &format!("{tide}; {cure}"), context)
    }

    /// One dated layer for each survey that the `rules` find.
    pub(super) fn finish(mut self, rules: Rules, context: &Context) -> Result<Vec<Layer>> {
        if let Some((count, first)) = self.outside.filter(|&(count, _)| count > 0) {
            let why = match first {
                Some(first) => format!("the file of water levels has none for {first} UTC; check its period and --tide-zone"),
                None => "they have no date and time to find their water level by; give the first day as FILE@2019-05-14, or one level in metres".into(),
            };
            if self.runs.is_empty() {
                return Err(context.refuse(format!("none of its soundings can be used, as {why}")));
            }
            self.layer.notes.push(format!("warning: {count} soundings are left out, as {why}"));
        }
        self.layer.notes.extend(self.tide.map(|tide| match tide {
            Tide::Constant(level) => format!("a water level of {level} m is taken off each depth"),
            Tide::Series(..) if self.predicted => "warning: the water level that is taken off each depth is a prediction; wind and air pressure can put it decimetres out".into(),
            Tide::Series(..) => "the water level of its moment is taken off each depth".into(),
        }));
        if context.dated {
            return Ok(vec![self.layer]);
        }
        campaigns::split(self.layer, &self.runs, &file_name(context.path), rules)
    }
}

/// As in "3 damaged records, 1 pings without a position".
pub(super) fn counted(skipped: &BTreeMap<&str, u64>) -> Option<String> {
    let counts =
        skipped.iter().filter(|(_, count)| **count > 0).map(|(what, count)| format!("{count} {what}"));
    Some(Vec::from_iter(counts).join(", ")).filter(|text| !text.is_empty())
}
