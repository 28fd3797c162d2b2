//! Writes tiled, compressed GeoTIFFs of 32-bit floats. The `tiff` crate writes no tiles.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use quick_xml::escape::escape;

use super::keys::Keys;
use super::tags::{GDAL_METADATA, GDAL_NO_DATA, KEY_DIRECTORY, KEY_DOUBLES, PIXEL_SCALE, TIE_POINT};
use crate::format::layer::MAX_CELLS;
use crate::survey::{Frame, Grid};
use crate::{Error, Result};

/// The side of a tile, in cells.
const TILE: usize = 256;
/// Room for the header of either kind of TIFF; which is needed shows only at the end.
const HEADER: u64 = 16;

/// Writes named bands, each with a value for every node of `grid`.
pub(crate) fn write_geotiff(path: &Path, frame: &Frame, grid: &Grid, bands: &[(&str, &[f32])]) -> Result<()> {
    let names: Vec<&str> = bands.iter().map(|(name, _)| *name).collect();
    if bands.iter().any(|(_, values)| values.len() != grid.nodes()) {
        return Err(Error::failed(format!("{}: a band does not fit its grid", path.display())));
    }
    write_geotiff_tiles(path, frame, grid, &names, |window| {
        let [column, row] = grid.fractional(window.position(0)).map(|index| index.round() as usize);
        let cut = |values: &[f32]| {
            let rows = values.chunks(grid.columns).skip(row).take(window.rows);
            rows.flat_map(|line| &line[column..column + window.columns]).copied().collect()
        };
        Ok(Some(bands.iter().map(|(_, values)| cut(values)).collect()))
    })
}

/// Writes a raster of any size. `fill` gives the bands of each tile's window, in row order; `None` is no data.
pub(crate) fn write_geotiff_tiles(
    path: &Path,
    frame: &Frame,
    grid: &Grid,
    names: &[&str],
    mut fill: impl FnMut(&Grid) -> Result<Option<Vec<Vec<f32>>>>,
) -> Result<()> {
    if grid.nodes() as u64 > MAX_CELLS || grid.columns.max(grid.rows) > i32::MAX as usize {
        let Grid { columns, rows, .. } = grid;
        return Err(Error::input(format!(
            "a raster of {columns} × {rows} cells is too large; give a larger --cell"
        )));
    }
    let keys = Keys::of(frame).ok_or_else(|| {
        Error::input(format!(
            "a GeoTIFF cannot name the projection \"{}\"; give --crs as an EPSG code",
            frame.label()
        ))
    })?;
    let failed = Error::io(path);
    let mut file = BufWriter::new(File::create(path).map_err(&failed)?);
    file.write_all(&[0; HEADER as usize]).map_err(&failed)?;
    let (mut end, mut empty, mut tiles) = (HEADER, None, Vec::new());
    let corners = (0..grid.rows)
        .step_by(TILE)
        .flat_map(|row| (0..grid.columns).step_by(TILE).map(move |column| [column, row]));
    let windows = corners.map(|[column, row]| {
        grid.part([column, row], [TILE.min(grid.columns - column), TILE.min(grid.rows - row)])
    });
    let mut filled: Option<(Grid, Option<Vec<Vec<f32>>>)> = None;
    for next in windows.map(Some).chain([None]) {
        let (before, mut bytes) = (filled.take(), None);
        // All empty tiles share one stretch of the file, which every reader follows; not all read a sparse file.
        let shared = empty.filter(|_| matches!(before, Some((_, None))));
        // Each tile is compressed while the next is filled.
        filled = rayon::in_place_scope(|scope| {
            if let Some((window, bands)) = before.as_ref().filter(|_| shared.is_none()) {
                scope.spawn(|_| {
                    bytes = Some(compress(bands.as_deref().unwrap_or_default(), names.len(), window.columns))
                });
            }
            let is_known = |bands: &Vec<Vec<f32>>| bands.iter().flatten().any(|value| !value.is_nan());
            next.map(|window| Ok::<_, Error>((window, fill(&window)?.filter(is_known)))).transpose()
        })?;
        if let Some((window, Some(bands))) = &filled
            && (bands.len() != names.len() || bands.iter().any(|band| band.len() != window.nodes()))
        {
            return Err(Error::failed(format!("{}: a band does not fit its tile", path.display())));
        }
        tiles.extend(shared);
        if let Some(bytes) = bytes.transpose().map_err(&failed)? {
            file.write_all(&bytes).map_err(&failed)?;
            tiles.push((end, bytes.len() as u64));
            empty = empty.or(tiles.last().copied().filter(|_| matches!(before, Some((_, None)))));
            end += bytes.len() as u64;
        }
    }
    let big = end + 8 * tiles.len() as u64 > u64::from(u32::MAX) - (1 << 20);
    finish(file, end, &tags(frame, &keys, grid, names, &tiles, big), big).map_err(&failed)
}

