//! What a watch tells and saves.

mod alarms;
mod alr;
mod folder;
mod register;
mod survey_log;
mod tables;
mod waypoints;

pub(super) use alarms::Alarms;
pub(super) use folder::{Folder, Pings};
pub(super) use survey_log::SurveyLog;
pub(super) use tables::write_tables;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::{Error, Result};

/// The bytes of a live source.
const RAW: &str = "input.log";

/// Opens a file to add to it, without the half line that a kill may have left. A sonar's records have no lines.
fn append(path: &Path) -> Result<File> {
    let open = || -> std::io::Result<File> {
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let from = file.metadata()?.len().saturating_sub(4096);
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(from))?;
        file.read_to_end(&mut tail)?;
        let is_sonar = path.ends_with(RAW) && tail.contains(&0) && !tail.is_ascii();
        if !is_sonar {
            file.set_len(from + memchr::memrchr2(b'\n', b'\r', &tail).map_or(0, |end| end as u64 + 1))?;
        }
        file.seek(SeekFrom::End(0))?;
        Ok(file)
    };
    open().map_err(Error::io(path))
}
