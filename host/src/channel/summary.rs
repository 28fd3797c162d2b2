//! The answer in a few lines.

use std::fmt;
use std::path::{Path, PathBuf};

use super::Options;
use super::report::findings;
use super::result::{Channel, Status};
use crate::page::words;
use crate::survey::Caveat;

/// What [`run`](super::run) found. It prints as a few sentences.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// How many zones there are.
    pub zones: usize,
    /// How many are wholly surveyed and have their design depth.
    pub clear_zones: usize,
    /// How many are shallower than that somewhere. Of the others, a part or all is not surveyed.
    pub shoal_zones: usize,
    lines: Vec<String>,
}

impl Summary {
    pub(super) fn new(out: &Path, channel: &Channel, options: &Options) -> Self {
        let warnings = channel.warnings.iter().map(|warning| format!("Take care: {warning}."));
        Self {
            folder: out.to_owned(),
            zones: channel.zones.len(),
            clear_zones: channel.with(Status::Clear).count(),
            shoal_zones: channel.with(Status::Shoal).count(),
            lines: Caveat::before(
                &channel.assumptions,
                findings(channel, options).into_iter().chain(warnings),
            ),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{}", words::plain(line)))?;
        write!(f, "Report: {}", self.folder.join("report.html").display())
    }
}
