//! Gauss–Newton for each survey against the pattern, in turn with the pattern as the mean of the surveys.

use shoalwatch_core::deformation::parameter::{AMPLITUDE, LEVEL, SHIFT, SHIFT_ALONG};
use shoalwatch_core::deformation::{Parameters, Reduced};

use super::averaging::{robust_weights, weighted_mean};
use super::banks::{Departure, Settling, broad, clear_of_flanks, fixed_share, less_waves, stays};
use super::bases::{bends_show, slopes, wave_band, wave_bases};
use super::blocks::{Blocks, Scores};
use super::field::Field;
use super::flow::Flow;
use super::surface::{State, Surface};
use super::votes::Votes;
use crate::dynamics::plan::Site;
use crate::stats::band::dot;
use crate::stats::{mean, median};
use crate::survey::Raster;

/// To find how the waves move, and then to take out of their pattern what does not.
const MOVING_ROUNDS: usize = 8;
const SETTLING_ROUNDS: usize = 12;
/// The first of the latter look for whole banks.
const BANK_ROUNDS: usize = 3;

/// Waves that moved less than this share of their length do not show what stays behind.
const LEAST_TRAVEL: f64 = 0.04;

/// A field is followed if half of the waves depart from their area's speed by so much: in standard deviations, as a
/// share of that speed, and in wavelengths over the series. Interpolation between nodes gives half of each.
const UNEVEN: [f64; 3] = [2.5, 0.04, 0.01];

/// Movement along the crests must leave under this share of a field's misfit. Where it is real it leaves under 0.8,
/// and where it is not, all.
const CLEARLY_BETTER: f64 = 0.9;

/// What a round leaves.
struct Round {
    /// The mean of the surveys' residuals.
    fixed: Raster,
    /// The largest step of a parameter, in standard deviations.
    moved: f64,
    /// The parameters that the residuals are of.
    before: Vec<(usize, State)>,
}

/// A fit to go back to.
type Kept = (Parameters, Vec<Option<State>>, Option<Field>, Option<Flow>);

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
    /// Whether more than tracks show the waves, so that movement along the crests could show.
    wide: bool,
    /// The field of the waves' velocity, and what the last round's residuals say of it.
    flow: Option<(Flow, Votes)>,
}

impl<'a> Adjustment<'a> {
    pub(super) fn new(site: &'a Site<'a>, depths: &'a [Raster], weights: Vec<Raster>, wide: bool) -> Self {
        let blocks = Blocks::of_area(site.stack);
        let (scores, wavelength) =
            (Scores::new(&blocks, depths.len()), site.pattern.wavelength.unwrap_or(0.0));
        Self { site, depths, weights, wavelength, blocks, scores, band: None, clear: None, wide, flow: None }
    }

    /// `flow` is a first field, where the waves are known not to move as one.
    pub(super) fn run(mut self, surface: &mut Surface, flow: Option<Flow>) {
        let grid = surface.base.grid;
        surface.field = flow.as_ref().map(|flow| flow.field(surface.axes));
        let flow = flow.or_else(|| surface.has_waves().then(|| Flow::still(grid, self.wavelength)));
        self.flow = flow.map(|flow| flow.with_ballot(grid));
        self.converge(surface);
        for (reduced, inflation) in surface.reduced.iter_mut().zip(self.scores.inflations()) {
            let Ok((own, _)) = reduced.solve(surface.parameters) else { continue };
            surface
                .parameters
                .iter()
                .for_each(|p| reduced.widen(p, (inflation[p] - 1.0) * own.covariance[p][p]));
        }
    }

