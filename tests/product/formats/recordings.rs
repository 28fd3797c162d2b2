//! Sonar files and vessel logs as surveys: their water level, their draught, and which files are one survey.

use std::path::Path;

use serde_json::Value;

use super::sonar::TEN;
use super::{assumes, encodings, folder, info, infos, near};
use crate::support::kmall::{Mrz, metres_a_degree};
use crate::support::{gsf, real_data, shoalwatch, table};

const HOUR: i32 = 3600;
const DAY: i32 = 24 * HOUR;
/// It rises by a metre an hour from 1 m at ten.
const TIDE: &str =
    "time,level\n2023-06-14T09:30,0.5\n2023-06-14T10:00,1\n2023-06-14T10:30,1.5\n2023-06-14T11:00,2\n";

/// A line of 80 by 40 m, run north so many seconds after ten and so many metres east, with 20 m of water and a `tide`.
fn line(after: i32, east: f64, tide: f64) -> Vec<u8> {
    let degree = metres_a_degree(52.0);
    let ping = |ping: u16| {
        let place = [3.0 + east / degree[0], 52.0 + 2.0 * f64::from(ping) / degree[1]];
        let beams =
            (-10..10).map(|beam| [0.0, 2.0 * f64::from(beam), 20.0 + tide + 0.02 * (f64::from(beam) + 0.5)]);
        Mrz::new(i64::from(TEN + after) * 1000 + i64::from(ping), ping, place, 0.0, beams.collect()).bytes()
    };
    (0..40).flat_map(ping).collect()
}

/// A minute north from ten. The sentence gets depths of 9.9 to 10.1 m; without a `date` the fixes have none.
fn log(sentence: &str, date: Option<&str>) -> String {
    let second = |second: i32| {
        let (time, place) = (format!("1000{second:02}"), format!("5200.{:03},N,00300.000,E", 2 * second));
        let fix =
            date.map_or(format!("GLL,{place},{time},A"), |date| format!("RMC,{time},A,{place},7,0,{date},,"));
        format!(
            "$GP{fix}\n$SD{}\n",
            sentence.replace('#', &format!("{:.1}", 9.9 + 0.1 * f64::from(second % 3)))
        )
    };
    (0..60).map(second).collect()
}

#[track_caller]
fn has_depth(survey: &Value, mean: f64, below: &str) {
    near(&survey["depth_mean_m"], mean, 0.02);
    assert_eq!(survey["depths_below"], below);
}

#[test]
fn every_job_needs_the_water_level() {
    let folder = folder(&[("a.kmall", line(0, 0.0, 1.0)), ("b.kmall", line(400 * DAY, 0.0, 1.0))]);
    for job in [
        "analyse a.kmall b.kmall --out r",
        "compare a.kmall b.kmall --out r",
        "channel a.kmall --centreline 3,52,3,52.001 --width 20 --design-depth 10 --out r",
        "forecast a.kmall b.kmall --date 2030-01-01 --out r",
        "profile a.kmall --line 3,52,3,52.001 --out r.csv",
        "grid a.kmall --out r.tif",
        "bedforms a.kmall --out r",
        "calibrate a.kmall --reference b.kmall --out r",
    ] {
        shoalwatch(folder.path(), job).refused(&["a.kmall", "tide", "--water-level"]);
        shoalwatch(folder.path(), &format!("{job} --water-level none.csv --draught 1"))
            .refused(&["none.csv"]);
    }
    shoalwatch(folder.path(), "watch a.kmall --input b.kmall --water-level 1")
        .refused(&["a.kmall", "project file"]);
    assert!(shoalwatch(folder.path(), "info a.kmall").ok().stdout.contains("below the water line"));
}

