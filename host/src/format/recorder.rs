//! Tells a sonar's file and a vessel's log by their content.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::files::extension;
use super::sonar::Sonar;
use super::{lines, log};

/// The bytes that show a log, or that a file is no text.
const HEAD: u64 = 1 << 16;
/// A file that begins inside a record has a whole one within so many bytes; with the water column, within the second.
const INSIDE: [u64; 2] = [1 << 20, 1 << 25];

pub(super) enum Recorder {
    Sonar(Box<Sonar>),
    Log(log::Kind),
}

impl Recorder {
    /// Of the file at `content`, which the user knows as `name`.
    pub(super) fn of(content: &Path, name: &Path) -> io::Result<Option<Self>> {
        let (file, mut head) = (File::open(content)?, Vec::new());
        (&file).take(HEAD).read_to_end(&mut head)?;
        let log = log::recognise(lines::decode(&head).as_bytes());
        if head.contains(&0) {
            (&file).take(INSIDE[usize::from(is_named_as_sonar(name))]).read_to_end(&mut head)?;
            if let Some(sonar) = Sonar::recognise(&head) {
                return Ok(Some(Self::Sonar(Box::new(sonar))));
            }
        }
        Ok(log.map(Self::Log))
    }
}

pub(super) fn is_named_as_sonar(name: &Path) -> bool {
    matches!(extension(name).as_str(), "kmall" | "all" | "gsf")
}

/// Programs of all kinds write files with these endings, so only the content shows a vessel's.
pub(super) fn is_named_as_log(name: &Path) -> bool {
    matches!(extension(name).as_str(), "log" | "nmea" | "json")
}

/// Whether a file that would be passed over for its name is a recording after all.
pub(super) fn is_log(content: &Path, name: &Path) -> bool {
    is_named_as_log(name) && content.is_file() && matches!(Recorder::of(content, name), Ok(Some(_)))
}
