//! From the instruments' messages to soundings with a date, and to word of what is missing.

use std::time::Instant;

use super::clock::Clock;
use super::heard::{Depth, Heard, Lack, Settings, Sounding, Tally};
use super::message::{Content, Message, Quality, Sounder, Talker};
use super::sounder::{Reading, Sounders};
use super::track::{Arrival, Fix, Track};
use super::transducer::Transducer;

/// So many milliseconds without a bottom or a fix are blindness.
const BLIND_AFTER: i64 = 3000;
/// Where there is no clock to go by, so many sentences are.
const SENTENCES: u64 = 15;
/// And so many fixes of a second receiver, at one a second, before it takes over.
const RIVALS: u64 = 3;
/// How long the first soundings wait for the other depth sentences, which come at least every other second.
const SENTENCE_PATIENCE: i64 = 2000;
/// So many soundings wait for a date at most.
const MOST_UNDATED: usize = 1000;
/// The milliseconds between fixes that have no time: the oldest form of GLL comes about once a second, and a bus's
/// positions up to twenty times.
const STEPS: [i64; 2] = [1000, 50];

/// What has been heard, at the times of the [`Clock`]'s own line.
#[derive(Debug, Clone, Copy)]
enum Undated {
    Sounding(Fix, Depth),
    /// With the last fix there was.
    Blind(Lack, Option<Fix>),
}

#[derive(Debug)]
pub(super) struct Navigator {
    sounders: Sounders,
    track: Track<Depth>,
    transducer: Option<Transducer>,
    clock: Clock,
    is_survey: bool,
    /// The talker whose fixes are used, and the last of them.
    receiver: Option<(Talker, Fix)>,
    /// If its times are only counted: how many fixes others have given since its last.
    rivals: Option<u64>,
    /// Until there is one, the first that said it had no fix.
    searching: Option<Talker>,
    /// What the talkers have said of their positions.
    qualities: Vec<(Talker, Quality)>,
    /// What the fixes exceed WGS 84 by, if that is known.
    datum: Option<[f64; 2]>,
    /// The time of the last bottom, and how long before it the one before was.
    bottom: Option<[i64; 2]>,
    /// Successive depths without a fix, void fixes, and depth sentences without a bottom.
    runs: [u64; 3],
    undated: Vec<Undated>,
    heard: Vec<Heard>,
    has_paused: bool,
}

