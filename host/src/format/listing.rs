//! What a name on the command line stands for, without reading any survey.

use std::path::{Path, PathBuf};

use super::files::{extension, unreadable};
use super::input::Input;
use super::settings::split_date;
use super::sources::{Sources, is_stray};
use crate::Result;
use crate::survey::Date;

/// A file, a folder or a project file, as a user names it.
#[derive(Debug, Clone)]
pub(crate) struct Named {
    pub(crate) path: PathBuf,
    pub(crate) date: Option<Date>,
}

impl Named {
    pub(crate) fn new(name: &Path) -> Result<Self> {
        split_date(name).map(|(path, date)| Self { path, date })
    }

    /// As on the command line.
    pub(crate) fn spelt(&self) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(self.date.map(|date| format!("@{date}")).unwrap_or_default());
        name.into()
    }

    pub(crate) fn is_project(&self) -> bool {
        extension(&self.path) == "toml"
    }

    /// The files that may be surveys, each with the date that the user gave it.
    pub(crate) fn files(&self) -> Result<Vec<Self>> {
        let files = Sources::list(&Input::new([self.spelt()]))?.files;
        Ok(files.into_iter().map(|file| Self { path: file.path, date: file.own.date }).collect())
    }
}

/// Whether a file says how surveys are read, as a project file or a `.prj` does, and is none itself.
pub(crate) fn is_side_file(path: &Path) -> bool {
    is_stray(path) || extension(path) == "wkt"
}

/// BLAKE3 of the content, in hexadecimal.
pub(crate) fn hash_file(path: &Path) -> Result<String> {
    let mut hasher = blake3::Hasher::new();
    std::fs::File::open(path)
        .and_then(|file| hasher.update_reader(file).map(drop))
        .map_err(|cause| unreadable(path, &cause))?;
    Ok(hasher.finalize().to_hex().to_string())
}
