//! The state-space model of Wüst (2004, section 2.2): a level and a trend at each support point, and a mean depth.
//!
//! Time is counted in steps, the usual interval between surveys.

use nalgebra::{DMatrix, DVector};

/// Measurements taken in at once. The cost of a block grows with the cube of its size (section 2.3).
const BLOCK: usize = 24;

/// The kernel's weight for each support point within its reach.
pub(super) type Weights = [(usize, f64)];

#[derive(Debug, Clone, Copy)]
pub(super) struct Measurement<'a> {
    pub(super) weights: &'a Weights,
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

/// The state holds all levels, then all trends, then the mean depth.
#[derive(Debug, Clone)]
pub(super) struct Filter {
    points: usize,
    evolution: Evolution,
    state: DVector<f64>,
    covariance: DMatrix<f64>,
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

impl Filter {
    pub(super) fn new(points: usize, prior: Prior, evolution: Evolution) -> Self {
        let variances = DVector::from_fn(2 * points + 1, |index, _| {
            [prior.level, prior.trend, prior.mean][index / points]
        });
        let covariance = DMatrix::from_diagonal(&variances);
        Self { points, evolution, state: DVector::zeros(2 * points + 1), covariance }
    }

    /// The system equation over any time. The evolution variance is that of the first step, as in his forecasts.
    pub(super) fn advance(&mut self, steps: f64) {
        let (n, [forget_level, forget_trend]) = (self.points, self.evolution.forgetting());
        let [onto_level, onto_both] = carried_wander(steps);
        let (size, covariance) = (2 * n + 1, self.covariance.as_mut_slice());
        for j in 0..n {
            self.state[j] += steps * self.state[n + j];
            let (level, trend) = (j * size, (n + j) * size);
            for i in 0..n {
                let [ll, tl, lt, tt] =
                    [level + i, level + n + i, trend + i, trend + n + i].map(|at| covariance[at]);
                let (level_noise, trend_noise) = (forget_level * (ll + lt + tl + tt), forget_trend * tt);
                covariance[level + i] +=
                    steps * (lt + tl + steps * tt + level_noise) + onto_level * trend_noise;
                covariance[level + n + i] += steps * tt + onto_both * trend_noise;
                covariance[trend + i] += steps * tt + onto_both * trend_noise;
                covariance[trend + n + i] += steps * trend_noise;
            }
            covariance[level + 2 * n] += steps * covariance[trend + 2 * n];
            covariance[2 * n * size + j] = covariance[level + 2 * n];
        }
        covariance[size * size - 1] += steps * self.evolution.mean_variance;
    }

    /// The measurement update with one survey.
    pub(super) fn update(&mut self, survey: &[Measurement]) {
        survey.chunks(BLOCK).for_each(|block| self.update_block(block));
    }

    /// Builds P Fᵀ L⁻ᵀ a column at a time, L being the Cholesky factor of the innovations' covariance.
    fn update_block(&mut self, block: &[Measurement]) {
        let size = self.state.len();
        let mut gains = DMatrix::zeros(size, block.len());
        let covariance = self.covariance.as_slice();
        let column = |index: usize| &covariance[index * size..][..size];
        for (index, measurement) in block.iter().enumerate() {
            let measure = |state: &[f64]| {
                state[size - 1]
                    + measurement.weights.iter().map(|&(point, weight)| weight * state[point]).sum::<f64>()
            };
            let (earlier, rest) = gains.as_mut_slice().split_at_mut(index * size);
            let gain = &mut rest[..size];
            gain.copy_from_slice(column(size - 1));
            measurement.weights.iter().for_each(|&(point, weight)| add(gain, weight, column(point)));
            earlier.chunks(size).for_each(|earlier| add(gain, -measure(earlier), earlier));
            let sigma = (measure(gain).max(0.0) + measurement.variance).sqrt();
            gain.iter_mut().for_each(|gain| *gain /= sigma);
            let innovation = measurement.depth - measure(self.state.as_slice());
            add(self.state.as_mut_slice(), innovation / sigma, gain);
        }
        self.covariance.gemm(-1.0, &gains, &gains.transpose(), 1.0);
    }

