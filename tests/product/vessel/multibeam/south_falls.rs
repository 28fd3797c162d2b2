//! Objects, shoals and fish on the real bed of South Falls, against its one survey.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use shoalwatch::vessel::Alarm;

use super::sonar::{ADVANCE, Block, Line, rows};
use crate::support::{Tiff, real_data};
use crate::vessel::firmware::Board;
use crate::vessel::relay::Relay;
use crate::vessel::sea::{DATE, Shoal};
use crate::vessel::{Running, alarms, watch_against};

const CORNER: [f64; 2] = [8000.0, 2500.0];
const LENGTH: f64 = 900.0;
/// The shares of the beams that the schools stop.
const DENSITIES: [f64; 4] = [0.1, 0.3, 0.6, 0.9];

/// Between its nodes of 1 m. The watch has only blocks of 2 m.
fn bed() -> impl Fn([f64; 2]) -> f64 {
    let survey = Tiff::open(real_data("south-falls/multibeam.tif"));
    move |[x, y]| {
        let (column, row) = (x.clamp(0.0, 999.9), (500.0 - y).clamp(0.0, 499.9));
        let node = |right: usize, down: usize| {
            -f64::from(survey.bands[0][(row as usize + down) * survey.columns + column as usize + right])
        };
        let along = |down| node(0, down) + column.fract() * (node(1, down) - node(0, down));
        along(0) + row.fract() * (along(1) - along(0))
    }
}

fn baseline() -> String {
    format!("{}@2020-01-01", real_data("south-falls/multibeam.tif"))
}

/// Either way and at a slant, with a tide that is up to 0.1 m out. Every 55 m lies something, anywhere in nine tenths
/// of the swath: in turn a cube of 2 m, one of 1 m, a shoal and a school.
fn line(seed: u64) -> Line {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let [start, end] = [(); 2].map(|()| random.random_range(70.0..430.0));
    let (west, sign) = if seed.is_multiple_of(2) { (30.0, 1.0) } else { (970.0, -1.0) };
    let mut line = Line {
        seed,
        heading: f64::atan2(sign * LENGTH, end - start).to_degrees(),
        roll: if seed % 4 < 2 { 0.1 } else { -0.1 },
        tide_error: random.random_range(-0.1..0.1),
        ..Line::new([west, start], LENGTH)
    };
    for at in 0..16 {
        let centre =
            line.at(35.0 + 55.0 * at as f64 + random.random::<f64>(), random.random_range(-42.0..42.0));
        let turn = random.random_range(0.0..1.6);
        match (at + seed as usize) % 4 {
            0 => line.blocks.push(Block { turn, ..Block::cube(centre, 2.0) }),
            1 => line.blocks.push(Block { turn, ..Block::cube(centre, 1.0) }),
            2 => line.shoals.push(Shoal { centre, height: 0.5, width: 20.0 }),
            _ => line.blocks.push(Block::school(centre, random.random_range(3.0..12.0), DENSITIES[at / 4])),
        }
    }
    line
}

/// How many were flagged, of how many.
#[derive(Debug, Default)]
struct Score {
    cubes: [[usize; 2]; 2],
    shoals: [usize; 2],
    schools: [[usize; 2]; 4],
    wrong: usize,
}

impl Score {
    fn add(&mut self, line: &Line, alarms: &[Alarm]) {
        let shoal = |it: &Shoal| Block::cube(it.centre, it.width / 2f64.sqrt());
        let things = line.blocks.iter().copied().chain(line.shoals.iter().map(shoal));
        for (at, thing) in things.clone().enumerate() {
            let [found, all] = match DENSITIES.iter().position(|&density| density == thing.density) {
                Some(school) => &mut self.schools[school],
                None if at >= line.blocks.len() => &mut self.shoals,
                None => &mut self.cubes[usize::from(thing.size[0] < 2.0)],
            };
            let is_found = alarms.iter().any(|alarm| thing.is_at(alarm, CORNER));
            if !is_found && thing.density == 1.0 {
                println!("line {} misses {thing:?}", line.seed);
            }
            (*found, *all) = (*found + usize::from(is_found), *all + 1);
        }
        let wrong = alarms.iter().filter(|alarm| !things.clone().any(|thing| thing.is_at(alarm, CORNER)));
        self.wrong += wrong.inspect(|alarm| println!("line {} raises {alarm}", line.seed)).count();
    }
}

/// `bench/swath.sh` asks for ten hours.
fn lines(usual: u64) -> u64 {
    std::env::var("SHOALWATCH_LINES").map_or(usual, |lines| lines.parse().unwrap())
}

#[test]
#[ignore = "needs real data"]
fn cubes_and_shoals_are_found_without_false_alarms() {
    let (folder, bed, lines, mut score) = (tempfile::tempdir().unwrap(), bed(), lines(6), Score::default());
    for line in (0..lines).map(line) {
        let rows = rows(&line.sound(&bed), CORNER);
        let run = watch_against(folder.path(), &baseline(), &rows, &format!("--date {DATE} --water-level 0"));
        score.add(&line, &alarms(&run.ok()));
    }
    let hours = lines as f64 * LENGTH / ADVANCE / 36_000.0;
    let shares = [
        ("cubes of 2 m", score.cubes[0], 99),
        ("cubes of 1 m", score.cubes[1], 90),
        ("shoals", score.shoals, 95),
    ];
    shares.iter().for_each(|(name, [found, all], _)| println!("figure: {name} | {found} of {all}"));
    for (density, [found, all]) in DENSITIES.iter().zip(score.schools) {
        println!("figure: schools that stop {density} of the beams | {found} of {all}");
    }
    println!("figure: false alarms in {hours:.1} h | {}", score.wrong);
    assert!(shares.iter().all(|(_, [found, all], least)| 100 * found >= least * all), "{score:?}");
    let loose_fish_pass = score.schools[..2].iter().all(|[found, all]| 20 * found <= *all);
    assert!(score.wrong as f64 <= hours / 10.0 && loose_fish_pass, "{score:?}");
}

