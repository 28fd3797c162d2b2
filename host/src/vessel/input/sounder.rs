//! From depth sentences to the depth of water.

use super::nmea::Sounder;

/// After so many depths from others, the sentence that was listened to is taken to have stopped.
const ABSENCE: u32 = 12;

/// Listens to one depth sentence of one talker, since streams repeat a ping in sentences that disagree.
#[derive(Debug)]
pub(super) struct Sounders {
    draught: Option<f64>,
    chosen: Option<(u8, [u8; 2])>,
    passed_over: u32,
}

impl Sounders {
    pub(super) fn new(draught: Option<f64>) -> Self {
        Self { draught, chosen: None, passed_over: 0 }
    }

    /// Whether to use this sentence: the one that says most about its datum, for as long as it finds the bottom.
    pub(super) fn choose(&mut self, talker: [u8; 2], sounder: Sounder, has_bottom: bool) -> bool {
        let rank = match sounder {
            Sounder::WithOffset(offset) if offset > 0.0 => 0,
            Sounder::BelowSurface => 1,
            Sounder::WithOffset(_) => 2,
            Sounder::BelowTransducer => 3,
            Sounder::BelowKeel => 4,
        };
        let wanted = self.chosen == Some((rank, talker));
        if has_bottom {
            self.passed_over += 1;
            if wanted || self.passed_over > ABSENCE || self.chosen.is_none_or(|(chosen, _)| rank < chosen) {
                (self.chosen, self.passed_over) = (Some((rank, talker)), 0);
            }
        }
        self.chosen.is_none_or(|chosen| chosen == (rank, talker))
    }

    /// What to add to the range for the depth below the surface, and what the user should know of that.
    pub(super) fn correction(&self, sounder: Sounder) -> (f64, Option<&'static str>) {
        let (offset, from_surface, from_keel) = match sounder {
            Sounder::WithOffset(offset) => (offset, offset > 0.0, offset < 0.0),
            other => (0.0, other == Sounder::BelowSurface, other == Sounder::BelowKeel),
        };
        match self.draught {
            None if from_surface => (offset, None),
            Some(_) if from_surface => (
                offset,
                Some("the sounder gives the depth below the surface, so --draught is not added again"),
            ),
            Some(draught) if from_keel => (
                offset + draught,
                Some("the sounder gives the depth below the keel, so --draught is taken as the keel's"),
            ),
            Some(draught) => (draught, None),
            None if from_keel => (
                offset,
                Some("depths are below the keel and so read too shallow; give the keel's depth as --draught"),
            ),
            None => (
                0.0,
                Some("depths are below the transducer and so read too shallow; give its depth as --draught"),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draught_is_added_once() {
        let added = |sounder| Sounders::new(Some(2.0)).correction(sounder).0;
        assert_eq!(added(Sounder::WithOffset(0.5)), 0.5);
        assert_eq!(added(Sounder::WithOffset(0.0)), 2.0);
        assert_eq!(added(Sounder::WithOffset(-0.5)), 1.5);
        assert_eq!(
            [Sounder::BelowSurface, Sounder::BelowTransducer, Sounder::BelowKeel].map(added),
            [0.0, 2.0, 2.0]
        );
    }

    #[test]
    fn falls_back_when_the_better_sentence_stops() {
        let mut sounders = Sounders::new(None);
        assert!(sounders.choose(*b"SD", Sounder::WithOffset(0.4), true));
        let used: Vec<_> = (0..20).map(|_| sounders.choose(*b"SD", Sounder::BelowTransducer, true)).collect();
        assert!(!used[0] && used[19]);
    }
}
