//! The files of multibeam sonars, whole and damaged.

use std::io::Write;

use serde_json::Value;

use super::{assumes, folder, info, near};
use crate::support::all::All;
use crate::support::kmall::{Mrz, datagram, metres_a_degree};
use crate::support::{gsf, real_data, shoalwatch, table};

/// 2023-06-14T10:00, in seconds since 1970 and in milliseconds of the day.
pub(super) const TEN: i32 = 1_686_736_800;
const CLOCK: u32 = 36_000_000;
const HERE: [f64; 2] = [3.0, 52.0];
/// 20 m deep to port, and 22 m deep ahead to starboard.
const BEAMS: [[f64; 3]; 2] = [[0.0, -30.0, 20.0], [5.0, 40.0, 22.0]];
const ALL: All = All { big_endian: false, model: 2040, date: 20_230_614 };

fn mrz(ping: u16) -> Mrz {
    Mrz::new(i64::from(TEN) * 1000 + i64::from(ping) * 100, ping, HERE, 90.0, BEAMS.into())
}

fn ping(second: i32) -> gsf::Ping {
    gsf::Ping::new(TEN + second, HERE, 90.0, BEAMS.into())
}

/// So many metres east of `HERE`.
fn east(metres: f64) -> [f64; 2] {
    [HERE[0] + metres / metres_a_degree(HERE[1])[0], HERE[1]]
}

#[track_caller]
fn read(records: &[Vec<u8>]) -> Value {
    info(folder(&[("line", records.concat())]), "line")
}

#[track_caller]
fn refused(records: &[Vec<u8>], words: &str) {
    shoalwatch(folder(&[("a.all", records.concat())]).path(), "info a.all").refused(&["a.all", words]);
}

/// So many pings of `BEAMS`, heading east from `HERE` for so many metres.
#[track_caller]
fn has_pings(survey: &Value, count: u64, run: f64) {
    assert_eq!(survey["soundings"], 2 * count, "{survey}");
    near(&survey["depth_min_m"], 20.0, 1e-4);
    near(&survey["depth_max_m"], 22.0, 1e-4);
    let degree = metres_a_degree(HERE[1]);
    for (at, metres) in [0.0, -40.0, 5.0 + run, 30.0].into_iter().enumerate() {
        near(&survey["source_bounds"][at], HERE[at % 2] + metres / degree[at % 2], 0.03 / degree[at % 2]);
    }
    assert_eq!([&survey["date"], &survey["depths_below"]], ["2023-06-14T10:00", "water line"]);
}

#[test]
fn kmall_of_any_version_gives_its_valid_beams() {
    for version in 0..=4 {
        let whole = Mrz { version, rejected: vec![[0.0, 0.0, 9.0]], extra: vec![[0.0, 0.0, 1.1]], ..mrz(0) };
        let mut records = Mrz { version, ..mrz(1) }.parts(3);
        records.swap(0, 2);
        records.extend([datagram(b"#XYZ", 9, 0, &whole.bytes()), whole.bytes()]);
        let survey = read(&records);
        has_pings(&survey, 2, 0.0);
        assert_eq!(survey["format"], "Kongsberg .kmall");
        assert!(!survey["assumptions"].to_string().contains("warning"), "{survey}");
    }
}

#[test]
fn kmall_without_position_or_bottom_is_counted_or_refused() {
    let (lost, empty) =
        (Mrz { place: [200.0; 2], ..mrz(1) }.bytes(), Mrz { beams: vec![], ..mrz(2) }.bytes());
    let (mut invalid, mut wild) = (mrz(3).bytes(), mrz(4));
    invalid[24 + 12 + 121] = 1;
    wild.beams.extend([[0.0, 0.0, f64::NAN], [0.0, 0.0, 1e5], [0.0, 1e6, 20.0]]);
    let survey = read(&[lost.clone(), empty.clone(), invalid, wild.bytes()]);
    has_pings(&survey, 1, 0.0);
    assumes(
        &survey,
        "3 beams with an impossible depth or position, 2 pings without a position, 1 pings without a valid",
    );
    refused(&[lost], "no position");
    refused(&[empty], "no bottom");
    refused(&[datagram(b"#MWC", 2, 0, &[0; 99])], "water column");
    refused(&[vec![0; 99]], "no whole record");
}

