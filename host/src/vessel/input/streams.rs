//! What each kind of address is read with.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpStream, UdpSocket};
use std::time::{Duration, Instant};

use socket2::{Domain, Socket, Type};
use tungstenite::protocol::WebSocketConfig;
use tungstenite::{Message, WebSocket};

use crate::format::log::{LONGEST_LINE, SUBSCRIPTION, is_hello};
use crate::vessel::Address;
use crate::vessel::address::{connect, open_serial, resolve};

/// The standard rate of NMEA 0183.
const BAUD: u32 = 4800;
pub(super) const POLL: Duration = Duration::from_millis(500);
/// A small computer that serves Signal K answers a greeting sooner.
const GREETING: Duration = Duration::from_secs(5);
/// Our own ship's values as they come, without those that the server has kept.
const SIGNAL_K: &str = "/signalk/v1/stream?subscribe=self&sendCachedValues=false";
/// In bytes: two seconds of a fast sonar, as far as the system grants that. Its usual room holds three datagrams.
const RECEIVING: usize = 4 << 20;

#[derive(Debug)]
pub(in crate::vessel) enum Chunk {
    Bytes(Vec<u8>, Instant),
    /// A datagram, with its sender.
    Packet(Vec<u8>, SocketAddr, Instant),
    /// The stream broke here, and is being opened again.
    Break,
    Failed(io::Error),
}

pub(super) enum Stream {
    Plain(Box<dyn Read + Send>),
    /// With what has come of its first line, until that has been looked at.
    Tcp(TcpStream, Option<Vec<u8>>),
    Udp(UdpSocket),
    Web(Box<WebSocket<TcpStream>>),
}

impl Stream {
    pub(super) fn open(address: &Address) -> io::Result<Self> {
        Ok(match address {
            Address::Standard => Self::Plain(Box::new(io::stdin())),
            Address::File(path) if path.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Address::File(path) => Self::Plain(Box::new(std::fs::File::open(path)?)),
            Address::Serial(port, baud) => {
                Self::Plain(Box::new(open_serial(port, baud.unwrap_or(BAUD), POLL)?))
            }
            Address::Tcp(socket) => {
                let stream = connect(socket)?;
                stream.set_read_timeout(Some(POLL))?;
                Self::Tcp(stream, Some(Vec::new()))
            }
            Address::Udp(socket) => Self::Udp(listen(socket)?),
            Address::WebSocket(url) => Self::Web(Box::new(greet(url)?)),
        })
    }

    /// `None` at the end.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<Option<Chunk>> {
        let length = match self {
            Self::Plain(stream) => stream.read(buffer)?,
            Self::Tcp(stream, first) => {
                let length = stream.read(buffer)?;
                first.iter_mut().for_each(|first| first.extend_from_slice(&buffer[..length]));
                let is_whole = |first: &mut Vec<u8>| first.contains(&b'\n') || first.len() > LONGEST_LINE;
                // A server of Signal K sends nothing until it is asked; any other must be sent nothing.
                if first
                    .take_if(is_whole)
                    .is_some_and(|it| it.split(|&byte| byte == b'\n').take(1).any(is_hello))
                {
                    // One that has hung up by now may still have sent something.
                    let _ = stream.write_all(format!("{SUBSCRIPTION}\r\n").as_bytes());
                }
                length
            }
            Self::Udp(socket) => {
                let (length, sender) = socket.recv_from(buffer)?;
                return Ok(Some(Chunk::Packet(buffer[..length].to_vec(), sender, Instant::now())));
            }
            Self::Web(socket) => return message(socket),
        };
        Ok((length > 0).then(|| Chunk::Bytes(buffer[..length].to_vec(), Instant::now())))
    }
}

