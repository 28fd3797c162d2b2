//! The tests of nodes, lines and whole areas, and the search for patches.

mod changes;
mod consensus;
mod detectable;
mod family;
mod finding;
mod found;
mod line_model;
mod lines;
mod nodes;
mod patches;
mod published;
mod screening;
mod speckle;
mod story;
mod velocity;
mod verdict;
mod whole;

pub(super) use changes::Changes;
pub(super) use finding::variance_terms;
pub(crate) use finding::{Finding, Kind, LineRow, Migration, Parameter};
pub(crate) use found::{Found, NodeChange};
pub(crate) use line_model::LineModel;
pub(super) use lines::line_models;
pub(crate) use patches::{Atlas, Pair, Patch, Patches, Summary};
pub(super) use published::{Published, TestedLine};
pub(super) use screening::Screening;
pub(super) use whole::Whole;
