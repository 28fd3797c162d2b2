//! How close forecasts come, and whether their margins hold.

use super::*;
use crate::support::table;

#[test]
fn growing_waves_four_years_ahead_beat_the_last_survey_and_keep_the_promise() {
    let mut margins = Vec::new();
    for seed in 1..=4 {
        let campaign = Campaign { size: [900, 400], noise: 0.1, offsets: 0.04, seed, ..SMALL };
        let folder = campaign.survey(growing_waves);
        let (tiff, _) = forecast(folder.path(), 10, "");
        let truth = |x, y| growing_waves(x, y, 10.0);
        let change = rms(&at_nodes(&tiff, |_, x, y| growing_waves(x, y, 6.0) - truth(x, y)));
        let ratio = rms(&errors(&tiff, DEPTH, truth)) / change.hypot(campaign.noise);
        println!(
            "seed {seed}: {ratio:.3} of the last survey's error, {:.4} covered",
            covered(&errors(&tiff, SHALLOWEST, truth))
        );
        assert!(ratio <= 0.19, "{ratio}");
        margins.extend(errors(&tiff, SHALLOWEST, truth));
    }
    assert!((0.98..=0.995).contains(&covered(&margins)), "{}", covered(&margins));
}

#[test]
fn the_filter_alone_follows_moving_waves() {
    let folder = Campaign { size: [900, 300], ..SMALL }.survey(growing_waves);
    let error = |model: &str| {
        rms(&errors(&forecast(folder.path(), 10, &format!("--model {model}")).0, DEPTH, |x, y| {
            growing_waves(x, y, 10.0)
        }))
    };
    let (kalman, last) = (error("kalman"), error("last"));
    assert!(kalman < 0.3 * last, "{kalman} {last}");
}

#[test]
fn an_outlier_on_every_grid_line_hardly_moves_the_filter() {
    let bed = |x: f64, y: f64, years: f64| 15.0 + 0.5 * (x / 40.0).sin() - 0.1 * years * mound(x, y);
    let spiked = |x: f64, y: f64, years: f64| {
        let draw = ((x * 12.9898 + years * 78.233).sin() * 43758.5453).rem_euclid(1.0);
        let hit = (y / 10.0).floor() == (draw * 70.0).floor();
        bed(x, y, years) + if hit { 2f64.copysign((draw * 1e4).sin()) } else { 0.0 }
    };
    let campaign = Campaign { size: [300, 700], ..SMALL };
    let (clean, _) = forecast(campaign.survey(bed).path(), 8, "--model kalman");
    let (dirty, run) = forecast(campaign.survey(spiked).path(), 8, "--model kalman");
    let moved = errors(&dirty, DEPTH, |x, y| clean.at(DEPTH, x, y));
    assert!(rms(&moved) < 0.02, "{}", rms(&moved));
    assert!(run.stderr.contains("lone spikes"), "{}", run.stderr);
}

#[test]
fn a_new_pinnacle_stays_within_the_margin_of_every_model() {
    let folder = SMALL.survey(|x, y, years| if (x, y, years) == (205.0, 155.0, 6.0) { 13.0 } else { 15.0 });
    for model in ["auto", "last", "trend", "kalman"] {
        let (tiff, _) = forecast(folder.path(), 7, &format!("--model {model}"));
        assert!(tiff.at(SHALLOWEST, 205.0, 155.0) < 13.15, "{model}: {}", tiff.at(SHALLOWEST, 205.0, 155.0));
        assert!(tiff.at(SHALLOWEST, 55.0, 55.0) > 14.6, "{model}");
    }
}

