//! What repeats: sand waves in space, and dredging in time.

mod cycle;
mod lines;
mod repetition;
mod wavelength;
mod waves;

pub(super) use cycle::Cycle;
pub(crate) use lines::Line;
pub(super) use lines::lay_out;
pub(super) use waves::{Known, Pattern};
