//! Tests of `analyse` and `merge`.

mod adding;
mod design;
mod real;
mod refusals;
mod regions;
mod runs;
mod told;

use std::fmt::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Tiff, shoalwatch, table};

/// Writes five yearly surveys of 600 by 300 m at 10 m into `surveys/`. Around (150, 150) the bed rises by 0.2 m a year.
fn write_series(folder: &Path) {
    std::fs::create_dir(folder.join("surveys")).unwrap();
    let mut state = 1u32;
    let mut noise = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(state >> 8) / f64::from(1 << 24) - 0.5
    };
    for year in 0..5 {
        let mut text = String::from("x,y,depth\n");
        for node in 0..60 * 30 {
            let (x, y) = (f64::from(node % 60) * 10.0 + 5.0, f64::from(node / 60) * 10.0 + 5.0);
            let rise = 0.2 * f64::from(year) * (-((x - 150.0).hypot(y - 150.0) / 60.0).powi(4)).exp();
            writeln!(text, "{x},{y},{:.3}", 15.0 + 0.002 * y - rise + 0.06 * (noise() + noise() + noise()))
                .unwrap();
        }
        std::fs::write(folder.join(format!("surveys/{}-06-01.csv", 2015 + year)), text).unwrap();
    }
}

#[test]
fn a_shoal_is_found_in_the_right_place_with_the_right_sign() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    write_series(here);
    let run = shoalwatch(here, "analyse surveys --area-size 300 --predict 2021-06-01 --out result").ok();
    assert!(run.stdout.contains("A1: priority") && run.stdout.contains("report.html"), "{}", run.stdout);

    let (trend, prediction) =
        (Tiff::open(here.join("result/trend.tif")), Tiff::open(here.join("result/prediction.tif")));
    assert!((trend.at(0, 155.0, 155.0) - 0.2).abs() < 0.04);
    assert_eq!(trend.at(0, 455.0, 155.0), 0.0);
    let (truth, [depth, u95, shallowest]) =
        (15.31 - 1.2, [0, 1, 2].map(|band| prediction.at(band, 155.0, 155.0)));
    assert!((depth - truth).abs() < 0.12 && shallowest < truth && (depth - u95 - shallowest).abs() < 1e-4);

    let areas = table(here.join("result/areas.csv"));
    assert!(areas[0].number("priority") == 1.0 && (areas[0].number("mesr_m_per_yr") - 0.2).abs() < 0.04);
    assert!(("2020".."2023").contains(&areas[0].text("resurvey_by")));
    assert_eq!(
        (areas[1].number("priority"), areas[1].maybe("shoaling_m_per_yr"), areas[1].text("resurvey_by")),
        (5.0, None, "")
    );
}

#[test]
fn drawn_areas_keep_their_names_as_text_and_empty_ones_are_listed() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    write_series(here);
    let square = |name: &str, west: i32| serde_json::json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "Polygon", "coordinates": [[[west, 0], [west + 300, 0], [west + 300, 300], [west, 300], [west, 0]]] } });
    let polygons = serde_json::json!({ "type": "FeatureCollection", "features": [square("=<b>berth</b>", 0), square("elsewhere", 5000)] });
    std::fs::write(here.join("mine.geojson"), polygons.to_string()).unwrap();
    shoalwatch(here, "analyse surveys --areas mine.geojson --out result").ok();
    let areas = table(here.join("result/areas.csv"));
    assert!(!areas[0].text("area").starts_with('=') && areas[0].number("priority") == 1.0);
    assert_eq!((areas[1].text("status"), areas[1].maybe("priority")), ("too-few-surveys", None));
    assert!(!std::fs::read_to_string(here.join("result/report.html")).unwrap().contains("<b>berth"));
    assert!(Tiff::open(here.join("result/trend.tif")).at(0, 455.0, 155.0).is_nan());
}

