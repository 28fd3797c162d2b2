//! Running a comparison: the areas in parallel, then the patches and the volumes.

use std::path::{Path, PathBuf};

use super::difference::{self, Difference};
use super::options::Options;
use super::result::Comparison;
use super::summary::Summary;
use super::volumes::{Differences, Reference};
use super::write;
use crate::dynamics::change::{self, Pair, Patches};
use crate::dynamics::method::Study;
use crate::dynamics::plan::{Area, Choices, no_overlap};
use crate::format::{self, Input};
use crate::run::{Provenance, ResultDir, Store};
use crate::survey::{Grid, Series, WATER_LEVEL_SIGMA};
use crate::{Error, Progress, Result};

/// Compares the two surveys that `input` names, the earlier first, and writes the result folder `out`. They need no
/// dates.
///
/// # Errors
/// [`Error::Input`] for a wrong option, or unless `input` names two surveys that overlap; [`Error::Io`] if the result
/// cannot be written.
pub fn run(input: &Input, options: &Options, out: &Path, progress: &dyn Progress) -> Result<Summary> {
    let mut choices = Choices { cell: options.cell, pair: true, ..Choices::default() };
    choices.check()?;
    let files: Vec<PathBuf> = options.zones.iter().chain(&options.stable).cloned().collect();
    ResultDir::check(out, &files)?;
    let series = format::read_pair(input, progress)?;
    let inputs = [series.paths.clone(), files].concat();
    ResultDir::check(out, &inputs)?;
    let read = |path: &Option<PathBuf>| {
        path.as_deref().map(|path| format::read_polygons(path, &series.frame, progress)).transpose()
    };
    let zones = read(&options.zones)?.unwrap_or_default();
    choices.stable =
        read(&options.stable)?.map(|polygons| polygons.into_iter().flat_map(|polygon| polygon.1).collect());
    let study = Study::new(&series, &choices, None, progress)?;
    if let Some(path) = options.stable.as_ref().filter(|_| !study.quality.is_measured(1)) {
        let cure = "check its coordinates against `shoalwatch info`, or leave out --stable";
        return Err(Error::in_file(path, format!("holds too little ground that both surveys cover; {cure}")));
    }
    study.plan.assumptions.iter().for_each(|assumption| progress.note(assumption));
    let provenance = Provenance::new(&series, input, ("compare", options), &study.plan.assumptions)?;

    let dir = ResultDir::create(out, &inputs)?;
    let store = Store::resume(&dir, &(), &(), progress)?;
    // The row of the whole site has this name.
    let zones = Area::named(
        &study.plan.grid,
        [(Some("all".into()), Vec::new())].into_iter().chain(zones).collect(),
        0,
    );
    let compared = Compared::new(&study, &series, &store, progress)?;
    let comparison =
        compared.comparison(&study, &series, zones[1..].to_vec(), provenance.assumptions.clone())?;
    for (volume, path) in
        comparison.volumes[1..].iter().filter(|it| it.area == 0.0).zip(options.zones.iter().cycle())
    {
        progress.note(&format!(
            "warning: zone {} of {} holds no bed that both surveys cover",
            volume.zone,
            path.display()
        ));
    }
    write::all(&comparison, &provenance, &dir)?;
    write::difference(&study.plan, &compared.windows, |area| compared.read(area), &dir)?;
    store.remove()?;
    dir.commit().map(|()| Summary::new(out, &comparison))
}

/// The finished areas, and what spans them.
pub(super) struct Compared<'a> {
    store: &'a Store,
    windows: Vec<(usize, Grid)>,
    pair: Pair,
    reference: Reference,
    level_variance: f64,
}

impl<'a> Compared<'a> {
    pub(super) fn new(
        study: &Study,
        series: &Series,
        store: &'a Store,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let Study { plan, quality, .. } = study;
        store.finish("Comparing areas", &Vec::from_iter(plan.numbered()), progress, |area| {
            Ok(difference::of_area(study, &series.surveys, &plan.areas[area])?
                .map(|(found, maps)| (found, maps, ())))
        })?;
        let (mut windows, mut summaries, mut moving) = (Vec::new(), Vec::new(), false);
        for (number, area) in plan.areas.iter().enumerate() {
            // A volume with a hole in it would pass for the whole.
            let found = store.outcome::<(change::Summary, bool)>(number)?;
            let found = found.map_err(|why| Error::failed(format!("area {} failed: {why}", area.name)))?;
            if let Some(((summary, waves), window)) = found.zip(area.window) {
                windows.push((number, window));
                summaries.push(summary);
                moving |= waves;
            }
        }
        if windows.is_empty() {
            return Err(no_overlap(series));
        }
        let (patches, level_variance) =
            (Patches::find(plan, quality, summaries), quality.level_variance(0..2));
        // Waves that pass in and out of the quiet ground would pass for an offset.
        let levels = level_variance == 0.0 && (!moving || plan.stable.is_some());
        let mut reference = Reference::default();
        if level_variance == 0.0 {
            reference =
                Differences { windows: &windows, read: &|area| store.part(area, 1) }.reference(&patches)?;
            if patches.list.is_empty() && plan.stable.is_none() {
                reference.doubt = 2.0 * WATER_LEVEL_SIGMA.powi(2);
            }
            reference.rest *= f64::from(levels);
        }
        let pair = Pair::new(patches, levels.then_some(reference.rest));
        Ok(Self { store, windows, pair, reference, level_variance })
    }

    fn read(&self, area: usize) -> Result<Difference> {
        let mut difference: Difference = self.store.part(area, 1)?;
        let grid = difference.shoaling.grid;
        for (node, value) in difference.shoaling.values.iter_mut().enumerate().filter(|it| it.1.is_finite()) {
            let cell = self.pair.patches.cell(grid.position(node));
            *value -= cell.map_or(self.reference.rest as f32, |cell| self.pair.error(cell));
        }
        Ok(difference)
    }

    pub(super) fn comparison(
        &self,
        study: &Study,
        series: &Series,
        zones: Vec<Area>,
        assumptions: Vec<String>,
    ) -> Result<Comparison> {
        let Study { plan, quality, .. } = study;
        let differences = Differences { windows: &self.windows, read: &|area| self.read(area) };
        let volume = |zone| differences.volume(&self.pair, zone, &self.reference, self.level_variance);
        let offsets = quality.offset(0).zip(quality.offset(1)).filter(|_| self.level_variance == 0.0);
        Ok(Comparison {
            frame: plan.frame.clone(),
            cell: plan.grid.cell,
            surveys: [0, 1].map(|survey| (series.surveys[survey].name.clone(), series.surveys[survey].date)),
            offset: offsets.map(|(before, after)| after.value - before.value + self.reference.rest),
            shift: quality
                .shift(0)
                .zip(quality.shift(1))
                .map(|(before, after)| [0, 1].map(|axis| after[axis] - before[axis])),
            warnings: (0..2)
                .filter_map(|survey| {
                    Some(format!("{}: {}", series.surveys[survey].name, quality.warning(survey)?))
                })
                .collect(),
            volumes: [None].into_iter().chain(zones.iter().map(Some)).map(volume).collect::<Result<_>>()?,
            zones,
            patches: self.pair.patches.list.clone(),
            maps: write::overview(&plan.grid, &differences)?,
            assumptions,
        })
    }
}
