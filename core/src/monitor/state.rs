//! Reads back what a device remembers.

use serde::de::DeserializeOwned;

/// Gives the bytes that follow it. A value passes through the stack several times over, so a large one is read in parts.
#[inline(never)]
pub(crate) fn restore<'a, T: DeserializeOwned>(place: &mut T, state: &'a [u8]) -> Option<&'a [u8]> {
    let rest;
    (*place, rest) = postcard::take_from_bytes(state).ok()?;
    Some(rest)
}
