//! Whether a channel has its design depth, until when, and how much must be dredged.
//!
//! ```no_run
//! use shoalwatch::{Design, Input, Silent, channel};
//!
//! let mut options = channel::Options::new(Design::new("reaches.geojson"));
//! options.overdepth = 0.3;
//! let summary = channel::run(&Input::new(["surveys"]), &options, "condition".as_ref(), &Silent)?;
//! println!("{summary}");
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod assessment;
mod bed;
mod condition;
mod deposit;
mod doubts;
mod future;
mod heap;
mod job;
mod levels;
mod options;
mod outlook;
mod overview;
mod rate;
mod report;
mod result;
mod rises;
mod shoals;
mod summary;
mod template;
#[cfg(test)]
mod validation;
mod volume;
mod write;

pub use job::run;
pub use options::Options;
pub use summary::Summary;
