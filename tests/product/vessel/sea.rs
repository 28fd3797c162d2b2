//! A sea with a known truth: skewed, bending sand waves that migrate, under ripples that are new every time.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;
use std::sync::OnceLock;

use proj4rs::Proj;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use shoalwatch::vessel::Alarm;

use crate::support::shoalwatch;

/// The south-west corner, in EPSG:32631. Other positions here count from it.
pub const CORNER: [f64; 2] = [500_000.0, 5_760_000.0];
pub const SIZE: [f64; 2] = [1600.0, 500.0];
pub const DATE: &str = "2021-01-01";
const YEARS: f64 = 9.0;
/// At 8 knots and 5 Hz.
pub const STEP: f64 = 8.0 * 1852.0 / 3600.0 / 5.0;

/// Waves of about 220 m by 3 m that move 6 m a year.
pub fn bed([x, y]: [f64; 2], years: f64) -> f64 {
    let along = 0.94 * x + 0.34 * y - 6.0 * years;
    let phase = TAU * along / 220.0 + 0.7 * (along / 170.0).sin() + 0.6 * (y / 130.0).sin();
    20.0 + 0.001 * x + (1.0 + 0.2 * (along / 310.0).cos()) * (1.3 * phase.sin() + 0.4 * (2.0 * phase).sin())
}

pub fn bed_now(position: [f64; 2]) -> f64 {
    bed(position, YEARS)
}

fn ripples([x, y]: [f64; 2], seed: f64) -> f64 {
    0.05 * (x / 1.7 + 2.0 * (y / 23.0 + seed).sin() + 5.0 * seed).sin()
        + 0.03 * (x / 2.9 + y / 7.0 + seed).sin()
}

pub fn normal(random: &mut ChaCha8Rng) -> f64 {
    random.sample(StandardNormal)
}

/// Writes the five earlier surveys to `folder/surveys`.
pub fn write_surveys(folder: &Path) {
    std::fs::create_dir(folder.join("surveys")).unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (years, offset) in [(0, 0.03), (2, -0.04), (4, 0.0), (6, 0.04), (8, -0.02)] {
        let text = survey(&mut random, years.into(), offset);
        std::fs::write(folder.join(format!("surveys/{}-01-01.csv", 2012 + years)), text).unwrap();
    }
}

/// Of the bed after so many years.
pub fn survey(random: &mut ChaCha8Rng, years: f64, offset: f64) -> String {
    let mut text = String::from("x,y,depth\n");
    for node in 0..(SIZE[0] * SIZE[1] / 25.0) as usize {
        let place = [node % 320, node / 320].map(|count| 5.0 * (count as f64 + random.random::<f64>()));
        let depth = bed(place, years) + ripples(place, years) + offset + 0.07 * normal(random);
        writeln!(text, "{:.2},{:.2},{depth:.2}", CORNER[0] + place[0], CORNER[1] + place[1]).unwrap();
    }
    text
}

/// Puts one survey in `folder`, a year old and of waves that have stood still since, and gives the words that name it.
pub fn one_survey(folder: &Path) -> &'static str {
    let text = survey(&mut ChaCha8Rng::seed_from_u64(2), YEARS, 0.04);
    std::fs::write(folder.join("2020-01-01.csv"), text).unwrap();
    "2020-01-01.csv --crs EPSG:32631"
}

/// Puts the baseline of those surveys in `folder`, and gives its name there.
pub fn baseline(folder: &Path) -> &'static str {
    static BYTES: OnceLock<Vec<u8>> = OnceLock::new();
    let bytes = BYTES.get_or_init(|| {
        let scratch = tempfile::tempdir().unwrap();
        write_surveys(scratch.path());
        shoalwatch(scratch.path(), "analyse surveys --crs EPSG:32631 --out result").ok();
        std::fs::read(scratch.path().join("result/baseline.bin")).unwrap()
    });
    if std::fs::create_dir(folder.join("result")).is_ok() {
        std::fs::write(folder.join("result/baseline.bin"), bytes).unwrap();
    }
    "result"
}

/// A mound with a level top over half its width.
#[derive(Debug, Clone, Copy)]
pub struct Shoal {
    pub centre: [f64; 2],
    pub height: f64,
    pub width: f64,
}

impl Shoal {
    /// 1 m high and 20 m wide, foot to foot.
    pub fn at(centre: [f64; 2]) -> Self {
        Self { centre, height: 1.0, width: 20.0 }
    }

    pub fn rise(&self, [x, y]: [f64; 2]) -> f64 {
        let inward =
            (2.0 - 4.0 * (x - self.centre[0]).hypot(y - self.centre[1]) / self.width).clamp(0.0, 1.0);
        self.height * inward * inward * (3.0 - 2.0 * inward)
    }

    pub fn is_at(&self, alarm: &Alarm) -> bool {
        let [x, y] = place(alarm);
        (x - self.centre[0]).hypot(y - self.centre[1]) <= self.width / 2.0 + 2.0
    }
}

