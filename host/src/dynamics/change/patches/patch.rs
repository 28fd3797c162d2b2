//! One patch: its outline, its peak and its volume.

use shoalwatch_core::deformation::{Change, Parameters, Reduced};

use super::covariance::{Covariance, FOOTPRINTS};
use super::marks::Marks;
use super::scan::Timeline;
use super::summary::Summary;
use crate::dynamics::change::finding::{Kind, survey_of};
use crate::stats::{Estimate, NodeTest, level, mean};
use crate::survey::{Grid, Outline, Z95, outline};

/// Of each sign, in a report.
const MOST_LISTED: usize = 10;
/// Standard deviations that the largest of a dozen like cells owes to luck.
const LUCK: f64 = 1.5;

/// A connected piece of bed that changed together. Sizes are shoaling, and a year's for a trend.
#[derive(Debug, Clone)]
pub(crate) struct Patch {
    pub(crate) kind: Kind,
    /// The outlying survey, or the first after the step.
    pub(crate) survey: Option<usize>,
    /// The surveys that an event's peak lies between.
    pub(crate) between: [usize; 2],
    /// Of the peak.
    pub(crate) position: [f64; 2],
    pub(crate) area: f64,
    pub(crate) peak: Estimate,
    pub(crate) volume: Estimate,
    /// Of its nodes, in the last survey of each.
    pub(crate) least_depth: f64,
    pub(crate) outline: Outline,
}

impl Patch {
    /// Of a list in its order, those that rose most and then those that fell most, numbered from 1.
    pub(crate) fn largest(patches: &[Self]) -> impl Iterator<Item = (usize, &Self)> {
        let rose = patches.iter().filter(|patch| patch.volume.value > 0.0).count();
        let fell = patches.len().saturating_sub(MOST_LISTED).max(rose)..patches.len();
        (0..rose.min(MOST_LISTED)).chain(fell.rev()).map(|index| (index + 1, &patches[index]))
    }
}

/// All that a patch is measured from.
pub(super) struct Gauge<'a> {
    pub(super) summary: &'a Summary,
    pub(super) marks: &'a Marks,
    pub(super) covariance: &'a Covariance,
    pub(super) timeline: &'a Timeline,
    pub(super) grid: Grid,
    /// Of one node, in square metres.
    pub(super) node_area: f64,
}

