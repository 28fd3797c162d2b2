//! The tracks of a survey, laid end to end in one row, so that they can be split and measured as one profile.
//!
//! The row's x is the distance in the tracks' main direction, with an empty stretch after each track.

use std::ops::Range;

use crate::Result;
use crate::survey::{Azimuth, Bounds, Grid, Raster, Sounding, Survey};

/// In spacings: a track's place to the side is a running mean over this distance, so that a cross line, which has
/// no length in this direction, cannot pull it away.
const MEMORY: f64 = 4.0;
/// In spacings: a sounding this near to that place belongs to the track. With `MEMORY`, it follows a slant of 3 in 4.
const BESIDE: f64 = 3.0;
/// In spacings: a longer dropout ends a track. At a slant of 10° it has by then left `BESIDE` anyway.
const DROPOUT: f64 = 16.0;
/// The tangent of 20°: on a track that slants more from end to end, lengths would be over 6 % off.
const MOST_SLANT: f64 = 0.364;
/// The soundings of the shortest track: the surface's own least, for two waves, twice over.
const FEWEST: usize = 32;
/// In gaps, between two tracks in the row: two of the longest waves that are sought, so that no filter joins them.
const PAUSE: f64 = 8.0;
/// The nodes whose soundings are fetched at a time; few, so that a slanting track has a small box.
const PIECE: usize = 64;

struct Track {
    /// The column of its first node.
    first: usize,
    /// How far along the main direction that node lies.
    start: f64,
    /// How far to the left each node lies.
    lefts: Vec<f64>,
}

pub(crate) struct Route {
    pub(super) azimuth: Azimuth,
    pub(super) grid: Grid,
    /// From right to left; never empty.
    tracks: Vec<Track>,
}

/// A sounding as its distance along the main direction, its distance to the left, and its depth.
type Ping = [f64; 3];

fn ping(sounding: &Sounding, [east, north]: [f64; 2]) -> Ping {
    [sounding.x * east + sounding.y * north, sounding.y * east - sounding.x * north, sounding.depth]
}

/// Sweeps along the main direction, and gives each ping to the nearest track that is still open.
fn chains(mut pings: Vec<Ping>, spacing: f64, gap: f64) -> Vec<Vec<Ping>> {
    pings.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])).then(a[2].total_cmp(&b[2])));
    let beside = (BESIDE * spacing).min(gap / 2.0);
    // Of each open track: its number, how far it has come, and its place to the side.
    let (mut chains, mut open) = (Vec::<Vec<Ping>>::new(), Vec::<(usize, f64, f64)>::new());
    for ping @ [along, left, _] in pings {
        open.retain(|track| along - track.1 <= DROPOUT * spacing);
        let near = open.iter_mut().filter(|track| (track.2 - left).abs() < beside);
        match near.min_by(|a, b| (a.2 - left).abs().total_cmp(&(b.2 - left).abs())) {
            Some((number, reached, side)) => {
                *side += (left - *side) * ((along - *reached) / (MEMORY * spacing)).min(1.0);
                *reached = along;
                chains[*number].push(ping);
            }
            None => {
                open.push((chains.len(), along, left));
                chains.push(vec![ping]);
            }
        }
    }
    chains
}

impl Route {
    /// The tracks that run along `azimuth`, and their soundings as a distance in the row and a depth.
    pub(super) fn trace(
        soundings: &[Sounding],
        azimuth: Azimuth,
        spacing: f64,
        gap: f64,
    ) -> Option<(Self, Vec<[f64; 2]>)> {
        let unit = azimuth.unit();
        let mut chains =
            chains(soundings.iter().map(|sounding| ping(sounding, unit)).collect(), spacing, gap);
        chains.retain(|chain| {
            let [length, drift] = [0, 1].map(|part| chain[chain.len() - 1][part] - chain[0][part]);
            chain.len() >= FEWEST
                && length >= gap.max(FEWEST as f64 * spacing)
                && drift.abs() <= MOST_SLANT * length
        });
        chains.sort_by(|a, b| a[0][1].total_cmp(&b[0][1]));
        let (mut tracks, mut points, mut columns) = (Vec::new(), Vec::new(), 0);
        for chain in chains {
            let first = if tracks.is_empty() { 0 } else { columns + (PAUSE * gap / spacing) as usize };
            let start = chain[0][0];
            let nodes = ((chain[chain.len() - 1][0] - start) / spacing).round() as usize + 1;
            let left = |node: usize| {
                let next = chain.partition_point(|ping| ping[0] < start + (node as f64 - 0.5) * spacing);
                chain[next.min(chain.len() - 1)][1]
            };
            tracks.push(Track { first, start, lefts: (0..nodes).map(left).collect() });
            points.extend(chain.iter().map(|ping| [ping[0] - start + first as f64 * spacing, ping[2]]));
            columns = first + nodes;
        }
        let grid = Grid { west: -spacing / 2.0, north: spacing / 2.0, cell: spacing, columns, rows: 1 };
        (columns > 0).then_some((Self { azimuth, grid, tracks }, points))
    }

