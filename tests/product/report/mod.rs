//! The reports.

mod browser;
#[cfg(unix)]
mod names;
mod profile;
