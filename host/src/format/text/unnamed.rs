//! The columns of a text without a header, by what their numbers are. Where that leaves a choice, the user makes it.

use super::columns::{Columns, Content};
use super::fields::{self, Mark};
use super::record::{CURE, Line};
use crate::format::dates;
use crate::format::lines::to_string;
use crate::format::names::Role;
use crate::stats::quantiles;

/// More columns of numbers than this are the rows of a grid.
const MATRIX: usize = 16;
/// No depth is this large, in metres or in any usual unit for a shelf; and no coordinate on a map this large.
const BEYOND_DEPTHS: f64 = 12_000.0;
const BEYOND_MAPS: f64 = 1e8;
/// Degrees need so many decimals to place a sounding within ten metres, and one file spans fewer degrees than this.
const DEGREES: (usize, f64) = (4, 10.0);
/// At the least, of longitude at 80° north.
const METRES_IN_A_DEGREE: f64 = 19_000.0;
/// Few surveys lie nearer to a pole than this.
const POLAR: f64 = 66.0;
/// An uncertainty or a tide is mostly less than this, and than half of the depth.
const SLIGHT: f64 = 1.5;
/// A time, a count or a distance along a line spans more than this, and a shelf's depths seldom do.
const WIDE: f64 = 100.0;
/// Depths span less than this share of what positions do.
const RELIEF: f64 = 0.3;

/// What the numbers of a column are like.
#[derive(Debug, Clone, Copy)]
struct Column {
    at: usize,
    /// Without the outermost twentieth, which may be marks of no data.
    range: [f64; 2],
    /// The median of their size.
    size: f64,
    decimals: usize,
    whole: bool,
    /// They never fall, and some rise; or they always rise.
    rising: bool,
    strictly: bool,
    /// Most steps are 1.
    counting: bool,
    is_date: bool,
}

impl Column {
    fn of(rows: &[&Line], at: usize) -> Self {
        let texts = || rows.iter().filter_map(|row| row.fields.get(at).copied());
        let number =
            |field| fields::number(field, Mark::Point).or_else(|| fields::number(field, Mark::Comma));
        let values: Vec<f64> = texts().filter_map(number).collect();
        let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
        let decimals = |field: &[u8]| field.iter().rev().position(|byte| b".,".contains(byte)).unwrap_or(0);
        let is_date = |field: &[u8]| {
            matches!(field.len(), 8 | 10 | 12 | 14)
                && !field.contains(&b'.')
                && dates::parse(&to_string(field)).is_some()
        };
        Self {
            at,
            range: quantiles(values.iter().copied(), [0.05, 0.95]).unwrap_or_default(),
            size: quantiles(values.iter().map(|value| value.abs()), [0.5]).unwrap_or_default()[0],
            decimals: texts().map(decimals).max().unwrap_or(0),
            whole: texts().all(|field| decimals(field) == 0),
            rising: steps().all(|step| step >= 0.0) && steps().any(|step| step > 0.0),
            strictly: values.len() > 1 && steps().all(|step| step > 0.0),
            counting: steps().filter(|step| *step == 1.0).count() * 2 >= values.len(),
            is_date: texts().all(is_date),
        }
    }

    fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    fn is_degrees(&self) -> bool {
        self.size <= 360.0 && self.decimals >= DEGREES.0 && self.span() < DEGREES.1
    }

    fn is_counter(&self) -> bool {
        self.whole && self.strictly && self.counting
    }

    /// Whether it has as good a claim to be the depth as one that stands nearer to the positions.
    fn rivals(&self, first: &Self) -> bool {
        (!self.whole || first.whole && first.span() == 0.0 && self.span() > 0.0)
            && self.size > SLIGHT.min(first.size / 2.0)
            && !(self.strictly && self.span() > WIDE)
    }
}

