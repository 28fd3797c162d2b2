//! The file, port or socket that the bridge's display listens on.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, UdpSocket};
use std::time::Duration;

use crate::format::log::checksum;
use crate::vessel::Address;
use crate::vessel::address::{connect, open_serial, resolve};

/// That of NMEA 0183.
const BAUD: u32 = 4800;
/// Between `$` and `*`, so that the sentence has at most 82 characters.
const LONGEST_BODY: usize = 76;
/// A ship's own network answers sooner.
const ANSWER: Duration = Duration::from_millis(200);

pub(super) enum Port {
    Stream(Box<dyn Write + Send>),
    /// With whether the display has closed its side.
    Tcp(TcpStream, bool),
    Udp(UdpSocket, SocketAddr),
}

impl Port {
    pub(super) fn open(address: &Address) -> io::Result<Self> {
        Ok(match address {
            Address::Standard | Address::WebSocket(_) => return Err(io::ErrorKind::Unsupported.into()),
            Address::File(path) => {
                Self::Stream(Box::new(std::fs::File::options().create(true).append(true).open(path)?))
            }
            Address::Serial(port, baud) => {
                Self::Stream(Box::new(open_serial(port, baud.unwrap_or(BAUD), Duration::from_secs(1))?))
            }
            Address::Tcp(socket) => Self::Tcp(connect(socket)?, false),
            Address::Udp(socket) => {
                let to = resolve(socket)?;
                let socket = UdpSocket::bind(match to {
                    _ if to.ip().is_loopback() => SocketAddr::new(to.ip(), 0),
                    SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
                    SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
                })?;
                socket.set_broadcast(to.is_ipv4())?;
                Self::Udp(socket, to)
            }
        })
    }

    /// True once, when the display has closed its side. One that only listens may do so too, and only a write tells.
    pub(super) fn has_just_closed(&mut self) -> bool {
        let Self::Tcp(stream, is_closed @ false) = self else { return false };
        // What the display has said lies before its goodbye.
        let heard = stream
            .set_nonblocking(true)
            .and_then(|()| io::copy(&mut (&*stream).take(1 << 24), &mut io::sink()));
        let is_open = heard.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
        *is_closed = stream.set_nonblocking(false).is_err() || !is_open;
        *is_closed
    }

    /// `body` is what stands between `$` and `*`.
    pub(super) fn send(&mut self, body: &str) -> io::Result<()> {
        let body = &body[..body.len().min(LONGEST_BODY)];
        let line = format!("${body}*{:02X}\r\n", checksum(body.as_bytes()));
        self.has_just_closed();
        match self {
            // A serial port is drained, so that no backlog is taken for a stall.
            Self::Stream(stream) => stream.write_all(line.as_bytes()).and_then(|()| stream.flush()),
            Self::Udp(socket, to) => socket.send_to(line.as_bytes(), *to).map(drop),
            Self::Tcp(stream, is_closed) => {
                stream.write_all(line.as_bytes())?;
                // The first write to a peer that has gone succeeds, and is lost; so this waits for its reset.
                if *is_closed {
                    std::thread::sleep(ANSWER);
                }
                stream.take_error()?.map_or(Ok(()), Err)
            }
        }
    }
}
