//! The parts of an archive that share no ground. Each has its own sand waves, errors and patches.

use serde::{Deserialize, Serialize};

use super::lattice::overlap;
use super::probe::{Probe, USUAL_CELL};
use super::wavelength;
use crate::Result;
use crate::stats::median;
use crate::survey::{Azimuth, Bounds, Survey};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Region {
    /// Their numbers in the series.
    pub(crate) surveys: Vec<usize>,
    /// Around the places where two of them meet.
    pub(crate) extent: Bounds,
    /// The usual length of the sand waves.
    pub(crate) wavelength: Option<f64>,
    /// At least: from its shallowest bed to its deepest.
    pub(crate) relief: f64,
    /// The widest usual gap between soundings.
    pub(super) gap: f64,
}

impl Region {
    /// `None` if no two of these `members` of the series meet.
    pub(super) fn new(
        members: Vec<usize>,
        (surveys, probes): (&[Survey], &[Probe]),
        (azimuth, range): (Option<Azimuth>, Option<(f64, f64)>),
    ) -> Result<Option<Self>> {
        let own = || members.iter().map(|&survey| &probes[survey]);
        let gap = own().map(|probe| probe.gap().unwrap_or(probe.sampling.spacing)).fold(0.0, f64::max);
        let bounds = Vec::from_iter(members.iter().map(|&survey| surveys[survey].bounds));
        let Some(extent) = overlap(&bounds, gap.max(USUAL_CELL)) else { return Ok(None) };
        let clearest = clearest(members.iter().copied(), surveys, probes);
        let is_like = |&&survey: &&usize| {
            probes[survey].filled_cell.is_some() == probes[clearest].filled_cell.is_some()
        };
        let other = members.iter().filter(is_like).max_by_key(|survey| survey.abs_diff(clearest));
        let pair = [clearest, *other.unwrap_or(&clearest)].map(|survey| (&surveys[survey], &probes[survey]));
        let wavelength = wavelength::usual(pair, &extent, azimuth, range)?;
        let relief = median(own().map(|probe| probe.relief)).unwrap_or(0.0);
        Ok(Some(Self { surveys: members, extent, wavelength, relief, gap }))
    }

    /// How many square metres of `bounds` are in it; negative, by the distance, if none.
    pub(super) fn share(&self, bounds: &Bounds) -> f64 {
        let [x, y] = [0, 1].map(|axis| self.extent.centre()[axis] - bounds.centre()[axis]);
        self.extent.intersection(bounds).map_or(-x.hypot(y), |both| both.width() * both.height())
    }
}

/// The one `among` the surveys that shows the bed best: the first of those with full cover and most soundings.
pub(super) fn clearest(
    among: impl DoubleEndedIterator<Item = usize>,
    surveys: &[Survey],
    probes: &[Probe],
) -> usize {
    among
        .rev()
        .max_by_key(|&at| (probes[at].filled_cell.is_some(), surveys[at].count.max(1).ilog2()))
        .unwrap_or(0)
}

/// The ground of each region, from west to east. Those whose extents come within a `cell` of each other share one.
pub(super) fn grounds(regions: &[Region], cell: f64) -> Vec<Bounds> {
    let mut grounds: Vec<Bounds> = Vec::new();
    for region in regions {
        let mut own = region.extent;
        while let Some(at) =
            grounds.iter().position(|it| it.grown(cell).intersection(&own.grown(cell)).is_some())
        {
            own = own.union(&grounds.swap_remove(at));
        }
        grounds.push(own);
    }
    grounds.sort_by(|a, b| a.west.total_cmp(&b.west).then(b.north.total_cmp(&a.north)));
    grounds
}

/// The surveys that overlap, directly or through others. One that meets no other goes with the largest group.
pub(super) fn groups(surveys: &[Survey], probes: &[Probe]) -> Vec<Vec<usize>> {
    // Sheets that only lie side by side tie nothing together, but tracks are compared across their gaps.
    let slack = |probe: &Probe| {
        probe.filled_cell.map_or(probe.gap().unwrap_or(probe.sampling.spacing).max(USUAL_CELL), |_| 0.0)
    };
    let meet = |a: usize, b: usize| {
        surveys[a]
            .bounds
            .grown(slack(&probes[a]).max(slack(&probes[b])))
            .intersection(&surveys[b].bounds)
            .is_some()
    };
    let (mut left, mut groups, mut lone) = (Vec::from_iter((0..surveys.len()).rev()), Vec::new(), Vec::new());
    while let Some(first) = left.pop() {
        let (mut group, mut next) = (vec![first], 0);
        while let Some(&member) = group.get(next) {
            group.extend(left.extract_if(.., |other| meet(member, *other)));
            next += 1;
        }
        if group.len() > 1 { groups.push(group) } else { lone.push(first) }
    }
    match groups.iter_mut().max_by_key(|group| group.len()) {
        Some(largest) => largest.extend(lone),
        None => groups.push(lone),
    }
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}
