//! Control of false findings over an area's many tests.

/// The chance of any false finding among an area's nodes, among its lines, and for the area itself. The priority
/// rests on those findings alone, so a static area is wrongly flagged less than 5 times in 100.
pub(super) const ALPHA: f64 = 0.0125;

/// A large family tests far into the tail, where noise that varies from place to place makes errors more common than
/// the normal distribution says. Its tests, though not its intervals, take the variances times this.
pub(super) const TAIL: f64 = 1.3;

/// The level at which to test each member of a family, so that false discoveries are at most [`ALPHA`] of all.
///
/// This is the step-up procedure of Benjamini and Hochberg.
pub(super) fn level(mut significances: Vec<f64>) -> f64 {
    let members = significances.len().max(1) as f64;
    significances.retain(|&significance| significance <= ALPHA);
    significances.sort_by(f64::total_cmp);
    let found = (1..=significances.len())
        .rev()
        .find(|&rank| significances[rank - 1] <= ALPHA * rank as f64 / members);
    ALPHA * found.unwrap_or(1) as f64 / members
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_rises_with_the_discoveries() {
        assert_eq!(level(vec![0.5; 100]), ALPHA / 100.0);
        assert_eq!(level([vec![0.002; 20], vec![0.01], vec![0.5; 79]].concat()), ALPHA * 20.0 / 100.0);
    }
}
