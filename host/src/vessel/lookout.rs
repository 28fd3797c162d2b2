//! The main loop of a watch: pings to the device, its events to the alarms.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::alarm::Missing;
use super::chart::{Chart, Origin};
use super::deformation::Analyst;
use super::device::Session;
use super::input::Item;
use super::output::{Alarms, Folder, write_tables};
use super::thinning::thin;
use super::{Ping, Summary, date_of};
use crate::survey::Limits;
use crate::{Progress, Result};

/// How often the status is shown, and how often lines are looked at under way.
const TICK: Duration = Duration::from_millis(250);
const ANALYSIS: Duration = Duration::from_secs(5);
/// The seconds of soundings that may wait for the link before a swath is thinned.
const BACKLOG: f64 = 1.5;
/// Tiles are paged in this many cells ahead of the vessel.
const AHEAD: f64 = 4.0;
/// Soundings a second, at some 20 bytes each with their tiles.
const SERIAL_RATE: f64 = 400.0;
/// Fewer soundings than this say little of the link's speed.
const TIMED: usize = 100;
/// Four messages of soundings, between two looks at the time.
const BATCH: usize = 48;

pub(super) struct Lookout<'a, 'b> {
    session: Session<'a>,
    chart: Chart,
    limits: Limits,
    /// Whether any sounding has lain in a zone.
    zoned: bool,
    alarms: &'a RefCell<Alarms<'b>>,
    folder: Option<&'a Folder>,
    progress: &'a dyn Progress,
    /// From the first ping on, if there is a folder for its results.
    analyst: Option<Analyst>,
    /// Where the vessel was when a tile was last paged in ahead of it; `None` before the first ping.
    wake: Option<[f64; 2]>,
    /// The soundings a second that the link has been seen to take, if swaths may be thinned to that.
    rate: Option<f64>,
    thinned: u64,
    /// Soundings that the device has answered for.
    pub(super) done: u64,
}

impl<'a, 'b> Lookout<'a, 'b> {
    pub(super) fn new(
        session: Session<'a>,
        chart: Chart,
        limits: Limits,
        alarms: &'a RefCell<Alarms<'b>>,
        folder: Option<&'a Folder>,
        progress: &'a dyn Progress,
    ) -> Self {
        Self {
            session,
            chart,
            limits,
            zoned: false,
            alarms,
            folder,
            progress,
            analyst: None,
            wake: None,
            rate: None,
            thinned: 0,
            done: 0,
        }
    }

