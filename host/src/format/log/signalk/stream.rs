//! Of a stream of deltas, keeps what is about our own ship and about now.

use std::collections::VecDeque;

use super::super::message::{Content, DAY, Message, Parsed, Skip, Sounder, Stamp, Talker};
use super::delta::{self, Line, Update};

/// Before a source's number: no text has this byte.
const SERVER: u8 = 0xFE;
/// In milliseconds: an older value is stale. Times in whole seconds step back by one, and a bus is late by another.
const STALE: i64 = 3000;
/// A position that is so far ahead of the last depth or position is by another clock, as 18 leap seconds would put it.
const AHEAD: i64 = 10_000;
/// A server keeps one value of each path and source. More stale ones in a row than that makes are a clock that was set.
const MOST_STALE: u32 = 30;
/// So many updates wait at the start: for the ship to be known, and then for its second depth.
const MOST_HELD: [usize; 2] = [1000, 50];
/// In metres. A smaller offset is none: servers pass on NMEA 2000's wrong way to say so, which is -1 mm.
const LEAST_OFFSET: f64 = 0.005;

#[derive(Debug, Default)]
struct Source {
    name: String,
    has_depths: bool,
    /// As [`Update::offsets`].
    offsets: [Option<f64>; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Deltas {
    /// Our own context, once it is known; within, `None` if it has no name.
    own: Option<Option<String>>,
    /// The first updates of a connection, which may be what the server had kept.
    held: VecDeque<Update>,
    is_under_way: bool,
    sources: Vec<Source>,
    /// The stream's present time.
    now: Option<i64>,
    /// The stale updates in a row, and the newest of them.
    stale: (u32, Option<i64>),
    note: Option<&'static str>,
}

impl Deltas {
    /// False if the line is neither a hello nor a delta.
    pub(crate) fn line(&mut self, line: &[u8], said: &mut Vec<Parsed<Message>>) -> bool {
        match delta::parse(line) {
            None => return false,
            Some(Line::Hello(own, now)) => {
                self.pause(said);
                (self.own, self.now, self.is_under_way) = (own.map(Some).or(self.own.take()), now, false);
            }
            Some(Line::Delta(updates)) if updates.is_empty() => said.push(Err(Skip::Other)),
            Some(Line::Delta(updates)) => updates.into_iter().for_each(|update| self.update(update, said)),
        }
        true
    }

    pub(crate) fn pause(&mut self, said: &mut Vec<Parsed<Message>>) {
        if self.own.is_none() && self.held.iter().any(|update| update.context.is_some()) {
            self.note = Some(
                "warning: Signal K has given no hello and no depth, so it is not known which ship is ours",
            );
        }
        if !self.held.is_empty() {
            self.release(said);
        }
    }

    pub(crate) fn note(&mut self) -> Option<&'static str> {
        self.note.take()
    }

    fn is_ours(&self, update: &Update) -> bool {
        update.context.is_none() || self.own.as_ref() == Some(&update.context)
    }

    fn update(&mut self, update: Update, said: &mut Vec<Parsed<Message>>) {
        // Other ships send no depths, and a station on shore is no ship.
        let is_ship =
            update.context.as_ref().is_none_or(|it| !it.split(':').next().is_some_and(|it| it.contains('.')));
        if self.own.is_none() && update.has_depth() && is_ship {
            self.own = Some(update.context.clone());
        }
        if self.own.is_some() && !self.is_ours(&update) {
            return said.push(Err(Skip::Stranger));
        }
        if self.is_under_way {
            self.learn(&update);
            return self.read(&update, said);
        }
        let is_again = |held: &Update| {
            held.source == update.source && (0..3).any(|at| held.depths[at].and(update.depths[at]).is_some())
        };
        let is_due = self.held.iter().any(is_again) || self.held.len() >= MOST_HELD[1] && !update.has_depth();
        self.held.push_back(update);
        if self.own.is_some() && is_due || self.held.len() > MOST_HELD[0] {
            self.release(said);
        }
    }

    fn release(&mut self, said: &mut Vec<Parsed<Message>>) {
        let (ours, others): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.held).into_iter().partition(|update| self.is_ours(update));
        said.extend(others.iter().map(|_| Err(Skip::Stranger)));
        // An offset may follow its first depth, and a kept depth must not pass for the first of the survey.
        ours.iter().for_each(|update| self.learn(update));
        let newest = ours.iter().filter(|update| update.has_depth()).filter_map(|update| update.time).max();
        let first = ours.iter().filter(|update| update.has_depth()).filter_map(|update| update.time);
        let first = first.filter(|&time| newest.is_some_and(|newest| newest - time <= AHEAD)).min();
        self.now = self.now.max(first);
        ours.iter().for_each(|update| self.read(update, said));
        self.is_under_way = self.own.is_some();
    }

