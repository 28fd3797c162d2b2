//! The depth at a later date, with margins that come from how well the same models predicted past surveys.
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, forecast};
//!
//! let mut options = forecast::Options::new("2030-01-01".parse()?);
//! options.limit = Some(14.5);
//! let summary = forecast::run(&Input::new(["surveys"]), &options, "forecast".as_ref(), &Silent)?;
//! println!("{summary}");
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod area;
mod gather;
mod job;
mod kept;
mod options;
mod report;
mod result;
mod sheets;
mod spots;
mod summary;
mod warnings;
mod write;

pub use job::{merge, prepare, run, shard, wrote};
pub use options::Options;
pub use summary::Summary;

pub use crate::dynamics::predict::Model;
