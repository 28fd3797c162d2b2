//! The analysis as a part of another job: its grid, its areas, and its model of any first few surveys.

use super::area;
use super::areas::Area;
use super::options::Options;
use super::plan::Plan;
use super::quality::Quality;
use super::shape::Cycle;
use super::stack::Stack;
use crate::baseline::AreaModel;
use crate::survey::{Raster, Series, Survey};
use crate::{Progress, Result};

pub(crate) struct Study {
    pub(crate) plan: Plan,
    quality: Quality,
}

impl Study {
    pub(crate) fn new(series: &Series, options: &Options, progress: &dyn Progress) -> Result<Self> {
        options.check()?;
        let mut plan = Plan::new(series, options, None)?;
        let quality = Quality::estimate(&plan, &series.surveys, progress)?;
        plan.assumptions.extend(quality.assumptions(&plan, &series.surveys));
        Ok(Self { plan, quality })
    }

    /// The variance of a survey's offset.
    pub(crate) fn offset_variance(&self) -> f64 {
        self.quality.offset_variance()
    }

    /// All surveys on an area and its surroundings, net of their offsets and with their real noise.
    /// `None` where fewer than two meet.
    pub(crate) fn stack(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        Ok(self.plan.stack(surveys, area)?.map(|mut stack| {
            // Hindcasts show what straying costs a forecast, and better than a bound does.
            stack.layers.iter_mut().for_each(|layer| layer.strayed.clear());
            self.quality.correct(&mut stack);
            stack
        }))
    }

    /// The trend of the offsets that were taken off, which could be a real one.
    pub(crate) fn drift(&self) -> f64 {
        self.quality.drift()
    }

    /// For each node of a bed that is kept by dredging, the first survey after each time that it was dug.
    pub(crate) fn dredgings(&self, stack: &Stack) -> Vec<Vec<usize>> {
        let depths: Vec<Raster> = stack.layers.iter().map(|layer| layer.depth.clone()).collect();
        let cycles = Cycle::at_nodes(stack, &depths, &self.plan.times(), &self.plan.dredged);
        cycles.into_iter().map(|cycle| cycle.map_or_else(Vec::new, |cycle| cycle.dredgings)).collect()
    }

    /// As [`Study::model`], but each node on its own: no sand waves are looked for.
    pub(crate) fn still_model(&self, stack: &Stack, surveys: usize) -> Result<AreaModel> {
        self.model_of(stack, surveys, false)
    }

    /// The model that the first `surveys` layers of a stack give, two or more, on the stack's whole grid.
    pub(crate) fn model(&self, stack: &Stack, surveys: usize) -> Result<AreaModel> {
        self.model_of(stack, surveys, true)
    }

    fn model_of(&self, stack: &Stack, surveys: usize, waves: bool) -> Result<AreaModel> {
        let stack = Stack {
            layers: stack.layers[..surveys].to_vec(),
            inside: vec![true; stack.grid.nodes()],
            ..stack.clone()
        };
        area::model_only(&self.plan.of_first(surveys), &self.quality.of_first(surveys), &stack, waves)
    }
}