    fn converge(&mut self, surface: &mut Surface) {
        self.round(surface, self.wide);
        if !surface.has_waves() {
            self.round(surface, false);
            return;
        }
        let bent = self.wide && !surface.crossed && {
            let aligned = self.aligned(surface);
            aligned.len() > 1 && bends_show(surface.axes, &aligned, self.wavelength)
        };
        let round = if bent { self.rounds_with_bends(surface) } else { self.rounds(surface) };
        let base = surface.base.clone();
        self.settle(surface, round);
        if surface.field.is_none() && self.finds_field(surface) == Some(true) {
            surface.field = surface.slight.take();
            // Waves that one shift could not follow have settled into the base, and must move again.
            let banks =
                broad(&surface.base.combine(&base, |settled, first| settled - first), self.wavelength);
            surface.base = base.combine(&banks, |first, banks| first + banks);
            self.round(surface, false);
            let round = self.rounds(surface);
            self.settle(surface, round);
        }
    }

    /// Bent crests show movement along them. But where they are sheared, they too look as if they slid along
    /// themselves, which sand waves do not. So a field across the crests goes first, unless it fits clearly worse.
    fn rounds_with_bends(&mut self, surface: &mut Surface) -> Round {
        if surface.field.is_none() {
            let across_only = self.keep(surface);
            surface.parameters = surface.parameters.with(Parameters::one(SHIFT_ALONG));
            let round = self.rounds(surface);
            if !self.slides(surface) {
                return round;
            }
            let sliding = self.keep(surface);
            self.go_back(surface, across_only);
            self.rounds(surface);
            if self.finds_field(surface) != Some(true) {
                self.go_back(surface, sliding);
                return self.round(surface, false);
            }
            surface.field = surface.slight.take();
        }
        let (before, across_only) = (self.rounds(surface), self.keep(surface));
        let misfit = self.misfit(surface, &before);
        surface.parameters = surface.parameters.with(Parameters::one(SHIFT_ALONG));
        let round = self.rounds(surface);
        if self.misfit(surface, &round) < CLEARLY_BETTER * misfit {
            return round;
        }
        self.go_back(surface, across_only);
        self.round(surface, false)
    }

    fn keep(&self, surface: &Surface) -> Kept {
        (
            surface.parameters,
            surface.states.clone(),
            surface.field.clone(),
            self.flow.as_ref().map(|it| it.0.clone()),
        )
    }

    fn go_back(&mut self, surface: &mut Surface, (parameters, states, field, flow): Kept) {
        (surface.parameters, surface.states, surface.field) = (parameters, states, field);
        self.flow = flow.map(|flow| flow.with_ballot(surface.base.grid));
    }

    /// The mean square of the residuals' slope across the crests, in which stripes and tide hardly show.
    fn misfit(&self, surface: &Surface, round: &Round) -> f64 {
        let own = |residual: &Raster| {
            let band = wave_band(&residual.combine(&round.fixed, |own, fixed| own - fixed), self.wavelength);
            mean(slopes(surface.axes, &band)[0].known().map(|slope| slope * slope))
        };
        mean(surface.residuals.iter().filter_map(own)).unwrap_or(0.0)
    }

    fn rounds(&mut self, surface: &mut Surface) -> Round {
        let mut round = self.round(surface, false);
        for _ in 2..MOVING_ROUNDS {
            round = self.round(surface, false);
            if round.moved < 1.0 {
                break;
            }
        }
        round
    }

    /// Whether the waves seem to have moved notably along their crests, and further than across them.
    fn slides(&self, surface: &Surface) -> bool {
        let furthest = |p: usize| surface.followed().map(|(_, state)| state[p].abs()).fold(0.0, f64::max);
        furthest(SHIFT_ALONG) > furthest(SHIFT).max(LEAST_TRAVEL * self.wavelength)
    }

    /// One step of the field from the last round's residuals. Gives its size, in standard deviations.
    fn step_field(&mut self, surface: &mut Surface) -> Option<f64> {
        let (flow, votes) = self.flow.as_mut()?;
        let (usual, size) = flow.step(votes, mean_speed(surface)?, surface.parameters.has(SHIFT_ALONG))?;
        if surface.field.is_some() {
            surface.field = Some(flow.field(surface.axes));
            for (state, age) in
                surface.states.iter_mut().zip(&surface.ages).filter_map(|it| Some((it.0.as_mut()?, it.1)))
            {
                (state[SHIFT], state[SHIFT_ALONG]) =
                    (state[SHIFT] + usual[0] * age, state[SHIFT_ALONG] + usual[1] * age);
            }
        }
        Some(size)
    }

