//! Deformation analysis of a series of surveys.

pub(crate) mod result;
