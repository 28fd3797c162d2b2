//! From the core's events to alarms: one for each shoal, however often it is crossed.

use shoalwatch_core::monitor::{Concern, Event, Extent, Shoal, Sounding, SwathError};

use crate::run::Header;
use crate::survey::{Frame, Projection, Z95};
use crate::vessel::alarm::Missing;
use crate::vessel::chart::Origin;
use crate::vessel::{Alarm, Kind, timestamp};

/// Stretches this close, in metres, are one shoal.
const SAME_SHOAL: f32 = 12.0;
/// Water beyond the limit is a danger each time, so it is said again after so many milliseconds.
const LIMIT_AGAIN: u64 = 60_000;
/// In metres: the default threshold.
const LEAST_NEWS: f64 = 0.3;
/// In metres: the size of a narrower object is told to a decimetre.
const SMALL: f32 = 4.0;

struct Entry {
    alarm: Alarm,
    /// Each stretch of a shoal that has been reported.
    parts: Vec<Extent>,
    time: i64,
    /// The rise that the surveyor has been told of, in an alarm or since.
    rise: f64,
}

/// What an event comes to.
pub(super) enum News {
    Alarm(Alarm),
    /// Of a shoal that was still ongoing at its alarm.
    Sequel(String),
    None,
}

pub(super) struct Register {
    frame: Frame,
    projection: Option<Projection>,
    origin: Origin,
    threshold: f64,
    allowed_offset: f64,
    /// One survey foretells no rise, however wide its margins are.
    foretells: bool,
    entries: Vec<Entry>,
}

impl Register {
    /// It takes only alarms without a position until it is placed.
    pub(super) fn new(threshold: f64) -> Self {
        let (frame, (projection, origin, allowed_offset, entries)) = (Frame::local(), Default::default());
        Self { frame, projection, origin, threshold, allowed_offset, foretells: false, entries }
    }

    pub(super) fn place(&mut self, header: &Header, allowed_offset: f64) {
        self.projection = header.frame.projection(header.grid.bounds().centre());
        (self.frame, self.origin) = (header.frame.clone(), Origin::of(&header.grid));
        (self.allowed_offset, self.foretells) = (allowed_offset, header.dates.len() > 1);
    }

