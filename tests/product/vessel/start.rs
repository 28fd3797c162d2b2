//! A watch from one survey, or from none.

use rand::SeedableRng;
use shoalwatch::vessel::Alarm;
use shoalwatch::vessel::Kind::{Limit, NoData, Unexpected};

use super::sea::{self, CORNER, DATE, Shoal, Voyage, line, passage, xyz};
use super::{Running, alarms, kinds, watch_against};
use crate::support::{shoalwatch, table};

#[test]
fn a_bag_is_enough_and_its_stated_uncertainty_hides_no_shoal() {
    let (folder, shoal) = (tempfile::tempdir().unwrap(), Shoal::at([700.0, 100.0]));
    let here = folder.path();
    let mut text = String::from("x,y,depth\n");
    for node in 0..400 * 30 {
        let place = [4.0 * f64::from(node % 400), 40.0 + 4.0 * f64::from(node / 400)];
        text += &format!("{},{},{:.2}\n", CORNER[0] + place[0], CORNER[1] + place[1], sea::bed_now(place));
    }
    std::fs::write(here.join("office.csv"), text).unwrap();
    shoalwatch(here, "grid office.csv --crs EPSG:32631 --cell 4 --out office.bag").ok();
    let log = passage(&Voyage::over(&[shoal])).concat();
    // After thirty years its margins are far wider than the shoal is high.
    for baseline in ["office.bag@2020-01-01", "office.bag@1991-01-01", "office.bag"] {
        let alarms = alarms(&watch_against(here, baseline, &log, "--uncertainty 0.7").ok());
        assert!(kinds(&alarms) == [Unexpected] && shoal.is_at(&alarms[0]), "{baseline}: {alarms:?}");
    }
}

#[test]
fn the_margins_of_one_survey_hold_waves_that_it_cannot_see_move() {
    let folder = tempfile::tempdir().unwrap();
    let here = folder.path();
    std::fs::write(here.join("old.csv"), sea::survey(&mut SeedableRng::seed_from_u64(3), 6.0, 0.0)).unwrap();
    let track = Vec::from_iter(
        (0..400 * 40).map(|count| [count / 40, count % 40].map(|it| 2.0 + 4.0 * f64::from(it))),
    );
    let survey = xyz(&Voyage::default().sound(&track));
    let flags = format!("--crs EPSG:32631 --date {DATE} --out new");
    let run = watch_against(here, "old.csv@2018-01-01", &survey, &flags).ok();
    assert!(run.stderr.contains("cannot tell what change to expect"), "{}", run.stderr);

    // The lee sides have come up by over a metre. That is an alarm, and yet within what three years may do.
    let risen = Vec::from_iter(alarms(&run).into_iter().filter(|alarm| alarm.extent_m.is_some()));
    let within = |it: &&Alarm| it.expected_m.unwrap() - it.depth_m.unwrap() < it.u95.unwrap();
    assert!(risen.len() >= 5 && 10 * risen.iter().filter(within).count() >= 9 * risen.len(), "{risen:?}");
    let nodes = table(here.join("new/results/nodes.csv"));
    let later = |row: &&crate::support::Row| {
        let truth = sea::bed([row.number("x") - CORNER[0], row.number("y") - CORNER[1]], 10.0);
        (truth - row.number("predicted_m")).abs() > row.number("predicted_u95")
    };
    assert!(nodes.len() > 1000 && nodes.iter().filter(later).count() < nodes.len() / 20);
    assert!(nodes.iter().all(|row| row.maybe("shoaling_m_per_yr").is_none()));
    let speed = run.stderr.split("of the lines, by ").nth(1).unwrap_or_else(|| panic!("{}", run.stderr));
    assert!((speed[..3].parse::<f64>().unwrap() - 6.0).abs() < 0.7, "{}", run.stderr);

    let run = watch_against(here, "old.csv", &survey, &flags).ok();
    assert!(run.stderr.contains("no date") && run.stderr.contains("and 0 grid lines"), "{}", run.stderr);
}

