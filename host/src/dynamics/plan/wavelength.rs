//! The usual length of a site's sand waves, from a few windows of one survey.

use super::probe::Probe;
use crate::Result;
use crate::dynamics::pattern::Pattern;
use crate::dynamics::stack::{Gridding, Noise, Stack};
use crate::stats::{median, spread};
use crate::survey::{Azimuth, Bounds, Grid, Survey};

/// Wider apart than this, repeated tracks say nothing of change between them, however long the sand waves.
pub(super) const WIDEST_RESOLVING_GAP: f64 = 125.0;

/// The side of a window that holds several of the longest sand waves.
const WINDOW: f64 = 3500.0;
/// A window holds at least so many of the longest waves, and at most so many spacings.
const WINDOW_SPAN: [f64; 2] = [3.0, 3000.0];
/// What a window may cost: cell means, and kriged nodes.
const WINDOW_NODES: [f64; 2] = [250_000.0, 30_000.0];
/// Likewise along it, over tracks and on a single track.
const WINDOW_CELLS: [f64; 2] = [600.0, 1200.0];
/// Dunes that the tracks only cross are looked for with so many cells to a gap, in a window of so many cells.
const CROSSED: [f64; 2] = [16.0, 400.0];

type Sounded<'a> = (&'a Survey, &'a Probe);

/// The second survey is one far from the first in time, in which a channel is the same and moving waves are not.
pub(super) fn usual(
    surveys: [Sounded; 2],
    extent: &Bounds,
    azimuth: Option<Azimuth>,
    range: Option<(f64, f64)>,
) -> Result<Option<f64>> {
    let (look, probe) = (Look { surveys, extent, azimuth, range }, surveys[0].1);
    let spacing = probe.sampling.spacing;
    let side = WINDOW
        .max(range.map_or(0.0, |range| WINDOW_SPAN[0] * range.1))
        .min(WINDOW_SPAN[1] * spacing.max(0.5));
    let found = look.through(side, WIDEST_RESOLVING_GAP, |window| {
        let (long, area) = (window.width().max(window.height()), window.width() * window.height());
        match (probe.filled_cell, probe.gap()) {
            (Some(filled), _) => filled * ((area / WINDOW_NODES[0]).sqrt() / filled).ceil().max(1.0),
            (None, Some(_)) => (area / WINDOW_NODES[1]).sqrt().max(long / WINDOW_CELLS[0]),
            (None, None) => long / WINDOW_CELLS[1],
        }
    })?;
    // Waves under two gaps long show along the tracks only.
    match probe
        .gap()
        .filter(|&gap| gap <= WIDEST_RESOLVING_GAP && found.is_none_or(|found| found < 2.0 * gap))
    {
        Some(gap) => {
            let cell = spacing.max(gap / CROSSED[0]);
            Ok(look.through(CROSSED[1] * cell, 0.0, |_| cell)?.filter(|&own| own < 2.0 * gap).or(found))
        }
        None => Ok(found),
    }
}

struct Look<'a> {
    surveys: [Sounded<'a>; 2],
    extent: &'a Bounds,
    azimuth: Option<Azimuth>,
    range: Option<(f64, f64)>,
}

impl Look<'_> {
    /// The usual wavelength in those windows of `side` that have sand waves.
    fn through(&self, side: f64, resolving_gap: f64, cell: impl Fn(&Bounds) -> f64) -> Result<Option<f64>> {
        let Self { surveys: [(survey, probe), other], extent, azimuth, range } = *self;
        let tiles: Vec<Bounds> =
            survey.tiles().iter().filter_map(|(tile, _)| tile.intersection(extent)).collect();
        let (windows, reach) =
            if extent.width().max(extent.height()) <= side { (1, side) } else { (3, side / 2.0) };
        let around = |tile: &Bounds| Bounds::around([tile.centre()]).grown(reach).intersection(extent);
        let mut found = Vec::new();
        for window in spread(&tiles, windows).filter_map(around) {
            let cell = cell(&window).max(probe.sampling.spacing).max(1e-3);
            let grid = Grid::covering(&window.grown(probe.filled_cell.unwrap_or(cell) / 2.0), cell);
            let gridding = Gridding { gap: probe.gap().unwrap_or(0.0), resolving_gap };
            let build = |surveys: &[(&Survey, Noise)]| {
                Stack::build(surveys, grid, vec![true; grid.nodes()], gridding)
            };
            let stack = build(&[(survey, probe.noise)])?;
            let mut pattern = Pattern::find(&stack, azimuth, range);
            if pattern.is_doubtful(&stack) {
                let both = build(&[(survey, probe.noise), (other.0, other.1.noise)])?;
                pattern = pattern.or_moving_over_it(&both, azimuth, range);
            }
            // A user who gives the crests' direction or length vouches for them.
            let asked = range.is_some() || azimuth.is_some();
            let pattern = if asked { pattern } else { pattern.or_repeating(&stack, azimuth) };
            found.extend(pattern.wavelength.filter(|_| pattern.repeats || asked));
        }
        Ok(median(found))
    }
}
