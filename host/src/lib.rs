//! Finds what is changing in a series of sea-floor surveys.

pub mod analysis;
pub mod archive;
pub mod bedforms;
pub mod forecast;
pub mod grid;
pub mod simulate;
pub mod vessel;

mod baseline;
mod container;
mod error;
mod field;
mod format;
mod geostat;
mod output;
mod progress;
mod report;
mod robust;
mod survey;

pub use error::{Error, Result};
pub use format::public::*;
pub use progress::{Progress, Silent};
pub use survey::public::*;
