//! Alarms as NMEA 0183 ALR sentences, for the bridge.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, UdpSocket};
use std::time::{Duration, Instant};

use crate::vessel::address::{connect, open_serial, resolve};
use crate::vessel::input::nmea::checksum;
use crate::vessel::{Address, Alarm, Status};
use crate::{Error, Result};

/// That of NMEA 0183.
const BAUD: u32 = 4800;
/// Between `$` and `*`, so that the sentence has at most 82 characters.
const LONGEST_BODY: usize = 76;
/// A display that is away is dialled no more often, as each try may hold the watch up.
const RETRY: Duration = Duration::from_secs(5);
/// A ship's own network answers sooner.
const ANSWER: Duration = Duration::from_millis(200);

pub(super) struct Alr {
    address: Address,
    port: Option<Box<dyn Write>>,
    unsent: VecDeque<String>,
    tried: Instant,
}

/// The first write to a peer that has closed succeeds, and is lost; so this looks for its reset.
struct Connection(TcpStream);

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.set_nonblocking(true)?;
        // What the display has said lies before its goodbye.
        let heard = io::copy(&mut (&self.0).take(1 << 24), &mut io::sink());
        self.0.set_nonblocking(false)?;
        let written = self.0.write(bytes)?;
        // One that only listens may have closed just its own half, and then does not answer with a reset.
        if !heard.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock) {
            std::thread::sleep(ANSWER);
        }
        self.0.take_error()?.map_or(Ok(written), Err)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Datagrams(UdpSocket);

impl Write for Datagrams {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Alr {
    pub(super) fn open(address: &Address) -> Result<Self> {
        if *address == Address::Standard {
            return Err(Error::input(
                "--alr -: standard output carries the JSON lines; give a file, a port or a socket",
            ));
        }
        let port = Some(open(address).map_err(address.refused("--alr"))?);
        Ok(Self { address: address.clone(), port, unsent: VecDeque::new(), tried: Instant::now() })
    }

    /// `number` counts the alarms from 1.
    pub(super) fn send(&mut self, number: usize, alarm: &Alarm) -> Result<()> {
        self.unsent.push_back(sentence(number, alarm));
        self.flush()
    }

    /// Sends what could not be sent before, if it is time to try again.
    pub(super) fn refresh(&mut self, _status: &Status) -> Result<()> {
        if self.tried.elapsed() > RETRY { self.flush() } else { Ok(()) }
    }

    /// The survey has ended.
    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()
    }

    /// A port that has broken is opened again.
    fn flush(&mut self) -> Result<()> {
        while let Some(bytes) = self.unsent.front().map(String::as_bytes) {
            if self.port.as_mut().is_none_or(|port| port.write_all(bytes).is_err()) {
                self.port = None;
                let sent = open(&self.address).and_then(|port| self.port.insert(port).write_all(bytes));
                self.tried = Instant::now();
                sent.map_err(|cause| Error::failed(format!("--alr {}: {cause}", self.address)))?;
            }
            self.unsent.pop_front();
        }
        Ok(())
    }
}

fn open(address: &Address) -> io::Result<Box<dyn Write>> {
    Ok(match address {
        Address::Standard => Box::new(io::sink()),
        Address::File(path) => Box::new(std::fs::File::options().create(true).append(true).open(path)?),
        Address::Serial(port, baud) => {
            Box::new(open_serial(port, baud.unwrap_or(BAUD), Duration::from_secs(1))?)
        }
        Address::Tcp(socket) => Box::new(Connection(connect(socket)?)),
        Address::Udp(socket) => {
            let to = resolve(socket)?;
            let socket = UdpSocket::bind(match to {
                _ if to.ip().is_loopback() => SocketAddr::new(to.ip(), 0),
                SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
                SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
            })?;
            socket.set_broadcast(to.is_ipv4())?;
            socket.connect(to)?;
            Box::new(Datagrams(socket))
        }
    })
}

/// Raised, and not acknowledged.
fn sentence(number: usize, alarm: &Alarm) -> String {
    let time = alarm.time.get(11..22).unwrap_or_default().replace(':', "");
    let words = alarm.message.split([',', ';']).next().unwrap_or_default();
    let text = format!("{} {words}", alarm.kind).to_ascii_uppercase();
    let text: String =
        text.chars().filter(|&letter| letter.is_ascii_alphanumeric() || " .-".contains(letter)).collect();
    let mut body = format!("IIALR,{time},{:03},A,V,{text}", number % 1000);
    body.truncate(LONGEST_BODY);
    format!("${body}*{:02X}\r\n", checksum(body.as_bytes()))
}
