//! A run of either method: what all its areas share, and the steps for each.

use std::collections::BTreeSet;

use super::first_pass::{self, Gridded};
use super::{dorst, shape};
use crate::dynamics::change::{Found, line_models};
use crate::dynamics::indicators::Rates;
use crate::dynamics::pattern::lay_out;
use crate::dynamics::plan::{Area, Choices, Method, Plan, Site};
use crate::dynamics::predict::{AreaModel, Predictor};
use crate::dynamics::quality::Quality;
use crate::dynamics::stack::Stack;
use crate::survey::{Outline, Series, Survey};
use crate::{Progress, Result};

pub(crate) struct Study {
    pub(crate) plan: Plan,
    pub(crate) quality: Quality,
    /// Dredgings that are known by place, for [`Study::predict`]: a node of the plan's grid, and the first survey after.
    pub(crate) dug: BTreeSet<(usize, usize)>,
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
        let (quality, gridded) = first_pass::take(&plan, &series.surveys, progress)?;
        plan.assumptions.extend(quality.assumptions(&plan, &series.surveys));
        Ok(Self { gridded, ..Self::after_first_pass(plan, quality) })
    }

    pub(crate) fn after_first_pass(plan: Plan, quality: Quality) -> Self {
        Self { plan, quality, dug: BTreeSet::new(), gridded: Gridded::default() }
    }

    /// Analyses an area, and gives what `keep` makes of that. `None` where fewer than two surveys meet.
    pub(crate) fn analyse<T>(
        &self,
        surveys: &[Survey],
        area: &Area,
        keep: impl FnOnce(&Site, Found, AreaModel, Rates) -> T,
    ) -> Result<Option<T>> {
        let Some((window, stack)) = area.window.zip(self.gridded(surveys, area)?) else { return Ok(None) };
        self.at_site(area, stack, |site, quality| {
            let (mut found, mut model, mut rates) = match self.plan.method {
                Method::Shape => {
                    let (found, basis, rates) = shape::analyse(site, quality)?;
                    let mut model = Predictor::new(site, window, quality, &basis, surveys)?.model();
                    model.dredgings = basis.dredgings_on(site, window);
                    (found, model, rates)
                }
                Method::Dorst => {
                    let (found, nodes, rates) = dorst::analyse(site)?;
                    let found = Found { line_models: line_models(site, quality), ..found };
                    (found, AreaModel::plain(site, window, |node| nodes[node]), rates)
                }
            };
            model.lines = std::mem::take(&mut found.line_models);
            rates.add_margin_growth(&model, self.plan.predicted_for);
            Ok(Some(keep(site, found, model, rates)))
        })
    }

    /// Gives what `keep` makes of an area's predictor, which is the one that [`Study::analyse`] has its model from.
    pub(crate) fn predict<T>(
        &self,
        surveys: &[Survey],
        area: &Area,
        keep: impl FnOnce(&Predictor) -> T,
    ) -> Result<Option<T>> {
        let Some((window, stack)) = area.window.zip(self.gridded(surveys, area)?) else { return Ok(None) };
        self.at_site(area, stack, |site, quality| {
            let (_, mut basis, _) = shape::analyse(site, quality)?;
            basis.add_dredgings(site, &self.dug);
            Ok(Some(keep(&Predictor::new(site, window, quality, &basis, surveys)?)))
        })
    }

    /// Tests a stack for change, and predicts nothing.
    pub(crate) fn test<T>(
        &self,
        area: &Area,
        stack: Stack,
        keep: impl FnOnce(&Site, Found) -> T,
    ) -> Result<T> {
        self.at_site(area, stack, |site, quality| Ok(keep(site, shape::analyse(site, quality)?.0)))
    }

    /// The surveys of an area, on it and its surroundings, as they are. `None` where fewer than two meet.
    pub(crate) fn gridded(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        self.gridded.take(&self.plan, surveys, area)
    }

    /// From here on, the area knows only the surveys that cover it.
    fn at_site<T>(
        &self,
        area: &Area,
        mut stack: Stack,
        work: impl FnOnce(&Site, &Quality) -> Result<T>,
    ) -> Result<T> {
        if self.plan.method == Method::Shape {
            self.quality.correct(&mut stack);
        }
        let plan = &self.plan.of_area(area, &stack.surveys);
        let pattern = plan.pattern(&stack);
        let lines = lay_out(&stack.grid, pattern.azimuth, |node| {
            stack.inside[node] && stack.layers.iter().filter(|layer| layer.firm[node]).count() >= 2
        });
        work(
            &Site { plan, stack: &stack, pattern, lines: &lines, times: &plan.times() },
            &self.quality.only(&stack.surveys),
        )
    }
}
