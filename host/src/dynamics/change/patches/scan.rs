//! The temporal test on filtered surveys, at each size of a ladder, against what chance gives at that size.

use rayon::prelude::*;
use shoalwatch_core::deformation::{Change, Model, Parameters, Reduced, Rules};
use shoalwatch_core::stats::chi_square_critical;

use super::covariance::Covariance;
use super::filter::{CONTRAST, Filtered, Filters, PLAIN, RING};
use super::level::{Level, Place, Sums};
use crate::dynamics::change::family;
use crate::dynamics::change::finding::shoaling;
use crate::dynamics::change::story::LEAST_CHANGE;
use crate::dynamics::quality::SITE_ALPHA;
use crate::stats::{Estimate, SAMPLE, Scatter, bulk, lasting, level, mean, quantile, quantiles, spread};

/// Fewer cells cannot show what chance gives.
pub(super) const FEWEST_CELLS: usize = 16;
/// Windows overlap, so that about so many count as one.
const OVERLAP: f64 = 6.0;
/// In independent windows: the weight of the fitted covariance beside the measured scatter, and of all surveys'
/// scatter beside one survey's.
const PRIOR: f64 = 8.0;
/// The tails are measured at this quantile of the sizes, which a normal distribution has at so many sigma.
const TAIL: [f64; 2] = [0.99, 2.576];
/// From this height a window is the mean of over a hundred nodes, whose errors no longer have heavy tails.
const MANY_NODES: u32 = 2;
/// The share of a contrast that must be the window's own change, and not its ring's.
const LEAST_OWN: f64 = 0.5;
/// Cells to a task.
const BATCH: usize = 4096;

/// Room for one hypothesis.
type Test = Model<1, 2, 1>;

/// The surveys' times, and what each one's level is unsure by.
pub(super) struct Timeline {
    pub(super) times: Vec<f64>,
    pub(super) offset_variances: Vec<f64>,
    /// What was taken off each survey, as depth.
    pub(super) offsets: Vec<f64>,
    /// The usual variance from leaving a repeated track. A vessel strays for long, so no window averages it out.
    pub(super) strayed: f64,
}

/// One size of window, everywhere.
pub(super) struct Scale<'a> {
    pub(super) level: Level,
    timeline: &'a Timeline,
    /// For each cell, each survey.
    filtered: Vec<[Filtered; 2]>,
    /// For each filter and survey: what the modelled variances must be multiplied by.
    factors: [Vec<f64>; 2],
    /// Of those factors.
    freedom: u32,
}

/// A window that changed.
pub(super) struct Seed {
    pub(super) height: usize,
    pub(super) cell: usize,
    pub(super) change: Change,
    /// As shoaling, and the part of it that is the surveys' error around.
    pub(super) size: Estimate,
    pub(super) background: Option<f64>,
    pub(super) statistic: f64,
}

impl Timeline {
    /// Of a change in a series, as shoaling.
    pub(super) fn size(series: &[Reduced<1>], change: Change) -> Option<Estimate> {
        Some(shoaling(&Test::fit(series, Parameters::LEVEL, &[]).ok()?.test(series, level(change))?.estimate))
    }

    /// The same in one cell, against its nodes' variances.
    pub(super) fn size_in(&self, cell: &[Sums], change: Change) -> Option<Estimate> {
        let survey = |(&time, &[sum, weight]): (&f64, &Sums)| {
            Reduced::node(time, (sum / weight).into(), weight.recip().into())
        };
        Self::size(&Vec::from_iter(self.times.iter().zip(cell).map(survey)), change)
    }

    /// The part of a change that the plain difference has, and the surveys net of their offsets have not.
    pub(super) fn in_offsets(&self, change: Change) -> f64 {
        let series = Vec::from_iter(
            self.times.iter().zip(&self.offsets).map(|(&time, &offset)| Reduced::node(time, offset, 1.0)),
        );
        Self::size(&series, change).map_or(0.0, |size| size.value)
    }

    /// What a change of unit size amounts to over the series.
    pub(super) fn span(&self, change: Change) -> f64 {
        if change == Change::Trend { self.times[self.times.len() - 1] } else { 1.0 }
    }
}

