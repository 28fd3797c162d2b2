//! Rasters as PNG images inside the page.

use std::borrow::Cow;
use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::scale::Keep;
use super::{Colour, Scale, ticks};
use crate::stats::quantiles;
use crate::survey::{Grid, Raster};

pub(super) const MOST_CELLS: usize = 1_200_000;

/// With whole blocks of cells merged, so that about `most` are left.
pub(super) fn thinned(raster: &Raster, most: usize, keep: Keep) -> Cow<'_, Raster> {
    merged(raster, (raster.grid.nodes() as f64 / most as f64).sqrt().ceil() as usize, keep)
}

/// With `block` × `block` cells merged into one.
pub(crate) fn merged(raster: &Raster, block: usize, keep: Keep) -> Cow<'_, Raster> {
    let fine = raster.grid;
    if block <= 1 {
        return Cow::Borrowed(raster);
    }
    let (columns, rows) = (fine.columns.div_ceil(block), fine.rows.div_ceil(block));
    let mut merged = Raster::unknown(Grid { cell: fine.cell * block as f64, columns, rows, ..fine });
    for (row, values) in raster.values.chunks(fine.columns).enumerate() {
        for (kept, values) in merged.values[row / block * columns..].iter_mut().zip(values.chunks(block)) {
            *kept = values.iter().fold(*kept, |kept, &value| keep.worse(kept, value));
        }
    }
    Cow::Owned(merged)
}

/// With thin strips of known cells, such as tracks, grown by `cells` on each side; `None` if few cells lie in any.
pub(super) fn widened(raster: &Raster, cells: usize, keep: Keep) -> Option<Raster> {
    let Grid { columns, rows, .. } = raster.grid;
    let around = |raster: &Raster, node: usize| {
        let (column, row) = ((node % columns) as isize, (node / columns) as isize);
        [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(right, down)| raster.node(column + right, row + down))
    };
    let known = || (0..raster.values.len()).filter(|&node| raster.values[node].is_finite());
    let on_an_edge = |&node: &usize| around(raster, node).iter().any(|value| value.is_nan());
    if cells == 0 || columns.min(rows) <= 3 || 3 * known().filter(on_an_edge).count() <= known().count() {
        return None;
    }
    let grow = |raster: Raster, _| {
        Raster::from_fn(raster.grid, |node| match raster.values[node] {
            value if value.is_nan() => around(&raster, node).into_iter().fold(value, |a, b| keep.worse(a, b)),
            value => value,
        })
    };
    Some((0..cells.min(8)).fold(raster.clone(), grow))
}

/// The values for the pointer to read off, and the power of ten that they are counted in.
///
/// They are 16-bit differences from cell to cell, first all low bytes and then all high ones, deflated and in
/// Base64. The least number stands for unknown, and only a true zero is 0.
pub(super) fn readings(raster: &Raster) -> (String, f64) {
    let [largest] = quantiles(raster.values.iter().map(|value| value.abs()), [1.0]).unwrap_or([1.0]);
    let fine = ticks::step(largest, 30_000).log10().ceil();
    let step = 10f64.powf(fine.max((largest / 300.0).log10().floor().clamp(-6.0, -2.0)));
    let mut bytes = vec![0; 2 * raster.values.len()];
    let mut previous = 0i16;
    for (index, &value) in raster.values.iter().enumerate() {
        let steps = f64::from(value) / step;
        let count = match steps.abs() {
            0.0 => 0,
            size if size.is_finite() => size.round().max(1.0).copysign(steps) as i16,
            _ => i16::MIN,
        };
        [bytes[index], bytes[index + raster.values.len()]] = count.wrapping_sub(previous).to_le_bytes();
        previous = count;
    }
    let mut deflater = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(3));
    (STANDARD.encode(deflater.write_all(&bytes).and_then(|()| deflater.finish()).unwrap_or_default()), step)
}

