//! The least-squares fit of a set of hypotheses to a series of reduced surveys.

use heapless::Vec;
use nalgebra::{SMatrix, SVector};

use super::inverse::{invert, is_pivot};
use super::{Change, Estimate, Hypothesis, Parameters, Reduced};
use crate::Error;

/// How `U` parameters run in time, fitted to surveys in order of time.
///
/// It holds up to `H` hypotheses and `N` unknowns: one for each parameter, and one for each parameter of each
/// trend or step. Outliers are eliminated within their survey and take none, so cost is linear in surveys.
#[derive(Debug, Clone)]
pub struct Model<const U: usize, const N: usize, const H: usize> {
    parameters: Parameters,
    accepted: Vec<Hypothesis, H>,
    columns: Vec<(usize, Course), N>,
    solution: [f64; N],
    covariance: [[f64; N]; N],
    misfit: f64,
    redundancy: u32,
}

/// What one more hypothesis would add to a model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Extension<const U: usize> {
    /// Chi-square if there is no such change, with one degree of freedom a parameter (Dorst 2009, eq. 3.38).
    pub statistic: f64,
    /// The size of the change.
    pub estimate: Estimate<U>,
}

/// The normal equation of a change in one parameter, over the surveys that it touches.
struct Sums<const N: usize> {
    pull: f64,
    weight: f64,
    /// That weight, before any outlier took its part.
    scale: f64,
    /// With the model's unknowns.
    cross: [f64; N],
}

/// The coefficient of an unknown as a function of time.
#[derive(Debug, Clone, Copy)]
struct Course {
    since: f64,
    origin: f64,
    rising: bool,
}

impl Course {
    const CONSTANT: Self = Self { since: f64::NEG_INFINITY, origin: 0.0, rising: false };

    fn of<const U: usize>(change: Change, surveys: &[Reduced<U>]) -> Option<Self> {
        let time = |survey: u16| surveys.get(usize::from(survey)).map(Reduced::time);
        Some(match change {
            Change::Trend => Self { origin: time(0)?, rising: true, ..Self::CONSTANT },
            Change::Outlier(survey) | Change::Step(survey) => Self { since: time(survey)?, ..Self::CONSTANT },
            Change::TrendAfter(survey) => Self { since: time(survey)?, origin: time(survey)?, rising: true },
        })
    }

    fn value(&self, time: f64) -> f64 {
        match (time >= self.since, self.rising) {
            (false, _) => 0.0,
            (true, false) => 1.0,
            (true, true) => time - self.origin,
        }
    }

    fn rate(&self, time: f64) -> f64 {
        f64::from(self.rising && time >= self.since)
    }
}

impl<const U: usize, const N: usize, const H: usize> Model<U, N, H> {
    /// Fits constant `parameters` and the `accepted` changes of them (Dorst 2009, eq. 3.34).
    ///
    /// # Errors
    /// [`Error::TooLittleData`] if the surveys do not determine them, [`Error::Full`] if `N` or `H` is too
    /// small, [`Error::OutOfRange`] for a parameter or survey that does not exist.
    pub fn fit(
        surveys: &[Reduced<U>],
        parameters: Parameters,
        accepted: &[Hypothesis],
    ) -> Result<Self, Error> {
        let foreign = |hypothesis: &Hypothesis| hypothesis.parameters.without(parameters) != Parameters::NONE;
        if parameters.iter().any(|p| p >= U) || accepted.iter().any(foreign) {
            return Err(Error::OutOfRange);
        }
        let mut model = Self {
            parameters,
            accepted: Vec::from_slice(accepted).map_err(|_| Error::Full)?,
            columns: Vec::new(),
            solution: [0.0; N],
            covariance: [[0.0; N]; N],
            misfit: 0.0,
            redundancy: 0,
        };
        model.add_columns(parameters, Course::CONSTANT)?;
        for hypothesis in accepted {
            let course = Course::of(hypothesis.change, surveys).ok_or(Error::OutOfRange)?;
            if !matches!(hypothesis.change, Change::Outlier(_)) {
                model.add_columns(hypothesis.parameters, course)?;
            }
        }
        model.solve(surveys)?;
        Ok(model)
    }

    fn add_columns(&mut self, parameters: Parameters, course: Course) -> Result<(), Error> {
        parameters.iter().try_for_each(|p| self.columns.push((p, course)).map_err(|_| Error::Full))
    }

