//! Writes a scenario to a folder.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::log::Passage;
use super::scenario::{CENTRELINE, Options};
use super::{Scenario, files, real_bed, truth, variant};
use crate::format::{Geometry, write_geojson};
use crate::run::ResultDir;
use crate::{Error, Progress, Result};

const SURVEYS: &str = "surveys";
const LOG: &str = "new-survey.nmea";

/// What was written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The folder of surveys, which needs no options to be read.
    pub surveys: PathBuf,
    /// The NMEA log of one more survey, over a new shoal.
    pub log: PathBuf,
    /// The description of what really happened, in JSON.
    pub truth: PathBuf,
    survey_count: usize,
    soundings: u64,
}

/// Writes the surveys of a scenario, the log of a later passage, and the truth into the folder `out`.
///
/// # Errors
///
/// If an option is out of range or does not suit the scenario, if the bed's file is no grid, if `out` holds anything
/// but an earlier result, or if a file cannot be written.
pub fn run(scenario: Scenario, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let (mut campaigns, mut inputs) = (scenario.campaigns(options)?, Vec::new());
    if let Some(file) = &options.bed {
        let (bed, read) = real_bed(file, progress)?;
        variant::move_onto(&mut campaigns, &bed, file, progress)?;
        inputs = read;
    }
    if options.real_errors {
        variant::add_real_errors(&mut campaigns);
    }
    let dir = ResultDir::create(out, &inputs)?;
    let [surveys, beds] = [SURVEYS, "truth"].map(|name| dir.path(name));
    for folder in [&surveys, &beds] {
        fs::create_dir(folder).map_err(Error::io(folder))?;
    }
    progress.stage("Simulating surveys", campaigns.len() as u64);
    let (mut names, mut soundings) = (Vec::new(), 0);
    for campaign in &campaigns {
        let (name, count) = files::write_survey(&surveys, campaign)?;
        truth::write_bed(&beds, campaign)?;
        names.push(name);
        soundings += count;
        progress.advance(1);
    }
    let passage = Passage::after(&campaigns[campaigns.len() - 1]);
    dir.write(LOG, passage.nmea()?)?;
    dir.write("truth.json", format!("{:#}\n", truth::describe(scenario, &campaigns, &names, &passage)))?;
    if scenario == Scenario::Channel && options.bed.is_none() {
        let line = Geometry::Line(CENTRELINE.map(files::placed).into());
        write_geojson(&dir.path("centreline.geojson"), &files::frame(), [(line, Vec::new())])?;
    }
    dir.commit()?;
    Ok(Summary {
        surveys: out.join(SURVEYS),
        log: out.join(LOG),
        truth: out.join("truth.json"),
        survey_count: names.len(),
        soundings,
    })
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { surveys, log, truth, survey_count, soundings } = self;
        writeln!(f, "Surveys:  {} ({survey_count}, with {soundings} soundings in all)", surveys.display())?;
        writeln!(f, "NMEA log: {}", log.display())?;
        write!(f, "Truth:    {}", truth.display())
    }
}
