//! A file's content as it stands, before CRS, sign and unit are settled.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::contents::other_content;
use super::crs;
use super::input::{Positive, Unit};
use super::names::{Name, words};
use crate::Result;
use crate::survey::{Below, Bounds, Crs, Date, Pile, Sounding, Spill, Z95, spanning};

/// The most cells that a GeoTIFF may have; its empty tiles cost nothing.
pub(super) const MAX_CELLS: u64 = 1 << 36;
/// The most cells of any other grid. GEBCO's grid of the world is within it.
pub(super) const MAX_DENSE_CELLS: u64 = 1 << 32;
/// The cells of a grid that are read at once.
pub(super) const WINDOW: usize = 1 << 20;
/// Within the range of degrees, a smaller cell is in degrees, each of the second many metres.
const DEGREE_CELL: [f64; 2] = [0.1, 111e3];
/// A mark lies this share of itself outside all other values; if it is common, the second from their mean.
const APART: [f64; 2] = [0.3, 0.5];
/// So it is with more than one to so many others.
const COMMON: f64 = 20.0;
/// What resampling leaves of a zero.
const ZERO: f64 = 1e-9;
/// Marks for no value that could also be depths, in ascending order.
const NINES: [f64; 6] = [99.0, 99.9, 99.99, 999.0, 999.9, 999.99];
/// From this size on, an uncertainty is a mark for none.
const NO_UNCERTAINTY: f64 = 999.0;

/// Where a raster's cells lie, in the file's own coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Lattice {
    /// The centre of the first cell.
    pub(super) origin: [f64; 2],
    pub(super) column_step: [f64; 2],
    pub(super) row_step: [f64; 2],
    pub(super) columns: usize,
    pub(super) rows: usize,
}

impl Lattice {
    pub(super) fn upright(origin: [f64; 2], [dx, dy]: [f64; 2], columns: usize, rows: usize) -> Self {
        Self { origin, column_step: [dx, 0.0], row_step: [0.0, dy], columns, rows }
    }

    pub(super) fn position(&self, column: f64, row: f64) -> [f64; 2] {
        [0, 1].map(|axis| self.origin[axis] + column * self.column_step[axis] + row * self.row_step[axis])
    }

    /// About the metres in a cell's side, before the CRS is known. Cells in degrees are told by their size.
    pub(super) fn side(&self) -> f64 {
        let side = self.column_step[0].hypot(self.column_step[1]);
        if side < DEGREE_CELL[0] && crs::fits_degrees(&self.bounds()) { side * DEGREE_CELL[1] } else { side }
    }

    /// The column and row of the cell that holds a position.
    pub(super) fn cell(&self, position: [f64; 2]) -> [i64; 2] {
        let Self { column_step: [a, b], row_step: [c, d], origin, .. } = *self;
        let [x, y] = [position[0] - origin[0], position[1] - origin[1]];
        [x * d - y * c, y * a - x * b].map(|part| (part / (a * d - b * c)).round() as i64)
    }

    /// The outer edges.
    pub(super) fn bounds(&self) -> Bounds {
        let (right, last) = (self.columns as f64 - 0.5, self.rows as f64 - 0.5);
        Bounds::around(
            [(-0.5, -0.5), (right, -0.5), (-0.5, last), (right, last)].map(|(i, j)| self.position(i, j)),
        )
    }

    pub(super) fn checked(self, limit: u64) -> Result<Self, String> {
        let Self { column_step: [a, b], row_step: [c, d], columns, rows, .. } = self;
        if (columns as u64).saturating_mul(rows as u64) > limit {
            return Err(format!(
                "has {columns} × {rows} cells, beyond the limit of {limit}; cut it into parts"
            ));
        }
        if columns == 0 || !(a * d - b * c).is_normal() || !self.origin.iter().all(|value| value.is_finite())
        {
            return Err("has no usable origin and cell size; export it again".into());
        }
        Ok(self)
    }
}

/// Why a recording gives no survey.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unfit {
    Empty,
    /// It needs a water level.
    Unreduced,
}

