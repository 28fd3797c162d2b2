//! `shoalwatch grid`

use std::path::PathBuf;

use crate::grid::{self, Covariance, Estimator, Kriging, Method, Options};
use crate::{Order, Silent};

use super::input::InputArgs;
use super::terminal::Terminal;

/// Grid one survey, or fuse several, with the uncertainty of the true bed
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch grid tracks.csv --out bed.tif
  shoalwatch grid archive.xyz coarse.tif patch.bag --method loess-kriging --cell 10 --validate --out bed.tif
  shoalwatch grid tracks.csv --at points.csv --covariance gaussian,sill=2,range=80,nugget=0.05 --out bed.csv")]
pub(super) struct Args {
    /// The file to write: .tif, .bag or .csv
    #[arg(long, value_name = "FILE", required_unless_present = "validate")]
    out: Option<PathBuf>,
    /// Leave out every other track or block, and report the error there and how often u95 holds it
    #[arg(long)]
    validate: bool,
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
    /// How the surface is made [default: kriging, but full coverage is averaged]
    #[arg(long, value_name = "kriging|loess-kriging", help_heading = METHOD)]
    method: Option<Method>,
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
    /// The radius of the loess window [default: ten gaps between tracks]
    #[arg(long, value_name = "M", help_heading = METHOD)]
    window: Option<f64>,
    /// The estimator for the residuals of loess [default: classical]
    #[arg(long, value_name = "classical|robust", help_heading = METHOD)]
    variogram: Option<Estimator>,
    /// Fuse the sources at their own levels, without estimating offsets between them
    #[arg(long, help_heading = METHOD)]
    no_offsets: bool,
    /// Allow for unseen objects: u95 at 1 m from a sounding, growing with the root of the distance
    /// [default: 0.05 for loess-kriging, else 0]
    #[arg(long, value_name = "M", help_heading = UNCERTAINTY)]
    hydrographic: Option<f64>,
    /// Cap that allowance: a sidescan survey showed no object higher than this
    #[arg(long, value_name = "M", help_heading = UNCERTAINTY)]
    sidescan: Option<f64>,
    /// Of the soundings' positions along either axis, at 95 %; its effect is found by Monte Carlo
    #[arg(long, value_name = "M", help_heading = UNCERTAINTY)]
    position_uncertainty: Option<f64>,
    /// Monte Carlo runs [default: 100]
    #[arg(long, value_name = "N", help_heading = UNCERTAINTY)]
    runs: Option<usize>,
    /// For the Monte Carlo runs
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = UNCERTAINTY)]
    seed: u64,
    /// Also write the parts of u95, and its ratio to this order of S-44 [default: 1a]
    #[arg(long, value_name = "ORDER", help_heading = UNCERTAINTY)]
    order: Option<Order>,
    #[command(flatten)]
    input: InputArgs,
}

const UNCERTAINTY: &str = "Uncertainty";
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
    (options.method, options.window, options.variogram) = (args.method, args.window, args.variogram);
    (options.hydrographic, options.sidescan, options.order) = (args.hydrographic, args.sidescan, args.order);
    (options.position_uncertainty, options.runs, options.seed) =
        (args.position_uncertainty, args.runs, args.seed);
    options.no_offsets = args.no_offsets;
    let input = args.input.into_input();
    let Some(out) = args.out else { return Ok(terminal.print(grid::validate(&input, &options, terminal)?)?) };
    // First, so that a survey that cannot be validated leaves no result. Its notes would be those of the run.
    let validation = args.validate.then(|| grid::validate(&input, &options, &Silent)).transpose()?;
    terminal.print(grid::run(&input, &options, &out, terminal)?)?;
    Ok(validation.map_or(Ok(()), |validation| terminal.print(validation))?)
}
