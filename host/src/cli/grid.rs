//! `shoalwatch grid`

use std::path::PathBuf;

use shoalwatch::grid::{self, Covariance, Kriging, Options};

use super::Terminal;
use super::input::InputArgs;

/// Grid one survey, or fuse several, with the uncertainty of the true bed
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch grid tracks.csv --out bed.tif
  shoalwatch grid tracks.csv --at points.csv --covariance gaussian,sill=2,range=80,nugget=0.05 --out bed.csv")]
pub(super) struct Args {
    /// The file to write: .tif or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The side of a cell [default: from the soundings' spacing]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// The outer edges, in the surveys' CRS [default: around the soundings]
    #[arg(long, value_name = "XMIN,YMIN,XMAX,YMAX", allow_hyphen_values = true, value_parser = edges)]
    bounds: Option<[f64; 4]>,
    /// Give the depth at these points instead of in cells
    #[arg(long, value_name = "POINTS.csv")]
    at: Option<PathBuf>,
    /// Leave nodes empty that are further from every sounding [default: the gap between tracks]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    reach: Option<f64>,
    /// What is assumed of the mean depth [default: universal, or ordinary with --covariance]
    #[arg(long, value_name = "simple|ordinary|universal", help_heading = METHOD)]
    kriging: Option<Kriging>,
    /// Use exactly the N nearest soundings [default: all nearby tracks, averaged by distance]
    #[arg(long, alias = "neighbors", value_name = "N", help_heading = METHOD)]
    neighbours: Option<usize>,
    /// As in gstat: gaussian, exponential, spherical or matern, then sill=, range=, and any of nugget=,
    /// azimuth=, ratio=, kappa= (0.5, 1.5 or 2.5), mean= [default: fitted]
    #[arg(long, value_name = "MODEL", help_heading = METHOD)]
    covariance: Option<Covariance>,
    #[command(flatten)]
    input: InputArgs,
}

const METHOD: &str = "Method";

fn edges(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("give four numbers, as in 0,0,1000,500")
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::default();
    (options.cell, options.bounds, options.at, options.reach) = (args.cell, args.bounds, args.at, args.reach);
    (options.kriging, options.neighbours, options.covariance) =
        (args.kriging, args.neighbours, args.covariance);
    Ok(terminal.print(grid::run(&args.input.into_input(), &options, &args.out, terminal)?)?)
}
