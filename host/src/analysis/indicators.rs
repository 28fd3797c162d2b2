//! From rates and detectable changes to a resurvey priority.
//!
//! # References
//! Dorst (2009), section 6.3.

use std::sync::LazyLock;

use shoalwatch_core::deformation::{Parameters, Reduced, parameter};
use shoalwatch_core::stats::BMethod;

use super::dynamics::Dynamics;
use super::result::{Estimate, Indicators};
use crate::survey::{Date, Z95};

/// An outlier test at 5 %, with the power of 95 % that makes it comparable with S-44.
static DETECTION: LazyLock<Option<BMethod>> = LazyLock::new(|| BMethod::new(0.05, 0.95).ok());

/// No survey plan looks further ahead.
const HORIZON_YEARS: f64 = 200.0;

/// A shallowest likely depth at one moment, with the variance that weights it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Likely {
    pub(super) time: f64,
    pub(super) depth: f64,
    pub(super) variance: f64,
}

/// The weighted regression of depths on time, as shoaling.
pub(super) fn rate(series: &[Likely]) -> Option<Estimate> {
    let (first, mut reduced) = (series.first()?, Reduced::<2>::new(0.0));
    // From the first depth, so that a static bed has a rate of exactly zero.
    series.iter().for_each(|likely| {
        reduced.add([1.0, likely.time - first.time], likely.depth - first.depth, likely.variance)
    });
    let (line, _) = reduced.solve(Parameters::PLANE).ok()?;
    Some(Estimate { value: 0.0 - line.mean[1], u95: Z95 * line.sigma(1) })
}

/// The shallowest likely depth rate: that of the least of all nodes at each moment (section 6.3.4).
pub(super) fn least_depth_rate(nodes: impl Iterator<Item = Likely>) -> Option<Estimate> {
    let mut least: Vec<Likely> = Vec::new();
    for likely in nodes.filter(|likely| likely.depth.is_finite()) {
        match least.binary_search_by(|other| other.time.total_cmp(&likely.time)) {
            Ok(moment) if likely.depth < least[moment].depth => least[moment] = likely,
            Ok(_) => {}
            Err(moment) => least.insert(moment, likely),
        }
    }
    rate(&least)
}

/// The minimal detectable bias of the level, in a next survey like the last (eq. 6.12).
///
/// `offset_variance` is what the survey's offset adds, beyond what `surveys` hold.
pub(super) fn detectable<const U: usize>(
    surveys: &[Reduced<U>],
    parameters: Parameters,
    offset_variance: f64,
) -> Option<f64> {
    let weights = surveys
        .iter()
        .filter_map(|survey| survey.solve(parameters).ok())
        .map(|(own, _)| 1.0 / (own.covariance[parameter::LEVEL][parameter::LEVEL] + offset_variance));
    let (all, last) = weights.fold((0.0, None), |(all, _), weight| (all + weight, Some(weight)));
    Some((*DETECTION)?.minimal_detectable_bias(1.0 / last? + 1.0 / all))
}

fn is_large(rate: &Estimate) -> bool {
    rate.value > rate.u95
}

/// Section 6.3.6. What could not be computed could hide anything.
fn priority(
    sldr: Option<Estimate>,
    mesr: Option<Estimate>,
    mdb_area: Option<f64>,
    mdb_line: Option<f64>,
    allowance: f64,
) -> u8 {
    let large_rate = |rate: Option<Estimate>| rate.as_ref().is_some_and(is_large);
    let large_bias = |bias: Option<f64>| bias.is_none_or(|bias| bias > allowance);
    let reasons = [large_rate(sldr), large_rate(mesr), large_bias(mdb_area), large_bias(mdb_line)];
    (1..).zip(reasons).find(|reason| reason.1).map_or(5, |reason| reason.0)
}

impl Indicators {
    /// `s44` is the allowance at the area's depth.
    pub(super) fn new(dynamics: &Dynamics, s44: f64, last_survey: Date) -> Self {
        let Dynamics { sldr, mesr, mdb_line, mdb_area, margin_growth, .. } = *dynamics;
        let rises = [
            sldr.filter(is_large).map(|rate| rate.value),
            mesr.filter(is_large).map(|rate| rate.value + margin_growth),
        ];
        let years = rises
            .into_iter()
            .flatten()
            .map(|rate| s44 / rate)
            .reduce(f64::min)
            .filter(|&years| years < HORIZON_YEARS);
        let resurvey_by = years.map(|years| {
            if years > 0.02 { last_survey.plus_years(years).day() } else { last_survey.plus_years(years) }
        });
        Self {
            sldr,
            mesr,
            mdb_line,
            mdb_area,
            s44,
            priority: priority(sldr, mesr, mdb_area, mdb_line, s44),
            resurvey_by,
        }
    }
}

/// The migration that the shape of the sand waves suggests, in metres a year (eq. 4.7).
///
/// The variances are those of the bed about a sine, and about a plane.
pub(super) fn migration_predictor(wavelength: f64, about_sine: f64, about_plane: f64) -> f64 {
    6.49e-5 * wavelength * wavelength * about_sine / about_plane.powf(1.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priorities_of_the_thesis() {
        // Tables 6.3, 6.5 and 6.7: SLDR and MESR with their limits, both biases, S-44, priority.
        let regions = [
            ("ST1", [0.0, 0.05], [0.0, 0.04], [0.96, 0.19], 0.67, 4),
            ("ST2", [0.0, 0.11], [0.0, 0.19], [1.92, 0.45], 0.72, 4),
            ("NH1", [-0.12, 0.15], [-0.04, 0.13], [1.19, 0.25], 0.69, 4),
            ("NH3", [0.0, 0.09], [0.0, 0.14], [1.12, 0.27], 0.67, 4),
            ("WR1", [0.02, 0.04], [0.12, 0.04], [0.59, 0.12], 0.56, 2),
            ("WIJ", [0.0, 0.03], [0.05, 0.03], [0.64, 0.12], 0.60, 2),
            ("NT1", [0.0, 0.01], [0.0, 0.01], [0.30, 0.08], 0.56, 5),
        ];
        let estimate = |[value, u95]: [f64; 2]| Some(Estimate { value, u95 });
        for (name, sldr, mesr, [line, area], s44, printed) in regions {
            assert_eq!(
                priority(estimate(sldr), estimate(mesr), Some(area), Some(line), s44),
                printed,
                "{name}"
            );
        }
        assert_eq!(priority(estimate([0.1, 0.02]), None, None, None, 0.5), 1);
        assert_eq!(priority(None, None, None, None, 0.5), 3);
    }

    #[test]
    fn a_crest_that_only_moves_leaves_the_least_depth_alone() {
        let nodes = [[10.0, 11.0, 12.0], [11.0, 10.0, 11.0], [12.0, 11.0, 10.0]];
        let series = nodes.map(|depths| {
            [0, 1, 2].map(|year| Likely { time: year as f64, depth: depths[year], variance: 0.02 })
        });
        assert_eq!(least_depth_rate(series.into_iter().flatten()).unwrap().value, 0.0);
        let lee = rate(&series[2]).unwrap();
        assert!((lee.value - 1.0).abs() < 1e-12 && (lee.u95 - 0.196).abs() < 1e-4);
    }

    #[test]
    fn detectable_change_of_table_6_5() {
        // ST2: six surveys of 18 nodes a line.
        let surveys = [Reduced::node(0.0, 39.4, (1.05 + 3.34) / 18.0); 6];
        assert!((detectable(&surveys, Parameters::LEVEL, 0.0).unwrap() - 1.92).abs() < 0.005);
    }
}
