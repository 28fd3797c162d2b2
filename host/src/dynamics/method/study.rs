//! A run of either method: what all its areas share, and the steps for each.

use super::first_pass::{self, Gridded};
use super::{dorst, shape};
use crate::dynamics::change::Found;
use crate::dynamics::indicators::Rates;
use crate::dynamics::pattern::{Cycle, Pattern, lay_out};
use crate::dynamics::plan::{Area, Choices, Method, Outline, Plan, Site};
use crate::dynamics::predict::AreaModel;
use crate::dynamics::quality::Quality;
use crate::dynamics::stack::Stack;
use crate::survey::{Grid, Series, Survey};
use crate::{Progress, Result};

pub(crate) struct Study {
    pub(crate) plan: Plan,
    pub(crate) quality: Quality,
    gridded: Gridded,
}

impl Study {
    pub(crate) fn new(
        series: &Series,
        choices: &Choices,
        polygons: Option<Vec<(Option<String>, Outline)>>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        choices.check()?;
        let mut plan = Plan::new(series, choices, polygons)?;
        let (quality, gridded) = match plan.method {
            Method::Shape => first_pass::take(&plan, &series.surveys, progress)?,
            Method::Dorst => (Quality::stated(&plan), Gridded::default()),
        };
        plan.assumptions.extend(quality.assumptions(&plan, &series.surveys));
        Ok(Self { plan, quality, gridded })
    }

    /// Analyses an area, and gives what `keep` makes of that. `None` where fewer than two surveys meet.
    pub(crate) fn analyse<T>(
        &self,
        surveys: &[Survey],
        area: &Area,
        keep: impl FnOnce(&Site, Found, AreaModel, Rates) -> T,
    ) -> Result<Option<T>> {
        let gridded = area.window.zip(self.gridded(surveys, area)?);
        gridded.map(|(window, stack)| self.analyse_gridded(stack, window, keep)).transpose()
    }

    /// All surveys on an area and its surroundings, as they are. `None` where fewer than two meet.
    pub(crate) fn gridded(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        self.gridded.take(&self.plan, surveys, area)
    }

    /// As [`Study::analyse`], for the area on `window` of a stack.
    pub(crate) fn analyse_gridded<T>(
        &self,
        mut stack: Stack,
        window: Grid,
        keep: impl FnOnce(&Site, Found, AreaModel, Rates) -> T,
    ) -> Result<T> {
        let Self { plan, quality, .. } = self;
        if plan.method == Method::Shape {
            quality.correct(&mut stack);
        }
        let pattern = plan.pattern(&stack);
        let lines = lay_out(&stack.grid, pattern.azimuth, |node| {
            stack.inside[node] && stack.layers.iter().filter(|layer| layer.firm[node]).count() >= 2
        });
        let site = Site { plan, stack: &stack, pattern, lines: &lines, times: &plan.times() };
        let (mut found, outlook, rates) = match plan.method {
            Method::Shape => shape::analyse(&site, quality)?,
            Method::Dorst => dorst::analyse(&site)?,
        };
        let model = outlook.into_model(&site, window, std::mem::take(&mut found.line_models));
        Ok(keep(&site, found, model, rates))
    }

    /// All surveys on an area and its surroundings, net of their offsets and with their real noise.
    /// `None` where fewer than two meet.
    pub(crate) fn stack(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        Ok(self.gridded(surveys, area)?.map(|mut stack| {
            // Hindcasts show what straying costs a forecast, and better than a bound does.
            stack.layers.iter_mut().for_each(|layer| layer.strayed.clear());
            self.quality.correct(&mut stack);
            stack
        }))
    }

    /// For each node of a bed that is kept by dredging, the first survey after each time that it was dug.
    pub(crate) fn dredgings(&self, stack: &Stack) -> Vec<Vec<usize>> {
        let cycles = Cycle::at_nodes(stack, &stack.depths(), &self.plan.times(), &self.plan.dredged);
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
        let plan = &self.plan.of_first(surveys);
        let pattern = if waves { plan.pattern(&stack) } else { Pattern::none() };
        let site = Site { plan, stack: &stack, pattern, lines: &[], times: &plan.times() };
        let (_, outlook, _) = shape::analyse(&site, &self.quality.of_first(surveys))?;
        Ok(outlook.into_model(&site, stack.grid, Vec::new()))
    }
}
