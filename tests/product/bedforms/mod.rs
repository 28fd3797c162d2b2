//! `bedforms`, on beds with a known truth and on real ones.

mod bed;
mod migration;
mod orientation;
mod real;
mod separation;
mod shape;
mod tracks;
mod usage;

use std::path::Path;

use serde_json::Value;

use crate::support::{Row, Run, shoalwatch, table};

const METHODS: [&str; 2] = ["spectral", "kriging"];

/// Runs the command into the folder `out`, and gives the rows of `scales.csv`.
fn bedforms(folder: &Path, arguments: &str) -> (Vec<Row>, Run) {
    let run = shoalwatch(folder, &format!("bedforms {arguments} --out out")).ok();
    (table(folder.join("out/scales.csv")), run)
}

/// The rows of `bedforms.csv` of one scale.
fn forms(folder: &Path, scale: &str) -> Vec<Row> {
    table(folder.join("out/bedforms.csv")).into_iter().filter(|row| row.text("scale") == scale).collect()
}

/// The properties and the points of the crest lines of the largest scale.
fn crests(folder: &Path) -> Vec<(Value, Vec<[f64; 2]>)> {
    let file: Value =
        serde_json::from_slice(&std::fs::read(folder.join("out/crests.geojson")).unwrap()).unwrap();
    let largest = file["features"].as_array().unwrap().iter().filter(|line| line["properties"]["scale"] == 1);
    let points = |line: &Value| serde_json::from_value(line["geometry"]["coordinates"].clone()).unwrap();
    largest.map(|line| (line["properties"].clone(), points(line))).collect()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// `found` is within the share `within` of `truth`.
#[track_caller]
fn assert_close(what: &str, found: f64, truth: f64, within: f64) {
    println!("{what}: {found:.4} for {truth:.4} ({:+.1} %)", 100.0 * (found / truth - 1.0));
    assert!((found / truth - 1.0).abs() <= within, "{what} is {found}, not {truth}");
}
