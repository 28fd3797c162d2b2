//! One ping of a multibeam.

use super::Ping;

/// The soundings of one ping, in working metres.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Swath {
    /// In the sonar's order, from either side. Never empty.
    pub(super) beams: Vec<Ping>,
    /// The place below the sonar.
    pub(super) nadir: [f64; 2],
    /// A unit vector.
    pub(super) starboard: [f64; 2],
    /// The water level that was taken off the depths, or 0 if that is not known. It only serves the beams' angles.
    pub(super) level: f64,
}

impl Swath {
    /// Fewer beams show no roll and bear out no object, and are taken one by one.
    pub(super) const FEWEST: usize = 16;

    pub(super) fn time(&self) -> i64 {
        self.beams[0].time
    }

    /// Metres to starboard.
    pub(super) fn across(&self, position: [f64; 2]) -> f64 {
        dot(between(self.nadir, position), self.starboard)
    }

    /// The nadir, with a depth that is usual in the swath.
    pub(super) fn middle(&self) -> Ping {
        let mut depths: [f64; 9] =
            std::array::from_fn(|at| self.beams[at * (self.beams.len() - 1) / 8].depth);
        let depth = *depths.select_nth_unstable_by(4, f64::total_cmp).1;
        Ping { time: self.time(), position: self.nadir, depth }
    }

    /// Of the sonar over the bed. Where the depths are reduced by an unknown level, the width says more: few sonars
    /// reach beyond 76°.
    pub(super) fn height(&self) -> f64 {
        let edges =
            [self.beams[0], self.beams[self.beams.len() - 1]].map(|it| self.across(it.position).abs());
        (self.middle().depth + self.level).max(edges[0].max(edges[1]) / 4.0).max(0.1)
    }

    /// The deepest of each so many neighbours. Fewer spikes side by side are none of them.
    pub(super) fn borne_out(&self, witnesses: usize) -> impl Iterator<Item = &Ping> {
        let windows = self.beams.windows(witnesses.min(self.beams.len()));
        windows.filter_map(|beams| beams.iter().max_by(|one, other| one.depth.total_cmp(&other.depth)))
    }
}

pub(super) fn between(from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

pub(super) fn dot(one: [f64; 2], other: [f64; 2]) -> f64 {
    one[0] * other[0] + one[1] * other[1]
}

pub(super) fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    dot(between(from, to), between(from, to)).sqrt()
}

/// The unit vector from one place to another, unless they are the same.
pub(super) fn direction(from: [f64; 2], to: [f64; 2]) -> Option<[f64; 2]> {
    Some(between(from, to).map(|part| part / distance(from, to))).filter(|unit| dot(*unit, *unit).is_normal())
}
