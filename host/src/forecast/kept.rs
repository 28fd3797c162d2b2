//! What a run keeps while it works.

use serde::{Deserialize, Serialize};

use super::Model;
use crate::dynamics::plan::Plan;
use crate::dynamics::quality::Quality;
use crate::run::Provenance;
use crate::survey::{Date, Limits};

pub(super) const COMMAND: &str = "forecast";

/// All that a run is, apart from its areas' results.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) provenance: Provenance,
    pub(super) plan: Plan,
    pub(super) quality: Quality,
    pub(super) limits: Limits,
    pub(super) date: Date,
    pub(super) model: Model,
}

impl Job {
    /// Equal for runs that must give the same numbers, wherever their files lie.
    pub(super) fn essence(&self) -> impl Serialize {
        (COMMAND, self.provenance.essence(), self.plan.essence(), &self.limits, self.date, self.model)
    }
}
