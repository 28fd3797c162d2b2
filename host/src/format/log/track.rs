//! Gives each depth a time and a place between two fixes. A sounder gives neither.

use std::time::Instant;

/// Fixes further apart are not interpolated between, in milliseconds.
pub(super) const LONGEST_GAP: i64 = 10_000;
/// How long depths wait for a fix that is late.
const PATIENCE: f64 = 5000.0;
/// A receiver's sentences may disagree about the time by this much.
const JITTER: i64 = 2000;
/// A fix that lies further from the last than this speed allows, in metres a second, is a jump.
const FASTEST: f64 = 50.0;
/// Metres, along a meridian.
const DEGREE: f64 = 111_200.0;
/// The share by which arrivals may differ from the fixes' own times in a live stream.
const TIMELY: f64 = 0.2;
/// Depths that wait for a fix: before their pace is known; in intervals between fixes, so that one may be lost; and
/// at least.
const MOST_WAITING: [f64; 3] = [200.0, 2.5, 3.0];

/// A depth with a stamp is placed so far beyond the ends of a track: two of the slowest usual intervals between fixes.
const REACH: i64 = 2000;
/// Stamped fixes that follow sooner are passed over, since the way between them is mostly the stamps' jitter.
const CLOSEST: i64 = 400;

/// When something came in: by this computer's clock and, if it has a stamp, on the fixes' own.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arrival {
    pub(super) at: Instant,
    pub(super) stamp: Option<i64>,
}

/// A time in milliseconds, and `[longitude, latitude]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Fix {
    pub(super) time: i64,
    pub(super) place: [f64; 2],
}

/// `T` is a depth, or a heading, which is timed in the same way.
#[derive(Debug)]
pub(super) struct Track<T> {
    /// The last fix, and when it arrived.
    last: Option<(Fix, Instant)>,
    /// The one before it, on the same unbroken track.
    before: Option<Fix>,
    /// The depths since the last fix. A ping without a bottom only holds its place among the others.
    waiting: Vec<(Option<T>, Arrival)>,
    /// Those without a stamp before the very first fix, for as long as they may still be placed.
    early: Option<Vec<Option<T>>>,
    /// The last fix that had depths after it, and how many.
    sounded: Option<(i64, usize)>,
    /// The milliseconds between depths.
    pace: Option<f64>,
    /// Depths with their fixes, to be taken.
    pub(super) placed: Vec<(Fix, T)>,
    /// How many depths found no fix, to be taken.
    pub(super) unplaced: u64,
}

impl Fix {
    /// `share` may exceed 1.
    pub(super) fn towards(self, next: Self, share: f64) -> Self {
        let [east, north] = self.step(next);
        Self {
            time: self.time + ((next.time - self.time) as f64 * share).round() as i64,
            place: [self.place[0] + share * east, self.place[1] + share * north],
        }
    }

    /// On the line through both, unless `time` is out of their reach.
    fn at(self, next: Self, time: i64) -> Option<Self> {
        (self.time - REACH..=next.time + REACH)
            .contains(&time)
            .then(|| self.towards(next, (time - self.time) as f64 / (next.time - self.time) as f64))
    }

    fn step(self, next: Self) -> [f64; 2] {
        [(next.place[0] - self.place[0] + 180.0).rem_euclid(360.0) - 180.0, next.place[1] - self.place[1]]
    }

    /// The metres in a degree of longitude and of latitude.
    pub(super) fn scale(self) -> [f64; 2] {
        [DEGREE * self.place[1].to_radians().cos(), DEGREE]
    }

    /// East and north.
    pub(super) fn metres_to(self, next: Self) -> [f64; 2] {
        let (step, scale) = (self.step(next), self.scale());
        [step[0] * scale[0], step[1] * scale[1]]
    }

    pub(super) fn leads_to(self, next: Self) -> bool {
        let ([east, north], interval) = (self.metres_to(next), next.time - self.time);
        let metres = east.hypot(north);
        (1..=LONGEST_GAP).contains(&interval) && metres <= FASTEST * (interval as f64 / 1000.0).max(0.5)
    }
}

impl<T: Copy> Track<T> {
    /// With `from_the_start`, the depths of one interval before the first fix are placed by their order.
    pub(super) fn new(from_the_start: bool) -> Self {
        let (last, before, waiting, sounded, pace, placed, unplaced) = Default::default();
        Self { last, before, waiting, early: from_the_start.then(Vec::new), sounded, pace, placed, unplaced }
    }

