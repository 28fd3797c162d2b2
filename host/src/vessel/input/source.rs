//! Reads an address on a thread of its own, and opens it again when it breaks.

use std::io::{self, Read};
use std::net::{SocketAddr, UdpSocket};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use socket2::{Domain, Socket, Type};

use crate::vessel::Address;
use crate::vessel::address::{connect, is_timeout, open_serial, resolve};
use crate::{Error, Result};

/// The standard rate of NMEA 0183.
const BAUD: u32 = 4800;
const POLL: Duration = Duration::from_millis(500);
/// A server that has been reset sends nothing, not even word of that; after so many polls it is dialled again.
const STALE: u32 = 60;

#[derive(Debug)]
pub(in crate::vessel) enum Chunk {
    Bytes(Vec<u8>, Instant),
    /// The stream broke here, and is being opened again.
    Break,
    Failed(io::Error),
}

type Stream = Box<dyn Read + Send>;

/// A datagram ends a line, whether or not it says so.
struct Datagrams(UdpSocket);

impl Read for Datagrams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let room = buffer.len() - 1;
        let length = self.0.recv(&mut buffer[..room])?;
        buffer[length] = b'\n';
        Ok(length + 1)
    }
}

/// A chart plotter on the same computer may listen on the port too.
fn bind_shared(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    socket.set_reuse_address(true)?;
    socket.bind(&address.into())?;
    Ok(socket.into())
}

fn open(address: &Address) -> io::Result<Stream> {
    Ok(match address {
        Address::Standard => Box::new(io::stdin()),
        Address::File(path) if path.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Address::File(path) => Box::new(std::fs::File::open(path)?),
        Address::Serial(port, baud) => Box::new(open_serial(port, baud.unwrap_or(BAUD), POLL)?),
        Address::Tcp(socket) => {
            let stream = connect(socket)?;
            stream.set_read_timeout(Some(POLL))?;
            Box::new(stream)
        }
        Address::Udp(socket) => {
            let socket = bind_shared(resolve(socket)?)?;
            socket.set_read_timeout(Some(POLL))?;
            Box::new(Datagrams(socket))
        }
    })
}

/// The chunks end when the stream does. The thread ends when they are dropped.
pub(in crate::vessel) fn read(address: &Address, reconnect: bool) -> Result<Receiver<Chunk>> {
    let stream = match open(address) {
        // An empty stream ends at once, and is then opened again.
        Err(_) if reconnect && matches!(address, Address::Tcp(_)) => Box::new(io::empty()),
        opened => opened.map_err(address.refused("--input"))?,
    };
    let (sender, chunks) = sync_channel(if matches!(address, Address::Udp(_)) { 4096 } else { 16 });
    let address = address.clone();
    std::thread::Builder::new()
        .spawn(move || pump(&address, stream, reconnect, &sender))
        .map_err(Error::failed)?;
    Ok(chunks)
}

fn pump(address: &Address, mut stream: Stream, reconnect: bool, chunks: &SyncSender<Chunk>) -> Option<()> {
    let (is_tcp, is_file) =
        (matches!(address, Address::Tcp(_)), matches!(address, Address::Standard | Address::File(_)));
    let (mut buffer, mut idle) = (vec![0; 1 << 16], 0);
    loop {
        match stream.read(&mut buffer) {
            Ok(0) if is_file || is_tcp && !reconnect => return None,
            Ok(length) if length > 0 => {
                idle = 0;
                chunks.send(Chunk::Bytes(buffer[..length].to_vec(), Instant::now())).ok()?;
            }
            Err(error) if is_timeout(&error) && idle < STALE => {
                idle += u32::from(is_tcp);
                // Only a send shows whether anyone still listens.
                chunks.send(Chunk::Bytes(Vec::new(), Instant::now())).ok()?;
            }
            Err(error) if is_file => return chunks.send(Chunk::Failed(error)).ok(),
            _ => {
                drop(stream);
                idle = 0;
                stream = loop {
                    chunks.send(Chunk::Break).ok()?;
                    std::thread::sleep(POLL);
                    if let Ok(stream) = open(address) {
                        break stream;
                    }
                };
            }
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_udp_port_is_shared_with_a_plotter() {
        let plotter = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
        plotter.set_reuse_address(true).unwrap();
        plotter.bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
        let port = plotter.local_addr().unwrap().as_socket().unwrap();
        assert!(open(&Address::Udp(port.to_string())).is_ok());
    }
}
