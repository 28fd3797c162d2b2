//! What a log is told, and what it gives.

use std::collections::BTreeMap;

use crate::Date;

/// What the instruments cannot say themselves. Lengths are metres.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Settings {
    /// The depth of the transducer, or of the keel for depths below the keel.
    pub(crate) draught: Option<f64>,
    /// The day on which the log begins, in place of its own.
    pub(crate) date: Option<Date>,
    /// How far the antenna is forward and to starboard of the transducer.
    pub(crate) antenna: Option<[f64; 2]>,
    /// How many seconds later than the fixes the depths arrive.
    pub(crate) latency: Option<f64>,
    /// A date that the log cannot be long before, which shows up a missed GPS week rollover.
    pub(crate) surveyed: Option<Date>,
    /// Whether it is read whole, as a survey. Soundings then wait for a date to the end, today's is never assumed,
    /// and without a draught an offset to the keel is left off.
    pub(crate) is_survey: bool,
}

/// What a depth counts from. With a draught it is always the water line.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Reference {
    #[default]
    WaterLine,
    Transducer,
    Keel,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Depth {
    pub(super) metres: f64,
    pub(super) from: Reference,
}

/// A depth at its place. The tide is still in it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sounding {
    /// Milliseconds since 1970, if both the date and the time of day are known.
    pub(crate) time: Option<i64>,
    /// Milliseconds from no particular moment, which give the order and about the pace.
    pub(crate) elapsed: i64,
    /// Longitude and latitude on WGS 84.
    pub(crate) place: [f64; 2],
    /// In metres, positive down.
    pub(crate) depth: f64,
    pub(crate) from: Reference,
}

/// Why there are no soundings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lack {
    Bottom,
    Fix,
    /// Nothing says what the depths count from.
    Reference,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Heard {
    Sounding(Sounding),
    /// With the time and the place of the last fix, as far as they are known.
    Blind(Lack, Option<i64>, Option<[f64; 2]>),
}

/// What became of the lines.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) used: u64,
    /// Counted by whoever takes them.
    pub(crate) soundings: u64,
    /// By words that follow a count, as in "3 without a bottom".
    pub(crate) skipped: BTreeMap<&'static str, u64>,
    /// Whether any line was a row, or a message about position or depth.
    pub(crate) understood: bool,
    /// Whether it was a sonar's records that were counted, and no lines.
    pub(crate) of_sonar: bool,
    /// For the user, each once.
    pub(crate) notes: Vec<&'static str>,
}

impl Tally {
    pub(crate) fn skip(&mut self, reason: &'static str) {
        self.skip_many(reason, 1);
    }

    pub(crate) fn skip_many(&mut self, reason: &'static str, count: u64) {
        *self.skipped.entry(reason).or_default() += count;
    }

    pub(crate) fn note(&mut self, note: Option<&'static str>) {
        if let Some(note) = note.filter(|note| !self.notes.contains(note)) {
            self.notes.push(note);
        }
    }
}
