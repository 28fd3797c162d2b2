//! Whole-product tests, in one binary so that they link once.
//!
//! Those that need real data or a peer are ignored; `.ci/run` runs them.

mod analyse;
mod archive;
mod bedforms;
mod channel;
mod compare;
mod forecast;
mod formats;
mod grid;
mod profile;
mod report;
mod simulate;
mod support;
mod vessel;
