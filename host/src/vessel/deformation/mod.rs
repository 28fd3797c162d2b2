//! Has the device analyse nodes and grid lines with the new survey included, and keeps what it finds.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use shoalwatch_core::deformation::{Parameters, Rules};
use shoalwatch_core::link::{Command, List, Report};
use shoalwatch_core::monitor::{Cell, Finding, LineTest, Measured, NodeTest, Sums, Verdict};

use super::chart::{Area, Chart};
use super::device::{Session, encode};
use crate::baseline::{Header, LineModel};
use crate::survey::{Date, Grid, WATER_LEVEL_SIGMA};
use crate::{Error, Result};

/// The chance of any false finding at one node, and on one line. A survey has thousands of the first.
const NODE_ALPHA: f64 = 0.001;
const LINE_ALPHA: f64 = 0.01;
/// The share of its nodes at which a line is analysed under way.
const COVERED: f64 = 0.8;
/// Fewer leave too little to test a line on.
const FEWEST_NODES: usize = 8;
/// The prediction is for so many years after the new survey.
pub(super) const LEAD: f64 = 1.0;

/// What the device found at a node or on a line.
#[derive(Debug, Clone)]
pub(super) struct Outcome {
    pub(super) area: String,
    pub(super) position: [f64; 2],
    /// The soundings of a node, or the nodes of a line.
    pub(super) size: usize,
    pub(super) verdict: Verdict,
    pub(super) findings: Vec<Finding>,
    /// The soundings that it rests on.
    soundings: u64,
}

pub(super) struct Analyst {
    /// The surveys that the device takes: the latest earlier ones, and the new one.
    pub(super) dates: Vec<Date>,
    /// How many earlier ones are left out.
    skipped: usize,
    /// Of `dates`, in years since the series' first.
    times: Vec<f64>,
    grid: Grid,
    /// For nodes, lines without a shape, and lines with one.
    rules: [Rules; 3],
    /// The areas with soundings, and those of them that may have a line ready.
    sounded: BTreeSet<usize>,
    active: BTreeSet<usize>,
    /// The soundings on each line at the last look.
    seen: BTreeMap<(usize, usize), u64>,
    /// By row and column.
    pub(super) nodes: BTreeMap<[i32; 2], Outcome>,
    /// By area and number.
    pub(super) lines: BTreeMap<(usize, usize), Outcome>,
}

/// A node of a line, where the new survey has soundings.
struct Sounded {
    node: [i32; 2],
    along: f32,
    measured: Measured,
}

impl Analyst {
    pub(super) fn new(header: &Header, date: Date) -> Result<Self> {
        let skipped = header.dates.len().saturating_sub(Verdict::MOST_SURVEYS);
        let (first, last) = (*header.dates.first().unwrap_or(&date), *header.dates.last().unwrap_or(&date));
        let dates: Vec<Date> = header.dates[skipped..].iter().copied().chain([date.max(last)]).collect();
        let rules = |alpha, parameters| Rules::strict(alpha, parameters, dates.len()).map_err(Error::failed);
        Ok(Self {
            rules: [
                rules(NODE_ALPHA, Parameters::LEVEL)?,
                rules(LINE_ALPHA, Parameters::PLANE)?,
                rules(LINE_ALPHA, Parameters::PLANE.with(Parameters::WAVE))?,
            ],
            times: dates.iter().map(|date| date.years_since(first)).collect(),
            dates,
            skipped,
            grid: header.grid,
            sounded: BTreeSet::new(),
            active: BTreeSet::new(),
            seen: BTreeMap::new(),
            nodes: BTreeMap::new(),
            lines: BTreeMap::new(),
        })
    }

    fn catch_up(&mut self, session: &mut Session, chart: &Chart) -> Result<()> {
        session.fetch_all()?;
        self.active.extend(
            std::mem::take(&mut session.fetched).into_iter().flat_map(|tile| chart.areas_near(tile, 0)),
        );
        self.sounded.extend(&self.active);
        Ok(())
    }

