//! `shoalwatch channel`

use std::path::PathBuf;

use crate::channel::{self, Options};
use crate::{Date, Error};

use super::design::DesignArgs;
use super::input::InputArgs;
use super::terminal::Terminal;

/// Tell whether a channel has its design depth, until when, and how much must be dredged
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    shoalwatch channel survey.bag --design reaches.gpkg --overdepth 0.3 --side-slope 3 --out condition\n  \
    shoalwatch channel surveys/ --centreline line.geojson --width 120 --design-depth 12.5 --out condition")]
pub(super) struct Args {
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The tolerance below the design depth, in metres, whose volume is given apart
    #[arg(long, value_name = "M", default_value_t, allow_negative_numbers = true)]
    overdepth: f64,
    /// Side slopes of H across for 1 up, from the zones' edges; 0 for none
    #[arg(long, value_name = "H", default_value_t, allow_negative_numbers = true)]
    side_slope: f64,
    /// The date of the outlook [default: a year after the last survey]
    #[arg(long)]
    date: Option<Date>,
    /// Date of a dredging; may be repeated [default: those that the surveys show plainly]
    #[arg(long, value_name = "DATE", value_delimiter = ',')]
    dredged: Vec<Date>,
    /// Node spacing in metres for the rate and the outlook [default: from the soundings]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// Report in feet and cubic yards; the other files and flags stay in metres
    #[arg(long)]
    feet: bool,
    #[command(flatten)]
    design: DesignArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let needed = "give the zones as --design FILE, or as --centreline FILE --width M --design-depth M";
    let mut options = Options::new(args.design.into_design().ok_or(Error::Input(needed.into()))?);
    options.overdepth = args.overdepth;
    options.side_slope = args.side_slope;
    options.date = args.date;
    options.dredged = args.dredged;
    options.cell = args.cell;
    options.feet = args.feet;
    Ok(terminal.print(&channel::run(&args.input.into_input(), &options, &args.out, terminal)?)?)
}
