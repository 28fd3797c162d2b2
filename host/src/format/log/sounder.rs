//! From depth sentences to the depth of water.

use std::collections::VecDeque;

use super::frozen::Repeats;
use super::heard::{Depth, Reference, Tally};
use super::message::{Sounder, Talker};
use crate::stats::median;

/// After so many depths from others, the sentence that was listened to is taken to have stopped.
const ABSENCE: u32 = 12;
/// Two sentences are compared by the median of so many pings at most, and at least.
const PAIRS: [usize; 2] = [15, 5];
/// In metres: two that differ by more do not count from the same level.
const APART: f64 = 0.3;
const TOO_DEEP: &str = "warning: DBS or DPT puts the transducer deeper than --draught, and is believed; if it is wrong, all depths read too deep";

/// What a range counts from; the one that says most comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Datum {
    /// DPT with a positive offset.
    UpToSurface,
    Surface,
    /// DPT with a negative offset, and with none.
    DownToKeel,
    NoOffset,
    Transducer,
    /// XDR.
    Measured,
    Keel,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Depth(Depth),
    NoBottom,
    /// Of a sentence that is not listened to.
    Repeat,
    /// Nothing says what it counts from.
    Unknown,
}

/// One sentence of one talker.
#[derive(Debug)]
struct Source {
    talker: Talker,
    datum: Datum,
    /// What the latest depths that were used exceeded its ranges by.
    gaps: VecDeque<f64>,
    /// What is added to its range, if that comes from the sentence before it; NaN if nothing shows that.
    inherited: Option<f64>,
    /// Its own offset and its range, when it was last believed.
    said: Option<[f64; 2]>,
    is_refuted: bool,
    repeats: Repeats,
}

/// Listens to one depth sentence of one talker, since streams repeat a ping in sentences that disagree. The others
/// are held against it, so that one of them can take over without a step.
#[derive(Debug, Default)]
pub(super) struct Sounders {
    draught: Option<f64>,
    /// Whether, without a draught, an offset to the keel is left off.
    as_measured: bool,
    /// What the last depth counted from.
    from: Reference,
    sources: Vec<Source>,
    chosen: Option<usize>,
    passed_over: u32,
    /// The last depth that was used, and what was added to its range.
    last: Option<[f64; 2]>,
    /// Depths in all, and up to which a DPT that could not be read leaves the draught's meaning open.
    count: u64,
    garbled_until: u64,
    /// The first depths were of a sentence that has since proved to say less; to be taken.
    pub(super) is_overruled: bool,
}

impl Datum {
    /// With the sentence's own offset.
    fn of(sounder: Sounder) -> Option<(Self, f64)> {
        Some(match sounder {
            Sounder::WithOffset(offset) if offset > 0.0 => (Self::UpToSurface, offset),
            Sounder::WithOffset(offset) if offset < 0.0 => (Self::DownToKeel, offset),
            Sounder::WithOffset(_) => (Self::NoOffset, 0.0),
            Sounder::BelowSurface => (Self::Surface, 0.0),
            Sounder::BelowTransducer => (Self::Transducer, 0.0),
            Sounder::Measured => (Self::Measured, 0.0),
            Sounder::BelowKeel => (Self::Keel, 0.0),
            Sounder::Garbled => return None,
        })
    }

    fn needs_draught(self) -> bool {
        self > Self::Surface
    }

    /// Whether the range itself, without any offset, is the transducer's.
    fn is_at_transducer(self) -> bool {
        !matches!(self, Self::Surface | Self::Keel)
    }
}

impl Source {
    /// Whether its offset has made a step that its range does not make up for. Nothing says which offset is right.
    fn has_stepped(&mut self, offset: f64, range: f64) -> bool {
        let has_stepped = self.said.is_some_and(|[before, last]| {
            (offset - before).abs() > APART && (range + offset - last - before).abs() >= (range - last).abs()
        });
        // While it lasts, the bed goes on changing under the old offset.
        self.said = Some([self.said.filter(|_| has_stepped).map_or(offset, |[before, _]| before), range]);
        has_stepped
    }

    fn gap(&self) -> Option<f64> {
        median(self.gaps.iter().copied()).filter(|_| self.gaps.len() >= PAIRS[1])
    }
}

impl Sounders {
    pub(super) fn new(draught: Option<f64>, as_measured: bool) -> Self {
        Self { draught, as_measured, ..Self::default() }
    }

