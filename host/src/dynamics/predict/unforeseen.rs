//! How far a bed may have changed since its only survey.

use crate::survey::Raster;

/// In metres a year, one sigma: so that 95 % holds sand waves that move 10 m a year, as fast ones in the North Sea do.
const SPEED: f64 = 5.0;
/// In metres, one sigma after a year: a random walk of the level, for silt and scour that no relief betrays.
const WANDER: f64 = 0.15;

/// The variance of the change in so many years: the bed's relief may have moved any way, and its level wandered.
pub(crate) fn unforeseen(depth: &Raster, years: f64) -> Raster {
    // A slope s varies by s² r² / 3 within r of a place. Twice that is what a shift of r √(2/3) changes it by, and
    // twice the variance of a wave is the most that any shift does.
    let reach = SPEED * years * 1.5f64.sqrt() / depth.grid.cell;
    let cells = (reach.ceil() as usize).clamp(1, depth.grid.columns.max(depth.grid.rows));
    let share = (reach * reach / (cells * (cells + 1)) as f64).min(1.0) as f32;
    // The squares of small differences keep their digits.
    let middle = crate::stats::mean(depth.known()).unwrap_or(0.0) as f32;
    let [mean, squares] =
        [1, 2].map(|power| depth.combine(depth, |it, _| (it - middle).powi(power)).local_mean(cells));
    let wander = (WANDER * WANDER * years) as f32;
    mean.combine(&squares, |mean, squares| 2.0 * share * (squares - mean * mean).max(0.0) + wander)
}
