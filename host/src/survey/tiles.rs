//! Soundings sorted into small tiles, so that any part of a survey can be fetched on its own.
//!
//! Every cut depends only on the positions, so the tiles are the same whatever the order of arrival.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::shelf::{Shelf, Slot};
use super::{Bounds, Pile, Sounding};
use crate::Result;

/// The most soundings in a tile.
const TILE: usize = 2048;
/// The longest side of a tile, in metres, unless the cells of a grid are large.
const SIDE: f64 = 256.0;
/// The most soundings that are sorted in memory; more are first dealt into piles.
const SORTED: u64 = 1 << 19;
/// Piles along the longer side, in one deal.
const DEAL: usize = 8;
/// The branches of a node of the index.
const BRANCHES: usize = 16;
/// The most soundings that a visitor gets at once.
const VISIT: u64 = 1 << 16;

#[derive(Debug)]
pub(super) struct Tiles {
    soundings: Held,
    /// Where each tile begins, and where the last ends.
    starts: Vec<u64>,
    /// The bounds of the tiles, then of each group of those, and so on up to one.
    levels: Vec<Vec<Bounds>>,
}

#[derive(Debug)]
enum Held {
    /// Tile after tile.
    Piled(Pile),
    Shelved(Arc<Shelf>, Vec<Slot>),
}

/// Of tiles on a shelf: what each covers, how many soundings it has, and where it is.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Listing(Vec<(Bounds, u64, Slot)>);

impl Tiles {
    pub(super) fn new(pile: Pile, footprint: Option<f64>) -> Result<Self> {
        Self::build(pile, SIDE.max(16.0 * footprint.unwrap_or(0.0)), SORTED)
    }

    fn build(pile: Pile, side: f64, sorted: u64) -> Result<Self> {
        let (mut ordered, mut tiles) = (pile.sibling(), Vec::new());
        let (mut waiting, mut soundings) = (vec![pile], Vec::new());
        while let Some(pile) = waiting.pop() {
            let bounds = pile.bounds;
            if pile.len() > sorted && bounds.width().max(bounds.height()).is_normal() {
                waiting.extend(deal(pile)?.into_iter().rev().filter(|pile| pile.len() > 0));
                continue;
            }
            soundings.clear();
            pile.drain(|page| {
                soundings.extend_from_slice(page);
                Ok(())
            })?;
            tiles.extend(cut(&mut soundings, bounds, side));
            ordered.extend(&soundings, &bounds)?;
        }
        Ok(Self::indexed(
            Held::Piled(ordered),
            tiles.into_iter().map(|(bounds, count)| (bounds, count as u64)),
        ))
    }

