//! Runs the command as a user would, and reads what it wrote.

pub mod all;
pub mod chromium;
pub mod gsf;
pub mod kmall;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    /// Exit 2, with each of `words` in the message.
    #[track_caller]
    pub fn refused(self, words: &[&str]) {
        assert_eq!(self.status, 2, "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in: {}", self.stderr);
        }
    }
}

pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shoalwatch-under-test"));
    command.current_dir(folder);
    command
}

/// Runs `shoalwatch` in `folder`; `line` is split at white space.
pub fn shoalwatch(folder: &Path, line: &str) -> Run {
    let output = command(folder).args(line.split_whitespace()).output().unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs an independent checker, such as GDAL, and gives its output. It must be installed.
pub fn peer(folder: &Path, program: &str, args: &[&str]) -> String {
    let output = Command::new(program)
        .current_dir(folder)
        .args(args)
        .output()
        .unwrap_or_else(|error| panic!("{program}: {error}"));
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// A path under the real data: `$SHOALWATCH_DATA`, or `../shared/data` beside the checkout.
pub fn real_data(name: &str) -> String {
    let root = std::env::var_os("SHOALWATCH_DATA")
        .map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data"), PathBuf::from);
    root.join(name)
        .canonicalize()
        .unwrap_or_else(|error| panic!("real data {name}: {error}"))
        .display()
        .to_string()
}

/// A row of a CSV file, by column name.
#[derive(Debug, Clone)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    /// `None` for an empty cell.
    #[track_caller]
    pub fn maybe(&self, column: &str) -> Option<f64> {
        Some(self.text(column)).filter(|text| !text.is_empty()).map(|text| text.parse().unwrap())
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.maybe(column).unwrap_or_else(|| panic!("{column} is empty in {self:?}"))
    }
}

pub fn table(path: impl AsRef<Path>) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(|row| Row(row.unwrap())).collect()
}

/// A GeoTIFF that we wrote, read without our own reader.
pub struct Tiff {
    pub columns: usize,
    pub rows: usize,
    pub cell: f64,
    west: f64,
    north: f64,
    pub bands: Vec<Vec<f32>>,
}

impl Tiff {
    pub fn open(path: impl AsRef<Path>) -> Self {
        use tiff::decoder::{Decoder, DecodingResult};
        use tiff::tags::Tag;
        let mut file = Decoder::new(std::fs::File::open(path).unwrap()).unwrap();
        let (columns, rows) = file.dimensions().unwrap();
        let (columns, rows) = (columns as usize, rows as usize);
        let cell = file.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[0];
        let tie = file.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
        let DecodingResult::F32(values) = file.read_image().unwrap() else { panic!("not 32-bit floats") };
        let count = values.len() / (columns * rows);
        let bands =
            (0..count).map(|band| values.iter().skip(band).step_by(count).copied().collect()).collect();
        Self { columns, rows, cell, west: tie[3], north: tie[4], bands }
    }

    pub fn position(&self, index: usize) -> (f64, f64) {
        (
            self.west + ((index % self.columns) as f64 + 0.5) * self.cell,
            self.north - ((index / self.columns) as f64 + 0.5) * self.cell,
        )
    }

    /// NaN outside the raster.
    pub fn at(&self, band: usize, x: f64, y: f64) -> f64 {
        let (column, row) = ((x - self.west) / self.cell, (self.north - y) / self.cell);
        if column < 0.0 || row < 0.0 || column >= self.columns as f64 || row >= self.rows as f64 {
            return f64::NAN;
        }
        self.bands[band][row as usize * self.columns + column as usize].into()
    }
}
