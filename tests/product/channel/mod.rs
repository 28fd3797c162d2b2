//! `channel`: a fairway against its design depth.

mod condition;
mod designs;
mod real;
mod series;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Row, Run, shoalwatch, table};

/// Soundings at the centres of cells of 2 m, over 400 by 200 m. NaN is not sounded.
fn survey(folder: &Path, name: &str, mut depth: impl FnMut(f64, f64) -> f64) {
    let mut text = String::from("x,y,depth\n");
    for (x, y) in (0..20_000).map(|at| (f64::from(at % 200 * 2 + 1), f64::from(at / 200 * 2 + 1))) {
        let depth = depth(x, y);
        if depth.is_finite() {
            writeln!(text, "{x},{y},{depth:.4}").unwrap();
        }
    }
    fs::write(folder.join(name), text).unwrap();
}

fn rectangle([west, south, east, north]: [f64; 4], properties: Value) -> Value {
    let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
    json!({ "type": "Feature", "properties": properties, "geometry": { "type": "Polygon", "coordinates": [ring] } })
}

fn design(folder: &Path, features: &[Value]) {
    fs::write(
        folder.join("design.geojson"),
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
    )
    .unwrap();
}

/// A fairway of 12 m between the northings 60 and 140, cut at the easting 200.
fn two_reaches(folder: &Path) {
    let reach = |name: &str, west: f64| {
        rectangle([west, 60.0, west + 200.0, 140.0], json!({ "name": name, "design_m": 12 }))
    };
    design(folder, &[reach("West", 0.0), reach("East", 200.0)]);
}

/// That fairway dug to 12.5 m, with slopes of 1 in 4 up to flats of 6 m.
fn dug(y: f64) -> f64 {
    (12.5 - ((y - 100.0).abs() - 40.0).max(0.0) / 4.0).max(6.0)
}

/// A paraboloid of height 1 and radius 30 m in the west reach.
fn mound(x: f64, y: f64) -> f64 {
    (1.0 - ((x - 101.0).powi(2) + (y - 101.0).powi(2)) / 900.0).max(0.0)
}

#[track_caller]
fn channel(folder: &Path, line: &str) -> (Vec<Row>, Run) {
    let run = shoalwatch(folder, &format!("channel {line} --out out")).ok();
    (table(folder.join("out/condition.csv")), run)
}

fn text(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join("out").join(name)).unwrap()
}

#[track_caller]
fn near(row: &Row, column: &str, expected: f64, share: f64) {
    assert!(
        (row.number(column) - expected).abs() <= share * expected.abs(),
        "{column} is not {expected}: {row:?}"
    );
}