#[test]
fn the_water_level_of_each_ping_is_taken_off() {
    let bytes = [line(0, 0.0, 1.0), line(HOUR / 2, 40.0, 1.5), line(4 * HOUR, 80.0, 0.0)].concat();
    let folder = folder(&[("a.kmall", bytes), ("tide.csv", TIDE.into()), ("a.xyz", "1000 2000 10\n".into())]);
    has_depth(&info(&folder, "a.kmall --water-level -1 --draught 3"), 21.0 + 2.5 / 3.0, "datum");
    let survey = info(&folder, "a.kmall --water-level tide.csv");
    has_depth(&survey, 20.0, "datum");
    assumes(
        &survey,
        "warning: 800 soundings are left out, as the file of water levels has none for 2023-06-14T14:00",
    );
    has_depth(&info(&folder, "a.kmall --water-level tide.csv --tide-zone +00:30"), 19.5, "datum");
    for (flags, words) in [
        ("--water-level tide.csv --tide-zone +09:00", "none of its soundings"),
        ("--water-level 1 --tide-zone +01:00", "--tide-zone"),
        ("--water-level nan", "out of range"),
        ("--draught -1", "out of range"),
    ] {
        shoalwatch(folder.path(), &format!("info a.kmall {flags}")).refused(&[words]);
    }
    let table = info(&folder, "a.xyz --water-level 1");
    has_depth(&table, 10.0, "datum");
    assumes(&table, "warning: no water level or draught is applied to a.xyz");
}

#[test]
fn only_the_tides_of_its_pings_prove_that_gsf_is_reduced() {
    // The least depth in a fairway, of a file whose pings all store 20 m.
    let least = |tides: &[[f64; 2]], flags: &str| {
        let beams = Vec::from_iter((0..9).map(|beam| [0.0, f64::from(beam) - 4.0, 20.0]));
        let mut bytes = [gsf::header("03.11"), gsf::parameters(&["TIDE_COMPENSATED=YES"])].concat();
        for at in 0..30 {
            let tides = tides[(at as usize).min(tides.len() - 1)];
            let ping = gsf::Ping::new(TEN + at, [3.0, 52.0 + 1e-5 * f64::from(at)], 0.0, beams.clone());
            bytes.extend(gsf::Ping { tides, flags: u16::from(tides[1] != 0.0) << 13, ..ping }.swath());
        }
        let folder = folder(&[("a.gsf", bytes)]);
        let shown = info(&folder, "a.gsf")["depth_max_m"].as_f64().unwrap();
        let job = "channel a.gsf --centreline 3,52,3,52.0003 --width 8 --design-depth 10 --out r";
        let run = shoalwatch(folder.path(), &format!("{job} {flags}"));
        let rows = (run.status == 0).then(|| table(folder.path().join("r/condition.csv")));
        (
            shown,
            rows.map(|rows| rows.iter().filter_map(|row| row.maybe("least_depth_m")).fold(99.0, f64::min))
                .ok_or(run.stderr),
        )
    };
    assert_eq!(least(&[[-1.5, 0.0]], ""), (21.5, Ok(20.0)));
    assert_eq!(least(&[[-1.5, -0.5]], ""), (20.5, Ok(20.0)));
    assert_eq!(least(&[[-1.5, 0.0]], "--water-level 2"), (21.5, Ok(19.5)));
    assert_eq!(least(&[[0.0; 2], [0.01, 0.0], [0.0; 2]], ""), (20.0, Ok(20.0)));
    assert!(least(&[[0.0; 2]], "").1.unwrap_err().contains("proves nothing"));
    assert!(least(&[[-1.5, 0.0], [0.0; 2]], "").1.unwrap_err().contains("only some"));
}

