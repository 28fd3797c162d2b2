//! Where bytes come from or go to.

use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{fmt, io};

use crate::{Error, Result};

/// A ship's own network answers sooner.
const CONNECTING: Duration = Duration::from_secs(2);

/// A file, a port or a socket. Written `-`, `FILE`, `/dev/ttyUSB0`, `COM3@38400`, `tcp://HOST:PORT`,
/// `udp://HOST:PORT` or `ws://HOST:PORT`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Address {
    /// Standard input.
    Standard,
    /// A file or a named pipe.
    File(PathBuf),
    /// A serial port, perhaps with its baud rate.
    Serial(String, Option<u32>),
    /// `HOST:PORT` of a server to connect to.
    Tcp(String),
    /// `HOST:PORT` to receive datagrams on, or to send them to.
    Udp(String),
    /// `HOST:PORT` of a server of Signal K, perhaps with a path. It can only be read.
    WebSocket(String),
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((scheme, socket)) = text.split_once("://") {
            let is_whole = |socket: &str| {
                let (host, port) = socket.rsplit_once(':').unwrap_or_default();
                !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0)
            };
            return match scheme.to_ascii_lowercase().as_str() {
                "tcp" if is_whole(socket) => Ok(Self::Tcp(socket.into())),
                "udp" if is_whole(socket) => Ok(Self::Udp(socket.into())),
                "ws" if socket.split('/').take(1).all(is_whole) => Ok(Self::WebSocket(socket.into())),
                _ => Err(Error::input(format!(
                    "\"{text}\" is no address; write tcp://HOST:PORT, udp://HOST:PORT or ws://HOST:PORT, as in tcp://127.0.0.1:10110"
                ))),
            };
        }
        Ok(match text.rsplit_once('@') {
            _ if text == "-" => Self::Standard,
            Some((port, baud)) if is_port(port) => {
                let baud = baud.parse().ok().filter(|&baud| baud > 0).ok_or_else(|| {
                    Error::input(format!("\"{baud}\" is no baud rate; write it as in {port}@38400"))
                })?;
                Self::Serial(port.into(), Some(baud))
            }
            _ if is_port(text) => Self::Serial(text.into(), None),
            _ => Self::File(text.into()),
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
            Self::Serial(port, _) => f.write_str(port),
            Self::Tcp(socket) => write!(f, "tcp://{socket}"),
            Self::Udp(socket) => write!(f, "udp://{socket}"),
            Self::WebSocket(url) => write!(f, "ws://{url}"),
        }
    }
}

impl Address {
    /// The file, if this is one that can be read again.
    pub(super) fn recording(&self) -> Option<&Path> {
        match self {
            Self::File(path) if path.is_file() => Some(path),
            _ => None,
        }
    }

    /// Whether it is dialled, and can hang up.
    pub(super) fn is_server(&self) -> bool {
        matches!(self, Self::Tcp(_) | Self::WebSocket(_))
    }

    /// For `map_err` on opening it.
    pub(super) fn refused(&self, flag: &'static str) -> impl Fn(io::Error) -> Error {
        move |cause| {
            let cure = match self {
                Self::Serial(..) => "check the cable, and that no other program has the port",
                Self::Tcp(_) | Self::WebSocket(_) => "check the address, and that the server runs",
                Self::Udp(_) => "check the address, and that the port is free or shared",
                _ => "check the name",
            };
            Error::input(format!("{flag} {self}: {cause}; {cure}"))
        }
    }
}

#[cfg(unix)]
fn is_port(name: &str) -> bool {
    use std::os::unix::fs::FileTypeExt;
    let device = Path::new(name).metadata().is_ok_and(|file| file.file_type().is_char_device());
    device && !matches!(name, "/dev/null" | "/dev/stdin" | "/dev/stdout" | "/dev/stderr")
}

#[cfg(not(unix))]
fn is_port(name: &str) -> bool {
    let name = name.trim_start_matches(r"\\.\").to_ascii_uppercase();
    name.strip_prefix("COM").is_some_and(|number| number.parse::<u16>().is_ok())
}

pub(super) fn open_serial(
    port: &str,
    baud: u32,
    timeout: Duration,
) -> io::Result<Box<dyn serialport::SerialPort>> {
    Ok(serialport::new(port, baud).timeout(timeout).open()?)
}

pub(super) fn resolve(socket: &str) -> io::Result<SocketAddr> {
    socket.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| io::ErrorKind::NotFound.into())
}

pub(super) fn connect(socket: &str) -> io::Result<TcpStream> {
    let mut outcome = Err(io::ErrorKind::NotFound.into());
    for address in socket.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECTING));
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(CONNECTING))?;
    Ok(stream)
}

/// Whether a read merely found nothing in time.
pub(super) fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}
