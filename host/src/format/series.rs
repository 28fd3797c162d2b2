//! From files to a series of surveys in one frame.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::context::Context;
use super::decode::decode;
use super::files::{file_name, listed};
use super::framing::Framing;
use super::grouping::{self, Purpose};
use super::input::{Input, Uncertainty};
use super::layer::Layer;
use super::listing::hash_file;
use super::meaning::{Meaning, Open};
use super::part::{self, Part};
use super::recording::{self, Reduction, Tides};
use super::sources::{Source, Sources};
use super::{delivery, fill, placing, plausible};
use crate::error::require;
use crate::survey::{Caveat, Frame, InputFile, Series, Spill};
use crate::{Error, Progress, Result};

/// Files that are read, or surveys that are tiled, side by side; each takes some tens of MiB.
const SIDE_BY_SIDE: usize = 4;

/// Reads surveys; files of one date and time become one survey.
pub(crate) fn read_series(input: &Input, progress: &dyn Progress) -> Result<Series> {
    read(input, Purpose::Series, progress)
}

/// As [`read_series`], but sonar files and vessel logs that are given no water level stay as they were recorded.
pub(super) fn read_as_recorded(input: &Input, progress: &dyn Progress) -> Result<Series> {
    read(input, Purpose::Showing, progress)
}

/// Reads the sources of a grid; files of one date are one source if they are alike in resolution, errors and level.
pub(crate) fn read_sources(input: &Input, progress: &dyn Progress) -> Result<Series> {
    read(input, Purpose::Sources, progress)
}

/// Reads the two surveys that `input` names, in that order, whatever their dates.
pub(crate) fn read_pair(input: &Input, progress: &dyn Progress) -> Result<Series> {
    require(input.surveys.len() == 2, "give two surveys to compare: the earlier, and then the later")?;
    read(input, Purpose::Pair, progress)
}

fn read(input: &Input, purpose: Purpose, progress: &dyn Progress) -> Result<Series> {
    let Sources { mut files, others: mut paths, mut passed_over, mut notes } = Sources::list(input)?;
    let tides = Tides::read(files.iter().map(|source| &source.settings), progress)?;
    for path in tides.files() {
        // A gauge's table may have a position, and then looks like soundings.
        let is_tide =
            |source: &Source| source.found && source.path.canonicalize().ok() == path.canonicalize().ok();
        if !files.iter().all(is_tide) {
            files.retain(|source| !is_tide(source));
        }
        paths.push(path);
    }
    let reduction = |source: &Source| tides.reduction(&source.settings, purpose == Purpose::Showing);
    let spill = Arc::new(Spill::default());
    let size = |source: &Source| source.path.metadata().map_or(0, |file| file.len());
    let mut sizes = BTreeMap::<u64, usize>::new();
    files.iter().for_each(|source| *sizes.entry(size(source)).or_default() += 1);
    // What is only shown is not recorded, so its hash serves to find copies, and the size rules most of those out.
    let hash = |source: &Source| match size(source) {
        size if purpose == Purpose::Showing && sizes.get(&size) == Some(&1) => Ok(size.to_string()),
        _ => hash_file(&source.path),
    };
    progress.stage("Reading surveys", 2 * files.len() as u64);
    let (mut layers, mut hashes) = (Vec::new(), BTreeMap::new());
    for batch in files.chunks(SIDE_BY_SIDE) {
        let decoded = batch
            .par_iter()
            .map(|source| Ok((read_file(source, &spill, &reduction(source))?, hash(source)?)))
            .collect::<Vec<Result<_>>>();
        for (source, decoded) in batch.iter().zip(decoded) {
            let ((found, sides), hash) = decoded?;
            if found.is_empty() {
                passed_over.push(source.path.clone());
            }
            hashes.insert(&source.path, hash);
            layers.extend(found.into_iter().map(|layer| (source, layer)));
            paths.push(source.path.clone());
            paths.extend(sides);
        }
        progress.advance(batch.len() as u64);
    }
    if layers.is_empty() {
        // Read as if it had been named, the first file says what it lacks.
        read_file(&Source { found: false, ..files[0].clone() }, &spill, &reduction(&files[0]))?;
        return Err(Error::in_file(&files[0].path, "holds no soundings; name the survey files"));
    }
    passed_over.retain(|path| !paths.contains(path) || files.iter().any(|source| source.path == *path));
    if !passed_over.is_empty() {
        passed_over.sort();
        let names: Vec<String> = passed_over.iter().map(|path| file_name(path)).collect();
        notes.push(format!("passed over, as no surveys: {}", listed(&names, 10)));
    }

    recording::keep_usable(&mut layers, &mut notes)?;
    delivery::keep_depths(&mut layers, &mut notes)?;
    recording::date_by_campaign(&mut layers, purpose == Purpose::Pair, &mut notes)?;

    let (frame, mut parts) = settle(layers, &hashes, &mut notes)?;
    parts.sort_by_key(|part| (part.meaning.date.is_none(), part.meaning.date));
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let mut said = summary(names.iter().zip(parts.iter().map(|part| &part.layer.notes)));
    notes.extend(plausible::vertical_datums(
        parts.iter().map(|part| (part.name.as_str(), part.meaning.vertical_datum.as_deref())),
    ));

    let mut groups = match purpose {
        Purpose::Pair => grouping::sides(parts, input, &mut notes)?,
        _ => grouping::group(parts, purpose, &mut notes)?,
    };
    let mut built = Vec::new();
    while !groups.is_empty() {
        let count = groups.len().min(SIDE_BY_SIDE);
        let batch: Vec<_> = groups.par_drain(..count).map(|group| part::survey(group, &spill)).collect();
        for survey in batch {
            built.push(survey?);
        }
        progress.advance(count as u64);
    }
    said.extend(summary(built.iter().map(|(survey, warnings)| (&survey.name, warnings))));
    let surveys: Vec<_> = built.into_iter().map(|(survey, _)| survey).collect();
    notes.extend(plausible::series(&surveys, &frame)?);
    said.iter().chain(&notes).for_each(|note| progress.note(note));
    Ok(Series { frame, surveys, assumptions: notes, paths })
}

