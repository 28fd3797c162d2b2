//! `forecast`, on beds whose future is known.

mod accuracy;
mod limit;
mod real;
mod runs;
mod safety;
mod usage;

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use tempfile::TempDir;

use crate::support::{Run, Tiff, shoalwatch};

const DEPTH: usize = 0;
const U95: usize = 1;
const SHALLOWEST: usize = 2;

/// Surveys on a lattice of 10 m, on 1 January of 2010 plus each of `years`.
#[derive(Clone, Copy)]
struct Campaign {
    size: [usize; 2],
    years: &'static [u32],
    noise: f64,
    /// One sigma of each survey's offset.
    offsets: f64,
    seed: u64,
}

const SMALL: Campaign =
    Campaign { size: [400, 300], years: &[0, 1, 2, 4, 5, 6], noise: 0.05, offsets: 0.02, seed: 1 };

impl Campaign {
    /// Writes `surveys/` in a new folder. `bed` gives the depth at x, y and years.
    fn survey(&self, bed: impl Fn(f64, f64, f64) -> f64) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("surveys")).unwrap();
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(self.seed);
        for &year in self.years {
            let offset = self.offsets * random.sample::<f64, _>(StandardNormal);
            let mut text = "x,y,depth\n".to_owned();
            for (x, y) in
                (5..self.size[1]).step_by(10).flat_map(|y| (5..self.size[0]).step_by(10).map(move |x| (x, y)))
            {
                let error = offset + self.noise * random.sample::<f64, _>(StandardNormal);
                writeln!(text, "{x},{y},{:.3}", bed(x as f64, y as f64, year.into()) + error).unwrap();
            }
            std::fs::write(folder.path().join(format!("surveys/{}-01-01.csv", 2010 + year)), text).unwrap();
        }
        folder
    }
}

/// Forecasts into `out` for so many years after 2010.
fn forecast(folder: &Path, years: u32, flags: &str) -> (Tiff, Run) {
    let run =
        shoalwatch(folder, &format!("forecast surveys --date {}-01-01 --out out {flags}", 2010 + years)).ok();
    (Tiff::open(folder.join("out/forecast.tif")), run)
}

/// Uneven, steep-sided waves of about 240 m, that move 6 m a year towards 070° and grow by 3 % a year.
fn growing_waves(x: f64, y: f64, years: f64) -> f64 {
    let (sin, cos) = 70f64.to_radians().sin_cos();
    let (across, along) = (x * sin + y * cos - 6.0 * years, y * sin - x * cos);
    let phase = TAU * across / 240.0 + 0.6 * (across / 170.0).sin() + 0.5 * (along / 130.0).sin();
    let size = (1.0 + 0.03 * years) * (1.0 + 0.25 * (across / 210.0 + along / 300.0).cos());
    22.0 + 0.001 * x - size * (phase + 0.45 * phase.cos()).sin()
}

/// A round mound of height 1.
fn mound(x: f64, y: f64) -> f64 {
    (-((x - 200.0).powi(2) + (y - 150.0).powi(2)) / (2.0 * 50.0 * 50.0)).exp()
}

/// `value(node, x, y)` at every node.
fn at_nodes(tiff: &Tiff, value: impl Fn(usize, f64, f64) -> f64) -> Vec<f64> {
    (0..tiff.columns * tiff.rows)
        .map(|node| value(node, tiff.position(node).0, tiff.position(node).1))
        .collect()
}

/// How much deeper than the truth a band is, at every node.
fn errors(tiff: &Tiff, band: usize, truth: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    at_nodes(tiff, |node, x, y| f64::from(tiff.bands[band][node]) - truth(x, y))
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}

/// The share of `shallowest_likely`'s errors that are on the safe side.
fn covered(errors: &[f64]) -> f64 {
    errors.iter().filter(|&&error| error <= 0.0).count() as f64 / errors.len() as f64
}
