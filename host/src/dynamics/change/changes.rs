//! The tests of an area in turn: the whole, its lines, and then its nodes, less the sand waves.

use shoalwatch_core::deformation::Hypothesis;
use shoalwatch_core::deformation::parameter::{LEVEL, SHIFT_ALONG};

use super::detectable::detectable;
use super::finding::Migration;
use super::found::Found;
use super::nodes::Nodes;
use super::screening::Screening;
use super::velocity::Velocity;
use super::whole::Whole;
use super::{consensus, lines, story};
use crate::Result;
use crate::dynamics::migration::Surface;
use crate::dynamics::plan::Site;

pub(crate) struct Changes<'a> {
    pub(crate) found: Found,
    pub(crate) surface: Surface,
    pub(crate) whole: Option<Whole>,
    /// Whether the sand waves change.
    pub(crate) moving: bool,
    pub(crate) nodes: Nodes<'a>,
    /// By each node, with a confirmed change in the last survey as a step.
    pub(crate) accepted: Vec<Vec<Hypothesis>>,
}

impl<'a> Changes<'a> {
    pub(crate) fn test(
        Screening { surface, fitted, whole, nodes, moving, .. }: Screening<'a>,
    ) -> Result<Self> {
        let (site, quality) = (nodes.site, nodes.quality);
        let migration = if surface.lost { Migration::Lost } else { Migration::NoPattern };
        let mut found = Found { wavelength: site.pattern.wavelength, migration, ..Found::default() };
        if let Some(whole) = &whole {
            found.findings = whole.verdict.findings(site, quality, None, whole.ambiguous);
            found.level_trend = whole.level_trend(site);
            found.migration = whole.migration(site, &surface);
            found.mdb_area = detectable(&whole.verdict.surveys, surface.parameters, 0.0);
        }
        lines::analyse(site, quality, &surface, whole.as_ref(), &fitted, &mut found);

        let mut tested = nodes.test()?;
        consensus::settle(
            &nodes,
            &mut tested,
            whole.as_ref().is_some_and(|whole| whole.verdict.has_trend(LEVEL)),
        );

        // A survey that was not tested may lie before a step, and would turn it into a trend.
        let surveys = site.stack.layers.iter().zip(&nodes.depths);
        let real = surveys.map(|(own, tested)| tested.known().next().map_or(tested, |_| &own.depth).clone());
        let real = moving.then(|| nodes.with_depths(real.collect()));
        found.changes = story::tell(&nodes, real.as_ref(), &tested);
        let mut accepted: Vec<_> = tested.into_iter().map(|node| node.accepted).collect();
        consensus::take_last_outliers_as_steps(&nodes, &mut accepted);
        let velocity = whole.as_ref().and_then(|whole| Velocity::of(site, &surface, whole));
        let uneven = velocity
            .as_ref()
            .filter(|_| surface.field.is_some())
            .and_then(|it| it.uneven(site.pattern.azimuth));
        (found.migration, found.velocity) = (uneven.unwrap_or(found.migration), velocity);
        found.notes.splice(..0, notes(site, &surface, found.migration));
        Ok(Self { found, surface, whole, moving, nodes, accepted })
    }
}

fn notes(site: &Site, surface: &Surface, migration: Migration) -> Vec<String> {
    let first = surface.unfollowed(site.stack);
    let across_only = matches!(migration, Migration::Moving { .. })
        && !surface.parameters.has(SHIFT_ALONG)
        && site.stack.along_tracks.is_none();
    let hidden = if surface.crossed {
        "A bank or channel among the sand waves hides any movement along their crests"
    } else {
        "The crests are too straight to show movement along them"
    };
    let notes = [
        surface.lost.then(|| {
            "The sand waves cannot be followed from one survey to the next, so no migration is given.".into()
        }),
        (first > 0).then(|| {
            format!(
                "The sand waves can be followed only from {} on, so their migration rests on those surveys.",
                site.plan.dates[surface.followed().next().map_or(0, |first| first.0)]
            )
        }),
        matches!(migration, Migration::Uneven { .. }).then(|| {
            "The sand waves do not move uniformly, so their speed is a mean and its interval spans them all; migration.tif has each place's.".into()
        }),
        across_only.then(|| format!("{hidden}; migration is across the crests.")),
    ];
    notes.into_iter().flatten().collect()
}
