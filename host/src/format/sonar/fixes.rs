//! Places the pings of `.all`, which have no position of their own, between fixes that may come after them.

use std::collections::VecDeque;

use super::fan::{Beam, Fan, Ground, known, wrapped};
use super::harvest::Harvest;

/// A ping is placed so many milliseconds from a fix: recordings begin up to two seconds before their first.
const REACH: f64 = 5000.0;
/// And so many more for each metre of depth, up to the second figure, as IHO S-44 allows 5 % of the depth in
/// position: a turn moves a ship by less in that time.
const REACH_BY_DEPTH: [f64; 2] = [5.0, 15_000.0];
/// Receivers give a fix a second or more, so the two that a ping needs have come by so much beyond its reach.
const LATE: u64 = 3000;
/// Fixes closer in time show no direction, and one so close to a ping is its position.
const INSTANT: u64 = 50;
/// Metres a second, and metres of noise. Between fixes farther apart, the receiver has jumped.
const FASTEST: [f64; 2] = [30.0, 5.0];
/// A minute of fixes at 50 Hz; deep-water pings are written half a minute late.
const MOST_FIXES: usize = 3000;
/// The pings and beams that wait: ten seconds of two heads at 50 Hz.
const MOST_WAITING: [usize; 2] = [1000, 500_000];

#[derive(Clone, Copy)]
pub(super) struct Fix {
    pub(super) time: i64,
    pub(super) place: [f64; 2],
    /// Course in degrees, and metres a second.
    pub(super) motion: Option<(f64, f64)>,
}

pub(super) struct Unplaced {
    pub(super) time: i64,
    pub(super) heading: f64,
    /// Forward, starboard and depth.
    pub(super) beams: Vec<[f64; 3]>,
}

impl Unplaced {
    fn reach(&self) -> u64 {
        let depth = self.beams.get(self.beams.len() / 2).map_or(0.0, |beam| beam[2].max(0.0));
        (REACH + (depth * REACH_BY_DEPTH[0]).min(REACH_BY_DEPTH[1])) as u64
    }
}

#[derive(Default)]
pub(super) struct Fixes {
    /// In order of time.
    fixes: VecDeque<Fix>,
    waiting: VecDeque<Unplaced>,
    waiting_beams: usize,
}

impl Fixes {
    pub(super) fn add(&mut self, fix: Fix, harvest: &mut Harvest) {
        if let Err(at) = self.fixes.binary_search_by_key(&fix.time, |fix| fix.time) {
            self.fixes.insert(at, fix);
            if self.fixes.len() > MOST_FIXES {
                // The clock may have been set back, so it is the farther end that goes.
                self.fixes.remove(if at > MOST_FIXES / 2 { 0 } else { MOST_FIXES });
            }
        }
        self.advance(fix.time, harvest);
    }

    pub(super) fn place(&mut self, ping: Unplaced, harvest: &mut Harvest) {
        let time = ping.time;
        self.waiting_beams += ping.beams.len();
        self.waiting.push_back(ping);
        self.advance(time, harvest);
    }

    fn advance(&mut self, now: i64, harvest: &mut Harvest) {
        self.release(harvest, |fixes, ping| {
            let next = fixes.fixes.partition_point(|fix| fix.time < ping.time);
            let near = |fix: &Fix| fix.time.abs_diff(ping.time) <= 2 * ping.reach();
            let near = |at: usize| fixes.fixes.get(at).is_some_and(near);
            near(next) && (near(next.wrapping_sub(1)) || near(next + 1))
                || ping.time.abs_diff(now) > ping.reach() + LATE
                || fixes.waiting.len() > MOST_WAITING[0]
                || fixes.waiting_beams > MOST_WAITING[1]
        });
    }

    /// Waits no longer for better fixes; at the `end`, nor for any.
    pub(super) fn settle(&mut self, end: bool, harvest: &mut Harvest) {
        self.release(harvest, |fixes, ping| end || fixes.position(ping).is_some());
    }

    fn release(&mut self, harvest: &mut Harvest, is_due: impl Fn(&Self, &Unplaced) -> bool) {
        while self.waiting.front().is_some_and(|ping| is_due(self, ping))
            && let Some(ping) = self.waiting.pop_front()
        {
            self.waiting_beams -= ping.beams.len();
            let Some(place) = self.position(&ping).and_then(known) else {
                harvest.unplaced(ping.time);
                continue;
            };
            let ground = Ground::at(place, ping.heading);
            let beams = ping.beams.iter().map(|&[x, y, depth]| Beam { place: ground.offset(x, y), depth });
            let (time, heading) = (ping.time, ping.heading);
            harvest.add(Fan { time, place, heading, beams: beams.collect(), tide: None });
        }
    }

    /// Between the fixes on both sides; else beyond the two nearest; else from a lone one by its course and speed.
    fn position(&self, ping: &Unplaced) -> Option<[f64; 2]> {
        let (time, reach) = (ping.time, ping.reach());
        let next = self.fixes.partition_point(|fix| fix.time < time);
        let (mut earlier, mut later) = (self.fixes.range(..next).rev(), self.fixes.range(next..));
        let (before, after) = (earlier.next(), later.next());
        let close = |one: &Fix, other: &Fix| one.time.abs_diff(other.time) <= 2 * reach;
        if let Some((before, after)) = before.zip(after).filter(|(before, after)| close(before, after)) {
            return along(before, after, time);
        }
        let nearest = before.into_iter().chain(after).min_by_key(|fix| fix.time.abs_diff(time));
        let nearest = nearest.filter(|fix| fix.time.abs_diff(time) <= reach)?;
        let apart = |fix: &&Fix| fix.time.abs_diff(nearest.time) >= INSTANT;
        let second = if nearest.time < time { earlier.find(apart) } else { later.find(apart) };
        match (second.filter(|second| close(nearest, second)), nearest.motion) {
            (Some(second), _) => along(nearest, second, time),
            (None, Some((course, speed))) => Some(
                Ground::at(nearest.place, course).offset(speed * (time - nearest.time) as f64 / 1e3, 0.0),
            ),
            (None, None) => (nearest.time.abs_diff(time) <= INSTANT).then_some(nearest.place),
        }
    }
}

/// On the line through two fixes.
fn along(one: &Fix, other: &Fix, time: i64) -> Option<[f64; 2]> {
    let (ground, span) = (Ground::at(one.place, 0.0), (other.time - one.time) as f64);
    let step = [wrapped(other.place[0] - one.place[0]), other.place[1] - one.place[1]];
    let steady = ground.is_within(other.place, FASTEST[0] * span.abs() / 1e3 + FASTEST[1]);
    steady.then(|| ground.shifted(step.map(|step| step * (time - one.time) as f64 / span)))
}
