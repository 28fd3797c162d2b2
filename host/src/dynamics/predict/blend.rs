//! The share of each correction: as far as it beat the last survey in hindcasts, over the area and nearby.
//!
//! The shares are a ridge regression of the changes on the corrections, between 0 and 1 (stacking; Breiman 1996). Those
//! of the area are drawn towards none, and those around a node towards the area's. Noise averages out over the nodes.
//! What is left beyond it is shared by neighbours, and counts once a hindcast, so it sets the ridge.

use super::choice::Model;
use super::evidence::Evidence;
use super::origin::{CORRECTIONS, LEVEL, Lead, Origin, RATE, RECENT, SMOOTH, Shares, WAVES};
use super::pool::{Pool, add};
use super::trial::{Record, Trial};

/// Cells along the side of a block. A node draws on the three or four blocks nearest to it each way.
const BLOCK: usize = 4;
/// In hindcasts: the ridge where only noise is left, and what it gains where nothing is explained.
const AREA_RIDGE: [f32; 2] = [0.01, 0.25];
/// On real beds, shares of their own do worse than the area's unless they explain nearly all.
const LOCAL_RIDGE: [f32; 2] = [0.1, 20.0];
/// Times a survey's noise: what a perfect model would leave, with the noise that it was fitted to.
const NOISE: f32 = 1.5;
/// A block counts as at least this share as restless as the area, or its noise would weigh as much as real change.
const QUIETEST: f32 = 0.1;
/// A hindcast keeps this share of its weight for each survey since.
const KEPT: f32 = 0.95;
/// A trend is clear with three surveys, by their weight, and this share of it beyond chance.
const CLEAR_TREND: [f32; 2] = [2.5, 0.8];
/// Of coordinate descent: enough for corrections that are nearly alike.
const SWEEPS: usize = 12;

/// The products of the corrections and the change, as a lower triangle; then the noise, and the count of nodes.
type Sums = [f32; PRODUCTS + 2];
const PRODUCTS: usize = (CORRECTIONS + 1) * (CORRECTIONS + 2) / 2;
const CHANGE: usize = CORRECTIONS;
const SQUARES: usize = PRODUCTS - 1;

pub(super) enum Blend {
    Everywhere(Shares),
    /// By place, and over the area.
    Learnt(Vec<Shares>, Shares),
}

impl Blend {
    /// After `origin`. Where the filter knows nothing, the migration stands in for it.
    pub(super) fn of(model: Model, record: &Record, origin: &Origin, evidence: &Evidence) -> Self {
        let only = |used: &[usize]| Self::Everywhere(std::array::from_fn(|it| f32::from(used.contains(&it))));
        match model {
            Model::Last => only(&[]),
            Model::Trend => only(&[LEVEL, RATE]),
            Model::Migration | Model::Kalman => only(&[LEVEL, RATE, WAVES]),
            Model::Auto => Self::learn(record, origin, evidence),
        }
    }

    fn learn(record: &Record, origin: &Origin, evidence: &Evidence) -> Self {
        let (mut area, mut local) = ([0.0; PRODUCTS + 2], Pool::new(evidence.grid, BLOCK));
        for trial in record.trials.iter().filter(|trial| trial.target < origin.surveys) {
            let pool = products(record, trial, origin, evidence);
            let (total, ahead) = (pool.total(), trial.target + 1 - trial.surveys);
            if total[SQUARES] > 0.0 {
                // Each hindcast is one unit of error, however rough its year was.
                let weight = KEPT.powi((origin.surveys - 1 - trial.target) as i32) / ahead as f32;
                let least = QUIETEST * total[SQUARES] / total[PRODUCTS + 1];
                add(&mut area, &total, weight / total[SQUARES]);
                let unit = |sums: &Sums| (sums[SQUARES] + least * sums[PRODUCTS + 1]).max(least);
                local.absorb(&pool.with_neighbours(), |sums| weight / unit(sums));
            }
        }
        let overall = shares(&area, [0.0; CORRECTIONS], AREA_RIDGE);
        let local = local.map(|sums| shares(sums, overall, LOCAL_RIDGE));
        let each: [Vec<f32>; CORRECTIONS] =
            std::array::from_fn(|index| evidence.by_place(&local.onto_nodes(|shares| shares[index])));
        Self::Learnt(
            (0..evidence.nodes.len()).map(|place| each.each_ref().map(|it| it[place])).collect(),
            overall,
        )
    }