    fn indexed(soundings: Held, tiles: impl Iterator<Item = (Bounds, u64)>) -> Self {
        let (finest, mut starts): (Vec<Bounds>, Vec<u64>) = tiles.unzip();
        let end = starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        starts.reserve_exact(1);
        starts.push(end);
        let mut levels = vec![finest];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            let around = |group: &[Bounds]| group.iter().fold(Bounds::EMPTY, |all, one| all.union(one));
            levels.push(level.chunks(BRANCHES).map(around).collect());
        }
        Self { soundings, starts, levels }
    }

    pub(super) fn shelved(Listing(tiles): Listing, shelf: &Arc<Shelf>) -> Self {
        let slots = tiles.iter().map(|tile| tile.2).collect();
        Self::indexed(Held::Shelved(Arc::clone(shelf), slots), tiles.iter().map(|tile| (tile.0, tile.1)))
    }

    /// Gives each tile to `write`, after so many bytes are `written`.
    pub(super) fn shelve(
        &self,
        written: &mut u64,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<Listing> {
        let (mut soundings, mut bytes) = (Vec::new(), Vec::new());
        let shelve = |(tile, &bounds): (usize, &Bounds)| {
            soundings.clear();
            self.read(tile..tile + 1, &mut soundings)?;
            let slot = Slot::pack(&soundings, *written, &mut bytes);
            *written += bytes.len() as u64;
            write(&bytes).map(|()| (bounds, soundings.len() as u64, slot))
        };
        self.levels[0].iter().enumerate().map(shelve).collect::<Result<_>>().map(Listing)
    }

    fn read(&self, tiles: Range<usize>, into: &mut Vec<Sounding>) -> Result<()> {
        match &self.soundings {
            Held::Piled(pile) => pile.read(self.starts[tiles.start]..self.starts[tiles.end], into),
            Held::Shelved(shelf, slots) => slots[tiles].iter().try_for_each(|&slot| shelf.read(slot, into)),
        }
    }

    pub(super) fn list(&self) -> Vec<(Bounds, u64)> {
        self.levels[0]
            .iter()
            .zip(self.starts.windows(2))
            .map(|(bounds, ends)| (*bounds, ends[1] - ends[0]))
            .collect()
    }

    /// The tiles that reach into `bounds`.
    pub(super) fn touched(&self, bounds: &Bounds) -> Vec<usize> {
        let mut touched = vec![0];
        for level in self.levels.iter().rev() {
            let branches =
                touched.iter().flat_map(|parent| parent * BRANCHES..level.len().min((parent + 1) * BRANCHES));
            touched = branches.filter(|&at| level[at].intersection(bounds).is_some()).collect();
        }
        touched
    }

    pub(super) fn within(&self, bounds: &Bounds) -> Result<Vec<Sounding>> {
        let touched = self.touched(bounds);
        let most: u64 = touched.iter().map(|&tile| self.starts[tile + 1] - self.starts[tile]).sum();
        let (mut found, mut edge) = (Vec::with_capacity(most as usize), Vec::new());
        for tile in touched {
            if bounds.union(&self.levels[0][tile]) == *bounds {
                self.read(tile..tile + 1, &mut found)?;
            } else {
                edge.clear();
                self.read(tile..tile + 1, &mut edge)?;
                found.extend(edge.iter().filter(|sounding| bounds.contains(sounding.position())));
            }
        }
        Ok(found)
    }

    /// Visits runs of neighbouring tiles.
    pub(super) fn visit(&self, mut visit: impl FnMut(&[Sounding])) -> Result<()> {
        let (mut first, mut soundings) = (0, Vec::new());
        while first < self.levels[0].len() {
            let end = self.starts.partition_point(|&start| start <= self.starts[first] + VISIT) - 1;
            soundings.clear();
            self.read(first..end, &mut soundings)?;
            visit(&soundings);
            first = end;
        }
        Ok(())
    }
}

/// Spreads a pile over square cells.
fn deal(pile: Pile) -> Result<Vec<Pile>> {
    let Bounds { west, south, .. } = pile.bounds;
    let length = pile.bounds.width().max(pile.bounds.height());
    let cell = |distance: f64| ((distance / length * DEAL as f64) as usize).min(DEAL - 1);
    let mut piles: Vec<Pile> = (0..DEAL * DEAL).map(|_| pile.sibling()).collect();
    pile.drain(|page| {
        page.iter().try_for_each(|&one| piles[cell(one.y - south) * DEAL + cell(one.x - west)].push(one))
    })?;
    Ok(piles)
}

/// From the south, then from the west. They are first dealt into rows of about one each, which is three times as fast.
fn sort(soundings: &mut [Sounding], bounds: Bounds) {
    let scale = (TILE - 1) as f64 / bounds.height();
    let row = |sounding: &Sounding| (((sounding.y - bounds.south) * scale) as u32 as usize).min(TILE - 1);
    let order = |a: &Sounding, b: &Sounding| {
        let sigma = |sounding: &Sounding| sounding.sigma.map(f32::to_bits);
        a.y.total_cmp(&b.y)
            .then_with(|| a.x.total_cmp(&b.x).then(a.depth.total_cmp(&b.depth)).then(sigma(a).cmp(&sigma(b))))
    };
    if !(TILE / 8..=TILE).contains(&soundings.len()) || !scale.is_finite() {
        return soundings.sort_unstable_by(order);
    }
    let mut next = [0_u16; TILE];
    soundings.iter().for_each(|sounding| next[row(sounding)] += 1);
    next.iter_mut().fold(0, |start, next| start + std::mem::replace(next, start));
    for sounding in Vec::from(&*soundings) {
        let next = &mut next[row(&sounding)];
        soundings[usize::from(*next)] = sounding;
        *next += 1;
    }
    for [start, end] in
        next.array_windows().copied().chain([[0, next[0]]]).filter(|[start, end]| end - start > 1)
    {
        soundings[start.into()..end.into()].sort_unstable_by(order);
    }
}

