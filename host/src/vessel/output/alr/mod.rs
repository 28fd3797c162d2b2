//! Alarms as NMEA 0183 ALR sentences, for the bridge: which are active, and when each has ended.

mod courier;
mod port;

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use crate::vessel::alarm::Missing;
use crate::vessel::input::SEEING_AFTER;
use crate::vessel::{Address, Alarm, Kind, Status, now, timestamp};
use crate::{Error, Result};
use courier::{Courier, Entry, Order};

/// A shoal is often astern by its alarm, so it is shown for as long as a bridge may take to look up.
const SHOAL_HOLD: Duration = Duration::from_secs(30);
/// The others last as long as their cause, but are shown long enough to sound.
const LEAST_HOLD: Duration = Duration::from_secs(3);
/// At the end, a display that takes no sentence for so long is given up. It exceeds a stalled write and a new dial.
const LAST_HOPE: Duration = Duration::from_secs(8);

pub(super) struct Alr {
    address: Address,
    /// `None` once the survey has ended.
    orders: Option<Sender<Order>>,
    reports: Receiver<io::Result<()>>,
    active: Vec<Condition>,
    /// The soundings checked and the last depth, as of the last status.
    last: (u64, Option<f64>),
}

struct Condition {
    /// It has three digits.
    number: usize,
    alarm: Alarm,
    since: Instant,
    /// How many soundings have come since the watch was last blind, at least.
    seen: u64,
}

impl Condition {
    /// Nothing is known to have ended while the watch is blind. `soundings` have come since the last status.
    fn has_ended(&mut self, status: &Status, soundings: u64) -> bool {
        // Beyond the baseline or the zones, the instruments still work, and what was met there lies astern.
        let beyond = [Missing::Baseline, Missing::Limit].map(Missing::words);
        let is_blind = |cause| !beyond.contains(&cause) || cause == self.alarm.message;
        if status.blind.is_some_and(is_blind) {
            self.seen = 0;
            return false;
        }
        self.seen += soundings;
        match self.alarm.kind {
            // A blindness that comes back sooner raises no new alarm.
            Kind::NoData => self.seen >= SEEING_AFTER.into(),
            Kind::Offset => self
                .alarm
                .allowed_offset()
                .is_none_or(|allowed| status.offset_m.is_some_and(|offset| offset.abs() <= allowed)),
            _ => !status.over_shoal,
        }
    }

    /// `A` raises it and `V` clears it; it is never acknowledged.
    fn sentence(&self, time: &str, state: char) -> String {
        let time = time.get(11..22).unwrap_or_default().replace(':', "");
        let words = self.alarm.message.split([',', ';']).next().unwrap_or_default();
        let mut text = format!("{} {words}", self.alarm.kind).to_ascii_uppercase();
        text.retain(|letter| letter.is_ascii_alphanumeric() || " .-".contains(letter));
        format!("IIALR,{time},{:03},{state},V,{text}", self.number)
    }

    /// Its time is by the stream's clock, as the alarm's was.
    fn clearing(&self) -> Order {
        let raised = self.alarm.time.parse().map_or_else(|_| now(), jiff::Timestamp::as_millisecond);
        Order::Clear(
            self.number,
            self.sentence(&timestamp(raised + self.since.elapsed().as_millis() as i64), 'V'),
        )
    }
}

impl Alr {
    pub(super) fn open(address: &Address) -> Result<Self> {
        if let Address::WebSocket(_) = address {
            return Err(Error::input(format!("--alr {address}: ws:// is only read; give tcp:// or udp://")));
        } else if *address == Address::Standard {
            return Err(Error::input(
                "--alr -: standard output carries the JSON lines; give a file, a port or a socket",
            ));
        }
        let ((orders, ordered), (reporter, reports)) = (channel(), channel());
        let courier = Courier::new(address, reporter).map_err(address.refused("--alr"))?;
        std::thread::Builder::new().spawn(move || courier.run(&ordered)).map_err(Error::failed)?;
        Ok(Self {
            address: address.clone(),
            orders: Some(orders),
            reports,
            active: Vec::new(),
            last: (0, None),
        })
    }

