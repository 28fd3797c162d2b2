//! A multibeam's soundings, judged at two sizes as they stream in.
//!
//! The swath is cut into strips by beam angle, and those into cells along the track. A cell's mean, less the roll and
//! refraction that its row shows, goes to the [`Tracker`] like one sounding: that finds shoals and the offset. Beams that
//! stand proud of their strip, or of the limit, gather into blobs: that finds objects, however narrow.
//!
//! No ping is kept, so a swath may have any number of beams.

mod blob;
mod heave;
mod misfit;
mod strip;
mod tilt;

use serde::Serialize;

use super::echo::{Echo, Test};
use super::extent::distance_squared;
use super::shoals::Tell;
use super::tile::Bed;
use super::{Ping, Setup, Sounding, SwathErrors, Tracker, restore};
use blob::{Blobs, Hit};
use heave::Heave;
use misfit::Misfit;
use strip::{STRIPS, Strip};
use tilt::Tilt;

/// A row of cells ends after so many metres, milliseconds or pings. A shoal of 20 m then has several cells on its top.
const ROW: (f32, u64, u8) = (2.0, 500, 25);
/// A vessel that is so many metres on, and the sonar's height, has jumped to other ground.
const JUMP: f32 = 20.0;
/// A beam is proud of its strip beyond so many standard deviations of its noise, and of the baseline's misfit. The
/// second is larger because neighbours share that error, and because real beds give it long tails.
const PROUD: [f32; 2] = [3.5, 6.0];
/// A beam that is beyond the limit by fewer standard deviations counts for as much less.
const SURELY: f32 = 3.0;
/// The share of spikes that agree with the one before: at first, and the spikes that it remembers.
const ALIKE: [f32; 2] = [0.3, 100.0];
/// What stands lower than so many times a sudden change of the tilt is that change, with the beams' noise.
const STROKES: f32 = 2.0;
/// The pings' advance is the largest of late, since two heads ping from one place. It fades by this with each ping.
const FADING: f32 = 0.8;
/// The beams' spacing follows each step by this factor, which makes it their median: a spike lies metres out of line.
const FOLLOWING: f32 = 1.1;
/// In metres: positions are no finer.
const FINEST: f32 = 0.01;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Swath {
    ping: Option<Ping>,
    /// The place and time at which the row of cells began, and its pings.
    row: ([i32; 2], i64, u8),
    /// Metres from ping to ping, and from beam to beam; 0 until that is known.
    advance: f32,
    spacing: f32,
    strips: heapless::Vec<Strip, STRIPS>,
    tilt: Tilt,
    /// Metres by which it changed at a stroke in the last row. A change within a row shows in two.
    stroke: f32,
    heave: Heave,
    /// Of beams about their strip, and of cells about the last survey.
    misfits: [Misfit; 2],
    /// Over the prediction, and beyond the limit.
    blobs: [Blobs; 2],
    /// The last two beams of this ping, the latest first: metres to starboard, and the rise or, without one, the height.
    before: [Option<[f32; 2]>; 2],
    /// The height of the last spike, and the share of spikes that agree with the one before.
    spikes: [f32; 2],
}

impl Swath {
    pub(crate) const NEW: Self = Self {
        ping: None,
        row: ([0; 2], 0, 0),
        advance: 0.0,
        spacing: 0.0,
        strips: heapless::Vec::new(),
        tilt: Tilt::NEW,
        stroke: 0.0,
        heave: Heave::NEW,
        misfits: [Misfit::OF_BEAMS, Misfit::OF_CELLS],
        blobs: [Blobs::new(Test::Prediction), Blobs::new(Test::Limit)],
        before: [None; 2],
        spikes: [0.0, ALIKE[0]],
    };

    /// From what `Serialize` wrote.
    #[inline(never)]
    pub(crate) fn restore(&mut self, mut state: &[u8]) -> Option<()> {
        let Self { ping, row, advance, spacing, strips, tilt, stroke, heave, misfits, blobs, before, spikes } =
            self;
        let [over, beyond] = blobs;
        macro_rules! read {
            ($($field:ident),*) => { $(state = restore($field, state)?;)* };
        }
        read!(
            ping, row, advance, spacing, strips, tilt, stroke, heave, misfits, over, beyond, before, spikes
        );
        state.is_empty().then_some(())
    }

