//! The named scenarios: which beds are surveyed, when and how.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::{Bed, Change, Feature, Footprint, Plan, Sampling, SandWaves, dorst_surveys};
use crate::survey::{Azimuth, WATER_LEVEL_SIGMA};
use crate::{Error, Result};

/// How to simulate.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Chooses the bedforms and the errors; the same seed gives the same files. Default 1.
    pub seed: u64,
    /// Of [`Scenario::Shelf`], in km². Default 10.
    pub area: Option<f64>,
    /// Of [`Scenario::Shelf`]. Default 6.
    pub surveys: Option<usize>,
    /// Gives each survey a shift, swath stripes, a depth scale, a tide error, spikes and gaps, within IHO S-44 order
    /// 1a, and the bed megaripples that renew. Default false.
    pub real_errors: bool,
    /// A gridded survey that takes the place of all that stands still in the scenario's bed. Default none.
    pub bed: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 1, area: None, surveys: None, real_errors: false, bed: None }
    }
}

/// A story of a sea bed and its surveys.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scenario {
    /// A shipping channel, surveyed first with a single beam and later with a multibeam.
    Channel,
    /// The test case of Dorst (2009), section 3.3.
    Dorst,
    /// Sand waves that do not change.
    Static,
    /// Sand waves that move.
    Migrating,
    /// A pit that is dug and then fills.
    Pit,
    /// A wide field of sand waves, for benchmarks.
    Shelf,
    /// A small shoal that grows slowly on a still bed.
    Shoal,
}

impl Scenario {
    /// Every scenario.
    pub const ALL: &[Self] =
        &[Self::Channel, Self::Dorst, Self::Static, Self::Migrating, Self::Pit, Self::Shelf, Self::Shoal];

    /// What happens in it, in a line.
    pub fn about(self) -> &'static str {
        match self {
            Self::Channel => {
                "a channel with sand waves, a growing shoal and a dredged reach; single beam, then multibeam"
            }
            Self::Dorst => {
                "Dorst (2009), section 3.3: a survey 1 m off, a storm, and waves that move 8 m a year"
            }
            Self::Static => "sand waves that do not change, so that every finding is false",
            Self::Migrating => "sand waves of 300 m that move 6 m a year towards 060°",
            Self::Pit => "a pit of 2 m, dug after five of ten surveys, that fills by 0.15 m a year",
            Self::Shelf => {
                "moving sand waves at 5 m, of any area and with any number of surveys, for benchmarks"
            }
            Self::Shoal => "a shoal of sigma 30 m that grows 5 cm a year for nine years, on a still bed",
        }
    }

    /// Oldest first, and never empty.
    pub(super) fn campaigns(self, options: &Options) -> Result<Vec<Campaign>> {
        if self != Self::Shelf && (options.area.is_some() || options.surveys.is_some()) {
            return Err(Error::input(format!(
                "the {self} scenario has a fixed size; --area and --surveys are for shelf"
            )));
        }
        if options.bed.is_some() && options.area.is_some() {
            return Err(Error::input("the bed's file sets the size; give --area or --bed, not both"));
        }
        let seed = options.seed;
        Ok(match self {
            Self::Channel => channel(seed),
            Self::Dorst => dorst_surveys(seed)
                .into_iter()
                .map(|(bed, plan, years)| Campaign::new(&bed, plan, years))
                .collect(),
            Self::Static => sand_waves(seed, 0.0),
            Self::Migrating => sand_waves(seed, 6.0),
            Self::Pit => pit(seed),
            Self::Shoal => shoal(seed),
            Self::Shelf => shelf(seed, options.area.unwrap_or(10.0), options.surveys.unwrap_or(6))?,
        })
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|known| known.to_string().eq_ignore_ascii_case(text)).ok_or_else(
            || {
                let known: String =
                    Self::ALL.iter().map(|known| format!("\n  {known:10} {}", known.about())).collect();
                Error::input(format!("\"{text}\" is no scenario; choose one of{known}"))
            },
        )
    }
}

/// One survey of a scenario.
pub(super) struct Campaign {
    pub(super) bed: Bed,
    pub(super) plan: Plan,
    /// A whole number of days, so that the date in a file's name is exact.
    pub(super) years: f64,
}

impl Campaign {
    fn new(bed: &Bed, plan: Plan, years: f64) -> Self {
        Self { bed: bed.clone(), plan, years: (years * 365.25).round() / 365.25 }
    }
}

/// Of the channel below, from seaward.
pub(super) const CENTRELINE: [[f64; 2]; 2] = [[133.0, 688.0], [3067.0, 1312.0]];

