//! Puts one node or grid line to the device, with its history and the new survey.

use std::sync::Arc;

use shoalwatch_core::deformation::{Change, parameter};
use shoalwatch_core::link::{Command, List, Report};
use shoalwatch_core::monitor::{Cell, Dredgings, Finding, LineTest, Measured, NodeTest, Sums, Verdict};

use super::past::Past;
use super::shared::Shared;
use super::{LEAD, Outlook};
use crate::Result;
use crate::dynamics::change::LineModel;
use crate::run::Header;
use crate::survey::{Date, Grid, WATER_LEVEL_SIGMA};
use crate::vessel::chart::Area;
use crate::vessel::codec::encode;
use crate::vessel::device::Session;

/// Fewer leave too little to test a line on.
const FEWEST_NODES: usize = 8;

/// The deepening of the level in the new survey alone, and its rate, each with its sigma if it was accepted.
pub(in crate::vessel) type Changes = [Option<[f32; 2]>; 2];

/// What the device found at a node. A swath leaves millions, so it is small.
#[derive(Debug, Clone, Copy)]
pub(in crate::vessel) struct NodeOutcome {
    pub(in crate::vessel) area: u32,
    pub(in crate::vessel) soundings: u32,
    pub(in crate::vessel) measured: [f32; 2],
    pub(in crate::vessel) changes: Changes,
    pub(in crate::vessel) outlook: Outlook,
}

/// What it found on a line.
#[derive(Debug, Clone)]
pub(in crate::vessel) struct LineOutcome {
    pub(in crate::vessel) position: [f64; 2],
    pub(in crate::vessel) nodes: usize,
    pub(in crate::vessel) changes: Changes,
    pub(in crate::vessel) findings: Vec<Finding>,
    /// Of the surveys that those count.
    pub(in crate::vessel) dates: Arc<[Date]>,
    /// The soundings that it rests on.
    pub(super) soundings: u64,
}

/// A node of a line, where the new survey has soundings.
pub(super) struct Sounded {
    pub(super) node: [i32; 2],
    along: f32,
    pub(super) measured: Measured,
}

struct Answer {
    verdict: Verdict,
    changes: Changes,
    findings: Vec<Finding>,
}

pub(super) struct Tester {
    /// Of the whole series, each with whether it follows a known dredging.
    series: Vec<(Date, bool)>,
    /// Whether the device can be told of those.
    knows_dredgings: bool,
    /// Of the area in hand.
    past: Past,
    grid: Grid,
    shared: Shared,
}

impl Tester {
    pub(super) fn new(header: &Header, date: Date, knows_dredgings: bool) -> Result<Self> {
        let dredged = (0..).map(|survey| header.dredged.get(survey) == Some(&true));
        let series = Vec::from_iter(header.dates.iter().copied().zip(dredged));
        Ok(Self {
            past: Past::new(&series, &[], date.max(*header.dates.last().unwrap_or(&date)))?,
            series,
            knows_dredgings,
            shared: Shared::new(&header.errors, header.grid.cell),
            grid: header.grid,
        })
    }

    /// Of the surveys that the device takes, in the area last tested. The new one is last.
    pub(super) fn dates(&self) -> &[Date] {
        &self.past.dates
    }

    fn turn_to(&mut self, area: &Area) -> Result<()> {
        if self.past.surveys != area.model.surveys {
            self.past =
                Past::new(&self.series, &area.model.surveys, self.past.dates[self.past.dates.len() - 1])?;
        }
        Ok(())
    }

    fn new_times(&self) -> [f64; 2] {
        let now = self.past.times[self.past.times.len() - 1];
        [now, now + LEAD]
    }

