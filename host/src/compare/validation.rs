//! Volumes of a known heap, among the errors of real surveys.

use rayon::prelude::*;

use super::job::Compared;
use super::result::Volume;
use crate::Silent;
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Area, Choices};
use crate::run::{ResultDir, Store};
use crate::simulate::{self, Bed, Change, Faults, Feature, Footprint, Sampling, SandWaves};
use crate::stats::mean;
use crate::survey::{Azimuth, Bounds, Frame, Series};

/// 2π σ² h for a heap of 1 m with a sigma of 30 m, and the part of it within three sigma each way.
const TRUTH: [f64; 2] = [5654.9, 5624.4];

/// Of the whole site, and of a zone around the heap.
fn volumes(ground: &Bed, seed: u64) -> Vec<Volume> {
    let centre = [330.0 + (seed * 137 % 340) as f64, 200.0 + (seed * 61 % 100) as f64];
    let heap = Feature {
        footprint: Footprint::gaussian(centre, 30.0),
        change: Change::Step { at: 0.5, height: 1.0 },
    };
    let bed =
        Bed { seed, features: vec![heap], megaripples: Some(SandWaves::megaripples()), ..ground.clone() };
    // The heap must be sounded to be measured.
    let faults = Faults { heading: Azimuth::from_degrees(45.0 * seed as f64), gaps: 0, ..Faults::real() };
    let plan = simulate::Plan {
        seed,
        faults,
        sampling: Sampling::Lattice { step: 4.0 },
        stated: false,
        ..Default::default()
    };
    let surveys = [0.0, 1.0].map(|years| plan.survey(&bed, years)).into();
    let series = Series { frame: Frame::local(), surveys, assumptions: Vec::new(), paths: Vec::new() };
    let study = Study::new(&series, &Choices { pair: true, ..Choices::default() }, None, &Silent).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let dir = ResultDir::create(&scratch.path().join("out"), &[]).unwrap();
    let store = Store::resume(&dir, &(), &(), &Silent).unwrap();
    let square = Bounds::around([centre]).grown(90.0);
    let ring = vec![
        [square.west, square.south],
        [square.east, square.south],
        [square.east, square.north],
        [square.west, square.north],
    ];
    let zone = Area::drawn(&study.plan.grid, "heap".into(), vec![vec![ring]]);
    Compared::new(&study, &series, &store, &Silent)
        .unwrap()
        .comparison(&study, &series, vec![zone], Vec::new())
        .unwrap()
        .volumes
}

/// For the site and the zone: the percentage of intervals that hold, and the error over the plain difference's.
fn record(ground: &Bed, count: u64) -> [[f64; 2]; 2] {
    let runs: Vec<_> =
        (0..count * simulate::more_seeds()).into_par_iter().map(|seed| volumes(ground, seed)).collect();
    [0, 1].map(|zone| {
        let all = || runs.iter().map(move |run| &run[zone]);
        let error = |value: fn(&Volume) -> f64| mean(all().map(|it| (value(it) - TRUTH[zone]).powi(2))).unwrap().sqrt();
        let held = 100.0 * mean(all().map(|it| f64::from((it.net.value - TRUTH[zone]).abs() <= it.net.u95))).unwrap();
        let [own, plain] = [error(|it| it.net.value), error(|it| it.measured)];
        println!("| {} | {} pairs: the interval holds in {held:.1} %; RMS error {own:.0} m³, and {plain:.0} m³ for the plain difference; mean margin {:.0} m³ |", runs[0][zone].zone, runs.len(), mean(all().map(|it| it.net.u95)).unwrap());
        [held, own / plain]
    })
}

#[test]
#[ignore = "needs the real data"]
fn intervals_hold_a_heap_on_south_falls() {
    for [held, error] in record(&simulate::south_falls(), 100) {
        assert!((92.0..=98.0).contains(&held) && error < 0.1, "{held} {error}");
    }
}

#[test]
fn a_heap_is_measured_far_better_than_by_the_plain_difference() {
    let waves = Some(SandWaves { wavelength: 200.0, ..SandWaves::default() });
    assert!(
        record(&Bed { waves, ..Bed::default() }, 6).iter().all(|&[held, error]| held > 80.0 && error < 0.5)
    );
}
