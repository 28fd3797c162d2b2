//! From surveys and a line to the result file.

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use super::result::{Profile, Trace};
use super::sounded::Sounded;
use super::{Options, Summary, outlook, report, stations};
use crate::format::{self, Cell, Input};
use crate::page::words;
use crate::run::{Provenance, check_file, replace_file};
use crate::survey::{Bounds, Grid, Raster, Series, Survey, distinct_names, outline};
use crate::{Error, Progress, Result};

const PLACE: [&str; 3] = ["distance_m", "x", "y"];
const FORECAST: [&str; 3] = ["forecast", "shallowest", "deepest"];
/// Along the longer side of the map that shows where the line lies.
const MAP_CELLS: f64 = 400.0;

enum Kind {
    Csv,
    Svg,
    Html,
}

/// Reads every survey along a line, and writes `out`: a table (`.csv`), a plot (`.svg`) or a page (`.html`).
///
/// # Errors
/// [`Error::Input`] for a wrong option, unusable surveys or a line that misses them, [`Error::Io`] if the result
/// cannot be written.
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    options.check()?;
    let kind = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv") => Kind::Csv,
        Some("svg") => Kind::Svg,
        Some("html" | "htm") => Kind::Html,
        _ => {
            return Err(Error::in_file(
                out,
                "is of no kind that a profile has; end --out in .csv, .svg or .html",
            ));
        }
    };
    let mut inputs = format::vector_files(&options.line);
    check_file(out, &inputs)?;
    let series = format::read_series(input, progress)?;
    inputs.extend_from_slice(&series.paths);
    check_file(out, &inputs)?;

    let line = format::read_line(&options.line, &series.frame, progress)?;
    let sounded: Vec<_> =
        series.surveys.par_iter().map(|survey| Sounded::near(survey, &line)).collect::<Result<_>>()?;
    let spacing = sounded.iter().flatten().map(|it| it.spacing).reduce(f64::min);
    let spacing = spacing.ok_or_else(|| missed(&series, &line))?;
    let step = options.step.unwrap_or_else(|| stations::default_step(&line, spacing));
    let stations = stations::along(&line, step)?;
    let trace = |((survey, sounded), heading): ((&Survey, &Option<Sounded>), String)| {
        let depths = match sounded {
            Some(sounded) => sounded.depths(&stations, step)?,
            None => vec![f64::NAN; stations.len()],
        };
        Ok(Trace { name: survey.name.clone(), date: survey.date, heading, depths })
    };
    let surveys: Vec<_> =
        series.surveys.par_iter().zip(&sounded).zip(headings(&series)).map(trace).collect::<Result<_>>()?;
    if surveys.iter().all(|survey| survey.covered() == 0.0) {
        return Err(missed(&series, &line));
    }

    let corridor = sounded.iter().flatten().filter(|it| it.is_tracks).map(Sounded::corridor).reduce(f64::max);
    let mut assumed = Vec::from_iter(corridor.map(|metres| {
        words::plain(&format!(
            "soundings of tracks count up to {} to either side of the line",
            words::length(metres)
        ))
    }));
    assumed.extend(options.step.is_none().then(|| format!("steps of {} m (--step)", words::round(step))));
    assumed.iter().for_each(|assumption| progress.note(assumption));
    let outlook =
        options.date.map(|date| outlook::along(&series, &stations, (date, &options.dredged), progress));
    let outlook = outlook.transpose()?;
    assumed.extend(outlook.iter().flat_map(|it| &it.assumptions).map(|it| format!("for the forecast, {it}")));
    let assumptions = Provenance::new(&series, input, ("profile", options), &assumed)?.assumptions;
    let profile =
        Profile { frame: series.frame.clone(), line, step, stations, surveys, outlook, assumptions };

    replace_file(out, &inputs, |path| match kind {
        Kind::Csv => write_table(path, &profile),
        Kind::Svg => fs::write(path, report::plot(&profile).wide().file()).map_err(Error::io(out)),
        Kind::Html => {
            let ground = surroundings(&series, &profile, &sounded)?;
            fs::write(path, report::page(&profile, &ground)).map_err(Error::io(out))
        }
    })?;
    Ok(Summary::new(out, &profile))
}

fn missed(series: &Series, line: &outline::Path) -> Error {
    let all = series.surveys.iter().fold(Bounds::EMPTY, |all, survey| all.union(&survey.bounds));
    let corners = [line[0], line[line.len() - 1], [all.west, all.south], [all.east, all.north]];
    let [from, to, low, high] =
        corners.map(|at| series.frame.to_crs(at)).map(|[x, y]| format!("({x:.0}, {y:.0})"));
    Error::input(format!(
        "the line misses the surveys: it runs from {from} to {to} in {}, and their soundings lie between {low} and {high}; check its CRS and the order of X and Y, or give a smaller --step",
        series.frame.label()
    ))
}

fn headings(series: &Series) -> Vec<String> {
    // A spreadsheet would run a name that starts as a formula does.
    let plain =
        |name: &str| name.replace(',', " ").trim_start_matches(|it: char| !it.is_alphanumeric()).to_owned();
    let own =
        series.surveys.iter().map(|it| it.date.map_or_else(|| plain(&it.name), |date| date.to_string()));
    let fixed = PLACE.into_iter().chain(FORECAST).map(String::from);
    let reserved =
        |name: String| if fixed.clone().any(|it| it == name) { format!("survey {name}") } else { name };
    distinct_names(own.map(reserved).map(Some), 1)
}

fn write_table(path: &Path, profile: &Profile) -> Result<()> {
    let surveys = profile.surveys.iter().map(|survey| survey.heading.as_str());
    let header = PLACE.into_iter().chain(surveys).chain(profile.outlook.iter().flat_map(|_| FORECAST));
    let rows = profile.stations.iter().enumerate().map(|(index, station)| {
        let [x, y] = profile.frame.to_crs(station.position);
        let surveyed = profile.surveys.iter().map(|survey| survey.depths[index]);
        let depths = surveyed.chain(profile.outlook.iter().flat_map(|outlook| outlook.depths[index]));
        [station.distance, x, y].into_iter().chain(depths).map(Cell::Coordinate).collect()
    });
    format::write_csv(path, &Vec::from_iter(header).join(","), rows)
}

/// The least depth of each cell around the line, in the last survey on it.
fn surroundings(series: &Series, profile: &Profile, sounded: &[Option<Sounded>]) -> Result<Raster> {
    let line = Bounds::around(profile.line.iter().copied());
    let bounds = line.grown(line.diagonal() / 5.0);
    let last = (0..sounded.len()).rfind(|&survey| profile.surveys[survey].covered() > 0.0).unwrap_or(0);
    let cell = sounded[last].as_ref().map_or(0.0, Sounded::filled_cell);
    let cell = cell * (bounds.width().max(bounds.height()) / MAP_CELLS / cell).ceil().max(1.0);
    let mut ground = Raster::unknown(Grid::covering(&bounds, cell));
    series.surveys[last].for_each_tile(|soundings| {
        for (node, sounding) in
            soundings.iter().filter_map(|it| Some((ground.grid.index(it.position())?, it)))
        {
            ground.values[node] = ground.values[node].min(sounding.depth as f32);
        }
    })?;
    Ok(ground)
}
