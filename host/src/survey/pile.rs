//! Soundings in the order of their arrival.

use std::sync::Arc;

use super::{Bounds, Sounding};
use crate::Result;

/// The room that the piles of one series share.
#[derive(Debug, Default)]
pub(crate) struct Spill;

#[derive(Debug)]
pub(crate) struct Pile {
    soundings: Vec<Sounding>,
    pub(crate) bounds: Bounds,
}

impl Pile {
    pub(crate) fn new(_: &Arc<Spill>) -> Self {
        Self { soundings: Vec::new(), bounds: Bounds::EMPTY }
    }

    pub(crate) fn len(&self) -> u64 {
        self.soundings.len() as u64
    }

    pub(crate) fn push(&mut self, sounding: Sounding) -> Result<()> {
        self.bounds = self.bounds.union(&Bounds::around([sounding.position()]));
        self.soundings.push(sounding);
        Ok(())
    }

    /// Hands over every sounding, a bounded number at a time.
    pub(crate) fn drain(mut self, visit: impl FnMut(&mut [Sounding]) -> Result<()>) -> Result<()> {
        self.soundings.chunks_mut(1 << 16).try_for_each(visit)
    }
}
