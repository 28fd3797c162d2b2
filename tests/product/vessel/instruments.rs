//! Where the transducer was at each ping, and what its depth counts from.

use super::sea::{self, CORNER, sentence};
use super::watch_in;
use crate::support::{Run, table};

/// The soundings that are saved: metres from the corner, depth, and seconds from 09:00.
fn saved(log: &str, flags: &str) -> (Vec<[f64; 4]>, Run) {
    let folder = tempfile::tempdir().unwrap();
    let run = watch_in(folder.path(), log, &format!("--water-level 0 --out today {flags}")).ok();
    let rows = table(folder.path().join("today/survey.csv")).into_iter().map(|row| {
        let [minutes, seconds] = [14..16, 17..23].map(|at| row.text("time")[at].parse::<f64>().unwrap());
        let seconds = 60.0 * ((minutes + 30.0) % 60.0 - 30.0) + seconds;
        [row.number("x") - CORNER[0], row.number("y") - CORNER[1], row.number("depth_m"), seconds]
    });
    (rows.collect(), run)
}

/// Five pings a second for so many seconds, with the antenna at `place`; `after` follows each fix. The grid's north is
/// true here.
fn log(seconds: u32, place: impl Fn(f64) -> [f64; 2], after: impl Fn(f64) -> String) -> String {
    let times = Vec::from_iter((0..5 * seconds).map(|ping| f64::from(ping) / 5.0));
    let sounding = |&time: &f64| [CORNER[0] + place(time)[0], CORNER[1] + place(time)[1], 20.0 + time / 10.0];
    let pings = sea::nmea(&Vec::from_iter(times.iter().map(sounding)));
    let with_more =
        |(ping, &time): (&String, &f64)| ping.replacen("\n$SDDPT", &format!("\n{}$SDDPT", after(time)), 1);
    pings.iter().zip(&times).map(with_more).collect()
}

/// The greatest distance of a sounding from where it should be at its time.
fn miss(soundings: &[[f64; 4]], place: impl Fn(f64) -> [f64; 2]) -> f64 {
    soundings
        .iter()
        .map(|&[x, y, _, time]| (x - place(time)[0]).hypot(y - place(time)[1]))
        .fold(0.0, f64::max)
}

fn eastwards(time: f64) -> [f64; 2] {
    [100.0 + 4.0 * time, 100.0]
}

#[test]
fn the_antenna_is_taken_off_along_the_heading_else_along_the_course() {
    // Heading north, forward is north and starboard is east; heading east, they are east and south.
    let gyro_and_compass = sentence("HCHDG,40.0,,,2.0,E") + &sentence("HEHDT,0.0,T");
    for (heading, [east, north]) in [
        (gyro_and_compass, [-3.0, -10.0]),
        (sentence("HCHDG,184.0,1.0,W,3.0,W"), [3.0, 10.0]),
        (String::new(), [-10.0, 3.0]),
    ] {
        let (soundings, run) = saved(&log(20, eastwards, |_| heading.clone()), "--antenna 10,3");
        let missed = miss(&soundings[5..], |time| [eastwards(time)[0] + east, 100.0 + north]);
        assert!(soundings.len() == 100 && missed < 0.15, "{heading}: {missed} m");
        assert_eq!(run.stderr.contains("course over the ground"), heading.is_empty());
    }
}

#[test]
fn a_vessel_that_swings_on_the_spot_needs_a_heading() {
    // Through north at 3 degrees a second, about a transducer 20 m ahead of the antenna.
    let heading = |time: f64| (330.0 + 3.0 * time) % 360.0;
    let antenna = |time| {
        [100.0 - 20.0 * heading(time).to_radians().sin(), 100.0 - 20.0 * heading(time).to_radians().cos()]
    };
    let (soundings, _) =
        saved(&log(20, antenna, |time| sentence(&format!("HEHDT,{},T", heading(time)))), "--antenna -20,0");
    // The first heading alone shows no turn.
    assert!(soundings.len() == 100 && miss(&soundings[5..], |_| [100.0; 2]) < 0.15);

    let (soundings, run) =
        saved(&log(60, |time| eastwards(time.min(10.0)), |_| String::new()), "--antenna -20,0");
    assert!(
        (100..160).contains(&soundings.len())
            && miss(&soundings, |time| eastwards(time.min(10.0) + 5.0)) < 0.15
    );
    assert!(run.stdout.contains("no-data") && run.stderr.contains("needs a heading"), "{}", run.stderr);
}

