//! The state-space model of Wüst (2004, section 2.2): a level and a trend at each support point, and a mean depth.
//!
//! Time is counted in steps, the usual interval between surveys.

use pulp::{Arch, Simd, WithSimd};

use super::square::{self, Row, Square, dot};
use crate::stats::band::add;

/// So many measurements' weights stay in the fastest cache.
const AT_ONCE: usize = 45;

#[derive(Debug, Clone, Copy)]
pub(super) struct Measurement<'a, const N: usize> {
    /// The kernel's, for each support point. They add up to one.
    pub(super) weights: &'a Row<N>,
    pub(super) depth: f64,
    pub(super) variance: f64,
}

/// How fast the state is forgotten, per step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Evolution {
    pub(super) level_discount: f64,
    pub(super) trend_discount: f64,
    pub(super) mean_variance: f64,
}

/// The variances of the first state, whose means are zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    pub(super) level: f64,
    pub(super) trend: f64,
    pub(super) mean: f64,
}

/// For `N` support points. It holds each one's depth, its level plus the mean depth, since surveys see only those.
#[derive(Debug, Clone)]
pub(super) struct Filter<const N: usize> {
    evolution: Evolution,
    depths: Row<N>,
    trends: Row<N>,
    /// The covariances among the depths, of each depth with the trends, and among the trends.
    of_depths: Box<Square<N>>,
    of_both: Box<Square<N>>,
    of_trends: Box<Square<N>>,
    /// Those of the mean depth with the depths and with the trends, and its variance.
    with_mean: [Row<N>; 2],
    of_mean: f64,
}

/// The future of one place.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Course {
    level: f64,
    trend: f64,
    /// Of the present state, as a polynomial in steps.
    variance: [f64; 3],
    /// What each further step adds to the level's variance and to the trend's.
    wander: [f64; 2],
}

impl<const N: usize> Filter<N> {
    pub(super) fn new(prior: Prior, evolution: Evolution) -> Self {
        let mut of_depths = Square::diagonal(prior.level);
        of_depths.0.as_flattened_mut().iter_mut().for_each(|covariance| *covariance += prior.mean);
        Self {
            evolution,
            depths: [0.0; N],
            trends: [0.0; N],
            of_depths,
            of_both: Square::diagonal(0.0),
            of_trends: Square::diagonal(prior.trend),
            with_mean: [[prior.mean; N], [0.0; N]],
            of_mean: prior.mean,
        }
    }

    /// The system equation over any time. The evolution variance is that of the first step, as in his forecasts.
    pub(super) fn advance(&mut self, steps: f64) {
        let ([forget_level, forget_trend], wander) =
            (self.evolution.forgetting(), self.evolution.mean_variance);
        let ([onto_level, onto_both], mut mirrored) = (carried_wander(steps), self.of_both.clone());
        mirrored.transpose();
        let mut next_with_mean = self.with_mean[0];
        add(&mut next_with_mean, 1.0, &self.with_mean[1]);
        for i in 0..N {
            let (depths, both, trends) =
                (&mut self.of_depths.0[i], &mut self.of_both.0[i], &mut self.of_trends.0[i]);
            for j in 0..N {
                let (cross, trend) = (both[j] + mirrored.0[i][j], trends[j]);
                let next_level =
                    depths[j] + cross + trend - next_with_mean[i] - next_with_mean[j] + self.of_mean;
                let (level_noise, trend_noise) = (forget_level * next_level + wander, forget_trend * trend);
                depths[j] += steps * (cross + steps * trend + level_noise) + onto_level * trend_noise;
                both[j] += steps * trend + onto_both * trend_noise;
                trends[j] += steps * trend_noise;
            }
            self.with_mean[0][i] += steps * (self.with_mean[1][i] + wander);
        }
        add(&mut self.depths, steps, &self.trends);
        self.of_mean += steps * wander;
    }

    /// The measurement update with one survey.
    pub(super) fn update(&mut self, survey: &[Measurement<N>]) {
        if !survey.is_empty() {
            Arch::new().dispatch(Update(self, survey));
        }
    }

    pub(super) fn course(&self, weights: &Row<N>) -> Course {
        Arch::new().dispatch(Place(self, weights))
    }
}

/// A survey has more measurements than there are depths, so they enter through the normal equations of those. The
/// rest of the state follows by its regression on the depths. That equals his blocks (section 2.3), at a fifth of the cost.
struct Update<'a, const N: usize>(&'a mut Filter<N>, &'a [Measurement<'a, N>]);

