//! The Kalman model of Wüst (2004), in the frame that moves with the sand waves.
//!
//! The kernels cannot draw what is finer than their spacing. So the filter follows each survey's departure from the
//! surveys' weighted mean, which keeps the fine relief that lasts. What does not last is megaripples: it is averaged
//! out of the measurements, and its variance is added to the forecast's (section 6).

mod calibration;
mod filter;
mod fitted;
mod frame;
mod square;
mod tiles;

pub(super) use calibration::Calibration;
pub(super) use fitted::Fitted;
pub(super) use frame::{Aligned, Drift};
pub(crate) use tiles::Parameters;
