//! The uncertainty of the crests' direction.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::tempdir;

use super::bed::{base, survey};
use super::{assert_close, bedforms};

fn wave(x: f64, y: f64, [length, azimuth, phase]: [f64; 3]) -> f64 {
    let (east, north) = azimuth.to_radians().sin_cos();
    (TAU * (x * east + y * north) / length + phase).cos()
}

#[test]
fn straight_crests_are_as_sure_as_the_survey_is_large() {
    let folder = tempdir().unwrap();
    for side in [500.0, 2000.0] {
        survey(&folder.path().join("bed.csv"), [side, side], 8.0, 0.05, |x, y| {
            base(x, y) + wave(x, y, [100.0, 60.0, 1.0])
        });
        let (scales, _) = bedforms(folder.path(), "bed.csv");
        // The corners of a square cell of 1/side around the wave number, as seen from the origin.
        let corner =
            |by: f64| f64::atan2(0.75f64.sqrt() / 100.0 + by / side, 0.5 / 100.0 - by / side).to_degrees();
        let half = (corner(0.5) - corner(-0.5)) / 2.0;
        assert_close("resolution", scales[0].number("azimuth_resolution_deg"), half, 0.05);
        let uncertainty = scales[0].number("azimuth_uncertainty_deg");
        println!("{} ± {uncertainty}", scales[0].number("azimuth_deg"));
        assert!((scales[0].number("azimuth_deg") - 60.0).abs() < uncertainty && uncertainty < 2.0 * half);
    }
}

#[test]
fn a_fan_of_crests_is_as_uncertain_as_it_is_wide() {
    let (folder, mut random) = (tempdir().unwrap(), ChaCha8Rng::seed_from_u64(1));
    // One fan lies across north, where azimuths wrap.
    for (middle, half) in [(119.0, 10.0), (5.0, 25.0)] {
        let one = |place: i32| {
            let azimuth = middle + half * (f64::from(place) - 49.5) / 50.0;
            [random.random_range(9.0..12.0), azimuth, random.random_range(0.0..TAU)]
        };
        let waves: Vec<_> = (0..100).map(one).collect();
        survey(&folder.path().join("bed.csv"), [600.0, 600.0], 2.0, 0.1, |x, y| {
            base(x, y) + 0.02 * waves.iter().map(|&own| wave(x, y, own)).sum::<f64>()
        });
        let (scales, _) = bedforms(folder.path(), "bed.csv");
        // Nine tenths of an even fan.
        assert_close(
            "uncertainty",
            scales[scales.len() - 1].number("azimuth_uncertainty_deg"),
            0.9 * half,
            0.12,
        );
    }
}
