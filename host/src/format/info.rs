//! What was read and assumed.

use serde::Serialize;

use super::input::Input;
use super::series::read_as_recorded;
use crate::survey::{Bounds, Series, Survey, Z95, spanning};
use crate::{Progress, Result};

/// One survey, as every job would see it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SurveyInfo {
    /// The first of `files`.
    pub file: String,
    /// The files that make up the survey.
    pub files: Vec<String>,
    /// Of the first file, such as `text` or `GeoTIFF`.
    pub format: String,
    /// Of a grid, its valid cells at full resolution.
    pub soundings: u64,
    /// As `2019-05-14` or `2020-02-18T10:29`.
    pub date: Option<String>,
    /// The CRS that results are written in: `EPSG:32631`, a PROJ string, or `local`.
    pub crs: String,
    /// West, south, east and north in that CRS; of a grid, its outer edges.
    pub bounds: [f64; 4],
    /// The CRS of the first file.
    pub source_crs: String,
    /// The bounds in that CRS.
    pub source_bounds: [f64; 4],
    /// The cell size of a grid.
    pub cell_m: Option<f64>,
    /// The shallowest depth, positive down.
    pub depth_min_m: f64,
    /// The mean depth.
    pub depth_mean_m: f64,
    /// The greatest depth.
    pub depth_max_m: f64,
    /// The mean of the stated uncertainties, at 95 %.
    pub u95_mean_m: Option<f64>,
    /// What was assumed or passed over.
    pub assumptions: Vec<String>,
    /// What the depths count from: `datum`; of a sonar's file or a vessel's log without a water level, `water line`; of
    /// a log that also needs a draught, `transducer` or `keel`.
    pub depths_below: String,
}

/// Reads surveys and describes each, oldest first. Unlike the jobs, it needs no water level.
///
/// # Errors
///
/// If a file cannot be read, or its CRS, sign, unit or date is in doubt.
pub fn info(input: &Input, progress: &dyn Progress) -> Result<Vec<SurveyInfo>> {
    let series = read_as_recorded(input, progress)?;
    series.surveys.iter().map(|survey| describe(survey, &series)).collect()
}

fn describe(survey: &Survey, series: &Series) -> Result<SurveyInfo> {
    let (mut least, mut most, mut sum) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
    let (mut sigmas, mut stated) = (0.0, 0_u64);
    survey.for_each_tile(|soundings| {
        for sounding in soundings {
            ((least, most), sum) = (spanning((least, most), sounding.depth), sum + sounding.depth);
            if let Some(sigma) = sounding.sigma {
                (sigmas, stated) = (sigmas + f64::from(sigma), stated + 1);
            }
        }
    })?;
    let edges = match (&survey.origin, survey.footprint) {
        (Some((crs, own)), Some(_)) if (crs.epsg, &crs.proj) == (series.frame.epsg, &series.frame.proj) => {
            let corners =
                [[own.west, own.south], [own.east, own.north]].map(|corner| series.frame.to_metres(corner));
            Bounds::around(corners).union(&survey.bounds)
        }
        (_, side) => survey.bounds.grown(side.unwrap_or(0.0) / 2.0),
    };
    let [west, south] = series.frame.to_crs([edges.west, edges.south]);
    let [east, north] = series.frame.to_crs([edges.east, edges.north]);
    let first = &survey.files[0];
    // Hides the noise that converting units leaves in the last digits.
    let tidy = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    Ok(SurveyInfo {
        file: first.path.display().to_string(),
        files: survey.files.iter().map(|file| file.path.display().to_string()).collect(),
        format: first.format.to_owned(),
        soundings: survey.count,
        date: survey.date.map(|date| date.to_string()),
        crs: series.frame.label(),
        bounds: [west, south, east, north].map(tidy),
        source_crs: survey.origin.as_ref().map_or_else(|| series.frame.label(), |(crs, _)| crs.label()),
        source_bounds: survey
            .origin
            .as_ref()
            .map_or([west, south, east, north], |(_, own)| [own.west, own.south, own.east, own.north]),
        cell_m: survey.footprint.map(tidy),
        depth_min_m: tidy(least),
        depth_mean_m: tidy(sum / survey.count as f64),
        depth_max_m: tidy(most),
        u95_mean_m: (stated > 0).then(|| tidy(Z95 * sigmas / stated as f64)),
        assumptions: series.assumptions.iter().chain(&survey.assumptions).cloned().collect(),
        depths_below: survey.below.to_string(),
    })
}
