//! Which pairs tell of the archive, and not of the reference.

use super::pair::{FEWEST, Pair};
use crate::stats::{bulk, median};
use crate::survey::Z95;

/// The share of the differences' variance that the reference may have: at more, it is no better than the archive.
const MOST_CREDIT: f64 = 0.5;
/// In medians: a pair that is no less known than this is no exception, however good the archive.
const USUAL: f64 = 2.0;
/// The same share between tracks, where the variance rests on the fitted covariance. If that is twice too large,
/// the archive's error still comes out within 8 %: √(0.75 / 0.875).
const BETWEEN_TRACKS: f64 = 0.25;

fn spread<'a>(pairs: impl IntoIterator<Item = &'a Pair>) -> f64 {
    bulk(&pairs.into_iter().map(Pair::difference).collect::<Vec<_>>()).map_or(0.0, |bulk| bulk.1)
}

/// Drops the pairs where interpolating the reference errs about as much as the archive does. Of `FEWEST` or more,
/// so many stay.
pub(super) fn keep_the_well_known(pairs: &mut Vec<Pair>) {
    let (mut close, mut between): (Vec<Pair>, Vec<Pair>) =
        pairs.iter().partition(|pair| !pair.between_tracks);
    between.sort_by(|a, b| a.full_variance.total_cmp(&b.full_variance));
    // Only the best known pairs show the archive's own scatter; the others would excuse themselves.
    let needed = FEWEST.saturating_sub(close.len()).min(between.len());
    let scatter = spread(close.iter().chain(&between[..needed]));

    let usual = median(close.iter().map(|pair| pair.full_variance)).unwrap_or(0.0);
    let limit = f64::max(MOST_CREDIT * scatter, USUAL * usual);
    if close.iter().filter(|pair| pair.full_variance <= limit).count() >= FEWEST {
        close.retain(|pair| pair.full_variance <= limit);
    }
    between
        .truncate(between.partition_point(|pair| pair.full_variance <= BETWEEN_TRACKS * scatter).max(needed));
    // Tracks show little of the relief that runs along them, so kriging may be too sure of the ground between.
    // Enough soundings on the tracks reveal that. With fewer the check would pick by luck, and flatter the archive.
    while needed == 0 && scatters_more(&between[between.len() / 2..], scatter, close.len()) {
        between.truncate(between.len() / 2);
    }
    *pairs = [close, between].concat();
}

/// Whether `pairs` scatter significantly more than `count` others do with `variance` (Fisher's z test). None do not.
fn scatters_more(pairs: &[Pair], variance: f64, count: usize) -> bool {
    (spread(pairs) / variance).ln() > Z95 * (2.0 / pairs.len() as f64 + 2.0 / count as f64).sqrt()
}

/// Scales the reference's variance down to half that of the differences, and says whether it was more.
///
/// Stated uncertainties tend to be generous. Taken off in full, they would leave an archive without any error.
pub(super) fn limit_the_credit(pairs: &mut [Pair]) -> bool {
    let most = MOST_CREDIT * spread(&*pairs);
    let usual = median(pairs.iter().map(|pair| pair.variance)).unwrap_or(0.0);
    if usual > most {
        pairs.iter_mut().for_each(|pair| pair.variance *= most / usual);
    }
    usual > most
}
