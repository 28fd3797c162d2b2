//! The survey itself, written as it comes in. Spikes go to a file of their own, where `analyse` does not meet them.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::folder::SURVEY;
use super::{Folder, RAW};
use crate::survey::{ErrorModel, Frame, WATER_LEVEL_SIGMA, Z95};
use crate::vessel::input::Item;
use crate::vessel::swath::distance;
use crate::vessel::{Ping, timestamp};
use crate::{Error, Progress, Result};

const HEADER: &str = "x,y,depth_m,u95_m,time\n";
/// More soundings than this, in a row, are the bed and no spikes.
const LONGEST_SPIKE: usize = 3;
/// How steep the bed between two soundings may be before the second is suspect.
const SLOPE: f64 = 0.3;
/// The soundings that the estimate of the noise remembers.
const MEMORY: f64 = 500.0;
/// A power cut loses at most so much.
const SYNC: Duration = Duration::from_secs(5);
/// One sigma, in metres: at first, which is Dorst's single beam; and at least.
const NOISE: [f64; 2] = [0.1, 0.04];
/// In sigmas of one sounding: over four of a difference.
const AGREEING: f64 = 6.0;

struct Table {
    path: PathBuf,
    file: File,
    /// Rows that are still to be written.
    rows: String,
}

pub(in crate::vessel) struct SurveyLog {
    frame: Frame,
    survey: Table,
    spikes: Table,
    raw: Option<(PathBuf, File)>,
    /// The last sounding that was believed, and those since that disagree with it.
    trusted: Option<Ping>,
    suspects: Vec<Ping>,
    /// The beams of the last swath that no neighbour in it bore out.
    lone: Vec<Ping>,
    /// The last time that was written, and its text.
    stamp: (i64, String),
    /// The variance of a sounding.
    noise: f64,
    synced: Instant,
    /// The first failure to write, and whether it has been said. The watch goes on without its log.
    failure: Option<(Error, bool)>,
}

impl Table {
    fn open(path: PathBuf) -> Result<Self> {
        let mut file = super::append(&path)?;
        if file.metadata().map_err(Error::io(&path))?.len() == 0 {
            file.write_all(HEADER.as_bytes()).map_err(Error::io(&path))?;
        }
        Ok(Self { path, file, rows: String::new() })
    }

    fn write(&mut self) -> Result<()> {
        self.file.write_all(std::mem::take(&mut self.rows).as_bytes()).map_err(Error::io(&self.path))
    }
}

impl SurveyLog {
    pub(in crate::vessel) fn open(folder: &Folder, frame: &Frame) -> Result<Self> {
        let raw =
            folder.is_live().then(|| super::append(&folder.path(RAW)).map(|file| (folder.path(RAW), file)));
        Ok(Self {
            frame: frame.clone(),
            survey: Table::open(folder.path(SURVEY))?,
            spikes: Table::open(folder.path("results/spikes.csv"))?,
            raw: raw.transpose()?,
            trusted: None,
            suspects: Vec::new(),
            lone: Vec::new(),
            stamp: (0, timestamp(0)),
            noise: NOISE[0] * NOISE[0],
            synced: Instant::now(),
            failure: None,
        })
    }

    /// Keeps a live source's very bytes, to be replayed with a better tide or draught.
    pub(in crate::vessel) fn raw(&mut self, bytes: &[u8]) {
        if let (Some((path, file)), None) = (&mut self.raw, &self.failure) {
            self.failure = file.write_all(bytes).err().map(|cause| (Error::io(path)(cause), false));
        }
    }

    /// With `pause`, no sounding is kept waiting for its neighbours.
    pub(in crate::vessel) fn record(&mut self, items: &[Item], pause: bool, progress: &dyn Progress) {
        if self.failure.is_none() {
            for item in items {
                match item {
                    Item::Ping(ping) => self.add(*ping),
                    Item::Swath(swath) => self.add_swath(&swath.beams),
                    _ => {}
                }
            }
            if pause {
                self.set_suspects_aside();
            }
            self.failure = self.write().err().map(|error| (error, false));
        }
        if let Some((error, said @ false)) = &mut self.failure {
            progress.note(&format!("{error}; the watch goes on, but the survey is no longer saved"));
            *said = true;
        }
    }

    fn write(&mut self) -> Result<()> {
        self.survey.write()?;
        self.spikes.write()?;
        if self.raw.is_some() && self.synced.elapsed() > SYNC {
            self.synced = Instant::now();
            self.survey.file.sync_data().map_err(Error::io(&self.survey.path))?;
        }
        Ok(())
    }

    fn agree(&self, one: &Ping, other: &Ping) -> bool {
        let apart = distance(one.position, other.position);
        (one.depth - other.depth).abs() <= AGREEING * self.noise.sqrt() + SLOPE * apart
    }

    fn add(&mut self, ping: Ping) {
        if self.trusted.is_some_and(|trusted| self.agree(&trusted, &ping)) {
            self.set_suspects_aside();
            return self.believe(ping);
        }
        self.suspects.push(ping);
        if self.suspects.len() > LONGEST_SPIKE {
            // The bed itself has stepped, or this is the start.
            let run = std::mem::take(&mut self.suspects);
            for ping in &run {
                if run.iter().filter(|other| self.agree(ping, other)).count() > 1 {
                    self.believe(*ping);
                } else {
                    self.push(*ping, true);
                }
            }
        }
    }

    /// A small object has two beams in a ping; a mast has one, but in the ping before too.
    fn add_swath(&mut self, beams: &[Ping]) {
        self.set_suspects_aside();
        let before = std::mem::take(&mut self.lone);
        for (at, beam) in beams.iter().enumerate() {
            let around = at.saturating_sub(2)..beams.len().min(at + 3);
            if around.clone().any(|other| other != at && self.agree(beam, &beams[other])) {
                self.believe(*beam);
                continue;
            }
            let reach = distance(beams[around.start].position, beams[around.end - 1].position) / 2.0;
            let stands =
                |lone: &Ping| distance(lone.position, beam.position) <= reach && self.agree(lone, beam);
            self.push(*beam, !before.iter().any(stands));
            self.lone.push(*beam);
        }
    }

    fn set_suspects_aside(&mut self) {
        for ping in std::mem::take(&mut self.suspects) {
            self.push(ping, self.trusted.is_some());
        }
    }

    fn believe(&mut self, ping: Ping) {
        if let Some(trusted) = self.trusted.replace(ping) {
            let square = ((ping.depth - trusted.depth).powi(2) / 2.0).min(9.0 * self.noise);
            self.noise = (self.noise + (square - self.noise) / MEMORY).max(NOISE[1] * NOISE[1]);
        }
        self.push(ping, false);
    }

    fn push(&mut self, ping: Ping, is_spike: bool) {
        let seen = (self.noise + WATER_LEVEL_SIGMA.powi(2)).sqrt();
        let u95 = Z95 * ErrorModel::SingleBeam.sigma(ping.depth).map_or(seen, |sigma| sigma.max(seen));
        let ([x, y], table) =
            (self.frame.to_crs(ping.position), if is_spike { &mut self.spikes } else { &mut self.survey });
        if self.stamp.0 != ping.time {
            self.stamp = (ping.time, timestamp(ping.time));
        }
        // A `String` takes all that is written to it.
        let _ = writeln!(table.rows, "{x:.2},{y:.2},{:.3},{u95:.2},{}", ping.depth, self.stamp.1);
    }

    pub(in crate::vessel) fn finish(self) -> Result<()> {
        self.failure.map_or(Ok(()), |(error, _)| Err(error))
    }
}