#[test]
fn the_lines_of_a_campaign_are_one_survey() {
    let folder = folder(&[
        ("first/1.kmall", line(0, 0.0, 0.0)),
        ("first/2.kmall", line(HOUR, 20.0, 0.0)),
        ("first/check.kmall", line(2 * HOUR, 0.0, 0.0)),
        ("first/next-day.kmall", line(DAY, 60.0, 0.0)),
        ("second/1.kmall", line(2 * DAY, 0.5, -0.25)),
        ("second/2.kmall", line(2 * DAY + HOUR, 40.5, -0.25)),
        ("tidal/1.kmall", line(0, 0.0, 0.0)),
        ("tidal/2.kmall", line(3 * HOUR, 0.0, 4.0)),
    ]);
    let both = infos(&folder, "first second --water-level 0");
    let told = Vec::from_iter(
        both.iter().map(|it| (it["date"].as_str().unwrap(), it["soundings"].as_u64().unwrap())),
    );
    assert_eq!(told, [("2023-06-14T11:00", 3200), ("2023-06-16T10:00", 1600)]);
    assumes(&both[0], "warning: one water level is taken for 2 surveys");
    assert_eq!(infos(&folder, "first/1.kmall@2023-06-14T10:00 first/2.kmall@2023-06-14T11:00").len(), 2);
    has_depth(&info(&folder, "tidal"), 22.0, "water line");

    // Before and after, in one day.
    shoalwatch(folder.path(), "compare second/1.kmall first/check.kmall --water-level 0 --cell 4 --out r")
        .ok();
    let all = &table(folder.path().join("r/volumes.csv"))[0];
    assert!((all.number("measured_net_m3") / all.number("area_m2") + 0.25).abs() < 0.03, "{all:?}");
    let run =
        shoalwatch(folder.path(), "compare first/1.kmall first/check.kmall --water-level 0 --out r").ok();
    assert!(!run.stderr.contains("one campaign"), "{}", run.stderr);
}

#[test]
fn raw_files_beside_a_table_need_no_water_level() {
    let rows: String = (0..400)
        .map(|at| format!("{},{},{}\n", 500_000 + at % 20, 5_761_040 + at / 20, 20.0 + f64::from(at) / 400.0))
        .collect();
    let files = [
        ("raw/a.kmall", line(0, 0.0, 0.0)),
        ("both/a.kmall", line(0, 0.0, 0.0)),
        ("both/a.xyz", rows.into()),
    ];
    let folder = folder(&files);
    let run = shoalwatch(folder.path(), "grid both --crs EPSG:32631 --cell 2 --out a.tif").ok();
    assert!(run.stderr.contains("--water-level is not given: a.kmall"), "{}", run.stderr);
    shoalwatch(folder.path(), "grid both raw --crs EPSG:32631 --out b.tif")
        .refused(&["raw/a.kmall", "--water-level"]);
}

#[test]
fn a_result_keeps_the_water_level_for_the_next_survey() {
    let years = [0, 1, 2, 3].map(|year| (format!("{year}.kmall"), line(year * 365 * DAY, 0.0, 1.0)));
    let folder = folder(&years.each_ref().map(|(name, bytes)| (name.as_str(), bytes)));
    shoalwatch(folder.path(), "analyse 0.kmall 1.kmall 2.kmall --water-level 1 --cell 4 --out r").ok();
    let run = shoalwatch(folder.path(), "analyse r 3.kmall --out r").ok();
    assert!(run.stderr.contains("--water-level 1"), "{}", run.stderr);
    assert_eq!(table(folder.path().join("r/surveys.csv")).len(), 4);
}

#[test]
fn a_log_says_what_its_depths_count_from() {
    for (sentence, flags, mean, below) in [
        ("DPT,#,0.5", "", 10.5, "water line"),
        ("DPT,#,0.5", "--water-level 2", 8.5, "datum"),
        ("DPT,#,-1", "", 10.0, "transducer"),
        ("DBT,,f,#,M,,F", "", 10.0, "transducer"),
        ("DBT,,f,#,M,,F", "--draught 1.5", 11.5, "water line"),
        ("DBT,,f,#,M,,F", "--draught 1.5 --water-level tide.csv", 10.5, "datum"),
        ("DBK,,f,#,M,,F", "", 10.0, "keel"),
    ] {
        let folder = folder(&[("a.txt", log(sentence, Some("140623"))), ("tide.csv", TIDE.into())]);
        let survey = info(&folder, &format!("a.txt {flags}"));
        has_depth(&survey, mean, below);
        assert_eq!([&survey["format"], &survey["date"]], ["NMEA 0183", "2023-06-14T10:00"]);
    }
    for bytes in encodings(&log("DBT,,f,#,M,,F", Some("140623"))) {
        let survey = info(folder(&[("a.nmea", bytes)]), "a.nmea --water-level 1");
        has_depth(&survey, 9.0, "transducer");
        assumes(&survey, "warning: its depths are below the transducer");
    }
}

