//! A text whose layout is found, and whose rows are then read.

use std::io::Read;
use std::path::Path;

use super::columns::Content;
use super::layout::Layout;
use super::record::Unfit;
use super::rows::{self, Rows, Skipped};
use crate::format::files::unreadable;
use crate::format::lines::Blocks;
use crate::{Error, Result};

/// A text whose layout is known.
pub(super) struct Table<'a, R> {
    path: &'a Path,
    content: Content,
    pub(super) layout: Layout,
    first: Vec<u8>,
    blocks: Blocks<R>,
}

impl<'a, R: Read> Table<'a, R> {
    /// `None` if the text holds no table; or, if it was merely `found` in a folder, a table of something else.
    pub(super) fn open(
        path: &'a Path,
        source: R,
        content: Content,
        columns: Option<&str>,
        found: bool,
    ) -> Result<Option<Self>> {
        let mut blocks = Blocks::new(source);
        let first = blocks.next().map_err(|cause| unreadable(path, &cause))?.unwrap_or_default();
        match Layout::find(&first, content, columns) {
            Ok(layout) => Ok(Some(Self { path, content, layout, first, blocks })),
            Err(Unfit::NoTable) => Ok(None),
            Err(Unfit::Foreign(_)) if found => Ok(None),
            Err(Unfit::Unclear(message) | Unfit::Foreign(message)) if content == Content::Soundings => {
                Err(Error::in_file(path, message))
            }
            Err(Unfit::Unclear(message) | Unfit::Foreign(message)) => {
                let cause = message.rsplit_once("; ").map_or(message.as_str(), |(cause, _)| cause);
                Err(Error::in_file(path, format!("{cause}; give the file a header such as x,y")))
            }
        }
    }

    pub(super) fn read(self, take: impl FnMut(&Rows) -> Result<()>) -> Result<Skipped> {
        rows::read(self.path, self.first, self.blocks, (&self.layout, self.content), take)
    }
}
