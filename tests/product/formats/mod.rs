//! Reading surveys as agencies and people supply them.

mod columns;
mod crs;
mod dates;
mod grids;
mod harbour;
mod meaning;
mod no_depths;
mod plausible;
mod project;
mod real;
mod recordings;
mod samples;
mod sonar;
mod text;

use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::shoalwatch;

/// A scratch folder with these files.
fn folder<T: AsRef<[u8]>>(files: &[(&str, T)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// What `info` says of each survey.
#[track_caller]
fn infos(folder: impl AsRef<Path>, arguments: &str) -> Vec<Value> {
    let run = shoalwatch(folder.as_ref(), &format!("info --json {arguments}")).ok();
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn info(folder: impl AsRef<Path>, arguments: &str) -> Value {
    let mut all = infos(folder, arguments);
    assert_eq!(all.len(), 1, "{all:?}");
    all.remove(0)
}

#[track_caller]
fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= tolerance, "{value}, not {expected}");
}

#[track_caller]
fn assumes(survey: &Value, words: &str) {
    assert!(survey["assumptions"].to_string().contains(words), "no {words:?} in {}", survey["assumptions"]);
}

/// The same text as editors and operating systems save it.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
    ]
}
