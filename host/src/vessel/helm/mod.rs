//! The page at the helm.
//!
//! The watch's thread writes on a [`Board`], and a server on a thread of its own reads it out to the pages. Neither
//! holds the lock for longer than a copy takes, so no browser can hold up the watch.

mod ahead;
mod board;
mod log;
mod paint;
mod routes;
mod server;
mod sheets;
mod track;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::chart::Chart;
use super::input::Item;
use super::{Alarm, Options, Status};
use crate::survey::{Azimuth, Limits, Projection};
use crate::{Progress, Result};
use ahead::{Ahead, Lane};
use board::{Board, Shared};
use paint::Brush;
use server::Server;
use sheets::Sheets;
use track::Track;

/// The water ahead is not searched more often, however fast the alarms come.
const LOOK: Duration = Duration::from_millis(200);
/// A page that asked so lately is still there, and is given so long to hear of the end.
const FAREWELL: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(1)];

pub(super) struct Helm {
    board: Shared,
    track: Track,
    sheets: Sheets,
    brush: Brush,
    /// `None` before the first ping; then `Some(None)` if the chart has no CRS.
    projection: Option<Option<Projection>>,
    looked: Instant,
    _server: Server,
}

impl Helm {
    /// `address` is `[HOST:]PORT`.
    pub(super) fn open(address: &str, options: &Options, progress: &dyn Progress) -> Result<Self> {
        let board = Shared::new(Board::new(options));
        let server = Server::start(address, board.clone(), progress)?;
        if options.replay.is_none() {
            progress.note("to follow a recorded file there, add --replay SPEED");
        }
        let (track, sheets, brush) = Default::default();
        Ok(Self { board, track, sheets, brush, projection: None, looked: Instant::now(), _server: server })
    }

    /// A few times a second, and after each alarm. An alarm keeps its place among them, but may grow.
    pub(super) fn show<'a>(&mut self, status: &Status, alarms: impl Iterator<Item = &'a Alarm>) {
        self.board.lock().show(status, alarms);
        if self.looked.elapsed() >= LOOK {
            self.look();
        }
    }

    /// The pings that have just been checked.
    pub(super) fn sail(&mut self, pings: &[Item], chart: &mut Chart, limits: &Limits) -> Result<()> {
        let mut marks = self.track.follow(pings);
        let Some(vessel) = &mut self.track.vessel else { return Ok(()) };
        for mark in marks.iter_mut().chain([&mut vessel.mark]) {
            mark.expected = chart.expected(mark.sounded)?;
            mark.limit = limits.at(mark.sounded).map(|limit| limit as f32);
        }
        let mut strokes = Vec::new();
        for item in pings {
            if let Item::Swath(swath) = item {
                strokes.extend(self.brush.take(swath, chart)?);
            }
        }
        let (vessel, frame) = (*vessel, &chart.header().frame);
        let here = vessel.mark.position;
        if self.projection.is_none() {
            self.projection = Some(frame.projection(here));
            let zones = limits.zones.iter().flat_map(|zone| zone.outline.concat()).collect();
            let mut board = self.board.lock();
            (board.view.metres_per_unit, board.zones) = (frame.metres_per_unit, Arc::new(zones));
        }
        let north = self.projection.iter().flatten().find_map(|projection| north(projection, here));
        let lane = Lane::of(&vessel).map_or(Vec::new(), |lane| lane.cover());
        let sheets = self.sheets.follow(here, &lane, chart, limits)?.then(|| self.sheets.held.clone());
        let mut board = self.board.lock();
        board.sail(vessel, marks, strokes);
        board.view.north = north;
        if let Some(sheets) = sheets {
            board.sheets = sheets;
        }
        Ok(())
    }

    /// The survey has ended in good order.
    pub(super) fn finish(mut self) {
        self.look();
        let asked = self.board.lock().end();
        if asked.is_some_and(|asked| asked.elapsed() < FAREWELL[0]) {
            std::thread::sleep(FAREWELL[1]);
        }
    }

    fn look(&mut self) {
        let ahead = self.track.vessel.and_then(|vessel| Ahead::of(&vessel, &self.sheets.held));
        (self.board.lock().view.ahead, self.looked) = (ahead, Instant::now());
    }
}

/// The direction of true north on the grid, in degrees: the grid convergence.
fn north(projection: &Projection, here: [f64; 2]) -> Option<f64> {
    /// Of latitude: some ten metres.
    const STEP: f64 = 1e-4;
    let [longitude, latitude] = projection.inverse(here)?;
    let [from, to] = [latitude, latitude + STEP].map(|latitude| projection.forward(longitude, latitude));
    from.zip(to).map(|(from, to)| Azimuth::of([to[0] - from[0], to[1] - from[1]]).degrees())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::{Crs, Frame};

    /// The convergence is the longitude from the central meridian times the sine of the latitude.
    #[test]
    fn east_of_the_central_meridian_true_north_lies_left_of_the_grids() {
        let projection = Frame::of(&Crs::from_epsg(32631).unwrap()).projection([5e5, 57e5]).unwrap();
        let north = north(&projection, projection.forward(5.0, 52.0).unwrap()).unwrap();
        assert!((north - (360.0 - 2.0 * 52f64.to_radians().sin())).abs() < 0.01, "{north}");
    }
}
