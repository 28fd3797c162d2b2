//! A watch from start to end.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::sync_channel;
use std::time::Duration;

use shoalwatch_core::monitor::{Lattice, Setup};

use super::chart::Chart;
use super::device::{Link, Outage, Session, Wire};
use super::input::{Decoder, source};
use super::intake::Intake;
use super::locating::{locate, put_back};
use super::lookout::Lookout;
use super::output::{Alarms, Folder, SurveyLog};
use super::{Address, Listener, Options, Summary, WaterLevel};
use crate::format::Unsurveyed;
use crate::format::log::Tide;
use crate::run::{Header, ResultDir, check_file};
use crate::survey::{Limits, WATER_LEVEL_SIGMA, Z95};
use crate::{Date, Design, Error, Input, Progress, Result};

/// How long a silent device is waited for, once no more soundings can be lost by giving up.
const LAST_HOPE: Duration = Duration::from_secs(15);
/// One sigma, in metres: a baseline's own level is never taken to be known better.
const LEAST_OFFSET: f64 = 0.08;
/// The bytes of saved soundings that the core hears again before a restarted watch goes on, in this process and behind
/// a port: 4 km of a single beam, and what 115,200 baud carries in two seconds.
const TAIL: [u64; 2] = [256_000, 40_000];
/// The batches that may wait to be checked: of a file, of a live source, and of one whose device can be away for long.
const WAITING: [usize; 3] = [8, 256, 1 << 16];

/// Tests the soundings of `input` against the baseline in `result`, a folder that `analyse` wrote, until the input
/// ends or [`Options::stop`] is set.
///
/// # Errors
/// [`Error::Input`] for a wrong option, a damaged baseline, or an input that cannot be opened or holds no soundings.
/// A file that cannot be written does not end the watch; it is noted, and returned when the input has ended. A device
/// that stays silent is an error too, then.
pub fn watch(
    result: &Path,
    input: &Address,
    options: &Options,
    listener: &mut dyn Listener,
    progress: &dyn Progress,
) -> Result<Summary> {
    watch_against(&Input::new([result]), input, options, listener, progress)
}

