//! Whether a form repeats. A sine fits a channel, a beach or a valley too, but only waves have crest after crest.

use crate::stats::{bulk, mean};

/// In wavelengths, from a crest to the next trough: a lee side may be steep, and waves vary by half their length.
const SIDE: [f64; 2] = [0.12, 1.1];
/// Sides that must follow each other: one for each wavelength of the line, within these bounds.
const SIDES: [usize; 2] = [3, 5];
/// The share of the lines' length that waves must cover. A field of them may end within an area; a lone shoal has less.
pub(super) const COVER: f64 = 0.25;
/// The radius of a running mean is this part of a wavelength, which keeps nine tenths of a wave.
const SMOOTHING: f64 = 8.0;
/// Standard deviations of the noise that is left, which no chance crest reaches above its troughs.
const ABOVE_NOISE: f64 = 5.0;

/// `period` is in nodes. A crest or trough counts where the bed turns by the waves' `amplitude`, half their height.
pub(super) fn repeats(profiles: &[Vec<f64>], period: f64, amplitude: f64, are_depths: bool) -> bool {
    // Where the lines run up the shore, hills and berms are no bedforms. With every depth above the datum, it lies low.
    let known = || profiles.iter().flatten().filter(|depth| depth.is_finite());
    let shore = are_depths && known().any(|&depth| depth > 0.0);
    let radius = (period / SMOOTHING) as usize;
    let bends = profiles
        .iter()
        .flat_map(|profile| profile.array_windows().map(|[a, b, c]| (a - 2.0 * b + c) / 6f64.sqrt()));
    let noise = bulk(&Vec::from_iter(bends)).map_or(0.0, |bulk| bulk.1 / (2 * radius + 1) as f64).sqrt();
    let amplitude = amplitude.max(ABOVE_NOISE * noise);
    let covered = profiles.iter().map(|profile| {
        let around = |at: usize| {
            mean(profile[at.saturating_sub(radius)..profile.len().min(at + radius + 1)].iter().copied())
        };
        let profile =
            Vec::from_iter((0..profile.len()).map(|at| around(at).unwrap_or(0.0) + 0.0 * profile[at]));
        let periods = (profile.iter().filter(|depth| depth.is_finite()).count() as f64 / period) as usize;
        let covered = |stretch: &[f64]| match periods < SIDES[0] {
            // A short line has too few whole waves to count, but it swings about its level where a channel dips once.
            true => {
                usize::from(crossings(stretch, amplitude) >= SIDES[0])
                    * stretch.iter().filter(|it| it.is_finite()).count()
            }
            false => in_trains(&turns(stretch, amplitude), period, periods.min(SIDES[1])),
        };
        profile.split(|&depth| shore && depth <= 0.0).map(covered).sum::<usize>()
    });
    covered.sum::<usize>() as f64 >= COVER * known().count() as f64
}

/// How often a profile passes its mean, by `height` in all.
fn crossings(profile: &[f64], height: f64) -> usize {
    let level = mean(profile.iter().copied()).unwrap_or(0.0);
    let mut sides: Vec<bool> = profile
        .iter()
        .filter(|&depth| (depth - level).abs() > height / 2.0)
        .map(|&depth| depth > level)
        .collect();
    sides.dedup();
    sides.len().saturating_sub(1)
}

/// The places of the crests and troughs, with a rise or fall of at least `height` on both sides.
fn turns(profile: &[f64], height: f64) -> Vec<usize> {
    let mut known = profile.iter().copied().enumerate().filter(|(_, depth)| depth.is_finite());
    let Some(first) = known.next() else { return Vec::new() };
    let (mut turns, mut extremes, mut sought) = (Vec::new(), [first; 2], None);
    for (place, depth) in known {
        for (kind, sign) in [(0, 1.0), (1, -1.0)] {
            let beyond = sign * (depth - extremes[kind].1);
            if beyond > 0.0 {
                extremes[kind] = (place, depth);
            } else if -beyond >= height && sought.is_none_or(|sought| sought == kind) {
                // The first has no side before it.
                turns.extend(sought.map(|_| extremes[kind].0));
                (sought, extremes[1 - kind]) = (Some(1 - kind), (place, depth));
            }
        }
    }
    turns
}

/// The nodes in runs of at least `needed` sides of waves.
fn in_trains(turns: &[usize], period: f64, needed: usize) -> usize {
    let sides: Vec<usize> = turns.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let runs = sides.split(|&side| !(SIDE[0]..=SIDE[1]).contains(&(side as f64 / period)));
    runs.filter(|run| run.len() >= needed).flatten().sum()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn line(depth: impl Fn(f64) -> f64) -> [Vec<f64>; 1] {
        [(0..120).map(|node| depth(f64::from(node))).collect()]
    }

    #[test]
    fn waves_repeat_and_a_channel_a_beach_or_dry_hills_do_not() {
        let waves = |x: f64| (x * TAU / 30.0).sin();
        assert!(repeats(&line(|x| 20.0 + 0.02 * x + waves(x)), 30.0, 1.0, true));
        assert!(!repeats(&line(|x| 13.0 - ((x - 60.0).abs() / 4.0).clamp(4.0, 9.0)), 45.0, 1.0, true));
        let noise = |x: f64| 0.1 * ((x * 12.9898).sin() * 43758.5453).fract();
        assert!(!repeats(&line(|x| 15.0 + noise(x) - (-((x - 30.0) / 7.0).powi(2)).exp()), 45.0, 0.05, true));
        assert!(!repeats(&line(|x| 1.0 + 0.25 * x + waves(x)), 30.0, 1.0, true));
        assert!(!repeats(&line(|x| if x < 100.0 { waves(x) - 5.0 } else { 3.0 }), 30.0, 1.0, true));
    }
}
