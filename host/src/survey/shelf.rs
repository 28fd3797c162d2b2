//! Tiles of soundings in a file that outlasts the process, so that others can fetch their part without the surveys.
//!
//! Each number is written as the bytes in which it differs from the sounding before, after a byte that says which
//! those are. That loses nothing, and halves the size of a grid.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::Sounding;
use crate::{Error, Result};

/// In bytes: the tiles last read are kept, since neighbouring areas share those along their edges.
const KEPT: usize = 64 << 20;

/// Where a tile is.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Slot {
    start: u64,
    length: u32,
    /// The first bytes of its BLAKE3 hash.
    check: [u8; 4],
}

#[derive(Debug)]
pub(crate) struct Shelf {
    path: PathBuf,
    open: Mutex<Open>,
}

#[derive(Debug)]
struct Open {
    file: File,
    /// By their start, and in the order in which they were read.
    kept: HashMap<u64, Arc<[u8]>>,
    order: VecDeque<Slot>,
    bytes: usize,
}

fn check(bytes: &[u8]) -> [u8; 4] {
    blake3::hash(bytes).as_bytes().as_chunks().0[0]
}

impl Slot {
    /// Fills `bytes` with a tile that is to be written at `start`.
    pub(super) fn pack(soundings: &[Sounding], start: u64, bytes: &mut Vec<u8>) -> Self {
        let mut before = [0; 4];
        bytes.clear();
        for &Sounding { x, y, depth, sigma } in soundings {
            let numbers =
                [x.to_bits(), y.to_bits(), depth.to_bits(), sigma.unwrap_or(f32::NAN).to_bits().into()];
            for (number, before) in numbers.into_iter().zip(&mut before) {
                let change = number ^ std::mem::replace(before, number);
                let skipped = change.trailing_zeros() / 8 % 8;
                let length = 8 - change.leading_zeros() / 8 - skipped;
                bytes.push((skipped << 4 | length) as u8);
                bytes.extend_from_slice(&(change >> (8 * skipped)).to_le_bytes());
                bytes.truncate(bytes.len() - 8 + length as usize);
            }
        }
        Self { start, length: bytes.len() as u32, check: check(bytes) }
    }
}

fn unpack(mut bytes: &[u8], into: &mut Vec<Sounding>) -> Option<()> {
    let mut numbers = [0_u64; 4];
    while !bytes.is_empty() {
        for number in &mut numbers {
            let (&which, rest) = bytes.split_first()?;
            let (own, rest) = rest.split_at_checked(usize::from(which & 15))?;
            *number ^= own.iter().rev().fold(0, |change, &byte| change << 8 | u64::from(byte))
                << (8 * (which >> 4 & 7));
            bytes = rest;
        }
        let ([x, y, depth, _], sigma) = (numbers.map(f64::from_bits), f32::from_bits(numbers[3] as u32));
        into.push(Sounding { x, y, depth, sigma: Some(sigma).filter(|sigma| !sigma.is_nan()) });
    }
    Some(())
}

impl Shelf {
    pub(crate) fn open(path: &Path) -> Result<Arc<Self>> {
        let file = File::open(path)
            .map_err(|cause| Error::in_file(path, format!("{cause}; run --prepare again")))?;
        let open = Open { file, kept: HashMap::new(), order: VecDeque::new(), bytes: 0 };
        Ok(Arc::new(Self { path: path.to_owned(), open: Mutex::new(open) }))
    }

    pub(super) fn read(&self, slot: Slot, into: &mut Vec<Sounding>) -> Result<()> {
        let bytes = self.open.lock().map_err(Error::failed)?.fetch(slot);
        let unpacked = bytes.and_then(|bytes| unpack(&bytes, into));
        unpacked.ok_or_else(|| {
            Error::in_file(&self.path, "is damaged, or cannot be read; copy it again, or run --prepare again")
        })
    }
}

impl Open {
    fn fetch(&mut self, slot: Slot) -> Option<Arc<[u8]>> {
        if let Some(bytes) = self.kept.get(&slot.start) {
            return Some(Arc::clone(bytes));
        }
        let mut bytes = vec![0; slot.length as usize];
        self.file.seek(SeekFrom::Start(slot.start)).and_then(|_| self.file.read_exact(&mut bytes)).ok()?;
        let bytes: Arc<[u8]> = (check(&bytes) == slot.check).then(|| bytes.into())?;
        self.kept.insert(slot.start, Arc::clone(&bytes));
        self.order.push_back(slot);
        self.bytes += bytes.len();
        while self.bytes > KEPT {
            let oldest = self.order.pop_front()?;
            self.bytes -= self.kept.remove(&oldest.start)?.len();
        }
        Some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn soundings_come_back_to_the_bit_and_a_changed_byte_is_noticed() {
        let one = |at: i32| Sounding {
            x: 5e5 + 5.0 * f64::from(at % 7),
            y: -f64::from(at / 7),
            depth: f64::from(at * at).sin(),
            sigma: (at % 5 > 1).then_some(0.1 * at as f32),
        };
        let (soundings, mut bytes) = (Vec::from_iter((0..100).map(one)), Vec::new());
        let slot = Slot::pack(&soundings, 0, &mut bytes);
        let file = tempfile::NamedTempFile::new().unwrap();
        let read = |bytes: &[u8]| {
            std::fs::write(&file, bytes).unwrap();
            let mut read = Vec::new();
            Shelf::open(file.path()).unwrap().read(slot, &mut read).map(|()| read)
        };
        assert!(read(&bytes).unwrap() == soundings && bytes.len() < 20 * soundings.len());
        assert!(read(&bytes[1..]).is_err());
        bytes[500] ^= 1;
        assert!(read(&bytes).unwrap_err().is_bad_input());
    }
}