/// What a file says about its values.
#[derive(Debug, Clone, Default)]
pub(super) struct Stated {
    /// An error says why the file's own CRS is of no use.
    pub(super) crs: Option<Result<Crs, String>>,
    /// The coordinates are named as longitude and latitude.
    pub(super) degrees: bool,
    /// By the format's own rules.
    pub(super) positive: Option<Positive>,
    /// The depth column or band.
    pub(super) name: Option<String>,
    /// What it holds, if it says that this is no depth.
    pub(super) other: Option<String>,
    pub(super) unit: Option<Unit>,
    /// Why metres cannot be assumed, if there is no `unit`.
    pub(super) unit_doubt: Option<String>,
    pub(super) vertical_datum: Option<String>,
    /// With its source, such as "the median of the date column".
    pub(super) date: Option<(Date, &'static str)>,
    /// Only the year of `date` is known.
    pub(super) year_only: bool,
    /// The uncertainties are standard deviations, not 95 % values.
    pub(super) one_sigma: bool,
    pub(super) uncertainty_unit: Option<Unit>,
    pub(super) lattice: Option<Lattice>,
    /// The usual cell size and the outer edges of a grid of variable resolution.
    pub(super) refined: Option<(f64, Bounds)>,
    /// The file has its own mark of no data, so a value such as −999 is real.
    pub(super) marks_no_data: bool,
    /// Only a sonar's file and a vessel's log have one.
    pub(super) below: Option<Below>,
    /// It is a sonar's.
    pub(super) is_swath: bool,
    /// Of a recording in a folder, with the refusal that it would get on its own.
    pub(super) unfit: Option<(Unfit, String)>,
}

impl Stated {
    /// Takes in what the name of the depth column or band says.
    pub(super) fn named(&mut self, text: &str) {
        let name = Name::read(text);
        self.unit = self.unit.or(name.unit);
        self.vertical_datum = self.vertical_datum.take().or(name.datum);
        self.other = self.other.take().or(other_content(text));
        self.name = Some(text.to_owned());
    }

    /// Takes in a unit as a file spells it, such as "feet below MLLW".
    pub(super) fn measured_in(&mut self, text: &str) {
        match Name::read(text).unit {
            Some(unit) => self.unit = Some(unit),
            None if ["", "1", "none", "unknown"].contains(&words(text).concat().as_str()) => {}
            None if words(text).concat().starts_with("db") => self.other = Some("decibels".into()),
            None => self.unit_doubt = Some(format!("its unit \"{text:.40}\" is not one that we know")),
        }
    }

    /// Takes in a CRS, and its vertical part if it has one.
    pub(super) fn described(&mut self, text: &str) {
        let vertical = crs::vertical(text);
        let only_vertical = vertical.is_some() && text.trim_start().starts_with("VERT");
        if let Some((datum, unit)) = vertical {
            self.vertical_datum.get_or_insert(datum);
            self.unit = self.unit.or(unit);
        }
        if !only_vertical && !matches!(self.crs, Some(Ok(_))) {
            self.crs = Some(crs::parse(text));
        }
    }

    pub(super) fn sigma_per_value(&self) -> f64 {
        if self.one_sigma { 1.0 } else { 1.0 / Z95 }
    }
}

/// One survey's worth of a file. In `points`, `depth` and `sigma` are the file's own numbers.
#[derive(Debug)]
pub(super) struct Layer {
    pub(super) format: &'static str,
    /// Its name inside an archive, or among the dates of its file.
    pub(super) member: Option<String>,
    /// It lies in a zip with other files.
    pub(super) packed: bool,
    pub(super) stated: Stated,
    pub(super) notes: Vec<String>,
    pub(super) points: Pile,
    pub(super) values: Values,
}

/// A tally of a layer's values.
#[derive(Debug)]
pub(super) struct Values {
    pub(super) least: f64,
    pub(super) most: f64,
    sum: f64,
    pub(super) negative: u64,
    pub(super) positive: u64,
    pub(super) zeros: u64,
    /// The points at 0, 0, and the bounds of the others.
    pub(super) at_origin: u64,
    pub(super) elsewhere: Bounds,
    pub(super) with_uncertainty: u64,
    /// Left out because they can only mean "no data".
    pub(super) sentinels: u64,
    /// Values such as −999 that may be real, in thousandths; the tallies above leave them out.
    suspects: BTreeMap<i64, u64>,
}

impl Values {
    /// The suspects that lie far outside all other values, or in a heap far from their mean, with their number.
    pub(super) fn far_suspects(&self) -> Vec<(f64, u64)> {
        let far = |value: f64| (self.least - value).max(value - self.most) > APART[0] * value.abs();
        // Resampling leaves values all the way from the bed to the mark.
        let others = (self.negative + self.positive + self.zeros) as f64;
        let heaped = |value: f64, count: u64| {
            count as f64 > others / COMMON && (self.sum / others - value).abs() > APART[1] * value.abs()
        };
        let suspects = self.suspects.iter().map(|(&value, &count)| (value as f64 / 1e3, count));
        // A deep hole of 99 m is conceivable; one on the other side of the datum is not.
        let conceivable = |value: f64| {
            value.abs() < 100.0
                && (self.least > self.most || value.abs() == 99.0 && value * (self.least + self.most) > 0.0)
        };
        suspects
            .filter(|&(value, count)| {
                (far(value) || count >= 10 && heaped(value, count)) && !conceivable(value)
            })
            .collect()
    }
}

/// No sea is this deep in any unit but the smallest, and these are the marks that programs write.
pub(super) fn is_sentinel(value: f64) -> bool {
    const MARKS: [f64; 7] = [32_767.0, 32_768.0, 65_535.0, 99_999.0, 999_999.0, 1e6, 9_999_999.0];
    let size = value.abs();
    !value.is_finite() || size >= 9998.99 && (!(1e4..1e9).contains(&size) || MARKS.contains(&size.floor()))
}

impl Layer {
    pub(super) fn new(format: &'static str, spill: &Arc<Spill>) -> Self {
        let values = Values {
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
            sum: 0.0,
            negative: 0,
            positive: 0,
            zeros: 0,
            at_origin: 0,
            elsewhere: Bounds::EMPTY,
            with_uncertainty: 0,
            sentinels: 0,
            suspects: BTreeMap::new(),
        };
        Self {
            format,
            member: None,
            packed: false,
            stated: Stated::default(),
            notes: Vec::new(),
            points: Pile::new(spill),
            values,
        }
    }

