//! From NMEA sentences to soundings with a date, and to word of what is missing.

use std::time::Instant;

use super::Tally;
use super::nmea::{Content, Sentence, Sounder};
use super::sounder::Sounders;
use super::track::{Fix, Track};
use crate::Date;
use crate::vessel::alarm::Missing;
use crate::vessel::{DAY, now};

/// So many milliseconds without a bottom or a fix are blindness.
const BLIND_AFTER: i64 = 3000;
/// Where there is no clock to go by, so many sentences are.
const SENTENCES: u64 = 15;
/// How long soundings wait for the stream's first date.
const DATE_PATIENCE: i64 = 10_000;

/// Times count from the midnight before the first sentence, until [`Navigator::take`] dates them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Heard {
    /// With the depth below the surface.
    Sounding(Fix, f64),
    /// With the last fix there was.
    Blind(Missing, Option<Fix>),
}

#[derive(Debug)]
pub(super) struct Navigator {
    sounders: Sounders,
    track: Track,
    /// The talker whose fixes are used, and the last of them.
    receiver: Option<([u8; 2], Fix)>,
    /// Whether fixes, and depths, have come with checksums; one without is then cut short.
    checksums: [bool; 2],
    /// The first time and the latest.
    clock: Option<[i64; 2]>,
    /// When times count from, since 1970.
    midnight: Option<i64>,
    date_given: bool,
    /// The talker that last gave the date.
    calendar: Option<[u8; 2]>,
    /// The time of the last bottom, and how long before it the one before was.
    bottom: Option<[i64; 2]>,
    /// Successive depths without a fix, void fixes, and depth sentences without a bottom.
    runs: [u64; 3],
    heard: Vec<Heard>,
}

impl Navigator {
    pub(super) fn new(draught: Option<f64>, date: Option<Date>) -> Self {
        Self {
            sounders: Sounders::new(draught),
            track: Track::default(),
            receiver: None,
            checksums: [false; 2],
            clock: None,
            midnight: date.map(|date| date.day().seconds() * 1000),
            date_given: date.is_some(),
            calendar: None,
            bottom: None,
            runs: [0; 3],
            heard: Vec::new(),
        }
    }

    pub(super) fn sentence(&mut self, sentence: &Sentence, arrival: Instant, tally: &mut Tally) {
        let checksums = &mut self.checksums[usize::from(matches!(sentence.content, Content::Depth(..)))];
        *checksums |= sentence.checked;
        if *checksums && !sentence.checked {
            return tally.skip("without their checksum");
        }
        // A plotter or a logger may have another date, and dates that alternate would break the survey at each.
        let talker = sentence.talker;
        let trusted = self.calendar.is_none_or(|calendar| calendar == talker)
            || self.receiver.is_none_or(|(receiver, _)| receiver == talker);
        let date = sentence.date.filter(|_| trusted);
        self.calendar = date.map(|_| talker).or(self.calendar);
        let time = sentence.time.map(|time| self.set_clock(time, date));
        match sentence.content {
            Content::Clock => tally.used += 1,
            Content::Fix(Some(place)) => self.fix(sentence.talker, time, place, arrival, tally),
            Content::Fix(None) => {
                tally.skip("without a fix");
                self.runs[1] += 1;
                if self.runs[1] >= SENTENCES {
                    self.track.end();
                    self.gather(tally);
                    self.blind(Missing::Fix);
                }
            }
            Content::Depth(sounder, range) => self.depth(sentence.talker, sounder, range, arrival, tally),
        }
        self.gather(tally);
    }

    /// Carries a time of day over midnight.
    fn set_clock(&mut self, of_day: i64, date: Option<(i16, i8, i8)>) -> i64 {
        let [first, latest] = self.clock.unwrap_or([of_day; 2]);
        let time = of_day + (latest - of_day + DAY / 2).div_euclid(DAY) * DAY;
        self.clock = Some([first, time]);
        let date = date.and_then(|(year, month, day)| jiff::civil::Date::new(year, month, day).ok());
        if let Some(date) = date.filter(|_| !self.date_given) {
            self.midnight = Some(Date::from_civil(date.into()).seconds() * 1000 - (time - of_day));
        }
        time
    }

