//! What the words of a gauge's file say of its levels.

use crate::format::input::Unit;
use crate::format::names::{Name, Role, among, words};

/// Where a level comes from; the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Verified,
    Measured,
    /// With the weather.
    Forecast,
    Astronomical,
}

/// The beginnings of words; Rijkswaterstaat's codes are among them.
const SOURCES: [(Source, &str); 4] = [
    (Source::Astronomical, "pred astronom harmonic berekend wathtbrkd wathteastro getetbrkd"),
    (Source::Forecast, "forecast verwacht voorspel vorhersage wathteverwacht"),
    (Source::Verified, "verified"),
    (Source::Measured, "preliminary observed measured meting gemeten messwert"),
];
const WATER: &str = "watht waterhoogte wasserstand";
const VALUE: &str = "value waarde numeriekewaarde wert";
/// What else gauges measure or tell.
const OTHER: &str = "sigma std error residual surge anomaly difference opzet wind temperature temp pressure current \
                     speed direction wave salinity air quality flag type id nr no number index code";
/// Datums that lie near the lowest tides, as a chart's does.
const CHART_DATUMS: &str = "LAT MLLW MLWS CD LLWLT ALAT OLW SKN";
const OTHER_DATUMS: &str =
    "NAP MSL MTL DTL MLW MHW MHHW NAVD NAVD88 NGVD NGVD29 STND IGLD IGLD85 LWD CRD TAW ODN NHN PNP AHD";

pub(super) fn has(text: &str, list: &str) -> bool {
    words(text).iter().any(|word| among(list, word))
}

pub(super) fn begins(text: &str, stems: &str) -> bool {
    words(text).iter().any(|word| stems.split(' ').any(|stem| word.starts_with(stem)))
}

pub(super) fn source(text: &str) -> Option<Source> {
    SOURCES.iter().find(|(_, stems)| begins(text, stems)).map(|&(source, _)| source)
}

/// How plainly a name means a water level; the lowest is the plainest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    Water,
    Height,
    /// Of whatever its row names.
    Value,
}

pub(super) fn is_other(name: &str) -> bool {
    has(name, OTHER)
}

pub(super) fn meaning(name: &str) -> Option<Meaning> {
    match Name::read(name).role {
        _ if is_other(name) => None,
        Some(Role::WaterLevel) => Some(Meaning::Water),
        _ if begins(name, WATER) => Some(Meaning::Water),
        Some(Role::Z) => Some(Meaning::Height),
        // As "Verified (ft)", and not NOAA's flag "O or I (for verified)".
        _ => (has(name, VALUE) || words(name).first().and_then(|word| source(word)).is_some())
            .then_some(Meaning::Value),
    }
}

/// The vertical datum that a name or a title gives.
pub(super) fn datum(text: &str) -> Option<String> {
    let all = Vec::from_iter(text.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty()));
    let is_datum = |&(at, word): &(usize, &String)| {
        // Before a number, LAT is a latitude.
        let is_place =
            word == "LAT" && all.get(at + 1).is_some_and(|next| next.starts_with(char::is_numeric));
        (is_chart_datum(word) || among(OTHER_DATUMS, word)) && !is_place
    };
    let capitals = Vec::from_iter(all.iter().map(|word| word.to_uppercase()));
    let short = capitals.iter().enumerate().find(is_datum).map(|(_, word)| word.clone());
    short.or(has(text, "amsterdams").then(|| "NAP".into()))
}

pub(super) fn is_chart_datum(name: &str) -> bool {
    among(CHART_DATUMS, name)
}

/// The unit that the lines above the table name.
pub(super) fn title_unit(title: &[String]) -> Result<Option<Unit>, String> {
    let mut units = Vec::new();
    for words in title.iter().map(|line| words(line)) {
        for (at, word) in words.iter().enumerate() {
            let before = at.checked_sub(1).map_or("", |at| words[at].as_str());
            let is_announced = among("in unit units eenheid einheit", before);
            // "3.2 m below NAP" is a length, and the letters of "yyyy-mm-dd" are no unit.
            let is_plain = (word.len() > 3 || among("cm ft", word)) && !before.starts_with(char::is_numeric);
            units.extend(match word.as_str() {
                "metric" if is_announced => Some(Unit::Metre),
                "english" | "standard" if before == "units" => Some(Unit::Foot),
                _ => word.parse().ok().filter(|_| is_announced || is_plain),
            });
        }
    }
    units.dedup();
    match units[..] {
        [one, other, ..] => Err(format!(
            "its title names both {one} and {other}; remove it, and name the unit as in \"level (cm)\""
        )),
        _ => Ok(units.pop()),
    }
}
