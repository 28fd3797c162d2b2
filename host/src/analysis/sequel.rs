//! Adding surveys to a result: its inputs and options, under those that are given now.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Method;
use super::options::Options;
use crate::format::log::{Tide, WaterLevel};
use crate::format::{self, vector_files};
use crate::run::Earlier;
use crate::survey::Series;
use crate::{Date, Design, Error, Input, Order, Progress, Result, Uncertainty};

/// A run that goes on from an earlier result.
pub(super) struct Sequel {
    pub(super) earlier: Earlier,
    pub(super) input: Input,
    pub(super) options: Options,
}

/// As `run.json` has them, where later releases may only add.
#[derive(Deserialize)]
struct StoredInput {
    surveys: Vec<PathBuf>,
    crs: Option<String>,
    positive: Option<String>,
    units: Option<String>,
    uncertainty: Option<String>,
    columns: Option<String>,
    water_level: Option<String>,
    tide_zone: Option<String>,
    draught: Option<f64>,
}

#[derive(Deserialize)]
struct StoredOptions {
    cell: Option<f64>,
    area_size: Option<f64>,
    areas: Option<PathBuf>,
    azimuth: Option<f64>,
    wavelength: Option<(f64, f64)>,
    method: Method,
    predict: Option<Date>,
    order: Order,
    dredged: Vec<Date>,
    design: Option<StoredDesign>,
}

#[derive(Deserialize)]
struct StoredDesign {
    file: PathBuf,
    depth: Option<f64>,
    depth_field: Option<String>,
    units: Option<String>,
    width: Option<f64>,
    reach_length: Option<f64>,
}

/// Takes each flag from now, or else from then, and keeps what there is to say of that.
#[derive(Default)]
struct Flags {
    kept: Vec<String>,
    replaced: Vec<String>,
}

impl Flags {
    fn pick<T: Clone + PartialEq + Serialize>(
        &mut self,
        flag: &str,
        now: &Option<T>,
        then: Option<T>,
    ) -> Option<T> {
        if let Some(then) = then.as_ref().filter(|&then| now.as_ref() != Some(then)) {
            let list = if now.is_some() { &mut self.replaced } else { &mut self.kept };
            list.push(format!("--{flag} {}", spelt(&serde_json::to_value(then).unwrap_or_default())));
        }
        now.clone().or(then)
    }
}

fn spelt(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) if items.iter().all(Value::is_number) => {
            Vec::from_iter(items.iter().map(spelt)).join(":")
        }
        Value::Array(items) => Vec::from_iter(items.iter().map(spelt)).join(","),
        design => design["file"].as_str().unwrap_or_default().to_owned(),
    }
}

fn parsed<T: FromStr<Err = Error>>(text: Option<String>) -> Result<Option<T>> {
    text.map(|text| text.parse()).transpose()
}

impl Sequel {
    /// `None` if `input` names no result.
    pub(super) fn of(
        input: &Input,
        options: &Options,
        out: &Path,
        progress: &dyn Progress,
    ) -> Result<Option<Self>> {
        let (results, more): (Vec<_>, Vec<_>) =
            input.surveys.iter().cloned().partition(|it| format::is_result(it));
        let earlier = match &results[..] {
            [] => return Ok(None),
            [result] => Earlier::open(result)?,
            [one, other, ..] => {
                let cure = "name one result, and the surveys to add to it";
                return Err(Error::in_file(
                    other,
                    format!("is a result, and so is {}; {cure}", one.display()),
                ));
            }
        };
        if options.shard.is_some() && out.canonicalize().ok() == earlier.result.canonicalize().ok() {
            return Err(Error::in_file(
                out,
                "would be replaced by work in progress; give the first pass and each shard an --out of its own",
            ));
        }
        let mut flags = Flags::default();
        let options = Self::options(&earlier, options, &mut flags)?;
        let stored: StoredInput = earlier.options("input")?;
        let is_file = |crs: &str| format::is_side_file(crs.as_ref());
        let crs = match stored.crs {
            Some(crs) if is_file(&crs) && input.crs.is_none() => {
                Some(still_there(&earlier, "crs", crs.as_ref())?.display().to_string())
            }
            crs => crs,
        };
        let uncertainty = match parsed(stored.uncertainty)? {
            Some(Uncertainty::Calibration(file)) if input.uncertainty.is_none() => {
                Some(Uncertainty::Calibration(still_there(&earlier, "uncertainty", &file)?))
            }
            uncertainty => uncertainty,
        };
        let water_level = match parsed(stored.water_level)? {
            Some(WaterLevel::Series(name)) if input.water_level.is_none() => {
                let moved = earlier.path(&name);
                // A station may follow the file's name.
                if !Tide::file(&moved).0.exists() {
                    still_there(&earlier, "water-level", &name)?;
                }
                Some(WaterLevel::Series(moved))
            }
            level => level,
        };
        // The zone was that of the earlier file.
        let tide_zone = stored.tide_zone.filter(|_| input.water_level.is_none());
        let input = Input {
            surveys: earlier.surveys(&stored.surveys, &more, progress)?,
            crs: flags.pick("crs", &input.crs, crs),
            positive: flags.pick("positive", &input.positive, parsed(stored.positive)?),
            units: flags.pick("units", &input.units, parsed(stored.units)?),
            uncertainty: flags.pick("uncertainty", &input.uncertainty, uncertainty),
            columns: flags.pick("columns", &input.columns, stored.columns),
            water_level: flags.pick("water-level", &input.water_level, water_level),
            tide_zone: flags.pick("tide-zone", &input.tide_zone, tide_zone),
            draught: flags.pick("draught", &input.draught, stored.draught),
        };
        let result = earlier.result.display();
        let with =
            if flags.kept.is_empty() { String::new() } else { format!(", with {}", flags.kept.join(" ")) };
        progress.note(&format!("taking the surveys of {result}{with}"));
        if !flags.replaced.is_empty() {
            progress.note(&format!(
                "for all surveys, the flags given now replace {} of {result}",
                flags.replaced.join(" ")
            ));
        }
        Ok(Some(Self { earlier, input, options }))
    }

