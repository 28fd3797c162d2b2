//! The published tests of a node, of the lines and of the area.

use shoalwatch_core::deformation::{Change, Parameters, Reduced, Rules, Sine, WavelengthSearch, parameter};
use shoalwatch_core::stats::BMethod;

use super::residual::Relief;
use super::unit::{Strip, Temporal, Tested, Unit};
use crate::dynamics::change::detectable::detectable;
use crate::dynamics::change::finding::{Finding, LineRow, Migration, finding, shoaling};
use crate::dynamics::change::found::{Found, NodeChange};
use crate::dynamics::pattern::Line;
use crate::dynamics::plan::Site;
use crate::stats::{Estimate, mean, median};
use crate::survey::{Azimuth, WATER_LEVEL_SIGMA, Z95};
use crate::{Error, Result};

/// The levels of significance of section 6.3.1.
const SPATIAL_ALPHA: f64 = 0.05;
const TREND_ALPHA: f64 = 0.07;
const OUTLIER_ALPHA: f64 = 0.05;

pub(crate) struct Published<'a> {
    site: &'a Site<'a>,
    strips: Vec<Strip>,
    level: BMethod,
    rules: Rules,
}

pub(crate) type TestedLine<'a> = (&'a Line, Unit<'a, 4>, Tested<4>);

impl<'a> Published<'a> {
    pub(crate) fn new(site: &'a Site<'a>) -> Result<Self> {
        let level = BMethod::new(SPATIAL_ALPHA, 0.5).map_err(Error::failed)?;
        let rules = Rules::published(TREND_ALPHA, OUTLIER_ALPHA, Parameters::LEVEL).map_err(Error::failed)?;
        Ok(Self { site, strips: site.lines.iter().map(|line| strip(site, line)).collect(), level, rules })
    }

    /// The node's model, and its change where that was measured.
    pub(crate) fn node(&self, node: usize) -> Option<(Temporal<1>, NodeChange)> {
        let (site, stack) = (self.site, self.site.stack);
        let surveys = stack.layers.iter().zip(site.times).map(|(layer, &time)| {
            let variance = layer.variance(node) + WATER_LEVEL_SIGMA.powi(2);
            Reduced::node(time, layer.depth.values[node].into(), variance)
        });
        let tested = Tested::new(surveys.collect(), self.rules)?;
        let trend = tested.trend(parameter::LEVEL).map(|(trend, accepted)| (shoaling(&trend), accepted));
        let change =
            stack.measured[node].then(|| NodeChange::new(&tested.model, &tested.surveys, trend, 0.0));
        Some((tested.model, change.unwrap_or_default()))
    }

    pub(crate) fn lines(&self, found: &mut Found) -> Vec<TestedLine<'_>> {
        let Self { site, strips, level, rules } = self;
        let characterise = |(line, strip)| {
            let (strips, search) = (std::slice::from_ref(strip), search(site, Line::length(line)));
            Some((line, Unit::<4>::characterise(strips, site.times, &search, level)?))
        };
        let units: Vec<_> = site.lines.iter().zip(strips).filter_map(characterise).collect();
        let relief = estimate_relief(site, units.iter().map(|(_, unit)| unit));
        let morphology =
            mean(relief.iter().map(Relief::variance).filter(|&variance| variance > 0.0)).unwrap_or(0.0);
        found.sine_quotient = mean(units.iter().map(|(_, unit)| unit.spatial.overall_quotient));
        let (mut biases, mut lines) = (Vec::new(), Vec::new());
        for (line, unit) in units {
            let Some(tested) = unit.test(&relief, rules) else { continue };
            let sine = report(site, Some(line.number), &unit, &tested, &mut found.findings);
            found.lines.push(LineRow {
                line: line.number,
                centre: line.centre,
                nodes: line.count(),
                wavelength: sine.map(|sine| sine.wavelength),
                amplitude: sine.map(|sine| sine.amplitude),
            });
            biases.extend(detectable(&tested.surveys, tested.model.parameters(), 0.0));
            lines.push((line, unit, tested));
        }
        found.mdb_line = median(biases);
        found.sine_residual = found.sine_quotient.and(Some(morphology));
        lines
    }

    pub(crate) fn area(&self, found: &mut Found) {
        let Self { site, strips, level, rules } = self;
        let length = site.lines.iter().map(Line::length).fold(0.0, f64::max);
        let Some(unit) = Unit::<5>::characterise(strips, site.times, &search(site, length), level) else {
            return;
        };
        let Some(tested) = unit.test(&estimate_relief(site, std::iter::once(&unit)), rules) else { return };
        let sine = report(site, None, &unit, &tested, &mut found.findings);
        found.wavelength = sine.map(|sine| sine.wavelength);
        found.level_trend =
            tested.trend(parameter::LEVEL).map(|(trend, accepted)| (shoaling(&trend), accepted));
        found.mdb_area = detectable(&tested.surveys, tested.model.parameters(), 0.0);
        if let (Some(sine), Some((trend, accepted))) = (sine, tested.trend(parameter::SHIFT)) {
            let change = sine.relative_change(&trend);
            let (speed, u95) = (change.mean[1], Z95 * change.sigma(1));
            let towards =
                Azimuth::from_degrees(site.pattern.azimuth.degrees() + if speed < 0.0 { 180.0 } else { 0.0 });
            found.migration = if accepted {
                Migration::Moving { speed: Estimate { value: speed.abs(), u95 }, towards }
            } else {
                Migration::Still { u95 }
            };
        }
    }
}

