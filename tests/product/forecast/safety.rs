//! One bed from every command, and margins that are safe and sane.

use super::*;

#[test]
fn analyse_gives_the_same_bed_for_the_same_date() {
    let bed = |x: f64, y: f64, years: f64| growing_waves(x, y, years) - 0.1 * years * mound(x, y);
    let folder = Campaign { size: [900, 300], ..SMALL }.survey(bed);
    let (tiff, _) = forecast(folder.path(), 9, "--area-size 500");
    shoalwatch(folder.path(), "analyse surveys --predict 2019-01-01 --area-size 500 --out result").ok();
    assert!(tiff.bands[DEPTH].iter().all(|depth| depth.is_finite()));
    assert!(Tiff::open(folder.path().join("result/prediction.tif")).bands == tiff.bands);
}

#[test]
fn a_large_change_in_the_last_survey_is_believed_and_one_that_the_next_denies_is_not() {
    for height in [1.5, -1.5] {
        let only_in = |year: f64| {
            SMALL.survey(move |x, y, years| {
                15.0 + 0.02 * (x - 205.0) - f64::from(years == year) * height * mound(x, y)
            })
        };
        let [last, denied] =
            [6.0, 5.0].map(|year| forecast(only_in(year).path(), 7, "").0.at(DEPTH, 205.0, 155.0));
        assert!((last - 15.0 + height).abs() < 0.2 && (denied - 15.0).abs() < 0.15, "{last} {denied}");
    }
}

/// Profiles 40 m apart over a ridge that rolls landward. `sounded` says which of them a year has.
fn beach(sounded: impl Fn(u32, u32) -> bool) -> (TempDir, impl Fn(f64, f64) -> f64) {
    let bed =
        |x: f64, years: f64| 2.0 + 0.01 * x - 3.0 * (-((x - 150.0 + 15.0 * years) / 20.0).powi(2)).exp();
    let (folder, mut random) = (tempfile::tempdir().unwrap(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    std::fs::create_dir(folder.path().join("surveys")).unwrap();
    for year in 0..5 {
        let mut text = "x,y,depth\n".to_owned();
        let places = (0..9).flat_map(|line| (0..600).map(move |step| (line, 0.5 * f64::from(step))));
        for (line, x) in places.filter(|&(line, _)| sounded(year, line)) {
            let depth = bed(x, year.into()) + 0.01 * random.sample::<f64, _>(StandardNormal);
            writeln!(text, "{x},{},{depth:.3}", 40 * line).unwrap();
        }
        std::fs::write(folder.path().join(format!("surveys/{}-01-01.csv", 2010 + year)), text).unwrap();
    }
    (folder, bed)
}

#[test]
fn an_old_sounding_gives_way_where_later_surveys_found_change_around_it() {
    let (folder, bed) = beach(|year, line| line != 4 || year < 2);
    let (tiff, _) = forecast(folder.path(), 4, "--cell 4");
    // The ridge has come here since, and has left there. Far out nothing happened.
    for x in [90.0, 135.0] {
        let [depth, shallowest] = [DEPTH, SHALLOWEST].map(|band| tiff.at(band, x, 160.0));
        assert!((depth - bed(x, 4.0)).abs() < 0.8 && shallowest < bed(x, 4.0), "{x}: {depth}");
    }
    assert!(tiff.at(U95, 280.0, 160.0) < 0.5, "{}", tiff.at(U95, 280.0, 160.0));
}

#[test]
fn a_last_survey_with_more_lines_is_no_less_sure() {
    let (folder, _) = beach(|year, line| line % 2 == 0 || year == 4);
    let (tiff, _) = forecast(folder.path(), 5, "--cell 4");
    assert!([120.0, 160.0].iter().all(|&y| tiff.at(U95, 280.0, y) < 0.5));
}

#[test]
fn a_rock_smaller_than_a_cell_is_the_shallowest_likely_depth_at_any_date() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    std::fs::create_dir(folder.path().join("surveys")).unwrap();
    for year in 2010..2013 {
        let mut text = "x,y,depth\n".to_owned();
        for (x, y) in (0..160 * 160).map(|at| (at % 160, at / 160)) {
            let bed = if (83..85).contains(&x) && (41..43).contains(&y) { 9.0 } else { 12.0 };
            writeln!(text, "{x},{y},{:.2}", bed + 0.04 * random.sample::<f64, _>(StandardNormal)).unwrap();
        }
        std::fs::write(folder.path().join(format!("surveys/{year}-01-01.csv")), text).unwrap();
    }
    for years in [3, 200] {
        let (tiff, run) = forecast(folder.path(), years, "--cell 10 --limit 10");
        assert!(tiff.at(SHALLOWEST, 83.5, 41.5) <= 9.0, "{years}");
        assert!(years > 3 || (tiff.at(SHALLOWEST, 20.0, 120.0) > 11.6 && run.stdout.contains("already")));
    }
}

#[test]
fn a_margin_wider_than_the_relief_leaves_the_node_unknown_and_says_so() {
    // Bars of up to 1.6 m that wander; twice the allowance at 5 m is 1 m.
    let bars =
        |x: f64, y: f64, years: f64| (x / 17.0 + 2.4 * years * years).sin() * (y / 60.0 + 1.7 * years).cos();
    let folder = SMALL.survey(|x, y, years| 5.0 + 0.8 * bars(x, y, years) * (1.0 - x / 200.0).max(0.0));
    let (tiff, run) = forecast(folder.path(), 40, "");
    assert!(tiff.bands[U95].iter().all(|&u95| u95.is_nan() || u95 < 1.7));
    assert!(tiff.at(DEPTH, 15.0, 155.0).is_nan() && run.stderr.contains("no forecast"), "{}", run.stderr);
}

#[test]
fn the_envelope_holds_twenty_years_of_passing_waves() {
    let bed = |x: f64, y: f64, years: f64| 22.0 + (growing_waves(x, y, years) - 22.0) / (1.0 + 0.03 * years);
    let folder = Campaign { size: [1200, 400], noise: 0.1, offsets: 0.04, ..SMALL }.survey(bed);
    forecast(folder.path(), 26, "");
    let envelope = Tiff::open(folder.path().join("out/envelope.tif"));
    let course = |x, y| (0..=200).map(move |step| bed(x, y, 6.0 + 0.1 * f64::from(step)));
    let band = |node: usize| [0, 1].map(|band| f64::from(envelope.bands[band][node]));
    let held = at_nodes(&envelope, |node, x, y| {
        f64::from(course(x, y).all(|it| (band(node)[0]..=band(node)[1]).contains(&it)))
    });
    let spare = at_nodes(&envelope, |node, x, y| course(x, y).fold(f64::MAX, f64::min) - band(node)[0]);
    let share = held.iter().sum::<f64>() / held.len() as f64;
    println!(
        "the envelope holds at {:.1} % of the nodes, with {:.2} m to spare",
        100.0 * share,
        median(&spare)
    );
    assert!(share >= 0.95 && median(&spare) < 0.8);
}