#[test]
fn a_log_without_a_date_is_given_one_for_the_tide() {
    let folder = folder(&[("a.log", log("DPT,#,0.5", None)), ("tide.csv", TIDE.into())]);
    assert_eq!(info(&folder, "a.log")["date"], Value::Null);
    shoalwatch(folder.path(), "info a.log --water-level tide.csv").refused(&["a.log", "FILE@"]);
    has_depth(&info(&folder, "a.log@2023-06-14 --water-level tide.csv"), 9.5, "datum");
}

#[test]
fn a_log_without_soundings_names_the_cause() {
    let only = |kept: &str| {
        String::from_iter(log("DPT,#,0.5", None).split_inclusive('\n').filter(|it| it.contains(kept)))
    };
    for (text, cause) in
        [(only("GLL"), "no depth at all"), (only("DPT"), "no position"), (log("DPT,,0.5", None), "no bottom")]
    {
        shoalwatch(folder(&[("a.log", text)]).path(), "info a.log").refused(&["a.log", "NMEA 0183", cause]);
    }
}

#[test]
fn logs_are_found_in_a_folder_and_cut_into_their_surveys() {
    let trips = [log("DPT,#,0.5", Some("140623")), log("DPT,#,0.5", Some("140624"))].concat();
    let folder = folder(&[("logs/trips.log", trips), ("logs/program.log", "1000 2000 10\n".into())]);
    let dates = Vec::from_iter(infos(&folder, "logs").iter().map(|it| it["date"].clone()));
    assert_eq!(dates, ["2023-06-14T10:00", "2024-06-14T10:00"]);
    shoalwatch(folder.path(), "grid logs --out a.tif").refused(&["trips.log", "--water-level"]);
}

#[test]
fn the_stored_second_version_of_a_project_opens() {
    let surveys = infos(Path::new(env!("CARGO_MANIFEST_DIR")).join("stored"), "project-2/project.toml");
    has_depth(&surveys[0], 10.0 + 1.5 - 2.0, "datum");
    has_depth(&surveys[1], 10.0 + 1.5 + 0.25, "datum");
}

#[test]
#[ignore = "needs real data"]
fn real_logs_agree_with_other_readers() {
    let (folder, mut rows) = (real_data("nmea2000"), table(real_data("nmea2000/expected.csv")));
    // Of a log's rows, the first is of the sounder that says most.
    rows.dedup_by(|one, other| one.text("file") == other.text("file"));
    assert!(rows.len() >= 16);
    for row in rows {
        let (file, readings) = (row.text("file"), row.number("depth_readings"));
        if readings == 0.0 {
            let cause = if row.number("empty_depths") > 0.0 { "no bottom" } else { "no depth at all" };
            shoalwatch(folder.as_ref(), &format!("info {file}")).refused(&[file, cause]);
            continue;
        }
        let (survey, surface) = (info(&folder, file), row.maybe("mean_below_surface_m"));
        assert_eq!(survey["depths_below"], surface.map_or("transducer", |_| "water line"), "{file}");
        // That log's first two depths, both of 5.74 m, come a minute before its first fix.
        let unplaced = if file == "plain-spike.log" { 2.0 } else { 0.0 };
        near(&survey["soundings"], readings - unplaced, 0.0);
        let mean = (readings * row.number("mean_m") - unplaced * 5.74) / (readings - unplaced);
        let offset = surface.map_or(0.0, |mean| mean - row.number("mean_m"));
        for (field, depth) in
            [("min", row.number("least_m")), ("mean", mean), ("max", row.number("greatest_m"))]
        {
            near(&survey[format!("depth_{field}_m")], depth + offset, 2e-3);
        }
        // The first fix lies within the track, but for the second before the first depth and another receiver's error.
        let degree = metres_a_degree(row.number("first_fix_lat"));
        for (axis, column) in ["first_fix_lon", "first_fix_lat"].into_iter().enumerate() {
            let [least, most] = [axis, axis + 2].map(|at| survey["source_bounds"][at].as_f64().unwrap());
            let fix = row.number(column);
            assert!((fix.clamp(least, most) - fix).abs() * degree[axis] < 15.0, "{file}");
        }
    }
}
