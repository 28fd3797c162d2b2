//! Solves as many systems as there are lanes.

use pulp::Simd;

use super::cholesky::{BLOCK, Column, Triangle};
use super::law::{Laws, Place, Scaled};
use super::problem::{Datum, Drift, Evidence, Kriged, Law, Problem, Solution};
use crate::geostat::lanes::{Aligned, Lanes, four};
use crate::geostat::nested::Nested;

/// A variance or a weight so large that it switches a datum or a drift function off.
const OFF: f64 = 1e40;
/// Of the sill: added to each variance, so that smooth laws without noise stay solvable.
const JITTER: f64 = 1e-12;
/// The slope that is expected across data on one line, which say nothing of it.
const UNSEEN_SLOPE: f64 = 0.05;

/// Nodes of a system that share one pass over its factor, as reading that costs more than multiplying by it.
const TOGETHER: usize = 4;

/// Of one datum, for `W` nodes.
type Weights<S, const W: usize> = Aligned<[Lanes<S>; W]>;

pub(super) struct Batch<'a, S: Simd> {
    problem: &'a Problem<'a>,
    laws: Laws<'a, S>,
    zero: Lanes<S>,
    rows: usize,
    /// Whether any datum of the batch has an error.
    noisy: bool,
    /// Of each lane: the position and depth that the rest is relative to.
    origins: Vec<([f64; 2], f64)>,
    places: Vec<Place<S>>,
    scaled: Vec<Scaled<S>>,
    noise: Vec<Lanes<S>>,
    nugget_share: Vec<Lanes<S>>,
    /// For each column of the triangle, each term of a nested law.
    terms: Vec<Column<S>>,
    factor: Triangle<S>,
    /// The drift functions 1, x, y and the depth. Once whitened, the first three are made orthonormal and
    /// taken out of the fourth.
    basis: Vec<Aligned<[Lanes<S>; 4]>>,
    /// The Cholesky factor of the normal equations of `basis`, with reciprocals on its diagonal.
    normal: [[Lanes<S>; 4]; 4],
    /// Room for one node's, and for those of nodes that are kriged together.
    weights: (Vec<Weights<S, 1>>, Vec<Weights<S, TOGETHER>>),
}

impl<'a, S: Simd> Batch<'a, S> {
    #[inline(always)]
    pub(super) fn new(simd: S, problem: &'a Problem<'a>) -> Self {
        let zero = Lanes::zero(simd);
        let most = problem.systems.iter().map(|system| system.members.len()).max().unwrap_or(0);
        let rows = most.next_multiple_of(BLOCK);
        let (laws, place) = (Laws::new(zero, problem.law), Place { x: zero, y: zero, spread: [zero; 3] });
        Self {
            problem,
            zero,
            rows,
            noisy: false,
            origins: vec![Default::default(); S::F64_LANES],
            places: vec![place; rows],
            scaled: vec![laws.scaled(&place); rows],
            laws,
            noise: vec![zero; rows],
            nugget_share: vec![zero; rows],
            terms: Vec::new(),
            factor: Triangle::new(zero, rows),
            basis: vec![Aligned([zero; 4]); rows],
            normal: [[zero; 4]; 4],
            weights: (vec![Aligned([zero]); rows], Vec::new()),
        }
    }

    #[inline(always)]
    pub(super) fn solve(&mut self, systems: &[usize], solution: &mut Solution) {
        self.load(systems);
        self.fill();
        self.factorise();
        self.fit_drift();
        if let Law::Nested(_) = self.problem.law {
            self.judge(systems, &mut solution.systems);
        }
        let most = systems.iter().map(|&system| self.problem.systems[system].nodes.len()).max().unwrap_or(0);
        let (mut one, mut several) = std::mem::take(&mut self.weights);
        for turn in (0..most).step_by(TOGETHER) {
            if most - turn > TOGETHER / 2 {
                several.resize(one.len(), Aligned([self.zero; TOGETHER]));
                self.predict(systems, turn, &mut several[..self.rows], &mut solution.nodes);
            } else {
                for turn in turn..most {
                    self.predict(systems, turn, &mut one[..self.rows], &mut solution.nodes);
                }
            }
        }
        self.weights = (one, several);
    }

