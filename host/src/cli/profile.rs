//! `shoalwatch profile`

use std::path::PathBuf;

use crate::Date;
use crate::profile::{self, Options};

use super::input::InputArgs;
use super::terminal::Terminal;

/// Give the depth along any line in every survey, with the forecast and its envelope
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch profile surveys/ --line centreline.geojson --date 2030-01-01 --out profile.html
  shoalwatch profile surveys/ --line 474100,5757500,475900,5757500 --step 10 --out profile.csv")]
pub(super) struct Args {
    /// GeoJSON, a shapefile or a GeoPackage with one line, or its corners in the surveys' CRS
    #[arg(long, value_name = "FILE|X,Y,X,Y...", allow_hyphen_values = true)]
    line: PathBuf,
    /// The file to write: a table (.csv), a plot (.svg) or a page (.html)
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Metres between the points [default: from the soundings' spacing]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    step: Option<f64>,
    /// Add the forecast for this date, and the shallowest and deepest until then
    #[arg(long)]
    date: Option<Date>,
    /// Date of a dredging or nourishment, for the forecast; may be repeated
    #[arg(long, value_name = "DATE", value_delimiter = ',')]
    dredged: Vec<Date>,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::new(args.line);
    (options.step, options.date, options.dredged) = (args.step, args.date, args.dredged);
    Ok(terminal.print(profile::run(&args.input.into_input(), &options, &args.out, terminal)?)?)
}
