//! How often an area's many tests may find what is not there.

use crate::stats::{ALPHA_95, benjamini_hochberg};

/// The chance of any false finding among an area's nodes, among its lines, and for the area itself. The priority
/// rests on those findings alone, so a static area is wrongly flagged less than 5 times in 100.
pub(super) const ALPHA: f64 = 0.0125;

/// A large family tests far into the tail, where noise that varies from place to place makes errors more common than
/// the normal distribution says. Its tests, though not its intervals, take the variances times this.
pub(super) const TAIL: f64 = 1.3;

/// Where this share of a family has changed, the area is no longer in doubt, and only its map is.
pub(super) const MANY: f64 = 0.05;

/// The level at which to test each member. Where many have changed, 5 in 100 of the findings may be false.
pub(super) fn level(significances: Vec<f64>) -> f64 {
    let strict = benjamini_hochberg(ALPHA, significances.clone());
    let many = strict > ALPHA * MANY.max(1.5 / significances.len() as f64);
    if many { benjamini_hochberg(ALPHA_95, significances) } else { strict }
}
