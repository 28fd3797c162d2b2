//! Sends soundings to the device, and sees that it holds their tiles.

use std::collections::{BTreeMap, BTreeSet};

use shoalwatch_core::link::{Command, Fault, List, Report};
use shoalwatch_core::monitor::{Event, Ping, Setup, Sounding, Status, Sums, SwathErrors, TileId};

use super::Link;
use super::journal::Journal;
use crate::vessel::chart::Chart;
use crate::vessel::codec::{decode, encode, misunderstood};
use crate::{Error, Result};

/// In bytes: a message is sent once its beams have so many, well within the longest.
const FULL: usize = 4000;

#[derive(Debug, Clone, Copy)]
struct Slot {
    tile: TileId,
    /// When it was last needed.
    used: u64,
    /// Whether the device's sums are ahead of ours.
    sounded: bool,
}

pub(in crate::vessel) struct Session<'a> {
    journal: Journal<'a>,
    /// With the latest limit, so that a checkpoint begins with that.
    setup: Setup,
    slots: Vec<Slot>,
    capacity: usize,
    clock: u64,
    /// The tile of the last sounding in `message`.
    current: Option<TileId>,
    /// Commands that have not been sent yet, and the number of soundings among them.
    message: (Vec<u8>, usize),
    /// The steps to the beams that follow those, and where the last of them led.
    beams: (Vec<u8>, Option<[i32; 3]>),
    /// The `clock` at the start of the last two pings of a multibeam, the earlier first; never reached once a single beam
    /// has followed.
    pings: Option<[u64; 2]>,
    /// The new survey, as far as it has been fetched.
    pub(in crate::vessel) sums: BTreeMap<TileId, Vec<(u8, Sums)>>,
    /// The tiles whose sums have been fetched since this was last emptied.
    pub(in crate::vessel) fetched: BTreeSet<TileId>,
    /// To be taken.
    pub(in crate::vessel) events: Vec<Event>,
}

impl<'a> Session<'a> {
    pub(in crate::vessel) fn begin(link: Link<'a>, setup: Setup) -> Result<Self> {
        let mut journal = Journal::open(link)?;
        let capacity = match decode(&journal.tell(encode([Command::Begin(setup)])?)?)?.0[..] {
            [Report::Ready { slots }] if slots > 0 => slots.into(),
            _ => return Err(misunderstood("it has no room for tiles")),
        };
        Ok(Self {
            journal,
            setup,
            slots: Vec::new(),
            capacity,
            clock: 0,
            current: None,
            message: (Vec::new(), 0),
            beams: (Vec::new(), None),
            pings: None,
            sums: BTreeMap::new(),
            fetched: BTreeSet::new(),
            events: Vec::new(),
        })
    }

    /// How many frames were repeated, and how many resets made good.
    pub(in crate::vessel) fn troubles(&self) -> (u64, u64) {
        (self.journal.link.repeats, self.journal.resets)
    }

    /// Whether the device reads a command that leaves it as it is, and that the first release did not have.
    pub(in crate::vessel) fn understands(&mut self, command: Command) -> Result<bool> {
        let answer = self.journal.ask(&encode([command])?)?;
        if answer == encode([Report::Fault(Fault::Unreadable)])? {
            Ok(false)
        } else {
            decode(&answer).map(|_| true)
        }
    }

    /// Each with the limit where it lies.
    pub(in crate::vessel) fn soundings(
        &mut self,
        mut soundings: impl Iterator<Item = (Sounding, Option<f32>)>,
        chart: &mut Chart,
    ) -> Result<()> {
        self.pings = self.pings.map(|_| [u64::MAX; 2]);
        soundings.try_for_each(|(sounding, limit)| self.sounding(sounding, limit, chart))?;
        self.flush(chart)
    }

