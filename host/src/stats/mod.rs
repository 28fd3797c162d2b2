//! Statistics and arithmetic that know nothing of the sea.

pub(crate) mod band;
mod discovery;
mod estimate;
mod evidence;
pub(crate) mod lsvce;
mod robust;
mod scatter;
mod temporal;
mod vectors;

pub(crate) use discovery::benjamini_hochberg;
pub(crate) use estimate::{ALPHA_95, Estimate};
pub(crate) use evidence::{BEYOND_NOISE, CLEAR, UNMISTAKABLE};
pub(crate) use lsvce::Block;
pub(crate) use robust::{SAMPLE, bulk, margin_of_sum, mean, median, quantile, quantiles, spread};
pub(crate) use scatter::Scatter;
pub(crate) use temporal::{NodeTest, lasting, level};
pub(crate) use vectors::vectorised;
