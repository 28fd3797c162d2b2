//! From NMEA sentences to soundings with a date, and to word of what is missing.

use std::time::Instant;

use super::Tally;
use super::nmea::{Content, Sentence, Sounder};
use super::sounder::{Reading, Sounders};
use super::track::{Fix, Track};
use super::transducer::Transducer;
use crate::Date;
use crate::vessel::alarm::Missing;
use crate::vessel::{DAY, Options, now};

/// So many milliseconds without a bottom or a fix are blindness.
const BLIND_AFTER: i64 = 3000;
/// Where there is no clock to go by, so many sentences are.
const SENTENCES: u64 = 15;
/// How long soundings wait for the stream's first date.
const DATE_PATIENCE: i64 = 10_000;
/// How long the first soundings wait for the other depth sentences, which come at least every other second.
const SENTENCE_PATIENCE: i64 = 2000;
/// The week number of GPS has ten bits (IS-GPS-200), so an old receiver's date is early by multiples of this.
const ROLLOVER: i64 = 1024 * 7 * DAY;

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
    transducer: Option<Transducer>,
    /// The talker whose fixes are used, and the last of them.
    receiver: Option<([u8; 2], Fix)>,
    /// Whether fixes, depths and headings have come with checksums; one without is then cut short.
    checksums: [bool; 3],
    /// The first time and the latest.
    clock: Option<[i64; 2]>,
    /// When times count from, since 1970.
    midnight: Option<i64>,
    date_given: bool,
    /// Of the baseline's last survey.
    surveyed: i64,
    /// What the fixes exceed WGS 84 by, if that is known.
    datum: Option<[f64; 2]>,
    /// The talker that last gave the date.
    calendar: Option<[u8; 2]>,
    /// The time of the last bottom, and how long before it the one before was.
    bottom: Option<[i64; 2]>,
    /// Successive depths without a fix, void fixes, and depth sentences without a bottom.
    runs: [u64; 3],
    heard: Vec<Heard>,
    has_paused: bool,
}

impl Navigator {
    pub(super) fn new(options: &Options, surveyed: Date) -> Self {
        let Options { draught, date, antenna, latency, .. } = *options;
        Self {
            sounders: Sounders::new(draught),
            track: Track::default(),
            transducer: Transducer::new(antenna, latency),
            receiver: None,
            checksums: [false; 3],
            clock: None,
            midnight: date.map(|date| date.day().seconds() * 1000),
            date_given: date.is_some(),
            surveyed: surveyed.day().seconds() * 1000,
            datum: Some([0.0; 2]),
            calendar: None,
            bottom: None,
            runs: [0; 3],
            heard: Vec::new(),
            has_paused: false,
        }
    }

    /// Whether `--antenna` or `--latency` moves the soundings.
    pub(super) fn moves_soundings(&self) -> bool {
        self.transducer.is_some()
    }

    pub(super) fn sentence(&mut self, sentence: &Sentence, arrival: Instant, tally: &mut Tally) {
        let checksums = &mut self.checksums[match sentence.content {
            Content::Depth(..) => 1,
            Content::Heading(..) => 2,
            _ => 0,
        }];
        *checksums |= sentence.checked;
        if *checksums && !sentence.checked {
            return tally.skip("without their checksum");
        }
        tally.note(sentence.is_torn.then_some(
            "warning: a depth sentence's feet and metres disagree, and the metres are used; check the sounder's unit",
        ));
        // A plotter or a logger may have another date, and dates that alternate would break the survey at each.
        let talker = sentence.talker;
        let trusted = self.calendar.is_none_or(|calendar| calendar == talker)
            || self.receiver.is_none_or(|(receiver, _)| receiver == talker);
        let date = sentence.date.filter(|_| trusted);
        self.calendar = date.map(|_| talker).or(self.calendar);
        let time = sentence.time.map(|time| self.set_clock(time, date));
        if date.is_some() && !self.date_given {
            self.mend_rollover(tally);
        }
        match sentence.content {
            Content::Datum(datum) => self.datum = datum,
            Content::Simulated => {
                tally.note(Some(
                    "warning: the receiver's fixes are simulated, and are not used; switch its simulator off",
                ));
                self.no_fix(tally);
            }
            Content::Clock => tally.used += 1,
            Content::Fix(Some([x, y])) => match self.datum {
                Some([east, north]) => self.fix(talker, time, [x - east, y - north], arrival, tally),
                None => {
                    tally.note(Some("warning: DTM names another datum without its offsets, so the fixes are not used; set the receiver to WGS 84"));
                    self.no_fix(tally);
                }
            },
            Content::Fix(None) => self.no_fix(tally),
            Content::Depth(sounder, range) => self.depth(sentence.talker, sounder, range, arrival, tally),
            Content::Heading(compass, degrees) => {
                match self
                    .transducer
                    .as_mut()
                    .is_some_and(|it| it.heading((compass, talker), degrees, arrival))
                {
                    true => tally.used += 1,
                    false => tally.skip("other sentences"),
                }
            }
        }
        self.gather(tally);
    }

