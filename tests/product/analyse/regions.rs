//! An archive of surveys that lie in different places, from different dates.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::{Tiff, shoalwatch, table};

/// Yearly surveys from `west` to `east`, 200 m from south to north. A mound `at` some x rises by `rate` a year.
struct Site {
    span: [u32; 2],
    at: f64,
    years: std::ops::Range<u32>,
    month: u32,
    rate: f64,
    noise: f64,
}

impl Site {
    fn depth(&self, x: f64, y: f64, year: u32) -> f64 {
        let mound = (-((x - self.at).hypot(y - 100.0) / 50.0).powi(4)).exp();
        15.0 + 0.002 * y - self.rate * f64::from(year - self.years.start) * mound
    }

    fn survey(&self, folder: &Path) {
        fs::create_dir_all(folder).unwrap();
        for year in self.years.clone() {
            let mut random = ChaCha8Rng::seed_from_u64((year * 12 + self.month).into());
            let mut text = String::from("x,y,depth\n");
            for x in (self.span[0] + 5..self.span[1]).step_by(10).map(f64::from) {
                for y in (5..200).step_by(10).map(f64::from) {
                    let depth = self.depth(x, y, year) + self.noise * random.sample::<f64, _>(StandardNormal);
                    writeln!(text, "{x},{y},{depth:.3}").unwrap();
                }
            }
            fs::write(folder.join(format!("{year}-{:02}-01.csv", self.month)), text).unwrap();
        }
    }
}

const QUIET: Site = Site { span: [0, 300], at: 155.0, years: 2012..2018, month: 3, rate: 0.1, noise: 0.03 };
const NOISY: Site =
    Site { span: [3130, 3430], at: 3285.0, years: 2010..2020, month: 9, rate: -0.2, noise: 0.15 };
const FLAGS: &str = "--cell 10 --area-size 300";

#[test]
fn a_region_gives_in_an_archive_what_it_gives_alone() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    QUIET.survey(&here.join("quiet"));
    NOISY.survey(&here.join("noisy"));
    for (command, raster) in [("analyse --predict", "prediction.tif"), ("forecast --date", "forecast.tif")] {
        let run = |surveys: &str| {
            let run = shoalwatch(here, &format!("{command} 2021-01-01 {surveys} {FLAGS} --out out")).ok();
            (Tiff::open(here.join("out").join(raster)), run.stderr)
        };
        let (both, said) = run("quiet noisy");
        assert!(said.contains("2 regions"), "{said}");
        assert!(both.at(0, 1500.0, 100.0).is_nan());
        for name in ["quiet", "noisy"] {
            let (alone, _) = run(name);
            for (node, band) in (0..alone.bands[0].len()).flat_map(|node| [(node, 0), (node, 1)]) {
                let (x, y) = alone.position(node);
                let apart = alone.at(band, x, y) - both.at(band, x, y);
                assert!(apart.abs() < 0.001, "{command}, {name}: {apart} in band {band} at {x}, {y}");
            }
        }
    }
}

#[test]
fn an_area_counts_only_its_own_surveys_however_long_the_series_and_in_shards_too() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    QUIET.survey(&here.join("all"));
    Site { years: 1970..2020, rate: -0.04, ..NOISY }.survey(&here.join("all"));
    shoalwatch(here, &format!("analyse all {FLAGS} --out single")).ok();
    let areas = table(here.join("single/areas.csv"));
    let analysed = areas.iter().filter(|area| area.text("status") == "analysed");
    let counts = Vec::from_iter(analysed.map(|area| (area.text("area"), area.number("surveys"))));
    assert_eq!(counts, [("1-A1", 6.0), ("2-A1", 50.0)]);
    let trend = Tiff::open(here.join("single/trend.tif"));
    assert!((trend.at(0, 155.0, 105.0) - 0.1).abs() < 0.02);
    assert!((trend.at(0, 3285.0, 105.0) + 0.04).abs() < 0.01);
    assert!(table(here.join("single/surveys.csv")).iter().all(|survey| survey.text("warning").is_empty()));

    shoalwatch(here, &format!("analyse all {FLAGS} --prepare --out first")).ok();
    for part in 0..2 {
        shoalwatch(here, &format!("shard first {part}/2 --out s{part}")).ok();
    }
    shoalwatch(here, "merge s0 s1 --out merged").ok();
    super::runs::assert_same(here, "merged");
}

#[test]
fn sheets_that_overlap_in_part_are_one_region_whose_ends_have_their_own_dates() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    Site { span: [0, 900], ..QUIET }.survey(&here.join("all"));
    let east = Site { span: [600, 1500], at: 1355.0, years: 2014..2022, month: 9, ..QUIET };
    east.survey(&here.join("all"));
    shoalwatch(here, &format!("analyse all {FLAGS} --predict 2022-09-01 --out out")).ok();
    let counts = Vec::from_iter(table(here.join("out/areas.csv")).iter().map(|area| area.number("surveys")));
    assert_eq!(counts, [6.0, 6.0, 14.0, 8.0, 8.0]);
    let prediction = Tiff::open(here.join("out/prediction.tif"));
    for (site, x) in [(&QUIET, 155.0), (&east, 1355.0)] {
        let truth = site.depth(x, 105.0, 2022);
        let [depth, _, shallowest] = [0, 1, 2].map(|band| prediction.at(band, x, 105.0));
        assert!((depth - truth).abs() < 0.2 && shallowest < truth, "{depth} and {shallowest} for {truth}");
    }
}
