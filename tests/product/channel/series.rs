//! What a series adds: the deposit, the date of the loss, and the outlook.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};

use super::*;

/// Yearly from 2016 to 2023. The fairway silts by 5 cm a year and its mound by 10 cm more; both are dug in 2020.
fn silting() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("surveys")).unwrap();
    two_reaches(folder.path());
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    for year in 0..8 {
        let (since, offset) = (f64::from(year % 5), random.random_range(-0.04..0.04));
        survey(folder.path(), &format!("surveys/{}-01-01.csv", 2016 + year), |x, y| {
            let silt = since * (0.05 * f64::from((y - 100.0).abs() < 40.0) + 0.1 * mound(x, y));
            dug(y) + 0.2 - silt + offset + random.random_range(-0.04..0.04)
        });
    }
    folder
}

#[test]
fn a_fairway_silts_on_after_a_dredging_that_nobody_announced() {
    let folder = silting();
    let (rows, run) = channel(folder.path(), "surveys --design design.geojson --date 2030-01-01");
    for (row, rate) in rows.iter().zip([800.0 + 45.0 * PI, 800.0]) {
        assert!((row.number("shoaling_m3_per_yr") - rate).abs() < row.number("shoaling_u95"), "{row:?}");
        assert!(row.number("shoaling_u95") < 0.4 * rate && row.number("volume_m3") == 0.0, "{row:?}");
    }
    // The mound's top has 0.7 m to go from 2021, which takes it to September 2025, and the east to 2035.
    let dates = |row: &Row| ["limit_by_earliest", "limit_by"].map(|it| row.text(it).to_owned());
    let ([earliest, expected], [_, east]) = (dates(&rows[0]), dates(&rows[1]));
    assert!(
        ("2023-02".."2025-09").contains(&&*earliest) && ("2024-09".."2026-09").contains(&&*expected),
        "{rows:?}"
    );
    assert!(("2031".."2039").contains(&&*east), "{rows:?}");
    // By 2030 it stands 0.65 m too high, on a paraboloid of 0.9 m.
    let truth = PI * 450.0 * 0.65 * 0.65 / 0.9;
    near(&rows[0], "outlook_m3", truth, 0.5);
    assert!((rows[0].number("outlook_low_m3")..rows[0].number("outlook_high_m3")).contains(&truth));
    assert!(
        run.stdout.contains("Between dredgings")
            && run.stdout.contains("West may lose its design depth from"),
        "{}",
        run.stdout
    );
    shoalwatch(folder.path(), "channel surveys --design design.geojson --date 2020-01-01 --out out")
        .refused(&["--date"]);
}

#[test]
fn a_forecast_with_a_design_leaves_the_flats_out() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    two_reaches(here);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    for year in 2020..2024 {
        survey(here, &format!("{year}-01-01.csv"), |x, y| {
            dug(y) - 1.5 * mound(x, y) + random.random_range(-0.02..0.02)
        });
    }
    let surveys = "2020-01-01.csv 2021-01-01.csv 2022-01-01.csv 2023-01-01.csv";
    let run =
        shoalwatch(here, &format!("forecast {surveys} --design design.geojson --date 2024-01-01 --out out"))
            .ok();
    let record: Value = serde_json::from_str(&text(here, "run.json")).unwrap();
    assert!((record["volume_m3"]["median"].as_f64().unwrap() / (300.0 * PI) - 1.0).abs() < 0.15, "{record}");
    assert!(run.stdout.contains("already shallower than the design depth"), "{}", run.stdout);
    let odds = crate::support::Tiff::open(here.join("out/exceedance.tif"));
    assert!(
        odds.at(0, 101.0, 101.0) > 0.99
            && odds.at(0, 301.0, 101.0) < 0.01
            && odds.at(0, 301.0, 21.0).is_nan()
    );
}
