//! One survey against a design.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};

use super::*;

#[test]
fn a_mound_in_the_fairway_counts_and_the_flats_do_not() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    two_reaches(here);
    survey(here, "survey.csv", |x, y| dug(y) - 1.5 * mound(x, y));
    let (rows, run) = channel(here, "survey.csv --design design.geojson --overdepth 0.3");
    let [west, east] = &rows[..] else { panic!("{rows:?}") };
    // The top h of that paraboloid covers 600 π h and holds 300 π h².
    near(west, "volume_m3", 300.0 * PI, 0.01);
    near(west, "overdepth_m3", 300.0 * PI * (1.3 * 1.3 - 1.0), 0.01);
    near(west, "area_above_m2", 600.0 * PI, 0.03);
    // A water level that is 0.196 m out, to either side.
    near(west, "volume_u95", 600.0 * PI * 0.196, 0.1);
    assert_eq!(
        ["least_depth_m", "least_x", "least_y", "coverage"].map(|it| west.number(it)),
        [11.0, 101.0, 101.0, 1.0]
    );
    assert_eq!(
        ["status", "surveyed", "limit_by", "outlook_m3"].map(|it| west.text(it)),
        ["shoal", "", "", ""]
    );
    assert_eq!(
        (east.text("status"), east.number("volume_m3"), east.number("least_depth_m")),
        ("clear", 0.0, 12.5)
    );
    assert!(
        run.stdout.contains("West is shallower") && run.stdout.contains("11.00 m in West"),
        "{}",
        run.stdout
    );
    let shoals: Value = serde_json::from_str(&text(here, "shoals.geojson")).unwrap();
    assert_eq!(shoals["features"].as_array().unwrap().len(), 1);
    assert_eq!(shoals["features"][0]["properties"]["least_depth_m"], 11.0);

    // 11 m is 36.09 ft, and 942 m³ are 1,233 yd³.
    let (again, run) = channel(here, "survey.csv@2024-03-05 --design design.geojson --feet");
    assert!(run.stdout.contains("36.0 ft in West") && run.stdout.contains("1230 ±"), "{}", run.stdout);
    assert!(text(here, "report.html").contains("Depths are in feet"));
    assert_eq!(
        ["least_depth_m", "limit_by", "limit_by_earliest"].map(|it| again[0].text(it)),
        ["11", "2024-03-05", "2024-03-05"]
    );
}

#[test]
fn side_slopes_count_in_the_volume_and_not_in_the_least_depth() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    let line = json!({ "type": "LineString", "coordinates": [[20, 100], [380, 100]] });
    fs::write(here.join("line.geojson"), line.to_string()).unwrap();
    let flags = "--centreline line.geojson --width 80 --design-depth 12 --reach-length 200 --side-slope 3";
    survey(here, "flat.csv", |_, y| if y > 100.0 { 8.0 } else { 10.0 });
    let (rows, _) = channel(here, &format!("flat.csv {flags}"));
    // Entering eastwards, the north is on the left. A cut of d has a wedge of 3 d² / 2 beside it.
    let sections = [20.0 * 4.0 + 24.0, 20.0 * 4.0, 20.0 * 2.0, 20.0 * 2.0 + 6.0];
    assert_eq!(rows.len(), 8);
    for (at, row) in rows.iter().enumerate() {
        let length = [200.0, 160.0][at / 4];
        assert_eq!(
            row.text("zone"),
            format!("Reach {} {}", at / 4 + 1, ["LOQ", "LIQ", "RIQ", "ROQ"][at % 4])
        );
        near(row, "volume_m3", length * sections[at % 4], 0.01);
        near(row, "area_above_m2", length * 20.0, 1e-6);
    }
    assert!(text(here, "report.html").contains("1 up in 3 across"));

    survey(here, "dug.csv", |_, y| {
        if (y - 100.0).abs() < 44.0 { dug(y).min(12.5 - 2.0 * ((y - 100.0).abs() - 40.0)) } else { f64::NAN }
    });
    let (rows, run) = channel(here, &format!("dug.csv {flags}"));
    assert!(
        rows.iter().all(|row| row.number("least_depth_m") == 12.5) && rows[0].number("slope_m3") > 1000.0
    );
    assert!(run.stdout.contains("the soundings end on the side slope"), "{}", run.stdout);
}

#[test]
fn a_spike_is_listed_and_a_rock_controls() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    two_reaches(here);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    survey(here, "survey.csv", |x, y| match (x, y) {
        (51.0, 91.0) => 9.0,
        (301.0, 111.0) => 11.2,
        (303.0, 111.0) => 11.5,
        _ => dug(y) + random.random_range(-0.1..0.1),
    });
    let (rows, run) = channel(here, "survey.csv --design design.geojson");
    assert!(rows[0].number("least_depth_m") >= 12.4 && rows[0].number("volume_m3") == 0.0, "{rows:?}");
    assert_eq!((rows[0].text("status"), rows[0].number("coverage")), ("clear", 1.0));
    assert_eq!((rows[1].number("least_depth_m"), rows[1].text("status")), (11.2, "shoal"));
    let spikes = table(here.join("out/spikes.csv"));
    assert_eq!((spikes.len(), ["x", "y", "depth_m"].map(|it| spikes[0].number(it))), (1, [51.0, 91.0, 9.0]));
    assert!(
        run.stdout.contains("1 shallow spike was set aside") && text(here, "report.html").contains("9.00")
    );
}

#[test]
fn what_was_not_surveyed_is_never_clear() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    two_reaches(here);
    survey(here, "2024-01-01.csv", |x, y| if x < 150.0 { dug(y) } else { f64::NAN });
    let (rows, run) = channel(here, "2024-01-01.csv --design design.geojson");
    assert_eq!((rows[0].number("coverage"), rows[0].text("status")), (0.75, "partly surveyed"));
    assert_eq!((rows[1].number("coverage"), rows[1].text("status")), (0.0, "not surveyed"));
    assert!(
        ["surveyed", "least_depth_m", "area_above_m2", "volume_m3", "overdepth_m3"]
            .iter()
            .all(|it| rows[1].text(it).is_empty())
    );
    assert!(
        run.stdout.contains("not all of the channel") && run.stdout.contains("Not surveyed: East"),
        "{}",
        run.stdout
    );

    // Each reach has a survey of its own, and the two do not meet.
    survey(here, "2024-02-01.csv", |x, y| if x > 240.0 { dug(y) - 1.0 } else { f64::NAN });
    let (rows, _) = channel(here, "2024-01-01.csv 2024-02-01.csv --design design.geojson");
    assert_eq!([0, 1].map(|it| rows[it].text("surveyed")), ["2024-01-01", "2024-02-01"]);
    near(&rows[1], "volume_m3", 160.0 * 80.0 * 0.5, 1e-3);
}

#[test]
fn an_older_survey_counts_only_where_the_latest_did_not_reach() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    two_reaches(here);
    survey(here, "2023-01-01.csv", |x, y| dug(y) - 1.5 * mound(x, y) - mound(x - 240.0, y));
    survey(here, "2024-01-01.csv", |x, y| if x < 300.0 { dug(y) } else { f64::NAN });
    let (rows, run) = channel(here, "2023-01-01.csv 2024-01-01.csv --design design.geojson");
    assert_eq!([0, 1].map(|it| rows[it].number("least_depth_m")), [12.5, 11.5]);
    assert!(
        run.stdout.contains("older soundings stand in where the latest survey of East"),
        "{}",
        run.stdout
    );
}
