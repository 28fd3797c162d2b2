use super::super::testing::{ORIGIN, lattice, scattered, sound, tracks, waves};
use super::*;
use crate::survey::Z95;

fn krige(soundings: &[Sounding], model: &Model, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
    Kriging::new(soundings, model).at(nodes)
}

fn fit_and_krige(soundings: &[Sounding], nodes: &[[f64; 2]]) -> Vec<Kriged> {
    krige(soundings, &Model::fit(soundings).unwrap(), nodes).into_iter().map(Option::unwrap).collect()
}

/// The RMSE, and the share of the 95 % intervals that hold the bed.
fn score(soundings: &[Sounding], bed: impl Fn([f64; 2]) -> f64, nodes: &[[f64; 2]]) -> (f64, f64) {
    let (mut squares, mut held) = (0.0, 0.0);
    for (kriged, &node) in fit_and_krige(soundings, nodes).iter().zip(nodes) {
        squares += (kriged.depth - bed(node)).powi(2);
        held += f64::from((kriged.depth - bed(node)).abs() <= Z95 * kriged.variance.sqrt());
    }
    ((squares / nodes.len() as f64).sqrt(), held / nodes.len() as f64)
}

#[test]
fn carries_oblique_crests_from_track_to_track_and_finds_the_noise() {
    let bed = waves(50.0, 200.0);
    let soundings = sound(&tracks(90.0, 60.0, 2.0, 600.0), bed, 0.1);
    let (rmse, held) = score(&soundings, bed, &scattered(1000, 600.0, 1));
    assert!(rmse < 0.05 && held > 0.9, "{rmse} m, {held}");
    assert!((Model::fit(&soundings).unwrap().noise_sigma() - 0.1).abs() < 0.01);
}

#[test]
fn follows_crests_that_curve() {
    let radius = |p: [f64; 2]| (p[0] - ORIGIN[0] - 300.0).hypot(p[1] - ORIGIN[1] + 250.0);
    let bed = |p| waves(90.0, 170.0)([ORIGIN[0] + radius(p), ORIGIN[1]]);
    let soundings = sound(&tracks(0.0, 60.0, 2.0, 600.0), bed, 0.05);
    let model = Model::fit(&soundings).unwrap();
    for (east, crests) in [(90.0, 59.0), (300.0, 90.0), (510.0, 121.0)] {
        let found = model.field.at([ORIGIN[0] + east, ORIGIN[1] + 100.0]).azimuth().degrees();
        assert!((found - crests).abs() < 8.0, "{found}° for {crests}°");
    }
    assert!(score(&soundings, bed, &scattered(500, 600.0, 1)).0 < 0.06);
}

#[test]
fn averages_the_noise_of_one_dense_track_but_keeps_its_dunes() {
    let bed = |p| 0.2 * waves(90.0, 10.0)(p);
    let (rmse, held) = score(&sound(&lattice(5000, 1, 0.1), bed, 0.03), bed, &lattice(700, 1, 0.7));
    assert!(rmse < 0.012 && held > 0.9, "{rmse} m, {held}");
}

#[test]
fn a_pit_widens_the_margin_around_it() {
    let pit = [ORIGIN[0] + 500.0, ORIGIN[1] + 500.0];
    let bed = |p: [f64; 2]| {
        0.1 * waves(70.0, 300.0)(p) + 2.5 / (1.0 + ((p[0] - pit[0]).hypot(p[1] - pit[1]) / 70.0).powi(8))
    };
    let soundings = sound(&tracks(90.0, 100.0, 2.0, 1000.0), bed, 0.03);
    let kriged = fit_and_krige(&soundings, &[[pit[0], pit[1] + 50.0], [pit[0] - 400.0, pit[1] - 350.0]]);
    assert!(kriged[0].variance > 4.0 * kriged[1].variance, "{kriged:?}");
}