#[test]
fn all_is_placed_by_the_active_fixes_in_either_byte_order() {
    for all in [ALL, All { big_endian: true, ..ALL }] {
        let survey = read(&[
            all.fix(CLOCK, east(500.0), None, false),
            all.xyz(CLOCK, 90.0, &BEAMS),
            all.depths(CLOCK, 90.0, &BEAMS),
            all.depths(CLOCK + 2500, 90.0, &BEAMS),
            all.fix(CLOCK + 2000, east(8.0), None, true),
            all.fix(CLOCK + 3000, east(12.0), None, true),
            all.xyz(CLOCK + 4000, 90.0, &BEAMS),
            all.xyz(CLOCK + 20_000, 90.0, &BEAMS),
        ]);
        has_pings(&survey, 3, 16.0);
        assumes(&survey, "warning: skipped: 1 pings without a position");
    }
}

#[test]
fn a_fix_that_shows_no_motion_places_no_ping() {
    let ping = || ALL.xyz(CLOCK, 90.0, &BEAMS);
    let fix = |after, metres, motion| ALL.fix(CLOCK + after, east(metres), motion, true);
    has_pings(&read(&[ping(), fix(1000, 4.0, Some([90.0, 4.0]))]), 1, 0.0);
    refused(&[ping(), fix(1000, 4.0, None)], "no position");
    refused(&[ping(), fix(1000, 4.0, None), fix(2000, 400.0, None)], "no position");
}

#[test]
fn old_depths_are_unsigned_in_deep_water() {
    let all = All { model: 120, ..ALL };
    let survey = read(&[all.fix(0, HERE, None, true), all.depths(0, 0.0, &[[0.0, 0.0, 5000.0]])]);
    near(&survey["depth_min_m"], 5000.0, 1e-6);
}

#[test]
fn gsf_of_any_version_follows_its_scale_factors() {
    for (version, header) in [("03.11", 56), ("02.09", 42)] {
        let ping = |second, base| gsf::Ping { header, base, checksum: second == 1, ..ping(second) };
        let rejected = gsf::Ping { flags: 1, beams: vec![[0.0, 0.0, 3.0]], ..ping(3, (0, true)) };
        let pings = [ping(0, (0, true)), ping(1, (18, true)), ping(2, (18, false)), rejected];
        let pings = pings.map(|ping| ping.swath()).concat();
        has_pings(
            &read(&[gsf::header(version), gsf::record(5 << 12 | 1, &[7; 9], false), pings.clone()]),
            3,
            0.0,
        );
        has_pings(&read(&[pings]), 3, 0.0);
    }
    let single = gsf::Ping { tides: [-0.5, 0.0], ..ping(0) }.single_beam();
    near(&read(&[gsf::header("02.00"), single])["depth_min_m"], 20.5, 1e-6);
    refused(
        &[gsf::header("03.11"), ping(0).swath(), gsf::Ping { compression: 1, ..ping(1) }.swath()],
        "compressed",
    );
}

#[test]
fn scale_factors_that_may_have_been_lost_are_not_guessed() {
    let swath = |second, base| gsf::Ping { base, checksum: true, ..ping(second) }.swath();
    let start = [gsf::header("03.11"), swath(0, (0, true)), swath(1, (0, false))].concat();
    let mut damaged = swath(2, (18, true));
    damaged[50] ^= 1;
    let survey = read(&[start.clone(), damaged, swath(3, (18, false)), swath(4, (18, true))]);
    has_pings(&survey, 3, 0.0);
    assumes(&survey, "1 damaged records, 1 pings whose scale factors were lost");
    has_pings(&read(&[start, vec![0xFF; 77], swath(2, (0, false))]), 3, 0.0);
}

#[test]
fn gsf_names_its_horizontal_datum() {
    let on = |datum: &str| {
        let ping = gsf::Ping { place: [-76.3, 38.0], ..ping(0) }.swath();
        read(&[gsf::header("03.11"), gsf::parameters(&[&format!("GEOID={datum}")]), ping])
    };
    assert_eq!(on("North American 1983")["source_crs"], "EPSG:4269");
    assumes(&on("UNKNWN"), "taken to be on WGS 84");
    assumes(&on("NAS"), "warning: it names its horizontal datum");
}

