//! The search for a site's patches, and what it leaves known of each place.

use std::sync::OnceLock;

use super::covariance::{self, Covariance};
use super::growth::Growth;
use super::level::Level;
use super::marks::Marks;
use super::patch::{Gauge, Patch};
use super::scan::{self, Scale, Timeline};
use super::summary::{self, Summary};
use crate::dynamics::plan::{Area, Method, Plan};
use crate::dynamics::quality::Quality;
use crate::stats::{ALPHA_95, Scatter};
use crate::survey::{Grid, WATER_LEVEL_SIGMA, Z95};

/// A patch hides a weaker one beside it until it is outlined, so the scan is repeated, at most so many times.
const MOST_SCANS: usize = 3;
/// The skirts of patches may take all but this share of the bed from the quiet ground.
const LEAST_QUIET: f64 = 0.15;
/// Footprints that stand for a zone and the ground around it.
const FOOTPRINTS: usize = 400;
/// The fitted covariance weighs as so many independent pieces: the fewest for which Student's t has a variance.
const PRIOR: u32 = 3;

pub(crate) struct Patches {
    /// The largest shoaling first.
    pub(crate) list: Vec<Patch>,
    grid: Grid,
    summary: Summary,
    marks: Marks,
    /// Of each cell's trend and event.
    patch_of: Vec<[Option<u32>; 2]>,
    quiet: Vec<bool>,
    covariance: Covariance,
    /// Of the covariance, at each size; see [`Covariance::misfit`].
    checks: OnceLock<Vec<(f64, usize)>>,
}

/// A place in a patch.
pub(crate) struct Member<'a> {
    pub(crate) patch: &'a Patch,
    /// Its place in the list.
    pub(crate) number: usize,
    /// The change here, as shoaling.
    pub(crate) size: f32,
    /// Whether its nodes showed that on their own.
    pub(crate) own: bool,
}

impl Patches {
    pub(crate) fn find(plan: &Plan, quality: &Quality, summaries: Vec<Summary>) -> Self {
        let (summary, grid) = (Summary::join(&summaries), summary::grid(plan));
        drop(summaries);
        let unsure =
            |survey: usize| if quality.is_measured(survey) { 0.0 } else { WATER_LEVEL_SIGMA.powi(2) };
        let [strayed, nodes] = summary
            .cells
            .iter()
            .fold([0.0; 2], |sums, it| [sums[0] + f64::from(it.strayed), sums[1] + f64::from(it.nodes)]);
        let timeline = Timeline {
            times: plan.times(),
            offset_variances: (0..plan.dates.len()).map(unsure).collect(),
            offsets: (0..plan.dates.len())
                .map(|survey| quality.offset(survey).map_or(0.0, |offset| -offset.value))
                .collect(),
            strayed: strayed / nodes.max(1.0),
        };
        let (cells, mut marks) = (&summary.level, Marks::told(&summary, &timeline));
        let measure = |marks: &Marks| {
            let clear = clear_of_patches(cells, marks);
            let quiet =
                plan.stable.as_ref().map_or_else(|| clear.clone(), |stable| inside(stable, &grid, cells));
            (Covariance::fit(&cells.pyramid(|cell| quiet[cell], covariance::FEWEST_CELLS)), quiet, clear)
        };
        let (mut covariance, mut quiet, mut clear) = measure(&marks);
        if plan.method == Method::Shape && (0..clear.len()).any(|cell| !marks.is_free(cell)) {
            let free = cells.pyramid(|cell| marks.is_free(cell), usize::MAX).into_iter();
            let scales = Vec::from_iter(free.map(|level| Scale::new(level, &covariance, &timeline)));
            if (Growth { cells, scales: &scales, timeline: &timeline }).rims(&mut marks) {
                (covariance, quiet, clear) = measure(&marks);
            }
        }
        for _ in 0..if plan.method == Method::Shape { MOST_SCANS } else { 0 } {
            let levels = cells.pyramid(|cell| clear[cell], scan::FEWEST_CELLS).into_iter();
            let scales = Vec::from_iter(levels.map(|level| Scale::new(level, &covariance, &timeline)));
            let seeds = scales.iter().flat_map(|scale| scale.seeds(scales.len())).collect();
            if !(Growth { cells, scales: &scales, timeline: &timeline }).plant(&mut marks, seeds) {
                break;
            }
            (covariance, quiet, clear) = measure(&marks);
        }

        marks.absorb_rims(cells, &timeline);
        marks.drop_specks(&summary, |_, _| true);
        let node_area = plan.grid.cell.powi(2);
        let gauge = Gauge {
            summary: &summary,
            marks: &marks,
            covariance: &covariance,
            timeline: &timeline,
            grid,
            node_area,
        };
        let pieces = marks.pieces(cells).into_iter();
        let mut found: Vec<_> =
            pieces.filter_map(|(layer, piece)| Some((gauge.patch(layer, &piece)?, layer, piece))).collect();
        found.sort_by(|a, b| b.0.volume.value.total_cmp(&a.0.volume.value));
        let mut patch_of = vec![[None; 2]; cells.places.len()];
        for ((_, layer, piece), number) in found.iter().zip(0..) {
            piece.iter().for_each(|&cell| patch_of[cell][*layer] = Some(number));
        }
        Self {
            list: found.into_iter().map(|it| it.0).collect(),
            grid,
            summary,
            marks,
            patch_of,
            quiet,
            covariance,
            checks: OnceLock::new(),
        }
    }

