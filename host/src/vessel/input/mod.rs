//! From the bytes of a live source to pings.

mod decoder;
mod fans;
mod item;
mod sniffer;
pub(super) mod source;
mod spacing;
mod streams;
mod sweeps;
pub(super) mod xyz;

pub(super) use decoder::{Decoder, SEEING_AFTER};
pub(super) use item::Item;
pub(super) use sniffer::Sniffer;
pub(super) use streams::Chunk;
pub(super) use sweeps::Sweeps;
