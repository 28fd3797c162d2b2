//! What the core's tests of nodes and lines know from the baseline.

use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::sea::{self, DATE, Voyage, normal, xyz};
use super::watch_against;
use crate::support::{Row, shoalwatch, table};

/// Every `step` metres over a rectangle from the origin.
fn lattice(size: [u32; 2], step: f64, mut depth: impl FnMut([f64; 2]) -> f64) -> String {
    let places = (0..size[0] * size[1])
        .map(|node| [node % size[0], node / size[0]].map(|it| 1000.0 + step * f64::from(it)));
    xyz(&Vec::from_iter(places.map(|[x, y]| [x, y, depth([x, y])])))
}

fn share(rows: &[Row], holds: impl Fn(&Row) -> bool) -> f64 {
    assert!(!rows.is_empty());
    rows.iter().filter(|row| holds(row)).count() as f64 / rows.len() as f64
}

#[test]
fn a_dorst_baseline_shows_migration_with_no_folder_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    sea::write_surveys(folder.path());
    shoalwatch(folder.path(), "analyse surveys --crs EPSG:32631 --method dorst --out dorst").ok();
    let track = Vec::from_iter(
        (0..400 * 40).map(|count| [count / 40, count % 40].map(|it| 2.0 + 4.0 * f64::from(it))),
    );
    let run = watch_against(
        folder.path(),
        "dorst",
        &xyz(&Voyage::default().sound(&track)),
        &format!("--date {DATE}"),
    )
    .ok();
    let speed = run.stderr.split("of the lines, by ").nth(1).unwrap_or_else(|| panic!("{}", run.stderr));
    assert!((speed[..3].parse::<f64>().unwrap() - 6.0).abs() < 0.5, "{}", run.stderr);
}

/// A berth in the west shoals ever more slowly, by 0.45, 0.40 and 0.35 m a year, and is then dug back to about 12 m.
fn berth(year: u32, [x, _]: [f64; 2]) -> f64 {
    let kept = 12.0 + 0.05 * f64::from(year / 4 % 2) - [0.0, 0.45, 0.85, 1.2][year as usize % 4];
    if x < 1060.0 { kept } else { 10.0 }
}

fn berth_survey(year: u32) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(year.into());
    lattice([36, 12], 5.0, |place| berth(year, place) + 0.04 * normal(&mut random))
}

/// The berth's nodes, with a new survey in that year.
fn berth_nodes(folder: &Path, year: u32) -> Vec<Row> {
    watch_against(folder, "result", &berth_survey(year), &format!("--date {}-01-01 --out new", 2010 + year))
        .ok();
    let nodes = table(folder.join("new/results/nodes.csv"));
    nodes.into_iter().filter(|row| row.number("x") < 1050.0).collect()
}

fn shoals_as_the_berth_does(row: &Row) -> bool {
    row.maybe("shoaling_m_per_yr").is_some_and(|rate| (rate - 0.4).abs() < 0.06)
}

#[test]
fn a_berth_that_is_kept_by_dredging_goes_on_shoaling() {
    for flags in ["", "--dredged 2013-07-01 --dredged 2017-07-01"] {
        let folder = tempfile::tempdir().unwrap();
        for year in 0..11 {
            std::fs::write(folder.path().join(format!("{}-01-01.xyz", 2010 + year)), berth_survey(year))
                .unwrap();
        }
        shoalwatch(folder.path(), &format!("analyse . --crs local --cell 5 --out result {flags}")).ok();
        assert!(share(&berth_nodes(folder.path(), 11), shoals_as_the_berth_does) > 0.95, "{flags}");
        // It has been dug again, which nobody said.
        let nodes = berth_nodes(folder.path(), 12);
        assert!(share(&nodes, shoals_as_the_berth_does) > 0.95, "{flags}: {nodes:?}");
        let safe = |row: &Row| row.number("shallowest_likely_m") < berth(13, [0.0; 2]);
        assert!(share(&nodes, safe) > 0.95, "{flags}: {nodes:?}");
    }
}

