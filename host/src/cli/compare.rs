//! `shoalwatch compare`

use std::path::PathBuf;

use crate::compare::{self, Options};

use super::input::{ReadingArgs, WaterArgs};
use super::terminal::Terminal;

/// Show what changed between two surveys: the difference, its patches, and volumes by zone
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  shoalwatch compare before.tif after.tif --zones berths.geojson --out change"
)]
pub(super) struct Args {
    /// The earlier survey: a file, or a folder of its files. It needs no date
    before: PathBuf,
    /// The later survey
    after: PathBuf,
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Node spacing in metres [default: from the soundings]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// Polygons to give a volume for: GeoJSON, a shapefile or a GeoPackage
    #[arg(long, value_name = "FILE")]
    zones: Option<PathBuf>,
    /// Polygons of ground that is known not to change [default: found from the data]
    #[arg(long, value_name = "FILE")]
    stable: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    water: WaterArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let options = Options { cell: args.cell, zones: args.zones, stable: args.stable };
    let input = args.water.applied(args.reading.input(vec![args.before, args.after]));
    Ok(terminal.print(&compare::run(&input, &options, &args.out, terminal)?)?)
}
