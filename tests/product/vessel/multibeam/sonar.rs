//! A multibeam over any bed: beams are rays, so blocks cast shadows, and spikes and fish lie along them.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use shoalwatch::vessel::Alarm;

use crate::support::kmall::Mrz;
use crate::vessel::sea::{Shoal, degrees, normal};

/// At 8 knots and 10 Hz.
pub const ADVANCE: f64 = 8.0 * 1852.0 / 3600.0 / 10.0;
/// 2021-01-01T09:00:00Z.
const START: i64 = 1_609_491_600_000;

/// A box that stands on the bed; or a school of fish, which fills it in part.
#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub centre: [f64; 2],
    /// Along its own two sides, and up.
    pub size: [f64; 3],
    /// In radians.
    pub turn: f64,
    /// The metres of water below it.
    pub clearance: f64,
    /// The share of the beams that it stops.
    pub density: f64,
}

impl Block {
    pub fn cube(centre: [f64; 2], side: f64) -> Self {
        Self { centre, size: [side; 3], turn: 0.4, clearance: 0.0, density: 1.0 }
    }

    pub fn school(centre: [f64; 2], width: f64, density: f64) -> Self {
        Self { centre, size: [width, width, 3.0], turn: 0.0, clearance: 2.0, density }
    }

    pub fn is_at(&self, alarm: &Alarm, corner: [f64; 2]) -> bool {
        let [x, y] = [alarm.x.unwrap() - corner[0], alarm.y.unwrap() - corner[1]];
        (x - self.centre[0]).hypot(y - self.centre[1]) <= self.size[0].hypot(self.size[1]) / 2.0 + 2.0
    }

    /// The depths between which a ray is inside it. The ray goes by `slant` for each metre down.
    fn crossed(&self, from: [f64; 2], slant: [f64; 2], bed: f64) -> Option<[f64; 2]> {
        let (sine, cosine) = self.turn.sin_cos();
        let mut inside = [bed - self.clearance - self.size[2], bed - self.clearance];
        for (side, [east, north]) in [[cosine, sine], [-sine, cosine]].into_iter().enumerate() {
            let start = (from[0] - self.centre[0]) * east + (from[1] - self.centre[1]) * north;
            let [one, other] = [-0.5, 0.5]
                .map(|edge| (edge * self.size[side] - start) / (slant[0] * east + slant[1] * north));
            inside = [inside[0].max(one.min(other)), inside[1].min(one.max(other))];
        }
        (inside[0] < inside[1]).then_some(inside)
    }
}

/// One ping, as the sonar reports it.
pub struct Fan {
    pub time: i64,
    pub place: [f64; 2],
    pub heading: f64,
    /// Metres to starboard, and down.
    pub beams: Vec<[f64; 2]>,
}

#[derive(Debug, Clone)]
pub struct Line {
    pub seed: u64,
    pub from: [f64; 2],
    /// In degrees from north.
    pub heading: f64,
    pub pings: usize,
    /// Evenly over the ground, to 60° on either side.
    pub beams: usize,
    /// In degrees, lifting starboard.
    pub roll: f64,
    /// The metres that the outermost beams read too shallow, and that all do.
    pub refraction: f64,
    pub tide_error: f64,
    pub blocks: Vec<Block>,
    pub shoals: Vec<Shoal>,
}

impl Line {
    /// To the east.
    pub fn new(from: [f64; 2], metres: f64) -> Self {
        let (pings, blocks, shoals) = ((metres / ADVANCE) as usize, Vec::new(), Vec::new());
        let [refraction, tide_error] = [0.0; 2];
        Self {
            seed: 0,
            from,
            heading: 90.0,
            pings,
            beams: 400,
            roll: 0.1,
            refraction,
            tide_error,
            blocks,
            shoals,
        }
    }

    /// So many metres along it, and to starboard.
    pub fn at(&self, ahead: f64, aside: f64) -> [f64; 2] {
        offset(self.from, self.heading, ahead, aside)
    }

