//! The reduced temporal test against a dense solution, and against the tables of Dorst (2009).

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters, Reduced, Sine};
use shoalwatch_core::stats::BMethod;

const ALL: Parameters = Parameters::PLANE.with(Parameters::WAVE);

/// Estimates, covariance and misfit of a plain generalised least-squares solution.
fn dense(
    design: &DMatrix<f64>,
    weight: &DMatrix<f64>,
    depths: &DVector<f64>,
) -> (DVector<f64>, DMatrix<f64>, f64) {
    let covariance = (design.transpose() * weight * design).try_inverse().unwrap();
    let solution = &covariance * design.transpose() * weight * depths;
    let residual = depths - design * &solution;
    let misfit = residual.dot(&(weight * &residual));
    (solution, covariance, misfit)
}

#[test]
fn reduced_test_equals_dense_least_squares() {
    let close = |a: f64, b: f64| assert!((a - b).abs() <= 1e-6 * (1e-3 + b.abs()), "{a} against {b}");
    for seed in 0..40 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let times: Vec<f64> = (0..8).map(|survey| f64::from(survey) * 1.5 + random.random::<f64>()).collect();
        let mut surveys: Vec<_> = times.iter().map(|&time| Reduced::<4>::new(time)).collect();
        let mut rows = Vec::new();
        // Survey 6 is missing, and so is one node in six.
        for survey in (0..8).filter(|&survey| survey != 6) {
            for node in 0..14 {
                let (basis, depth, variance) = (
                    Sine::basis(f64::from(node - 7), 6.3),
                    random.random_range(19.0..21.0),
                    random.random_range(0.01..0.2),
                );
                if random.random_range(0..6) > 0 {
                    surveys[survey].add(basis, depth, variance);
                    rows.push((survey, basis, depth, variance));
                }
            }
            surveys[survey].widen(0, 0.01);
        }
        let covariance = DMatrix::from_fn(rows.len(), rows.len(), |i, j| {
            f64::from(i == j) * rows[i].3 + f64::from(rows[i].0 == rows[j].0) * 0.01
        });
        let (weight, depths) =
            (covariance.try_inverse().unwrap(), DVector::from_fn(rows.len(), |i, _| rows[i].2));
        let mut group = || {
            [Parameters::PLANE, Parameters::WAVE, Parameters::LEVEL, Parameters::one(3)]
                [random.random_range(0..4)]
        };
        let mut hypotheses =
            [Change::Trend, Change::Outlier(1), Change::Step(3), Change::TrendAfter(3), Change::Outlier(5)]
                .map(|change| Hypothesis { change, parameters: group() });
        hypotheses.rotate_left(seed as usize % 5);

        let design = |hypotheses: &[Hypothesis]| {
            let course = |change, survey: usize| match change {
                None => 1.0,
                Some(Change::Trend) => times[survey] - times[0],
                Some(Change::Outlier(at)) => f64::from(survey == at as usize),
                Some(Change::Step(at)) => f64::from(survey >= at as usize),
                Some(_) => (times[survey] - times[3]).max(0.0),
            };
            let columns: Vec<_> = (0..4)
                .map(|p| (p, None))
                .chain(hypotheses.iter().flat_map(|h| h.parameters.iter().map(|p| (p, Some(h.change)))))
                .collect();
            DMatrix::from_fn(rows.len(), columns.len(), |i, j| {
                rows[i].1[columns[j].0] * course(columns[j].1, rows[i].0)
            })
        };
        let (reference, _, before) = dense(&design(&hypotheses[..4]), &weight, &depths);
        let (solution, covariance, after) = dense(&design(&hypotheses), &weight, &depths);

        let model = Model::<4, 12, 8>::fit(&surveys, ALL, &hypotheses[..4]).unwrap();
        let extension = model.test(&surveys, hypotheses[4]).unwrap();
        close(extension.statistic, before - after);
        close(model.overall_quotient().unwrap(), before / (rows.len() - reference.len()) as f64);
        (0..4).for_each(|p| close(model.predict(times[0]).mean[p], reference[p]));
        for (p, column) in hypotheses[4].parameters.iter().zip(reference.len()..) {
            close(extension.estimate.mean[p], solution[column]);
            close(extension.estimate.covariance[p][p], covariance[(column, column)]);
        }
    }
}