#[test]
fn a_bed_that_has_changed_everywhere_hides_no_shoal() {
    // The waves have moved 18 m, which the margins of three years allow for and those of one month do not.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old.csv"), sea::survey(&mut SeedableRng::seed_from_u64(3), 6.0, 0.0))
        .unwrap();
    let track = sea::wander(4, 12_000);
    let level = |at: &&[f64; 2]| (sea::bed(**at, 6.0) - sea::bed_now(**at)).abs() < 0.05;
    let shoal = Shoal { centre: *track[11_000..].iter().find(level).unwrap(), height: 2.0, width: 20.0 };
    let [before, after] = [&[][..], &[shoal]].map(|shoals| Voyage::over(shoals).sound(&track));
    let log = sea::nmea(&[&before[..10_900], &after[10_900..]].concat()).concat();
    for baseline in ["old.csv@2018-01-01", "old.csv@2020-12-01"] {
        let alarms = alarms(&watch_against(folder.path(), baseline, &log, "--crs EPSG:32631").ok());
        assert!(
            alarms.iter().any(|alarm| shoal.is_at(alarm) && alarm.rise_m > Some(1.5)),
            "{baseline}: {alarms:?}"
        );
    }
}

#[test]
fn a_limit_needs_no_baseline() {
    let (folder, shoal) =
        (tempfile::tempdir().unwrap(), Shoal { centre: [700.0, 100.0], height: 6.0, width: 40.0 });
    let (here, voyage) = (folder.path(), Voyage::over(&[shoal]));
    let rows = xyz(&voyage.sound(&line(100.0, 1850)));
    for (input, flags, placed) in
        [(&passage(&voyage).concat(), "", true), (&rows, "", false), (&rows, "--crs EPSG:32631", true)]
    {
        let run = watch_against(here, "", input, &format!("--limit 17 --out new {flags}")).ok();
        let alarms = alarms(&run);
        assert!(kinds(&alarms) == [Limit] && shoal.is_at(&alarms[0]), "{alarms:?}");
        assert!(
            alarms[0].lat.is_some() == placed && run.stderr.contains("1850 read, 1850 checked\n"),
            "{}",
            run.stderr
        );
    }

    // Zones in degrees, on the western half of the track.
    let zone = r#"{"type":"Feature","properties":{"design_m":17},"geometry":{"type":"Polygon","coordinates":[[[2.9,51.9],[3.012,51.9],[3.012,52.1],[2.9,52.1],[2.9,51.9]]]}}"#;
    std::fs::write(here.join("zone.geojson"), zone).unwrap();
    let run = watch_against(here, "", &passage(&voyage).concat(), "--design zone.geojson").ok();
    assert!(kinds(&alarms(&run)) == [Limit] && run.stderr.contains("not checked"), "{}", run.stderr);
    watch_against(here, "", &rows, "--design zone.geojson").refused(&["zone.geojson", "--crs"]);
}

#[test]
fn without_a_baseline_the_wait_for_a_first_fix_is_blindness() {
    let folder = tempfile::tempdir().unwrap();
    let mut running = Running::against(folder.path(), "", "--input - --limit 30 --out new");
    assert_eq!(running.alarm().kind, NoData);
    running.feed(&passage(&Voyage::default())[..100].concat());
    assert_eq!(kinds(&running.finish().0), [Limit]);
    let saved = std::fs::read_to_string(folder.path().join("new/results/alarms.jsonl")).unwrap();
    assert_eq!(saved.lines().count(), 2);
}

#[test]
fn a_wrong_start_names_its_cure() {
    let folder = tempfile::tempdir().unwrap();
    let (here, log) = (folder.path(), passage(&Voyage::default())[..50].concat());
    std::fs::create_dir(here.join("two")).unwrap();
    let grid: String =
        (0..400).map(|node| format!("{} {} 9.{}\n", node % 20 + 900, node / 20, node % 7)).collect();
    std::fs::write(here.join("two/2019.xyz"), &grid).unwrap();
    std::fs::write(here.join("two/2020.xyz"), grid.replace(" 9.", " 8.")).unwrap();
    watch_against(here, "two", &log, "").refused(&["2 surveys", "analyse"]);
    watch_against(here, "two/2019.xyz", &log, "").refused(&["--crs"]);
    watch_against(here, "two/2019.xyz", &log, "--out two").refused(&["two"]);
    watch_against(here, "", &log, "").refused(&["--limit", "--design"]);
    watch_against(here, "", "nothing\n", "--limit 9").refused(&["input", "no position"]);
    // Feet in the input would be read as metres.
    watch_against(here, "", &log, "--limit 9 --units ft").refused(&["not for --input"]);
    watch_against(here, sea::baseline(here), &log, "--units ft").refused(&["not for --input"]);
}
