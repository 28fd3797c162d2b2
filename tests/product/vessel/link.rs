//! The core behind a port must say just what it says in this process.

use std::net::SocketAddr;
use std::sync::atomic::Ordering::Relaxed;

use shoalwatch::vessel::Kind::{NoData, Unexpected};

use super::relay::{Relay, device};
use super::sea::{self, DATE, Shoal, Voyage, line, nmea, passage, xyz};
use super::{Running, kinds, watch_in};

/// Out, back beside the first line, and along the grid lines; with shoals, a limit and a wrong tide.
pub fn eventful() -> String {
    let mut track = line(100.0, 1850);
    track.extend(line(104.0, 1850).into_iter().rev());
    track.extend((0..300).map(|ping| [0.94, 0.34].map(|part| 20.0 + part * sea::STEP * f64::from(ping))));
    let shoals = (1..8).map(|at| Shoal::at([110.0 * f64::from(at), 100.0])).collect();
    nmea(&Voyage { seed: 5, shoals, tide_error: 0.5 }.sound(&track)).concat()
}

pub fn agrees(log: &str, device: SocketAddr) -> String {
    agrees_on(log, "--limit 18.8", &["unexpected", "shoaling", "limit", "offset"], device)
}

/// Asserts that alarms of these kinds and the results are those of the core in this process, and gives what the watch said.
pub fn agrees_on(log: &str, flags: &str, kinds: &[&str], device: SocketAddr) -> String {
    let folder = tempfile::tempdir().unwrap();
    let near = watch_in(folder.path(), log, &format!("{flags} --out near")).ok();
    let far = watch_in(folder.path(), log, &format!("{flags} --out far --device tcp://{device}")).ok();
    // A busy machine can hold the link up for long enough to be reported.
    let checked: Vec<_> = far.stdout.lines().filter(|line| !line.contains("no link")).collect();
    assert_eq!(checked, near.stdout.lines().collect::<Vec<_>>());
    for kind in kinds {
        assert!(near.stdout.contains(kind), "no {kind}");
    }
    for name in ["nodes", "lines", "findings"] {
        let [near, far] = ["near", "far"].map(|out| {
            std::fs::read_to_string(folder.path().join(format!("{out}/results/{name}.csv"))).unwrap()
        });
        assert!(near.lines().count() > 1 && near == far, "{name}:\n{near}\n{far}");
    }
    far.stderr
}

#[test]
fn lost_doubled_and_corrupt_bytes_change_nothing() {
    let said = agrees(&eventful(), Relay { fault_every: 500, ..Relay::default() }.to(device(usize::MAX)));
    assert!(said.contains("frames repeated, 0 resets"), "{said}");
}

#[test]
fn resets_of_the_device_change_nothing() {
    let said = agrees(&eventful(), device(70_001));
    assert!(said.contains("resets") && !said.contains(" 0 resets"), "{said}");
}

#[test]
fn a_dead_link_is_said_once_and_its_soundings_are_checked_later() {
    let (folder, relay) = (tempfile::tempdir().unwrap(), Relay::default());
    let pings = passage(&Voyage::over(&[Shoal::at([300.0, 100.0]), Shoal::at([900.0, 100.0])]));
    let mut running =
        Running::start(folder.path(), &format!("--input - --device tcp://{}", relay.to(device(usize::MAX))));
    running.feed(&pings[..600].concat());
    assert_eq!(running.alarm().kind, Unexpected);
    relay.cut.store(true, Relaxed);
    running.feed(&pings[600..].concat());
    drop(running.child.stdin.take());
    let blind = running.alarm();
    assert!(blind.kind == NoData && blind.message.contains("link"));
    relay.cut.store(false, Relaxed);
    let (alarms, said) = running.finish();
    assert!(kinds(&alarms) == [Unexpected] && said.contains("1850 checked"), "{said}");
}

#[test]
fn a_single_beam_at_12_knots_takes_under_a_tenth_of_115200_baud() {
    let (folder, relay) = (tempfile::tempdir().unwrap(), Relay::default());
    let track: Vec<_> = (0..1200)
        .map(|ping| [0.96, 0.28].map(|part| 20.0 + part * 1.5 * sea::STEP * f64::from(ping)))
        .collect();
    let flags = format!("--device tcp://{}", relay.to(device(usize::MAX)));
    watch_in(folder.path(), &nmea(&Voyage::default().sound(&track)).concat(), &flags).ok();
    // Live, each ping may have a frame and an answer of its own.
    let bytes_a_second = relay.carried.load(Relaxed) / 240 + 5 * 32;
    assert!(bytes_a_second < 1152, "{bytes_a_second}");
}

#[test]
fn a_slow_link_thins_a_swath_and_still_finds_the_shoal() {
    let (folder, shoal) = (tempfile::tempdir().unwrap(), Shoal::at([130.0, 125.0]));
    let address = Relay { slow: true, ..Relay::default() }.to(device(usize::MAX));
    let mut running =
        Running::start(folder.path(), &format!("--input - --date {DATE} --device tcp://{address}"));
    running.feed(&xyz(&Voyage::over(&[shoal]).sound(&sea::swaths(200))));
    let (alarms, said) = running.finish();
    let alarms = super::of_kind(&alarms, Unexpected);
    assert!(alarms.len() == 1 && shoal.is_at(&alarms[0]) && said.contains("thinned"), "{alarms:?} {said}");
}
