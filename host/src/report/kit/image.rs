//! Rasters as PNG images inside the page.

use base64::Engine;

use super::Scale;
use super::ticks::quantiles;
use crate::survey::{Grid, Raster};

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
    data_url(grid, &bytes, |encoder| {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette().flat_map(|(colour, _)| colour).collect::<Vec<_>>());
        encoder.set_trns(palette().map(|(_, opacity)| opacity).collect::<Vec<_>>());
        encoder.set_filter(png::Filter::NoFilter);
    })
}

/// Empty for a grid without cells, of which there is no PNG.
fn data_url(grid: &Grid, bytes: &[u8], set_up: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>)) -> String {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, grid.columns as u32, grid.rows as u32);
    set_up(&mut encoder);
    if encoder.write_header().and_then(|mut writer| writer.write_image_data(bytes)).is_err() {
        return String::new();
    }
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(file))
}
