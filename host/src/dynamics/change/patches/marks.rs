//! Which cells are known to have changed, and how. A cell may have both a trend and an event, as a filling pit has.

use shoalwatch_core::deformation::Change;

use super::level::Level;
use super::scan::Timeline;
use super::summary::Summary;
use crate::dynamics::change::family;
use crate::dynamics::change::finding::{Kind, survey_of};
use crate::stats::{CLEAR, UNMISTAKABLE, mean};
use crate::survey::Z95;

/// Nodes that must agree before they are a patch; fewer may be one spike.
const FEWEST_NODES: f32 = 4.0;
/// An event of fewer cells is taken together with those beside it, whatever their date. Noise blurs dates.
const OWN_DATE: usize = 25;

#[derive(Debug, Clone, Copy)]
pub(super) struct Mark {
    pub(super) change: Change,
    /// As shoaling; a year's for a trend.
    pub(super) size: f32,
    /// The margin of the window that showed it; `None` where the cell's nodes did on their own.
    pub(super) window_u95: Option<f32>,
    /// The error around that window, which `size` is net of.
    pub(super) background: f32,
    /// Whether the cell had the other kind of change before it was taken for a rim.
    pub(super) is_rim: bool,
}

impl Mark {
    pub(super) fn own(change: Change, size: f32) -> Self {
        Self { change, size, window_u95: None, background: 0.0, is_rim: false }
    }
}

/// For each cell, its trend and its event.
pub(super) struct Marks(pub(super) Vec<[Option<Mark>; 2]>);

pub(super) fn layer(change: Change) -> usize {
    usize::from(change != Change::Trend)
}

impl Marks {
    /// What the nodes told, where enough of them agree.
    pub(super) fn told(summary: &Summary, timeline: &Timeline) -> Self {
        let marks = summary
            .cells
            .iter()
            .map(|cell| cell.told.map(|told| Some(Mark::own(told?.change, told?.size / cell.nodes))));
        let mut marks = Self(marks.collect());
        let changed = (0..summary.cells.len()).filter(|&cell| !marks.is_free(cell)).count();
        let is_rare = (changed as f64) < family::MANY * summary.cells.len() as f64;
        // On a bed that is nearly all still, the largest errors pass for change too. The scan measures those.
        marks.drop_specks(summary, |cell, mark| {
            let size = || timeline.size_in(summary.level.cell(cell), mark.change);
            !is_rare || size().is_some_and(|size| Z95 * size.value.abs() > UNMISTAKABLE * size.u95)
        });
        marks
    }

    /// Frees the pieces that have too few cells which `count`.
    pub(super) fn drop_specks(
        &mut self,
        Summary { level, cells, .. }: &Summary,
        counts: impl Fn(usize, Mark) -> bool,
    ) {
        for (layer, piece) in self.pieces(level) {
            let counted =
                piece.iter().filter(|&&cell| self.0[cell][layer].is_some_and(|mark| counts(cell, mark)));
            let counted = Vec::from_iter(counted.take(FEWEST_NODES as usize).map(|&cell| cells[cell].nodes));
            // A cell of many nodes may have one spike too.
            let nodes = counted.iter().sum::<f32>().min((counted.len() as f32).powi(2));
            if nodes < FEWEST_NODES {
                piece.into_iter().for_each(|cell| self.0[cell][layer] = None);
            }
        }
    }

    /// Gives a small piece the course of a larger one of the same sign that it borders: it is that one's faint rim,
    /// unless its own course fits its cells clearly better.
    pub(super) fn absorb_rims(&mut self, level: &Level, timeline: &Timeline) {
        let pieces = self.pieces(level);
        let mut large = vec![[None; 2]; self.0.len()];
        for (layer, piece) in pieces.iter().filter(|it| it.1.len() >= OWN_DATE) {
            piece
                .iter()
                .for_each(|&cell| large[cell][*layer] = self.0[cell][*layer].map(|mark| (mark, piece.len())));
        }
        for (own, piece) in pieces {
            let is_apart = piece.iter().all(|&cell| large[cell][1 - own].is_none());
            let Some(usual) = self.usual(own, &piece).filter(|_| is_apart) else { continue };
            let mut beside = piece
                .iter()
                .flat_map(|&cell| level.around(level.places[cell], 1))
                .filter_map(|cell| large[cell][1 - own]);
            let is_its_rim = |&(other, cells): &(Mark, usize)| {
                other.size * usual.size > 0.0 && piece.len() < OWN_DATE.max(cells / OWN_DATE)
            };
            let Some((Mark { change, .. }, _)) = beside.find(is_its_rim) else { continue };
            let statistic = |cell: usize, change: Change| {
                timeline
                    .size_in(level.cell(cell), change)
                    .map_or(0.0, |size| (Z95 * size.value / size.u95).powi(2))
            };
            let gains = piece.iter().map(|&cell| statistic(cell, usual.change) - statistic(cell, change));
            if mean(gains) > Some(CLEAR.powi(2)) {
                continue;
            }
            for cell in piece {
                let Some(mark) = self.0[cell][own].take() else { continue };
                let scale = (timeline.span(mark.change) / timeline.span(change)) as f32;
                let (window_u95, background) =
                    (mark.window_u95.map(|u95| u95 * scale), mark.background * scale);
                let recast = Mark { window_u95, background, ..Mark::own(change, mark.size * scale) };
                self.0[cell][layer(change)].get_or_insert(recast).is_rim = true;
            }
        }
    }

