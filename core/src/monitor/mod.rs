//! From live soundings to alarms, in fixed memory.
//!
//! The monitor holds a few tiles of the baseline. It tests each sounding against the prediction at the sounding's own
//! position, follows the water level's error, gathers shallow soundings into shoals, and sums the new survey by
//! node. It is driven through a [`Device`](crate::link::Device); these are the types that the messages carry. Firmware
//! needs none of them.
//!
//! # Units
//! Positions are centimetres east and south of the baseline's first node. Depths are metres, positive down; a rise
//! is positive where the bed has come up. Times are milliseconds.

mod analysis;
mod dredgings;
mod echo;
mod extent;
mod level;
mod patch;
mod scatter;
mod shoals;
mod state;
mod swath;
mod sweep;
mod terms;
mod tile;
mod tracker;

pub use analysis::{Finding, LineTest, MOST_SURVEYS, Measured, NodeTest, Verdict};
pub use dredgings::Dredgings;
pub use extent::Extent;
pub use terms::{Concern, Event, Ping, Setup, Shoal, Sounding, Status, SwathError, SwathErrors};
pub use tile::{BedNode, Cell, Lattice, Sums, TileId};

pub(crate) use state::restore;
pub(crate) use swath::Swath;
pub(crate) use tile::{Bed, Tile};
pub(crate) use tracker::Tracker;
