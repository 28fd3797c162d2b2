//! `shoalwatch demo`

use std::path::{Path, PathBuf};

use shoalwatch::simulate::{self, Scenario};
use shoalwatch::{Error, Input, analysis};

use super::Terminal;

const SIMULATION: &str = "simulation";

/// Simulate twelve years of surveys of a channel, and analyse them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shoalwatch demo --out /tmp/demo")]
pub(super) struct Args {
    /// The folder to write
    #[arg(long, value_name = "DIR", default_value = "shoalwatch-demo")]
    out: PathBuf,
}

pub(super) fn run(Args { out }: Args, terminal: &Terminal) -> anyhow::Result<()> {
    refuse_other_content(&out)?;
    let (simulation, result) = (out.join(SIMULATION), out.join("result"));

    terminal.print(
        "1. Eight surveys of a channel, where sand waves move in, a shoal grows and a reach is dredged.",
    )?;
    terminal.print(format!("$ shoalwatch simulate channel --out {}", simulation.display()))?;
    let simulated = simulate::run(Scenario::Channel, &simulate::Options::default(), &simulation, terminal)?;
    terminal.print(&simulated)?;

    terminal.print("\n2. What is changing, and where to survey next.")?;
    terminal.print(format!(
        "$ shoalwatch analyse {} --out {}",
        simulated.surveys.display(),
        result.display()
    ))?;
    let input = Input::new([&simulated.surveys]);
    terminal.print(analysis::run(&input, &analysis::Options::default(), &result, terminal)?)?;

    Ok(terminal.print(format!("\nOpen the report in a browser: {}", result.join("report.html").display()))?)
}

/// Each step guards its own folder; this keeps the demo from settling among someone's files.
fn refuse_other_content(out: &Path) -> Result<(), Error> {
    let ours = out.join(SIMULATION).is_dir() || out.join(SIMULATION).with_extension("partial").is_dir();
    let occupied = out.is_file() || out.read_dir().is_ok_and(|mut entries| entries.next().is_some());
    if occupied && !ours {
        return Err(Error::Input(format!(
            "{}: is in use, and is no earlier demo; choose another --out",
            out.display()
        )));
    }
    Ok(())
}
