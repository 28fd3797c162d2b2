//! What the report shows of the surveys themselves, gathered an area at a time.

use super::leading::leading;
use crate::analysis::result::Analysis;
use crate::dynamics::predict::AreaModel;
use crate::stats::quantile;
use crate::survey::{Date, Raster};

/// As many lines as a profile can tell apart.
const MOST_SURVEYS: usize = 12;
/// Of all those together: 24 MB.
const MOST_DEPTHS: f64 = 6e6;
/// Between the tracks of a survey, its depth is a guess from three times the standard error that it has on them.
const GUESSED: f32 = 9.0;
/// A survey that saw less of a patch than this says nothing of the patch's mean depth.
const ENOUGH_SEEN: f64 = 0.5;

/// Depths are net of each survey's offset, and unknown where it did not sound.
pub(crate) struct Record {
    /// Some of the surveys by name, from the first to the last. Merged nodes keep the least depth.
    pub(super) beds: Vec<(String, Raster)>,
    /// Which those are.
    shown: Vec<usize>,
    /// On the maps' grid: from the first to the last survey of each place. Merged nodes keep the largest.
    pub(super) shoaling: Raster,
    histories: Vec<History>,
    is_full: Vec<bool>,
}

/// Sums over the nodes of a patch, each with its count.
struct History {
    patch: usize,
    /// Of their depths when last surveyed.
    last: [f64; 2],
    /// Of how much deeper each survey had them, so that one that saw only a part is not biased by the relief.
    deeper: Vec<[f64; 2]>,
}

impl Record {
    pub(crate) fn new(analysis: &Analysis) -> Self {
        let (all, maps) = (analysis.surveys.len(), analysis.maps.depth.grid);
        let count = all.min(MOST_SURVEYS);
        let shown = Vec::from_iter((0..count).map(|index| index * (all - 1) / (count - 1).max(1)));
        let grid = maps.overview(MOST_DEPTHS / count as f64);
        let bed =
            |&survey: &usize| (analysis.pace().date(analysis.surveys[survey].date), Raster::unknown(grid));
        let history = |patch| History { patch, last: [0.0; 2], deeper: vec![[0.0; 2]; all] };
        Self {
            beds: shown.iter().map(bed).collect(),
            shown,
            shoaling: Raster::unknown(maps),
            histories: leading(analysis).into_iter().map(history).collect(),
            is_full: analysis.surveys.iter().map(|survey| survey.sampling == "full").collect(),
        }
    }

    /// `patches` gives those that hold a position.
    pub(crate) fn add(&mut self, model: &AreaModel, patches: impl Fn([f64; 2]) -> [Option<usize>; 2]) {
        let measured = || (0..model.grid.nodes()).filter(|&node| model.nodes[node].measured);
        let limits = Vec::from_iter(model.history.iter().zip(&model.surveys).map(|(survey, &number)| {
            let on_tracks = || quantile(measured().map(|node| survey.variance[node]), 0.1);
            (!self.is_full[number])
                .then(on_tracks)
                .flatten()
                .map_or(f32::INFINITY, |usual| GUESSED * usual as f32)
        }));
        let shown = Vec::from_iter(self.shown.iter().map(|number| model.surveys.binary_search(number).ok()));
        let mut depths = Vec::new();
        for node in measured() {
            let position = model.grid.position(node);
            depths.clear();
            depths.extend(model.history.iter().zip(&limits).map(|(survey, &limit)| {
                if survey.variance[node] > limit { f32::NAN } else { survey.depth[node] }
            }));
            if let Some(cell) = self.beds[0].1.grid.index(position) {
                for ((_, bed), survey) in self.beds.iter_mut().zip(&shown) {
                    bed.values[cell] = bed.values[cell].min(survey.map_or(f32::NAN, |survey| depths[survey]));
                }
            }
            let mut known = model.history.iter().map(|it| it.depth[node]).filter(|depth| depth.is_finite());
            let (Some(first), Some(last)) = (known.next(), known.next_back()) else { continue };
            if let Some(kept) = self.shoaling.grid.index(position).map(|cell| &mut self.shoaling.values[cell])
                && (kept.is_nan() || (first - last).abs() > kept.abs())
            {
                *kept = first - last;
            }
            let here = patches(position);
            for history in self.histories.iter_mut().filter(|history| here.contains(&Some(history.patch))) {
                let add = |sum: &mut [f64; 2], value: f32| *sum = [sum[0] + f64::from(value), sum[1] + 1.0];
                add(&mut history.last, last);
                let seen = model.surveys.iter().zip(&depths).filter(|(_, depth)| depth.is_finite());
                seen.for_each(|(&number, depth)| add(&mut history.deeper[number], depth - last));
            }
        }
    }

    /// The mean depth of a leading patch, in the surveys that saw it.
    pub(super) fn history(&self, patch: usize, dates: &[Date]) -> Vec<(Date, f64)> {
        let Some(History { last, deeper, .. }) = self.histories.iter().find(|it| it.patch == patch) else {
            return Vec::new();
        };
        let seen = dates.iter().zip(deeper).filter(|(_, [_, count])| *count > ENOUGH_SEEN * last[1]);
        seen.map(|(&date, [sum, count])| (date, last[0] / last[1] + sum / count)).collect()
    }
}