pub fn place(alarm: &Alarm) -> [f64; 2] {
    [alarm.x.unwrap() - CORNER[0], alarm.y.unwrap() - CORNER[1]]
}

/// So many pings to the east from `[20, y]`.
pub fn line(y: f64, pings: usize) -> Vec<[f64; 2]> {
    (0..pings).map(|ping| [20.0 + STEP * ping as f64, y]).collect()
}

/// Straight on, at any angle to the waves, and turning at the edges.
pub fn wander(seed: u64, pings: usize) -> Vec<[f64; 2]> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (start, heading) = (SIZE.map(|size| size * random.random::<f64>()), TAU * random.random::<f64>());
    let fold = |along: f64, size: f64| 10.0 + (along.rem_euclid(2.0 * (size - 20.0)) - (size - 20.0)).abs();
    let at = |sailed: f64| {
        [fold(start[0] + sailed * heading.cos(), SIZE[0]), fold(start[1] + sailed * heading.sin(), SIZE[1])]
    };
    (0..pings).map(|ping| at(STEP * ping as f64)).collect()
}

#[derive(Debug, Clone, Default)]
pub struct Voyage {
    pub seed: u64,
    pub shoals: Vec<Shoal>,
    /// How much too shallow it reads.
    pub tide_error: f64,
}

impl Voyage {
    pub fn over(shoals: &[Shoal]) -> Self {
        Self { shoals: shoals.to_vec(), ..Self::default() }
    }

    /// With noise, heave, a wandering position, and one spike in a hundred.
    pub fn sound(&self, track: &[[f64; 2]]) -> Vec<[f64; 3]> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed + 1000);
        let (mut heave, mut drift) = (0.0, [0.0; 2]);
        let sound = |&place: &[f64; 2]| {
            heave = 0.9 * heave + 0.018 * normal(&mut random);
            drift = drift.map(|drift| 0.99 * drift + 0.07 * normal(&mut random));
            let rise: f64 = self.shoals.iter().map(|shoal| shoal.rise(place)).sum();
            let mut depth = bed_now(place) + ripples(place, self.seed as f64 + 0.5) - rise - self.tide_error;
            depth += heave + 0.07 * normal(&mut random);
            if random.random_ratio(1, 100) {
                depth -= random.random_range(0.5..8.0);
            }
            [CORNER[0] + place[0] + drift[0], CORNER[1] + place[1] + drift[1], depth]
        };
        track.iter().map(sound).collect()
    }
}

pub fn xyz(soundings: &[[f64; 3]]) -> String {
    soundings.iter().fold(String::new(), |mut text, [x, y, depth]| {
        writeln!(text, "{x:.2} {y:.2} {depth:.2}").unwrap();
        text
    })
}

pub fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

/// The longitude and latitude of a position in EPSG:32631.
pub fn degrees([x, y]: [f64; 2]) -> [f64; 2] {
    thread_local!(static SYSTEMS: [Proj; 2] = ["+proj=utm +zone=31 +datum=WGS84", "+proj=longlat +datum=WGS84"]
        .map(|text| Proj::from_proj_string(text).unwrap()));
    let place = SYSTEMS.with(|[utm, degrees]| proj4rs::adaptors::transform_xy(utm, degrees, x, y).unwrap());
    <[f64; 2]>::from(place).map(f64::to_degrees)
}

/// A piece of text for each ping, five a second from 09:00, with RMC once a second. The transducer is 2 m deep.
pub fn nmea(soundings: &[[f64; 3]]) -> Vec<String> {
    let ping = |(count, &[x, y, depth]): (usize, &[f64; 3])| {
        let depth = sentence(&format!("SDDPT,{:.2},2.0,", depth - 2.0));
        if count % 5 != 0 {
            return depth;
        }
        let [east, north] = degrees([x, y]).map(|angle| 100.0 * angle.trunc() + 60.0 * angle.fract());
        let second = 9 * 3600 + count / 5;
        let time = format!("{:02}{:02}{:02}", second / 3600, second / 60 % 60, second % 60);
        sentence(&format!("GPRMC,{time},A,{north:.5},N,{east:011.5},E,8.0,90.0,010121,,,D")) + &depth
    };
    soundings.iter().enumerate().map(ping).collect()
}

/// A line of 1.5 km, 100 m from the south edge.
pub fn passage(voyage: &Voyage) -> Vec<String> {
    nmea(&voyage.sound(&line(100.0, 1850)))
}

/// Swaths of 120 beams over 90 m, 0.8 m apart, to the east along y = 100.
pub fn swaths(count: usize) -> Vec<[f64; 2]> {
    (0..120 * count)
        .map(|beam| [20.0 + 0.8 * (beam / 120) as f64, 55.0 + 0.75 * (beam % 120) as f64])
        .collect()
}
