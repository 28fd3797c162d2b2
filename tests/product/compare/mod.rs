//! Tests of `compare`.

mod real;

use std::fmt::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::json;
use tempfile::TempDir;

use crate::support::{Row, Tiff, shoalwatch, table};

/// 2π σ² h of the heap.
const HEAP: f64 = 2513.3;

fn heap(x: f64, y: f64) -> f64 {
    (-((x - 600.0).powi(2) + (y - 400.0).powi(2)) / 800.0).exp()
}

fn hummocks(x: f64, y: f64) -> f64 {
    14.0 + 0.4 * (x / 17.0 + (y / 41.0).sin()).sin() * (y / 23.0).cos()
}

/// Soundings 4 m apart over 400 by 200 m, from (500, 300).
fn write_survey(path: &Path, seed: u64, depth: impl Fn(f64, f64) -> f64) {
    let (mut random, mut text) = (rand_chacha::ChaCha8Rng::seed_from_u64(seed), String::from("x,y,depth\n"));
    for node in 0..100 * 50 {
        let (x, y) = (502.0 + 4.0 * f64::from(node % 100), 302.0 + 4.0 * f64::from(node / 100));
        writeln!(text, "{x},{y},{:.3}", depth(x, y) + 0.03 * random.sample::<f64, _>(StandardNormal))
            .unwrap();
    }
    std::fs::write(path, text).unwrap();
}

/// The names have no dates, and sort the wrong way round.
fn pair(after: impl Fn(f64, f64) -> f64) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_survey(&folder.path().join("old.csv"), 1, hummocks);
    write_survey(&folder.path().join("new.csv"), 2, after);
    folder
}

