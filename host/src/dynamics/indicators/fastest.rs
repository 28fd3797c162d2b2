//! The fastest shoaling at any node of an area.

use crate::dynamics::change::NodeChange;
use crate::stats::{Estimate, median};
use crate::survey::{Grid, Raster, Z95};

/// The extreme of many nodes is less certain than one node: its interval is that of one at about 99.7 %.
pub(super) const OF_MANY: f64 = 1.5;

/// The maximum estimated shoaling rate among accepted trends, with its node. Zero if nothing shoals.
///
/// The largest of many noisy rates is too large, so a node's rate counts only as far as its neighbours, or its own
/// certainty, bear it out.
pub(super) fn fastest_shoaling(grid: Grid, changes: &[NodeChange]) -> Option<(Estimate, Option<usize>)> {
    let rates =
        Raster::from_fn(grid, |node| changes[node].trend.map_or(f32::NAN, |trend| trend.0.value as f32));
    let (around, luck) =
        (rates.local_mean(1), (2.0 * (rates.known().count().max(1) as f64).ln()).sqrt() / Z95);
    let candidate = |(node, change): (usize, &NodeChange)| {
        let (rate, _) = change.trend.filter(|trend| trend.1)?;
        let value = f64::from(around.values[node]).max(rate.value - luck * rate.u95).min(rate.value);
        (value > 0.0).then_some((Estimate { value, u95: OF_MANY * rate.u95 }, Some(node)))
    };
    let nothing =
        Estimate { value: 0.0, u95: median(changes.iter().filter_map(|change| Some(change.trend?.0.u95)))? };
    let order = |(rate, _): &(Estimate, _)| (rate.value > rate.u95, rate.value);
    let candidates = changes.iter().enumerate().filter_map(candidate);
    let fastest =
        candidates.max_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    Some(fastest.unwrap_or((nothing, None)))
}
