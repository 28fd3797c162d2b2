//! Finds the scales of bedforms as peaks of the spectrum, and the cut-offs between them.

use super::spectrum::{Ring, Spectrum};
use crate::survey::Azimuth;

/// Closer peaks than this ratio of wavelengths are one scale, or its overtones.
const APART: f64 = 2.8;
/// Between two scales the variance falls to this share of the weaker, at least.
const VALLEY: f64 = 0.75;
/// The base begins at this many times the wavelength of the longest scale.
const BASE: f64 = 3.0;
/// In m² an octave: that of bedforms of about a centimetre.
const FAINTEST: f64 = 1.5e-5;
/// The cap on a ratio's standard error, so that the longest waves, which have few degrees of freedom, can still
/// part.
const MOST_CHANCE: f64 = 0.7;
/// A peak is compared with the ring at so many times its wavelength, clear of its own flank.
const LONGER: f64 = 2.5;
/// It stands this many times above that ring, and the second many standard errors more.
const RHYTHMIC: [f64; 2] = [1.5, 10.0];
/// Likewise above the noise.
const HEARD: [f64; 2] = [1.3, 12.0];
/// Or it has a direction: this much, and so many standard errors more, of which the last is always enough.
const ALIGNED: [f64; 3] = [0.15, 2.0, 0.5];
/// The base begins so many times beyond a peak's longest wave.
const BEYOND_PEAK: f64 = 1.5;
/// A peak reaches down to its top over this.
const FLANK: f64 = 3.0;

/// In standard errors: how far a hump stands above the longer waves. Some ten rings are tried, so two would not do.
const HUMP: f64 = 3.0;
/// In floors: resampling between soundings lowers the noise of the shortest waves, and so the floor, to a third on
/// average, and to about a seventh where all nodes lie half-way.
const RESAMPLED: f64 = 10.0;

/// The wavelengths that make up one scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    /// Of the spectrum's peak.
    pub(crate) wavelength: f64,
    /// Across the crests, from 0° to 180°.
    pub(crate) azimuth: Azimuth,
    /// The cut-off towards the next larger scale, or the base.
    pub(crate) longest: f64,
}

/// The rings at which bedforms peak, from long to short, of those with a wavelength within `limits`.
pub(in crate::bedforms) fn peaks(spectrum: &Spectrum, limits: [f64; 2]) -> Vec<usize> {
    let rings = &spectrum.rings;
    let signal = |ring: usize| spectrum.signal(&rings[ring]);
    let mut peaks: Vec<usize> = (1..rings.len().saturating_sub(1))
        .filter(|&ring| signal(ring) > signal(ring - 1) && signal(ring) >= signal(ring + 1))
        .filter(|&ring| {
            (limits[0]..=limits[1]).contains(&rings[ring].wavelength) && is_bedform(spectrum, ring)
        })
        .collect();
    let distinct = |long: usize, short: usize| {
        let (valley, weaker) =
            (valley(spectrum, long, short), if signal(long) < signal(short) { long } else { short });
        let chance = (1.0 / rings[valley].freedom + 1.0 / rings[weaker].freedom).sqrt().min(MOST_CHANCE);
        rings[long].wavelength > APART * rings[short].wavelength
            && signal(valley) < VALLEY.min((-2.0 * chance).exp()) * signal(weaker)
    };
    // From the short end, so that a row of overtones is absorbed one by one.
    while let Some(place) = peaks.windows(2).rposition(|pair| !distinct(pair[0], pair[1])) {
        peaks.remove(if signal(peaks[place]) < signal(peaks[place + 1]) { place } else { place + 1 });
    }
    peaks
}

/// Stands out from the noise, and has a direction or a rhythm, which smoothed noise and mere roughness lack.
fn is_bedform(spectrum: &Spectrum, place: usize) -> bool {
    let ring = &spectrum.rings[place];
    let chance = ring.count.sqrt().recip();
    let longer =
        spectrum.rings[..place].iter().rev().find(|other| other.wavelength > LONGER * ring.wavelength);
    let rhythmic =
        longer.is_some_and(|longer| ring.density() > (RHYTHMIC[0] + RHYTHMIC[1] * chance) * longer.density());
    spectrum.signal(ring) > FAINTEST
        && ring.density() > (HEARD[0] + HEARD[1] * chance) * spectrum.floor
        && (rhythmic || ring.alignment() > (ALIGNED[0] + ALIGNED[1] * chance).min(ALIGNED[2]))
}

/// Whether a peak of a resampled line is more than its noise: it is far above the floor, or the power rises towards
/// it from the waves up to `APART` times longer, which that of noise never does.
pub(in crate::bedforms) fn outdoes_resampling(spectrum: &Spectrum, peak: usize) -> bool {
    let rings = &spectrum.rings[..=peak];
    let near = &rings[rings.partition_point(|ring| ring.wavelength > APART * rings[peak].wavelength)..];
    let above = |long: &Ring, short: &Ring| {
        (short.density() / long.density()).ln() > HUMP * (1.0 / long.count + 1.0 / short.count).sqrt()
    };
    rings[peak].density() > RESAMPLED * spectrum.floor
        || (0..near.len()).any(|long| near[long..].iter().any(|short| above(&near[long], short)))
}

