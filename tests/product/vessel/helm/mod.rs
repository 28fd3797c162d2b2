//! The page at the helm, and replays.

mod browser;
mod server;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::sea::{self, Shoal, Voyage};
use super::{PATIENCE, Running, until, watch_in};
use crate::support::shoalwatch;

/// Along `sea::line(100.0, ..)`, 380 m from its start.
const SHOAL: [f64; 2] = [400.0, 100.0];

/// A watch with its page.
struct Helm {
    watch: Running,
    /// `HOST:PORT`.
    socket: String,
}

impl Helm {
    fn start(folder: &Path, flags: &str) -> Self {
        let watch = Running::start(folder, &format!("--water-level 0 {flags}"));
        let mut notes = std::iter::repeat_with(|| watch.notes.recv_timeout(PATIENCE).unwrap());
        let socket = notes.find_map(|note| Some(note.split_once("http://")?.1.split_once('/')?.0.to_owned()));
        Self { socket: socket.unwrap(), watch }
    }

    /// The whole answer to a request's method and path, with these header lines.
    fn ask(&self, request: &str, headers: &[&str]) -> String {
        let own = format!("Host: {}", self.socket);
        let host = (!headers.iter().any(|line| line.starts_with("Host"))).then_some(own.as_str());
        let headers: String = headers.iter().copied().chain(host).flat_map(|line| [line, "\r\n"]).collect();
        let (mut stream, mut answer) = (TcpStream::connect(&self.socket).unwrap(), Vec::new());
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // A request that is refused half read ends in a reset.
        let _ = stream.write_all(format!("{request} HTTP/1.1\r\n{headers}\r\n").as_bytes());
        let _ = stream.read_to_end(&mut answer);
        String::from_utf8_lossy(&answer).into_owned()
    }

    /// The first news that `holds`.
    fn news(&self, holds: impl Fn(&Value) -> bool) -> Value {
        let read =
            || serde_json::from_str(self.ask("GET /news", &[]).split_once("\r\n\r\n").unwrap().1).unwrap();
        until(read, holds)
    }
}

/// So many pings to the east, over [`SHOAL`].
fn voyage(pings: usize) -> Vec<[f64; 3]> {
    Voyage::over(&[Shoal::at(SHOAL)]).sound(&sea::line(100.0, pings))
}

#[test]
fn a_replay_takes_its_time_and_raises_the_same_alarms() {
    let (folder, log) = (tempfile::tempdir().unwrap(), sea::nmea(&voyage(600)).concat());
    let plain = watch_in(folder.path(), &log, "--display 0").ok();
    assert!(plain.stderr.contains("--replay") && plain.stdout.contains("unexpected"), "{}", plain.stderr);
    let start = Instant::now();
    let replayed = watch_in(folder.path(), &log, "--replay 200").ok();
    // Two minutes at that speed. A slow machine can only take longer.
    assert!(start.elapsed() > Duration::from_millis(550));
    assert_eq!(replayed.stdout, plain.stdout);
    assert!(!replayed.stderr.contains("--replay"), "{}", replayed.stderr);
}

#[test]
fn what_cannot_be_replayed_is_said() {
    let folder = tempfile::tempdir().unwrap();
    let rows = watch_in(folder.path(), &sea::xyz(&voyage(50)), "--replay 1").ok();
    assert!(rows.stderr.contains("no times of day, so --replay"), "{}", rows.stderr);
    shoalwatch(folder.path(), "watch result --input - --replay 1").refused(&["--replay", "live"]);
}

#[test]
#[cfg(unix)]
fn an_interrupt_ends_a_slow_replay_where_it_is() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log"), sea::nmea(&voyage(1500)).concat()).unwrap();
    let helm = Helm::start(folder.path(), "--input log --replay 0.1 --display 0");
    helm.news(|news| news["vessel"].is_object());
    helm.watch.interrupt();
    assert_eq!(helm.watch.finish().0, []);
}
