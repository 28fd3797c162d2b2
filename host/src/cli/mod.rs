//! One file a command: parse, call, print.

mod analyse;
mod bedforms;
mod calibrate;
mod channel;
mod compare;
mod completions;
mod demo;
mod describe;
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

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{Error, Input};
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
    /// Tell the progress in lines on standard error, for another program to show
    #[arg(long, global = true, display_order = 901)]
    progress: bool,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Info(info::Args),
    #[command(alias = "analyze")]
    Analyse(analyse::Args),
    Compare(compare::Args),
    Channel(channel::Args),
    Watch(watch::Args),
    Forecast(forecast::Args),
    Profile(profile::Args),
    Grid(grid::Args),
    Calibrate(calibrate::Args),
    Bedforms(bedforms::Args),
    Simulate(simulate::Args),
    Shard(shard::Args),
    Merge(merge::Args),
    Completions(completions::Args),
}

/// The commands and their flags, as JSON.
pub fn describe() -> String {
    describe::commands(Cli::command()).to_string()
}

/// The surveys that these `arguments` name, with the flags for reading them.
pub(crate) fn input(arguments: Vec<OsString>) -> Result<Input, Error> {
    #[derive(Parser)]
    #[command(name = "read", no_binary_name = true)]
    struct Reading {
        #[command(flatten)]
        input: input::InputArgs,
    }
    Reading::try_parse_from(arguments).map(|it| it.input.into_input()).map_err(Error::input)
}

/// Runs the command, whose `arguments` begin with its name, and gives its exit status. A wrong call ends the process.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    let terminal = Terminal::new(cli.progress);
    let outcome = run(cli, &terminal);
    terminal.clear();
    let Err(error) = outcome else { return 0 };
    // A reader such as `head` has seen enough.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return 0;
    }
    terminal.say(&format!("error: {error:#}"));
    if error.downcast_ref().is_some_and(Error::is_bad_input) { 2 } else { 1 }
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