/// `numbers` are the fields that hold numbers. An error ends with the `--columns` that may do.
pub(super) fn by_content(rows: &[&Line], numbers: &[usize], content: Content) -> Result<Columns, String> {
    let roles = content.numbers();
    let mut all: Vec<Column> = numbers.iter().map(|&at| Column::of(rows, at)).collect();
    if all.iter().filter(|column| !column.is_date && column.size < BEYOND_MAPS).count() >= roles.len() {
        all.retain(|column| !column.is_date && column.size < BEYOND_MAPS);
    }
    let chosen = match content {
        _ if all.len() > MATRIX => {
            Err(format!("there is no header, and {} columns of numbers; {}", all.len(), CURE))
        }
        Content::Soundings => soundings(&all, rows),
        Content::Points => Ok(pairs(&all)
            .first()
            .map_or(&all[..], |pair| &pair[..])
            .iter()
            .map(|column| column.at)
            .collect())
        .and_then(|chosen: Vec<usize>| {
            match all[0].whole && all[0].rising && chosen.len() > 2 && (all[0].strictly || !all[1].whole) {
                true => Err(format!("there is no header, and {} columns of numbers; name them", all.len())),
                false => Ok(chosen),
            }
        }),
    }?;
    let mut columns = Columns::default();
    roles.iter().zip(&chosen).for_each(|(&role, &at): (&Role, _)| columns.set(role, Some(at), None));
    let places: Vec<String> = chosen.iter().take(roles.len()).map(|at| (at + 1).to_string()).collect();
    columns.notes.push(format!(
        "no header, so columns {} are read as {}",
        places.join(", "),
        content.wanted()
    ));
    Ok(columns)
}

/// Neighbours that can only be positions: on a map, or in degrees.
fn pairs(all: &[Column]) -> Vec<[Column; 2]> {
    let (mut pairs, mut rest) = (Vec::new(), all);
    while let [one, other, after @ ..] = rest {
        let large = |column: &Column| column.size > BEYOND_DEPTHS;
        // Of three large numbers in a row, the first may count points or seconds.
        let leads = after.first().is_some_and(|next| {
            large(next)
                && after.len() > 1
                && (one.rising && !next.rising
                    || one.decimals != other.decimals && other.decimals == next.decimals
                    || one.is_counter())
        });
        // Depths and their uncertainties may have many decimals too, but span far more than the degrees of their positions.
        let is_position = |column: &Column| column.span() > 1.0 && !(column.whole && column.rising);
        let spans_fit = match all {
            [x, y, ..]
                if y.at < one.at
                    && [x, y]
                        .into_iter()
                        .all(|column| is_position(column) || large(column) && !column.whole) =>
            {
                one.span().max(other.span()) < x.span().max(y.span()) / METRES_IN_A_DEGREE
            }
            _ => true,
        };
        let degrees = one.is_degrees() && other.is_degrees() && one.size.min(other.size) <= 90.0 && spans_fit;
        if large(one) && large(other) && !leads || degrees {
            pairs.push([*one, *other]);
            rest = after;
        } else {
            rest = &rest[1..];
        }
    }
    pairs
}

