//! The first look at an area: whether its sand waves change, and which pits and shoals would spoil their fit.

use super::nodes::Nodes;
use super::whole::Whole;
use crate::Result;
use crate::dynamics::migration::{Proof, Surface, prove, without_waves};
use crate::dynamics::plan::Site;
use crate::dynamics::quality::Quality;
use crate::survey::Raster;

pub(crate) struct Screening<'a> {
    pub(super) surface: Surface,
    /// The depths that it was fitted to.
    pub(super) fitted: Vec<Raster>,
    pub(super) whole: Option<Whole>,
    pub(super) nodes: Nodes<'a>,
    /// Whether the sand waves change, and so were taken out of the nodes.
    pub(super) moving: bool,
    /// False if what changes is a bar or a growing shoal, and no sand waves.
    pub(crate) credible: bool,
    /// Each survey's unmistakable steps and outliers.
    events: Option<Vec<Raster>>,
}

impl<'a> Screening<'a> {
    pub(crate) fn of(
        site: &'a Site<'a>,
        quality: &'a Quality,
        surface: Surface,
        fitted: Vec<Raster>,
    ) -> Result<Self> {
        let (whole, depths) = (Whole::test(site, quality, &surface, &fitted), site.stack.depths());
        let changing = surface.has_waves()
            && whole.as_ref().is_some_and(|whole| whole.waves_change() || surface.field.is_some());
        let residuals = changing.then(|| without_waves(&depths, &surface));
        let proof = residuals.as_ref().map(|residuals| prove(site, &surface, &depths, residuals));
        let (moving, credible) = (proof == Some(Proof::Waves), proof != Some(Proof::NoWaves));
        let depths = residuals.filter(|_| moving).unwrap_or(depths);
        let mut nodes = Nodes::new(site, quality, depths);
        Ok(Self { events: nodes.first_look()?, surface, fitted, whole, nodes, moving, credible })
    }

    /// The depths less the pits and shoals, if there are any.
    pub(crate) fn cleaned(&self) -> Option<Vec<Raster>> {
        let surveys = self.fitted.iter().zip(self.events.as_ref()?);
        Some(surveys.map(|(depth, event)| depth.combine(event, |depth, event| depth - event)).collect())
    }
}
