//! Gauss–Newton for each survey against the pattern, in turn with the pattern as the mean of the surveys.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::averaging::{robust_weights, weighted_mean};
use super::banks::{Departure, Settling, clear_of_flanks, fixed_share};
use super::bases::{bends_show, wave_band, wave_bases};
use super::blocks::{Blocks, Scores};
use super::surface::{State, Surface};
use crate::analysis::dynamics::Site;
use crate::robust::{mean, median};
use crate::survey::Raster;

const MOST_ROUNDS: usize = 14;
/// The rounds in which banks are taken out of the pattern: the first has yet to find the shifts.
const BANK_ROUNDS: std::ops::Range<usize> = 1..4;
/// Movement along the crests is tried once fixed relief has settled out of the pattern, or else in this round.
const ACROSS_ONLY: usize = 8;

pub(super) struct Adjustment<'a> {
    site: &'a Site<'a>,
    depths: &'a [Raster],
    weights: Vec<Raster>,
    wavelength: f64,
    blocks: Blocks,
    scores: Scores<6>,
    /// The pattern at the scale of its waves.
    band: Option<Raster>,
    /// Where a bank crosses the waves, how far each node of the pattern is clear of its flanks.
    clear: Option<Raster>,
}

impl<'a> Adjustment<'a> {
    pub(super) fn new(site: &'a Site<'a>, depths: &'a [Raster], weights: Vec<Raster>) -> Self {
        let blocks = Blocks::of_area(site.stack);
        let (scores, wavelength) =
            (Scores::new(&blocks, depths.len()), site.pattern.wavelength.unwrap_or(0.0));
        Self { site, depths, weights, wavelength, blocks, scores, band: None, clear: None }
    }

    /// `wide` says that the area is more than a track, so that movement along the crests could show.
    pub(super) fn run(mut self, surface: &mut Surface, wide: bool) {
        let (mut settling, mut bank, mut along_untried) = (Settling::new(), None, wide);
        for round in 0..MOST_ROUNDS {
            for step in bank.iter().chain(&settling.step) {
                surface.base = surface.base.combine(step, |base, step| base + step);
            }
            regauge(&mut surface.states);
            if surface.pattern.is_some() {
                let aligned = self.aligned(surface);
                let pattern = weighted_mean(aligned.iter().map(|(relief, weight)| (relief, weight)));
                let band = wave_band(&pattern, self.wavelength);
                if round == 0 && wide {
                    self.clear = clear_of_flanks(surface.axes, &pattern, &band, self.wavelength);
                    surface.crossed = self.clear.is_some();
                    along_untried = !surface.crossed;
                }
                let settled = settling.step.is_none() && bank.is_none();
                if along_untried && round > 1 && (settled || round == ACROSS_ONLY) {
                    along_untried = false;
                    if aligned.len() > 1 && bends_show(surface.axes, &aligned, self.wavelength) {
                        surface.parameters = surface.parameters.with(Parameters::one(SHIFT_ALONG));
                    }
                }
                (surface.pattern, self.band) = (Some(pattern), Some(band));
            }
            let waves: Vec<Option<Raster>> =
                (0..self.depths.len()).map(|survey| surface.waves(survey)).collect();
            surface.residuals = (0..self.depths.len())
                .map(|survey| surface.residual(survey, &self.depths[survey], waves[survey].as_ref()))
                .collect();
            let fixed = weighted_mean(surface.residuals.iter().zip(&self.weights));
            let seeking = round == BANK_ROUNDS.start || (BANK_ROUNDS.contains(&round) && bank.is_some());
            bank = seeking.then(|| self.bank(surface, &fixed)).flatten();
            let moved = self.step_all(surface, &waves, &fixed);
            if surface.pattern.is_some() && round > 0 {
                settling.advance(self.site, &fixed, self.wavelength);
            }
            let settled = moved < 1.0 && settling.step.is_none() && bank.is_none() && !along_untried;
            if (round > 1 && settled) || (round > 0 && surface.pattern.is_none()) {
                break;
            }
        }
        for (reduced, inflation) in surface.reduced.iter_mut().zip(self.scores.inflations()) {
            let Ok((own, _)) = reduced.solve(surface.parameters) else { continue };
            surface
                .parameters
                .iter()
                .for_each(|p| reduced.widen(p, (inflation[p] - 1.0) * own.covariance[p][p]));
        }
    }

    /// Each survey's waves and their weights, brought to the last survey's place and the mean amplitude.
    fn aligned(&self, surface: &Surface) -> Vec<(Raster, Raster)> {
        let align = |(survey, state): (usize, State)| {
            let (back, amplitude, cell) =
                (surface.shift(&state).map(|shift| -shift), state[AMPLITUDE] as f32, surface.base.grid.cell);
            let mut relief = surface.residual(survey, &self.depths[survey], None).carried(back);
            let mut weight = self.weights[survey].carried(back.map(|shift| (shift / cell).round() * cell));
            relief.values.iter_mut().for_each(|value| *value /= amplitude);
            weight.values.iter_mut().for_each(|weight| *weight *= amplitude * amplitude);
            (relief, weight)
        };
        surface.followed().map(align).collect()
    }