impl Gauge<'_> {
    pub(super) fn patch(&self, layer: usize, piece: &[usize]) -> Option<Patch> {
        let (Summary { level, cells, .. }, usual) = (self.summary, self.marks.usual(layer, piece)?);
        let sign = f64::from(usual.size.signum());
        let size =
            |cell: usize| self.marks.0[cell][layer].map_or(0.0, |mark| sign * f64::from(mark.size)).max(0.0);
        let area = |cell: usize| f64::from(cells[cell].nodes) * self.node_area;
        let around = |cell: usize| mean(level.around(level.places[cell], 1).map(size)).unwrap_or(0.0);
        let top =
            piece.iter().copied().max_by(|&a, &b| (around(a) + size(a)).total_cmp(&(around(b) + size(b))))?;
        let mark = self.marks.0[top][layer]?;
        let (peak, peak_u95) = match mark.window_u95 {
            Some(u95) => (size(top), u95.into()),
            None => self
                .u95(&[top], mark.change)
                .map(|u95| (around(top).max(size(top) - LUCK * u95 / Z95).min(size(top)), u95))?,
        };
        let (all, [row, column]) = (piece.iter().map(|&cell| area(cell)).sum::<f64>(), level.places[top]);
        let volume: f64 = piece.iter().map(|&cell| size(cell) * area(cell)).sum();
        // Windows that are net of the error around them may be surer than the plain mean.
        let by_windows =
            piece.iter().map(|&cell| Some(area(cell) * f64::from(self.marks.0[cell][layer]?.window_u95?)));
        let volume_u95 = (all * self.u95(piece, usual.change)?)
            .min(by_windows.sum::<Option<f64>>().unwrap_or(f64::INFINITY));
        let survey = survey_of(usual.change);
        let told = cells[top].told[layer].map(|told| told.between.map(usize::from));
        Some(Patch {
            kind: Kind::of(usual.change),
            survey,
            between: told.or(survey.map(|survey| [survey.saturating_sub(1), survey])).unwrap_or_default(),
            position: self.grid.position(row as usize * self.grid.columns + column as usize),
            area: all,
            peak: Estimate { value: sign * peak, u95: peak_u95 },
            volume: Estimate { value: sign * volume, u95: volume_u95 },
            least_depth: piece.iter().map(|&cell| cells[cell].least_depth).fold(f32::NAN, f32::min).into(),
            outline: outline::around(
                &self.grid,
                &Vec::from_iter(piece.iter().map(|&cell| level.places[cell])),
            ),
        })
    }

    /// Of a change in the mean of some cells. A trend is no surer than the surveys keep to it.
    fn u95(&self, cells: &[usize], change: Change) -> Option<f64> {
        let all = &self.summary.level;
        let weights = Vec::from_iter(cells.iter().map(|&cell| (all.places[cell], 1.0 / cells.len() as f64)));
        let shared = self.covariance.of_sum(&weights, FOOTPRINTS);
        let survey = |(survey, &time): (usize, &f64)| {
            let [sum, weight] = [0, 1]
                .map(|part| cells.iter().map(|&cell| f64::from(all.cell(cell)[survey][part])).sum::<f64>());
            Reduced::node(
                time,
                sum / weight,
                self.covariance.white / weight + shared + self.timeline.offset_variances[survey],
            )
        };
        let series: Vec<_> = self.timeline.times.iter().enumerate().map(survey).collect();
        let fit = NodeTest::fit(&series, Parameters::LEVEL, &[level(change)])
            .ok()
            .filter(|_| change == Change::Trend);
        let misfit = fit.and_then(|fit| fit.overall_quotient()).unwrap_or(1.0).max(1.0);
        Some(Timeline::size(&series, change)?.u95 * misfit.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::super::level::Level;
    use super::super::marks::Mark;
    use super::super::summary::Cell;
    use super::*;

    #[test]
    fn a_volume_is_no_surer_than_all_its_cells_keep_to_their_trend() {
        // Nine cells rise by 1 m a year. All but the highest are 0.5 m off that line in each survey.
        let course = |rate: f32, off: f32| {
            [(0.0, off), (1.0, -off), (2.0, -off), (3.0, off)]
                .map(|(year, off)| [1e4 * (off - rate * year), 1e4])
        };
        let rate = |cell: i32| if cell == 4 { 1.1 } else { 1.0 };
        let sums = Vec::from_iter((0..9).map(|cell| course(rate(cell), if cell == 4 { 0.0 } else { 0.5 })));
        let level =
            Level::of(0, 4, sums.iter().zip(0..).map(|(sums, cell)| ([cell / 3, cell % 3], &sums[..])));
        let cell = Cell { nodes: 1.0, least_depth: 10.0, spikes: 0.0, strayed: 0.0, told: [None; 2] };
        let gauge = Gauge {
            covariance: &Covariance::fit(&level.pyramid(|_| false, 1)),
            summary: &Summary { level, cells: vec![cell; 9], ..Summary::default() },
            marks: &Marks((0..9).map(|cell| [Some(Mark::own(Change::Trend, rate(cell))), None]).collect()),
            timeline: &Timeline {
                times: vec![0.0, 1.0, 2.0, 3.0],
                offset_variances: vec![0.0; 4],
                offsets: vec![0.0; 4],
                strayed: 0.0,
            },
            grid: Grid { west: 0.0, north: 3.0, cell: 1.0, columns: 3, rows: 3 },
            node_area: 1.0,
        };
        let patch = gauge.patch(0, &Vec::from_iter(0..9)).unwrap();
        // The sum is 4 m³ off four times, with two degrees of freedom, and the times' squares add up to 5.
        assert!((patch.volume.u95 / (Z95 * (32.0f64 / 5.0).sqrt()) - 1.0).abs() < 0.01, "{patch:?}");
        assert!(patch.peak.u95 < 0.02);
    }
}
