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
mod verdict;
mod whole;

pub(super) use changes::Changes;
pub(crate) use finding::{Finding, Kind, LineRow, Migration, Parameter};
pub(super) use finding::{survey_of, variance_terms};
pub(crate) use found::{Found, NodeChange};
pub(crate) use line_model::LineModel;
pub(super) use nodes::Nodes;
pub(crate) use patches::{Patch, Patches, Summary};
pub(super) use published::{Published, TestedLine};
pub(super) use screening::Screening;
pub(super) use whole::Whole;
