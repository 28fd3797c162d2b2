//! Designs that are odd or wrong.

use super::*;

fn site() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    survey(folder.path(), "survey.csv", |x, y| 11.0 + 0.01 * (x * y).sin());
    folder
}

const WHOLE: [f64; 4] = [0.0, 60.0, 400.0, 140.0];
const RUN: &str = "survey.csv --design design.geojson";

#[test]
fn a_depth_that_is_missing_in_feet_or_far_off_is_refused_with_its_cure() {
    let folder = site();
    let here = folder.path();
    let refused = |flags: &str, words: &[&str]| {
        shoalwatch(here, &format!("channel {RUN} {flags} --out out")).refused(words)
    };
    design(here, &[rectangle(WHOLE, json!({ "name": "Cut", "depth": 40 }))]);
    refused("", &["design.geojson", "Cut", "--depth-field"]);
    refused("--depth-field depth", &["design.geojson", "--design-units"]);
    refused("--design-depth 12 --overdepth -1", &["--overdepth"]);
    refused("--design-depth 12 --side-slope nan", &["--side-slope"]);
    near(
        &channel(here, &format!("{RUN} --depth-field depth --design-units ft")).0[0],
        "design_m",
        12.192,
        1e-6,
    );
    design(here, &[rectangle([5000.0, 60.0, 5400.0, 140.0], json!({ "design_m": 12 }))]);
    refused("", &["design.geojson", "no zone holds a sounding"]);
    shoalwatch(here, "channel survey.csv --out out").refused(&["--design"]);
    assert_eq!(table(here.join("out/condition.csv")).len(), 1, "the earlier result stays");
}

#[test]
fn overlapping_and_twisted_zones_get_their_own_figures_and_a_warning() {
    let folder = site();
    let here = folder.path();
    let mut twisted = rectangle([0.0, 0.0, 100.0, 40.0], json!({ "name": "Twisted", "design_m": 12 }));
    twisted["geometry"]["coordinates"][0].as_array_mut().unwrap().swap(1, 2);
    let berth = rectangle([100.0, 100.0, 200.0, 180.0], json!({ "name": "Berth", "design_m": 13 }));
    design(here, &[rectangle(WHOLE, json!({ "name": "Cut", "design_m": 12 })), berth, twisted]);
    let (rows, run) = channel(here, RUN);
    rows.iter()
        .zip([32_000.0, 16_000.0, 2_000.0])
        .for_each(|(row, volume)| near(row, "volume_m3", volume, 0.02));
    assert!(run.stdout.contains("Cut and Berth overlap") && run.stderr.contains("Twisted"), "{}", run.stdout);
}

#[test]
fn names_stay_text() {
    let folder = site();
    let here = folder.path();
    let names = ["007", "=1+1", "<script>alert(1)</script>", "007"];
    let zone = |(name, at): (&str, u8)| {
        rectangle(
            [f64::from(at) * 100.0, 60.0, f64::from(at + 1) * 100.0, 140.0],
            json!({ "name": name, "design_m": 12 }),
        )
    };
    design(here, &Vec::from_iter(names.into_iter().zip(0..).map(zone)));
    let (rows, _) = channel(here, RUN);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row.text("zone"))),
        ["007", "'=1+1", names[2], "007 (4)"]
    );
    assert!(text(here, "condition.geojson").contains(r#""zone":"007""#));
    assert!(!text(here, "report.html").contains("<script>alert"));
}
