//! Three degrees of evidence, in standard deviations, for decisions that are no tests of a family.

/// Noise passes it 3 times in 1,000.
pub(crate) const BEYOND_NOISE: f64 = 3.0;
/// Noise passes it 6 times in 100,000, so hardly at any node of an area.
pub(crate) const CLEAR: f64 = 4.0;
/// Nor do the heavy tails of stripes and tide errors reach this.
pub(crate) const UNMISTAKABLE: f64 = 6.0;
