//! Covariances between the data of a batch, and with its nodes.

use std::f64::consts::LOG2_E;

use pulp::Simd;

use super::super::nested::{MAX_TERMS, Nested, Stretch};
use super::cholesky::{BLOCK, Column};
use super::problem::{Law, System};
use crate::geostat::lanes::{Aligned, Lanes, four, halved};

/// A node this close to a sounding, in metres, is on it and shares its nugget.
const COINCIDENT: f64 = 1e-6;
/// A group of soundings is not quite the Gaussian cloud that it is taken for. This much of the bed's
/// variance within the group is counted as an error of its mean.
const CLOUD_ERROR: f64 = 0.003;
/// The share of the variance within a mean that its few soundings leave unknown.
const MEAN_ERROR: f64 = 0.05;

/// Where a datum or a node is, from its system's origin.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Place<S: Simd> {
    pub(super) x: Lanes<S>,
    pub(super) y: Lanes<S>,
    /// Twice the covariance of its positions: xx, xy, yy.
    pub(super) spread: [Lanes<S>; 3],
}

/// A place, ready for its covariances.
#[derive(Clone, Copy)]
pub(super) struct Scaled<S: Simd> {
    place: Place<S>,
    /// Of each term: this place's share in what the term's ranges add to the determinant of a pair.
    determinants: [Lanes<S>; MAX_TERMS],
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Term<S: Simd> {
    squared_ranges: [Lanes<S>; 3],
    /// The sill times the product of the ranges.
    volume: Lanes<S>,
}

/// A law, with the stretch of each lane.
pub(super) struct Laws<'a, S: Simd> {
    law: Law<'a>,
    scaling: [[Lanes<S>; 2]; 2],
    /// The last stretch of a single law, and its scaling.
    turned: Option<(Stretch, [[f64; 2]; 2])>,
    terms: [Term<S>; MAX_TERMS],
    /// Of each term between four pairs: a factor, and the power of a half that goes with it.
    parts: [[[Lanes<S>; 2]; BLOCK]; MAX_TERMS],
    pub(super) sill: Lanes<S>,
    pub(super) nugget: f64,
}

impl<'a, S: Simd> Laws<'a, S> {
    #[inline(always)]
    pub(super) fn new(zero: Lanes<S>, law: Law<'a>) -> Self {
        let (sill, nugget) = match law {
            Law::Single(single) => (single.sill, single.nugget),
            Law::Nested(nested) => (0.0, nested.nugget),
        };
        let (one, term) = (zero.all(1.0), Term { squared_ranges: [zero; 3], volume: zero });
        // A nested law's exponents are in powers of two.
        let scaling = [[one * LOG2_E.sqrt(), zero], [zero, one * LOG2_E.sqrt()]];
        let parts = [[[zero; 2]; BLOCK]; MAX_TERMS];
        Self { law, scaling, turned: None, terms: [term; MAX_TERMS], parts, sill: zero.all(sill), nugget }
    }

    #[inline(always)]
    pub(super) fn adapt(&mut self, lane: usize, system: &System) {
        let nested = match self.law {
            Law::Nested(nested) => nested,
            Law::Single(single) => {
                self.turned.take_if(|(stretch, _)| *stretch != system.stretch);
                let (_, scaling) = self
                    .turned
                    .get_or_insert_with(|| (system.stretch, single.scaling(system.stretch.azimuth())));
                for (lanes, value) in self.scaling.as_flattened_mut().iter_mut().zip(scaling.as_flattened()) {
                    lanes.set(lane, *value);
                }
                return;
            }
        };
        self.sill.set(lane, nested.terms.iter().map(|term| nested.sill(term, system.gain)).sum());
        for (lanes, term) in self.terms.iter_mut().zip(&nested.terms) {
            let ranges = nested.squared_ranges(term, system.stretch);
            for (lanes, value) in lanes.squared_ranges.iter_mut().zip([ranges.xx, ranges.xy, ranges.yy]) {
                lanes.set(lane, value);
            }
            lanes.volume.set(
                lane,
                nested.sill(term, system.gain) * (ranges.xx * ranges.yy - ranges.xy * ranges.xy).sqrt(),
            );
        }
    }

