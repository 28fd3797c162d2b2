//! A coarse scan for sand waves that move so differently within an area that no one shift could start their fit.

use super::bases::wave_band;
use super::flow::Flow;
use crate::stats::{mean, median};
use crate::survey::Raster;

/// The scan works on so many nodes to a wave, and tries shifts as far apart.
const STEPS_A_WAVE: f64 = 20.0;
/// In wavelengths between surveys: further than this, one wave passes for the next.
const REACH: f64 = 0.45;
/// In wavelengths: the window in which surveys are matched.
const WINDOW: f64 = 0.25;
/// Speeds of their own must leave less than this share of what the best common speed leaves.
const BETTER: f64 = 0.5;
/// They must also leave less than this share of the waves, in a long series. Unrelated waves leave about 0.7.
const FOLLOWED: f64 = 0.35;
/// So many of the latest surveys are scanned.
const MOST_SURVEYS: usize = 8;

/// A survey's waves, and its time.
type Band = (Raster, f64);

/// The area's mean speed across the crests and the departures from it, if those are far from one.
///
/// `relief` has each survey with its time. `usual` is the speed that a scan of the whole area found.
pub(super) fn scan(
    relief: &[(&Raster, f64)],
    across: [f64; 2],
    wavelength: f64,
    usual: f64,
) -> Option<(f64, Flow)> {
    let relief = &relief[relief.len().saturating_sub(MOST_SURVEYS)..];
    let whole = relief.first()?.0.grid;
    let grid = whole.merged(((wavelength / STEPS_A_WAVE / whole.cell) as usize).max(1));
    let coarse = |(relief, time): &(&Raster, f64)| {
        let smooth = relief.smoothed(grid.cell / 2.0);
        (wave_band(&Raster { grid, values: smooth.bilinear(grid).collect() }, wavelength), *time)
    };
    let bands: Vec<Band> = relief.iter().map(coarse).collect();
    let interval = median(bands.windows(2).map(|pair| pair[1].1 - pair[0].1))?;
    let windowed = |value: &dyn Fn(&[Band]) -> Raster| {
        let pairs: Vec<Raster> = bands.windows(2).map(value).collect();
        let at =
            |node: usize| mean(pairs.iter().map(|pair| pair.values[node].into())).unwrap_or(f64::NAN) as f32;
        Raster::from_fn(grid, at).smoothed(WINDOW * wavelength)
    };
    let energy = windowed(&|pair| pair[0].0.combine(&pair[1].0, |a, b| a * a + b * b));
    let step = wavelength / STEPS_A_WAVE / interval;
    // A speed that the whole area's scan picked may be one side's, so rest is always within reach.
    let (reach, middle) = ((REACH * STEPS_A_WAVE) as i32, (usual / step / 2.0).round());
    let speeds: Vec<f64> = (-reach..=reach).map(|index| (middle + f64::from(index)) * step).collect();
    let misfit = |&speed: &f64| {
        windowed(&|pair| {
            let moved = pair[0].0.carried(across.map(|part| part * speed * (pair[1].1 - pair[0].1)));
            moved.combine(&pair[1].0, |moved, found| (moved - found).powi(2))
        })
    };
    let misfits: Vec<Raster> = speeds.iter().map(misfit).collect();
    let best = |node: usize| {
        let at = |index: usize| f64::from(misfits[index].values[node]);
        let index = (1..speeds.len() - 1)
            .filter(|&it| at(it).is_finite())
            .min_by(|&a, &b| at(a).total_cmp(&at(b)))?;
        let bend = at(index - 1) - 2.0 * at(index) + at(index + 1);
        let vertex = (bend > 0.0).then(|| (at(index - 1) - at(index + 1)) / bend / 2.0)?;
        (vertex.abs() <= 0.5).then(|| (node, speeds[index] + vertex * step, at(index), bend))
    };
    let best: Vec<(usize, f64, f64, f64)> = (0..grid.nodes()).filter_map(best).collect();
    let of = |raster: &Raster| mean(best.iter().map(|best| raster.values[best.0].into()));
    let (left, common) =
        (mean(best.iter().map(|best| best.2))?, misfits.iter().filter_map(of).reduce(f64::min)?);
    // Few pairs match by chance more easily.
    let followed = FOLLOWED * (1.0 - 1.0 / bands.len() as f64).powi(2) * of(&energy)?;
    let middle = median(best.iter().map(|best| best.1))?;
    let apart =
        median(best.iter().map(|best| (best.1 - middle).abs()))? * (bands[bands.len() - 1].1 - bands[0].1);
    (left < BETTER * common && left < followed && apart > wavelength / STEPS_A_WAVE).then_some(())?;

    let mut flow = Flow::still(whole, wavelength);
    let mut votes = flow.ballot(grid);
    votes.add(
        1.0,
        best.iter().map(|&(node, speed, misfit, bend)| {
            (node, [1.0, 0.0], speed, bend / (step * step) / (misfit + left))
        }),
    );
    let ([speed, _], _) = flow.step(&votes, 0.0, false)?;
    Some((speed, flow))
}
