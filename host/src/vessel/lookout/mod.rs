//! The main loop of a watch: pings to the device, its events to the alarms.

mod backlog;
mod feeding;

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use shoalwatch_core::link::Command;
use shoalwatch_core::monitor::{Dredgings, Event, Status};

use super::alarm::Missing;
use super::chart::{Chart, Origin};
use super::deformation::Analyst;
use super::device::Session;
use super::input::Item;
use super::output::{Alarms, Folder, Pings, write_tables};
use super::{Ping, Summary, date_of};
use crate::survey::Limits;
use crate::{Progress, Result};

/// How often the status is shown, and how often lines are looked at under way.
const TICK: Duration = Duration::from_millis(250);
const ANALYSIS: Duration = Duration::from_secs(5);
/// Under way, the tables are written again after so many times as long as that took. They grow with the survey.
const WRITING: u32 = 100;
/// Tiles are paged in this many cells ahead of the vessel.
const AHEAD: f64 = 4.0;
/// Soundings a second, at some 20 bytes each with their tiles.
const SERIAL_RATE: f64 = 400.0;

pub(super) struct Lookout<'a, 'b> {
    session: Session<'a>,
    chart: Chart,
    limits: Limits,
    /// Whether any sounding has lain in a zone, and how many have had no limit.
    zoned: bool,
    unlimited: u64,
    /// The older soundings of a survey that was cut off, with a core of their own to check them in spare time.
    backlog: Option<(Pings, Session<'static>)>,
    /// What that core checked, and had no baseline for.
    caught_up: [u64; 2],
    knows_dredgings: bool,
    /// Known from the first swath on.
    knows_swaths: Option<bool>,
    /// When the tables may next be written, and whether there is news for them.
    tables: (Instant, bool),
    /// Where the sounder was last found to have frozen.
    frozen: Option<[f64; 2]>,
    alarms: &'a RefCell<Alarms<'b>>,
    folder: Option<&'a Folder>,
    progress: &'a dyn Progress,
    /// From the first ping on, if there is a baseline.
    analyst: Option<Analyst>,
    /// Where the vessel was when a tile was last paged in ahead of it; `None` before the first ping.
    wake: Option<[f64; 2]>,
    /// The soundings a second that the link has been seen to take, if swaths may be thinned to that.
    rate: Option<f64>,
    thinned: u64,
    /// Soundings that the device has answered for.
    pub(super) done: u64,
    /// Soundings from before a restart.
    pub(super) resumed: u64,
}

impl<'a, 'b> Lookout<'a, 'b> {
    pub(super) fn new(
        mut session: Session<'a>,
        chart: Chart,
        mut limits: Limits,
        alarms: &'a RefCell<Alarms<'b>>,
        folder: Option<&'a Folder>,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let old = |lack| too_old(lack, progress);
        if !limits.zones.is_empty()
            && !session.understands(Command::Limit(limits.elsewhere.map(|it| it as f32)))?
        {
            old("for zones, so the design depths are NOT checked");
            limits.zones.clear();
        }
        let knows_dredgings = session.understands(Command::Dredgings(Dredgings::default()))?;
        if !knows_dredgings {
            old("to know of dredgings, or to tell an offset again as it grows");
        }
        Ok(Self {
            session,
            chart,
            limits,
            zoned: false,
            unlimited: 0,
            backlog: None,
            caught_up: [0; 2],
            knows_dredgings,
            knows_swaths: None,
            tables: (Instant::now(), false),
            frozen: None,
            alarms,
            folder,
            progress,
            analyst: None,
            wake: None,
            rate: None,
            thinned: 0,
            done: 0,
            resumed: 0,
        })
    }

    /// Until the items end. A live watch uses its spare time; one behind a port may thin.
    pub(super) fn run(&mut self, items: &Receiver<Vec<Item>>, live: bool, remote: bool) -> Result<()> {
        // What 115,200 baud carries.
        self.rate = (live && remote).then_some(SERIAL_RATE);
        let (mut shown, mut analysed) = (Instant::now(), Instant::now());
        loop {
            let mut batch =
                match items.recv_timeout(if self.backlog.is_some() { Duration::ZERO } else { TICK }) {
                    Ok(batch) => batch,
                    Err(RecvTimeoutError::Timeout) => self.catch_up().map(|()| Vec::new())?,
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                };
            if self.rate.is_some() {
                batch.extend(items.try_iter().flatten());
            }
            self.take(batch)?;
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

    fn take(&mut self, items: Vec<Item>) -> Result<()> {
        let mut pings = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Ping(_) | Item::Swath(_) => pings.push(item),
                Item::Blind(missing, time, position) => {
                    self.keep_up(std::mem::take(&mut pings))?;
                    self.go_blind(missing, time, position)?;
                }
                Item::Repeated(since, time, position) => {
                    self.keep_up(std::mem::take(&mut pings))?;
                    if self.frozen == Some(since) {
                        self.alarms.borrow_mut().status.blind = Some(Missing::Movement.words());
                    } else if self.chart.differs(since, position)? {
                        self.frozen = Some(since);
                        self.go_blind(Missing::Movement, time, Some(position))?;
                    }
                }
            }
        }
        self.keep_up(pings)
    }

