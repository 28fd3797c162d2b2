//! Sends each alarm everywhere that it is wanted. A file or port that fails is reported, and the watch goes on.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use shoalwatch_core::monitor::Event;

use super::alr::Alr;
use super::folder::ALARMS;
use super::register::{News, Register};
use super::waypoints::{write_gpx, write_points};
use super::{Folder, append};
use crate::error::require;
use crate::run::Header;
use crate::vessel::alarm::Missing;
use crate::vessel::helm::Helm;
use crate::vessel::{Kind, Listener, Options, Ping, Status, now};
use crate::{Error, Progress, Result};

pub(in crate::vessel) struct Alarms<'a> {
    register: Register,
    listener: &'a mut dyn Listener,
    progress: &'a dyn Progress,
    log: Option<(PathBuf, File)>,
    alr: Option<Alr>,
    pub(in crate::vessel) helm: Option<Helm>,
    gpx: Vec<PathBuf>,
    geojson: Vec<PathBuf>,
    /// Whether those files are behind.
    stale: bool,
    placed: bool,
    failure: Option<Error>,
    pub(in crate::vessel) status: Status,
    /// The last ping that went to the device.
    pub(in crate::vessel) last: Option<Ping>,
}

impl<'a> Alarms<'a> {
    pub(in crate::vessel) fn new(
        options: &Options,
        listener: &'a mut dyn Listener,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        Ok(Self {
            register: Register::new(options.threshold),
            listener,
            progress,
            log: None,
            alr: options.alr.as_ref().map(Alr::open).transpose()?,
            helm: options.display.as_ref().map(|at| Helm::open(at, options, progress)).transpose()?,
            gpx: options.gpx.iter().cloned().collect(),
            geojson: options.geojson.iter().cloned().collect(),
            stale: false,
            placed: false,
            failure: None,
            status: Status::default(),
            last: None,
        })
    }

    /// From here on, alarms have a position and the files of waypoints are written.
    pub(in crate::vessel) fn place(&mut self, header: &Header, allowed_offset: f64) -> Result<()> {
        self.register.place(header, allowed_offset);
        (self.placed, self.stale) = (true, true);
        let known = self.gpx.is_empty() || self.register.has_degrees();
        require(
            known,
            "--gpx needs latitude and longitude, but there is no CRS; give --crs, or use --geojson",
        )
    }

    pub(in crate::vessel) fn keep_in(&mut self, folder: &Folder) -> Result<()> {
        let (path, earlier) = (folder.path(ALARMS), folder.earlier_alarms()?);
        let mut file = append(&path)?;
        self.register.alarms().try_for_each(|alarm| writeln!(file, "{alarm}")).map_err(Error::io(&path))?;
        earlier.into_iter().for_each(|alarm| self.register.recall(alarm));
        self.log = Some((path, file));
        self.geojson.push(folder.path("results/alarms.geojson"));
        self.gpx.extend(self.register.has_degrees().then(|| folder.path("results/alarms.gpx")));
        Ok(())
    }

    pub(in crate::vessel) fn event(&mut self, event: &Event, again: bool) {
        let news = self.register.event(event, again);
        self.tell(news);
    }

    pub(in crate::vessel) fn blind(&mut self, missing: Missing, time: i64, position: Option<[f64; 2]>) {
        let news = self.register.blind(missing, time, position);
        self.tell(news);
        self.status.blind = Some(missing.words());
        self.refresh();
    }

    /// Says once that the link is down, or that it is back.
    pub(in crate::vessel) fn link(&mut self, up: bool) {
        if up {
            self.status.blind = None;
            self.progress.note("the device is back; the soundings since are checked now");
        } else if self.status.blind != Some(Missing::Link.words()) {
            self.blind(
                Missing::Link,
                self.last.map_or_else(now, |ping| ping.time),
                self.last.map(|ping| ping.position),
            );
        }
    }

    fn tell(&mut self, news: News) {
        self.stale = true;
        match news {
            News::Alarm(alarm) => {
                self.listener.alarm(&alarm);
                self.helm.iter_mut().for_each(|helm| helm.show(&self.status, self.register.alarms()));
                let number = self.register.alarms().len();
                let sent = self.alr.as_mut().map(|alr| alr.send(number, &alarm));
                let logged = self.log.as_mut().map(|(path, file)| {
                    file.write_all(format!("{alarm}\n").as_bytes()).map_err(Error::io(path))
                });
                sent.into_iter().chain(logged).for_each(|outcome| self.survive(outcome));
            }
            News::Sequel(words) => self.progress.note(&words),
            News::None => {}
        }
    }

    /// The first failure is said at once, and returned at the end.
    pub(in crate::vessel) fn survive(&mut self, outcome: Result<()>) {
        if let (Err(error), None) = (outcome, &self.failure) {
            self.progress.note(&format!("{error}; the watch goes on"));
            self.failure = Some(error);
        }
    }

    /// Shows the status, and brings the files of waypoints up to date.
    pub(in crate::vessel) fn refresh(&mut self) {
        self.status.alarms = self.register.alarms().len();
        self.listener.status(&self.status);
        self.helm.iter_mut().for_each(|helm| helm.show(&self.status, self.register.alarms()));
        let outcome = self.write().and(self.alr.as_mut().map_or(Ok(()), |alr| alr.refresh(&self.status)));
        self.survive(outcome);
    }

    pub(in crate::vessel) fn write(&mut self) -> Result<()> {
        if self.placed && std::mem::take(&mut self.stale) {
            self.gpx.iter().try_for_each(|path| write_gpx(path, self.register.alarms()))?;
            self.geojson
                .iter()
                .try_for_each(|path| write_points(path, self.register.frame(), self.register.alarms()))?;
        }
        Ok(())
    }

    /// How many there are of each kind.
    pub(in crate::vessel) fn finish(mut self) -> Result<BTreeMap<Kind, usize>> {
        self.helm.take().into_iter().for_each(Helm::finish);
        let cleared = self.alr.take().map_or(Ok(()), Alr::finish);
        self.survive(cleared);
        self.write()?;
        let mut counts = BTreeMap::new();
        self.register.alarms().for_each(|alarm| *counts.entry(alarm.kind).or_default() += 1);
        self.failure.map_or(Ok(counts), Err)
    }
}
