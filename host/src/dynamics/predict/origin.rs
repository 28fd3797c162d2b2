//! What is known after some surveys: each node's last depth, and the corrections that might beat it.

use super::evidence::Evidence;
use super::history::{History, Steps};

/// The corrections: towards the smoothed bed, the recent mean and the usual depth, which both follow any trend; that
/// trend's rate; and the movement of the sand waves.
pub(super) const CORRECTIONS: usize = 5;
pub(super) const SMOOTH: usize = 0;
pub(super) const RECENT: usize = 1;
pub(super) const LEVEL: usize = 2;
pub(super) const RATE: usize = 3;
pub(super) const WAVES: usize = 4;

/// Of each correction.
pub(super) type Shares = [f32; CORRECTIONS];

/// In cells, and in wavelengths where that is more: what is smaller than this comes and goes.
const SMOOTHING: [f64; 2] = [2.0, 0.25];
/// Smoothing moves a node by no more than this many times its usual change, so it wears no rock down.
const MOST_SMOOTHED: f32 = 2.0;
/// A bed that wanders makes the variance of a trend about this many times what independent residuals would.
const WANDERING: f32 = 2.0;
/// Nine neighbours share errors, and count as so many.
const INDEPENDENT: f32 = 4.0;
/// A rate whose square is under so many times what chance gives is none: 1.6 standard deviations.
const CHANCY: f32 = 2.5;

pub(super) struct Origin {
    /// How many surveys it has seen.
    pub(super) surveys: usize,
    /// By place.
    pub(super) starts: Vec<Start>,
}

/// One node. Its depth is unknown if no survey has it yet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    /// Its last survey, with that depth, the variance of that, and the years since.
    pub(super) survey: usize,
    pub(super) depth: f32,
    pub(super) noise: f32,
    pub(super) age: f32,
    /// The first three corrections, in full.
    pub(super) pulls: [f32; RATE],
    /// The share of those that is noise, and so due at once.
    pub(super) calm: f32,
    /// Deepening a year, and its variance.
    pub(super) rate: [f32; 2],
    /// The share of the fitted rate that a wandering bed does not explain, and that is in `rate`.
    pub(super) steady: f32,
    /// The sum of squares of the times that it rests on.
    pub(super) leverage: f32,
    /// The surveys in its means, by their weight, and the years from their middle to its last.
    pub(super) count: f32,
    pub(super) lag: f32,
    /// The first survey after its last sudden change, and how much deeper that made it.
    pub(super) since: usize,
    pub(super) step: f32,
}

/// How far a bed has settled back to the usual after so many intervals: most of the way in one.
pub(super) fn settled(intervals: f32) -> f32 {
    1.0 - (-2.0 * intervals).exp()
}

/// A time after an origin, with what all nodes of its last survey share.
pub(super) struct Lead {
    years: f32,
    interval: f32,
    settled: f32,
}

impl Lead {
    pub(super) fn new(years: f64, evidence: &Evidence) -> Self {
        let (years, interval) = (years as f32, evidence.interval as f32);
        Self { years, interval, settled: settled(years / interval) }
    }
}

impl Origin {
    /// `last` is each place's last survey. `wavelength` is that of any sand waves.
    pub(super) fn new(
        evidence: &Evidence,
        steps: &Steps,
        surveys: usize,
        last: &[Option<usize>],
        wavelength: Option<f64>,
    ) -> Self {
        let histories = steps.histories(evidence, surveys, last);
        let of_last = |rasters: &[crate::survey::Raster], place: usize| {
            last[place].map_or(f32::NAN, |survey| rasters[survey].values[evidence.nodes[place]])
        };
        let bed = evidence.raster(|place| of_last(&evidence.beds, place));
        let sigma = (SMOOTHING[0] * evidence.grid.cell).max(SMOOTHING[1] * wavelength.unwrap_or(0.0));
        let smooth = evidence.by_place(&bed.smoothed(sigma).combine(&bed, |smooth, bed| smooth - bed));
        let noise: Vec<f32> = (0..last.len()).map(|place| of_last(&evidence.noise, place)).collect();
        let start = |(place, (history, [rate, variance, steady])): (usize, (&History, [f32; 3]))| {
            let (survey, most) =
                (last[place].unwrap_or(0), MOST_SMOOTHED * history.unrest.max(noise[place]).sqrt());
            // A change that is believed is not smoothed away either.
            let smooth = if history.since == survey && survey > 0 { 0.0 } else { smooth[place] };
            let pulls = [
                smooth.abs().min(most).copysign(smooth) + 0.0 * smooth,
                history.recent + rate * history.lags[0],
                history.usual + rate * history.lags[1],
            ];
            Start {
                survey,
                depth: of_last(&evidence.depths, place),
                noise: noise[place],
                age: (evidence.times[surveys - 1] - evidence.times[survey]) as f32,
                pulls: pulls.map(|pull| if pull.is_finite() { pull } else { 0.0 }),
                calm: if history.unrest > 0.0 { (2.0 * noise[place] / history.unrest).min(1.0) } else { 0.0 },
                rate: [rate, variance],
                steady,
                leverage: history.trend[0],
                count: history.count.max(1.0),
                lag: history.lags[1],
                since: history.since,
                step: history.step,
            }
        };
        let starts =
            histories.iter().zip(rates(evidence, &histories, &noise)).enumerate().map(start).collect();
        Self { surveys, starts }
    }
}

