//! The answer in a few lines.

use std::fmt;
use std::path::{Path, PathBuf};

use super::report;
use super::result::Profile;
use crate::page::words;
use crate::survey::Caveat;

/// What [`run`](super::run) wrote. It prints as a few sentences.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The result file.
    pub file: PathBuf,
    /// Of the line.
    pub length_m: f64,
    /// Between the points.
    pub step_m: f64,
    lines: Vec<String>,
}

impl Summary {
    pub(super) fn new(out: &Path, profile: &Profile) -> Self {
        let warnings = report::warnings(profile).into_iter().map(|warning| format!("Take care: {warning}"));
        let said = report::findings(profile).into_iter().chain(warnings);
        let lines = [format!("{}.", report::scope(profile))].into_iter().chain(said);
        let lines = Caveat::before(&profile.assumptions, lines);
        Self { file: out.to_owned(), length_m: profile.length(), step_m: profile.step, lines }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{}", words::plain(line)))?;
        write!(f, "Profile: {}", self.file.display())
    }
}
