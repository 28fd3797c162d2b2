//! Names of files, the files beside them, and small files read whole.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::lines;
use crate::{Error, Result};

/// The largest project, CRS or polygon file, in bytes.
const MAX_SMALL: u64 = 256 << 20;

/// At most so many names, the last of which counts the rest.
pub(crate) fn listed(names: &[String], most: usize) -> String {
    if names.len() > most {
        format!("{} and {} more", names[..most - 1].join(", "), names.len() + 1 - most)
    } else {
        names.join(", ")
    }
}

pub(super) fn unreadable(path: &Path, cause: &io::Error) -> Error {
    let cure = if cause.kind() == io::ErrorKind::NotFound {
        "check the name"
    } else {
        "check the file, or copy it again"
    };
    Error::in_file(path, format!("cannot be read: {cause}; {cure}"))
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_SMALL).read_to_end(&mut bytes));
    if read.map_err(|cause| unreadable(path, &cause))? as u64 == MAX_SMALL {
        return Err(Error::in_file(path, "is beyond the limit of 256 MiB for such a file; check the name"));
    }
    Ok(bytes)
}

/// A whole file in any usual encoding, with line feeds.
pub(super) fn read_small(path: &Path) -> Result<String> {
    Ok(lines::decode(&read_bytes(path)?).replace("\r\n", "\n").replace('\r', "\n").replace('\x1a', ""))
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The file beside `path` with one of `endings`, in either letter case.
pub(super) fn side_file(path: &Path, endings: &[&str]) -> Option<PathBuf> {
    let inner = if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() };
    let spellings = endings.iter().flat_map(|ending| [ending.to_lowercase(), ending.to_uppercase()]);
    spellings
        .flat_map(|ending| {
            [
                inner.with_added_extension(&ending),
                inner.with_extension(&ending),
                path.with_added_extension(&ending),
            ]
        })
        .find(|side| side.is_file())
}
