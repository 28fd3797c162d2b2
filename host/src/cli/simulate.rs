//! `shoalwatch simulate`

use std::path::PathBuf;

use crate::simulate::{self, Options, Scenario};

use super::terminal::Terminal;

/// Write surveys, an NMEA log and the truth of a simulated sea bed
#[derive(clap::Args)]
#[command(after_help = after_help())]
pub(super) struct Args {
    /// One of the scenarios below
    scenario: String,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Chooses the bedforms and the errors
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// The size of the shelf [default: 10]
    #[arg(long, value_name = "KM2")]
    area: Option<f64>,
    /// The number of surveys of the shelf [default: 6]
    #[arg(long, value_name = "N")]
    surveys: Option<usize>,
    /// Give each survey a shift, stripes, a depth scale, a tide error, spikes and gaps, within S-44 order 1a
    #[arg(long)]
    real_errors: bool,
    /// A gridded survey to use as the bed; the scenario's changes are laid on it
    #[arg(long, value_name = "FILE")]
    bed: Option<PathBuf>,
}

fn after_help() -> String {
    let scenarios: String =
        Scenario::ALL.iter().map(|known| format!("  {known:10} {}\n", known.about())).collect();
    format!(
        "Scenarios:\n{scenarios}\nExample:\n  shoalwatch simulate pit --out pit\n  shoalwatch analyse pit/surveys --out result"
    )
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::default();
    (options.seed, options.area, options.surveys) = (args.seed, args.area, args.surveys);
    (options.real_errors, options.bed) = (args.real_errors, args.bed);
    Ok(terminal.print(simulate::run(args.scenario.parse()?, &options, &args.out, terminal)?)?)
}
