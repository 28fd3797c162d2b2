//! Each survey's offset and real noise.

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::result::Estimate;
use super::stack::Stack;
use crate::survey::{Survey, WATER_LEVEL_SIGMA};
use crate::{Progress, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Quality;

impl Quality {
    pub(super) fn estimate(_: &Plan, _: &[Survey], _: &dyn Progress) -> Result<Self> {
        Ok(Self)
    }
    pub(super) fn assumptions(&self, _: &Plan, _: &[Survey]) -> Vec<String> {
        Vec::new()
    }
    pub(super) fn of_first(&self, _: usize) -> Self {
        Self
    }
    pub(super) fn correct(&self, _: &mut Stack) {}
    pub(super) fn offset(&self, _: usize) -> Option<Estimate> {
        None
    }
    pub(super) fn noise_u95(&self, _: usize) -> Option<f64> {
        None
    }
    pub(super) fn warning(&self, _: usize) -> Option<String> {
        None
    }
    pub(super) fn offset_variance(&self) -> f64 {
        WATER_LEVEL_SIGMA.powi(2)
    }
}
