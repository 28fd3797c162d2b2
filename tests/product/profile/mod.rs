//! `profile`, on beds that are known.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::support::{Row, Tiff, real_data, shoalwatch, table};

/// A tilted plane that shoals by 0.1 m a year.
fn bed([x, y]: [f64; 2], year: u32) -> f64 {
    12.0 + 0.01 * x - 0.02 * y - 0.1 * f64::from(year - 2020)
}

fn write(folder: &Path, name: &str, soundings: impl Iterator<Item = ([f64; 2], f64)>) {
    let mut text = "x,y,depth\n".to_owned();
    soundings.for_each(|([x, y], depth)| writeln!(text, "{x:.3},{y:.3},{depth:.4}").unwrap());
    fs::write(folder.join(name), text).unwrap();
}

/// The middles of the 5 m cells of 300 × 200 m.
fn lattice() -> impl Iterator<Item = [f64; 2]> {
    (0..60 * 40).map(|node| [node % 60, node / 60].map(|count| 2.5 + 5.0 * f64::from(count)))
}

/// The second lacks the strip from 100 to 110 m east.
fn two_surveys() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "2020-03-01.csv", lattice().map(|at| (at, bed(at, 2020))));
    let holed = lattice().filter(|at| !(100.0..110.0).contains(&at[0]));
    write(folder.path(), "2022-03-01.csv", holed.map(|at| (at, bed(at, 2022))));
    folder
}

fn profile(folder: &Path, flags: &str) -> Vec<Row> {
    shoalwatch(folder, &format!("profile {flags} --out out.csv")).ok();
    table(folder.join("out.csv"))
}

fn header(folder: &Path) -> String {
    fs::read_to_string(folder.join("out.csv")).unwrap().lines().next().unwrap().to_owned()
}

fn position(row: &Row) -> [f64; 2] {
    [row.number("x"), row.number("y")]
}

#[test]
fn a_bent_line_reads_each_survey_and_leaves_its_gaps_empty() {
    let folder = two_surveys();
    let rows = profile(folder.path(), "2022-03-01.csv 2020-03-01.csv --line -21,50,199,50,229,90 --step 4");
    assert_eq!(header(folder.path()), "distance_m,x,y,2020-03-01,2022-03-01");
    assert_eq!((rows.len(), rows[68].number("distance_m"), position(&rows[68])), (69, 270.0, [229.0, 90.0]));
    assert_eq!((rows[60].number("distance_m"), position(&rows[60])), (240.0, [211.0, 66.0]));
    for row in &rows {
        let at @ [x, _] = position(row);
        for (column, year) in [("2020-03-01", 2020), ("2022-03-01", 2022)] {
            let in_hole = |margin: f64| year == 2022 && (100.0 - margin..110.0 + margin).contains(&x);
            assert_eq!(row.maybe(column).is_none(), x < 0.0 || in_hole(0.0), "{row:?}");
            let tolerance = if in_hole(2.5) { 0.08 } else { 0.001 };
            assert!(row.maybe(column).is_none_or(|it| (it - bed(at, year)).abs() < tolerance), "{row:?}");
        }
    }
}

#[test]
fn one_undated_survey_of_scattered_soundings_is_enough() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let places = (0..15_000).map(|_| [300.0, 200.0].map(|side| random.random_range(0.0..side)));
    let holed = places.filter(|at| !(100.0..130.0).contains(&at[0]));
    write(folder.path(), "=x,1.csv", holed.map(|at| (at, bed(at, 2020))));
    let rows = profile(folder.path(), "=x,1.csv --line 10,20,290,180");
    let header = header(folder.path());
    let column =
        header.strip_prefix("distance_m,x,y,").filter(|name| name.starts_with("x 1")).expect(&header);
    assert_eq!(rows[1].number("distance_m"), 2.0);
    for row in &rows {
        let at = position(row);
        match (at[0] - 115.0).abs() {
            ..10.0 => assert_eq!(row.maybe(column), None, "{row:?}"),
            15.0.. => assert!((row.number(column) - bed(at, 2020)).abs() < 0.07, "{row:?}"),
            _ => {}
        }
    }
}