/// From a file, so that no beam is thinned out.
#[test]
#[ignore = "needs real data, QEMU and the firmware"]
fn the_firmware_finds_the_cubes_within_its_ram() {
    let (folder, bed, mut board, mut score) =
        (tempfile::tempdir().unwrap(), bed(), Board::start(), Score::default());
    let (relay, lines) = (Relay { forget_at: Some(150_000), ..Relay::default() }, lines(1));
    let flags = format!("--date {DATE} --water-level 0");
    for line in (0..lines).map(|seed| short(&bed, seed)) {
        let rows = rows(&line.sound(&bed), CORNER);
        let near = watch_against(folder.path(), &baseline(), &rows, &flags).ok();
        let device = format!("{flags} --device tcp://{}", relay.to(board.link));
        let mut far = alarms(&watch_against(folder.path(), &baseline(), &rows, &device).ok());
        far.retain(|alarm| !alarm.message.contains("no link"));
        assert_eq!(far, alarms(&near));
        score.add(&line, &far);
    }
    let [statics, stack, _] = board.gauges();
    println!("figure: firmware, cubes of 2 m | {} of {}", score.cubes[0][0], score.cubes[0][1]);
    println!("figure: firmware, RAM | {statics} bytes of statics, {stack} of stack");
    assert!(
        score.cubes[0][0] == score.cubes[0][1] && score.wrong == 0 && statics + stack < 64 * 1024,
        "{score:?}"
    );
}

#[test]
#[ignore = "needs real data, QEMU and the firmware"]
fn the_firmware_takes_fewer_instructions_for_a_beam_than_for_a_sounding() {
    let (folder, bed, mut board) = (tempfile::tempdir().unwrap(), bed(), Board::start());
    let line = Line { pings: 40, ..short(&bed, 0) };
    let (rows, flags) =
        (rows(&line.sound(&bed), CORNER), format!("--date {DATE} --device tcp://{}", board.link));
    // Both end with the analysis of the same nodes.
    let [once, twice] = [1, 2].map(|passages| {
        let before = board.gauges()[2];
        watch_against(folder.path(), &baseline(), &rows.repeat(passages), &flags).ok();
        board.gauges()[2] - before
    });
    let instructions = (twice - once) / (line.pings * line.beams) as u64;
    println!("figure: firmware, instructions a beam | {instructions}");
    assert!((500..2800).contains(&instructions));
}

/// 100 m with four cubes of 2 m.
fn short(bed: impl Fn([f64; 2]) -> f64, seed: u64) -> Line {
    let (mut random, long) = (ChaCha8Rng::seed_from_u64(seed), line(seed));
    let mut line =
        Line { from: long.at(random.random_range(0.0..800.0), 0.0), pings: 243, shoals: Vec::new(), ..long };
    let reach = 1.5 * bed(line.from);
    let cube =
        |at| Block::cube(line.at(15.0 + 23.0 * f64::from(at), random.random_range(-reach..reach)), 2.0);
    line.blocks = (0..4).map(cube).collect();
    line
}

/// In real time, which takes 90 s a line. How many it finds depends on the machine's speed, so that is a figure.
#[test]
#[ignore = "needs real data, QEMU and the firmware"]
fn at_115200_baud_the_firmware_finds_cubes_in_a_thinned_swath() {
    let (folder, bed, board, mut score) =
        (tempfile::tempdir().unwrap(), bed(), Board::start(), Score::default());
    let mut checked = Vec::new();
    for line in (0..lines(1)).map(|seed| short(&bed, seed)) {
        let device = Relay { slow: true, ..Relay::default() }.to(board.link);
        let flags = format!("--input - --date {DATE} --water-level 0 --device tcp://{device}");
        let (mut running, fans) = (Running::against(folder.path(), &baseline(), &flags), line.sound(&bed));
        for fan in fans.chunks(1) {
            running.feed(&rows(fan, CORNER));
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        let (mut alarms, said) = running.finish();
        assert!(said.contains("A small object may be missed"), "{said}");
        alarms.retain(|alarm| !alarm.message.contains("no link"));
        score.add(&line, &alarms);
        checked
            .push(said.split_once(" read, ").unwrap().1.split_once(' ').unwrap().0.parse::<usize>().unwrap());
    }
    println!("figure: at 115,200 baud, cubes of 2 m | {} of {}", score.cubes[0][0], score.cubes[0][1]);
    println!(
        "figure: at 115,200 baud, beams a second | {}",
        10 * checked.iter().sum::<usize>() / (243 * checked.len())
    );
    assert!(score.cubes[0][0] > 0 && score.wrong == 0, "{score:?}");
}
