//! `shoalwatch forecast`

use std::path::PathBuf;

use crate::Date;
use crate::forecast::{self, Model, Options, Summary};

use super::design::DesignArgs;
use super::input::InputArgs;
use super::parts::{self, PartArgs};
use super::terminal::Terminal;

/// Forecast the depth at a date, with margins from how well past surveys were predicted
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  shoalwatch forecast surveys/ --date 2030-01-01 --limit 14.5 --out forecast"
)]
pub(super) struct Args {
    /// The date to forecast, as 2030-01-01 or 2020-02-18T13:36
    #[arg(long)]
    date: Date,
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// `auto` blends the others by how well each predicted past surveys
    #[arg(long, value_name = "auto|last|trend|migration|kalman", default_value_t)]
    model: Model,
    /// The maintained depth in metres: adds when the bed may rise through it, and the volume above it
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    limit: Option<f64>,
    /// Node spacing in metres [default: from the soundings and the sand waves]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// Side in metres of the areas that are calibrated apart; 0 for one area [default: four sand waves, at least 600]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    area_size: Option<f64>,
    /// Date of a dredging or nourishment; may be repeated
    #[arg(long, value_name = "DATE", value_delimiter = ',')]
    dredged: Vec<Date>,
    #[command(flatten)]
    parts: PartArgs,
    #[command(flatten)]
    design: DesignArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::new(args.date);
    options.model = args.model;
    options.limit = args.limit;
    options.design = args.design.into_design();
    options.cell = args.cell;
    options.area_size = args.area_size;
    options.dredged = args.dredged;
    options.shard = args.parts.shard;
    let input = args.input.into_input();
    if args.parts.prepare {
        return parts::prepared(
            forecast::prepare(&input, &options, &args.out, terminal)?,
            &args.out,
            terminal,
        );
    }
    finish(&forecast::run(&input, &options, &args.out, terminal)?, terminal)
}

pub(super) fn finish(summary: &Summary, terminal: &Terminal) -> anyhow::Result<()> {
    terminal.print(summary)?;
    anyhow::ensure!(
        summary.failed_areas == 0,
        "{} of the areas failed; the others are in the result, and these are blank and marked in areas.csv",
        summary.failed_areas
    );
    Ok(())
}
