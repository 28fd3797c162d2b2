//! What a caller gets back.

use std::fmt;
use std::path::{Path, PathBuf};

use super::report::{no_bedforms, sentence};
use super::result::Study;
use crate::survey::Caveat;

/// The scales that were found. Its `Display` says them in words.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The result folder.
    pub folder: PathBuf,
    /// From large to small; none on a flat bed.
    pub scales: Vec<ScaleSummary>,
    sentences: Vec<String>,
}

/// The bedforms of one size in the newest survey, as in `scales.csv`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ScaleSummary {
    /// The mean length from trough to trough, if any bedform is whole.
    pub wavelength_m: Option<f64>,
    /// The mean height of the crests above the line between their troughs.
    pub height_m: Option<f64>,
    /// Across the crests, from 0° to 180°; of a profile or tracks, their own direction.
    pub azimuth_deg: f64,
    /// To either side of it (Van Dijk et al. 2008). `None` if the scale was measured along a profile or tracks, which
    /// do not show how the crests run.
    pub azimuth_uncertainty_deg: Option<f64>,
    /// The cross-sections that were measured.
    pub count: usize,
    /// The mean speed, if bedforms were matched between surveys.
    pub migration_m_per_yr: Option<f64>,
    /// Where they move to.
    pub migration_azimuth_deg: Option<f64>,
}

impl Summary {
    pub(super) fn of(study: &Study, folder: &Path) -> Self {
        let scales = study.scales().map(|(_, scale, _)| {
            let migration = scale.migration(&scale.intervals);
            ScaleSummary {
                wavelength_m: scale.length(),
                height_m: scale.height(),
                azimuth_deg: scale.azimuth.degrees(),
                azimuth_uncertainty_deg: scale.orientation.map(|found| found.uncertainty),
                count: scale.newest().forms().count(),
                migration_m_per_yr: migration.map(|migration| migration.speed),
                migration_azimuth_deg: migration.map(|migration| migration.azimuth.degrees()),
            }
        });
        let said = study
            .scales()
            .map(|(number, scale, part)| format!("Scale {number}: {}", sentence(study, part, scale)));
        let caveat = Caveat::among(&study.assumptions).map(str::to_owned);
        let sentences = caveat
            .into_iter()
            .chain(said)
            .chain(study.scales().next().is_none().then(|| no_bedforms(study)))
            .collect();
        Self { folder: folder.to_owned(), scales: scales.collect(), sentences }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for sentence in &self.sentences {
            writeln!(f, "{sentence}")?;
        }
        write!(f, "Report: {}", self.folder.join("report.html").display())
    }
}