    /// The sources beyond what a talker can number are not listened to.
    fn source(&mut self, name: &str) -> Option<u8> {
        let at = self.sources.iter().position(|source| source.name == name).unwrap_or(self.sources.len());
        let number = u8::try_from(at).ok()?;
        if at == self.sources.len() {
            self.sources.push(Source { name: name.into(), ..Source::default() });
        }
        Some(number)
    }

    /// Offsets are settings, and do not go stale.
    fn learn(&mut self, update: &Update) {
        if let Some(number) = self.source(&update.source) {
            let source = &mut self.sources[usize::from(number)];
            source.has_depths |= update.has_depth();
            source.offsets = [0, 1].map(|at| update.offsets[at].or(source.offsets[at]));
        }
    }

    fn read(&mut self, update: &Update, said: &mut Vec<Parsed<Message>>) {
        let Some(number) = self.source(&update.source) else { return said.push(Err(Skip::Other)) };
        let talker: Talker = [SERVER, number];
        // A receiver's word on its fixes holds until it gives another.
        said.extend(update.quality.map(|quality| Ok(Message::new(talker, None, quality))));
        let contents =
            [update.position, update.heading, self.depth(update, &self.sources[usize::from(number)])];
        if contents == [None; 3] {
            return;
        }
        if update.time.is_some_and(|time| !self.is_now(time, update.has_depth())) {
            return said.push(Err(Skip::Stale));
        }
        said.extend(contents.into_iter().flatten().map(|content| {
            let (time, date) = update.time.map(|time| (time.rem_euclid(DAY), time.div_euclid(DAY))).unzip();
            Ok(Message { talker, stamp: update.time.map(Stamp::Dated), time, date, content })
        }));
    }

    /// Positions are held against the depths' clock, since it is with depths that they must agree.
    fn is_now(&mut self, time: i64, is_depth: bool) -> bool {
        let now = self.now.unwrap_or(time);
        if time >= now - STALE && (is_depth || time <= now + AHEAD) {
            (self.now, self.stale) = (Some(now.max(time)), (0, None));
            return true;
        }
        self.stale = (self.stale.0 + 1, self.stale.1.max(Some(time)));
        if self.stale.0 >= MOST_STALE {
            self.now = std::mem::take(&mut self.stale).1;
            self.note = (time < now).then_some(
                "warning: Signal K's timestamps have fallen behind, and are believed; check the server's clock",
            );
        }
        false
    }

    /// One reading may come under three paths; this is the one that says most.
    fn depth(&self, update: &Update, source: &Source) -> Option<Content> {
        // A source that sounds nothing is the server's own settings. Another sounder's offset is not this one's.
        let set = self.sources.iter().filter(|it| !it.has_depths).find_map(|it| it.offsets[0]);
        let down = source.offsets[0].or(set).filter(|&it| it >= LEAST_OFFSET);
        let (sounder, range) = match update.depths {
            [Some(None), None | Some(None), _] => (Sounder::BelowSurface, None),
            [Some(Some(range)), ..] => (Sounder::BelowSurface, Some(range)),
            [_, Some(range), keel] => {
                let keel = source.offsets[1].or(range.zip(keel.flatten()).map(|(range, keel)| range - keel));
                let keel = keel.map(|it| -it.abs()).filter(|&it| it <= -LEAST_OFFSET);
                (down.or(keel).map_or(Sounder::BelowTransducer, Sounder::WithOffset), range)
            }
            [None, None, Some(range)] => match source.offsets[1] {
                Some(offset) if offset != 0.0 && offset.abs() < LEAST_OFFSET => return None,
                _ => (Sounder::BelowKeel, range),
            },
            [None, None, None] => return None,
        };
        Some(Content::Depth(sounder, range))
    }
}
