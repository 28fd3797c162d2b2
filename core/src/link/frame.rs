//! Frames: COBS around a header, a payload and a CRC.

use crc::{CRC_32_ISO_HDLC, Crc};

use super::VERSION;
use crate::Error;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const HEADER: usize = 8;

/// What a frame is for. The first four go to the device, the others come from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Forget everything and begin this session.
    Open = 0,
    /// A part of a message; more follows.
    Part = 1,
    /// The last part of a message.
    Last = 2,
    /// Send the next part of the answer.
    Pull = 3,
    /// A part of the answer; pull the rest.
    More = 4,
    /// The last part of the answer, or just an acknowledgement.
    Done = 5,
    /// The device knows no such session: it has been reset.
    Lost = 6,
    /// The device got a frame that it could not read.
    Garbled = 7,
}

/// The unit that is checked, acknowledged and repeated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame<'a> {
    /// What it is for.
    pub kind: Kind,
    /// Chosen by the host, anew for each [`Kind::Open`].
    pub session: u32,
    /// Counts the host's frames, and wraps. An answer carries the number of its question.
    pub sequence: u16,
    /// At most [`Frame::PAYLOAD`] bytes of a message.
    pub payload: &'a [u8],
}

/// Why the bytes between two zeros are no frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Damage {
    /// Bytes were lost, added or changed.
    Corrupt,
    /// It is whole, but of this other version of the wire format.
    Version(u8),
}

impl<'a> Frame<'a> {
    /// Short frames get through a noisy line.
    pub const PAYLOAD: usize = 232;
    /// On the wire, with both zeros.
    pub const LONGEST: usize = 256;

    /// The bytes to send.
    ///
    /// # Errors
    /// [`Error::Full`] if the payload is too long.
    pub fn encode<'b>(&self, buffer: &'b mut [u8; Frame::LONGEST]) -> Result<&'b [u8], Error> {
        let mut body = [0; HEADER + Frame::PAYLOAD];
        let body = body.get_mut(..HEADER + self.payload.len()).ok_or(Error::Full)?;
        body[..2].copy_from_slice(&[VERSION, self.kind as u8]);
        body[2..6].copy_from_slice(&self.session.to_le_bytes());
        body[6..HEADER].copy_from_slice(&self.sequence.to_le_bytes());
        body[HEADER..].copy_from_slice(self.payload);
        // The leading zero ends whatever noise came before.
        buffer[0] = 0;
        let checked = (&*body, CRC.checksum(body).to_le_bytes());
        let length = postcard::to_slice_cobs(&checked, &mut buffer[1..]).map_err(|_| Error::Full)?.len();
        Ok(&buffer[..=length])
    }

    fn decode(bytes: &'a mut [u8]) -> Result<Self, Damage> {
        use Kind::{Done, Garbled, Last, Lost, More, Open, Part, Pull};
        let (body, crc): (&[u8], [u8; 4]) = postcard::from_bytes_cobs(bytes).map_err(|_| Damage::Corrupt)?;
        match *body {
            _ if CRC.checksum(body).to_le_bytes() != crc => Err(Damage::Corrupt),
            [version, ..] if version != VERSION => Err(Damage::Version(version)),
            [_, kind, a, b, c, d, low, high, ref payload @ ..] => Ok(Self {
                kind: *[Open, Part, Last, Pull, More, Done, Lost, Garbled]
                    .get(usize::from(kind))
                    .ok_or(Damage::Corrupt)?,
                session: u32::from_le_bytes([a, b, c, d]),
                sequence: u16::from_le_bytes([low, high]),
                payload,
            }),
            _ => Err(Damage::Corrupt),
        }
    }
}

/// Finds the frames in a stream of any bytes.
#[derive(Debug, Clone)]
pub struct Receiver {
    bytes: [u8; Frame::LONGEST],
    /// Counts on beyond `bytes`.
    length: usize,
}

impl Default for Receiver {
    fn default() -> Self {
        Self::new()
    }
}

impl Receiver {
    /// Between frames.
    pub const fn new() -> Self {
        Self { bytes: [0; Frame::LONGEST], length: 0 }
    }

    /// Takes a byte, and gives the frame that it ends, if any.
    #[inline]
    pub fn push(&mut self, byte: u8) -> Option<Result<Frame<'_>, Damage>> {
        if byte != 0 {
            if let Some(place) = self.bytes.get_mut(self.length) {
                *place = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        let length = core::mem::take(&mut self.length);
        (length > 0).then(|| self.bytes.get_mut(..length).map_or(Err(Damage::Corrupt), Frame::decode))
    }
}
