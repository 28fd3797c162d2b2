//! Sonar files and vessel logs as surveys. Unlike tables and grids, they have the tide in their depths.

mod gathering;
mod reduction;
mod swaths;
mod trips;

pub(super) use gathering::{date_by_campaign, keep_usable};
pub(super) use reduction::{Reduction, Tides};
pub(super) use swaths::read_sonar;
pub(super) use trips::read_log;
