//! An area's surveys as a fixed surface, a plane each, and one pattern of sand waves that moves and grows.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG, SLOPE, SLOPE_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::averaging::{robust_weights, static_relief, weighted_mean};
use super::bases::{bends_show, wave_band, wave_bases};
use super::blocks::{Blocks, Scores};
use super::follow;
use crate::analysis::dynamics::Site;
use crate::analysis::lines::{Line, lay_out};
use crate::robust::{mean, median};
use crate::survey::Raster;

const MOST_ITERATIONS: usize = 14;
/// Movement along the crests is tried once banks have settled out of the pattern, or else after this many rounds.
const ACROSS_ONLY: usize = 8;

/// The six parameters of one survey, in the core's order.
pub(super) type State = [f64; 6];

pub(in crate::analysis) struct Surface {
    /// Banks and the general slope. Without sand waves, the mean of the surveys.
    pub(super) base: Raster,
    /// The sand waves where the last survey has them.
    pub(super) pattern: Option<Raster>,
    /// Whether there are sand waves that could not be followed into the last survey.
    pub(super) lost: bool,
    /// `None` for a survey that is absent, or from before the waves can be followed.
    pub(super) states: Vec<Option<State>>,
    pub(super) parameters: Parameters,
    /// Each survey's parameters, with the spatial correlation of its errors allowed for.
    pub(super) reduced: Vec<Reduced<6>>,
    /// Each survey less the base, its plane and its sand waves.
    residuals: Vec<Raster>,
    /// From the centre of the area's nodes: along the azimuth, and to its left.
    places: Vec<[f64; 2]>,
    axes: [[f64; 2]; 2],
}

impl Surface {
    /// Fits `depths`: the stack's own, or those with pits and shoals taken out.
    pub(in crate::analysis) fn fit(site: &Site, depths: &[Raster]) -> Self {
        let (stack, azimuth) = (site.stack, site.pattern.azimuth);
        let axes = [azimuth.unit(), azimuth.left().unit()];
        let own = || (0..stack.grid.nodes()).filter(|&node| stack.testable(node));
        let centre =
            [0, 1].map(|axis| mean(own().map(|node| stack.grid.position(node)[axis])).unwrap_or(0.0));
        let place =
            |[x, y]: [f64; 2]| axes.map(|[east, north]| (x - centre[0]) * east + (y - centre[1]) * north);
        let places: Vec<[f64; 2]> =
            (0..stack.grid.nodes()).map(|node| place(stack.grid.position(node))).collect();
        let spans = [0, 1].map(|axis| {
            mean(own().map(|node| places[node][axis].powi(2))).unwrap_or(0.0).sqrt() / stack.grid.cell
        });
        let slopes = [SLOPE, SLOPE_ALONG].into_iter().zip(spans).filter(|slope| slope.1 > 1.5);
        let weights: Vec<Raster> = stack
            .layers
            .iter()
            .map(|layer| Raster::from_fn(stack.grid, |node| 1.0 / layer.variance(node) as f32))
            .collect();
        let mut surface = Self {
            base: weighted_mean(depths.iter().zip(&weights)),
            pattern: None,
            lost: false,
            states: depths
                .iter()
                .map(|depth| {
                    own().any(|node| depth.values[node].is_finite()).then_some([0.0, 0.0, 1.0, 0.0, 0.0, 0.0])
                })
                .collect(),
            parameters: slopes.fold(Parameters::LEVEL, |all, slope| all.with(Parameters::one(slope.0))),
            reduced: Vec::new(),
            residuals: Vec::new(),
            places,
            axes,
        };
        if let Some(wavelength) = site.pattern.wavelength {
            surface.find_waves(site, depths, wavelength);
        }
        surface.iterate(site, depths, weights, spans[1] > 1.5);
        surface
    }

    fn find_waves(&mut self, site: &Site, depths: &[Raster], wavelength: f64) {
        let plane = self.base.plane();
        let base = self
            .base
            .combine(&plane, |depth, plane| depth - plane)
            .smoothed(wavelength)
            .combine(&plane, |bank, plane| bank + plane);
        let relief: Vec<Raster> =
            depths.iter().map(|depth| depth.combine(&base, |depth, base| depth - base)).collect();
        let lines: Vec<Line> = lay_out(&site.stack.grid, site.pattern.azimuth, |node| {
            site.stack.layers.iter().any(|layer| layer.firm[node])
        });
        let shifts = follow::shifts(&relief, site.times, &lines, wavelength);
        let (followed, present) = (shifts.iter().flatten().count(), self.states.iter().flatten().count());
        // Two surveys that match after one that does not may match by chance.
        self.lost = followed < present.clamp(2, 3);
        if !self.lost {
            self.states = self
                .states
                .iter()
                .zip(shifts)
                .map(|(state, shift)| state.and(shift).map(|shift| [0.0, 0.0, 1.0, shift, 0.0, 0.0]))
                .collect();
            (self.base, self.pattern, self.parameters) =
                (base, Some(Raster::unknown(site.stack.grid)), self.parameters.with(Parameters::WAVE));
        }
    }

