//! The depth along any line, in every survey, and as forecast.
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, profile};
//!
//! let mut options = profile::Options::new("centreline.geojson");
//! options.date = Some("2030-01-01".parse()?);
//! let summary = profile::run(&Input::new(["surveys"]), &options, "profile.csv".as_ref(), &Silent)?;
//! println!("{summary}");
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod job;
mod options;
mod outlook;
mod report;
mod result;
mod sounded;
mod stations;
mod summary;

pub use job::run;
pub use options::Options;
pub use summary::Summary;
