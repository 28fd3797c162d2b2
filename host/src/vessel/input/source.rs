//! Reads an address on a thread of its own, and opens it again when it breaks.

use std::io;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Instant;

use super::streams::{Chunk, POLL, Stream};
use crate::vessel::Address;
use crate::vessel::address::is_timeout;
use crate::{Error, Result};

/// A server that has been reset sends nothing, not even word of that; after so many polls it is dialled again.
const STALE: u32 = 60;

/// The chunks end when the stream does. The thread ends when they are dropped.
pub(in crate::vessel) fn read(address: &Address, reconnect: bool) -> Result<Receiver<Chunk>> {
    let stream = match Stream::open(address) {
        // An empty stream ends at once, and is then opened again.
        Err(_) if reconnect && address.is_server() => Stream::Plain(Box::new(io::empty())),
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
    let (is_server, is_file) = (address.is_server(), matches!(address, Address::Standard | Address::File(_)));
    let (mut buffer, mut idle) = (vec![0; 1 << 16], 0);
    loop {
        match stream.read(&mut buffer) {
            Ok(None) if is_file || is_server && !reconnect => return None,
            Ok(Some(chunk)) => {
                idle = 0;
                chunks.send(chunk).ok()?;
            }
            Err(error) if is_timeout(&error) && idle < STALE => {
                idle += u32::from(is_server);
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
                    if let Ok(stream) = Stream::open(address) {
                        break stream;
                    }
                };
            }
        }
    }
}