    /// Whether the residuals of waves that move as one show that they do not.
    fn finds_field(&mut self, surface: &mut Surface) -> Option<bool> {
        self.step_field(surface)?;
        let (flow, votes) = self.flow.as_ref()?;
        let ([departure, sure], (first, _)) = (flow.departure(votes)?, surface.followed().next()?);
        surface.slight = Some(flow.field(surface.axes));
        Some(
            sure > UNEVEN[0]
                && departure > UNEVEN[1] * mean_speed(surface)?
                && departure * -surface.ages[first] > UNEVEN[2] * self.wavelength,
        )
    }

    /// The pattern, the residuals, and one step of every survey. The `first` of a wide area looks for a crossing bank.
    fn round(&mut self, surface: &mut Surface, first: bool) -> Round {
        regauge(&mut surface.states);
        let stepped =
            (surface.field.is_some() && self.band.is_some()).then(|| self.step_field(surface)).flatten();
        if surface.pattern.is_some() {
            let aligned = self.aligned(surface);
            let pattern = weighted_mean(aligned.iter().map(|(relief, weight)| (relief, weight)));
            let band = wave_band(&pattern, self.wavelength);
            if first {
                self.clear = clear_of_flanks(surface.axes, &pattern, &band, self.wavelength)
                    .filter(|_| self.bank_stays(surface));
                surface.crossed = self.clear.is_some();
            }
            (surface.pattern, self.band) = (Some(pattern), Some(band));
        }
        let waves: Vec<Option<Raster>> = (0..self.depths.len()).map(|survey| surface.waves(survey)).collect();
        surface.residuals = (0..self.depths.len())
            .map(|survey| surface.residual(survey, &self.depths[survey], waves[survey].as_ref()))
            .collect();
        let (fixed, before) =
            (weighted_mean(surface.residuals.iter().zip(&self.weights)), surface.followed().collect());
        Round { moved: self.step_all(surface, &waves, &fixed).max(stepped.unwrap_or(0.0)), fixed, before }
    }

    /// Moves the relief that stays in place from the pattern to the base.
    fn settle(&mut self, surface: &mut Surface, mut round: Round) {
        let (mut settling, mut banks) = (Settling::new(), 0);
        // Shifts count from the last survey.
        let moved = surface
            .displacements()
            .any(|(_, it)| it.known().any(|shift| shift.abs() > LEAST_TRAVEL * self.wavelength));
        for count in 0..SETTLING_ROUNDS {
            let bank = (moved && banks == count && count < BANK_ROUNDS)
                .then(|| self.bank(surface, &round))
                .flatten();
            if bank.is_some() {
                banks += 1;
                settling.expect_flanks();
            }
            settling.advance(self.site, &round.fixed, self.wavelength);
            if let Some((step, waves)) =
                settling.step.as_mut().zip((banks > 0).then(|| self.clear_waves(surface)).flatten())
            {
                *step = less_waves(surface.axes, step, &waves);
            }
            if bank.is_none() && settling.step.is_none() && round.moved < 1.0 {
                break;
            }
            for step in bank.iter().chain(&settling.step) {
                surface.base = surface.base.combine(step, |base, step| base + step);
            }
            round = self.round(surface, false);
        }
    }

