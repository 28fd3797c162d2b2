//! The periodogram of a bed with holes, by wavelength and direction.

use std::f64::consts::PI;

use super::fill::{fill, plate};
use super::fourier::{Fourier, wave_number};
use super::sheet::Sheet;
use super::taper::{core, taper};
use crate::survey::{Azimuth, Grid, Raster};

/// Rings in an octave, and sectors in half a turn.
const RINGS: f64 = 8.0;
const SECTORS: usize = 18;
/// In half a turn: the power is also summed by the degree, for the spread of the crests.
pub(super) const DIRECTIONS: usize = 180;
/// Of the smoothing, in octaves: wide enough to join a wave and its overtones.
const SMOOTHING: f64 = 0.36;
/// In cells: the cut-off of the fill, and the least of the smoothing.
const FINEST: [f64; 2] = [6.0, 1.5];
/// Just short of the last ring above the noise.
const HEARD: f64 = 0.9;
/// A form keeps at least its second harmonic, which has its asymmetry, and at most the sixteenth.
const HARMONICS: [f64; 2] = [2.2, 16.0];
/// A ring of this many times the noise floor holds as much signal as noise.
const OVER_FLOOR: f64 = 2.0;

/// The coefficients in one sector of one ring.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bin {
    pub(super) count: f64,
    /// Their variance together, in m².
    pub(super) power: f64,
    squares: f64,
    /// Their mean wave number.
    pub(super) k: [f64; 2],
    /// Their power as a vector at twice their azimuth, in which opposite directions agree.
    turned: [f64; 2],
}

/// The smoothed spectrum at one wavelength.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ring {
    pub(crate) wavelength: f64,
    /// In m² an octave.
    pub(crate) variance: f64,
    /// The coefficients in an octave.
    pub(super) count: f64,
    /// How many of them carry the variance.
    pub(super) freedom: f64,
    turned: [f64; 2],
}

impl Ring {
    /// Across the crests, from 0° to 180°.
    pub(super) fn azimuth(&self) -> Azimuth {
        Azimuth::from_degrees(Azimuth::of(self.turned).degrees() / 2.0)
    }

    /// From 0 if all directions are alike to 1 for parallel crests.
    pub(super) fn alignment(&self) -> f64 {
        self.turned[0].hypot(self.turned[1]) / self.variance
    }

    pub(super) fn density(&self) -> f64 {
        self.variance / self.count
    }
}

pub(crate) struct Spectrum {
    /// From long to short.
    pub(crate) rings: Vec<Ring>,
    pub(super) bins: Vec<Bin>,
    /// For each ring and direction, unsmoothed: the number of coefficients, and their power.
    pub(super) fans: Vec<[[f64; 2]; DIRECTIONS]>,
    /// The survey's width and height.
    pub(super) extent: [f64; 2],
    /// The power of a coefficient of the white noise, at most.
    pub(super) floor: f64,
    /// The grid that was transformed.
    pub(super) grid: Grid,
}

