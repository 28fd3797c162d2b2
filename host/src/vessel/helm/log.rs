//! The alarms, and which of them have been acknowledged.

use serde::Serialize;

use crate::vessel::Alarm;

/// A shoal that proves shallower by so many metres than when it sounded, sounds again: twice the usual margin.
const WORSE: f64 = 0.5;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Entry {
    /// From 1, as in ALR.
    number: usize,
    /// What a page acknowledges. It is new when the alarm sounds again, so a late tap does not answer for that.
    ticket: u64,
    acknowledged: bool,
    alarm: Alarm,
    /// Its depth when it last sounded.
    #[serde(skip)]
    sounded: Option<f64>,
    #[serde(skip)]
    revision: u64,
}

#[derive(Default)]
pub(super) struct Log {
    entries: Vec<Entry>,
    tickets: u64,
}

impl Log {
    pub(super) fn update<'a>(&mut self, alarms: impl Iterator<Item = &'a Alarm>, revision: u64) {
        for (index, alarm) in alarms.enumerate() {
            let known = self.entries.get(index);
            if known.is_some_and(|known| known.alarm == *alarm) {
                continue;
            }
            let worse =
                |known: &Entry| known.sounded.zip(alarm.depth_m).is_some_and(|(was, is)| was - is >= WORSE);
            let (ticket, acknowledged, sounded) = match known.filter(|known| !worse(known)) {
                Some(known) => (known.ticket, known.acknowledged, known.sounded),
                None => {
                    self.tickets += 1;
                    (self.tickets, false, alarm.depth_m)
                }
            };
            let alarm = alarm.clone();
            let entry = Entry { number: index + 1, ticket, acknowledged, alarm, sounded, revision };
            match self.entries.get_mut(index) {
                Some(known) => *known = entry,
                None => self.entries.push(entry),
            }
        }
    }

    /// `tickets` are sorted.
    pub(super) fn acknowledge(&mut self, tickets: &[u64], revision: u64) {
        for entry in self.entries.iter_mut().filter(|entry| tickets.binary_search(&entry.ticket).is_ok()) {
            (entry.acknowledged, entry.revision) = (true, revision);
        }
    }

    pub(super) fn since(&self, revision: u64) -> Vec<Entry> {
        self.entries.iter().filter(|entry| entry.revision > revision).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shoal_that_proves_much_shallower_needs_a_new_acknowledgement() {
        let mut log = Log::default();
        let mut answered = |depth: f64, ticket: u64| {
            let alarm = serde_json::json!({ "kind": "limit", "time": "", "depth_m": depth, "ongoing": true, "message": "" });
            log.update([&serde_json::from_value(alarm).unwrap()].into_iter(), 1);
            log.acknowledge(&[ticket], 1);
            log.entries[0].acknowledged
        };
        let answers =
            [(9.0, 0), (9.0, 1), (8.7, 0), (8.4, 1), (8.4, 2)].map(|(depth, it)| answered(depth, it));
        assert_eq!(answers, [false, true, true, false, true]);
    }
}