    fn solve(&mut self, surveys: &[Reduced<U>]) -> Result<(), Error> {
        let unknowns = self.columns.len();
        let (mut right, mut count) = ([0.0; N], 0u32);
        for index in 0..surveys.len() {
            let survey = self.without_outliers(surveys, index);
            let values = self.coefficients(|course| course.value(survey.time));
            for (i, &(p, _)) in self.columns.iter().enumerate() {
                right[i] += values[i] * survey.right[p];
                for (j, &(q, _)) in self.columns.iter().enumerate() {
                    self.covariance[i][j] += values[i] * values[j] * survey.normal[(p, q)];
                }
            }
            self.misfit += survey.squares;
            count = count.saturating_add(survey.count);
        }
        let scale = core::array::from_fn(|i| self.covariance[i][i]);
        if !invert(&mut self.covariance, 0..unknowns, &scale) {
            return Err(Error::TooLittleData);
        }
        for i in 0..unknowns {
            self.solution[i] = (0..unknowns).map(|j| self.covariance[i][j] * right[j]).sum();
            self.misfit -= self.solution[i] * right[i];
        }
        self.redundancy = count.saturating_sub(unknowns as u32);
        self.misfit.is_finite().then_some(()).ok_or(Error::OutOfRange)
    }

    fn without_outliers(&self, surveys: &[Reduced<U>], index: usize) -> Reduced<U> {
        let outlying =
            self.accepted.iter().filter(|hypothesis| hypothesis.change == Change::Outlier(index as u16));
        surveys[index]
            .freed(outlying.fold(Parameters::NONE, |all, hypothesis| all.with(hypothesis.parameters)))
    }

    fn coefficients(&self, of: impl Fn(&Course) -> f64) -> [f64; N] {
        let mut values = [0.0; N];
        values.iter_mut().zip(&self.columns).for_each(|(value, (_, course))| *value = of(course));
        values
    }

    /// Tests one more hypothesis on the same surveys. `None` if they cannot tell it from the model.
    pub fn test(&self, surveys: &[Reduced<U>], hypothesis: Hypothesis) -> Option<Extension<U>> {
        let course = Course::of(hypothesis.change, surveys)?;
        let affected = match hypothesis.change {
            Change::Trend => 0..surveys.len(),
            Change::Outlier(survey) => usize::from(survey)..usize::from(survey) + 1,
            Change::Step(survey) | Change::TrendAfter(survey) => usize::from(survey)..surveys.len(),
        };
        let tested = hypothesis.parameters.iter();
        if hypothesis.parameters.without(self.parameters) != Parameters::NONE {
            return None;
        }
        let mut estimate = Estimate::<U>::ZERO;
        let (mut pull, mut scale, mut cross) = (SVector::<f64, U>::zeros(), [0.0; U], [[0.0; N]; U]);
        for index in affected {
            let survey = self.without_outliers(surveys, index);
            let (own, (values, residual)) = (course.value(survey.time), self.residual(&survey));
            for p in tested.clone() {
                pull[p] += own * residual[p];
                scale[p] += own * own * surveys[index].normal[(p, p)];
                tested.clone().for_each(|q| estimate.covariance[p][q] += own * own * survey.normal[(p, q)]);
                self.columns
                    .iter()
                    .enumerate()
                    .for_each(|(i, &(q, _))| cross[p][i] += own * values[i] * survey.normal[(p, q)]);
            }
        }
        for p in tested.clone() {
            for i in 0..self.columns.len() {
                let absorbed: f64 =
                    (0..self.columns.len()).map(|j| self.covariance[i][j] * cross[p][j]).sum();
                tested.clone().for_each(|q| estimate.covariance[p][q] -= absorbed * cross[q][i]);
            }
        }
        invert(&mut estimate.covariance, tested, &scale).then(|| {
            let mean = SMatrix::<f64, U, U>::from(estimate.covariance) * pull;
            estimate.mean = mean.into();
            Extension { statistic: mean.dot(&pull), estimate }
        })
    }

    /// The unknowns' coefficients in a survey, and its weighted residuals.
    fn residual(&self, survey: &Reduced<U>) -> ([f64; N], SVector<f64, U>) {
        let (values, mut fitted) = (self.coefficients(|course| course.value(survey.time)), SVector::zeros());
        self.columns.iter().enumerate().for_each(|(i, &(p, _))| fitted[p] += values[i] * self.solution[i]);
        (values, survey.right - survey.normal * fitted)
    }

