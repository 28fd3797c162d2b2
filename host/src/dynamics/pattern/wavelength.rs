//! The length of the sand waves along some lines, if there are any.

use shoalwatch_core::deformation::{Parameters, Reduced, Sine};

use super::lines::Line;
use super::repetition::{COVER, repeats};
use crate::stats::spread;
use crate::survey::Raster;

/// Between trial wavelengths.
const TRIAL_RATIO: f64 = 1.05;
/// Real sand waves keep their length for a few periods only.
const PERIODS: f64 = 3.5;
/// The longest sand wave that is looked for unasked; longer forms are banks.
const LONGEST: f64 = 1500.0;
/// A wave explains at least this share of the relief, this many times what noise would, and has this amplitude.
const LEAST_SHARE: f64 = 0.1;
const LEAST_GAIN: f64 = 3.0;
const LEAST_AMPLITUDE: f64 = 0.025;
/// So many periods on a line are surely waves, and not one bank or channel.
pub(super) const RHYTHM: f64 = 2.8;

/// A form that fills the line must explain this many times as much as waves to win.
const LONE_FORM: f64 = 5.0;
/// Of the usual explained squares: about 0.4 of the usual amplitude.
const FAIR_PART: f64 = 0.15;
/// The shares of the stretches, and of the relief, that waves have and a lone form has not.
const EVERYWHERE: [f64; 2] = [0.9, 0.5];
/// The lines that are tried hold about so many nodes.
const SAMPLE_NODES: f64 = 3000.0;
/// But they are at least and at most so many.
const SAMPLE_LINES: [usize; 2] = [4, 24];
/// In cells: the shortest wave that is looked for unasked, and at all. Nyquist's limit is 2.
const SHORTEST: [f64; 2] = [4.0, 2.5];

/// How well sines of one wavelength fit short stretches of the lines. Sums of squares are per node.
struct Trial {
    wavelength: f64,
    explained: f64,
    left: f64,
    /// What white noise of the size of `left` would have explained.
    by_chance: f64,
    /// The share of the stretches on which the sine has a fair part of its usual size.
    spread: f64,
}

impl Trial {
    fn run(profiles: &[Vec<f64>], step: f64, wavelength: f64) -> Self {
        let stretch = (PERIODS * wavelength / step) as usize;
        let longest = profiles.iter().map(Vec::len).max().unwrap_or(0);
        let bases: Vec<[f64; 4]> =
            (0..stretch.min(longest)).map(|node| Sine::basis(node as f64 * step, wavelength)).collect();
        let (mut explained, mut left, mut nodes, mut each) = (0.0, 0.0, 0.0, Vec::new());
        for profile in profiles {
            let spare = profile.len().saturating_sub(stretch);
            let moves = (2 * spare).div_ceil(stretch);
            for start in (0..=moves).map(|index| index * spare / moves.max(1)) {
                let mut reduced = Reduced::new(0.0);
                profile[start..]
                    .iter()
                    .zip(&bases)
                    .for_each(|(&depth, &basis)| reduced.add(basis, depth, 1.0));
                if let (Ok(plane), Ok(wave)) = (
                    reduced.solve(Parameters::PLANE),
                    reduced.solve(Parameters::PLANE.with(Parameters::WAVE)),
                ) {
                    (explained, left, nodes) =
                        (explained + plane.1 - wave.1, left + wave.1, nodes + f64::from(reduced.count()));
                    each.push((plane.1 - wave.1) / f64::from(reduced.count()));
                }
            }
        }
        let fits = each.len() as f64;
        Self {
            spread: each.iter().filter(|&&own| own > FAIR_PART * explained / nodes).count() as f64 / fits,
            wavelength,
            explained: explained / nodes,
            left: left / nodes,
            by_chance: left / (nodes - 4.0 * fits) * 2.0 * fits / nodes,
        }
    }

    fn is_wave(&self) -> bool {
        self.spread >= COVER
            && self.explained > LEAST_SHARE * (self.explained + self.left)
            && self.explained > LEAST_GAIN * self.by_chance
            && self.explained > LEAST_AMPLITUDE.powi(2) / 2.0
    }
}

pub(super) struct Wave {
    pub(super) length: f64,
    /// Of the relief, that a sine explains.
    pub(super) share: f64,
    /// The share of the stretches of line that have it.
    spread: f64,
    /// Whether crests really follow each other.
    pub(super) repeats: bool,
}

impl Wave {
    /// A channel or a bank misses some of the lines.
    pub(super) fn is_everywhere(&self) -> bool {
        self.spread >= EVERYWHERE[0] && self.share > EVERYWHERE[1]
    }
}

/// Which waves are looked for.
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub(super) range: Option<(f64, f64)>,
    pub(super) must_repeat: bool,
    /// Whether the surface is a difference of two surveys, and no depth.
    pub(super) in_change: bool,
}

pub(super) fn dominant_wave(lines: &[Line], depth: &Raster, search: Search) -> Option<Wave> {
    let length = lines.iter().map(Line::length).reduce(f64::max)?;
    let step = depth.grid.cell;
    let profiles: Vec<Vec<f64>> =
        spread(lines, ((SAMPLE_NODES * step / length) as usize).clamp(SAMPLE_LINES[0], SAMPLE_LINES[1]))
            .map(|line| line.profile(depth))
            .collect();
    let (shortest, longest) = search.range.unwrap_or((SHORTEST[0] * step, LONGEST));
    let wavelengths =
        std::iter::successors(Some(shortest.max(SHORTEST[1] * step) / TRIAL_RATIO), |wavelength| {
            Some(wavelength * TRIAL_RATIO)
        });
    let trials: Vec<Trial> = wavelengths
        .take_while(|&wavelength| wavelength <= (longest * TRIAL_RATIO).min(length))
        .map(|wavelength| Trial::run(&profiles, step, wavelength))
        .collect();
    let peaks = trials
        .windows(3)
        .filter(|near| near[1].explained > near[0].explained.max(near[2].explained) && near[1].is_wave());
    // Of dunes on bars, the steeper form is the one that moves; megaripples on sand waves are too low to win.
    // A form that fills the line may be a channel or a bank, and must be far larger to win.
    let steepness = |trial: &Trial| {
        trial.explained
            / trial.wavelength.sqrt()
            / if RHYTHM * trial.wavelength > length { LONE_FORM } else { 1.0 }
    };
    let (near, repeats) = peaks
        .map(|near| {
            (
                near,
                repeats(
                    &profiles,
                    near[1].wavelength / step,
                    (2.0 * near[1].explained).sqrt(),
                    !search.in_change,
                ),
            )
        })
        .filter(|peak| peak.1 || !search.must_repeat)
        .max_by(|a, b| steepness(&a.0[1]).total_cmp(&steepness(&b.0[1])))?;
    let [below, top, above] = [0, 1, 2].map(|index| near[index].explained);
    let offset = 0.5 * (below - above) / (below - 2.0 * top + above);
    Some(Wave {
        length: near[1].wavelength * TRIAL_RATIO.powf(if offset.is_finite() { offset } else { 0.0 }),
        share: top / (top + near[1].left),
        spread: near[1].spread,
        repeats,
    })
}
