//! Joins an `#MRZ` that was split to fit UDP packets, whose parts may be lost, reordered or doubled.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;

use super::fields::Fields;
use super::harvest::{DAMAGED, DOUBLED, Harvest, INCOMPLETE};
use super::kmall::{self, CLOSE, LEAD};
use super::recent::Recent;

/// From this version on, every part repeats the common block; before, only the first has it.
const REPEATS_COMMON: u8 = 3;
/// Milliseconds by the sonar's clock after which a part is lost. A network reorders within far less.
const OLDEST: u64 = 10_000;
/// The most pings that wait, over two seconds of the fastest sonar, and the most bytes of each: ten times the
/// largest ping.
const MOST_WAITING: usize = 64;
const MOST_BYTES: usize = 1 << 20;

/// What the parts of one ping share.
#[derive(PartialEq)]
struct Key {
    sender: Option<SocketAddr>,
    /// Type, version, system, model, time, and the count of parts.
    header: [u8; 18],
    /// The ping's number and its fan.
    fan: Option<(u16, u8)>,
}

struct Waiting {
    key: Key,
    time: i64,
    size: usize,
    parts: BTreeMap<usize, Vec<u8>>,
}

#[derive(Default)]
pub(super) struct Parts {
    waiting: VecDeque<Waiting>,
    recent: Recent,
}

impl Parts {
    /// Takes an `#MRZ`, whole or part.
    pub(super) fn take(&mut self, datagram: &[u8], sender: Option<SocketAddr>, harvest: &mut Harvest) {
        let datagram = Fields::little(&datagram[..datagram.len() - CLOSE]);
        if datagram.u16(20).is_some_and(|count| count <= 1) {
            kmall::read(datagram.bytes, harvest);
        } else if self.recent.repeats((sender, datagram.bytes)) {
            harvest.skip(DOUBLED);
        } else if self.join(datagram, sender, harvest).is_none() {
            harvest.skip(DAMAGED);
        }
    }

    fn join(&mut self, part: Fields, sender: Option<SocketAddr>, harvest: &mut Harvest) -> Option<()> {
        let (time, count) = (kmall::time(part)?, part.size(20)?);
        let number = part.size(22).filter(|number| (1..=count).contains(number))?;
        let (fan, lead) = if part.u8(8)? >= REPEATS_COMMON {
            (Some((part.u16(LEAD + 2)?, part.u8(LEAD + 5)?)), LEAD + part.size(LEAD)?)
        } else {
            (None, LEAD)
        };
        let content = part.after(if number == 1 { 0 } else { lead })?.bytes;
        let key = Key { sender, header: *part.after(4)?.bytes.first_chunk()?, fan };

        let found =
            self.waiting.iter().position(|ping| ping.key == key).and_then(|at| self.waiting.remove(at));
        let mut ping = found.unwrap_or(Waiting { key, time, size: 0, parts: BTreeMap::new() });
        ping.size += part.bytes.len();
        // Two fans of an old version may share their key. If their parts mix, nothing tells whose is which.
        if ping.parts.insert(number, content.to_vec()).is_some() || ping.size > MOST_BYTES {
            harvest.skip(INCOMPLETE);
        } else if ping.parts.len() < count {
            self.waiting.push_front(ping);
        } else {
            let joined = ping.parts.into_values().collect::<Vec<_>>().concat();
            // It may have come by two routes, as if from two senders.
            if self.recent.repeats(&joined) { harvest.skip(DOUBLED) } else { kmall::read(&joined, harvest) }
        }
        let before = self.waiting.len();
        self.waiting.retain(|ping| ping.time.abs_diff(time) <= OLDEST);
        self.waiting.truncate(MOST_WAITING);
        harvest.skip_many(INCOMPLETE, before - self.waiting.len());
        Some(())
    }

    pub(super) fn give_up(&mut self, harvest: &mut Harvest) {
        harvest.skip_many(INCOMPLETE, self.waiting.drain(..).count());
    }
}