    /// The soundings of another survey that lie within `reach` of a track, as `trace` gives them.
    pub(super) fn revisit(&self, survey: &Survey, reach: f64) -> Result<Vec<[f64; 2]>> {
        let (cell, unit, mut points) = (self.grid.cell, self.azimuth.unit(), Vec::new());
        for Track { first, start, lefts } in &self.tracks {
            for from in (0..lefts.len()).step_by(PIECE) {
                let nodes = from..lefts.len().min(from + PIECE);
                let bounds =
                    Bounds::around(nodes.clone().map(|node| self.position((first + node) as f64 * cell)));
                for sounding in survey.within(&bounds.grown(reach + cell))? {
                    let [along, left, depth] = ping(&sounding, unit);
                    let node = usize::try_from(((along - start) / cell).round() as i64).ok();
                    if node.is_some_and(|node| nodes.contains(&node) && (left - lefts[node]).abs() <= reach) {
                        points.push([along - start + *first as f64 * cell, depth]);
                    }
                }
            }
        }
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        Ok(points)
    }

    pub(super) fn count(&self) -> usize {
        self.tracks.len()
    }

    /// The mean length of a track.
    pub(super) fn length(&self) -> f64 {
        self.tracks.iter().map(|track| track.lefts.len()).sum::<usize>() as f64 * self.grid.cell
            / self.count() as f64
    }

    /// The distances in the row that each track takes.
    pub(super) fn spans(&self) -> Vec<Range<f64>> {
        let at = |column: usize| column as f64 * self.grid.cell;
        self.tracks.iter().map(|track| at(track.first)..at(track.first + track.lefts.len())).collect()
    }

    /// The number of the track that is nearest to a distance in the row, from 0.
    pub(crate) fn track(&self, x: f64) -> usize {
        let before = |pair: &[Track]| {
            ((pair[0].first + pair[0].lefts.len() + pair[1].first) / 2) as f64 * self.grid.cell < x
        };
        let next = self.tracks.partition_point(|track| track.first as f64 * self.grid.cell <= x).max(1);
        next - 1 + usize::from(self.tracks.get(next - 1..=next).is_some_and(before))
    }

    /// A distance in the row, in the working frame.
    pub(super) fn position(&self, x: f64) -> [f64; 2] {
        let Track { first, start, lefts } = &self.tracks[self.track(x)];
        let (run, [east, north]) = (x - *first as f64 * self.grid.cell, self.azimuth.unit());
        let (along, left) =
            (start + run, lefts[((run / self.grid.cell).round() as usize).min(lefts.len() - 1)]);
        [along * east - left * north, along * north + left * east]
    }

    /// The tracks without the pauses, each moved up or down to go on from the one before. Steps and long holes
    /// would leak into all of a spectrum.
    pub(super) fn joined(&self, row: &Raster) -> Raster {
        let (mut values, mut level) = (Vec::new(), 0.0);
        for Track { first, lefts, .. } in &self.tracks {
            let own = &row.values[*first..first + lefts.len()];
            let mut known = own.iter().filter(|depth| depth.is_finite());
            let lift = known.next().map_or(0.0, |depth| level - depth);
            level = known.next_back().map_or(level, |depth| depth + lift);
            values.extend(own.iter().map(|depth| depth + lift));
        }
        Raster { grid: Grid { columns: values.len(), ..row.grid }, values }
    }
}