    #[inline(always)]
    fn load(&mut self, systems: &[usize]) {
        let Problem { data, members, drift, law, .. } = *self.problem;
        let most =
            systems.iter().map(|&system| self.problem.systems[system].members.len()).max().unwrap_or(0);
        self.rows = most.next_multiple_of(BLOCK);
        self.noisy = false;
        for lane in 0..S::F64_LANES {
            let system = &self.problem.systems[systems[lane.min(systems.len() - 1)]];
            let members = &members[system.members.clone()];
            let last = &data[members[members.len() - 1] as usize];
            let (origin, level) =
                (last.position, if let Drift::Known { mean } = drift { mean } else { last.depth });
            self.origins[lane] = (origin, level);
            self.laws.adapt(lane, system);
            let absent = Datum { position: origin, depth: level, noise: OFF, ..Datum::default() };
            for row in 0..self.rows {
                let datum = members.get(row).map_or(&absent, |&member| &data[member as usize]);
                let place = &mut self.places[row];
                place.x.set(lane, datum.position[0] - origin[0]);
                place.y.set(lane, datum.position[1] - origin[1]);
                if let Law::Nested(_) = law {
                    place.spread[0].set(lane, 2.0 * datum.spread.xx);
                    place.spread[1].set(lane, 2.0 * datum.spread.xy);
                    place.spread[2].set(lane, 2.0 * datum.spread.yy);
                }
                self.basis[row][3].set(lane, datum.depth - level);
                self.noise[row].set(lane, datum.noise);
                self.noisy |= datum.noise > 0.0 && row < members.len();
                self.nugget_share[row].set(lane, datum.nugget_share);
            }
        }
        for row in 0..self.rows {
            let place = &self.places[row];
            self.scaled[row] = self.laws.scaled(place);
            *self.basis[row] = [self.zero.all(1.0), place.x, place.y, self.basis[row][3]];
        }
    }

    /// The evidence for each of some `laws`, from one evaluation of the terms that they share.
    #[inline(always)]
    pub(super) fn judge_sills(&mut self, systems: &[usize], laws: &[Nested], evidence: &mut [Vec<Evidence>]) {
        self.load(systems);
        self.terms.clear();
        for (block, four) in self.scaled[..self.rows].as_chunks::<BLOCK>().0.iter().enumerate() {
            for other in &self.scaled[..BLOCK * (block + 1)] {
                self.laws.by_term(four, other, &mut self.terms);
            }
        }
        let basis = self.basis.clone();
        for (law, evidence) in laws.iter().zip(evidence) {
            let factors = self.laws.rescale(law);
            for (column, terms) in self.factor.columns_mut().iter_mut().zip(self.terms.chunks(factors.len()))
            {
                let mut sums = [self.zero; BLOCK];
                for (term, &factor) in terms.iter().zip(&factors) {
                    sums = four!(i => sums[i].plus_product(term[i], self.zero.all(factor)));
                }
                **column = sums;
            }
            self.basis.copy_from_slice(&basis);
            self.factorise();
            self.fit_drift();
            self.judge(systems, evidence);
        }
    }

    #[inline(always)]
    fn fill(&mut self) {
        for (block, four) in self.scaled[..self.rows].as_chunks::<BLOCK>().0.iter().enumerate() {
            for (column, other) in self.factor.block_mut(block).iter_mut().zip(&self.scaled) {
                **column = self.laws.between(four, other);
            }
        }
    }