impl Navigator {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            sounders: Sounders::new(settings.draught, settings.is_survey),
            track: Track::new(settings.is_survey),
            transducer: Transducer::new(settings.antenna, settings.latency),
            clock: Clock::new(settings),
            is_survey: settings.is_survey,
            receiver: None,
            rivals: None,
            searching: None,
            qualities: Vec::new(),
            datum: Some([0.0; 2]),
            bottom: None,
            runs: [0; 3],
            undated: Vec::new(),
            heard: Vec::new(),
            has_paused: false,
        }
    }

    /// Whether `--antenna` or `--latency` moves the soundings.
    pub(super) fn moves_soundings(&self) -> bool {
        self.transducer.is_some()
    }

    pub(super) fn position(&self) -> Option<[f64; 2]> {
        self.receiver.map(|(_, fix)| fix.place)
    }

    pub(super) fn hear(&mut self, message: &Message, at: Instant, tally: &mut Tally) {
        if message.stamp.is_some_and(|stamp| self.clock.jumps(stamp)) {
            // The gateway may have been restarted, so what it stamped before is dated by the old clock.
            self.end_track(tally);
            if self.clock.is_set() {
                self.date();
            }
        }
        let arrival = Arrival { at, stamp: message.stamp.map(|stamp| self.clock.stamp(stamp)) };
        let time = self.clock.hear(message, self.receiver.map(|(talker, _)| talker), tally).or(arrival.stamp);
        let talker = message.talker;
        let said = self.qualities.iter().find(|it| it.0 == talker).map_or(Quality::Measured, |it| it.1);
        match (message.content, said) {
            (Content::Datum(datum), _) => self.datum = datum,
            (Content::Quality(quality), _) => {
                self.qualities.retain(|it| it.0 != talker);
                self.qualities.push((talker, quality));
            }
            (Content::Simulated, _) | (Content::Position(_), Quality::Simulated) => {
                tally.note(Some(
                    "warning: the receiver's fixes are simulated, and are not used; switch its simulator off",
                ));
                self.no_fix(message, tally);
            }
            (Content::Clock, _) => tally.used += 1,
            (Content::Fix(Some([x, y])), _) => match self.datum {
                Some([east, north]) => {
                    self.fix(talker, time.ok_or(STEPS[0]), [x - east, y - north], arrival, tally)
                }
                None => {
                    tally.note(Some("warning: DTM names another datum without its offsets, so the fixes are not used; set the receiver to WGS 84"));
                    self.no_fix(message, tally);
                }
            },
            (Content::Position(Some(place)), Quality::Measured) => {
                self.fix(talker, time.ok_or(STEPS[1]), place, arrival, tally);
            }
            (Content::Fix(None) | Content::Position(_), _) => self.no_fix(message, tally),
            (Content::Depth(sounder, range), _) => self.depth(talker, sounder, range, arrival, tally),
            (Content::Heading(compass, degrees), _) => {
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

    fn no_fix(&mut self, &Message { talker, stamp, .. }: &Message, tally: &mut Tally) {
        tally.skip("without a fix");
        // A bus has devices that never have a fix, and say so ten times a second.
        let listened = self.receiver.map_or_else(|| *self.searching.get_or_insert(talker), |(it, _)| it);
        self.runs[1] += u64::from(talker == listened);
        if self.runs[1] >= SENTENCES && talker == listened {
            // Depths with stamps may still be within reach of the next track.
            if self.track.last().is_some() || stamp.is_none() {
                self.end_track(tally);
            }
            self.blind(Lack::Fix);
        }
    }

    fn end_track(&mut self, tally: &mut Tally) {
        self.track.end();
        self.gather(tally);
    }

    /// A fix without a `time` has the step by which it follows the last.
    fn fix(
        &mut self,
        talker: Talker,
        time: Result<i64, i64>,
        place: [f64; 2],
        arrival: Arrival,
        tally: &mut Tally,
    ) {
        // Counted times stand still with their receiver, so only the end of its track shows that it has stopped.
        let has_stopped = time.is_err() && self.track.last().is_none();
        // Nor does a step of the clock show that.
        let is_young = self.rivals.is_some_and(|count| count < RIVALS) && self.track.last().is_some();
        let is_counted = time.is_err();
        let time =
            time.unwrap_or_else(|step| self.clock.count(self.receiver.map(|(_, last)| last.time), step));
        // A second receiver has another antenna, so it only stands in when the first has stopped.
        if self.receiver.is_some_and(|(chosen, last)| {
            chosen != talker
                && !has_stopped
                && (is_young || (time - last.time).abs() <= BLIND_AFTER || self.is_other_clock(time))
        }) {
            self.rivals = self.rivals.map(|count| count + 1);
            return tally.skip("from a second receiver");
        }
        self.rivals = is_counted.then_some(0);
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
            self.blind(Lack::Bottom);
        }
    }

    /// A receiver whose clock is far off must not take over while the first still places soundings.
    fn is_other_clock(&self, time: i64) -> bool {
        self.track.last().is_some_and(|last| !(0..=2 * BLIND_AFTER).contains(&(time - last.time)))
    }

    fn depth(
        &mut self,
        talker: Talker,
        sounder: Sounder,
        range: Option<f64>,
        arrival: Arrival,
        tally: &mut Tally,
    ) {
        let reading = self.sounders.read(talker, sounder, range, tally);
        if std::mem::take(&mut self.sounders.is_overruled) {
            self.withdraw(tally);
        }
        let depth = match reading {
            Reading::Depth(depth) => Some(depth),
            Reading::Repeat => return tally.skip("repeating a depth"),
            Reading::Unknown => {
                tally.skip("depths that count from no known level");
                // There is a bottom, so its lack is not said too.
                self.bottom = None;
                self.blind(Lack::Reference);
                None
            }
            Reading::NoBottom => {
                self.runs[2] += 1;
                if self.runs[2] >= SENTENCES && self.track.last().is_none() {
                    self.blind(Lack::Bottom);
                }
                self.track.depth(None, arrival);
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
        let placed = self.undated.extract_if(.., |heard| matches!(heard, Undated::Sounding(..))).count();
        let count = placed + self.track.withdraw() + self.transducer.as_mut().map_or(0, Transducer::withdraw);
        (0..count).for_each(|_| tally.skip("repeating a depth"));
    }

    fn gather(&mut self, tally: &mut Tally) {
        self.transducer.iter_mut().for_each(|transducer| transducer.follow(&mut self.track, tally));
        for (fix, depth) in self.track.placed.drain(..) {
            self.undated.push(Undated::Sounding(fix, depth));
            self.runs[0] = 0;
        }
        let unplaced = std::mem::take(&mut self.track.unplaced);
        if unplaced > 0 {
            tally.skip_many("depths without a position", unplaced);
            self.runs[0] += unplaced;
            let enough = self.track.pace().map_or(SENTENCES, |pace| (BLIND_AFTER as f64 / pace) as u64);
            if self.runs[0] >= enough.max(2) {
                self.blind(Lack::Fix);
            }
        }
    }

    fn blind(&mut self, lack: Lack) {
        self.undated.push(Undated::Blind(lack, self.receiver.map(|(_, fix)| fix)));
    }

    /// The stream has stopped, for now or for good.
    pub(super) fn pause(&mut self, tally: &mut Tally) {
        self.end_track(tally);
        if self.receiver.is_some() {
            self.clock.make_do(tally);
        }
        self.has_paused = true;
    }

    fn date(&mut self) {
        let clock = &self.clock;
        self.heard.extend(self.undated.drain(..).map(|heard| match heard {
            Undated::Sounding(Fix { time, place }, Depth { metres, from }) => {
                Heard::Sounding(Sounding { time: clock.utc(time), elapsed: time, place, depth: metres, from })
            }
            Undated::Blind(lack, fix) => {
                Heard::Blind(lack, fix.and_then(|fix| clock.utc(fix.time)), fix.map(|fix| fix.place))
            }
        }));
    }

    /// What has been heard; nothing while a date or a better depth sentence may still come.
    pub(super) fn take(&mut self, tally: &mut Tally) -> Vec<Heard> {
        // No one waits for a survey's soundings, so they can wait for its date to the very end.
        let is_overdue = self.clock.is_overdue() || self.undated.len() > MOST_UNDATED;
        if is_overdue && !self.is_survey && self.receiver.is_some() {
            self.clock.make_do(tally);
        }
        let is_early = self.sounders.is_early() && self.clock.age() < SENTENCE_PATIENCE && !self.has_paused;
        if self.clock.is_set() && !is_early || self.receiver.is_none() {
            self.date();
        }
        std::mem::take(&mut self.heard)
    }
}