fn strip(site: &Site, line: &Line) -> Strip {
    let centre = [0, 1].map(|axis| mean(site.lines.iter().map(|line| line.centre[axis])).unwrap_or(0.0));
    let axes = [site.pattern.azimuth, site.pattern.azimuth.left()].map(Azimuth::unit);
    let offset = axes.map(|unit| (0..2).map(|axis| (line.centre[axis] - centre[axis]) * unit[axis]).sum());
    Strip {
        offset,
        surveys: site.stack.layers.iter().map(|layer| line.sample(&layer.depth, layer)).collect(),
    }
}

/// The user's range, else one around the area's own wavelength; the nodes and the line's length limit either.
fn search(site: &Site, length: f64) -> WavelengthSearch {
    let around =
        site.pattern.wavelength.map_or((0.0, 0.0), |wavelength| (wavelength / 2.5, 2.0 * wavelength));
    let (shortest, longest) = site.plan.wavelength_range.unwrap_or(around);
    WavelengthSearch {
        shortest: shortest.max(2.5 * site.stack.grid.cell),
        longest: longest.min(length),
        length,
    }
}

fn estimate_relief<'a, const U: usize>(
    site: &Site,
    units: impl Iterator<Item = &'a Unit<'a, U>>,
) -> Vec<Relief> {
    let mut residuals: Vec<_> = site.times.iter().map(|_| Vec::new()).collect();
    units
        .filter(|unit| unit.spatial.overall_quotient > 1.0)
        .for_each(|unit| unit.collect_residuals(&mut residuals));
    Relief::estimate(&residuals, site.stack.grid.cell)
}

/// Adds a row for each parameter of each accepted hypothesis, and gives the sand wave of the first survey.
fn report<const U: usize>(
    site: &Site,
    line: Option<usize>,
    unit: &Unit<U>,
    tested: &Tested<U>,
    findings: &mut Vec<Finding>,
) -> Option<Sine> {
    let sine =
        unit.spatial.wavelength.and_then(|wavelength| Sine::new(&tested.model.predict(0.0), wavelength).ok());
    for &hypothesis in tested.model.accepted() {
        let Some(found) = tested.model.finding(&tested.surveys, hypothesis) else { continue };
        let change: Change = hypothesis.change;
        let quotient = found.statistic * tested.variance_factor
            / tested.rules.critical(change, hypothesis.parameters.count());
        let wave = sine.map(|sine| sine.relative_change(&found.estimate));
        for p in hypothesis.parameters.iter() {
            let (value, sigma) = match wave.filter(|_| Parameters::WAVE.has(p)) {
                Some(wave) => (wave.mean[p - parameter::AMPLITUDE], wave.sigma(p - parameter::AMPLITUDE)),
                None => (found.estimate.mean[p], found.estimate.sigma(p)),
            };
            findings.push(finding(site, line, change, p, Estimate { value, u95: Z95 * sigma }, quotient));
        }
    }
    sine
}
