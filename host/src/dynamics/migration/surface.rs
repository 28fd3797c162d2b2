//! An area's surveys as a fixed surface, a plane each, and one pattern of sand waves that moves and grows.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG, SLOPE, SLOPE_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::bases::Axes;
use super::field::{Field, carry};
use crate::dynamics::plan::Site;
use crate::dynamics::stack::Stack;
use crate::stats::mean;
use crate::survey::{Grid, Raster};

/// The six parameters of one survey, in the core's order.
pub(crate) type State = [f64; 6];

pub(crate) struct Surface {
    /// Banks and the general slope. Without sand waves, the mean of the surveys.
    pub(crate) base: Raster,
    /// The sand waves where the last survey has them.
    pub(crate) pattern: Option<Raster>,
    /// Whether there are sand waves that could not be followed into the last survey.
    pub(crate) lost: bool,
    /// Whether a bank or channel crosses them, and so hides any movement along the crests.
    pub(crate) crossed: bool,
    /// `None` for a survey that is absent, or from before the waves can be followed.
    pub(crate) states: Vec<Option<State>>,
    /// Where the waves do not move as one: how their velocity departs from the mean, which is in the `states`.
    pub(crate) field: Option<Field>,
    /// The same, where that is too slight to follow.
    pub(crate) slight: Option<Field>,
    /// Each survey's years from the last that has the waves; none is positive.
    pub(crate) ages: Vec<f64>,
    pub(crate) parameters: Parameters,
    /// Each survey's parameters, with the spatial correlation of its errors allowed for.
    pub(crate) reduced: Vec<Reduced<6>>,
    /// Each survey less the base, its plane and its sand waves.
    pub(crate) residuals: Vec<Raster>,
    /// From the centre of the area's nodes: along the azimuth, and to its left.
    pub(crate) places: Vec<[f64; 2]>,
    pub(crate) axes: Axes,
}

impl Surface {
    /// The surveys that have parameters, with those.
    pub(crate) fn followed(&self) -> impl DoubleEndedIterator<Item = (usize, State)> {
        self.states.iter().enumerate().filter_map(|(survey, state)| Some((survey, (*state)?)))
    }

    /// How many surveys come before the first that the sand waves can be followed from.
    pub(crate) fn unfollowed(&self, stack: &Stack) -> usize {
        let first = self.states.iter().position(Option::is_some).filter(|_| self.has_waves()).unwrap_or(0);
        stack.layers[..first].iter().filter(|layer| layer.firm.contains(&true)).count()
    }

    pub(crate) fn has_waves(&self) -> bool {
        self.pattern.is_some()
    }

    /// `[east, north]` of a movement along the azimuth and to its left.
    pub(crate) fn vector(&self, along: f64, left: f64) -> [f64; 2] {
        [0, 1].map(|axis| along * self.axes[0][axis] + left * self.axes[1][axis])
    }

    pub(crate) fn shift(&self, state: &State) -> [f64; 2] {
        self.vector(state[SHIFT], state[SHIFT_ALONG])
    }

    /// The sand waves as one survey has them.
    pub(crate) fn waves(&self, survey: usize) -> Option<Raster> {
        let state = self.states[survey]?;
        let mut waves =
            carry(self.pattern.as_ref()?, self.shift(&state), self.field.as_ref(), self.ages[survey]);
        waves.values.iter_mut().for_each(|value| *value *= state[AMPLITUDE] as f32);
        Some(waves)
    }

    /// A surface moved as the waves are by `shift`, and in `years` by their field.
    pub(super) fn carried(&self, surface: &Raster, shift: [f64; 2], years: f64) -> Raster {
        self.field
            .as_ref()
            .map_or_else(|| surface.carried(shift), |field| carry(surface, shift, Some(field), years))
    }

    /// One survey's own sand waves, in the last survey's place and at the usual height.
    pub(crate) fn aligned_waves(&self, survey: usize) -> Option<Raster> {
        let state = self.states[survey]?;
        let own = self.residuals[survey]
            .combine(&self.waves(survey)?, |left, waves| (left + waves) / state[AMPLITUDE] as f32);
        Some(carry(&own, self.shift(&state).map(|shift| -shift), self.field.as_ref(), -self.ages[survey]))
    }

    /// How far each followed survey has the waves from where the last has them, across the crests, at each node.
    pub(super) fn displacements(&self) -> impl Iterator<Item = (usize, Raster)> {
        let grid = self.base.grid;
        let own = self
            .field
            .as_ref()
            .map_or_else(|| Raster::from_fn(grid, |_| 0.0), |it| it.towards(grid, self.axes[0]));
        self.followed().map(move |(survey, state)| {
            (
                survey,
                own.combine(&own, |speed, _| (state[SHIFT] + f64::from(speed) * self.ages[survey]) as f32),
            )
        })
    }

    /// The same for one survey at one place.
    pub(super) fn displacement(&self, survey: usize, state: &State, [x, y]: [f64; 2]) -> f64 {
        let at = Grid { west: x - 0.5, north: y + 0.5, cell: 1.0, columns: 1, rows: 1 };
        let own = self.field.as_ref().map_or(0.0, |field| field.towards(at, self.axes[0]).values[0]);
        state[SHIFT] + f64::from(own) * self.ages[survey]
    }

    /// How far apart the surveys have the pattern, in cells, up to 1. So far, its noise is no longer common to them.
    pub(crate) fn travel(&self) -> f64 {
        let distances = self
            .states
            .iter()
            .flatten()
            .map(|state| state[SHIFT].hypot(state[SHIFT_ALONG]) / self.base.grid.cell);
        (distances.fold(0.0, f64::max) / (self.states.iter().flatten().count() as f64 / 2.0).max(1.0))
            .min(1.0)
    }

    pub(crate) fn plane(&self, state: &State, node: usize) -> f64 {
        state[LEVEL] + state[SLOPE] * self.places[node][0] + state[SLOPE_ALONG] * self.places[node][1]
    }

    pub(crate) fn residual(&self, survey: usize, depth: &Raster, waves: Option<&Raster>) -> Raster {
        let Some(state) = self.states[survey] else { return Raster::unknown(depth.grid) };
        let relief =
            |node: usize| depth.values[node] - self.base.values[node] - self.plane(&state, node) as f32;
        Raster::from_fn(depth.grid, |node| relief(node) - waves.map_or(0.0, |waves| waves.values[node]))
    }

    /// How much a survey's mean over the area differs from its robust level, through pits, shoals and growth.
    pub(crate) fn local_changes(&self, site: &Site, cleaned: &[Raster]) -> Vec<f64> {
        let with_events = |survey: usize| {
            let sum =
                self.residuals[survey].combine(&site.stack.layers[survey].depth, |left, real| left + real);
            sum.combine(&cleaned[survey], |sum, cleaned| sum - cleaned)
        };
        let all: Vec<Raster> = (0..cleaned.len()).map(with_events).collect();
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

/// Each survey less its sand waves; unknown where those are.
pub(crate) fn without_waves(depths: &[Raster], surface: &Surface) -> Vec<Raster> {
    let less = |(survey, depth): (usize, &Raster)| {
        surface.waves(survey).map_or_else(
            || Raster::unknown(depth.grid),
            |waves| depth.combine(&waves, |depth, waves| depth - waves),
        )
    };
    depths.iter().enumerate().map(less).collect()
}
