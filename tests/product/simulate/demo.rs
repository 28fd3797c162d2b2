//! `demo`: the first thing that a new user runs.

use std::fs;

use crate::support::{Tiff, shoalwatch, table};

#[test]
fn the_demo_replaces_an_earlier_one_and_finds_its_own_story() {
    let folder = tempfile::tempdir().unwrap();
    shoalwatch(folder.path(), "simulate dorst --out shoalwatch-demo/simulation").ok();
    shoalwatch(folder.path(), "analyse shoalwatch-demo/simulation/surveys --out shoalwatch-demo/result").ok();

    let said = shoalwatch(folder.path(), "demo").ok().stdout;
    assert_eq!(said.matches("ALARM").count(), 1, "{said}");
    let replay =
        said.lines().find_map(|line| line.strip_prefix("$ shoalwatch ")?.strip_suffix("10 --display 0"));
    let replayed = shoalwatch(folder.path(), &format!("{}1000 --display 0", replay.unwrap())).ok();
    assert!(replayed.stdout.contains("unexpected") && replayed.stderr.contains("http://127.0.0.1:"));
    let report = said.split_whitespace().last().unwrap();
    assert!(fs::read_to_string(folder.path().join(report)).unwrap().contains("The bed is shoaling in"));
    let condition = table(folder.path().join("shoalwatch-demo/condition/condition.csv"));
    let statuses = Vec::from_iter(condition.iter().map(|zone| zone.text("status")));
    // Only the west reach has the crests of sand waves.
    assert!(statuses[..4].contains(&"shoal") && statuses[8..] == ["clear"; 4], "{statuses:?}");
    let open = |name: &str| Tiff::open(folder.path().join("shoalwatch-demo/result").join(name));
    let (trend, events) = (open("trend.tif"), open("events.tif"));
    let (shoal, quiet, dredged) = (
        trend.at(0, 475_850.0, 5_757_640.0),
        trend.at(0, 476_900.0, 5_757_300.0),
        events.at(0, 476_650.0, 5_758_223.0),
    );
    assert!(
        (shoal - 0.16).abs() < 0.04 && quiet.abs() < 0.02 && dredged < -1.0,
        "{shoal}, {quiet}, {dredged}"
    );
    // Nothing shoals faster than the lee side of a sand wave, and only the west has waves: 5 m a year towards 112°.
    for area in table(folder.path().join("shoalwatch-demo/result/areas.csv")) {
        let number = |column| area.maybe(column);
        assert!(number("mesr_m_per_yr").unwrap() < 0.3, "{area:?}");
        // The true least depth of C2 goes from 13.31 to 11.64 m in twelve years.
        assert!(area.text("area") != "C2" || (area.number("sldr_m_per_yr") - 0.14).abs() < 0.025, "{area:?}");
        assert!(number("wavelength_m").is_none() || area.text("area") < "C3", "{area:?}");
        assert!(number("migration_m_per_yr").is_none_or(|speed| (speed - 5.0).abs() < 0.5), "{area:?}");
        assert!(
            number("migration_azimuth_deg").is_none_or(|towards| (towards - 112.0).abs() < 15.0),
            "{area:?}"
        );
    }
    assert!(open("prediction.tif").bands[1].iter().all(|&u95| u95.is_nan() || u95 < 1.5));
}

#[test]
fn the_demo_keeps_out_of_a_folder_that_is_in_use() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    shoalwatch(folder.path(), "demo --out .").refused(&["--out"]);
    shoalwatch(folder.path(), "demo --out notes.txt").refused(&["notes.txt", "--out"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
