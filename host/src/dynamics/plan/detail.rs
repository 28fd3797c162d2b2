//! The cell that keeps what was sounded along the tracks.

use std::collections::BTreeMap;

use crate::stats::quantile;
use crate::survey::{CellMean, Sounding, square_of};

/// In metres: relief within a cell that may be lost, one sigma. It is about the error of a good survey.
const LOST_RELIEF: f64 = 0.05;
/// The share of the cells that must keep to that: a beach face is a small part of a line, and the part that moves.
const MOST: f64 = 0.8;
/// A cell holds at least so many soundings, or it would copy their noise.
const FEWEST_SOUNDINGS: f64 = 2.0;

/// The largest cell within which the bed along the tracks hardly varies. The search ends beyond `enough`.
pub(super) fn cell(soundings: &[Sounding], spacing: f64, enough: f64) -> f64 {
    let least = FEWEST_SOUNDINGS * spacing;
    let noise = scatter(soundings, least);
    let next = |&cell: &f64| (0.0 < cell && cell < enough).then(|| cell * 2f64.sqrt());
    let cells = std::iter::successors(next(&least), next);
    cells.take_while(|&cell| scatter(soundings, cell) <= noise + LOST_RELIEF.powi(2)).last().unwrap_or(least)
}

/// The variance of the depths within a cell, that most cells stay under.
fn scatter(soundings: &[Sounding], cell: f64) -> f64 {
    let mut cells = BTreeMap::<_, CellMean>::new();
    for sounding in soundings {
        cells.entry(square_of(sounding.position(), cell)).or_default().add(sounding, [0.0; 2], [1.0, 0.0]);
    }
    quantile(cells.values().map(|cell| cell.relief() / (cell.count - 1.0)), MOST).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steep_beach_needs_small_cells_and_a_plain_does_not() {
        let track = |slope: f64| {
            let places = (0..2000).map(|step| 0.5 * f64::from(step));
            places.map(|x| Sounding { x, y: 0.0, depth: slope * x, sigma: None }).collect::<Vec<_>>()
        };
        // A slope s varies by s c / √12 within a cell c.
        assert!((1.0..2.0).contains(&cell(&track(0.1), 0.5, 100.0)));
        assert!((20.0..35.0).contains(&cell(&track(0.005), 0.5, 100.0)));
    }
}
