//! The NMEA 0183 log of a new survey, over a shoal that no earlier survey saw.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::files::{frame, placed};
use super::noise::mix;
use super::scenario::Campaign;
use super::{Bed, Change, Feature, Footprint, date};
use crate::survey::{Azimuth, Date};
use crate::{Error, Result};

const KNOTS: f64 = 8.0;
const PINGS_A_SECOND: usize = 5;
const METRES_A_PING: f64 = KNOTS * 1852.0 / 3600.0 / PINGS_A_SECOND as f64;
/// Of the transducer.
const DRAUGHT: f64 = 2.0;
const NOISE: f64 = 0.05;
/// One ping in so many comes back from a fish.
const PINGS_A_SPIKE: u32 = 400;
const LINE_SPACING: f64 = 100.0;

/// Out along a line to the east, round a half circle, and back. The water stands at chart datum.
pub(super) struct Passage {
    bed: Bed,
    years: f64,
    start: [f64; 2],
    line_length: f64,
    pub(super) shoal: [f64; 2],
}

impl Passage {
    pub(super) const SHOAL_HEIGHT: f64 = 1.2;
    pub(super) const SHOAL_RADIUS: f64 = 20.0;

    /// Half a year after the last survey, through the middle of it.
    pub(super) fn after(last: &Campaign) -> Self {
        let bounds = last.plan.bounds;
        let line_length = (0.7 * bounds.width()).min(2500.0);
        let [x, y] = bounds.centre();
        let (shoal, years) = ([x + 0.1 * line_length, y], last.years + 183.0 / 365.25);
        let mut bed = last.bed.clone();
        bed.features.push(Feature {
            footprint: Footprint::round(shoal, Self::SHOAL_RADIUS),
            change: Change::Step { at: years, height: Self::SHOAL_HEIGHT },
        });
        Self { bed, years, start: [x - line_length / 2.0, y], line_length, shoal }
    }

    /// At nine in the morning.
    pub(super) fn departure(&self) -> Date {
        Date::from_seconds(date(self.years).day().seconds() + 9 * 3600)
    }

    pub(super) fn depth_on_shoal(&self) -> f64 {
        self.bed.depth(self.shoal, self.years)
    }

    /// GGA and DPT for every ping, and RMC once a second.
    pub(super) fn nmea(&self) -> Result<String> {
        let projection = frame()
            .projection(super::files::placed([0.0; 2]))
            .ok_or_else(|| Error::failed("the simulation has no projection"))?;
        let mut random = ChaCha8Rng::seed_from_u64(mix(self.bed.seed, self.years.to_bits()));
        let mut log = String::new();
        let course = (0..).map_while(|ping| self.at(ping as f64 * METRES_A_PING));
        for (ping, (position, heading)) in course.enumerate() {
            let moment =
                Date::from_seconds(self.departure().seconds() + (ping / PINGS_A_SECOND) as i64).civil();
            let time =
                format!("{}.{:02}", moment.strftime("%H%M%S"), ping % PINGS_A_SECOND * 100 / PINGS_A_SECOND);
            let [longitude, latitude] = projection
                .inverse(placed(position))
                .ok_or_else(|| Error::failed("the simulated vessel has left its UTM zone"))?;
            let fix =
                format!("{},N,{},E", degrees_and_minutes(latitude, 2), degrees_and_minutes(longitude, 3));
            if ping % PINGS_A_SECOND == 0 {
                let (heading, day) = (heading.degrees(), moment.strftime("%d%m%y"));
                push_sentence(&mut log, &format!("GPRMC,{time},A,{fix},{KNOTS:.1},{heading:.1},{day},,,D"));
            }
            push_sentence(&mut log, &format!("GPGGA,{time},{fix},2,12,0.8,3.0,M,47.0,M,,"));
            let mut range = self.bed.depth(position, self.years) - DRAUGHT;
            range += NOISE * random.sample::<f64, _>(StandardNormal);
            if random.random_ratio(1, PINGS_A_SPIKE) {
                range *= random.random_range(0.3..0.8);
            }
            // A real bed has holes and banks, over which a sounder leaves the field empty.
            let range = if range > 0.0 { format!("{range:.2}") } else { String::new() };
            push_sentence(&mut log, &format!("SDDPT,{range},{DRAUGHT:.1},"));
        }
        Ok(log)
    }

    /// The position and heading after `sailed` metres; `None` past the end.
    fn at(&self, sailed: f64) -> Option<([f64; 2], Azimuth)> {
        let radius = LINE_SPACING.min(self.line_length / 4.0) / 2.0;
        let turn = std::f64::consts::PI * radius;
        let angle = (sailed - self.line_length).clamp(0.0, turn) / radius;
        let back = (sailed - self.line_length - turn).max(0.0);
        let x = self.start[0] + sailed.min(self.line_length) + radius * angle.sin() - back;
        let y = self.start[1] + radius * (1.0 - angle.cos());
        (back <= self.line_length).then(|| ([x, y], Azimuth::from_degrees(90.0 - angle.to_degrees())))
    }
}

/// `ddmm.mmmmm`, of a positive angle.
fn degrees_and_minutes(angle: f64, digits: usize) -> String {
    let units = (angle * 6e6).round() as u64;
    format!("{:0digits$}{:02}.{:05}", units / 6_000_000, units / 100_000 % 60, units % 100_000)
}

fn push_sentence(log: &mut String, body: &str) {
    let checksum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    // A `String` takes all that is written to it.
    let _ = write!(log, "${body}*{checksum:02X}\r\n");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentences_carry_their_checksum() {
        let mut log = String::new();
        push_sentence(&mut log, "SDDPT,10.0,0.5,");
        assert_eq!(log, "$SDDPT,10.0,0.5,*4F\r\n");
    }

    #[test]
    fn minutes_never_round_up_to_sixty() {
        assert_eq!(degrees_and_minutes(2.625, 3), "00237.50000");
        assert_eq!(degrees_and_minutes(51.999_999_99, 2), "5200.00000");
    }
}
