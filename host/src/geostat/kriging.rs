//! The default kriging: universal, with a fitted model, from soundings averaged by their distance.

use super::Model;
use super::model::{reach, usable};
use super::pyramid::{Focus, Pyramid};
use super::solver::{Datum, Evidence, Law, Problem, System};
use crate::survey::Sounding;

/// How many residuals the model's own variance counts for, against those around a node.
const MODEL_WEIGHT: f64 = 6.0;
/// A bed that looks smooth along the tracks is trusted no further than this between them.
const MIN_ROUGHNESS: f64 = 0.25;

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
    pub(super) fn finite(self) -> Option<Self> {
        (self.depth + self.variance + self.noise_variance).is_finite().then_some(self)
    }
}

/// The bed at each node, however far from the soundings; `None` only if there are none.
pub(crate) fn krige(soundings: &[Sounding], model: &Model, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
    Kriging::new(soundings, model).at(nodes)
}

/// Soundings made ready for any number of nodes. A node's value does not depend on the other nodes.
#[derive(Debug)]
pub(crate) struct Kriging<'a> {
    model: &'a Model,
    pyramid: Pyramid,
}

/// Nodes in squares that each share one neighbourhood.
#[derive(Default)]
struct Plan {
    members: Vec<u32>,
    systems: Vec<System>,
    /// The place of each node among those asked for.
    order: Vec<usize>,
}

impl<'a> Kriging<'a> {
    pub(crate) fn new(soundings: &[Sounding], model: &'a Model) -> Self {
        let points: Vec<_> = usable(soundings).iter().map(|s| Datum::of(s, model.noise_sigma)).collect();
        Self { model, pyramid: Pyramid::new(&points, model.covariance.nugget) }
    }

    /// To the nearest sounding.
    pub(crate) fn distance(&self, node: [f64; 2]) -> f64 {
        self.pyramid.index.closest(node).map_or(f64::INFINITY, |nearest| nearest.distance)
    }

    pub(crate) fn at(&self, nodes: &[[f64; 2]]) -> Vec<Option<Kriged>> {
        let side = (reach(&self.model.sampling) / 4.0).log2().floor().exp2();
        let square = |node: usize| nodes[node].map(|part| (part / side).floor() as i64);
        let mut order: Vec<_> =
            (0..nodes.len()).filter(|&node| (nodes[node][0] + nodes[node][1]).is_finite()).collect();
        order.sort_by_cached_key(|&node| square(node));
        let mut plan = Plan::default();
        for group in order.chunk_by_mut(|&a, &b| square(a) == square(b)) {
            let centre = square(group[0]).map(|part| (part as f64 + 0.5) * side);
            self.plan(nodes, group, centre, side, &mut plan);
        }
        let problem = Problem {
            law: Law::Nested(&self.model.covariance),
            drift: self.model.drift,
            data: &self.pyramid.data,
            members: &plan.members,
            nodes: &plan.order.iter().map(|&node| nodes[node]).collect::<Vec<_>>(),
            systems: &plan.systems,
        };
        let solution = problem.solve();
        let mut kriged = vec![None; nodes.len()];
        for (system, evidence) in plan.systems.iter().zip(&solution.systems) {
            for slot in system.nodes.clone() {
                let node = solution.nodes[slot];
                let variance =
                    node.noise_variance + roughness(evidence) * (node.variance - node.noise_variance);
                kriged[plan.order[slot]] = Kriged { variance, ..node }.finite();
            }
        }
        kriged
    }

    /// Quarters a square until it is small beside its distance to the soundings, or beside their spacing.
    fn plan(&self, nodes: &[[f64; 2]], group: &mut [usize], centre: [f64; 2], side: f64, plan: &mut Plan) {
        let Model { sampling, stretch, .. } = self.model;
        let distance = self.distance(centre);
        if side > (0.7 * distance).max(4.5 * sampling.spacing) {
            let quarter = |node: usize| [0, 1].map(|axis| nodes[node][axis] >= centre[axis]);
            group.sort_unstable_by_key(|&node| quarter(node));
            for part in group.chunk_by_mut(|&a, &b| quarter(a) == quarter(b)) {
                let shift = quarter(part[0]).map(|beyond| if beyond { side / 4.0 } else { -side / 4.0 });
                self.plan(nodes, part, [centre[0] + shift[0], centre[1] + shift[1]], side / 2.0, plan);
            }
            return;
        }
        let (first_member, first_node) = (plan.members.len(), plan.order.len());
        let focus = Focus {
            centre,
            radius: side / 2.0,
            reach: reach(sampling).max(3.0 * distance),
            stretch: *stretch,
        };
        self.pyramid.surround(&focus, &mut plan.members);
        if plan.members.len() > first_member {
            plan.order.extend_from_slice(group);
            let (members, nodes) = (first_member..plan.members.len(), first_node..plan.order.len());
            plan.systems.push(System { members, nodes, stretch: *stretch });
        }
    }
}

/// The variance of the bed in one neighbourhood over that of the model. A pit or a bar raises it.
fn roughness(evidence: &Evidence) -> f64 {
    (1.0 + evidence.excess / (evidence.information + MODEL_WEIGHT)).max(MIN_ROUGHNESS)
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