#[test]
fn latency_moves_a_depth_back_along_the_track_and_in_time() {
    let bend = |time: f64| [eastwards(time.min(10.0))[0], 100.0 + 4.0 * (time - 10.0).max(0.0)];
    for latency in [1.6, -0.6] {
        let (soundings, _) = saved(&log(20, bend, |_| String::new()), &format!("--latency {latency}"));
        assert!(soundings.len() == 100 && miss(&soundings, bend) < 0.15, "{latency}");
        // The depth tells when its sentence came.
        assert!(
            soundings.iter().all(|[.., depth, time]| (10.0 * (depth - 20.0) - latency - time).abs() < 0.01)
        );
    }
}

#[test]
fn lines_of_x_y_depth_take_no_antenna_and_no_latency() {
    let (folder, rows) = (tempfile::tempdir().unwrap(), "500100 5760100 20\n500101 5760100 20\n");
    for flag in ["--antenna 1,0", "--latency 0.5"] {
        watch_in(folder.path(), rows, flag).refused(&["--antenna and --latency", "x y depth"]);
    }
}

#[test]
fn the_first_ping_takes_the_draught_as_the_keels_too() {
    // 10 m of water, a transducer at 0.5 m and a keel at 2 m.
    let (plain, keel) = (sentence("SDDBT,,f,9.5,M,,F"), sentence("SDDPT,9.5,-1.5"));
    let fixes = log(6, eastwards, |_| String::new());
    let fixes = Vec::from_iter(fixes.lines().filter(|line| line.contains("RMC")));
    for late in [0, 1] {
        let ping = |(at, fix)| format!("{fix}\n{plain}{}", if at < late { "" } else { &keel });
        let (soundings, _) = saved(&String::from_iter(fixes.iter().enumerate().map(ping)), "--draught 2");
        assert_eq!(Vec::from_iter(soundings.iter().map(|sounding| sounding[2])), vec![10.0; 6 - late]);
    }
}

#[test]
fn a_coarse_sounder_that_freezes_is_found_out_by_the_baseline() {
    let track = sea::line(100.0, 900);
    for frozen in [0..0, 0..900, 300..600] {
        let depth =
            |ping: usize| sea::bed_now(track[if frozen.contains(&ping) { frozen.start } else { ping }]);
        let sounding = |ping: usize| {
            [CORNER[0] + track[ping][0], CORNER[1] + track[ping][1], (10.0 * depth(ping)).round() / 10.0]
        };
        let (_, run) = saved(&sea::nmea(&Vec::from_iter((0..900).map(sounding))).concat(), "");
        assert_eq!(run.stdout.matches("may be frozen").count(), frozen.len().min(1), "{frozen:?}");
    }
}

#[test]
fn sentences_that_disagree_are_named() {
    let fixes = log(20, eastwards, |_| String::new());
    for (bodies, word) in [
        (&["SDDBT,65.6,f,20.0,M,,F", "SDDBS,,f,20.5,M,,F"][..], None),
        (&["SDDBT,20.0,f,20.0,M,,F"], Some("feet and metres")),
        (&["SDDBT,,f,20.0,M,,F", "SDDBS,,f,22.0,M,,F"], Some("deeper than --draught")),
        (&["SDDPT,20.0,2.0"], Some("deeper than --draught")),
        (&["YXXDR,D,20.0,M,ECHO"], Some("XDR")),
    ] {
        let ping = String::from_iter(bodies.iter().map(|body| sentence(body)));
        let log = String::from_iter(
            fixes.lines().filter(|it| it.contains("RMC")).map(|fix| format!("{fix}\n{ping}")),
        );
        let said = saved(&log, "--draught 0.5").1.stderr;
        assert!(word.map_or(!said.contains("warning"), |word| said.contains(word)), "{bodies:?}: {said}");
    }
}
