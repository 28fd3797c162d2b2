//! Plays a recording by the times of its pings.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::vessel::input::{Chunk, Item};

/// A longer gap in the recording is cut to this, in milliseconds: enough to see the watch go blind.
const LONGEST_GAP: i64 = 5000;
/// The bytes that are decoded at a time. What is decoded is saved and checked, so a stop leaves little unplayed.
const PIECE: usize = 1024;
/// Pings that are due sooner go together; and a stop is noticed so soon.
const FRAME: Duration = Duration::from_millis(20);
/// A replay that has been held up for longer goes on from where it is, and does not race to catch up.
const MOST_LATE: Duration = Duration::from_secs(1);

pub(super) struct Replay {
    speed: f64,
    pieces: VecDeque<Chunk>,
    /// The latest time in the recording, and when it is due.
    clock: Option<(i64, Instant)>,
    advanced: bool,
}

impl Replay {
    pub(super) fn new(speed: f64) -> Self {
        Self { speed, pieces: VecDeque::new(), clock: None, advanced: false }
    }

    /// The next few lines of what `read` gives.
    pub(super) fn piece<E>(&mut self, read: impl Fn() -> Result<Chunk, E>) -> Result<Chunk, E> {
        loop {
            match self.pieces.pop_front().map_or_else(&read, Ok)? {
                Chunk::Bytes(bytes, arrival) if bytes.len() > PIECE => {
                    self.pieces
                        .extend(bytes.chunks(PIECE).map(|piece| Chunk::Bytes(piece.to_vec(), arrival)));
                }
                chunk => return Ok(chunk),
            }
        }
    }

    /// Sends each item when it is due, or at once after a stop. False as soon as `send` is.
    pub(super) fn play(
        &mut self,
        items: Vec<Item>,
        send: impl Fn(Vec<Item>) -> bool,
        stopped: impl Fn() -> bool,
    ) -> bool {
        let mut ready = Vec::new();
        for item in items {
            if let Some(ping) = item.soundings().first() {
                let due = self.due(ping.time, Instant::now());
                while due > Instant::now() + FRAME && !stopped() {
                    if !send(std::mem::take(&mut ready)) {
                        return false;
                    }
                    std::thread::sleep(FRAME);
                }
            }
            ready.push(item);
        }
        send(ready)
    }

    /// Whether there were pings, and all had one time.
    pub(super) fn stood_still(&self) -> bool {
        self.clock.is_some() && !self.advanced
    }

    fn due(&mut self, time: i64, now: Instant) -> Instant {
        let (latest, due) = self.clock.get_or_insert((time, now));
        let step = time - *latest;
        // The beams of a swath may come out of order; further back, another recording begins.
        if !(-LONGEST_GAP..=0).contains(&step) {
            let from = if now > *due + MOST_LATE { now } else { *due };
            *due = from + Duration::from_secs_f64(step.clamp(0, LONGEST_GAP) as f64 / 1000.0 / self.speed);
            (*latest, self.advanced) = (time, true);
        }
        *due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pings_are_due_by_their_times_without_long_gaps() {
        let (mut replay, start) = (Replay::new(2.0), Instant::now());
        let due = [60_000, 61_000, 60_900, 62_000, 3_600_000, 0, 1000]
            .map(|time| (replay.due(time, start) - start).as_millis());
        assert_eq!(due, [0, 500, 500, 1000, 3500, 3500, 4000]);
        let late = start + Duration::from_secs(60);
        assert_eq!((replay.due(2000, late) - late).as_millis(), 500);
    }
}
