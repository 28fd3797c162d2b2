//! Signs that the surveys of a series do not belong together as they were read.

use std::collections::BTreeMap;

use super::names::words;
use crate::Result;
use crate::survey::{Bounds, Survey};

/// A difference in level, in metres, that is more likely a datum, sign or unit than a change of the whole bed.
const FAR: f64 = 0.5;
/// The places at which two surveys are compared.
const PLACES: usize = 48;

/// A warning if files, given by name, state different vertical datums.
pub(super) fn vertical_datums<'a>(files: impl Iterator<Item = (&'a str, Option<&'a str>)>) -> Option<String> {
    const SPELT_OUT: [(&str, &str); 8] = [
        ("meanlowerlowwater", "mllw"),
        ("meanlowwatersprings", "mlws"),
        ("meanlowwater", "mlw"),
        ("meansealevel", "msl"),
        ("lowestastronomicaltide", "lat"),
        ("northamericanverticaldatum1988", "navd88"),
        ("normaalamsterdamspeil", "nap"),
        ("unknown", ""),
    ];
    let mut datums = BTreeMap::new();
    for (file, datum) in files.filter_map(|(file, datum)| Some((file, datum?))) {
        let mut key = words(datum);
        key.retain(|word| !matches!(word.as_str(), "depth" | "height" | "ft" | "us" | "m"));
        let key = key.concat();
        let key = SPELT_OUT
            .iter()
            .find(|(long, _)| key.contains(long))
            .map_or(key, |(_, short)| (*short).to_owned());
        if !key.is_empty() {
            datums.entry(key).or_insert(format!("{datum} in {file}"));
        }
    }
    (datums.len() > 1).then(|| {
        format!(
            "warning: the vertical datums differ ({}), and their difference will read as change; give each survey an offset in a project file",
            Vec::from_iter(datums.into_values()).join(", ")
        )
    })
}

/// Warnings for surveys that lie apart from all others, or well above or below them.
pub(super) fn far_off(surveys: &[Survey]) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (index, survey) in surveys.iter().enumerate() {
        // The two nearest in time that cover some of the same ground.
        let mut others: Vec<usize> = (0..surveys.len()).filter(|&other| other != index).collect();
        let reach = survey.bounds.grown(survey.bounds.width().max(survey.bounds.height()).max(1000.0));
        others.retain(|&other| surveys[other].bounds.intersection(&reach).is_some());
        if others.is_empty() && surveys.len() > 1 {
            warnings.push(format!(
                "warning: {} lies far from all other surveys; check its CRS and the order of its columns",
                survey.name
            ));
        }
        others.sort_by_key(|other| other.abs_diff(index));
        let mut offsets = Vec::new();
        for &other in others.iter().take(6) {
            if offsets.len() < 3 {
                offsets.extend(offset(survey, &surveys[other])?);
            }
        }
        // Steady shoaling puts a survey between its neighbours, or as far from them as they are from each other.
        let nearest = offsets.iter().copied().min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let spread = offsets
            .iter()
            .map(|offset| (offset - nearest).abs())
            .fold(f64::INFINITY, |least, gap| if gap > 0.0 { least.min(gap) } else { least });
        let apart =
            if offsets.len() > 1 { spread.is_infinite() || nearest.abs() > 2.0 * spread } else { index > 0 };
        if nearest.abs() > FAR && apart && offsets.iter().all(|offset| offset * nearest > 0.0) {
            warnings.push(format!(
                "warning: {} lies {:.2} m {} than the other surveys; unless the bed has changed that much, check its vertical datum, sign and unit",
                survey.name,
                nearest.abs(),
                if nearest > 0.0 { "deeper" } else { "shallower" }
            ));
        }
    }
    Ok(warnings)
}

/// The median of how much deeper `survey` is than the nearest sounding of `other`.
fn offset(survey: &Survey, other: &Survey) -> Result<Option<f64>> {
    let Some(shared) = survey.bounds.intersection(&other.bounds) else { return Ok(None) };
    let mut tiles = survey.tiles();
    tiles.retain(|(bounds, _)| bounds.intersection(&shared).is_some());
    let reach = other.footprint.unwrap_or(0.0).max(25.0);
    let mut differences = Vec::new();
    for (bounds, _) in tiles.iter().step_by(tiles.len().div_ceil(PLACES).max(1)) {
        let own = survey.within(bounds)?;
        for sounding in own.iter().step_by((own.len() * tiles.len().min(PLACES)).div_ceil(PLACES).max(1)) {
            let mut near = Vec::new();
            for reach in [reach / 25.0, reach / 5.0, reach] {
                if near.is_empty() {
                    near = other.within(&Bounds::around([sounding.position()]).grown(reach))?;
                }
            }
            let distance = |x: f64, y: f64| (x - sounding.x).powi(2) + (y - sounding.y).powi(2);
            let nearest = near.iter().min_by(|a, b| distance(a.x, a.y).total_cmp(&distance(b.x, b.y)));
            differences.extend(nearest.map(|nearest| sounding.depth - nearest.depth));
        }
    }
    differences.sort_by(f64::total_cmp);
    Ok(differences.get(differences.len() / 2).copied().filter(|_| differences.len() >= 5))
}
