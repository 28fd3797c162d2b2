//! Gives each depth a time and a place between two fixes. Depth sentences carry neither.

use std::time::Instant;

/// Fixes further apart are not interpolated between, in milliseconds.
const LONGEST_GAP: i64 = 10_000;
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

/// A time in milliseconds, and `[longitude, latitude]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Fix {
    pub(super) time: i64,
    pub(super) place: [f64; 2],
}

#[derive(Debug, Default)]
pub(super) struct Track {
    /// The last fix, and when it arrived.
    last: Option<(Fix, Instant)>,
    /// The one before it, on the same unbroken track.
    before: Option<Fix>,
    /// The depths since the last fix.
    waiting: Vec<(f64, Instant)>,
    /// The last fix that had depths after it, and how many.
    sounded: Option<(i64, usize)>,
    /// The milliseconds between depths.
    pace: Option<f64>,
    /// Depths with their fixes, to be taken.
    pub(super) placed: Vec<(Fix, f64)>,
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

impl Track {
    pub(super) fn last(&self) -> Option<Fix> {
        self.last.map(|(fix, _)| fix)
    }

    pub(super) fn pace(&self) -> Option<f64> {
        self.pace
    }

    /// False if the fix only repeats the last.
    pub(super) fn fix(&mut self, fix: Fix, arrival: Instant) -> bool {
        match self.last {
            Some((last, _)) if (0..=JITTER).contains(&(last.time - fix.time)) => return false,
            Some((last, arrived)) if last.leads_to(fix) => {
                self.note_pace(last.time);
                // Where the stream comes in real time, the moment of arrival says more than the order.
                let (span, count) = ((arrival - arrived).as_secs_f64(), self.waiting.len() as f64);
                let timely = (1000.0 * span / (fix.time - last.time) as f64 - 1.0).abs() < TIMELY
                    && self.waiting.is_sorted_by(|a, b| a.1 < b.1);
                for (index, (depth, at)) in self.waiting.drain(..).enumerate() {
                    let share =
                        if timely { (at - arrived).as_secs_f64() / span } else { index as f64 / count };
                    self.placed.push((last.towards(fix, share), depth));
                }
                self.before = Some(last);
            }
            _ => self.end(),
        }
        self.last = Some((fix, arrival));
        true
    }

    fn note_pace(&mut self, time: i64) {
        if !self.waiting.is_empty()
            && let Some((earlier, count)) = self.sounded.replace((time, self.waiting.len()))
            && time - earlier <= LONGEST_GAP
        {
            self.pace = Some((time - earlier) as f64 / count as f64);
        }
    }

    /// NaN is a ping without a bottom.
    pub(super) fn depth(&mut self, depth: f64, arrival: Instant) {
        self.waiting.push((depth, arrival));
        let interval = self.before.zip(self.last()).map_or(0, |(before, last)| last.time - before.time);
        let most = self.pace.map_or(MOST_WAITING[0], |pace| {
            (PATIENCE.max(MOST_WAITING[1] * interval as f64) / pace).max(MOST_WAITING[2])
        });
        if self.last.is_none() || self.waiting.len() as f64 > most {
            self.end();
        }
    }

    /// Forgets the depths that wait for a fix, and counts them.
    pub(super) fn withdraw(&mut self) -> usize {
        self.waiting.drain(..).filter(|(depth, _)| depth.is_finite()).count()
    }

    /// No fix follows. The depths up to when it was due are placed by dead reckoning.
    pub(super) fn end(&mut self) {
        let (last, before) = (self.last.take(), self.before.take());
        for (index, (depth, _)) in self.waiting.drain(..).enumerate() {
            let reckoned = |(last, _): (Fix, Instant)| {
                let (before, pace) = (before?, self.pace?);
                let share = index as f64 * pace / (last.time - before.time) as f64;
                (share < 1.0).then(|| before.towards(last, 1.0 + share))
            };
            match if index == 0 { last.map(|(fix, _)| fix) } else { last.and_then(reckoned) } {
                Some(fix) => self.placed.push((fix, depth)),
                None => self.unplaced += u64::from(depth.is_finite()),
            }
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

    #[test]
    fn five_pings_a_fix_are_spread_to_the_very_last() {
        let (mut track, now) = (Track::default(), Instant::now());
        for second in 0..4 {
            assert!(track.fix(fix(second), now) && !track.fix(fix(second), now));
            (0..5).for_each(|_| track.depth(10.0, now));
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
        let (mut track, start) = (Track::default(), Instant::now());
        track.fix(fix(0), start);
        track.depth(10.0, start + Duration::from_millis(700));
        track.fix(fix(1), start + Duration::from_secs(1));
        assert_eq!(track.placed[0].0.time, 700);
    }

    #[test]
    fn nothing_is_interpolated_across_a_gap() {
        let (mut track, now) = (Track::default(), Instant::now());
        track.fix(fix(0), now);
        (0..30).for_each(|_| track.depth(10.0, now));
        track.fix(fix(30), now);
        assert_eq!((track.placed.len(), track.unplaced), (1, 29));
    }
}
