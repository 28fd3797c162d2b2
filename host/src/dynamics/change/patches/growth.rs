//! From nodes and windows that changed to the whole of each patch.

use shoalwatch_core::deformation::Change;

use super::filter::RING;
use super::level::Level;
use super::marks::{Mark, Marks, layer};
use super::scan::{Scale, Seed, Timeline};
use crate::dynamics::change::story::is_worth_telling;
use crate::stats::{CLEAR, Estimate};
use crate::survey::Z95;

/// Standard deviations by which a window beside a known patch must share its change.
const BESIDE: f64 = 2.5;
/// A patch that only a window showed ends at this share of that window's change. That holds two thirds of a
/// Gaussian shoal's volume, and stays clear of the noise.
const EDGE: f64 = 0.4;
/// A Gaussian shoal's peak is at most so many times the mean of the window that fits it. More is noise.
const PEAK: f64 = 2.5;
/// In cells, one sigma: a Gaussian shoal that is wider has over 5 % of its peak left at the ring.
const WIDEST: f64 = 1.2;

pub(super) struct Growth<'a> {
    pub(super) cells: &'a Level,
    /// Of the cells that were free.
    pub(super) scales: &'a [Scale<'a>],
    pub(super) timeline: &'a Timeline,
}

impl Growth<'_> {
    /// Adds to each patch the rim that its nodes could not show on their own. Gives whether any has one.
    pub(super) fn rims(&self, marks: &mut Marks) -> bool {
        let mut grown = false;
        for (layer, piece) in marks.pieces(self.cells) {
            let (Some(usual), count) = (marks.usual(layer, &piece), piece.len()) else { continue };
            let (span, in_offsets) =
                (self.timeline.span(usual.change), self.timeline.in_offsets(usual.change));
            let joins = |cell: usize| {
                let size = self.size(0, cell, usual.change)?;
                let clear = size.value * f64::from(usual.size.signum()) > BESIDE * size.u95 / Z95;
                (clear && is_worth_telling(size.value * span, in_offsets * span)).then_some(size)
            };
            grown |= self.cells.flood(piece, |_, to| self.mark(marks, to, (usual.change, 0.0), &joins)).len()
                > count;
        }
        grown
    }

    /// Outlines the seeds, the clearest first. Gives whether any became a patch.
    pub(super) fn plant(&self, marks: &mut Marks, mut seeds: Vec<Seed>) -> bool {
        seeds.sort_by(|a, b| b.statistic.total_cmp(&a.statistic));
        let (mut planted, mut stale) =
            (false, Vec::from_iter(self.scales.iter().map(|it| vec![false; it.level.places.len()])));
        for seed in seeds {
            let level = &self.scales[seed.height].level;
            let (place, reach) =
                (level.places[seed.cell], if seed.background.is_some() { RING + 1 } else { 2 });
            // It may owe its change to a patch that has just been outlined.
            if level.around(place, reach).any(|cell| stale[seed.height][cell]) {
                continue;
            }
            for cell in self.outline(marks, &seed) {
                planted = true;
                for (scale, stale) in self.scales.iter().zip(&mut stale) {
                    scale
                        .level
                        .above(self.cells.places[cell])
                        .into_iter()
                        .for_each(|above| stale[above] = true);
                }
            }
        }
        planted
    }

    fn outline(&self, marks: &mut Marks, seed: &Seed) -> Vec<usize> {
        let place = self.scales[seed.height].level.places[seed.cell];
        let (corner, side) = (place.map(|it| it << seed.height), 1 << seed.height);
        let (change, background) = (seed.change, seed.background.unwrap_or(0.0));
        let middle: Vec<usize> =
            self.cells.under(place, seed.height as u32).filter(|&cell| marks.is_free(cell)).collect();
        // It is outlined with windows of half the size that found it, and with finer ones if they show it clearly.
        let is_clear = |&height: &usize| {
            let size = middle.first().and_then(|&cell| self.size(height, cell, seed.change));
            size.is_some_and(|size| Z95 * seed.size.value.abs() > CLEAR * size.u95)
        };
        let height = (0..seed.height).find(is_clear).unwrap_or(seed.height.saturating_sub(1));
        // A contrast owes nothing to the offsets.
        let in_offsets = seed.background.map_or_else(|| self.timeline.in_offsets(seed.change), |_| 0.0);
        let span = self.timeline.span(seed.change);
        let joins = |cell: usize| {
            let [down, right] = [0, 1].map(|axis| {
                (f64::from(self.cells.places[cell][axis] - corner[axis]) + 0.5) / f64::from(side) - 0.5
            });
            // A contrast proves a change that has faded before its ring.
            let fading = seed.background.map_or(1.0, |_| (-0.5 * (down.hypot(right) / WIDEST).powi(2)).exp());
            let size = self.size(height, cell, seed.change)?.value - background;
            let share = (size / seed.size.value).min(PEAK * fading);
            let size = Estimate { value: share * seed.size.value, ..seed.size };
            (share > EDGE && is_worth_telling(size.value * span, in_offsets * span)).then_some(size)
        };
        let start: Vec<usize> =
            middle.into_iter().filter(|&cell| self.mark(marks, cell, (change, background), &joins)).collect();
        self.cells.flood(start, |_, to| self.mark(marks, to, (change, background), &joins))
    }

    fn size(&self, height: usize, cell: usize, change: Change) -> Option<Estimate> {
        let scale = self.scales.get(height)?;
        scale.size(scale.level.above(self.cells.places[cell])?, change)
    }

    /// Marks a free cell with the size that it `joins` with, if it does.
    fn mark(
        &self,
        marks: &mut Marks,
        cell: usize,
        (change, background): (Change, f64),
        joins: &impl Fn(usize) -> Option<Estimate>,
    ) -> bool {
        let Some(Estimate { value, u95 }) = marks.is_free(cell).then(|| joins(cell)).flatten() else {
            return false;
        };
        // A window spreads a sharp edge over the still cells beside it.
        let own = self.timeline.size_in(self.cells.cell(cell), change);
        let shares = own.is_some_and(|own| own.value * value.signum() + own.u95 / Z95 >= value.abs() / 2.0);
        marks.0[cell][layer(change)] = shares.then_some(Mark {
            window_u95: Some(u95 as f32),
            background: background as f32,
            ..Mark::own(change, value as f32)
        });
        shares
    }
}
