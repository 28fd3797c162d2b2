//! The GeoKeys that say which CRS a GeoTIFF or LAS file is in (OGC GeoTIFF 1.1).

use crate::format::crs::{self, DEFAULTS, Definition, METHODS};
use crate::format::input::Unit;
use crate::format::layer::Stated;
use crate::survey::{Crs, Frame};

const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR: u16 = 2057;
const SEMI_MINOR: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const TO_WGS84: u16 = 2062;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;
/// The keys that may hold each of a [`Definition`]'s values.
const VALUES: [&[u16]; 7] = [
    &[3081, 3085, 3089],
    &[3080, 3084, 3088],
    &[3078],
    &[3079],
    &[3092, 3093],
    &[3082, 3086, 3090],
    &[3083, 3087, 3091],
];

/// The three tags that hold the keys.
#[derive(Debug, Default)]
pub(in crate::format) struct Keys {
    pub(in crate::format) directory: Vec<u16>,
    pub(in crate::format) doubles: Vec<f64>,
    pub(in crate::format) text: String,
}

fn unit(code: u16) -> Option<Unit> {
    [(9001, Unit::Metre), (9002, Unit::Foot), (9003, Unit::UsFoot), (9014, Unit::Fathom)]
        .iter()
        .find(|known| known.0 == code)
        .map(|known| known.1)
}

impl Keys {
    /// No keys for a local frame; `None` for a projection that keys cannot spell.
    pub(super) fn of(frame: &Frame) -> Option<Self> {
        let mut keys = Self::default();
        let mut codes =
            vec![(MODEL, 1), (RASTER, 1), (PROJECTED, frame.epsg.map_or(USER_DEFINED, |code| code as u16))];
        let mut entries = Vec::new();
        if frame.proj.is_none() {
            return Some(keys);
        } else if frame.epsg.is_none() {
            let Definition { method, mut values, metres_per_unit, ellipsoid, datum, shift } =
                Definition::of(&frame.crs())?;
            let single = method == "lcc" && values[4] != 1.0;
            let method = if single { 9 } else { METHODS.iter().find(|known| known.0 == method)?.1 };
            let geographic = [("WGS84", 4326), ("NAD83", 4269), ("NAD27", 4267)]
                .iter()
                .find(|known| known.0 == datum)
                .map(|known| known.1);
            let linear = (9001..=9003)
                .find(|&code| unit(code).is_some_and(|unit| (unit.metres() - metres_per_unit).abs() < 1e-9));
            codes.extend([(METHOD, method), (ANGULAR_UNIT, 9102), (PROJECTION, USER_DEFINED)]);
            codes.extend([
                (GEOGRAPHIC, geographic.unwrap_or(USER_DEFINED)),
                (LINEAR_UNIT, linear.unwrap_or(USER_DEFINED)),
            ]);
            let mut doubles = |key, values: &[f64]| {
                entries.extend((!values.is_empty()).then_some([
                    key,
                    super::KEY_DOUBLES,
                    values.len() as u16,
                    keys.doubles.len() as u16,
                ]));
                keys.doubles.extend(values);
            };
            if geographic.is_none() {
                codes.extend([(DATUM, USER_DEFINED), (ELLIPSOID, USER_DEFINED)]);
                doubles(SEMI_MAJOR, &ellipsoid[..1]);
                doubles(SEMI_MINOR, &ellipsoid[1..]);
                doubles(TO_WGS84, &shift);
            }
            doubles(LINEAR_UNIT_SIZE, &[metres_per_unit]);
            values[5..].iter_mut().for_each(|length| *length /= metres_per_unit);
            (0..7)
                .filter(|&at| values[at] != DEFAULTS[at])
                .for_each(|at| doubles(VALUES[at][0], &[values[at]]));
        }
        entries.extend(codes.into_iter().map(|(key, code)| [key, 0, 1, code]));
        entries.sort_unstable();
        keys.directory =
            [[1, 1, 0, entries.len() as u16]].iter().chain(&entries).flatten().copied().collect();
        Some(keys)
    }

    /// Where the values of a key lie in `tag`.
    fn span(&self, key: u16, tag: u16) -> Option<std::ops::Range<usize>> {
        let entry = self.directory.chunks_exact(4).skip(1).find(|entry| entry[..2] == [key, tag])?;
        Some(entry[3].into()..usize::from(entry[3]) + usize::from(entry[2]))
    }

    fn code(&self, key: u16) -> Option<u16> {
        Some(self.span(key, 0)?.start as u16).filter(|code| !matches!(*code, 0 | USER_DEFINED))
    }

    fn numbers(&self, key: u16) -> &[f64] {
        self.span(key, super::KEY_DOUBLES).and_then(|span| self.doubles.get(span)).unwrap_or_default()
    }

    fn citation(&self, key: u16) -> Option<&str> {
        let span = self.span(key, super::KEY_TEXT)?;
        Some(self.text.get(span.start..span.end.min(self.text.len()))?.trim_end_matches(['|', '\0']))
    }

