//! A sonar's own records as the input.

use std::io::Write;
use std::net::UdpSocket;
use std::path::Path;

use shoalwatch::vessel::Alarm;
use shoalwatch::vessel::Kind::{Limit, NoData, Unexpected};

use super::line;
use super::sonar::{Block, Line, pings};
use crate::support::all::All;
use crate::support::kmall::Mrz;
use crate::support::{Run, gsf, real_data, shoalwatch, table};
use crate::vessel::sea::{self, CORNER};
use crate::vessel::{Running, alarms, kinds};

const TIDE: f64 = 1.5;

fn cube() -> Block {
    Block::cube(line(0.0).at(25.0, 14.0), 2.0)
}

fn passage() -> Vec<Mrz> {
    pings(&Line { blocks: vec![cube()], beams: 100, ..line(45.0) }.sound(sea::bed_now), CORNER, TIDE)
}

fn kmall(pings: &[Mrz]) -> Vec<u8> {
    pings.iter().flat_map(Mrz::bytes).collect()
}

/// A fix each second, written after its ping.
fn all(pings: &[Mrz]) -> Vec<Vec<u8>> {
    let (all, clock) =
        (All { big_endian: false, model: 2040, date: 20_210_101 }, |it: &Mrz| (it.time % 86_400_000) as u32);
    let datagrams = |ping: &Mrz| {
        let fix = (ping.number % 10 == 3).then(|| all.fix(clock(ping), ping.place, None, true));
        [all.xyz(clock(ping), ping.heading, &ping.beams)].into_iter().chain(fix)
    };
    pings.iter().flat_map(datagrams).collect()
}

/// Reduced by its own tide.
fn gsf(pings: &[Mrz]) -> Vec<u8> {
    let record = |ping: &Mrz| {
        let beams = ping.beams.iter().map(|&[x, y, depth]| [x, y, depth - TIDE]).collect();
        let ping = gsf::Ping::new((ping.time / 1000) as i32, ping.place, ping.heading, beams);
        gsf::Ping { tides: [-TIDE, 0.0], ..ping }.swath()
    };
    gsf::header("03.06").into_iter().chain(pings.iter().flat_map(record)).collect()
}

fn watch(folder: &Path, bytes: &[u8], flags: &str) -> Run {
    std::fs::write(folder.join("input"), bytes).unwrap();
    shoalwatch(folder, &format!("watch --input input {flags}"))
}

#[track_caller]
fn is_the_cube(alarm: &Alarm) {
    let top = sea::bed_now(cube().centre) - 2.0;
    assert!(cube().is_at(alarm, CORNER) && (alarm.depth_m.unwrap() - top).abs() < 0.25, "{top} {alarm}");
    assert!(alarm.kind != NoData && alarm.time.starts_with("2021-01-01T09:00:0"), "{alarm}");
}

#[test]
fn each_format_gives_the_cube_at_chart_datum_even_if_it_begins_inside_a_record() {
    let (folder, pings) = (tempfile::tempdir().unwrap(), passage());
    let baseline = sea::one_survey(folder.path());
    let level = format!("--water-level {TIDE}");
    for (bytes, level) in [
        (kmall(&pings), &level[..]),
        (all(&pings).concat(), &level),
        (gsf(&pings), &level),
        (gsf(&pings), ""),
    ] {
        for lost in [0, 777] {
            let run = watch(folder.path(), &bytes[lost..], &format!("{baseline} {level} --draught 2")).ok();
            let alarms = alarms(&run);
            assert_eq!(kinds(&alarms), [Unexpected], "{lost} {}", run.stderr);
            is_the_cube(&alarms[0]);
            assert!(
                run.stderr.contains("--draught is not added") && run.stderr.contains(" pings used"),
                "{}",
                run.stderr
            );
        }
    }
}

#[test]
fn a_sonar_needs_no_baseline_for_a_limit_and_takes_no_antenna() {
    let (folder, bytes) = (tempfile::tempdir().unwrap(), kmall(&passage()));
    let flags = format!("--water-level {TIDE} --limit {}", sea::bed_now(cube().centre) - 1.5);
    let found = alarms(&watch(folder.path(), &bytes, &flags).ok());
    assert_eq!(kinds(&found), [Limit]);
    is_the_cube(&found[0]);
    let moved = alarms(&watch(folder.path(), &bytes, &format!("{flags} --date 2023-05-06")).ok());
    assert_eq!(moved[0].time, found[0].time.replace("2021-01-01", "2023-05-06"));
    watch(folder.path(), &bytes, &format!("{flags} --antenna 1,2")).refused(&["--antenna", ".kmall"]);
}

