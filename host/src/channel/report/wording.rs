//! Figures in the units that a port reports in.

use crate::channel::Options;
use crate::channel::result::{Assessed, Channel};
use crate::page::{Pace, words};
use crate::stats::Estimate;
use crate::survey::{Date, Raster};

const FOOT: f64 = 0.3048;

#[derive(Debug, Clone, Copy)]
pub(super) struct Wording {
    pub(super) pace: Pace,
    /// Of a depth, an area and a volume: the name, and the size in metric units.
    units: [(&'static str, f64); 3],
    /// Of a depth.
    decimals: usize,
}

impl Wording {
    pub(super) fn new(channel: &Channel, options: &Options) -> Self {
        let dates = || channel.surveys.iter().filter_map(|survey| survey.1);
        let span = dates().min().zip(dates().max()).filter(|span| span.0 < span.1);
        let pace = span.map_or(Pace::Year, |(first, last)| Pace::between(first, last));
        match options.feet {
            true => Self {
                pace,
                units: [("ft", FOOT), ("ft²", FOOT * FOOT), ("yd³", (3.0 * FOOT).powi(3))],
                decimals: 1,
            },
            false => Self { pace, units: [("m", 1.0), ("m²", 1.0), ("m³", 1.0)], decimals: 2 },
        }
    }

    /// Of a depth, an area and a volume.
    pub(super) fn units(self) -> [&'static str; 3] {
        self.units.map(|unit| unit.0)
    }

    pub(super) fn length(self, metres: f64) -> f64 {
        metres / self.units[0].1
    }

    pub(super) fn raster(self, metres: &Raster) -> Raster {
        metres.combine(metres, |metres, _| self.length(metres.into()) as f32)
    }

    /// Rounded to the nearest.
    pub(super) fn depth(self, metres: f64) -> String {
        words::fixed(self.length(metres), self.decimals)
    }

    /// Rounded towards the shoal.
    pub(super) fn least(self, metres: f64) -> String {
        let steps = 10f64.powi(self.decimals as i32);
        // Files hold 11.82 as 11.819999.
        words::fixed((self.length(metres) * steps + 1e-3).floor() / steps, self.decimals)
    }

    pub(super) fn area(self, square_metres: f64) -> String {
        words::fixed(square_metres / self.units[1].1, 0)
    }

    /// To three digits.
    pub(super) fn volume(self, cubic_metres: f64) -> String {
        words::amount(cubic_metres / self.units[2].1)
    }

    pub(super) fn volume_within(self, Estimate { value, u95 }: Estimate) -> String {
        let [value, u95] = [value, u95].map(|it| it / self.units[2].1);
        if value == 0.0 && u95 == 0.0 {
            return "0".into();
        }
        // Digits below a hundredth of the interval say nothing.
        let step = 10f64.powi((u95.max(1.0).log10() as i32 - 1).max(0));
        format!(
            "{}\u{a0}±\u{a0}{}",
            words::fixed((value / step).round() * step, 0),
            words::fixed((u95 / step).ceil() * step, 0)
        )
    }

    /// A date that is forecast for a `zone`, no finer than it can be known.
    pub(super) fn deadline(self, zone: &Assessed, date: Date) -> String {
        let ahead = Pace::between(zone.surveyed.unwrap_or(date), date);
        let pace = if ahead == Pace::Year { ahead } else { self.pace };
        pace.deadline(if pace == Pace::Hour { date } else { date.day() })
    }

    /// In the volume and the time that suit, from cubic metres a year.
    pub(super) fn rate(self, Estimate { value, u95 }: Estimate) -> String {
        self.volume_within(Estimate { value: self.pace.convert(value), u95: self.pace.convert(u95) })
    }
}
