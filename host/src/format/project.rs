//! Project files: a list of surveys, each with what its file leaves unsaid.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::dates;
use super::files::read_small;
use super::input::{Uncertainty, WaterLevel};
use super::settings::{Settings, given_crs, split_date};
use crate::{Error, Result};

/// The second added `water_level`, `tide_zone` and `draught`.
const VERSIONS: [f64; 2] = [1.0, 2.0];
const KEYS: &str = "file, date, crs, positive, units, uncertainty, columns, offset, vertical_datum, water_level, tide_zone and draught";

#[derive(Debug)]
pub(super) struct Project {
    pub(super) defaults: Settings,
    pub(super) surveys: Vec<(PathBuf, Settings)>,
}

pub(super) fn read(path: &Path) -> Result<Project> {
    parse(&read_small(path)?, path.parent().unwrap_or(Path::new("")))
        .map_err(|message| Error::in_file(path, message))
}

/// Paths are relative to `folder`.
pub(super) fn parse(text: &str, folder: &Path) -> Result<Project, String> {
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let line = error
            .span()
            .map_or(0, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        format!(
            "line {}: {}; write key = \"value\", with / in paths and a point in numbers",
            line + 1,
            error.message().trim_end()
        )
    })?;
    let mut project = Project { defaults: Settings::default(), surveys: Vec::new() };
    let version =
        table.iter().find(|(key, _)| key.eq_ignore_ascii_case("version")).map(|(_, value)| spelt(value));
    if let Some(version) = version.filter(|version| !version.parse().is_ok_and(|it| VERSIONS.contains(&it))) {
        return Err(format!(
            "is of version {version}, and this shoalwatch reads versions 1 and 2; update shoalwatch"
        ));
    }
    for (key, value) in &table {
        match (key.to_lowercase().as_str(), value) {
            ("version", _) => {}
            ("survey" | "surveys", Value::Array(surveys)) => {
                for (index, entry) in surveys.iter().enumerate() {
                    project
                        .surveys
                        .push(survey(entry, folder).map_err(|why| format!("survey {}: {why}", index + 1))?);
                }
            }
            ("survey" | "surveys", _) => {
                return Err("begin each survey with [[survey]], in double brackets".into());
            }
            (key, _) => set(&mut project.defaults, key, value, folder)?,
        }
    }
    if project.surveys.is_empty() {
        return Err("lists no survey; add [[survey]] and, below it, file = \"name.xyz\"".into());
    }
    Ok(project)
}

fn survey(entry: &Value, folder: &Path) -> Result<(PathBuf, Settings), String> {
    let (mut file, mut settings) = (entry.as_str().map(str::to_owned), Settings::default());
    for (key, value) in entry.as_table().into_iter().flatten() {
        match key.to_lowercase().as_str() {
            "file" | "path" => file = Some(spelt(value)),
            key => set(&mut settings, key, value, folder)?,
        }
    }
    let file = file.ok_or("has no file; add file = \"name.xyz\"")?;
    let (path, date) =
        split_date(&folder.join(file.replace('\\', "/"))).map_err(|error| error.to_string())?;
    settings.date = settings.date.or(date);
    Ok((path, settings))
}

/// A value as it would stand on the command line.
fn spelt(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().to_owned(),
        Value::Datetime(date) => date.to_string(),
        Value::Array(items) => items.iter().map(spelt).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

fn set(settings: &mut Settings, key: &str, value: &Value, folder: &Path) -> Result<(), String> {
    let text = spelt(value);
    let message = |error: Error| error.to_string();
    match key {
        "date" => settings.date = Some(dates::typed(&text)?),
        "crs" => settings.crs = Some(given_crs(&text, folder)?),
        "positive" => settings.positive = Some(text.parse().map_err(message)?),
        "units" | "unit" => settings.units = Some(text.parse().map_err(message)?),
        "uncertainty" => {
            settings.uncertainty = Some(match text.parse().map_err(message)? {
                Uncertainty::Calibration(path) => Uncertainty::Calibration(folder.join(path)),
                other => other,
            });
        }
        "columns" => settings.columns = Some(text),
        "vertical_datum" => settings.vertical_datum = Some(text),
        "offset" | "offset_m" => {
            let offset = text.replace(',', ".").parse().ok().filter(|offset: &f64| offset.abs() < 1e4);
            settings.offset =
                Some(offset.ok_or(format!("the offset \"{text}\" is no number of metres, such as -0.3"))?);
        }
        "water_level" => {
            let metres = text.replace(',', ".").parse();
            let file = |_| WaterLevel::Series(folder.join(text.replace('\\', "/")));
            settings.water_level = Some(metres.map_or_else(file, WaterLevel::Constant));
        }
        "tide_zone" => settings.tide_zone = Some(text),
        "draught" | "draft" => {
            let refusal = |_| format!("the draught \"{text}\" is no number of metres, such as 1.8");
            settings.draught = Some(text.replace(',', ".").parse().map_err(refusal)?);
        }
        _ => return Err(format!("\"{key}\" is no key of a project file; the keys are {KEYS}")),
    }
    settings.check()
}
