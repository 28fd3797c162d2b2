//! The reports.

mod browser;
mod chromium;
#[cfg(unix)]
mod names;
mod profile;
