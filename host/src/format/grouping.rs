//! Which files are one survey: those of one date, unless the date is a guess and they sound the same ground.

use std::collections::HashMap;

use super::files::listed;
use super::input::Input;
use super::part::Part;
use super::sources::Sources;
use super::spacing;
use crate::stats::median;
use crate::survey::{Below, Bounds, square_of};
use crate::{Error, Result};

/// About so many soundings of a date are looked at.
const LOOKED_AT: u64 = 1 << 17;
/// Tiles share less than this of their ground.
const SEAM: f64 = 0.25;
/// Swaths are mostly run to overlap by half at most, and a repeated survey shares more than this.
const SWATHS: f64 = 0.75;
/// In metres: lines of one survey agree better than this, which is S-44's allowance for order 1 in shallow water.
const DISAGREE: f64 = 0.5;
/// They are not even of one kind beyond this many metres, and this share of the depth.
const ALIEN: (f64, f64) = (1.0, 0.1);

/// More files than this without a date are the lines or tiles of a survey, not so many sources of a grid.
const MOST_SOURCES: usize = 8;

/// What is made of the files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A series, which has one survey for a date.
    Series,
    /// The same, only to be described.
    Showing,
    /// The sources of a grid, each with its own resolution, errors and level.
    Sources,
    /// Two surveys, as the user names them.
    Pair,
}

/// The least and the greatest depth in each cell.
type Sketch = HashMap<[i64; 2], [f64; 2]>;

/// `parts` are in order of date.
pub(super) fn group(parts: Vec<Part>, purpose: Purpose, notes: &mut Vec<String>) -> Result<Vec<Vec<Part>>> {
    let undated = parts.iter().filter(|part| part.meaning.date.is_none()).count();
    let are_lines = purpose == Purpose::Sources && undated > MOST_SOURCES;
    let mut dates: Vec<Vec<Part>> = Vec::new();
    for part in parts {
        let same_date = |others: &&mut Vec<Part>| {
            (part.meaning.date.is_some() || are_lines) && others[0].meaning.date == part.meaning.date
        };
        let Some(others) = dates.last_mut().filter(same_date) else {
            dates.push(vec![part]);
            continue;
        };
        match others
            .iter()
            .find(|other| other.file.hash == part.file.hash && other.file.path != part.file.path)
        {
            Some(same) => notes.push(format!("{} is passed over as a copy of {}", part.name, same.name)),
            None => others.push(part),
        }
    }
    let mut groups = Vec::new();
    for parts in dates {
        groups.extend(if parts.len() > 1 { of_one_date(parts, purpose, notes)? } else { vec![parts] });
    }
    Ok(groups)
}

/// The parts of each survey that `input` names. Files without a date that are named together are one survey.
pub(super) fn sides(mut parts: Vec<Part>, input: &Input, notes: &mut Vec<String>) -> Result<Vec<Vec<Part>>> {
    let mut sides = Vec::new();
    for name in &input.surveys {
        let files = Sources::list(&Input { surveys: vec![name.clone()], ..input.clone() })?.files;
        let own: Vec<Part> =
            parts.extract_if(.., |part| files.iter().any(|file| file.path == part.file.path)).collect();
        if own.is_empty() {
            return Err(Error::in_file(
                name,
                "holds no survey besides the other one; name two different surveys",
            ));
        }
        let undated = own.iter().all(|part| part.meaning.date.is_none());
        let groups = if undated { vec![own] } else { group(own, Purpose::Series, notes)? };
        if groups.len() > 1 {
            let cure = "name one of them, give them one date as FILE@2019-05-14, or use `shoalwatch analyse`";
            return Err(Error::in_file(name, format!("holds {} surveys; {cure}", groups.len())));
        }
        sides.extend(groups);
    }
    if let [Some(before), Some(after)] = [0, 1].map(|side| sides[side][0].meaning.date)
        && before > after
    {
        notes.push(format!("warning: the first survey, of {before}, is later than the second, of {after}, so shoaling and deepening are swapped; name the earlier first"));
    }
    Ok(sides)
}

fn of_one_date(parts: Vec<Part>, purpose: Purpose, notes: &mut Vec<String>) -> Result<Vec<Vec<Part>>> {
    let (sketches, mut groups) = (sketches(&parts)?, Vec::<(Vec<Part>, Sketch)>::new());
    for (part, sketch) in parts.into_iter().zip(sketches) {
        let mut home = None;
        for (index, (others, ground)) in groups.iter().enumerate() {
            if joins(&part, others, Overlap::of(&sketch, ground), purpose, notes)? {
                home = Some(index);
                break;
            }
        }
        let Some((others, ground)) = home.map(|index| &mut groups[index]) else {
            groups.push((vec![part], sketch));
            continue;
        };
        others.push(part);
        sketch.into_iter().for_each(|(cell, depths)| widen(ground, cell, depths));
    }
    for (parts, _) in groups.iter().filter(|group| group.0.len() > 1) {
        let names = listed(&Vec::from_iter(parts.iter().map(|part| part.name.clone())), 4);
        notes.push(if parts.iter().any(|part| part.meaning.vague) {
            format!("warning: {names} have no full date, and are taken as tiles of one survey, as they cover different ground; if they are not, date each as FILE@2019-05-14")
        } else if parts.iter().all(|part| part.layer.stated.below.is_some() && part.layer.stated.date.is_some()) {
            format!("{names} are of one campaign and are one survey; a date for each, as FILE@2019-05-14T10:00, keeps them apart")
        } else {
            format!("{names} have one date and are one survey")
        });
    }
    Ok(groups.into_iter().map(|group| group.0).collect())
}

