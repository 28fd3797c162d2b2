//! Listens for browsers, on a thread of its own. hyper speaks HTTP; this bounds what a client can take.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};

use super::board::Shared;
use super::routes::Site;
use crate::vessel::address::resolve;
use crate::{Error, Progress, Result};

/// A browser opens six. One more than these drops the oldest, so stalled clients keep no one out.
const MOST_CLIENTS: usize = 64;
/// Each connection carries one request, and has so long for it and its answer.
const PATIENCE: Duration = Duration::from_secs(15);
/// In bytes, with room for the cookies of other programs on the same host. No body is read.
const LONGEST_REQUEST: usize = 1 << 15;
/// How soon the end is noticed.
const TICK: Duration = Duration::from_millis(50);

/// Serves until it is dropped.
pub(super) struct Server {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    /// `address` is `[HOST:]PORT`.
    pub(super) fn start(address: &str, board: Shared, progress: &dyn Progress) -> Result<Self> {
        let (host, port) = address.rsplit_once(':').unwrap_or(("127.0.0.1", address));
        if host.is_empty() || host.contains('/') || port.parse::<u16>().is_err() {
            return Err(Error::input(format!(
                "--display {address} is no address; give a port, as in 8080, or for other devices too 0.0.0.0:8080"
            )));
        }
        let bound = resolve(&format!("{host}:{port}")).and_then(std::net::TcpListener::bind);
        let listener = bound.map_err(|cause| {
            let cure = match cause.kind() {
                ErrorKind::AddrInUse => {
                    "end the program that has the port, or give another; 0 picks a free one"
                }
                ErrorKind::PermissionDenied => "give a port above 1023",
                _ => "give an address of this computer, or 0.0.0.0 for all of them",
            };
            Error::input(format!("--display {address}: {cause}; {cure}"))
        })?;
        let mut socket = listener.local_addr().map_err(Error::failed)?;
        let server = Self::spawn(listener, Site { board, host: host.into() }).map_err(Error::failed)?;

        let (everywhere, local) = (socket.ip().is_unspecified(), socket.ip().is_loopback());
        let elsewhere = if everywhere { ", and on that port at this computer's other addresses" } else { "" };
        if everywhere {
            socket.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        progress.note(&format!("the helm's page is at http://{socket}/{elsewhere}"));
        if !local {
            progress.note("whoever is on that network can see the page and acknowledge alarms");
        }
        Ok(server)
    }

    fn spawn(listener: std::net::TcpListener, site: Site) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = {
            let _within = runtime.enter();
            TcpListener::from_std(listener)?
        };
        let stop = Arc::<AtomicBool>::default();
        let serving = accept(listener, Arc::new(site), Arc::clone(&stop));
        Ok(Self { stop, thread: Some(std::thread::Builder::new().spawn(move || runtime.block_on(serving))?) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

async fn accept(listener: TcpListener, site: Arc<Site>, stop: Arc<AtomicBool>) {
    let mut clients = VecDeque::new();
    while !stop.load(Relaxed) {
        match timeout(TICK, listener.accept()).await {
            Ok(Ok((stream, _))) => {
                clients.push_back(tokio::spawn(timeout(PATIENCE, serve(stream, Arc::clone(&site)))));
                clients.retain(|client| !client.is_finished());
                if clients.len() > MOST_CLIENTS {
                    clients.pop_front().inspect(|oldest| oldest.abort());
                }
                // Each is served before a crowd behind it can push it out.
                tokio::task::yield_now().await;
            }
            // Out of descriptors, say.
            Ok(Err(_)) => sleep(TICK).await,
            Err(_) => {}
        }
    }
}

async fn serve(stream: TcpStream, site: Arc<Site>) -> hyper::Result<()> {
    let site = &site;
    let answer =
        service_fn(|request| async move { Ok::<_, Infallible>(site.answer(request.into_parts().0).await) });
    let mut http = http1::Builder::new();
    http.keep_alive(false).max_buf_size(LONGEST_REQUEST).serve_connection(TokioIo::new(stream), answer).await
}
