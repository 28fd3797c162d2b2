//! One line of time for a log's messages, and what it is in UTC.
//!
//! The line follows a gateway's stamps if there are any, else the receiver's times, else a count of the fixes. UTC may
//! become known only later, so it is kept as what to add.

use super::heard::{Settings, Tally};
use super::message::{Content, DAY, Message, Stamp, Talker};
use super::track::LONGEST_GAP;

/// How long soundings wait for the stream's first date, in milliseconds.
const DATE_PATIENCE: i64 = 10_000;
/// Or how many fixes without a time: two seconds at the usual rate, in which a bus tells the time twice.
const COUNTED_PATIENCE: u32 = 20;
/// Stamps are set against UTC anew when they are further out. Some receivers tell the time in steps of so much, and no
/// tide moves by a centimetre in it.
const DRIFT: i64 = 10_000;
/// After so many times from others, the talker that gave the date has stopped: two a second from seven devices.
const ABSENCE: u32 = 15;
/// After so many counted fixes without word of the time, it is no longer known: ten minutes at the slowest rate.
const MOST_COUNTED: u32 = 600;
/// The week number of GPS has ten bits (IS-GPS-200), so an old receiver's date is early by multiples of this.
const ROLLOVER: i64 = 1024 * 7 * DAY;

#[derive(Debug, Default)]
pub(super) struct Clock {
    /// The first time on the line since it last jumped, and the latest.
    span: Option<[i64; 2]>,
    last_stamp: Option<Stamp>,
    /// What to add to the line for the time since `midnight`.
    shift: Option<i64>,
    /// Since 1970.
    midnight: Option<i64>,
    /// Whether the stamps have jumped since the time was last told.
    is_doubted: bool,
    /// Whether waiting for the time has been given up, and whether the logger's stamps then stand in for it.
    makes_do: bool,
    by_stamps: bool,
    /// The talker that last gave the date, and how many others have been passed over since.
    calendar: Option<(Talker, u32)>,
    /// The fixes that have been counted since the time was last told.
    counted: u32,
    settings: Settings,
}

/// In milliseconds since 1970.
pub(crate) fn now() -> i64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as i64)
}

/// Carries a time of day over midnight.
fn nearest(of_day: i64, to: i64) -> i64 {
    of_day + (to - of_day + DAY / 2).div_euclid(DAY) * DAY
}

impl Clock {
    pub(super) fn new(settings: &Settings) -> Self {
        let midnight = settings.date.map(|date| date.day().seconds() * 1000);
        Self { midnight, settings: *settings, ..Self::default() }
    }

    fn latest(&self) -> Option<i64> {
        self.span.map(|[_, latest]| latest)
    }

    fn advance(&mut self, time: i64) -> i64 {
        self.span = Some([self.span.map_or(time, |[first, _]| first), time]);
        time
    }

    fn on_line(&self, stamp: Stamp) -> i64 {
        match stamp {
            Stamp::Dated(time) => time,
            Stamp::OfDay(time) => nearest(time, self.latest().unwrap_or(time)),
        }
    }

    /// Whether a stamp is too far from the last to be of the same track.
    pub(super) fn jumps(&self, stamp: Stamp) -> bool {
        self.latest().is_some_and(|latest| (self.on_line(stamp) - latest).abs() > LONGEST_GAP)
    }

    /// Moves the line on to a stamp.
    pub(super) fn stamp(&mut self, stamp: Stamp) -> i64 {
        let time = self.on_line(stamp);
        if self.jumps(stamp) {
            (self.span, self.is_doubted) = (None, true);
        }
        self.last_stamp = Some(stamp);
        self.advance(time);
        if self.by_stamps {
            self.go_by_stamp();
        }
        time
    }

    /// The time of a fix that has none, a `step` after the `last` unless the clock has gone further.
    pub(super) fn count(&mut self, last: Option<i64>, step: i64) -> i64 {
        self.counted = self.counted.saturating_add(1);
        let latest = self.latest().unwrap_or(0);
        // A clock that was set far back is followed.
        let next = last.map(|last| last + step).filter(|next| next - latest <= 2 * LONGEST_GAP);
        self.advance(next.map_or(latest, |next| next.max(latest)))
    }

