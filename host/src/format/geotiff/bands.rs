//! Every band of a GeoTIFF that we wrote, as it stands.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::keys::Keys;
use super::tags::{GDAL_METADATA, KEY_DIRECTORY, KEY_DOUBLES, PIXEL_SCALE, TIE_POINT};
use super::write::unit;
use crate::format::xml::Element;
use crate::survey::{Crs, Frame, Grid, Raster};
use crate::{Error, Result};

/// Its name, its unit and its values.
type Band = (String, String, Raster);

pub(crate) fn read_bands(path: &Path) -> Result<(Frame, Vec<Band>)> {
    let foreign = || Error::in_file(path, "is not as shoalwatch wrote it; run the command again");
    let file = BufReader::new(File::open(path).map_err(Error::io(path))?);
    let mut file = Decoder::new(file).map_err(|_| foreign())?.with_limits(Limits::unlimited());
    let mut doubles = |tag| file.get_tag_f64_vec(Tag::from_u16_exhaustive(tag)).unwrap_or_default();
    let (scale, tie, doubles) = (doubles(PIXEL_SCALE), doubles(TIE_POINT), doubles(KEY_DOUBLES));
    let directory = file.get_tag_u16_vec(Tag::from_u16_exhaustive(KEY_DIRECTORY)).unwrap_or_default();
    let crs = Keys { directory, doubles, text: String::new() }.horizontal().unwrap_or(Ok(Crs::LOCAL));
    let (Ok(crs), &[cell, ..], &[_, _, _, x, y, _], Ok((columns, rows))) =
        (crs, &scale[..], &tie[..], file.dimensions())
    else {
        return Err(foreign());
    };
    let frame = Frame::of(&crs);
    let ([west, north], cell) = (frame.to_metres([x, y]), cell * frame.metres_per_unit);
    let grid = Grid { west, north, cell, columns: columns as usize, rows: rows as usize };

    let metadata = file.get_tag_ascii_string(Tag::from_u16_exhaustive(GDAL_METADATA)).unwrap_or_default();
    let metadata = Element::parse(&metadata);
    let items = metadata.all("Item").into_iter().filter(|item| item.attribute("role") == Some("description"));
    let names = Vec::from_iter(items.map(Element::text));
    // A failed allocation would end the process, and with it a notebook.
    if Vec::<f32>::new().try_reserve(2 * grid.nodes() * names.len()).is_err() {
        return Err(Error::in_file(
            path,
            "is too large for memory; open a part of it with rioxarray or GDAL",
        ));
    }
    let Ok(DecodingResult::F32(values)) = file.read_image() else { return Err(foreign()) };
    if values.len() != grid.nodes() * names.len() {
        return Err(foreign());
    }
    let count = names.len();
    let raster =
        |band: usize| Raster { grid, values: values[band..].iter().step_by(count).copied().collect() };
    // By name, as results of the first release state few units.
    let band =
        |(band, name): (usize, &&str)| ((*name).to_owned(), unit(name, names[0]).to_owned(), raster(band));
    Ok((frame, names.iter().enumerate().map(band).collect()))
}
