//! `--real-errors` and `--bed`.

use std::fs;
use std::path::Path;

use super::{mean_and_sigma, truth};
use crate::support::{Tiff, real_data, shoalwatch};

/// Of the simulated site.
const CORNER: [f64; 2] = [474_000.0, 5_757_000.0];

/// Slopes every way, and depths from 10 to 50 m, so that a shift and a scale both show.
fn hills(x: f64, y: f64) -> f64 {
    30.0 + 10.0 * (x / 23.0).sin() + 10.0 * (y / 7.0 + x / 31.0).cos()
}

/// 600 by 400 m at 2 m, with a hole of 40 m around (100, 100).
fn write_hills(folder: &Path) {
    let mut text = String::from(
        "ncols 300\nnrows 200\nxllcorner 7000\nyllcorner 3000\ncellsize 2\nNODATA_value -9999\n",
    );
    for row in 0..200 {
        for column in 0..300 {
            let (x, y) = (f64::from(2 * column + 1), f64::from(399 - 2 * row));
            let hole = (x - 100.0).abs() < 20.0 && (y - 100.0).abs() < 20.0;
            text += &format!("{:.3} ", if hole { -9999.0 } else { hills(x, y) });
        }
        text.push('\n');
    }
    fs::write(folder.join("hills.asc"), text).unwrap();
}

/// The first band's depths, at positions from the site's corner.
fn soundings(path: impl AsRef<Path>) -> Vec<[f64; 3]> {
    let tiff = Tiff::open(path);
    let known = tiff.bands[0].iter().enumerate().filter(|(_, depth)| depth.is_finite());
    let placed = known.map(|(node, &depth)| (tiff.position(node), depth));
    placed.map(|((x, y), depth)| [x - CORNER[0], y - CORNER[1], depth.into()]).collect()
}

#[test]
fn a_given_bed_is_surveyed_with_the_shoal_on_it() {
    let folder = tempfile::tempdir().unwrap();
    write_hills(folder.path());
    shoalwatch(folder.path(), "simulate shoal --bed hills.asc --out sim").ok();
    let shoal = &truth(&folder.path().join("sim"))["changes"][0];
    let [east, north] = [shoal["x"].as_f64().unwrap() - CORNER[0], shoal["y"].as_f64().unwrap() - CORNER[1]];
    let last = soundings(folder.path().join("sim/surveys/2021-06-01_multibeam.tif"));
    assert_eq!(last.len(), 150 * 100 - 10 * 10);
    let error = |&[x, y, depth]: &[f64; 3]| {
        depth - hills(x, y) + 0.45 * (-((x - east).powi(2) + (y - north).powi(2)) / 1800.0).exp()
    };
    for reach in [30.0, 1000.0] {
        let near = last.iter().filter(|[x, y, _]| (x - east).hypot(y - north) < reach);
        let (bias, sigma) = mean_and_sigma(&near.map(error).collect::<Vec<_>>());
        assert!(bias.abs() < 0.02 && (sigma - 0.1).abs() < 0.015, "{bias}, {sigma}");
    }
    assert!(!fs::read_to_string(folder.path().join("sim/new-survey.nmea")).unwrap().contains("NaN"));
}

#[test]
fn the_truth_tells_each_surveys_shift_offset_and_scale() {
    let folder = tempfile::tempdir().unwrap();
    write_hills(folder.path());
    shoalwatch(folder.path(), "simulate static --real-errors --bed hills.asc --out sim").ok();
    let (mut scales, mut left_by_scale) = (Vec::new(), Vec::new());
    for survey in truth(&folder.path().join("sim"))["surveys"].as_array().unwrap() {
        let [east, north, offset, scale] = ["shift_east_m", "shift_north_m", "offset_m", "depth_scale"]
            .map(|key| survey[key].as_f64().unwrap());
        let read = soundings(folder.path().join("sim/surveys").join(survey["file"].as_str().unwrap()));
        assert!((0.8..0.96).contains(&(read.len() as f64 / 2400.0)), "{}", read.len());
        let errors = |east: f64, north: f64| -> Vec<f64> {
            read.iter().map(|&[x, y, depth]| depth - (scale * hills(x - east, y - north) - offset)).collect()
        };
        let ((bias, sigma), (_, unshifted)) =
            (mean_and_sigma(&errors(east, north)), mean_and_sigma(&errors(0.0, 0.0)));
        // What is left of the level is the tide's 0.04 m.
        assert!(bias.abs() < 0.12 && sigma < 0.2 && unshifted > 1.2 * sigma, "{bias}, {sigma}, {unshifted}");
        let depths: Vec<_> = read.iter().map(|&[x, y, _]| hills(x - east, y - north) - 30.0).collect();
        let product = |other: &[f64]| depths.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        left_by_scale.push(product(&errors(east, north)) / product(&depths));
        scales.push(scale);
    }
    assert!(
        mean_and_sigma(&scales).1 > 2.0 * mean_and_sigma(&left_by_scale).1,
        "{scales:?}, {left_by_scale:?}"
    );
}

#[test]
fn a_bed_that_cannot_serve_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    write_hills(here);
    fs::write(here.join("points.xyz"), "500 500 20\n613 507 21\n531 640 22\n").unwrap();
    let small = "ncols 2\nnrows 2\nxllcorner 500\nyllcorner 500\ncellsize 2\n20.1 20.2\n20.3 20.4\n";
    fs::write(here.join("small.asc"), small).unwrap();
    shoalwatch(here, "simulate shoal --bed points.xyz --out sim").refused(&["points.xyz", "shoalwatch grid"]);
    shoalwatch(here, "simulate shoal --bed small.asc --out sim").refused(&["small.asc", "4 by 4 m"]);
    shoalwatch(here, "simulate shelf --bed hills.asc --area 1 --out sim").refused(&["--area", "--bed"]);
    assert!(!here.join("sim").exists());
    shoalwatch(here, "simulate dorst --out sim").ok();
    shoalwatch(here, "simulate shoal --bed sim/truth/2012-06-01_bed.tif --out sim")
        .refused(&["2012-06-01_bed.tif"]);
}

#[test]
#[ignore = "needs the real data"]
fn surveys_of_south_falls_meet_order_1a() {
    let folder = tempfile::tempdir().unwrap();
    let bed = real_data("south-falls/multibeam.tif");
    shoalwatch(folder.path(), &format!("simulate shoal --real-errors --bed {bed} --out sim")).ok();
    for survey in truth(&folder.path().join("sim"))["surveys"].as_array().unwrap() {
        let date = survey["date"].as_str().unwrap();
        let bed = Tiff::open(folder.path().join(format!("sim/truth/{date}_bed.tif")));
        let read = soundings(folder.path().join(format!("sim/surveys/{date}_multibeam.tif")));
        let within = |&&[x, y, depth]: &&[f64; 3]| {
            (depth - bed.at(0, x + CORNER[0], y + CORNER[1])).abs() < f64::hypot(0.5, 0.013 * depth)
        };
        let share = read.iter().filter(within).count() as f64 / read.len() as f64;
        let (depth, _) = mean_and_sigma(&read.iter().map(|sounding| sounding[2]).collect::<Vec<_>>());
        println!("{date}: {share:.4} within the limit, {depth:.2} m deep");
        // The file's own mean is 31.09 m.
        assert!(share > 0.95 && (depth - 31.09).abs() < 0.6);
    }
}
