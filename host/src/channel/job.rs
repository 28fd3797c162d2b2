//! From surveys and a design to the result folder.

use std::path::Path;

use serde_json::json;

use super::assessment::assess;
use super::{Options, Summary, report, write};
use crate::format::{self, Input};
use crate::run::{Provenance, ResultDir};
use crate::{Progress, Result};

/// Holds one survey or a series against a design, and writes the result folder `out`.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) for a wrong option, unusable surveys, or a design that misses them,
/// [`Error::Io`](crate::Error::Io) if the result cannot be written.
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    ResultDir::check(out, &options.design.files())?;
    let mut series = format::read_series(input, progress)?;
    series.paths.extend(options.design.files());
    ResultDir::check(out, &series.paths)?;
    let zones = options.design.read((&series.frame, &series.surveys), &mut series.assumptions, progress)?;
    let mut channel = assess(&series, zones, options, progress)?;
    channel
        .assumptions
        .iter()
        .filter(|text| !channel.warnings.iter().any(|it| text.starts_with(it)))
        .for_each(|text| progress.note(text));

    progress.stage("Writing the result", 0);
    let provenance = Provenance::new(&series, input, ("channel", options), &channel.assumptions)?;
    let cells = channel.zones.iter().flat_map(|zone| &zone.condition).map(|condition| condition.cell);
    let mut record = provenance.record(&series.frame, cells.fold(f64::NAN, f64::min))?;
    (record["outlook_date"], record["warnings"]) = (json!(channel.date), json!(channel.warnings));
    channel.assumptions = provenance.assumptions;
    let dir = ResultDir::create(out, &series.paths)?;
    write::condition(&dir, &channel)?;
    write::shoals(&dir, &channel)?;
    report::styles(&dir)?;
    write::spikes(&dir, &channel)?;
    dir.write("run.json", format!("{record:#}\n"))?;
    dir.write("report.html", report::page(&channel, options))?;
    dir.commit().map(|()| Summary::new(out, &channel, options))
}
