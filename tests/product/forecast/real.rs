//! Real surveys, each predicted from those before it and scored at its own soundings.

use std::collections::BTreeMap;

use super::*;
use crate::support::{real_data, table};

const FOOT: f64 = 1200.0 / 3937.0;

struct Score {
    rmse: f64,
    last_rmse: f64,
    covered: f64,
    median_u95: f64,
}

/// Each line's soundings as `[metres along it, x, y, depth]`, in that order.
fn profiles(year: u32) -> BTreeMap<String, Vec<[f64; 4]>> {
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for row in table(real_data(&format!("carolina-beach/NHC{year}_Carolina_Beach_Profiles.csv"))) {
        let sounding =
            [FOOT * row.number("DBL"), row.number("X"), row.number("Y"), -FOOT * row.number("Z_NAVD88")];
        lines.entry(row.text("Profile").to_owned()).or_default().push(sounding);
    }
    lines.values_mut().for_each(|line| line.sort_by(|a, b| a[0].total_cmp(&b[0])));
    lines
}

/// Where deeper than 2 m. Errors are averaged in steps of 10 m along each line, the size of the forecast's cells.
/// The last survey is interpolated along its line, and so is spared any gridding.
fn carolina_beach(year: u32) -> Score {
    let folder = tempfile::tempdir().unwrap();
    let earlier: Vec<String> = (2014..year)
        .map(|year| real_data(&format!("carolina-beach/NHC{year}_Carolina_Beach_Profiles.csv")))
        .collect();
    let line =
        format!("forecast {} --crs EPSG:2264 --units usft --date {year}-05-15 --out out", earlier.join(" "));
    shoalwatch(folder.path(), &line).ok();
    let (tiff, before) = (Tiff::open(folder.path().join("out/forecast.tif")), profiles(year - 1));
    let (mut rows, mut soundings, mut steps) = (Vec::new(), 0, BTreeMap::<_, Vec<[f64; 3]>>::new());
    for (name, line) in profiles(year) {
        for [along, x, y, depth] in line.into_iter().filter(|sounding| sounding[3] > 2.0) {
            let next = before[&name].partition_point(|sounding| sounding[0] <= along);
            let Some(&[a, b]) = before[&name].get(next.max(1) - 1..next + 1) else { continue };
            let last = a[3] + (b[3] - a[3]) * (along - a[0]) / (b[0] - a[0]);
            soundings += 1;
            let row = [tiff.at(DEPTH, x, y) - depth, last - depth, tiff.at(U95, x, y)];
            if row[0].is_finite() {
                rows.push(row);
                steps.entry((name.clone(), (along / 10.0).floor() as i64)).or_default().push(row);
            }
        }
    }

    assert!(rows.len() * 100 > soundings * 98, "{} of {soundings}", rows.len());
    let column = |index: usize| rows.iter().map(|row| row[index]).collect::<Vec<_>>();
    let net = |errors: Vec<f64>| {
        let offset = median(&errors);
        errors.into_iter().map(|error| error - offset).collect::<Vec<_>>()
    };
    let by_step = |index: usize| {
        steps
            .values()
            .map(|rows| rows.iter().map(|row| row[index]).sum::<f64>() / rows.len() as f64)
            .collect()
    };
    println!("at single soundings: {:.4} m against {:.4} m", rms(&net(column(0))), rms(&net(column(1))));
    let score = Score {
        rmse: rms(&net(by_step(0))),
        last_rmse: rms(&net(by_step(1))),
        covered: covered(&rows.iter().map(|row| row[0] - row[2]).collect::<Vec<_>>()),
        median_u95: median(&column(2)),
    };
    println!(
        "| {year} | {:.4} | {:.4} | {:.1} % | {:.2} |",
        score.rmse,
        score.last_rmse,
        100.0 * score.covered,
        score.median_u95
    );
    score
}

#[test]
#[ignore = "needs the real data"]
fn carolina_beach_2020_is_no_worse_than_the_last_survey_and_keeps_the_promise() {
    let score = carolina_beach(2020);
    assert!(score.rmse <= 0.2 && score.last_rmse > 0.205 && score.covered >= 0.98 && score.median_u95 < 0.26);
}

#[test]
#[ignore = "needs the real data"]
fn rhine_dunes_are_predicted_better_than_by_the_last_survey() {
    let folder = tempfile::tempdir().unwrap();
    let file = |time: &str| real_data(&format!("rhine-dunes/emmerich_2020-02-18T{time}.csv"));
    let earlier = ["0846", "1029", "1041", "1105", "1157"].map(file).join(" ");
    shoalwatch(folder.path(), &format!("forecast {earlier} --date 2020-02-18T13:36 --out out")).ok();
    let (tiff, then, last) =
        (Tiff::open(folder.path().join("out/forecast.tif")), table(file("1336")), table(file("1157")));
    let error = |band: usize| -> Vec<f64> {
        then.iter().map(|row| tiff.at(band, row.number("x"), 0.0) + row.number("elevation")).collect()
    };
    let change: Vec<f64> = then
        .iter()
        .zip(&last)
        .map(|(then, last)| then.number("elevation") - last.number("elevation"))
        .collect();
    println!(
        "{:.3} m against {:.3} m, {:.3} covered",
        rms(&error(DEPTH)),
        rms(&change),
        covered(&error(SHALLOWEST))
    );
    assert!(rms(&error(DEPTH)) <= 0.72 * rms(&change) && covered(&error(SHALLOWEST)) >= 0.965);
}
