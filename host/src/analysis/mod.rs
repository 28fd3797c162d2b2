//! Deformation analysis of a series of surveys: what is changing, how shallow it will be, and where to survey next.
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, analysis};
//!
//! let mut options = analysis::Options::default();
//! options.predict = Some("2030-01-01".parse()?);
//! let summary = analysis::run(&Input::new(["surveys"]), &options, "result".as_ref(), &Silent)?;
//! println!("{summary}");
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod area;
mod clearance;
mod job;
mod kept;
mod maps;
mod options;
mod patched;
mod ranking;
mod regression;
mod report;
mod result;
mod sequel;
mod summary;
#[cfg(test)]
mod validation;
mod views;
mod write;

pub use crate::dynamics::plan::Method;
pub use job::{merge, prepare, run, shard};
pub use options::Options;
pub use summary::Summary;