fn compress(bands: &[Vec<f32>], count: usize, columns: usize) -> io::Result<Vec<u8>> {
    let mut cells = vec![f32::NAN.to_le_bytes(); TILE * TILE * count];
    for (band, values) in bands.iter().enumerate() {
        for (index, value) in values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            cells[(index / columns * TILE + index % columns) * count + band] = value.to_le_bytes();
        }
    }
    // The noise in depths leaves little for a slower level to find.
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(cells.as_flattened())?;
    encoder.finish()
}

/// That of a band, by its name; `u95` has that of the `first`. Depths are metres even where the CRS is in feet.
pub(super) fn unit(name: &str, first: &str) -> &'static str {
    match if name == "u95" { first } else { name } {
        "year" => "year",
        "probability" | "s44_ratio" | "s44_order" => "1",
        rate if rate.ends_with("_m_per_yr") => "m/yr",
        _ => "m",
    }
}

/// A tag's number, type, count and bytes.
struct Tag(u16, u16, usize, Vec<u8>);

fn tags(
    frame: &Frame,
    keys: &Keys,
    grid: &Grid,
    names: &[&str],
    tiles: &[(u64, u64)],
    big: bool,
) -> Vec<Tag> {
    let shorts = |tag, values: &[u16]| {
        Tag(tag, 3, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
    };
    let doubles = |tag, values: &[f64]| {
        Tag(tag, 12, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
    };
    let text = |tag, text: &str| Tag(tag, 2, text.len() + 1, text.bytes().chain([0]).collect());
    let integers = |tag, values: Vec<u64>, wide: bool| {
        let bytes =
            values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(if wide { 8 } else { 4 }));
        Tag(tag, if wide { 16 } else { 4 }, values.len(), bytes.collect())
    };
    let described = names.iter().enumerate().map(|(band, name)| {
        let item = |key: &str, text: &str| {
            format!(r#"<Item name="{}" sample="{band}" role="{key}">{text}</Item>"#, key.to_uppercase())
        };
        item("description", &escape(*name)) + &item("unittype", unit(name, names[0]))
    });
    let ([west, north], cell) = (frame.to_crs([grid.west, grid.north]), grid.cell / frame.metres_per_unit);
    let bands = names.len();
    let mut tags = vec![
        integers(256, vec![grid.columns as u64], false),
        integers(257, vec![grid.rows as u64], false),
        shorts(258, &vec![32; bands]), // bits per sample
        shorts(259, &[8]),             // deflate
        shorts(262, &[1]),             // zero is black
        shorts(277, &[bands as u16]),
        shorts(284, &[1]), // interleaved by pixel
        shorts(322, &[TILE as u16]),
        shorts(323, &[TILE as u16]),
        integers(324, tiles.iter().map(|tile| tile.0).collect(), big),
        integers(325, tiles.iter().map(|tile| tile.1).collect(), false),
        shorts(338, &vec![0; bands.saturating_sub(1)]), // further bands are no alpha
        shorts(339, &vec![3; bands]),                   // floating point
        doubles(PIXEL_SCALE, &[cell, cell, 0.0]),
        doubles(TIE_POINT, &[0.0, 0.0, 0.0, west, north, 0.0]),
        shorts(KEY_DIRECTORY, &keys.directory),
        doubles(KEY_DOUBLES, &keys.doubles),
        text(GDAL_METADATA, &format!("<GDALMetadata>{}</GDALMetadata>", described.collect::<String>())),
        text(GDAL_NO_DATA, "nan"),
    ];
    tags.retain(|Tag(_, _, count, _)| *count > 0);
    tags
}

/// Appends the long values and the directory, and points the header at it.
fn finish(mut file: BufWriter<File>, mut end: u64, tags: &[Tag], big: bool) -> io::Result<()> {
    let width = if big { 8 } else { 4 };
    let mut append = |bytes: &[u8]| -> io::Result<u64> {
        let start = end.next_multiple_of(8);
        file.write_all(&[0; 8][..(start - end) as usize])?;
        file.write_all(bytes)?;
        end = start + bytes.len() as u64;
        Ok(start)
    };
    let mut directory = (tags.len() as u64).to_le_bytes()[..if big { 8 } else { 2 }].to_vec();
    for Tag(tag, kind, count, bytes) in tags {
        directory.extend(tag.to_le_bytes().into_iter().chain(kind.to_le_bytes()));
        directory.extend(&(*count as u64).to_le_bytes()[..width]);
        let mut value =
            if bytes.len() > width { append(bytes)?.to_le_bytes().to_vec() } else { bytes.clone() };
        value.resize(width, 0);
        directory.extend(value);
    }
    directory.extend(&[0; 8][..width]);
    let start = append(&directory)?;
    file.rewind()?;
    file.write_all(if big { b"II\x2b\0\x08\0\0\0" } else { b"II\x2a\0" })?;
    file.write_all(&start.to_le_bytes()[..width])?;
    file.flush()
}

#[cfg(test)]
mod tests {
    use tiff::decoder::{Decoder, DecodingResult};

    use super::*;
    use crate::Silent;
    use crate::format::{Input, crs, read_series};

    const GRID: Grid = Grid { west: 500_000.0, north: 5_800_000.0, cell: 2.0, columns: 600, rows: 300 };

    fn spike(path: &Path, frame: &Frame) -> usize {
        let (mut depth, index) = (vec![f32::NAN; GRID.nodes()], 270 * GRID.columns + 300);
        depth[index] = 12.5;
        let u95: Vec<f32> = depth.iter().map(|depth| depth / 50.0).collect();
        write_geotiff(path, frame, &GRID, &[("depth", &depth), ("u95", &u95)]).unwrap();
        index
    }

    fn frames() -> [Frame; 4] {
        let own = "+proj=tmerc +lon_0=4.2 +k=0.9999 +x_0=400000 +ellps=intl +towgs84=-87,-98,-121";
        ["local", "EPSG:32631", "EPSG:2264", own].map(|text| Frame::of(&crs::parse(text).unwrap()))
    }

    #[test]
    fn a_spike_comes_back_in_place() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.tif");
        for frame in frames() {
            let index = spike(&path, &frame);
            let image = Decoder::new(File::open(&path).unwrap()).unwrap().read_image().unwrap();
            let DecodingResult::F32(values) = image else { panic!("not floats") };
            assert_eq!(values[2 * index..][..2], [12.5, 0.25]);
            assert_eq!(values.iter().filter(|value| !value.is_nan()).count(), 2);

            let series = read_series(&Input::new([&path]), &Silent).unwrap();
            let [written, read] =
                [(&frame, GRID.position(index)), (&series.frame, series.surveys[0].bounds.centre())];
            let ([x, y], [east, north]) = (written.0.to_crs(written.1), read.0.to_crs(read.1));
            assert!(f64::hypot(east - x, north - y) < 1e-6);
            let degrees = |(frame, at): (&Frame, [f64; 2])| {
                Some(frame.projection(at)?.inverse(at)?.map(|angle| (angle * 1e7).round()))
            };
            assert_eq!((series.frame.epsg, degrees(read)), (frame.epsg, degrees(written)));
        }
    }

    #[test]
    fn each_band_comes_back_with_its_unit_though_the_file_states_none() {
        let folder = tempfile::tempdir().unwrap();
        let (path, grid) = (folder.path().join("a.tif"), Grid { columns: 2, rows: 1, ..GRID });
        let bands: [(&str, &[f32]); 2] = [("shoaling_m_per_yr", &[0.1, 0.2]), ("u95", &[0.3, 0.4])];
        write_geotiff(&path, &Frame::local(), &grid, &bands).unwrap();
        let mut bytes = std::fs::read(&path).unwrap();
        while let Some(at) = memchr::memmem::find(&bytes, b"unittype") {
            bytes[at] = b'x';
        }
        std::fs::write(&path, bytes).unwrap();
        let (_, read) = crate::format::read_bands(&path).unwrap();
        assert_eq!(Vec::from_iter(read.iter().map(|it| (&it.0[..], &it.2.values[..]))), bands);
        assert!(read.iter().all(|band| band.1 == "m/yr"));
    }

    #[test]
    fn bigtiff_holds_the_same() {
        let folder = tempfile::tempdir().unwrap();
        let (path, grid) = (folder.path().join("a.tif"), Grid { columns: 2, rows: 1, ..GRID });
        let tile = compress(&[vec![1.0, 2.0]], 1, 2).unwrap();
        let mut file = BufWriter::new(File::create(&path).unwrap());
        file.write_all(&[&[0; HEADER as usize][..], &tile].concat()).unwrap();
        let size = tile.len() as u64;
        let tags = tags(&Frame::local(), &Keys::default(), &grid, &["depth"], &[(HEADER, size)], true);
        finish(file, HEADER + size, &tags, true).unwrap();
        let image = Decoder::new(File::open(&path).unwrap()).unwrap().read_image().unwrap();
        assert!(matches!(image, DecodingResult::F32(values) if values == [1.0, 2.0]));
    }

    #[test]
    #[ignore = "needs GDAL"]
    fn gdal_finds_the_spike_by_longitude_and_latitude() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.tif");
        for frame in &frames()[1..] {
            let position = GRID.position(spike(&path, frame));
            let degrees =
                frame.projection(position).unwrap().inverse(position).unwrap().map(|angle| angle.to_string());
            let mut gdal = std::process::Command::new("gdallocationinfo");
            let output = gdal.args(["-valonly", "-wgs84"]).arg(&path).args(degrees).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout), "12.5\n0.25\n", "{}", frame.label());
            assert!(output.stderr.is_empty());
        }
    }
}
