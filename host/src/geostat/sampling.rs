//! How a survey covers the bed: fully, or along tracks.

use super::index::{Index, Neighbour};
use super::plane::Tensor;
use crate::stats::quantile;
use crate::survey::{Azimuth, Sounding};

/// The soundings whose surroundings are looked at.
const SAMPLES: usize = 200;
/// A sounding is on a track if this many neighbours form a line; the larger counts see past wandering.
const LINE_COUNTS: [usize; 4] = [17, 7, 49, 193];
/// The most that a line's width may be of its length.
const LINE_WIDTH: f64 = 0.27;
/// Lines closer than this, in metres, are the pings of a swath.
const PING_GAP: f64 = 3.0;
/// Lines closer than this, in metres, with nothing beside them, are one track sailed more than once.
const RERUN_GAP: f64 = 12.0;
/// Soundings lie on one line if they are this narrow for their length, and tracks that were run again if the
/// second.
const STRAIGHT: [f64; 2] = [1e-3, 0.05];
/// Standard deviations of a track's own wander, which the walk starts beyond.
const OWN_WIDTH: f64 = 6.0;
/// A walk has met the next track when that is nearer than this share of the way; its own is at 1.
const MET: f64 = 0.45;
/// Between probes: short enough for one to come that near.
const STRIDE: f64 = 1.25;
/// The quantile at which gaps are capped.
const WIDEST: f64 = 0.8;
/// In degrees: a third of the angle of a cross line.
const BUNDLE: f64 = 30.0;
/// In spacings over full coverage, which holds some 200 soundings; in gaps, which holds two tracks a side; and in
/// spacings along one track.
const REACH: [f64; 3] = [8.0, 2.7, 200.0];

/// The pattern of a survey's positions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    /// Between distinct neighbouring soundings: along the track if there are tracks, exact for a lattice,
    /// and about the side of the square that each has to itself if they are scattered. 1 m without any.
    pub(crate) spacing: f64,
    pub(crate) cover: Cover,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cover {
    /// Grids, swaths or evenly scattered points, with or without holes.
    Full,
    /// Lines that are typically `gap` apart, most of them along `azimuth` (0° to 180°).
    Tracks {
        gap: f64,
        azimuth: Azimuth,
    },
    SingleTrack {
        azimuth: Azimuth,
    },
}

/// A stretch of track around one sounding.
struct Piece {
    centre: [f64; 2],
    spread: Tensor,
}

impl Sampling {
    pub(crate) fn of(soundings: &[Sounding]) -> Self {
        let mut positions: Vec<_> = soundings.iter().map(Sounding::position).collect();
        let mut index = Index::new(positions.iter().copied());
        if index.positions.windows(2).any(|pair| pair[0] == pair[1]) {
            positions = index.positions;
            positions.dedup();
            index = Index::new(positions.iter().copied());
        }
        let around: Vec<_> =
            index.sample(SAMPLES).map(|item| index.nearest(positions[item], LINE_COUNTS[0])).collect();
        let spacing_at = |rank: usize| {
            let distances =
                around.iter().filter_map(|near| near.get(rank).or(near.last()).map(|n| n.distance));
            quantile(distances, 0.5).filter(|&spacing| spacing > 0.0).unwrap_or(1.0)
        };
        let (_, whole) = Tensor::of_cloud(positions.iter().copied());
        let [length, width] = whole.axes();
        let pieces: Vec<_> = around.iter().filter_map(|near| piece(near, &positions, &index)).collect();
        let spacing = spacing_at(if positions.len() > 4 { 2 } else { 1 });
        if length > 0.0 && width < STRAIGHT[0] * length.min(100.0 * spacing) {
            return Self { spacing, cover: Cover::SingleTrack { azimuth: whole.azimuth() } };
        }
        if 2 * pieces.len() <= around.len() {
            return Self { spacing: spacing_at(if positions.len() > 9 { 3 } else { 1 }), cover: Cover::Full };
        }
        let gaps: Vec<_> = pieces
            .iter()
            .flat_map(|piece| [1.0, -1.0].map(|side| gap_beside(piece, side, spacing, &index)))
            .flatten()
            .collect();
        let lonely = 4 * gaps.len() < pieces.len();
        let gap = typical_gap(gaps);
        if lonely || (gap < RERUN_GAP && width < gap.max(2.0) && width < STRAIGHT[1] * length) {
            Self { spacing, cover: Cover::SingleTrack { azimuth: whole.azimuth() } }
        } else if gap < PING_GAP {
            Self { spacing: gap, cover: Cover::Full }
        } else {
            Self { spacing, cover: Cover::Tracks { gap, azimuth: main_azimuth(&pieces) } }
        }
    }

