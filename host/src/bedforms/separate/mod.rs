//! Finds the scales of a bed, and splits it into one component for each.

mod factorial;
mod fill;
mod fourier;
mod orientation;
mod scales;
mod sheet;
mod spectrum;
mod taper;
mod uncertainty;

pub(crate) use orientation::Orientation;
pub(crate) use scales::Band;
pub(super) use scales::{bands_between, bands_of, outdoes_resampling, peaks};
pub(crate) use spectrum::Spectrum;

use super::Method;
use crate::Progress;
use crate::survey::Raster;
use factorial::Nested;
use fill::STEPS;
use scales::low_pass;
use sheet::{Sheet, resampled};

/// How the surveys of one bed are split.
pub(super) struct Filter {
    /// The upper cut-off of each scale, from long to short.
    cutoffs: Vec<f64>,
    /// Shorter waves are noise: they stay in the last component, but no bedform is measured with them.
    noise: f64,
    model: Option<Nested>,
}

pub(super) struct Separation {
    /// The base, then each scale; they add up to the depth.
    pub(super) components: Vec<Raster>,
    /// The bed down to each component, on a grid of its own and continued into holes. The last lacks the noise.
    pub(super) beds: Vec<Raster>,
}

impl Filter {
    pub(super) fn new(method: Method, spectrum: &Spectrum, bands: &[Band]) -> Self {
        let cutoffs: Vec<f64> = bands.iter().map(|band| band.longest).collect();
        let noise = bands.last().map_or(0.0, |band| spectrum.noise_wavelength(band.wavelength));
        let model = (method == Method::Kriging).then(|| Nested::fit(spectrum, &cutoffs));
        Self { cutoffs, noise, model }
    }

    /// From short to long, so that each split but the first works on a smooth bed, and so on a coarse grid.
    pub(super) fn separate(&self, depth: &Raster, progress: &dyn Progress) -> Separation {
        let (mut components, mut beds) = (Vec::new(), Vec::new());
        progress.stage("Separating", self.cutoffs.len() as u64 + 1);
        if !self.cutoffs.is_empty() {
            beds.push(butterworth(depth, self.noise, STEPS / 2));
        }
        progress.advance(1);
        let mut rest: Option<Raster> = None;
        for (split, &cutoff) in self.cutoffs.iter().enumerate().rev() {
            let input = rest.as_ref().unwrap_or(depth);
            let bed = match &self.model {
                Some(model) => {
                    let sheet = Sheet::new(input, cutoff);
                    let roughness = model.roughness(&sheet.level.grid, split, cutoff);
                    sheet.filtered(roughness, STEPS, |k| model.share(k, split, split + 1))
                }
                None => butterworth(input, cutoff, STEPS),
            };
            let smooth = resampled(&bed, depth);
            components.push(input.combine(&smooth, |all, smooth| all - smooth));
            beds.push(bed);
            rest = Some(smooth);
            progress.advance(1);
        }
        components.push(rest.unwrap_or_else(|| depth.clone()));
        components.reverse();
        beds.reverse();
        Separation { components, beds }
    }

    /// The 95 % margin of each component, if the method gives one.
    pub(super) fn uncertainty(&self, depth: &Raster, spectrum: &Spectrum) -> Option<Vec<Raster>> {
        let model = self.model.as_ref().filter(|_| !self.cutoffs.is_empty())?;
        Some(uncertainty::of_components(depth, spectrum, model, &self.cutoffs))
    }
}

fn butterworth(raster: &Raster, cutoff: f64, steps: usize) -> Raster {
    let sheet = Sheet::new(raster, cutoff);
    let roughness = fill::plate(&sheet.level.grid, cutoff);
    sheet.filtered(roughness, steps, |[east, north]| low_pass(cutoff * (east * east + north * north).sqrt()))
}