fn soundings(all: &[Column], rows: &[&Line]) -> Result<Vec<usize>, String> {
    let found = pairs(all);
    let [mut x, mut y] = found.first().copied().map_or_else(|| on_site(all), Ok)?;
    let shifted = x.at != all[0].at;
    let mut doubt = None;
    if x.is_degrees() && y.is_degrees() && !found.is_empty() && x.size <= 90.0 {
        let followed_by = |column: &Column, letters: &[u8]| {
            rows[0]
                .fields
                .get(column.at + 1)
                .is_some_and(|field| matches!(field, [letter] if letters.contains(letter)))
        };
        if y.size > 90.0 || followed_by(&x, b"NS") {
            (x, y) = (y, x);
        } else if shifted && !followed_by(&x, b"EW") {
            // Loggers and agencies mostly put the latitude first.
            (x, y) = if x.size < POLAR { (y, x) } else { (x, y) };
            doubt = Some("either of the degrees may be the latitude".to_owned());
        }
    }
    let last = x.at.max(y.at);
    let placed = |column: &Column| {
        [x.at, y.at].contains(&column.at) || found.iter().flatten().any(|other| other.at == column.at)
    };
    let mut rest: Vec<&Column> = all.iter().filter(|column| !placed(column)).collect();
    let expected = rest
        .iter()
        .find(|column| column.at > last)
        .map(|column| column.at)
        .filter(|_| !shifted && all.len() == 3);
    rest.retain(|column| match Some(column.at) == expected {
        true => !column.is_counter() || column.span() <= WIDE,
        false => column.size < BEYOND_DEPTHS && !column.is_counter(),
    });
    // A line's or a point's number stands before the positions.
    rest.retain(|column| column.at > last || !column.whole && !column.strictly);
    rest.sort_by_key(|column| column.at < last);
    let Some(&first) = rest.first() else {
        return Err(format!(
            "there is no header, and beside the positions in columns {} and {}, no column can be the depth; add it, or {}",
            x.at + 1,
            y.at + 1,
            CURE
        ));
    };
    let empty = (last + 1..first.at)
        .find(|&at| rows.iter().all(|row| row.fields.get(at).is_none_or(|field| fields::is_missing(field))));
    rest.retain(|column| column.at == first.at || column.rivals(first));
    let shown = |column: &&Column| format!("{} ({} to {})", column.at + 1, column.range[0], column.range[1]);
    let doubt = match () {
        () if rest.len() > 1 => {
            Some(format!("the depth could be column {}", Vec::from_iter(rest.iter().map(shown)).join(" or ")))
        }
        () if empty.is_some() => {
            empty.map(|at| format!("column {}, where the depth would stand, is empty", at + 1))
        }
        () if first.at < last && x.is_degrees() => {
            Some(format!("columns {} and {} look like degrees", x.at + 1, y.at + 1))
        }
        () if all.len() >= 6 && all.iter().all(|column| column.whole) => {
            Some(format!("{} columns of whole numbers", all.len()))
        }
        () => doubt,
    };
    let Some(doubt) = doubt else { return Ok(vec![x.at, y.at, first.at]) };
    // Of what varies as a bed does, the first; a distance along a line spans hundreds of metres.
    let likely = rest.iter().find(|column| {
        !column.whole && column.span() < WIDE && column.size < WIDE && column.span().max(column.size) > SLIGHT
    });
    let (keys, z) = (if x.is_degrees() { ["lon", "lat"] } else { ["x", "y"] }, likely.unwrap_or(&first).at);
    Err(format!(
        "there is no header, and {doubt}; say which is which, as with --columns {}={},{}={},z={}",
        keys[0],
        x.at + 1,
        keys[1],
        y.at + 1,
        z + 1
    ))
}

/// The positions on a site's own grid, which only their place and their span tell from other numbers.
fn on_site(all: &[Column]) -> Result<[Column; 2], String> {
    let &[first, second, third, fourth, ..] = all else { return Ok([all[0], all[1]]) };
    let is_bed = |[x, y, z]: [Column; 3]| z.span() <= RELIEF * x.span().max(y.span());
    let numbers = first.strictly
        || first.whole
            && (!second.whole && !third.whole
                || first.span() == 0.0
                || first.rising && all.len() > 4 && !is_bed([first, second, third]));
    let unshifted = is_bed([first, second, third]) && (second.whole || !first.is_counter());
    match (numbers, unshifted) {
        (true, false) if all.len() > 4 || is_bed([second, third, fourth]) => on_site(&all[1..]),
        (true, _)
            if first.counting && first.whole
                || !unshifted
                || fourth.rivals(&third)
                || fourth.size > SLIGHT =>
        {
            let [x, y, z] = [second, third, fourth].map(|column| column.at + 1);
            Err(format!(
                "there is no header, and column {} may be x, or a point's number or time; say which is which, as with --columns x={x},y={y},z={z}",
                first.at + 1
            ))
        }
        _ => Ok([first, second]),
    }
}
