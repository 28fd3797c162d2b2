//! What a run keeps while it works, and the shards that together hold it.

use serde::{Deserialize, Serialize};

use super::maps::NodeMaps;
use super::result::Outcome;
use crate::dynamics::change::Summary;
use crate::dynamics::plan::Plan;
use crate::dynamics::predict::AreaModel;
use crate::dynamics::quality::Quality;
use crate::run::{Provenance, Store};
use crate::survey::Zone;
use crate::{Error, Result};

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
    /// Which part of how many.
    pub(super) shard: (usize, usize),
}

impl Job {
    /// Equal for runs that must give the same numbers, wherever their files lie.
    pub(super) fn fingerprint(&self) -> Result<Vec<u8>> {
        let contents: Vec<_> = self.provenance.surveys.iter().map(|survey| survey.content).collect();
        let mut plan = self.plan.clone();
        plan.assumptions.clear();
        postcard::to_stdvec(&(&self.provenance.version, plan, contents, &self.zones)).map_err(Error::failed)
    }
}

/// The stores of all shards of a run, in order. Area `i` is in shard `i mod N`.
#[derive(Debug)]
pub(super) struct Stores(pub(super) Vec<Store>);

impl Stores {
    fn of(&self, area: usize) -> &Store {
        &self.0[area % self.0.len()]
    }

    /// With the nodes that each survey measured, and last that any did, and its summary for the patches.
    pub(super) fn outcome(&self, area: usize) -> Result<(Outcome, Vec<usize>, Option<Summary>)> {
        Ok(match self.of(area).outcome(area)? {
            Ok(Some((result, coverage, summary))) => (Outcome::Analysed(result), coverage, Some(summary)),
            Ok(None) => (Outcome::TooFewSurveys, Vec::new(), None),
            Err(why) => (Outcome::Failed(why), Vec::new(), None),
        })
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
    use crate::run::ResultDir;

    #[test]
    fn a_failed_area_is_kept_with_its_reason_and_counted() {
        let scratch = tempfile::tempdir().unwrap();
        let dir = ResultDir::resume(&scratch.path().join("out"), &[]).unwrap();
        let stores = Stores(vec![Store::resume(&dir, &(), &(), &Silent).unwrap()]);
        let compute = |area| if area == 0 { Ok(None::<((), (), ())>) } else { Err(Error::failed("no luck")) };
        stores.0[0].finish("", &[(0, "A1"), (1, "B1")], &Silent, compute).unwrap();
        let outcomes = [0, 1].map(|area| stores.outcome(area).map(|kept| kept.0));
        assert!(
            matches!(&outcomes, [Ok(Outcome::TooFewSurveys), Ok(Outcome::Failed(why))] if why == "no luck")
        );
        assert_eq!(Summary::of_shard(scratch.path(), (0, 1), outcomes.into_iter()).unwrap().failed_areas, 1);
    }
}