    pub(super) fn has_degrees(&self) -> bool {
        self.projection.is_some()
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Each with the least depth and the extent that are known by now.
    pub(super) fn alarms(&self) -> impl ExactSizeIterator<Item = &Alarm> {
        self.entries.iter().map(|entry| &entry.alarm)
    }

    /// Takes in an alarm that was raised before the host was reset, so that it is not raised again.
    pub(super) fn recall(&mut self, alarm: Alarm) {
        let place = alarm.x.zip(alarm.y).map(|place| self.origin.to_core(self.frame.to_metres(place.into())));
        let time = alarm.time.parse().map_or(0, jiff::Timestamp::as_millisecond);
        let rise = alarm.rise_m.filter(|_| !alarm.ongoing).unwrap_or(f64::INFINITY);
        self.entries.push(Entry { alarm, parts: place.map(Extent::at).into_iter().collect(), time, rise });
    }

    fn blank(&self, kind: Kind, time: i64, position: Option<[f64; 2]>, message: String) -> Alarm {
        let degrees = position.and_then(|position| self.projection.as_ref()?.inverse(position));
        let [lon, lat] = [0, 1].map(|axis| degrees.map(|place| rounded(place[axis], 7)));
        let [x, y] = [0, 1].map(|axis| position.map(|place| rounded(self.frame.to_crs(place)[axis], 2)));
        let (time, [depth_m, expected_m, u95, rise_m, extent_m]) = (timestamp(time), [None; 5]);
        Alarm {
            kind,
            time,
            lat,
            lon,
            x,
            y,
            depth_m,
            expected_m,
            u95,
            rise_m,
            extent_m,
            ongoing: false,
            message,
        }
    }

    fn at(&self, kind: Kind, sounding: &Sounding, message: String) -> Alarm {
        let blank = self.blank(kind, sounding.time, Some(self.origin.to_metres(sounding.position)), message);
        Alarm { depth_m: Some(rounded(sounding.depth.into(), 2)), ..blank }
    }

    fn enter(&mut self, alarm: Alarm, time: i64, parts: Vec<Extent>) -> News {
        self.entries.push(Entry { alarm: alarm.clone(), parts, time, rise: alarm.rise_m.unwrap_or(0.0) });
        News::Alarm(alarm)
    }

    pub(super) fn blind(&mut self, missing: Missing, time: i64, position: Option<[f64; 2]>) -> News {
        self.enter(self.blank(Kind::NoData, time, position, missing.words().into()), time, Vec::new())
    }

    /// `again` if its soundings were saved before a restart, so that it may have been told.
    pub(super) fn event(&mut self, event: &Event, again: bool) -> News {
        let covers = |alarm: &Alarm, rise: f64| {
            let told = alarm.rise_m.filter(|told| alarm.allowed_offset().is_some() && told * rise > 0.0);
            told.is_some_and(|told| rise.abs() < told.abs() + self.allowed_offset)
        };
        match *event {
            Event::Shoal(shoal) => self.shoal(&shoal),
            Event::Offset { at, rise }
                if !(again && self.alarms().any(|alarm| covers(alarm, rise.into()))) =>
            {
                let side = if rise < 0.0 { "deep" } else { "shallow" };
                let message = format!(
                    "all depths read {:.2} m too {side}; check the water level and the draught",
                    rise.abs()
                );
                let alarm = Alarm {
                    expected_m: Some(rounded((at.depth + rise).into(), 2)),
                    u95: Some(rounded(self.allowed_offset, 2)),
                    rise_m: Some(rounded(rise.into(), 2)),
                    ..self.at(Kind::Offset, &at, message)
                };
                self.enter(alarm, at.time, Vec::new())
            }
            Event::Swath { at, error, size, rise } => {
                let alarm = Alarm {
                    depth_m: None,
                    rise_m: Some(rounded(rise.into(), 2)),
                    ..self.at(Kind::Offset, &at, swath_error(error, size, rise))
                };
                let is_told = |told: &Alarm| {
                    told.message.split(' ').nth(1) == alarm.message.split(' ').nth(1)
                        && told.rise_m.is_some_and(|told| f64::from(rise.abs()) < 2.0 * told.abs())
                };
                if again && self.alarms().any(is_told) {
                    News::None
                } else {
                    self.enter(alarm, at.time, Vec::new())
                }
            }
            Event::NoBaseline { at } => {
                let (alarm, here) =
                    (self.at(Kind::NoData, &at, Missing::Baseline.words().into()), Extent::at(at.position));
                let said = |entry: &Entry| {
                    entry.alarm.message == alarm.message
                        && entry.time == at.time
                        && entry.parts.iter().any(|part| part.gap(&here) < 1.0)
                };
                if self.entries.iter().any(said) {
                    News::None
                } else {
                    self.enter(alarm, at.time, vec![here])
                }
            }
            _ => News::None,
        }
    }

    fn describe(&self, shoal: &Shoal) -> Alarm {
        let (kind, over) = match shoal.concern {
            Concern::Limit => (Kind::Limit, "the limit"),
            _ if !self.foretells => (Kind::Unexpected, "the last survey"),
            Concern::Shoaling => (Kind::Shoaling, "the last survey"),
            _ => (Kind::Unexpected, "the prediction"),
        };
        let (depth, rise, length) = (shoal.least.depth, shoal.rise, shoal.extent.length());
        let so_far = if shoal.ongoing { " so far" } else { "" };
        let decimals = usize::from(length < SMALL);
        let message = format!(
            "least depth {depth:.2} m, up to {rise:.2} m above {over}, over {length:.decimals$} m{so_far}"
        );
        Alarm {
            expected_m: shoal.expected.map(|[depth, _]| rounded(depth.into(), 2)),
            u95: shoal.expected.map(|[_, sigma]| rounded(Z95 * f64::from(sigma), 2)),
            rise_m: Some(rounded(rise.into(), 2)),
            extent_m: Some(rounded(length.into(), 1)),
            ongoing: shoal.ongoing,
            ..self.at(kind, &shoal.least, message)
        }
    }

    fn shoal(&mut self, shoal: &Shoal) -> News {
        let (alarm, time, rise) = (self.describe(shoal), shoal.least.time, f64::from(shoal.rise));
        let near = |entry: &Entry| entry.parts.iter().any(|part| part.gap(&shoal.extent) <= SAME_SHOAL);
        let same = |entry: &Entry| {
            // A part that is clearly higher than what was said is news after all.
            let covered = rise <= entry.rise + self.threshold.max(LEAST_NEWS)
                && (alarm.kind != Kind::Limit || time.abs_diff(entry.time) <= LIMIT_AGAIN);
            entry.alarm.kind == alarm.kind && (shoal.known || covered) && near(entry)
        };
        let Some(index) = self.entries.iter().rposition(same) else {
            return self.enter(alarm, time, vec![shoal.extent]);
        };
        let entry = &mut self.entries[index];
        let sequel = shoal.known.then(|| {
            format!("the {} alarm of {} has ended: {}", alarm.kind, entry.alarm.time, alarm.message)
        });
        entry.parts.push(shoal.extent);
        (entry.time, entry.rise) = (entry.time.max(time), entry.rise.max(rise));
        let mut whole = shoal.extent;
        entry.parts.iter().for_each(|part| whole.include(part));
        let rise_m = entry.alarm.rise_m.map(|before| before.max(rounded(rise, 2)));
        if alarm.depth_m <= entry.alarm.depth_m {
            entry.alarm = alarm;
        }
        (entry.alarm.rise_m, entry.alarm.extent_m) = (rise_m, Some(rounded(whole.length().into(), 1)));
        sequel.map_or(News::None, News::Sequel)
    }
}

/// Its second word names the error.
fn swath_error(error: SwathError, size: f32, rise: f32) -> String {
    let (metres, is_shallow) = (rise.abs(), rise > 0.0);
    if error == SwathError::Roll {
        let (degrees, side) = (size.abs().to_degrees(), if is_shallow { "starboard" } else { "port" });
        format!(
            "a roll error of {degrees:.2} degrees, so the outer beams to {side} read {metres:.2} m too shallow; \
             check the motion sensor and the patch test"
        )
    } else {
        let side = if is_shallow { "shallow" } else { "deep" };
        format!(
            "a refraction error, so the outer beams read {metres:.2} m too {side}; measure a new sound speed profile"
        )
    }
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}
