//! Single-beam tracks as the reference.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::tempdir;

use super::{assert_near, bed, calibrate, normal, stored};
use crate::support::{real_data, shoalwatch};

/// Writes `modern.csv`, tracks 200 m apart, and `old.xyz`, so many soundings that read 0.8 m too shallow.
fn surveys(folder: &Path, seed: u64, bed: impl Fn(f64, f64) -> f64, count: usize, sigma: f64) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (mut modern, mut old) = (String::from("x,y,depth\n"), String::new());
    for ping in 0..6 * 1001 {
        let x = f64::from(ping % 1001) * 2.0;
        let y = f64::from(ping / 1001) * 200.0 + 4.0 * (x / 70.0 + f64::from(ping / 1001)).sin();
        writeln!(modern, "{x},{y:.2},{:.3}", bed(x, y) + 0.05 * normal(&mut random)).unwrap();
    }
    for _ in 0..count {
        let (x, y) = (random.random_range(0.0..2000.0), random.random_range(0.0..1000.0));
        writeln!(old, "{x:.2} {y:.2} {:.3}", bed(x, y) - 0.8 + sigma * normal(&mut random)).unwrap();
    }
    fs::write(folder.join("modern.csv"), modern).unwrap();
    fs::write(folder.join("old.xyz"), old).unwrap();
}

/// At 95 % and at a depth.
fn error(found: &serde_json::Value, depth: f64) -> f64 {
    found["a_m"].as_f64().unwrap().hypot(depth * found["b"].as_f64().unwrap())
}

#[test]
fn a_sparse_chart_is_calibrated_between_the_tracks() {
    let (folder, mut held, mut errors) = (tempdir().unwrap(), 0, 0.0);
    for seed in 0..20 {
        // Some nine of the soundings lie on a track.
        surveys(folder.path(), seed, bed, 150, 0.7);
        let (found, said) = calibrate(folder.path(), "");
        assert!(found["compared"].as_u64().unwrap() > 75 && said.contains("between the tracks"), "{said}");
        assert!(found["bias_u95"].as_f64().unwrap() < 0.3, "{found:#}");
        held += usize::from(
            (found["bias_m"].as_f64().unwrap() - 0.8).abs() < found["bias_u95"].as_f64().unwrap(),
        );
        errors += error(&found, 60.0) / 20.0;
    }
    println!("the margin holds the bias {held} times in 20; the error is {errors:.3} m for 1.372");
    assert!(held >= 17 && (errors / (1.96 * 0.7) - 1.0).abs() < 0.08);
}

#[test]
fn relief_that_the_tracks_miss_is_not_blamed_on_a_good_archive() {
    let folder = tempdir().unwrap();
    let rough =
        |x: f64, y: f64| bed(x, y) + 0.7 * (x / 17.0 + (y / 40.0).sin()).sin() * (y / 31.0 + x / 90.0).cos();
    surveys(folder.path(), 1, rough, 6000, 0.15);
    let (found, _) = calibrate(folder.path(), "");
    assert_near(&found, "bias_m", 0.8, 0.03);
    // With all soundings it would be over 0.7 m.
    println!("the error is {:.3} m for 0.294", error(&found, 60.0));
    assert!((error(&found, 60.0) / (1.96 * 0.15) - 1.0).abs() < 0.2, "{found:#}");
}

#[test]
#[ignore = "needs the real data"]
fn the_charts_of_santa_maria_show_the_uplift_of_the_bay() {
    let folder = tempdir().unwrap();
    let file = |date: &str| real_data(&format!("santa-maria/santa-maria_{date}.csv"));
    // From plain differences with the modern surveys, about which the charts scatter by 1.3 to 2 m.
    for (year, bias) in [(1804, -2.5), (1835, -0.4), (1886, 1.8)] {
        for modern in ["2011-02-22", "2013-03-02"].map(file) {
            let chart = file(&format!("{year}-01-01"));
            shoalwatch(
                folder.path(),
                &format!("calibrate {chart} --reference {modern} --crs EPSG:32718 --out c"),
            )
            .ok();
            let found = stored(folder.path());
            let margin = found["bias_u95"].as_f64().unwrap();
            println!(
                "{year}: {} compared, margin {margin}, error {:.2}",
                found["compared"],
                error(&found, 12.0)
            );
            assert_near(&found, "bias_m", bias, margin.min(0.5));
            assert!(found["compared"].as_u64().unwrap() >= 40 && found["usable"] == false, "{found:#}");
        }
    }
}
