//! Few surveys, wrong calls, and the same answer every time.

use super::*;
use crate::support::table;

pub(super) fn slope(x: f64, y: f64, years: f64) -> f64 {
    10.0 + 0.01 * x - 0.1 * years * mound(x, y)
}

#[test]
fn too_few_surveys_for_hindcasts_are_said_to_be() {
    for (years, rows) in [(&[0, 2][..], 0), (&[0, 1, 2], 5)] {
        let folder = Campaign { years, ..SMALL }.survey(slope);
        let (tiff, run) = forecast(folder.path(), 4, "");
        assert!(run.stderr.contains("too few"), "{}", run.stderr);
        assert!(std::fs::read_to_string(folder.path().join("out/report.html")).unwrap().contains("too few"));
        assert_eq!(table(folder.path().join("out/hindcast.csv")).len(), rows);
        assert!(covered(&errors(&tiff, SHALLOWEST, |x, y| slope(x, y, 4.0))) > 0.95);
    }
}

#[test]
fn wrong_calls_name_their_cure_and_leave_nothing() {
    let folder = SMALL.survey(slope);
    for (line, words) in [
        ("surveys --date 2015-06-01", &["--date", "before the last survey"][..]),
        ("surveys --date soon", &["2019-05-14"]),
        ("surveys --date 2020-01-01 --model best", &["kalman"]),
        ("surveys --date 2020-01-01 --limit nan", &["--limit"]),
        ("surveys --date 2020-01-01 --cell 0", &["--cell"]),
        ("surveys/2010-01-01.csv --date 2020-01-01", &["one survey only"]),
    ] {
        shoalwatch(folder.path(), &format!("forecast {line} --out out")).refused(words);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn areas_leave_no_seam_and_threads_change_nothing() {
    let folder = SMALL.survey(slope);
    let files = |threads: usize| {
        forecast(folder.path(), 9, &format!("--area-size 200 --limit 11.5 --threads {threads}"));
        ["forecast.tif", "exceedance.tif", "hindcast.csv", "areas.csv"]
            .map(|name| std::fs::read(folder.path().join("out").join(name)).unwrap())
    };
    assert!(files(1) == files(3));
    assert_eq!(table(folder.path().join("out/areas.csv")).len(), 4);
    let tiff = Tiff::open(folder.path().join("out/forecast.tif"));
    let (whole, _) = forecast(folder.path(), 9, "--area-size 1000");
    let apart = |x: f64, y: f64| tiff.at(DEPTH, x, y) - whole.at(DEPTH, x, y);
    let across = (0..30).map(|row| 5.0 + 10.0 * f64::from(row)).map(|y| apart(205.0, y) - apart(195.0, y));
    // A node's noise is 0.05 m, and the mound has risen by 0.9 m.
    let (step, all) = (across.sum::<f64>() / 30.0, rms(&at_nodes(&tiff, |_, x, y| apart(x, y))));
    assert!(step.abs() < 0.01 && all < 0.015, "{step} {all}");
}

#[test]
fn a_node_that_the_last_surveys_missed_is_forecast_with_a_wider_margin() {
    let bed = |x: f64, y: f64, years: f64| {
        10.0 + 0.15
            * (0..years as u32)
                .map(|year| {
                    (x / 30.0 + f64::from(year * year)).sin() * (y / 40.0 + 2.0 * f64::from(year)).cos()
                })
                .sum::<f64>()
    };
    let folder = Campaign { years: &[0, 1, 2, 3, 4, 5, 6], ..SMALL }.survey(bed);
    for year in 2014..=2016 {
        let path = folder.path().join(format!("surveys/{year}-01-01.csv"));
        let text = std::fs::read_to_string(&path).unwrap();
        std::fs::write(path, text.lines().take(1 + 40 * 20).collect::<Vec<_>>().join("\n")).unwrap();
    }
    let (tiff, _) = forecast(folder.path(), 7, "");
    let (fresh, stale) = (tiff.at(U95, 205.0, 55.0), tiff.at(U95, 205.0, 275.0));
    assert!(stale > 1.2 * fresh, "{fresh} {stale}");
}
