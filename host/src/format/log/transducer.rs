//! Moves each sounding from the antenna and the moment of its arrival to the transducer and the moment of its ping.

use std::collections::VecDeque;

use super::heard::{Depth, Tally};
use super::message::{Compass, Talker};
use super::track::{Arrival, Fix, Track};

/// In milliseconds: an older heading no longer holds, and its compass has stopped.
const STALE: i64 = 3000;
/// A course is taken over so many metres, well beyond a receiver's wander, sailed in so many milliseconds at most.
/// That is half a knot; below it a vessel swings and drifts.
const RUN: (f64, i64) = (5.0, 20_000);

#[derive(Debug)]
pub(super) struct Transducer {
    /// Metres forward and to starboard of it.
    antenna: Option<[f64; 2]>,
    /// In milliseconds.
    latency: i64,
    /// The latest, on one unbroken track.
    fixes: VecDeque<Fix>,
    /// The sentence that is listened to, and the time of the fix before its last heading.
    compass: Option<((Compass, Talker), i64)>,
    /// Headings carry no time either, and get theirs as depths do.
    untimed: Track<f64>,
    headings: VecDeque<(i64, f64)>,
    /// The times of pings, and their depths.
    waiting: VecDeque<(i64, Depth)>,
}

/// The two items around a time, else the two nearest; and the share of the way from the first to the second.
fn around<T: Copy>(items: &VecDeque<T>, time: i64, of: fn(&T) -> i64) -> Option<(T, T, f64)> {
    let next = items.partition_point(|item| of(item) < time).max(1).min(items.len().checked_sub(1)?);
    let (from, to) = (items[next.saturating_sub(1)], items[next]);
    Some((from, to, (time - of(&from)) as f64 / (of(&to) - of(&from)).max(1) as f64))
}

impl Transducer {
    /// `None` if there is nothing to move.
    pub(super) fn new(antenna: Option<[f64; 2]>, latency: Option<f64>) -> Option<Self> {
        let (antenna, latency) =
            (antenna.filter(|&it| it != [0.0; 2]), (latency.unwrap_or(0.0) * 1000.0).round() as i64);
        let ((fixes, compass, headings, waiting), untimed) = (Default::default(), Track::new(false));
        let transducer = Self { antenna, latency, fixes, compass, untimed, headings, waiting };
        (antenna.is_some() || latency != 0).then_some(transducer)
    }

    /// Whether it is used.
    pub(super) fn heading(&mut self, source: (Compass, Talker), degrees: f64, arrival: Arrival) -> bool {
        let now = self.fixes.back().map_or(0, |fix| fix.time);
        let is_best = |(chosen, heard): ((Compass, Talker), i64)| {
            source == chosen || source.0 < chosen.0 || (now - heard).abs() > STALE
        };
        let is_used = self.antenna.is_some() && self.compass.is_none_or(is_best);
        if is_used {
            self.compass = Some((source, now));
            self.untimed.depth(Some(degrees), arrival);
        }
        is_used
    }

    pub(super) fn fix(&mut self, fix: Fix, arrival: Arrival) {
        self.untimed.fix(fix, arrival);
    }

    /// Forgets the depths that wait, and counts them.
    pub(super) fn withdraw(&mut self) -> usize {
        self.waiting.drain(..).count()
    }

    /// Takes what the antenna's track has placed, and gives it back what can be moved by now.
    pub(super) fn follow(&mut self, track: &mut Track<Depth>, tally: &mut Tally) {
        let (last, known) = (track.last(), self.fixes.back().copied());
        if last == known && track.placed.is_empty() {
            return;
        }
        self.waiting.extend(track.placed.drain(..).map(|(fix, depth)| (fix.time - self.latency, depth)));
        let has_ended =
            last.is_none_or(|last| known.is_some_and(|known| known != last && !known.leads_to(last)));
        if last.is_none() {
            self.untimed.end();
        }
        self.headings.extend(self.untimed.placed.drain(..).map(|(fix, degrees)| (fix.time, degrees)));
        self.fixes.extend(last.filter(|_| !has_ended && last != known));
        while let Some(&(time, depth)) = self.waiting.front() {
            let span =
                self.fixes.front().zip(self.fixes.back()).map_or(0, |(first, last)| last.time - first.time);
            let is_ahead = self.fixes.back().is_none_or(|last| last.time < time);
            match self.at(time, tally) {
                _ if is_ahead && !has_ended => break,
                Some(fix) => track.placed.push((fix, depth)),
                // The first soundings wait for a course.
                None if span < RUN.1 && !has_ended => break,
                None => {
                    track.unplaced += 1;
                    tally.note((self.fixes.len() > 1).then_some("warning: --antenna needs a heading, and a vessel that hardly moves has no course, so its soundings have no position; send HDT, THS or HDG"));
                }
            }
            self.waiting.pop_front();
        }
        if has_ended {
            (self.fixes, self.headings) = (last.into_iter().collect(), VecDeque::new());
        }
        let oldest = last.map_or(0, |last| last.time) - 2 * RUN.1;
        self.fixes.drain(..self.fixes.partition_point(|fix| fix.time < oldest));
        self.headings.drain(..self.headings.partition_point(|heading| heading.0 < oldest));
    }

    /// Beyond the ends of a track, which the latency alone reaches, by dead reckoning.
    fn at(&self, time: i64, tally: &mut Tally) -> Option<Fix> {
        let (from, to, share) =
            around(&self.fixes, time, |fix| fix.time).filter(|(from, to, _)| from != to)?;
        let fix = from.towards(to, share);
        let Some([forward, starboard]) = self.antenna else { return Some(fix) };
        let heading = self.heading_at(time).or_else(|| {
            let course = self.course_at(time)?;
            tally.note(Some("warning: no true heading comes in, so --antenna goes by the course over the ground, which is wrong going astern or across a current"));
            Some(course)
        })?;
        let (sin, cos) = heading.to_radians().sin_cos();
        let (arm, scale) = ([forward * sin + starboard * cos, forward * cos - starboard * sin], fix.scale());
        Some(Fix { time, place: [0, 1].map(|axis| fix.place[axis] - arm[axis] / scale[axis]) })
    }

    fn heading_at(&self, time: i64) -> Option<f64> {
        let (from, to, share) = around(&self.headings, time, |heading| heading.0)?;
        let nearest = if share < 0.5 { from } else { to };
        let turn = (to.1 - from.1 + 180.0).rem_euclid(360.0) - 180.0;
        // A turn is carried on for one step at most, and none is made up across a gap.
        let heading =
            if to.0 - from.0 <= 2 * STALE { from.1 + turn * share.clamp(-1.0, 2.0) } else { nearest.1 };
        ((time - nearest.0).abs() <= STALE).then_some(heading)
    }

    /// Over the last run up to the fix after `time`, else up to a later one.
    fn course_at(&self, time: i64) -> Option<f64> {
        let next = self.fixes.partition_point(|fix| fix.time < time).min(self.fixes.len() - 1);
        self.fixes.iter().enumerate().skip(next).find_map(|(at, &to)| {
            let before = self.fixes.range(..at).rev().take_while(|from| to.time - from.time <= RUN.1);
            let [east, north] =
                before.map(|from| from.metres_to(to)).find(|run| run[0].hypot(run[1]) >= RUN.0)?;
            Some(east.atan2(north).to_degrees())
        })
    }
}