#[test]
fn a_baseline_of_format_1_still_opens() {
    let scratch = tempfile::tempdir().unwrap();
    // A bed 15 m deep; the vessel finds 13 m in the middle of its line.
    let line: String = (0..200)
        .map(|ping| {
            format!(
                "{} 55 {}\n",
                5.0 + 0.5 * f64::from(ping),
                if (80..120).contains(&ping) { 13.0 } else { 15.0 }
            )
        })
        .collect();
    std::fs::write(scratch.path().join("line.txt"), line).unwrap();
    std::fs::create_dir(scratch.path().join("result")).unwrap();
    std::fs::write(scratch.path().join("result/baseline.bin"), include_bytes!("../../stored/baseline-1.bin"))
        .unwrap();
    let run =
        shoalwatch(scratch.path(), "watch result --input line.txt --date 2019-01-01 --water-level 0").ok();
    let alarm: serde_json::Value =
        serde_json::from_str(run.stdout.lines().find(|line| line.contains("unexpected")).unwrap()).unwrap();
    assert!((alarm["expected_m"].as_f64().unwrap() - 15.0).abs() < 0.15, "{alarm}");
}

#[test]
fn one_of_format_2_moves_its_waves_both_ways() {
    // Learnt from surveys of this bed in 2012 to 2017, whose waves go east in the north and west in the south.
    let bed = |x: f64, y: f64, years: f64| {
        let along = x - (y - 80.0) / 40.0 * years;
        15.0 + 0.8 * (along / 12.0 + 0.5 * (along / 45.0).sin()).sin()
    };
    let scratch = tempfile::tempdir().unwrap();
    std::fs::create_dir(scratch.path().join("result")).unwrap();
    std::fs::write(scratch.path().join("result/baseline.bin"), include_bytes!("../../stored/baseline-2.bin"))
        .unwrap();
    let pings = [20.0, 140.0].into_iter().flat_map(|y| (60..580).map(move |at| (0.5 * f64::from(at), y)));
    let lines: String = pings.map(|(x, y)| format!("{x} {y} {:.2}\n", bed(x, y, 10.0))).collect();
    std::fs::write(scratch.path().join("line.txt"), lines).unwrap();
    let run =
        shoalwatch(scratch.path(), "watch result --input line.txt --date 2022-01-01 --water-level 0").ok();
    // Each line crosses three lee sides, which have risen by half a metre.
    assert_eq!(run.stdout.lines().count(), 6);
    for alarm in run.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()) {
        let [x, y, expected] = ["x", "y", "expected_m"].map(|key| alarm[key].as_f64().unwrap());
        assert!(alarm["kind"] == "shoaling" && (expected - bed(x, y, 10.0)).abs() < 0.08, "{alarm}");
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let help = shoalwatch(".".as_ref(), "--help").ok().stdout;
    let completions = shoalwatch(".".as_ref(), "completions bash").ok().stdout;
    for command in
        ["demo", "info", "analyse", "merge", "watch", "forecast", "grid", "calibrate", "bedforms", "simulate"]
    {
        assert!(help.contains(command) && completions.contains(command));
        assert!(
            shoalwatch(".".as_ref(), &format!("{command} --help"))
                .ok()
                .stdout
                .contains(&format!("  shoalwatch {command}")),
            "{command}"
        );
    }
}

#[test]
fn what_a_sine_leaves_of_the_waves_is_their_morphological_variance() {
    let scratch = tempfile::tempdir().unwrap();
    let (here, mut random) = (scratch.path(), ChaCha8Rng::seed_from_u64(1));
    std::fs::create_dir(here.join("surveys")).unwrap();
    for year in 2015..2019 {
        let mut text = String::from("x,y,depth\n");
        for node in 0..120 * 30 {
            let (x, y) = (f64::from(node % 120) * 10.0 + 5.0, f64::from(node / 120) * 10.0 + 5.0);
            let (phase, noise) = (x * std::f64::consts::TAU / 200.0, random.random_range(-0.1..0.1));
            let depth = 25.0 + 1.5 * phase.sin() + 0.4 * (2.0 * phase).sin() + noise;
            writeln!(text, "{x},{y},{depth:.3}").unwrap();
        }
        std::fs::write(here.join(format!("surveys/{year}-06-01.csv")), text).unwrap();
    }
    // For `dorst` it is the factor of a fading cosine, which only approximates this overtone's covariance.
    for (method, share) in [("shape", 0.1), ("dorst", 0.3)] {
        shoalwatch(here, &format!("analyse surveys --cell 10 --method {method} --out {method}")).ok();
        let found = table(here.join(method).join("areas.csv"))[0].number("morphological_variance_m2");
        // The overtone has a variance of 0.4² / 2.
        assert!((found / 0.08 - 1.0).abs() < share, "{method}: {found}");
    }
}
