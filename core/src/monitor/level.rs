//! The slow error that all soundings share: tide, draught, sound speed.
//!
//! It is the weighted median of the rise over the last stretches of track. Once it has settled, stretches that
//! disagree stay out of it, so that it does not swallow a wide shoal.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::extent::distance_squared;

/// In metres.
const STRETCH: f32 = 20.0;
const KEPT: usize = 40;
/// So many stretches settle the level.
const SETTLING: usize = 15;
/// So many will do if the survey ends sooner, or if they put an offset back to nothing.
const FEW: usize = 5;
/// So many in a row, straying to one side, are a bank or a pit and no scatter.
const LASTING: usize = 3;
/// Stretches this close to each other agree, however good the baseline.
const AGREEMENT: f32 = 0.2;
/// No offset at all counts as one stretch of this variance; that decides where the baseline is vague.
const PRIOR: Stretch = Stretch { rise: 0.0, variance: 0.25 * 0.25 };
/// In metres, so that no sounding has all the weight.
const LEAST_SIGMA: f32 = 0.05;
/// In metres, one sigma: the scatter of stretches that two of them are taken to have shown.
const USUAL_SCATTER: f32 = 0.15;
/// In variances: 2.45 sigma, which holds 99 in 100.
const AGREEING: f32 = 6.0;
/// In metres: half of what is shown.
const SETTLED: f32 = 0.005;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Stretch {
    rise: f32,
    variance: f32,
}

/// The stretch that is being sailed.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Open {
    start: [i32; 2],
    count: u32,
    away: u32,
    weight: f32,
    rise: f32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Level {
    open: Option<Open>,
    agreeing: Vec<Stretch, KEPT>,
    /// The latest stretches, if none of them agrees.
    straying: Vec<Stretch, KEPT>,
    rise: f32,
    variance: f32,
    settled: bool,
}

impl Level {
    pub(super) const NEW: Self = Self {
        open: None,
        agreeing: Vec::new(),
        straying: Vec::new(),
        rise: 0.0,
        variance: 0.0,
        settled: false,
    };

    /// How much too shallow the soundings are; `None` before the first stretch.
    pub(super) fn rise(&self) -> Option<f32> {
        (!self.agreeing.is_empty()).then_some(self.rise)
    }

    pub(super) fn variance(&self) -> f32 {
        self.variance
    }

    pub(super) fn is_settled(&self) -> bool {
        self.settled
    }

    /// Whether it should have settled by now, but the stretches disagree.
    pub(super) fn is_overdue(&self) -> bool {
        !self.settled && self.agreeing.len() >= SETTLING
    }

    /// Whether the latest stretches all stray to one side.
    pub(super) fn is_left_behind(&self) -> bool {
        self.straying.last_chunk::<LASTING>().is_some_and(|latest| {
            latest.iter().all(|stretch| (stretch.rise > self.rise) == (latest[0].rise > self.rise))
        })
    }

    /// Settles on what there is, if that is uniform.
    pub(super) fn conclude(&mut self) {
        self.settled |= self.agreeing.len() >= FEW && uniform(&self.agreeing, self.rise);
    }

    /// Takes a rise that is free of spikes.
    pub(super) fn add(&mut self, position: [i32; 2], rise: f32, variance: f32, beams: u32) {
        let open =
            self.open.get_or_insert(Open { start: position, count: 0, away: 0, weight: 0.0, rise: 0.0 });
        let weight = 1.0 / (variance + LEAST_SIGMA * LEAST_SIGMA);
        open.count = open.count.saturating_add(1);
        open.weight += weight;
        open.rise += (rise - open.rise) * weight / open.weight;
        let left = distance_squared(open.start, position) > STRETCH * STRETCH;
        open.away = if left { open.away.saturating_add(1) } else { 0 };
        if open.away > 2 * beams && open.count >= 3 {
            let stretch = Stretch { rise: open.rise, variance: open.count as f32 / open.weight };
            self.open = None;
            self.close(stretch);
        }
    }

    fn close(&mut self, stretch: Stretch) {
        if !self.settled || stretch.agrees(self.rise) {
            self.straying.clear();
            push(&mut self.agreeing, stretch);
        } else {
            push(&mut self.straying, stretch);
            let other = median(&self.straying);
            let enough = if other.abs() < AGREEMENT && self.rise.abs() > AGREEMENT { FEW } else { KEPT };
            if self.straying.len() < enough || !uniform(&self.straying, other) {
                return;
            }
            self.agreeing = core::mem::take(&mut self.straying);
        }
        self.rise = median(&self.agreeing);
        // Neighbouring stretches are not independent, and a median is less sharp than a mean.
        let weight: f32 = self.agreeing.iter().map(Stretch::weight).sum();
        let count = self.agreeing.len() as f32;
        // Stretches that agree closely know the level, however vague the baseline says that it is.
        let squares: f32 = self.agreeing.iter().map(|it| (it.rise - self.rise) * (it.rise - self.rise)).sum();
        let seen = (squares + 2.0 * USUAL_SCATTER * USUAL_SCATTER) / (count + 2.0);
        self.variance = (count.min(2.0) / (weight + PRIOR.weight())).min(2.0 * seen / count);
        self.settled |=
            self.agreeing.is_full() || self.agreeing.len() >= SETTLING && uniform(&self.agreeing, self.rise);
    }
}

impl Stretch {
    fn weight(&self) -> f32 {
        1.0 / self.variance
    }

    fn agrees(&self, rise: f32) -> bool {
        (self.rise - rise) * (self.rise - rise) <= (AGREEING * self.variance).max(AGREEMENT * AGREEMENT)
    }
}

fn push(stretches: &mut Vec<Stretch, KEPT>, stretch: Stretch) {
    if let Err(stretch) = stretches.push(stretch) {
        stretches.copy_within(1.., 0);
        stretches[KEPT - 1] = stretch;
    }
}

/// By bisection, which needs no copy to sort.
fn median(stretches: &[Stretch]) -> f32 {
    let all = || stretches.iter().chain([&PRIOR]);
    let half = all().map(Stretch::weight).sum::<f32>() / 2.0;
    let (mut low, mut high) =
        all().fold((0.0f32, 0.0f32), |(low, high), one| (low.min(one.rise), high.max(one.rise)));
    for _ in 0..24 {
        if high - low < SETTLED {
            break;
        }
        let middle = (low + high) / 2.0;
        let below: f32 = all().filter(|one| one.rise <= middle).map(Stretch::weight).sum();
        if below < half { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}

fn uniform(stretches: &[Stretch], rise: f32) -> bool {
    4 * stretches.iter().filter(|stretch| stretch.agrees(rise)).count() >= 3 * stretches.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(metres: i32, rise: impl Fn(i32) -> f32) -> Level {
        let mut level = Level::NEW;
        (0..metres).for_each(|x| level.add([100 * x, 0], rise(x), 0.01, 0));
        level
    }

    #[test]
    fn follows_a_tide_but_not_a_wide_bank() {
        assert!((after(20_000, |x| x as f32 * 5e-5).rise - 1.0).abs() < 0.03);
        assert!((after(1100, |x| if x > 500 { 1.0 } else { 0.1 }).rise - 0.1).abs() < 0.01);
    }

    #[test]
    fn recovers_from_a_start_in_a_pit() {
        let pit = |x| if x < 400 { -2.0 } else { 0.0 };
        assert!(after(390, pit).rise < -1.9);
        assert!(after(600, pit).rise.abs() < 0.01);
    }
}