/// As [`watch`], with a `baseline` that names such a folder, or one survey in any format, or nothing. With nothing,
/// only [`Options::limit`] and [`Options::design`] are checked, and [`Input::crs`] is that of the positions.
///
/// # Errors
/// As [`watch`]; and [`Error::Input`] for several surveys, or if there is nothing to check.
pub fn watch_against(
    baseline: &Input,
    input: &Address,
    options: &Options,
    listener: &mut dyn Listener,
    progress: &dyn Progress,
) -> Result<Summary> {
    options.check()?;
    let (chart, files) = Chart::open(baseline, options, progress)?.unzip();
    let tide = Tide::new(options.water_level.as_ref(), options.tide_zone.as_deref(), progress)?;
    let live = input.recording().is_none();
    let inputs = check_outputs(files.unwrap_or_default(), input, options)?;
    let wire = Wire::open(options.device.as_ref())?;
    let chunks = source::read(input, options.reconnect)?;
    let mut alarms = Alarms::new(options, listener, progress)?;
    let (chart, taken) = match chart {
        Some(chart) => (chart, Default::default()),
        None => {
            let unsurveyed = Unsurveyed::new(baseline.crs.as_deref(), options.design.as_ref())?;
            let (first, taken) = locate(&chunks, options, &mut alarms);
            let first = first.ok_or_else(|| {
                Error::input(format!(
                    "{input}: gave no position; give NMEA, Signal K or a sonar's records with a valid fix, or lines of x y depth"
                ))
            })?;
            let (frame, place) = unsurveyed.frame(first, progress)?;
            (Chart::bare(frame, place), taken)
        }
    };
    let header = chart.header().clone();
    let (limits, setup) = (limits(options, &header, progress)?, setup(options, &header));
    alarms.place(&header, setup.allowed_offset.into())?;
    let folder = options
        .out
        .as_ref()
        .map(|out| Folder::open(out, &header.frame, live, &inputs, progress))
        .transpose()?;
    let (mut log, mut earlier) = (None, (None, Vec::new()));
    if let Some(folder) = &folder {
        alarms.keep_in(folder)?;
        earlier = folder.earlier_pings(&header.frame, TAIL[usize::from(options.device.is_some())])?;
        log = Some(SurveyLog::open(folder, &header.frame)?);
    }
    alarms.write()?;
    if options.water_level.is_none() {
        progress.note("warning: no --water-level is given, so the water is taken to stand at chart datum");
    }

    let (alarms, ended) = (RefCell::new(alarms), AtomicBool::new(false));
    let (sender, items) =
        sync_channel(WAITING[usize::from(live) * (1 + usize::from(options.device.is_some()))]);
    let projection = header.frame.projection(header.grid.bounds().centre());
    if let Some(doubt) = projection.as_ref().and_then(|projection| projection.doubt.note()) {
        progress.note(&format!("{doubt} (for NMEA and GPX)"));
    }
    let surveyed = header.dates.last().copied().unwrap_or(Date::from_seconds(0));
    let decoder = Decoder::new(&header.frame, projection, tide, options, (surveyed, live));
    let chunks = put_back(taken, chunks)?;
    let intake =
        Intake { address: input, replay: options.replay, chunks, decoder, log: log.as_mut(), progress };
    let outage: Outage = Box::new(|silent| {
        alarms.borrow_mut().link(silent.is_none());
        match silent {
            Some(silent)
                if options.stop.load(Relaxed) || silent > LAST_HOPE && (!live || ended.load(Relaxed)) =>
            {
                Err(Error::failed(
                    "the device does not answer; check its cable and power, or watch without --device",
                ))
            }
            _ => Ok(()),
        }
    });
    let (tally, watched, [done, resumed]) = std::thread::scope(|scope| {
        let ended = &ended;
        let intake = scope.spawn(move || {
            let tally = intake.run(&sender, || options.stop.load(Relaxed) || ended.load(Relaxed));
            ended.store(true, Relaxed);
            tally
        });
        let mut counts = [0; 2];
        let watched = Session::begin(Link::new(wire, outage), setup).and_then(|session| {
            let mut lookout = Lookout::new(session, chart, limits, &alarms, folder.as_ref(), progress)?;
            let run = lookout.resume(earlier, setup);
            let run = run.and_then(|()| lookout.run(&items, live, options.device.is_some()));
            let summary = run.and_then(|()| lookout.finish());
            counts = [lookout.done, lookout.resumed];
            summary
        });
        ended.store(true, Relaxed);
        drop(items);
        (intake.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), watched, counts)
    });

    let tally = tally?;
    let soundings = tally.soundings + resumed;
    let summary = watched.inspect_err(|_| {
        progress.note(&format!(
            "all after the first {done} soundings, of {soundings} read so far, was NOT checked"
        ));
    })?;
    let alarms = alarms.into_inner().finish()?;
    log.map(SurveyLog::finish).transpose()?;
    folder.map(Folder::finish).transpose()?;
    Ok(Summary {
        soundings,
        used: tally.used,
        of_sonar: tally.of_sonar,
        skipped: tally.skipped,
        alarms,
        out: options.out.clone(),
        ..summary
    })
}

fn setup(options: &Options, header: &Header) -> Setup {
    // The new survey's water level is uncertain, and so is the baseline's.
    let level_variance = WATER_LEVEL_SIGMA.powi(2)
        + header.offset_variance.clamp(LEAST_OFFSET * LEAST_OFFSET, WATER_LEVEL_SIGMA.powi(2));
    Setup {
        lattice: Lattice::new(header.grid.cell),
        threshold: options.threshold as f32,
        limit: options.limit.map(|limit| limit as f32),
        allowed_offset: (Z95 * level_variance.sqrt()) as f32,
    }
}

fn limits(options: &Options, header: &Header, progress: &dyn Progress) -> Result<Limits> {
    let mut limits = Limits { zones: Vec::new(), elsewhere: options.limit };
    if let Some(design) = &options.design {
        limits.zones = design.read((&header.frame, &[]), &mut Vec::new(), progress)?;
        // A limit needs no baseline, so this may be meant.
        if !header.areas.is_empty() && !limits.zones.iter().any(|zone| zone.touches(&header.grid.bounds())) {
            let file = design.file.display();
            progress.note(&format!("warning: no zone of {file} lies on the baseline; check the CRS of both"));
        }
    }
    Ok(limits)
}

/// Refuses outputs that would replace an input, and gives the inputs: those of the baseline, and the others.
fn check_outputs(mut inputs: Vec<PathBuf>, input: &Address, options: &Options) -> Result<Vec<PathBuf>> {
    inputs.extend(input.recording().map(Path::to_owned));
    inputs.extend(options.design.iter().flat_map(Design::files));
    if let Some(WaterLevel::Series(path)) = &options.water_level {
        inputs.push(Tide::file(path).0.to_owned());
    }
    let alr = match &options.alr {
        Some(Address::File(path)) => Some(path),
        _ => None,
    };
    options.gpx.iter().chain(&options.geojson).chain(alr).try_for_each(|file| check_file(file, &inputs))?;
    options.out.iter().try_for_each(|out| ResultDir::check(out, &inputs))?;
    Ok(inputs)
}
