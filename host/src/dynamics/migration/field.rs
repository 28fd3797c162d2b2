//! A smooth field of velocities, and carrying a surface along it.

use serde::{Deserialize, Serialize};

use crate::survey::{Grid, Raster};

/// How the velocity of the sand waves departs from their area's, on knots, in metres a year.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Field {
    /// To the east and to the north.
    pub(super) knots: [Raster; 2],
    /// Across the crests.
    pub(super) sigma: Raster,
}

impl Field {
    /// `[east, north]` at the nodes of a grid.
    pub(crate) fn on(&self, grid: Grid) -> [Raster; 2] {
        self.knots.each_ref().map(|part| Raster { grid, values: part.bilinear(grid).collect() })
    }

    /// Its part along a unit vector.
    pub(crate) fn towards(&self, grid: Grid, [east, north]: [f64; 2]) -> Raster {
        let parts = self.on(grid);
        parts[0].combine(&parts[1], |x, y| x * east as f32 + y * north as f32)
    }

    pub(crate) fn speed(&self, grid: Grid) -> Raster {
        let [east, north] = self.on(grid);
        east.combine(&north, f32::hypot)
    }

    pub(crate) fn sigma(&self, grid: Grid) -> Raster {
        Raster { grid, values: self.sigma.bilinear(grid).collect() }
    }
}

/// A surface moved by `shift` metres as a whole, and for so many `years` along a field.
///
/// Each path takes the velocity at its middle, so that going back undoes going forth.
pub(crate) fn carry(surface: &Raster, shift: [f64; 2], field: Option<&Field>, years: f64) -> Raster {
    let (grid, Some(field)) = (surface.grid, field) else { return surface.carried_to_the_edge(shift) };
    let (velocity, [east, north]) = (field.on(grid), surface.gradient());
    let moved = |node: usize| [0, 1].map(|axis| shift[axis] + years * f64::from(velocity[axis].values[node]));
    Raster::from_fn(grid, |node| {
        let ([x, y], first) = (grid.position(node), moved(node));
        let moved = grid.index([x - first[0] / 2.0, y - first[1] / 2.0]).map_or(first, moved);
        let source = [x - moved[0], y - moved[1]];
        let value = surface.interpolate(source) as f32;
        // By its slope for half a cell beyond the known nodes.
        grid.index(source).filter(|_| value.is_nan()).map_or(value, |near| {
            let [x, y] = grid.position(near);
            surface.values[near]
                + east.values[near] * (source[0] - x) as f32
                + north.values[near] * (source[1] - y) as f32
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sheared_field_carries_each_row_its_own_way_and_back() {
        let grid = Grid { west: 0.0, north: 200.0, cell: 5.0, columns: 80, rows: 40 };
        let (knots, speed) = (grid.padded(10).merged(10), |y: f64| (y - 100.0) / 25.0);
        let east = Raster::from_fn(knots, |knot| speed(knots.position(knot)[1]) as f32);
        let none = Raster::from_fn(knots, |_| 0.0);
        let field = Field { knots: [east, none.clone()], sigma: none };
        let waves = Raster::from_fn(grid, |node| (grid.position(node)[0] / 20.0).sin() as f32);
        let moved = carry(&waves, [3.0, 0.0], Some(&field), 6.0);
        let back = carry(&moved, [-3.0, 0.0], Some(&field), -6.0);
        for [x, y] in [[202.5, 12.5], [152.5, 187.5]] {
            let truth = ((x - 3.0 - 6.0 * speed(y)) / 20.0).sin();
            assert!((f64::from(moved.at([x, y]).unwrap()) - truth).abs() < 2e-3);
            assert!((back.at([x, y]).unwrap() - waves.at([x, y]).unwrap()).abs() < 4e-3);
        }
    }
}
