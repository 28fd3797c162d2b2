//! Fewer beams for a slow link, without losing the shallow side.

use std::collections::BTreeMap;

use super::Ping;
use super::input::Item;
use super::swath::{Swath, distance};

/// The squares that are tried, in metres. Beyond the last, a shoal of 20 m could go unseen.
const SQUARES: [f64; 10] = [0.2, 0.3, 0.4, 0.55, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0];

/// About `most` soundings, as far as they are a swath's.
pub(super) fn thin(items: Vec<Item>, most: usize) -> Vec<Item> {
    let mut thinned: Option<Vec<Item>> = None;
    for side in SQUARES {
        if Item::count(thinned.as_ref().unwrap_or(&items)) > most {
            thinned = Some(in_squares(&items, side));
        }
    }
    thinned.unwrap_or(items)
}

fn in_squares(items: &[Item], side: f64) -> Vec<Item> {
    let (mut thinned, mut row) = (Vec::new(), Row::<2>::default());
    for item in items {
        match item {
            Item::Swath(swath) => thinned.extend(row.add(swath, side).map(Item::Swath)),
            other => thinned.extend(row.end().map(Item::Swath).into_iter().chain([other.clone()])),
        }
    }
    thinned.extend(row.end().map(Item::Swath));
    thinned
}

/// Swaths that lie within a square's side of each other, with the shallowest beam that so many bear out in each square.
#[derive(Debug, Default)]
pub(super) struct Row<const WITNESSES: usize> {
    /// The first of them, without its beams.
    first: Option<Swath>,
    /// By their number to starboard.
    squares: BTreeMap<i64, Ping>,
}

impl<const WITNESSES: usize> Row<WITNESSES> {
    /// Gives the row so far, if this swath lies beyond it.
    pub(super) fn add(&mut self, swath: &Swath, side: f64) -> Option<Swath> {
        let is_beyond = self.first.as_ref().is_some_and(|first| distance(first.nadir, swath.nadir) >= side);
        let ended = if is_beyond { self.end() } else { None };
        let first = self.first.get_or_insert(Swath { beams: Vec::new(), ..*swath });
        for beam in swath.borne_out(WITNESSES) {
            let kept =
                self.squares.entry((first.across(beam.position) / side).floor() as i64).or_insert(*beam);
            if beam.depth < kept.depth {
                *kept = *beam;
            }
        }
        ended
    }

    fn end(&mut self) -> Option<Swath> {
        let mut beams = Vec::from_iter(std::mem::take(&mut self.squares).into_values());
        // One beam may be the deeper of two pairs, and must not bear itself out.
        beams.dedup();
        self.first.take().map(|first| Swath { beams, ..first })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_a_small_shoal_and_no_spike() {
        let swath = |ping: i32| {
            let beam = |beam: i32| {
                let position = [f64::from(ping) * 0.4, f64::from(beam) * 0.5];
                let shoal = distance(position, [41.0, 52.0]) < 3.0;
                let is_spike = (200 * ping + beam) % 97 == 0;
                Ping { time: 0, position, depth: if is_spike { 5.0 } else { 20.0 - f64::from(shoal) } }
            };
            let (nadir, starboard) = (beam(100).position, [0.0, -1.0]);
            Item::Swath(Swath { beams: (0..200).map(beam).collect(), nadir, starboard, level: 0.0 })
        };
        let thinned = thin((0..200).map(swath).collect(), 1000);
        let depths = Vec::from_iter(thinned.iter().flat_map(Item::soundings).map(|ping| ping.depth));
        assert!((400..=1000).contains(&depths.len()));
        assert!(depths.iter().filter(|&&depth| depth == 19.0).count() >= 4);
        assert!(depths.iter().all(|&depth| depth > 5.0));
    }

    #[test]
    fn leaves_a_single_beam_alone() {
        let ping =
            |count: i32| Item::Ping(Ping { time: 0, position: [0.1 * f64::from(count), 0.0], depth: 9.0 });
        assert_eq!(thin((0..4000).map(ping).collect(), 10).len(), 4000);
    }
}
