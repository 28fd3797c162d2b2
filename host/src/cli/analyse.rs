//! `shoalwatch analyse`

use std::path::PathBuf;

use crate::analysis::{self, Method, Options, Summary};
use crate::{Date, Order};

use super::design::DesignArgs;
use super::input::InputArgs;
use super::parts::{self, PartArgs, pair};
use super::terminal::Terminal;

/// Find what is changing in a series of surveys, predict the least depth, and rank areas for resurvey
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch analyse surveys/ --crs EPSG:32631 --predict 2030-01-01 --out result
  shoalwatch analyse result new-survey.xyz --out result

An earlier result stands for its surveys and options; the flags given now go before those.")]
pub(super) struct Args {
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Node spacing in metres [default: from the soundings and the sand waves]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// Side of the areas in metres; 0 for one area [default: four sand waves, at least 600]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    area_size: Option<f64>,
    /// Your own areas, as polygons: GeoJSON, a shapefile or a GeoPackage, in any CRS
    #[arg(long, value_name = "FILE")]
    areas: Option<PathBuf>,
    /// Direction across the crests, clockwise from grid north [default: found for each area]
    #[arg(long, value_name = "DEG", allow_negative_numbers = true)]
    azimuth: Option<f64>,
    /// Sand-wave lengths to look for, in metres [default: from four cells to 1500]
    #[arg(long, value_name = "MIN:MAX", value_parser = |text: &str| pair::<f64>(text, ':', "200:1000"))]
    wavelength: Option<(f64, f64)>,
    /// `shape` shares one free-form shape and controls false findings; `dorst` is the method as published [default: shape]
    #[arg(long, value_name = "shape|dorst")]
    method: Option<Method>,
    /// Date to predict the depth for [default: one mean survey interval after the last survey]
    #[arg(long, value_name = "DATE")]
    predict: Option<Date>,
    /// S-44 order that sets the allowance: exclusive, special, 1a, 1b or 2 [default: 1a]
    #[arg(long)]
    order: Option<Order>,
    /// Date of a dredging or nourishment; may be repeated
    #[arg(long, value_name = "DATE", value_delimiter = ',')]
    dredged: Vec<Date>,
    #[command(flatten)]
    parts: PartArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    design: DesignArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::default();
    options.cell = args.cell;
    options.area_size = args.area_size;
    options.areas = args.areas;
    options.azimuth = args.azimuth;
    options.wavelength = args.wavelength;
    args.method.into_iter().for_each(|method| options.set_method(method));
    options.predict = args.predict;
    args.order.into_iter().for_each(|order| options.set_order(order));
    options.dredged = args.dredged;
    options.shard = args.parts.shard;
    options.design = args.design.into_design();
    let input = args.input.into_input();
    if args.parts.prepare {
        return parts::prepared(
            analysis::prepare(&input, &options, &args.out, terminal)?,
            &args.out,
            terminal,
        );
    }
    finish(&analysis::run(&input, &options, &args.out, terminal)?, terminal)
}

pub(super) fn finish(summary: &Summary, terminal: &Terminal) -> anyhow::Result<()> {
    terminal.print(summary)?;
    anyhow::ensure!(
        summary.failed_areas == 0,
        "{} of the areas failed; the others are in the result, and these are marked",
        summary.failed_areas
    );
    Ok(())
}
