//! Smoothing of rasters that have holes.

use super::{Grid, Raster};
use crate::stats::vectorised;

/// Of the known values, and their number.
type Sum = [f64; 2];

impl Raster {
    /// The mean of the known values within `radius` cells, also in holes; NaN where there is none.
    pub(crate) fn local_mean(&self, radius: usize) -> Self {
        self.blurred(&[radius])
    }

    /// Close to a Gaussian filter of `sigma` metres over the known values. Holes stay holes.
    pub(crate) fn smoothed(&self, sigma: f64) -> Self {
        // A box of radius r has variance r (r + 1) / 3.
        let mut left = (sigma / self.grid.cell).powi(2);
        let radii = [3.0, 2.0, 1.0].map(|passes| {
            let radius = ((0.25 + 3.0 * left.max(0.0) / passes).sqrt() - 0.5).round();
            left -= radius * (radius + 1.0) / 3.0;
            radius as usize
        });
        let mut smooth = self.blurred(&radii);
        smooth.values.iter_mut().zip(&self.values).for_each(|(smooth, raw)| *smooth += 0.0 * raw);
        smooth
    }

    fn blurred(&self, radii: &[usize]) -> Self {
        let Grid { columns, rows, .. } = self.grid;
        let (mut sums, mut values) = (vec![[0.0; 2]; self.values.len()], self.values.clone());
        vectorised(
            #[inline(always)]
            || {
                for (sum, &value) in sums.iter_mut().zip(&values) {
                    *sum = if value.is_finite() { [value.into(), 1.0] } else { [0.0; 2] };
                }
                for &radius in radii.iter().filter(|&&radius| radius > 0 && columns * rows > 0) {
                    along_rows(&mut sums, columns, radius.min(columns));
                    along_columns(sums.as_flattened_mut(), 2 * columns, radius.min(rows));
                }
                for (value, &[sum, count]) in values.iter_mut().zip(&sums) {
                    let mean = (sum / count) as f32;
                    *value = if count > 0.5 { mean } else { f32::NAN };
                }
            },
        );
        Self { grid: self.grid, values }
    }
}

/// Sums within `radius`, as differences of a running total: so a stretch of zeros stays exactly zero.
#[inline(always)]
fn along_rows(sums: &mut [Sum], columns: usize, radius: usize) {
    let mut totals = vec![[0.0; 2]; columns + 2 * radius + 1];
    for row in sums.chunks_exact_mut(columns) {
        let mut total = [0.0; 2];
        for (kept, sum) in totals[radius + 1..].iter_mut().zip(&*row) {
            total = [total[0] + sum[0], total[1] + sum[1]];
            *kept = total;
        }
        totals[radius + 1 + columns..].fill(total);
        subtract(row.as_flattened_mut(), totals[2 * radius + 1..].as_flattened(), totals.as_flattened());
    }
}

/// The same for all columns side by side. Only the totals that are still needed are kept, in a ring.
#[inline(always)]
fn along_columns(sums: &mut [f64], width: usize, radius: usize) {
    let rows = sums.len() / width;
    let kept = (2 * radius + 2).min(rows + 1);
    let (mut totals, mut total) = (vec![0.0; kept * width], vec![0.0; width]);
    let above = |row: usize| row % kept * width..(row % kept + 1) * width;
    for next in 0..rows + radius {
        if next < rows {
            for (total, sum) in total.iter_mut().zip(&sums[next * width..]) {
                *total += sum;
            }
            totals[above(next + 1)].copy_from_slice(&total);
        }
        if let Some(row) = next.checked_sub(radius) {
            subtract(&mut sums[row * width..], &total, &totals[above(row.saturating_sub(radius))]);
        }
    }
}

#[inline(always)]
fn subtract(into: &mut [f64], high: &[f64], low: &[f64]) {
    for ((into, high), low) in into.iter_mut().zip(high).zip(low) {
        *into = high - low;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::mean;

    const GRID: Grid = Grid { west: 0.0, north: 0.0, cell: 10.0, columns: 23, rows: 11 };

    #[test]
    fn smoothing_ignores_holes_and_keeps_them() {
        let raster = Raster::from_fn(GRID, |node| if node % 7 == 0 { f32::NAN } else { 12.0 });
        let smooth = raster.smoothed(35.0);
        assert!(smooth.values[7].is_nan() && smooth.known().all(|value| (value - 12.0).abs() < 1e-5));
        assert_eq!(raster.local_mean(1).values[7], 12.0);
    }

    #[test]
    fn a_local_mean_is_that_of_its_square() {
        let raster = Raster::from_fn(GRID, |node| ((node * node) as f32).sin().sqrt());
        for radius in [0_isize, 1, 4, 8, 30] {
            for (node, found) in (0..).zip(raster.local_mean(radius as usize).values) {
                let square = (-radius..=radius).flat_map(|i| (-radius..=radius).map(move |j| (i, j)));
                let expected = mean(square.map(|(i, j)| raster.node(node % 23 + i, node / 23 + j).into()));
                assert!(expected.map_or(found.is_nan(), |it| (it - f64::from(found)).abs() < 1e-6));
            }
        }
    }
}
