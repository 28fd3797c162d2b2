//! `shoalwatch demo`

use std::path::{Path, PathBuf};

use crate::simulate::{self, Scenario};
use crate::vessel::{self, Address, Alarm, Kind, WaterLevel};
use crate::{Design, Error, Input, analysis, channel};

use super::terminal::Terminal;

const SIMULATION: &str = "simulation";
/// Of the simulated channel, in metres: its width and its design depth.
const DESIGN: [f64; 2] = [300.0, 16.2];

/// Simulate twelve years of surveys of a channel, analyse them, report its condition, and watch a new survey find a fresh shoal
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shoalwatch demo --out demo")]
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

    terminal.print("\n3. Whether the channel has its design depth, until when, and how much to dredge.")?;
    condition(&simulated.surveys, &simulation.join("centreline.geojson"), &out.join("condition"), terminal)?;

    terminal
        .print("\n4. On board, half a year later: a new survey crosses a shoal that was not there before.")?;
    let (log, baseline) = (simulated.log.display(), result.display());
    let command = format!("$ shoalwatch watch {baseline} --input {log} --water-level 0");
    terminal.print(&command)?;
    watch(&result, simulated.log, terminal)?;

    terminal
        .print("\nTo sail that voyage on the helm's page, run this and open the address that it prints:")?;
    terminal.print(format!("{command} --limit {} --replay 10 --display 0", DESIGN[1]))?;

    Ok(terminal.print(format!("\nOpen the report in a browser: {}", result.join("report.html").display()))?)
}

fn condition(surveys: &Path, line: &Path, out: &Path, terminal: &Terminal) -> anyhow::Result<()> {
    let ([width, depth], mut design) = (DESIGN, Design::new(line));
    (design.width, design.depth) = (Some(width), Some(depth));
    let [folder, line, result] = [surveys, line, out].map(Path::display);
    terminal.print(format!("$ shoalwatch channel {folder} --centreline {line} --width {width} --design-depth {depth} --out {result}"))?;
    Ok(terminal.print(channel::run(
        &Input::new([surveys]),
        &channel::Options::new(design),
        out,
        terminal,
    )?)?)
}

/// Prints in words the alarms that were not predicted, where the command prints all as JSON.
fn watch(result: &Path, log: PathBuf, terminal: &Terminal) -> anyhow::Result<()> {
    let options = vessel::Options { water_level: Some(WaterLevel::Constant(0.0)), ..Default::default() };
    let mut alarms = Vec::new();
    let mut hear = |alarm: &Alarm| alarms.push(alarm.clone());
    let summary = vessel::watch(result, &Address::File(log), &options, &mut hear, terminal)?;
    for alarm in alarms.iter().filter(|alarm| alarm.kind != Kind::Shoaling) {
        terminal.print(format!("ALARM at {}: {}", alarm.time, alarm.message))?;
    }
    Ok(terminal.print(summary)?)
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
