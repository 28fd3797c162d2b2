//! Tells a file's format by its content, and reads it.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::layer::Layer;
use super::text::unreadable;
use super::{geotiff, text};
use crate::survey::Spill;
use crate::{Error, Result};

/// What a reader needs besides the bytes.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// The name for messages and for side files.
    pub(super) path: &'a Path,
    pub(super) spill: &'a Arc<Spill>,
    pub(super) columns: Option<&'a str>,
    /// The user gave the date, so the file's own need not be read.
    pub(super) dated: bool,
}

impl Context<'_> {
    pub(super) fn refuse(&self, message: impl std::fmt::Display) -> Error {
        Error::in_file(self.path, message)
    }

    pub(super) fn corrupt(&self, cause: impl std::fmt::Display) -> Error {
        self.refuse(format!("is damaged or cut short ({cause}); copy or export it again"))
    }
}

/// The layers of a file; none if it is no survey.
pub(super) fn decode(context: &Context) -> Result<Vec<Layer>> {
    let failed = |cause| unreadable(context.path, &cause);
    let mut file = File::open(context.path).map_err(failed)?;
    let mut head = Vec::new();
    file.by_ref().take(1024).read_to_end(&mut head).and_then(|_| file.rewind()).map_err(failed)?;
    match head.as_slice() {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            Ok(vec![geotiff::read(file, context)?])
        }
        _ => Ok(text::read_soundings(file, context)?.into_iter().collect()),
    }
}