    /// Gauss–Newton for each survey against the pattern, in turn with the pattern as the mean of the surveys.
    fn iterate(&mut self, site: &Site, depths: &[Raster], mut weights: Vec<Raster>, wide: bool) {
        let (blocks, wavelength) = (Blocks::of_area(site.stack), site.pattern.wavelength.unwrap_or(0.0));
        let mut scores = Scores::new(&blocks, depths.len());
        let (mut settling, mut along_untried) = (None::<Raster>, wide);
        for iteration in 0..MOST_ITERATIONS {
            if let Some(step) = &settling {
                self.base = self.base.combine(step, |base, step| base + step);
            }
            self.regauge();
            let mut smooth = None;
            if self.pattern.is_some() {
                let aligned = self.aligned(depths, &weights);
                if along_untried && iteration > 1 && (settling.is_none() || iteration == ACROSS_ONLY) {
                    along_untried = false;
                    if aligned.len() > 1 && bends_show(self.axes, &aligned, wavelength) {
                        self.parameters = self.parameters.with(Parameters::one(SHIFT_ALONG));
                    }
                }
                self.pattern = Some(weighted_mean(aligned.iter().map(|(relief, weight)| (relief, weight))));
                smooth = self.pattern.as_ref().map(|pattern| wave_band(pattern, wavelength));
            }
            let waves: Vec<Option<Raster>> = (0..depths.len()).map(|survey| self.waves(survey)).collect();
            self.residuals = (0..depths.len())
                .map(|survey| self.residual(survey, &depths[survey], waves[survey].as_ref()))
                .collect();
            let fixed = weighted_mean(self.residuals.iter().zip(&weights));
            let mut moved: f64 = 0.0;
            self.reduced = site.times.iter().map(|&time| Reduced::new(time)).collect();
            scores = Scores::new(&blocks, depths.len());
            for survey in 0..depths.len() {
                let Some(state) = self.states[survey] else { continue };
                let residual = self.residuals[survey].combine(&fixed, |residual, fixed| residual - fixed);
                weights[survey] = robust_weights(site, survey, &residual);
                let shape = waves[survey].as_ref().zip(smooth.as_ref()).map(|(waves, smooth)| {
                    wave_bases(self.axes, waves, &smooth.carried(self.shift(&state)), state[AMPLITUDE])
                });
                let rows = (0..residual.values.len())
                    .filter(|&node| site.stack.testable(node) && site.stack.layers[survey].firm[node])
                    .map(|node| {
                        let ([along, across], wave) =
                            (self.places[node], shape.as_ref().map_or([0.0; 3], |shape| shape[node]));
                        (
                            node,
                            [1.0, along, wave[0], wave[1], across, wave[2]],
                            f64::from(residual.values[node]),
                            1.0 / f64::from(weights[survey].values[node]),
                        )
                    });
                let reduced = &mut self.reduced[survey];
                rows.clone()
                    .for_each(|(_, basis, residual, variance)| reduced.add(basis, residual, variance));
                let Ok((step, _)) = reduced.solve(self.parameters) else {
                    *reduced = Reduced::new(reduced.time());
                    continue;
                };
                rows.for_each(|(node, basis, residual, variance)| {
                    scores.add(
                        survey,
                        blocks.of(node),
                        basis,
                        residual - step.depth(basis, 0.0).mean,
                        variance,
                    )
                });
                self.parameters.iter().for_each(|p| reduced.shift(p, state[p]));
                let next: State = std::array::from_fn(|p| {
                    state[p]
                        + if p == SHIFT || p == SHIFT_ALONG {
                            step.mean[p].clamp(-wavelength / 6.0, wavelength / 6.0)
                        } else {
                            step.mean[p]
                        }
                });
                moved =
                    self.parameters.iter().map(|p| step.mean[p].abs() / step.sigma(p)).fold(moved, f64::max);
                self.states[survey] =
                    Some(std::array::from_fn(|p| if p == AMPLITUDE { next[p].max(0.1) } else { next[p] }));
            }
            settling = (self.pattern.is_some() && iteration > 0)
                .then(|| static_relief(site, &fixed, settling.as_ref(), wavelength))
                .flatten();
            if (self.pattern.is_none() && iteration > 0)
                || (iteration > 1 && moved < 1.0 && settling.is_none() && !along_untried)
            {
                break;
            }
        }
        for (survey, inflation) in scores.inflations().into_iter().enumerate() {
            let Ok((own, _)) = self.reduced[survey].solve(self.parameters) else { continue };
            self.parameters
                .iter()
                .for_each(|p| self.reduced[survey].widen(p, (inflation[p] - 1.0) * own.covariance[p][p]));
        }
    }