    /// Until `deadline`, analyses the lines that are well covered and that the vessel has left. True if there were any.
    pub(super) fn under_way(
        &mut self,
        session: &mut Session,
        chart: &mut Chart,
        deadline: Instant,
    ) -> Result<bool> {
        self.catch_up(session, chart)?;
        let mut any = false;
        for index in std::mem::take(&mut self.active) {
            let area = chart.area(index)?;
            for line in &area.model.lines {
                let (key, sounded) = ((index, line.number), self.sounded_on(line, &area, session));
                let (soundings, nodes) =
                    (soundings(&sounded), line.base.iter().filter(|base| base.is_finite()).count());
                let is_new = self.lines.get(&key).is_none_or(|outcome| outcome.soundings != soundings);
                if !is_new || (sounded.len() as f64) < COVERED * nodes as f64 {
                    continue;
                }
                if self.seen.insert(key, soundings) != Some(soundings) || Instant::now() > deadline {
                    self.active.insert(index);
                    continue;
                }
                let name = &chart.header().areas[index].0;
                for node in sounded.iter().take_while(|_| Instant::now() < deadline) {
                    self.test_node(session, &area, name, node.node, node.measured.sums)?;
                }
                self.test_line(session, &area, name, key, line, &sounded)?;
                any = true;
            }
        }
        Ok(any)
    }

    /// Analyses all that has soundings and has not been analysed with all of them.
    pub(super) fn finish(&mut self, session: &mut Session, chart: &mut Chart) -> Result<()> {
        self.catch_up(session, chart)?;
        let mut cells = BTreeMap::<usize, Vec<_>>::new();
        for (&tile, sums) in &session.sums {
            for area in chart.areas_near(tile, 0) {
                cells
                    .entry(area)
                    .or_default()
                    .extend(sums.iter().map(|&(index, sums)| (Cell { tile, index }.node(), sums)));
            }
        }
        for index in self.sounded.clone() {
            let area = chart.area(index)?;
            let name = &chart.header().areas[index].0;
            for (node, sums) in cells.remove(&index).unwrap_or_default() {
                self.test_node(session, &area, name, node, sums)?;
            }
            for line in &area.model.lines {
                let sounded = self.sounded_on(line, &area, session);
                self.test_line(session, &area, name, (index, line.number), line, &sounded)?;
            }
        }
        Ok(())
    }

    fn new_times(&self) -> [f64; 2] {
        let now = self.times[self.times.len() - 1];
        [now, now + LEAD]
    }

    fn test_node(
        &mut self,
        session: &mut Session,
        area: &Area,
        name: &str,
        node: [i32; 2],
        sums: Sums,
    ) -> Result<()> {
        let (key, soundings) = ([node[1], node[0]], u64::from(sums.count()));
        let is_new = self.nodes.get(&key).is_none_or(|outcome| outcome.soundings != soundings);
        let Some(index) = area.index(node).filter(|_| is_new) else { return Ok(()) };
        let surveys = area.model.history.iter().skip(self.skipped).zip(&self.times);
        let history = encode(
            surveys.map(|(survey, &time)| [time as f32, survey.depth[index], survey.variance[index]]),
        )?;
        let test = NodeTest {
            rules: self.rules[0],
            history: List::new(&history),
            // In the history's precision, so that a survey of the same day does not come before it.
            times: self.new_times().map(|time| f64::from(time as f32)),
            measured: Measured {
                expected: area.prediction.depth.values[index],
                sums,
                floor: floor(area, index) + WATER_LEVEL_SIGMA.powi(2) as f32,
            },
        };
        if let Some((verdict, findings)) = ask(session, Command::TestNode(test))? {
            let position = area.model.grid.position(index);
            let size = sums.count() as usize;
            self.nodes
                .insert(key, Outcome { area: name.into(), position, size, verdict, findings, soundings });
        }
        Ok(())
    }

