//! What a swath raises an alarm for, and what not.

use shoalwatch::vessel::Kind::{Limit, NoData, Offset, Unexpected};

use super::sonar::{Block, Line};
use super::{line, rows, watch, watch_fans};
use crate::support::table;
use crate::vessel::link::agrees_on;
use crate::vessel::relay::device;
use crate::vessel::sea::{self, CORNER, DATE, Shoal};
use crate::vessel::{Running, alarms, kinds, of_kind, watch_in};

/// Cubes of 1 and 2 m, a container and a mast.
fn strewn() -> Line {
    let line = line(260.0);
    let blocks = vec![
        Block::cube(line.at(50.0, -20.0), 1.0),
        Block::cube(line.at(110.0, 28.0), 2.0),
        Block { size: [6.1, 2.4, 2.6], ..Block::cube(line.at(170.0, 3.0), 0.0) },
        Block { size: [1.0, 0.4, 6.0], turn: 0.0, ..Block::cube(line.at(230.0, -12.0), 0.0) },
    ];
    Line { blocks, ..line }
}

#[test]
fn an_object_is_told_with_its_least_depth_and_size_whatever_the_order_of_the_beams() {
    let (folder, line) = (tempfile::tempdir().unwrap(), strewn());
    let mut fans = line.sound(sea::bed_now);
    for turned in [0, 2] {
        fans.iter_mut().step_by(2).take(1000 * turned).for_each(|fan| fan.beams.reverse());
        let alarms = alarms(&watch_fans(folder.path(), &fans, ""));
        assert_eq!(kinds(&alarms), [Unexpected; 4], "{alarms:?}");
        for (alarm, block) in alarms.iter().zip(&line.blocks) {
            let (top, size) =
                (sea::bed_now(block.centre) - block.size[2], block.size[0].hypot(block.size[1]));
            assert!(
                block.is_at(alarm, CORNER) && (-0.35..0.25).contains(&(alarm.depth_m.unwrap() - top)),
                "{top} {alarm}"
            );
            assert!((0.3 * size..size + 1.0).contains(&alarm.extent_m.unwrap()), "{alarm}");
        }
    }
}

#[test]
fn objects_show_among_sand_waves_that_have_moved_and_are_saved_without_the_spikes() {
    let (folder, line) = (tempfile::tempdir().unwrap(), strewn());
    let run = watch_in(folder.path(), &rows(&line), &format!("--date {DATE} --out new")).ok();
    let alarms = of_kind(&alarms(&run), Unexpected);
    assert!(
        alarms.len() == 4 && alarms.iter().zip(&line.blocks).all(|(it, block)| block.is_at(it, CORNER)),
        "{alarms:?}"
    );

    let mut proud = [0; 5];
    for row in table(folder.path().join("new/survey.csv")) {
        let place = [row.number("x") - CORNER[0], row.number("y") - CORNER[1]];
        let is_near = |block: &Block| (block.centre[0] - place[0]).hypot(block.centre[1] - place[1]) < 4.5;
        proud[line.blocks.iter().position(is_near).unwrap_or(4)] +=
            usize::from(sea::bed_now(place) - row.number("depth_m") > 0.9);
    }
    // Of some 600 spikes.
    assert!(proud[..4].iter().all(|&count| count >= 3) && proud[4] < 60, "{proud:?}");
}

#[test]
fn a_limit_holds_for_a_narrow_block_without_a_baseline_and_not_for_spikes() {
    let (folder, line) = (tempfile::tempdir().unwrap(), line(200.0));
    let block = Block { size: [1.5, 1.5, 8.0], ..Block::cube(line.at(120.0, 10.0), 0.0) };
    let rows = rows(&Line { blocks: vec![block], ..line });
    let alarms = alarms(&crate::vessel::watch_against(folder.path(), "", &rows, "--limit 17").ok());
    assert!(kinds(&alarms) == [Limit] && block.is_at(&alarms[0], CORNER), "{alarms:?}");
    assert!((alarms[0].depth_m.unwrap() - (sea::bed_now(block.centre) - 8.0)).abs() < 0.25);
}

#[test]
fn roll_and_refraction_are_named_and_hide_no_cube() {
    for (roll, refraction, words) in [
        (1.0, 0.0, ["roll error of 1.0", "starboard"]),
        (-1.0, 0.0, ["roll error of 1.0", "port"]),
        (0.0, 0.7, ["refraction", "too shallow"]),
        (0.0, -0.7, ["refraction", "too deep"]),
    ] {
        let block = Block::cube(line(0.0).at(70.0, 25.0), 1.5);
        let alarms = watch(&Line { roll, refraction, blocks: vec![block], ..line(120.0) }, "");
        assert!(kinds(&alarms) == [Offset, Unexpected] && block.is_at(&alarms[1], CORNER), "{alarms:?}");
        let said = alarms[0].message.replace("0.9", "1.0");
        assert!(words.iter().all(|word| said.contains(word)), "{said}");
    }
}

