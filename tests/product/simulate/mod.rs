//! `simulate`: its files are ordinary surveys, and agree with its truth.

mod demo;
mod real;

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Tiff, peer, shoalwatch, table};

fn truth(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("truth.json")).unwrap()).unwrap()
}

fn mean_and_sigma(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

#[test]
fn the_dorst_scenario_has_his_grid_dates_noise_and_changes() {
    let folder = tempfile::tempdir().unwrap();
    shoalwatch(folder.path(), "simulate dorst --out sim").ok();
    let dates = ["2012-06-01", "2016-06-01", "2019-06-02", "2021-06-01", "2023-06-02", "2024-06-01"];
    let open = |name: String| Tiff::open(folder.path().join("sim").join(name));
    let mut reliefs = Vec::new();
    for (index, date) in dates.into_iter().enumerate() {
        let (survey, bed) =
            (open(format!("surveys/{date}_multibeam.tif")), open(format!("truth/{date}_bed.tif")));
        assert_eq!((survey.columns, survey.cell), (23, 50.0));
        let errors: Vec<_> =
            survey.bands[0].iter().zip(&bed.bands[0]).map(|(a, b)| f64::from(a - b)).collect();
        let (bias, sigma) = mean_and_sigma(&errors);
        let u95 = if index == 0 { 1.38 } else { 0.74 };
        assert!((bias - if index == 2 { -1.0 } else { 0.0 }).abs() < 0.15, "{date}: {bias}");
        assert!((1.96 * sigma / u95 - 1.0).abs() < 0.12, "{date}: {sigma}");
        assert!((f64::from(survey.bands[1][0]) - u95).abs() < 0.005);
        let slopes: Vec<_> = bed.bands[0][..23].windows(2).map(|pair| f64::from(pair[1] - pair[0])).collect();
        reliefs.push(mean_and_sigma(&slopes).1);
    }
    assert!((reliefs[4] / reliefs[5] - 0.5).abs() < 0.05, "{reliefs:?}");
    assert_eq!(truth(&folder.path().join("sim"))["sand_waves"]["migration_m_per_yr"], 8.0);
}

#[test]
fn every_scenario_is_read_without_flags() {
    let folder = tempfile::tempdir().unwrap();
    for scenario in [
        "channel",
        "dorst",
        "static",
        "migrating",
        "pit",
        "shelf --area 0.25 --surveys 3",
        "shoal",
        "channel --real-errors",
    ] {
        shoalwatch(folder.path(), &format!("simulate {scenario} --out sim")).ok();
        let truth = truth(&folder.path().join("sim"));
        let info = shoalwatch(folder.path(), "info sim/surveys --json").ok().stdout;
        assert_eq!(info.lines().count(), truth["surveys"].as_array().unwrap().len(), "{scenario}");
        for (line, survey) in info.lines().zip(truth["surveys"].as_array().unwrap()) {
            let read: Value = serde_json::from_str(line).unwrap();
            assert_eq!((&read["date"], &read["crs"]), (&survey["date"], &truth["crs"]), "{scenario}");
            assert!((10.0..45.0).contains(&read["depth_mean_m"].as_f64().unwrap()), "{line}");
        }
    }
}

#[test]
fn scattered_soundings_lie_on_the_true_bed() {
    let folder = tempfile::tempdir().unwrap();
    shoalwatch(folder.path(), "simulate pit --out sim").ok();
    let bed = Tiff::open(folder.path().join("sim/truth/2017-06-01_bed.tif"));
    let error = |row: &crate::support::Row| row.number("depth") - bed.at(0, row.number("x"), row.number("y"));
    let rows = table(folder.path().join("sim/surveys/2017-06-01_multibeam.csv"));
    let (bias, sigma) =
        mean_and_sigma(&rows.iter().map(error).filter(|error| error.is_finite()).collect::<Vec<_>>());
    assert!(bias.abs() < 0.005 && (sigma - 0.1).abs() < 0.005, "{bias}, {sigma}");

    let pit = &truth(&folder.path().join("sim"))["changes"][0];
    let [x, y] = ["x", "y"].map(|key| pit[key].as_f64().unwrap());
    let before = Tiff::open(folder.path().join("sim/truth/2016-06-01_bed.tif"));
    assert!((bed.at(0, x, y) - before.at(0, x, y) - 2.0).abs() < 0.03);
}

#[test]
fn a_shelf_depends_on_its_seed_and_not_on_the_threads() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = |flags: &str| {
        shoalwatch(folder.path(), &format!("simulate shelf --area 1 --surveys 1 --out sim {flags}")).ok();
        fs::read_to_string(folder.path().join("sim/surveys/2012-06-01_multibeam.xyz")).unwrap()
    };
    let first = shelf("--threads 1");
    assert_eq!(first.lines().count(), 40_000);
    assert!(first == shelf("--threads 3") && first != shelf("--seed 2"));
}

#[test]
fn a_wrong_call_says_what_to_do_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    shoalwatch(folder.path(), "simulate reef --out sim").refused(&["reef", "channel", "dorst", "shelf"]);
    shoalwatch(folder.path(), "simulate pit --area 4 --out sim").refused(&["--area", "shelf"]);
    shoalwatch(folder.path(), "simulate shelf --area nan --out sim").refused(&["--area", "0.01"]);
    shoalwatch(folder.path(), "simulate shelf --surveys 0 --out sim").refused(&["--surveys"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
#[ignore = "needs GDAL"]
fn the_log_crosses_the_new_shoal_where_gdal_puts_it() {
    let folder = tempfile::tempdir().unwrap();
    shoalwatch(folder.path(), "simulate static --out sim").ok();
    let shoal = &truth(&folder.path().join("sim"))["new_shoal"];
    let script =
        format!("echo {} {} | gdaltransform -s_srs EPSG:32631 -t_srs EPSG:4326", shoal["x"], shoal["y"]);
    let place: Vec<f64> = peer(folder.path(), "sh", &["-c", &script])
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();

    let degrees = |field: &str| {
        field.parse::<f64>().map(|value| (value / 100.0).floor() + value % 100.0 / 60.0).unwrap()
    };
    let (mut distance, mut depths) = (f64::INFINITY, Vec::new());
    for line in fs::read_to_string(folder.path().join("sim/new-survey.nmea")).unwrap().lines() {
        match line.split(',').collect::<Vec<_>>()[..] {
            ["$GPGGA", _, latitude, "N", longitude, "E", ..] => {
                distance = ((degrees(latitude) - place[1]) * 111_270.0)
                    .hypot((degrees(longitude) - place[0]) * 68_730.0);
            }
            ["$SDDPT", range, draught, _] if distance < 4.0 => {
                depths.push(range.parse::<f64>().unwrap() + draught.parse::<f64>().unwrap());
            }
            _ => {}
        }
    }
    // Eight metres at 8 knots and 5 Hz.
    assert!((9..=10).contains(&depths.len()), "{depths:?}");
    depths.sort_by(f64::total_cmp);
    assert!((depths[4] - shoal["depth_m"].as_f64().unwrap()).abs() < 0.1, "{depths:?}");
}