/// Settles where each layer lies and what its numbers mean.
fn settle(
    mut layers: Vec<(&Source, Layer)>,
    hashes: &BTreeMap<&PathBuf, String>,
    notes: &mut Vec<String>,
) -> Result<(Frame, Vec<Part>)> {
    let systems = placing::settle(&mut layers)?;
    let extents: Vec<_> =
        systems.iter().cloned().zip(layers.iter().map(|(_, layer)| layer.extent())).collect();
    let mut framing = Framing::choose(&extents, notes);
    let open = Open {
        sign: layers.iter().any(|(source, layer)| layer.stated.positive.or(source.own.positive).is_none()),
        unit: layers.iter().any(|(source, layer)| layer.stated.unit.or(source.own.units).is_none()),
    };
    let crs_stated =
        layers.iter().any(|(source, layer)| source.settings.crs.is_some() || layer.stated.crs.is_some());
    let mut parts = Vec::new();
    for ((source, mut layer), crs) in layers.into_iter().zip(systems) {
        let refuse = |message| Error::in_file(&source.path, message);
        let meaning = Meaning::settle(source, &mut layer, &crs, open).map_err(refuse)?;
        fill::screen(&mut layer, &meaning, refuse)?;
        let placement =
            framing.placement(&crs, layer.stated.lattice.as_ref(), &mut layer.notes).map_err(refuse)?;
        let file =
            InputFile { path: source.path.clone(), format: layer.format, hash: hashes[&source.path].clone() };
        let name = layer.member.clone().unwrap_or_else(|| file_name(&source.path));
        parts.push(Part { name, file, found: source.found || layer.packed, layer, crs, meaning, placement });
    }
    if framing.frame.proj.is_none() && !crs_stated {
        let caveat = match parts.iter().find(|part| part.meaning.unit_stated) {
            None => Some(Caveat::Metres),
            Some(part) => (0.3..0.31).contains(&part.meaning.unit()).then_some(Caveat::Positions),
        };
        notes.splice(0..0, caveat.map(|caveat| caveat.text().to_owned()));
    }
    Ok((framing.frame, parts))
}

/// A file's layers and its side files.
fn read_file(
    source: &Source,
    spill: &Arc<Spill>,
    reduction: &Reduction,
) -> Result<(Vec<Layer>, Vec<PathBuf>)> {
    let path = source.path.as_path();
    let (columns, dated) = (source.settings.columns.as_deref(), source.settings.date.is_some());
    let context = Context { columns, dated, found: source.found, ..Context::new(path, spill) };
    let mut layers = decode(path, &context, reduction)?;
    if !layers.is_empty() {
        layers.retain(|layer| {
            layer.points.len() > 0 || layer.stated.other.is_some() || layer.stated.unfit.is_some()
        });
        if layers.is_empty() {
            return Err(Error::in_file(path, "holds nothing but no-data values; leave it out"));
        }
    }
    layers.iter_mut().try_for_each(fill::drop_unplaced)?;
    let calibration = match &source.settings.uncertainty {
        Some(Uncertainty::Calibration(path)) => Some(path.clone()),
        _ => None,
    };
    let sides = [context.prj_file(), context.world_file(), context.aux_file(), calibration];
    Ok((layers, sides.into_iter().flatten().collect()))
}

/// The notes of all files, each once, with the files that it holds for.
fn summary<'a>(files: impl ExactSizeIterator<Item = (&'a String, &'a Vec<String>)>) -> Vec<String> {
    let (count, mut notes) = (files.len(), Vec::<(&String, Vec<String>)>::new());
    for (name, note) in files.flat_map(|(name, own)| own.iter().map(move |note| (name, note))) {
        match notes.iter_mut().find(|(same, _)| *same == note) {
            Some((_, names)) => names.push(name.clone()),
            None => notes.push((note, vec![name.clone()])),
        }
    }
    notes.sort_by_key(|(_, names)| names.len() < count);
    let files = |names: &[String]| {
        if names.len() == count && count > 1 { format!("all {count} files") } else { listed(names, 3) }
    };
    notes.iter().map(|(note, names)| format!("{}: {note}", files(names))).collect()
}
