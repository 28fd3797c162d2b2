//! The default method: one free-form shape for all surveys, steps, and control of false findings.

use crate::Result;
use crate::dynamics::change::{Changes, Found, Screening};
use crate::dynamics::indicators::Rates;
use crate::dynamics::migration::Surface;
use crate::dynamics::plan::Site;
use crate::dynamics::predict::Basis;
use crate::dynamics::quality::Quality;
use crate::survey::Raster;

pub(super) fn analyse(site: &Site, quality: &Quality) -> Result<(Found, Basis, Rates)> {
    let screen = |depths: Vec<Raster>| Screening::of(site, quality, Surface::fit(site, &depths), depths);
    let mut screening = screen(site.stack.depths())?;
    // Pits and shoals would bend the shape, so it is fitted again without them.
    if let Some(cleaned) = screening.cleaned() {
        screening = screen(cleaned)?;
    }
    if !screening.credible {
        return analyse(&Site { pattern: site.pattern.without_waves(), ..*site }, quality);
    }
    let changes = Changes::test(screening)?;
    let basis = Basis::of(&changes);
    if changes.surface.unfollowed(site.stack) > 0 {
        // The surveys from before the waves can be followed still count in all other tests.
        let (all, _, rates) = analyse(&Site { pattern: site.pattern.without_waves(), ..*site }, quality)?;
        return Ok((all.with_waves_of(changes.found), basis, rates));
    }
    let rates = Rates::of(&changes, basis.motion());
    Ok((Found { residuals: Some(changes.nodes.into_residuals()), ..changes.found }, basis, rates))
}
