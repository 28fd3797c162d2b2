//! The folder of a watch. It is written in place as the survey goes on, so that a kill loses nothing.
//!
//! Only the survey lies at the top, where `analyse` looks; the other tables are in `results/`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::RAW;
use crate::format::to_wkt;
use crate::run::ResultDir;
use crate::survey::Frame;
use crate::vessel::input::{Item, Sweeps, xyz};
use crate::vessel::{Alarm, Ping};
use crate::{Error, Progress, Result};

const VERSION: u32 = 1;
const STATE: &str = "watch.json";
pub(super) const SURVEY: &str = "survey.csv";
pub(super) const ALARMS: &str = "results/alarms.jsonl";
/// A survey that was cut off longer ago is another survey.
const SAME_SURVEY: Duration = Duration::from_secs(7 * 86_400);

type Lines = std::io::Split<std::io::Take<BufReader<File>>>;
pub(in crate::vessel) type Pings = Box<dyn Iterator<Item = Item>>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct State {
    version: u32,
    crs: String,
    /// Its soundings came from a source that cannot be read again.
    live: bool,
    finished: bool,
}

#[derive(Debug)]
pub(in crate::vessel) struct Folder {
    path: PathBuf,
    state: State,
    /// Held, so that two watches cannot write one folder.
    _lock: File,
}

impl Folder {
    /// Goes on with a live survey that was cut off, and moves any other live one aside.
    pub(in crate::vessel) fn open(
        path: &Path,
        frame: &Frame,
        live: bool,
        inputs: &[PathBuf],
        progress: &dyn Progress,
    ) -> Result<Self> {
        ResultDir::check(path, inputs)?;
        let state = State { version: VERSION, crs: frame.label(), live, finished: false };
        if let Ok(text) = fs::read(path.join(STATE)) {
            let (lock, earlier) = (lock(path)?, serde_json::from_slice::<State>(&text).ok());
            let age = fs::metadata(path.join(SURVEY))
                .and_then(|file| file.modified())
                .ok()
                .and_then(|at| at.elapsed().ok());
            if live && earlier.as_ref() == Some(&state) && age.is_none_or(|age| age < SAME_SURVEY) {
                progress.note(&format!("going on with the survey that was cut off in {}", path.display()));
                return Ok(Self { path: path.to_owned(), state, _lock: lock });
            }
            drop(lock);
            if fs::metadata(path.join(RAW)).is_ok_and(|raw| raw.len() > 0) {
                move_aside(path, progress)?;
            }
        }
        let dir = ResultDir::create(path, inputs)?;
        fs::create_dir(dir.path("results")).map_err(Error::io(path))?;
        dir.write(STATE, state.json()?)?;
        dir.write(SURVEY, "")?;
        if live {
            dir.write(RAW, "")?;
        }
        dir.write("survey.prj", to_wkt(frame).unwrap_or_else(|| frame.label()))?;
        dir.commit()?;
        Ok(Self { path: path.to_owned(), state, _lock: lock(path)? })
    }

    pub(in crate::vessel) fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub(super) fn is_live(&self) -> bool {
        self.state.live
    }

    /// The whole lines that a file has now: those before about its last `tail` bytes, if any, and the rest.
    fn lines(&self, name: &str, tail: u64) -> Result<(Option<Lines>, Lines)> {
        let path = self.path(name);
        let end = super::append(&path)?.metadata().map_err(Error::io(&path))?.len();
        let open = || -> std::io::Result<_> {
            let (mut rest, mut cut) = (BufReader::new(File::open(&path)?), end.saturating_sub(tail));
            if cut > 0 {
                rest.seek(SeekFrom::Start(cut))?;
                cut += rest.skip_until(b'\n')? as u64;
            }
            let before = BufReader::new(File::open(&path)?).take(cut).split(b'\n');
            Ok(((cut > 0).then_some(before), rest.take(end.saturating_sub(cut)).split(b'\n')))
        };
        open().map_err(Error::io(&path))
    }

    /// What was logged before this watch began: the older part as it is wanted, and about the last `tail` bytes.
    pub(in crate::vessel) fn earlier_pings(
        &self,
        frame: &Frame,
        tail: u64,
    ) -> Result<(Option<Pings>, Vec<Item>)> {
        let pings = |lines: Lines| -> Pings {
            let frame = frame.clone();
            Box::new(Sweeps::of(lines.map_while(|line| line.ok()).filter_map(move |line| {
                let row = xyz::parse(&line)?;
                Some(Ping { time: row.time?, position: frame.to_metres(row.position), depth: row.depth? })
            })))
        };
        let (older, latest) = self.lines(SURVEY, tail)?;
        Ok((older.map(pings), pings(latest).collect()))
    }

    pub(super) fn earlier_alarms(&self) -> Result<Vec<Alarm>> {
        let lines = self.lines(ALARMS, u64::MAX)?.1.map_while(|line| line.ok());
        Ok(lines.filter_map(|line| serde_json::from_slice(&line).ok()).collect())
    }

    pub(in crate::vessel) fn finish(mut self) -> Result<()> {
        self.state.finished = true;
        let json = self.state.json()?;
        crate::run::replace_file(&self.path(STATE), &[], |draft| {
            fs::write(draft, json).map_err(Error::io(draft))
        })
    }
}

impl State {
    fn json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self).map_err(Error::failed)? + "\n")
    }
}

fn lock(folder: &Path) -> Result<File> {
    let path = folder.join(STATE);
    let file = File::open(&path).map_err(Error::io(&path))?;
    match file.try_lock() {
        Err(fs::TryLockError::WouldBlock) => {
            Err(Error::in_file(folder, "another watch is writing here; end it, or choose another --out"))
        }
        _ => Ok(file),
    }
}

/// Nothing could bring a live survey back, so it is never replaced.
fn move_aside(folder: &Path, progress: &dyn Progress) -> Result<()> {
    let folder = folder.canonicalize().map_err(Error::io(folder))?;
    let mut number = 1;
    while folder.with_added_extension(number.to_string()).exists() {
        number += 1;
    }
    let aside = folder.with_added_extension(number.to_string());
    fs::rename(&folder, &aside).map_err(Error::io(&folder))?;
    progress.note(&format!(
        "the survey that was logged in {} is now in {}",
        folder.display(),
        aside.display()
    ));
    Ok(())
}
