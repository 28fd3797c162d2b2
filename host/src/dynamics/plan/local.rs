//! A plan for some of the surveys: those of a region, or those that cover an area.

use std::ops::Range;

use super::areas::Area;
use super::regions::Region;
use super::shared::Plan;
use super::wavelength::WIDEST_RESOLVING_GAP;
use crate::Result;
use crate::dynamics::stack::{Gridding, Stack};
use crate::survey::{Bounds, Grid, Survey};

/// Around an area: at most what is cheap to grid, and at least what its filters reach.
const MARGIN_CELLS: [f64; 2] = [60.0, 5.0];

impl Plan {
    /// That of a region, with the areas that reach into it.
    pub(crate) fn of_region(&self, region: &Region) -> Self {
        let is_alone = self.regions.len() == 1;
        let areas = self.areas.iter().filter(|area| is_alone || area.touches(&region.extent));
        let site = self.grid.touched(&region.extent).filter(|_| !is_alone).unwrap_or(self.grid);
        // The others stay, so that an area is gridded alike in every plan.
        let others = self.regions.iter().filter(|other| other.surveys != region.surveys);
        let regions = [region].into_iter().chain(others).cloned().collect();
        Self { site, regions, ..self.only(&region.surveys, region, areas.cloned().collect()) }
    }

    /// That of the `surveys` that cover an area. Of the other areas it keeps those that overlap this one.
    pub(crate) fn of_area(&self, area: &Area, surveys: &[usize]) -> Self {
        let others = if area.drawn { &self.areas[..] } else { &[] };
        let near = others.iter().filter(|other| other.touches(&area.bounds()));
        self.only(surveys, self.region_at(&area.bounds()), near.cloned().collect())
    }

    /// Where a survey of the series stands among its own.
    pub(crate) fn place(&self, number: usize) -> usize {
        self.numbers.partition_point(|&own| own < number)
    }

    fn only(&self, surveys: &[usize], region: &Region, areas: Vec<Area>) -> Self {
        let places = Vec::from_iter(surveys.iter().map(|&number| self.place(number)));
        let dredged = |at: usize| at > 0 && self.dredged[places[at - 1] + 1..=places[at]].contains(&true);
        Self {
            frame: self.frame.clone(),
            areas,
            regions: vec![region.clone()],
            numbers: surveys.to_vec(),
            dates: places.iter().map(|&at| self.dates[at]).collect(),
            dredged: (0..places.len()).map(dredged).collect(),
            noise: places.iter().map(|&at| self.noise[at]).collect(),
            sampling: places.iter().map(|&at| self.sampling[at].clone()).collect(),
            stable: self.stable.clone(),
            worked: self.worked.clone(),
            assumptions: Vec::new(),
            ..*self
        }
    }

    fn region_at(&self, bounds: &Bounds) -> &Region {
        let most = self
            .regions
            .iter()
            .max_by(|a, b| a.share(bounds).total_cmp(&b.share(bounds)).then(a.surveys.cmp(&b.surveys)));
        most.expect("a plan has a region")
    }

    /// Of the plan of a region or an area.
    pub(crate) fn region(&self) -> &Region {
        &self.regions[0]
    }

    /// An area with enough of its surroundings for sand waves to move in from.
    pub(crate) fn surroundings(&self, area: &Area) -> Option<Grid> {
        let (bounds, cell) = (area.window?.bounds(), self.grid.cell);
        let region = self.region_at(&bounds);
        let margin = region.wavelength.map_or(0.0, |it| (it / 2.0).min(MARGIN_CELLS[0] * cell));
        let own =
            self.grid.touched(&region.extent.union(&bounds.grown(-cell / 2.0))).filter(|_| self.is_scattered);
        own.unwrap_or(self.grid).padded(2).touched(&bounds.grown(margin.max(MARGIN_CELLS[1] * cell)))
    }

    /// Where a survey must reach to count in any of these `areas`.
    pub(crate) fn reach(&self, areas: Range<usize>) -> Vec<Bounds> {
        self.areas[areas].iter().filter_map(|area| Some(self.surroundings(area)?.bounds())).collect()
    }

    /// Grids those of its surveys that cover an area. `surveys` is the whole series. `None` where no two meet.
    pub(crate) fn stack(&self, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        let Some((window, grid)) = area.window.zip(self.surroundings(area)) else { return Ok(None) };
        let Region { wavelength, gap, .. } = *self.region_at(&window.bounds());
        let gap =
            self.regions.iter().filter(|it| area.touches(&it.extent)).fold(gap, |gap, it| gap.max(it.gap));
        let resolving_gap = wavelength.map_or(0.0, |wavelength| (wavelength / 2.0).min(WIDEST_RESOLVING_GAP));
        let inside = area.mask(&grid).into_iter().enumerate();
        let inside = inside.map(|(node, inside)| inside && window.index(grid.position(node)).is_some());
        let near = self.numbers.iter().zip(&self.noise).filter(|it| surveys[*it.0].touches(&grid.bounds()));
        let (numbers, near): (Vec<usize>, Vec<_>) =
            near.map(|(&number, &noise)| (number, (&surveys[number], noise))).unzip();
        let stack =
            Stack::build(&near, grid, inside.collect(), Gridding { gap, resolving_gap })?.covering(&numbers);
        Ok((0..grid.nodes()).any(|node| stack.testable(node)).then_some(stack))
    }
}
