//! Telling banks and channels, which stay in place, from the sand waves that move over them.
//!
//! Fixed relief that is left in the pattern cannot move, so it would draw the migration along itself, and show as
//! trends of level and slope.

use super::bases::{Axes, slopes};
use crate::dynamics::plan::Site;
use crate::stats::{mean, quantile};
use crate::survey::Raster;

/// Relief that stays in place shows faintly in each round, so its steps are lengthened and carry over.
const STRIDE: f32 = 1.3;
const MOMENTUM: f32 = 0.65;
/// A bank crosses the waves if broad relief has this share of their slope along the crests, squared.
/// Bends and bifurcations alone give about 0.05.
const CROSSING: f64 = 0.25;
/// A bank runs with the crests if broad relief has this share of the slope across them. Waves alone give about 0.01.
const PARALLEL: f64 = 0.05;
/// It stays in place if it moves less than this share of what the waves do.
const STILL: f64 = 0.2;
/// Broad relief is left in the pattern unless fixing it explains this share of the residuals.
const WORTHWHILE: f64 = 0.03;

/// The part of a pattern that is too broad for a sand wave.
pub(super) fn broad(pattern: &Raster, wavelength: f64) -> Raster {
    pattern.smoothed(wavelength / 2.5)
}

fn product(a: &Raster, b: &Raster) -> Raster {
    a.combine(b, |a, b| a * b)
}

fn mean_product(a: &Raster, b: &Raster) -> f64 {
    mean(product(a, b).known()).unwrap_or(0.0)
}

/// If a bank lies among the waves: how far each node is clear of its flanks, from 0 to 1.
///
/// `waves` is the `pattern` at the scale of its waves.
pub(super) fn clear_of_flanks(
    axes: Axes,
    pattern: &Raster,
    waves: &Raster,
    wavelength: f64,
) -> Option<Raster> {
    let square = |slope: Raster| product(&slope, &slope);
    let [of_broad, of_waves] =
        [&broad(pattern, wavelength), waves].map(|raster| slopes(axes, raster).map(square));
    let exceeds = |axis: usize, share: f64| {
        mean(of_broad[axis].known()) > mean(of_waves[axis].known()).map(|usual| share * usual)
    };
    let [across, mut along] = slopes(axes, &pattern.smoothed(wavelength / 24.0))
        .map(|slope| square(slope).smoothed(wavelength / 6.0));
    if !exceeds(1, CROSSING) {
        exceeds(0, PARALLEL).then_some(())?;
        // Only its breadth tells such a bank from the waves.
        along = of_broad[0].combine(&along, |broad, _| broad);
    }
    // A flank is far steeper along the crests than most of the bed, and than a bend of the crests makes it.
    let flank = (4.0 * quantile(along.known(), 0.3)?).max(0.1 * quantile(across.known(), 0.75)?) as f32;
    Some(along.combine(&along, |along, _| 1.0 / (1.0 + (along / flank).powi(4))))
}

/// Whether the broad relief of `depth` stays in place, where the bed has `change` per metre that its waves move.
pub(super) fn stays(depth: &Raster, change: &Raster, wavelength: f64) -> bool {
    let unplaned = |raster: &Raster| raster.combine(&raster.plane(), |value, plane| value - plane);
    let broad = |raster: &Raster| unplaned(raster).smoothed(wavelength / 2.0);
    // A tilt of the surveys must not pass for movement.
    let [east, north] = broad(depth)
        .gradient()
        .map(|slope| unplaned(&slope.combine(change, |slope, change| slope + 0.0 * change)));
    let steepest = (2.0 * mean_product(&east, &north))
        .atan2(mean_product(&east, &east) - mean_product(&north, &north))
        / 2.0;
    let (sin, cos) = (steepest as f32).sin_cos();
    let flank = east.combine(&north, |east, north| east * cos + north * sin);
    mean_product(&broad(change), &flank).abs() < STILL * mean_product(&flank, &flank)
}

/// One survey, as [`fixed_share`] needs it.
pub(super) struct Departure<'a> {
    /// Across the crests, from the surveys' mean.
    pub(super) shift: Raster,
    /// From the surveys' mean, with the survey's tilt still in it.
    pub(super) residual: Raster,
    pub(super) weight: &'a Raster,
}

