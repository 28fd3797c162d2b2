//! Keeps the bridge's display up to date, on a thread of its own, through its stalls and restarts.

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::port::Port;
use crate::vessel::Address;

/// Half of the minute within which IEC 61162-1 has an alarm's state repeated.
const HEARTBEAT: Duration = Duration::from_secs(30);
/// How often a display that is away is dialled.
const RETRY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(250);

pub(super) enum Order {
    Raise(Entry),
    /// The alarm's number, and the sentence that clears it.
    Clear(usize, String),
    /// The watch still runs.
    Alive,
}

/// An alarm that the display has not yet been told the end of.
pub(super) struct Entry {
    pub(super) number: usize,
    pub(super) raising: String,
    /// How long the display is to show it at least.
    pub(super) hold: Duration,
}

struct Pending {
    entry: Entry,
    clearing: Option<String>,
    /// Since when the display that is connected has had it.
    shown: Option<Instant>,
}

pub(super) struct Courier {
    address: Address,
    port: Option<Port>,
    pending: Vec<Pending>,
    /// `Ok` for each sentence about an alarm that is sent, and an error for each try that leaves one unsent.
    reports: Sender<io::Result<()>>,
    dialled: Option<Instant>,
    /// The last heartbeat, how many there have been, and whether the watch has been heard since.
    beat: (Instant, u64, bool),
}

impl Courier {
    pub(super) fn new(address: &Address, reports: Sender<io::Result<()>>) -> io::Result<Self> {
        let (port, beat) = (Some(Port::open(address)?), (Instant::now(), 0, true));
        Ok(Self { address: address.clone(), port, pending: Vec::new(), reports, dialled: None, beat })
    }

    /// Until the orders end; then nothing is held back any longer.
    pub(super) fn run(mut self, orders: &Receiver<Order>) {
        loop {
            let order = orders.recv_timeout(TICK);
            let is_last = matches!(order, Err(RecvTimeoutError::Disconnected));
            order.into_iter().chain(orders.try_iter()).for_each(|order| self.take(order));
            self.round(Instant::now(), is_last);
            if is_last {
                return;
            }
        }
    }

    fn take(&mut self, order: Order) {
        match order {
            Order::Raise(entry) => self.pending.push(Pending { entry, clearing: None, shown: None }),
            Order::Clear(number, sentence) => {
                let pending =
                    self.pending.iter_mut().find(|it| it.entry.number == number && it.clearing.is_none());
                pending.into_iter().for_each(|pending| pending.clearing = Some(sentence.clone()));
            }
            Order::Alive => self.beat.2 = true,
        }
    }

    fn round(&mut self, now: Instant, is_last: bool) {
        let is_kept = self.port.take().is_some_and(|port| self.serve(port, now, is_last).is_ok());
        if is_kept || !is_last && self.dialled.is_some_and(|dialled| now < dialled + RETRY) {
            return;
        }
        // Whoever answers now may know nothing.
        self.pending.iter_mut().for_each(|pending| pending.shown = None);
        self.dialled = Some(now);
        let served = Port::open(&self.address).and_then(|port| self.serve(port, now, is_last));
        if served.is_err() && !self.pending.is_empty() {
            let _ = self.reports.send(served);
        }
    }

    /// Sends what is due, and keeps the port if that succeeds.
    fn serve(&mut self, mut port: Port, now: Instant, is_last: bool) -> io::Result<()> {
        let is_beat = port.has_just_closed() || now >= self.beat.0 + HEARTBEAT;
        let heartbeat = is_beat.then(|| {
            let (_, count, is_alive) = self.beat;
            self.beat = (now, count + 1, false);
            format!("IIHBT,{},{},{}", HEARTBEAT.as_secs(), if is_alive { 'A' } else { 'V' }, count % 10)
        });
        for pending in self.pending.iter_mut().filter(|pending| is_beat || pending.shown.is_none()) {
            port.send(&pending.entry.raising)?;
            pending.shown.get_or_insert(now);
            let _ = self.reports.send(Ok(()));
        }
        let is_due = |it: &Pending| {
            it.clearing.is_some() && (is_last || it.shown.is_some_and(|shown| now >= shown + it.entry.hold))
        };
        while let Some(at) = self.pending.iter().position(is_due) {
            // After a thousand alarms its number may be another's.
            let is_shared =
                self.pending.iter().filter(|it| it.entry.number == self.pending[at].entry.number).count() > 1;
            self.pending[at].clearing.iter().filter(|_| !is_shared).try_for_each(|body| port.send(body))?;
            self.pending.remove(at);
            let _ = self.reports.send(Ok(()));
        }
        if let Some(heartbeat) = heartbeat {
            if self.pending.is_empty() {
                port.send("IIALR,,,V,V,")?;
            }
            port.send(&heartbeat)?;
        }
        self.port = Some(port);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alarm_is_held_repeated_and_cleared_and_the_heartbeat_goes_on() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut courier =
            Courier::new(&Address::File(file.path().into()), std::sync::mpsc::channel().0).unwrap();
        let start = courier.beat.0;
        let mut sent_at = |second: u64, orders: Vec<Order>| {
            std::fs::write(&file, "").unwrap();
            orders.into_iter().for_each(|order| courier.take(order));
            courier.round(start + Duration::from_secs(second), false);
            let text = std::fs::read_to_string(&file).unwrap();
            Vec::from_iter(text.lines().map(|line| &line[1..line.len() - 3])).join(" ")
        };
        let raise =
            Order::Raise(Entry { number: 1, raising: "raised".into(), hold: Duration::from_secs(30) });
        assert_eq!(sent_at(10, vec![raise, Order::Clear(1, "cleared".into())]), "raised");
        assert_eq!(sent_at(30, vec![]), "raised IIHBT,30,A,0");
        assert_eq!(sent_at(39, vec![Order::Alive]), "");
        assert_eq!(sent_at(40, vec![]), "cleared");
        assert_eq!(sent_at(60, vec![]), "IIALR,,,V,V, IIHBT,30,A,1");
        assert_eq!(sent_at(90, vec![]), "IIALR,,,V,V, IIHBT,30,V,2", "the watch hangs");
    }
}
