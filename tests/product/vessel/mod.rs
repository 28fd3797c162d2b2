//! `shoalwatch watch`

mod analysis;
mod bridge;
mod detection;
mod firmware;
mod helm;
mod instruments;
mod link;
mod live;
mod multibeam;
mod networks;
mod real;
mod relay;
mod saving;
mod sea;
mod start;
mod streams;
mod tides;
mod zones;

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use shoalwatch::vessel::{Alarm, Kind};

use crate::support::{Run, command, shoalwatch};

/// Only a hung test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn alarms(run: &Run) -> Vec<Alarm> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn of_kind(alarms: &[Alarm], kind: Kind) -> Vec<Alarm> {
    alarms.iter().filter(|alarm| alarm.kind == kind).cloned().collect()
}

/// Watches `input`, from a file in `folder`, against the baseline of [`sea`].
fn watch_in(folder: &Path, input: &str, flags: &str) -> Run {
    watch_against(folder, sea::baseline(folder), input, flags)
}

fn watch_against(folder: &Path, baseline: &str, input: &str, flags: &str) -> Run {
    std::fs::write(folder.join("input"), input).unwrap();
    shoalwatch(folder, &format!("watch {baseline} --input input {flags}"))
}

/// The alarms, apart from those for the lee sides that come up as predicted.
fn watch(input: &str, flags: &str) -> Vec<Alarm> {
    let mut alarms = alarms(&watch_in(tempfile::tempdir().unwrap().path(), input, flags).ok());
    alarms.retain(|alarm| alarm.kind != Kind::Shoaling);
    alarms
}

fn kinds(alarms: &[Alarm]) -> Vec<Kind> {
    alarms.iter().map(|alarm| alarm.kind).collect()
}

#[track_caller]
fn until<T: std::fmt::Debug>(mut read: impl FnMut() -> T, holds: impl Fn(&T) -> bool) -> T {
    let start = Instant::now();
    loop {
        let found = read();
        if holds(&found) {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "it stayed {:.2000}", format!("{found:?}"));
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A watch that is still running.
struct Running {
    child: Child,
    alarms: Receiver<Alarm>,
    notes: Receiver<String>,
}

impl Running {
    fn start(folder: &Path, flags: &str) -> Self {
        Self::against(folder, sea::baseline(folder), flags)
    }

    fn against(folder: &Path, baseline: &str, flags: &str) -> Self {
        let mut child = command(folder)
            .arg("watch")
            .args(baseline.split_whitespace())
            .args(flags.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        let ((tell_alarm, alarms), (tell_note, notes)) = (channel(), channel());
        std::thread::spawn(move || {
            BufReader::new(stdout)
                .lines()
                .try_for_each(|line| tell_alarm.send(serde_json::from_str(&line.ok()?).ok()?).ok())
        });
        std::thread::spawn(move || {
            BufReader::new(stderr).lines().try_for_each(|line| tell_note.send(line.ok()?).ok())
        });
        Self { child, alarms, notes }
    }

    fn feed(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// The next alarm that is not a predicted shoaling.
    fn alarm(&self) -> Alarm {
        std::iter::repeat_with(|| self.alarms.recv_timeout(PATIENCE).unwrap())
            .find(|alarm| alarm.kind != Kind::Shoaling)
            .unwrap()
    }

    fn await_note(&self, words: &str) {
        while !self.notes.recv_timeout(PATIENCE).unwrap().contains(words) {}
    }

    /// As Ctrl-C does.
    fn interrupt(&self) {
        crate::support::peer(Path::new("."), "sh", &["-c", &format!("kill -INT {}", self.child.id())]);
    }

    /// Closes its input, and gives the alarms that [`Running::alarm`] has not, and what it said.
    fn finish(mut self) -> (Vec<Alarm>, String) {
        drop(self.child.stdin.take());
        let notes = self.notes.iter().collect::<Vec<_>>().join("\n");
        assert!(self.child.wait().unwrap().success(), "{notes}");
        (self.alarms.iter().filter(|alarm| alarm.kind != Kind::Shoaling).collect(), notes)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