    fn sounded_on(&self, line: &LineModel, area: &Area, session: &Session) -> Vec<Sounded> {
        let unit = area.model.azimuth.unit();
        let sounded = line.base.iter().enumerate().filter_map(|(place, base)| {
            let along = line.first + place as f64 * self.grid.cell;
            let position = [0, 1].map(|axis| line.centre[axis] + along * unit[axis]);
            let node = self.grid.fractional(position).map(|place| place.round() as i32);
            let cell = Cell::of(node);
            let &(_, sums) = session.sums.get(&cell.tile)?.iter().find(|(index, _)| *index == cell.index)?;
            let expected = area.prediction.depth.interpolate(position) as f32 - base;
            let measured = Measured { expected, sums, floor: floor(area, area.index(node)?) };
            expected.is_finite().then_some(Sounded { node, along: along as f32, measured })
        });
        sounded.collect()
    }

    fn test_line(
        &mut self,
        session: &mut Session,
        area: &Area,
        name: &str,
        key: (usize, usize),
        line: &LineModel,
        sounded: &[Sounded],
    ) -> Result<()> {
        let soundings = soundings(sounded);
        if sounded.len() < FEWEST_NODES
            || self.lines.get(&key).is_some_and(|outcome| outcome.soundings == soundings)
        {
            return Ok(());
        }
        // Of a line too long for the device, the part around its middle sounded node.
        let (mut shape, mut spacing, mut span) = (&[][..], [0.0; 3], f64::MIN..f64::MAX);
        if let Some(table) = line.shape.as_ref().map(|table| table.shape()) {
            let length = table.coefficients.len().min(LineTest::MOST_COEFFICIENTS);
            let middle = ((f64::from(sounded[sounded.len() / 2].along) - table.start) / table.step) as usize;
            let first = middle.saturating_sub(length / 2).min(table.coefficients.len() - length);
            let start = table.start + first as f64 * table.step;
            shape = &table.coefficients[first..first + length];
            spacing = [start, table.step, area.model.wavelength.unwrap_or(4.0 * self.grid.cell) / 4.0];
            if length < table.coefficients.len() {
                span = start..start + length as f64 * table.step;
            }
        }
        let within: Vec<_> = sounded.iter().filter(|node| span.contains(&node.along.into())).collect();
        let sent = within.iter().step_by(within.len().div_ceil(LineTest::MOST_NODES).max(1));
        let size = sent.len();
        let nodes = encode(sent.map(|node| (node.along, node.measured)))?;
        let (history, table) = (encode(line.history.iter().skip(self.skipped))?, encode(shape)?);
        let mut shared_variance = line.shared_variance;
        shared_variance[0] = shared_variance[0].max(WATER_LEVEL_SIGMA.powi(2));
        let test = LineTest {
            rules: self.rules[if shape.is_empty() { 1 } else { 2 }],
            history: List::new(&history),
            times: self.new_times(),
            nodes: List::new(&nodes),
            shape: List::new(&table),
            spacing,
            shared_variance,
        };
        if let Some((verdict, findings)) = ask(session, Command::TestLine(test))? {
            self.lines.insert(
                key,
                Outcome { area: name.into(), position: line.centre, size, verdict, findings, soundings },
            );
        }
        Ok(())
    }
}

fn soundings(sounded: &[Sounded]) -> u64 {
    sounded.iter().map(|node| u64::from(node.measured.sums.count())).sum()
}

/// A track sees only a part of a cell's relief; and between old tracks the history is an interpolation.
fn floor(area: &Area, index: usize) -> f32 {
    let node = &area.model.nodes[index];
    if node.measured { node.relief } else { node.variance[0] }
}

fn ask(session: &mut Session, test: Command) -> Result<Option<(Verdict, Vec<Finding>)>> {
    let mut findings = Vec::new();
    for report in session.ask(test)? {
        match report {
            Report::Finding(finding) => findings.push(finding),
            Report::Verdict(verdict) => return Ok(verdict.map(|verdict| (verdict, findings))),
            _ => {}
        }
    }
    Ok(None)
}