fn joins(
    part: &Part,
    others: &[Part],
    overlap: Overlap,
    purpose: Purpose,
    notes: &mut Vec<String>,
) -> Result<bool> {
    let Overlap { share, gap, depth } = overlap;
    let (name, other) = (&part.name, &others[0]);
    // With the tide in them, lines cannot agree.
    let gap =
        if purpose == Purpose::Showing && part.layer.stated.below > Some(Below::Datum) { 0.0 } else { gap };
    let shared = if part.meaning.date.is_none() { SWATHS } else { SEAM };
    if share > shared && (part.meaning.vague || others.iter().any(|other| other.meaning.vague)) {
        if purpose != Purpose::Sources {
            notes.push(format!(
                "warning: {} and {name} cover the same ground and have no full date, so they are not merged; date each as FILE@2019-05-14",
                other.name
            ));
        }
        return Ok(false);
    }
    let disagree =
        format!("{} and {name} have one date, but disagree by {gap:.1} m on the same ground", other.name);
    if gap > ALIEN.0 + ALIEN.1 * depth && (part.found || other.found) {
        return Err(Error::in_file(
            &part.file.path,
            format!(
                "{disagree}; take out the one that holds no depths, or name the files, each with its own time, as FILE@2019-05-14T10:00"
            ),
        ));
    }
    if purpose == Purpose::Sources {
        let size = |part: &Part| part.footprint().map(|side| (side.ln() * 100.0).round());
        return Ok(gap <= DISAGREE
            && size(part) == size(other)
            && part.meaning.errors == other.meaning.errors);
    }
    if gap > DISAGREE {
        notes.push(format!(
            "warning: {disagree}; if they are two surveys, give each its time, as FILE@2019-05-14T10:00"
        ));
    }
    Ok(true)
}

struct Overlap {
    /// Of the smaller one's ground.
    share: f64,
    /// The medians there, in metres, of how far the depths miss each other, and of their size.
    gap: f64,
    depth: f64,
}

impl Overlap {
    fn of(one: &Sketch, other: &Sketch) -> Self {
        let both: Vec<_> = one.iter().filter_map(|(cell, own)| Some((own, other.get(cell)?))).collect();
        let share = both.len() as f64 / one.len().min(other.len()).max(1) as f64;
        let gap = median(both.iter().map(|(a, b)| (a[0] - b[1]).max(b[0] - a[1]).max(0.0)));
        let depth = median(both.iter().map(|(a, b)| a[0].abs().min(b[0].abs())));
        // Along a seam, or in a cell or two, the depths differ by the slope.
        let telling = share > SEAM && both.len() >= 10;
        Self { share, gap: gap.filter(|_| telling).unwrap_or(0.0), depth: depth.unwrap_or(0.0) }
    }
}

fn widen(sketch: &mut Sketch, cell: [i64; 2], [least, most]: [f64; 2]) {
    let held = sketch.entry(cell).or_insert([least, most]);
    *held = [held[0].min(least), held[1].max(most)];
}

fn sketches(parts: &[Part]) -> Result<Vec<Sketch>> {
    let step = parts.iter().map(|part| part.layer.points.len()).sum::<u64>().div_ceil(LOOKED_AT);
    let mut samples = Vec::new();
    for part in parts {
        let (mut sample, mut passed) = (Vec::new(), 0_u64);
        part.layer.points.visit(|raw| {
            if passed.is_multiple_of(step) {
                sample.extend(
                    part.meaning
                        .apply(raw)
                        .and_then(|own| Some((part.placement.place(raw.position())?, own.depth))),
                );
            }
            passed += 1;
        })?;
        samples.push(sample);
    }
    let even = |sample: &Vec<([f64; 2], f64)>| {
        spacing::even(&Bounds::around(sample.iter().map(|point| point.0)), sample.len() as u64)
    };
    let side = 2.0 * median(samples.iter().map(even)).unwrap_or(1.0);
    let sketch = |sample: Vec<([f64; 2], f64)>| {
        let mut sketch = Sketch::new();
        sample
            .into_iter()
            .for_each(|(position, depth)| widen(&mut sketch, square_of(position, side), [depth; 2]));
        sketch
    };
    Ok(samples.into_iter().map(sketch).collect())
}
