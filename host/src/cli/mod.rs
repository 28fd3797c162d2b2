//! One file a command: parse, call, print.

mod analyse;
mod bedforms;
mod calibrate;
mod channel;
mod compare;
mod completions;
mod demo;
mod design;
mod forecast;
mod grid;
mod info;
mod input;
mod merge;
mod parts;
mod profile;
mod shard;
mod simulate;
mod terminal;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use terminal::Terminal;

/// Finds what is changing on the sea floor, how shallow it will be, and where to survey next.
#[derive(Parser)]
#[command(name = "shoalwatch", bin_name = "shoalwatch", version, max_term_width = 110)]
#[command(after_help = "Example:\n  shoalwatch demo\n  shoalwatch analyse surveys/ --out result")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to work with; the results do not depend on it [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 900, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Info(info::Args),
    #[command(alias = "analyze")]
    Analyse(analyse::Args),
    Compare(compare::Args),
    Channel(channel::Args),
    Shard(shard::Args),
    Merge(merge::Args),
    Watch(watch::Args),
    Forecast(forecast::Args),
    Profile(profile::Args),
    Grid(grid::Args),
    Calibrate(calibrate::Args),
    Bedforms(bedforms::Args),
    Simulate(simulate::Args),
    Completions(completions::Args),
}

pub(crate) fn main() -> ExitCode {
    let cli = Cli::parse();
    let terminal = Terminal::new();
    let outcome = run(cli, &terminal);
    terminal.clear();
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // A reader such as `head` has seen enough.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    terminal.say(&format!("error: {error:#}"));
    let bad_input = error.downcast_ref::<shoalwatch::Error>().is_some_and(shoalwatch::Error::is_bad_input);
    ExitCode::from(if bad_input { 2 } else { 1 })
}

fn run(cli: Cli, terminal: &Terminal) -> anyhow::Result<()> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    match cli.command {
        Command::Demo(args) => demo::run(args, terminal),
        Command::Info(args) => info::run(args, terminal),
        Command::Analyse(args) => analyse::run(args, terminal),
        Command::Compare(args) => compare::run(args, terminal),
        Command::Channel(args) => channel::run(args, terminal),
        Command::Shard(args) => shard::run(args, terminal),
        Command::Merge(args) => merge::run(args, terminal),
        Command::Watch(args) => watch::run(args, terminal),
        Command::Forecast(args) => forecast::run(args, terminal),
        Command::Profile(args) => profile::run(args, terminal),
        Command::Calibrate(args) => calibrate::run(args, terminal),
        Command::Bedforms(args) => bedforms::run(args, terminal),
        Command::Grid(args) => grid::run(args, terminal),
        Command::Completions(args) => completions::run(args, Cli::command(), terminal),
        Command::Simulate(args) => simulate::run(args, terminal),
    }
}
