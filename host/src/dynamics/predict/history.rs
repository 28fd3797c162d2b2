//! A node's surveys since its last sudden change, as the sums that its means and its trend need.
//!
//! A sudden change is believed, and the node starts anew from it, unless the next survey takes it back.

use super::evidence::Evidence;

/// A change of this many times the usual one is sudden. A Student's t of three degrees of freedom passes it once in 100.
const SUDDEN: f32 = 6.0;
/// The same for a deepening at a dredging that is known.
const ANNOUNCED: f32 = 3.0;
/// In intervals: after which a survey has 1/e of its weight in the recent mean, and in the usual one and the trend.
const MEMORY: [f64; 2] = [1.5, 10.0];
/// Cells around a node over which the usual change is taken.
const AROUND: usize = 2;

/// How each survey differs from the one before it, by place.
pub(super) struct Steps(Vec<Vec<Step>>);

/// At the node, and as the mean of nine nodes.
#[derive(Debug, Clone, Copy)]
struct Step {
    /// Deepening, in an interval at most.
    change: [f32; 2],
    /// The mean square of those around.
    usual: [f32; 2],
}

/// Weighted sums of a node's bed, from its last survey's, against the years since that survey.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    weight: f32,
    time: f32,
    depth: f32,
    /// Of time × time, time × depth and depth × depth.
    products: [f32; 3],
    /// With the short memory: of depth, weight and time.
    recent: [f32; 3],
}

/// Depths count from the bed in the node's last survey, and times in years from then.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct History {
    /// The first survey after its last sudden change.
    pub(super) since: usize,
    /// How much deeper that made it.
    pub(super) step: f32,
    /// The mean square of its changes.
    pub(super) unrest: f32,
    /// The surveys since, by their weight.
    pub(super) count: f32,
    /// Their means, with a short memory and with a long one.
    pub(super) recent: f32,
    pub(super) usual: f32,
    /// The years since the middle of each.
    pub(super) lags: [f32; 2],
    /// The sums of squares of its trend: of the times, of times with depths, and of the residuals, with their freedom.
    pub(super) trend: [f32; 4],
}

impl Steps {
    pub(super) fn of(evidence: &Evidence) -> Self {
        let mut before = vec![(f32::NAN, 0.0); evidence.nodes.len()];
        let steps = evidence.beds.iter().zip(evidence.times).map(|(bed, &time)| {
            let change = |(depth, before): (f32, &mut (f32, f64))| {
                let change = (depth - before.0) / ((time - before.1) / evidence.interval).max(1.0) as f32;
                *before = if depth.is_finite() { (depth, time) } else { *before };
                change
            };
            let own: Vec<f32> = evidence.by_place(bed).into_iter().zip(&mut before).map(change).collect();
            let broad = evidence.around(1, |place| own[place]);
            let usual = [&own, &broad].map(|changes| evidence.around(AROUND, |place| changes[place].powi(2)));
            let step = |at: usize| Step { change: [own[at], broad[at]], usual: [usual[0][at], usual[1][at]] };
            (0..own.len()).map(step).collect()
        });
        Self(steps.collect())
    }

    /// The history of each place in the first `surveys` surveys, up to its `last` one.
    pub(super) fn histories(
        &self,
        evidence: &Evidence,
        surveys: usize,
        last: &[Option<usize>],
    ) -> Vec<History> {
        let memories = evidence.times[..surveys].iter().map(|time| {
            MEMORY.map(|memory| {
                ((time - evidence.times[surveys - 1]) / evidence.interval / memory).max(-30.0).exp() as f32
            })
        });
        let (memories, mut scratch) = (Vec::from_iter(memories), Vec::new());
        let history = |(place, last): (usize, &Option<usize>)| {
            last.map_or_else(History::default, |last| {
                self.history(evidence, place, &memories[..=last], &mut scratch)
            })
        };
        last.iter().enumerate().map(history).collect()
    }