fn write_boxes(path: &Path, boxes: &[(&str, [f64; 4])]) {
    let feature = |&(name, [west, south, east, north]): &(&str, [f64; 4])| {
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let features = Vec::from_iter(boxes.iter().map(feature));
    std::fs::write(path, json!({ "type": "FeatureCollection", "features": features }).to_string()).unwrap();
}

#[track_caller]
fn assert_net(row: &Row, truth: f64, most_u95: f64) {
    let [shoaled, deepened, net, u95] =
        ["shoaled_m3", "deepened_m3", "net_m3", "net_u95"].map(|column| row.number(column));
    assert!(
        (net - truth).abs() <= 1.5 * u95 && u95 < most_u95 && (shoaled - deepened - net).abs() < 0.2,
        "{row:?}"
    );
}

#[test]
fn a_heap_has_its_volume_though_the_later_survey_is_shifted_and_offset() {
    let folder = pair(|x, y| hummocks(x - 1.2, y + 0.8) - heap(x, y) - 0.12);
    let here = folder.path();
    let zones = [
        ("dump", [520.0, 320.0, 680.0, 480.0]),
        ("all", [760.0, 320.0, 880.0, 480.0]),
        ("far", [5e3, 5e3, 6e3, 6e3]),
    ];
    write_boxes(&here.join("zones.geojson"), &zones);
    let run = shoalwatch(here, "compare old.csv new.csv --zones zones.geojson --out out").ok();
    assert!(
        run.stdout.contains("net shoaling") && run.stderr.contains("zone far"),
        "{}{}",
        run.stdout,
        run.stderr
    );

    let volumes = table(here.join("out/volumes.csv"));
    assert_eq!(Vec::from_iter(volumes.iter().map(|row| row.text("zone"))), ["all", "dump", "all (2)", "far"]);
    volumes.iter().zip([HEAP, HEAP, 0.0]).for_each(|(row, truth)| assert_net(row, truth, 0.15 * HEAP));
    assert_eq!((volumes[1].number("area_m2"), volumes[3].maybe("net_m3")), (25_600.0, None));
    assert!((volumes[0].number("measured_net_m3") - HEAP - 0.12 * 80_000.0).abs() < 200.0);

    let difference = Tiff::open(here.join("out/difference.tif"));
    assert!(
        (difference.at(0, 602.0, 402.0) - 0.99).abs() < 0.12
            && (difference.at(1, 802.0, 402.0) - 0.08).abs() < 0.02
    );
    let patches = table(here.join("out/patches.csv"));
    let [patch] = &patches[..] else { panic!("{patches:?}") };
    assert!(
        patch.text("kind") == "step"
            && patch.text("date").is_empty()
            && (patch.number("x") - 600.0).abs() < 8.0
    );
    // A Gaussian has a tenth of its volume under a tenth of its height, which is not told, and noise frays that rim.
    assert!((0.8..0.92).contains(&(patch.number("volume_m3") / HEAP)), "{patch:?}");
    let record: serde_json::Value =
        serde_json::from_slice(&std::fs::read(here.join("out/run.json")).unwrap()).unwrap();
    let share = |key: &str, truth: f64| record[key].as_f64().unwrap() / truth;
    for (key, truth) in [("offset_m", 0.12), ("shift_east_m", 1.2), ("shift_north_m", -0.8)] {
        assert!((share(key, truth) - 1.0).abs() < 0.15, "{record}");
    }
}

#[test]
fn a_stripe_that_runs_through_a_dump_is_in_neither_its_patch_nor_its_volume() {
    // 0.5 m over 40 by 40 m, on a swath that reads 5 cm too shallow between others that read as much too deep.
    let dump = |x: f64, y: f64| if (x - 700.0).abs().max((y - 400.0).abs()) < 20.0 { 0.5 } else { 0.0 };
    let stripes = |y: f64| if (y - 380.0).rem_euclid(80.0) < 40.0 { 0.05 } else { -0.05 };
    let folder = pair(|x, y| hummocks(x, y) - dump(x, y) - stripes(y));
    write_boxes(&folder.path().join("zone.geojson"), &[("dump", [680.0, 380.0, 720.0, 420.0])]);
    shoalwatch(folder.path(), "compare old.csv new.csv --zones zone.geojson --out out").ok();
    assert_net(&table(folder.path().join("out/volumes.csv"))[1], 800.0, 35.0);
    let patch = &table(folder.path().join("out/patches.csv"))[0];
    assert!((patch.number("volume_m3") - 800.0).abs() < 35.0, "{patch:?}");
}

#[test]
fn on_ground_that_is_given_as_stable_any_tilt_is_an_error_and_no_survey_is_bad() {
    let folder = pair(|x, y| hummocks(x, y) + 1.0 + 0.002 * (x - 700.0));
    let here = folder.path();
    write_boxes(&here.join("rock.geojson"), &[("rock", [500.0, 300.0, 900.0, 360.0])]);
    write_boxes(&here.join("zone.geojson"), &[("east", [800.0, 300.0, 900.0, 500.0])]);
    let run =
        shoalwatch(here, "compare old.csv new.csv --stable rock.geojson --zones zone.geojson --out out").ok();
    assert!(run.stderr.contains("1.00 m shallower") && !run.stderr.contains("bad survey"), "{}", run.stderr);
    // The tilt alone is 6,000 m³ there.
    assert_net(&table(here.join("out/volumes.csv"))[1], 0.0, 600.0);
    assert!(table(here.join("out/patches.csv")).is_empty());
}

#[test]
fn a_rise_of_the_whole_bed_is_believed_with_a_warning() {
    let folder = pair(|x, y| hummocks(x, y) - 0.8);
    let run = shoalwatch(folder.path(), "compare old.csv new.csv --out out").ok();
    let all = &table(folder.path().join("out/volumes.csv"))[0];
    assert!(run.stderr.contains("datum") && (all.number("net_m3") - 64_000.0).abs() < 300.0);
    assert!(all.number("net_u95") > 0.2 * 80_000.0);
}

#[test]
fn ground_that_is_given_as_stable_overrules_the_data() {
    // All but two strips silted by 8 cm, which alone would pass for an offset; the later survey is on another datum.
    let folder = pair(|x, y| hummocks(x, y) + 1.0 - if (540.0..860.0).contains(&x) { 0.08 } else { 0.0 });
    let strips = [("west", [500.0, 300.0, 540.0, 500.0]), ("east", [860.0, 300.0, 900.0, 500.0])];
    // One strip alone leaves a tilt open.
    for (given, most_u95) in [(2, 1500.0), (1, 4500.0)] {
        write_boxes(&folder.path().join("rock.geojson"), &strips[..given]);
        shoalwatch(folder.path(), "compare old.csv new.csv --stable rock.geojson --out out").ok();
        assert_net(&table(folder.path().join("out/volumes.csv"))[0], 0.08 * 64_000.0, most_u95);
    }

    write_boxes(&folder.path().join("far.geojson"), &[("far", [5e3, 5e3, 6e3, 6e3])]);
    shoalwatch(folder.path(), "compare old.csv new.csv --stable far.geojson --out out")
        .refused(&["far.geojson", "--stable"]);
}

#[test]
fn the_order_is_the_users_and_each_side_is_one_survey() {
    let folder = pair(|x, y| hummocks(x, y) - heap(x, y));
    let here = folder.path();
    let run = shoalwatch(here, "compare new.csv@2021-01-01 old.csv@2020-01-01 --out out").ok();
    assert!(run.stderr.contains("name the earlier first") && run.stdout.contains("net deepening"));
    shoalwatch(here, "compare old.csv old.csv --out out").refused(&["old.csv", "two different"]);
    std::fs::create_dir(here.join("both")).unwrap();
    for (seed, name) in [(3, "both/2020-01-01.csv"), (4, "both/2021-01-01.csv")] {
        write_survey(&here.join(name), seed, hummocks);
    }
    shoalwatch(here, "compare old.csv both --out out").refused(&["both", "2 surveys", "analyse"]);
    shoalwatch(here, "compare old.csv new.csv --cell 0 --out out").refused(&["--cell"]);
    assert!(here.join("out/report.html").exists());
}
