//! Knows a datagram that comes twice. Counted twice, a spike would bear itself out.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Some seconds of the fastest sonar's packets; a network holds none back for longer.
const REMEMBERED: usize = 256;

#[derive(Default)]
pub(super) struct Recent(VecDeque<u64>);

impl Recent {
    /// Whether this is among the recent ones, which it then joins.
    pub(super) fn repeats(&mut self, datagram: impl Hash) -> bool {
        let mut hasher = DefaultHasher::new();
        datagram.hash(&mut hasher);
        let print = hasher.finish();
        let known = self.0.contains(&print);
        if !known {
            self.0.truncate(REMEMBERED - 1);
            self.0.push_front(print);
        }
        known
    }
}
