//! Carries out the commands of a message.

use heapless::Vec;
use serde::Serialize;

use super::{Command, Fault, Report};
use crate::monitor::{Dredgings, Setup, Sounding, Tile, Tracker};

/// The monitor, with room for `TILES` tiles.
#[derive(Debug)]
pub(super) struct Service<const TILES: usize> {
    setup: Option<Setup>,
    tracker: Tracker,
    /// Empty until a watch begins, so that a new device takes no stack to make.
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
}

impl<const TILES: usize> Service<TILES> {
    pub(super) const fn new() -> Self {
        Self { setup: None, tracker: Tracker::NEW, tiles: Vec::new(), latest: 0 }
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
            if matches!(command, Command::PutState) {
                return self.restore(rest);
            }
            self.obey(&command, &mut dug, answer)?;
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
            Command::Pause => {
                let setup = self.setup.ok_or(Fault::NotBegun)?;
                self.tracker.pause(&setup, &mut |event| answer.write(&Report::Event(event)));
            }
            Command::GetStatus => answer.write(&Report::Status(self.tracker.status())),
            Command::GetState => {
                answer.write(&Report::State);
                answer.write(&self.tracker);
            }
            Command::PutState => {}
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
        self.tiles.clear();
        self.tiles.extend(core::iter::repeat_n(Tile::EMPTY, TILES));
    }

    #[inline(never)]
    fn restore(&mut self, state: &[u8]) -> Result<(), Fault> {
        self.tracker = postcard::from_bytes(state).map_err(|_| Fault::Unreadable)?;
        Ok(())
    }

    fn tile(&mut self, slot: u16) -> Result<&mut Tile, Fault> {
        self.tiles.get_mut(usize::from(slot)).ok_or(Fault::NoSuchPlace)
    }

    fn sound(&mut self, sounding: Sounding, answer: &mut Answer) -> Result<(), Fault> {
        let setup = self.setup.ok_or(Fault::NotBegun)?;
        if !sounding.depth.is_finite() {
            return Err(Fault::Unreadable);
        }
        let cell = setup.lattice.cell(sounding.position);
        let holds = |tile: &Tile| tile.id == Some(cell.tile);
        if !self.tiles.get(self.latest).is_some_and(holds) {
            self.latest = self.tiles.iter().position(holds).unwrap_or(TILES);
        }
        let tile = self.tiles.get_mut(self.latest);
        let bed = tile.as_ref().and_then(|tile| tile.bed(setup.lattice, sounding.position));
        let rise = self.tracker.add(&setup, sounding, bed, &mut |event| answer.write(&Report::Event(event)));
        if let (Some(tile), Some(rise)) = (tile, rise) {
            tile.sums[usize::from(cell.index)].add(rise);
        }
        Ok(())
    }
}
