//! Margins from the errors of past forecasts.
//!
//! The variance of a forecast is the model's own, plus what past errors around the node showed beyond that, grown
//! with the lead time. A factor then makes the margin hold as often as it promises: one for the quiet bed
//! and one for the restless, or the first would hide the misses of the second.

use serde::{Deserialize, Serialize};

use super::evidence::Evidence;
use super::pool::Pool;
use crate::stats::{mean, median, quantile, spread};
use crate::survey::{Raster, Z95};

/// The bounds of the factor, as multiples of the normal one. The upper is Student's for three degrees of freedom:
/// what lies beyond is an event in one place, and the variance around that place has it already.
const FACTOR: [f64; 2] = [0.6, 1.62];
/// Fewer errors than this do not show a 2.5 % tail.
const ENOUGH: usize = 200;
/// A bed is restless where its forecast has this many times the variance of a survey.
const RESTLESS: f64 = 2.0;
/// Cells along the side of a block, at least. A node draws on the three or four blocks nearest to it each way.
const LEAST_BLOCK: usize = 3;
/// Few hindcasts do not show where the next change will be. So the surroundings, or the area's bed of the same depth if
/// that is livelier, count as so many more. With none, under 92 % of Church Norton and Sefidrud keep the promise.
const ELSEWHERE: f32 = 3.0;
/// In blocks each way.
const SURROUNDINGS: usize = 6;
/// The share of an area's bed that counts as of the same depth: about a bar zone's, or a beach face's.
const ALIKE: f64 = 0.125;
/// In m²: a tenth of a millimetre, squared.
const LEAST_VARIANCE: f32 = 1e-8;

pub(super) struct Margin {
    /// The variance beyond the model's own, at the usual lead.
    pub(super) excess: Raster,
    pub(super) growth: Growth,
    /// Standard deviations in the 95 % half-width, on a quiet bed and on a restless one.
    factors: [f64; 2],
    /// The variance above which the bed counts as restless.
    restless: f32,
    /// Each trial's errors by place, over their standard deviation.
    pub(super) standardised: Vec<Vec<f32>>,
}

/// A model's errors in one trial, by place.
#[derive(Clone)]
pub(super) struct Errors {
    /// How many surveys it had seen.
    pub(super) surveys: usize,
    pub(super) target: usize,
    /// In years.
    pub(super) lead: f64,
    /// How much shallower the survey found the bed.
    pub(super) shoaler: Vec<f32>,
    /// The model's own.
    pub(super) variance: Vec<f32>,
    /// The variance of the survey that excuses an error.
    pub(super) noise: Vec<f32>,
}

/// How the excess variance depends on the lead.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Growth {
    /// The shortest, usual and longest that were tried.
    leads: [f64; 3],
    power: f64,
}

impl Margin {
    /// After so many `surveys`. Errors travel with sand waves that are `moving`, so they are pooled over that length.
    pub(super) fn learn(errors: &[Errors], evidence: &Evidence, surveys: usize, moving: Option<f64>) -> Self {
        let growth = Growth::fit(errors, evidence.interval);
        let side = moving.map_or(0, |length| (length / evidence.grid.cell / 3.0) as usize).max(LEAST_BLOCK);
        let mut targets: Vec<usize> = errors.iter().map(|errors| errors.target).collect();
        targets.sort_unstable();
        targets.dedup();
        let of = |target: usize| errors.iter().filter(move |errors| errors.target == target);
        let pool = |&target: &usize| {
            let mut pool = Pool::<2>::new(evidence.grid, side);
            for errors in of(target) {
                // Very short leads show little but noise, and a model that had seen more is more like today's.
                let grown = growth.at(errors.lead) as f32;
                let weight = (errors.surveys as f32 / surveys as f32).powi(2) * grown.min(1.0);
                for (place, excess, sure) in errors.excesses() {
                    pool.add(evidence.nodes[place], [weight * sure * excess / grown, weight * sure]);
                }
            }
            pool.with_neighbours()
        };
        let pools: Vec<Pool<2>> = targets.iter().map(pool).collect();
        let mut all = Pool::<2>::new(evidence.grid, side);
        pools.iter().for_each(|pool| all.absorb(pool, |_| 1.0));
        let noise =
            spread(&evidence.nodes, ENOUGH).map(|&node| evidence.noise[surveys - 1].values[node].into());
        let restless = ((RESTLESS * median(noise).unwrap_or(0.0)) as f32).max(LEAST_VARIANCE);

        // A survey's errors are judged by what the others show, as the future's will be.
        let (mut needed, mut standardised) = ([Vec::new(), Vec::new()], Vec::new());
        for (&target, own) in targets.iter().zip(&pools) {
            for errors in of(target) {
                let grown = growth.at(errors.lead) as f32;
                let standard = |(place, &node): (usize, &usize)| {
                    let (error, noise) = (errors.shoaler[place], errors.noise[place]);
                    if error.is_nan() {
                        return error;
                    }
                    let ([sum, weight], [own_sum, own_weight]) = (all.at(node), own.at(node));
                    let alone = weight - own_weight < 1e-3 * weight;
                    let excess = if alone { sum / weight } else { (sum - own_sum) / (weight - own_weight) };
                    let variance = (errors.variance[place] + grown * excess.max(0.0)).max(LEAST_VARIANCE);
                    let beyond_noise = (error * error - (Z95 * Z95) as f32 * noise).max(0.0);
                    needed[usize::from(variance > restless)]
                        .push((beyond_noise / variance).sqrt().copysign(error));
                    error / (variance + noise).sqrt()
                };
                standardised.push(evidence.nodes.iter().enumerate().map(standard).collect());
            }
        }
        // One survey is too little to narrow a margin by.
        let least = if targets.len() > 1 { FACTOR[0] } else { 1.0 };
        let factors = needed.map(|needed| factor(&needed, least));
        let near =
            all.onto_nodes(|[sum, weight]| if weight > 0.0 { (sum / weight).max(0.0) } else { f32::NAN });
        let bed = Raster::latest(evidence.grid, &evidence.depths[..surveys], |it| &it.values);
        let around = near.combine(&bed, |near, bed| near + 0.0 * bed).local_mean(SURROUNDINGS * side);
        let (elsewhere, share) =
            (around.combine(&alike(&near, &bed), f32::max), ELSEWHERE / (targets.len() as f32 + ELSEWHERE));
        let excess = near.combine(&elsewhere, |near, elsewhere| near + share * (elsewhere - near).max(0.0));
        Self { excess, growth, factors, restless, standardised }
    }

