//! Notices soundings that lie too far apart for the core, which believes none without its neighbours.

use std::collections::VecDeque;

/// The core seeks two neighbours within twice so many metres, among so many soundings before.
const NEAR: f64 = 40.0;
const KEPT: usize = 48;
/// So many lone soundings in a row are no turn or jump.
const TOO_MANY: u32 = 10;

#[derive(Debug, Default)]
pub(super) struct Spacing {
    /// The newest first.
    latest: VecDeque<[f64; 2]>,
    lone: u32,
}

impl Spacing {
    /// Takes the next sounding's position.
    pub(super) fn is_too_wide(&mut self, [x, y]: [f64; 2]) -> bool {
        let near =
            self.latest.iter().any(|other| (other[0] - x).powi(2) + (other[1] - y).powi(2) <= NEAR * NEAR);
        self.lone = if near { 0 } else { self.lone.saturating_add(1) };
        self.latest.truncate(KEPT - 1);
        self.latest.push_front([x, y]);
        self.lone >= TOO_MANY
    }
}
