//! Reads a GeoTIFF a strip or tile at a time.

use std::io::{BufReader, Read, Seek};

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::keys::Keys;
use super::{
    GDAL_METADATA, GDAL_NO_DATA, KEY_DIRECTORY, KEY_DOUBLES, KEY_TEXT, PIXEL_SCALE, TIE_POINT, TRANSFORMATION,
};
use crate::Result;
use crate::format::dates;
use crate::format::decode::Context;
use crate::format::layer::{Lattice, Layer, MAX_CELLS};
use crate::format::names::{Name, Role};

use crate::format::text::read_small;
use crate::format::xml::Element;

/// The largest strip or tile, in bytes once unpacked.
const MAX_CHUNK: usize = 1 << 30;

/// What GDAL's metadata says of a band.
#[derive(Debug, Clone)]
struct Band {
    index: usize,
    name: Option<String>,
    unit: Option<String>,
    scale: f64,
    offset: f64,
}

pub(in crate::format) fn read(source: impl Read + Seek, context: &Context) -> Result<Layer> {
    let corrupt = |error| context.corrupt(error);
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size, limits.ifd_value_size) =
        (MAX_CHUNK, MAX_CHUNK, 64 << 20);
    let mut file = Decoder::new(BufReader::new(source)).map_err(corrupt)?.with_limits(limits);
    let mut short = |tag| file.find_tag_unsigned::<u16>(tag).map_err(corrupt);
    let samples = usize::from(short(Tag::SamplesPerPixel)?.unwrap_or(1));
    let planar = short(Tag::PlanarConfiguration)? == Some(2) && samples > 1;
    if !matches!(short(Tag::PhotometricInterpretation)?, None | Some(1)) {
        return Err(context.refuse("is a picture, not a grid of depths; export the depths themselves"));
    }
    let compression = match short(Tag::Compression)?.unwrap_or(1) {
        1 | 5 | 8 | 32946 | 32773 => None,
        34887 => Some("LERC".to_owned()),
        50000 => Some("ZSTD".to_owned()),
        34925 => Some("LZMA".to_owned()),
        other => Some(format!("method {other}")),
    };
    if let Some(name) = compression {
        return Err(context.refuse(format!(
            "is compressed with {name}, which is not read; convert it with gdal_translate -co COMPRESS=DEFLATE"
        )));
    }

    let mut text = |tag| file.get_tag_ascii_string(Tag::from_u16_exhaustive(tag)).unwrap_or_default();
    let (metadata, no_data, key_text) =
        (Element::parse(&text(GDAL_METADATA)), text(GDAL_NO_DATA), text(KEY_TEXT));
    let keys = Keys {
        directory: file.get_tag_u16_vec(Tag::from_u16_exhaustive(KEY_DIRECTORY)).unwrap_or_default(),
        doubles: file.get_tag_f64_vec(Tag::from_u16_exhaustive(KEY_DOUBLES)).unwrap_or_default(),
        text: key_text,
    };
    let cells = lattice(&mut file, &keys, context)?;
    let mut layer = Layer::new("GeoTIFF", context.spill);
    keys.state(&mut layer.stated);
    layer.stated.lattice = Some(cells);
    let (depth, uncertainty) = choose_bands(&metadata, samples, &mut layer);
    layer.stated.marks_no_data = !no_data.is_empty();
    let no_data = no_data.trim().parse().unwrap_or(f64::NAN);

    // A further band may be alpha, whose zeros mean no data.
    let extra = file.get_tag_u16_vec(Tag::ExtraSamples).unwrap_or_default();
    let alpha =
        extra.iter().position(|&kind| kind != 0).and_then(|at| (samples + at).checked_sub(extra.len()));
    let alpha = alpha.map(|index| Band { index, name: None, unit: None, scale: 1.0, offset: 0.0 });

    let tiled = file.get_chunk_type() == ChunkType::Tile;
    let sizes = file
        .get_tag_u64_vec(if tiled { Tag::TileByteCounts } else { Tag::StripByteCounts })
        .map_err(corrupt)?;
    let offsets =
        file.get_tag_u64_vec(if tiled { Tag::TileOffsets } else { Tag::StripOffsets }).map_err(corrupt)?;
    let (width, height) = file.chunk_dimensions();
    let (width, height) = (width.max(1) as usize, height.max(1) as usize);
    let across = cells.columns.div_ceil(width);
    let per_band = across * cells.rows.div_ceil(height);
    if sizes.len().min(offsets.len()) < per_band * if planar { samples } else { 1 } {
        return Err(context.corrupt("tiles are missing"));
    }
    let (mut raw, mut loaded, mut empty) = (DecodingResult::U8(Vec::new()), None, None);
    for chunk in 0..per_band {
        let (left, top) = (chunk % across * width, chunk / across * height);
        let (columns, rows) = (width.min(cells.columns - left), height.min(cells.rows - top));
        // Empty tiles may share one stretch of the file.
        let stretch = Some((offsets[chunk + if planar { depth.index * per_band } else { 0 }], columns, rows));
        if stretch == empty {
            continue;
        }
        let mut values = |band: &Band| -> Result<Vec<f64>> {
            let (index, first, step) =
                if planar { (chunk + band.index * per_band, 0, 1) } else { (chunk, band.index, samples) };
            // A sparse file leaves out the tiles that hold no data.
            if sizes[index] == 0 {
                return Ok(Vec::new());
            }
            if loaded.replace(index) != Some(index) {
                raw = file.read_chunk(index as u32).map_err(corrupt)?;
            }
            let mut values = samples_of(&raw, first, step, no_data);
            values.iter_mut().for_each(|value| *value = *value * band.scale + band.offset);
            if values.len() < columns * rows {
                Err(context.corrupt("a tile is too short"))
            } else {
                Ok(values)
            }
        };
        let mut depths = values(&depth)?;
        if depths.iter().all(|value| value.is_nan()) {
            empty = stretch;
            continue;
        }
        let opacities = alpha.as_ref().map(&mut values).transpose()?.unwrap_or_default();
        depths
            .iter_mut()
            .zip(opacities)
            .filter(|(_, opacity)| *opacity == 0.0)
            .for_each(|(depth, _)| *depth = f64::NAN);
        let errors = uncertainty.as_ref().map(&mut values).transpose()?.unwrap_or_default();
        for (row, line) in depths.chunks(columns).take(rows).enumerate() {
            for (column, &value) in line.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                let error = errors.get(row * columns + column).copied().unwrap_or(f64::NAN);
                layer.push(cells.position((left + column) as f64, (top + row) as f64), value, error)?;
            }
        }
    }
    if !layer.stated.marks_no_data && has_mask(&mut file) {
        return Err(context.refuse(
            "marks its empty cells with a mask, which is not read; convert it with gdalwarp -dstnodata -9999",
        ));
    }
    Ok(layer)
}

