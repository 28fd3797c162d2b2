use nalgebra::{DMatrix, DVector};

use super::super::Shape;
use super::super::nested::Term;
use super::super::testing::{ORIGIN, scattered, waves};
use super::*;
use crate::geostat::Covariance;
use crate::geostat::nested::{Nested, Stretch};
use crate::geostat::plane::Tensor;
use crate::survey::Azimuth;

const SHAPES: [Shape; 5] =
    [Shape::Gaussian, Shape::Exponential, Shape::Spherical, Shape::Matern32, Shape::Matern52];

fn single(shape: Shape) -> Covariance {
    Covariance {
        shape,
        sill: 2.0,
        range: 80.0,
        nugget: 0.05,
        azimuth: Azimuth::from_degrees(30.0),
        ratio: 0.5,
    }
}

fn nested() -> Nested {
    let terms = [(0.1, 10.0), (2.0, 90.0)].map(|(sill, range)| Term { sill, range, alignment: 1.0 });
    Nested { terms: terms.to_vec(), nugget: 0.01, least_sill: 0.0, sounded: Tensor::round(0.5) }
}

/// Systems of 5 to 23 data and 1 to 3 nodes.
fn with_problem<T>(law: Law, drift: Drift, then: impl Fn(Problem) -> T) -> T {
    let datum = |(i, position): (usize, [f64; 2])| Datum {
        position,
        depth: waves(60.0, 100.0)(position),
        noise: 0.01 * (i % 4) as f64,
        nugget_share: 1.0,
        spread: Tensor::default(),
    };
    let data: Vec<_> = scattered(60, 150.0, 1).into_iter().enumerate().map(datum).collect();
    let system = |i: usize| System {
        members: i..2 * i + 5,
        nodes: 3 * i..3 * i + 1 + i % 3,
        stretch: Stretch::new(if let Law::Single(_) = law { 30.0 } else { 10.0 * i as f64 }, 2.0),
        gain: 1.0 + i as f64,
    };
    let (members, systems): (Vec<_>, Vec<_>) = ((0..60).collect(), (0..19).map(system).collect());
    then(Problem {
        law,
        drift,
        data: &data,
        members: &members,
        nodes: &scattered(57, 150.0, 2),
        systems: &systems,
    })
}

/// The bordered system of the textbooks, with the covariance written out.
fn textbook(covariance: &Covariance, functions: usize, data: &[Datum], node: [f64; 2]) -> Kriged {
    let between = |a: [f64; 2], b: [f64; 2]| {
        let (sin, cos) = 30.0_f64.to_radians().sin_cos();
        let (x, y) = (a[0] - b[0], a[1] - b[1]);
        let h = f64::hypot((x * sin + y * cos) / 80.0, (x * cos - y * sin) / 40.0);
        2.0 * match covariance.shape {
            Shape::Gaussian => (-h * h).exp(),
            Shape::Exponential => (-h).exp(),
            Shape::Spherical => 1.0 - 1.5 * h.min(1.0) + 0.5 * h.min(1.0).powi(3),
            Shape::Matern32 => (1.0 + h) * (-h).exp(),
            Shape::Matern52 => (1.0 + h + h * h / 3.0) * (-h).exp(),
        }
    };
    let count = data.len();
    let entry = |i: usize, at: [f64; 2]| match data.get(i) {
        Some(datum) => between(datum.position, at),
        None => [1.0, at[0] - ORIGIN[0], at[1] - ORIGIN[1]][i - count],
    };
    let matrix = DMatrix::from_fn(count + functions, count + functions, |i, j| match data.get(i.min(j)) {
        Some(datum) => entry(i.max(j), datum.position) + if i == j { 0.05 + datum.noise } else { 0.0 },
        None => 0.0,
    });
    let right = DVector::from_fn(count + functions, |i, _| entry(i, node));
    let weights = matrix.lu().solve(&right).unwrap();
    Kriged {
        depth: 24.0 + data.iter().zip(&weights).map(|(datum, w)| w * (datum.depth - 24.0)).sum::<f64>(),
        variance: 2.05 - weights.dot(&right),
        noise_variance: data.iter().zip(&weights).map(|(datum, w)| w * w * datum.noise).sum(),
    }
}

#[track_caller]
fn assert_same(a: &Kriged, b: &Kriged) {
    let errors = [a.depth - b.depth, a.variance - b.variance, a.noise_variance - b.noise_variance];
    assert!(errors.iter().all(|error| error.abs() < 1e-7), "{a:?} and {b:?}");
}

#[test]
fn equals_the_textbook_for_every_shape_and_drift() {
    for covariance in SHAPES.map(single) {
        for (drift, functions) in [(Drift::Known { mean: 24.0 }, 0), (Drift::Level, 1), (Drift::Plane, 3)] {
            with_problem(Law::Single(&covariance), drift, |problem| {
                let solution = problem.solve();
                for system in problem.systems {
                    for node in system.nodes.clone() {
                        let data = &problem.data[system.members.clone()];
                        assert_same(
                            &solution.nodes[node],
                            &textbook(&covariance, functions, data, problem.nodes[node]),
                        );
                    }
                }
            });
        }
    }
}

#[test]
fn every_vector_width_equals_the_plain_path() {
    let mut widths = vec![Arch::new()];
    #[cfg(target_arch = "x86_64")]
    widths.extend(pulp::x86::V3::try_new().map(Arch::V3));
    widths.push(Arch::Scalar);
    let (singles, nested) = (SHAPES.map(single), nested());
    for law in singles.iter().map(Law::Single).chain([Law::Nested(&nested)]) {
        with_problem(law, Drift::GentlePlane { slope: 0.01 }, |problem| {
            let plain = Arch::Scalar.dispatch(problem);
            for solution in widths.iter().map(|width| width.dispatch(problem)) {
                solution.nodes.iter().zip(&plain.nodes).for_each(|(a, b)| assert_same(a, b));
                for (a, b) in solution.systems.iter().zip(&plain.systems) {
                    assert!((a.log_determinant + a.squares - b.log_determinant - b.squares).abs() < 1e-7);
                }
            }
        });
    }
}

#[test]
fn laws_that_share_their_terms_are_judged_as_each_would_be_alone() {
    let mut other = nested();
    (other.terms[0].sill, other.nugget) = (3.0 * other.terms[0].sill, other.nugget + 0.02);
    let laws = [nested(), other];
    with_problem(Law::Nested(&laws[0]), Drift::Level, |problem| {
        let systems = Vec::from_iter(problem.systems.iter().map(|it| System { gain: 1.0, ..it.clone() }));
        let problem = Problem { systems: &systems, ..problem };
        for (law, together) in laws.iter().zip(problem.judge_sills(&laws)) {
            for (a, b) in together.iter().zip(Problem { law: Law::Nested(law), ..problem }.solve().systems) {
                assert!((a.log_determinant - b.log_determinant).abs() + (a.squares - b.squares).abs() < 1e-7);
            }
        }
    });
}
