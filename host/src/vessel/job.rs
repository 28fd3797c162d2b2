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
use super::input::{Decoder, Tide, source};
use super::intake::Intake;
use super::lookout::Lookout;
use super::output::{Alarms, Folder, SurveyLog};
use super::{Address, Listener, Options, Summary, WaterLevel, date_of, now};
use crate::run::{Baseline, Header, ResultDir, baseline, check_file};
use crate::survey::{Limits, WATER_LEVEL_SIGMA, Z95};
use crate::{Design, Error, Progress, Result};

/// How long a silent device is waited for, once no more soundings can be lost by giving up.
const LAST_HOPE: Duration = Duration::from_secs(15);
/// One sigma, in metres: a baseline's own level is never taken to be known better.
const LEAST_OFFSET: f64 = 0.08;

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
    options.check()?;
    let file = if result.is_file() { result.to_owned() } else { result.join(baseline::FILE) };
    let baseline = Baseline::open(&file)?;
    let (header, live) = (baseline.header.clone(), input.recording().is_none());
    let tide = Tide::new(options, progress)?;
    let inputs = check_outputs(file, input, options)?;
    let mut limits = limits(options, &header, progress)?;
    // The new survey's water level is uncertain, and so is the baseline's.
    let level_variance = WATER_LEVEL_SIGMA.powi(2)
        + header.offset_variance.clamp(LEAST_OFFSET * LEAST_OFFSET, WATER_LEVEL_SIGMA.powi(2));
    let setup = Setup {
        lattice: Lattice::new(header.grid.cell),
        threshold: options.threshold as f32,
        limit: options.limit.map(|limit| limit as f32),
        allowed_offset: (Z95 * level_variance.sqrt()) as f32,
    };

    let wire = Wire::open(options.device.as_ref())?;
    let chunks = source::read(input, options.reconnect)?;
    let mut alarms = Alarms::new(&header, options, setup.allowed_offset.into(), listener, progress)?;
    let folder = options
        .out
        .as_ref()
        .map(|out| Folder::open(out, &header.frame, live, &inputs, progress))
        .transpose()?;
    let (mut log, mut earlier) = (None, Vec::new());
    if let Some(folder) = &folder {
        alarms.keep_in(folder)?;
        earlier = folder.earlier_pings(&header.frame)?;
        log = Some(SurveyLog::open(folder, &header.frame)?);
    }
    alarms.write()?;
    if options.water_level.is_none() {
        progress.note("warning: no --water-level is given, so the water is taken to stand at chart datum");
    }

    let (alarms, ended) = (RefCell::new(alarms), AtomicBool::new(false));
    let (sender, items) = sync_channel(if live { 1 << 16 } else { 8 });
    let projection = header.frame.projection(header.grid.bounds().centre());
    if let Some(doubt) = projection.as_ref().and_then(|projection| projection.doubt.note()) {
        progress.note(&format!("{doubt} (for NMEA and GPX)"));
    }
    let decoder =
        Decoder::new(&header.frame, projection, tide, options, (header.dates[header.dates.len() - 1], live));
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
    let (tally, watched, done) = std::thread::scope(|scope| {
        let ended = &ended;
        let intake = scope.spawn(move || {
            let tally = intake.run(&sender, || options.stop.load(Relaxed) || ended.load(Relaxed));
            ended.store(true, Relaxed);
            tally
        });
        let mut done = 0;
        let watched = Session::begin(Link::new(wire, outage), setup).and_then(|mut session| {
            if !limits.zones.is_empty() && !session.takes_limits()? {
                progress.note("warning: the device's firmware is too old for zones, so the design depths are NOT checked; flash it with the firmware of this shoalwatch, or watch without --device");
                limits.zones.clear();
            }
            let chart = Chart::new(baseline, date_of(now()));
            let mut lookout = Lookout::new(session, chart, limits, &alarms, folder.as_ref(), progress);
            let run =
                lookout.check(&earlier).and_then(|()| lookout.run(&items, live, options.device.is_some()));
            done = lookout.done;
            run.and_then(|()| lookout.finish())
        });
        ended.store(true, Relaxed);
        drop(items);
        (intake.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), watched, done)
    });

    let tally = tally?;
    let soundings = tally.soundings + earlier.len() as u64;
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
        skipped: tally.skipped,
        alarms,
        out: options.out.clone(),
        ..summary
    })
}

fn limits(options: &Options, header: &Header, progress: &dyn Progress) -> Result<Limits> {
    let mut limits = Limits { zones: Vec::new(), elsewhere: options.limit };
    if let Some(design) = &options.design {
        limits.zones = design.read((&header.frame, &[]), &mut Vec::new(), progress)?;
        // A limit needs no baseline, so this may be meant.
        if !limits.zones.iter().any(|zone| zone.touches(&header.grid.bounds())) {
            let file = design.file.display();
            progress.note(&format!("warning: no zone of {file} lies on the baseline; check the CRS of both"));
        }
    }
    Ok(limits)
}

/// Refuses outputs that would replace an input, and gives the inputs.
fn check_outputs(baseline: PathBuf, input: &Address, options: &Options) -> Result<Vec<PathBuf>> {
    let mut inputs = vec![baseline];
    inputs.extend(input.recording().map(Path::to_owned));
    inputs.extend(options.design.iter().flat_map(Design::files));
    if let Some(WaterLevel::Series(path)) = &options.water_level {
        inputs.push(path.clone());
    }
    let alr = match &options.alr {
        Some(Address::File(path)) => Some(path),
        _ => None,
    };
    options.gpx.iter().chain(&options.geojson).chain(alr).try_for_each(|file| check_file(file, &inputs))?;
    options.out.iter().try_for_each(|out| ResultDir::check(out, &inputs))?;
    Ok(inputs)
}
