//! Deformation analysis of the sea floor, without `std`, an allocator or `unsafe`.
//!
//! Lengths are metres, times are years, and depth is positive down.
//!
//! With the feature `swath`, a [`link::Device`] also judges a multibeam's pings.

#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

pub mod deformation;
pub mod link;
mod list;
pub mod monitor;
pub mod stats;

/// Why nothing could be computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The surveys or nodes do not determine the parameters.
    #[error("too few surveys or nodes")]
    TooLittleData,
    /// A probability, variance or length is outside its range, or is not a number.
    #[error("an argument is outside its range")]
    OutOfRange,
    /// The model needs more room than its const parameters give it.
    #[error("the model has outgrown its fixed size")]
    Full,
}
