//! Any scenario on a real bed, or with real errors.

use std::path::Path;

use super::scenario::Campaign;
use super::{Bed, Change, Faults, Sampling, SandWaves};
use crate::{Error, Progress, Result};

/// With fewer soundings across, a survey could miss the bed altogether once it is shifted and has gaps.
const FEWEST_STEPS: f64 = 4.0;

/// Megaripples that renew count among the errors, as no survey can be repeated on them.
pub(super) fn add_real_errors(campaigns: &mut [Campaign]) {
    for Campaign { bed, plan, .. } in campaigns {
        plan.faults = Faults::real();
        bed.megaripples.get_or_insert_with(SandWaves::megaripples);
    }
}

/// What stands still in the scenario gives way to the grid of `real`, and what changes is laid on it.
pub(super) fn move_onto(
    campaigns: &mut [Campaign],
    real: &Bed,
    file: &Path,
    progress: &dyn Progress,
) -> Result<()> {
    let Some(raster) = &real.grid else { return Ok(()) };
    let (site, cell) = (raster.grid.bounds(), raster.grid.cell);
    for Campaign { bed, plan, .. } in &mut *campaigns {
        let stretch = [site.width() / plan.bounds.width(), site.height() / plan.bounds.height()];
        let stretched = |[x, y]: [f64; 2]| [x * stretch[0], y * stretch[1]];
        bed.grid = Some(raster.clone());
        bed.waves = bed.waves.filter(|waves| waves.migration != [0.0; 2]);
        bed.features.retain(|feature| !matches!(feature.change, Change::Fixed { .. }));
        let patch = bed.waves.iter_mut().filter_map(|waves| waves.patch.as_mut());
        for footprint in bed.features.iter_mut().map(|feature| &mut feature.footprint).chain(patch) {
            footprint.centre = stretched(footprint.centre);
        }
        plan.bounds = site;
        // Soundings closer than the cells would only show the interpolation.
        let (Sampling::Lattice { step } | Sampling::Swath { step } | Sampling::Tracks { step, .. }) =
            &mut plan.sampling;
        *step = step.max(cell);
        let least = FEWEST_STEPS * *step;
        if site.width().min(site.height()) < least {
            let (width, height) = (site.width(), site.height());
            return Err(Error::in_file(
                file,
                format!("covers {width:.0} by {height:.0} m, and this scenario needs {least:.0} m each way"),
            ));
        }
    }
    let features = campaigns.iter().take(1).flat_map(|campaign| &campaign.bed.features);
    if features.into_iter().any(|feature| raster.at(feature.footprint.centre).is_none()) {
        progress
            .note("the bed has no depth in the middle of a change, so the surveys miss some or all of it");
    }
    Ok(())
}