    /// Whether the tie point is a cell's centre, not its corner.
    pub(super) fn ties_centre(&self) -> bool {
        self.code(RASTER) == Some(2)
    }

    pub(in crate::format) fn state(&self, stated: &mut Stated) {
        stated.crs = self.horizontal();
        // GeoTIFF 1.1 leaves the unit to the code. These are EPSG's vertical systems that are not in metres.
        let own_unit = match self.code(VERTICAL) {
            Some(5702 | 6358..=6360 | 8052 | 8053) => Some(Unit::UsFoot),
            Some(5614 | 5754 | 6130..=6132 | 8050 | 8051 | 8228) => Some(Unit::Foot),
            _ => None,
        };
        let datum = match self.code(VERTICAL) {
            Some(5103 | 5703 | 6357 | 6358 | 6360 | 8228) => Some("NAVD88"),
            Some(5702 | 6359) => Some("NGVD29"),
            Some(5714 | 5715 | 8050..=8053) => Some("MSL"),
            Some(5866) => Some("MLLW"),
            Some(5861) => Some("LAT"),
            Some(5709) => Some("NAP"),
            _ => self.citation(VERTICAL_CITATION),
        };
        stated.vertical_datum =
            datum.map(str::to_owned).or(self.code(VERTICAL).map(|code| format!("EPSG:{code}")));
        stated.unit = self.code(VERTICAL_UNIT).and_then(unit).or(own_unit);
    }

    fn horizontal(&self) -> Option<Result<Crs, String>> {
        let linear = self
            .code(LINEAR_UNIT)
            .and_then(unit)
            .map(Unit::metres)
            .or(self.numbers(LINEAR_UNIT_SIZE).first().copied());
        if let Some(code) = self.code(PROJECTED).filter(|_| self.code(MODEL) != Some(2)) {
            let coded = crs::from_code(code.into());
            // Some writers change the unit and keep the code.
            return Some(match (coded.as_ref().ok().and_then(Definition::of), linear) {
                (Some(own), Some(unit)) if (own.metres_per_unit - unit).abs() > 1e-3 => {
                    Definition { metres_per_unit: unit, ..own }.crs()
                }
                _ => coded,
            });
        }
        if let Some((_, wkt)) =
            self.citation(PROJECTED_CITATION).and_then(|text| text.split_once("ESRI PE String = "))
        {
            return Some(crs::parse(wkt));
        }
        let projected =
            self.code(MODEL) == Some(1) || self.span(PROJECTED, 0).is_some() && self.code(MODEL) != Some(2);
        if let (false, Some(code)) = (projected, self.code(GEOGRAPHIC)) {
            return Some(crs::from_code(code.into()));
        }
        if self.code(MODEL) != Some(2) && self.code(METHOD).or(self.code(PROJECTION)).is_none() {
            return None;
        }
        let spelt = self.definition(projected, linear.unwrap_or(1.0));
        Some(
            spelt
                .ok_or("its projection has no EPSG code that we know; give it with --crs".to_owned())
                .and_then(|spelt| spelt.crs()),
        )
    }

    fn definition(&self, projected: bool, unit: f64) -> Option<Definition> {
        let number = |key| self.numbers(key).first().copied();
        // A datum's code is that of its geographic system, plus 2000.
        let geographic = self.code(GEOGRAPHIC).or(self.code(DATUM).and_then(|code| code.checked_sub(2000)));
        let mut definition = geographic.and_then(crs::spelt_out).or_else(|| {
            let a = number(SEMI_MAJOR)?;
            let b = number(SEMI_MINOR).or(number(INVERSE_FLATTENING).map(|inverse| a - a / inverse))?;
            let (datum, shift) = ("unknown".to_owned(), self.numbers(TO_WGS84).to_vec());
            Some(Definition {
                method: "longlat",
                values: DEFAULTS,
                metres_per_unit: 1.0,
                ellipsoid: [a, b],
                datum,
                shift,
            })
        })?;
        if !projected {
            return Some(definition);
        }
        definition.metres_per_unit = unit;
        if let Some(code @ (16001..=16060 | 16101..=16160)) = self.code(PROJECTION) {
            let north = if code > 16100 { 1e7 } else { 0.0 };
            let values = [0.0, f64::from(code % 100) * 6.0 - 183.0, 0.0, 0.0, 0.9996, 5e5, north];
            return Some(Definition { method: "tmerc", values, ..definition });
        }
        for (at, value) in definition.values.iter_mut().enumerate() {
            *value = VALUES[at].iter().find_map(|&key| number(key)).unwrap_or(DEFAULTS[at])
                * if at >= 5 { unit } else { 1.0 };
        }
        let mut method = self.code(METHOD)?;
        if method == 9 {
            (method, definition.values[2], definition.values[3]) =
                (8, definition.values[0], definition.values[0]);
        }
        Some(Definition { method: METHODS.iter().find(|known| known.1 == method)?.0, ..definition })
    }
}