    /// The ping that beams belong to.
    pub(crate) fn ping(&self) -> Option<Ping> {
        self.ping
    }

    pub(crate) fn errors(&self) -> SwathErrors {
        self.tilt.errors()
    }

    /// Ends the last ping, and begins this one.
    pub(crate) fn begin(&mut self, ping: Ping, tracker: &mut Tracker, setup: &Setup, tell: Tell) {
        let step = self.ping.map(|last| libm::sqrtf(distance_squared(last.nadir, ping.nadir)));
        let Some((last, step)) = self.ping.zip(step.filter(|&step| step < JUMP + ping.height)) else {
            self.pause(tracker, setup, tell);
            self.strips.resize(STRIPS, Strip::NEW).ok();
            (self.ping, self.row) = (Some(ping), (ping.nadir, ping.time, 0));
            return;
        };
        self.strips.iter_mut().for_each(Strip::end_ping);
        self.advance = step.max(FADING * self.advance);
        self.row.2 = self.row.2.saturating_add(1);
        let sailed = libm::sqrtf(distance_squared(self.row.0, ping.nadir));
        let ends_row = sailed >= ROW.0 || ping.time.abs_diff(self.row.1) >= ROW.1 || self.row.2 >= ROW.2;
        if ends_row {
            self.end_row(&last, sailed, tracker, setup, tell);
            self.row = (ping.nadir, ping.time, 0);
        }
        for blobs in &mut self.blobs {
            let sway = ping.across(last.nadir);
            blobs.turn([sway, step, self.advance], ends_row, |found| tracker.adopt(found, ping.time, tell));
        }
        (self.ping, self.before) = (Some(ping), [None; 2]);
    }

    /// The pings have stopped, or go on elsewhere.
    pub(crate) fn pause(&mut self, tracker: &mut Tracker, setup: &Setup, tell: Tell) {
        let Some(last) = self.ping.take() else { return };
        self.end_row(&last, 0.0, tracker, setup, tell);
        for blobs in &mut self.blobs {
            blobs.turn([0.0, f32::INFINITY, 0.0], true, |found| tracker.adopt(found, last.time, tell));
        }
        self.strips.iter_mut().for_each(Strip::leave);
        self.before = [None; 2];
    }

    fn end_row(&mut self, ping: &Ping, sailed: f32, tracker: &mut Tracker, setup: &Setup, tell: Tell) {
        let rises = self.strips.iter().enumerate();
        let rises = rises.filter_map(|(index, strip)| Some([strip::tangent(index), strip.rise()?]));
        let level = tracker.level();
        let stroke = self.tilt.learn(rises.clone(), [ping.height, sailed], level, setup.threshold);
        // A new sound speed profile lifts the outer beams at a stroke.
        self.blobs[0].forget_below(STROKES * (stroke + core::mem::replace(&mut self.stroke, stroke)));
        let [shared, heave] = level.map_or([0.0; 2], |level| {
            self.heave.learn(rises.map(|[tangent, rise]| rise - self.tilt.at(tangent) * ping.height - level))
        });

        let mut outermost = None;
        for (index, strip) in self.strips.iter_mut().enumerate() {
            let tangent = strip::tangent(index);
            let Some(cell) = strip.end_cell(ping.time, self.tilt.at(tangent) * ping.height) else { continue };
            let bed = cell.bed.map(|bed| {
                let misfit = &mut self.misfits[1];
                let last_variance = misfit.of(bed.last_variance) + cell.noise;
                if let Some(level) = level {
                    misfit.learn(bed.last - cell.level - level - shared, cell.noise, bed.last_variance);
                }
                outermost = Some((cell.least, tangent.abs().max(outermost.map_or(0.0, |(_, most)| most))));
                Bed { last_variance, ..bed }
            });
            tracker.add_cell(setup, cell.least, [cell.level, heave], bed, tell);
        }
        if let Some((least, tangent)) = outermost {
            let at = Sounding { position: ping.nadir, ..least };
            self.tilt.tell(at, [tangent, ping.height], setup.allowed_offset, tell);
        }
    }