    /// Adds a value, unless it is NaN or a sentinel. An uncertainty that is not positive is unknown.
    pub(super) fn push(&mut self, [x, y]: [f64; 2], value: f64, uncertainty: f64) -> Result<()> {
        let tally = &mut self.values;
        if is_sentinel(value) || !(x + y).is_finite() {
            tally.sentinels += u64::from(!value.is_nan());
            return Ok(());
        }
        // Resampling leaves zeros as 10⁻¹⁶ and the like.
        let value = if value.abs() < ZERO { 0.0 } else { value };
        let size = value.abs();
        if size >= NINES[0] && NINES.iter().any(|mark| (size - mark).abs() < 1e-4) {
            *tally.suspects.entry((value * 1e3).round() as i64).or_default() += 1;
        } else {
            (tally.least, tally.most) = spanning((tally.least, tally.most), value);
            tally.sum += value;
            tally.negative += u64::from(value < 0.0);
            tally.positive += u64::from(value > 0.0);
            tally.zeros += u64::from(value == 0.0);
        }
        if [x, y] == [0.0; 2] {
            tally.at_origin += 1
        } else {
            tally.elsewhere.include([x, y])
        }
        let sigma = (uncertainty > 0.0 && uncertainty < NO_UNCERTAINTY).then_some(uncertainty as f32);
        tally.with_uncertainty += u64::from(sigma.is_some());
        self.points.push(Sounding { x, y, depth: value, sigma })
    }

    /// Hands each point to one of so many layers like this one, or to none, and leaves this one empty.
    pub(super) fn deal(
        &mut self,
        count: usize,
        mut owner: impl FnMut(&Sounding) -> Option<usize>,
    ) -> Result<Vec<Self>> {
        let empty = || Self {
            member: self.member.clone(),
            packed: self.packed,
            stated: self.stated.clone(),
            notes: self.notes.clone(),
            ..Self::new(self.format, self.points.spill())
        };
        let mut layers: Vec<Self> = (0..count).map(|_| empty()).collect();
        layers.iter_mut().take(1).for_each(|first| first.values.sentinels = self.values.sentinels);
        let none = Pile::new(self.points.spill());
        std::mem::replace(&mut self.points, none).drain(|points| {
            points.iter().try_for_each(|point| match owner(point) {
                Some(at) => {
                    layers[at].push(point.position(), point.depth, point.sigma.map_or(f64::NAN, f64::from))
                }
                None => Ok(()),
            })
        })?;
        Ok(layers)
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&Sounding) -> bool) -> Result<()> {
        *self = self.deal(1, |point| keep(point).then_some(0))?.remove(0);
        Ok(())
    }

    /// In the file's own coordinates; of a raster, the outer edges.
    pub(super) fn extent(&self) -> Bounds {
        let Stated { lattice, refined, .. } = &self.stated;
        lattice.map(|cells| cells.bounds()).or(refined.map(|(_, edges)| edges)).unwrap_or(self.points.bounds)
    }
}