fn channel(seed: u64) -> Vec<Campaign> {
    let course = Azimuth::from_degrees(78.0);
    let ellipse = |centre, radii, flat| Footprint::ellipse(centre, radii, course, flat);
    let feature = |footprint, change| Feature { footprint, change };
    let waves = SandWaves {
        wavelength: 170.0,
        height: 2.0,
        azimuth: Azimuth::from_degrees(112.0),
        bend: 14.0,
        bifurcation: Some([650.0, 1350.0]),
        patch: Some(ellipse([300.0, 1350.0], [1500.0, 1050.0], 0.7)),
        ..SandWaves::default()
    };
    let bed = Bed {
        seed,
        level: 13.0,
        slope: [0.0003, 0.0006],
        waves: Some(waves.moving(5.0)),
        megaripples: Some(SandWaves { wavelength: 18.0, height: 0.1, ..SandWaves::megaripples() }),
        features: vec![
            feature(Footprint::strip([1600.0, 1000.0], course, 380.0), Change::Fixed { height: -4.0 }),
            feature(ellipse([1850.0, 500.0], [520.0, 300.0], 0.0), Change::Fixed { height: 1.2 }),
            feature(ellipse([1850.0, 640.0], [330.0, 230.0], 0.1), Change::Shoaling { rate: 0.16 }),
            feature(
                ellipse([2650.0, 1223.0], [400.0, 170.0], 0.7),
                Change::Dug { at: 6.6, depth: 2.0, infill: 14.0 },
            ),
        ],
        ..Bed::default()
    };
    let multibeam =
        Plan { sampling: Sampling::Lattice { step: 12.5 }, noise: 0.06, ..Plan::over(3200.0, 2000.0) };
    let sampling =
        Sampling::Tracks { direction: Azimuth::from_degrees(100.0), gap: 40.0, step: 5.0, wander: 4.0 };
    let single_beam = Plan { sampling, noise: 0.08, tide: WATER_LEVEL_SIGMA / 2.0, ..multibeam };
    let surveys = [
        (0.0, single_beam, 0.04),
        (2.1, single_beam, -0.05),
        (3.9, multibeam, 0.02),
        (6.0, multibeam, -0.02),
        (7.2, multibeam, 0.03),
        (8.9, multibeam, 0.0),
        (10.3, multibeam, -0.03),
        (12.0, multibeam, 0.01),
    ];
    surveys.map(|(years, plan, offset)| Campaign::new(&bed, Plan { offset, ..plan }, years)).into()
}

fn sand_waves(seed: u64, speed: f64) -> Vec<Campaign> {
    let waves = SandWaves {
        azimuth: Azimuth::from_degrees(60.0),
        bifurcation: Some([900.0, 600.0]),
        ..SandWaves::default()
    };
    let bed = Bed { seed, slope: [0.001, 0.0], waves: Some(waves.moving(speed)), ..Bed::default() };
    let surveys = [(0.0, 0.03), (2.0, -0.02), (3.5, 0.0), (5.0, 0.04), (7.0, -0.03), (8.0, 0.01)];
    surveys
        .map(|(years, offset)| Campaign::new(&bed, Plan { offset, ..Plan::over(2000.0, 1000.0) }, years))
        .into()
}

fn pit(seed: u64) -> Vec<Campaign> {
    let change = Change::Dug { at: 4.9, depth: 2.0, infill: 2.0 / 0.15 };
    let bed = Bed {
        seed,
        level: 15.0,
        waves: Some(SandWaves { wavelength: 200.0, height: 0.8, ..SandWaves::default() }),
        features: vec![Feature { footprint: Footprint::round([500.0, 400.0], 200.0), change }],
        ..Bed::default()
    };
    let plan = Plan { sampling: Sampling::Swath { step: 5.0 }, ..Plan::over(1000.0, 800.0) };
    (0..10).map(|year| Campaign::new(&bed, plan, year.into())).collect()
}

fn shoal(seed: u64) -> Vec<Campaign> {
    let footprint = Footprint::gaussian([600.0, 260.0], 30.0);
    let bed = Bed {
        seed,
        waves: Some(SandWaves { wavelength: 200.0, ..SandWaves::default() }),
        features: vec![Feature { footprint, change: Change::Shoaling { rate: 0.05 } }],
        ..Bed::default()
    };
    let plan = Plan { sampling: Sampling::Lattice { step: 4.0 }, ..Plan::over(1000.0, 500.0) };
    (0..10).map(|year| Campaign::new(&bed, plan, year.into())).collect()
}

fn shelf(seed: u64, area: f64, surveys: usize) -> Result<Vec<Campaign>> {
    if !(0.01..=10_000.0).contains(&area) {
        return Err(Error::input(format!("--area {area} is out of range; give 0.01 to 10000 km²")));
    }
    if !(1..=1000).contains(&surveys) {
        return Err(Error::input(format!("--surveys {surveys} is out of range; give 1 to 1000")));
    }
    let side = (area.sqrt() * 200.0).round() * 5.0;
    let waves = SandWaves {
        azimuth: Azimuth::from_degrees(35.0),
        bifurcation: Some([side / 2.0; 2]),
        ..SandWaves::default()
    };
    let shoal = Footprint::round([0.3 * side, 0.7 * side], 0.08 * side);
    let bed = Bed {
        seed,
        slope: [4.0 / side, 3.0 / side],
        waves: Some(waves.moving(4.0)),
        features: vec![Feature { footprint: shoal, change: Change::Shoaling { rate: 0.1 } }],
        ..Bed::default()
    };
    let plan = Plan { sampling: Sampling::Lattice { step: 5.0 }, stated: false, ..Plan::over(side, side) };
    let interval = (12.0 / surveys as f64).min(2.0);
    Ok((0..surveys).map(|index| Campaign::new(&bed, plan, index as f64 * interval)).collect())
}
