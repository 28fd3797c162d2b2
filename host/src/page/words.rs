//! Numbers, rates and dates as people write them.

use maud::Markup;

use crate::survey::{Azimuth, Date, Frame};

/// Stands for a value that is not known.
pub(crate) const UNKNOWN: &str = "–";

/// With a true minus sign, and thin gaps between thousands from 10 000 up.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return UNKNOWN.to_owned();
    }
    let mut text = format!("{:.decimals$}", value.abs());
    let whole = text.find('.').unwrap_or(text.len());
    if whole > 4 {
        (1..whole).rev().skip(2).step_by(3).for_each(|at| text.insert(at, '\u{202f}'));
    }
    if value < 0.0 && text.bytes().any(|digit| (b'1'..=b'9').contains(&digit)) {
        text.insert(0, '−');
    }
    text
}

/// How many decimals show `digits` significant digits; at most 6.
fn decimals(value: f64, digits: i32) -> usize {
    if value == 0.0 || !value.is_finite() {
        return 0;
    }
    (digits - 1 - (value.abs() * 1.005).log10().floor() as i32).clamp(0, 6) as usize
}

/// Two significant digits, or all before the point: `0.034`, `7.5`, `208`.
pub(crate) fn number(value: f64) -> String {
    fixed(value, decimals(value, 2))
}

/// An area or a volume, to three digits.
pub(crate) fn amount(value: f64) -> String {
    let decimals = if value > 0.0 { 2 - (value.log10().floor() as i32).max(0) } else { 0 };
    fixed((value * 10f64.powi(decimals)).round() / 10f64.powi(decimals), decimals.max(0) as usize)
}

/// A round value, such as a tick, without trailing zeros.
pub(crate) fn round(value: f64) -> String {
    let text = fixed(value, decimals(value, 6));
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// `0.15 ± 0.03`: the value to the digit that its uncertainty supports, which is rounded up.
pub(crate) fn estimate(value: f64, u95: f64) -> String {
    if !(u95.is_finite() && u95 > 0.0) {
        return number(value);
    }
    // A second digit shows whether a value near its uncertainty exceeds it.
    let places = if value.abs() < 2.0 * u95 { decimals(u95, 2) } else { decimals(u95 / 2.0, 1) };
    let places = places.min(decimals(value.abs().max(u95), 4));
    let unit = 10f64.powi(-(places as i32));
    format!(
        "{}\u{a0}±\u{a0}{}",
        fixed(value, places),
        fixed((u95 / unit - 1e-6).ceil().max(1.0) * unit, places)
    )
}

/// `35 m`, `2.5 km`.
pub(crate) fn length(metres: f64) -> String {
    if metres.abs() >= 1000.0 {
        format!("{}\u{a0}km", round((metres / 100.0).round() / 10.0))
    } else {
        format!("{}\u{a0}m", round((metres * 100.0).round() / 100.0))
    }
}

/// `850 m²`, `2.4 ha` or `13 km²`.
pub(crate) fn area(square_metres: f64) -> String {
    let (size, unit) =
        [(1e6, "km²"), (1e4, "ha")].into_iter().find(|unit| square_metres >= unit.0).unwrap_or((1.0, "m²"));
    format!("{}\u{a0}{unit}", number(square_metres / size))
}

/// Without the spaces that do not break, for a terminal or a table.
pub(crate) fn plain(text: &str) -> String {
    text.replace(['\u{a0}', '\u{202f}'], " ")
}

/// The words of some markup, on one line and safe for a terminal.
pub(crate) fn unmarked(markup: &Markup) -> String {
    let text: String = markup.0.split('<').map(|part| part.split_once('>').map_or(part, |it| it.1)).collect();
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
    let text = entities.into_iter().fold(text, |text, (entity, letter)| text.replace(entity, letter));
    plain(&text).replace(char::is_control, " ")
}

/// A share of 0 to 1 as `97 %`. Only none is 0 %, and only all is 100 %.
pub(crate) fn percent(share: f64) -> String {
    let whole = if share > 0.0 && share < 1.0 { (share * 100.0).clamp(1.0, 99.0) } else { share * 100.0 };
    format!("{}\u{a0}%", fixed(whole, 0))
}

/// A least depth, rounded to the shallow side: `10.25 m`, `−4.50 m (above the datum)`.
pub(crate) fn least_depth(metres: f64) -> String {
    let shown = (metres * 100.0 + 1e-3).floor() / 100.0;
    format!("{} m{}", fixed(shown, 2), if shown < 0.0 { " (above the datum)" } else { "" })
}

/// `1 area`, `3 areas`, for a noun whose plural adds an s.
pub(crate) fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn list(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// `north-east (052°)`.
pub(crate) fn direction(azimuth: Azimuth) -> String {
    const POINTS: [&str; 8] =
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
    let degrees = azimuth.degrees();
    format!("{} ({:03}°)", POINTS[(degrees / 45.0).round() as usize % 8], degrees.round() as usize % 360)
}

/// A working position in the coordinates of the surveys.
pub(crate) fn position(frame: &Frame, position: [f64; 2]) -> String {
    let [x, y] = frame.to_crs(position);
    format!("{}\u{a0}E, {}\u{a0}N", fixed(x, 0), fixed(y, 0))
}

/// The unit of time that suits a series: rates are kept per year, and shown per this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Hour,
    Day,
    Month,
    Year,
}

impl Pace {
    /// For surveys from `first` to `last`.
    pub(crate) fn between(first: Date, last: Date) -> Self {
        match last.years_since(first).abs() * 365.25 {
            ..3.0 => Self::Hour,
            ..90.0 => Self::Day,
            ..330.0 => Self::Month,
            _ => Self::Year,
        }
    }

    /// A rate per year in this unit.
    pub(crate) fn convert(self, per_year: f64) -> f64 {
        per_year
            / match self {
                Self::Hour => 365.25 * 24.0,
                Self::Day => 365.25,
                Self::Month => 12.0,
                Self::Year => 1.0,
            }
    }

    /// `a year`, `an hour`.
    pub(crate) fn per(self) -> &'static str {
        match self {
            Self::Hour => "an\u{a0}hour",
            Self::Day => "a\u{a0}day",
            Self::Month => "a\u{a0}month",
            Self::Year => "a\u{a0}year",
        }
    }

    /// `m a year`, for a heading or a legend.
    pub(crate) fn unit(self) -> String {
        format!("m\u{a0}{}", self.per())
    }

    /// `0.15 ± 0.03 m a year`, from metres a year.
    pub(crate) fn rate(self, per_year: f64, u95: f64) -> String {
        format!("{}\u{a0}{}", estimate(self.convert(per_year), self.convert(u95)), self.unit())
    }

    /// `14 May 2019`, with the time of day where that tells surveys apart.
    pub(crate) fn date(self, date: Date) -> String {
        let timed = self == Self::Hour || (self == Self::Day && date != date.day());
        spell(date, if timed { "%-d %b %Y, %H:%M" } else { "%-d %b %Y" })
    }

    /// A predicted date, no finer than it can be known: `May 2027` for yearly surveys.
    pub(crate) fn deadline(self, date: Date) -> String {
        if self == Self::Year { spell(date, "%b %Y") } else { self.date(date) }
    }
}

