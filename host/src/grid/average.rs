//! Full coverage needs no interpolation: a cell takes the mean of its soundings.

use super::node::Node;
use super::noise::{lost_to_rounding, note_noise};
use super::pattern::{Pattern, is_whole};
use crate::geostat::{Cover, Model};
use crate::survey::{CellMean, Grid, Sounding, Survey};
use crate::{Progress, Result};

/// Scattered soundings at most this far apart, in metres, are a swath.
pub(super) const DENSE: f64 = 5.0;
/// A cell must be this many spacings wide for a swath to leave hardly any empty.
pub(super) const SOUNDINGS_ACROSS: f64 = 2.0;
/// A cell has at least the usual relief over this: half its height.
const LEAST_RELIEF: f64 = 4.0;

pub(super) struct Averages<'a> {
    survey: &'a Survey,
    /// Of soundings that state none.
    sigma: f64,
    /// The variance that their rounding adds to a mean.
    rounding: f64,
    /// The usual variance of the bed within a cell.
    relief: f64,
}

impl<'a> Averages<'a> {
    /// `None` if the survey does not fill the cells.
    pub(super) fn new(
        survey: &'a Survey,
        pattern: &Pattern,
        grid: &Grid,
        progress: &dyn Progress,
    ) -> Result<Option<Self>> {
        let spacing = pattern.sampling.spacing;
        let [column, row] = grid.fractional([survey.bounds.west, survey.bounds.north]);
        let on_nodes = is_whole(column) && is_whole(row) && (grid.cell / spacing - 1.0).abs() < Grid::SLACK;
        let wide = grid.cell >= 0.99 * SOUNDINGS_ACROSS * spacing;
        let fills = if pattern.lattice { on_nodes || wide } else { wide && spacing <= DENSE };
        if pattern.sampling.cover != Cover::Full || !fills {
            return Ok(None);
        }
        progress.note(&format!(
            "{}: full coverage, so each cell is the mean of its soundings; --method kriging interpolates instead",
            survey.name
        ));
        let mut averages = Self { survey, sigma: 0.0, rounding: 0.0, relief: 0.0 };
        if pattern.sample.iter().any(|sounding| sounding.sigma.is_none()) {
            averages.sigma = Model::noise_of(&pattern.sample)?;
            note_noise(&survey.name, averages.sigma, progress);
            averages.rounding = lost_to_rounding(&survey.name, &pattern.sample, averages.sigma, progress);
        }
        let cell_of =
            |sounding: &Sounding| grid.fractional(sounding.position()).map(|part| part.round() as i64);
        let mut sample = pattern.sample.clone();
        sample.sort_by_cached_key(cell_of);
        let (mut relief, mut freedom) = (0.0, 0.0);
        for cell in sample.chunk_by(|a, b| cell_of(a) == cell_of(b)) {
            let mut sums = CellMean::default();
            cell.iter()
                .for_each(|sounding| sums.add(sounding, sounding.position(), averages.weigh(sounding)));
            (relief, freedom) = (relief + sums.relief(), freedom + sums.count - 1.0);
        }
        averages.relief = (relief / f64::max(freedom, 1.0)).max(0.0);
        Ok(Some(averages))
    }

    /// A sounding counts by the inverse of its variance plus the usual relief.
    fn weigh(&self, sounding: &Sounding) -> [f64; 2] {
        let stated = sounding.sigma.map_or(self.sigma, f64::from).powi(2);
        let variance = (stated - self.survey.errors.water_level_variance()).max(0.0);
        [1.0 / (variance + self.relief + 1e-8), variance]
    }

    /// The uncertainty holds for the bed anywhere in the cell, so it counts the relief as well as the noise.
    pub(super) fn cells(&self, window: &Grid) -> Result<Option<Vec<Option<Node>>>> {
        let soundings = self.survey.within(&window.bounds())?;
        if soundings.is_empty() {
            return Ok(None);
        }
        let cells = CellMean::of_cells(window, &soundings, |sounding| self.weigh(sounding));
        let node = |sums: &CellMean| {
            // The usual relief counts for two soundings.
            let relief =
                ((sums.relief() + 2.0 * self.relief) / (sums.count + 1.0)).max(self.relief / LEAST_RELIEF);
            let interpolation = relief * (1.0 + 1.0 / sums.count) + sums.variance() + self.rounding;
            let level = self.survey.errors.water_level_variance();
            Node { depth: sums.depth(), interpolation, level, ..Node::default() }
        };
        Ok(Some(cells.iter().map(|sums| (sums.count > 0.0).then(|| node(sums))).collect()))
    }
}