    pub(super) fn at(&self, place: usize) -> Shares {
        match self {
            Self::Everywhere(shares) => *shares,
            Self::Learnt(shares, _) => shares[place],
        }
    }

    /// How much it is of the last survey, the trend, the migration and the filtered levels; together 1.
    pub(super) fn weights(&self) -> [f64; 4] {
        let (Self::Everywhere(shares) | Self::Learnt(_, shares)) = self;
        let (moved, trend) = (shares[WAVES], shares[RATE]);
        let filtered = (shares[SMOOTH] + shares[RECENT] + shares[LEVEL]).min(1.0);
        let still = (1.0 - moved) * (1.0 - trend);
        [still * (1.0 - filtered), (1.0 - moved) * trend, moved, still * filtered].map(f64::from)
    }
}

/// No correction foresees a sudden change, so a trial across one that `origin` knows of says nothing of them. Nor
/// does one from before a trend could show, where that is clear by now.
fn products(record: &Record, trial: &Trial, origin: &Origin, evidence: &Evidence) -> Pool<{ PRODUCTS + 2 }> {
    let (mut pool, starts) = (Pool::new(evidence.grid, BLOCK), &record.origins[trial.origin].starts);
    let lead = Lead::new(trial.lead, evidence);
    for (place, &[change, waves]) in trial.changes.iter().enumerate().filter(|(_, it)| it[0].is_finite()) {
        let now = &origin.starts[place];
        let too_early =
            starts[place].leverage == 0.0 && now.count > CLEAR_TREND[0] && now.steady > CLEAR_TREND[1];
        if too_early || (trial.surveys..=trial.target).contains(&now.since) {
            continue;
        }
        let corrections = starts[place].corrections(&lead, waves);
        let term = |index: usize| if index == CHANGE { change } else { corrections[index] };
        let (node, mut sums) = (evidence.nodes[place], [1.0; PRODUCTS + 2]);
        for row in 0..=CHANGE {
            (0..=row).for_each(|column| sums[at(row, column)] = term(row) * term(column));
        }
        sums[PRODUCTS] = evidence.noise[trial.target].values[node];
        pool.add(node, sums);
    }
    pool
}

fn at(row: usize, column: usize) -> usize {
    row.max(column) * (row.max(column) + 1) / 2 + row.min(column)
}

/// Drawn towards `prior`, the more so the more they leave unexplained.
fn shares(sums: &Sums, prior: Shares, [least, most]: [f32; 2]) -> Shares {
    if sums[SQUARES] <= 0.0 {
        return prior;
    }
    let fitted =
        |shares: &Shares, row: usize| (0..CORRECTIONS).map(|it| sums[at(row, it)] * shares[it]).sum::<f32>();
    let descend = |mut shares: Shares, ridge: f32| {
        for index in (0..SWEEPS).flat_map(|_| (0..CORRECTIONS).rev()) {
            let slope =
                sums[at(CHANGE, index)] - fitted(&shares, index) + ridge * (prior[index] - shares[index]);
            shares[index] = (shares[index] + slope / (sums[at(index, index)] + ridge)).clamp(0.0, 1.0);
        }
        shares
    };
    let free = descend(prior, least);
    let explained: f32 =
        (0..CORRECTIONS).map(|it| free[it] * (2.0 * sums[at(CHANGE, it)] - fitted(&free, it))).sum();
    let left = (1.0 - (explained + NOISE * sums[PRODUCTS]) / sums[SQUARES]).clamp(0.0, 1.0);
    let mut shares = descend(free, least + most * left * left);
    // Together the means may undo a departure, and no more.
    let means: f32 = shares[RECENT..=LEVEL].iter().sum();
    shares[RECENT..=LEVEL].iter_mut().for_each(|share| *share /= means.max(1.0));
    shares
}
