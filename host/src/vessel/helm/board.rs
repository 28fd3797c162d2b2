//! What the watch has to tell the pages. `web/state.js` has the same types.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::ahead::Ahead;
use super::log::{Entry, Log};
use super::paint::{MOST_STROKES, Stroke};
use super::sheets::Sheet;
use super::track::{MOST_MARKS, Mark, Vessel};
use crate::survey::Grid;
use crate::vessel::{Alarm, Options, Status};

/// A depth and a place are shown for so long: just over the two seconds of a slow sounder or receiver, and a fix late.
const FRESH: Duration = Duration::from_millis(3500);

#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Board>>);

impl Shared {
    pub(super) fn new(board: Board) -> Self {
        Self(Arc::new(Mutex::new(board)))
    }

    /// A panic in the server must not end the watch.
    pub(super) fn lock(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Board {
    pub(super) view: View,
    pub(super) sheets: Vec<Arc<Sheet>>,
    /// The rings around the zones of the design.
    pub(super) zones: Arc<Vec<Vec<[f64; 2]>>>,
    /// Each with the revision that brought it.
    marks: VecDeque<(u64, Mark)>,
    strokes: VecDeque<(u64, Stroke)>,
    log: Log,
    /// When the watch's loop last showed its status, when it last had pings, and when a page last asked.
    shown: Instant,
    sounded: Option<Instant>,
    asked: Option<Instant>,
}

/// What is told whole each time.
#[derive(Clone, Default, Serialize)]
pub(super) struct View {
    /// Tells this watch from the next on the same port. Another site cannot read it, so it also signs acknowledgements.
    pub(super) watch: String,
    revision: u64,
    ended: bool,
    replay: Option<f64>,
    has_water_level: bool,
    blind: Option<&'static str>,
    over_shoal: bool,
    offset: Option<f64>,
    vessel: Option<Vessel>,
    /// Of the alarms' `x` and `y`. All else is in working metres.
    pub(super) metres_per_unit: f64,
    /// The direction of true north on the grid, if that is known.
    pub(super) north: Option<f64>,
    pub(super) ahead: Option<Ahead>,
}

#[derive(Serialize)]
pub(super) struct News {
    #[serde(flatten)]
    view: View,
    /// When the watch's loop last ran, in milliseconds after the page asked.
    alive: f64,
    fresh: bool,
    /// The area of each, and where it lies.
    sheets: Vec<(usize, Grid)>,
    /// Those that are new or have changed.
    marks: Vec<Mark>,
    strokes: Vec<Stroke>,
    alarms: Vec<Entry>,
}

impl Board {
    pub(super) fn new(options: &Options) -> Self {
        // The system's randomness keys this hasher.
        let watch = format!("{:016x}", RandomState::new().hash_one(()));
        let (replay, has_water_level) = (options.replay, options.water_level.is_some());
        Self {
            view: View { watch, replay, has_water_level, ..View::default() },
            sheets: Vec::new(),
            zones: Arc::default(),
            marks: VecDeque::new(),
            strokes: VecDeque::new(),
            log: Log::default(),
            shown: Instant::now(),
            sounded: None,
            asked: None,
        }
    }

    fn revise(&mut self) -> u64 {
        self.view.revision += 1;
        self.view.revision
    }

    pub(super) fn show<'a>(&mut self, status: &Status, alarms: impl Iterator<Item = &'a Alarm>) {
        let (revision, view) = (self.revise(), &mut self.view);
        (view.blind, view.over_shoal, view.offset) = (status.blind, status.over_shoal, status.offset_m);
        self.log.update(alarms, revision);
        self.shown = Instant::now();
    }

    pub(super) fn sail(&mut self, vessel: Vessel, marks: VecDeque<Mark>, strokes: Vec<Stroke>) {
        let revision = self.revise();
        self.marks.extend(marks.into_iter().map(|mark| (revision, mark)));
        self.marks.drain(..self.marks.len().saturating_sub(MOST_MARKS));
        self.strokes.extend(strokes.into_iter().map(|stroke| (revision, stroke)));
        self.strokes.drain(..self.strokes.len().saturating_sub(MOST_STROKES));
        // The first pings may be those saved before a restart, of a place that the vessel has long left.
        self.sounded = self.view.vessel.replace(vessel).map(|_| Instant::now());
    }

    /// Gives the last time that a page asked.
    pub(super) fn end(&mut self) -> Option<Instant> {
        self.view.ended = true;
        self.asked
    }

    /// `tickets` are sorted.
    pub(super) fn acknowledge(&mut self, tickets: &[u64]) {
        let revision = self.revise();
        self.log.acknowledge(tickets, revision);
    }

    /// For a page that knows a revision of some watch.
    pub(super) fn news(&mut self, (watch, revision): (&str, u64), asked: Instant) -> News {
        let known = if watch == self.view.watch { revision } else { 0 };
        let fresh = FRESH.div_f64(self.view.replay.map_or(1.0, |speed| speed.min(1.0)));
        self.asked = Some(asked);
        News {
            view: self.view.clone(),
            alive: 1000.0 * (asked.elapsed().as_secs_f64() - self.shown.elapsed().as_secs_f64()),
            fresh: self.sounded.is_some_and(|sounded| sounded.elapsed() < fresh),
            sheets: self.sheets.iter().map(|sheet| (sheet.area, sheet.shallowest.grid)).collect(),
            marks: since(&self.marks, known),
            strokes: since(&self.strokes, known),
            alarms: self.log.since(known),
        }
    }
}

fn since<T: Clone>(revised: &VecDeque<(u64, T)>, known: u64) -> Vec<T> {
    revised.range(revised.partition_point(|it| it.0 <= known)..).map(|it| it.1.clone()).collect()
}