    #[inline(always)]
    fn factorise(&mut self) {
        let jitter = (self.laws.sill + self.laws.nugget) * JITTER;
        self.factor.set_rows(self.rows);
        for row in 0..self.rows {
            let own = &mut self.factor.block_mut(row / BLOCK)[row][row % BLOCK];
            *own = self.laws.variance(*own, self.nugget_share[row]) + self.noise[row] + jitter;
        }
        self.factor.factor(jitter);
        self.factor.forward(&mut self.basis[..self.rows]);
    }

    /// Generalised least squares for the drift, with what is expected of it as extra observations.
    #[inline(always)]
    fn fit_drift(&mut self) {
        let mut sums = [[self.zero; 4]; 4];
        for row in &self.basis[..self.rows] {
            for i in 0..4 {
                for j in 0..4 {
                    if j <= i {
                        sums[i][j] = sums[i][j].plus_product(row[i], row[j]);
                    }
                }
            }
        }
        let (level, slope) = match self.problem.drift {
            Drift::Known { .. } => (OFF, self.zero.all(OFF)),
            Drift::Level => (0.0, self.zero.all(OFF)),
            Drift::GentlePlane { slope } => (0.0, self.zero.all(slope.powi(-2))),
            Drift::Plane => {
                let xx = sums[1][1] - sums[1][0] * sums[1][0] / sums[0][0];
                let xy = sums[2][1] - sums[2][0] * sums[1][0] / sums[0][0];
                let yy = sums[2][2] - sums[2][0] * sums[2][0] / sums[0][0];
                let on_a_line = (xx + yy) * (xx + yy) * 1e-7 + 1e-20;
                (0.0, (xx * yy - xy * xy).where_below(on_a_line, UNSEEN_SLOPE.powi(-2)))
            }
        };
        sums[0][0] = sums[0][0] + level;
        sums[1][1] = sums[1][1] + slope;
        sums[2][2] = sums[2][2] + slope;
        for j in 0..3 {
            sums[j][j] = self.zero.all(1.0) / sums[j][j].max(self.zero.all(1.0 / OFF)).sqrt();
            for i in j + 1..4 {
                sums[i][j] = sums[i][j] * sums[j][j];
                for k in j + 1..i + 1 {
                    sums[i][k] = sums[i][k].minus_product(sums[i][j], sums[k][j]);
                }
            }
        }
        self.normal = sums;
        for row in 0..self.rows {
            let [level, x, y, depth] = *self.basis[row];
            let [level, x, y] = self.orthonormal([level, x, y]);
            let drift = (level * sums[3][0]).plus_product(x, sums[3][1]).plus_product(y, sums[3][2]);
            *self.basis[row] = [level, x, y, depth - drift];
        }
    }

    #[inline(always)]
    fn orthonormal(&self, [level, x, y]: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let normal = &self.normal;
        let level = level * normal[0][0];
        let x = x.minus_product(level, normal[1][0]) * normal[1][1];
        [level, x, y.minus_product(level, normal[2][0]).minus_product(x, normal[2][1]) * normal[2][2]]
    }

    #[inline(always)]
    fn judge(&self, systems: &[usize], evidence: &mut [Evidence]) {
        let one = self.zero.all(1.0);
        let (mut excess, mut information) = (self.zero, self.zero);
        for row in 0..self.rows {
            // Each whitened residual tells of the bed as far as it is not noise, nor spent on the drift.
            let [level, x, y, residual] = *self.basis[row];
            let reciprocal = self.factor.diagonal(row);
            let bed = one.minus_product(self.noise[row], reciprocal * reciprocal).max(self.zero);
            let free = one.minus_product(level, level).minus_product(x, x).minus_product(y, y);
            excess = excess.plus_product(bed, residual * residual - free);
            information = information.plus_product(bed * bed, free);
        }
        let drift = self.normal[0][0] * self.normal[1][1] * self.normal[2][2];
        for (lane, &system) in systems.iter().enumerate() {
            let rows = self.problem.systems[system].members.len();
            let mut logarithm = drift.get(lane).ln();
            for first in (0..rows).step_by(16) {
                let mut product = 1.0;
                for row in first..rows.min(first + 16) {
                    product *= self.factor.diagonal(row).get(lane);
                }
                logarithm += product.ln();
            }
            evidence[system] = Evidence {
                log_determinant: -2.0 * logarithm,
                squares: self.normal[3][3].get(lane).max(0.0),
                excess: excess.get(lane),
                information: information.get(lane),
            };
        }
    }