#[test]
fn pings_without_a_bottom_or_a_position_are_blindness() {
    let folder = tempfile::tempdir().unwrap();
    let faults: [(fn(&mut Mrz), _); 2] = [
        (|ping| ping.rejected = std::mem::take(&mut ping.beams), "no bottom"),
        (|ping| ping.place = [200.0; 2], "no fix"),
    ];
    for (fault, words) in faults {
        let mut pings = passage();
        pings[20..90].iter_mut().for_each(fault);
        let alarms = alarms(&watch(folder.path(), &kmall(&pings), "--limit 5").ok());
        assert!(kinds(&alarms) == [NoData] && alarms[0].message == words, "{alarms:?}");
    }
}

#[test]
#[cfg(unix)]
fn datagrams_may_be_split_lost_doubled_and_out_of_order_and_the_log_replays() {
    let pings = passage();
    let mut split = Vec::from_iter(pings.iter().flat_map(|ping| ping.parts(3)));
    split.chunks_mut(5).for_each(|some| some.reverse());
    split.remove(40);
    split.insert(80, split[78].clone());
    let bare = all(&pings).iter().map(|datagram| datagram[4..].to_vec()).collect();
    for (packets, said) in
        [(split, "1 doubled datagrams, 1 pings with a part missing"), (bare, "109 pings used")]
    {
        let (folder, sonar) = (tempfile::tempdir().unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
        let input = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let flags = format!("{} --water-level {TIDE}", sea::one_survey(folder.path()));
        let running = Running::against(folder.path(), &flags, &format!("--input udp://{input} --out new"));
        let (log, mut sent) = (folder.path().join("new/input.log"), 0);
        let logged = |bytes: u64| {
            let size = || log.metadata().map_or(-1, |file| file.len() as i64);
            crate::vessel::until(size, |&size| size >= bytes as i64);
        };
        for packet in &packets {
            // A busy machine must drop none.
            logged(u64::saturating_sub(sent, 40_000));
            sent += sonar.send_to(packet, input).unwrap() as u64;
        }
        let live = running.alarm();
        is_the_cube(&live);
        assert_eq!(running.alarm().kind, NoData);
        running.interrupt();
        let notes = running.finish().1;
        assert!(notes.contains(said), "{notes}");
        assert_eq!(
            alarms(&shoalwatch(folder.path(), &format!("watch {flags} --input new/input.log")).ok()),
            [live]
        );
    }
}

#[test]
fn a_pipe_may_give_a_record_in_any_pieces() {
    let folder = tempfile::tempdir().unwrap();
    let mut running = Running::start(folder.path(), &format!("--input - --water-level {TIDE}"));
    for piece in kmall(&passage())[5000..].chunks(7) {
        running.child.stdin.as_mut().unwrap().write_all(piece).unwrap();
    }
    is_the_cube(&running.finish().0[0]);
}

#[test]
#[ignore = "needs real data"]
fn real_recordings_are_watched_whole_and_begin_where_other_readers_say() {
    let (folder, firsts) = (tempfile::tempdir().unwrap(), table(real_data("sonar/first-soundings.csv")));
    let mut placed = 0;
    for row in table(real_data("sonar/expected.csv")) {
        let (name, file) = (row.text("file"), real_data(&format!("sonar/{}", row.text("file"))));
        let run =
            shoalwatch(folder.path(), &format!("watch --limit 0.5 --water-level 0 --input {file} --out new"))
                .ok();
        let count = row.number("valid_soundings");
        assert!(run.stderr.contains(&format!("{count} read, {count} checked")), "{name}: {}", run.stderr);
        assert!(alarms(&run).iter().all(|alarm| alarm.kind == NoData), "{name}: {}", run.stdout);

        let saved =
            ["survey.csv", "results/spikes.csv"].map(|it| table(folder.path().join("new").join(it))).concat();
        for first in firsts.iter().filter(|first| first.text("file") == name) {
            let [longitude, latitude] = ["lon", "lat"].map(|column| first.number(column));
            let (zone, south) =
                (((longitude + 186.0) / 6.0) as u8, if latitude < 0.0 { "+south" } else { "" });
            let [degrees, utm] =
                ["+proj=longlat".into(), format!("+proj=utm +zone={zone} {south}")].map(|text: String| {
                    proj4rs::Proj::from_proj_string(&format!("{text} +datum=WGS84")).unwrap()
                });
            let (x, y) = proj4rs::adaptors::transform_xy(
                &degrees,
                &utm,
                longitude.to_radians(),
                latitude.to_radians(),
            )
            .unwrap();
            let is_it = |beam: &crate::support::Row| {
                (beam.number("x") - x).hypot(beam.number("y") - y) <= row.number("position_tolerance_m")
                    && (beam.number("depth_m") - first.number("depth_m")).abs() < 0.0011
            };
            assert!(saved.iter().any(is_it), "{first:?}");
            placed += 1;
        }
    }
    assert_eq!(placed, firsts.len());
}
