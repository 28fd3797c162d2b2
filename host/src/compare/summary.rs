//! A few lines on a finished comparison.

use std::fmt;
use std::path::{Path, PathBuf};

use super::report;
use super::result::Comparison;
use crate::page::words;
use crate::survey::Caveat;

/// What fits on a terminal beside the notes.
const ZONES_SHOWN: usize = 8;

/// What a comparison found. Its `Display` is a few lines for a terminal; the result files hold the rest.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// The net volume that shoaled over all bed that both surveys cover.
    pub net_m3: f64,
    /// Its 95 % margin.
    pub net_u95: f64,
    text: String,
}

impl Summary {
    pub(super) fn new(out: &Path, comparison: &Comparison) -> Self {
        let (all, zones) = (&comparison.volumes[0], &comparison.volumes[1..]);
        let listed = zones
            .iter()
            .take(ZONES_SHOWN)
            .map(|zone| format!("  {}: {}", zone.zone.escape_debug(), report::net(zone)));
        let more =
            (zones.len() > ZONES_SHOWN).then(|| format!("  and {} more zones", zones.len() - ZONES_SHOWN));
        let lines = [format!("Over {}: {}.", words::area(all.area), report::net(all))]
            .into_iter()
            .chain(listed)
            .chain(more);
        let lines = lines
            .chain(report::points(comparison))
            .chain(comparison.warnings.iter().map(|warning| warning.replace(char::is_control, " ")))
            .chain([format!("Report: {}", out.join("report.html").display())]);
        let text = words::plain(&Caveat::before(&comparison.assumptions, lines).join("\n"));
        Self { folder: out.to_owned(), net_m3: all.net.value, net_u95: all.net.u95, text }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