/// Whether the second image is a mask of the first, as GDAL writes it.
fn has_mask(file: &mut Decoder<impl Read + Seek>) -> bool {
    let next = file.ifd_pointer().and_then(|first| file.read_directory(first).ok()?.next());
    let Some(second) = next.and_then(|next| file.read_directory(next).ok()) else { return false };
    file.read_directory_tags(&second).get_tag_u32(Tag::NewSubfileType).is_ok_and(|kind| kind & 4 != 0)
}

/// One band of a chunk, with NaN for no data.
fn samples_of(raw: &DecodingResult, first: usize, step: usize, no_data: f64) -> Vec<f64> {
    macro_rules! band {
        ($values:expr, $widen:expr, $no_data:expr) => {
            $values
                .iter()
                .skip(first)
                .step_by(step)
                .map($widen)
                .map(|value| if value == $no_data { f64::NAN } else { value })
                .collect()
        };
        ($values:expr) => {
            band!($values, |&value| value as f64, no_data)
        };
    }
    match raw {
        DecodingResult::U8(values) => band!(values),
        DecodingResult::U16(values) => band!(values),
        DecodingResult::U32(values) => band!(values),
        DecodingResult::U64(values) => band!(values),
        DecodingResult::I8(values) => band!(values),
        DecodingResult::I16(values) => band!(values),
        DecodingResult::I32(values) => band!(values),
        DecodingResult::I64(values) => band!(values),
        DecodingResult::F16(values) => band!(values, |value| value.to_f64(), no_data),
        // The mark is text, with more digits than the samples have.
        DecodingResult::F32(values) => band!(values, |&value| f64::from(value), f64::from(no_data as f32)),
        DecodingResult::F64(values) => band!(values, |&value| value, no_data),
    }
}

