//! From files to a series of surveys in one frame.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::decode::{Context, decode};
use super::input::{Input, Uncertainty};
use super::layer::Layer;
use super::meaning::{Meaning, Open};
use super::placing::{self, Placement};
use super::sources::{Source, Sources};
use super::text::unreadable;
use crate::survey::{Bounds, Crs, ErrorModel, InputFile, Pile, Series, Spill, Survey};
use crate::{Error, Progress, Result};

/// Files that are read, or surveys that are tiled, side by side; each takes some tens of MiB.
const SIDE_BY_SIDE: usize = 4;

/// Reads surveys; files of one date and time become one survey.
pub(crate) fn read_series(input: &Input, progress: &dyn Progress) -> Result<Series> {
    read(input, true, progress)
}

/// Reads surveys, each file on its own.
pub(crate) fn read_sources(input: &Input, progress: &dyn Progress) -> Result<Series> {
    read(input, false, progress)
}

/// A layer with all that is needed to make soundings of it.
struct Part {
    name: String,
    file: InputFile,
    layer: Layer,
    crs: Crs,
    meaning: Meaning,
    placement: Placement,
}

fn read(input: &Input, merge: bool, progress: &dyn Progress) -> Result<Series> {
    let Sources { files, others: mut paths, mut passed_over, mut notes } = Sources::list(input)?;
    let spill = Arc::new(Spill::default());
    progress.stage("Reading surveys", 2 * files.len() as u64);
    let (mut layers, mut hashes) = (Vec::new(), Vec::new());
    for batch in files.chunks(SIDE_BY_SIDE) {
        let decoded: Vec<_> = batch.par_iter().map(|source| read_file(source, &spill)).collect();
        for (source, decoded) in batch.iter().zip(decoded) {
            let (found, hash, sides) = decoded?;
            if found.is_empty() {
                passed_over.push(source.path.clone());
            }
            hashes.extend(found.iter().map(|_| hash.clone()));
            layers.extend(found.into_iter().map(|layer| (source, layer)));
            paths.push(source.path.clone());
            paths.extend(sides);
        }
        progress.advance(batch.len() as u64);
    }
    if layers.is_empty() {
        // Read as if it had been named, the first file says what it lacks.
        read_file(&Source { found: false, ..files[0].clone() }, &spill)?;
        return Err(Error::in_file(&files[0].path, "holds no soundings; name the survey files"));
    }
    passed_over.retain(|path| !paths.contains(path) || files.iter().any(|source| source.path == *path));
    if !passed_over.is_empty() {
        passed_over.sort();
        let names: Vec<String> = passed_over.iter().map(|path| file_name(path)).collect();
        notes.push(format!("passed over, as no surveys: {}", listed(&names, 10)));
    }

    let systems = placing::settle(&mut layers)?;
    let frame = placing::frame(&systems, layers.iter().map(|(_, layer)| layer.extent()), &mut notes);
    let open = Open {
        sign: layers.iter().any(|(source, layer)| layer.stated.positive.or(source.own.positive).is_none()),
        unit: layers.iter().any(|(source, layer)| layer.stated.unit.or(source.own.units).is_none()),
    };
    let mut parts = Vec::new();
    for (((source, mut layer), crs), hash) in layers.into_iter().zip(systems).zip(hashes) {
        let refuse = |message| Error::in_file(&source.path, message);
        let meaning = Meaning::settle(source, &mut layer, &crs, open).map_err(refuse)?;
        let placement = Placement::new(&crs, &frame, &mut layer.notes).map_err(refuse)?;
        let file = InputFile { path: source.path.clone(), format: layer.format, hash };
        let name = layer.member.clone().unwrap_or_else(|| file_name(&source.path));
        parts.push(Part { name, file, layer, crs, meaning, placement });
    }
    parts.sort_by_key(|part| (part.meaning.date.is_none(), part.meaning.date));
    let mut said = summary(&parts);
    notes.extend(super::checks::vertical_datums(
        parts.iter().map(|part| (part.name.as_str(), part.meaning.vertical_datum.as_deref())),
    ));

    let mut groups: Vec<Vec<Part>> = Vec::new();
    for part in parts {
        match groups.last_mut() {
            Some(group)
                if merge && part.meaning.date.is_some() && group[0].meaning.date == part.meaning.date =>
            {
                if let Some(same) = group
                    .iter()
                    .find(|other| other.file.hash == part.file.hash && other.file.path != part.file.path)
                {
                    notes.push(format!("{} is passed over as a copy of {}", part.name, same.name));
                } else {
                    group.push(part);
                }
            }
            _ => groups.push(vec![part]),
        }
    }
    for group in groups.iter().filter(|group| group.len() > 1) {
        let names: Vec<String> = group.iter().map(|part| part.name.clone()).collect();
        notes.push(format!("{} have one date and are one survey", listed(&names, 4)));
    }
    let mut surveys = Vec::new();
    while !groups.is_empty() {
        let count = groups.len().min(SIDE_BY_SIDE);
        let built: Vec<_> = groups.par_drain(..count).map(|group| survey(group, &spill)).collect();
        for survey in built {
            surveys.push(survey?);
        }
        progress.advance(count as u64);
    }
    notes.extend(super::checks::far_off(&surveys)?);
    said.extend(notes.iter().cloned());
    said.iter().for_each(|note| progress.note(note));
    Ok(Series { frame, surveys, assumptions: notes, paths })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn listed(names: &[String], most: usize) -> String {
    if names.len() > most {
        format!("{} and {} more", names[..most - 1].join(", "), names.len() + 1 - most)
    } else {
        names.join(", ")
    }
}

/// A file's layers, its hash and its side files.
fn read_file(source: &Source, spill: &Arc<Spill>) -> Result<(Vec<Layer>, String, Vec<PathBuf>)> {
    let path = source.path.as_path();
    let (columns, dated) = (source.settings.columns.as_deref(), source.settings.date.is_some());
    let context = Context { columns, dated, found: source.found, ..Context::new(path, spill) };
    let mut layers = decode(path, &context)?;
    if !layers.is_empty() {
        layers.retain(|layer| layer.points.len() > 0);
        if layers.is_empty() {
            return Err(Error::in_file(path, "holds nothing but no-data values; leave it out"));
        }
    }
    let mut hasher = blake3::Hasher::new();
    std::fs::File::open(path)
        .and_then(|file| hasher.update_reader(file).map(drop))
        .map_err(|cause| unreadable(path, &cause))?;
    let calibration = match &source.settings.uncertainty {
        Some(Uncertainty::Calibration(path)) => Some(path.clone()),
        _ => None,
    };
    let sides = [context.prj_file(), context.world_file(), context.aux_file(), calibration];
    Ok((layers, hasher.finalize().to_hex().to_string(), sides.into_iter().flatten().collect()))
}

/// The notes of all files, each once, with the files that it holds for.
fn summary(parts: &[Part]) -> Vec<String> {
    let mut notes: Vec<(&String, Vec<String>)> = Vec::new();
    for (part, note) in parts.iter().flat_map(|part| part.layer.notes.iter().map(move |note| (part, note))) {
        match notes.iter_mut().find(|(same, _)| *same == note) {
            Some((_, names)) => names.push(part.name.clone()),
            None => notes.push((note, vec![part.name.clone()])),
        }
    }
    notes.sort_by_key(|(_, names)| names.len() < parts.len());
    let files = |names: &[String]| {
        if names.len() == parts.len() && names.len() > 1 {
            format!("all {} files", names.len())
        } else {
            listed(names, 3)
        }
    };
    notes.iter().map(|(note, names)| format!("{}: {note}", files(names))).collect()
}

fn survey(parts: Vec<Part>, spill: &Arc<Spill>) -> Result<Survey> {
    let first = &parts[0];
    let alongside = parts.iter().filter(|part| part.crs == first.crs);
    let origin =
        (first.crs.clone(), alongside.fold(Bounds::EMPTY, |all, part| all.union(&part.layer.extent())));
    let (name, date) = (first.name.clone(), first.meaning.date);
    let alike = parts.iter().all(|part| part.meaning.errors == first.meaning.errors);
    let errors = if alike { first.meaning.errors.clone() } else { ErrorModel::PerSounding };
    let grid = first
        .layer
        .stated
        .lattice
        .filter(|_| parts.len() == 1)
        .and_then(|cells| first.placement.grid(&cells));
    let footprint = |part: &Part| match &part.layer.stated.lattice {
        Some(cells) => part.placement.footprint(cells),
        None => part
            .layer
            .stated
            .refined
            .filter(|_| !part.crs.is_geographic())
            .map(|(side, _)| side * part.crs.metres_per_unit()),
    };
    let footprint = parts.iter().map(footprint).try_fold(0.0, |most, side| Some(f64::max(most, side?)));
    let (several, mut pile) = (parts.len() > 1, Pile::new(spill));
    let (mut files, mut assumptions) = (Vec::<InputFile>::new(), Vec::new());
    for Part { name, file, layer, crs, meaning, placement } in parts {
        layer.points.drain(|raw| {
            for mut sounding in raw.iter().filter_map(|raw| meaning.apply(raw)) {
                let [x, y] = sounding.position();
                [sounding.x, sounding.y] = placement.place([x, y]).ok_or_else(|| {
                    Error::in_file(&file.path, format!("({x}, {y}) in {} lies off the map of the other surveys; check --crs and --columns", crs.label()))
                })?;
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
        return Err(Error::in_file(&files[0].path, "holds nothing but no-data values; leave it out"));
    }
    let mut survey = Survey::from_pile(&name, pile, grid.map(|grid| grid.cell).or(footprint))?;
    (survey.files, survey.date, survey.errors, survey.grid) = (files, date, errors, grid);
    (survey.assumptions, survey.origin) = (assumptions, Some(origin));
    Ok(survey)
}
