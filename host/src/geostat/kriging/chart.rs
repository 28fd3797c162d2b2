//! Kriging for a chart: without seams, and with margins that doubt the fitted covariance.
//!
//! The kriging variance takes the covariance as known. But tracks measure it only along themselves, and a few
//! soundings hardly at all.

use shoalwatch_core::stats::student_critical;

use super::super::blend;
use super::super::nested::{Nested, Stretch};
use super::super::plan::Plan;
use super::super::pyramid::Pyramid;
use super::super::{Cover, squares};
use super::{Kriging, Search};
use crate::geostat::solver::{Kriged, Law, System};
use crate::stats::ALPHA_95;
use crate::survey::Z95;

/// A fit has about one degree of freedom for so many soundings.
const SOUNDINGS_PER_FREEDOM: usize = 4;
/// Forms with a range below this share of the gap die out before the next track could show their shape.
const UNSEEN: f64 = 1.0 / 3.0;
/// It is even odds that those are this many times shorter across the track than along it.
const NARROWER: f64 = 3.0;
/// The direction of the crests was chosen to suit these very soundings, so their likelihood counts this much less.
const HINDSIGHT: f64 = 2.0;
/// Where in a square, in its sides from the centre, the doubt of that direction is measured.
const PROBES: [[f64; 2]; 4] = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];

impl Kriging<'_> {
    /// As [`within`](Self::within), which takes half the time.
    pub(crate) fn charted(&self, nodes: &[[f64; 2]], reach: f64) -> Vec<Option<Kriged>> {
        let tracks = match (self.model.law(), self.model.sampling.cover) {
            (Law::Nested(law), Cover::Tracks { gap, azimuth }) => Some((law, gap, azimuth.left().unit())),
            _ => None,
        };
        if let (None, Search::Nearest(_)) = (tracks, &self.search) {
            return self.widened(self.within(nodes, reach));
        }
        let offsets: Vec<_> = nodes.iter().map(|&node| self.index().offset(node)).collect();
        let mut kriged = match &self.search {
            Search::Graded(pyramid) => self.blended(pyramid, nodes, &offsets, reach),
            Search::Nearest(_) => self.within(nodes, reach),
        };
        if let Some((law, gap, across)) = tracks {
            for (kriged, offset) in kriged.iter_mut().zip(offsets) {
                if let (Some(kriged), Some(offset)) = (kriged, offset) {
                    kriged.variance += narrow_forms(law, gap, offset, across);
                }
            }
        }
        self.widened(kriged)
    }

    /// From the normal distribution to Student's, if the covariance was fitted.
    fn widened(&self, mut kriged: Vec<Option<Kriged>>) -> Vec<Option<Kriged>> {
        if let Law::Nested(_) = self.model.law() {
            let freedom = (self.index().positions.len() / SOUNDINGS_PER_FREEDOM).clamp(2, 1000) as u32;
            let factor = student_critical(ALPHA_95, freedom).map_or(1.0, |critical| (critical / Z95).powi(2));
            kriged.iter_mut().flatten().for_each(|node| node.widen(factor));
        }
        kriged
    }

    /// `offsets` lead from each node to its nearest sounding.
    fn blended(
        &self,
        pyramid: &Pyramid,
        nodes: &[[f64; 2]],
        offsets: &[Option<[f64; 2]>],
        reach: f64,
    ) -> Vec<Option<Kriged>> {
        let reached = offsets.iter().enumerate().filter_map(|(node, &offset)| {
            let [east, north] = offset?;
            let distance = (east * east + north * north).sqrt();
            (distance <= reach && distance.is_finite()).then_some((node, nodes[node], distance))
        });
        let shares = blend::shares(self.model, reached);
        let is_doubted =
            matches!((self.model.law(), self.model.sampling.cover), (Law::Nested(_), Cover::Tracks { .. }));
        // The probes come after the nodes, and are solved with the first of their square's.
        let (mut plan, mut positions, mut groups) = (Plan::default(), nodes.to_vec(), Vec::new());
        let mut plain = Vec::new();
        for group in shares.chunk_by(|a, b| a.square == b.square) {
            let (square, first, start) = (group[0].square, plan.systems.len(), plan.order.len());
            let doubted = is_doubted && self.model.field.at(square.centre()) != Stretch::default();
            let probes = positions.len()..positions.len() + if doubted { PROBES.len() } else { 0 };
            let slots = Vec::from_iter(probes.clone().chain(group.iter().map(|share| share.node)));
            squares::add(pyramid, self.model, (square.centre(), square.side()), &slots, &mut plan);
            let Some(system) = plan.systems.get(first) else { continue };
            if doubted {
                let [x, y] = square.centre();
                positions
                    .extend(PROBES.map(|probe| [x + probe[0] * square.side(), y + probe[1] * square.side()]));
                let nodes = probes.start - nodes.len()..probes.end - nodes.len();
                plain.push(System { nodes, stretch: Stretch::default(), ..system.clone() });
            }
            groups.push((group, start, probes));
        }
        let plain = self.solve(&plan.members, plain, &positions[nodes.len()..]);
        let positions: Vec<_> = plan.order.iter().map(|&slot| positions[slot]).collect();
        let fitted = self.solve(&plan.members, plan.systems, &positions);
        let mut sums: Vec<Option<Kriged>> = vec![None; nodes.len()];
        for (group, start, probes) in groups {
            let (probed, parts) = fitted[start..].split_at(probes.len());
            let factor = doubt_of_direction(probed, &plain[probes.start - nodes.len()..]);
            for (share, &(mut part, _)) in group.iter().zip(parts) {
                part.widen(factor);
                let sum = sums[share.node].get_or_insert_default();
                sum.depth += share.weight * part.depth;
                sum.variance += share.weight * part.variance;
                sum.noise_variance += share.weight * part.noise_variance;
            }
        }
        sums.into_iter().map(|sum| sum?.finite()).collect()
    }
}

