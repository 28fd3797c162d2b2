//! A multibeam, judged as a swath.

mod objects;
mod records;
pub mod sonar;
mod south_falls;

use std::path::Path;

use shoalwatch::vessel::Alarm;

use super::sea::{self, CORNER, DATE};
use super::{alarms, watch_against};
use crate::support::Run;
use sonar::{Fan, Line};

/// Over [`sea`], along y = 200.
pub fn line(metres: f64) -> Line {
    Line { beams: 200, ..Line::new([40.0, 200.0], metres) }
}

pub fn rows(line: &Line) -> String {
    sonar::rows(&line.sound(sea::bed_now), CORNER)
}

/// Against one survey.
fn watch_fans(folder: &Path, fans: &[Fan], flags: &str) -> Run {
    let rows = sonar::rows(fans, CORNER);
    watch_against(folder, sea::one_survey(folder), &rows, &format!("--date {DATE} --water-level 0 {flags}"))
        .ok()
}

fn watch(line: &Line, flags: &str) -> Vec<Alarm> {
    alarms(&watch_fans(tempfile::tempdir().unwrap().path(), &line.sound(sea::bed_now), flags))
}
