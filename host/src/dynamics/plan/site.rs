//! One area, ready for its tests.

use super::shared::Plan;
use crate::dynamics::pattern::{Line, Pattern};
use crate::dynamics::stack::Stack;

/// One area, gridded.
pub(crate) struct Site<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) stack: &'a Stack,
    pub(crate) pattern: Pattern,
    pub(crate) lines: &'a [Line],
    /// Of the surveys, in years since the first.
    pub(crate) times: &'a [f64],
}

impl Site<'_> {
    pub(crate) fn last_time(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}