    /// The number of the cell that holds a position, if any node in it was tested.
    pub(crate) fn cell(&self, position: [f64; 2]) -> Option<usize> {
        self.summary.level.find(summary::place(&self.grid, position)?)
    }

    /// The trend and the event at a position.
    pub(crate) fn at(&self, position: [f64; 2]) -> [Option<Member<'_>>; 2] {
        let cell = (!self.list.is_empty()).then(|| self.cell(position)).flatten();
        [0, 1].map(|layer| {
            let (mark, number) = (self.marks.0[cell?][layer]?, self.patch_of[cell?][layer]?);
            Some(Member {
                patch: &self.list[number as usize],
                number: number as usize,
                size: mark.size,
                own: mark.window_u95.is_none(),
            })
        })
    }

    /// Whether a cell lies clear of all patches, or in the ground that the user gave as stable.
    pub(crate) fn is_quiet(&self, cell: usize) -> bool {
        self.quiet[cell]
    }

    /// The 95 % margin of a weighted sum of the cells' differences between two surveys.
    pub(crate) fn margin_of_difference(&self, weights: impl Iterator<Item = (usize, f64)>) -> f64 {
        let (Summary { level, cells }, mut white) = (&self.summary, 0.0);
        let place = |(cell, weight): (usize, f64)| {
            let own: f64 = level
                .cell(cell)
                .iter()
                .map(|sums| f64::from(sums[1]).recip())
                .filter(|it| it.is_finite())
                .sum();
            // Each survey's residual holds half of a spike.
            let spikes = f64::from(2.0 * cells[cell].spikes / cells[cell].nodes.powi(2));
            white += weight * weight * (self.covariance.white * own + spikes);
            (level.places[cell], weight)
        };
        let weights = Vec::from_iter(weights.map(place));
        let variance = white + 2.0 * self.covariance.of_sum(&weights, FOOTPRINTS);
        // The quiet ground shows how well the covariance holds for pieces of about this size.
        let size = [1.0, -1.0]
            .map(|sign| weights.iter().filter(|it| sign * it.1 > 0.0).count())
            .into_iter()
            .min()
            .unwrap_or(0);
        let checks = self.checks.get_or_init(|| {
            let quiet = level.pyramid(|cell| self.quiet[cell], covariance::FEWEST_CELLS);
            quiet.iter().map(|level| self.covariance.misfit(&quiet[0], level)).collect()
        });
        let (misfit, count) =
            checks.get(size.max(1).ilog2() as usize / 2).or(checks.last()).copied().unwrap_or((1.0, 0));
        let freedom = count as u32 + PRIOR;
        let variance = variance * misfit.powf(count as f64 / f64::from(freedom));
        Z95 * Scatter { variance, freedom }.at_level(ALPHA_95).sqrt()
    }
}

fn inside(area: &Area, grid: &Grid, cells: &Level) -> Vec<bool> {
    let rows = cells.places.chunk_by(|a, b| a[0] == b[0]).flat_map(|row| {
        let mask = area.mask(&grid.part([0, row[0][0] as usize], [grid.columns, 1]));
        row.iter().map(move |place| mask[place[1] as usize])
    });
    rows.collect()
}

/// The cells that lie further from every patch than its own radius, as change fades out beyond what can be shown.
fn clear_of_patches(level: &Level, marks: &Marks) -> Vec<bool> {
    let mut fronts: Vec<(f64, Vec<usize>)> = marks
        .pieces(level)
        .into_iter()
        .map(|(_, piece)| ((piece.len() as f64 / std::f64::consts::PI).sqrt(), piece))
        .collect();
    let mut quiet: Vec<bool> = (0..level.places.len()).map(|cell| marks.is_free(cell)).collect();
    let mut left = quiet.iter().filter(|&&quiet| quiet).count();
    while !fronts.is_empty() && left as f64 > LEAST_QUIET * quiet.len() as f64 {
        for (reach, front) in &mut fronts {
            let beside = front.iter().flat_map(|&cell| level.around(level.places[cell], 1));
            (*front, *reach) =
                (beside.filter(|&cell| std::mem::take(&mut quiet[cell])).collect(), *reach - 1.0);
            left -= front.len();
        }
        fronts.retain(|(reach, front)| *reach > 0.0 && !front.is_empty());
    }
    quiet
}