fn valley(spectrum: &Spectrum, long: usize, short: usize) -> usize {
    let signal = |&ring: &usize| spectrum.signal(&spectrum.rings[ring]);
    (long..=short).min_by(|a, b| signal(a).total_cmp(&signal(b))).unwrap_or(long)
}

/// A band for each peak.
pub(in crate::bedforms) fn bands_of(spectrum: &Spectrum, peaks: &[usize]) -> Vec<Band> {
    let band = |(place, &peak): (usize, &usize)| {
        let longer = place.checked_sub(1).map(|place| peaks[place]);
        let from = longer.map_or(0, |longer| valley(spectrum, longer, peak));
        let to =
            peaks.get(place + 1).map_or(spectrum.rings.len() - 1, |&shorter| valley(spectrum, peak, shorter));
        let (wavelength, longest_of_peak) = centre(spectrum, peak, [from, to]);
        let base = (BASE * wavelength).max(BEYOND_PEAK * longest_of_peak);
        let longest = longer.map_or(base, |longer| cutoff(spectrum, longer, peak));
        Band { wavelength, azimuth: spectrum.rings[peak].azimuth(), longest }
    };
    peaks.iter().enumerate().map(band).collect()
}

/// A band below each of the falling `cutoffs`, around its strongest peak or else its strongest ring.
pub(in crate::bedforms) fn bands_between(spectrum: &Spectrum, peaks: &[usize], cutoffs: &[f64]) -> Vec<Band> {
    let band = |(place, &longest): (usize, &f64)| {
        let place_of = |wavelength: f64| {
            spectrum.rings.partition_point(|ring| ring.wavelength > wavelength).min(spectrum.rings.len() - 1)
        };
        let (from, to) = (place_of(longest), place_of(cutoffs.get(place + 1).copied().unwrap_or(0.0)));
        let strength = |ring: &usize| spectrum.signal(&spectrum.rings[*ring]);
        let by_strength = |a: &usize, b: &usize| strength(a).total_cmp(&strength(b));
        let inside = peaks.iter().copied().filter(|peak| (from..=to).contains(peak));
        let peak = inside.max_by(by_strength).or((from..=to).max_by(by_strength)).unwrap_or(from);
        Band {
            wavelength: centre(spectrum, peak, [from, to]).0,
            azimuth: spectrum.rings[peak].azimuth(),
            longest,
        }
    };
    cutoffs.iter().enumerate().map(band).collect()
}

/// The middle of a peak and its longest wavelength, over the rings around it that are a third as strong.
fn centre(spectrum: &Spectrum, peak: usize, [from, to]: [usize; 2]) -> (f64, f64) {
    let (rings, top) = (&spectrum.rings, spectrum.signal(&spectrum.rings[peak]));
    let strong = |ring: &&Ring| (top / FLANK..=top).contains(&spectrum.signal(ring));
    let near = |ring: &&Ring| ring.wavelength < 2.0 * rings[peak].wavelength;
    let longer = rings[from..peak].iter().rev().take_while(strong).take_while(near);
    let (mut weights, mut sum, mut longest) = (0.0, 0.0, 0.0);
    for ring in longer.chain(rings[peak..=to].iter().take_while(strong)) {
        let weight = spectrum.signal(ring) - top / FLANK + 1e-30;
        (weights, sum, longest) =
            (weights + weight, sum + weight * ring.wavelength.ln(), ring.wavelength.max(longest));
    }
    ((sum / weights).exp(), longest)
}

/// The cut-off that puts the least variance on the wrong side of the valley between two peaks.
fn cutoff(spectrum: &Spectrum, long: usize, short: usize) -> f64 {
    let (rings, valley) = (&spectrum.rings, valley(spectrum, long, short));
    let astray = |cutoff: f64| -> f64 {
        let wrong = |(place, ring): (usize, &Ring)| {
            ring.variance * (low_pass(cutoff / ring.wavelength) - f64::from(place < valley)).powi(2)
        };
        rings.iter().enumerate().filter(|(place, _)| *place != valley).map(wrong).sum()
    };
    let candidates = rings[long..=short].iter().map(|ring| ring.wavelength);
    candidates.min_by(|&a, &b| astray(a).total_cmp(&astray(b))).unwrap_or(rings[valley].wavelength)
}

/// The gain of a Butterworth filter of order 4, run both ways so that it shifts nothing.
pub(super) fn low_pass(cutoff_over_wavelength: f64) -> f64 {
    1.0 / (1.0 + cutoff_over_wavelength.powi(8))
}
