//! Hands each line to the parser of its form, and what that makes of it to the navigator.

use std::time::Instant;

use super::heard::{Heard, Settings, Tally};
use super::message::{Content, Message, Parsed, Skip};
use super::navigator::Navigator;
use super::nmea::{self, Sentence};
use super::nmea2000::{self, Bus};
use super::signalk::{self, Deltas};

/// In bytes. A server of Signal K may put all that it knows of a ship in one line.
pub(crate) const LONGEST_LINE: usize = 1 << 18;
/// A file is a log if one line in so many is: a serial line's noise and a logger's remarks may outnumber them.
const ONE_IN: usize = 4;

/// A log that mixes them goes by the later name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Nmea0183,
    Nmea2000,
    SignalK,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Nmea0183 => "NMEA 0183",
            Self::Nmea2000 => "NMEA 2000",
            Self::SignalK => "Signal K",
        }
    }

    fn of(line: &[u8]) -> Option<Self> {
        let is_sentence = |body: &str| {
            let name = body.split_once(',').map_or("", |(name, _)| name);
            (4..=7).contains(&name.len())
                && name.bytes().all(|it| it.is_ascii_uppercase() || it.is_ascii_digit())
        };
        if line.starts_with(b"{") {
            signalk::is_signalk(line).then_some(Self::SignalK)
        } else if nmea2000::is_frame(line) || sentences(line).any(nmea2000::is_frame) {
            Some(Self::Nmea2000)
        } else {
            let is_ais = line.starts_with(b"!AIVD");
            (is_ais || nmea::body(line).is_ok_and(|(body, _)| is_sentence(body))).then_some(Self::Nmea0183)
        }
    }
}

/// What kind of log begins with `head`, if any. A few kilobytes are enough.
pub(crate) fn recognise(head: &[u8]) -> Option<Kind> {
    let lines = head.split(|byte| b"\r\n".contains(byte)).map(trimmed);
    let kinds = Vec::from_iter(lines.filter(|line| line.first().is_some_and(|&it| it != b'#')).map(Kind::of));
    let is_log = ONE_IN * kinds.iter().flatten().count() >= kinds.len();
    kinds.into_iter().flatten().max().filter(|_| is_log)
}

fn trimmed(line: &[u8]) -> &[u8] {
    line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii()
}

/// A gateway may put several on a line. Before the last, only a checksum shows that one is whole.
fn sentences(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut starts = memchr::memchr_iter(b'$', line).peekable();
    std::iter::from_fn(move || Some((starts.next()?, starts.peek().copied())))
        .map(|(start, next)| (&line[start..next.unwrap_or(line.len())], next.is_none()))
        .filter(|&(sentence, is_last)| is_last || nmea::body(sentence).is_ok_and(|(_, checked)| checked))
        .map(|(sentence, _)| sentence)
}

#[derive(Debug)]
pub(crate) struct Log {
    navigator: Navigator,
    bus: Bus,
    deltas: Deltas,
    /// Whether fixes, depths and headings have come with checksums; one without is then cut short.
    checksums: [bool; 3],
    kind: Option<Kind>,
    /// What the parsers have made, for the navigator.
    said: Vec<Parsed<Message>>,
}

impl Log {
    pub(crate) fn new(settings: &Settings) -> Self {
        let (bus, deltas, checksums, kind, said) = Default::default();
        Self { navigator: Navigator::new(settings), bus, deltas, checksums, kind, said }
    }

    /// False, and nothing is counted, if it is a comment or no log's line. `arrival` matters only in real time.
    pub(crate) fn line(&mut self, line: &[u8], arrival: Instant, tally: &mut Tally) -> bool {
        let line = trimmed(line);
        match line.first() {
            None | Some(b'#') => return false,
            _ if line.len() > LONGEST_LINE => return false,
            Some(b'{') if self.deltas.line(line, &mut self.said) => {
                tally.understood = true;
                self.pass_on(Kind::SignalK, arrival, tally);
            }
            Some(b'{') => return false,
            _ if line.contains(&b'$') => sentences(line).for_each(|it| self.sentence(it, arrival, tally)),
            Some(b'!' | b'\\') => tally.skip(Skip::Other.words()),
            _ if self.bus.line(line, &mut self.said) => self.pass_on(Kind::Nmea2000, arrival, tally),
            _ => return false,
        }
        true
    }

    fn sentence(&mut self, sentence: &[u8], arrival: Instant, tally: &mut Tally) {
        if self.bus.line(sentence, &mut self.said) {
            return self.pass_on(Kind::Nmea2000, arrival, tally);
        }
        let parsed = nmea::parse(sentence);
        if let Ok(Sentence { message, checked, is_torn }) = parsed {
            let checksums = &mut self.checksums[match message.content {
                Content::Depth(..) => 1,
                Content::Heading(..) => 2,
                _ => 0,
            }];
            *checksums |= checked;
            if *checksums && !checked {
                return tally.skip("without their checksum");
            }
            tally.note(is_torn.then_some(
                "warning: a depth sentence's feet and metres disagree, and the metres are used; check the sounder's unit",
            ));
        }
        self.said.push(parsed.map(|sentence| sentence.message));
        self.pass_on(Kind::Nmea0183, arrival, tally);
    }

    fn pass_on(&mut self, kind: Kind, arrival: Instant, tally: &mut Tally) {
        for said in self.said.drain(..) {
            match said {
                // A compass alone makes no stream of soundings.
                Ok(Message { content: Content::Heading(..), .. }) if self.kind.is_none() => {
                    tally.skip(Skip::Other.words());
                }
                Ok(message) => {
                    (self.kind, tally.understood) = (self.kind.max(Some(kind)), true);
                    self.navigator.hear(&message, arrival, tally);
                }
                Err(skip) => tally.skip(skip.words()),
            }
        }
        tally.note(self.bus.note());
        tally.note(self.deltas.note());
    }

    /// Known once a line has been about position, time or depth.
    pub(crate) fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// The longitude and latitude of the last fix.
    pub(crate) fn position(&self) -> Option<[f64; 2]> {
        self.navigator.position()
    }

    /// Whether an antenna or a latency is set.
    pub(crate) fn moves_soundings(&self) -> bool {
        self.navigator.moves_soundings()
    }

    /// The stream has stopped, for now or for good: nothing waits any longer for what would follow.
    pub(crate) fn pause(&mut self, tally: &mut Tally) {
        self.bus.pause(&mut self.said);
        self.pass_on(Kind::Nmea2000, Instant::now(), tally);
        self.deltas.pause(&mut self.said);
        self.pass_on(Kind::SignalK, Instant::now(), tally);
        self.navigator.pause(tally);
    }

    /// What has been heard since the last call.
    pub(crate) fn take(&mut self, tally: &mut Tally) -> Vec<Heard> {
        self.navigator.take(tally)
    }
}
