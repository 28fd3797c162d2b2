//! `shoalwatch watch`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use crate::vessel::{self, Address, Alarm, Listener, Options, Status, WaterLevel};
use crate::{Date, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use super::design::DesignArgs;
use super::input::ReadingArgs;
use super::terminal::Terminal;

/// Flag shoaling on board: test live soundings against an analysis, a survey or a limit, and print each alarm, as a line of JSON if piped
#[derive(clap::Args)]
#[command(after_help = "Example:
  shoalwatch watch result --input /dev/ttyUSB0@38400 --draught 1.8 --water-level tide.csv --out today
  shoalwatch watch harbour.bag --input udp://0.0.0.0:10110 --water-level 1.2 --display 8080
  shoalwatch watch result --input udp://224.1.20.40:6020 --water-level tide.csv --out today
  shoalwatch watch --limit 12.5 --input tcp://127.0.0.1:10110 --water-level tide.csv --gpx alarms.gpx

The flags for reading surveys apply to BASELINE only.
Ctrl-C ends the survey and finishes its results.")]
pub(super) struct Args {
    /// The folder that analyse wrote, or one survey in any format; with --limit or --design it may be left out
    #[arg(value_name = "BASELINE")]
    baseline: Option<PathBuf>,
    /// NMEA 0183 or 2000, Signal K, .kmall, .all, GSF or lines of "x y depth", from a file, -, a serial PORT[@BAUD], tcp://HOST:PORT, udp://HOST:PORT or ws://HOST:PORT
    #[arg(long, value_name = "SOURCE")]
    input: Address,
    /// The water's height above chart datum: metres, or a file of times and levels [default: 0, with a warning]
    #[arg(long, value_name = "M|FILE", allow_negative_numbers = true)]
    water_level: Option<WaterLevel>,
    /// The depth of the transducer, or of the keel for depths below the keel
    #[arg(long, alias = "draft", value_name = "M", allow_negative_numbers = true)]
    draught: Option<f64>,
    /// The time zone of the water levels, as Europe/Amsterdam or +01:00 [default: the file's own, else UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, requires = "water_level")]
    tide_zone: Option<String>,
    /// How far the antenna is forward and to starboard of the transducer, in metres
    #[arg(long, value_name = "FORWARD,STARBOARD", allow_hyphen_values = true, value_parser = pair)]
    antenna: Option<[f64; 2]>,
    /// How much later than the fixes the depths arrive, in seconds
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    latency: Option<f64>,
    /// The date of the survey [default: the stream's, else today]
    #[arg(long)]
    date: Option<Date>,
    /// Also raise an alarm wherever the bed is shallower than this; with --design, outside its zones
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    limit: Option<f64>,
    /// The smallest rise that raises an alarm
    #[arg(long, value_name = "M", allow_negative_numbers = true, default_value_t = Options::default().threshold)]
    threshold: f64,
    /// Run the core behind a serial PORT[@BAUD] or tcp://HOST:PORT [default: in this process]
    #[arg(long, value_name = "PORT")]
    device: Option<Address>,
    /// Wait for the input's server if it is not up or hangs up, instead of ending the survey
    #[arg(long)]
    reconnect: bool,
    /// Play a recorded input at so many times its own speed [default: as fast as it can be read]
    #[arg(long, value_name = "SPEED")]
    replay: Option<f64>,
    /// Serve the helm's page, on 127.0.0.1 unless a host is given
    #[arg(long, value_name = "[HOST:]PORT", help_heading = OUTPUT)]
    display: Option<String>,
    /// Save the survey for the next analyse, with its alarms and the results for nodes and lines
    #[arg(long, value_name = "DIR", help_heading = OUTPUT)]
    out: Option<PathBuf>,
    /// Send alarms as NMEA ALR to a file, a serial PORT[@BAUD], tcp://HOST:PORT or udp://HOST:PORT
    #[arg(long, value_name = "TARGET", help_heading = OUTPUT)]
    alr: Option<Address>,
    /// Keep the alarms as waypoints for a plotter
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    gpx: Option<PathBuf>,
    /// Keep the alarms as points for a GIS
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    geojson: Option<PathBuf>,
    #[command(flatten)]
    design: DesignArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

const OUTPUT: &str = "Output";

fn pair(text: &str) -> Result<[f64; 2], &'static str> {
    let numbers =
        text.split_once(',').and_then(|(one, other)| one.trim().parse().ok().zip(other.trim().parse().ok()));
    numbers.map(Into::into).ok_or("give two numbers, as in -6.5,1.2 for an antenna aft and to starboard")
}

/// Alarms and notes, above a status line that only a terminal shows.
#[derive(Clone, Copy)]
struct Bridge<'a> {
    line: &'a ProgressBar,
    terminal: &'a Terminal,
    options: &'a Options,
}

impl Listener for Bridge<'_> {
    fn alarm(&mut self, alarm: &Alarm) {
        let printed = self.line.suspend(|| match io::stdout().is_terminal() {
            true => writeln!(io::stdout(), "\x07ALARM at {}, {}: {}", alarm.time, alarm.kind, alarm.message),
            false => writeln!(io::stdout(), "{alarm}"),
        });
        // Once no one reads the alarms, go on only for the sake of the other outputs.
        let Options { out, alr, gpx, geojson, display, stop, .. } = self.options;
        let heard =
            [out, gpx, geojson].into_iter().any(Option::is_some) || alr.is_some() || display.is_some();
        if printed.is_err() && !heard {
            stop.store(true, std::sync::atomic::Ordering::Relaxed);
        }
    }

    fn status(&mut self, status: &Status) {
        self.line.set_message(status.to_string());
    }
}

impl Progress for Bridge<'_> {
    fn note(&self, text: &str) {
        self.line.suspend(|| {
            if text.starts_with("warning") { self.terminal.say(text) } else { self.terminal.note(text) }
        });
    }
}

pub(super) fn run(args: Args, terminal: &Terminal) -> anyhow::Result<()> {
    let mut options = Options::default();
    (options.water_level, options.draught, options.date) = (args.water_level, args.draught, args.date);
    (options.antenna, options.latency, options.tide_zone) = (args.antenna, args.latency, args.tide_zone);
    (options.display, options.replay) = (args.display, args.replay);
    (options.limit, options.threshold) = (args.limit, args.threshold);
    options.design = args.design.into_design();
    (options.device, options.reconnect) = (args.device, args.reconnect);
    (options.out, options.alr, options.gpx, options.geojson) = (args.out, args.alr, args.gpx, args.geojson);
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        // The first ends the survey, a second the process.
        signal_hook::flag::register_conditional_shutdown(signal, 1, options.stop.clone())?;
        signal_hook::flag::register(signal, options.stop.clone())?;
    }

    let line = ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{spinner} {wide_msg}")?);
    let bridge = Bridge { line: &line, terminal, options: &options };
    let baseline = args.reading.input(args.baseline.into_iter().collect());
    let summary = vessel::watch_against(&baseline, &args.input, &options, &mut { bridge }, &bridge);
    line.finish_and_clear();
    terminal.say(&summary?.to_string());
    Ok(())
}
