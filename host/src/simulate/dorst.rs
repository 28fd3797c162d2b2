//! The test scenario of Dorst (2009), section 3.3.

use super::{Bed, Plan, Sampling, SandWaves};
use crate::survey::{WATER_LEVEL_SIGMA, Z95};

/// The bed, the plan and the year of each of his six surveys: 16 lines of 23 nodes, 50 m apart and running east.
///
/// The third survey reads 1 m too shallow, the fifth has sand waves of half the height, and the waves move east at
/// 8 m a year. His bed is a real survey; this one has its depths, wavelength and bifurcation.
pub(crate) fn dorst_surveys(seed: u64) -> Vec<(Bed, Plan, f64)> {
    // The fork leaves waves of 600 to 800 m to its south, and shorter ones to its north.
    let waves = SandWaves {
        wavelength: 620.0,
        bend: 5.0,
        height: 5.5,
        bifurcation: Some([550.0, 600.0]),
        ..SandWaves::default()
    };
    let survey = |(index, years): (usize, f64)| {
        let height = waves.height * if index == 4 { 0.5 } else { 1.0 };
        let waves = Some(SandWaves { height, ..waves }.moving(8.0));
        let sigma = if index == 0 { 1.38 } else { 0.74 } / Z95;
        let plan = Plan {
            sampling: Sampling::Lattice { step: 50.0 },
            noise: (sigma.powi(2) - WATER_LEVEL_SIGMA.powi(2)).sqrt(),
            tide: WATER_LEVEL_SIGMA,
            offset: if index == 2 { 1.0 } else { 0.0 },
            ..Plan::over(1150.0, 800.0)
        };
        (Bed { seed, level: 38.5, slope: [0.002, 0.0005], waves, ..Bed::default() }, plan, years)
    };
    [0.0, 4.0, 7.0, 9.0, 11.0, 12.0].into_iter().enumerate().map(survey).collect()
}