    /// Pins what the fit leaves free: no shift in the last survey, a mean amplitude of 1, and no mean plane.
    fn regauge(&mut self) {
        let Some(&last) = self.states.iter().flatten().next_back() else { return };
        let usual: State = std::array::from_fn(|p| {
            median(self.states.iter().flatten().map(|state| state[p])).unwrap_or(0.0)
        });
        for state in self.states.iter_mut().flatten() {
            *state = std::array::from_fn(|p| match p {
                AMPLITUDE => state[p] / usual[p],
                SHIFT | SHIFT_ALONG => state[p] - last[p],
                _ => state[p] - usual[p],
            });
        }
    }

    pub(in crate::analysis) fn has_waves(&self) -> bool {
        self.pattern.is_some()
    }

    /// `[east, north]` of a movement along the azimuth and to its left.
    pub(super) fn vector(&self, along: f64, left: f64) -> [f64; 2] {
        [0, 1].map(|axis| along * self.axes[0][axis] + left * self.axes[1][axis])
    }

    pub(super) fn shift(&self, state: &State) -> [f64; 2] {
        self.vector(state[SHIFT], state[SHIFT_ALONG])
    }

    /// The sand waves as one survey has them.
    pub(in crate::analysis) fn waves(&self, survey: usize) -> Option<Raster> {
        let state = self.states[survey]?;
        let mut waves = self.pattern.as_ref()?.carried_to_the_edge(self.shift(&state));
        waves.values.iter_mut().for_each(|value| *value *= state[AMPLITUDE] as f32);
        Some(waves)
    }

    /// How far apart the surveys have the pattern, in cells, up to 1. So far, its noise is no longer common to them.
    pub(in crate::analysis) fn travel(&self) -> f64 {
        let distances = self
            .states
            .iter()
            .flatten()
            .map(|state| state[SHIFT].hypot(state[SHIFT_ALONG]) / self.base.grid.cell);
        (distances.fold(0.0, f64::max) / (self.states.iter().flatten().count() as f64 / 2.0).max(1.0))
            .min(1.0)
    }

    fn residual(&self, survey: usize, depth: &Raster, waves: Option<&Raster>) -> Raster {
        let Some(state) = self.states[survey] else { return Raster::unknown(depth.grid) };
        Raster::from_fn(depth.grid, |node| {
            let plane = state[LEVEL]
                + state[SLOPE] * self.places[node][0]
                + state[SLOPE_ALONG] * self.places[node][1];
            depth.values[node]
                - self.base.values[node]
                - plane as f32
                - waves.map_or(0.0, |waves| waves.values[node])
        })
    }

    /// Each survey's waves and their weights, brought to the last survey's place and the mean amplitude.
    fn aligned(&self, depths: &[Raster], weights: &[Raster]) -> Vec<(Raster, Raster)> {
        let surveys = self.states.iter().enumerate().filter_map(|(survey, state)| Some((survey, (*state)?)));
        let align = |(survey, state): (usize, State)| {
            let (back, amplitude, cell) =
                (self.shift(&state).map(|shift| -shift), state[AMPLITUDE] as f32, self.base.grid.cell);
            let mut relief = self.residual(survey, &depths[survey], None).carried(back);
            let mut weight = weights[survey].carried(back.map(|shift| (shift / cell).round() * cell));
            relief.values.iter_mut().for_each(|value| *value /= amplitude);
            weight.values.iter_mut().for_each(|weight| *weight *= amplitude * amplitude);
            (relief, weight)
        };
        surveys.map(align).collect()
    }

    /// How much a survey's mean over the area differs from its robust level, through pits, shoals and growth.
    pub(super) fn local_changes(&self, site: &Site, cleaned: &[Raster]) -> Vec<f64> {
        let all: Vec<Raster> = (0..cleaned.len())
            .map(|survey| {
                Raster::from_fn(site.stack.grid, |node| {
                    self.residuals[survey].values[node] + site.stack.layers[survey].depth.values[node]
                        - cleaned[survey].values[node]
                })
            })
            .collect();
        let usual = Raster::from_fn(site.stack.grid, |node| {
            mean(all.iter().map(|survey| survey.values[node].into())).unwrap_or(f64::NAN) as f32
        });
        let own = |survey: usize| {
            (0..usual.values.len())
                .filter(move |&node| site.stack.testable(node) && site.stack.layers[survey].firm[node])
        };
        let change = |survey: usize, node: usize| {
            let growth = self.states[survey]
                .zip(self.pattern.as_ref())
                .map_or(0.0, |(state, pattern)| (state[AMPLITUDE] - 1.0) * f64::from(pattern.values[node]));
            f64::from(all[survey].values[node] - usual.values[node]) + growth
        };
        (0..cleaned.len())
            .map(|survey| mean(own(survey).map(|node| change(survey, node))).unwrap_or(0.0))
            .collect()
    }
}
