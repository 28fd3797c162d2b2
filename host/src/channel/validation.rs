//! Simulated channels that silt unevenly between dredgings, sounded with the errors of real surveys.
//!
//! With `SHOALWATCH_SEEDS=N` it runs N times as many, and with `--nocapture` it prints the figures of
//! `docs/trials.md`.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Options;
use super::assessment::assess;
use super::result::{Assessed, Status};
use crate::simulate::{self, Bed, Faults, Plan, Sampling};
use crate::stats::{mean, median};
use crate::survey::{Azimuth, Bounds, Frame, Grid, Raster, Series, quarters};
use crate::{Design, Silent};

const GRID: Grid = Grid { west: -10.0, north: 330.0, cell: 2.0, columns: 310, rows: 170 };
const DESIGN: f64 = 12.0;
/// The northing of the centreline, and the width between the toes.
const FAIRWAY: [f64; 2] = [160.0, 100.0];
/// In years: the bed moves on in such steps, and is followed for so many after the last survey.
const STEP: f64 = 1.0 / 24.0;
const AHEAD: usize = 24 * 12;

struct Truth {
    depth: Raster,
    /// Metres a year in a usual season.
    silting: Raster,
    /// One sigma of a season's strength.
    unsteady: f64,
    strength: f64,
    steps: usize,
    random: ChaCha8Rng,
}

impl Truth {
    fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |low: f64, high: f64| random.random_range(low..high);
        let shoals = [0; 3].map(|_| {
            [draw(0.0, 600.0), draw(105.0, 215.0), draw(40.0, 160.0), draw(20.0, 60.0), draw(0.05, 0.5)]
        });
        let (everywhere, unsteady) = (draw(0.01, 0.1), draw(-0.4, 0.4).max(0.0));
        let silting = Raster::from_fn(GRID, |node| {
            let [x, y] = GRID.position(node);
            let shoal = |&[east, north, long, wide, rate]: &[f64; 5]| {
                rate * (-((x - east) / long).powi(2) - ((y - north) / wide).powi(2)).exp()
            };
            ((everywhere + shoals.iter().map(shoal).sum::<f64>()) * (1.0 - off_toe(y) / 20.0).max(0.0)) as f32
        });
        let flats = Raster::from_fn(GRID, |node| {
            let [x, y] = GRID.position(node);
            (8.0 + 0.3 * (x / 70.0 + y / 45.0).sin()) as f32
        });
        let mut truth = Self { depth: flats, silting, unsteady, strength: 1.0, steps: 0, random };
        truth.dredge();
        truth
    }

    /// To below the design depth, as unevenly as a dredge leaves it.
    fn dredge(&mut self) {
        let [below, phase] = [self.random.random_range(0.1..0.7), self.random.random_range(0.0..6.0)];
        for (node, depth) in self.depth.values.iter_mut().enumerate() {
            let [x, y] = GRID.position(node);
            let furrows = 0.08 * (y / 4.0 + phase).sin() * (x / 60.0 + phase).cos();
            *depth = depth.max((DESIGN + below + furrows - off_toe(y) / 4.0) as f32);
        }
    }

    fn step(&mut self) {
        if self.steps.is_multiple_of(12) {
            let deviate: f64 = self.random.sample(StandardNormal);
            self.strength = (self.unsteady * (deviate - self.unsteady / 2.0)).exp();
        }
        self.depth =
            self.depth.combine(&self.silting, |depth, rate| depth - rate * (self.strength * STEP) as f32);
        self.steps += 1;
    }

    fn years(&self) -> f64 {
        self.steps as f64 * STEP
    }

    fn volume(&self, nodes: &[usize]) -> f64 {
        nodes.iter().map(|&node| (DESIGN - f64::from(self.depth.values[node])).max(0.0)).sum::<f64>()
            * GRID.cell.powi(2)
    }
}

fn off_toe(northing: f64) -> f64 {
    ((northing - FAIRWAY[0]).abs() - FAIRWAY[1] / 2.0).max(0.0)
}

/// Of one zone. `None` is not asked there.
#[derive(Debug, Default)]
struct Outcome {
    volume_holds: Option<bool>,
    rate_holds: Option<bool>,
    outlook_holds: Option<bool>,
    is_lost_early: Option<bool>,
    /// Half-widths as shares of the truth.
    widths: [f64; 2],
    /// Forecast over true: the time to the loss, and the growth of the volume.
    ratios: [f64; 2],
}