    fn options(earlier: &Earlier, now: &Options, flags: &mut Flags) -> Result<Options> {
        let then: StoredOptions = earlier.options("analysis")?;
        // Either way to make areas replaces both.
        let (area_size, areas) =
            (then.area_size.filter(|_| now.areas.is_none()), then.areas.filter(|_| now.area_size.is_none()));
        let areas = match areas {
            Some(file) if now.areas.is_none() => Some(still_there(earlier, "areas", &file)?),
            areas => areas,
        };
        let design = |StoredDesign { mut file, depth, depth_field, units, width, reach_length }| {
            let is_list =
                file.to_string_lossy().chars().all(|it| it.is_ascii_digit() || "+-.,; ".contains(it));
            if now.design.is_none() && !is_list {
                file = still_there(earlier, if width.is_some() { "centreline" } else { "design" }, &file)?;
            }
            Ok(Design { file, depth, depth_field, units: parsed(units)?, width, reach_length })
        };
        fn chosen<T: Default + PartialEq>(value: T, stated: bool) -> Option<T> {
            Some(value).filter(|value| stated || *value != T::default())
        }
        let dredged = flags.pick("dredged", &chosen(now.dredged.clone(), false), chosen(then.dredged, false));
        let method = flags.pick("method", &chosen(now.method, now.stated.method), chosen(then.method, false));
        let order = flags.pick("order", &chosen(now.order, now.stated.order), chosen(then.order, false));
        Ok(Options {
            cell: flags.pick("cell", &now.cell, then.cell),
            area_size: flags.pick("area-size", &now.area_size, area_size),
            areas: flags.pick("areas", &now.areas, areas),
            azimuth: flags.pick("azimuth", &now.azimuth, then.azimuth),
            wavelength: flags.pick("wavelength", &now.wavelength, then.wavelength),
            method: method.unwrap_or_default(),
            predict: flags.pick("predict", &now.predict, then.predict),
            order: order.unwrap_or_default(),
            dredged: dredged.unwrap_or_default(),
            design: flags.pick("design", &now.design, then.design.map(design).transpose()?),
            shard: now.shard,
            stated: now.stated,
        })
    }

    /// The options, without a date to predict that only the earlier result asked for and that the `series` has passed.
    pub(super) fn options_for(&self, series: &Series, now: &Options, progress: &dyn Progress) -> Options {
        let last = series.surveys.iter().filter_map(|survey| survey.date).max();
        match self.options.predict.zip(last) {
            Some((date, last)) if now.predict.is_none() && date < last.day() => {
                progress.note(&format!(
                    "--predict {date} lies before the last survey, so the default date is taken"
                ));
                Options { predict: None, ..self.options.clone() }
            }
            _ => self.options.clone(),
        }
    }
}

/// The file that the earlier result was given with a `flag`.
fn still_there(earlier: &Earlier, flag: &str, recorded: &Path) -> Result<PathBuf> {
    let path = earlier.path(recorded);
    if vector_files(&path).iter().all(|file| file.exists()) {
        return Ok(path);
    }
    let what = format!("is the --{flag} of {}, and has moved or is gone", earlier.result.display());
    Err(Error::in_file(&path, format!("{what}; put it back, or give --{flag} again")))
}