/// The bands of depth and uncertainty. What the metadata says goes into `layer`.
fn choose_bands(metadata: &Element, samples: usize, layer: &mut Layer) -> (Band, Option<Band>) {
    let items = metadata.all("Item");
    let band = |index: usize| {
        let of_band =
            |item: &&&Element| item.attribute("sample").and_then(|sample| sample.parse().ok()) == Some(index);
        let item = |role| {
            items
                .iter()
                .filter(of_band)
                .find(|item| item.attribute("role") == Some(role))
                .map(|item| item.text().to_owned())
        };
        let number = |role| item(role).and_then(|text| text.parse().ok());
        Band {
            index,
            name: item("description"),
            unit: item("unittype"),
            scale: number("scale").unwrap_or(1.0),
            offset: number("offset").unwrap_or(0.0),
        }
    };
    let bands: Vec<Band> = (0..samples.clamp(1, 64)).map(band).collect();
    let named = |role| {
        bands.iter().find(|band| band.name.as_ref().is_some_and(|name| Name::read(name).role == Some(role)))
    };
    let uncertainty = named(Role::U95);
    let depth = named(Role::Z).unwrap_or(&bands[0]);
    let stated = &mut layer.stated;
    stated.unit = depth.unit.as_ref().and_then(|unit| unit.parse().ok()).or(stated.unit);
    if let Some(name) = &depth.name {
        stated.named(name);
    }
    if samples > 1 && uncertainty.is_none() {
        layer.notes.push(format!(
            "band {} of {samples} is read; none is named u95, uncertainty or tvu",
            depth.index + 1
        ));
    }
    // TIFF's own DateTime is when the file was made.
    let is_date = |name: &str| {
        matches!(
            crate::format::names::words(name).concat().as_str(),
            "surveydate" | "surveydatestart" | "surveystartdate"
        )
    };
    let date = items.iter().find(|item| item.attribute("name").is_some_and(is_date));
    stated.date = date.and_then(|item| dates::typed(item.text()).ok()).map(|date| (date, "its metadata"));
    (depth.clone(), uncertainty.filter(|band| band.index != depth.index).cloned())
}

/// From a matrix, a tie point with a scale, or a world file.
fn lattice(file: &mut Decoder<impl Read + Seek>, keys: &Keys, context: &Context) -> Result<Lattice> {
    let (columns, rows) = file.dimensions().map_err(|error| context.corrupt(error))?;
    let mut doubles = |tag| file.get_tag_f64_vec(Tag::from_u16_exhaustive(tag)).unwrap_or_default();
    let (matrix, scale, tie) = (doubles(TRANSFORMATION), doubles(PIXEL_SCALE), doubles(TIE_POINT));
    let half = if keys.ties_centre() { 0.0 } else { 0.5 };
    let (origin, column_step, row_step, first) = match (matrix.as_slice(), scale.as_slice(), tie.as_slice()) {
        (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => {
            ([x, y], [dx, 0.0], [0.0, -dy], [half - column, half - row])
        }
        (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [a, c], [b, d], [half, half]),
        _ => {
            let world = context.world_file().map(|path| read_small(&path)).transpose()?;
            let terms: Option<Vec<f64>> = world.and_then(|text| {
                text.split_whitespace().map(|term| term.replace(',', ".").parse().ok()).collect()
            });
            let Some(&[a, c, b, d, x, y]) = terms.as_deref() else {
                return Err(context.refuse(
                    "does not say where it lies; export it as a GeoTIFF, or put its .tfw beside it",
                ));
            };
            ([x, y], [a, c], [b, d], [0.0, 0.0])
        }
    };
    let tied = Lattice { origin, column_step, row_step, columns: columns as usize, rows: rows as usize };
    Lattice { origin: tied.position(first[0], first[1]), ..tied }
        .checked(MAX_CELLS)
        .map_err(|why| context.refuse(why))
}
