//! Numbers at byte offsets, in either byte order. Beyond the end there is none.

#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) bytes: &'a [u8],
    big_endian: bool,
}

macro_rules! numbers {
    ($($kind:ident)*) => {$(
        pub(super) fn $kind(self, at: usize) -> Option<$kind> {
            let bytes = *self.bytes.get(at..)?.first_chunk()?;
            Some(if self.big_endian { $kind::from_be_bytes(bytes) } else { $kind::from_le_bytes(bytes) })
        }
    )*};
}

/// A record's time, to the nearest millisecond.
pub(super) fn milliseconds(seconds: i64, nanoseconds: u32) -> i64 {
    seconds * 1000 + (i64::from(nanoseconds) + 500_000) / 1_000_000
}

impl<'a> Fields<'a> {
    pub(super) fn little(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: false }
    }

    pub(super) fn big(bytes: &'a [u8]) -> Self {
        Self { bytes, big_endian: true }
    }

    numbers!(u8 i8 u16 i16 u32 i32 f32 f64);

    /// A size or count of 16 bits.
    pub(super) fn size(self, at: usize) -> Option<usize> {
        self.u16(at).map(usize::from)
    }

    pub(super) fn after(self, at: usize) -> Option<Self> {
        Some(Self { bytes: self.bytes.get(at..)?, ..self })
    }

    pub(super) fn part(self, at: usize, size: usize) -> Option<Self> {
        Some(Self { bytes: self.bytes.get(at..)?.get(..size)?, ..self })
    }

    /// So many rows of one size, if all are there.
    pub(super) fn rows(self, at: usize, count: usize, size: usize) -> Option<impl Iterator<Item = Self>> {
        let table = self.part(at, count.checked_mul(size)?).filter(|_| size > 0 || count == 0)?;
        Some(table.bytes.chunks_exact(size.max(1)).map(move |bytes| Self { bytes, ..self }))
    }

    /// This number in the same byte order.
    pub(super) fn encode(self, number: u32) -> [u8; 4] {
        if self.big_endian { number.to_be_bytes() } else { number.to_le_bytes() }
    }

    /// The checksum of both `.all` and GSF.
    pub(super) fn sum(self) -> u32 {
        self.bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte.into()))
    }
}
