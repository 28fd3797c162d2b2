//! The errors of soundings that state none.

use super::recipe::short;
use crate::Progress;
use crate::survey::{Sounding, Z95};

/// The step that depths are taken to be rounded to if they are all the same.
const BLIND_STEP: f64 = 0.1;

pub(super) fn note_noise(name: &str, sigma: f64, progress: &dyn Progress) {
    progress.note(&format!(
        "{name}: uncertainty estimated as {:.3} m at 95 %, without any error that all soundings share; --uncertainty states it",
        Z95 * sigma
    ));
}

/// The variance of rounding that the scatter `sigma` does not show.
///
/// On a gentle bed, neighbours are rounded to the same depth. They then agree, and their error does not average out.
pub(super) fn lost_to_rounding(
    name: &str,
    soundings: &[Sounding],
    sigma: f64,
    progress: &dyn Progress,
) -> f64 {
    let mut depths: Vec<_> = soundings.iter().map(|sounding| sounding.depth).collect();
    depths.sort_unstable_by(f64::total_cmp);
    let steps = depths.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0);
    // Rounded depths repeat.
    if 2 * steps.clone().count() >= depths.len() {
        return 0.0;
    }
    let step = steps.reduce(f64::min).unwrap_or(BLIND_STEP);
    let lost = (step * step / 12.0 - sigma * sigma).max(0.0);
    if Z95 * lost.sqrt() >= 0.01 {
        progress.note(&format!(
            "{name}: the depths seem rounded to {} m, which adds {:.2} m to u95",
            short(step),
            Z95 * lost.sqrt()
        ));
    }
    lost
}
