//! Signal K's deltas (specification 1.8), one to a line.

mod delta;
mod stream;

pub(crate) use delta::{SUBSCRIPTION, is_hello, is_signalk};
pub(crate) use stream::Deltas;
