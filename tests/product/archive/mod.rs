//! `calibrate`, on archives whose errors are known.

mod tracks;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::support::{real_data, shoalwatch, table};

const FATHOM: f64 = 1.8288;

/// A shelf from 15 to 110 m deep, with ridges.
fn bed(x: f64, y: f64) -> f64 {
    16.0 + 0.046 * x + 1.5 * (x / 90.0 + y / 140.0).sin() * (y / 230.0).cos()
}

fn normal(random: &mut ChaCha8Rng) -> f64 {
    random.sample(StandardNormal)
}

/// A folder with `modern.csv`: a 20 m lattice with noise of `sigma`.
fn with_reference(sigma: f64) -> TempDir {
    let (folder, mut random) = (tempdir().unwrap(), ChaCha8Rng::seed_from_u64(1));
    let mut text = String::from("x,y,depth\n");
    for node in 0..101 * 51 {
        let (x, y) = (f64::from(node % 101) * 20.0, f64::from(node / 101) * 20.0);
        writeln!(text, "{x},{y},{:.3}", bed(x, y) + sigma * normal(&mut random)).unwrap();
    }
    fs::write(folder.path().join("modern.csv"), text).unwrap();
    folder
}

/// Writes `old.xyz`: scattered soundings, each as `sounded` makes it from the true depth and y.
fn archive(folder: &Path, seed: u64, mut sounded: impl FnMut(f64, f64, &mut ChaCha8Rng) -> f64) {
    let (mut text, mut random) = (String::new(), ChaCha8Rng::seed_from_u64(seed));
    for _ in 0..3000 {
        let (x, y) = (random.random_range(0.0..2000.0), random.random_range(0.0..1000.0));
        writeln!(text, "{x:.2} {y:.2} {:.3}", sounded(bed(x, y), y, &mut random)).unwrap();
    }
    fs::write(folder.join("old.xyz"), text).unwrap();
}

/// Calder's echo sounder of 1975: a = 0.735 m and b = 0.0125.
fn echo(depth: f64, random: &mut ChaCha8Rng) -> f64 {
    depth + f64::hypot(0.735, 0.0125 * depth) / 1.96 * normal(random)
}

fn calibrate(folder: &Path, flags: &str) -> (Value, String) {
    let run = shoalwatch(folder, &format!("calibrate old.xyz --reference modern.csv --out c {flags}")).ok();
    (stored(folder), run.stdout + &run.stderr)
}

fn stored(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("c/calibration.json")).unwrap()).unwrap()
}

#[track_caller]
fn assert_near(found: &Value, key: &str, truth: f64, within: f64) {
    println!("{key}: {} for {truth}", found[key]);
    assert!((found[key].as_f64().unwrap() - truth).abs() <= within, "{key} is not {truth} in {found:#}");
}

#[test]
fn a_and_b_come_back_despite_blunders_and_a_noisy_reference() {
    let folder = with_reference(0.4);
    archive(folder.path(), 2, |depth, _, random| {
        let blunder = if random.random_bool(0.03) { random.random_range(3.0..8.0) } else { 0.0 };
        echo(depth, random) - 0.3 - blunder
    });
    let (found, said) = calibrate(folder.path(), "");
    assert_near(&found, "a_m", 0.735, 0.03 * 0.735);
    assert_near(&found, "b", 0.0125, 0.04 * 0.0125);
    assert_near(&found, "bias_m", 0.3, 0.02);
    assert_near(&found, "outlier_share", 0.03, 0.01);
    assert!(said.contains("once corrected") && said.contains("shallower"), "{said}");
    assert_eq!(table(folder.path().join("c/depths.csv")).len(), 12);
}

#[test]
fn an_unbiased_archive_is_called_unbiased() {
    let folder = with_reference(0.05);
    for seed in 3..6 {
        archive(folder.path(), seed, |depth, _, random| echo(depth, random));
        let (found, said) = calibrate(folder.path(), "");
        assert!(said.contains("unbiased and can be used"), "{said}");
        assert_eq!((&found["biased"], &found["rounding_m"]), (&Value::Bool(false), &Value::Null));
        assert_near(&found, "covered", 0.95, 0.005);
    }
}

#[test]
fn tide_errors_of_whole_lines_widen_the_margin_of_the_bias() {
    let folder = with_reference(0.05);
    let tides = [0.3, -0.15, 0.45, -0.3, 0.0, 0.15, -0.45, 0.3, -0.3, 0.0];
    archive(folder.path(), 7, |depth, y, random| depth + tides[y as usize / 100] + 0.1 * normal(random));
    // Ten lines give 1.96 × 0.3 / √10 m; 3000 independent soundings would give 0.01 m.
    assert_near(&calibrate(folder.path(), "").0, "bias_u95", 0.19, 0.05);
}