#[test]
fn a_model_of_a_flat_bed_keeps_a_later_shoal() {
    let top = [ORIGIN[0] + 300.0, ORIGIN[1] + 300.0];
    let positions = tracks(90.0, 100.0, 2.0, 600.0);
    let model = Model::fit(&sound(&positions, |_| 20.0, 0.05)).unwrap();
    for (height, radius) in [(2.0, 30.0), (0.5, 15.0), (1.0, 150.0)] {
        let bed =
            |p: [f64; 2]| 20.0 - height * (-((p[0] - top[0]).hypot(p[1] - top[1]) / radius).powi(2)).exp();
        let kriged = krige(&sound(&positions, bed, 0.05), &model, &[top])[0].unwrap();
        assert!((kriged.depth - bed(top)).abs() < 0.1, "{kriged:?} for {height} m");
    }
}

#[test]
fn a_node_does_not_depend_on_the_others_nor_jump_with_the_soundings() {
    let bed = waves(50.0, 150.0);
    let (positions, nodes) = (tracks(80.0, 100.0, 1.0, 600.0), scattered(300, 600.0, 1));
    let model = Model::fit(&sound(&positions, bed, 0.05)).unwrap();
    let all = krige(&sound(&positions, bed, 0.0), &model, &nodes);
    assert_eq!(krige(&sound(&positions, bed, 0.0), &model, &nodes[7..9]), all[7..9]);
    let moved: Vec<_> = positions.iter().map(|&[x, y]| [x + 0.4, y + 0.3 * (x / 9.0).sin()]).collect();
    for (a, b) in all.iter().flatten().zip(krige(&sound(&moved, bed, 0.0), &model, &nodes).iter().flatten()) {
        assert!((a.depth - b.depth).abs() < 0.5 * a.variance.sqrt(), "{a:?} and {b:?}");
    }
}

#[test]
fn a_chart_has_no_seams_and_its_nodes_do_not_depend_on_each_other() {
    let bed = |p| waves(50.0, 90.0)(p) + waves(170.0, 130.0)(p);
    let soundings = sound(&tracks(90.0, 150.0, 2.0, 600.0), bed, 0.05);
    let model = Model::fit(&soundings).unwrap();
    let kriging = Kriging::new(&soundings, &model);
    let line: Vec<_> =
        (0..20_000).map(|i| ORIGIN.map(|origin| origin + 100.0 + f64::from(i) * 0.01)).collect();
    let steepest = |kriged: &[Option<Kriged>]| {
        kriged
            .windows(2)
            .map(|pair| (pair[0].unwrap().depth - pair[1].unwrap().depth).abs())
            .fold(0.0, f64::max)
    };
    let charted = kriging.charted(&line, f64::INFINITY);
    // The bed itself changes by up to 3 mm from one node to the next.
    let [faded, squared] = [steepest(&charted), steepest(&kriging.at(&line))];
    assert!(faded < 0.003 && squared > 0.003, "{faded} m, and {squared} m without fading");
    assert_eq!(kriging.charted(&line[7000..7002], f64::INFINITY), charted[7000..7002]);
}

#[test]
fn degenerate_surveys_give_sensible_values() {
    let nodes = [ORIGIN, [ORIGIN[0] + 30.0, ORIGIN[1] + 20.0]];
    let few = (1..12).map(|count| scattered(count, 50.0, 1));
    for positions in few.chain([vec![ORIGIN; 50], lattice(50, 1, 1.0).repeat(3), lattice(20, 20, 3.0)]) {
        for sigma in [0.0, 0.1] {
            for kriged in fit_and_krige(&sound(&positions, |_| 20.0, sigma), &nodes) {
                assert!((kriged.depth - 20.0).abs() <= 1e-6 + 4.0 * sigma, "{kriged:?}");
                assert!(kriged.variance > 0.0 && kriged.variance < 4.0, "{kriged:?}");
            }
        }
    }
    assert!(Model::fit(&[]).is_err());
    assert_eq!(krige(&[], &Model::fit(&sound(&nodes, |_| 1.0, 0.0)).unwrap(), &nodes), [None, None]);
}
