//! From pings to the vessel's place, course and speed, and to the marks of its track.

use std::collections::VecDeque;

use serde::Serialize;

use crate::survey::Azimuth;
use crate::vessel::Ping;
use crate::vessel::input::Item;
use crate::vessel::swath::{Swath, distance};

/// In metres: about a pixel of the trace.
const SPACING: f64 = 2.0;
/// The marks that are kept: at least 20 km of track, and a megabyte or two for a page that has just been opened.
pub(super) const MOST_MARKS: usize = 10_000;
/// No line is drawn over more milliseconds or metres than these, at which the watch too is blind.
const GAP: (i64, f64) = (3000, 40.0);
/// The course is taken over so many metres: a fix that is 1 m off turns it by 2°.
const CHORD: f64 = 25.0;
/// Outside these speeds, in metres a second, the vessel lies still or its fix has jumped, and it has no course.
const SPEEDS: [f64; 2] = [0.25, 50.0];
/// A swath's least depth is one that most of so many neighbours bear out. The very shallowest beam is a spike.
const NEIGHBOURS: usize = 5;

/// A stretch of the track, with the shallowest of its soundings.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Mark {
    pub(super) position: [f64; 2],
    /// Metres since the watch began.
    pub(super) sailed: f64,
    /// Whether nothing is known between the mark before and this.
    gap: bool,
    pub(super) depth: f32,
    /// Where that depth is, and the prediction with its margin and the limit there.
    #[serde(skip)]
    pub(super) sounded: [f64; 2],
    pub(super) expected: Option<[f32; 2]>,
    pub(super) limit: Option<f32>,
    #[serde(skip)]
    time: i64,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Vessel {
    /// Of the last ping or swath alone.
    #[serde(flatten)]
    pub(super) mark: Mark,
    /// Over the ground: degrees on the grid, and metres a second.
    pub(super) course: Option<f64>,
    pub(super) speed: Option<f64>,
    swath: bool,
}

#[derive(Default)]
pub(super) struct Track {
    /// The stretch that is being sailed.
    open: Option<Mark>,
    /// The marks of the last [`CHORD`].
    wake: VecDeque<Mark>,
    pub(super) vessel: Option<Vessel>,
}

impl Track {
    /// Gives the marks that these pings complete, without their predictions and limits.
    pub(super) fn follow(&mut self, pings: &[Item]) -> VecDeque<Mark> {
        let mut marks = VecDeque::new();
        for item in pings {
            marks.extend(match item {
                Item::Ping(ping) => self.reach(ping.position, ping, false),
                Item::Swath(swath) => self.reach(swath.nadir, &least(swath), true),
                _ => None,
            });
            if marks.len() > MOST_MARKS {
                marks.pop_front();
            }
        }
        self.steer();
        marks
    }

    fn reach(&mut self, position: [f64; 2], least: &Ping, swath: bool) -> Option<Mark> {
        let (depth, sounded, time) = (least.depth as f32, least.position, least.time);
        let step = self.open.map_or(0.0, |open| distance(open.position, position));
        let sailed = self.open.map_or(0.0, |open| open.sailed) + step;
        // The first swaths may have passed for a single beam going abeam.
        let anew =
            self.vessel.is_none_or(|last| last.swath != swath || step > GAP.1 && last.mark.time == time);
        let gap =
            anew || step > GAP.1 || self.vessel.is_some_and(|last| (time - last.mark.time).abs() > GAP.0);
        let mark = Mark { position, sailed, gap, depth, sounded, expected: None, limit: None, time };
        self.vessel = Some(Vessel { mark, course: None, speed: None, swath });
        match &mut self.open {
            Some(open) if !gap && step < SPACING => {
                if depth < open.depth {
                    (open.depth, open.sounded) = (depth, sounded);
                }
                None
            }
            open => {
                while anew && !self.wake.is_empty()
                    || self.wake.get(1).is_some_and(|it| sailed - it.sailed >= CHORD)
                {
                    self.wake.pop_front();
                }
                self.wake.push_back(mark);
                open.replace(mark)
            }
        }
    }

    fn steer(&mut self) {
        let (Some(vessel), Some(from)) = (&mut self.vessel, self.wake.front()) else { return };
        let to = vessel.mark;
        let (chord, seconds) = (distance(from.position, to.position), (to.time - from.time) as f64 / 1000.0);
        vessel.speed = (seconds >= 1.0).then(|| chord / seconds).filter(|&speed| speed <= SPEEDS[1]);
        let moving = vessel.speed.map_or(seconds == 0.0, |speed| speed >= SPEEDS[0]);
        vessel.course = (moving && chord >= CHORD / 2.0)
            .then(|| Azimuth::of([0, 1].map(|axis| to.position[axis] - from.position[axis])).degrees());
    }
}

fn least(swath: &Swath) -> Ping {
    let shallower = |one: &Ping, other: &Ping| one.depth.total_cmp(&other.depth);
    let middle = |beams: &[Ping; NEIGHBOURS]| *{ *beams }.select_nth_unstable_by(NEIGHBOURS / 2, shallower).1;
    swath.beams.array_windows().map(middle).min_by(shallower).unwrap_or_else(|| swath.middle())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow(pings: impl Iterator<Item = Ping>) -> (VecDeque<Mark>, Vessel) {
        let mut track = Track::default();
        (track.follow(&Vec::from_iter(crate::vessel::input::Sweeps::of(pings))), track.vessel.unwrap())
    }

    #[test]
    fn a_single_beam_keeps_its_shallowest_and_its_gaps() {
        let (marks, vessel) =
            follow((0..1000).filter(|count| !(500..530).contains(count)).map(|count| Ping {
                time: 200 * count,
                position: [0.0, -0.3 * count as f64],
                depth: if count == 333 { 4.0 } else { 9.0 },
            }));
        assert!(marks.len() < 150 && marks.iter().any(|mark| mark.depth == 4.0));
        assert_eq!(marks.iter().skip(1).filter(|mark| mark.gap).count(), 1);
        assert!(vessel.course == Some(180.0) && (vessel.speed.unwrap() - 1.5).abs() < 1e-6, "{vessel:?}");
    }

    #[test]
    fn a_vessel_that_has_stopped_has_no_course() {
        let ping =
            |count: i64| Ping { time: 1000 * count, position: [count.min(99) as f64, 0.0], depth: 9.0 };
        assert_eq!([100, 300].map(|count| follow((0..count).map(ping)).1.course), [Some(90.0), None]);
    }

    #[test]
    fn swaths_without_times_give_their_middle_and_their_shoal_but_no_spike() {
        let (marks, vessel) = follow((30..40_000).map(|count| {
            let position = [0.8 * f64::from(count / 100), f64::from(count % 100) - 49.5];
            let shoal = distance(position, [200.0, 40.0]) < 4.0;
            Ping { time: 0, position, depth: if count % 97 == 0 { 5.0 } else { 20.0 - f64::from(shoal) } }
        }));
        let swaths = Vec::from_iter(marks.iter().filter(|mark| mark.position[0] > 5.0));
        assert!(swaths.iter().all(|mark| mark.position[1].abs() < 1.0 && mark.depth >= 19.0));
        assert!(swaths.iter().any(|mark| mark.depth == 19.0));
        assert!((vessel.course.unwrap() - 90.0).abs() < 1.0 && vessel.speed.is_none(), "{vessel:?}");
    }
}
