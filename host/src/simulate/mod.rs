//! Sea beds, surveys and vessel logs with a known truth.

mod bed;
mod coverage;
mod dorst;
mod faults;
mod files;
mod footprint;
mod ground;
mod job;
mod log;
mod noise;
mod plan;
mod scenario;
mod tide;
mod truth;
mod variant;
mod waves;

pub(crate) use bed::{Bed, Change, Feature};
pub(crate) use dorst::dorst_surveys;
pub(crate) use faults::{Drawn, Faults};
pub(crate) use footprint::Footprint;
pub(crate) use ground::real_bed;
pub use job::{Summary, run};
pub(crate) use plan::{Plan, Sampling};
pub use scenario::{Options, Scenario};
pub(crate) use waves::SandWaves;

use crate::survey::Date;

// Inside the crate, a `Bed` gives the true depth at any place and time, and a `Plan` surveys it:
//
//     let bed = Bed { seed, waves: Some(SandWaves::default().moving(8.0)), ..Bed::default() };
//     let plan = Plan { sampling: Sampling::Swath { step: 5.0 }, ..Plan::over(2000.0, 500.0) };
//     let surveys = [0.0, 2.0, 5.0].map(|years| plan.survey(&bed, years));
//
// `Plan { faults: Faults::real(), .. }` adds the errors of real surveys, and `plan.drawn(&bed, years)` tells them.

/// The date of a simulated moment; year 0 is 1 June 2012.
pub(crate) fn date(years: f64) -> Date {
    Date::from_civil(jiff::civil::datetime(2012, 6, 1, 0, 0, 0, 0)).plus_years(years)
}

/// The real bed of the South Falls bank, from the tests' real data.
#[cfg(test)]
pub(crate) fn south_falls() -> Bed {
    let beside = || std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let data = std::env::var_os("SHOALWATCH_DATA").map_or_else(beside, Into::into);
    real_bed(&data.join("south-falls/multibeam.tif"), &crate::Silent).unwrap().0
}

/// How many times the usual number of seeds a test is to run.
#[cfg(test)]
pub(crate) fn more_seeds() -> u64 {
    std::env::var("SHOALWATCH_SEEDS").map_or(1, |times| times.parse().unwrap())
}
