//! The report of `analyse`.

mod browser;
mod chromium;
