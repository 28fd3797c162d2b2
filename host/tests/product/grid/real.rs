//! Real surveys.

use super::score;
use crate::support::{real_data, shoalwatch};

#[test]
#[ignore = "needs the real data"]
fn south_falls_tracks_beat_the_best_spline_with_honest_margins() {
    let dir = tempfile::tempdir().unwrap();
    let (tracks, truth) = (real_data("south-falls/tracks.csv"), real_data("south-falls/check-points.csv"));
    shoalwatch(dir.path(), &format!("grid {tracks} --at {truth} --out o.csv")).ok();
    let (rmse, held) = score(dir.path().join("o.csv"), truth);
    // GMT's surface reaches 0.158 m.
    assert!(rmse < 0.158 && (0.93..=0.97).contains(&held), "{rmse} m, {held}");
}
