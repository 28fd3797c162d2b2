//! What a watch did, told at its end.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use super::Kind;
use crate::page::words::{count, plain};

/// The counts of a finished watch. It displays as a few lines.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Soundings with a position and a depth.
    pub soundings: u64,
    /// Those that were tested against the baseline; in a watch without one, against a limit.
    pub checked: u64,
    /// Those where there is no baseline.
    pub without_baseline: u64,
    /// Those that a slow link left to a shallower neighbour.
    pub thinned: u64,
    /// Lines of input that gave a position, a date or a depth; of a sonar, its pings.
    pub used: u64,
    /// The other lines, by reason.
    pub skipped: BTreeMap<&'static str, u64>,
    /// The alarms, by kind.
    pub alarms: BTreeMap<Kind, usize>,
    /// How much too shallow the survey read at its end, in metres, if that could be told.
    pub offset_m: Option<f64>,
    /// Whether the input was a sonar's records.
    pub(super) of_sonar: bool,
    /// The roll and the refraction that a multibeam showed at its end.
    pub(super) swath: Option<[f32; 2]>,
    /// Frames that had to be sent to the device again.
    pub repeats: u64,
    /// How often the device was found reset.
    pub resets: u64,
    /// Nodes analysed with the new survey included.
    pub nodes: usize,
    /// Grid lines analysed so.
    pub lines: usize,
    /// What those analyses found, a line each.
    pub(super) found: Vec<String>,
    /// Where the survey was saved.
    pub out: Option<PathBuf>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.of_sonar { "pings" } else { "lines" };
        write!(f, "input: {} {unit} used, {} skipped", self.used, self.skipped.values().sum::<u64>())?;
        let reasons: Vec<_> =
            self.skipped.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
        if !reasons.is_empty() {
            write!(f, " ({})", reasons.join(", "))?;
        }
        write!(f, "\nsoundings: {} read, {} checked", self.soundings, self.checked)?;
        for (count, words) in [
            (self.without_baseline, "not checked for want of a baseline"),
            (self.thinned, "thinned out for the link"),
        ] {
            if count > 0 {
                write!(f, ", {count} {words}")?;
            }
        }
        if let Some(offset) = self.offset_m {
            let side = if offset < 0.0 { "deeper" } else { "shallower" };
            write!(f, "\noffset: {:.2} m {side} than predicted", offset.abs())?;
        }
        if let Some([roll, refraction]) = self.swath {
            let (side, way) = (
                if roll < 0.0 { "port" } else { "starboard" },
                if refraction < 0.0 { "deep" } else { "shallow" },
            );
            let (degrees, share) = (roll.abs().to_degrees(), 100.0 * refraction.abs());
            write!(
                f,
                "\nswath: a roll of {degrees:.2}° lifts {side}; at 45° it reads {share:.2} % of the depth too {way}"
            )?;
        }
        if self.repeats + self.resets > 0 {
            write!(
                f,
                "\nlink: {} frames repeated, {} resets of the device made good",
                self.repeats, self.resets
            )?;
        }
        let alarms: Vec<_> = self.alarms.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        write!(f, "\nalarms: {}", if alarms.is_empty() { "none".into() } else { alarms.join(", ") })?;
        if self.nodes > 0 {
            let (nodes, lines) = (count(self.nodes, "node"), count(self.lines, "grid line"));
            write!(f, "\nchange: {} and {} analysed", plain(&nodes), plain(&lines))?;
            self.found.iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        }
        self.out.iter().try_for_each(|out| write!(f, "\nsaved in {}", out.display()))
    }
}