/// One quiet colour wherever the value is known.
pub(super) fn mask(raster: &Raster) -> String {
    indexed(
        &raster.grid,
        &[(Colour::QUIET.0, 255)],
        raster.values.iter().map(|value| value.is_finite().then_some(0)),
    )
}

/// In the colours of `scale`, and clear where the value is unknown.
pub(super) fn coloured(raster: &Raster, scale: &Scale) -> String {
    let palette: Vec<_> = scale.palette().iter().map(|colour| (colour.0, 255)).collect();
    let pixels = raster.values.iter().map(|&value| scale.class(value));
    indexed(&raster.grid, &palette, pixels)
}

/// Light from the north-west and its shadows, to lay over any colours.
pub(super) fn relief(depth: &Raster) -> String {
    const SHADES: i32 = 7;
    let Grid { columns, rows, .. } = depth.grid;
    let lit = |index: usize| {
        let (column, row, here) = (index % columns, index / columns, depth.values[index]);
        let beside = |exists: bool, other: usize| {
            depth.values.get(other).copied().filter(|value| exists && value.is_finite()).unwrap_or(here)
        };
        beside(column > 0, index.wrapping_sub(1)) - beside(column + 1 < columns, index + 1)
            + beside(row > 0, index.wrapping_sub(columns))
            - beside(row + 1 < rows, index + columns)
            + 0.0 * here
    };
    let light: Vec<f32> = (0..depth.values.len()).map(lit).collect();
    // The floor keeps the noise on a flat bed from looking like relief.
    let steep =
        quantiles(light.iter().map(|value| value.abs()), [0.98]).map_or(1.0, |[steep]| steep.max(0.4));
    let shade = |level: i32| match level {
        ..0 => ([10, 25, 45], (-level * 9) as u8),
        _ => ([255; 3], (level * 9) as u8),
    };
    let palette: Vec<_> = (-SHADES..=SHADES).map(shade).collect();
    let level = |value: f32| (f64::from(value) / steep * f64::from(SHADES)).round() as i32;
    let pixels = light
        .iter()
        .map(|&value| value.is_finite().then(|| (level(value).clamp(-SHADES, SHADES) + SHADES) as usize));
    indexed(&depth.grid, &palette, pixels)
}

/// `palette` holds colours with their opacity; a pixel without an index is clear.
fn indexed(grid: &Grid, palette: &[([u8; 3], u8)], pixels: impl Iterator<Item = Option<usize>>) -> String {
    let palette = || palette.iter().copied().chain([([255; 3], 0)]);
    let clear = palette().count() - 1;
    let bytes: Vec<u8> = pixels.map(|index| index.unwrap_or(clear) as u8).collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, grid.columns as u32, grid.rows as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette().flat_map(|(colour, _)| colour).collect::<Vec<_>>());
    encoder.set_trns(palette().map(|(_, opacity)| opacity).collect::<Vec<_>>());
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.set_filter(png::Filter::NoFilter);
    match encoder.write_header().and_then(|mut writer| writer.write_image_data(&bytes)) {
        Ok(()) => format!("data:image/png;base64,{}", STANDARD.encode(file)),
        // A grid without cells has no PNG.
        Err(_) => "data:,".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_thin_strips_are_widened() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 20, rows: 20 };
        let track = Raster::from_fn(grid, |node| if node / 20 == 9 { 1.0 } else { f32::NAN });
        assert_eq!(widened(&track, 2, Keep::Largest).unwrap().known().count(), 100);
        assert!(widened(&Raster::from_fn(grid, |_| 1.0), 2, Keep::Largest).is_none());
    }

    #[test]
    fn merged_cells_keep_the_worst() {
        let grid = Grid { west: 0.0, north: 0.0, cell: 1.0, columns: 3, rows: 2 };
        let raster = Raster { grid, values: vec![f32::NAN, 2.0, f32::NAN, -3.0, 4.0, 1.0] };
        assert_eq!(thinned(&raster, 2, Keep::Least).values, [-3.0, 1.0]);
        assert_eq!(thinned(&raster, 2, Keep::Largest).values, [4.0, 1.0]);
    }
}
