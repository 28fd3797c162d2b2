//! Feeds arbitrary bytes to each parser, for the fuzz targets and the property tests. A panic is a finding.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::context::Context;
use super::layer::Layer;
use super::log::{self, Heard, Log, Settings, Tally};
use super::names::Name;
use super::{Input, ascii, crs, dates, file_dates, geotiff, hdf, project, read_series, sonar, text, vector};
use crate::survey::{Calibration, Crs, Frame, Sounding};
use crate::{Result, Silent};

/// Gives the bytes to the parser of that name.
pub fn exercise(parser: &str, bytes: &[u8]) {
    let (spill, words) = (Arc::default(), super::lines::decode(bytes));
    let context = Context::new(Path::new("/nowhere/survey"), &spill);
    match parser {
        "text" => {
            // A first line that starts with "--" is the option --columns.
            let columns = words.strip_prefix("--").and_then(|rest| rest.lines().next());
            sound(text::read_soundings(bytes, &Context { columns, ..context }));
            text::foreign_header(bytes);
            if let Ok(points) = text::points(bytes, context.path, &Frame::local(), &Silent) {
                assert!(points.as_flattened().iter().all(|value| value.is_finite()));
            }
            if let Ok(levels) = text::water_levels(bytes, context.path) {
                assert!(
                    levels.is_sorted_by_key(|(date, _)| *date)
                        && levels.iter().all(|(_, level)| level.is_finite())
                );
            }
        }
        "ascii" => sound(ascii::read(bytes, &context).map(|layer| vec![layer])),
        "geotiff" => sound(geotiff::read(Cursor::new(bytes), &context).map(|layer| vec![layer])),
        "crs" => {
            crs::vertical(&words);
            if let Ok(frame) = crs::parse(&words).map(|crs| Frame::at(&crs, [4.0, 52.0], 1.0)) {
                assert!(frame.metres_per_unit.is_normal() && frame.metres_per_unit > 0.0);
                crs::to_wkt(&frame);
                let projection = frame.projection_from(&Crs::wgs84(), [4.0, 52.0]);
                projection.and_then(|projection| projection.inverse(projection.forward(4.0, 52.0)?));
            }
        }
        "bag_metadata" => {
            if let Ok(cells) = hdf::bag_metadata::read(&words, 3, 2, &mut Layer::new("BAG", &spill)) {
                assert!(cells.position(0.0, 0.0).iter().all(|value| value.is_finite()));
            }
        }
        "settings" => {
            let _ = project::parse(&words, Path::new("/nowhere"));
            let _ = Calibration::from_json(&words);
            let frame = Frame::of(&Crs::utm([3.0, 52.0]));
            let _ = vector::geojson::read(&words).and_then(|it| vector::place(it, &frame, &Silent));
        }
        "vector" => {
            let _ = (vector::shapefile::shapes(bytes), vector::geopackage::geometry(bytes));
            let _ = vector::shapefile::records(bytes, "");
        }
        "dates" => {
            Name::read(&words);
            for date in [dates::typed(&words).ok(), file_dates::in_name(&words).map(|(date, _)| date)]
                .into_iter()
                .flatten()
            {
                assert_eq!(date.to_string().parse().ok(), Some(date));
            }
        }
        "kmall" | "all" | "gsf" => sonar::exercise(parser, bytes),
        "nmea" | "nmea2000" | "signalk" => listen(bytes),
        "file" => {
            let file = tempfile::NamedTempFile::new().expect("a temporary file");
            std::fs::write(&file, bytes).expect("room for it");
            match read_series(&Input::new([file.path()]), &Silent) {
                Ok(series) => assert!(series.surveys.iter().all(|survey| survey.bounds.width().is_finite())),
                Err(error) => assert!(error.is_bad_input(), "{error}"),
            }
        }
        _ => panic!("no parser is called {parser}"),
    }
}

/// The three kinds of log share a reader, and differ in their samples.
fn listen(bytes: &[u8]) {
    log::recognise(bytes);
    for (is_survey, antenna) in [(true, None), (false, Some([3.0, 1.0]))] {
        let settings = Settings { is_survey, antenna, ..Settings::default() };
        let (mut log, mut tally, now) = (Log::new(&settings), Tally::default(), Instant::now());
        for line in bytes.split(|&byte| byte == b'\n') {
            log.line(&with_checksum(line), now, &mut tally);
        }
        log.pause(&mut tally);
        for heard in log.take(&mut tally) {
            if let Heard::Sounding(sounding) = heard {
                assert!((sounding.depth + sounding.place[0] + sounding.place[1]).is_finite());
            }
        }
    }
}

/// A sentence that ends in `*` is closed rightly, or its checksum would keep every mutation from the code behind it.
fn with_checksum(line: &[u8]) -> Vec<u8> {
    match line {
        [b'$', body @ .., b'*'] => [line, format!("{:02X}", log::checksum(body)).as_bytes()].concat(),
        _ => line.into(),
    }
}

fn sound(outcome: Result<Vec<Layer>>) {
    for layer in outcome.inspect_err(|error| assert!(error.is_bad_input(), "{error}")).unwrap_or_default() {
        let finite = |point: &Sounding| assert!((point.x + point.y).is_finite() && point.depth.is_finite());
        layer.points.visit(finite).expect("room for the points");
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use super::*;

    /// The samples that the fuzz targets start from, with their parser's name.
    fn seeds() -> Vec<(String, Vec<u8>)> {
        let list =
            |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds");
        let mut files: Vec<_> = list(&root).iter().flat_map(|folder| list(folder)).collect();
        files.sort();
        let parser = |file: &Path| file.parent().unwrap().file_name().unwrap().display().to_string();
        files.iter().map(|file| (parser(file), std::fs::read(file).unwrap())).collect()
    }

    proptest! {
        #![proptest_config(crate::format::seeded(2000))]

        #[test]
        fn a_damaged_sample_is_read_or_refused(
            (parser, mut bytes) in select(seeds()),
            edits in prop::collection::vec((any::<Index>(), any::<u8>(), 0..8), 1..4),
        ) {
            for (at, byte, kind) in edits {
                let at = at.index(bytes.len());
                match kind {
                    0 => bytes.truncate(at + 1),
                    1 => bytes.insert(at, byte),
                    2..5 => bytes[at] = bytes[usize::from(byte) % bytes.len()],
                    _ => bytes[at] = byte,
                }
            }
            exercise(&parser, &bytes);
        }
    }
}
