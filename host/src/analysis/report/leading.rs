//! The few patches that a report leads with.

use crate::analysis::result::Analysis;
use crate::dynamics::change::{Kind, Patch};
use crate::stats::Estimate;

/// What fits beside the map.
const MOST: usize = 4;
/// A patch with less than this share of the largest one's volume is a detail.
const MINOR: f64 = 0.02;

/// Places in the list of patches: the lasting rise and fall of most proven volume, then the patch that makes an area the
/// most urgent, however small, then others by volume. What came back counts after all that lasted.
pub(super) fn leading(analysis: &Analysis) -> Vec<usize> {
    let (patches, span) = (&analysis.patches, span(analysis));
    let lasts = |index: usize| patches[index].kind != Kind::Outlier;
    let moved = |index: usize| {
        let Patch { volume, kind, .. } = patches[index];
        (volume.value.abs() - volume.u95).max(0.0) * if kind == Kind::Trend { span } else { 1.0 }
    };
    let mut order = Vec::from_iter(0..patches.len());
    order.sort_by(|&a, &b| lasts(b).cmp(&lasts(a)).then(moved(b).total_cmp(&moved(a))));
    let least = order.first().map_or(0.0, |&largest| MINOR * moved(largest));
    let first = |sign: f64| order.iter().copied().find(|&index| sign * patches[index].volume.value > 0.0);
    let urgent = analysis.analysed().min_by_key(|(_, area)| area.rank).and_then(|(_, area)| area.lead_patch);
    let others = order.iter().copied().filter(|&index| moved(index) >= least);
    let mut chosen = Vec::new();
    for index in [first(1.0), first(-1.0), urgent].into_iter().flatten().chain(others) {
        chosen.extend((chosen.len() < MOST && !chosen.contains(&index)).then_some(index));
    }
    chosen
}

/// Years from the first survey to the last.
fn span(analysis: &Analysis) -> f64 {
    let surveys = &analysis.surveys;
    surveys.first().zip(surveys.last()).map_or(0.0, |(first, last)| last.date.years_since(first.date))
}

/// A patch as it is told. Two surveys show a change and no rate.
pub(super) fn told(analysis: &Analysis, index: usize) -> Patch {
    let patch = analysis.patches[index].clone();
    if patch.kind != Kind::Trend || analysis.surveys.len() > 2 {
        return patch;
    }
    let [peak, volume] = [patch.peak, patch.volume]
        .map(|rate| Estimate { value: rate.value * span(analysis), u95: rate.u95 * span(analysis) });
    Patch { kind: Kind::Step, between: [0, 1], peak, volume, ..patch }
}
