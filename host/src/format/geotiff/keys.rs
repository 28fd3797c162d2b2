//! The GeoKeys that say which CRS a GeoTIFF or LAS file is in (OGC GeoTIFF 1.1).

use crate::format::crs::{self, Definition, Method, Slot};
use crate::format::input::Unit;
use crate::format::layer::Stated;
use crate::survey::{Crs, Frame, datum};

const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM: u16 = 2050;
const MERIDIAN: u16 = 2051;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR: u16 = 2057;
const SEMI_MINOR: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN_LONGITUDE: u16 = 2061;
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
/// The codes of a cone with one parallel and of a polar map, which PROJ does not tell from their kin.
const TANGENT_CONE: u16 = 9;
const POLAR: u16 = 15;

/// The keys that may hold a parameter of a method. The first is written.
fn keys_of(slot: Slot, method: u16) -> &'static [u16] {
    let (centred, oblique) = (matches!(method, 10 | 12 | 14 | 23 | 24), matches!(method, 3 | 9815));
    match slot {
        Slot::Latitude if centred || oblique => &[3089, 3081, 3085],
        Slot::Latitude => &[3081, 3085, 3089],
        Slot::Longitude if method == POLAR => &[3095, 3080, 3084, 3088],
        Slot::Longitude if centred || oblique => &[3088, 3080, 3084],
        Slot::Longitude => &[3080, 3084, 3088],
        Slot::Parallel if method == POLAR => &[3081],
        Slot::Parallel => &[3078],
        Slot::SecondParallel => &[3079],
        Slot::Scale if oblique => &[3093, 3092],
        Slot::Scale => &[3092, 3093],
        Slot::Easting => &[3082, 3086, 3090],
        Slot::Northing => &[3083, 3087, 3091],
        Slot::Azimuth => &[3094],
        Slot::Skew => &[3096],
    }
}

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
            let own = Definition::of(&frame.crs())?.at_greenwich();
            let (_, method, slots) = Some(own.variant()).filter(|variant| variant.1 != 0)?;
            let (geographic, metres_per_unit) = (own.geographic_code(), own.unit);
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
                    crate::format::geotiff::tags::KEY_DOUBLES,
                    values.len() as u16,
                    keys.doubles.len() as u16,
                ]));
                keys.doubles.extend(values);
            };
            if geographic.is_none() {
                codes.extend([(DATUM, USER_DEFINED), (ELLIPSOID, USER_DEFINED)]);
                doubles(SEMI_MAJOR, &own.ellipsoid[..1]);
                doubles(SEMI_MINOR, &own.ellipsoid[1..]);
                doubles(TO_WGS84, &own.shift);
            }
            doubles(LINEAR_UNIT_SIZE, &[metres_per_unit]);
            for slot in slots {
                let unit = if slot.is_length() { metres_per_unit } else { 1.0 };
                doubles(keys_of(slot, method)[0], &[own.value(slot) / unit]);
            }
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
        self.span(key, crate::format::geotiff::tags::KEY_DOUBLES)
            .and_then(|span| self.doubles.get(span))
            .unwrap_or_default()
    }

    fn citation(&self, key: u16) -> Option<&str> {
        let span = self.span(key, crate::format::geotiff::tags::KEY_TEXT)?;
        Some(self.text.get(span.start..span.end.min(self.text.len()))?.trim_end_matches(['|', '\0']))
    }

    /// Whether the tie point is a cell's centre, not its corner.
    pub(super) fn ties_centre(&self) -> bool {
        self.code(RASTER) == Some(2)
    }

    /// Whether there is a vertical CRS, without which the Z of the scale and the tie point means nothing.
    pub(super) fn has_vertical(&self) -> bool {
        [VERTICAL, VERTICAL_UNIT].iter().any(|&key| self.span(key, 0).is_some())
    }

    pub(in crate::format) fn state(&self, stated: &mut Stated) {
        stated.crs = self.horizontal();
        // GeoTIFF 1.1 leaves the unit to the code.
        let own_unit = self.code(VERTICAL).and_then(|code| crs::vertical(&code.to_string())?.1);
        let own_unit = own_unit.filter(|unit| *unit != Unit::Metre);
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

    pub(super) fn horizontal(&self) -> Option<Result<Crs, String>> {
        let linear = self
            .code(LINEAR_UNIT)
            .and_then(unit)
            .map(Unit::metres)
            .or(self.numbers(LINEAR_UNIT_SIZE).first().copied());
        if let Some(code) = self.code(PROJECTED).filter(|_| self.code(MODEL) != Some(2)) {
            let coded = crs::from_code(code.into());
            // Some writers change the unit and keep the code.
            return Some(match (coded.as_ref().ok().and_then(Definition::of), linear) {
                (Some(mut own), Some(unit)) if (own.unit - unit).abs() > 1e-3 => {
                    (own.unit, own.shift) = (unit, Vec::new());
                    own.crs()
                }
                _ => coded,
            });
        }
        let in_words = |key| self.citation(key)?.split_once("ESRI PE String = ");
        if let Some((_, wkt)) =
            [PROJECTED_CITATION, CITATION, GEOGRAPHIC_CITATION].into_iter().find_map(in_words)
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
        let mut own = self.degrees()?;
        if !projected {
            return Some(own);
        }
        own.unit = unit;
        if let Some(code @ (16001..=16060 | 16101..=16160)) = self.code(PROJECTION) {
            own.set_utm(f64::from(code % 100), code > 16100);
            return Some(own);
        }
        let code = self.code(METHOD)?;
        own.method = match code {
            TANGENT_CONE => Method::in_proj("lcc"),
            POLAR => Method::in_proj("stere"),
            _ => Method::in_geotiff(code),
        }?;
        for slot in Slot::ALL.into_iter().filter(|slot| (code, *slot) != (POLAR, Slot::Latitude)) {
            let value = keys_of(slot, code).iter().find_map(|&key| self.number(key));
            own[slot] = value.map(|value| if slot.is_length() { value * unit } else { value });
        }
        Some(own)
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers(key).first().copied()
    }

    /// The longitude and latitude that the system is built on.
    fn degrees(&self) -> Option<Definition> {
        // An old datum's code is that of its geographic system, plus 2000.
        let geographic = self.code(GEOGRAPHIC).or(self.code(DATUM).and_then(|code| code.checked_sub(2000)));
        let coded = geographic.and_then(|code| Definition::of(&Crs::from_epsg(code.into())?));
        let mut own = coded.or_else(|| {
            let named = self.citation(GEOGRAPHIC_CITATION).and_then(|text| text.split_once("Datum = "));
            let named = named.and_then(|(_, rest)| datum::by_name(rest.split('|').next()?));
            let datum = self.code(DATUM).map(u32::from).or(named);
            let a = self.number(SEMI_MAJOR)?;
            let b =
                self.number(SEMI_MINOR).or(self.number(INVERSE_FLATTENING).map(|inverse| a - a / inverse))?;
            let mut own = Definition::degrees([a, b]);
            own.datum = datum;
            // A meridian that only a code gives would be taken for Greenwich.
            own.meridian =
                self.number(MERIDIAN_LONGITUDE)
                    .or(matches!(self.code(MERIDIAN), None | Some(8901)).then_some(0.0))?;
            own.unit = if self.code(ANGULAR_UNIT) == Some(9105) { 0.9 } else { 1.0 };
            own.meridian *= own.unit;
            Some(own)
        })?;
        own.shift = self.numbers(TO_WGS84).to_vec();
        Some(own)
    }
}
