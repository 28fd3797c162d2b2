//! Rocks and wrecks that are smaller than a cell, so that no node shows their least depth.

use std::collections::BTreeMap;

use crate::Result;
use crate::dynamics::stack::Stack;
use crate::stats::{median, spread};
use crate::survey::{Raster, Sounding, Survey};

/// So many of the latest surveys are searched.
const SURVEYS: usize = 4;
/// A sounding stands out if it is this many robust standard deviations above the bed around it.
const PROUD: f64 = 4.0;
/// In metres: and at least this, which is within the error of any survey.
const LEAST_HEIGHT: f64 = 0.15;
/// Two spikes may fall together by chance.
const FEWEST_SOUNDINGS: usize = 3;
/// Soundings agree if they lie within this share of a cell, and differ by less than this share of their height.
const NEAR: f64 = 0.5;
/// Enough for a robust spread.
const SAMPLE: usize = 2000;

/// A sounding that stands out.
struct Peak {
    sounding: Sounding,
    height: f64,
    /// Whether a later survey sounded the bed just there.
    gone: bool,
}

/// The least depth in each cell of the stack where several soundings agree on one above the bed.
pub(super) fn find(stack: &Stack, surveys: &[Survey]) -> Result<BTreeMap<usize, f32>> {
    let (grid, mut peaks) = (stack.grid, BTreeMap::<usize, Vec<Peak>>::new());
    let present: Vec<usize> =
        (0..stack.layers.len()).filter(|&it| stack.layers[it].firm.contains(&true)).collect();
    let around = |node: usize| {
        let [x, y] = grid.position(node);
        (0..9).filter_map(move |it| {
            grid.index([x + f64::from(it % 3 - 1) * grid.cell, y + f64::from(it / 3 - 1) * grid.cell])
        })
    };
    let apart = |a: &Sounding, b: &Sounding| (a.x - b.x).hypot(a.y - b.y);
    for &survey in &present[present.len().saturating_sub(SURVEYS)..] {
        let soundings = surveys[stack.surveys[survey]].within(&grid.bounds())?;
        let heights = heights(&stack.layers[survey].depth, &soundings);
        let usual = median(spread(&heights, SAMPLE).map(|it| it.1)).unwrap_or(0.0);
        let sigma = 1.4826 * median(spread(&heights, SAMPLE).map(|it| (it.1 - usual).abs())).unwrap_or(0.0);
        let least = (PROUD * sigma).max(LEAST_HEIGHT);
        // For each earlier peak: the distance of this survey's nearest sounding in its cell, and whether any bears it out.
        let mut seen = BTreeMap::<(usize, usize), (f64, bool)>::new();
        let mut found = Vec::new();
        for (sounding, &(node, height)) in soundings.iter().zip(&heights).filter(|it| it.1.1.is_finite()) {
            for (index, peak) in peaks.get(&node).into_iter().flatten().enumerate() {
                let (nearest, borne) = seen.entry((node, index)).or_insert((f64::INFINITY, false));
                *nearest = nearest.min(apart(sounding, &peak.sounding));
                *borne |= sounding.depth < peak.sounding.depth + NEAR * peak.height;
            }
            if height - usual > least {
                found.push((node, Peak { sounding: *sounding, height: height - usual, gone: false }));
            }
        }
        for ((node, index), (nearest, borne)) in seen {
            if let Some(peak) = peaks.get_mut(&node).map(|peaks| &mut peaks[index]) {
                peak.gone |= !borne && nearest <= reach(peak, grid.cell);
            }
        }
        found.into_iter().for_each(|(node, peak)| peaks.entry(node).or_default().push(peak));
    }
    let is_rock = |node: usize, peak: &Peak| {
        let others = around(node).filter_map(|node| peaks.get(&node)).flatten();
        let agrees = |other: &&Peak| {
            apart(&other.sounding, &peak.sounding) <= NEAR * grid.cell
                && other.sounding.depth < peak.sounding.depth + NEAR * peak.height
        };
        !peak.gone && others.filter(agrees).nth(FEWEST_SOUNDINGS - 1).is_some()
    };
    let rocks = peaks.iter().filter_map(|(&node, own)| {
        let rocks = own.iter().filter(|peak| is_rock(node, peak));
        Some((node, rocks.map(|peak| peak.sounding.depth as f32).reduce(f32::min)?))
    });
    Ok(rocks.collect())
}

/// How near a later sounding must pass to have hit it: a rock is about as wide as it is high.
fn reach(peak: &Peak, cell: f64) -> f64 {
    peak.height.clamp(1.0, NEAR * cell.max(2.0))
}

/// Each sounding's node, and its height above the plane through the nodes around.
fn heights(depth: &Raster, soundings: &[Sounding]) -> Vec<(usize, f64)> {
    let bed = depth.local_mean(1);
    let [east, north] = bed.gradient();
    let height = |sounding: &Sounding| {
        let (node, [x, y]) = bed.grid.locate(sounding.position())?;
        let [level, east, north] = [&bed, &east, &north].map(|raster| f64::from(raster.values[node]));
        Some((node, level + east * (sounding.x - x) + north * (sounding.y - y) - sounding.depth))
    };
    soundings.iter().map(|sounding| height(sounding).unwrap_or((0, f64::NAN))).collect()
}
