//! `--out`: the survey, and the device's analysis of it.

use std::path::Path;

use shoalwatch::vessel::Kind::Unexpected;

use super::sea::{self, CORNER, DATE, Shoal, Voyage, passage, xyz};
use super::{PATIENCE, Running, kinds, watch_in};
use crate::support::{Row, Tiff, shoalwatch, table};

fn place(row: &Row) -> [f64; 2] {
    [row.number("x") - CORNER[0], row.number("y") - CORNER[1]]
}

/// Every 4 m over the southern 160 m, in lines from south to north: across all grid lines, and back to each tile.
fn full_survey(voyage: &Voyage) -> String {
    let track: Vec<_> = (0..400 * 40)
        .map(|count| [count / 40, count % 40].map(|count| 2.0 + 4.0 * f64::from(count)))
        .collect();
    xyz(&voyage.sound(&track))
}

#[test]
fn the_prediction_on_board_agrees_with_the_next_analysis() {
    let (folder, shoal) =
        (tempfile::tempdir().unwrap(), Shoal { centre: [800.0, 80.0], height: 1.5, width: 100.0 });
    let (here, survey) = (folder.path(), full_survey(&Voyage::over(&[shoal])));
    watch_in(here, &survey, &format!("--date {DATE} --out new")).ok();
    sea::write_surveys(here);
    shoalwatch(here, "analyse surveys new --crs EPSG:32631 --predict 2022-01-01 --out next").ok();
    let (next, nodes) =
        (Tiff::open(here.join("next/prediction.tif")), table(here.join("new/results/nodes.csv")));
    let apart = |row: &Row| (next.at(0, row.number("x"), row.number("y")) - row.number("predicted_m")).abs();
    let agree = nodes.iter().filter(|row| apart(row) <= row.number("predicted_u95")).count();
    assert!(nodes.len() > 400 && 100 * agree >= 95 * nodes.len(), "{agree} of {}", nodes.len());
}

#[test]
fn nodes_and_lines_are_analysed_with_the_new_survey() {
    let folder = tempfile::tempdir().unwrap();
    let shoal = Shoal { centre: [800.0, 80.0], height: 1.5, width: 100.0 };
    watch_in(folder.path(), &full_survey(&Voyage::over(&[shoal])), &format!("--date {DATE} --out new")).ok();

    let nodes = table(folder.path().join("new/results/nodes.csv"));
    let error = |row: &Row| row.number("depth_m") - sea::bed_now(place(row)) + shoal.rise(place(row));
    assert!(
        nodes.len() > 400
            && nodes.iter().filter(|row| error(row).abs() > row.number("u95")).count() < nodes.len() / 20
    );
    assert!(nodes.iter().map(|row| error(row).powi(2)).sum::<f64>() < 0.12 * 0.12 * nodes.len() as f64);
    let on_top: Vec<_> = nodes.iter().filter(|row| shoal.rise(place(row)) == 1.5).collect();
    let risen =
        on_top.iter().filter(|row| row.maybe("new_shoaling_m").is_some_and(|rise| (rise - 1.5).abs() < 0.6));
    assert!(on_top.len() >= 3 && 2 * risen.count() > on_top.len(), "{on_top:?}");

    // A year on the waves have moved, and the shoal may still be there.
    let later = |row: &Row| sea::bed(place(row), 10.0) - shoal.rise(place(row));
    let missed = nodes
        .iter()
        .filter(|row| (later(row) - row.number("predicted_m")).abs() > row.number("predicted_u95"));
    let (missed, margin) = (missed.count(), nodes.iter().map(|row| row.number("predicted_u95")).sum::<f64>());
    println!(
        "a year on, {missed} of {} are missed; mean u95 {:.2} m",
        nodes.len(),
        margin / nodes.len() as f64
    );
    assert!(missed < nodes.len() / 20 && margin < 0.6 * nodes.len() as f64);
    assert!(on_top.iter().all(|row| row.number("shallowest_likely_m") < later(row)), "{on_top:?}");

    let findings = table(folder.path().join("new/results/findings.csv"));
    let lines = table(folder.path().join("new/results/lines.csv")).len();
    let moving = |row: &&Row| {
        (row.text("kind"), row.text("parameter")) == ("trend", "migration")
            && (row.number("estimate") - 6.0).abs() < 1.0
    };
    assert!(lines >= 5 && 10 * findings.iter().filter(moving).count() >= 8 * lines, "{findings:?}");
}