    fn fix(
        &mut self,
        talker: [u8; 2],
        time: Option<i64>,
        place: [f64; 2],
        arrival: Instant,
        tally: &mut Tally,
    ) {
        // The oldest form of GLL has no time; it comes about once a second.
        let next_second = self.receiver.map_or(0, |(_, last)| last.time + 1000);
        let time = time.unwrap_or_else(|| {
            let time = self.clock.map_or(next_second, |[_, latest]| latest.max(next_second));
            self.set_clock(time.rem_euclid(DAY), None)
        });
        // A second receiver has another antenna, so it only stands in when the first has stopped.
        if self
            .receiver
            .is_some_and(|(chosen, last)| chosen != talker && (time - last.time).abs() <= BLIND_AFTER)
            || self.receiver.is_some_and(|(chosen, _)| chosen != talker) && self.is_other_clock(time)
        {
            return tally.skip("from a second receiver");
        }
        let (fix, last) = (Fix { time, place }, self.track.last());
        self.runs[1] = 0;
        if !self.track.fix(fix, arrival) {
            return tally.skip("repeating a fix");
        }
        tally.used += 1;
        self.gather(tally);
        self.receiver = Some((talker, fix));
        let unbroken = last.is_some_and(|last| (0..=2 * BLIND_AFTER).contains(&(time - last.time)));
        let [since, usual] = self.bottom.filter(|_| unbroken).unwrap_or([time, BLIND_AFTER]);
        self.bottom = Some([since, usual]);
        if time - since > BLIND_AFTER.max(3 * usual.min(BLIND_AFTER)) {
            self.blind(Missing::Bottom);
        }
    }

    /// A receiver whose clock is far off must not take over while the first still places soundings.
    fn is_other_clock(&self, time: i64) -> bool {
        self.track.last().is_some_and(|last| !(0..=2 * BLIND_AFTER).contains(&(time - last.time)))
    }

    fn depth(
        &mut self,
        talker: [u8; 2],
        sounder: Sounder,
        range: Option<f64>,
        arrival: Instant,
        tally: &mut Tally,
    ) {
        if !self.sounders.choose(talker, sounder, range.is_some()) {
            return tally.skip("repeating a depth");
        }
        let Some(range) = range else {
            self.runs[2] += 1;
            if self.runs[2] >= SENTENCES && self.track.last().is_none() {
                self.blind(Missing::Bottom);
            }
            self.track.depth(f64::NAN, arrival);
            return tally.skip("without a bottom");
        };
        self.runs[2] = 0;
        if let Some(([since, _], last)) = self.bottom.zip(self.track.last())
            && last.time > since
        {
            self.bottom = Some([last.time, last.time - since]);
        }
        let (correction, note) = self.sounders.correction(sounder);
        tally.note(note);
        self.track.depth(range + correction, arrival);
    }

    fn gather(&mut self, tally: &mut Tally) {
        // A ping without a bottom only held its place among the others.
        for (fix, depth) in self.track.placed.drain(..).filter(|(_, depth)| depth.is_finite()) {
            self.heard.push(Heard::Sounding(fix, depth));
            self.runs[0] = 0;
        }
        let unplaced = std::mem::take(&mut self.track.unplaced);
        if unplaced > 0 {
            tally.skip_many("depths without a position", unplaced);
            self.runs[0] += unplaced;
            let enough = self.track.pace().map_or(SENTENCES, |pace| (BLIND_AFTER as f64 / pace) as u64);
            if self.runs[0] >= enough.max(2) {
                self.blind(Missing::Fix);
            }
        }
    }

    fn blind(&mut self, missing: Missing) {
        self.heard.push(Heard::Blind(missing, self.receiver.map(|(_, fix)| fix)));
    }

    /// The stream has stopped, for now or for good.
    pub(super) fn pause(&mut self, tally: &mut Tally) {
        self.track.end();
        self.gather(tally);
        self.assume_today(tally);
    }

    fn assume_today(&mut self, tally: &mut Tally) {
        if let (None, Some([first, _])) = (self.midnight, self.clock) {
            tally.note(Some("the stream gives no date, so today's is taken; --date sets another"));
            self.midnight = Some(now() - now().rem_euclid(DAY) - first.div_euclid(DAY) * DAY);
        }
    }

    /// What has been heard, with times since 1970; nothing while a date may still come.
    pub(super) fn take(&mut self, tally: &mut Tally) -> impl Iterator<Item = Heard> + use<> {
        if self.clock.is_some_and(|[first, latest]| (latest - first).abs() > DATE_PATIENCE)
            || self.heard.len() > 1000
        {
            self.assume_today(tally);
        }
        let ready = self.midnight.is_some() || self.receiver.is_none();
        let midnight = self.midnight.unwrap_or(0);
        let dated = move |fix: Fix| Fix { time: fix.time + midnight, ..fix };
        let heard = if ready { std::mem::take(&mut self.heard) } else { Vec::new() };
        heard.into_iter().map(move |heard| match heard {
            Heard::Sounding(fix, depth) => Heard::Sounding(dated(fix), depth),
            Heard::Blind(missing, fix) => Heard::Blind(missing, fix.map(dated)),
        })
    }
}
