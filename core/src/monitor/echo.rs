//! The latest soundings, so that none is believed without its neighbours.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::Sounding;
use super::extent::distance_squared;

/// Recent soundings, among which neighbours are sought. The firmware's RAM bounds it.
const KEPT: usize = 48;
/// A sounding and its nearest earlier ones vote; three make a majority.
const VOTERS: usize = 5;
pub(super) const MAJORITY: usize = 3;
/// In metres.
const FURTHEST_NEIGHBOUR: f32 = 80.0;
/// How steeply a rise may change between soundings that agree.
const SLOPE: f32 = 0.1;
/// Neighbours agree within so many metres, plus the second many sigmas of noise.
const TOLERANCE: [f32; 2] = [0.1, 3.0];

/// Marks the mean of a swath's cell. It shares a byte, as the firmware's RAM is tight.
const CELL: u8 = 1 << 7;

/// What a sounding is compared with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Test {
    Prediction,
    /// The prediction with no allowance for an offset, while that is not yet known.
    Opening,
    LastSurvey,
    Limit,
}

/// A sounding, and how it fared in each test.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Echo {
    /// These three are the sounding, taken apart so that `limit` fills its padding: the firmware's RAM is tight.
    pub(super) time: i64,
    pub(super) position: [i32; 2],
    pub(super) depth: f32,
    /// The limit where it lies; NaN without one.
    limit: f32,
    /// NaN without a baseline, like the next two.
    pub(super) expected: f32,
    pub(super) last: f32,
    pub(super) sigma: f32,
    /// A bit for each test: shallow enough to be part of a shoal.
    shallow: u8,
    /// Shallow enough to prove one; and the bit [`CELL`].
    proving: u8,
    /// In centimetres: it is held against the baseline as if it were so much deeper. That takes out a swath's tilt, and
    /// lets a cell be judged by its mean but reported by its least depth.
    sunk: i16,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Echoes {
    ring: Vec<Echo, KEPT>,
    oldest: u8,
}

/// A sounding, and then the nearest of those before it.
pub(super) struct Neighbourhood {
    pub(super) echoes: Vec<Echo, VOTERS>,
    /// To the nearest.
    pub(super) spacing: f32,
    /// Of two soundings at one place.
    tolerance: f32,
}

impl Test {
    pub(super) const ALL: [Self; 4] = [Self::Prediction, Self::Opening, Self::LastSurvey, Self::Limit];

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

impl Echo {
    pub(super) fn new(Sounding { time, position, depth }: Sounding, limit: Option<f32>) -> Self {
        let (limit, [expected, last, sigma]) = (limit.unwrap_or(f32::NAN), [f32::NAN; 3]);
        Self { time, position, depth, limit, expected, last, sigma, shallow: 0, proving: 0, sunk: 0 }
    }

    /// A swath's cell with this least depth. Its beams have met the limit already.
    pub(super) fn of_cell(least: Sounding) -> Self {
        Self { proving: CELL, ..Self::new(least, None) }
    }

    pub(super) fn is_cell(&self) -> bool {
        self.proving & CELL != 0
    }

    /// Has it judged as if it were so many metres deeper.
    pub(super) fn sunk_by(self, metres: f32) -> Self {
        Self { sunk: libm::roundf(100.0 * metres) as i16, ..self }
    }

    /// The depth that it is held against the baseline with.
    pub(super) fn level(&self) -> f32 {
        self.depth + 0.01 * f32::from(self.sunk)
    }

    pub(super) fn sounding(&self) -> Sounding {
        Sounding { time: self.time, position: self.position, depth: self.depth }
    }

    pub(super) fn mark(&mut self, test: Test, shallow: bool, proving: bool) {
        self.shallow |= if shallow || proving { test.bit() } else { 0 };
        self.proving |= if proving { test.bit() } else { 0 };
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.shallow == 0
    }