/// The factor on the bed's variance in a square that allows for its crests having no direction after all.
///
/// Forms may match from track to track by chance. So its probes are also kriged without anisotropy, and that
/// answer and its distance from ours count as far as the soundings around find it likely.
fn doubt_of_direction(fitted: &[(Kriged, f64)], plain: &[(Kriged, f64)]) -> f64 {
    let Some((ours, other)) = fitted.first().zip(plain.first()) else { return 1.0 };
    let chance = 1.0 / (1.0 + ((other.1 - ours.1) / (2.0 * HINDSIGHT)).exp());
    let (mut bed, mut more) = (0.0, 0.0);
    for ((ours, _), (other, _)) in fitted.iter().zip(plain) {
        bed += ours.variance - ours.noise_variance;
        more += other.variance + (other.depth - ours.depth).powi(2) - ours.variance;
    }
    1.0 + (chance * more / (bed + 1e-12)).max(0.0)
}

impl Kriged {
    /// Scales the part of the variance that is the bed's.
    fn widen(&mut self, factor: f64) {
        self.variance += (factor - 1.0) * (self.variance - self.noise_variance);
    }
}

/// The variance to be expected from small forms that end sooner beside a track than the law says.
///
/// A track that runs along megaripples sees them long, and kriging then carries them too far to its sides. To
/// assume a correlation that is too high by δ adds 2 δ times the sill; the odds halve that.
fn narrow_forms(law: &Nested, gap: f64, [east, north]: [f64; 2], across: [f64; 2]) -> f64 {
    let (squared, aside) = (east * east + north * north, (east * across[0] + north * across[1]).powi(2));
    let variances = law.terms.iter().map(|term| {
        let range = term.range.powi(2);
        let unseen_and_carried = (-(term.range / (UNSEEN * gap)).powi(4) - squared / range).exp();
        term.sill * unseen_and_carried * (1.0 - ((1.0 - NARROWER * NARROWER) * aside / range).exp())
    });
    variances.sum()
}