#[test]
fn tracks_show_along_their_line_and_only_where_they_cross_another() {
    let folder = tempfile::tempdir().unwrap();
    let wave = |x: f64| 10.0 + (x / 8.0).sin();
    // Five tracks that stray 2 m from their lines, with an outage from 200 to 210 m.
    let pings = (0..5 * 400).map(|ping| (f64::from(ping % 400), f64::from(ping / 400)));
    let places = pings.map(|(x, track)| [x, 100.0 * track + 2.0 * (x / 40.0).cos()]);
    let soundings = places.filter(|at| !(200.5..209.5).contains(&at[0])).map(|at| (at, wave(at[0])));
    write(folder.path(), "2020-03-01.csv", soundings);
    for row in profile(folder.path(), "2020-03-01.csv --line 5,100,395,100 --step 1") {
        let (x, depth) = (row.number("x"), row.maybe("2020-03-01"));
        assert_eq!(depth.is_none(), (202.0..=208.0).contains(&x), "{row:?}");
        assert!((199.0..=211.0).contains(&x) || (depth.unwrap() - wave(x)).abs() < 0.04, "{row:?}");
    }
    let across = profile(folder.path(), "2020-03-01.csv --line 60,3,60,403 --step 10");
    let sounded = across.iter().filter(|row| row.maybe("2020-03-01").is_some());
    assert_eq!(Vec::from_iter(sounded.map(|row| row.number("y"))), [3.0, 103.0, 203.0, 303.0, 403.0]);
}

#[test]
fn coordinates_are_in_the_feet_of_the_crs_and_distances_in_metres() {
    let folder = tempfile::tempdir().unwrap();
    let soundings = lattice().map(|at @ [x, y]| ([2_340_000.0 + x, 110_000.0 + y], bed(at, 2020)));
    write(folder.path(), "2020-03-01.csv", soundings);
    let line = json!({
        "type": "FeatureCollection",
        "crs": { "type": "name", "properties": { "name": "EPSG:2264" } },
        "features": [{ "geometry": { "type": "LineString", "coordinates": [[2_340_050, 110_100], [2_340_250, 110_100]] } }],
    });
    fs::write(folder.path().join("line.geojson"), line.to_string()).unwrap();
    for line in ["line.geojson", "2340050,110100,2340250,110100"] {
        let rows = profile(folder.path(), &format!("2020-03-01.csv --crs EPSG:2264 --units m --line {line}"));
        let end = rows.last().unwrap();
        assert_eq!((end.number("distance_m"), position(end)), (60.96, [2_340_250.0, 110_100.0]));
        assert!((end.number("2020-03-01") - bed([250.0, 100.0], 2020)).abs() < 0.005, "{end:?}");
    }
}

#[test]
fn the_forecast_is_that_of_the_forecast_command_and_its_envelope_holds_the_truth() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    let truth = |[x, _]: [f64; 2], year: u32| {
        12.0 + 0.002 * x - 0.2 * f64::from(year - 2020) * (-((x - 600.0) / 80.0).powi(2)).exp()
    };
    fs::create_dir(folder.path().join("in")).unwrap();
    for year in 2020..2026 {
        // Two areas, which meet on the shoal.
        let places = (0..120 * 20).map(|node| [node % 120, node / 120].map(|it| 5.0 + 10.0 * f64::from(it)));
        let soundings = places.map(|at| (at, truth(at, year) + random.random_range(-0.05..0.05)));
        write(folder.path(), &format!("in/{year}-01-01.csv"), soundings);
    }
    shoalwatch(folder.path(), "forecast in --date 2027-01-01 --out all").ok();
    assert_eq!(table(folder.path().join("all/areas.csv")).len(), 2);
    let whole = Tiff::open(folder.path().join("all/forecast.tif"));
    let rows = profile(folder.path(), "in --line 5,105,1195,105 --step 5 --date 2027-01-01");
    assert!(header(folder.path()).ends_with("2025-01-01,forecast,shallowest,deepest"));
    let mut held = 0;
    for row in &rows {
        let ([x, y], [depth, shallowest, deepest]) =
            (position(row), ["forecast", "shallowest", "deepest"].map(|column| row.number(column)));
        // On a node, or midway between two.
        let expected = (whole.at(0, x - 1.0, y) + whole.at(0, x + 1.0, y)) / 2.0;
        assert!(
            (depth - expected).abs() < 0.001 && shallowest < depth && depth < deepest,
            "{expected}: {row:?}"
        );
        held += usize::from(shallowest < truth([x, y], 2027) && truth([x, y], 2025) < deepest);
    }
    assert!(held * 100 >= 95 * rows.len(), "{held} of {}", rows.len());
    assert!((rows[119].number("forecast") - truth([600.0, 105.0], 2027)).abs() < 0.15);
}