/// `socket` is `HOST:PORT`, or a multicast group with the address of its network card before it: `CARD@GROUP:PORT`.
fn listen(socket: &str) -> io::Result<UdpSocket> {
    let (card, socket) = socket.split_once('@').map_or((None, socket), |(card, group)| (Some(card), group));
    let (mut address, card) = (resolve(socket)?, card.map(|card| card.parse::<Ipv4Addr>().ok()));
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    // A chart plotter on the same computer may listen on the port too.
    socket.set_reuse_address(true)?;
    let _ = socket.set_recv_buffer_size(RECEIVING);
    match (address.ip(), card) {
        (IpAddr::V4(group), None | Some(Some(_))) if group.is_multicast() => {
            socket.join_multicast_v4(&group, &card.flatten().unwrap_or(Ipv4Addr::UNSPECIFIED))?;
            // Windows cannot bind to a group.
            address.set_ip(if cfg!(windows) { Ipv4Addr::UNSPECIFIED } else { group }.into());
        }
        (IpAddr::V6(group), None) if group.is_multicast() => socket.join_multicast_v6(&group, 0)?,
        (_, None) => {}
        _ => {
            return Err(io::Error::other(
                "@ needs this computer's address before it, and a multicast group after it",
            ));
        }
    }
    socket.bind(&address.into())?;
    socket.set_read_timeout(Some(POLL))?;
    Ok(socket.into())
}

/// `url` is `HOST:PORT`, perhaps with a path.
fn greet(url: &str) -> io::Result<WebSocket<TcpStream>> {
    let (socket, path) = url.split_at(url.find('/').unwrap_or(url.len()));
    let stream = connect(socket)?;
    stream.set_read_timeout(Some(GREETING))?;
    let url = format!("ws://{socket}{}", if path.len() > 1 { path } else { SIGNAL_K });
    let limits = WebSocketConfig::default()
        .max_message_size(Some(16 * LONGEST_LINE))
        .max_frame_size(Some(16 * LONGEST_LINE));
    let (socket, _) = tungstenite::client::client_with_config(url, stream, Some(limits))
        .map_err(|cause| io::Error::other(format!("no WebSocket answers ({cause})")))?;
    socket.get_ref().set_read_timeout(Some(POLL))?;
    Ok(socket)
}

/// As a line, however it is laid out.
fn message(socket: &mut WebSocket<TcpStream>) -> io::Result<Option<Chunk>> {
    let mut line = match socket.read() {
        Ok(message @ (Message::Text(_) | Message::Binary(_))) => message.into_data().to_vec(),
        Ok(Message::Close(_)) => return Ok(None),
        Ok(_) => Vec::new(),
        Err(tungstenite::Error::Io(cause)) => return Err(cause),
        Err(tungstenite::Error::Capacity(cause)) => return Err(io::Error::other(cause)),
        Err(_) => return Ok(None),
    };
    if line.trim_ascii_start().starts_with(b"{") {
        line.retain(|byte| !b"\r\n".contains(byte));
    }
    line.push(b'\n');
    Ok(Some(Chunk::Bytes(line, Instant::now())))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Another program's socket on the loopback interface, and its port.
    fn neighbour() -> (Socket, u16) {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
        socket.set_reuse_address(true).unwrap();
        socket.bind(&SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into()).unwrap();
        let port = socket.local_addr().unwrap().as_socket().unwrap().port();
        (socket, port)
    }

    #[test]
    fn a_udp_port_is_shared_with_a_plotter() {
        let (_plotter, port) = neighbour();
        assert!(listen(&format!("127.0.0.1:{port}")).is_ok());
    }

    #[test]
    fn a_group_is_heard_on_the_card_that_is_named() {
        let ((sonar, port), group) = (neighbour(), Ipv4Addr::new(239, 255, 20, 40));
        let socket = listen(&format!("127.0.0.1@{group}:{port}")).unwrap();
        sonar.set_multicast_if_v4(&Ipv4Addr::LOCALHOST).unwrap();
        sonar.send_to(b"ping", &SocketAddr::from((group, port)).into()).unwrap();
        socket.set_read_timeout(Some(100 * POLL)).unwrap();
        assert_eq!(socket.recv(&mut [0; 9]).unwrap(), 4);
        assert!(listen(&format!("127.0.0.1@127.0.0.1:{port}")).is_err());
    }
}