    pub(super) fn last(&self) -> Option<Fix> {
        self.last.map(|(fix, _)| fix)
    }

    pub(super) fn pace(&self) -> Option<f64> {
        self.pace
    }

    /// False if the fix only repeats the last.
    pub(super) fn fix(&mut self, fix: Fix, arrival: Arrival) -> bool {
        let closest = if arrival.stamp.is_some() { CLOSEST } else { 1 };
        match self.last {
            Some((last, _)) if (-JITTER..closest).contains(&(fix.time - last.time)) => return false,
            Some((last, arrived)) if last.leads_to(fix) => {
                self.note_pace(last.time);
                self.place_early(last, fix);
                self.place_between((last, arrived), (fix, arrival.at));
                self.before = Some(last);
            }
            Some((last, _)) => {
                let is_of_new_track = |stamp: i64| stamp > last.time + REACH || stamp >= fix.time;
                let kept =
                    self.waiting.extract_if(.., |(_, it)| it.stamp.is_some_and(is_of_new_track)).collect();
                self.end();
                self.waiting = kept;
            }
            None => {}
        }
        self.last = Some((fix, arrival.at));
        true
    }

    fn place(&mut self, fix: Option<Fix>, depth: Option<T>) {
        self.placed.extend(fix.zip(depth));
        self.unplaced += u64::from(fix.is_none() && depth.is_some());
    }

    fn place_early(&mut self, first: Fix, second: Fix) {
        let count = self.waiting.len().max(1);
        for (back, depth) in self.early.take().unwrap_or_default().into_iter().rev().enumerate().rev() {
            let share = -((back + 1) as f64) / count as f64;
            self.place((back < count).then(|| first.towards(second, share)), depth);
        }
    }

    fn place_between(&mut self, (last, arrived): (Fix, Instant), (fix, arrival): (Fix, Instant)) {
        let waiting = std::mem::take(&mut self.waiting);
        // Where the stream comes in real time, the moment of arrival says more than the order.
        let (span, count) = ((arrival - arrived).as_secs_f64(), waiting.len() as f64);
        let timely = (1000.0 * span / (fix.time - last.time) as f64 - 1.0).abs() < TIMELY
            && waiting.is_sorted_by(|a, b| a.1.at < b.1.at);
        // And either says more than stamps in whole seconds.
        let is_coarse = waiting.iter().all(|(_, it)| it.stamp == Some(last.time));
        for (index, (depth, came)) in waiting.into_iter().enumerate() {
            match came.stamp.filter(|_| !is_coarse) {
                Some(stamp) if stamp >= fix.time => self.waiting.push((depth, came)),
                Some(stamp) => self.place(last.at(fix, stamp), depth),
                None => {
                    let share =
                        if timely { (came.at - arrived).as_secs_f64() / span } else { index as f64 / count };
                    self.place(Some(last.towards(fix, share)), depth);
                }
            }
        }
    }

    fn note_pace(&mut self, time: i64) {
        if !self.waiting.is_empty()
            && let Some((earlier, count)) = self.sounded.replace((time, self.waiting.len()))
            && time - earlier <= LONGEST_GAP
        {
            self.pace = Some((time - earlier) as f64 / count as f64);
        }
    }

    /// `None` is a ping without a bottom.
    pub(super) fn depth(&mut self, depth: Option<T>, arrival: Arrival) {
        match (self.last, arrival.stamp, &mut self.early) {
            (None, Some(stamp), _) => {
                let is_late = |(_, it): &(_, Arrival)| it.stamp.is_some_and(|it| (stamp - it).abs() > REACH);
                let late = self.waiting.extract_if(.., |it| is_late(it));
                self.unplaced += late.filter(|(depth, _)| depth.is_some()).count() as u64;
            }
            (None, None, Some(early)) => return early.push(depth),
            (None, None, None) => return self.place(None, depth),
            (Some(_), ..) => {}
        }
        self.waiting.push((depth, arrival));
        let interval = self.before.zip(self.last()).map_or(0, |(before, last)| last.time - before.time);
        let most = self.pace.map_or(MOST_WAITING[0], |pace| {
            (PATIENCE.max(MOST_WAITING[1] * interval as f64) / pace).max(MOST_WAITING[2])
        });
        if self.waiting.len() as f64 > most {
            self.end();
        }
    }

    /// Forgets the depths that wait for a fix, and counts them.
    pub(super) fn withdraw(&mut self) -> usize {
        let early = self.early.iter_mut().flat_map(|early| early.drain(..));
        self.waiting.drain(..).map(|(depth, _)| depth).chain(early).flatten().count()
    }

