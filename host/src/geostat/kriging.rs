//! Kriges soundings at any nodes.

use super::Model;
use super::layer::{Layer, points};
use super::nearest::Nearest;
use super::plan::Plan;
use super::pyramid::Pyramid;
use super::solver::{Datum, Evidence, Law, Problem, System};
use super::squares;
use crate::survey::Sounding;

/// How many residuals the model's own variance counts for, against those around a node.
const MODEL_WEIGHT: f64 = 6.0;
const MIN_ROUGHNESS: f64 = 0.3;

/// Where the bed is this much rougher than the model, it is kriged again with higher sills. Otherwise a new
/// pit on a flat bed would be smoothed away as noise.
const ROUGH: f64 = 2.5;
const MAX_PASSES: usize = 4;

/// The bed at one node.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Kriged {
    pub(crate) depth: f64,
    /// Of the true bed about `depth`.
    pub(crate) variance: f64,
    /// The part of `variance` that comes from the soundings' own errors, Σ w² σ².
    pub(crate) noise_variance: f64,
}

impl Kriged {
    fn finite(self) -> Option<Self> {
        (self.depth + self.variance + self.noise_variance).is_finite().then_some(self)
    }
}

/// The bed at each node, however far from the soundings; `None` only if there are none.
pub(crate) fn krige(soundings: &[Sounding], model: &Model, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
    Kriging::new(soundings, model).at(nodes)
}

/// Which soundings a node is kriged from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Neighbourhood {
    /// All within a few track gaps, averaged more the further away they are.
    Graded,
    /// Exactly so many of the nearest, as in gstat. Soundings at one position count as one, their mean.
    Nearest(usize),
}

/// Soundings made ready for any number of nodes. A node's value does not depend on the other nodes.
#[derive(Debug)]
pub(crate) struct Kriging<'a> {
    model: &'a Model,
    search: Search,
}

#[derive(Debug)]
enum Search {
    Graded(Pyramid),
    Nearest(Nearest),
}

impl<'a> Kriging<'a> {
    pub(crate) fn new(soundings: &[Sounding], model: &'a Model) -> Self {
        Self::of_points(&points(soundings, None, model.noise_sigma), model, Neighbourhood::Graded)
    }

    pub(crate) fn of_layers(layers: &[Layer], model: &'a Model, neighbourhood: Neighbourhood) -> Self {
        let points = layers.iter().map(|layer| points(&layer.soundings, layer.footprint, model.noise_sigma));
        let points = points.reduce(|all, more| [all, more].concat()).unwrap_or_default();
        Self::of_points(&points, model, neighbourhood)
    }

    fn of_points(points: &[Datum], model: &'a Model, neighbourhood: Neighbourhood) -> Self {
        let search = match neighbourhood {
            Neighbourhood::Graded => {
                let mut pyramid = Pyramid::new(points, model.nugget());
                if let Law::Single(covariance) = model.law() {
                    pyramid
                        .data
                        .iter_mut()
                        .for_each(|mean| mean.noise += covariance.error_as_point(mean.spread));
                }
                Search::Graded(pyramid)
            }
            Neighbourhood::Nearest(count) => Search::Nearest(Nearest::new(points, count)),
        };
        Self { model, search }
    }

    /// To the nearest sounding.
    pub(crate) fn distance(&self, node: [f64; 2]) -> f64 {
        match &self.search {
            Search::Graded(pyramid) => pyramid.index.distance(node),
            Search::Nearest(nearest) => nearest.index.distance(node),
        }
    }

    /// The bed at each node, however far from the soundings.
    pub(crate) fn at(&self, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
        self.within(nodes, f64::INFINITY)
    }

    /// The bed at each node that has a sounding within `reach`.
    pub(crate) fn within(&self, nodes: &[[f64; 2]], reach: f64) -> Vec<Option<Kriged>> {
        let mut plan = Plan::default();
        let data = match &self.search {
            Search::Graded(pyramid) => {
                squares::plan(pyramid, self.model, nodes, reach, &mut plan);
                &pyramid.data
            }
            Search::Nearest(nearest) => {
                nearest.plan(self.model, nodes, reach, &mut plan);
                &nearest.data
            }
        };
        let positions: Vec<_> = plan.order.iter().map(|&node| nodes[node]).collect();
        let mut kriged = vec![None; nodes.len()];
        let mut systems = plan.systems;
        for pass in 1..=MAX_PASSES {
            let (law, drift) = (self.model.law(), self.model.drift);
            let problem =
                Problem { law, drift, data, members: &plan.members, nodes: &positions, systems: &systems };
            let solution = problem.solve();
            let mut again = Vec::new();
            for (system, evidence) in systems.into_iter().zip(&solution.systems) {
                let roughness = roughness(evidence);
                if roughness > ROUGH && pass < MAX_PASSES {
                    again.push(System { gain: system.gain * (roughness / ROUGH).powf(1.5), ..system });
                    continue;
                }
                for slot in system.nodes {
                    let node = solution.nodes[slot];
                    let bed = roughness * (node.variance - node.noise_variance) + self.model.doubt;
                    kriged[plan.order[slot]] =
                        Kriged { variance: node.noise_variance + bed, ..node }.finite();
                }
            }
            systems = again;
            if systems.is_empty() {
                break;
            }
        }
        kriged
    }
}

/// The variance of the bed in one neighbourhood over that of the model. A pit or a bar raises it.
fn roughness(evidence: &Evidence) -> f64 {
    let ratio = (1.0 + evidence.excess / (evidence.information + MODEL_WEIGHT)).max(0.0);
    // A bed that looks smooth along the tracks is only half believed to be so between them.
    ratio.max(ratio.sqrt()).max(MIN_ROUGHNESS)
}

#[cfg(test)]
mod tests {
    use super::super::testing::{ORIGIN, lattice, scattered, sound, tracks, waves};
    use super::*;
    use crate::survey::Z95;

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
            let bed = |p: [f64; 2]| {
                20.0 - height * (-((p[0] - top[0]).hypot(p[1] - top[1]) / radius).powi(2)).exp()
            };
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
        for (a, b) in
            all.iter().flatten().zip(krige(&sound(&moved, bed, 0.0), &model, &nodes).iter().flatten())
        {
            assert!((a.depth - b.depth).abs() < 0.5 * a.variance.sqrt(), "{a:?} and {b:?}");
        }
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
}