#[test]
fn prediction_keeps_the_covariance_of_level_and_trend() {
    let surveys = [0.0, 1.0, 2.0, 3.0].map(|time| Reduced::node(time, 10.0 - 0.1 * time, 0.04));
    let trend = Hypothesis { change: Change::Trend, parameters: Parameters::LEVEL };
    let depth =
        Model::<1, 2, 1>::fit(&surveys, Parameters::LEVEL, &[trend]).unwrap().predict(5.0).depth([1.0], 0.09);
    // The textbook variance of a regression line, plus the residual relief.
    let sigma = (0.04 * (1.0 / 4.0 + 3.5 * 3.5 / 5.0) + 0.09f64).sqrt();
    assert!((depth.shallowest_likely() - (9.5 - 1.96 * sigma)).abs() < 1e-4);
}

/// The minimal detectable bias of a change in level, for surveys two years apart.
fn detectable(surveys: u16, nodes: u32, variance: f64, change: Change, test: BMethod) -> f64 {
    let survey = |index| {
        let mut survey = Reduced::<4>::new(2.0 * f64::from(index));
        (0..nodes).for_each(|node| {
            survey.add(
                Sine::basis((f64::from(node) - f64::from(nodes - 1) / 2.0) * 50.0, 750.0),
                30.0,
                variance,
            )
        });
        survey
    };
    let surveys: Vec<_> = (0..surveys).map(survey).collect();
    let extension = Model::<4, 4, 1>::fit(&surveys, ALL, &[])
        .unwrap()
        .test(&surveys, Hypothesis { change, parameters: Parameters::LEVEL });
    test.minimal_detectable_bias(extension.unwrap().estimate.covariance[0][0])
}

#[test]
fn table_6_1() {
    for (morphology, outlier, trend) in [
        (0.1, [0.215, 0.395], [0.043, 0.083]),
        (1.0, [0.503, 0.926], [0.102, 0.194]),
        (10.0, [1.526, 2.806], [0.308, 0.587]),
    ] {
        for (i, power) in [0.5, 0.95].into_iter().enumerate() {
            let bias = |change, alpha| {
                detectable(6, 20, 0.1 + morphology, change, BMethod::new(alpha, power).unwrap())
            };
            assert!((bias(Change::Outlier(5), 0.05) - outlier[i]).abs() < 6e-4);
            assert!((2.0 * bias(Change::Trend, 0.07) - trend[i]).abs() < 6e-4);
        }
    }
}

#[test]
fn table_6_5() {
    // Error variance, morphological variance and bias of a line and of the area, nodes a line, surveys.
    let regions = [
        ("ST1", 0.40, [0.94, 0.75], [0.96, 0.19], 22, 6),
        ("ST2", 1.05, [3.34, 3.28], [1.92, 0.45], 18, 6),
        ("ST4", 0.14, [1.81, 1.86], [1.16, 0.24], 25, 3),
        ("WR1", 0.08, [0.47, 0.49], [0.59, 0.12], 25, 5),
        ("WIJ", 0.11, [0.48, 0.35], [0.64, 0.12], 22, 6),
        ("NT1", 0.08, [0.011, 0.005], [0.30, 0.07], 16, 4),
    ];
    for (name, error, morphology, printed, nodes, surveys) in regions {
        for (i, nodes) in [nodes, nodes * nodes].into_iter().enumerate() {
            let bias = detectable(
                surveys + 1,
                nodes,
                error + morphology[i],
                Change::Outlier(surveys),
                BMethod::new(0.05, 0.95).unwrap(),
            );
            assert!((bias - printed[i]).abs() < 0.008, "{name}: {bias}");
        }
    }
}
