//! How sure the direction of a scale's crests is (Van Dijk et al. 2008, paragraphs 25 and 31).

use super::scales::Band;
use super::spectrum::{DIRECTIONS, Spectrum};

/// The share of a scale's power within the edges of its cloud. The paper draws them by eye; the last tenth is left
/// to what the taper and other scales leak in.
const CLOUD: f64 = 0.9;
/// In octaves, to each side of the wavelength: half-way to the first overtone.
const AROUND: f64 = 0.5;

/// In degrees, to either side of the azimuth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Orientation {
    /// The angles within the cell of highest power, or to the edges of the cloud if that is wider.
    pub(crate) uncertainty: f64,
    /// Those within the cell alone, which follow from the survey's size.
    pub(crate) resolution: f64,
}

impl Orientation {
    pub(in crate::bedforms) fn of(spectrum: &Spectrum, band: &Band) -> Self {
        let ([east, north], [width, height]) = (band.azimuth.unit(), spectrum.extent);
        // Half a cell of 1/width by 1/height, as seen from the origin at a distance of 1/wavelength.
        let across = (north.abs() / width + east.abs() / height) / 2.0;
        let resolution = (across * band.wavelength).atan().to_degrees();
        Self { uncertainty: resolution.max(cloud(spectrum, band)), resolution }
    }
}

/// The angle from the azimuth within which `CLOUD` of the power above the noise lies.
fn cloud(spectrum: &Spectrum, band: &Band) -> f64 {
    let off = |direction: usize| {
        let degrees = (direction as f64 + 0.5) * 180.0 / DIRECTIONS as f64;
        ((degrees - band.azimuth.degrees() + 90.0).rem_euclid(180.0) - 90.0).abs()
    };
    let mut powers: Vec<_> = (0..DIRECTIONS).map(|direction| [off(direction), 0.0]).collect();
    let rings = spectrum.rings.iter().zip(&spectrum.fans);
    for (_, fan) in rings.filter(|(ring, _)| (ring.wavelength / band.wavelength).log2().abs() <= AROUND) {
        powers.iter_mut().zip(fan).for_each(|(sum, [count, power])| sum[1] += power - spectrum.floor * count);
    }
    powers.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut left = CLOUD * powers.iter().map(|[_, power]| power).sum::<f64>();
    // Where nothing stands above the noise, the crests may run any way.
    let heard = left > 0.0;
    let edge = powers.into_iter().find(|[_, power]| {
        left -= power;
        heard && left <= 0.0
    });
    edge.map_or(90.0, |[off, _]| off)
}