    pub(super) fn read(
        &mut self,
        talker: Talker,
        sounder: Sounder,
        range: Option<f64>,
        tally: &mut Tally,
    ) -> Reading {
        let Some((datum, offset)) = Datum::of(sounder) else {
            tally.note(Some("warning: the offset in DPT cannot be read, so it is not known whether --draught is the keel's; set the sounder's offset to 0, and give the transducer's"));
            self.garbled_until = self.count + u64::from(ABSENCE);
            let is_open = self.chosen.is_some_and(|chosen| self.is_open(self.sources[chosen].datum));
            self.is_overruled |= is_open && self.is_early();
            return if self.chosen.is_some() { Reading::Repeat } else { Reading::Unknown };
        };
        let at = self.source(talker, datum);
        let Some(range) = range else {
            return if self.chosen.is_none_or(|chosen| chosen == at) {
                Reading::NoBottom
            } else {
                Reading::Repeat
            };
        };
        self.count += 1;
        let (own, from, note) = self.correction(datum, offset);
        if !self.choose(at, range, own, tally) {
            return Reading::Repeat;
        }
        let correction = self.sources[at].inherited.unwrap_or(own);
        if correction.is_nan() || self.is_open(datum) {
            return Reading::Unknown;
        }
        if !self.is_early() && self.sources[at].has_stepped(offset, range) {
            tally.note(Some("warning: the offset in DPT has changed, so it is not known which is right; set it back, or start again"));
            return Reading::Unknown;
        }
        let is_deeper =
            datum == Datum::UpToSurface && self.draught.is_some_and(|draught| offset > draught + APART);
        tally.note(is_deeper.then_some(TOO_DEEP));
        if self.sources[at].repeats.is_frozen(range) {
            tally.note(Some(
                "warning: the sounder repeats one depth, which is taken as frozen and so as no bottom",
            ));
            return Reading::NoBottom;
        }
        if self.sources[at].inherited.is_none() {
            tally.note(note);
            self.from = from;
        }
        self.last = Some([range + correction, correction]);
        Reading::Depth(Depth { metres: range + correction, from: self.from })
    }

    /// Whether a garbled DPT leaves open what the draught means to this sentence.
    fn is_open(&self, datum: Datum) -> bool {
        self.count <= self.garbled_until && datum >= Datum::Transducer && self.draught.is_some()
    }

    /// Whether a sentence that has not been heard yet may still give the draught another meaning.
    pub(super) fn is_early(&self) -> bool {
        self.count <= ABSENCE.into()
    }

    fn source(&mut self, talker: Talker, datum: Datum) -> usize {
        self.sources.iter().position(|it| (it.talker, it.datum) == (talker, datum)).unwrap_or_else(|| {
            let (gaps, inherited, said, repeats) = Default::default();
            self.sources.push(Source { talker, datum, gaps, inherited, said, is_refuted: false, repeats });
            self.sources.len() - 1
        })
    }

    /// Whether to use a source: the one that says most about its datum, for as long as it finds the bottom. `own` is
    /// what it would add to its `range`.
    fn choose(&mut self, at: usize, range: f64, own: f64, tally: &mut Tally) -> bool {
        let Some(chosen) = self.chosen.filter(|&chosen| chosen != at) else {
            (self.chosen, self.passed_over) = (Some(at), 0);
            return true;
        };
        self.passed_over += 1;
        // Only the sentences that follow a depth at once are of the same ping.
        if let Some([depth, _]) = self.last.filter(|_| self.passed_over as usize <= self.sources.len()) {
            let gaps = &mut self.sources[at].gaps;
            gaps.push_back(depth - range);
            gaps.drain(..gaps.len().saturating_sub(PAIRS[0]));
        }
        let (old, new) = (&self.sources[chosen], &self.sources[at]);
        let (is_same, gap) = (old.talker == new.talker, new.gap());
        let is_refuted = is_same
            && old.datum == Datum::Surface
            && new.datum.is_at_transducer()
            && gap.is_some_and(|gap| gap < -APART);
        let is_deeper = gap.zip(self.draught).is_some_and(|(gap, draught)| gap > draught + APART);
        tally.note((is_same && old.datum == Datum::Surface && is_deeper).then_some(TOO_DEEP));
        // Later on, the draught has its meaning.
        let is_better =
            new.datum < old.datum && !new.is_refuted && (self.is_early() || !new.datum.needs_draught());
        let inherited = if is_refuted {
            tally.note(Some("warning: DBS is less than the depth below the transducer, so it is not used"));
            None
        } else if is_better {
            self.is_overruled |= self.is_early();
            None
        } else if self.passed_over <= ABSENCE || new.is_refuted {
            return false;
        } else if is_same && old.datum.is_at_transducer() && new.datum.is_at_transducer() {
            self.last.map(|[_, correction]| correction)
        } else if let Some(gap) = gap {
            let differs = (gap - own).abs() > APART;
            tally.note(differs.then_some("warning: another sounder or sentence has taken over; it is corrected by what the two differed by"));
            differs.then_some(gap)
        } else if new.datum.needs_draught() && self.draught.is_some() {
            tally.note(Some("warning: another sounder or sentence has taken over, and --draught may not be its own; start again with the right one"));
            Some(f64::NAN)
        } else {
            None
        };
        self.sources[chosen].is_refuted |= is_refuted;
        self.sources[at].inherited = inherited;
        (self.chosen, self.passed_over) = (Some(at), 0);
        true
    }