    pub(super) fn course(&self, weights: &Weights) -> Course {
        let (n, size) = (self.points, self.state.len());
        let column = |index: usize| &self.covariance.as_slice()[index * size..][..size];
        let weigh =
            |values: &[f64]| weights.iter().map(|&(point, weight)| weight * values[point]).sum::<f64>();
        let [mut ll, mut lt, mut tt] = [0.0; 3];
        for &(point, weight) in weights {
            ll += weight * weigh(column(point));
            lt += weight * weigh(column(n + point));
            tt += weight * weigh(&column(n + point)[n..]);
        }
        let (mean, state, [forget_level, forget_trend]) =
            (column(2 * n), self.state.as_slice(), self.evolution.forgetting());
        Course {
            level: state[2 * n] + weigh(state),
            trend: weigh(&state[n..]),
            variance: [ll + 2.0 * weigh(mean) + mean[2 * n], 2.0 * (lt + weigh(&mean[n..])), tt],
            wander: [forget_level * (ll + 2.0 * lt + tt) + self.evolution.mean_variance, forget_trend * tt],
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

fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: usize = 4;
    const SIZE: usize = 2 * POINTS + 1;
    const PRIOR: Prior = Prior { level: 2.0, trend: 0.1, mean: 0.5 };
    const WUST: Evolution = Evolution { level_discount: 0.93, trend_discount: 0.8, mean_variance: 0.005 };

    fn kernels() -> Vec<Vec<(usize, f64)>> {
        let weight =
            |place: usize, point: usize| (-0.5 * (place as f64 / 20.0 - point as f64).powi(2)).exp() / 2.5;
        (0..60).map(|place| (0..POINTS).map(|point| (point, weight(place, point))).collect()).collect()
    }

    /// Each survey misses other places.
    fn survey(kernels: &[Vec<(usize, f64)>], time: f64) -> Vec<Measurement<'_>> {
        let places = kernels.iter().zip(0..).filter(|(_, place)| (place + time as i32) % 7 != 0);
        let measure = |(weights, place): (_, i32)| {
            let x = f64::from(place);
            let depth = (0.1 * x).sin() * (1.0 + 0.1 * time) + 0.1 * (37.0 * x + time).sin();
            Measurement { weights, depth, variance: 0.01 + 0.001 * x }
        };
        places.map(|(weights, place)| measure((weights.as_slice(), place))).collect()
    }

    /// The row of the measurement equation, for a state `steps` earlier.
    fn row(weights: &Weights, steps: f64) -> DVector<f64> {
        DVector::from_fn(SIZE, |index, _| {
            [1.0, steps].get(index / POINTS).map_or(1.0, |by| by * weights[index % POINTS].1)
        })
    }

    #[test]
    fn without_forgetting_the_filter_is_the_batch_solution() {
        let (kernels, times) = (kernels(), [0.0, 1.0, 1.4, 4.0, 6.5]);
        let still = Evolution { level_discount: 1.0, trend_discount: 1.0, mean_variance: 0.0 };
        let mut filter = Filter::new(POINTS, PRIOR, still);
        let (mut normal, mut right) =
            (filter.covariance.clone().try_inverse().unwrap(), DVector::zeros(SIZE));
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
    fn block_updates_equal_a_single_update() {
        let kernels = kernels();
        let (survey, mut filter) = (survey(&kernels, 0.0), Filter::new(POINTS, PRIOR, WUST));
        filter.advance(1.0);
        let design = DMatrix::from_fn(survey.len(), SIZE, |at, index| row(survey[at].weights, 0.0)[index]);
        let noise = DMatrix::from_diagonal(&DVector::from_fn(survey.len(), |at, _| survey[at].variance));
        let before = filter.covariance.clone();
        let gain = &before
            * design.transpose()
            * (&design * &before * design.transpose() + noise).try_inverse().unwrap();
        assert!(survey.len() > 2 * BLOCK);
        filter.update(&survey);
        assert!(
            (filter.state - &gain * DVector::from_fn(survey.len(), |at, _| survey[at].depth)).amax() < 1e-10
        );
        assert!((filter.covariance - (&before - gain * design * &before)).amax() < 1e-10);
    }

    #[test]
    fn a_gap_of_three_steps_is_the_papers_system_equation_three_times() {
        let kernels = kernels();
        let mut filter = Filter::new(POINTS, PRIOR, WUST);
        for time in [0.0, 1.0] {
            filter.advance(time);
            filter.update(&survey(&kernels, time));
        }
        let system =
            DMatrix::from_fn(SIZE, SIZE, |i, j| f64::from(i == j || (i < POINTS && j == i + POINTS)));
        let next = &system * &filter.covariance * system.transpose();
        let noise = DMatrix::from_fn(SIZE, SIZE, |i, j| match (i / POINTS, j / POINTS) {
            (0, 0) => next[(i, j)] * 0.07 / 0.93,
            (1, 1) => next[(i, j)] * 0.2 / 0.8,
            (2, 2) => 0.005,
            _ => 0.0,
        });
        let expected =
            (0..3).fold(filter.covariance.clone(), |now, _| &system * now * system.transpose() + &noise);
        let (row, (_, variance)) = (row(&kernels[25], 0.0), filter.course(&kernels[25]).after(3.0));
        assert!((variance - row.dot(&(&expected * &row))).abs() < 1e-12);
        filter.advance(3.0);
        assert!((filter.covariance - expected).amax() < 1e-12);
    }
}