/// Orders `soundings` into tiles by halving the longer side, and gives each tile's bounds and length.
fn cut(soundings: &mut [Sounding], bounds: Bounds, side: f64) -> Vec<(Bounds, usize)> {
    let longest = bounds.width().max(bounds.height());
    if !longest.is_normal() || (soundings.len() <= TILE && longest <= side) {
        sort(soundings, bounds);
        return soundings.chunks(TILE).map(|tile| (bounds, tile.len())).collect();
    }
    let (axis, low, high) = if bounds.width() > bounds.height() {
        (0, bounds.west, bounds.east)
    } else {
        (1, bounds.south, bounds.north)
    };
    let middle = low.midpoint(high).min(high.next_down());
    let mut split = 0;
    for at in 0..soundings.len() {
        // Without a branch, which would be mispredicted half the time.
        let before = soundings[at].position()[axis] <= middle;
        soundings.swap(split, at);
        split += usize::from(before);
    }
    let (one, other) = soundings.split_at_mut(split);
    let half = |half: &mut [Sounding]| cut(half, Bounds::around(half.iter().map(Sounding::position)), side);
    let (mut tiles, more) = if one.len().min(other.len()) > 8 * TILE {
        rayon::join(|| half(one), || half(other))
    } else {
        (half(one), half(other))
    };
    tiles.extend(more);
    tiles
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::survey::Spill;

    /// Two clusters 100 km apart, and a heap on one spot.
    fn soundings(random: &mut ChaCha8Rng) -> Vec<Sounding> {
        let one = |number: usize| {
            let [x, y] = [0; 2].map(|_| random.random_range(0.0..900.0) + (number % 2) as f64 * 1e5);
            let [x, y] = if number < 6000 { [5.0, 5.0] } else { [x, y] };
            Sounding { x, y, depth: (number / 2) as f64, sigma: number.is_multiple_of(3).then_some(0.5) }
        };
        (0..80_000).map(one).collect()
    }

    fn tiled(soundings: &[Sounding], pages: usize) -> Tiles {
        let mut pile = Pile::new(&Arc::new(Spill::keeping(pages)));
        soundings.iter().for_each(|&sounding| pile.push(sounding).unwrap());
        Tiles::build(pile, SIDE, 5000).unwrap()
    }

    fn all(tiles: &Tiles) -> Vec<Sounding> {
        let mut all = Vec::new();
        tiles.visit(|some| all.extend_from_slice(some)).unwrap();
        all
    }

    #[test]
    fn neither_order_nor_spilling_shows() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut soundings = soundings(&mut random);
        let in_memory = tiled(&soundings, usize::MAX);
        soundings.shuffle(&mut random);
        let on_disk = tiled(&soundings, 3);
        assert_eq!(in_memory.list(), on_disk.list());
        assert!(all(&in_memory) == all(&on_disk));
        assert_eq!(all(&on_disk).len(), soundings.len());
        assert!(
            on_disk
                .list()
                .iter()
                .all(|(tile, count)| tile.width().max(tile.height()) <= SIDE && *count <= TILE as u64)
        );
    }

    #[test]
    fn within_finds_what_a_full_search_finds() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let soundings = soundings(&mut random);
        let tiles = tiled(&soundings, 3);
        for _ in 0..50 {
            let bounds =
                Bounds::around([0; 2].map(|_| soundings[random.random_range(0..soundings.len())].position()));
            let sum = |some: &mut dyn Iterator<Item = &Sounding>| {
                some.fold((0, 0.0), |(count, sum), one| (count + 1, sum + one.depth))
            };
            let expected = sum(&mut soundings.iter().filter(|one| bounds.contains(one.position())));
            assert_eq!(sum(&mut tiles.within(&bounds).unwrap().iter()), expected);
        }
        assert!(tiled(&[], 3).within(&Bounds::around([[0.0; 2]])).unwrap().is_empty());
    }
}
