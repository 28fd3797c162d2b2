//! The systems that a set of nodes needs.

use super::nested::Stretch;
use super::solver::System;

/// Lanes wait for the system with the most nodes, so a large group is solved as several.
const MIN_NODES: usize = 128;

#[derive(Debug, Default)]
pub(super) struct Plan {
    pub(super) members: Vec<u32>,
    pub(super) systems: Vec<System>,
    /// The place of each node among those asked for.
    pub(super) order: Vec<usize>,
}

impl Plan {
    /// Lets `nodes` share the members that were pushed since the last system, if there are any.
    pub(super) fn close(&mut self, nodes: &[usize], stretch: Stretch) {
        let members = self.systems.last().map_or(0, |last| last.members.end)..self.members.len();
        if members.is_empty() {
            return;
        }
        for part in nodes.chunks(MIN_NODES.max(nodes.len().div_ceil(8))) {
            let nodes = self.order.len()..self.order.len() + part.len();
            self.systems.push(System { members: members.clone(), nodes, stretch, gain: 1.0 });
            self.order.extend_from_slice(part);
        }
    }
}