/// Six pings in each format, and what comes before them.
fn lines() -> [(Vec<u8>, Vec<Vec<u8>>); 3] {
    let fixes = [0, 9000].map(|after| ALL.fix(CLOCK + after, HERE, None, true)).concat();
    [
        (datagram(b"#IIP", 0, 0, b"OSCV:Empty"), (0..6).map(|at| mrz(at).bytes()).collect()),
        (fixes, (0..6).map(|at| ALL.xyz(CLOCK + 100 * at, 90.0, &BEAMS)).collect()),
        (gsf::header("03.11"), (0..6).map(|at| ping(at).swath()).collect()),
    ]
}

#[test]
fn a_damaged_record_is_skipped_and_counted() {
    type Fault = fn(&[u8]) -> Vec<u8>;
    let faults: [Fault; 5] = [
        |record| record[..record.len() / 2].into(),
        |record| record[30..].into(),
        |record| [&[0xFF; 4], &record[4..]].concat(),
        |record| [&[0, 0x20, 0x20, 0], &record[4..]].concat(),
        |record| vec![0; record.len()],
    ];
    for (start, pings) in lines() {
        for (fault, at) in faults.iter().flat_map(|fault| [0, 2, 5].map(|at| (fault, at))) {
            let mut records = pings.clone();
            records[at] = fault(&pings[at]);
            // The first case is a file that begins inside a record.
            records.insert(if at == 0 { 6 } else { 0 }, start.clone());
            let survey = read(&records);
            // By its checksum, a record of .all may be found whole without its length.
            let is_saved = survey["soundings"] == 12
                && survey["format"] == "Kongsberg .all"
                && records.iter().any(|it| it.ends_with(&pings[at][4..]));
            has_pings(&survey, 5 + u64::from(is_saved), 0.0);
            assumes(&survey, "warning: skipped: 1 ");
        }
    }
}

#[test]
fn a_count_beyond_the_record_or_a_wrong_checksum_is_damage() {
    // The offsets of the count of beams.
    for ((start, mut pings), at) in lines().into_iter().zip([24 + 12 + 200 + 2, 28, 8 + 16]) {
        pings[1][at..at + 2].fill(0x7F);
        let survey = read(&[start, pings.concat()]);
        has_pings(&survey, 5, 0.0);
        assumes(&survey, "1 damaged records");
    }
}

#[test]
fn packed_files_are_read_and_the_water_column_is_passed_over() {
    let (line, column) = (mrz(0).bytes(), datagram(b"#MWC", 2, 0, &[0; 99]));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&line).unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in [("a.kmall", &line), ("a.kmwcd", &column)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    let folder = folder(&[
        ("a.kmall.gz", gzip.finish().unwrap()),
        ("a.zip", zip.finish().unwrap().into_inner()),
        ("day/a.kmall", line),
        ("day/a.prj", b"EPSG:32631".into()),
        ("day/a.kmwcd", column.clone()),
        ("day/b.wcd", ALL.datagram(b'k', CLOCK, vec![vec![0]])),
        ("day/idle.kmall", column),
    ]);
    for name in ["a.kmall.gz", "a.zip", "day"] {
        has_pings(&info(&folder, name), 1, 0.0);
    }
    assumes(&info(&folder, "day"), "warning: passed over day/idle.kmall");
}

#[test]
#[ignore = "needs real data"]
fn real_recordings_agree_with_other_readers() {
    let (folder, rows) = (real_data("sonar"), table(real_data("sonar/expected.csv")));
    assert!(rows.len() >= 13);
    for row in rows {
        let survey = info(&folder, row.text("file"));
        near(&survey["soundings"], row.number("valid_soundings"), 0.0);
        for (field, column) in [("min", "least_m"), ("mean", "mean_m"), ("max", "greatest_m")] {
            row.maybe(column).inspect(|&depth| near(&survey[format!("depth_{field}_m")], depth, 1e-3));
        }
        assert_eq!(survey["date"].as_str().unwrap()[..10], row.text("first_time")[..10]);
        let Some(metres) = row.maybe("position_tolerance_m") else { continue };
        let degree = metres_a_degree(row.number("lat_min"));
        for (at, column) in ["lon_min", "lat_min", "lon_max", "lat_max"].into_iter().enumerate() {
            near(&survey["source_bounds"][at], row.number(column), metres / degree[at % 2]);
        }
    }
}
