//! Each survey's offset, tilt, shift and noise, measured on ground that is shown to be stable.

mod errors;
mod mode;
mod noise;
mod offsets;
mod sample;
mod stable;
mod terms;

pub(crate) use errors::Quality;
pub(super) use sample::{Sample, some_nodes};
pub(super) use stable::Ground;
pub(super) use terms::{LARGEST_SHIFT, shift_back};