/// Each place's rate, its variance, and the share of the fitted rate that it is.
///
/// A rate is drawn to its neighbours' as far as they differ by noise alone (James and Stein), and then to zero as far
/// as noise, or a bed that wanders, would show such rates (a garrote; Breiman 1995).
fn rates(evidence: &Evidence, histories: &[History], noise: &[f32]) -> Vec<[f32; 3]> {
    let part = |place: usize, part: usize| {
        if histories[place].trend[0] > 0.0 { histories[place].trend[part] } else { f32::NAN }
    };
    let [times, both, left, freedom] =
        [0, 1, 2, 3].map(|index| evidence.around(1, |place| part(place, index)));
    let (own, common) =
        (|place: usize| part(place, 1) / part(place, 0), |place: usize| both[place] / times[place]);
    let spread = evidence.around(1, |place| (own(place) - common(place)).powi(2));
    let power = evidence.around(1, |place| common(place).powi(2) + 0.0 * own(place));
    let rate = |place: usize| {
        let scatter = (left[place] + noise[place]) / (freedom[place] + 1.0);
        let kept = (1.0 - WANDERING * scatter / part(place, 0) / spread[place]).max(0.0);
        let chance =
            (WANDERING * (scatter - noise[place]).max(0.0) + noise[place] / INDEPENDENT) / part(place, 0);
        let steady = (1.0 - (CHANCY * chance / power[place].max(f32::MIN_POSITIVE)).powi(2)).max(0.0);
        let rate = steady * (common(place) + kept * (own(place) - common(place)));
        let variance = steady * steady * scatter / part(place, 0) * (kept + (1.0 - kept) / INDEPENDENT);
        if (rate + variance).is_finite() { [rate, variance, steady] } else { [0.0; 3] }
    };
    (0..histories.len()).map(rate).collect()
}

impl Start {
    /// Each correction in full, some time after the origin. `waves` is what those change by then.
    pub(super) fn corrections(&self, lead: &Lead, waves: f32) -> Shares {
        let ([smooth, recent, level], years) = (self.pulls, lead.years + self.age);
        let settled = if self.age == 0.0 { lead.settled } else { settled(years / lead.interval) };
        let due = self.calm + (1.0 - self.calm) * settled;
        [due * smooth, due * recent, due * level, self.rate[0] * years, waves]
    }

    /// The variance that noise gives a prediction with these `shares`, as a polynomial in the years after the origin.
    pub(super) fn variance(&self, shares: &Shares) -> [f32; 3] {
        let pulled = (shares[RECENT] / 2.0 + shares[LEVEL]).min(1.0);
        let level = self.noise * ((1.0 - pulled).powi(2) + pulled * (2.0 - pulled) / self.count);
        let [now, yearly, square] = self.of_rate(shares, self.rate[1]);
        [level + now, yearly, square]
    }

    /// The same for a rate with this `variance`.
    pub(super) fn of_rate(&self, shares: &Shares, variance: f32) -> [f32; 3] {
        let (now, yearly) =
            ((shares[RECENT] / 2.0 + shares[LEVEL]) * self.lag + shares[RATE] * self.age, shares[RATE]);
        [now * now, 2.0 * now * yearly, yearly * yearly].map(|term| term * variance)
    }
}
