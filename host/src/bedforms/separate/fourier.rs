//! The discrete Fourier transform of a raster (Van Dijk et al. 2008, eq. 4).

use std::sync::Arc;

use rayon::prelude::*;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::survey::Grid;

/// Lines that a thread takes at a time; also the side of the squares that are transposed together.
const BATCH: usize = 16;

type Plans = (Arc<dyn RealToComplex<f32>>, Arc<dyn ComplexToReal<f32>>);

/// For one grid, whose sides are even or 1. The coefficients are those of the eastern half of the wave numbers.
pub(super) struct Fourier {
    grid: Grid,
    along_rows: Plans,
    along_columns: Plans,
    by_row: Vec<Complex32>,
    by_column: Vec<Complex32>,
}

/// The least size from `length` on that transforms fast and can be halved four times.
pub(super) fn fast_size(length: usize) -> usize {
    let smooth = |&size: &usize| {
        [2, 3, 5, 7].iter().fold(size, |mut rest, factor| {
            while rest % factor == 0 {
                rest /= factor;
            }
            rest
        }) == 1
    };
    16 * (length.div_ceil(16).max(1)..).find(smooth).unwrap_or(length)
}

/// Cycles per metre to the east and to the north, of the coefficient at `place`.
pub(super) fn wave_number(grid: &Grid, place: usize) -> [f64; 2] {
    let (column, row) = (place / grid.rows, place % grid.rows);
    let down = if 2 * row > grid.rows { row as f64 - grid.rows as f64 } else { row as f64 };
    [column as f64 / (grid.columns as f64 * grid.cell), -down / (grid.rows as f64 * grid.cell)]
}

/// A function of the wave number, for each coefficient.
pub(super) fn gains(grid: &Grid, gain: impl Fn([f64; 2]) -> f64 + Sync) -> Vec<f32> {
    let places = (0..(grid.columns / 2 + 1) * grid.rows).into_par_iter().with_min_len(4096);
    places.map(|place| gain(wave_number(grid, place)) as f32).collect()
}

