//! Each survey's offset, tilt, shift and noise, measured on ground that is shown to be stable.

mod errors;
mod estimate;
mod mode;
mod noise;
mod offsets;
mod sample;
mod stable;
mod terms;

pub(crate) use errors::Quality;
pub(super) use offsets::SITE_ALPHA;
pub(super) use sample::{Sample, some_nodes};
pub(super) use stable::{Ground, LEAST_QUIET};
pub(super) use terms::{LARGEST_SHIFT, is_worth_resampling, shift_back, usual_errors};
