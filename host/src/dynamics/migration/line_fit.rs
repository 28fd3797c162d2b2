//! One grid line's surveys as a plane each and one shape that shifts and grows.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SLOPE};
use shoalwatch_core::deformation::{Node, Parameters, Reduced};

use super::blocks::Scores;
use super::spline::{self, ShapeTable};
use super::surface::Surface;
use crate::dynamics::pattern::Line;
use crate::dynamics::plan::Site;
use crate::stats::{mean, spread};
use crate::survey::Raster;

const KNOTS_PER_WAVE: f64 = 24.0;
/// Lines that set the spline's stiffness for all.
const TRIAL_LINES: usize = 6;

const ROUNDS: usize = 3;
/// Stretches of a line, to see how its residuals are correlated.
pub(crate) const BLOCKS: usize = 8;
/// A line's own scatter outweighs the area's once it has more than this many residuals.
const AREA_FREEDOM: f64 = 20.0;

pub(crate) struct LineFit<'a> {
    pub(crate) line: &'a Line,
    /// At each node, all that stays in place.
    pub(crate) base: Vec<f64>,
    pub(crate) shape: Option<ShapeTable>,
    /// Each survey's nodes, less the base.
    pub(crate) surveys: Vec<Vec<Node>>,
    /// Level, slope, amplitude and shift.
    states: Vec<[f64; 4]>,
    pub(crate) reduced: Vec<Reduced<4>>,
}

impl<'a> LineFit<'a> {
    /// Samples the surveys, starting each from the area's amplitude and shift.
    pub(crate) fn new(site: &Site, surface: &Surface, line: &'a Line, depths: &[Raster]) -> Self {
        let base = line.profile(&surface.base);
        let relief = |node: Node| Node { depth: node.depth - base[line.index(&node)], ..node };
        let sample = |survey: usize| {
            let nodes =
                surface.states[survey].map(|_| line.sample(&depths[survey], &site.stack.layers[survey]));
            nodes.into_iter().flatten().map(relief).filter(|node| node.depth.is_finite()).collect()
        };
        let surveys = (0..depths.len()).map(sample).collect();
        let states = surface.states.iter().enumerate().map(|(survey, state)| {
            state.map_or([0.0, 0.0, 1.0, 0.0], |state| {
                [state[LEVEL], 0.0, state[AMPLITUDE], surface.displacement(survey, &state, line.centre)]
            })
        });
        Self { line, base, shape: None, surveys, states: states.collect(), reduced: Vec::new() }
    }

    pub(crate) fn parameters(&self) -> Parameters {
        if self.shape.is_some() { Parameters::PLANE.with(Parameters::WAVE) } else { Parameters::PLANE }
    }

    /// The surveys at the shape's own place and amplitude.
    pub(crate) fn aligned(&self) -> Vec<Vec<Node>> {
        let align = |(nodes, &[level, slope, amplitude, shift]): (&Vec<Node>, &[f64; 4])| {
            let moved = |node: &Node| Node {
                along: node.along - shift,
                depth: (node.depth - level - slope * node.along) / amplitude,
                variance: node.variance / (amplitude * amplitude),
            };
            nodes.iter().map(moved).collect()
        };
        self.surveys.iter().zip(&self.states).map(align).collect()
    }

    /// Fits the shape and the surveys in turn. `spline` is its step and stiffness, if the area has sand waves.
    pub(crate) fn fit(&mut self, site: &Site, spline: Option<(f64, f64)>) {
        let expected = self.states.clone();
        let reach = site.pattern.wavelength.unwrap_or(0.0) / 5.0;
        for round in 0..ROUNDS {
            if round + 1 == ROUNDS {
                self.absorb_fixed_relief();
            } else {
                self.shape =
                    spline.and_then(|(step, stiffness)| spline::fit(&self.aligned(), step, stiffness, 2));
            }
            self.reduced = (0..self.surveys.len())
                .map(|survey| self.reduce(site.times[survey], survey, expected[survey], reach))
                .collect();
            for survey in 0..self.surveys.len() {
                match self.reduced[survey].solve(self.parameters()) {
                    Ok((own, _)) if self.reduced[survey].count() > 5 => {
                        let [level, slope, amplitude, shift] = own.mean;
                        let (around, wave) = (expected[survey][SHIFT], self.shape.is_some());
                        self.states[survey] = [
                            level,
                            slope,
                            if wave { amplitude.clamp(0.2, 5.0) } else { 1.0 },
                            shift.clamp(around - reach, around + reach),
                        ];
                    }
                    _ => {
                        (self.reduced[survey], self.surveys[survey]) =
                            (Reduced::new(site.times[survey]), Vec::new())
                    }
                }
            }
            if round + 2 < ROUNDS {
                // A slope that all surveys have belongs to the shape, where it moves with the waves.
                let tilt = mean(
                    (0..self.states.len())
                        .filter(|&survey| !self.surveys[survey].is_empty())
                        .map(|survey| self.states[survey][SLOPE]),
                )
                .unwrap_or(0.0);
                self.states
                    .iter_mut()
                    .filter(|_| self.shape.is_some())
                    .for_each(|state| state[SLOPE] -= tilt);
            }
        }
    }

