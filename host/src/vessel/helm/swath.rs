//! Finds the vessel among the beams of a multibeam. Rows need have no times, so a swath is known by its shape: the
//! beams go out, and are soon back where they began.

use crate::survey::Bounds;
use crate::vessel::Ping;

/// In metres: a narrower swath is as good as a single beam.
const NARROWEST: f64 = 3.0;
/// The next swath begins within this share of the width, and within so many metres.
const RETURN: [f64; 2] = [0.25, 10.0];
/// The most milliseconds and beams of one swath; no vessel turns round so fast.
const LONGEST: (i64, usize) = (2000, 4096);
/// As in the core, a depth counts if most of so many neighbours bear it out. The very shallowest beam is a spike.
const NEIGHBOURS: usize = 5;

/// Where the vessel was, and the shallowest that it sounded from there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Station {
    pub(super) position: [f64; 2],
    pub(super) least: Ping,
    pub(super) swath: bool,
}

#[derive(Default)]
pub(super) struct Swaths {
    /// Since the first of what may be a swath.
    beams: Vec<Ping>,
    /// How far they have gone from that first.
    width: f64,
    /// Whether the beams before were one.
    sweeping: bool,
}

pub(super) fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}

impl Swaths {
    /// A station for each ping of a single beam, and for each whole swath.
    pub(super) fn take(&mut self, ping: Ping) -> Option<Station> {
        let first = *self.beams.first().unwrap_or(&ping);
        let away = distance(first.position, ping.position);
        let soon = (ping.time - first.time).abs() <= LONGEST.0 && self.beams.len() < LONGEST.1;
        let back = soon && self.width >= NARROWEST && away < (RETURN[0] * self.width).min(RETURN[1]);
        let swath = back.then(|| Station {
            position: Bounds::around(self.beams.iter().map(|beam| beam.position)).centre(),
            least: self.least(),
            swath: true,
        });
        self.width = self.width.max(away);
        if back || !soon {
            self.beams.clear();
            (self.width, self.sweeping) = (0.0, back);
        }
        self.beams.push(ping);
        swath.or((!self.sweeping).then_some(Station { position: ping.position, least: ping, swath: false }))
    }

    fn least(&self) -> Ping {
        let shallower = |one: &Ping, other: &Ping| one.depth.total_cmp(&other.depth);
        let middle =
            |beams: &[Ping; NEIGHBOURS]| *{ *beams }.select_nth_unstable_by(NEIGHBOURS / 2, shallower).1;
        let borne_out = self.beams.array_windows().map(middle).min_by(shallower);
        borne_out.or_else(|| self.beams.iter().copied().min_by(shallower)).expect("a swath has beams")
    }
}
