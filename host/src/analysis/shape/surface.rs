//! An area's surveys as a fixed surface, a plane each, and one pattern of sand waves that moves and grows.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG, SLOPE, SLOPE_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::adjustment::Adjustment;
use super::averaging::weighted_mean;
use super::bases::Axes;
use super::follow;
use crate::analysis::dynamics::Site;
use crate::analysis::lines::{Line, lay_out};
use crate::robust::mean;
use crate::survey::Raster;

/// The six parameters of one survey, in the core's order.
pub(super) type State = [f64; 6];

pub(in crate::analysis) struct Surface {
    /// Banks and the general slope. Without sand waves, the mean of the surveys.
    pub(super) base: Raster,
    /// The sand waves where the last survey has them.
    pub(super) pattern: Option<Raster>,
    /// Whether there are sand waves that could not be followed into the last survey.
    pub(super) lost: bool,
    /// Whether a bank or channel crosses them, and so hides any movement along the crests.
    pub(super) crossed: bool,
    /// `None` for a survey that is absent, or from before the waves can be followed.
    pub(super) states: Vec<Option<State>>,
    pub(super) parameters: Parameters,
    /// Each survey's parameters, with the spatial correlation of its errors allowed for.
    pub(super) reduced: Vec<Reduced<6>>,
    /// Each survey less the base, its plane and its sand waves.
    pub(super) residuals: Vec<Raster>,
    /// From the centre of the area's nodes: along the azimuth, and to its left.
    pub(super) places: Vec<[f64; 2]>,
    pub(super) axes: Axes,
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
            crossed: false,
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
        Adjustment::new(site, depths, weights)
            .run(&mut surface, spans[1] > 1.5 && stack.along_tracks.is_none());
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

    /// The surveys that have parameters, with those.
    pub(super) fn followed(&self) -> impl DoubleEndedIterator<Item = (usize, State)> {
        self.states.iter().enumerate().filter_map(|(survey, state)| Some((survey, (*state)?)))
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

    pub(super) fn plane(&self, state: &State, node: usize) -> f64 {
        state[LEVEL] + state[SLOPE] * self.places[node][0] + state[SLOPE_ALONG] * self.places[node][1]
    }

    pub(super) fn residual(&self, survey: usize, depth: &Raster, waves: Option<&Raster>) -> Raster {
        let Some(state) = self.states[survey] else { return Raster::unknown(depth.grid) };
        Raster::from_fn(depth.grid, |node| {
            depth.values[node]
                - self.base.values[node]
                - self.plane(&state, node) as f32
                - waves.map_or(0.0, |waves| waves.values[node])
        })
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
