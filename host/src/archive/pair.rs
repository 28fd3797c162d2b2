//! One archive sounding beside the reference.

/// Fewer pairs say too little about an error model: these give a standard deviation to a sixth.
pub(super) const FEWEST: usize = 20;

/// An archive sounding, and the bed there according to the reference.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pair {
    /// In the archive's frame.
    pub(crate) position: [f64; 2],
    pub(crate) depth: f64,
    pub(crate) reference: f64,
    /// What the reference is held to add to the difference: the errors of its soundings, and between tracks the
    /// whole kriging variance.
    pub(crate) variance: f64,
    /// The kriging variance. Among the reference's soundings it errs on the large side, so to take it off the
    /// differences there would flatter the archive.
    pub(super) full_variance: f64,
    pub(super) between_tracks: bool,
}

impl Pair {
    /// Positive if the archive is shallower.
    pub(crate) fn difference(&self) -> f64 {
        self.reference - self.depth
    }
}