    /// The statistics of [`Model::test`] for an outlier and a step of parameter `p` at each survey, from the last to the
    /// first. A step's sums are those of the next and one term, so all together cost as much as one test.
    pub(super) fn events<'a>(
        &'a self,
        surveys: &'a [Reduced<U>],
        p: usize,
    ) -> impl Iterator<Item = (usize, [f64; 2])> + 'a {
        let mut step = Sums { pull: 0.0, weight: 0.0, scale: 0.0, cross: [0.0; N] };
        (0..surveys.len()).rev().filter(|&index| surveys[index].count > 0).map(move |index| {
            let survey = self.without_outliers(surveys, index);
            let (mut cross, residual) = self.residual(&survey);
            for (i, &(q, _)) in self.columns.iter().enumerate() {
                cross[i] *= survey.normal[(p, q)];
                step.cross[i] += cross[i];
            }
            let (weight, scale) = (survey.normal[(p, p)], surveys[index].normal[(p, p)]);
            (step.pull, step.weight, step.scale) =
                (step.pull + residual[p], step.weight + weight, step.scale + scale);
            (
                index,
                [&Sums { pull: residual[p], weight, scale, cross }, &step].map(|sums| self.statistic(sums)),
            )
        })
    }

    /// 0 if the model already explains such a change.
    fn statistic(&self, Sums { pull, weight, scale, cross }: &Sums<N>) -> f64 {
        let used = &cross[..self.columns.len()];
        let times = |row: &[f64; N]| used.iter().zip(row).map(|(a, b)| a * b).sum::<f64>();
        let left = weight - used.iter().zip(&self.covariance).map(|(own, row)| own * times(row)).sum::<f64>();
        if is_pivot(left, *scale) { pull * pull / left } else { 0.0 }
    }

    /// The size and significance of an accepted hypothesis, beside all the others.
    pub fn finding(&self, surveys: &[Reduced<U>], hypothesis: Hypothesis) -> Option<Extension<U>> {
        self.dropping(surveys, hypothesis).ok()?.test(surveys, hypothesis)
    }

    pub(super) fn dropping(&self, surveys: &[Reduced<U>], hypothesis: Hypothesis) -> Result<Self, Error> {
        let others: Vec<_, H> = self.accepted.iter().copied().filter(|other| *other != hypothesis).collect();
        Self::fit(surveys, self.parameters, &others)
    }

    pub(super) fn adding(&self, surveys: &[Reduced<U>], hypothesis: Hypothesis) -> Result<Self, Error> {
        let mut all = self.accepted.clone();
        all.push(hypothesis).map_err(|_| Error::Full)?;
        Self::fit(surveys, self.parameters, &all)
    }

    /// The parameters that were fitted.
    pub fn parameters(&self) -> Parameters {
        self.parameters
    }

    /// The hypotheses in the model.
    pub fn accepted(&self) -> &[Hypothesis] {
        &self.accepted
    }

    /// The depths beyond those that the unknowns take up.
    pub fn redundancy(&self) -> u32 {
        self.redundancy
    }

    /// The overall test: above 1, the variances do not explain the residuals (eq. 3.44). `None` without redundancy.
    pub fn overall_quotient(&self) -> Option<f64> {
        (self.redundancy > 0).then(|| self.misfit.max(0.0) / f64::from(self.redundancy))
    }

    /// The parameters at any time, outliers aside, with the full covariance of eq. 6.3.
    pub fn predict(&self, time: f64) -> Estimate<U> {
        self.combine(|course| course.value(time))
    }

    /// Their rates of change at that time.
    pub fn rate(&self, time: f64) -> Estimate<U> {
        self.combine(|course| course.rate(time))
    }

    fn combine(&self, of: impl Fn(&Course) -> f64) -> Estimate<U> {
        let values = self.coefficients(of);
        let mut estimate = Estimate::ZERO;
        for (i, &(p, _)) in self.columns.iter().enumerate() {
            estimate.mean[p] += values[i] * self.solution[i];
            for (j, &(q, _)) in self.columns.iter().enumerate() {
                estimate.covariance[p][q] += values[i] * values[j] * self.covariance[i][j];
            }
        }
        estimate
    }
}