    /// Noise grows from 5 cm to 15 cm outwards, and one beam in 200 is a spike. The vessel yaws and heaves, and its
    /// position wanders by 0.3 m.
    pub fn sound(&self, bed: impl Fn([f64; 2]) -> f64) -> Vec<Fan> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed + 2000);
        let (mut heave, mut drift) = (0.0, [0.0; 2]);
        let sides =
            Vec::from_iter((0..self.beams).map(|beam| 2.0 * (beam as f64 + 0.5) / self.beams as f64 - 1.0));
        let noise = |side: &f64| 0.05 + 0.1 * ((side * 3f64.sqrt()).atan() / 60f64.to_radians()).powi(4);
        let noises = Vec::from_iter(sides.iter().map(noise));
        let fan = |ping: usize| {
            heave = 0.95 * heave + 0.008 * normal(&mut random);
            drift = drift.map(|drift| 0.999 * drift + 0.0134 * normal(&mut random));
            let (place, heading) =
                (self.at(ADVANCE * ping as f64, 0.0), self.heading + (ping as f64 / 16.0).sin());
            let (starboard, height) = (offset([0.0; 2], heading, 0.0, 1.0), bed(place));
            let is_near = |centre: [f64; 2], size: f64| {
                ((centre[0] - place[0]) * starboard[1] - (centre[1] - place[1]) * starboard[0]).abs() < size
            };
            let blocks = Vec::from_iter(
                self.blocks.iter().filter(|it| is_near(it.centre, it.size[0].max(it.size[1]))),
            );
            let shoals = Vec::from_iter(self.shoals.iter().filter(|it| is_near(it.centre, it.width)));
            let beam = |(side, noise): (&f64, &f64)| {
                let aside = side * 3f64.sqrt() * height;
                let ground = [0, 1].map(|axis| place[axis] + aside * starboard[axis]);
                let floor = bed(ground) - shoals.iter().map(|shoal| shoal.rise(ground)).sum::<f64>();
                let (tangent, mut depth) = (aside / floor, floor);
                for block in &blocks {
                    match block.crossed(place, starboard.map(|part| part * tangent), bed(block.centre)) {
                        Some([top, _]) if block.density == 1.0 => depth = depth.min(top),
                        Some([top, foot]) if random.random_bool(block.density) => {
                            depth = depth.min(random.random_range(top..foot));
                        }
                        _ => {}
                    }
                }
                if random.random_ratio(1, 200) {
                    depth -= random.random_range(0.5..8.0);
                }
                let error = aside * self.roll.to_radians() + self.refraction * side * side + self.tide_error;
                [tangent * depth, depth - error + heave + noise * normal(&mut random)]
            };
            let beams = sides.iter().zip(&noises).map(beam).collect();
            Fan {
                time: START + 100 * ping as i64,
                place: [0, 1].map(|axis| place[axis] + drift[axis]),
                heading,
                beams,
            }
        };
        (0..self.pings).map(fan).collect()
    }
}

fn offset([x, y]: [f64; 2], heading: f64, ahead: f64, aside: f64) -> [f64; 2] {
    let (sine, cosine) = heading.to_radians().sin_cos();
    [x + ahead * sine + aside * cosine, y + ahead * cosine - aside * sine]
}

/// As lines of `x y depth` without times, from a `corner`.
pub fn rows(fans: &[Fan], corner: [f64; 2]) -> String {
    let mut text = String::new();
    for fan in fans {
        let [east, north] = offset([0.0; 2], fan.heading, 0.0, 1.0);
        for &[aside, depth] in &fan.beams {
            let numbers =
                [corner[0] + fan.place[0] + aside * east, corner[1] + fan.place[1] + aside * north, depth];
            // Whole centimetres are written several times as fast as decimals.
            let [x, y, depth] = numbers.map(|metres| (100.0 * metres + 0.5) as i64);
            writeln!(text, "{x}e-2 {y}e-2 {depth}e-2").unwrap();
        }
    }
    text
}

/// As a Kongsberg's pings, from a `corner` on the central meridian of EPSG:32631, under so many metres of tide.
pub fn pings(fans: &[Fan], corner: [f64; 2], tide: f64) -> Vec<Mrz> {
    let ping = |(fan, number): (&Fan, u16)| {
        let place = degrees([0, 1].map(|axis| corner[axis] + fan.place[axis]));
        let beams = fan.beams.iter().map(|&[aside, depth]| [0.0, aside, depth + tide]).collect();
        Mrz::new(fan.time, number, place, fan.heading, beams)
    };
    fans.iter().zip(0..).map(ping).collect()
}