/// The part of the pattern's broad relief that the surveys show to stay in place, if that is notable.
///
/// It can only take from the pattern, so real shoaling is never explained away as a long wave. `pattern` and `waves`
/// lie at the surveys' mean shift.
pub(super) fn fixed_share(
    axes: Axes,
    [pattern, waves]: [&Raster; 2],
    surveys: &[Departure],
    wavelength: f64,
) -> Option<Raster> {
    let relief = broad(pattern, wavelength);
    let [slope, _] = slopes(axes, &relief);
    let tilt = mean(slope.known())? as f32;
    let sum = |term: fn(f32, f32) -> f32| {
        Raster::from_fn(relief.grid, |node| {
            let terms = surveys.iter().map(|survey| {
                let (expected, found) =
                    (survey.shift.values[node] * (slope.values[node] - tilt), survey.residual.values[node]);
                survey.weight.values[node] * term(expected, found) + 0.0 * (expected + found)
            });
            terms.filter(|term| term.is_finite()).sum()
        })
    };
    let (agreement, expected) =
        (sum(|expected, found| expected * found), sum(|expected, _| expected * expected));
    let share = agreement
        .smoothed(wavelength / 2.0)
        .combine(&expected.smoothed(wavelength / 2.0), |agreement, expected| {
            (agreement / (expected + 0.02)).clamp(0.0, 1.0)
        });
    (mean_product(&share, &agreement) > WORTHWHILE * mean(sum(|_, found| found * found).known())?)
        .then_some(())?;
    Some(less_waves(axes, &product(&share, &relief), waves))
}

/// A step of the base, less its share of the `waves`. Left in, that would make the rest of them seem faster.
pub(super) fn less_waves(axes: Axes, step: &Raster, waves: &Raster) -> Raster {
    let [[of_step, _], [of_waves, _]] = [step, waves].map(|raster| slopes(axes, raster));
    let leak = (mean_product(&of_step, &of_waves) / mean_product(&of_waves, &of_waves)) as f32;
    step.combine(waves, |step, waves| {
        Some(step - leak * waves).filter(|step| step.is_finite()).unwrap_or(0.0)
    })
}

/// Steps of the base towards the finer relief that the pattern wrongly carries along.
pub(super) struct Settling {
    /// `None` once nothing notable is left.
    pub(super) step: Option<Raster>,
    /// The least that was left in any round, over the surveys' variance.
    least: f64,
    /// Less than this is left alone, since it may be noise.
    notable: f64,
}

impl Settling {
    pub(super) fn new() -> Self {
        Self { step: None, least: f64::INFINITY, notable: 0.05 }
    }

    /// A flank shows far less in the mean of the residuals than in each, so it settles for as long as it may.
    pub(super) fn expect_flanks(&mut self) {
        self.notable = 0.0;
    }

    /// `fixed` is the mean of the surveys' residuals.
    pub(super) fn advance(&mut self, site: &Site, fixed: &Raster, wavelength: f64) {
        let smooth = fixed.smoothed(wavelength / 12.0);
        let left = site.stack.good_layers().next_back().and_then(|layer| {
            mean(
                (0..smooth.values.len())
                    .map(|node| f64::from(smooth.values[node]).powi(2) / layer.variance(node)),
            )
        });
        self.step_towards(&smooth, left.unwrap_or(0.0));
    }

    fn step_towards(&mut self, fixed: &Raster, left: f64) {
        let last = self.step.take();
        // A pattern that is none can make the steps grow without end.
        if left > self.notable && left < 3.0 * self.least {
            self.least = self.least.min(left);
            self.step = Some(Raster::from_fn(fixed.grid, |node| {
                let step = STRIDE * fixed.values[node]
                    + MOMENTUM * last.as_ref().map_or(0.0, |last| last.values[node]);
                if step.is_finite() { step } else { 0.0 }
            }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Grid;

    #[test]
    fn settling_that_overshoots_more_each_round_stops() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 1, rows: 1 };
        let (mut settling, mut wrong) = (Settling::new(), 1.0f32);
        for _ in 0..14 {
            let fixed = 4.0 * wrong;
            settling.step_towards(&Raster::from_fn(grid, |_| fixed), f64::from(fixed * fixed));
            wrong -= settling.step.as_ref().map_or(0.0, |step| step.values[0]);
        }
        assert!(wrong.abs() < 5.0, "{wrong}");
    }
}