    /// What to add to the base for the banks that are still in the pattern.
    fn bank(&self, surface: &Surface, fixed: &Raster) -> Option<Raster> {
        let usual = mean(surface.followed().map(|(_, state)| state[SHIFT]))?;
        let departure = |(survey, state): (usize, State)| {
            let tilt = |node: usize| (surface.plane(&state, node) - state[LEVEL]) as f32;
            let residual = Raster::from_fn(fixed.grid, |node| {
                let own = surface.residuals[survey].values[node] - fixed.values[node] + tilt(node);
                if self.site.stack.layers[survey].firm[node] { own } else { f32::NAN }
            });
            Departure { shift: state[SHIFT] - usual, residual, weight: &self.weights[survey] }
        };
        let (pattern, mut waves) = (surface.pattern.as_ref()?, self.band.clone()?);
        if let Some(clear) = &self.clear {
            waves = waves.combine(clear, |waves, clear| waves * clear);
        }
        let in_place = |raster: &Raster| {
            let carried = raster.carried(surface.vector(usual, 0.0));
            carried.combine(raster, |carried, own| if carried.is_nan() { own } else { carried })
        };
        let surveys: Vec<Departure> = surface.followed().map(departure).collect();
        fixed_share(surface.axes, [&in_place(pattern), &in_place(&waves)], &surveys, self.wavelength)
    }

    /// One step of every survey. Gives the largest move of a parameter, in standard deviations.
    fn step_all(&mut self, surface: &mut Surface, waves: &[Option<Raster>], fixed: &Raster) -> f64 {
        surface.reduced = self.site.times.iter().map(|&time| Reduced::new(time)).collect();
        self.scores = Scores::new(&self.blocks, self.depths.len());
        let surveys: Vec<(usize, State)> = surface.followed().collect();
        let step = |(survey, state): (usize, State)| {
            let residual = surface.residuals[survey].combine(fixed, |residual, fixed| residual - fixed);
            self.weights[survey] = robust_weights(self.site, survey, &residual);
            let bases = waves[survey].as_ref().zip(self.band.as_ref()).map(|(waves, band)| {
                let carried = |raster: &Raster| raster.carried(surface.shift(&state));
                wave_bases(
                    surface.axes,
                    waves,
                    &carried(band),
                    self.clear.as_ref().map(carried).as_ref(),
                    state[AMPLITUDE],
                )
            });
            self.step(surface, (survey, state), &residual, bases.as_deref())
        };
        surveys.into_iter().filter_map(step).fold(0.0, f64::max)
    }

    /// `None` if the survey does not determine its parameters.
    fn step(
        &mut self,
        surface: &mut Surface,
        (survey, state): (usize, State),
        residual: &Raster,
        wave_bases: Option<&[[f64; 3]]>,
    ) -> Option<f64> {
        let (stack, parameters) = (self.site.stack, surface.parameters);
        let rows = (0..residual.values.len())
            .filter(|&node| stack.testable(node) && stack.layers[survey].firm[node])
            .map(|node| {
                let ([along, left], wave) =
                    (surface.places[node], wave_bases.map_or([0.0; 3], |bases| bases[node]));
                let variance = 1.0 / f64::from(self.weights[survey].values[node]);
                (
                    node,
                    [1.0, along, wave[0], wave[1], left, wave[2]],
                    f64::from(residual.values[node]),
                    variance,
                )
            });
        let mut reduced = Reduced::new(self.site.times[survey]);
        rows.clone().for_each(|(_, basis, residual, variance)| reduced.add(basis, residual, variance));
        let (step, _) = reduced.solve(parameters).ok()?;
        for (node, basis, residual, variance) in rows {
            self.scores.add(
                survey,
                self.blocks.of(node),
                basis,
                residual - step.depth(basis, 0.0).mean,
                variance,
            );
        }
        parameters.iter().for_each(|p| reduced.shift(p, state[p]));
        surface.reduced[survey] = reduced;
        surface.states[survey] = Some(std::array::from_fn(|p| match p {
            SHIFT | SHIFT_ALONG => {
                state[p] + step.mean[p].clamp(-self.wavelength / 6.0, self.wavelength / 6.0)
            }
            AMPLITUDE => (state[p] + step.mean[p]).max(0.1),
            _ => state[p] + step.mean[p],
        }));
        Some(parameters.iter().map(|p| step.mean[p].abs() / step.sigma(p)).fold(0.0, f64::max))
    }
}

/// Pins what the fit leaves free: no shift in the last survey, a usual amplitude of 1, and no usual plane.
fn regauge(states: &mut [Option<State>]) {
    let Some(&last) = states.iter().flatten().next_back() else { return };
    let usual: State =
        std::array::from_fn(|p| median(states.iter().flatten().map(|state| state[p])).unwrap_or(0.0));
    for state in states.iter_mut().flatten() {
        *state = std::array::from_fn(|p| match p {
            AMPLITUDE => state[p] / usual[p],
            SHIFT | SHIFT_ALONG => state[p] - last[p],
            _ => state[p] - usual[p],
        });
    }
}
