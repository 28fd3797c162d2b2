//! The field of migration, and predictions that follow it, among the errors of real surveys.

use std::sync::Arc;

use super::*;
use crate::simulate::{Faults, Sampling};
use crate::stats::mean;
use crate::survey::{Grid, Raster};

/// In metres: so much of the ground is left out at either end, for the waves that come in.
const INFLOW: f64 = 60.0;
/// In years: as far as the other simulated hindcasts reach.
const AHEAD: f64 = 4.0;

/// Metres a year to the east, from −5 in the south to +5 in the north.
fn sheared(y: f64) -> f64 {
    (y - 250.0) / 50.0
}

/// The waves of a `ground` of 1000 by 500 m, moved over its bank.
fn moved(ground: &Bed, speed: fn(f64) -> f64, years: f64) -> Bed {
    let whole = Grid { west: 0.0, north: 500.0, cell: 2.0, columns: 500, rows: 250 };
    let depth = Raster::from_fn(whole, |node| ground.depth(whole.position(node), 0.0) as f32);
    let bank = depth.smoothed(110.0);
    let (waves, grid) = (depth.combine(&bank, |depth, bank| depth - bank), Grid { columns: 440, ..whole });
    let depth = |[x, y]: [f64; 2]| {
        bank.interpolate([x + INFLOW, y]) + waves.interpolate([x + INFLOW - speed(y) * (years - 6.0), y])
    };
    Bed {
        grid: Some(Arc::new(Raster::from_fn(grid, |node| depth(grid.position(node)) as f32))),
        ..Bed::default()
    }
}

/// The RMS error of the eastward speed, the percentage of the intervals that hold across the crests, and the
/// prediction's error over the change.
fn record(name: &str, ground: &Bed, speed: fn(f64) -> f64, count: u64) -> [f64; 3] {
    let (beds, then) = (YEARS.map(|year| moved(ground, speed, year)), YEARS[5] + AHEAD);
    let truth = moved(ground, speed, then);
    let runs = seeds(count, |seed| {
        let faults = Faults { heading: Azimuth::from_degrees(45.0 * seed as f64), ..Faults::real() };
        let plan = simulate::Plan::over(880.0, 500.0);
        let plan =
            simulate::Plan { seed, faults, sampling: Sampling::Lattice { step: 4.0 }, stated: false, ..plan };
        let surveys = beds.iter().zip(YEARS).map(|(bed, year)| plan.survey(bed, year)).collect();
        let outcome =
            analyse(surveys, &Options { predict: Some(simulate::date(then)), ..Options::default() });
        let [to_east, to_north] = outcome.areas[0].model.azimuth.unit();
        let speeds =
            outcome.nodes([Band::MigrationEast, Band::MigrationNorth]).map(|(place, east, north)| {
                let (error, u95) = (east - speed(place[1]), outcome.at(Band::MigrationU95, place).unwrap());
                [error * error, f64::from((error * to_east + north * to_north).abs() <= u95)]
            });
        let (speeds, quarter) = (Vec::from_iter(speeds), outcome.plan.grid.cell / 4.0);
        let of_cell = |bed: &Bed, [x, y]: [f64; 2]| {
            mean(
                [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
                    .map(|[a, b]| bed.depth([x + a * quarter, y + b * quarter], 0.0)),
            )
            .unwrap_or(f64::NAN)
        };
        let depths = outcome.nodes([Band::Predicted; 2]).map(|(place, depth, _)| {
            [depth, of_cell(&beds[5], place)].map(|depth| (depth - of_cell(&truth, place)).powi(2))
        });
        let depths = Vec::from_iter(depths);
        assert!(10 * speeds.len() > 8 * depths.len(), "{} of {}", speeds.len(), depths.len());
        [(&speeds, 0), (&speeds, 1), (&depths, 0), (&depths, 1)]
            .map(|(all, part)| mean(all.iter().map(|it| it[part])).unwrap())
    });
    let [squares, held, missed, change] =
        [0, 1, 2, 3].map(|part| mean(runs.iter().map(|run| run[part])).unwrap());
    let figures @ [error, held, share] = [squares.sqrt(), 100.0 * held, (missed / change).sqrt()];
    println!(
        "| {name} | {} series: the speed is off by {error:.2} m a year RMS; its interval holds at {held:.0} % of the nodes; the prediction misses by {share:.2} of the change |",
        runs.len()
    );
    figures
}

#[test]
#[ignore = "needs the real data"]
fn the_waves_of_south_falls_are_followed_both_ways() {
    let [error, held, share] = record("South Falls, sheared", &simulate::south_falls(), sheared, 12);
    assert!(error <= 0.3 && (92.0..=98.0).contains(&held) && share < 0.4, "{error} {held} {share}");
}

#[test]
fn so_are_simulated_ones() {
    let waves = SandWaves { azimuth: Azimuth::from_degrees(90.0), wavelength: 200.0, ..SandWaves::default() };
    let [error, held, share] =
        record("Simulated, sheared", &Bed { waves: Some(waves), ..Bed::default() }, sheared, 2);
    assert!(error <= 0.3 && held > 85.0 && share < 0.4, "{error} {held} {share}");
}

#[test]
fn so_are_regular_ones_that_move_little() {
    let speed = |y: f64| (y - 80.0) / 40.0;
    let survey = |year: f64| {
        let grid = Grid { west: 0.0, north: 160.0, cell: 2.0, columns: 180, rows: 80 };
        let along = |[x, y]: [f64; 2]| x - speed(y) * year;
        let depth = |along: f64| 15.0 + 0.8 * (along / 12.0 + 0.5 * (along / 45.0).sin()).sin() as f32;
        let grid = Some(Arc::new(Raster::from_fn(grid, |node| depth(along(grid.position(node))))));
        let plan = simulate::Plan { noise: 0.03, ..simulate::Plan::over(360.0, 160.0) };
        simulate::Plan { sampling: Sampling::Lattice { step: 8.0 }, ..plan }
            .survey(&Bed { grid, ..Bed::default() }, year)
    };
    let outcome = analyse((0..6).map(f64::from).map(survey).collect(), &Options::default());
    let squares =
        outcome.nodes([Band::MigrationEast; 2]).map(|(place, east, _)| (east - speed(place[1])).powi(2));
    let error = mean(squares).unwrap().sqrt();
    assert!(error < 0.15, "{error}");
}