    /// Kriges `W` nodes from number `turn` on, of each system that has so many.
    #[inline(always)]
    fn predict<const W: usize>(
        &mut self,
        systems: &[usize],
        turn: usize,
        weights: &mut [Weights<S, W>],
        kriged: &mut [Kriged],
    ) {
        let problem = self.problem;
        let node_of = |system: usize, w: usize| problem.systems[system].nodes.clone().nth(turn + w);
        let mut nodes = [Place { x: self.zero, y: self.zero, spread: [self.zero; 3] }; W];
        for (w, node) in nodes.iter_mut().enumerate() {
            for (lane, &system) in systems.iter().enumerate() {
                if let Some(index) = node_of(system, w) {
                    node.x.set(lane, problem.nodes[index][0] - self.origins[lane].0[0]);
                    node.y.set(lane, problem.nodes[index][1] - self.origins[lane].0[1]);
                }
            }
            let scaled = self.laws.scaled(node);
            for (block, four) in self.scaled[..self.rows].as_chunks::<BLOCK>().0.iter().enumerate() {
                let covariances = self.laws.between(four, &scaled);
                for i in 0..BLOCK {
                    let row = BLOCK * block + i;
                    weights[row][w] = covariances[i] + self.laws.shared_nugget(&self.places[row], node);
                }
            }
        }
        self.factor.forward(weights);

        let (mut depths, mut variances) = ([self.zero; W], [self.zero; W]);
        for w in 0..W {
            let at_node = self.orthonormal([self.zero.all(1.0), nodes[w].x, nodes[w].y]);
            let (mut unmet, mut depth, mut variance) =
                (at_node, self.zero, self.laws.sill + self.laws.nugget);
            for (weight, basis) in weights.iter().zip(&self.basis) {
                for i in 0..3 {
                    unmet[i] = unmet[i].minus_product(weight[w], basis[i]);
                }
                depth = depth.plus_product(weight[w], basis[3]);
                variance = variance.minus_product(weight[w], weight[w]);
            }
            for i in 0..3 {
                depth = depth.plus_product(at_node[i], self.normal[3][i]);
                variance = variance.plus_product(unmet[i], unmet[i]);
            }
            (depths[w], variances[w]) = (depth, variance);
            if self.noisy {
                for (weight, basis) in weights.iter_mut().zip(&self.basis) {
                    for i in 0..3 {
                        weight[w] = weight[w].plus_product(unmet[i], basis[i]);
                    }
                }
            }
        }

        let noises = if self.noisy { self.noise_variances(weights) } else { [self.zero; W] };
        for w in 0..W {
            let variance = variances[w].max(noises[w]);
            for (lane, &system) in systems.iter().enumerate() {
                if let Some(index) = node_of(system, w) {
                    kriged[index] = Kriged {
                        depth: self.origins[lane].1 + depths[w].get(lane),
                        variance: variance.get(lane),
                        noise_variance: noises[w].get(lane),
                    };
                }
            }
        }
    }

    /// Σ w² σ², from the whitened `weights` with their share of the drift.
    #[inline(always)]
    fn noise_variances<const W: usize>(&self, weights: &mut [Weights<S, W>]) -> [Lanes<S>; W] {
        self.factor.backward(weights);
        let mut noises = [self.zero; W];
        for (weight, &variance) in weights.iter().zip(&self.noise) {
            for w in 0..W {
                noises[w] = noises[w].plus_product(weight[w] * weight[w], variance);
            }
        }
        noises
    }
}
