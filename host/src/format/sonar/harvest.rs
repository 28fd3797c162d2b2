//! What the records have yielded, and what was skipped.

use std::collections::BTreeMap;

use super::fan::{Fan, Ground, known};

pub(super) const DAMAGED: &str = "damaged records";
pub(super) const CUT_SHORT: &str = "records cut short";
pub(super) const DOUBLED: &str = "doubled datagrams";
pub(super) const INCOMPLETE: &str = "pings with a part missing";
pub(in crate::format) const NO_POSITION: &str = "pings without a position";
pub(in crate::format) const NO_BOTTOM: &str = "pings without a valid beam";
const IMPOSSIBLE: &str = "beams with an impossible depth or position";

/// The Challenger Deep has 10,935 m.
const DEEPEST: f64 = 11_500.0;
/// The widest swaths, in the deep ocean, reach 20 km to each side.
const FARTHEST: f64 = 30_000.0;

/// Why a ping gave no soundings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lack {
    Position,
    Bottom,
}

#[derive(Debug, Default)]
pub(super) struct Harvest {
    pub(super) fans: Vec<Fan>,
    pub(super) skipped: BTreeMap<&'static str, u64>,
    /// Of the latest ping, with its time.
    pub(super) lack: Option<(Lack, i64)>,
}

impl Harvest {
    pub(super) fn skip(&mut self, reason: &'static str) {
        self.skip_many(reason, 1);
    }

    pub(super) fn skip_many(&mut self, reason: &'static str, count: usize) {
        if count > 0 {
            *self.skipped.entry(reason).or_default() += count as u64;
        }
    }

    pub(super) fn unplaced(&mut self, time: i64) {
        self.skip(NO_POSITION);
        self.lack = Some((Lack::Position, time));
    }

    /// Most records have no checksum, so their numbers are bounded by sense.
    pub(super) fn add(&mut self, mut fan: Fan) {
        let (ground, count) = (Ground::at(fan.place, fan.heading), fan.beams.len());
        fan.beams.retain(|beam| {
            beam.depth > 0.0
                && beam.depth < DEEPEST
                && known(beam.place).is_some_and(|place| ground.is_within(place, FARTHEST))
        });
        self.skip_many(IMPOSSIBLE, count - fan.beams.len());
        self.skip_many(NO_BOTTOM, fan.beams.is_empty().into());
        self.lack = fan.beams.is_empty().then_some((Lack::Bottom, fan.time));
        self.fans.push(fan);
    }
}
