//! What all jobs share: result folders, the loop over areas, resuming, provenance and stored records.

pub(crate) mod baseline;
mod container;
mod earlier;
mod mosaic;
mod output;
mod prepared;
mod provenance;
mod shards;
mod store;
mod work;

pub(crate) use baseline::{Baseline, Header};
pub(crate) use earlier::Earlier;
pub(crate) use mosaic::write_mosaic;
pub(crate) use output::{ResultDir, check_file, replace_file};
pub(crate) use prepared::Prepared;
pub(crate) use provenance::Provenance;
pub(crate) use shards::{Shard, Shards, command_of};
pub(crate) use store::Store;
pub(crate) use work::{attempt, in_turn};
