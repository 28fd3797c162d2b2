//! What changed between two surveys: the difference, its patches, and volumes by zone.
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, compare};
//!
//! let mut options = compare::Options::default();
//! options.zones = Some("berths.geojson".into());
//! let summary = compare::run(&Input::new(["before.tif", "after.tif"]), &options, "result".as_ref(), &Silent)?;
//! println!("{:.0} ± {:.0} m³", summary.net_m3, summary.net_u95);
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod difference;
mod job;
mod options;
mod report;
mod result;
mod summary;
#[cfg(test)]
mod validation;
mod volumes;
mod write;

pub use job::run;
pub use options::Options;
pub use summary::Summary;