    pub(super) fn is_shallow(&self, test: Test) -> bool {
        self.shallow & test.bit() != 0
    }

    pub(super) fn proves(&self, test: Test) -> bool {
        self.proving & test.bit() != 0
    }

    /// The height over what `test` compares with.
    pub(super) fn rise(&self, test: Test) -> f32 {
        match test {
            Test::Prediction | Test::Opening => self.expected - self.level(),
            Test::LastSurvey => self.last - self.level(),
            Test::Limit => self.limit - self.depth,
        }
    }
}

impl Echoes {
    pub(super) const NEW: Self = Self { ring: Vec::new(), oldest: 0 };

    pub(super) fn push(&mut self, echo: Echo) {
        if let Err(echo) = self.ring.push(echo) {
            let oldest = usize::from(self.oldest) % KEPT;
            self.ring[oldest] = echo;
            self.oldest = ((oldest + 1) % KEPT) as u8;
        }
    }

    pub(super) fn newest_first(&self) -> impl Iterator<Item = &Echo> {
        let (newer, older) = self.ring.split_at(usize::from(self.oldest).min(self.ring.len()));
        newer.iter().rev().chain(older.iter().rev())
    }

    /// `noise` is the variance of one sounding.
    pub(super) fn around(&self, echo: &Echo, noise: f32) -> Neighbourhood {
        let mut nearest = [(FURTHEST_NEIGHBOUR * FURTHEST_NEIGHBOUR, None); VOTERS - 1];
        for other in self.newest_first() {
            let distance = distance_squared(echo.position, other.position);
            let mut place = nearest.len();
            while place > 0 && distance < nearest[place - 1].0 {
                place -= 1;
            }
            if place < nearest.len() {
                nearest.copy_within(place..VOTERS - 2, place + 1);
                nearest[place] = (distance, Some(other));
            }
        }
        let mut echoes = Vec::new();
        echoes.extend([echo].into_iter().chain(nearest.iter().filter_map(|near| near.1)).copied());
        Neighbourhood {
            echoes,
            spacing: libm::sqrtf(nearest[0].0),
            tolerance: TOLERANCE[0] + TOLERANCE[1] * libm::sqrtf(noise),
        }
    }
}

impl Neighbourhood {
    fn agree(&self, test: Test, one: &Echo, other: &Echo) -> bool {
        // The limit steps at a zone's edge, and the bed does not.
        let step =
            if test == Test::Limit { one.depth - other.depth } else { one.rise(test) - other.rise(test) };
        let excess = step.abs() - self.tolerance;
        excess <= 0.0 || excess * excess <= SLOPE * SLOPE * distance_squared(one.position, other.position)
    }

    /// Whether fewer than two neighbours agree with the sounding.
    pub(super) fn is_spike(&self) -> bool {
        let agreeing =
            self.echoes.iter().filter(|other| self.agree(Test::Prediction, &self.echoes[0], other));
        agreeing.count() < MAJORITY
    }

    /// The shallow soundings that another shallow one bears out.
    pub(super) fn witnesses(&self, test: Test) -> Vec<&Echo, VOTERS> {
        let shallow = || self.echoes.iter().filter(|echo| echo.is_shallow(test));
        shallow()
            .filter(|&one| shallow().any(|other| !core::ptr::eq(one, other) && self.agree(test, one, other)))
            .collect()
    }

    /// On a wreck or a rock no two soundings agree, but all are far too shallow. Then all count, except the
    /// shallowest, which may yet be a spike.
    pub(super) fn ragged(&self, test: Test) -> Option<Vec<&Echo, VOTERS>> {
        if !self.echoes.is_full() || !self.echoes.iter().all(|echo| echo.proves(test)) {
            return None;
        }
        let top = self.echoes.iter().min_by(|a, b| a.depth.total_cmp(&b.depth))?;
        Some(self.echoes.iter().filter(|&echo| !core::ptr::eq(echo, top)).collect())
    }
}
