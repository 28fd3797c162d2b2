//! Tells a sonar's records from text, wherever the stream was joined.

use std::net::SocketAddr;

use crate::format::sonar::Sonar;

/// In bytes: room for a whole record after a part of one.
const LONGEST_HEAD: usize = 1 << 20;

#[derive(Default)]
pub(in crate::vessel) struct Sniffer {
    /// Once it is known to be one.
    pub(in crate::vessel) sonar: Option<Sonar>,
    /// The bytes from the first that text does not have, and how many there were at the last try.
    head: Vec<u8>,
    tried: usize,
    is_binary: bool,
}

impl Sniffer {
    /// Takes the next bytes of a stream. False while they may be text.
    pub(in crate::vessel) fn bytes(&mut self, bytes: &[u8]) -> bool {
        if let Some(sonar) = &mut self.sonar {
            sonar.bytes(bytes);
            return true;
        }
        self.head.extend_from_slice(bytes);
        self.is_binary |= bytes.contains(&0);
        // A serial port at the wrong speed gives junk in small pieces for ever.
        if self.is_binary && self.head.len() > self.tried + self.tried / 8 {
            (self.sonar, self.tried) = (Sonar::recognise(&self.head), self.head.len());
        }
        if let Some(sonar) = &mut self.sonar {
            sonar.bytes(&std::mem::take(&mut self.head));
        } else if self.head.len() > LONGEST_HEAD {
            self.head.drain(..self.head.len() - LONGEST_HEAD / 2);
            self.tried = self.head.len();
        }
        self.sonar.is_some()
    }

    /// Takes a datagram, and gives what to save of it if it is a sonar's.
    pub(in crate::vessel) fn packet(&mut self, packet: &[u8], sender: SocketAddr) -> Option<Vec<u8>> {
        if self.sonar.is_none() && packet.contains(&0) {
            self.sonar = Sonar::recognise(packet);
        }
        Some(self.sonar.as_mut()?.packet(packet, sender))
    }

    /// The stream has ended or broken.
    pub(in crate::vessel) fn end(&mut self) {
        self.tried = 0;
        self.bytes(&[]);
        self.sonar.iter_mut().for_each(Sonar::end);
    }

    /// Whether the bytes so far cannot be text.
    pub(super) fn is_binary(&self) -> bool {
        self.is_binary
    }
}