    /// A multibeam's ping, and each of its beams with the limit where it lies.
    pub(in crate::vessel) fn swath(
        &mut self,
        ping: Ping,
        beams: impl Iterator<Item = (Sounding, Option<f32>)>,
        chart: &mut Chart,
    ) -> Result<()> {
        self.pings = Some([self.pings.map_or(self.clock, |[_, last]| last), self.clock]);
        self.current = None;
        self.message.0.extend(encode([Command::Ping(ping)])?);
        for (Sounding { position: [east, south], depth, .. }, limit) in beams {
            self.make_way([east, south], limit, chart)?;
            let beam = [east, south, (1000.0 * depth).round() as i32];
            let before = self.beams.1.replace(beam).unwrap_or([ping.nadir[0], ping.nadir[1], 0]);
            let step = [0, 1, 2].map(|axis| beam[axis].wrapping_sub(before[axis]));
            self.beams.0 =
                postcard::to_extend(&step, std::mem::take(&mut self.beams.0)).map_err(Error::failed)?;
            if self.message.0.len() + self.beams.0.len() > FULL {
                self.send()?;
            }
        }
        self.flush(chart)
    }

    /// It is sent when a message is full.
    fn sounding(&mut self, sounding: Sounding, limit: Option<f32>, chart: &mut Chart) -> Result<()> {
        self.make_way(sounding.position, limit, chart)?;
        let bytes = std::mem::take(&mut self.message.0);
        self.message.0 = postcard::to_extend(&Command::Sounding(sounding), bytes).map_err(Error::failed)?;
        self.message.1 += 1;
        if self.message.1 == Command::MOST_SOUNDINGS { self.flush(chart) } else { Ok(()) }
    }

    /// Sees that the device has the tile and the limit of the next sounding.
    fn make_way(&mut self, position: [i32; 2], limit: Option<f32>, chart: &mut Chart) -> Result<()> {
        let tile = self.setup.lattice.cell(position).tile;
        if self.current != Some(tile) {
            if let Some(slot) = self.hold(tile, chart)? {
                self.slots[slot].sounded = true;
            }
            self.current = Some(tile);
        }
        if limit != self.setup.limit {
            self.setup.limit = limit;
            self.end_beams()?;
            self.message.0.extend(encode([Command::Limit(limit)])?);
        }
        Ok(())
    }

    fn end_beams(&mut self) -> Result<()> {
        if self.beams.1.take().is_some() {
            self.message.0.extend(encode([Command::Beams(List::new(&self.beams.0))])?);
            self.beams.0.clear();
        }
        Ok(())
    }

    fn flush(&mut self, chart: &mut Chart) -> Result<()> {
        self.send()?;
        if self.journal.is_long(self.pings.is_some()) { self.checkpoint(chart) } else { Ok(()) }
    }

    fn send(&mut self) -> Result<()> {
        self.end_beams()?;
        if self.message.0.is_empty() {
            return Ok(());
        }
        let (message, _) = std::mem::replace(&mut self.message, (Vec::with_capacity(256), 0));
        self.tell(message)
    }

    fn tell(&mut self, message: Vec<u8>) -> Result<()> {
        for report in decode(&self.journal.tell(message)?)?.0 {
            if let Report::Event(event) = report {
                self.events.push(event);
            }
        }
        Ok(())
    }

