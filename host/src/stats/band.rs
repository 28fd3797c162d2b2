//! Symmetric matrices that are zero away from their diagonal. No well-kept crate gives part of such a one's inverse.
//!
//! # References
//! Takahashi, Fagan and Chin (1973), for the inverse within the band.

use std::ops::{Index, IndexMut, Range};

/// Both halves are stored, and it is for the caller to keep them alike.
#[derive(Debug, Clone)]
pub(crate) struct Band {
    size: usize,
    /// How far from the diagonal an entry may lie.
    reach: usize,
    columns: Vec<f64>,
}

/// L D Lᵀ, with D on the diagonal and L below it.
pub(crate) struct Factors(Band);

impl Band {
    pub(crate) fn zeros(size: usize, reach: usize) -> Self {
        let reach = reach.min(size);
        Self { size, reach, columns: vec![0.0; size * (2 * reach + 1)] }
    }

    fn span(&self, rows: Range<usize>, column: usize) -> Range<usize> {
        let first = self.reach * (2 * column + 1) + rows.start;
        first..first + rows.len()
    }

    fn below(&self, column: usize) -> Range<usize> {
        column + 1..self.size.min(column + 1 + self.reach)
    }

    fn part(&self, rows: Range<usize>, column: usize) -> &[f64] {
        &self.columns[self.span(rows, column)]
    }

    /// Adds `other`, of the same shape, times a `factor`.
    pub(crate) fn add(&mut self, factor: f64, other: &Self) {
        add(&mut self.columns, factor, &other.columns);
    }

    /// The trace of its product with `other`, of the same shape.
    pub(crate) fn dot(&self, other: &Self) -> f64 {
        dot(&self.columns, &other.columns)
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let rows = |column: usize| column.saturating_sub(self.reach)..self.below(column).end;
        (0..self.size).map(|column| dot(self.part(rows(column), column), &vector[rows(column)])).collect()
    }

    /// `None` unless it is positive definite.
    pub(crate) fn factors(mut self) -> Option<Factors> {
        let mut whole = Vec::new();
        for column in 0..self.size {
            let (pivot, rows) = (Some(self[(column, column)]).filter(|&it| it > 0.0)?, self.below(column));
            self.part(rows.clone(), column).clone_into(&mut whole);
            for (place, row) in rows.clone().enumerate() {
                let span = self.span(row..rows.end, row);
                self[(row, column)] /= pivot;
                add(&mut self.columns[span], -whole[place] / pivot, &whole[place..]);
            }
        }
        Some(Factors(self))
    }
}

impl Factors {
    pub(crate) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let (Self(band), mut solved) = (self, right.to_vec());
        for column in 0..band.size {
            let (rows, known) = (band.below(column), solved[column]);
            add(&mut solved[rows.clone()], -known, band.part(rows, column));
        }
        for column in (0..band.size).rev() {
            let rows = band.below(column);
            solved[column] =
                solved[column] / band[(column, column)] - dot(band.part(rows.clone(), column), &solved[rows]);
        }
        solved
    }

    /// Those entries of the inverse that lie within the band.
    pub(crate) fn inverse(&self) -> Band {
        let (Self(band), mut inverse) = (self, Band::zeros(self.0.size, self.0.reach));
        for column in (0..band.size).rev() {
            let rows = band.below(column);
            let (factor, mut own) = (band.part(rows.clone(), column), vec![0.0; rows.len()]);
            for (row, weight) in rows.clone().zip(factor) {
                add(&mut own, -weight, inverse.part(rows.clone(), row));
            }
            inverse[(column, column)] = 1.0 / band[(column, column)] - dot(factor, &own);
            for (row, value) in rows.zip(own) {
                (inverse[(row, column)], inverse[(column, row)]) = (value, value);
            }
        }
        inverse
    }
}

impl Index<(usize, usize)> for Band {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        debug_assert!(row.abs_diff(column) <= self.reach);
        &self.columns[self.span(row..row, column).start]
    }
}

impl IndexMut<(usize, usize)> for Band {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        debug_assert!(row.abs_diff(column) <= self.reach);
        let place = self.span(row..row, column).start;
        &mut self.columns[place]
    }
}

pub(crate) fn add(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

pub(crate) fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn it_agrees_with_the_dense_matrix() {
        for (size, reach) in [(1, 3), (9, 2), (30, 7), (6, 20)] {
            let pairs = (0..size).flat_map(|i: usize| (0..size).map(move |j| (i, j)));
            let pairs = pairs.filter(|(i, j)| i.abs_diff(*j) <= reach);
            let (mut band, mut dense) = (Band::zeros(size, reach), DMatrix::zeros(size, size));
            for (i, j) in pairs.clone() {
                band[(i, j)] = ((i * j + i + j) as f64).sin() + if i == j { 12.0 } else { 0.0 };
                dense[(i, j)] = band[(i, j)];
            }
            let right = DVector::from_fn(size, |i, _| (i as f64).cos());
            assert!((DVector::from(band.times(right.as_slice())) - &dense * &right).amax() < 1e-12);
            let (factors, expected) = (band.clone().factors().unwrap(), dense.try_inverse().unwrap());
            assert!((DVector::from(factors.solve(right.as_slice())) - &expected * &right).amax() < 1e-12);
            let inverse = factors.inverse();
            assert!(pairs.into_iter().all(|at| (inverse[at] - expected[at]).abs() < 1e-12));
            assert!((inverse.dot(&band) - size as f64).abs() < 1e-10);
        }
        assert!(Band::zeros(3, 1).factors().is_none());
    }
}
