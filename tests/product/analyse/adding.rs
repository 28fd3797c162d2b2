//! Adding surveys to a result gives what one run over all of them does.

use std::fs;
use std::path::Path;

use super::runs::assert_same;
use super::write_series;
use crate::support::{shoalwatch, table};

const FLAGS: &str = "--area-size 300 --cell 20 --order special --uncertainty 0.1";
const NEW: &str = "2019-06-01.csv";

/// With `single` of all five surveys, and `result` of the four that stay in `surveys/`.
fn site() -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    write_series(here);
    shoalwatch(here, &format!("analyse surveys {FLAGS} --out single")).ok();
    fs::rename(here.join("surveys").join(NEW), here.join(NEW)).unwrap();
    shoalwatch(here, &format!("analyse surveys {FLAGS} --out result")).ok();
    scratch
}

fn dates(result: &Path) -> Vec<String> {
    table(result.join("surveys.csv")).iter().map(|survey| survey.text("date").to_owned()).collect()
}

#[test]
fn in_place_from_any_folder_and_once() {
    let scratch = site();
    let (here, elsewhere) = (scratch.path(), tempfile::tempdir().unwrap());
    // Far from its surveys, only the record leads to them.
    fs::rename(here.join("result"), elsewhere.path().join("result")).unwrap();
    let run =
        shoalwatch(elsewhere.path(), &format!("analyse result {} --out result", here.join(NEW).display()));
    assert!(run.ok().stderr.contains("--cell 20"));
    fs::rename(elsewhere.path().join("result"), here.join("result")).unwrap();
    assert_same(here, "result");

    fs::copy(here.join(NEW), here.join("copy-2020.csv")).unwrap();
    let run = shoalwatch(here, &format!("analyse result {NEW} surveys copy-2020.csv --out result")).ok();
    assert!(run.stderr.contains("already in result") && !run.stderr.contains("warning"));
    assert_same(here, "result");
}

#[test]
fn a_project_can_be_moved_whichever_of_its_folders_was_worked_in() {
    let (scratch, project) = (tempfile::tempdir().unwrap(), site());
    shoalwatch(&project.path().join("result"), &format!("analyse . ../{NEW} --out ../added")).ok();
    shoalwatch(project.path(), "analyse added --out added").ok();
    fs::rename(project.path(), scratch.path().join("moved")).unwrap();
    assert!(
        !shoalwatch(scratch.path(), "analyse moved/added --out moved/again").ok().stderr.contains("warning")
    );
    assert_same(&scratch.path().join("moved"), "again");
}

#[test]
fn only_what_is_named_is_added_from_a_folder_that_has_grown() {
    let scratch = site();
    let here = scratch.path();
    fs::rename(here.join(NEW), here.join("surveys").join(NEW)).unwrap();
    assert!(shoalwatch(here, "analyse result --out again").ok().stderr.contains("name it to add it"));
    assert_eq!(dates(&here.join("again")).len(), 4);
    shoalwatch(here, &format!("analyse result surveys/{NEW} --out added")).ok();
    assert_same(here, "added");
}

#[test]
fn flags_given_now_go_first_even_if_they_are_the_default() {
    let scratch = site();
    let here = scratch.path();
    shoalwatch(here, "analyse result --method dorst --predict 2019-01-01 --area-size 0 --out other").ok();
    assert_eq!(table(here.join("other/areas.csv")).len(), 1);
    let run =
        shoalwatch(here, &format!("analyse other {NEW} --method shape --area-size 300 --out other")).ok();
    assert!(run.stderr.contains("--predict 2019-01-01 lies before"), "{}", run.stderr);
    assert_same(here, "other");
}

#[test]
fn a_moved_survey_is_missed_until_it_is_named_and_keeps_its_date() {
    let scratch = site();
    let here = scratch.path();
    fs::rename(here.join(NEW), here.join("latest.csv")).unwrap();
    shoalwatch(here, "analyse result latest.csv@2019-06-01 --out result").ok();
    let before = fs::read(here.join("result/run.json")).unwrap();
    fs::rename(here.join("latest.csv"), here.join("moved.csv")).unwrap();
    shoalwatch(here, "analyse result --out result").refused(&["latest.csv", "moved", "new place"]);
    assert_eq!(fs::read(here.join("result/run.json")).unwrap(), before);
    shoalwatch(here, "analyse result moved.csv --out result").ok();
    assert_eq!(dates(&here.join("result")), dates(&here.join("single")));
    shoalwatch(here, "analyse result moved.csv@2019-07-01 --out result").ok();
    assert_eq!(dates(&here.join("result"))[4..], ["2019-07-01"]);
}

#[test]
fn a_changed_survey_or_project_file_is_told_in_the_terminal_and_the_report() {
    let scratch = site();
    let here = scratch.path();
    let project =
        |offset: f64| fs::write(here.join("p.toml"), format!("offset = {offset}\nsurveys = ['surveys']"));
    project(0.0).unwrap();
    shoalwatch(here, &format!("analyse p.toml {FLAGS} --out result")).ok();
    project(0.1).unwrap();
    let first = here.join("surveys/2015-06-01.csv");
    fs::write(&first, fs::read_to_string(&first).unwrap() + "301,151,15.3\n").unwrap();
    let run = shoalwatch(here, &format!("analyse result {NEW} --out result")).ok();
    for text in [run.stderr, fs::read_to_string(here.join("result/report.html")).unwrap()] {
        assert!(text.contains("2015-06-01.csv has changed") && text.contains("p.toml has changed"));
        assert!(!text.contains("2016-06-01.csv has changed"));
    }
    fs::remove_dir_all(here.join("surveys")).unwrap();
    shoalwatch(here, "analyse result --out result").refused(&["p.toml", "surveys", "put back"]);
}

#[test]
fn a_result_is_never_read_as_surveys() {
    let scratch = site();
    let here = scratch.path();
    for line in ["info result", "forecast result --date 2030-01-01 --out x", "compare result single --out x"]
    {
        shoalwatch(here, line).refused(&["result", "no folder of surveys"]);
    }
    shoalwatch(here, "analyse result single --out x").refused(&["one result"]);
    shoalwatch(here, "analyse result --shard 0/2 --out result").refused(&["shard"]);
    // Among the surveys, and copied without its hidden file.
    fs::rename(here.join("result"), here.join("surveys/result")).unwrap();
    fs::remove_file(here.join("surveys/result/.shoalwatch")).unwrap();
    shoalwatch(here, "info surveys/result").refused(&["no folder of surveys"]);
    shoalwatch(here, &format!("analyse surveys/result surveys {NEW} --out added")).ok();
    assert_same(here, "added");
}

#[test]
fn a_result_of_the_first_release_takes_a_survey() {
    let scratch = tempfile::tempdir().unwrap();
    let (here, stored) = (scratch.path(), Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/result-1"));
    let flags = "--cell 10 --area-size 0 --order special --positive up --units ft --predict 2030-01-01";
    let [earlier, new] = [
        format!("{0}/a.xyz@2015-06-01 {0}/surveys", stored.display()),
        format!("{}/2019.xyz", stored.display()),
    ];
    shoalwatch(here, &format!("analyse {earlier} {new} {flags} --out single")).ok();
    let run = shoalwatch(here, &format!("analyse {}/result {new} --out added", stored.display())).ok();
    assert!(!run.stderr.contains("changed"), "{}", run.stderr);
    assert_same(here, "added");
}