fn channel(seed: u64) -> Vec<Outcome> {
    let (mut truth, mut random) = (Truth::new(seed), ChaCha8Rng::seed_from_u64(!seed));
    let sampling = match seed % 5 {
        0 => Sampling::Tracks { direction: Azimuth::from_degrees(0.0), gap: 20.0, step: 2.0, wander: 2.0 },
        1 | 2 => Sampling::Swath { step: 4.0 },
        _ => Sampling::Lattice { step: 4.0 },
    };
    // Some ports sound little more than the fairway, so that no ground is still.
    let beside = if seed.is_multiple_of(3) { 65.0 } else { 150.0 };
    let bounds = Bounds { west: 0.0, east: 600.0, south: FAIRWAY[0] - beside, north: FAIRWAY[0] + beside };
    let plan = Plan {
        seed,
        bounds,
        sampling,
        faults: Faults::real(),
        stated: seed.is_multiple_of(2),
        ..Plan::default()
    };
    let (count, cycle) = (random.random_range(6..=10), random.random_range(3..=6));
    let (mut surveys, mut options) = (Vec::new(), Options::new(Design::new("")));
    for survey in 0..count {
        for step in 0..random.random_range(8..=20) {
            truth.step();
            if step == 3 && survey > 0 && u32::is_multiple_of(survey, cycle) {
                truth.dredge();
                options.dredged.extend((seed.is_multiple_of(4)).then(|| simulate::date(truth.years())));
            }
        }
        let bed = Bed { seed, grid: Some(Arc::new(truth.depth.clone())), ..Bed::default() };
        surveys.push(plan.survey(&bed, truth.years()));
    }
    let series = Series { frame: Frame::local(), surveys, assumptions: Vec::new(), paths: Vec::new() };
    let zones = quarters(&vec![[20.0, FAIRWAY[0]], [580.0, FAIRWAY[0]]], 96.0, 280.0, DESIGN).unwrap();
    let found = assess(&series, zones, &options, &Silent).unwrap();

    let (nodes, now) =
        (Vec::from_iter(found.zones.iter().map(|it| Vec::from_iter(it.zone.nodes(&GRID)))), truth.years());
    let mut volumes = vec![Vec::new(); nodes.len()];
    for _ in 0..=AHEAD {
        volumes.iter_mut().zip(&nodes).for_each(|(volumes, nodes)| volumes.push(truth.volume(nodes)));
        truth.step();
    }
    let outcome = |((zone, nodes), volumes): ((&Assessed, &Vec<usize>), &Vec<f64>)| {
        let rate =
            nodes.iter().map(|&node| f64::from(truth.silting.values[node])).sum::<f64>() * GRID.cell.powi(2);
        let lost = volumes
            .iter()
            .position(|&volume| volume > 0.0)
            .map(|step| simulate::date(now + step as f64 * STEP));
        let (volume, outlook, today) = (zone.volume.unwrap(), zone.outlook(), simulate::date(now));
        // Where there is nothing to dredge, any interval holds.
        let matters = |volume: f64| volume > 20.0;
        Outcome {
            volume_holds: matters(volume.value.max(volumes[0]))
                .then(|| (volume.value - volumes[0]).abs() <= volume.u95),
            rate_holds: zone.rate().map(|it| (it.value - rate).abs() <= it.u95),
            outlook_holds: outlook
                .filter(|it| matters(it[1].max(volumes[24])))
                .map(|[low, _, high]| (low..=high).contains(&volumes[24])),
            is_lost_early: lost.map(|lost| zone.loss.earliest.is_none_or(|earliest| lost < earliest)),
            widths: [volume.u95 / volumes[0], zone.rate().map_or(f64::NAN, |it| it.u95 / rate)],
            ratios: [
                lost.filter(|&lost| lost > today && zone.status() != Status::Shoal).map_or(
                    f64::NAN,
                    |lost| {
                        zone.loss.expected.map_or(99.0, |it| it.years_since(today)) / lost.years_since(today)
                    },
                ),
                outlook
                    .filter(|_| matters(volumes[24]))
                    .map_or(f64::NAN, |it| (it[1] - volume.value) / (volumes[24] - volumes[0])),
            ],
        }
    };
    found.zones.iter().zip(&nodes).zip(&volumes).map(outcome).collect()
}

#[test]
#[ignore = "slow"]
fn the_intervals_of_a_silting_channel_hold() {
    let seeds = 10 * simulate::more_seeds();
    let zones: Vec<Outcome> = (0..seeds).into_par_iter().flat_map(channel).collect();
    let share = |of: fn(&Outcome) -> Option<bool>| mean(zones.iter().filter_map(of).map(f64::from)).unwrap();
    let [volume, rate, outlook] =
        [share(|it| it.volume_holds), share(|it| it.rate_holds), share(|it| it.outlook_holds)];
    let early = share(|it| it.is_lost_early);
    let usual = |of: fn(&Outcome) -> f64| median(zones.iter().map(of)).unwrap();
    let (widths, ratios) = (
        [usual(|it| it.widths[0]), usual(|it| it.widths[1])],
        [usual(|it| it.ratios[0]), usual(|it| it.ratios[1])],
    );
    println!(
        "{seeds} channels: volume {volume:.3}, rate {rate:.3}, outlook {outlook:.3}, lost early {early:.3}"
    );
    println!(
        "half-widths of volume and rate {widths:.2?}; time to the loss and growth, over the truth {ratios:.2?}"
    );
    // A channel's zones share their surveys, so ten channels say little more than ten zones.
    let holding = if seeds >= 100 { 0.92..=0.98 } else { 0.85..=1.0 };
    assert!(holding.contains(&volume) && holding.contains(&rate) && outlook >= *holding.start());
    assert!(early <= 0.05 && widths[1] < 0.5);
}
