//! Carries out the commands of a message.

use heapless::Vec;
use serde::Serialize;

use super::{Command, Fault, List, Report};
use crate::monitor::{Bed, Dredgings, Event, Ping, Setup, Sounding, Swath, Tile, Tracker, restore};

/// 1 if swaths are judged. Without that, none of their code or memory is linked.
pub(super) const SWATHS: usize = cfg!(feature = "swath") as usize;

/// The monitor, with room for `TILES` tiles.
#[derive(Debug)]
pub(super) struct Service<const TILES: usize> {
    setup: Option<Setup>,
    tracker: Tracker,
    /// These two are empty until a watch begins, so that a new device takes no stack to make.
    swath: Vec<Swath, SWATHS>,
    tiles: Vec<Tile, TILES>,
    /// The slot of the last sounding, which the next is nearly always in too.
    latest: usize,
}

/// An answer in the making.
struct Answer<'a> {
    bytes: &'a mut [u8],
    length: usize,
    overflowed: bool,
}

impl Answer<'_> {
    fn write(&mut self, value: &impl Serialize) {
        match postcard::to_slice(value, &mut self.bytes[self.length..]) {
            Ok(written) => self.length += written.len(),
            Err(_) => self.overflowed = true,
        }
    }

    fn tell(&mut self, event: Event) {
        self.write(&Report::Event(event));
    }
}

impl<const TILES: usize> Service<TILES> {
    pub(super) const fn new() -> Self {
        Self { setup: None, tracker: Tracker::NEW, swath: Vec::new(), tiles: Vec::new(), latest: 0 }
    }

    pub(super) fn end(&mut self) {
        self.setup = None;
    }

    /// Writes the answer to a message, which is `None` if it was too long, and gives the answer's length.
    pub(super) fn answer(&mut self, message: Option<&[u8]>, bytes: &mut [u8]) -> usize {
        let mut answer = Answer { bytes, length: 0, overflowed: false };
        let outcome = message.ok_or(Fault::TooLong).and_then(|message| self.obey_all(message, &mut answer));
        if let Some(fault) = outcome.err().or(answer.overflowed.then_some(Fault::TooLong)) {
            answer.length = 0;
            answer.write(&Report::Fault(fault));
        }
        answer.length
    }

    fn obey_all(&mut self, mut message: &[u8], answer: &mut Answer) -> Result<(), Fault> {
        let mut dug = Dredgings::default();
        while !message.is_empty() {
            let (command, rest) = postcard::take_from_bytes(message).map_err(|_| Fault::Unreadable)?;
            match command {
                Command::PutState => {
                    return restore(&mut self.tracker, rest).map(drop).ok_or(Fault::Unreadable);
                }
                Command::PutSwathState => {
                    return only(&mut self.swath)?.restore(rest).ok_or(Fault::Unreadable);
                }
                _ => self.obey(&command, &mut dug, answer)?,
            }
            message = rest;
        }
        Ok(())
    }

    fn obey(&mut self, command: &Command, dug: &mut Dredgings, answer: &mut Answer) -> Result<(), Fault> {
        match command {
            Command::Begin(setup) => {
                self.begin(*setup);
                answer.write(&Report::Ready { slots: TILES.min(u16::MAX.into()) as u16 });
            }
            Command::Load { slot, id, depth, moving, nodes } => {
                self.tile(*slot)?
                    .load(*id, *depth, *moving, nodes.iter())
                    .then_some(())
                    .ok_or(Fault::Unreadable)?;
            }
            Command::PutSums { slot, sums } => {
                let cells = &mut self.tile(*slot)?.sums;
                for (index, sums) in sums.iter() {
                    *cells.get_mut(usize::from(index)).ok_or(Fault::NoSuchPlace)? = sums;
                }
            }
            Command::GetSums(slot) => {
                let cells = self.tile(*slot)?.sums.iter().zip(0..).filter(|(sums, _)| sums.count() > 0);
                cells.for_each(|(&sums, index)| answer.write(&Report::Sums(index, sums)));
            }
            Command::Sounding(sounding) => self.sound(*sounding, answer)?,
            Command::Ping(ping) => self.ping(*ping, answer)?,
            Command::Beams(steps) => self.beams(steps)?,
            Command::Pause => {
                let setup = self.setup.ok_or(Fault::NotBegun)?;
                self.end_swath(&setup, answer);
                self.tracker.pause(&setup, &mut |event| answer.tell(event));
            }
            Command::GetStatus => answer.write(&Report::Status(self.tracker.status())),
            Command::GetState => {
                answer.write(&Report::State);
                answer.write(&self.tracker);
            }
            Command::GetSwathErrors => answer.write(&Report::SwathErrors(only(&mut self.swath)?.errors())),
            Command::GetSwathState => {
                answer.write(&Report::State);
                answer.write(only(&mut self.swath)?);
            }
            Command::PutState | Command::PutSwathState => {}
            Command::Limit(limit) => self.setup.as_mut().ok_or(Fault::NotBegun)?.limit = *limit,
            Command::Dredgings(dredgings) => *dug = *dredgings,
            Command::TestNode(test) => {
                let verdict = test.run(*dug, &mut |finding| answer.write(&Report::Finding(finding)));
                answer.write(&Report::Verdict(verdict.ok()));
            }
            Command::TestLine(test) => {
                let verdict = test.run(*dug, &mut |finding| answer.write(&Report::Finding(finding)));
                answer.write(&Report::Verdict(verdict.ok()));
            }
        }
        Ok(())
    }

