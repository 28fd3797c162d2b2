//! A layer with all that is needed to make soundings of it, and a survey of such parts.

use std::sync::Arc;

use super::framing::Placement;
use super::layer::Layer;
use super::meaning::Meaning;
use super::plausible;
use crate::survey::{Below, Bounds, Crs, ErrorModel, InputFile, Patchwork, Pile, Spill, Survey, spanning};
use crate::{Error, Result};

pub(super) struct Part {
    pub(super) name: String,
    pub(super) file: InputFile,
    /// It merely lies in a folder or archive that was named.
    pub(super) found: bool,
    pub(super) layer: Layer,
    pub(super) crs: Crs,
    pub(super) meaning: Meaning,
    pub(super) placement: Placement,
}

impl Part {
    /// The side in metres of the cell that each value stands for, if it is a grid.
    pub(super) fn footprint(&self) -> Option<f64> {
        let stated = &self.layer.stated;
        let refined = || self.placement.length(stated.refined?.0, stated.refined?.1.centre());
        stated.lattice.map_or_else(refined, |cells| self.placement.footprint(&cells))
    }
}

/// The survey, and the warnings of [`plausible::bed`], which are also the last of its assumptions.
pub(super) fn survey(parts: Vec<Part>, spill: &Arc<Spill>) -> Result<(Survey, Vec<String>)> {
    let first = &parts[0];
    let alongside = parts.iter().filter(|part| part.crs == first.crs);
    let origin =
        (first.crs.clone(), alongside.fold(Bounds::EMPTY, |all, part| all.union(&part.layer.extent())));
    let (name, date) = (first.name.clone(), first.meaning.date);
    let alike = parts.iter().all(|part| part.meaning.errors == first.meaning.errors);
    let errors = if alike { first.meaning.errors.clone() } else { ErrorModel::PerSounding };
    let cells = first.layer.stated.lattice.filter(|_| parts.len() == 1);
    let grid = cells.and_then(|cells| first.placement.grid(&cells));
    let footprint = parts.iter().map(Part::footprint).try_fold(0.0, |most, side| Some(f64::max(most, side?)));
    let below = parts.iter().filter_map(|part| part.layer.stated.below).max().unwrap_or(Below::Datum);
    let (several, mut pile) = (parts.len() > 1, Pile::new(spill));
    let (mut files, mut assumptions) = (Vec::<InputFile>::new(), Vec::new());
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for Part { name, file, layer, crs, meaning, placement, .. } in parts {
        let mut patchwork = (layer.stated.is_swath && crs.is_geographic()).then(Patchwork::default);
        layer.points.drain(|raw| {
            for mut sounding in raw.iter().filter_map(|raw| meaning.apply(raw)) {
                let [x, y] = sounding.position();
                let placed = match &mut patchwork {
                    Some(patchwork) => patchwork.project([x, y], |degrees| placement.place(degrees)),
                    None => placement.place([x, y]),
                };
                [sounding.x, sounding.y] = placed.ok_or_else(|| {
                    Error::in_file(&file.path, format!(
                        "({x}, {y}) in {} lies off the map of the other soundings; remove it if it is a stray row, else check --crs and --columns",
                        crs.label()
                    ))
                })?;
                (least, most) = spanning((least, most), sounding.depth);
                pile.push(sounding)?;
            }
            Ok(())
        })?;
        assumptions.extend(
            layer.notes.into_iter().map(|note| if several { format!("{name}: {note}") } else { note }),
        );
        if files.iter().all(|other| other.path != file.path) {
            files.push(file);
        }
    }
    if pile.len() == 0 {
        return Err(Error::in_file(
            &files[0].path,
            "holds nothing but no-data values or zeros; leave it out",
        ));
    }
    let mut survey = Survey::from_pile(&name, pile, grid.map(|grid| grid.cell).or(footprint))?;
    survey.is_published = files.iter().any(|file| matches!(file.format, "BAG" | "S-102"));
    (survey.files, survey.date, survey.errors, survey.grid) = (files, date, errors, grid);
    let warnings = plausible::bed(&survey, [least, most])?;
    assumptions.extend(warnings.iter().cloned());
    (survey.assumptions, survey.origin, survey.below) = (assumptions, Some(origin), below);
    Ok((survey, warnings))
}