    /// No fix follows. The depths up to when it was due are placed by dead reckoning.
    pub(super) fn end(&mut self) {
        let (last, before, pace) = (self.last.take().map(|(fix, _)| fix), self.before.take(), self.pace);
        self.unplaced += self.early.take().into_iter().flatten().flatten().count() as u64;
        for (index, (depth, came)) in std::mem::take(&mut self.waiting).into_iter().enumerate() {
            let reckoned = |(before, last): (Fix, Fix)| {
                let share = index as f64 * pace? / (last.time - before.time) as f64;
                (share < 1.0).then(|| before.towards(last, 1.0 + share))
            };
            let fix = match came.stamp {
                // A lone fix may be one that a server has kept.
                Some(stamp) => before.zip(last).and_then(|(before, last)| before.at(last, stamp)),
                None if index == 0 => last,
                None => before.zip(last).and_then(reckoned),
            };
            self.place(fix, depth);
        }
        self.sounded = None;
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn fix(second: i64) -> Fix {
        Fix { time: 1000 * second, place: [3.0, 52.0 + 4e-5 * second as f64] }
    }

    fn unstamped(at: Instant) -> Arrival {
        Arrival { at, stamp: None }
    }

    #[test]
    fn stamped_depths_are_placed_to_two_seconds_beyond_the_track() {
        let (mut track, at) = (Track::new(false), Instant::now());
        let stamped = |stamp| Arrival { at, stamp: Some(stamp) };
        [-2500, -1500].into_iter().for_each(|stamp| track.depth(Some(stamp), stamped(stamp)));
        track.fix(fix(0), stamped(0));
        [300, 1200].into_iter().for_each(|stamp| track.depth(Some(stamp), stamped(stamp)));
        track.fix(fix(1), stamped(1000));
        [2900, 3100].into_iter().for_each(|stamp| track.depth(Some(stamp), stamped(stamp)));
        track.end();
        assert_eq!(Vec::from_iter(track.placed.iter().map(|it| it.1)), [-1500, 300, 1200, 2900]);
        for (fix, stamp) in track.placed {
            assert!(fix.time == stamp && (fix.place[1] - 52.0 - 4e-8 * stamp as f64).abs() < 1e-10);
        }
        assert_eq!(track.unplaced, 2);
    }

    #[test]
    fn a_recording_keeps_the_depths_of_one_interval_before_its_first_fix() {
        let (mut track, now) = (Track::new(true), unstamped(Instant::now()));
        (0..3).for_each(|ping| track.depth(Some(ping), now));
        track.fix(fix(0), now);
        (3..5).for_each(|ping| track.depth(Some(ping), now));
        track.fix(fix(1), now);
        let times = Vec::from_iter(track.placed.iter().map(|(fix, ping)| (fix.time, *ping)));
        assert_eq!((times, track.unplaced), (vec![(-1000, 1), (-500, 2), (0, 3), (500, 4)], 1));
    }

    #[test]
    fn five_pings_a_fix_are_spread_to_the_very_last() {
        let (mut track, now) = (Track::new(false), unstamped(Instant::now()));
        for second in 0..4 {
            assert!(track.fix(fix(second), now) && !track.fix(fix(second), now));
            (0..5).for_each(|_| track.depth(Some(10.0), now));
        }
        track.end();
        assert_eq!((track.placed.len(), track.unplaced), (20, 0));
        for (ping, (fix, _)) in track.placed.iter().enumerate() {
            assert_eq!(fix.time, 200 * ping as i64);
            assert!((fix.place[1] - 52.0 - 8e-6 * ping as f64).abs() < 1e-10);
        }
    }

    #[test]
    fn a_live_ping_is_placed_by_its_arrival() {
        let (mut track, start) = (Track::new(false), unstamped(Instant::now()));
        track.fix(fix(0), start);
        track.depth(Some(10.0), unstamped(start.at + Duration::from_millis(700)));
        track.fix(fix(1), unstamped(start.at + Duration::from_secs(1)));
        assert_eq!(track.placed[0].0.time, 700);
    }

    #[test]
    fn nothing_is_interpolated_across_a_gap() {
        let (mut track, now) = (Track::new(false), unstamped(Instant::now()));
        track.fix(fix(0), now);
        (0..30).for_each(|_| track.depth(Some(10.0), now));
        track.fix(fix(30), now);
        assert_eq!((track.placed.len(), track.unplaced), (1, 29));
    }
}
