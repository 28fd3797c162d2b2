//! From the names that a user gives to the files that they stand for.

use std::path::{Path, PathBuf};

use super::files::{extension, unreadable};
use super::input::{Input, WaterLevel};
use super::project;
use super::recorder::is_log;
use super::results::is_result;
use super::settings::{Settings, given_crs, split_date};
use crate::survey::Date;
use crate::{Error, Result};

/// A file to read.
#[derive(Debug, Clone)]
pub(super) struct Source {
    pub(super) path: PathBuf,
    /// Said of this file in particular; it overrules the file.
    pub(super) own: Settings,
    /// `own`, with its gaps filled by what was said of all files.
    pub(super) settings: Settings,
    /// It merely lies in a folder that was named, so it may be no survey.
    pub(super) found: bool,
    /// Which of the user's names it came by.
    pub(super) named: usize,
}

/// The files of a job, in order of their paths.
#[derive(Debug, Default)]
pub(super) struct Sources {
    pub(super) files: Vec<Source>,
    /// Project files and the like.
    pub(super) others: Vec<PathBuf>,
    pub(super) passed_over: Vec<PathBuf>,
    pub(super) notes: Vec<String>,
}

/// Endings of files that lie beside surveys and are none.
const STRAY: &str = "prj tfw tifw wld xml aux ovr json geojson toml md pdf html htm png jpg jpeg gif kml kmz shp shx dbf cpg gpkg \
                     doc docx xls xlsx log nmea bak tmp ini db qgz qml lock py sh r kmwcd wcd";

impl Sources {
    pub(super) fn list(input: &Input) -> Result<Self> {
        let crs = input.crs.as_deref().map(|text| given_crs(text, Path::new("")));
        let flags = Settings {
            crs: crs.transpose().map_err(|message| Error::input(format!("--crs: {message}")))?,
            positive: input.positive,
            units: input.units,
            uncertainty: input.uncertainty.clone(),
            columns: input.columns.clone(),
            water_level: input.water_level.clone(),
            tide_zone: input.tide_zone.clone(),
            draught: input.draught,
            ..Settings::default()
        };
        flags.check().map_err(Error::input)?;
        let mut sources = Self::default();
        for (named, name) in input.surveys.iter().enumerate() {
            let before = sources.files.len();
            let (path, date) = split_date(name)?;
            let own = Settings { date, ..Settings::default() };
            if extension(&path) == "toml" {
                let project = project::read(&path)?;
                for (file, settings) in project.surveys {
                    sources.add(&file, &settings.or(&own), &flags.or(&project.defaults))?;
                }
                sources.others.push(path);
            } else {
                sources.add(&path, &own, &flags)?;
            }
            sources.files[before..].iter_mut().for_each(|file| file.named = named);
        }
        if sources.files.is_empty() {
            return Err(Error::input("no survey is named; give a file, a folder or a project file"));
        }
        let is_series = |file: &Source| matches!(file.settings.water_level, Some(WaterLevel::Series(_)));
        if input.tide_zone.is_some() && !sources.files.iter().any(is_series) {
            return Err(Error::input("--tide-zone is for a file of water levels; give one, or leave it out"));
        }
        sources.drop_repeats();
        Ok(sources)
    }

    fn add(&mut self, path: &Path, own: &Settings, general: &Settings) -> Result<()> {
        let failed = |cause| unreadable(path, &cause);
        let source = |path: &Path, found| Source {
            path: path.to_owned(),
            own: own.clone(),
            settings: own.or(general),
            found,
            named: 0,
        };
        if !path.metadata().map_err(failed)?.is_dir() {
            self.files.push(source(path, false));
            return Ok(());
        }
        if is_result(path) {
            let cure = match path.join("surveys") {
                simulated if simulated.is_dir() => format!("name {}", simulated.display()),
                _ => "name the surveys themselves, or the one file in it that you mean".into(),
            };
            return Err(Error::in_file(
                path,
                format!("is a result of shoalwatch, and no folder of surveys; {cure}"),
            ));
        }
        let entries = std::fs::read_dir(path).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(failed)?;
        entries.sort();
        let before = self.files.len();
        for entry in &entries {
            let name = entry.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if name.starts_with('.') {
                continue;
            }
            if extension(entry) == "toml" {
                self.notes.push(format!(
                    "{} is not used unless you name it instead of its folder",
                    entry.display()
                ));
            } else if is_stray(entry) && !is_log(entry, entry) || !entry.is_file() {
                self.passed_over.push(entry.clone());
            } else if let Some(full) = entries.iter().find(|other| is_thinned(entry, other)) {
                self.notes.push(format!(
                    "{} is passed over as a thinned copy of {}",
                    entry.display(),
                    full.display()
                ));
                self.others.push(entry.clone());
            } else {
                self.files.push(source(entry, true));
            }
        }
        if self.files.len() == before {
            return Err(Error::in_file(
                path,
                "holds no survey files; name the files, or the folders that hold them",
            ));
        }
        Ok(())
    }

    /// A file named twice is read once, unless under two dates. Naming it goes before finding it in a folder.
    fn drop_repeats(&mut self) {
        let mut files = std::mem::take(&mut self.files);
        files.sort_by(|a, b| (a.found, &a.path, a.own.date).cmp(&(b.found, &b.path, b.own.date)));
        let mut seen = std::collections::BTreeMap::<PathBuf, Vec<Option<Date>>>::new();
        for file in files {
            let dates = seen.entry(file.path.canonicalize().unwrap_or(file.path.clone())).or_default();
            if !(dates.contains(&file.own.date) || file.found && !dates.is_empty()) {
                dates.push(file.own.date);
                self.files.push(file);
            }
        }
        self.files.sort_by(|a, b| (a.path.file_name(), &a.path).cmp(&(b.path.file_name(), &b.path)));
    }
}

/// Whether the name alone shows that a file is no survey.
pub(super) fn is_stray(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    STRAY.split_whitespace().any(|ending| ending == extension(path))
        || ["readme", "license", "licence", "~$"].iter().any(|start| name.starts_with(start))
        || name.ends_with('~')
        || ["sources", "manifest", "metadata", "inventory"]
            .contains(&name.split('.').next().unwrap_or_default())
}

/// eHydro publishes `X.XYZ`, thinned for charts, beside the full `X_A.XYZ` or `X_FULL.XYZ`.
pub(super) fn is_thinned(path: &Path, full: &Path) -> bool {
    let stem = |path: &Path| path.with_extension("").to_string_lossy().to_lowercase();
    let xyz = |path: &Path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xyz"));
    let longer = full.as_os_str().len().checked_sub(path.as_os_str().len());
    matches!(longer, Some(2 | 5))
        && xyz(path)
        && xyz(full)
        && stem(full).strip_prefix(&stem(path)).is_some_and(|rest| matches!(rest, "_a" | "_full"))
}