impl<const N: usize> WithSimd for Update<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(Filter { depths, trends, of_depths, of_both, of_trends, with_mean, of_mean, .. }, survey) =
            self;
        of_depths.invert(simd);
        let (mut trends_on_depths, mean_on_depths) =
            (of_depths.clone(), of_depths.weighted(simd, &with_mean[0]));
        // Until time has passed, the depths say nothing of the trends.
        let is_tied = of_both.0.as_flattened().iter().any(|&covariance| covariance != 0.0);
        match is_tied {
            true => trends_on_depths.times(simd, of_both),
            false => trends_on_depths.clone_from(of_both),
        }

        let mut right = [0.0; N];
        for some in survey.chunks(AT_ONCE) {
            let mut precisions = [0.0; AT_ONCE];
            for (precision, measured) in precisions.iter_mut().zip(some) {
                *precision = 1.0 / measured.variance;
                let innovation = measured.depth - dot(simd, measured.weights, depths);
                square::add(simd, &mut right, innovation * *precision, measured.weights);
            }
            for (point, row) in of_depths.0.iter_mut().enumerate() {
                let mut sum = *row;
                for (precision, measured) in precisions.iter().zip(some) {
                    square::add(simd, &mut sum, precision * measured.weights[point], measured.weights);
                }
                *row = sum;
            }
        }
        of_depths.invert(simd);
        let step = of_depths.weighted(simd, &right);
        add(depths, 1.0, &step);
        add(trends, 1.0, &trends_on_depths.weighted(simd, &step));

        if is_tied {
            let mut lost = std::mem::replace(of_both, of_depths.clone());
            of_both.times(simd, &trends_on_depths);
            for (lost, left) in lost.0.iter_mut().zip(&of_both.0) {
                square::add(simd, lost, -1.0, left);
            }
            lost.transpose();
            for (row, lost) in of_trends.0.iter_mut().zip(&lost.0) {
                square::add(simd, row, -1.0, &trends_on_depths.weighted(simd, lost));
            }
        }
        let mut lost = std::mem::replace(&mut with_mean[0], of_depths.weighted(simd, &mean_on_depths));
        add(&mut lost, -1.0, &with_mean[0]);
        add(&mut with_mean[1], -1.0, &trends_on_depths.weighted(simd, &lost));
        *of_mean -= dot(simd, &lost, &mean_on_depths);
    }
}

struct Place<'a, const N: usize>(&'a Filter<N>, &'a Row<N>);

impl<const N: usize> WithSimd for Place<'_, N> {
    type Output = Course;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Course {
        let Self(filter, weights) = self;
        let depth = dot(simd, &filter.of_depths.weighted(simd, weights), weights);
        let both = dot(simd, &filter.of_both.weighted(simd, weights), weights);
        let trend = dot(simd, &filter.of_trends.weighted(simd, weights), weights);
        let with_mean = dot(simd, &filter.with_mean[0], weights) + dot(simd, &filter.with_mean[1], weights);
        let next_level = depth + 2.0 * (both - with_mean) + trend + filter.of_mean;
        let [forget_level, forget_trend] = filter.evolution.forgetting();
        Course {
            level: dot(simd, &filter.depths, weights),
            trend: dot(simd, &filter.trends, weights),
            variance: [depth, 2.0 * both, trend],
            wander: [forget_level * next_level + filter.evolution.mean_variance, forget_trend * trend],
        }
    }
}

impl Evolution {
    /// (1 − δ) / δ, of the levels and of the trends.
    fn forgetting(&self) -> [f64; 2] {
        [self.level_discount, self.trend_discount].map(|discount| (1.0 - discount) / discount)
    }
}

impl Course {
    /// The depth after so many steps, and its variance.
    pub(super) fn after(&self, steps: f64) -> (f64, f64) {
        let ([now, linear, square], [level, trend]) = (self.variance, self.wander);
        let variance = now + steps * (linear + steps * square + level) + carried_wander(steps)[0] * trend;
        (self.level + steps * self.trend, variance.max(0.0))
    }

    pub(super) fn add(&mut self, weight: f64, other: &Self) {
        self.level += weight * other.level;
        self.trend += weight * other.trend;
        add(&mut self.variance, weight, &other.variance);
        add(&mut self.wander, weight, &other.wander);
    }
}

