//! `shoalwatch bedforms`

use std::path::PathBuf;

use crate::bedforms::{self, Method, Options};

use super::input::InputArgs;
use super::terminal::Terminal;

/// Separate and measure banks, sand waves and megaripples, and follow them between surveys
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch bedforms multibeam.tif --out bedforms
  shoalwatch bedforms 2019.tif 2021.tif --method kriging --cutoff 600,30 --out bedforms")]
pub(super) struct Args {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A Butterworth filter, or factorial kriging with its uncertainty
    #[arg(long, value_name = "spectral|kriging", default_value_t)]
    method: Method,
    /// The wavelengths at which to split; what is longer than all is the base [default: from the spectrum]
    #[arg(long, value_name = "M[,M]", value_delimiter = ',', allow_negative_numbers = true)]
    cutoff: Vec<f64>,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::default();
    (options.method, options.cutoffs) = (args.method, args.cutoff);
    Ok(terminal.print(bedforms::run(&args.input.into_input(), &options, &args.out, terminal)?)?)
}
