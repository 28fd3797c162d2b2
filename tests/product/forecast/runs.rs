//! However a forecast is split or interrupted, its numbers are the same.

use std::fs;

use super::usage::slope;
use super::*;

const FORECAST: &str = "forecast surveys --date 2019-01-01 --area-size 150 --limit 11.5";

fn single_run() -> TempDir {
    let folder = SMALL.survey(slope);
    shoalwatch(folder.path(), &format!("{FORECAST} --out single")).ok();
    folder
}

#[track_caller]
fn assert_same(here: &Path, other: &str) {
    for file in ["forecast.tif", "envelope.tif", "exceedance.tif", "hindcast.csv", "areas.csv"] {
        let [single, other] = ["single", other].map(|folder| fs::read(here.join(folder).join(file)).unwrap());
        assert!(single == other, "{file}");
    }
}

#[test]
fn shards_merge_to_a_single_run_and_wrong_ones_are_refused() {
    let folder = single_run();
    let here = folder.path();
    shoalwatch(here, &format!("{FORECAST} --prepare --out first")).ok();
    shoalwatch(here, "shard first 0/3 --out s0").ok();
    shoalwatch(here, "shard first 1/3 --out s1").ok();
    shoalwatch(here, &format!("{FORECAST} --shard 2/3 --out s2")).ok();
    shoalwatch(here, &format!("{FORECAST} --shard 2/3 --model last --out odd")).ok();
    shoalwatch(here, "analyse surveys --area-size 150 --shard 2/3 --out analysed").ok();
    shoalwatch(here, "merge s0 s2 --out merged").refused(&["missing", "1/3"]);
    shoalwatch(here, "merge s0 s1 s1 s2 --out merged").refused(&["s1", "once"]);
    for (folders, named) in [("s0 s1 odd", "odd"), ("s0 s1 analysed", "analysed"), ("analysed s0 s1", "s0")] {
        shoalwatch(here, &format!("merge {folders} --out merged")).refused(&[named, "another run"]);
    }
    shoalwatch(here, "merge s2 s0 s1 --out merged").ok();
    assert_same(here, "merged");
}

#[test]
fn an_interrupted_run_resumes_unless_its_input_or_date_changed() {
    let folder = single_run();
    let here = folder.path();
    // What a kill or a full disk leaves: one area not begun, and one cut short.
    let interrupt = || {
        shoalwatch(here, &format!("{FORECAST} --shard 0/1 --out all")).ok();
        fs::rename(here.join("all"), here.join("resumed.partial")).unwrap();
        fs::remove_file(here.join("resumed.partial/work/5.bin")).unwrap();
        let cut = fs::File::options().write(true).open(here.join("resumed.partial/work/2.bin"));
        cut.unwrap().set_len(900).unwrap();
    };
    let resume = |line: &str| shoalwatch(here, &format!("{line} --out resumed")).ok().stderr;
    interrupt();
    assert!(resume(FORECAST).contains("4 of 6 areas"));
    assert_same(here, "resumed");
    assert!(!here.join("resumed.partial").exists());

    interrupt();
    assert!(resume(&FORECAST.replace("2019", "2020")).contains("starts afresh"));
    interrupt();
    let last = here.join("surveys/2016-01-01.csv");
    fs::write(&last, fs::read_to_string(&last).unwrap() + "301,151,13.0\n").unwrap();
    assert!(resume(FORECAST).contains("starts afresh"));
}

#[test]
#[cfg(unix)]
fn a_run_that_ran_out_of_room_resumes_to_the_same_result() {
    let folder = SMALL.survey(slope);
    let (here, flags) = (folder.path(), "--area-size 200 --dredged 2013-06-01");
    let read = || {
        ["forecast.tif", "hindcast.csv", "run.json"]
            .map(|name| std::fs::read(here.join("out").join(name)).unwrap())
    };
    // Room for the areas' files, but not for the report.
    let cramped = format!("ulimit -f 60; exec \"$0\" forecast surveys --date 2019-01-01 --out out {flags}");
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(here).args(["-c", &cramped, env!("CARGO_BIN_EXE_shoalwatch-under-test")]);
    assert!(!shell.output().unwrap().status.success() && !here.join("out").exists());

    assert!(forecast(here, 9, flags).1.stderr.contains("4 of 4 areas"));
    let resumed = read();
    assert!(!forecast(here, 9, flags).1.stderr.contains("resuming") && resumed == read());
    let record: serde_json::Value = serde_json::from_slice(&resumed[2]).unwrap();
    assert_eq!(record["options"]["forecast"]["dredged"][0], "2013-06-01");
}
