//! The units of work: blocks of the common grid, or the user's polygons.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::survey::{Bounds, Grid, Outline, Survey, distinct_names, outline};
use crate::{Error, Result};

/// One area is worked in memory.
const MOST_NODES: usize = 16_000_000;
const MOST_AREAS: usize = 2_000_000;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Area {
    pub(crate) name: String,
    /// Its part of the common grid; `None` for a polygon that lies outside it.
    pub(crate) window: Option<Grid>,
    pub(crate) outline: Outline,
    /// Whether the user drew it. Such an area is listed even if it is empty.
    pub(crate) drawn: bool,
}

impl Area {
    /// Of a run on `grid`.
    pub(crate) fn drawn(grid: &Grid, name: String, outline: Outline) -> Self {
        let window = grid.touched(&outline::bounds(&outline));
        Self { name, window, outline, drawn: true }
    }

    /// The user's polygons, under names that differ. They are numbered from `first`.
    pub(crate) fn named(grid: &Grid, polygons: Vec<(Option<String>, Outline)>, first: usize) -> Vec<Self> {
        let (names, outlines): (Vec<_>, Vec<_>) = polygons.into_iter().unzip();
        let named = distinct_names(names, first).into_iter().zip(outlines);
        named.map(|(name, outline)| Self::drawn(grid, name, outline)).collect()
    }

    pub(crate) fn centre(&self) -> [f64; 2] {
        outline::bounds(&self.outline).centre()
    }

    /// Of its window.
    pub(crate) fn bounds(&self) -> Bounds {
        self.window.map_or(Bounds::EMPTY, |window| window.bounds())
    }

    pub(crate) fn touches(&self, bounds: &Bounds) -> bool {
        self.bounds().intersection(bounds).is_some()
    }

    /// Which nodes of `grid` lie in the area.
    pub(crate) fn mask(&self, grid: &Grid) -> Vec<bool> {
        outline::mask(&self.outline, grid)
    }
}

fn part(grid: &Grid, columns: (usize, usize), rows: (usize, usize)) -> Grid {
    grid.part([columns.0, rows.0], [columns.1 - columns.0, rows.1 - rows.0])
}

/// Blocks of about `size` metres that two surveys, or the only one, come within `reach` of, named as on a chart: A1, B1, A2.
pub(super) fn blocks(grid: &Grid, size: f64, surveys: &[Survey], reach: f64) -> Result<Vec<Area>> {
    // Equal shares leave no sliver at the far edge.
    let count = |cells: usize| {
        if size > 0.0 { ((cells as f64 * grid.cell / size).round() as usize).clamp(1, cells) } else { 1 }
    };
    let (across, down) = (count(grid.columns), count(grid.rows));
    let block = |cell: f64, cells: usize, blocks: usize| {
        (((cell.round().max(0.0) as usize).min(cells - 1) + 1) * blocks - 1) / cells
    };
    let mut visits = BTreeMap::<(usize, usize), usize>::new();
    for survey in surveys.iter().filter(|it| it.bounds.grown(reach).intersection(&grid.bounds()).is_some()) {
        let mut touched = BTreeSet::new();
        for tile in
            survey.tiles().iter().filter_map(|(tile, _)| tile.grown(reach).intersection(&grid.bounds()))
        {
            let ([left, top], [right, bottom]) =
                (grid.fractional([tile.west, tile.north]), grid.fractional([tile.east, tile.south]));
            for row in block(top, grid.rows, down)..=block(bottom, grid.rows, down) {
                touched.extend(
                    (block(left, grid.columns, across)..=block(right, grid.columns, across))
                        .map(|column| (row, column)),
                );
                if touched.len() > MOST_AREAS {
                    return Err(Error::input(format!(
                        "there would be more than {MOST_AREAS} areas; give a larger --area-size"
                    )));
                }
            }
        }
        touched.into_iter().for_each(|place| *visits.entry(place).or_default() += 1);
    }
    let areas =
        visits.into_iter().filter(|&(_, visits)| visits >= surveys.len().min(2)).map(|((row, column), _)| {
            let edges = |index: usize, cells: usize, blocks: usize| {
                (index * cells / blocks, (index + 1) * cells / blocks)
            };
            let window = part(grid, edges(column, grid.columns, across), edges(row, grid.rows, down));
            let Bounds { west, south, east, north } = window.bounds();
            let ring = vec![[west, south], [east, south], [east, north], [west, north], [west, south]];
            checked(Area {
                name: format!("{}{}", letters(column), row + 1),
                window: Some(window),
                outline: vec![vec![ring]],
                drawn: false,
            })
        });
    areas.collect()
}

/// The [`blocks`] of each of several `grounds`, named 1-A1, 2-A1.
pub(super) fn blocks_of(grid: &Grid, grounds: &[Bounds], size: f64, surveys: &[Survey]) -> Result<Vec<Area>> {
    let mut areas = Vec::new();
    for (number, own) in (1..).zip(grounds.iter().filter_map(|ground| grid.touched(ground))) {
        let named = |area: Area| Area { name: format!("{number}-{}", area.name), ..area };
        areas.extend(blocks(&own, size, surveys, grid.cell)?.into_iter().map(named));
    }
    Ok(areas)
}

pub(super) fn drawn(grid: &Grid, polygons: Vec<(Option<String>, Outline)>) -> Result<Vec<Area>> {
    Area::named(grid, polygons, 1).into_iter().map(checked).collect()
}

fn checked(area: Area) -> Result<Area> {
    match area.window {
        Some(window) if window.nodes() > MOST_NODES => Err(Error::input(format!(
            "area {} would have {} × {} nodes, and the limit is {MOST_NODES}; give a larger --cell, or smaller areas with --area-size or --areas",
            area.name, window.columns, window.rows
        ))),
        _ => Ok(area),
    }
}

fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::survey::Sounding;

    const GRID: Grid = Grid { west: 0.0, north: 70.0, cell: 1.0, columns: 103, rows: 70 };

    #[test]
    fn blocks_hold_every_node_once() {
        let corners = [[0.5, 0.5], [102.5, 69.5]];
        let survey = || {
            Survey::from_soundings(
                "",
                None,
                corners.map(|[x, y]| Sounding { x, y, depth: 5.0, sigma: None }).into(),
            )
        };
        let areas = blocks(&GRID, 25.0, &[survey(), survey()], 200.0).unwrap();
        let masks: Vec<_> = areas.iter().map(|area| area.mask(&GRID)).collect();
        assert!((0..GRID.nodes()).all(|node| masks.iter().filter(|mask| mask[node]).count() == 1));
        assert_eq!((areas.len(), areas[11].name.as_str(), letters(27).as_str()), (12, "D3", "AB"));
    }

    #[test]
    fn a_hole_is_outside() {
        let square =
            |low: f64, high: f64| vec![[low, low], [high, low], [high, high], [low, high], [low, low]];
        let areas = drawn(&GRID, vec![(None, vec![vec![square(10.0, 30.0), square(15.0, 20.0)]])]).unwrap();
        assert_eq!(areas[0].mask(&GRID).iter().filter(|&&inside| inside).count(), 400 - 25);
    }
}
