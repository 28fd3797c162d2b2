//! `shoalwatch calibrate`

use std::path::PathBuf;

use crate::{Input, Positive, Uncertainty, Unit, archive};

use super::input::{ReadingArgs, WaterArgs};
use super::terminal::Terminal;

/// Measure the bias and error of an old survey against a modern one
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch calibrate 1938.xyz --units fathom --reference multibeam.tif --out calibration
  shoalwatch grid 1937.xyz --units fathom --uncertainty calibration/calibration.json --out 1937.tif

The archive's uncertainty is what is measured, so --uncertainty is that of the reference.
--water-level and --draught hold for both; a project file gives each its own.")]
pub(super) struct Args {
    /// The old survey: a file, a folder or a project file
    archive: PathBuf,
    /// A modern survey that overlaps it, where the bed has not changed
    #[arg(long, value_name = "SURVEY")]
    reference: PathBuf,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    water: WaterArgs,
    /// If its file states none [default: --crs]
    #[arg(long, value_name = "CRS", help_heading = REFERENCE)]
    reference_crs: Option<String>,
    /// Whether its values are depths or elevations [default: --positive where that fits, else its own]
    #[arg(long, value_name = "down|up", help_heading = REFERENCE)]
    reference_positive: Option<Positive>,
    /// Of its depths [default: --units where that fits, else its own]
    #[arg(long, value_name = "m|ft|usft|fathom", help_heading = REFERENCE)]
    reference_units: Option<Unit>,
    /// Of one of its soundings, at 95 % [default: --uncertainty]
    #[arg(long, value_name = "U", help_heading = REFERENCE)]
    reference_uncertainty: Option<Uncertainty>,
    /// If it is a text file [default: from the header, else x,y,z]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, help_heading = REFERENCE)]
    reference_columns: Option<String>,
}

const REFERENCE: &str = "Where the reference differs";

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut reference = args.water.clone().applied(Input::new([args.reference]));
    reference.crs = args.reference_crs;
    reference.positive = args.reference_positive;
    reference.units = args.reference_units;
    reference.uncertainty = args.reference_uncertainty;
    reference.columns = args.reference_columns;
    let (input, options) =
        (args.water.applied(args.reading.input(vec![args.archive])), archive::Options::new(reference));
    Ok(terminal.print(archive::run(&input, &options, &args.out, terminal)?)?)
}
