//! Bedforms that are shorter than the tracks are apart.

use std::fmt::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use tempfile::tempdir;

use super::bed::{LEE, Waves, base};
use super::{METHODS, assert_close, bedforms, forms};
use crate::support::table;

/// Twelve wandering tracks of 800 m along 060°, 25 m apart and `aside` from their plan, and two cross lines. The
/// pings are unevenly spaced, and each track has a tide error.
fn tracks(path: &Path, seed: u64, aside: f64, depth: impl Fn(f64, f64) -> f64) {
    let (mut text, mut random) = (String::from("x,y,depth\n"), ChaCha8Rng::seed_from_u64(seed));
    let (east, north) = 60f64.to_radians().sin_cos();
    for line in 0..14 {
        let (line, mut run, tide) = (f64::from(line), 0.0, random.random_range(-0.05..0.05));
        while run < if line < 12.0 { 800.0 } else { 275.0 } {
            let (along, left) = match line < 12.0 {
                true => (run, 25.0 * line + aside + 2.0 * (run / 60.0 + line).sin()),
                false => (300.0 * (line - 11.0), run),
            };
            let (x, y) = (500.0 + along * east - left * north, along * north + left * east);
            let noise = 0.03 * random.sample::<f64, _>(StandardNormal);
            writeln!(text, "{x:.2},{y:.2},{:.3}", depth(x, y) + tide + noise).unwrap();
            run += random.random_range(0.4..0.6);
        }
    }
    std::fs::write(path, text).unwrap();
}

#[test]
fn dunes_are_measured_along_the_tracks_and_sand_waves_between_them() {
    let (waves, dunes, folder) =
        (Waves::new(1, 150.0, 3.0, 75.0), Waves::new(2, 10.0, 0.4, 60.0), tempdir().unwrap());
    let depth = |x, y| base(x, y) + waves.depth(x, y) + dunes.depth(x, y);
    tracks(&folder.path().join("tracks.csv"), 1, 0.0, depth);
    for flags in ["--method spectral", "--method kriging", "--cutoff 500,30"] {
        let (scales, run) = bedforms(folder.path(), &format!("tracks.csv {flags}"));
        let [large, small] = &scales[..] else { panic!("{scales:?}") };
        assert_eq!([large.text("measured_on"), small.text("measured_on")], ["area", "tracks"]);
        assert!(
            run.stdout.contains("along the tracks") && run.stderr.contains("along 12 of them"),
            "{}",
            run.stderr
        );
        assert_close("sand waves", large.number("wavelength_m"), 150.0, 0.1);
        assert_close("length", small.number("wavelength_m"), 10.0, 0.03);
        assert_close("height", small.number("height_m"), 0.4, 0.1);
        assert_close("count", small.number("count"), 12.0 * 80.0, 0.06);
        assert_eq!(small.maybe("azimuth_uncertainty_deg"), None);
        let rows = forms(folder.path(), "2");
        let on_crest = rows
            .iter()
            .filter(|row| (dunes.wave(row.number("x"), row.number("y")).2 - (1.0 - LEE)).abs() < 0.12);
        assert_close("on a crest", on_crest.count() as f64, rows.len() as f64, 0.05);
        assert_eq!(rows[rows.len() - 1].text("track"), "12");
        for row in table(folder.path().join("out/components_tracks.csv")).iter().step_by(50) {
            let error = row.number("base") + row.number("scale_2") - depth(row.number("x"), row.number("y"));
            assert!(error.abs() < 0.25, "{row:?}");
        }
    }
}

#[test]
fn dunes_are_followed_only_where_the_tracks_were_repeated() {
    let (dunes, folder) = (Waves::new(3, 10.0, 0.4, 60.0), tempdir().unwrap());
    let moved = |by: f64| {
        let dunes = &dunes;
        move |x, y| base(x, y) + dunes.depth(x - by * 0.75f64.sqrt(), y - by * 0.5)
    };
    tracks(&folder.path().join("new.csv"), 1, 0.0, moved(3.0));
    tracks(&folder.path().join("old.csv"), 2, 1.0, moved(0.0));
    tracks(&folder.path().join("beside.csv"), 3, 12.0, moved(0.0));
    for method in METHODS {
        let (scales, _) =
            bedforms(folder.path(), &format!("old.csv@2019-01-01 new.csv@2020-01-01 --method {method}"));
        assert_close("speed", scales[0].number("migration_m_per_yr"), 3.0, 0.03);
        assert_close("azimuth", scales[0].number("migration_azimuth_deg"), 60.0, 0.02);
    }
    let (scales, run) = bedforms(folder.path(), "beside.csv@2019-01-01 new.csv@2020-01-01");
    assert!(scales[0].maybe("migration_m_per_yr").is_none() && run.stdout.contains("not be matched"));
}

#[test]
fn each_track_may_have_a_speed_of_its_own() {
    let (dunes, folder) = (Waves::new(5, 10.0, 0.4, 60.0), tempdir().unwrap());
    let (east, north) = 60f64.to_radians().sin_cos();
    // From -5 m on the first track to 6 m on the last.
    let moved = |x: f64, y: f64| ((y * east - (x - 500.0) * north) / 25.0).round() - 5.0;
    tracks(&folder.path().join("old.csv"), 1, 0.0, |x, y| 20.0 + dunes.depth(x, y));
    tracks(&folder.path().join("new.csv"), 2, 0.0, |x, y| {
        20.0 + dunes.depth(x - moved(x, y) * east, y - moved(x, y) * north)
    });
    bedforms(folder.path(), "old.csv@2019-01-01 new.csv@2020-01-01");
    let rows = table(folder.path().join("out/bedforms.csv"));
    for track in 1..=12 {
        let own = rows.iter().filter(|row| row.text("track") == track.to_string());
        let signed = |row: &crate::support::Row| {
            Some(row.maybe("migration_m_per_yr")? * (150.0 - row.number("migration_azimuth_deg")).signum())
        };
        let speeds: Vec<_> = own.filter_map(signed).collect();
        assert!(speeds.len() > 60, "track {track}: {}", speeds.len());
        assert!((super::mean(speeds) - f64::from(track - 6)).abs() < 0.1, "track {track}");
    }
}

#[test]
fn noise_and_the_overtones_of_sand_waves_are_no_dunes() {
    let (waves, folder) = (Waves::new(4, 120.0, 4.0, 60.0), tempdir().unwrap());
    for height in [0.0, 1.0] {
        tracks(&folder.path().join("tracks.csv"), 4, 0.0, |x, y| base(x, y) + height * waves.depth(x, y));
        let (scales, _) = bedforms(folder.path(), "tracks.csv");
        assert!(scales.iter().all(|scale| scale.text("measured_on") == "area"), "{scales:?}");
        assert!(!folder.path().join("out/components_tracks.csv").exists());
    }
}

#[test]
fn profiles_across_one_ridge_show_no_bedforms() {
    let (folder, mut text) = (tempdir().unwrap(), String::from("x,y,depth\n"));
    let mut random = ChaCha8Rng::seed_from_u64(6);
    for ping in 0..30 * 240 {
        let (x, y) = (f64::from(ping % 240) / 2.0, f64::from(ping / 240) * 50.0);
        let depth = 8.0 - 4.0 * (-((x - 50.0) / 20.0).powi(2)).exp() + random.random_range(-0.03..0.03);
        writeln!(text, "{x},{y},{depth:.3}").unwrap();
    }
    std::fs::write(folder.path().join("spit.csv"), text).unwrap();
    let (scales, _) = bedforms(folder.path(), "spit.csv");
    assert!(scales.is_empty(), "{scales:?}");
}
