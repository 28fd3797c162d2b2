//! The cell, the areas and the dates of a run.

mod alone;
mod areas;
mod choices;
mod detail;
mod lattice;
mod local;
mod lone;
mod probe;
mod regions;
mod shared;
mod site;
mod timeline;
mod wavelength;

pub(crate) use alone::{Alone, Sheet};
pub(crate) use areas::Area;
pub(crate) use choices::Choices;
pub use choices::Method;
pub(crate) use lattice::round_number;
pub(crate) use lone::Lone;
pub(crate) use shared::{Plan, no_overlap};
pub(crate) use site::Site;
pub(crate) use timeline::forecast_moment;