    /// The distance that interpolation has to bridge.
    pub(crate) fn gap(&self) -> f64 {
        match self.cover {
            Cover::Tracks { gap, .. } => gap,
            Cover::Full | Cover::SingleTrack { .. } => self.spacing,
        }
    }
}

fn piece(near: &[Neighbour], positions: &[[f64; 2]], index: &Index) -> Option<Piece> {
    let mut near = near.to_vec();
    LINE_COUNTS.iter().filter(|&&count| count <= positions.len()).find_map(|&count| {
        if count > near.len() {
            near = index.nearest(positions[near.first()?.item], count);
        }
        let (centre, spread) = Tensor::of_cloud(near.get(..count)?.iter().map(|n| positions[n.item]));
        let [length, width] = spread.axes();
        (width < LINE_WIDTH * length).then_some(Piece { centre, spread })
    })
}

/// Walks away from a track, square to it, until another is clearly the nearer one.
fn gap_beside(piece: &Piece, side: f64, spacing: f64, index: &Index) -> Option<f64> {
    let normal = piece.spread.azimuth().left().unit().map(|part| part * side);
    let bounds = index.bounds();
    let mut walked = (2.0 * spacing).max(OWN_WIDTH * piece.spread.axes()[1]);
    while walked < bounds.width() + bounds.height() {
        let probe = [0, 1].map(|axis| piece.centre[axis] + walked * normal[axis]);
        if let Some(distance) = index.distance_under(probe, MET * walked) {
            // The nearest sounding lies ahead or behind; a second probe tells which.
            let (ahead, behind) = (walked + distance, walked - distance);
            let miss = |at: f64| index.distance([0, 1].map(|axis| piece.centre[axis] + at * normal[axis]));
            return Some(if miss(ahead) <= miss(behind) { ahead } else { behind });
        }
        walked *= STRIDE;
    }
    None
}

/// The median by area, in which the sliver between a track and its rerun counts for little.
fn typical_gap(mut gaps: Vec<f64>) -> f64 {
    gaps.sort_by(f64::total_cmp);
    // Nor may the sea between two separate blocks of tracks decide.
    let cap = quantile(gaps.iter().copied(), WIDEST).unwrap_or(0.0);
    let mut left = gaps.iter().map(|gap| gap.min(cap)).sum::<f64>() / 2.0;
    let median = gaps.into_iter().find(|gap| {
        left -= gap.min(cap);
        left <= 0.0
    });
    median.unwrap_or(0.0)
}

/// The mean direction of the largest bundle of pieces, so that cross lines do not turn it.
fn main_azimuth(pieces: &[Piece]) -> Azimuth {
    let axes: Vec<_> = pieces.iter().map(|piece| Tensor::outer(piece.spread.azimuth().unit())).collect();
    let within = BUNDLE.to_radians().cos().powi(2);
    let bundle = |axis: &Tensor| {
        axes.iter()
            .filter(|other| axis.dot(**other) > within)
            .fold(Tensor::default(), |sum, &other| sum.plus(other))
    };
    axes.iter().map(bundle).max_by(|a, b| a.axes()[0].total_cmp(&b.axes()[0])).unwrap_or_default().azimuth()
}

