//! From a sonar's fans to swaths in working metres.

use super::item::Item;
use crate::format::sonar::{Fan, Lack, Sonar};
use crate::survey::{Patchwork, Projection};
use crate::vessel::alarm::Missing;
use crate::vessel::swath::{Swath, direction};
use crate::vessel::{DAY, Ping};

/// So many milliseconds without a bottom or a position are blindness.
const BLIND_AFTER: i64 = 3000;
/// In degrees of latitude: a step to starboard, of some ten metres.
const STEP: f64 = 1e-4;

#[derive(Debug, Default)]
pub(super) struct Fans {
    /// The whole days, in milliseconds, by which `--date` moves the sonar's clock.
    shift: Option<i64>,
    /// The time of the last ping with soundings, or else of the first without.
    good: Option<i64>,
    patchwork: Patchwork,
}

impl Fans {
    /// By the watch's calendar, which begins on the day of `start` if that is given.
    pub(super) fn time(&mut self, time: i64, start: Option<i64>) -> i64 {
        let shift = || start.map_or(0, |start| DAY * (start.div_euclid(DAY) - time.div_euclid(DAY)));
        time + *self.shift.get_or_insert_with(shift)
    }

    /// The items of a fan at this `time` and water `level`; `None` if it cannot be projected.
    pub(super) fn items(
        &mut self,
        fan: &Fan,
        (time, level): (i64, f64),
        to: &Projection,
    ) -> Option<Vec<Item>> {
        self.good = Some(fan.time);
        let mut project = |degrees| self.patchwork.project(degrees, |[east, north]| to.forward(east, north));
        let beams = fan
            .beams
            .iter()
            .map(|beam| Some(Ping { time, position: project(beam.place)?, depth: beam.depth - level }));
        let beams: Vec<_> = beams.collect::<Option<_>>()?;
        if beams.len() < Swath::FEWEST {
            return Some(beams.into_iter().map(Item::Ping).collect());
        }
        let ([longitude, latitude], (sine, cosine)) = (fan.place, fan.heading.to_radians().sin_cos());
        let abeam = [longitude + STEP * cosine / latitude.to_radians().cos(), latitude - STEP * sine];
        let nadir = project(fan.place)?;
        Some(vec![Item::Swath(Swath { beams, nadir, starboard: direction(nadir, project(abeam)?)?, level })])
    }

    /// What the sonar has lacked for too long, and its time.
    pub(super) fn lack(&mut self, sonar: &Sonar) -> Option<(Missing, i64)> {
        let (lack, time) = sonar.lack()?;
        let missing = if lack == Lack::Bottom { Missing::Bottom } else { Missing::Fix };
        ((time - *self.good.get_or_insert(time)).abs() >= BLIND_AFTER).then_some((missing, time))
    }
}