impl Spectrum {
    pub(in crate::bedforms) fn of(depth: &Raster) -> Self {
        let core = core(depth);
        let depth = core.as_ref().unwrap_or(depth);
        let Sheet { mut level, cutoff, .. } = Sheet::new(depth, FINEST[0] * depth.grid.cell);
        let (grid, mut fourier) = (level.grid, Fourier::new(level.grid));
        fill(&mut level, &mut fourier, &plate(&grid, cutoff), cutoff, 3);
        let weight = taper(&mut level, depth) * grid.nodes() as f64;

        let (longest, shortest) = (grid.columns.max(grid.rows) as f64 * grid.cell, 2.0 * grid.cell);
        let count = ((longest / shortest).log2() * RINGS) as usize + 1;
        let mut bins = vec![Bin::default(); count * SECTORS];
        let mut fans = vec![[[0.0; 2]; DIRECTIONS]; count];
        for (place, coefficient) in fourier.forward(&mut level.values).iter().enumerate().skip(1) {
            let k @ [east, north] = wave_number(&grid, place);
            let squared = east * east + north * north;
            if squared * shortest * shortest > 1.0 {
                continue;
            }
            let ring = (((squared * longest * longest) as f32).log2() * RINGS as f32 / 2.0 + 0.5) as usize;
            let angle = (east as f32).atan2(north as f32);
            let [sector, direction] = [SECTORS, DIRECTIONS]
                .map(|parts| ((angle * (parts as f64 / PI) as f32) as usize).min(parts - 1));
            let bin = &mut bins[ring.min(count - 1) * SECTORS + sector];
            // Each coefficient also stands for its mirror image, except where both are in the eastern half.
            let share = if east == 0.0 { 0.5 } else { 1.0 };
            let power = 2.0 * share * f64::from(coefficient.norm_sqr()) / weight;
            let turned = [2.0 * east * north, north * north - east * east];
            let ray = &mut fans[ring.min(count - 1)][direction];
            *ray = [ray[0] + share, ray[1] + power];
            bin.count += share;
            bin.power += power;
            bin.squares += power * power;
            for axis in 0..2 {
                bin.k[axis] += share * k[axis];
                bin.turned[axis] += power * turned[axis] / squared;
            }
        }
        let rings: Vec<Ring> = (0..count).map(|ring| smoothed(&bins, ring, longest)).collect();
        bins.retain(|bin| bin.count > 0.0);
        bins.iter_mut().for_each(|bin| bin.k = bin.k.map(|sum| sum / bin.count));
        let short = rings.iter().rev().take(2 * RINGS as usize);
        let floor = short.map(Ring::density).fold(f64::INFINITY, f64::min);
        let extent = [depth.grid.columns, depth.grid.rows].map(|count| count as f64 * grid.cell);
        Self { rings, bins, fans, extent, floor, grid }
    }

    /// The variance of a ring beyond that of the noise.
    pub(super) fn signal(&self, ring: &Ring) -> f64 {
        (ring.variance - self.floor * ring.count).max(0.0)
    }

    /// The variance within half an octave of a wavelength.
    pub(super) fn around(&self, wavelength: f64) -> f64 {
        let near = |bin: &&Bin| (bin.k[0].hypot(bin.k[1]) * wavelength).log2().abs() <= 0.5;
        self.bins.iter().filter(near).map(|bin| bin.power).sum()
    }

    /// Where noise takes over from the overtones of bedforms of `wavelength`.
    pub(super) fn noise_wavelength(&self, wavelength: f64) -> f64 {
        let heard = self.rings.iter().rfind(|ring| ring.density() > OVER_FLOOR * self.floor);
        heard
            .map_or(wavelength, |ring| HEARD * ring.wavelength)
            .min(wavelength / HARMONICS[0])
            .max(wavelength / HARMONICS[1])
            .max(FINEST[1] * self.grid.cell)
    }
}

fn smoothed(bins: &[Bin], ring: usize, longest: f64) -> Ring {
    let (mut sum, mut octaves) = (Bin::default(), 0.0);
    for (other, bins) in bins.chunks(SECTORS).enumerate() {
        let weight = (-0.5 * ((other as f64 - ring as f64) / RINGS / SMOOTHING).powi(2)).exp();
        octaves += weight / RINGS;
        for bin in bins {
            sum.count += weight * bin.count;
            sum.power += weight * bin.power;
            sum.squares += weight * weight * bin.squares;
            sum.turned = [0, 1].map(|axis| sum.turned[axis] + weight * bin.turned[axis]);
        }
    }
    Ring {
        wavelength: longest / (ring as f64 / RINGS).exp2(),
        variance: sum.power / octaves,
        count: sum.count / octaves,
        freedom: sum.power * sum.power / sum.squares,
        turned: sum.turned.map(|part| part / octaves),
    }
}
