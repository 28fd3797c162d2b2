//! Chooses which nodes and grid lines the device analyses, and when, and keeps what it finds.

mod digest;
mod outlook;
mod past;
mod shared;
mod tester;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use shoalwatch_core::monitor::{Cell, Sums, TileId};

pub(super) use outlook::{LEAD, Outlook};
pub(super) use tester::{Changes, LineOutcome, NodeOutcome};

use super::chart::{Area, Chart};
use super::device::Session;
use crate::Result;
use crate::dynamics::change::LineModel;
use crate::run::Header;
use crate::survey::Date;
use tester::{Sounded, Tester, soundings};

/// The share of its nodes at which a line is analysed under way.
const COVERED: f64 = 0.8;

pub(super) struct Analyst {
    tester: Tester,
    /// The areas with soundings, and those of them that may have a line ready.
    sounded: BTreeSet<usize>,
    active: BTreeSet<usize>,
    /// The tiles with nodes that have not been analysed with all their soundings.
    waiting: BTreeSet<TileId>,
    /// The soundings on each line at the last look.
    seen: BTreeMap<(usize, usize), u64>,
    /// By row and column.
    pub(super) nodes: BTreeMap<[i32; 2], NodeOutcome>,
    /// By area and number.
    pub(super) lines: BTreeMap<(usize, usize), LineOutcome>,
}

impl Analyst {
    pub(super) fn new(header: &Header, date: Date, knows_dredgings: bool) -> Result<Self> {
        Ok(Self {
            tester: Tester::new(header, date, knows_dredgings)?,
            sounded: BTreeSet::new(),
            active: BTreeSet::new(),
            waiting: BTreeSet::new(),
            seen: BTreeMap::new(),
            nodes: BTreeMap::new(),
            lines: BTreeMap::new(),
        })
    }

    /// Of the surveys of the area last tested; the new one is last.
    fn dates(&self) -> &[Date] {
        self.tester.dates()
    }

    /// Of the new survey.
    pub(super) fn date(&self) -> Date {
        self.dates()[self.dates().len() - 1]
    }

    /// Of the node with this key, in working metres.
    pub(super) fn place(header: &Header, [row, column]: [i32; 2]) -> [f64; 2] {
        header.grid.position(row as usize * header.grid.columns + column as usize)
    }

    /// Gives the tiles that have had soundings since the last time.
    fn catch_up(&mut self, session: &mut Session, chart: &Chart) -> Result<BTreeSet<TileId>> {
        session.fetch_all()?;
        let fetched = std::mem::take(&mut session.fetched);
        self.active.extend(fetched.iter().flat_map(|&tile| chart.areas_near(tile, 0)));
        self.sounded.extend(&self.active);
        self.waiting.extend(&fetched);
        Ok(fetched)
    }

    /// Until `deadline`, analyses what the vessel has left: the lines that are well covered, and then the nodes. True if
    /// there were any such lines.
    pub(super) fn under_way(
        &mut self,
        session: &mut Session,
        chart: &mut Chart,
        deadline: Instant,
    ) -> Result<bool> {
        let current = self.catch_up(session, chart)?;
        let mut any = false;
        for index in std::mem::take(&mut self.active) {
            let area = chart.area(index)?;
            for line in &area.model.lines {
                let (key, sounded) = ((index, line.number), self.tester.sounded_on(line, &area, session));
                let (soundings, nodes) =
                    (soundings(&sounded), line.base.iter().filter(|base| base.is_finite()).count());
                if !self.is_stale(key, soundings) || (sounded.len() as f64) < COVERED * nodes as f64 {
                    continue;
                }
                if self.seen.insert(key, soundings) != Some(soundings) || Instant::now() > deadline {
                    self.active.insert(index);
                    continue;
                }
                for node in sounded.iter().take_while(|_| Instant::now() < deadline) {
                    self.node(session, (index, &area), node.node, node.measured.sums)?;
                }
                self.line(session, &area, key, line, &sounded)?;
                any = true;
            }
        }
        for tile in Vec::from_iter(self.waiting.difference(&current).copied()) {
            for index in chart.areas_near(tile, 0) {
                let area = chart.area(index)?;
                for (node, sums) in cells(session, tile) {
                    if Instant::now() > deadline {
                        return Ok(any);
                    }
                    self.node(session, (index, &area), node, sums)?;
                }
            }
            self.waiting.remove(&tile);
        }
        Ok(any)
    }

    /// Analyses all that has soundings and has not been analysed with all of them.
    pub(super) fn finish(&mut self, session: &mut Session, chart: &mut Chart) -> Result<()> {
        self.catch_up(session, chart)?;
        let mut tiles = BTreeMap::<usize, Vec<_>>::new();
        for tile in std::mem::take(&mut self.waiting) {
            chart.areas_near(tile, 0).into_iter().for_each(|area| tiles.entry(area).or_default().push(tile));
        }
        for index in self.sounded.clone() {
            let area = chart.area(index)?;
            for tile in tiles.remove(&index).unwrap_or_default() {
                for (node, sums) in cells(session, tile) {
                    self.node(session, (index, &area), node, sums)?;
                }
            }
            for line in &area.model.lines {
                let sounded = self.tester.sounded_on(line, &area, session);
                self.line(session, &area, (index, line.number), line, &sounded)?;
            }
        }
        Ok(())
    }

    fn is_stale(&self, line: (usize, usize), soundings: u64) -> bool {
        self.lines.get(&line).is_none_or(|outcome| outcome.soundings != soundings)
    }

    fn node(
        &mut self,
        session: &mut Session,
        area: (usize, &Area),
        node: [i32; 2],
        sums: Sums,
    ) -> Result<()> {
        let key = [node[1], node[0]];
        if self.nodes.get(&key).is_none_or(|outcome| outcome.soundings != sums.count())
            && let Some(index) = area.1.index(node)
            && let Some(outcome) = self.tester.node(session, area, index, sums)?
        {
            self.nodes.insert(key, outcome);
        }
        Ok(())
    }

    fn line(
        &mut self,
        session: &mut Session,
        area: &Area,
        key: (usize, usize),
        line: &LineModel,
        sounded: &[Sounded],
    ) -> Result<()> {
        if self.is_stale(key, soundings(sounded))
            && let Some(outcome) = self.tester.line(session, area, line, sounded)?
        {
            self.lines.insert(key, outcome);
        }
        Ok(())
    }
}

/// The sounded nodes of a tile.
fn cells(session: &Session, tile: TileId) -> Vec<([i32; 2], Sums)> {
    let sums = session.sums.get(&tile).into_iter().flatten();
    sums.map(|&(index, sums)| (Cell { tile, index }.node(), sums)).collect()
}
