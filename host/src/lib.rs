//! Finds what is changing in a series of sea-floor surveys, how shallow it will be, and where to survey next.
//!
//! Each job is a module with a function that runs it, its options and a summary. Jobs read the files that an [`Input`] names,
//! write the same result files as the `shoalwatch` command, and tell a [`Progress`] what they assumed.
//!
//! | Job | For |
//! |---|---|
//! | [`analysis`] | Trends, steps, migration, and a resurvey priority |
//! | [`compare`] | The difference of two surveys, with volumes |
//! | [`channel`] | A channel's condition against its design depth, and what to dredge |
//! | [`forecast`] | Future depth with its odds |
//! | [`profile`] | The depth along a line, in every survey and as forecast |
//! | [`vessel`] | Alarms on board, while surveying |
//! | [`grid`] | Kriging and fusion |
//! | [`archive`] | How good an old survey is |
//! | [`bedforms`] | Banks, sand waves and megaripples |
//! | [`simulate`] | Surveys with a known truth |
//!
//! Lengths are metres, depth is positive down, and a change is given as shoaling: positive means shallower.
//! `examples/rank_areas.rs` is a whole program.

pub mod analysis;
pub mod archive;
pub mod bedforms;
#[doc(hidden)]
pub mod bindings;
pub mod channel;
mod cli;
pub mod compare;
mod dynamics;
mod error;
pub mod forecast;
mod format;
mod geostat;
pub mod grid;
mod page;
pub mod profile;
mod progress;
mod run;
pub mod simulate;
mod stats;
mod survey;
pub mod vessel;

pub use error::{Error, Result};
#[cfg(fuzzing)]
pub use format::exercise;
pub use format::{Design, Input, Positive, SurveyInfo, Uncertainty, Unit, info};
pub use progress::{Progress, Silent};
pub use survey::{Date, Order};
