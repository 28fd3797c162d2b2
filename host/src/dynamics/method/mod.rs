//! The order of the steps: a first pass over the site, then each area by one of the two methods.

mod dorst;
mod first_pass;
mod lone;
mod shape;
mod study;

pub(crate) use lone::model_of_one;
pub(crate) use study::Study;
