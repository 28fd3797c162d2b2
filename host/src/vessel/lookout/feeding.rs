//! Gets pings and swaths to the core, as many as its link carries.

use std::time::Instant;

use shoalwatch_core::link::Command;

use super::{Lookout, too_old};
use crate::Result;
use crate::vessel::Ping;
use crate::vessel::chart::Origin;
use crate::vessel::device::Session;
use crate::vessel::input::Item;
use crate::vessel::thinning::thin;

/// The seconds of soundings that may wait for the link before a swath is thinned.
const BACKLOG: f64 = 1.5;
/// Fewer soundings than this say little of the link's speed.
const TIMED: usize = 100;
/// Four messages of soundings, between two looks at the time.
const BATCH: usize = 48;

impl Lookout<'_, '_> {
    pub(super) fn keep_up(&mut self, pings: Vec<Item>) -> Result<()> {
        let Some(rate) = self.rate else { return self.check(&pings, false) };
        let (count, start) = (Item::count(&pings), Instant::now());
        let pings = thin(pings, (BACKLOG * rate) as usize);
        let kept = Item::count(&pings);
        if kept < count && self.thinned == 0 {
            self.progress.note(
                "the link cannot carry every beam; the shallowest that is borne out of each few is checked, and all are saved. \
                 A small object may be missed: watch without --device to check them all",
            );
        }
        self.thinned += (count - kept) as u64;
        self.check(&pings, false)?;
        if kept >= TIMED {
            self.rate = Some((rate + kept as f64 / start.elapsed().as_secs_f64().max(1e-3)) / 2.0);
        }
        Ok(())
    }

    /// `again` if they are from before a restart.
    pub(super) fn check(&mut self, pings: &[Item], again: bool) -> Result<()> {
        let Some(last) = pings.last().and_then(Item::station) else { return Ok(()) };
        if let (None, Some(first)) = (self.wake, pings[0].station()) {
            self.begin(&first)?;
        }
        for some in runs(pings) {
            if self.knows_swaths.is_none() && matches!(some, [Item::Swath(_)]) {
                let knows = self.session.understands(Command::GetSwathErrors)?;
                if !*self.knows_swaths.insert(knows) {
                    too_old(
                        "for swaths, or built without them, so small objects are NOT found, and roll may pass for a shoal",
                        self.progress,
                    );
                }
            }
            self.alarms.borrow_mut().last = some[0].station();
            self.send(some, None)?;
            self.done += Item::count(some) as u64;
            self.tell(again);
        }
        let mut alarms = self.alarms.borrow_mut();
        (alarms.last, alarms.status.depth_m, alarms.status.blind) = (Some(last), Some(last.depth), None);
        alarms.helm.as_mut().map_or(Ok(()), |helm| helm.sail(pings, &mut self.chart, &self.limits))
    }

    /// One of the [`runs`], to the watch's own core or to another.
    pub(super) fn send(&mut self, run: &[Item], other: Option<&mut Session<'static>>) -> Result<()> {
        let origin = Origin::of(&self.chart.header().grid);
        let soundings = run.iter().flat_map(Item::soundings).map(|ping: &Ping| {
            self.zoned = self.zoned || self.limits.zones.iter().any(|zone| zone.contains(ping.position));
            let limit = self.limits.at(ping.position).map(|limit| limit as f32);
            self.unlimited += u64::from(limit.is_none());
            (origin.sounding(ping), limit)
        });
        match (run, other) {
            ([Item::Swath(swath)], Some(other)) => {
                other.swath(origin.ping(swath), soundings, &mut self.chart)
            }
            ([Item::Swath(swath)], None) if self.knows_swaths == Some(true) => {
                self.session.swath(origin.ping(swath), soundings, &mut self.chart)
            }
            (_, Some(other)) => other.soundings(soundings, &mut self.chart),
            (_, None) => self.session.soundings(soundings, &mut self.chart),
        }
    }
}

/// Each swath alone, and a single beam's pings in batches.
pub(super) fn runs(pings: &[Item]) -> impl Iterator<Item = &[Item]> {
    let together = |one: &Item, other: &Item| matches!((one, other), (Item::Ping(_), Item::Ping(_)));
    pings.chunk_by(together).flat_map(|run| run.chunks(BATCH))
}