    fn reduce(&self, time: f64, survey: usize, expected: [f64; 4], reach: f64) -> Reduced<4> {
        let nodes = self.surveys[survey].iter().copied();
        let Some(table) = &self.shape else {
            let mut reduced = Reduced::new(time);
            nodes.for_each(|node| reduced.add([1.0, node.along, 0.0, 0.0], node.depth, node.variance));
            return reduced;
        };
        table.shape().follow(time, nodes, [expected[AMPLITUDE], expected[SHIFT]], reach)
    }

    /// Each node of a survey with its basis and what the fit leaves of it.
    fn residuals(&self, survey: usize) -> impl Iterator<Item = (&Node, [f64; 4], f64)> {
        let [level, slope, amplitude, shift] = self.states[survey];
        self.surveys[survey].iter().filter_map(move |node| {
            let (value, steepness) =
                self.shape.as_ref().map_or(Some((0.0, 0.0)), |table| table.shape().at(node.along - shift))?;
            let left = node.depth - level - slope * node.along - amplitude * value;
            Some((node, [1.0, node.along, value, -amplitude * steepness], left))
        })
    }

    /// What the fit misses alike in every survey is relief that stays in place, and no noise.
    fn absorb_fixed_relief(&mut self) {
        let mut sums = vec![[0.0; 2]; self.base.len()];
        for (node, _, residual) in (0..self.surveys.len()).flat_map(|survey| self.residuals(survey)) {
            let sum = &mut sums[self.line.index(node)];
            *sum = [sum[0] + residual / node.variance, sum[1] + 1.0 / node.variance];
        }
        let fixed: Vec<f64> =
            sums.iter().map(|sum| if sum[1] > 0.0 { sum[0] / sum[1] } else { 0.0 }).collect();
        self.surveys.iter_mut().flatten().for_each(|node| node.depth -= fixed[self.line.index(node)]);
        self.base.iter_mut().zip(fixed).for_each(|(base, fixed)| *base += fixed);
    }

    /// Raises the variances of a line that is rougher than its survey's noise, and adds its residuals to `scores`.
    pub(crate) fn weigh(&mut self, scores: &mut Scores<4>, number: usize) {
        let present = self.surveys.iter().filter(|nodes| !nodes.is_empty()).count() as f64;
        let (squares, count) = (0..self.surveys.len()).flat_map(|survey| self.residuals(survey)).fold(
            (0.0, 0.0),
            |(squares, count), (node, _, residual)| {
                (squares + residual * residual / node.variance, count + 1.0)
            },
        );
        let freedom =
            ((count - present * self.parameters().count() as f64) * (1.0 - 1.0 / present.max(2.0))).max(0.0);
        let factor = ((squares + AREA_FREEDOM) / (freedom + AREA_FREEDOM)).max(1.0);
        for survey in 0..self.surveys.len() {
            for (node, basis, residual) in self.residuals(survey) {
                let block = number * BLOCKS + self.line.index(node) * BLOCKS / self.base.len();
                scores.add(survey, block, basis, residual, factor * node.variance);
            }
        }
        self.reduced.iter_mut().for_each(|survey| survey.scale(factor));
    }
}

/// The shape of a line's only survey, with nodes `cell` metres apart.
pub(crate) fn shape_of_one(nodes: &[Node], cell: f64, wavelength: f64) -> Option<ShapeTable> {
    // No second survey can choose the stiffness, so a bend weighs as one node.
    let weight = mean(nodes.iter().map(|node| node.variance.recip()))?;
    spline::fit(&[nodes.to_vec()], cell.max(wavelength / KNOTS_PER_WAVE), weight, 1)
}

pub(crate) fn fit_all<'a>(site: &Site<'a>, surface: &Surface, cleaned: &[Raster]) -> Vec<LineFit<'a>> {
    let mut fits: Vec<LineFit> =
        site.lines.iter().map(|line| LineFit::new(site, surface, line, cleaned)).collect();
    let spline = surface.pattern.as_ref().and(site.pattern.wavelength).map(|wavelength| {
        let step = site.stack.grid.cell.max(wavelength / KNOTS_PER_WAVE);
        (step, spline::stiffness(&spread(&fits, TRIAL_LINES).map(LineFit::aligned).collect::<Vec<_>>(), step))
    });
    fits.iter_mut().for_each(|fit| fit.fit(site, spline));
    fits
}