    /// Takes a message's time and date, after its stamp, and gives that time on the line.
    pub(super) fn hear(
        &mut self,
        message: &Message,
        receiver: Option<Talker>,
        tally: &mut Tally,
    ) -> Option<i64> {
        let (of_day, talker) = (message.time?, message.talker);
        // A plotter or a logger may have another date, and dates that alternate would break the survey at each.
        let is_trusted = receiver.is_none_or(|receiver| receiver == talker)
            || self.calendar.is_none_or(|(calendar, passed_over)| {
                calendar == talker || passed_over > ABSENCE && (self.counted > 0 || self.is_doubted)
            });
        if !is_trusted && (message.stamp.is_some() || message.content == Content::Clock) {
            self.calendar = self.calendar.map(|(calendar, count)| (calendar, count.saturating_add(1)));
            // One that agrees may still move the line on, between the steps of a coarse one.
            let off =
                self.latest().zip(self.shift).map(|(latest, shift)| nearest(of_day - shift - latest, 0));
            let agrees = message.stamp.is_none() && off.is_some_and(|off| off.abs() <= DRIFT);
            return agrees.then(|| self.tell(of_day, None, false));
        }
        let date = message.date.filter(|_| is_trusted);
        self.calendar = date.map(|_| (talker, 0)).or(self.calendar);
        self.by_stamps = false;
        let time = self.tell(of_day, date, message.stamp.is_some());
        if date.is_some() && self.settings.date.is_none() {
            self.mend_rollover(tally);
        }
        Some(time)
    }

    fn tell(&mut self, of_day: i64, date: Option<i64>, is_stamped: bool) -> i64 {
        let latest = self.latest().unwrap_or(of_day);
        let told = self.shift.map_or(of_day - latest, |shift| nearest(of_day - latest, shift));
        let is_lost = self.is_doubted || self.counted > MOST_COUNTED;
        let holds = |shift: &i64| (told - shift).abs() <= DRIFT || !is_stamped && !is_lost;
        let shift = self.shift.filter(holds).unwrap_or(told);
        (self.shift, self.is_doubted, self.counted) = (Some(shift), false, 0);
        if let Some(date) = date.filter(|_| self.settings.date.is_none()) {
            self.midnight = Some(date * DAY - (nearest(of_day, latest + shift) - of_day));
        }
        self.advance(if is_stamped { latest } else { nearest(of_day - shift, latest) })
    }

    fn go_by_stamp(&mut self) {
        if let Some(Stamp::Dated(time)) = self.last_stamp {
            self.tell(time.rem_euclid(DAY), Some(time.div_euclid(DAY)), true);
        }
    }

    /// A date long before the baseline is moved on, if that takes it to between the last survey and today.
    fn mend_rollover(&mut self, tally: &mut Tally) {
        let Some(surveyed) = self.settings.surveyed.map(|date| date.day().seconds() * 1000) else { return };
        let Some(midnight) = self.midnight.filter(|&it| it < surveyed - ROLLOVER / 2) else { return };
        let mended = surveyed + (midnight - surveyed).rem_euclid(ROLLOVER);
        let is_past = mended <= now() + DAY;
        self.midnight = Some(if is_past { mended } else { midnight });
        tally.note(Some(match is_past {
            true => "warning: the receiver has missed the GPS week rollover, so its date is moved on by 1,024 weeks or a multiple; --date sets another",
            false => "warning: the stream's date lies ten years or more before the baseline's last survey; --date sets another",
        }));
    }

    /// How long the line has run without a jump.
    pub(super) fn age(&self) -> i64 {
        self.span.map_or(0, |[first, latest]| (latest - first).abs())
    }

    /// Whether the date should have come by now.
    pub(super) fn is_overdue(&self) -> bool {
        self.age() > DATE_PATIENCE || self.counted > COUNTED_PATIENCE
    }

    /// Whether there is nothing more to wait for.
    pub(super) fn is_set(&self) -> bool {
        !self.is_doubted && (self.makes_do || self.shift.is_some() && self.midnight.is_some())
    }

    /// Gives up waiting for the receiver's time and date.
    pub(super) fn make_do(&mut self, tally: &mut Tally) {
        let Some([first, _]) = self.span else { return };
        if self.is_doubted {
            self.shift = None;
        }
        if self.shift.is_none() && matches!(self.last_stamp, Some(Stamp::Dated(_))) {
            tally.note(Some("warning: no receiver gives the time, so the logger's clock is taken as UTC; check it before trusting a file of water levels"));
            self.by_stamps = true;
            self.go_by_stamp();
        }
        if let (None, Some(shift), false) = (self.midnight, self.shift, self.settings.is_survey) {
            tally.note(Some("the stream gives no date, so today's is taken; --date sets another"));
            self.midnight = Some(now() - now().rem_euclid(DAY) - (first + shift).div_euclid(DAY) * DAY);
        }
        (self.makes_do, self.is_doubted) = (true, false);
    }

    /// A time on the line, since 1970.
    pub(super) fn utc(&self, time: i64) -> Option<i64> {
        Some(time + self.shift? + self.midnight?).filter(|_| self.counted <= MOST_COUNTED)
    }
}
