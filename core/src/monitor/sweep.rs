//! Tells a swath from a single beam, by how soon the soundings come back to a place.

use serde::{Deserialize, Serialize};

use super::extent::distance_squared;

/// More than any sounder has beams.
const MOST_BEAMS: u32 = 1100;
/// Successive swaths lie closer than this, in metres.
const NEAR: f32 = 12.0;
/// A narrower swath is as good as a single beam.
const NARROWEST: f32 = 4.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Sweep {
    anchor: [i32; 2],
    count: u32,
    furthest: f32,
    returns: [u32; 2],
}

impl Sweep {
    pub(super) const NEW: Self = Self { anchor: [0; 2], count: MOST_BEAMS, furthest: 0.0, returns: [0; 2] };

    /// About how many soundings a swath has; 0 for a single beam.
    pub(super) fn beams(&self) -> u32 {
        // One return alone is a vessel that has turned.
        let [last, before] = self.returns;
        if last == 0 || before == 0 { 0 } else { last.max(before).min(MOST_BEAMS) }
    }

    pub(super) fn add(&mut self, position: [i32; 2]) {
        let away = distance_squared(self.anchor, position);
        self.count = self.count.saturating_add(1);
        self.furthest = self.furthest.max(away);
        let back = self.furthest > NARROWEST * NARROWEST && away < (self.furthest / 9.0).min(NEAR * NEAR);
        if back || self.count > MOST_BEAMS {
            let returns = if self.count > MOST_BEAMS { [0; 2] } else { [self.count, self.returns[0]] };
            *self = Self { anchor: position, count: 0, furthest: 0.0, returns };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_beams_of_a_swath_and_none_on_a_track() {
        let (mut swath, mut track) = (Sweep::NEW, Sweep::NEW);
        for count in 0..5000 {
            swath.add([count / 200 * 40, count % 200 * 50]);
            track.add([count * 80, 0]);
        }
        assert!((150..=250).contains(&swath.beams()), "{}", swath.beams());
        assert_eq!(track.beams(), 0);
    }
}