/// How much of the trend's wander reaches the level's variance, and its covariance with the trend: Σ j² and Σ j.
fn carried_wander(steps: f64) -> [f64; 2] {
    let pairs = steps * (steps - 1.0).max(0.0) / 2.0;
    [pairs * (2.0 * steps - 1.0) / 3.0, pairs]
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    const POINTS: usize = 4;
    const SIZE: usize = 2 * POINTS + 1;
    const PRIOR: Prior = Prior { level: 2.0, trend: 0.1, mean: 0.5 };
    const WUST: Evolution = Evolution { level_discount: 0.93, trend_discount: 0.8, mean_variance: 0.005 };

    fn kernels() -> Vec<Row<POINTS>> {
        let kernel = |place: usize| {
            let weights: Row<POINTS> =
                std::array::from_fn(|point| (-0.5 * (place as f64 / 20.0 - point as f64).powi(2)).exp());
            weights.map(|weight| weight / weights.iter().sum::<f64>())
        };
        (0..60).map(kernel).collect()
    }

    /// Of the paper's state: all levels, then all trends, then the mean depth.
    fn covariance(filter: &Filter<POINTS>) -> DMatrix<f64> {
        let own = DMatrix::from_fn(SIZE, SIZE, |i, j| {
            let (i, j) = (i.min(j), i.max(j));
            match (i / POINTS, j / POINTS) {
                (0, 0) => filter.of_depths.0[i][j],
                (0, 1) => filter.of_both.0[i][j - POINTS],
                (1, 1) => filter.of_trends.0[i - POINTS][j - POINTS],
                (2, 2) => filter.of_mean,
                (part, _) => filter.with_mean[part][i % POINTS],
            }
        });
        let levels =
            DMatrix::from_fn(SIZE, SIZE, |i, j| f64::from(i == j) - f64::from(i < POINTS && j == SIZE - 1));
        &levels * own * levels.transpose()
    }

    /// Each survey misses other places.
    fn survey(kernels: &[Row<POINTS>], time: f64) -> Vec<Measurement<'_, POINTS>> {
        let places = kernels.iter().zip(0..).filter(|(_, place)| (place + time as i32) % 7 != 0);
        let measure = |(weights, place): (_, i32)| {
            let x = f64::from(place);
            let depth = (0.1 * x).sin() * (1.0 + 0.1 * time) + 0.1 * (37.0 * x + time).sin();
            Measurement { weights, depth, variance: 0.01 + 0.001 * x }
        };
        places.map(|(weights, place)| measure((weights, place))).collect()
    }

    /// The row of the measurement equation, for a state `steps` earlier.
    fn row(weights: &Row<POINTS>, steps: f64) -> DVector<f64> {
        DVector::from_fn(SIZE, |index, _| {
            [1.0, steps].get(index / POINTS).map_or(1.0, |by| by * weights[index % POINTS])
        })
    }

    #[test]
    fn without_forgetting_the_filter_is_the_batch_solution() {
        let (kernels, times) = (kernels(), [0.0, 1.0, 1.4, 4.0, 6.5]);
        let still = Evolution { level_discount: 1.0, trend_discount: 1.0, mean_variance: 0.0 };
        let mut filter = Filter::new(PRIOR, still);
        let (mut normal, mut right) = (covariance(&filter).try_inverse().unwrap(), DVector::zeros(SIZE));
        for (index, &time) in times.iter().enumerate() {
            filter.advance(time - times[index.saturating_sub(1)]);
            filter.update(&survey(&kernels, time));
            for measurement in survey(&kernels, time) {
                let row = row(measurement.weights, time);
                normal += &row * row.transpose() / measurement.variance;
                right += row * measurement.depth / measurement.variance;
            }
        }
        let covariance = normal.try_inverse().unwrap();
        for weights in &kernels {
            let (row, (depth, variance)) = (row(weights, 10.0), filter.course(weights).after(3.5));
            assert!((depth - row.dot(&(&covariance * &right))).abs() < 1e-9);
            assert!((variance - row.dot(&(&covariance * &row))).abs() < 1e-9);
        }
    }

    #[test]
    fn the_update_is_the_papers() {
        let kernels = kernels();
        let (survey, mut filter) = (survey(&kernels, 0.0), Filter::new(PRIOR, WUST));
        filter.advance(1.0);
        let design = DMatrix::from_fn(survey.len(), SIZE, |at, index| row(survey[at].weights, 0.0)[index]);
        let noise = DMatrix::from_diagonal(&DVector::from_fn(survey.len(), |at, _| survey[at].variance));
        let before = covariance(&filter);
        let gain = &before
            * design.transpose()
            * (&design * &before * design.transpose() + noise).try_inverse().unwrap();
        assert!(survey.len() > AT_ONCE);
        filter.update(&survey);
        let state = &gain * DVector::from_fn(survey.len(), |at, _| survey[at].depth);
        for weights in &kernels {
            assert!((filter.course(weights).after(2.0).0 - row(weights, 2.0).dot(&state)).abs() < 1e-10);
        }
        assert!((covariance(&filter) - (&before - gain * design * &before)).amax() < 1e-10);
    }

    #[test]
    fn a_gap_of_three_steps_is_the_papers_system_equation_three_times() {
        let kernels = kernels();
        let mut filter = Filter::new(PRIOR, WUST);
        for time in [0.0, 1.0] {
            filter.advance(time);
            filter.update(&survey(&kernels, time));
        }
        let system =
            DMatrix::from_fn(SIZE, SIZE, |i, j| f64::from(i == j || (i < POINTS && j == i + POINTS)));
        let next = &system * covariance(&filter) * system.transpose();
        let noise = DMatrix::from_fn(SIZE, SIZE, |i, j| match (i / POINTS, j / POINTS) {
            (0, 0) => next[(i, j)] * 0.07 / 0.93,
            (1, 1) => next[(i, j)] * 0.2 / 0.8,
            (2, 2) => 0.005,
            _ => 0.0,
        });
        let expected = (0..3).fold(covariance(&filter), |now, _| &system * now * system.transpose() + &noise);
        let (row, (_, variance)) = (row(&kernels[25], 0.0), filter.course(&kernels[25]).after(3.0));
        assert!((variance - row.dot(&(&expected * &row))).abs() < 1e-12);
        filter.advance(3.0);
        assert!((covariance(&filter) - expected).amax() < 1e-12);
    }
}