#[test]
fn a_bank_along_one_side_is_a_shoal_and_no_roll() {
    let line = line(300.0);
    let shoals = (0..8).map(|at| Shoal {
        centre: line.at(110.0 + 15.0 * f64::from(at), 33.0),
        height: 0.5,
        width: 40.0,
    });
    let alarms = watch(&Line { shoals: shoals.collect(), ..line }, "");
    assert!(
        !alarms.is_empty() && alarms.iter().all(|it| it.kind == Unexpected && sea::place(it)[1] < 190.0),
        "{alarms:?}"
    );
}

#[test]
fn a_mound_counts_by_its_top_and_one_below_the_threshold_raises_nothing() {
    for (height, width, count) in [(0.5, 14.0, 6), (0.2, 40.0, 0)] {
        let line = line(400.0);
        let mound = |at| Shoal {
            centre: line.at(60.0 * f64::from(at), 50.0 * f64::from(at % 2) - 25.0),
            height,
            width,
        };
        let alarms = watch(&Line { shoals: (1..7).map(mound).collect(), ..line }, "");
        assert!(
            kinds(&alarms) == vec![Unexpected; count] && alarms.iter().all(|it| it.rise_m >= Some(0.3)),
            "{alarms:?}"
        );
    }
}

#[test]
fn a_wrong_tide_is_an_offset_and_no_shoal() {
    for (seed, tide_error) in [(0, 1.5), (1, -1.5), (2, 0.6)] {
        let line =
            Line { seed, tide_error, beams: 100, ..Line::new([40.0 + 70.0 * seed as f64, 200.0], 400.0) };
        let alarms = watch(&line, "");
        assert!(
            kinds(&alarms) == [Offset] && (alarms[0].rise_m.unwrap() - tide_error).abs() < 0.15,
            "{alarms:?}"
        );
    }
}

#[test]
fn loose_fish_and_a_ping_of_bubbles_raise_nothing() {
    let line = line(250.0);
    let schools =
        (1..6).map(|at| Block::school(line.at(40.0 * f64::from(at), 8.0 * f64::from(at - 3)), 8.0, 0.2));
    let mut fans = Line { blocks: schools.collect(), ..line }.sound(sea::bed_now);
    fans[333].beams[40..160].iter_mut().for_each(|beam| *beam = beam.map(|metres| metres * 0.7));
    let run = watch_fans(tempfile::tempdir().unwrap().path(), &fans, "--limit 16");
    assert!(alarms(&run).is_empty(), "{}{}", run.stdout, run.stderr);
}

#[test]
fn outer_beams_without_a_bottom_are_no_blindness() {
    let (folder, rows) = (tempfile::tempdir().unwrap(), rows(&line(100.0)));
    let empty = |(at, row): (usize, &str)| match at {
        400.. if at % 200 < 30 => format!("{} NaN\n", row.rsplit_once(' ').unwrap().0),
        _ => format!("{row}\n"),
    };
    let run = watch_in(
        folder.path(),
        &String::from_iter(rows.lines().enumerate().map(empty)),
        &format!("--date {DATE}"),
    );
    assert_eq!(of_kind(&alarms(&run.ok()), NoData), []);
}

#[test]
fn a_device_that_is_reset_and_holds_few_tiles_finds_the_same() {
    let said = agrees_on(&rows(&strewn()), &format!("--date {DATE}"), &["unexpected"], device(250_001));
    assert!(said.contains("resets") && !said.contains(" 0 resets"), "{said}");
}

#[test]
fn a_restart_judges_the_saved_swaths_as_swaths_and_repeats_no_alarm() {
    let (folder, line) = (tempfile::tempdir().unwrap(), Line { roll: 1.0, ..strewn() });
    let (rows, flags) = (rows(&line), format!("--input - --date {DATE} --out new"));
    let (before, after) = rows.split_at(rows.match_indices('\n').nth(200 * 350).unwrap().0 + 1);
    let mut running = Running::start(folder.path(), &flags);
    running.feed(before);
    let first = [(); 3].map(|()| running.alarm());
    assert!(first[0].kind == Offset && line.blocks[1].is_at(&first[2], CORNER), "{first:?}");
    // An alarm is told before it is saved.
    let saved = || std::fs::read_to_string(folder.path().join("new/results/alarms.jsonl")).unwrap();
    crate::vessel::until(saved, |text| text.matches('\n').count() == 3);
    drop(running);

    let mut running = Running::start(folder.path(), &flags);
    running.feed(after);
    let alarms = running.finish().0;
    assert!(
        alarms.len() == 2 && alarms.iter().zip(&line.blocks[2..]).all(|(it, block)| block.is_at(it, CORNER)),
        "{alarms:?}"
    );
}