    /// Until the items end. A live watch uses its spare time; one behind a port may thin.
    pub(super) fn run(&mut self, items: &Receiver<Vec<Item>>, live: bool, remote: bool) -> Result<()> {
        // What 115,200 baud carries.
        self.rate = (live && remote).then_some(SERIAL_RATE);
        let (mut shown, mut analysed) = (Instant::now(), Instant::now());
        loop {
            let mut batch = match items.recv_timeout(TICK) {
                Ok(batch) => batch,
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            if self.rate.is_some() {
                batch.extend(items.try_iter().flatten());
            }
            self.take(&batch)?;
            if shown.elapsed() >= TICK {
                self.show()?;
                if live {
                    self.look_ahead()?;
                }
                shown = Instant::now();
            }
            if live && analysed.elapsed() >= ANALYSIS {
                self.analyse(Some(Instant::now() + TICK))?;
                analysed = Instant::now();
            }
        }
    }

    fn take(&mut self, items: &[Item]) -> Result<()> {
        let mut pings = Vec::with_capacity(items.len());
        for item in items {
            match *item {
                Item::Ping(ping) => pings.push(ping),
                Item::Blind(missing, time, position) => {
                    self.keep_up(std::mem::take(&mut pings))?;
                    self.session.pause()?;
                    self.tell();
                    self.alarms.borrow_mut().blind(missing, time, position);
                }
            }
        }
        self.keep_up(pings)
    }

    fn keep_up(&mut self, pings: Vec<Ping>) -> Result<()> {
        let Some(rate) = self.rate else { return self.check(&pings) };
        let (count, start) = (pings.len(), Instant::now());
        let kept = thin(pings, (BACKLOG * rate) as usize);
        if kept.len() < count && self.thinned == 0 {
            self.progress.note(
                "the link cannot carry every beam; a shallow one of each few is checked, and all are saved",
            );
        }
        self.thinned += (count - kept.len()) as u64;
        self.check(&kept)?;
        if kept.len() >= TIMED {
            self.rate = Some((rate + kept.len() as f64 / start.elapsed().as_secs_f64().max(1e-3)) / 2.0);
        }
        Ok(())
    }

    pub(super) fn check(&mut self, pings: &[Ping]) -> Result<()> {
        let Some(last) = pings.last() else { return Ok(()) };
        if self.wake.is_none() {
            self.begin(&pings[0])?;
        }
        let origin = Origin::of(&self.chart.header().grid);
        for some in pings.chunks(BATCH) {
            self.alarms.borrow_mut().last = Some(some[0]);
            for ping in some {
                self.zoned = self.zoned || self.limits.zones.iter().any(|zone| zone.contains(ping.position));
                let limit = self.limits.at(ping.position).map(|limit| limit as f32);
                self.session.sounding(origin.sounding(ping), limit, &mut self.chart)?;
            }
            self.session.flush(&mut self.chart)?;
            self.done += some.len() as u64;
            self.tell();
        }
        let mut alarms = self.alarms.borrow_mut();
        (alarms.last, alarms.status.depth_m, alarms.status.blind) = (Some(*last), Some(last.depth), None);
        alarms.helm.as_mut().map_or(Ok(()), |helm| helm.sail(pings, &mut self.chart, &self.limits))
    }

    /// The first ping settles the date that the bed is predicted for.
    fn begin(&mut self, ping: &Ping) -> Result<()> {
        let date = date_of(ping.time);
        (self.chart.date, self.wake) = (date, Some(ping.position));
        let header = self.chart.header();
        if let Some(&last) = header.dates.last() {
            let years = date.years_since(last);
            self.progress.note(&if date.day() < last.day() {
                format!("the date, {}, is before the baseline's last survey of {last}; if it is wrong, give --date", date.day())
            } else {
                format!("the bed is predicted for {}, {years:.1} years after the last survey", date.day())
            });
        }
        self.analyst = self.folder.map(|_| Analyst::new(header, date)).transpose()?;
        Ok(())
    }

    fn tell(&mut self) {
        for event in self.session.events.drain(..) {
            self.alarms.borrow_mut().event(&event);
        }
    }

    fn show(&mut self) -> Result<()> {
        let core = self.session.status()?;
        let mut alarms = self.alarms.borrow_mut();
        let status = &mut alarms.status;
        (status.expected_m, status.offset_m) = (core.expected.map(f64::from), core.offset.map(f64::from));
        (status.checked, status.over_shoal) = (core.checked, core.over_shoal);
        if core.expected.is_none() && status.depth_m.is_some() {
            status.blind.get_or_insert(Missing::Baseline.words());
        }
        alarms.refresh();
        Ok(())
    }

    fn look_ahead(&mut self) -> Result<()> {
        let here = self.alarms.borrow().last.map(|ping| ping.position);
        let Some((from, to)) = self.wake.zip(here) else { return Ok(()) };
        let (grid, sailed) = (self.chart.header().grid, (to[0] - from[0]).hypot(to[1] - from[1]));
        if sailed < grid.cell {
            return Ok(());
        }
        self.wake = Some(to);
        let ahead = [0, 1].map(|axis| to[axis] + (to[axis] - from[axis]) * AHEAD * grid.cell / sailed);
        self.session.prepare(Origin::of(&grid).to_core(ahead), &mut self.chart)
    }

    /// What is ready before the deadline; without one, all.
    fn analyse(&mut self, deadline: Option<Instant>) -> Result<()> {
        let (Some(analyst), Some(folder)) = (&mut self.analyst, self.folder) else { return Ok(()) };
        let any = match deadline {
            Some(deadline) => analyst.under_way(&mut self.session, &mut self.chart, deadline)?,
            None => analyst.finish(&mut self.session, &mut self.chart).map(|()| true)?,
        };
        if any {
            self.alarms.borrow_mut().survive(write_tables(folder, &self.chart.header().frame, analyst));
        }
        Ok(())
    }

    /// The survey has ended.
    pub(super) fn finish(&mut self) -> Result<Summary> {
        self.session.pause()?;
        self.tell();
        self.show()?;
        self.analyse(None)?;
        if !self.zoned && !self.limits.zones.is_empty() {
            self.progress
                .note("warning: no sounding lay in a zone of the design, so no design depth was checked");
        }
        let (status, (repeats, resets)) = (self.session.status()?, self.session.troubles());
        let (nodes, lines) =
            self.analyst.as_ref().map_or((0, 0), |analyst| (analyst.nodes.len(), analyst.lines.len()));
        Ok(Summary {
            checked: status.checked,
            without_baseline: status.uncovered,
            thinned: self.thinned,
            offset_m: status.offset.map(f64::from),
            repeats,
            resets,
            nodes,
            lines,
            ..Summary::default()
        })
    }
}