    /// What a variance must be multiplied by for a normal margin to hold, at a node whose model has its `own`.
    pub(super) fn scale(&self, node: usize, own: f32) -> f32 {
        let variance = own + self.excess.values[node].max(0.0);
        let ([quiet, restless], share) = (self.factors, 1.0 / (1.0 + (self.restless / variance).powi(2)));
        ((quiet + f64::from(share) * (restless - quiet)) / Z95).powi(2) as f32
    }
}

/// At each node, the mean of `values` over the bed of about its depth.
fn alike(values: &Raster, bed: &Raster) -> Raster {
    // Depth and node in one whole number, which sorts three times as fast as the nodes by their depths.
    let key = |(node, depth): (usize, &f32)| {
        let bits = depth.to_bits() as i32;
        depth.is_finite().then_some(i64::from(bits ^ (bits >> 31 & i32::MAX)) << 32 | node as i64)
    };
    let mut keys = Vec::from_iter(bed.values.iter().enumerate().filter_map(key));
    keys.sort_unstable();
    let nodes = Vec::from_iter(keys.into_iter().map(|key| key as u32 as usize));
    let reach = (ALIKE / 2.0 * nodes.len() as f64) as usize;
    let (mut sums, mut like) = (vec![0.0], Raster::unknown(bed.grid));
    nodes.iter().for_each(|&node| sums.push(sums[sums.len() - 1] + f64::from(values.values[node])));
    for (rank, &node) in nodes.iter().enumerate() {
        let (from, to) = (rank.saturating_sub(reach), (rank + reach + 1).min(nodes.len()));
        like.values[node] = ((sums[to] - sums[from]) / (to - from) as f64) as f32;
    }
    like
}

/// From the factor that each error would have needed, positive on the shallow side.
fn factor(needed: &[f32], least: f64) -> f64 {
    let least = if needed.len() < ENOUGH { 1.0 } else { least };
    let shallow_side = quantile(needed.iter().copied(), 0.975).unwrap_or(Z95);
    let both_sides = quantile(needed.iter().map(|factor| factor.abs()), 0.95).unwrap_or(Z95);
    shallow_side.max(both_sides).clamp(least * Z95, FACTOR[1] * Z95)
}

impl Errors {
    /// Each place's squared error beyond the expected, and its weight: less where the model knew it was guessing.
    fn excesses(&self) -> impl Iterator<Item = (usize, f32, f32)> {
        let expected = |place: usize| (self.variance[place] + self.noise[place]).max(LEAST_VARIANCE);
        let places = (0..self.shoaler.len()).filter(|&place| self.shoaler[place].is_finite());
        let sample = places.clone().step_by(1 + self.shoaler.len() / ENOUGH);
        let usual = median(sample.map(|place| expected(place).into())).unwrap_or(1.0) as f32;
        places.map(move |place| {
            (
                place,
                self.shoaler[place].powi(2) - expected(place),
                (4.0 * usual / expected(place)).min(1.0).powi(2),
            )
        })
    }
}

impl Growth {
    /// Between a bed that wanders (1) and one that has a trend which the model misses (2).
    const UNKNOWN_POWER: f64 = 1.5;

    fn fit(errors: &[Errors], interval: f64) -> Self {
        let leads = || errors.iter().map(|errors| errors.lead);
        let usual = median(leads()).unwrap_or(interval);
        let leads = [leads().fold(usual, f64::min), usual, leads().fold(usual, f64::max)];
        let points = errors.iter().filter_map(|errors| {
            let excess = mean(errors.excesses().map(|(_, excess, sure)| f64::from(excess * sure)))?;
            (excess > 0.0).then(|| [errors.lead.ln(), excess.ln()])
        });
        let points: Vec<[f64; 2]> = points.collect();
        let [x, y] = [0, 1].map(|axis| mean(points.iter().map(|point| point[axis])).unwrap_or(0.0));
        let moment = |axis: usize, centre: f64| {
            points.iter().map(|point| (point[0] - x) * (point[axis] - centre)).sum::<f64>()
        };
        // A regression drawn to the unknown power, so that leads which hardly differ decide nothing.
        const PULL: f64 = 0.25;
        Self {
            leads,
            power: ((moment(1, y) + PULL * Self::UNKNOWN_POWER) / (moment(0, x) + PULL)).clamp(0.0, 2.0),
        }
    }

    /// One at the usual lead. Outside the leads that were tried, the safer of the power and a random walk.
    pub(super) fn at(&self, lead: f64) -> f64 {
        let [shortest, usual, longest] = self.leads;
        let tried = lead.clamp(shortest, longest);
        let beyond = if lead > longest { self.power.max(1.0) } else { self.power.min(1.0) };
        (tried / usual).powf(self.power) * (lead / tried).powf(beyond)
    }
}
