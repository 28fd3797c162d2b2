//! Patches: connected pieces of bed that changed together, of any size and across the borders of areas.
//!
//! Each area leaves a [`Summary`] of its nodes. After the last area, the summaries are joined, the covariance of the
//! errors is fitted on the ground where no node changed, and the rest is scanned at a ladder of sizes.

mod atlas;
mod background;
mod covariance;
mod filter;
mod found;
mod growth;
mod level;
mod marks;
mod pair;
mod patch;
mod scan;
mod summary;
mod table;

pub(crate) use atlas::Atlas;
pub(crate) use found::Patches;
pub(crate) use pair::Pair;
pub(crate) use patch::Patch;
pub(crate) use summary::Summary;