    /// Each survey's waves and their weights, brought to the last survey's place and the mean amplitude.
    fn aligned(&self, surface: &Surface) -> Vec<(Raster, Raster)> {
        let align = |(survey, state): (usize, State)| {
            let (back, amplitude, cell) =
                (surface.shift(&state).map(|shift| -shift), state[AMPLITUDE] as f32, surface.base.grid.cell);
            let years = -surface.ages[survey];
            let mut relief =
                surface.carried(&surface.residual(survey, &self.depths[survey], None), back, years);
            let mut weight =
                surface.carried(&self.weights[survey], back.map(|it| (it / cell).round() * cell), years);
            relief.values.iter_mut().for_each(|value| *value /= amplitude);
            weight.values.iter_mut().for_each(|weight| *weight = weight.abs() * amplitude * amplitude);
            (relief, weight)
        };
        surface.followed().map(align).collect()
    }

    fn bank_stays(&self, surface: &Surface) -> bool {
        let displacements: Vec<(usize, Raster)> = surface.displacements().collect();
        let change = Raster::from_fn(surface.base.grid, |node| {
            let mut line = Reduced::<2>::new(0.0);
            for &(survey, ref shift) in &displacements {
                line.add(
                    [1.0, shift.values[node].into()],
                    self.depths[survey].values[node].into(),
                    1.0 / f64::from(self.weights[survey].values[node]),
                );
            }
            line.solve(Parameters::PLANE).map_or(f32::NAN, |(line, _)| line.mean[1] as f32)
        });
        stays(&weighted_mean(self.depths.iter().zip(&self.weights)), &change, self.wavelength)
    }

    /// What to add to the base for the banks that are still in the pattern.
    fn bank(&self, surface: &Surface, Round { fixed, before, .. }: &Round) -> Option<Raster> {
        let (usual, age) = usual_shift(surface);
        let own = surface.field.as_ref().map(|field| field.towards(fixed.grid, surface.axes[0]));
        let departure = |(survey, state): (usize, State)| {
            let tilt = |node: usize| (surface.plane(&state, node) - state[LEVEL]) as f32;
            let residual = Raster::from_fn(fixed.grid, |node| {
                let own = surface.residuals[survey].values[node] - fixed.values[node] + tilt(node);
                if self.site.stack.layers[survey].firm[node] { own } else { f32::NAN }
            });
            let own = |node: usize| {
                own.as_ref().map_or(0.0, |own| own.values[node] * (surface.ages[survey] - age) as f32)
            };
            let shift = Raster::from_fn(fixed.grid, |node| (state[SHIFT] - usual) as f32 + own(node));
            Departure { shift, residual, weight: &self.weights[survey] }
        };
        let (pattern, waves) =
            (in_usual_place(surface, surface.pattern.as_ref()?), self.clear_waves(surface)?);
        let surveys: Vec<Departure> = before.iter().copied().map(departure).collect();
        fixed_share(surface.axes, [&pattern, &waves], &surveys, self.wavelength)
    }

    /// The waves away from any flanks, at the surveys' mean shift.
    fn clear_waves(&self, surface: &Surface) -> Option<Raster> {
        let band = self.band.as_ref()?;
        let clear = self.clear.as_ref().map(|clear| band.combine(clear, |waves, clear| waves * clear));
        Some(in_usual_place(surface, clear.as_ref().unwrap_or(band)))
    }

