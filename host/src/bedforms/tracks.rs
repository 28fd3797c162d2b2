//! Bedforms that are too short to show between a survey's tracks, measured along them.

use std::sync::Arc;

use super::Method;
use super::part::{Part, Sought};
use super::route::Route;
use super::separate::{self, Spectrum};
use super::surface::Surface;
use crate::geostat::{Cover, Sampling};
use crate::survey::Survey;
use crate::{Progress, Result};

/// In gaps: the longest that is sought. The grid resolves two, and a track that crosses crests 60° from square sees
/// them twice as long.
const LONGEST: f64 = 4.0;
/// The waves that have to fit on a track. Tracks that are alike, as across a beach, repeat in the row at their own
/// length and half of it.
const WAVES: f64 = 3.0;
/// The grid's shortest scale over this is the longest that is sought, so that none is counted twice.
const APART: f64 = 2.0;
/// In wavelengths: an earlier survey repeats a track if it keeps this near. Crests at 45° then seem shifted by no
/// more than a match allows.
const REPEATED: f64 = 0.25;

/// The tracks of the newest survey, at the soundings' own spacing.
pub(super) struct Tracks {
    route: Arc<Route>,
    surface: Surface,
    /// The longest wavelength that is sought.
    pub(super) longest: f64,
    /// Of the survey's soundings.
    share: f64,
}

impl Tracks {
    /// `None` unless `gridded` was kriged between tracks that hold more detail.
    pub(super) fn of(survey: &Survey, gridded: &Surface) -> Result<Option<Self>> {
        let Some(Sampling { spacing, cover: Cover::Tracks { gap, azimuth } }) = gridded.kriged else {
            return Ok(None);
        };
        let traced = Route::trace(&survey.within(&survey.bounds)?, azimuth, spacing, gap);
        let tracks = traced.and_then(|(route, points)| {
            let (route, share) = (Arc::new(route), points.len() as f64 / survey.count as f64);
            let longest = (LONGEST * gap).min(route.length() / WAVES);
            Some(Self { surface: Surface::along(&route, &points)?, route, longest, share })
        });
        Ok(tracks.filter(|tracks| tracks.surface.wavelengths()[0] < gridded.wavelengths()[0]))
    }

    /// Finds and measures the scales below those of `whole`.
    pub(super) fn measure(
        self,
        whole: &Part,
        method: Method,
        cutoffs: Option<&[f64]>,
        notes: &mut Vec<String>,
        progress: &dyn Progress,
    ) -> Result<Part> {
        let Self { route, surface, longest, share } = self;
        let spectrum = Spectrum::of(&route.joined(&surface.depth));
        let longest = whole.scales.last().map_or(longest, |scale| longest.min(scale.band.wavelength / APART));
        // Longer peaks are found too, so that their overtones are not taken for scales.
        let mut peaks = separate::peaks(&spectrum, surface.wavelengths());
        let longer = peaks.partition_point(|&peak| spectrum.rings[peak].wavelength > longest);
        let larger = peaks.drain(..longer).next_back().map(|peak| spectrum.rings[peak].wavelength);
        peaks.retain(|&peak| separate::outdoes_resampling(&spectrum, peak));
        let sought = Sought { method, peaks, cutoffs, larger, first: whole.first + whole.scales.len() };
        let part = Part::new(surface, spectrum, sought, notes, progress)?;
        for (number, _) in part.numbered() {
            notes.push(format!(
                "scale {number} is too short to show between the tracks, so it is measured along {} of them, which hold \
                 {:.0} % of the soundings, in steps of {:.2} m; lengths and speeds are those along {:03.0}°, and too large \
                 where crests cross at a slant; heave that was left in the soundings looks the same",
                route.count(),
                100.0 * share,
                route.grid.cell,
                route.azimuth.degrees()
            ));
        }
        Ok(part)
    }
}

/// An earlier survey along the tracks of `part`, if it has soundings there and the part has scales.
pub(super) fn revisit(part: &Part, survey: &Survey, notes: &mut Vec<String>) -> Result<Option<Surface>> {
    let (Some(route), Some(shortest)) = (&part.surface.route, part.scales.last()) else { return Ok(None) };
    let reach = REPEATED * shortest.band.wavelength;
    let surface = Surface::along(route, &route.revisit(survey, reach)?);
    let known = surface.as_ref().map_or(0, |surface| surface.depth.known().count());
    notes.push(format!(
        "{}: has soundings within {reach:.1} m of {:.0} % of the newest survey's tracks, and is compared along those",
        survey.name,
        (100.0 * known as f64 / part.surface.depth.known().count() as f64).min(100.0)
    ));
    Ok(surface)
}