    /// `number` counts the alarms from 1.
    pub(super) fn send(&mut self, number: usize, alarm: &Alarm) -> Result<()> {
        // A new offset replaces the one before.
        self.clear(|it| it.alarm.allowed_offset().and(alarm.allowed_offset()).is_some());
        let raised =
            Condition { number: number % 1000, alarm: alarm.clone(), since: Instant::now(), seen: 0 };
        let hold = if alarm.kind == Kind::NoData || alarm.allowed_offset().is_some() {
            LEAST_HOLD
        } else {
            SHOAL_HOLD
        };
        self.order(Order::Raise(Entry {
            number: raised.number,
            raising: raised.sentence(&alarm.time, 'A'),
            hold,
        }));
        self.active.push(raised);
        self.outcome()
    }

    /// Clears the alarms whose cause has gone. An error says that one could not be sent, and is tried again.
    pub(super) fn refresh(&mut self, status: &Status) -> Result<()> {
        let (checked, depth) = std::mem::replace(&mut self.last, (status.checked, status.depth_m));
        let soundings = status.checked.saturating_sub(checked).max((status.depth_m != depth).into());
        self.clear(|condition| condition.has_ended(status, soundings));
        self.order(Order::Alive);
        self.outcome()
    }

    /// The survey has ended in good order, and so have all its alarms.
    pub(super) fn finish(mut self) -> Result<()> {
        self.clear(|_| true);
        self.close()
    }

    fn clear(&mut self, has_ended: impl FnMut(&mut Condition) -> bool) {
        let ended = Vec::from_iter(self.active.extract_if(.., has_ended));
        ended.iter().for_each(|condition| self.order(condition.clearing()));
    }

    fn order(&self, order: Order) {
        let _ = self.orders.as_ref().map(|orders| orders.send(order));
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::failed(format!("--alr {}: {cause}; check that the display runs", self.address))
    }

    fn outcome(&self) -> Result<()> {
        self.reports.try_iter().fold(Ok(()), io::Result::and).map_err(|cause| self.failure(cause))
    }

    /// Waits for as long as the courier gets on.
    fn close(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        if self.orders.take().is_none() {
            return outcome;
        }
        loop {
            match self.reports.recv_timeout(LAST_HOPE) {
                Ok(sent) => outcome = sent.map_err(|cause| self.failure(cause)),
                Err(RecvTimeoutError::Timeout) => return Err(self.failure("it takes no more sentences")),
                Err(RecvTimeoutError::Disconnected) => return outcome,
            }
        }
    }
}

/// A watch that fails still delivers its alarms, and leaves them active.
impl Drop for Alr {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_ends_with_its_cause_and_none_while_the_watch_is_blind() {
        let clear = Status { offset_m: Some(-0.2), ..Status::default() };
        let blind = |missing: Missing| Status { blind: Some(missing.words()), ..clear.clone() };
        for (kind, lasting) in [
            ("unexpected", Status { over_shoal: true, ..clear.clone() }),
            ("offset", Status { offset_m: Some(-0.3), ..clear.clone() }),
            ("offset", Status { offset_m: None, ..clear.clone() }),
            ("no-data", blind(Missing::Baseline)),
        ] {
            let alarm = serde_json::json!({
                "kind": kind, "time": "", "u95": 0.25, "ongoing": false, "message": Missing::Baseline.words()
            });
            let alarm = serde_json::from_value(alarm).unwrap();
            let mut condition = Condition { number: 1, alarm, since: Instant::now(), seen: 0 };
            assert!(
                !condition.has_ended(&lasting, 100) && !condition.has_ended(&blind(Missing::Fix), 100),
                "{kind}"
            );
            assert_eq!(condition.has_ended(&clear, 10), kind != "no-data");
            assert!(condition.has_ended(&clear, 20), "{kind}");
        }
    }
}