    /// Gives the largest step, in standard deviations.
    fn step_all(&mut self, surface: &mut Surface, waves: &[Option<Raster>], fixed: &Raster) -> f64 {
        surface.reduced = self.site.times.iter().map(|&time| Reduced::new(time)).collect();
        self.scores = Scores::new(&self.blocks, self.depths.len());
        let (surveys, (_, age)): (Vec<(usize, State)>, _) =
            (surface.followed().collect(), usual_shift(surface));
        if let Some((flow, votes)) = &mut self.flow {
            *votes = flow.ballot(fixed.grid);
        }
        let step = |(survey, state): (usize, State)| {
            let residual = surface.residuals[survey].combine(fixed, |residual, fixed| residual - fixed);
            self.weights[survey] = robust_weights(self.site, survey, &residual);
            let carried =
                |raster: &Raster| surface.carried(raster, surface.shift(&state), surface.ages[survey]);
            let bases = waves[survey].as_ref().zip(self.band.as_ref()).map(|(waves, band)| {
                let clear = self.clear.as_ref().map(carried);
                wave_bases(surface.axes, waves, &carried(band), clear.as_ref(), state[AMPLITUDE])
            });
            let (size, fitted) = self.step(surface, (survey, state), &residual, bases.as_deref())?;
            if let Some(((_, votes), bases)) = self.flow.as_mut().zip(bases.as_ref()) {
                let (firm, weights) = (&self.site.stack.layers[survey].firm, &self.weights[survey].values);
                let row = |(node, &[height, across, along]): (usize, &[f64; 3])| {
                    let stepped = surface.plane(&fitted, node)
                        + height * fitted[AMPLITUDE]
                        + across * fitted[SHIFT]
                        + along * fitted[SHIFT_ALONG];
                    (node, [across, along], f64::from(residual.values[node]) - stepped, weights[node].into())
                };
                votes.add(
                    surface.ages[survey] - age,
                    bases.iter().enumerate().filter(|it| firm[it.0]).map(row),
                );
            }
            Some(size)
        };
        surveys.into_iter().filter_map(step).fold(0.0, f64::max)
    }

    /// Its largest part in standard deviations, and the step. `None` if the survey does not determine its parameters.
    fn step(
        &mut self,
        surface: &mut Surface,
        (survey, state): (usize, State),
        residual: &Raster,
        wave_bases: Option<&[[f64; 3]]>,
    ) -> Option<(f64, State)> {
        let (stack, parameters) = (self.site.stack, surface.parameters);
        let rows = (0..residual.values.len())
            .filter(|&node| stack.testable(node) && stack.layers[survey].firm[node])
            .map(|node| {
                let ([along, left], wave) =
                    (surface.places[node], wave_bases.map_or([0.0; 3], |bases| bases[node]));
                let variance = 1.0 / f64::from(self.weights[survey].values[node]);
                let basis = [1.0, along, wave[0], wave[1], left, wave[2]];
                (node, basis, f64::from(residual.values[node]), variance)
            });
        let mut reduced = Reduced::new(self.site.times[survey]);
        rows.clone().for_each(|(_, basis, residual, variance)| reduced.add(basis, residual, variance));
        let (step, _) = reduced.solve(parameters).ok()?;
        for (node, basis, residual, variance) in rows {
            let left = residual - dot(&basis, &step.mean);
            self.scores.add(survey, self.blocks.of(node), basis, left, variance);
        }
        parameters.iter().for_each(|p| reduced.shift(p, state[p]));
        surface.reduced[survey] = reduced;
        surface.states[survey] = Some(std::array::from_fn(|p| match p {
            SHIFT | SHIFT_ALONG => {
                state[p] + step.mean[p].clamp(-self.wavelength / 6.0, self.wavelength / 6.0)
            }
            AMPLITUDE => (state[p] + step.mean[p]).clamp(0.1, 10.0),
            _ => state[p] + step.mean[p],
        }));
        Some((parameters.iter().map(|p| step.mean[p].abs() / step.sigma(p)).fold(0.0, f64::max), step.mean))
    }
}

/// The surveys' mean shift, and their mean age.
fn usual_shift(surface: &Surface) -> (f64, f64) {
    let shift = mean(surface.followed().map(|(_, state)| state[SHIFT])).unwrap_or(0.0);
    (shift, mean(surface.followed().map(|(survey, _)| surface.ages[survey])).unwrap_or(0.0))
}

fn mean_speed(surface: &Surface) -> Option<f64> {
    let (shift, age) = usual_shift(surface);
    (age < 0.0).then(|| (shift / age).abs())
}

/// Part of the pattern, carried to the surveys' mean shift: that is where fixed relief in it really lies.
fn in_usual_place(surface: &Surface, part: &Raster) -> Raster {
    let (shift, age) = usual_shift(surface);
    let carried = surface.carried(part, surface.vector(shift, 0.0), age);
    carried.combine(part, |carried, own| if carried.is_nan() { own } else { carried })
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
