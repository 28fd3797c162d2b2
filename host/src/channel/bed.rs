//! A zone's bed as it was last surveyed: the newest survey, and older ones where that did not reach.

use std::collections::{BTreeMap, BTreeSet};

use super::template::{Claim, Template};
use crate::Result;
use crate::dynamics::plan::{Alone, Sheet};
use crate::geostat::{Screen, Spike};
use crate::stats::{bulk, mean};
use crate::survey::{Grid, Raster, Sounding, Zone, outline};

/// Cells are merged to stay under so many where there are soundings, and under so many in all.
const MOST_CELLS: [f64; 2] = [8e6, 2e8];
/// Unless a survey is a grid, its cells are cut until so many lie across a zone, into so many parts a side at most.
const ACROSS: [f64; 2] = [50.0, 5.0];
/// A cell with depths in this share of the nine around it is a pinhole, and no gap for an older survey.
const PINHOLE: f32 = 0.6;
/// In standard deviations: noise takes a cell this far from its neighbours once in 150,000.
const PLAIN: f64 = 4.5;
/// In metres: less is the rounding of a depth that equals the design depth.
pub(super) const LEVEL: f32 = 5e-4;

/// A cell with a depth.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    /// On the bed's grid.
    pub(super) node: u32,
    pub(super) survey: u16,
    pub(super) on_slope: bool,
    /// Above the template.
    pub(super) height: f32,
    /// The same without the survey's noise, whose scatter is `sigma`.
    pub(super) calm: f32,
    pub(super) sigma: f32,
}

pub(super) struct Bed {
    pub(super) grid: Grid,
    /// On which the latest survey is gridded; a whole number of the grid's.
    pub(super) cell: f64,
    /// The number of the newest survey with a sounding in the zone.
    pub(super) latest: usize,
    pub(super) spots: Vec<Spot>,
    /// The zone's cells with or without a depth, and those that another zone holds too.
    pub(super) cells: usize,
    pub(super) shared: usize,
    /// The least accepted sounding, with its survey.
    pub(super) least: Option<(Sounding, usize)>,
    /// The same in each cell where that lies above the design depth.
    pub(super) tops: BTreeMap<u32, Sounding>,
    /// Those that would have counted, with their survey.
    pub(super) spikes: Vec<(Spike, usize)>,
    /// Whether the surveys end where a side slope still has something to dredge.
    pub(super) is_cut_short: bool,
}

impl Bed {
    /// Of zone number `own`; `None` if it holds no sounding.
    pub(super) fn new(template: &Template, own: usize, surveys: &[Alone]) -> Result<Option<Self>> {
        let (zone, bounds) = (&template.zones[own], template.bounds(&template.zones[own]));
        let Some(latest) = newest_in(zone, surveys)? else { return Ok(None) };
        let sounded = surveys[..=latest].iter().filter_map(|it| it.survey.bounds.intersection(&bounds));
        let sounded = sounded.reduce(|all, one| all.union(&one)).unwrap_or(bounds);
        let sides =
            [0, 1].map(|it| [sounded, bounds][it].width() * [sounded, bounds][it].height() / MOST_CELLS[it]);
        let finest = sides[0].max(sides[1]).sqrt();
        let grid = surveys[latest].grid(&bounds, finest)?;
        let (cell, width) = (grid.cell, outline::area(&zone.outline) / zone.bounds.diagonal());
        let parts = (ACROSS[0] * cell / width).min(cell / finest).clamp(1.0, ACROSS[1]);
        let grid = grid.divided(if surveys[latest].is_grid() { 1 } else { parts as usize });
        let (spots, tops, spikes) = (Vec::new(), BTreeMap::new(), Vec::new());
        let mut bed = Self {
            grid,
            cell,
            latest,
            spots,
            cells: 0,
            shared: 0,
            least: None,
            tops,
            spikes,
            is_cut_short: false,
        };
        Alone::tiles(grid).try_for_each(|tile| bed.add_tile(template, own, tile, surveys))?;
        let counts = bed.least.map_or(f64::MAX, |it| it.0.depth).max(zone.design + template.overdepth);
        bed.spikes.retain(|it| it.0.sounding.depth < counts);
        Ok(Some(bed))
    }

    /// Of one cell.
    pub(super) fn area(&self) -> f64 {
        self.grid.cell * self.grid.cell
    }

    /// The cells between the toes.
    pub(super) fn bottom(&self) -> impl Iterator<Item = &Spot> + Clone {
        self.spots.iter().filter(|spot| !spot.on_slope)
    }

