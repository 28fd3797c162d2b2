//! A file of checksummed postcard records behind a magic word and a format version.
//!
//! The file starts with eight bytes of magic and the version as a little-endian `u32`. Each record is its length
//! as a little-endian `u64`, the first 16 bytes of its BLAKE3 hash, and its bytes.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// One kind of container.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kind {
    pub(crate) magic: [u8; 8],
    pub(crate) version: u32,
    /// What users call it.
    pub(crate) name: &'static str,
}

pub(crate) struct Writer {
    path: PathBuf,
    file: BufWriter<File>,
}

impl Writer {
    pub(crate) fn create(path: &Path, kind: Kind) -> Result<Self> {
        let mut file = BufWriter::new(File::create(path).map_err(Error::io(path))?);
        file.write_all(&[&kind.magic[..], &kind.version.to_le_bytes()].concat()).map_err(Error::io(path))?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub(crate) fn record(&mut self, value: &impl Serialize) -> Result<()> {
        let bytes = postcard::to_stdvec(value).map_err(Error::failed)?;
        let (length, hash) = ((bytes.len() as u64).to_le_bytes(), blake3::hash(&bytes));
        let parts = [&length[..], &hash.as_bytes()[..16], &bytes];
        parts.iter().try_for_each(|part| self.file.write_all(part)).map_err(Error::io(&self.path))
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.file.flush().map_err(Error::io(&self.path))
    }
}

/// Reads records in any order.
#[derive(Debug)]
pub(crate) struct Reader {
    path: PathBuf,
    file: File,
    kind: Kind,
    /// Where each record's hash starts, and the record's length.
    records: Vec<(u64, u64)>,
}

impl Reader {
    pub(crate) fn open(path: &Path, kind: Kind) -> Result<Self> {
        Self::open_since(path, kind, kind.version)
    }

    /// Takes the versions from the `oldest` on.
    pub(crate) fn open_since(path: &Path, kind: Kind, oldest: u32) -> Result<Self> {
        let file = File::open(path).map_err(|cause| {
            Error::in_file(path, format!("{cause}; `shoalwatch analyse` writes this {}", kind.name))
        })?;
        let mut reader = Self { path: path.to_owned(), file, kind, records: Vec::new() };
        let size = reader.file.metadata().map_err(Error::io(path))?.len();
        if reader.bytes::<8>()? != kind.magic {
            return Err(reader.damaged());
        }
        let version = u32::from_le_bytes(reader.bytes()?);
        if !(oldest..=kind.version).contains(&version) {
            let (Kind { name, version: ours, .. }, cure) =
                (kind, "use the shoalwatch that wrote it, or a later one");
            let why =
                format!("is a {name} of format version {version}, and this shoalwatch reads version {ours}");
            return Err(Error::in_file(path, format!("{why}; {cure}")));
        }
        let mut next = 12;
        while next < size {
            reader.file.seek(SeekFrom::Start(next)).map_err(Error::io(path))?;
            let length = u64::from_le_bytes(reader.bytes()?);
            reader.records.push((next + 8, length));
            next =
                (next + 24).checked_add(length).filter(|&end| end <= size).ok_or_else(|| reader.damaged())?;
        }
        Ok(reader)
    }

    pub(crate) fn records(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn record<T: DeserializeOwned>(&mut self, index: usize) -> Result<T> {
        self.record_before(index, &[])
    }

    /// A record that goes on with `rest`, as an older one does with the fields that it lacks.
    pub(crate) fn record_before<T: DeserializeOwned>(&mut self, index: usize, rest: &[u8]) -> Result<T> {
        let mut bytes = self.checked(index)?;
        bytes.extend(rest);
        postcard::from_bytes(&bytes).map_err(|_| self.damaged())
    }

    /// Checks every record against its hash.
    pub(crate) fn verify(&mut self) -> Result<()> {
        (0..self.records()).try_for_each(|index| self.checked(index).map(drop))
    }

    fn checked(&mut self, index: usize) -> Result<Vec<u8>> {
        let &(start, length) = self.records.get(index).ok_or_else(|| self.damaged())?;
        self.file.seek(SeekFrom::Start(start)).map_err(Error::io(&self.path))?;
        let (hash, mut bytes) = (self.bytes::<16>()?, vec![0; length as usize]);
        self.file.read_exact(&mut bytes).map_err(|_| self.damaged())?;
        if blake3::hash(&bytes).as_bytes()[..16] == hash { Ok(bytes) } else { Err(self.damaged()) }
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes).map_err(|_| self.damaged())?;
        Ok(bytes)
    }

    pub(crate) fn damaged(&self) -> Error {
        Error::in_file(
            &self.path,
            format!("is damaged, or no {}; copy it again, or run `shoalwatch analyse` again", self.kind.name),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_changed_or_missing_byte_is_noticed() {
        let kind = Kind { magic: *b"testfile", version: 1, name: "test file" };
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("file");
        let mut writer = Writer::create(&path, kind).unwrap();
        writer.record(&"first").unwrap();
        writer.record(&[1.5, 2.5]).unwrap();
        writer.finish().unwrap();
        let read = || {
            Reader::open(&path, kind)
                .and_then(|mut file| Ok((file.record::<[f64; 2]>(1)?, file.record::<String>(0)?)))
        };
        assert_eq!(read().unwrap(), ([1.5, 2.5], "first".to_owned()));
        let whole = std::fs::read(&path).unwrap();
        for at in 0..whole.len() {
            let mut changed = whole.clone();
            changed[at] ^= 0x40;
            for bytes in [&changed, &whole[..at]] {
                std::fs::write(&path, bytes).unwrap();
                assert!(read().unwrap_err().is_bad_input());
            }
        }
    }
}
