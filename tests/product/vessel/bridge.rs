//! What the bridge is sent.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;

use super::sea::{self, Shoal, Voyage, passage};
use super::{PATIENCE, Running, watch_in};

fn pings() -> Vec<String> {
    passage(&Voyage::over(&[Shoal::at([300.0, 100.0])]))
}

/// The number and the state of an ALR sentence about an alarm.
fn state(line: &str) -> Option<String> {
    let fields = Vec::from_iter(line.split(','));
    (fields[0] == "$IIALR" && !fields[2].is_empty()).then(|| fields[2..4].concat())
}

/// Those that the next connection brings.
fn states(bridge: &TcpListener) -> impl Iterator<Item = String> + use<> {
    let display = bridge.accept().unwrap().0;
    display.set_read_timeout(Some(PATIENCE)).unwrap();
    BufReader::new(display).lines().filter_map(|line| state(&line.unwrap()))
}

fn start(folder: &std::path::Path) -> (Running, TcpListener) {
    let bridge = TcpListener::bind("127.0.0.1:0").unwrap();
    let flags = format!("--input - --threshold 0.7 --alr tcp://{}", bridge.local_addr().unwrap());
    (Running::start(folder, &flags), bridge)
}

#[test]
fn every_alarm_is_cleared_by_the_end() {
    let (folder, mut pings) = (tempfile::tempdir().unwrap(), pings());
    pings.truncate(800);
    pings.extend(vec![sea::sentence("GPRMC,090300,V,,,,,,,010121,,,N"); 20]);
    watch_in(folder.path(), &pings.concat(), "--threshold 0.7 --alr bridge.nmea").ok();
    let sent = std::fs::read_to_string(folder.path().join("bridge.nmea")).unwrap();
    assert_eq!(Vec::from_iter(sent.lines().filter_map(state)), ["001A", "002A", "001V", "002V"]);
}

#[test]
fn a_display_that_restarts_is_told_what_is_active() {
    let folder = tempfile::tempdir().unwrap();
    let (mut running, bridge) = start(folder.path());
    running.feed(&pings()[..500].concat());
    assert_eq!(states(&bridge).next().unwrap(), "001A");
    let mut again = states(&bridge);
    assert_eq!(again.next().unwrap(), "001A");
    running.finish();
    assert_eq!(again.filter(|state| state.starts_with("001")).last().unwrap(), "001V");
}

#[test]
fn a_display_that_is_away_is_dialled_until_it_has_the_alarm() {
    let folder = tempfile::tempdir().unwrap();
    let (mut running, bridge) = start(folder.path());
    let (address, display) = (bridge.local_addr().unwrap(), bridge.accept().unwrap());
    drop(bridge);
    drop(display);
    running.feed(&pings()[..500].concat());
    running.await_note("check that the display runs");
    assert_eq!(states(&TcpListener::bind(address).unwrap()).next().unwrap(), "001A");
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_words_and_a_bell() {
    use serialport::SerialPort;
    let (folder, (mut screen, terminal)) =
        (tempfile::tempdir().unwrap(), serialport::TTYPort::pair().unwrap());
    std::fs::write(folder.path().join("input"), pings()[..500].concat()).unwrap();
    let output = crate::support::command(folder.path())
        .args(["watch", sea::baseline(folder.path()), "--input", "input", "--threshold", "0.7"])
        .stdout(std::fs::File::options().write(true).open(terminal.name().unwrap()).unwrap())
        .output();
    assert!(output.unwrap().status.success());
    screen.set_timeout(PATIENCE).unwrap();
    let line = BufReader::new(screen).lines().next().unwrap().unwrap();
    assert!(line.contains('\x07') && line.contains("least depth") && !line.contains('{'), "{line}");
}
