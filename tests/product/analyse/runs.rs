//! However a run is split, ordered or interrupted, its numbers are the same.

use std::fs;
use std::path::Path;

use super::write_series;
use crate::support::shoalwatch;

const ANALYSE: &str = "analyse surveys --area-size 150";

#[track_caller]
pub(super) fn assert_same(here: &Path, other: &str) {
    for file in [
        "areas.csv",
        "areas.geojson",
        "patches.csv",
        "lines.csv",
        "findings.csv",
        "surveys.csv",
        "trend.tif",
        "events.tif",
        "prediction.tif",
        "baseline.bin",
    ] {
        assert!(
            fs::read(here.join("single").join(file)).unwrap()
                == fs::read(here.join(other).join(file)).unwrap(),
            "{file} of {other}"
        );
    }
}

fn single_run() -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    write_series(scratch.path());
    shoalwatch(scratch.path(), &format!("{ANALYSE} --threads 1 --out single")).ok();
    scratch
}

#[test]
fn neither_threads_nor_the_order_of_files_and_rows_matter() {
    let scratch = single_run();
    let here = scratch.path();
    let files: Vec<String> = (2015..2020).rev().map(|year| format!("surveys/{year}-06-01.csv")).collect();
    for file in &files {
        let text = fs::read_to_string(here.join(file)).unwrap();
        let mut lines: Vec<&str> = text.lines().collect();
        lines[1..].reverse();
        fs::write(here.join(file), lines.join("\n")).unwrap();
    }
    shoalwatch(here, &format!("analyse {} --area-size 150 --threads 3 --out other", files.join(" "))).ok();
    assert_same(here, "other");
}

#[test]
fn shards_merge_to_a_single_run_and_wrong_ones_are_refused() {
    let scratch = single_run();
    let here = scratch.path();
    for part in 0..3 {
        shoalwatch(here, &format!("{ANALYSE} --shard {part}/3 --out s{part}")).ok();
    }
    shoalwatch(here, &format!("{ANALYSE} --shard 2/3 --order special --out odd")).ok();
    shoalwatch(here, "merge s0 s2 --out merged").refused(&["missing", "1/3"]);
    shoalwatch(here, "merge s0 s1 s1 s2 --out merged").refused(&["s1", "once"]);
    shoalwatch(here, "merge s0 s1 odd --out merged").refused(&["odd", "another run"]);
    shoalwatch(here, "merge s0 s1 single --out merged").refused(&["single", "no finished shard"]);
    shoalwatch(here, "merge s2 s0 s1 --out merged").ok();
    assert_same(here, "merged");
}

#[test]
fn shards_of_a_first_pass_need_no_survey_and_merge_to_a_single_run() {
    let scratch = single_run();
    let here = scratch.path();
    assert!(shoalwatch(here, &format!("{ANALYSE} --prepare --out first")).ok().stdout.contains("8 areas"));
    // A shard that made its own first pass is as good.
    shoalwatch(here, &format!("{ANALYSE} --shard 1/3 --out s1")).ok();
    fs::remove_dir_all(here.join("surveys")).unwrap();
    for part in [0, 2] {
        shoalwatch(here, &format!("shard first {part}/3 --out s{part}")).ok();
    }
    shoalwatch(here, "merge s0 s1 s2 --out merged").ok();
    assert_same(here, "merged");

    // More shards than areas leave some with nothing to do.
    let all = Vec::from_iter((0..11).map(|part| format!("t{part}")));
    for (part, folder) in all.iter().enumerate() {
        shoalwatch(here, &format!("shard first {part}/11 --out {folder}")).ok();
    }
    shoalwatch(here, &format!("merge {} --out merged", all.join(" "))).ok();
    assert_same(here, "merged");
}

#[test]
fn what_is_no_whole_first_pass_is_refused_and_never_replaced() {
    let scratch = single_run();
    let here = scratch.path();
    shoalwatch(here, &format!("{ANALYSE} --prepare --out first")).ok();
    shoalwatch(here, "shard single 0/2 --out s0").refused(&["single", "--prepare"]);
    shoalwatch(here, "shard first 2/2 --out s0").refused(&["I/N"]);
    shoalwatch(here, "shard first 0/2 --out first").refused(&["first"]);
    shoalwatch(here, "merge first --out merged").refused(&["first", "no finished shard"]);
    shoalwatch(here, "analyse single --prepare --out single").refused(&["single"]);

    let soundings = here.join("first/soundings.bin");
    let mut bytes = fs::read(&soundings).unwrap();
    bytes[100] ^= 1;
    fs::write(&soundings, &bytes).unwrap();
    let damaged = shoalwatch(here, "shard first 0/1 --out s0");
    assert!(damaged.status != 0 && damaged.stderr.contains("soundings.bin"), "{}", damaged.stderr);
    fs::write(&soundings, &bytes[..bytes.len() / 2]).unwrap();
    let short = shoalwatch(here, "shard first 0/1 --out s1");
    assert!(short.status != 0 && short.stderr.contains("soundings.bin"), "{}", short.stderr);
}

#[test]
fn an_interrupted_run_resumes_unless_its_input_changed() {
    let scratch = single_run();
    let here = scratch.path();
    // What a kill or a full disk leaves: one area not begun, and one cut short.
    let interrupt = || {
        shoalwatch(here, &format!("{ANALYSE} --shard 0/1 --out all")).ok();
        fs::rename(here.join("all"), here.join("resumed.partial")).unwrap();
        fs::remove_file(here.join("resumed.partial/work/5.bin")).unwrap();
        fs::File::options()
            .write(true)
            .open(here.join("resumed.partial/work/2.bin"))
            .unwrap()
            .set_len(900)
            .unwrap();
    };
    interrupt();
    assert!(shoalwatch(here, &format!("{ANALYSE} --out resumed")).ok().stderr.contains("6 of 8 areas"));
    assert_same(here, "resumed");
    assert!(!here.join("resumed.partial").exists());

    interrupt();
    let last = here.join("surveys/2019-06-01.csv");
    fs::write(&last, fs::read_to_string(&last).unwrap() + "301,151,14.2\n").unwrap();
    assert!(shoalwatch(here, &format!("{ANALYSE} --out resumed")).ok().stderr.contains("starts afresh"));
}