// The transforms fail only on a wrong length, which `new` rules out, or on an imaginary part in the first or last
// coefficient, which they then take as zero: that is what rounding leaves there.
impl Fourier {
    pub(super) fn new(grid: Grid) -> Self {
        let mut planner = RealFftPlanner::new();
        let mut plans = |length| (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let room = || vec![Complex32::ZERO; (grid.columns / 2 + 1) * grid.rows];
        let (along_rows, along_columns) = (plans(grid.columns), plans(grid.rows.max(2)));
        Self { grid, along_rows, along_columns, by_row: room(), by_column: room() }
    }

    pub(super) fn forward(&mut self, values: &mut [f32]) -> &[Complex32] {
        self.rows_forward(values);
        self.columns(None);
        &self.by_column
    }

    /// Multiplies each coefficient by its gain.
    pub(super) fn filter(&mut self, values: &mut [f32], gains: &[f32]) {
        let (columns, half) = (self.grid.columns, self.grid.columns / 2 + 1);
        self.rows_forward(values);
        self.columns(Some(gains));
        transpose(&self.by_column, &mut self.by_row, half);
        let plan = &self.along_rows.1;
        let batches = self.by_row.par_chunks_mut(BATCH * half).zip(values.par_chunks_mut(BATCH * columns));
        batches.for_each(|(from, to)| {
            let mut scratch = plan.make_scratch_vec();
            for (from, to) in from.chunks_mut(half).zip(to.chunks_mut(columns)) {
                let _ = plan.process_with_scratch(from, to, &mut scratch);
            }
        });
    }

    /// Spoils `values`.
    fn rows_forward(&mut self, values: &mut [f32]) {
        let (columns, half, plan) = (self.grid.columns, self.grid.columns / 2 + 1, &self.along_rows.0);
        let batches = values.par_chunks_mut(BATCH * columns).zip(self.by_row.par_chunks_mut(BATCH * half));
        batches.for_each(|(from, to)| {
            let mut scratch = plan.make_scratch_vec();
            for (from, to) in from.chunks_mut(columns).zip(to.chunks_mut(half)) {
                let _ = plan.process_with_scratch(from, to, &mut scratch);
            }
        });
        transpose(&self.by_row, &mut self.by_column, self.grid.rows);
    }

    /// Transforms the columns, as their real and imaginary parts; with gains, filters and transforms back.
    fn columns(&mut self, gains: Option<&[f32]>) {
        let (rows, scale) = (self.grid.rows, 1.0 / self.grid.nodes() as f32);
        if rows == 1 {
            let gains = gains.into_iter().flatten();
            return self.by_column.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain * scale);
        }
        let (forward, inverse) = &self.along_columns;
        self.by_column.par_chunks_mut(BATCH * rows).enumerate().for_each(|(batch, lines)| {
            let (mut re, mut im) = (forward.make_input_vec(), forward.make_input_vec());
            let (mut a, mut b) = (forward.make_output_vec(), forward.make_output_vec());
            let (mut there, mut back) = (forward.make_scratch_vec(), inverse.make_scratch_vec());
            for (number, line) in (batch * BATCH..).zip(lines.chunks_mut(rows)) {
                for ((value, re), im) in line.iter().zip(&mut re).zip(&mut im) {
                    (*re, *im) = (value.re, value.im);
                }
                let _ = forward.process_with_scratch(&mut re, &mut a, &mut there);
                let _ = forward.process_with_scratch(&mut im, &mut b, &mut there);
                let mirror = |row: usize| if row == 0 { 0 } else { rows - row };
                let turned = |value: Complex32| Complex32::new(-value.im, value.re);
                let Some(gains) = gains.map(|gains| &gains[number * rows..][..rows]) else {
                    for row in 0..a.len() {
                        line[mirror(row)] = a[row].conj() + turned(b[row].conj());
                        line[row] = a[row] + turned(b[row]);
                    }
                    continue;
                };
                for (row, (a, b)) in a.iter_mut().zip(&mut b).enumerate() {
                    let (south, north) = (gains[row] * scale / 2.0, gains[mirror(row)] * scale / 2.0);
                    let (even, odd) = (south + north, south - north);
                    (*a, *b) = (*a * even + turned(*b) * odd, *b * even - turned(*a) * odd);
                }
                let _ = inverse.process_with_scratch(&mut a, &mut re, &mut back);
                let _ = inverse.process_with_scratch(&mut b, &mut im, &mut back);
                for ((value, &re), &im) in line.iter_mut().zip(&re).zip(&im) {
                    *value = Complex32::new(re, im);
                }
            }
        });
    }
}

/// `to` gets lines of `length`.
fn transpose(from: &[Complex32], to: &mut [Complex32], length: usize) {
    let lines = to.len() / length;
    to.par_chunks_mut(BATCH * length).with_min_len(4096 / length / BATCH + 1).enumerate().for_each(
        |(batch, to)| {
            let count = to.len() / length;
            for place in 0..length {
                for (line, &value) in from[place * lines + batch * BATCH..][..count].iter().enumerate() {
                    to[line * length + place] = value;
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_wave_is_told_from_its_mirror_image() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 2.0, columns: 48, rows: 32 };
        let wave = |node: usize, north: f64| {
            let [x, y] = grid.position(node);
            (TAU * (3.0 * x / 96.0 + north * y / 64.0) + 1.0).sin() as f32
        };
        let mut both: Vec<f32> = (0..grid.nodes()).map(|node| wave(node, 2.0) + wave(node, -2.0)).collect();
        let mut fourier = Fourier::new(grid);
        fourier.filter(&mut both, &gains(&grid, |[east, north]| f64::from(east * north > 0.0)));
        assert!(both.iter().enumerate().all(|(node, value)| (value - wave(node, 2.0)).abs() < 1e-5));
        let strongest = fourier.forward(&mut both).iter().position(|value| value.norm() > 100.0);
        assert_eq!(strongest.map(|place| wave_number(&grid, place)), Some([3.0 / 96.0, 2.0 / 64.0]));
    }
}
