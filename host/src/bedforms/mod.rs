//! Separates a bed into banks, sand waves and megaripples, and measures them (Van Dijk et al. 2008).
//!
//! ```no_run
//! use shoalwatch::{Input, Silent, bedforms};
//!
//! let options = bedforms::Options::default();
//! let summary = bedforms::run(&Input::new(["multibeam.tif"]), &options, "bedforms".as_ref(), &Silent)?;
//! for scale in &summary.scales {
//!     println!("{:?} m long and {:?} m high", scale.wavelength_m, scale.height_m);
//! }
//! # Ok::<(), shoalwatch::Error>(())
//! ```

mod measure;
mod migration;
mod options;
mod part;
mod report;
mod result;
mod route;
mod row;
mod scale;
mod separate;
mod summary;
mod surface;
mod tracks;
mod write;

use std::path::Path;

pub use options::{Method, Options};
pub use summary::{ScaleSummary, Summary};

use crate::format::read_series;
use crate::run::ResultDir;
use crate::survey::{Date, Series, Survey};
use crate::{Error, Input, Progress, Result};
use part::{Part, Sought};
use result::Study;
use separate::Spectrum;
use surface::Surface;
use tracks::Tracks;

/// Writes the components, the crest and trough lines, the tables and `report.html` to the folder `out`.
///
/// The newest survey decides the scales, and all surveys are split alike.
///
/// # Errors
/// If a survey or an option cannot be used, if one of several surveys has no date, or if `out` cannot be
/// replaced. An earlier result is then left as it was.
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let cutoffs = options.checked_cutoffs()?;
    ResultDir::check(out, &[])?;
    let series = read_series(input, progress)?;
    // A profile costs little, however long a stray makes it.
    let mut areas =
        series.surveys.iter().filter(|survey| survey.bounds.width() * survey.bounds.height() > 0.0);
    areas.try_for_each(|survey| series.check_extent(&survey.bounds))?;
    let dates = if series.surveys.len() > 1 { series.dates()? } else { Vec::new() };
    let Series { frame, mut surveys, mut assumptions, paths, .. } = series;
    let dir = ResultDir::create(out, &paths)?;
    let names = surveys.iter().map(|survey| (survey.name.clone(), survey.date)).collect();
    for survey in &surveys {
        assumptions.extend(survey.assumptions.iter().map(|note| format!("{}: {note}", survey.name)));
    }

    let mut notes = Vec::new();
    let newest = surveys.pop().ok_or_else(|| Error::input("give a survey"))?;
    let (mut whole, mut tracks) = first(newest, options.method, &cutoffs, &mut notes, progress)?;
    for part in std::iter::once(&whole).chain(tracks.iter().filter(|part| !part.scales.is_empty())) {
        write::rasters(&dir, "components", &frame, &part.surface, part.first, &part.components)?;
        if let Some(margins) = part.filter.uncertainty(&part.surface.depth, &part.spectrum) {
            write::rasters(&dir, write::UNCERTAINTY, &frame, &part.surface, part.first, &margins)?;
        }
    }
    for (survey, date) in surveys.into_iter().zip(&dates).rev() {
        let name = format!("components_{date}").replace(':', "");
        let precede = |part: &mut Part, earlier: Surface| {
            let components = part.precede(&earlier, progress);
            write::rasters(&dir, &name, &frame, &earlier, part.first, &components)
        };
        let earlier = Surface::of(&survey, Some(&whole.surface), &mut notes)?;
        precede(&mut whole, earlier)?;
        if let Some(part) = &mut tracks {
            match tracks::revisit(part, &survey, &mut notes)? {
                Some(earlier) => precede(part, earlier)?,
                None => part.precede_with_nothing(),
            }
        }
    }
    follow(std::iter::once(&mut whole).chain(&mut tracks), &dates, &mut notes);
    notes.iter().for_each(|note| progress.note(note));
    assumptions.extend(notes);

    progress.stage("Writing", 1);
    let study = Study { method: options.method, frame, surveys: names, whole, tracks, assumptions };
    write::tables(&dir, &study)?;
    write::lines(&dir, &study)?;
    dir.write("report.html", report::page(&study))?;
    dir.commit()?;
    Ok(Summary::of(&study, out))
}

/// The scales of the newest survey as a whole, and those along its tracks.
fn first(
    survey: Survey,
    method: Method,
    cutoffs: &[f64],
    notes: &mut Vec<String>,
    progress: &dyn Progress,
) -> Result<(Part, Option<Part>)> {
    progress.stage("Finding the scales", 2);
    let surface = Surface::of(&survey, None, notes)?;
    let tracks = Tracks::of(&survey, &surface)?;
    drop(survey);
    progress.advance(1);
    let spectrum = Spectrum::of(&surface.depth);
    let peaks = separate::peaks(&spectrum, surface.wavelengths());
    // A short cut-off is for the tracks, unless the grid shows bedforms below it.
    let shortest = peaks.last().map_or(f64::INFINITY, |&peak| spectrum.rings[peak].wavelength);
    let limit = tracks.as_ref().map_or(0.0, |tracks| tracks.longest.min(shortest));
    let (long, short) = cutoffs.split_at(cutoffs.partition_point(|&cutoff| cutoff > limit));
    let [long, short] = [long, short].map(|own| (!cutoffs.is_empty()).then_some(own));

    let sought = Sought { method, peaks, cutoffs: long, larger: None, first: 1 };
    let whole = Part::new(surface, spectrum, sought, notes, progress)?;
    let tracks = tracks.filter(|_| short.is_none_or(|own| !own.is_empty()));
    let along = tracks.map(|tracks| tracks.measure(&whole, method, short, notes, progress)).transpose()?;
    Ok((whole, along))
}

fn follow<'a>(parts: impl Iterator<Item = &'a mut Part>, dates: &[Date], notes: &mut Vec<String>) {
    let mut larger = None;
    let scales = parts.flat_map(|Part { surface, scales, .. }| {
        scales.iter_mut().map(|scale| (scale, surface.route.as_ref()))
    });
    for (number, (scale, route)) in (1..).zip(scales) {
        let tracks = route.map_or(Vec::new(), |route| route.spans());
        scale.intervals = migration::follow(&scale.comb, &mut scale.fields, dates, larger, &tracks);
        if scale.intervals.iter().any(|interval| interval.ambiguous && interval.matched > 0) {
            notes.push(format!(
                "scale {number} is so regular that it may have moved whole wavelengths more; the least shift is taken"
            ));
        }
        larger = Some(&scale.intervals);
    }
}