/// How far from a node soundings are used, where they are as dense as usual.
pub(super) fn reach(sampling: &Sampling) -> f64 {
    match sampling.cover {
        Cover::Full => REACH[0] * sampling.spacing,
        Cover::Tracks { gap, .. } => (REACH[1] * gap).max(REACH[0] * sampling.spacing),
        Cover::SingleTrack { .. } => REACH[2] * sampling.spacing,
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{ORIGIN, lattice, scattered, sound, tracks};
    use super::*;

    fn sampling(positions: &[[f64; 2]]) -> Sampling {
        Sampling::of(&sound(positions, |_| 20.0, 0.0))
    }

    #[track_caller]
    fn assert_tracks(positions: &[[f64; 2]], true_gap: f64, degrees: f64) {
        let Cover::Tracks { gap, azimuth } = sampling(positions).cover else {
            panic!("{:?}", sampling(positions))
        };
        assert!((gap / true_gap - 1.0).abs() < 0.12, "gap {gap}");
        assert!((azimuth.degrees() - degrees).abs() < 4.0, "{azimuth:?}");
    }

    #[test]
    fn lattices_scatter_and_corridors_are_full() {
        let mut holed = lattice(60, 60, 5.0);
        holed.retain(|p| (p[0] - ORIGIN[0] - 150.0).hypot(p[1] - ORIGIN[1] - 150.0) > 90.0);
        for positions in [holed, lattice(400, 10, 5.0), lattice(40, 40, 5.0).repeat(3)] {
            assert_eq!(sampling(&positions), Sampling { spacing: 5.0, cover: Cover::Full });
        }
        let scatter = sampling(&scattered(2500, 500.0, 1));
        assert!(scatter.cover == Cover::Full && (8.0..12.0).contains(&scatter.spacing), "{scatter:?}");
        assert_eq!(sampling(&tracks(90.0, 0.8, 0.1, 20.0)).cover, Cover::Full);
    }

    #[test]
    fn tracks_may_be_crossed_doubled_or_curved() {
        let straight = tracks(30.0, 50.0, 2.0, 600.0);
        assert!((sampling(&straight).spacing - 2.0).abs() < 1e-6);
        assert_tracks(&straight, 50.0, 30.0);
        assert_tracks(&tracks(30.0, 50.0, 10.0, 600.0), 50.0, 30.0);
        assert_tracks(&[straight, tracks(120.0, 250.0, 2.0, 600.0)].concat(), 50.0, 30.0);
        let wide = tracks(90.0, 200.0, 1.0, 600.0);
        let rerun: Vec<_> = wide.iter().map(|&[x, y]| [x + 0.3, y + 4.0 * (x / 25.0).sin()]).collect();
        assert_tracks(&[wide, rerun].concat(), 200.0, 90.0);
        let bow = |&[x, y]: &[f64; 2]| [x, y + (x - ORIGIN[0] - 300.0).powi(2) / 1200.0];
        assert_tracks(&tracks(90.0, 50.0, 2.0, 600.0).iter().map(bow).collect::<Vec<_>>(), 48.0, 90.0);
    }

    #[test]
    fn one_track_may_wander_or_be_sailed_twice() {
        let line = lattice(3000, 1, 0.5);
        let wandering: Vec<_> = line.iter().map(|&[x, y]| [x, y + 5.0 * (x / 30.0).sin()]).collect();
        for positions in [line.clone(), wandering.clone(), [line, wandering].concat()] {
            let Cover::SingleTrack { azimuth } = sampling(&positions).cover else { panic!("not one track") };
            assert!((azimuth.degrees() - 90.0).abs() < 1.0);
        }
    }

    #[test]
    fn next_to_no_soundings_still_have_a_spacing() {
        for count in 0..8 {
            assert!(sampling(&scattered(count, 10.0, 1)).spacing > 0.0);
            assert_eq!(sampling(&vec![ORIGIN; count]).spacing, 1.0);
        }
    }
}
