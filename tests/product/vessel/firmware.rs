//! The firmware in QEMU. `.ci/steps/30-firmware.sh` builds it.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use shoalwatch::vessel::Kind;

use super::link::{agrees, eventful};
use super::relay::Relay;
use super::sea::{self, Shoal, Voyage};
use super::{PATIENCE, alarms, of_kind, watch_in};
use crate::support::table;

/// With `-icount shift=0` an instruction takes a nanosecond, and the board's clock runs at 25 MHz.
const INSTRUCTIONS_A_TICK: u64 = 40;
const BUILT: &str = "firmware-example/target/thumbv7em-none-eabihf/release/shoalwatch-firmware";

pub struct Board {
    qemu: Child,
    pub link: SocketAddr,
    console: BufReader<TcpStream>,
}

impl Board {
    pub fn start() -> Self {
        Self::flashed_with(BUILT)
    }

    /// From the project's root.
    fn flashed_with(program: &str) -> Self {
        let firmware = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(program);
        assert!(firmware.exists(), "run .ci/steps/30-firmware.sh first");
        let [link, console] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let address = link.local_addr().unwrap();
        drop(link);
        let qemu = Command::new("qemu-system-arm")
            .args("-M mps2-an386 -display none -monitor none -icount shift=0".split(' '))
            .args(["-serial", &format!("tcp:{address},server=on,wait=off,nodelay=on")])
            .args(["-serial", &format!("tcp:{}", console.local_addr().unwrap()), "-kernel"])
            .arg(firmware)
            .stdin(Stdio::null())
            .spawn()
            .unwrap();
        let console = console.accept().unwrap().0;
        console.set_read_timeout(Some(PATIENCE)).unwrap();
        Self { qemu, link: address, console: BufReader::new(console) }
    }

    /// The bytes of statics and of stack, and the instructions so far.
    pub fn gauges(&mut self) -> [u64; 3] {
        let mut line = String::new();
        self.console.get_mut().write_all(b"?").unwrap();
        self.console.read_line(&mut line).unwrap();
        let numbers: Vec<u64> = line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        [numbers[0], numbers[1], numbers[2] * INSTRUCTIONS_A_TICK]
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        let _ = self.qemu.kill();
        let _ = self.qemu.wait();
    }
}

#[test]
#[ignore = "needs QEMU and the firmware"]
fn agrees_with_the_host_over_a_bad_line_within_its_ram() {
    let mut board = Board::start();
    let said = agrees(&eventful(), Relay { fault_every: 2000, ..Relay::default() }.to(board.link));
    assert!(said.contains("frames repeated, 0 resets"), "{said}");

    // Putting a state back takes much stack too, and only happens after a reset.
    let relay = Relay { forget_at: Some(120_000), ..Relay::default() };
    let said = agrees(&eventful(), relay.to(board.link));
    assert!(said.contains(" 1 resets"), "{said}");
    let [statics, stack, _] = board.gauges();
    println!("RAM: {statics} bytes of statics, {stack} of stack");
    assert!(stack > 1000 && statics + stack < 64 * 1024);
}

#[test]
#[ignore = "needs QEMU and the firmware"]
fn the_first_releases_program_fits_its_chip_with_todays_core_and_says_that_it_lacks_swaths() {
    let (folder, mut board) =
        (tempfile::tempdir().unwrap(), Board::flashed_with("target/82ab7cb-rebuilt/firmware"));
    agrees(&eventful(), Relay { forget_at: Some(120_000), ..Relay::default() }.to(board.link));
    takes_a_swath_beam_by_beam(folder.path(), &board);
    let [statics, stack, _] = board.gauges();
    println!("without swaths, RAM: {statics} bytes of statics, {stack} of stack");
    assert!(statics + stack < 59 * 1024);
}

#[test]
#[ignore = "needs QEMU and the firmware"]
fn takes_about_4000_instructions_a_sounding() {
    let (folder, mut board) = (tempfile::tempdir().unwrap(), Board::start());
    let voyage = Voyage::over(&[Shoal::at([300.0, 100.0]), Shoal::at([900.0, 100.0])]);
    let mut cost = |passages: usize| {
        let (rows, before) =
            (sea::xyz(&voyage.sound(&sea::line(100.0, 1850))).repeat(passages), board.gauges()[2]);
        let run =
            watch_in(folder.path(), &rows, &format!("--date {} --device tcp://{}", sea::DATE, board.link))
                .ok();
        assert!(run.stderr.contains(&format!("{} checked", 1850 * passages)));
        let nodes: u64 =
            run.stderr.split("change: ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        (board.gauges()[2] - before, nodes)
    };
    // Both end with the analysis of the same nodes.
    let [(once, nodes), (twice, _)] = [1, 2].map(&mut cost);
    let instructions = (twice - once) / 1850;
    println!("instructions a sounding: {instructions}; instructions a node: {}", (2 * once - twice) / nodes);
    assert!((3500..=4500).contains(&instructions));
}

#[test]
#[ignore = "needs QEMU and the firmware"]
fn a_device_flashed_with_the_first_release_keeps_watch() {
    let (folder, board) =
        (tempfile::tempdir().unwrap(), Board::flashed_with(&format!("target/82ab7cb/{BUILT}")));
    // The reset makes the host put back a state that only this firmware can read.
    let device = Relay { forget_at: Some(120_000), ..Relay::default() }.to(board.link);
    let run =
        watch_in(folder.path(), &eventful(), &format!("--limit 18.8 --out new --device tcp://{device}")).ok();
    assert!(
        run.stderr.contains(" 1 resets") && run.stderr.contains("too old to know of dredgings"),
        "{}",
        run.stderr
    );
    for kind in [Kind::Unexpected, Kind::Shoaling, Kind::Limit, Kind::Offset] {
        assert!(!of_kind(&alarms(&run), kind).is_empty(), "no {kind}");
    }
    for name in ["nodes", "lines", "findings"] {
        assert!(!table(folder.path().join(format!("new/results/{name}.csv"))).is_empty(), "{name}");
    }
    let run = super::zones::through_zones(&format!(
        "--limit 20.25 --device tcp://{}",
        Relay::default().to(board.link)
    ));
    assert!(run.stderr.contains("design depths are NOT checked"), "{}", run.stderr);
    assert_eq!(of_kind(&alarms(&run), Kind::Limit).len(), 1);
    takes_a_swath_beam_by_beam(folder.path(), &board);
}

fn takes_a_swath_beam_by_beam(folder: &Path, board: &Board) {
    let (shoal, flags) =
        (Shoal::at([50.0, 125.0]), format!("--date {} --device tcp://{}", sea::DATE, board.link));
    let run = watch_in(folder, &sea::xyz(&Voyage::over(&[shoal]).sound(&sea::swaths(70))), &flags).ok();
    assert!(run.stderr.contains("too old for swaths"), "{}", run.stderr);
    assert!(of_kind(&alarms(&run), Kind::Unexpected).iter().any(|alarm| shoal.is_at(alarm)));
}
