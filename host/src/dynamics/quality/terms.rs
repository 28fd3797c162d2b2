//! What a whole survey can get wrong: its level, a tilt, and where it lies.
//!
//! # References
//! Nuth and Kääb (2011): a shift shows as a difference that follows the slope.

use nalgebra::{Matrix5, Vector5};

use crate::dynamics::stack::Stack;
use crate::survey::{Grid, Z95};

/// Depth; the depth that a tilt adds at the site's far edge, east and north; and a shift in metres, east and north.
pub(super) type Terms = [f64; 5];

pub(super) const LEVEL: usize = 0;
pub(super) const TILT: [usize; 2] = [1, 2];
pub(super) const SHIFT: [usize; 2] = [3, 4];

/// One sigma of each before the surveys show it. A tilt is half of the water level's usual error, and satellite
/// positions are good to about a metre.
pub(super) const USUAL: Terms = [0.07, 0.035, 0.035, 1.0, 1.0];
/// Of the depth, one sigma: what a wrong sound speed adds to an offset. S-44's special order allows 0.75 % at 95 %.
pub(super) const DEPTH_SCALE: f64 = 0.0075 / Z95;
/// In metres: the horizontal uncertainty that S-44 order 1a allows. What lies further off has moved.
pub(crate) const LARGEST_SHIFT: f64 = 5.0;
/// Fewer nodes do not tie a survey to the others.
pub(super) const FEWEST_NODES: usize = 12;
/// Tide errors are smooth, so the nodes tell no more of a tilt than so many independent ones would.
const INDEPENDENT: f64 = 20.0;
/// Slopes that face the shift, and those that face away, must each show this share of it.
const BOTH_SIDES: f64 = 0.5;
/// Half a cell beyond the last node, along the slope from the one before, noise has 1.5² + 0.5² times its variance.
const EXTRAPOLATED: f32 = 2.5;
/// In cells: a smaller shift is not worth resampling a survey for.
const LEAST_SHIFT: f64 = 0.01;

pub(super) fn basis(site: &Grid, position: [f64; 2], [east, north]: [f64; 2]) -> Terms {
    let bounds = site.bounds();
    let [x, y] = [0, 1]
        .map(|axis| (position[axis] - bounds.centre()[axis]) * 2.0 / bounds.width().max(bounds.height()));
    [1.0, x, y, -east, -north]
}

/// What a usual error of the depth scale, of either tilt and of either shift adds to a `depth`.
pub(crate) fn usual_errors(site: &Grid, position: [f64; 2], depth: f64, slope: [f64; 2]) -> [f64; 5] {
    let basis = basis(site, position, slope);
    std::array::from_fn(|term| if term == LEVEL { DEPTH_SCALE * depth } else { USUAL[term] * basis[term] })
}

pub(super) fn dot(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn is_worth_resampling([east, north]: [f64; 2], cell: f64) -> bool {
    east.hypot(north) > LEAST_SHIFT * cell
}

/// Moves each survey back by its `shift`, which is asked for by its number in the series.
pub(crate) fn shift_back(stack: &mut Stack, shift: impl Fn(usize) -> Option<[f64; 2]>) {
    for (layer, &number) in stack.layers.iter_mut().zip(&stack.surveys) {
        let Some(shift) = shift(number).filter(|&shift| is_worth_resampling(shift, stack.grid.cell)) else {
            continue;
        };
        let back = shift.map(|part| -part);
        let (moved, within) = (layer.depth.carried_to_the_edge(back), layer.depth.carried(back));
        let rim = layer.noise.iter_mut().zip(within.values).filter(|(_, within)| within.is_nan());
        rim.for_each(|(noise, _)| *noise *= EXTRAPOLATED);
        layer.depth = moved.combine(&layer.depth, |moved, own| moved + 0.0 * own);
        layer.firm.iter_mut().zip(&layer.depth.values).for_each(|(firm, depth)| *firm &= depth.is_finite());
    }
}

/// One survey at one stable node: the basis and its instrument, how far it lies from the node's mean with its terms left in, its weight.
pub(super) type Departure<'a> = ([&'a Terms; 2], f64, f64);

/// The terms of one survey by instrumental variables, and whether the slopes showed its shift. `None` with too few nodes.
pub(super) fn fit(departures: &[Departure], so_far: Terms, may_shift: bool) -> Option<(Terms, bool)> {
    (departures.len() >= FEWEST_NODES).then_some(())?;
    let many = (departures.len() as f64 / INDEPENDENT).max(1.0);
    // The prior of a tilt has heavy tails, since the bed may really tilt: it widens with the estimate so far.
    let prior = |term: usize| match term {
        LEVEL => 0.0,
        _ if TILT.contains(&term) => many / (USUAL[term].powi(2) + so_far[term].powi(2)),
        _ => USUAL[term].powi(-2),
    };
    let solve = |shifts: bool| {
        let (mut normal, mut right) =
            (Matrix5::from_diagonal(&Vector5::from_fn(|term, _| prior(term))), Vector5::zeros());
        for &(bases, departure, weight) in departures {
            let [basis, instrument] = bases.map(|basis| {
                Vector5::from_fn(|term, _| if shifts || !SHIFT.contains(&term) { basis[term] } else { 0.0 })
            });
            normal.ger(weight, &instrument, &basis, 1.0);
            right += instrument * (weight * departure);
        }
        Some(Terms::from(normal.lu().solve(&right)?))
    };
    let shifted = may_shift.then(|| solve(true)).flatten().filter(|terms| shows_shift(departures, terms));
    shifted.map(|terms| (terms, true)).or_else(|| Some((solve(false)?, false)))
}

/// A beach that advances looks shifted too. Only in a shifted survey do opposite slopes rise and fall together.
fn shows_shift(departures: &[Departure], terms: &Terms) -> bool {
    let size = terms[SHIFT[0]].hypot(terms[SHIFT[1]]);
    let mut sides = [[0.0; 2]; 2];
    for &([basis, instrument], departure, weight) in departures {
        let [expected, fine] =
            [basis, instrument].map(|slope| SHIFT.iter().map(|&term| terms[term] * slope[term]).sum::<f64>());
        let (side, seen) =
            (&mut sides[usize::from(expected > 0.0)], departure - dot(terms, basis) + expected);
        *side = [side[0] + weight * fine * seen, side[1] + weight * fine * expected];
    }
    // Each side must tell a shift of the usual size from none, and be short of this one by no more than that doubt.
    let shown = |[seen, expected]: [f64; 2]| {
        expected * USUAL[SHIFT[0]].powi(2) > (size / BOTH_SIDES).powi(2)
            && seen + 2.0 * expected.sqrt() > BOTH_SIDES * expected
    };
    size <= LARGEST_SHIFT && sides.into_iter().all(shown)
}
