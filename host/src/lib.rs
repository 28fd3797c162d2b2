//! Finds what is changing in a series of sea-floor surveys.

pub mod analysis;
pub mod grid;
pub mod simulate;

mod error;
mod format;
mod geostat;
mod output;
mod progress;
mod report;
mod survey;

pub use error::{Error, Result};
pub use format::public::*;
pub use progress::{Progress, Silent};
pub use survey::public::*;