#[test]
fn a_plot_names_the_surveys_and_breaks_at_a_gap() {
    let folder = two_surveys();
    for out in ["plot.svg", "page.HTML"] {
        let flags = format!("profile 2020-03-01.csv 2022-03-01.csv --line 11,50,291,50 --out {out}");
        let said = shoalwatch(folder.path(), &flags).ok().stdout;
        assert!(said.contains("10.91 m, 0 m along") && said.contains("not surveyed"), "{said}");
        let text = fs::read_to_string(folder.path().join(out)).unwrap().replace('\u{a0}', " ");
        assert!(text.contains("1 Mar 2020") && text.contains("1 Mar 2022"));
        assert!(text.starts_with(if out == "plot.svg" { "<svg" } else { "<!DOCTYPE" }));
        let lines = text.split("<path class=\"line\"").skip(1).take(2);
        let strokes = lines.map(|line| line.split_once('>').unwrap().0.matches('M').count());
        assert_eq!(Vec::from_iter(strokes), [1, 2]);
    }
}

#[test]
fn a_wrong_call_is_refused_and_writes_nothing() {
    let folder = two_surveys();
    let before = fs::read(folder.path().join("2020-03-01.csv")).unwrap();
    for (flags, words) in [
        ("--line 5000,0,6000,0 --out out.csv", &["misses the surveys", "(5000, 0)"][..]),
        ("--line 0,-4,300,-4 --out out.csv", &["misses the surveys"]),
        ("--line 0,0,100 --out out.csv", &["X,Y,X,Y"]),
        ("--line 250,120,250,120 --out out.csv", &["length"]),
        ("--line 0,0,nan,9 --out out.csv", &[]),
        ("--line absent.geojson --out out.csv", &["absent.geojson"]),
        ("--line 0,0,99,99 --step 0 --out out.csv", &["--step"]),
        ("--line 0,0,99,99 --step nan --out out.csv", &["--step"]),
        ("--line 0,0,9999,99 --step 0.001 --out out.csv", &["larger --step"]),
        ("--line 0,0,99,99 --out out.png", &[".csv, .svg or .html"]),
        ("--line 0,0,99,99 --out 2020-03-01.csv", &["would replace the input"]),
        ("--line 0,0,99,99 --date 2030-01-01 --out out.csv", &["two or more surveys"]),
        ("2022-03-01.csv --line 0,0,99,99 --date 2021-01-01 --out out.csv", &["before the last survey"]),
    ] {
        shoalwatch(folder.path(), &format!("profile 2020-03-01.csv {flags}")).refused(words);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    assert_eq!(fs::read(folder.path().join("2020-03-01.csv")).unwrap(), before);
}

#[test]
#[ignore = "needs the real data"]
fn the_pit_off_carolina_beach_opens_between_2018_and_2019() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--crs EPSG:2264 --units usft --line 2343299,111584,2343204,111616 --step 100";
    let rows = profile(folder.path(), &format!("{} {flags}", real_data("carolina-beach")));
    let header = header(folder.path());
    let depth = |year: &str| rows[0].number(header.split(',').find(|name| name.starts_with(year)).unwrap());
    assert!((depth("2018") - depth("2017")).abs() < 0.2, "{:?}", rows[0]);
    assert!((depth("2019") - depth("2018") - 2.4).abs() < 0.4, "{:?}", rows[0]);
}
