//! What a run keeps while it works, and the shards that together hold it.

use serde::{Deserialize, Serialize};

use super::maps::NodeMaps;
use super::result::{AreaResult, Outcome};
use crate::dynamics::change::Summary;
use crate::dynamics::plan::Plan;
use crate::dynamics::predict::AreaModel;
use crate::dynamics::quality::Quality;
use crate::run::{Provenance, Shards, Store};
use crate::survey::Zone;
use crate::{Error, Result};

pub(super) const COMMAND: &str = "analyse";

/// All that a run is, apart from its areas' results.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) provenance: Provenance,
    pub(super) plan: Plan,
    pub(super) quality: Quality,
    pub(super) zones: Vec<Zone>,
    /// Path and hash of each file that is no survey, such as a project file or the design.
    pub(super) other_inputs: Vec<(String, String)>,
    /// Where relative paths start.
    pub(super) working_folder: Option<String>,
}

impl Job {
    /// Equal for runs that must give the same numbers, wherever their files lie.
    pub(super) fn essence(&self) -> impl Serialize {
        (COMMAND, self.provenance.essence(), self.plan.essence(), &self.zones)
    }
}

/// The shards that hold a run of so many areas.
#[derive(Debug)]
pub(super) struct Stores(pub(super) Shards, pub(super) usize);

impl Stores {
    fn of(&self, area: usize) -> &Store {
        self.0.of(area, self.1)
    }

    /// With the nodes that each of its surveys measured, and last that any did, and its summary for the patches.
    pub(super) fn outcome(&self, area: usize) -> Result<(Outcome, Vec<usize>, Option<Summary>)> {
        Ok(match self.of(area).outcome(area)? {
            Ok(Some((result, coverage, summary))) => (Outcome::Analysed(result), coverage, Some(summary)),
            Ok(None) => (Outcome::TooFewSurveys, Vec::new(), None),
            Err(why) => (Outcome::Failed(why), Vec::new(), None),
        })
    }

    /// Of an area that was analysed, as it was before all were compared.
    pub(super) fn result(&self, area: usize) -> Result<AreaResult> {
        match self.outcome(area)?.0 {
            Outcome::Analysed(result) => Ok(*result),
            _ => Err(Error::failed("a finished area has changed; run the command again")),
        }
    }

    pub(super) fn maps(&self, area: usize) -> Result<NodeMaps> {
        self.of(area).part(area, 1)
    }

    pub(super) fn model(&self, area: usize) -> Result<AreaModel> {
        self.of(area).part(area, 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;
    use crate::analysis::Summary;
    use crate::run::{ResultDir, Shard};

    #[test]
    fn a_failed_area_is_kept_with_its_reason_and_counted() {
        let scratch = tempfile::tempdir().unwrap();
        let dir = ResultDir::resume(&scratch.path().join("out"), &[]).unwrap();
        let shard = Shard::new(None).unwrap();
        let stores = Stores(Shards::resume(&dir, (COMMAND, &()), (&(), shard), &Silent).unwrap(), 2);
        let compute = |area| if area == 0 { Ok(None::<((), (), ())>) } else { Err(Error::failed("no luck")) };
        stores.0.own().finish("", &[(0, "A1"), (1, "B1")], &Silent, compute).unwrap();
        let outcomes = [0, 1].map(|area| stores.outcome(area).map(|kept| kept.0));
        assert!(
            matches!(&outcomes, [Ok(Outcome::TooFewSurveys), Ok(Outcome::Failed(why))] if why == "no luck")
        );
        assert_eq!(Summary::of_shard(scratch.path(), shard, outcomes.into_iter()).unwrap().failed_areas, 1);
    }
}
