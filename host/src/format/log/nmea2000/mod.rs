//! NMEA 2000, as gateways write it in lines of text.

mod bus;
mod gateway;
mod order;
mod pgn;

pub(crate) use bus::{Bus, is_frame};