#[test]
fn margins_are_wide_in_the_surf_and_narrow_on_a_quiet_bed() {
    let bed = |x: f64, y: f64, years: f64| {
        let bars = (x / 17.0 + 2.4 * years * years).sin() * (y / 60.0 + 1.7 * years).cos();
        3.0 + 0.02 * x + 0.8 * bars * (1.0 - x / 150.0).max(0.0)
    };
    let (tiff, _) = forecast(Campaign { size: [500, 300], ..SMALL }.survey(bed).path(), 7, "");
    let (surf, quiet) = (tiff.at(U95, 35.0, 155.0), tiff.at(U95, 405.0, 155.0));
    assert!(surf > 0.5 && quiet < 0.25, "{surf} {quiet}");
    assert!(covered(&errors(&tiff, SHALLOWEST, |x, y| bed(x, y, 7.0))) > 0.96);
}

#[test]
fn dredging_is_no_trend_and_the_infill_after_it_is() {
    let bed = |x: f64, y: f64, years: f64| {
        12.0 + f64::from(years > 1.5) * mound(x, y).min(0.5) * (4.0 - 0.3 * (years - 1.5))
    };
    let (tiff, _) = forecast(SMALL.survey(bed).path(), 8, "");
    let (error, u95) = (tiff.at(DEPTH, 205.0, 155.0) - bed(205.0, 155.0, 8.0), tiff.at(U95, 205.0, 155.0));
    assert!(error.abs() < 0.15 && error < u95 && u95 < 0.6, "{error} ± {u95}");
}

#[test]
fn an_offset_is_not_forecast_once_the_next_survey_denies_it_and_until_then_the_margin_holds_both() {
    let bed = |x: f64, _| 15.0 + 0.002 * x;
    let deeper_in =
        |year: f64| SMALL.survey(move |x, y, years| bed(x, y) + if years == year { 0.5 } else { 0.0 });
    let (denied, _) = forecast(deeper_in(5.0).path(), 7, "");
    assert!(rms(&errors(&denied, DEPTH, bed)) < 0.06);
    let (last, _) = forecast(deeper_in(6.0).path(), 7, "");
    assert!(covered(&errors(&last, SHALLOWEST, bed)) > 0.9);
}

#[test]
fn a_hindcast_does_not_know_the_survey_that_it_predicts() {
    let folder = SMALL.survey(|x, y, years| 15.0 - f64::from(years == 6.0) * mound(x, y));
    let (tiff, _) = forecast(folder.path(), 7, "");
    let surprise = rms(&at_nodes(&tiff, |_, x, y| mound(x, y)));
    let rows = table(folder.path().join("out/hindcast.csv"));
    let of_last: Vec<_> = rows.iter().filter(|row| row.text("date") == "2016-01-01").collect();
    assert_eq!(of_last.len(), 5 * 4);
    for row in of_last {
        // The mound is over 0.2 m high on a fifth of the bed.
        assert!(row.number("rmse_m") > 0.85 * surprise && row.number("covered") < 0.92, "{row:?}");
    }
}

#[test]
fn a_shoal_that_is_dredged_again_and_again_is_forecast_as_left_alone() {
    let bed = |x: f64, y: f64, years: f64| 12.0 - 0.4 * (years % 3.0) * (2.0 * mound(x, y)).min(1.0);
    let folder = Campaign { years: &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9], ..SMALL }.survey(bed);
    let (tiff, _) = forecast(folder.path(), 11, "");
    assert!((tiff.at(DEPTH, 205.0, 155.0) - 11.2).abs() < 0.2, "{}", tiff.at(DEPTH, 205.0, 155.0));
    assert!(covered(&errors(&tiff, SHALLOWEST, |x, y| bed(x, y, 11.0))) > 0.96);
}

#[test]
fn the_margin_covers_crests_that_regrow_after_a_storm() {
    let bed = |x: f64, y: f64, years: f64| {
        22.0 + (growing_waves(x, y, years) - 22.0) * if years == 6.0 { 0.7 } else { 1.0 }
    };
    let folder = Campaign { size: [900, 400], ..SMALL }.survey(bed);
    let share = covered(&errors(&forecast(folder.path(), 8, "").0, SHALLOWEST, |x, y| bed(x, y, 8.0)));
    assert!(share > 0.96, "{share}");
}