    fn add_tile(&mut self, template: &Template, own: usize, tile: Grid, surveys: &[Alone]) -> Result<()> {
        let mut open = template.claims(own, &tile);
        self.cells += open.iter().filter(|claim| !claim.on_slope).count();
        self.shared += open.iter().filter(|claim| claim.is_shared).count();
        let (mut taken, mut heights) = (vec![false; tile.nodes()], Raster::unknown(tile));
        for (number, alone) in surveys[..=self.latest].iter().enumerate().rev() {
            let mut soundings = alone.soundings(&tile.bounds(), self.cell)?;
            let is_new = |it: &Sounding| tile.index(it.position()).is_some_and(|node| !taken[node]);
            let fills = |it: &Sounding| {
                tile.index(it.position())
                    .is_some_and(|node| open.binary_search_by_key(&node, |claim| claim.node).is_ok())
            };
            if soundings.is_empty() || (number < self.latest && !soundings.iter().any(fills)) {
                continue;
            }
            let zone = &template.zones[own];
            let mut counting = Vec::from_iter(
                (0..soundings.len())
                    .filter(|&it| is_new(&soundings[it]) && zone.contains(soundings[it].position())),
            );
            counting.sort_by(|&a, &b| soundings[a].depth.total_cmp(&soundings[b].depth));
            let spikes =
                self.screen(&soundings, &counting, (number, alone), [zone.design, template.overdepth]);
            let mut items = 0..;
            soundings.retain(|_| items.next().is_some_and(|item| !spikes.contains(&item)));
            if open.is_empty() {
                break;
            }
            let finest = if number == self.latest { self.cell } else { self.cell / 2.0 };
            let own_grid = alone.grid(&tile.bounds(), finest)?.padded(2);
            let mut sheet = alone.sheet(own_grid, soundings)?;
            let filled = Raster::from_fn(own_grid, |node| f32::from(sheet.depth.values[node].is_finite()))
                .local_mean(1);
            // What a published grid leaves blank stays so.
            if alone.survey.footprint.is_none() || !spikes.is_empty() {
                fill_pinholes(&mut sheet, &filled);
            }
            let calm = if alone.gap().is_some() { sheet.depth.clone() } else { without_noise(&sheet) };
            let is_reached = |node: usize| {
                let position = tile.position(node);
                sheet.depth.at(position).is_some() || filled.at(position).is_some_and(|share| share > PINHOLE)
            };
            taken.iter_mut().enumerate().for_each(|(node, taken)| *taken |= is_reached(node));
            for &Claim { node, depth, on_slope, .. } in &open {
                let position = tile.position(node);
                let Some((surveyed, on_bed)) = sheet.depth.at(position).zip(self.grid.index(position)) else {
                    continue;
                };
                heights.values[node] = depth - surveyed;
                self.spots.push(Spot {
                    node: on_bed as u32,
                    survey: number as u16,
                    on_slope,
                    height: depth - surveyed,
                    calm: depth - calm.at(position).unwrap_or(surveyed),
                    sigma: sheet.variance.at(position).map_or(alone.sigma() as f32, f32::sqrt),
                });
            }
            open.retain(|claim| !taken[claim.node]);
        }
        let beside = heights.local_mean(1);
        self.is_cut_short |= open.iter().any(|claim| claim.on_slope && beside.values[claim.node] > LEVEL);
        Ok(())
    }

    /// Takes in the soundings that are `counting`, shallowest first, as far as they matter. Gives the spikes.
    fn screen(
        &mut self,
        soundings: &[Sounding],
        counting: &[usize],
        (number, alone): (usize, &Alone),
        [design, overdepth]: [f64; 2],
    ) -> BTreeSet<usize> {
        let is_published = alone.survey.is_published;
        let (screen, mut spikes) = (Screen::new(soundings, alone.sigma(), alone.cell), BTreeSet::new());
        for &item in counting {
            let sounding = soundings[item];
            let is_least = self.least.is_none_or(|least| sounding.depth < least.0.depth);
            if !is_least && sounding.depth >= design + overdepth {
                break;
            }
            if let Some(spike) = (!is_published).then(|| screen.spike(item)).flatten() {
                self.spikes.push((spike, number));
                spikes.insert(item);
                continue;
            }
            self.least = if is_least { Some((sounding, number)) } else { self.least };
            if let Some(node) =
                self.grid.index(sounding.position()).filter(|_| design - sounding.depth > LEVEL.into())
            {
                self.tops.entry(node as u32).or_insert(sounding);
            }
        }
        spikes
    }
}

fn newest_in(zone: &Zone, surveys: &[Alone]) -> Result<Option<usize>> {
    for (number, alone) in surveys.iter().enumerate().rev() {
        for (tile, _) in alone.survey.tiles().iter().filter(|(tile, _)| zone.touches(tile)) {
            if alone.survey.within(tile)?.iter().any(|sounding| zone.contains(sounding.position())) {
                return Ok(Some(number));
            }
        }
    }
    Ok(None)
}

/// `filled` is the share of the cells around each that have a depth.
fn fill_pinholes(sheet: &mut Sheet, filled: &Raster) {
    let around = sheet.depth.local_mean(1);
    for node in (0..around.values.len()).filter(|&node| filled.values[node] > PINHOLE) {
        if sheet.depth.values[node].is_nan() {
            sheet.depth.values[node] = around.values[node];
        }
    }
}

/// Shrinks what neighbours do not share, until it scatters as much as the usual bed does. A toe or a rock stays.
fn without_noise(Sheet { depth, variance }: &Sheet) -> Raster {
    let around = depth.local_mean(1);
    let own = Vec::from_iter(depth.combine(&around, |own, around| own - around).known());
    let scatter = bulk(&own).map_or(0.0, |bulk| bulk.1);
    // A ninth of a cell's noise is in the mean around it.
    let noise = (mean(variance.known()).unwrap_or(0.0) * 8.0 / 9.0).min(scatter);
    let (kept, plain) = ((1.0 - noise / scatter).max(0.0).sqrt() as f32, (PLAIN * noise.sqrt()) as f32);
    depth.combine(
        &around,
        |own, around| if (own - around).abs() > plain { own } else { around + kept * (own - around) },
    )
}