/// By a `strftime` pattern, and not to be broken over lines.
pub(crate) fn spell(date: Date, pattern: &str) -> String {
    date.civil().strftime(pattern).to_string().replace(' ', "\u{a0}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: String) -> String {
        text.replace(['\u{a0}', '\u{202f}'], " ")
    }

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        assert_eq!(
            [0.0341, -7.46, 208.4, 0.0999, f64::NAN].map(number),
            ["0.034", "−7.5", "208", "0.10", "–"]
        );
        assert_eq!(plain(fixed(-2_343_299.26, 1)), "−2 343 299.3");
        assert_eq!(fixed(-0.001, 2), "0.00");
        assert_eq!([0.1 + 0.2, 1500.0].map(round), ["0.3", "1500"]);
        assert_eq!([0.0, 0.001, 0.999].map(percent).map(plain), ["0 %", "1 %", "99 %"]);
    }

    #[test]
    fn an_uncertainty_is_never_rounded_down() {
        assert_eq!(plain(estimate(0.1534, 0.0312)), "0.15 ± 0.04");
        assert_eq!(plain(estimate(0.62, 0.52)), "0.62 ± 0.52");
        assert_eq!(plain(estimate(8.07, 0.11)), "8.07 ± 0.11");
        assert_eq!(plain(estimate(2.4, 1e-9)), "2.400 ± 0.001");
    }

    #[test]
    fn a_least_depth_is_never_rounded_deeper() {
        assert_eq!(
            [10.259, 0.29, -4.501].map(least_depth),
            ["10.25 m", "0.29 m", "−4.51 m (above the datum)"]
        );
    }

    #[test]
    fn surveys_hours_apart_give_rates_an_hour() {
        let [first, last] = ["2020-02-18T10:29", "2020-02-18T15:40"].map(|text| text.parse().unwrap());
        let pace = Pace::between(first, last);
        assert_eq!(plain(pace.rate(14_025.6, 2600.0)), "1.6 ± 0.3 m an hour");
        assert_eq!(plain(pace.date(first)), "18 Feb 2020, 10:29");
        assert_eq!(plain(Pace::between(first, first.plus_years(6.0)).deadline(last)), "Feb 2020");
    }

    #[test]
    fn directions_wrap_at_north() {
        assert_eq!(direction(Azimuth::from_degrees(359.7)), "north (000°)");
        assert_eq!(direction(Azimuth::from_degrees(232.0)), "south-west (232°)");
    }
}
