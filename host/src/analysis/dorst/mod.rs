//! The method as published: a plane and a sine for each line, and each test at its own level.
//!
//! # References
//! Dorst (2009), chapters 3 and 6.

mod lsvce;
mod residual;
mod unit;

use shoalwatch_core::deformation::{Change, Parameters, Reduced, Rules, Sine, WavelengthSearch, parameter};
use shoalwatch_core::stats::BMethod;

use self::residual::Relief;
use self::unit::{Strip, Tested, Unit};
use super::dynamics::{Dynamics, NodeChange, Site, finding, plain_line, shoaling};
use super::indicators::{Likely, detectable, least_depth_rate, rate};
use super::lines::Line;
use super::result::{Estimate, Finding, LineRow, Migration};
use crate::baseline::NodeModel;
use crate::robust::{mean, median};
use crate::survey::{Azimuth, WATER_LEVEL_SIGMA, Z95};
use crate::{Error, Result};

/// The levels of significance of section 6.3.1.
const SPATIAL_ALPHA: f64 = 0.05;
const TREND_ALPHA: f64 = 0.07;
const OUTLIER_ALPHA: f64 = 0.05;

pub(super) fn analyse(site: &Site) -> Result<Dynamics> {
    let level = BMethod::new(SPATIAL_ALPHA, 0.5).map_err(Error::failed)?;
    let rules = Rules::published(TREND_ALPHA, OUTLIER_ALPHA, Parameters::LEVEL).map_err(Error::failed)?;
    let mut dynamics = Dynamics::new(site);
    for node in (0..site.stack.grid.nodes()).filter(|&node| site.stack.inside[node]) {
        analyse_node(site, node, rules, &mut dynamics);
    }
    let strips: Vec<Strip> = site.lines.iter().map(|line| strip(site, line)).collect();
    analyse_lines(site, &strips, &level, &rules, &mut dynamics);
    analyse_area(site, &strips, &level, &rules, &mut dynamics);
    Ok(dynamics)
}

fn analyse_node(site: &Site, node: usize, rules: Rules, dynamics: &mut Dynamics) {
    let stack = site.stack;
    let surveys = stack.layers.iter().zip(site.times).map(|(layer, &time)| {
        Reduced::node(time, layer.depth.values[node].into(), layer.variance(node) + WATER_LEVEL_SIGMA.powi(2))
    });
    let Some(tested) = Tested::new(surveys.collect(), rules) else { return };
    dynamics.nodes[node] = NodeModel::new(
        &tested.model,
        site.last_time(),
        stack.roughness[node].into(),
        stack.shared[node].into(),
        stack.measured[node],
    );
    if stack.measured[node] {
        let trend = tested.trend(parameter::LEVEL).map(|(trend, accepted)| (shoaling(&trend), accepted));
        dynamics.changes[node] = NodeChange::new(site, &tested.model, &tested.surveys, trend, 0.0);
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

fn analyse_lines(site: &Site, strips: &[Strip], level: &BMethod, rules: &Rules, dynamics: &mut Dynamics) {
    let characterise = |(line, strip)| {
        Some((
            line,
            Unit::<4>::characterise(
                std::slice::from_ref(strip),
                site.times,
                &search(site, Line::length(line)),
                level,
            )?,
        ))
    };
    let units: Vec<_> = site.lines.iter().zip(strips).filter_map(characterise).collect();
    let relief = estimate_relief(site, units.iter().map(|(_, unit)| unit));
    let morphology =
        mean(relief.iter().map(Relief::variance).filter(|&variance| variance > 0.0)).unwrap_or(0.0);
    let (mut biases, mut series) = (Vec::new(), Vec::new());
    for (line, unit) in &units {
        let Some(tested) = unit.test(&relief, rules) else { continue };
        let sine = report(site, Some(line.number), unit, &tested, &mut dynamics.findings);
        dynamics.lines.push(LineRow {
            line: line.number,
            centre: line.centre,
            nodes: line.count(),
            wavelength: sine.map(|sine| sine.wavelength),
            amplitude: sine.map(|sine| sine.amplitude),
        });
        dynamics.line_models.push(plain_line(site, line));
        biases.extend(detectable(&tested.surveys, tested.model.parameters(), 0.0));

        let present = (0..site.times.len()).filter(|&survey| tested.surveys[survey].count() > 0);
        let ahead = site.plan.time(site.plan.predicted_for);
        let states: Vec<_> = present
            .map(|survey| (site.times[survey], tested.in_survey(survey)))
            .chain([(ahead, tested.model.predict(ahead))])
            .collect();
        for (index, node) in line.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, (*node)?)))
        {
            let relief = morphology + f64::from(site.stack.roughness[node] + site.stack.shared[node]);
            let likely = |(time, state): &(f64, _)| {
                let depth = unit.depth(state, line.along(index), relief);
                Likely { time: *time, depth: depth.shallowest_likely(), variance: depth.sigma.powi(2) }
            };
            series.push(states.iter().map(likely).collect::<Vec<_>>());
        }
    }
    dynamics.sldr = least_depth_rate(series.iter().flatten().copied());
    dynamics.mesr = series.iter().filter_map(|node| rate(node)).max_by(|a, b| a.value.total_cmp(&b.value));
    dynamics.mdb_line = median(biases);
    dynamics.sine_residual = Some(morphology);
    dynamics.sine_quotient = mean(units.iter().map(|(_, unit)| unit.spatial.overall_quotient));
}

fn analyse_area(site: &Site, strips: &[Strip], level: &BMethod, rules: &Rules, dynamics: &mut Dynamics) {
    let length = site.lines.iter().map(Line::length).fold(0.0, f64::max);
    let Some(unit) = Unit::<5>::characterise(strips, site.times, &search(site, length), level) else {
        return;
    };
    let Some(tested) = unit.test(&estimate_relief(site, std::iter::once(&unit)), rules) else { return };
    let sine = report(site, None, &unit, &tested, &mut dynamics.findings);
    dynamics.wavelength = sine.map(|sine| sine.wavelength);
    dynamics.level_trend =
        tested.trend(parameter::LEVEL).map(|(trend, accepted)| (shoaling(&trend), accepted));
    dynamics.mdb_area = detectable(&tested.surveys, tested.model.parameters(), 0.0);
    if let (Some(sine), Some((trend, accepted))) = (sine, tested.trend(parameter::SHIFT)) {
        let change = sine.relative_change(&trend);
        let (speed, u95) = (change.mean[1], Z95 * change.sigma(1));
        let towards =
            Azimuth::from_degrees(site.pattern.azimuth.degrees() + if speed < 0.0 { 180.0 } else { 0.0 });
        dynamics.migration = if accepted {
            Migration::Moving { speed: Estimate { value: speed.abs(), u95 }, towards }
        } else {
            Migration::Still { u95 }
        };
    }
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