    fn no_fix(&mut self, tally: &mut Tally) {
        tally.skip("without a fix");
        self.runs[1] += 1;
        if self.runs[1] >= SENTENCES {
            self.track.end();
            self.gather(tally);
            self.blind(Missing::Fix);
        }
    }

    /// A date long before the baseline is moved on, if that takes it to between the last survey and today.
    fn mend_rollover(&mut self, tally: &mut Tally) {
        let Some(midnight) = self.midnight.filter(|&it| it < self.surveyed - ROLLOVER / 2) else { return };
        let mended = self.surveyed + (midnight - self.surveyed).rem_euclid(ROLLOVER);
        let is_past = mended <= now() + DAY;
        self.midnight = Some(if is_past { mended } else { midnight });
        tally.note(Some(match is_past {
            true => "warning: the receiver has missed the GPS week rollover, so its date is moved on by 1,024 weeks or a multiple; --date sets another",
            false => "warning: the stream's date lies ten years or more before the baseline's last survey; --date sets another",
        }));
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
        self.transducer.iter_mut().for_each(|transducer| transducer.fix(fix, arrival));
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
        let reading = self.sounders.read(talker, sounder, range, tally);
        if std::mem::take(&mut self.sounders.is_overruled) {
            self.withdraw(tally);
        }
        let depth = match reading {
            Reading::Depth(depth) => depth,
            Reading::Repeat => return tally.skip("repeating a depth"),
            Reading::Unknown => {
                tally.skip("depths that count from no known level");
                // There is a bottom, so its lack is not said too.
                self.bottom = None;
                self.blind(Missing::Reference);
                f64::NAN
            }
            Reading::NoBottom => {
                self.runs[2] += 1;
                if self.runs[2] >= SENTENCES && self.track.last().is_none() {
                    self.blind(Missing::Bottom);
                }
                self.track.depth(f64::NAN, arrival);
                return tally.skip("without a bottom");
            }
        };
        self.runs[2] = 0;
        if let Some(([since, _], last)) = self.bottom.zip(self.track.last())
            && last.time > since
        {
            self.bottom = Some([last.time, last.time - since]);
        }
        self.track.depth(depth, arrival);
    }

    /// Takes back the depths that have not been handed on.
    fn withdraw(&mut self, tally: &mut Tally) {
        let placed = self.heard.extract_if(.., |heard| matches!(heard, Heard::Sounding(..))).count();
        let count = placed + self.track.withdraw() + self.transducer.as_mut().map_or(0, Transducer::withdraw);
        (0..count).for_each(|_| tally.skip("repeating a depth"));
    }

    fn gather(&mut self, tally: &mut Tally) {
        self.transducer.iter_mut().for_each(|transducer| transducer.follow(&mut self.track, tally));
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
        self.has_paused = true;
    }

    fn assume_today(&mut self, tally: &mut Tally) {
        if let (None, Some([first, _])) = (self.midnight, self.clock) {
            tally.note(Some("the stream gives no date, so today's is taken; --date sets another"));
            self.midnight = Some(now() - now().rem_euclid(DAY) - first.div_euclid(DAY) * DAY);
        }
    }

    /// What has been heard, with times since 1970; nothing while a date or a better depth sentence may still come.
    pub(super) fn take(&mut self, tally: &mut Tally) -> impl Iterator<Item = Heard> + use<> {
        let age = self.clock.map_or(0, |[first, latest]| (latest - first).abs());
        if age > DATE_PATIENCE || self.heard.len() > 1000 {
            self.assume_today(tally);
        }
        let is_early = self.sounders.is_early() && age < SENTENCE_PATIENCE && !self.has_paused;
        let ready = self.midnight.is_some() && !is_early || self.receiver.is_none();
        let midnight = self.midnight.unwrap_or(0);
        let dated = move |fix: Fix| Fix { time: fix.time + midnight, ..fix };
        let heard = if ready { std::mem::take(&mut self.heard) } else { Vec::new() };
        heard.into_iter().map(move |heard| match heard {
            Heard::Sounding(fix, depth) => Heard::Sounding(dated(fix), depth),
            Heard::Blind(missing, fix) => Heard::Blind(missing, fix.map(dated)),
        })
    }
}