    fn history(
        &self,
        evidence: &Evidence,
        place: usize,
        memories: &[[f32; 2]],
        scratch: &mut Vec<f32>,
    ) -> History {
        let (node, last, dug) = (evidence.nodes[place], memories.len() - 1, &evidence.dredgings[place]);
        let (bed, noise) =
            (|at: usize| evidence.beds[at].values[node], |at: usize| evidence.noise[at].values[node]);
        let steps =
            || (0..=last).map(|at| (at, self.0[at][place])).filter(|step| step.1.change[0].is_finite());
        // Under the median, so that neither a step nor both sides of an outlier set their own limit.
        let mut usual = |scale: usize, nodes: f32| {
            scratch.clear();
            scratch.extend(steps().map(|(_, step)| step.usual[scale]));
            let found = match scratch.len().saturating_sub(2) / 2 {
                0 => scratch.iter().copied().reduce(f32::min),
                rank => Some(*scratch.select_nth_unstable_by(rank, f32::total_cmp).1),
            };
            found.unwrap_or(0.0).max(2.0 * noise(last) / nodes)
        };
        let usual = [usual(0, 1.0), usual(1, 9.0)];
        let is_sudden = |at: usize| {
            let change = self.0[at][place].change;
            let limit = if evidence.announced[at] && change[0] > 0.0 { ANNOUNCED } else { SUDDEN };
            (0..2).any(|scale| change[scale].powi(2) > limit * limit * usual[scale])
        };
        let own = steps().filter(|step| !dug.contains(&step.0));
        let (squares, count) = own.fold((0.0, 0.0), |sum, (_, step)| (sum.0 + step.usual[0], sum.1 + 1.0));
        let mut history =
            History { unrest: if count > 0.0 { squares / count } else { 0.0 }, ..History::default() };

        let (mut sums, mut before, mut returned) = (Sums::default(), f32::NAN, false);
        let mut present = (0..=last).filter(|&at| bed(at).is_finite() && bed(last).is_finite()).peekable();
        while let Some(at) = present.next() {
            let (step, cyclic) = (bed(at) - before, dug.contains(&at));
            if !std::mem::take(&mut returned) && (cyclic || is_sudden(at)) {
                returned = !cyclic
                    && present.peek().is_some_and(|&next| (bed(next) - before).abs() < step.abs() / 2.0);
                if returned {
                    continue;
                }
                // Between dredgings, the bed shoals as it did the times before.
                history.trend = if cyclic { sums.trend(history.trend) } else { [0.0; 4] };
                (history.since, history.step, sums) = (at, step, Sums::default());
            }
            let trust = usual[0] / (usual[0] + 2.0 * (noise(at) - noise(last)).max(0.0));
            let weights = [0, 1].map(|kind| trust * memories[at][kind] / memories[last][kind]);
            sums.add((evidence.times[at] - evidence.times[last]) as f32, bed(at) - bed(last), weights);
            before = bed(at);
        }
        if sums.weight > 0.0 {
            (history.count, history.lags) =
                (sums.weight, [-sums.recent[2] / sums.recent[1], -sums.time / sums.weight]);
            (history.recent, history.usual) = (sums.recent[0] / sums.recent[1], sums.depth / sums.weight);
            history.trend = sums.trend(history.trend);
        }
        history
    }
}

impl Sums {
    fn add(&mut self, time: f32, depth: f32, [recent, weight]: [f32; 2]) {
        (self.weight, self.time) = (self.weight + weight, self.time + weight * time);
        self.depth += weight * depth;
        let products = [time * time, time * depth, depth * depth];
        self.products.iter_mut().zip(products).for_each(|(sum, product)| *sum += weight * product);
        self.recent =
            [self.recent[0] + recent * depth, self.recent[1] + recent, self.recent[2] + recent * time];
    }

    /// As [`History::trend`], on top of an `earlier` one.
    fn trend(&self, earlier: [f32; 4]) -> [f32; 4] {
        let Self { weight, time, depth, products, .. } = *self;
        let times = products[0] - time * time / weight;
        // One survey leaves only rounding.
        if times > 1e-4 * products[0] {
            let both = products[1] - time * depth / weight;
            let left = (products[2] - depth * depth / weight - both * both / times).max(0.0);
            [earlier[0] + times, earlier[1] + both, earlier[2] + left, earlier[3] + (weight - 2.0).max(0.0)]
        } else {
            earlier
        }
    }
}