    /// What to add to the range, what the sum then counts from, and what the user should know of that.
    fn correction(&self, datum: Datum, offset: f64) -> (f64, Reference, Option<&'static str>) {
        let (from_surface, from_keel) =
            (!datum.needs_draught(), matches!(datum, Datum::DownToKeel | Datum::Keel));
        match self.draught {
            None if from_surface => (offset, Reference::WaterLine, None),
            Some(_) if from_surface => (
                offset,
                Reference::WaterLine,
                Some("the sounder gives the depth below the surface, so --draught is not added again"),
            ),
            Some(draught) if from_keel => (
                offset + draught,
                Reference::WaterLine,
                Some("the sounder gives the depth below the keel, so --draught is taken as the keel's"),
            ),
            Some(draught) => (draught, Reference::WaterLine, None),
            None if self.as_measured && datum == Datum::DownToKeel => (
                0.0,
                Reference::Transducer,
                Some(
                    "depths are below the transducer and so read too shallow; the sounder has an offset to the keel, so give the keel's depth as --draught",
                ),
            ),
            None if from_keel => (
                offset,
                Reference::Keel,
                Some("depths are below the keel and so read too shallow; give the keel's depth as --draught"),
            ),
            None => (
                0.0,
                Reference::Transducer,
                Some("depths are below the transducer and so read too shallow; give its depth as --draught"),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Sounder::{BelowKeel, BelowSurface, BelowTransducer, Garbled, WithOffset};
    use super::*;

    /// A talker, its sentence, and how much less than the depth of water its range is.
    type Said = (&'static [u8; 2], Sounder, f64);

    /// Forty pings of each of two sets of sentences, with a draught of 2 m: the last depth's error, or NaN if blind.
    fn error(first: &[Said], then: &[Said]) -> f64 {
        let (mut sounders, mut tally, mut last) =
            (Sounders::new(Some(2.0), false), Tally::default(), f64::MAX);
        for ping in 0..80 {
            let depth = 10.0 + 0.01 * f64::from(ping % 3);
            for &(talker, sounder, less) in if ping < 40 { first } else { then } {
                match sounders.read(*talker, sounder, Some(depth - less), &mut tally) {
                    Reading::Depth(read) => last = read.metres - depth,
                    Reading::Unknown => last = f64::NAN,
                    _ => {}
                }
            }
        }
        last
    }

    #[test]
    fn the_draught_is_added_once() {
        let forms = [
            (WithOffset(0.5), 0.5),
            (WithOffset(0.0), 2.0),
            (WithOffset(-0.5), 1.5),
            (BelowSurface, 0.0),
            (BelowTransducer, 2.0),
            (BelowKeel, 2.0),
        ];
        for (sounder, less) in forms {
            assert!(error(&[], &[(b"SD", sounder, less)]).abs() < 1e-9, "{sounder:?}");
        }
    }

    #[test]
    fn another_sentence_takes_over_without_a_step() {
        let (keel, plain): (Said, Said) = ((b"SD", WithOffset(-1.5), 0.5), (b"SD", BelowTransducer, 0.5));
        let (first, second): (Said, Said) = ((b"SD", BelowTransducer, 2.0), (b"II", BelowTransducer, 0.8));
        let cases: [(&[Said], &[Said]); 6] = [
            (&[keel, plain], &[plain]),
            (&[keel], &[(b"SD", WithOffset(0.0), 0.5)]),
            (&[(b"SD", WithOffset(0.5), 0.5)], &[plain]),
            (&[first, second], &[second]),
            (&[first], &[first, (b"SD", WithOffset(-1.0), 2.0)]),
            (&[], &[first, (b"SD", BelowSurface, 3.0)]),
        ];
        for (before, after) in cases {
            assert!(error(before, after).abs() < 0.02, "{before:?}, then {after:?}");
        }
    }

    #[test]
    fn a_new_offset_is_believed_only_if_the_depth_goes_on() {
        let first: Said = (b"SD", WithOffset(0.5), 0.5);
        assert!(error(&[first], &[(b"SD", WithOffset(2.0), 0.5)]).is_nan());
        assert!(error(&[first], &[(b"SD", WithOffset(2.0), 2.0)]).abs() < 1e-9);
        assert!(error(&[first], &[(b"SD", WithOffset(5.0), 0.5), first]).abs() < 1e-9);
    }

    #[test]
    fn a_depth_that_counts_from_no_known_level_is_not_used() {
        assert!(error(&[(b"SD", BelowTransducer, 2.0)], &[(b"II", BelowTransducer, 0.8)]).is_nan());
        assert!(error(&[(b"SD", BelowKeel, 2.0)], &[(b"SD", BelowTransducer, 0.5)]).is_nan());
        assert!(error(&[], &[(b"SD", Garbled, 0.5), (b"SD", BelowTransducer, 0.5)]).is_nan());
    }
}