#[test]
fn the_saved_survey_goes_into_the_next_analysis_without_its_spikes() {
    let folder = tempfile::tempdir().unwrap();
    watch_in(folder.path(), &passage(&Voyage::default()).concat(), "--out new").ok();
    let [survey, spikes] =
        ["new/survey.csv", "new/results/spikes.csv"].map(|name| table(folder.path().join(name)));
    assert!(survey.len() + spikes.len() == 1850 && spikes.len() < 30);
    assert!(survey.iter().all(|row| (row.number("depth_m") - sea::bed_now(place(row))).abs() < 1.0));

    let info: serde_json::Value =
        serde_json::from_str(&shoalwatch(folder.path(), "info new --json").ok().stdout).unwrap();
    assert_eq!((&info["crs"], &info["soundings"]), (&"EPSG:32631".into(), &survey.len().into()));
    let prj = std::fs::read_to_string(folder.path().join("new/survey.prj")).unwrap();
    assert!(prj.starts_with(r#"PROJCS["WGS 84 / UTM zone 31N""#), "{prj}");
    assert!(info["date"].as_str().unwrap().starts_with(DATE));
    sea::write_surveys(folder.path());
    shoalwatch(
        folder.path(),
        "analyse surveys/2018-01-01.csv surveys/2020-01-01.csv new --cell 25 --out next",
    )
    .ok();
    assert!(table(folder.path().join("next/areas.csv")).iter().any(|area| area.number("surveys") == 3.0));
}

fn await_rows(path: &Path, rows: usize) {
    let start = std::time::Instant::now();
    while std::fs::read_to_string(path).map_or(0, |text| text.lines().count()) <= rows {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

#[test]
fn a_killed_watch_keeps_its_survey_and_goes_on_without_doubling_an_alarm() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, shoals) = (folder.path(), [300.0, 837.0, 1200.0].map(|x| Shoal::at([x, 100.0])));
    let pings = passage(&Voyage::over(&shoals));
    let mut first = Running::start(folder, "--input - --out new");
    // The kill comes on top of the second shoal.
    first.feed(&pings[..1001].concat());
    assert!(shoals[0].is_at(&first.alarm()));
    await_rows(&folder.join("new/survey.csv"), 980);
    await_rows(&folder.join("new/results/alarms.geojson"), 2);
    drop(first);

    let mut second = Running::start(folder, "--input - --out new");
    second.feed(&pings[1000..].concat());
    let alarms = second.finish().0;
    assert!(
        kinds(&alarms) == [Unexpected; 2] && shoals[1].is_at(&alarms[0]) && shoals[2].is_at(&alarms[1]),
        "{alarms:?}"
    );
    assert!((1815..1850).contains(&table(folder.join("new/survey.csv")).len()));
    assert_eq!(
        std::fs::read_to_string(folder.join("new/results/alarms.jsonl"))
            .unwrap()
            .matches("unexpected")
            .count(),
        3
    );

    // A finished live survey is never replaced.
    watch_in(folder, &pings[..100].concat(), "--out new").ok();
    assert!(
        table(folder.join("new.1/survey.csv")).len() > 1800
            && table(folder.join("new/survey.csv")).len() <= 100
    );

    // Nor is one whose state is damaged.
    std::fs::write(folder.join("new.1/watch.json"), "").unwrap();
    watch_in(folder, &pings[..100].concat(), "--out new.1").ok();
    assert!(table(folder.join("new.1.1/survey.csv")).len() > 1800);
}

#[test]
fn a_long_survey_that_was_cut_off_ends_as_if_it_had_not_been() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, track) = (folder.path(), sea::wander(2, 20_000));
    let shoals = [3000, 19_500].map(|ping| Shoal::at(track[ping]));
    // The track crosses itself, so the second shoal appears only after the cut.
    let [before, after] =
        [1, 2].map(|count| Voyage { tide_error: 0.5, ..Voyage::over(&shoals[..count]) }.sound(&track));
    let pings = sea::nmea(&[&before[..19_000], &after[19_000..]].concat());
    let whole = super::alarms(&watch_in(folder, &pings.concat(), "--out whole").ok());
    let mut first = Running::start(folder, "--input - --out new");
    first.feed(&pings[..19_001].concat());
    await_rows(&folder.join("new/survey.csv"), 18_700);
    // The end of the input is blindness, and then all before it has been checked.
    while first.alarm().kind != shoalwatch::vessel::Kind::NoData {}
    drop(first);

    let mut second = Running::start(folder, "--input - --out new");
    second.feed(&pings[19_000..].concat());
    let alarms = second.finish().0;
    assert!(kinds(&alarms) == [Unexpected] && shoals[1].is_at(&alarms[0]), "{alarms:?}");
    assert_eq!(super::of_kind(&whole, Unexpected).len(), 2);
    let [whole, parts] = ["whole", "new"].map(|name| table(folder.join(name).join("results/nodes.csv")));
    let soundings = |nodes: &[Row]| nodes.iter().map(|row| row.number("soundings")).sum::<f64>();
    assert!(whole.len().abs_diff(parts.len()) <= 2 && (soundings(&whole) - soundings(&parts)).abs() < 100.0);
}

#[test]
fn a_stored_survey_of_version_1_is_read_and_continued() {
    let (folder, stored) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/watch-1"));
    std::fs::create_dir_all(folder.path().join("new/results")).unwrap();
    for name in [".shoalwatch", "watch.json", "survey.csv", "survey.prj", "results/alarms.jsonl"] {
        std::fs::write(folder.path().join("new").join(name), std::fs::read(stored.join(name)).unwrap())
            .unwrap();
    }
    assert!(shoalwatch(folder.path(), "info new --json").ok().stdout.contains("\"soundings\":3"));
    let mut running = Running::start(folder.path(), "--input - --out new");
    running.feed(&passage(&Voyage::default())[..20].concat());
    let said = running.finish().1;
    assert!(said.contains("23 checked") && said.contains("1 no-data"), "{said}");
}

#[cfg(unix)]
#[test]
fn lines_are_analysed_under_way_and_an_interrupt_finishes_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let mut running = Running::start(folder.path(), &format!("--input - --date {DATE} --out new"));
    let track: Vec<_> = (0..400 * 125)
        .map(|count| [count / 125, count % 125].map(|count| 2.0 + 4.0 * f64::from(count)))
        .collect();
    running.feed(&xyz(&Voyage::default().sound(&track)));
    await_rows(&folder.path().join("new/results/lines.csv"), 1);
    crate::support::peer(folder.path(), "sh", &["-c", &format!("kill -INT {}", running.child.id())]);
    running.await_note("grid lines analysed");
    assert!(running.child.wait().unwrap().success());
    assert!(
        std::fs::read_to_string(folder.path().join("new/watch.json")).unwrap().contains("\"finished\": true")
    );
}
