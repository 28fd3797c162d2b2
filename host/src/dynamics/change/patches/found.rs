//! The search for a site's patches, and what it leaves known of each place.

use super::covariance::{self, Covariance};
use super::growth::Growth;
use super::level::Level;
use super::marks::Marks;
use super::patch::{Gauge, Patch};
use super::scan::{self, Scale, Timeline};
use super::summary::{self, Summary};
use crate::dynamics::change::story::LEAST_CHANGE;
use crate::dynamics::plan::{Area, Method, Plan};
use crate::dynamics::quality::{LEAST_QUIET, Quality};
use crate::stats::mean;
use crate::survey::{Correlated, Grid, WATER_LEVEL_SIGMA};

/// A patch hides a weaker one beside it until it is outlined, so the scan is repeated, at most so many times.
const MOST_SCANS: usize = 3;
pub(crate) struct Patches {
    /// The largest shoaling first.
    pub(crate) list: Vec<Patch>,
    pub(super) grid: Grid,
    pub(super) summary: Summary,
    marks: Marks,
    /// Of each cell's trend and event.
    patch_of: Vec<[Option<u32>; 2]>,
    pub(super) quiet: Vec<bool>,
    pub(super) covariance: Covariance,
    timeline: Timeline,
    node_area: f64,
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
    /// Whether it is the patch's faint rim, where noise gave the nodes the other kind of change.
    pub(crate) is_rim: bool,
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
        let stable = plan.stable.as_ref().map(|stable| inside(stable, &grid, cells));
        let measure = |marks: &Marks| {
            let clear = clear_of_patches(cells, marks, |_, _| 1.0);
            let quiet = stable.as_ref().unwrap_or(&clear);
            (Covariance::fit(&cells.pyramid(|cell| quiet[cell], covariance::FEWEST_CELLS)), clear)
        };
        let (mut covariance, mut clear) = measure(&marks);
        if plan.method == Method::Shape && (0..clear.len()).any(|cell| !marks.is_free(cell)) {
            let free = cells.pyramid(|cell| marks.is_free(cell), usize::MAX).into_iter();
            let scales = Vec::from_iter(free.map(|level| Scale::new(level, &covariance, &timeline)));
            if (Growth { cells, scales: &scales, timeline: &timeline }).rims(&mut marks) {
                (covariance, clear) = measure(&marks);
            }
        }
        for _ in 0..if plan.method == Method::Shape { MOST_SCANS } else { 0 } {
            let levels = cells.pyramid(|cell| clear[cell], scan::FEWEST_CELLS).into_iter();
            let scales = Vec::from_iter(levels.map(|level| Scale::new(level, &covariance, &timeline)));
            let seeds = scales.iter().flat_map(|scale| scale.seeds(scales.len())).collect();
            if !(Growth { cells, scales: &scales, timeline: &timeline }).plant(&mut marks, seeds) {
                break;
            }
            (covariance, clear) = measure(&marks);
        }

        marks.absorb_rims(cells, &timeline);
        marks.drop_specks(&summary, |_, _| true);
        let (pieces, node_area) = (marks.pieces(cells), plan.grid.cell.powi(2));
        // A Gaussian heap has 99 % of its volume within three sigma. Windows outline it at about one, and nodes further.
        let radii = |layer: usize, piece: &[usize]| {
            let by_window =
                |&cell: &usize| marks.0[cell][layer].is_some_and(|mark| mark.window_u95.is_some());
            1.0 + mean(piece.iter().map(by_window).map(f64::from)).unwrap_or(0.0)
        };
        let quiet = stable.unwrap_or_else(|| clear_of_patches(cells, &marks, radii));
        let (list, patch_of) = Default::default();
        Self { list, grid, summary, marks, patch_of, quiet, covariance, timeline, node_area }.gauged(pieces)
    }

    /// With each cell's error, as shoaling, taken off the sizes. The outlines stay, unless little but error was in them.
    pub(super) fn net_of(mut self, errors: &[f32]) -> Self {
        let mut pieces = self.marks.pieces(&self.summary.level);
        for (marks, error) in self.marks.0.iter_mut().zip(errors) {
            for mark in marks.iter_mut().flatten() {
                let sign = mark.size.signum();
                mark.size = (sign * (mark.size + mark.background - error)).max(0.0).copysign(sign);
                mark.background = *error;
            }
        }
        pieces.retain(|(layer, piece)| {
            let marks = || piece.iter().filter_map(|&cell| self.marks.0[cell][*layer]);
            let error = mean(marks().map(|mark| (mark.size.signum() * mark.background).into()));
            mean(marks().map(|mark| mark.size.abs().into()))
                > error.map(|error| error.clamp(0.0, LEAST_CHANGE))
        });
        self.gauged(pieces)
    }

    fn gauged(self, pieces: Vec<(usize, Vec<usize>)>) -> Self {
        let Self { summary, marks, covariance, timeline, .. } = &self;
        let gauge =
            Gauge { summary, marks, covariance, timeline, grid: self.grid, node_area: self.node_area };
        let found =
            pieces.into_iter().filter_map(|(layer, piece)| Some((gauge.patch(layer, &piece)?, layer, piece)));
        let mut found = Vec::from_iter(found);
        found.sort_by(|a, b| b.0.volume.value.total_cmp(&a.0.volume.value));
        let mut patch_of = vec![[None; 2]; summary.cells.len()];
        for ((_, layer, piece), number) in found.iter().zip(0..) {
            piece.iter().for_each(|&cell| patch_of[cell][*layer] = Some(number));
        }
        Self { list: found.into_iter().map(|it| it.0).collect(), patch_of, ..self }
    }

    /// What LSVCE measured of the surveys' errors.
    pub(crate) fn errors(&self) -> Correlated {
        self.covariance.correlated(self.grid.cell)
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
                is_rim: mark.is_rim,
            })
        })
    }

    /// Whether a cell lies clear of all patches, or in the ground that the user gave as stable.
    pub(crate) fn is_quiet(&self, cell: usize) -> bool {
        self.quiet[cell]
    }
}

fn inside(area: &Area, grid: &Grid, cells: &Level) -> Vec<bool> {
    let rows = cells.places.chunk_by(|a, b| a[0] == b[0]).flat_map(|row| {
        let mask = area.mask(&grid.part([0, row[0][0] as usize], [grid.columns, 1]));
        row.iter().map(move |place| mask[place[1] as usize])
    });
    rows.collect()
}

/// The cells that lie further from every patch than so many of its own `radii`, as change fades out beyond what can be shown.
fn clear_of_patches(level: &Level, marks: &Marks, radii: impl Fn(usize, &[usize]) -> f64) -> Vec<bool> {
    let mut fronts: Vec<(f64, Vec<usize>)> = marks
        .pieces(level)
        .into_iter()
        .map(|(layer, piece)| {
            (radii(layer, &piece) * (piece.len() as f64 / std::f64::consts::PI).sqrt(), piece)
        })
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
