//! The common grid: its extent, its cell, and where its nodes lie.

use super::probe::{Probe, USUAL_CELL};
use super::wavelength::WIDEST_RESOLVING_GAP;
use crate::stats::median;
use crate::survey::{Bounds, Grid, Survey};
use crate::{Error, Result};

const CELLS_PER_WAVE: f64 = 16.0;
const MOST_CELLS: f64 = 1e11;
/// Along a small site, so that its lines have nodes to test.
const FEWEST_CELLS: f64 = 60.0;
/// In metres: no sounding is placed better.
const FINEST: f64 = 0.01;
/// Cells to a wave, where the gaps between tracks make them larger than usual.
const FEWEST_PER_WAVE: f64 = 10.0;

/// Nodes that two surveys are compared on in a second or two.
const PAIR_NODES: f64 = 250_000.0;
/// Depths on the grid, of all surveys, that detail along the tracks may cost: seconds of work.
const AFFORDABLE: f64 = 1.5e7;

/// The rectangle around all places that two surveys come within `slack` of.
pub(super) fn overlap(surveys: &[Bounds], slack: f64) -> Option<Bounds> {
    let mut extent = Bounds::EMPTY;
    for (index, one) in surveys.iter().enumerate() {
        let others = surveys.iter().enumerate().filter(|other| other.0 != index);
        extent = others
            .filter_map(|(_, other)| one.intersection(&other.grown(slack)))
            .fold(extent, |extent, both| extent.union(&both));
    }
    (extent.width() >= 0.0).then_some(extent)
}

/// The difference of a `pair` is shown as finely as is cheap.
pub(super) fn default_cell(probes: &[Probe], wavelength: Option<f64>, extent: &Bounds, pair: bool) -> f64 {
    let span = extent.width().max(extent.height());
    let fine = wavelength
        .map_or(USUAL_CELL, |wavelength| wavelength / CELLS_PER_WAVE)
        .min(USUAL_CELL)
        .min(span / FEWEST_CELLS)
        .max(FINEST);
    // Whole multiples of a grid's own cell keep its nodes in step with ours.
    let mut cells: Vec<f64> = probes.iter().filter_map(|probe| probe.filled_cell).collect();
    cells.sort_by(f64::total_cmp);
    if let Some(filled) = cells.get(cells.len() / 2) {
        // A lone sounding anywhere in a large cell says little of its node, and leaves holes: krige on half the spacing.
        let half = median(probes.iter().map(|probe| probe.sampling.spacing / 2.0)).unwrap_or(0.0);
        let nodes = extent.width() * extent.height() * probes.len() as f64 / (half * half);
        if probes.iter().all(|probe| probe.scattered) && half >= USUAL_CELL && nodes <= AFFORDABLE {
            return round_number(half);
        }
        let cheap = if pair { (extent.width() * extent.height() / PAIR_NODES).sqrt() } else { fine };
        return filled * (fine / filled + Grid::SLACK).floor().min((cheap / filled).ceil()).max(1.0);
    }
    let spacing = median(probes.iter().map(|probe| probe.sampling.spacing)).unwrap_or(0.0);
    let cell = match (median(probes.iter().filter_map(Probe::gap)), wavelength) {
        (Some(gap), Some(wavelength)) if gap <= (wavelength / 2.0).min(WIDEST_RESOLVING_GAP) => {
            fine.max((gap / 2.0).min(wavelength / FEWEST_PER_WAVE))
        }
        // Only the tracks show the bed, so the cell follows what they show.
        _ => {
            let affordable = (extent.width() * extent.height() * probes.len() as f64 / AFFORDABLE).sqrt();
            let detail = median(probes.iter().filter_map(|probe| probe.detail)).unwrap_or(fine);
            fine.min(detail.max(affordable))
        }
    };
    round_number(cell.max(spacing))
}

/// The nearest of 1, 2, 2.5 and 5 times a power of ten.
pub(crate) fn round_number(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let apart = |step: &f64| (step * decade / value).ln().abs();
    decade
        * [1.0, 2.0, 2.5, 5.0, 10.0].into_iter().min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(1.0)
}

/// Cells around `extent`, placed so that a gridded survey's own cells fall whole into them.
pub(super) fn lattice(extent: &Bounds, cell: f64, survey: &Survey, probe: &Probe) -> Result<Grid> {
    let own = probe
        .filled_cell
        .map_or(cell, |_| survey.grid.map_or(probe.sampling.spacing, |grid| grid.cell))
        .min(cell);
    let [west, north] = [survey.bounds.west - own / 2.0, survey.bounds.north + own / 2.0];
    let snap = |distance: f64| (distance / cell + Grid::SLACK).floor() * cell;
    let corner = Bounds {
        west: west + snap(extent.west - west),
        north: north - snap(north - extent.north),
        ..extent.grown(1e-4 * cell)
    };
    if (corner.width() / cell + 1.0) * (corner.height() / cell + 1.0) > MOST_CELLS {
        let (width, height) = (extent.width(), extent.height());
        return Err(Error::input(format!(
            "{width:.0} × {height:.0} m in cells of {cell} m is more than the limit of {MOST_CELLS:e} cells; give a larger --cell, or analyse the sites apart"
        )));
    }
    Ok(Grid::covering(&corner, cell))
}