    pub(super) fn is_free(&self, cell: usize) -> bool {
        self.0[cell].iter().all(Option::is_none)
    }

    /// The connected cells of one layer and sign, and of about one date.
    pub(super) fn pieces(&self, level: &Level) -> Vec<(usize, Vec<usize>)> {
        let of_layer = |layer: usize| {
            let mark = |cell: usize| self.0[cell][layer];
            let alike = |a: usize, b: usize, dated: bool| {
                mark(a)
                    .zip(mark(b))
                    .is_some_and(|(a, b)| a.size * b.size > 0.0 && (!dated || a.change == b.change))
            };
            let connected = |joins: &dyn Fn(usize, usize) -> bool| {
                let (mut seen, mut pieces) = (vec![false; self.0.len()], Vec::new());
                for start in (0..self.0.len()).filter(|&cell| mark(cell).is_some()) {
                    if !std::mem::replace(&mut seen[start], true) {
                        pieces.push(level.flood(vec![start], |from, to| {
                            joins(from, to) && !std::mem::replace(&mut seen[to], true)
                        }));
                    }
                }
                pieces
            };
            let mut dated = vec![false; self.0.len()];
            let large = connected(&|from, to| alike(from, to, true))
                .into_iter()
                .filter(|piece| piece.len() >= OWN_DATE);
            large.flatten().for_each(|cell| dated[cell] = true);
            connected(&|from, to| alike(from, to, dated[from] && dated[to]))
                .into_iter()
                .map(move |piece| (layer, piece))
        };
        (0..2).flat_map(of_layer).collect()
    }

    /// The change that most of a piece's volume has.
    pub(super) fn usual(&self, layer: usize, piece: &[usize]) -> Option<Mark> {
        let mut volumes = std::collections::BTreeMap::new();
        for mark in piece.iter().filter_map(|&cell| self.0[cell][layer]) {
            volumes.entry((Kind::of(mark.change), survey_of(mark.change))).or_insert((0.0, mark)).0 +=
                mark.size.abs();
        }
        volumes.into_values().max_by(|a, b| a.0.total_cmp(&b.0)).map(|usual| usual.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last of a row of cells, which has a trend of `rate` beside thirty with a step. Noise is 0.1 m.
    fn beside_a_step(rate: f32) -> [Option<Mark>; 2] {
        let sums = [0.0, 1.0, 2.0, 3.0, 4.0].map(|year: f32| [-100.0 * rate * year, 100.0]);
        let level = Level::of(0, 5, (0..31).map(|column| ([0, column], &sums[..])));
        let timeline = Timeline {
            times: vec![0.0, 1.0, 2.0, 3.0, 4.0],
            offset_variances: vec![0.0; 5],
            offsets: vec![0.0; 5],
            strayed: 0.0,
        };
        let mut marks = Marks(vec![[None, Some(Mark::own(Change::Step(2), 1.0))]; 30]);
        marks.0.push([Some(Mark { window_u95: Some(0.01), ..Mark::own(Change::Trend, rate) }), None]);
        marks.absorb_rims(&level, &timeline);
        marks.0[30]
    }

    #[test]
    fn a_faint_rim_takes_its_patchs_course_with_its_margin_and_a_growing_shoal_does_not() {
        let [None, Some(rim)] = beside_a_step(0.05) else { panic!() };
        assert_eq!(
            (rim.change, rim.size, rim.window_u95, rim.is_rim),
            (Change::Step(2), 0.2, Some(0.04), true)
        );
        assert!(matches!(beside_a_step(0.5), [Some(_), None]));
    }
}