    /// A position in the units that [`Self::between`] takes.
    #[inline(always)]
    pub(super) fn scaled(&self, place: &Place<S>) -> Scaled<S> {
        let ([along, across], spread) = (self.scaling, place.spread);
        let mut determinants = [place.x; MAX_TERMS];
        for (share, term) in determinants.iter_mut().zip(&self.terms[..self.terms()]) {
            let [xx, xy, yy] = term.squared_ranges;
            let own = (xx * yy).minus_product(xy, xy) * 0.5;
            *share =
                own.plus_product(xx, spread[2]).plus_product(yy, spread[0]).minus_product(xy + xy, spread[1]);
        }
        let (x, y) = (place.x * along[0] + place.y * along[1], place.x * across[0] + place.y * across[1]);
        Scaled { place: Place { x, y, spread }, determinants }
    }

    #[inline(always)]
    fn terms(&self) -> usize {
        if let Law::Nested(nested) = self.law { nested.terms.len() } else { 0 }
    }

    /// The covariances of four places with another, without the nugget.
    #[inline(always)]
    pub(super) fn between(&mut self, places: &[Scaled<S>; BLOCK], other: &Scaled<S>) -> [Lanes<S>; BLOCK] {
        if let Law::Single(single) = self.law {
            let correlations = single.shape.correlations(four!(i => {
                let (x, y) = (places[i].place.x - other.place.x, places[i].place.y - other.place.y);
                (x * x).plus_product(y, y)
            }));
            return four!(i => correlations[i] * single.sill);
        }
        self.take_apart(places, other);
        let mut sums = [self.sill.all(0.0); BLOCK];
        for parts in &self.parts[..self.terms()] {
            sums = four!(i => sums[i].plus_product(parts[i][0], halved(parts[i][1])));
        }
        sums
    }

    /// The same for each term of a nested law on its own.
    #[inline(always)]
    pub(super) fn by_term(
        &mut self,
        places: &[Scaled<S>; BLOCK],
        other: &Scaled<S>,
        terms: &mut Vec<Column<S>>,
    ) {
        self.take_apart(places, other);
        for parts in &self.parts[..self.terms()] {
            terms.push(Aligned(four!(i => parts[i][0] * halved(parts[i][1]))));
        }
    }

    /// Takes the sills and the nugget of `other`, at a gain of 1, and gives the factor on each term.
    #[inline(always)]
    pub(super) fn rescale(&mut self, other: &Nested) -> Vec<f64> {
        let Law::Nested(own) = self.law else { return Vec::new() };
        (self.sill, self.nugget) =
            (self.sill.all(other.terms.iter().map(|term| term.sill).sum()), other.nugget);
        other.terms.iter().zip(&own.terms).map(|(other, own)| other.sill / own.sill).collect()
    }

    /// Fills `parts`. In one loop with the powers, each pair would be too long a chain for the processor to overlap.
    #[inline(always)]
    fn take_apart(&mut self, places: &[Scaled<S>; BLOCK], other: &Scaled<S>) {
        let count = self.terms().min(MAX_TERMS);
        for (i, Scaled { place, determinants }) in places.iter().enumerate() {
            let (x, y, theirs) = (place.x - other.place.x, place.y - other.place.y, other.place.spread);
            let (xx, xy, yy) = (x * x, (x + x) * y, y * y);
            let spread =
                [place.spread[0] + theirs[0], place.spread[1] + theirs[1], place.spread[2] + theirs[2]];
            let determinant = (spread[0] * spread[2]).minus_product(spread[1], spread[1]);
            let form = (spread[2] * xx).minus_product(spread[1], xy).plus_product(spread[0], yy);
            for term in 0..count {
                let Term { squared_ranges: ranges, volume } = &self.terms[term];
                let root = (determinant + (determinants[term] + other.determinants[term])).inverse_root();
                let form =
                    form.plus_product(ranges[2], xx).minus_product(ranges[1], xy).plus_product(ranges[0], yy);
                self.parts[term][i] = [*volume * root, form * root * root];
            }
        }
    }

    /// The variance of a datum's bed, given its covariance with itself from [`Self::between`].
    #[inline(always)]
    pub(super) fn variance(&self, smooth: Lanes<S>, nugget_share: Lanes<S>) -> Lanes<S> {
        let within = self.sill - smooth;
        smooth + nugget_share * self.nugget + within * (nugget_share * MEAN_ERROR + CLOUD_ERROR)
    }

    /// The nugget that a node shares with a sounding right under it, as in gstat. Positions are in metres.
    #[inline(always)]
    pub(super) fn shared_nugget(&self, datum: &Place<S>, node: &Place<S>) -> Lanes<S> {
        let (x, y) = (datum.x - node.x, datum.y - node.y);
        let nugget = if let Law::Single(_) = self.law { self.nugget } else { 0.0 };
        (x * x).plus_product(y, y).where_below(x.all(COINCIDENT * COINCIDENT), nugget)
    }
}
