//! Soundings in pages, which go to a temporary file once memory is full.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Bounds, Sounding};
use crate::{Error, Result};

/// Soundings in a page.
const PAGE: usize = 2048;
/// Bytes of a sounding on disk.
const RECORD: usize = 28;
/// Pages that a series keeps in memory: 64 MiB.
const IN_MEMORY: usize = 1024;

/// The room that the piles of one series share. Its file has no name, so it goes even if the process is killed.
#[derive(Debug)]
pub(crate) struct Spill(Mutex<Room>);

#[derive(Debug)]
struct Room {
    memory_left: usize,
    file: Option<File>,
    /// The pages in the file, and those of them that can be used again.
    slots: u64,
    free: Vec<u64>,
}

#[derive(Debug)]
enum Page {
    Memory(Vec<Sounding>),
    Disk(u64),
}

impl Default for Spill {
    fn default() -> Self {
        Self::keeping(IN_MEMORY)
    }
}

impl Spill {
    pub(super) fn keeping(pages: usize) -> Self {
        Self(Mutex::new(Room { memory_left: pages, file: None, slots: 0, free: Vec::new() }))
    }

    fn room(&self) -> MutexGuard<'_, Room> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a full page, and leaves `soundings` empty.
    fn keep(&self, soundings: &mut Vec<Sounding>) -> io::Result<Page> {
        let mut room = self.room();
        if room.memory_left > 0 {
            room.memory_left -= 1;
            return Ok(Page::Memory(std::mem::replace(soundings, Vec::with_capacity(PAGE))));
        }
        let slot = room.free.pop().unwrap_or(room.slots);
        room.slots = room.slots.max(slot + 1);
        drop(room);
        let records: Vec<[u8; RECORD]> = soundings.drain(..).map(encode).collect();
        self.room().at(slot, 0)?.write_all(records.as_flattened())?;
        Ok(Page::Disk(slot))
    }

    fn fetch(&self, page: &Page, part: Range<usize>, into: &mut Vec<Sounding>) -> io::Result<()> {
        match page {
            Page::Memory(soundings) => into.extend_from_slice(&soundings[part]),
            Page::Disk(slot) => {
                let mut records = vec![[0; RECORD]; part.len()];
                self.room().at(*slot, part.start)?.read_exact(records.as_flattened_mut())?;
                into.extend(records.iter().map(decode));
            }
        }
        Ok(())
    }

    fn release(&self, page: Page) {
        match page {
            Page::Memory(_) => self.room().memory_left += 1,
            Page::Disk(slot) => self.room().free.push(slot),
        }
    }
}

impl Room {
    fn at(&mut self, slot: u64, record: usize) -> io::Result<&mut File> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start((slot * PAGE as u64 + record as u64) * RECORD as u64))?;
        Ok(file)
    }
}

fn encode(Sounding { x, y, depth, sigma }: Sounding) -> [u8; RECORD] {
    let mut record = [0; RECORD];
    record[..24].copy_from_slice([x.to_le_bytes(), y.to_le_bytes(), depth.to_le_bytes()].as_flattened());
    record[24..].copy_from_slice(&sigma.unwrap_or(f32::NAN).to_le_bytes());
    record
}

fn decode(record: &[u8; RECORD]) -> Sounding {
    let number = |at: usize| f64::from_le_bytes(record.as_chunks().0[at]);
    let sigma = f32::from_le_bytes(record.as_chunks().0[6]);
    Sounding {
        x: number(0),
        y: number(1),
        depth: number(2),
        sigma: Some(sigma).filter(|sigma| !sigma.is_nan()),
    }
}

/// For `map_err` on a temporary file.
pub(crate) fn no_room(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::failed(format!(
        "{}: cannot keep a temporary file: {cause}; free some space, or set TMPDIR to another folder",
        folder.display()
    ))
}

/// Soundings in the order of their arrival.
#[derive(Debug)]
pub(crate) struct Pile {
    spill: Arc<Spill>,
    pages: Vec<Page>,
    tail: Vec<Sounding>,
    pub(crate) bounds: Bounds,
}

impl Pile {
    pub(crate) fn new(spill: &Arc<Spill>) -> Self {
        Self { spill: Arc::clone(spill), pages: Vec::new(), tail: Vec::new(), bounds: Bounds::EMPTY }
    }

    /// An empty pile in the same room.
    pub(super) fn sibling(&self) -> Self {
        Self::new(&self.spill)
    }

    pub(crate) fn spill(&self) -> &Arc<Spill> {
        &self.spill
    }

    pub(crate) fn len(&self) -> u64 {
        (self.pages.len() * PAGE + self.tail.len()) as u64
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, sounding: Sounding) -> Result<()> {
        self.bounds.include(sounding.position());
        self.tail.push(sounding);
        if self.tail.len() == PAGE { self.turn_page() } else { Ok(()) }
    }

    /// `bounds` are those of the soundings.
    pub(super) fn extend(&mut self, mut soundings: &[Sounding], bounds: &Bounds) -> Result<()> {
        self.bounds = self.bounds.union(bounds);
        while let Some((page, rest)) = soundings.split_at_checked(PAGE - self.tail.len()) {
            self.tail.extend_from_slice(page);
            self.turn_page()?;
            soundings = rest;
        }
        self.tail.extend_from_slice(soundings);
        Ok(())
    }

    #[cold]
    fn turn_page(&mut self) -> Result<()> {
        self.pages.push(self.spill.keep(&mut self.tail).map_err(no_room)?);
        Ok(())
    }

    /// Appends the soundings with these numbers to `into`.
    pub(super) fn read(&self, numbers: Range<u64>, into: &mut Vec<Sounding>) -> Result<()> {
        let (mut next, end) = (numbers.start as usize, numbers.end as usize);
        while next < end {
            let part = next % PAGE..PAGE.min(next % PAGE + end - next);
            let page = self.pages.get(next / PAGE);
            next += part.len();
            match page {
                Some(page) => self.spill.fetch(page, part, into).map_err(no_room)?,
                None => into.extend_from_slice(&self.tail[part]),
            }
        }
        Ok(())
    }

    /// Shows every sounding, in the order of arrival.
    pub(crate) fn visit(&self, mut visit: impl FnMut(&Sounding)) -> Result<()> {
        let mut page = Vec::new();
        for start in (0..self.len()).step_by(PAGE) {
            page.clear();
            self.read(start..self.len().min(start + PAGE as u64), &mut page)?;
            page.iter().for_each(&mut visit);
        }
        Ok(())
    }

    /// Hands over every sounding, a page at a time, and frees each page at once.
    pub(crate) fn drain(mut self, mut visit: impl FnMut(&[Sounding]) -> Result<()>) -> Result<()> {
        let mut soundings = Vec::new();
        self.pages.reverse();
        while let Some(mut page) = self.pages.pop() {
            let fetched = if let Page::Memory(held) = &mut page {
                std::mem::swap(held, &mut soundings);
                Ok(())
            } else {
                soundings.clear();
                self.spill.fetch(&page, 0..PAGE, &mut soundings)
            };
            self.spill.release(page);
            fetched.map_err(no_room)?;
            visit(&soundings)?;
        }
        visit(&self.tail)
    }
}

impl Drop for Pile {
    fn drop(&mut self) {
        self.pages.drain(..).for_each(|page| self.spill.release(page));
    }
}