    /// `proven` are the first surveys after the dredgings of a bed that is kept so. It may have been dug again since.
    /// And a second survey cannot tell a trend from an event, so what it shows is a step.
    fn dredgings(&self, proven: &[usize]) -> Option<Command<'static>> {
        let (dredged, newest) =
            (self.knows_dredgings.then_some(&self.past.dredged)?, self.past.dates.len() - 1);
        let bit = |survey: usize| survey.checked_sub(self.past.skipped).map_or(0, |survey| 1 << survey);
        let announced: u32 = (0..dredged.len()).filter(|&survey| dredged[survey]).map(bit).sum();
        let dredgings = Dredgings {
            possible: announced | u32::from(!proven.is_empty() || newest == 1) << newest,
            proven: proven.iter().fold(0, |bits, &survey| bits | bit(survey)),
        };
        (dredgings != Dredgings::default()).then_some(Command::Dredgings(dredgings))
    }

    /// `None` if the surveys are too few.
    fn ask(&self, session: &mut Session, proven: &[usize], test: Command) -> Result<Option<Answer>> {
        let mut findings = Vec::new();
        for report in session.ask(self.dredgings(proven).into_iter().chain([test]))? {
            match report {
                Report::Finding(finding) => findings.push(finding),
                Report::Verdict(Some(verdict)) => {
                    let newest = (self.past.dates.len() - 1) as u16;
                    let new = findings.iter().find(|Finding { hypothesis, .. }| {
                        hypothesis.parameters.has(parameter::LEVEL)
                            && [Change::Outlier(newest), Change::Step(newest)].contains(&hypothesis.change)
                    });
                    let rate = Some(verdict.rate).filter(|[_, sigma]| *sigma > 0.0);
                    return Ok(Some(Answer {
                        verdict,
                        changes: [new.map(|it| it.estimate), rate],
                        findings,
                    }));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// `index` is the area's own. `None` if the surveys are too few there.
    pub(super) fn node(
        &mut self,
        session: &mut Session,
        (number, area): (usize, &Area),
        index: usize,
        sums: Sums,
    ) -> Result<Option<NodeOutcome>> {
        self.turn_to(area)?;
        let surveys = area.model.history.iter().skip(self.past.skipped).zip(&self.past.times);
        // Where the surveys were measured on stable ground, their variances and the relief hold this already.
        let shared = self.shared.of_node() as f32;
        let history =
            encode(surveys.map(|(survey, &time)| {
                [time as f32, survey.depth[index], survey.variance[index].max(shared)]
            }))?;
        let test = NodeTest {
            rules: self.past.rules[0],
            history: List::new(&history),
            // In the history's precision, so that a survey of the same day does not come before it.
            times: self.new_times().map(|time| f64::from(time as f32)),
            measured: Measured {
                expected: area.prediction.depth.values[index],
                sums,
                floor: floor(area, index).max(shared) + WATER_LEVEL_SIGMA.powi(2) as f32,
            },
        };
        let proven = area.model.dredgings.get(&index).map_or(&[][..], Vec::as_slice);
        Ok(self.ask(session, proven, Command::TestNode(test))?.map(|Answer { verdict, changes, .. }| {
            NodeOutcome {
                area: number as u32,
                soundings: sums.count(),
                measured: verdict.measured,
                changes,
                outlook: Outlook::new(&verdict, area, index, self.past.dates[self.past.dates.len() - 1]),
            }
        }))
    }

    pub(super) fn sounded_on(&self, line: &LineModel, area: &Area, session: &Session) -> Vec<Sounded> {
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

    /// `None` if its sounded nodes or its surveys are too few.
    pub(super) fn line(
        &mut self,
        session: &mut Session,
        area: &Area,
        line: &LineModel,
        sounded: &[Sounded],
    ) -> Result<Option<LineOutcome>> {
        if sounded.len() < FEWEST_NODES {
            return Ok(None);
        }
        self.turn_to(area)?;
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
        let places = Vec::from_iter(sent.clone().map(|node| f64::from(node.along)));
        if places.is_empty() {
            return Ok(None);
        }
        let nodes = encode(sent.map(|node| (node.along, node.measured)))?;
        let (history, table) = (encode(line.history.iter().skip(self.past.skipped))?, encode(shape)?);
        let measured = self.shared.of_line(&places, line.shape.as_ref().map(|table| table.shape()));
        let mut shared_variance = [0, 1, 2, 3].map(|p| line.shared_variance[p].max(measured[p]));
        shared_variance[0] = shared_variance[0].max(WATER_LEVEL_SIGMA.powi(2));
        let test = LineTest {
            rules: self.past.rules[if shape.is_empty() { 1 } else { 2 }],
            history: List::new(&history),
            times: self.new_times(),
            nodes: List::new(&nodes),
            shape: List::new(&table),
            spacing,
            shared_variance,
        };
        let proven = if self.knows_dredgings { line.dredgings(&self.past.dredged) } else { Vec::new() };
        Ok(self.ask(session, &proven, Command::TestLine(test))?.map(
            |Answer { changes, findings, .. }| LineOutcome {
                position: line.centre,
                nodes: places.len(),
                changes,
                findings,
                dates: Arc::clone(&self.past.dates),
                soundings: soundings(sounded),
            },
        ))
    }
}

pub(super) fn soundings(sounded: &[Sounded]) -> u64 {
    sounded.iter().map(|node| u64::from(node.measured.sums.count())).sum()
}

/// A track sees only a part of a cell's relief; and between old tracks the history is an interpolation.
fn floor(area: &Area, index: usize) -> f32 {
    let node = &area.model.nodes[index];
    if node.measured { node.relief } else { node.variance[0] }
}