    fn go_blind(&mut self, missing: Missing, time: i64, position: Option<[f64; 2]>) -> Result<()> {
        self.session.pause()?;
        self.tell(false);
        self.alarms.borrow_mut().blind(missing, time, position);
        Ok(())
    }

    /// The first ping settles the date that the bed is predicted for.
    fn begin(&mut self, ping: &Ping) -> Result<()> {
        let date = date_of(ping.time);
        self.wake = Some(ping.position);
        if let Some(&last) = self.chart.header().dates.last() {
            let years = date.years_since(last).max(0.0);
            self.progress.note(&if date.day() < last.day() {
                format!("the date, {}, is before the baseline's last survey of {last}; if it is wrong, give --date", date.day())
            } else {
                format!("the bed is predicted for {}, {years:.1} years after the last survey", date.day())
            });
        }
        self.chart.begin(date);
        if !self.chart.is_bare() {
            self.analyst = Some(Analyst::new(self.chart.header(), date, self.knows_dredgings)?);
        }
        Ok(())
    }

    fn tell(&mut self, again: bool) {
        let events = std::mem::take(&mut self.session.events);
        self.tell_of(&events, again);
    }

    fn tell_of(&self, events: &[Event], again: bool) {
        let is_news = |event: &&Event| !(self.chart.is_bare() && matches!(event, Event::NoBaseline { .. }));
        events.iter().filter(is_news).for_each(|event| self.alarms.borrow_mut().event(event, again));
    }

    fn show(&mut self) -> Result<()> {
        let core = self.session.status()?;
        let mut alarms = self.alarms.borrow_mut();
        let (last, status) = (alarms.last, &mut alarms.status);
        let bare = self.chart.is_bare();
        (status.expected_m, status.offset_m) = (core.expected.map(f64::from), core.offset.map(f64::from));
        (status.checked, status.over_shoal) = (self.counts(&core)[0], core.over_shoal);
        if last.is_some_and(|ping| {
            if bare { self.limits.at(ping.position).is_none() } else { core.expected.is_none() }
        }) {
            status.blind.get_or_insert(if bare { Missing::Limit } else { Missing::Baseline }.words());
        }
        alarms.refresh();
        Ok(())
    }

    /// The soundings that were checked, and those that were not. Without a baseline, a limit is a check.
    fn counts(&self, core: &Status) -> [u64; 2] {
        let [checked, uncovered] = [core.checked + self.caught_up[0], core.uncovered + self.caught_up[1]];
        let limited = if self.chart.is_bare() { uncovered.saturating_sub(self.unlimited) } else { 0 };
        [checked + limited, uncovered - limited]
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
        let Some(analyst) = &mut self.analyst else { return Ok(()) };
        let any = match deadline {
            Some(deadline) => analyst.under_way(&mut self.session, &mut self.chart, deadline)?,
            None => analyst.finish(&mut self.session, &mut self.chart).map(|()| true)?,
        };
        let start = Instant::now();
        self.tables.1 |= any;
        if let Some(folder) =
            self.folder.filter(|_| self.tables.1 && (deadline.is_none() || start >= self.tables.0))
        {
            self.alarms.borrow_mut().survive(write_tables(folder, self.chart.header(), analyst));
            self.tables = (start + WRITING * start.elapsed(), false);
        }
        Ok(())
    }

    /// The survey has ended.
    pub(super) fn finish(&mut self) -> Result<Summary> {
        self.session.pause()?;
        self.tell(false);
        while self.backlog.is_some() {
            self.catch_up()?;
        }
        self.show()?;
        self.analyse(None)?;
        if !self.zoned && !self.limits.zones.is_empty() {
            self.progress
                .note("warning: no sounding lay in a zone of the design, so no design depth was checked");
        }
        let (status, (repeats, resets)) = (self.session.status()?, self.session.troubles());
        let (nodes, lines) =
            self.analyst.as_ref().map_or((0, 0), |analyst| (analyst.nodes.len(), analyst.lines.len()));
        let [checked, without_baseline] = self.counts(&status);
        Ok(Summary {
            checked,
            without_baseline,
            found: self.analyst.as_ref().map_or_else(Vec::new, |analyst| analyst.digest(self.chart.header())),
            thinned: self.thinned,
            offset_m: status.offset.map(f64::from),
            swath: self.session.swath_errors()?.and_then(|errors| Some([errors.roll?, errors.refraction?])),
            repeats,
            resets,
            nodes,
            lines,
            ..Summary::default()
        })
    }
}

fn too_old(lack: &str, progress: &dyn Progress) {
    progress.note(&format!("warning: the device's firmware is too old {lack}; flash it with the firmware of this shoalwatch, or watch without --device"));
}