    /// Tests a beam of the ping, and gives its rise over the prediction unless it is a spike or there is none.
    pub(crate) fn add(
        &mut self,
        setup: &Setup,
        sounding: Sounding,
        bed: Option<Bed>,
        tracker: &mut Tracker,
    ) -> Option<f32> {
        let ping = self.ping?;
        tracker.count(bed.is_some());
        let across = ping.across(sounding.position);
        let tangent = across / ping.height;
        let strip = self.strips.get_mut(strip::index(tangent))?;
        let rise = bed.map_or(0.0, |bed| bed.expected) - sounding.depth;

        let [one, two] = self.before.map(|beam| beam.map_or(f32::NAN, |[_, rise]| rise));
        if let Some(step) = self.before[0].map(|[other, _]| (across - other).abs().max(FINEST)) {
            let usual = if self.spacing > 0.0 { self.spacing } else { step };
            self.spacing = step.max(usual / FOLLOWING).min(usual * FOLLOWING);
        }
        let spacing = self.spacing;
        self.before = [Some([across, rise]), self.before[0]];
        if let Some(height) = strip.learn([two, one, rise], setup.threshold) {
            let alike = Hit::agree(height - self.spikes[0], strip.noise(), spacing.max(self.advance));
            self.spikes = [height, self.spikes[1] + (f32::from(alike) - self.spikes[1]) / ALIKE[1]];
        }
        let (noise, mut echo) = (strip.noise(), Echo::new(sounding, setup.limit));
        let chances = [strip.spikes(), self.spikes[1]];
        let hit = |echo, height, strength| Hit { echo, across, spacing, noise, chances, height, strength };

        let beyond = setup.limit.map(|limit| limit - sounding.depth).filter(|&height| height > 0.0);
        let (mut proud, mut kept) = (None, None);
        if let Some(bed) = bed {
            let tilt = self.tilt.at(tangent) * ping.height;
            let variance = if bed.moving { bed.variance } else { bed.last_variance };
            let misfit = self.misfits[0].of(variance);
            let bar = PROUD[0] * PROUD[0] * noise + PROUD[1] * PROUD[1] * misfit;
            let off = rise - tilt - strip.background();
            self.misfits[0].learn(off, noise, variance);
            // The far side of a pit stands proud of the pit, and is no object.
            let height = tracker.level().map_or(off, |level| off.min(rise - tilt - level));
            let is_proud = off > setup.threshold && height > setup.threshold && height * height > bar;
            if is_proud || beyond.is_some() {
                echo = echo.sunk_by(tilt);
                (echo.expected, echo.last, echo.sigma) =
                    (bed.expected, bed.last, libm::sqrtf(noise + misfit));
            }
            proud = is_proud.then(|| hit(echo, height, 1.0));
            let smooth = [one, two].iter().all(|other| Hit::agree(rise - other, noise, 0.0));
            if strip.admits(smooth && off * off > bar) && (smooth || off * off <= bar) {
                let borne_out = if smooth { sounding.depth + (rise - one).max(0.0) } else { f32::MAX };
                strip.add(Sounding { depth: borne_out, ..sounding }, rise, &bed);
                kept = Some(rise);
            }
        } else {
            strip.add_uncovered(sounding);
        }
        let beyond =
            beyond.map(|height| hit(echo, height, (height / (SURELY * libm::sqrtf(noise))).min(1.0)));
        self.blobs[0].add(proud.as_ref());
        self.blobs[1].add(beyond.as_ref());
        kept
    }
}

impl Ping {
    /// Metres to starboard.
    fn across(&self, position: [i32; 2]) -> f32 {
        let part =
            |axis: usize| position[axis].saturating_sub(self.nadir[axis]) as f32 * self.starboard[axis];
        0.01 * (part(0) + part(1))
    }
}
