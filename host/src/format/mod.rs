//! Files in and out, one module a format.

/// What the crate's root exports.
pub(crate) mod public {}
