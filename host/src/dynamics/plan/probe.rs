//! A first look at the surveys: how they were sounded.

use super::detail;
use crate::Result;
use crate::dynamics::stack::{Bins, LEAST_SIGMA, Noise};
use crate::geostat::{Cover, Model, Sampling};
use crate::stats::{median, quantiles, spread};
use crate::survey::{Bounds, ErrorModel, Grid, Rounding, Sounding, Survey};

pub(super) const FULL: &str = "full";

/// The default cell is no coarser than this where the soundings allow, so that a small shoal still fills one.
pub(super) const USUAL_CELL: f64 = 10.0;
/// About as many soundings as a look at one survey needs.
const ENOUGH: u64 = 40_000;
/// Soundings at least this dense resolve megaripples, so what is left between neighbours is the sounder's noise.
const RESOLVING_SPACING: f64 = 2.5;
/// For a survey whose soundings are too few to show their noise: S-44 order 1a at 20 m.
const FALLBACK_SIGMA: f64 = 0.29;
/// A stated sigma is the sounder's own up to this many times the fitted one, which is itself uncertain.
const BELIEVED: f64 = 1.25;
/// In metres: a step above decimetres must show on several levels.
const TERRACE: f64 = 0.11;
/// Noise of this many steps leaves under 0.1 % of a step in the mean of rounded values: exp(−2π² σ²) / π.
const BLURRING: f64 = 0.6;
/// At either end, the share of the depths that may be spikes.
const SPIKES: f64 = 0.01;

/// How one survey was sounded.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub(super) sampling: Sampling,
    /// The smallest cell that its soundings fill, if it has full coverage.
    pub(super) filled_cell: Option<f64>,
    /// Whether they lie anywhere in such cells, and not on a lattice that runs east and north.
    pub(super) scattered: bool,
    pub(super) noise: Noise,
    /// The largest cell that keeps the relief along its tracks, if it has tracks.
    pub(super) detail: Option<f64>,
    /// From its shallowest bed to its deepest, in the part that was looked at.
    pub(super) relief: f64,
}

impl Probe {
    pub(super) fn of(survey: &Survey) -> Result<Self> {
        let soundings = survey.within(&sample_window(survey))?;
        let sampling = Sampling::of(&soundings);
        let fitted = Model::noise_of(&soundings).ok().map(|sigma| sigma.max(LEAST_SIGMA));
        let stated = median(soundings.iter().filter_map(|sounding| sounding.sigma.map(f64::from)));
        let rounding = unblurred_rounding(&soundings, fitted);
        let noise = match (stated, fitted) {
            (Some(sigma), fitted) if survey.errors != ErrorModel::Unknown => {
                let own = (sigma * sigma - survey.errors.water_level_variance()).max(0.0);
                // A standard's limit is no measurement: noise far under it says nothing of what is noise.
                let believed = fitted.is_some_and(|fitted| own.sqrt() <= BELIEVED * fitted);
                Noise {
                    sigma,
                    instrumental: if believed { own } else { instrumental(fitted, sampling) },
                    rounding,
                }
            }
            (_, fitted) => Noise {
                sigma: fitted.unwrap_or(FALLBACK_SIGMA),
                instrumental: instrumental(fitted, sampling),
                rounding,
            },
        };
        let filled_cell = matches!(sampling.cover, Cover::Full)
            .then(|| filled_cell(&soundings, survey.grid.map_or(sampling.spacing, |grid| grid.cell)));
        let detail = filled_cell.is_none().then(|| detail::cell(&soundings, sampling.spacing, USUAL_CELL));
        let range = quantiles(soundings.iter().map(|sounding| sounding.depth), [SPIKES, 1.0 - SPIKES]);
        let scattered =
            filled_cell.is_some() && survey.grid.is_none() && !on_lattice(&soundings, sampling.spacing);
        Ok(Self {
            sampling,
            scattered,
            filled_cell,
            noise,
            detail,
            relief: range.map_or(0.0, |[top, bottom]| bottom - top),
        })
    }

    pub(super) fn gap(&self) -> Option<f64> {
        match self.sampling.cover {
            Cover::Tracks { gap, .. } => Some(gap),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> &'static str {
        match self.sampling.cover {
            Cover::Full => FULL,
            Cover::Tracks { .. } => "tracks",
            Cover::SingleTrack { .. } => "single track",
        }
    }
}

fn instrumental(fitted: Option<f64>, sampling: Sampling) -> f64 {
    fitted.filter(|_| sampling.spacing <= RESOLVING_SPACING).map_or(0.0, |sigma| sigma * sigma)
}

/// The step that the depths were rounded to, unless noise of `sigma` blurs it so that a cell's mean gets past it.
fn unblurred_rounding(soundings: &[Sounding], sigma: Option<f64>) -> f64 {
    let found = Rounding::detect(soundings.iter().map(|sounding| sounding.depth));
    // A bed of a few terraces, without noise, is no rounding.
    let step = found.filter(|found| found.levels > 3 || found.step < TERRACE).map_or(0.0, |found| found.step);
    if sigma.is_none_or(|sigma| sigma < BLURRING * step) { step } else { 0.0 }
}

/// The tiles nearest to the survey's middle one that together hold enough soundings.
fn sample_window(survey: &Survey) -> Bounds {
    let mut tiles = survey.tiles();
    let Some(&(middle, _)) = spread(&tiles, 1).next() else { return survey.bounds };
    let away = |tile: &Bounds| {
        (0..2).map(|axis| (tile.centre()[axis] - middle.centre()[axis]).abs()).fold(0.0, f64::max)
    };
    tiles.sort_by(|a, b| away(&a.0).total_cmp(&away(&b.0)));
    let mut held = 0;
    let needed = tiles.iter().take_while(|(_, count)| {
        held += count;
        held - count < ENOUGH
    });
    needed.fold(middle, |window, (tile, _)| window.union(tile))
}

/// On a lattice the eastings fall in few columns, and the northings in few rows.
fn on_lattice(soundings: &[Sounding], spacing: f64) -> bool {
    (0..2).all(|axis| {
        let mut places = Vec::from_iter(soundings.iter().map(|sounding| sounding.position()[axis]));
        places.sort_by(f64::total_cmp);
        let gaps = || places.windows(2).map(|pair| pair[1] - pair[0]);
        2.0 * gaps().filter(|&gap| gap > spacing / 2.0).sum::<f64>() >= gaps().sum()
    })
}

fn filled_cell(soundings: &[Sounding], spacing: f64) -> f64 {
    let Some(middle) = spread(soundings, 1).next() else { return spacing };
    let fills = |cell: &f64| {
        let corner = 100.0 * cell + spacing / 2.0;
        let (west, north) = (middle.x - corner, middle.y + corner);
        Bins::new(Grid { west, north, cell: *cell, columns: 200, rows: 200 }, soundings, 1.0).is_filled()
    };
    // A corridor a few soundings wide never looks filled.
    (1..=5).map(|multiple| f64::from(multiple) * spacing).find(fills).unwrap_or(spacing)
}
