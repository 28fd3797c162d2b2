//! The patches of all regions of a run, under one numbering.

use super::found::{Member, Patches};
use super::patch::Patch;
use super::summary::{self, Summary};
use crate::dynamics::plan::Plan;
use crate::dynamics::quality::Quality;
use crate::survey::{Bounds, Correlated};

pub(crate) struct Atlas {
    /// The largest shoaling first. Their surveys are numbered as in the series.
    pub(crate) list: Vec<Patch>,
    /// Those that have any: around their cells, what was found, and each one's place in the list.
    regions: Vec<(Bounds, Patches, Vec<usize>)>,
    /// What LSVCE measured of the surveys' errors, in the region where they are largest.
    pub(crate) errors: Correlated,
}

impl Atlas {
    pub(crate) fn find(plan: &Plan, quality: &Quality, mut summaries: Vec<Summary>) -> Self {
        let (mut found, mut regions, mut errors) = (Vec::new(), Vec::new(), None::<Correlated>);
        for (index, region) in plan.regions.iter().enumerate() {
            let own = Vec::from_iter(summaries.iter().filter_map(|it| it.of_surveys(&region.surveys)));
            if index + 1 == plan.regions.len() {
                summaries = Vec::new();
            }
            let patches = Patches::find(&plan.of_region(region), &quality.only(&region.surveys), own);
            errors = errors
                .into_iter()
                .chain([patches.errors()])
                .max_by(|a, b| a.variance().total_cmp(&b.variance()));
            for (place, patch) in patches.list.iter().enumerate() {
                let (survey, between) =
                    (patch.survey.map(|it| region.surveys[it]), patch.between.map(|it| region.surveys[it]));
                found.push((Patch { survey, between, ..patch.clone() }, regions.len(), place));
            }
            if !patches.list.is_empty() {
                let (grid, numbers) = (summary::grid(plan), vec![0; patches.list.len()]);
                let cells = patches.summary.level.places.iter();
                let centres =
                    cells.map(|&[row, column]| grid.position(row as usize * grid.columns + column as usize));
                regions.push((Bounds::around(centres).grown(grid.cell), patches, numbers));
            }
        }
        found.sort_by(|a, b| b.0.volume.value.total_cmp(&a.0.volume.value));
        found.iter().enumerate().for_each(|(number, &(_, region, place))| regions[region].2[place] = number);
        Self { list: found.into_iter().map(|it| it.0).collect(), regions, errors: errors.unwrap_or_default() }
    }

    /// The trend and the event at a position.
    pub(crate) fn at(&self, position: [f64; 2]) -> [Option<Member<'_>>; 2] {
        let mut members = [None, None];
        for (_, patches, numbers) in self.regions.iter().filter(|region| region.0.contains(position)) {
            for (member, own) in members.iter_mut().zip(patches.at(position)) {
                let own = own.map(|own| Member {
                    patch: &self.list[numbers[own.number]],
                    number: numbers[own.number],
                    ..own
                });
                *member = member.take().or(own);
            }
        }
        members
    }
}