#[test]
fn hydrographic_rounding_to_fathoms_is_recognised_in_any_unit() {
    let folder = with_reference(0.05);
    let fathoms =
        |depth: f64, random: &mut ChaCha8Rng| ((depth + 0.15 * normal(random)) / FATHOM + 0.25).floor();
    let decimetres = |fathoms: f64| (fathoms * FATHOM * 10.0).round() / 10.0;
    let sheets: [(&dyn Fn(f64) -> f64, &str); 2] =
        [(&decimetres, ""), (&|f| -f, "--units fathom --positive up")];
    for (written, flags) in sheets {
        archive(folder.path(), 8, |depth, _, random| written(fathoms(depth, random)));
        let (found, said) = calibrate(folder.path(), flags);
        assert_near(&found, "rounding_m", FATHOM, 0.0);
        assert_near(&found, "bias_m", 0.457, 0.015);
        assert_near(&found, "rounding_bias_m", 0.46, 0.005);
        assert!(said.contains("whole fathoms") && said.contains("should not be combined"), "{said}");
        assert_eq!(said.contains("archive alone"), !flags.is_empty());
    }
}

#[test]
fn a_wrong_sound_speed_is_pointed_out() {
    let folder = with_reference(0.05);
    archive(folder.path(), 9, |depth, _, random| 0.99 * depth + 0.2 * normal(random));
    let (found, said) = calibrate(folder.path(), "");
    assert_near(&found, "bias_per_depth", 0.01, 0.0003);
    assert!(said.contains("sound speed"), "{said}");
}

#[test]
fn a_wrong_unit_or_place_is_refused_and_leaves_nothing() {
    let folder = with_reference(0.05);
    let (here, line) = (folder.path(), "calibrate old.xyz --reference modern.csv --out c");
    archive(here, 10, |depth, _, random| echo(depth, random) / 0.3048);
    shoalwatch(here, line).refused(&["old.xyz", "3.28 times", "--units ft"]);
    fs::write(here.join("old.xyz"), "9000 9000 20\n9100 9000 21\n9000 9100 22\n").unwrap();
    shoalwatch(here, line).refused(&["covers 0 soundings", "--reference-crs"]);
    assert!(!here.join("c").exists() && !here.join("c.partial").exists());
}

#[test]
fn sheets_in_another_crs_are_one_archive() {
    let folder = with_reference(0.05);
    let here = folder.path();
    archive(here, 11, |depth, _, random| depth + 0.4 + 0.1 * normal(random));
    // The southern zone counts from 10,000 km further south.
    let moved = |line: &str| {
        let fields: Vec<f64> = line.split(' ').map(|field| field.parse().unwrap()).collect();
        format!("{} {:.2} {}\n", fields[0], fields[1] + 1e7, fields[2])
    };
    let rows: Vec<String> = fs::read_to_string(here.join("old.xyz")).unwrap().lines().map(moved).collect();
    fs::create_dir(here.join("sheets")).unwrap();
    fs::write(here.join("sheets/1975.xyz"), rows[..1000].concat()).unwrap();
    fs::write(here.join("sheets/1976.xyz"), rows[1000..].concat()).unwrap();
    shoalwatch(
        here,
        "calibrate sheets --crs EPSG:32731 --reference modern.csv --reference-crs EPSG:32631 --out c",
    )
    .ok();
    assert_near(&stored(here), "compared", 3000.0, 0.0);
    assert_near(&stored(here), "bias_m", -0.4, 0.01);
    assert_near(&stored(here), "a_m", 0.196, 0.15 * 0.196);
}

#[test]
fn a_new_and_a_stored_calibration_take_the_bias_off_another_survey() {
    let folder = with_reference(0.05);
    let here = folder.path();
    archive(here, 12, |depth, _, random| echo(depth, random) - 0.3);
    calibrate(here, "");
    fs::write(here.join("stored.json"), include_str!("../../stored/calibration-1.json")).unwrap();
    fs::write(here.join("other.xyz"), "500 500 20\n600 500 20\n500 600 20\n").unwrap();
    for file in ["c/calibration.json", "stored.json"] {
        let run = shoalwatch(here, &format!("info other.xyz --json --uncertainty {file}")).ok();
        assert_near(&serde_json::from_str(&run.stdout).unwrap(), "depth_mean_m", 20.3, 0.03);
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_noise_of_the_south_falls_tracks_comes_back() {
    let folder = tempdir().unwrap();
    let (tracks, grid) = (real_data("south-falls/tracks.csv"), real_data("south-falls/multibeam.tif"));
    shoalwatch(folder.path(), &format!("calibrate {tracks} --reference {grid} --out c")).ok();
    let found = stored(folder.path());
    let error = found["a_m"].as_f64().unwrap().hypot(31.0 * found["b"].as_f64().unwrap());
    assert!((error - 0.196).abs() < 0.01 && found["biased"] == false, "{found:#}");
}

#[test]
fn a_reference_that_overstates_its_uncertainty_does_not_make_the_archive_exact() {
    let folder = with_reference(0.02);
    archive(folder.path(), 3, |depth, _, random| depth + 0.1 * normal(random));
    let (found, said) = calibrate(folder.path(), "--reference-uncertainty 1.5");
    let error = found["a_m"].as_f64().unwrap().hypot(60.0 * found["b"].as_f64().unwrap());
    assert!(error > 0.196 / 1.5 && said.contains("only half"), "{error} m: {said}");
}