    // Not inlined, here and below, so that a whole tracker does not lie on the stack under every other command.
    #[inline(never)]
    fn begin(&mut self, setup: Setup) {
        self.setup = Some(setup);
        self.tracker = Tracker::NEW;
        self.swath.clear();
        self.swath.extend([Swath::NEW; SWATHS]);
        self.tiles.clear();
        self.tiles.extend(core::iter::repeat_n(Tile::EMPTY, TILES));
    }

    fn tile(&mut self, slot: u16) -> Result<&mut Tile, Fault> {
        self.tiles.get_mut(usize::from(slot)).ok_or(Fault::NoSuchPlace)
    }

    fn sound(&mut self, sounding: Sounding, answer: &mut Answer) -> Result<(), Fault> {
        let setup = self.setup.ok_or(Fault::NotBegun)?;
        if !sounding.depth.is_finite() {
            return Err(Fault::Unreadable);
        }
        // A single beam goes on where a swath has stopped.
        self.end_swath(&setup, answer);
        self.against_baseline(&setup, sounding.position, |service, bed| {
            service.tracker.add(&setup, sounding, bed, &mut |event| answer.tell(event))
        });
        Ok(())
    }

    fn end_swath(&mut self, setup: &Setup, answer: &mut Answer) {
        if let Ok(swath) = only(&mut self.swath) {
            swath.pause(&mut self.tracker, setup, &mut |event| answer.tell(event));
        }
    }

    #[inline(never)]
    fn ping(&mut self, ping: Ping, answer: &mut Answer) -> Result<(), Fault> {
        let swath = only(&mut self.swath)?;
        let setup = self.setup.ok_or(Fault::NotBegun)?;
        if !(ping.height > 0.0 && (ping.height + ping.starboard[0] + ping.starboard[1]).is_finite()) {
            return Err(Fault::Unreadable);
        }
        swath.begin(ping, &mut self.tracker, &setup, &mut |event| answer.tell(event));
        Ok(())
    }

    #[inline(never)]
    fn beams(&mut self, steps: &List<[i32; 3]>) -> Result<(), Fault> {
        let (setup, ping) = self.setup.zip(only(&mut self.swath)?.ping()).ok_or(Fault::NotBegun)?;
        let mut beam = [ping.nadir[0], ping.nadir[1], 0];
        for step in steps.iter() {
            beam = [0, 1, 2].map(|axis| beam[axis].wrapping_add(step[axis]));
            let sounding =
                Sounding { time: ping.time, position: [beam[0], beam[1]], depth: 1e-3 * beam[2] as f32 };
            self.against_baseline(&setup, sounding.position, |service, bed| {
                service.swath.first_mut()?.add(&setup, sounding, bed, &mut service.tracker)
            });
        }
        Ok(())
    }

    /// Runs a test with the baseline at a position, and adds the rise that it gives to the node's sums.
    fn against_baseline(
        &mut self,
        setup: &Setup,
        position: [i32; 2],
        test: impl FnOnce(&mut Self, Option<Bed>) -> Option<f32>,
    ) {
        let cell = setup.lattice.cell(position);
        let holds = |tile: &Tile| tile.id == Some(cell.tile);
        if !self.tiles.get(self.latest).is_some_and(holds) {
            self.latest = self.tiles.iter().position(holds).unwrap_or(TILES);
        }
        let bed = self.tiles.get(self.latest).and_then(|tile| tile.bed(setup.lattice, position));
        if let (Some(rise), Some(tile)) = (test(self, bed), self.tiles.get_mut(self.latest)) {
            tile.sums[usize::from(cell.index)].add(rise);
        }
    }
}

/// A device without swaths answers as one from before them does.
fn only(swath: &mut Vec<Swath, SWATHS>) -> Result<&mut Swath, Fault> {
    if SWATHS == 0 { Err(Fault::Unreadable) } else { swath.first_mut().ok_or(Fault::NotBegun) }
}
