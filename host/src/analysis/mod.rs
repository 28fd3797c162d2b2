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
mod areas;
mod between;
mod binning;
mod dorst;
mod dynamics;
mod indicators;
mod job;
mod lattice;
mod lines;
mod maps;
mod merge;
mod options;
mod pattern;
mod plan;
mod probe;
mod quality;
mod reach;
mod regression;
pub(crate) mod result;
mod shape;
mod sparse;
mod stack;
mod store;
mod study;
mod summary;
mod timeline;
#[cfg(test)]
mod validation;
mod views;
mod wavelength;
mod write;

pub use job::run;
pub use merge::merge;
pub use options::{Method, Options};
pub use summary::Summary;
pub(crate) use {areas::Area, stack::Stack, study::Study};
