//! Running plain loops in the widest vectors that the processor has.

/// `work` must be an `#[inline(always)]` closure, and so must all that it calls in its loops. Products and sums are
/// not fused, so the result is the same on every processor.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