    /// For commands that leave the device as it is.
    pub(in crate::vessel) fn ask<'c>(
        &mut self,
        commands: impl IntoIterator<Item = Command<'c>>,
    ) -> Result<Vec<Report>> {
        self.send()?;
        Ok(decode(&self.journal.ask(&encode(commands)?)?)?.0)
    }

    pub(in crate::vessel) fn pause(&mut self) -> Result<()> {
        self.send()?;
        self.tell(encode([Command::Pause])?)
    }

    pub(in crate::vessel) fn status(&mut self) -> Result<Status> {
        match self.ask([Command::GetStatus])?[..] {
            [Report::Status(status)] => Ok(status),
            _ => Err(misunderstood("it gives no status")),
        }
    }

    /// `None` unless it has had swaths.
    pub(in crate::vessel) fn swath_errors(&mut self) -> Result<Option<SwathErrors>> {
        match self.ask(self.pings.map(|_| Command::GetSwathErrors))?[..] {
            [Report::SwathErrors(errors)] => Ok(Some(errors)),
            _ => Ok(None),
        }
    }

    /// Pages in the tile at a position that the vessel will come to.
    pub(in crate::vessel) fn prepare(&mut self, position: [i32; 2], chart: &mut Chart) -> Result<()> {
        self.current = None;
        self.hold(self.setup.lattice.cell(position).tile, chart).map(drop)
    }

    /// The slot of a tile, paged in if need be; `None` where there is no baseline.
    fn hold(&mut self, tile: TileId, chart: &mut Chart) -> Result<Option<usize>> {
        self.clock += 1;
        if let Some(slot) = self.slots.iter().position(|slot| slot.tile == tile) {
            self.slots[slot].used = self.clock;
            return Ok(Some(slot));
        }
        if chart.tile(tile)?.is_none() {
            return Ok(None);
        }
        self.send()?;
        let fresh = Slot { tile, used: self.clock, sounded: false };
        let slot = match self.spare().filter(|_| self.slots.len() == self.capacity) {
            Some(slot) => {
                self.fetch(slot)?;
                self.slots[slot] = fresh;
                slot
            }
            None => {
                self.slots.push(fresh);
                self.slots.len() - 1
            }
        };
        let message = self.loading(slot, chart)?;
        self.tell(message).map(|()| Some(slot))
    }

    /// The slot longest unused. If a swath needs them all, the one that it will need last: the one just used.
    fn spare(&self) -> Option<usize> {
        let used = |&slot: &usize| self.slots[slot].used;
        let oldest = (0..self.slots.len()).min_by_key(used)?;
        let is_needed = self.pings.is_some_and(|[before, _]| used(&oldest) > before);
        if is_needed { (0..self.slots.len()).max_by_key(used) } else { Some(oldest) }
    }

    /// The message that puts a slot's tile there, with its sums.
    fn loading(&self, slot: usize, chart: &mut Chart) -> Result<Vec<u8>> {
        let (id, slot) = (self.slots[slot].tile, slot as u16);
        let sums = encode(self.sums.get(&id).into_iter().flatten())?;
        let load = chart.tile(id)?.map(|tile| Command::Load {
            slot,
            id,
            depth: tile.depth,
            moving: tile.moving,
            nodes: List::new(&tile.nodes),
        });
        encode(load.into_iter().chain([Command::PutSums { slot, sums: List::new(&sums) }]))
    }

    fn fetch(&mut self, slot: usize) -> Result<()> {
        if self.slots[slot].sounded {
            let cells =
                self.ask([Command::GetSums(slot as u16)])?.into_iter().filter_map(|report| match report {
                    Report::Sums(index, sums) => Some((index, sums)),
                    _ => None,
                });
            self.sums.insert(self.slots[slot].tile, cells.collect());
            self.fetched.insert(self.slots[slot].tile);
            (self.slots[slot].sounded, self.current) = (false, None);
        }
        Ok(())
    }

    /// Brings `sums` up to date.
    pub(in crate::vessel) fn fetch_all(&mut self) -> Result<()> {
        (0..self.slots.len()).try_for_each(|slot| self.fetch(slot))
    }

    /// Adds the sums of another session on the same chart to its own.
    pub(in crate::vessel) fn absorb(&mut self, mut other: Session, chart: &mut Chart) -> Result<()> {
        other.fetch_all()?;
        self.fetch_all()?;
        for (tile, cells) in other.sums {
            let own = self.sums.entry(tile).or_default();
            for (index, sums) in cells {
                match own.iter_mut().find(|cell| cell.0 == index) {
                    Some(cell) => cell.1.merge(&sums),
                    None => own.push((index, sums)),
                }
            }
            self.fetched.insert(tile);
        }
        (0..self.slots.len())
            .try_for_each(|slot| self.loading(slot, chart).and_then(|message| self.tell(message)))
    }

    fn checkpoint(&mut self, chart: &mut Chart) -> Result<()> {
        self.fetch_all()?;
        let answer = self.journal.ask(&encode([Command::GetState])?)?;
        let mut messages =
            vec![[&encode([Command::Begin(self.setup), Command::PutState])?, decode(&answer)?.1].concat()];
        if self.pings.is_some() {
            let answer = self.journal.ask(&encode([Command::GetSwathState])?)?;
            messages.push([&encode([Command::PutSwathState])?, decode(&answer)?.1].concat());
        }
        for slot in 0..self.slots.len() {
            messages.push(self.loading(slot, chart)?);
        }
        self.journal.set_checkpoint(messages);
        Ok(())
    }
}
