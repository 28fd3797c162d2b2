//! Tells a sounding that its neighbours bear out from a spike.

use std::cell::OnceCell;

use super::{Index, Plane};
use crate::survey::Sounding;

/// The soundings that one is judged by, and the fewest that can speak against it.
const NEIGHBOURS: [usize; 2] = [12, 4];
/// A spike stands so many times their scatter above them, which noise does once in 300,000.
const PROUD: f64 = 4.5;
/// In metres: and at least this, the least that S-44 allows a sounding at 95 % outside the exclusive order.
const LEAST_HEIGHT: f64 = 0.25;
/// A neighbour bears it out by reaching this share of its height.
const BORNE: f64 = 1.0 / 3.0;

/// A sounding that was set aside.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spike {
    pub(crate) sounding: Sounding,
    /// Of the bed around it.
    pub(crate) bed: f64,
}

pub(crate) struct Screen<'a> {
    soundings: &'a [Sounding],
    /// Of one sounding, and the distance between two.
    sigma: f64,
    spacing: f64,
    index: OnceCell<Index>,
}

impl<'a> Screen<'a> {
    pub(crate) fn new(soundings: &'a [Sounding], sigma: f64, spacing: f64) -> Self {
        Self { soundings, sigma, spacing, index: OnceCell::new() }
    }

    pub(crate) fn spike(&self, item: usize) -> Option<Spike> {
        let sounding = self.soundings[item];
        // Most agree with the one before or after them, which spares the search.
        let agrees = |other: &Sounding| {
            (other.depth - sounding.depth).abs() < BORNE * LEAST_HEIGHT
                && (other.x - sounding.x).hypot(other.y - sounding.y) < 1.5 * self.spacing
        };
        if [item.wrapping_sub(1), item + 1].iter().filter_map(|&it| self.soundings.get(it)).any(agrees) {
            return None;
        }
        let index = self.index.get_or_init(|| Index::new(self.soundings.iter().map(Sounding::position)));
        let nearest = index.nearest(sounding.position(), NEIGHBOURS[0] + 1).into_iter();
        let around = Vec::from_iter(nearest.filter(|it| it.item != item).map(|it| self.soundings[it.item]));
        let plane = Plane::fit(&around);
        let above = |it: &Sounding| plane.at(it.position()) - it.depth;
        let scatter = (around.iter().map(|it| above(it).powi(2)).sum::<f64>() / around.len() as f64).sqrt();
        let height = above(&sounding);
        let is_spike = around.len() >= NEIGHBOURS[1]
            && height > (PROUD * scatter.max(self.sigma)).max(LEAST_HEIGHT)
            // Beyond the last sounding a plane may lead anywhere.
            && around.iter().all(|it| above(it) < BORNE * height && it.depth > sounding.depth);
        is_spike.then(|| Spike { sounding, bed: plane.at(sounding.position()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_sounding_above_a_slope_is_a_spike_and_two_side_by_side_are_a_rock() {
        let sounding = |at: usize| {
            let (x, y) = ((at % 20) as f64, (at / 20) as f64);
            let proud = f64::from([45, 250, 270].contains(&at));
            Sounding { x, y, depth: 10.0 + 0.2 * x + 0.03 * (7.0 * x * y).sin() - 1.5 * proud, sigma: None }
        };
        let soundings = Vec::from_iter((0..400).map(sounding));
        let screen = Screen::new(&soundings, 0.03, 1.0);
        assert_eq!(Vec::from_iter((0..400).filter(|&it| screen.spike(it).is_some())), [45]);
    }
}
