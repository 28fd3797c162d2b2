//! What a change of amplitude, or a shift, does to the depths of a pattern.

use super::averaging::weighted_mean;
use crate::stats::mean;
use crate::survey::Raster;

/// Bends of the crests show movement along them if two halves of the series agree on the bends this well.
const BEND_AGREEMENT: f64 = 0.7;
/// The square of the angle, in radians, that they must bend by: 2.5°.
const LEAST_BEND: f64 = 0.002;

/// Unit vectors along the azimuth and to its left.
pub(crate) type Axes = [[f64; 2]; 2];

/// The pattern at the scale of its waves. Noise must not pose as slope, nor may a bank, which does not move with them.
pub(super) fn wave_band(pattern: &Raster, wavelength: f64) -> Raster {
    let sharpen =
        |raster: &Raster| raster.combine(&raster.smoothed(wavelength / 3.5), |all, broad| all - broad);
    sharpen(&sharpen(&pattern.smoothed(wavelength / 24.0)))
}

/// The slopes of a raster along the azimuth and to its left.
pub(super) fn slopes(axes: Axes, raster: &Raster) -> [Raster; 2] {
    let [east, north] = raster.gradient();
    axes.map(|axis| east.combine(&north, |east, north| east * axis[0] as f32 + north * axis[1] as f32))
}

/// The bases of amplitude and both shifts. They come from the filtered pattern, scaled back up by what the
/// filter took from the real one. The shifts' fade where the nodes are not `clear` of a bank's flanks.
pub(super) fn wave_bases(
    axes: Axes,
    waves: &Raster,
    band: &Raster,
    clear: Option<&Raster>,
    amplitude: f64,
) -> Vec<[f64; 3]> {
    let ([along, left], [band_along, band_left]) = (slopes(axes, waves), slopes(axes, band));
    let [smooth_along, smooth_left] = [band_along, band_left].map(|basis| match clear {
        Some(clear) => basis.combine(clear, |basis, clear| basis * clear),
        None => basis,
    });
    let pairs = [(waves, band, 1.0 / amplitude), (&along, &smooth_along, -1.0), (&left, &smooth_left, -1.0)];
    let gains = pairs.map(|(raw, smooth, sign)| {
        let known =
            raw.values.iter().zip(&smooth.values).filter(|(raw, smooth)| (*raw + *smooth).is_finite());
        let (shared, own) = known.fold((0.0, 0.0), |(shared, own), (&raw, &smooth)| {
            (shared + f64::from(raw * smooth), own + f64::from(smooth * smooth))
        });
        if own > 0.0 { sign * shared / own } else { 0.0 }
    });
    (0..waves.values.len())
        .map(|node| [0, 1, 2].map(|basis| gains[basis] * f64::from(pairs[basis].1.values[node])))
        .collect()
}

pub(super) fn bends_show(axes: Axes, aligned: &[(Raster, Raster)], wavelength: f64) -> bool {
    let product = |a: &Raster, b: &Raster| mean(a.combine(b, |a, b| a * b).known()).unwrap_or(0.0);
    let bends = |pattern: &Raster| {
        let [along, left] = slopes(axes, pattern);
        // Straight crests at a slight angle to the azimuth are no bend.
        let askew = (product(&along, &left) / product(&along, &along)) as f32;
        (left.combine(&along, |left, along| left - askew * along), product(&along, &along))
    };
    let halves = [0, 1].map(|half| {
        weighted_mean(aligned.iter().skip(half).step_by(2).map(|(relief, weight)| (relief, weight)))
    });
    let [(one, slope), (other, _)] =
        halves.each_ref().map(|half| bends(&wave_band(&half.smoothed(wavelength / 14.0), wavelength)));
    let agreement = product(&one, &other);
    // The filter bends straight crests where they meet an edge, in both halves alike. The bed itself must have them.
    let real = product(&bends(&halves[0]).0, &other) > BEND_AGREEMENT * agreement;
    real && agreement > BEND_AGREEMENT * (product(&one, &one) * product(&other, &other)).sqrt()
        && agreement > LEAST_BEND * slope
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Grid;

    #[test]
    fn the_band_keeps_the_waves_and_drops_a_bank() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 5.0, columns: 800, rows: 1 };
        let sine = |length: f64| {
            Raster::from_fn(grid, |node| {
                (grid.position(node)[0] * std::f64::consts::TAU / length).sin() as f32
            })
        };
        let kept = |length: f64| {
            wave_band(&sine(length), 100.0).values[200..600].iter().copied().fold(0.0, f32::max)
        };
        assert!(kept(100.0) > 0.5 && kept(1000.0) < 0.01);
    }
}
