//! The direction in which the bed varies most: across the crests.
//!
//! # References
//! Dorst (2009), section 2.3.4, eqs. 2.26 and 2.27.

use std::f64::consts::PI;

use crate::survey::{Azimuth, Raster};

/// Steps in half a turn.
const STEPS: usize = 720;
/// Fewer gradients than this show no direction.
const MIN_GRADIENTS: usize = 9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Direction {
    /// Of highest variability once the plane is removed, from 0° to 180°.
    pub(crate) azimuth: Azimuth,
    /// The highest variability over the lowest: 1 without any direction, and at most 100.
    pub(crate) strength: f64,
}

/// The direction at the scale of `lag_cells`; `None` if the raster is too small, or a plane.
pub(crate) fn direction_of_raster(raster: &Raster, lag_cells: usize) -> Option<Direction> {
    let gradients = gradients(raster, lag_cells.max(1));
    if gradients.len() < MIN_GRADIENTS {
        return None;
    }
    let count = gradients.len() as f64;
    let plane = [0, 1].map(|axis| gradients.iter().map(|gradient| gradient[axis]).sum::<f64>() / count);
    let mut rose = [0.0; STEPS];
    for gradient in gradients {
        let (east, north) = (gradient[0] - plane[0], gradient[1] - plane[1]);
        rose[(east.atan2(north).rem_euclid(PI) / PI * STEPS as f64).round() as usize % STEPS] +=
            east.hypot(north);
    }
    let projection: Vec<_> =
        (0..2 * STEPS).map(|step| (step as f64 * PI / STEPS as f64).cos().abs()).collect();
    let variability: Vec<f64> = (0..STEPS)
        .map(|step| rose.iter().zip(&projection[STEPS - step..]).map(|(sum, cosine)| sum * cosine).sum())
        .collect();
    // The minimum, along the crests, is much sharper than the maximum.
    let (along, lowest) = variability.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
    let highest = variability.iter().copied().fold(0.0, f64::max);
    let largest = raster.values.iter().fold(1.0_f32, |largest, value| largest.max(value.abs()));
    (highest / count > f64::from(4.0 * f32::EPSILON * largest)).then(|| Direction {
        azimuth: Azimuth::from_degrees(along as f64 * 180.0 / STEPS as f64).left().axis(),
        strength: highest / lowest.max(highest / 100.0),
    })
}

/// Gradients, in metres a block, between the means of blocks of `lag` × `lag` cells.
fn gradients(raster: &Raster, lag: usize) -> Vec<[f64; 2]> {
    let (columns, rows) = (raster.grid.columns / lag, raster.grid.rows / lag);
    let mean = |block: usize| {
        let corner = (block / columns * raster.grid.columns + block % columns) * lag;
        let cells = (0..lag).flat_map(|row| &raster.values[corner + row * raster.grid.columns..][..lag]);
        let (sum, count) = cells
            .filter(|value| value.is_finite())
            .fold((0.0, 0), |(sum, count), &value| (sum + f64::from(value), count + 1));
        if 3 * count >= 2 * lag * lag { sum / count as f64 } else { f64::NAN }
    };
    let means: Vec<_> = (0..columns * rows).map(mean).collect();
    let mut gradients = Vec::new();
    for row in 1..rows.saturating_sub(1) {
        for column in 1..columns.saturating_sub(1) {
            let at = |down: usize, right: usize| means[(row + down - 1) * columns + column + right - 1];
            // Weights of 1, 4, 1 keep short waves from being turned towards the diagonals.
            let smooth = |of: &dyn Fn(usize) -> f64| (of(0) + 4.0 * of(1) + of(2)) / 12.0;
            let gradient = [smooth(&|i| at(i, 2) - at(i, 0)), smooth(&|i| at(0, i) - at(2, i))];
            if gradient.iter().all(|part| part.is_finite()) {
                gradients.push(gradient);
            }
        }
    }
    gradients
}

#[cfg(test)]
mod tests {
    use super::super::testing::{ORIGIN, sound, waves};
    use super::*;
    use crate::survey::Grid;

    fn raster(bed: impl Fn([f64; 2]) -> f64, sigma: f64) -> Raster {
        let grid = Grid { west: ORIGIN[0], north: ORIGIN[1], cell: 5.0, columns: 120, rows: 100 };
        let nodes: Vec<_> = (0..grid.nodes()).map(|node| grid.position(node)).collect();
        Raster { grid, values: sound(&nodes, bed, sigma).iter().map(|s| s.depth as f32).collect() }
    }

    #[track_caller]
    fn assert_near(direction: Option<Direction>, degrees: f64, tolerance: f64) {
        let Direction { azimuth, strength } = direction.unwrap();
        let error = (azimuth.degrees() - degrees + 90.0).rem_euclid(180.0) - 90.0;
        assert!(error.abs() < tolerance && strength > 2.0, "{direction:?} for {degrees}");
    }

    #[test]
    fn finds_the_waves_on_a_raster_whatever_the_slope() {
        for degrees in [0.0, 30.0, 77.0, 120.0, 179.0] {
            let bed = |p: [f64; 2]| waves(degrees, 150.0)(p) + 0.05 * (p[1] - ORIGIN[1]);
            assert_near(direction_of_raster(&raster(bed, 0.1), 3), degrees, 1.0);
        }
    }

    #[test]
    fn a_plane_or_noise_shows_no_direction() {
        assert_eq!(direction_of_raster(&raster(|p| 20.0 + 0.01 * (p[0] - ORIGIN[0]), 0.0), 1), None);
        assert!(direction_of_raster(&raster(|_| 20.0, 0.1), 1).unwrap().strength < 1.1);
        assert_eq!(direction_of_raster(&raster(|_| 20.0, 0.1), 500), None);
    }
}
