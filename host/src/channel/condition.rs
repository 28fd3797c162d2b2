//! A zone as its latest soundings show it.

use std::collections::BTreeSet;

use super::bed::{Bed, LEVEL};
use super::shoals::{self, Shoal};
use super::volume::{self, Volume};
use crate::dynamics::plan::Alone;
use crate::geostat::Spike;
use crate::survey::Sounding;

/// Surveys go by their number.
pub(super) struct Condition {
    pub(super) latest: usize,
    /// All that the figures rest on.
    pub(super) surveys: BTreeSet<usize>,
    pub(super) cell: f64,
    /// The share of the zone that has a depth, and that has one of the latest survey.
    pub(super) coverage: f64,
    pub(super) renewed: f64,
    /// The share that another zone holds too.
    pub(super) shared: f64,
    pub(super) least: Option<(Sounding, usize)>,
    /// `None` where no cell's centre lies in the zone.
    pub(super) volumes: Option<Volumes>,
    pub(super) shoals: Vec<Shoal>,
    pub(super) spikes: Vec<(Spike, usize)>,
    pub(super) is_cut_short: bool,
}

pub(super) struct Volumes {
    /// Between the toes: with a depth, and above the design depth.
    pub(super) surveyed_area: f64,
    pub(super) area_above: f64,
    /// Above the template, and the part of that on the slopes.
    pub(super) above: Volume,
    pub(super) on_slopes: f64,
    /// What the overdepth adds.
    pub(super) overdepth: f64,
}

impl Condition {
    pub(super) fn new(bed: Bed, surveys: &[Alone], overdepth: f64) -> Self {
        let (area, known) = (bed.area(), bed.bottom().count());
        let share = |count: usize| count as f64 / bed.cells.max(1) as f64;
        let volumes = (known > 0).then(|| {
            let above = Volume::new(&bed, surveys[bed.latest].gap());
            Volumes {
                surveyed_area: known as f64 * area,
                area_above: bed.bottom().filter(|spot| spot.height > LEVEL).count() as f64 * area,
                on_slopes: volume::above(bed.spots.iter().filter(|spot| spot.on_slope), 0.0, area),
                overdepth: volume::above(bed.spots.iter(), overdepth, area) - above.value,
                above,
            }
        });
        Self {
            latest: bed.latest,
            surveys: bed.bottom().map(|spot| spot.survey.into()).chain([bed.latest]).collect(),
            cell: bed.cell,
            coverage: share(known),
            renewed: share(bed.bottom().filter(|spot| usize::from(spot.survey) == bed.latest).count()),
            shared: share(bed.shared),
            least: bed.least,
            volumes,
            shoals: shoals::find(&bed, surveys[bed.latest].gap().is_some()),
            is_cut_short: bed.is_cut_short,
            spikes: bed.spikes,
        }
    }
}