#[test]
fn a_stored_baseline_of_format_3_knows_its_dredgings() {
    // Learnt from the berth's first eleven surveys.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("result"), include_bytes!("../../stored/baseline-3.bin")).unwrap();
    assert!(share(&berth_nodes(folder.path(), 11), shoals_as_the_berth_does) > 0.95);
}

#[test]
fn a_new_and_a_stored_baseline_of_format_4_know_which_surveys_an_area_has() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    for year in 0..11 {
        std::fs::write(here.join(format!("{}-01-01.xyz", 2010 + year)), berth_survey(year)).unwrap();
    }
    // Another harbour, surveyed in between.
    for year in [2009, 2012, 2015, 2020] {
        let mut random = ChaCha8Rng::seed_from_u64(year);
        let node = |at: u32| [3000.0 + 5.0 * f64::from(at % 12), 1000.0 + 5.0 * f64::from(at / 12)];
        let nodes = (0..144).map(node).map(|[x, y]| [x, y, 8.0 + 0.04 * normal(&mut random)]);
        std::fs::write(here.join(format!("{year}-07-01.xyz")), xyz(&Vec::from_iter(nodes))).unwrap();
    }
    shoalwatch(here, "analyse . --crs local --cell 5 --out result").ok();
    assert!(share(&berth_nodes(here, 11), shoals_as_the_berth_does) > 0.95);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("result"), include_bytes!("../../stored/baseline-4.bin")).unwrap();
    assert!(share(&berth_nodes(folder.path(), 11), shoals_as_the_berth_does) > 0.95);
}

#[test]
fn stripes_that_earlier_surveys_had_are_no_change_in_the_new_one() {
    // A still bed. Each swath of 20 m has its own error, which no number of soundings averages out.
    let survey = |seed: u64| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let swaths: [f64; 30] = std::array::from_fn(|_| 0.2 * normal(&mut random));
        lattice([60, 120], 5.0, |[_, y]| {
            30.0 + swaths[(y - 1000.0) as usize / 20] + 0.04 * normal(&mut random)
        })
    };
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("surveys")).unwrap();
    for year in 2015..2021 {
        std::fs::write(folder.path().join(format!("surveys/{year}-01-01.xyz")), survey(year)).unwrap();
    }
    for method in ["shape", "dorst"] {
        shoalwatch(
            folder.path(),
            &format!("analyse surveys --crs local --cell 10 --method {method} --out result"),
        )
        .ok();
        let (mut nodes, mut lines) = (Vec::new(), Vec::new());
        for seed in 0..4 {
            watch_against(folder.path(), "result", &survey(seed), &format!("--date {DATE} --out new")).ok();
            nodes.extend(table(folder.path().join("new/results/nodes.csv")));
            lines.extend(table(folder.path().join("new/results/lines.csv")));
        }
        let held = share(&nodes, |row| (row.number("depth_m") - 30.0).abs() < row.number("u95"));
        let [at_nodes, on_lines] = [nodes, lines].map(|rows| {
            share(&rows, |row| row.maybe("new_shoaling_m").or(row.maybe("shoaling_m_per_yr")).is_some())
        });
        assert!(
            (0.92..0.998).contains(&held) && at_nodes < 0.01 && on_lines < 0.04,
            "{method}: {held} {at_nodes} {on_lines}"
        );
    }
}

#[test]
fn a_series_of_days_is_told_by_the_day_and_not_carried_on_for_a_year() {
    let survey = |day: u32| {
        let mut random = ChaCha8Rng::seed_from_u64(day.into());
        lattice([24, 12], 5.0, |_| 12.0 - 0.1 * f64::from(day) + 0.02 * normal(&mut random))
    };
    let folder = tempfile::tempdir().unwrap();
    for day in (10..26).step_by(3) {
        std::fs::write(folder.path().join(format!("2020-03-{day}.xyz")), survey(day)).unwrap();
    }
    shoalwatch(folder.path(), "analyse . --crs local --cell 5 --out result").ok();
    let said = watch_against(folder.path(), "result", &survey(28), "--date 2020-03-28").ok().stderr;
    assert!(said.contains("by up to 0.10 m a day") && !said.contains("shallowest likely"), "{said}");
}
