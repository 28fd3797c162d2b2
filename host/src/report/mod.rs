//! Reports for people: one HTML file each, which works offline and prints.

mod analysis;
pub(crate) mod bedforms;
pub(crate) mod calibration;
pub(crate) mod forecast;
mod kit;

pub(crate) use analysis::analysis;