impl<'a> Scale<'a> {
    pub(super) fn new(level: Level, covariance: &Covariance, timeline: &'a Timeline) -> Self {
        let mut filtered = vec![[[f32::NAN; 2]; 2]; level.sums.len()];
        filtered.par_chunks_mut(BATCH * level.surveys).enumerate().for_each(|(batch, filtered)| {
            let mut filters = Filters::new(&level, covariance);
            filtered
                .chunks_mut(level.surveys)
                .zip(batch * BATCH..)
                .for_each(|(own, cell)| filters.at(cell, own));
        });
        let independent = level.places.len() as f64 / OVERLAP;
        let mut scale = Self { timeline, filtered, factors: Default::default(), freedom: 0, level };
        scale.factors = [PLAIN, CONTRAST].map(|filter| scale.measured_factors(filter, independent));
        scale.freedom = (independent * (scale.level.surveys - 1) as f64 + PRIOR) as u32;
        scale
    }

    fn window(&self, cell: usize, filter: usize) -> impl Iterator<Item = [f64; 2]> + Clone + '_ {
        self.filtered[cell * self.level.surveys..][..self.level.surveys]
            .iter()
            .map(move |both| both[filter].map(f64::from))
    }

    /// How much each survey really scatters about the mean of all, over what the covariance says.
    fn measured_factors(&self, filter: usize, independent: f64) -> Vec<f64> {
        let (cells, mut apart) =
            (Vec::from_iter(0..self.level.places.len()), vec![Vec::new(); self.level.surveys]);
        for &cell in spread(&cells, SAMPLE) {
            let known = self.window(cell, filter).filter(|it| it[0].is_finite());
            let [sum, weight] =
                known.fold([0.0; 2], |sums, it| [sums[0] + it[0] / it[1], sums[1] + 1.0 / it[1]]);
            for (apart, [value, variance]) in apart.iter_mut().zip(self.window(cell, filter)) {
                let own = (value - sum / weight) / (variance - 1.0 / weight).sqrt();
                apart.extend(own.is_finite().then_some((own, self.level.places[cell])));
            }
        }
        let bulks: Vec<_> =
            apart.iter().map(|apart| bulk(&Vec::from_iter(apart.iter().map(|it| it.0)))).collect();
        let own: Vec<Option<f64>> = bulks.iter().map(|bulk| Some(bulk.as_ref()?.1)).collect();
        let scaled = apart.iter().zip(&bulks).filter_map(|(apart, bulk)| Some((apart, (*bulk)?)));
        let scaled = scaled.flat_map(|(apart, (centre, variance))| {
            apart.iter().map(move |it| ((it.0 - centre).abs() / variance.sqrt(), it.1))
        });
        let tails = heavy_tails(scaled.filter(|it| it.0.is_finite()).collect());
        let blend =
            |measured: f64, weight: f64, prior: f64| (weight * measured + PRIOR * prior) / (weight + PRIOR);
        let all = blend(
            mean(own.iter().flatten().copied()).unwrap_or(1.0),
            independent * (own.len() - 1) as f64,
            1.0,
        );
        let share = |apart: &Vec<_>| apart.len() as f64 / cells.len().min(SAMPLE) as f64;
        own.iter()
            .zip(&apart)
            .map(|(own, apart)| tails * own.map_or(all, |own| blend(own, independent * share(apart), all)))
            .collect()
    }

    /// A window's surveys, with their variances times `caution`.
    fn series(&self, cell: usize, filter: usize, caution: f64, series: &mut Vec<Reduced<1>>) {
        let Timeline { times, offset_variances, strayed, .. } = self.timeline;
        series.clear();
        series.extend(self.window(cell, filter).enumerate().map(|(survey, [value, variance])| {
            let offset = if filter == PLAIN { offset_variances[survey] } else { 0.0 };
            Reduced::node(
                times[survey],
                value,
                caution * variance * self.factors[filter][survey] + offset + strayed,
            )
        }));
    }

    /// Of a change in the plain mean of a window.
    pub(super) fn size(&self, cell: usize, change: Change) -> Option<Estimate> {
        let mut series = Vec::new();
        self.series(cell, PLAIN, 1.0, &mut series);
        Timeline::size(&series, change)
    }

    /// The error that the ring `predicts` for a window, held within what its cells show. Kriging can overshoot that.
    fn background(&self, cell: usize, change: Change, predicts: f64) -> f64 {
        let middle = self.level.places[cell];
        let is_ring =
            |&other: &usize| (0..2).any(|axis| (self.level.places[other][axis] - middle[axis]).abs() == RING);
        let sizes = self
            .level
            .around(middle, RING)
            .filter(is_ring)
            .filter_map(|other| self.timeline.size_in(self.level.cell(other), change));
        quantiles(sizes.map(|size| size.value), [0.1, 0.9])
            .map_or(0.0, |[low, high]| predicts.clamp(low, high))
    }

    /// The windows that changed, at one of so many `scales`. Bonferroni's bound holds over places and scales together.
    pub(super) fn seeds(&self, scales: usize) -> Vec<Seed> {
        let alpha = SITE_ALPHA / (2 * scales * self.level.places.len()) as f64;
        let (Ok(rules), Ok(least)) =
            (Rules::strict(alpha, Parameters::LEVEL, self.level.surveys), chi_square_critical(alpha, 1))
        else {
            return Vec::new();
        };
        let variance = if self.level.height < MANY_NODES { family::TAIL } else { 1.0 };
        let caution = Scatter { variance, freedom: self.freedom }.at_level(alpha);
        let seed = |series: &mut Vec<Reduced<1>>, cell: usize, filter: usize| {
            self.series(cell, filter, caution, series);
            let still = Test::fit(series, Parameters::LEVEL, &[]).ok()?;
            (still.overall_quotient()? * f64::from(still.redundancy()) > least).then_some(())?;
            let hypothesis = *Test::select(series, &rules, &[]).ok()?.accepted().first()?;
            let (statistic, change) =
                (still.test(series, hypothesis)?.statistic, as_told(hypothesis.change, series));
            let (size, plain) = (Timeline::size(series, change)?, self.size(cell, change)?);
            // What is too faint for any node, and gone by the next survey, cannot be told from that survey's error.
            (!matches!(change, Change::Outlier(_))
                && size.value.abs() * self.timeline.span(change) > LEAST_CHANGE)
                .then_some(())?;
            // The ring around a shoal is in contrast too, but has not changed itself.
            let background =
                (filter == CONTRAST).then(|| self.background(cell, change, plain.value - size.value));
            let own = Estimate { value: plain.value - background.unwrap_or(0.0), ..size };
            (size.value * plain.value > 0.0 && own.value / size.value > LEAST_OWN).then_some(Seed {
                height: self.level.height as usize,
                cell,
                change,
                size: own,
                background,
                statistic,
            })
        };
        let cells = (0..self.level.places.len()).into_par_iter().with_min_len(BATCH);
        let seeds = cells
            .map_init(Vec::new, |series, cell| [PLAIN, CONTRAST].map(|filter| seed(series, cell, filter)));
        seeds.flat_map_iter(|both| both.into_iter().flatten()).collect()
    }
}

/// The factor on the variance that covers the tails of some `sizes` in sigmas. What is alike all over the site, as
/// megaripples that renew are, is background. The surroundings of the largest are left out, or a shoal would hide itself.
fn heavy_tails(sizes: Vec<(f64, Place)>) -> f64 {
    let Some(&(_, peak)) = sizes.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return 1.0 };
    let elsewhere =
        sizes.iter().filter(|(_, place)| (0..2).any(|axis| (place[axis] - peak[axis]).abs() > RING + 1));
    quantile(elsewhere.map(|it| it.0), TAIL[0]).map_or(1.0, |size| (size / TAIL[1]).powi(2).max(1.0))
}

/// An outlier at either end of a series is a step, and so is the trend of two surveys.
fn as_told(change: Change, series: &[Reduced<1>]) -> Change {
    match Vec::from_iter((0..series.len()).filter(|&survey| series[survey].count() > 0))[..] {
        [_, second] => Change::Step(second as u16),
        [first, second, .., last] => lasting(change, [first, second, last]),
        _ => change,
    }
}
