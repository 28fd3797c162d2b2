//! The errors that grow towards the edges of a swath: roll, linear across it, and refraction, quadratic.
//!
//! Both are fitted to each row of cells by least squares. They are followed slowly, and only by the cells that they
//! explain, so that a bank beside the track stays a bank. They change at a stroke only where no bank would fit.

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use crate::monitor::shoals::Tell;
use crate::monitor::{Event, Sounding, SwathError, SwathErrors};

/// A fit needs so many cells, and on either side one beyond this tangent: 27°.
const FEWEST: usize = 8;
const NARROWEST: f32 = 0.5;
/// The share of a row's scatter that the fit must explain, to be taken at once.
const EXPLAINED: f32 = 0.9;
/// The fit is repeated so often without the cells that lie beyond both so many of its variances and this square of metres.
const TRIMS: usize = 3;
const TRIMMED: [f32; 2] = [2.0, 0.1 * 0.1];
/// In metres of track: what the first guess of no error counts for, and the memory. A shoal of 20 m is a tenth of it.
const MEMORY: [f32; 2] = [10.0, 200.0];
/// The first rows have nothing to be held against, so any good fit is taken.
const OPENING: u8 = 3;
/// An error is told when it has lasted so many rows, and again when it has doubled.
const LASTING: u8 = 4;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Tilt {
    /// The rise over the sonar's height is the first times the tangent of the beam angle, plus the second times its square.
    terms: [f32; 2],
    rows: u8,
    sailed: f32,
    /// For each term, the rows for which it has been news, and the rise at the edge that was last told.
    news: [(u8, f32); 2],
}

/// A parabola through the rises of a row.
struct Fit {
    /// At the nadir.
    middle: f32,
    terms: [f32; 2],
    /// The tangents of the outermost cells.
    edges: [f32; 2],
    explains: bool,
    count: usize,
    /// The mean square of what it leaves.
    variance: f32,
}

impl Tilt {
    pub(super) const NEW: Self = Self { terms: [0.0; 2], rows: 0, sailed: MEMORY[0], news: [(0, 0.0); 2] };

    /// The rise at this tangent, over the sonar's height.
    pub(super) fn at(&self, tangent: f32) -> f32 {
        curve(self.terms, tangent)
    }

    pub(super) fn errors(&self) -> SwathErrors {
        let known = |term: f32| (self.rows >= OPENING).then_some(term);
        SwathErrors { roll: known(self.terms[0]), refraction: known(self.terms[1]) }
    }

    /// From the tangent and the rise of each cell of a row. Gives the metres by which an edge has changed at a stroke.
    pub(super) fn learn(
        &mut self,
        cells: impl Iterator<Item = [f32; 2]> + Clone,
        [height, sailed]: [f32; 2],
        level: Option<f32>,
        threshold: f32,
    ) -> f32 {
        let terms = self.terms;
        let left = cells.map(|[tangent, rise]| [tangent, rise - height * curve(terms, tangent)]);
        let Some(fit) = Fit::trimmed(left.clone()) else { return 0.0 };
        let [port, starboard] = fit.edges.map(|edge| curve(fit.terms, edge));
        let stroke = port.abs().max(starboard.abs());
        // A bank lifts one edge. A shoal or a pit below the vessel leaves both where they were.
        let moved = |edge: f32| edge.abs().min((edge + fit.middle - level.unwrap_or(fit.middle)).abs());
        let both_sides = moved(port).min(moved(starboard)) > stroke / 2.0;
        let lessens = fit.edges.iter().all(|&edge| {
            let was = height * curve(terms, edge);
            (was + curve(fit.terms, edge)).abs() < was.abs().max(threshold) / 2.0
        });
        let at_once = fit.explains && (self.rows < OPENING || both_sides || lessens);
        self.rows = self.rows.saturating_add(1);
        self.sailed = (self.sailed + sailed).min(MEMORY[1]);

        let (step, gain) = if at_once {
            (fit.terms, 1.0)
        } else {
            let level = level.unwrap_or(fit.middle);
            let quiet = Fit::of(left.filter(|[_, rise]| (rise - level).abs() < threshold));
            (quiet.map_or([0.0; 2], |fit| fit.terms), (sailed / self.sailed).min(1.0))
        };
        self.terms = [0, 1].map(|term| terms[term] + gain * step[term] / height);
        if at_once { stroke } else { 0.0 }
    }

    /// Tells an error that puts the outermost cells out by more than is `allowed`.
    pub(super) fn tell(&mut self, at: Sounding, [edge, height]: [f32; 2], allowed: f32, tell: Tell) {
        let [roll, refraction] = self.terms;
        let errors = [(SwathError::Roll, roll, edge), (SwathError::Refraction, refraction, edge * edge)];
        for ((error, size, lever), (rows, told)) in errors.into_iter().zip(&mut self.news) {
            let rise = size * lever * height;
            *rows = if rise.abs() > allowed.max(2.0 * *told) { rows.saturating_add(1) } else { 0 };
            if *rows >= LASTING {
                *told = rise.abs();
                tell(Event::Swath { at, error, size, rise });
            }
        }
    }
}

fn curve([roll, refraction]: [f32; 2], tangent: f32) -> f32 {
    (roll + refraction * tangent) * tangent
}

impl Fit {
    /// Without the cells of a shoal or a pit, if they are few.
    fn trimmed(cells: impl Iterator<Item = [f32; 2]> + Clone) -> Option<Self> {
        let mut fit = Self::of(cells.clone())?;
        let all = fit.count;
        for _ in 0..TRIMS {
            let near = |&[tangent, rise]: &[f32; 2]| {
                let off = rise - fit.middle - curve(fit.terms, tangent);
                off * off < (TRIMMED[0] * fit.variance).max(TRIMMED[1])
            };
            match Self::of(cells.clone().filter(near)).filter(|next| 3 * next.count >= 2 * all) {
                Some(next) => fit = next,
                None => break,
            }
        }
        Some(fit)
    }

    fn of(cells: impl Iterator<Item = [f32; 2]> + Clone) -> Option<Self> {
        let (count, sum) = cells.clone().fold((0, 0.0), |(count, sum), [_, rise]| (count + 1, sum + rise));
        let mean = sum / count as f32;
        let (mut normal, mut right, mut squares, mut edges) =
            (Matrix3::zeros(), Vector3::zeros(), 0.0, [0.0; 2]);
        for [tangent, rise] in cells {
            let (row, rise) = (Vector3::new(1.0, tangent, tangent * tangent), rise - mean);
            normal += row * row.transpose();
            right += row * rise;
            squares += rise * rise;
            edges = [tangent.min(edges[0]), tangent.max(edges[1])];
        }
        if count < FEWEST || edges[0] > -NARROWEST || edges[1] < NARROWEST {
            return None;
        }
        let fit = normal.try_inverse()? * right;
        fit.sum().is_finite().then(|| Self {
            middle: mean + fit[0],
            terms: [fit[1], fit[2]],
            edges,
            explains: fit.dot(&right) > EXPLAINED * squares,
            count,
            variance: (squares - fit.dot(&right)) / count as f32,
        })
    }
}
