//! Patches, among the errors of real surveys.

use super::*;
use crate::simulate::{Change, Faults, Feature, Footprint, Sampling};

/// Swaths over a kilometre by half, with every fault, on lines that the seed turns.
fn real(seed: u64) -> simulate::Plan {
    let faults = Faults { heading: Azimuth::from_degrees(45.0 * seed as f64), ..Faults::real() };
    let plan = simulate::Plan::over(1000.0, 500.0);
    simulate::Plan { seed, faults, sampling: Sampling::Lattice { step: 4.0 }, stated: false, ..plan }
}

/// The percentages of series in which the shoal was found, and in which any other patch was.
fn shoals(name: &str, ground: &Bed, count: u64, years: &[f64], rate: f64) -> [f64; 2] {
    let runs = seeds(count, |seed| {
        let centre = [250.0 + (seed * 137 % 500) as f64, 120.0 + (seed * 61 % 260) as f64];
        let features =
            vec![Feature { footprint: Footprint::gaussian(centre, 30.0), change: Change::Shoaling { rate } }];
        let bed = Bed { seed, features, megaripples: Some(SandWaves::megaripples()), ..ground.clone() };
        let patches = analyse(sound(&bed, years, 0.0, |_| real(seed)), &Options::default()).patches;
        let is_it = |patch: &Patch| {
            rate > 0.0
                && patch.peak.value > 0.0
                && (patch.position[0] - centre[0]).hypot(patch.position[1] - centre[1]) < 60.0
        };
        [patches.iter().any(is_it), !patches.iter().all(is_it)]
    });
    let shares = [0, 1].map(|kind| percent(runs.iter().map(|run| run[kind])));
    println!(
        "| {name} | {} series: the shoal is found in {:.0} %, and another patch in {:.0} % |",
        runs.len(),
        shares[0],
        shares[1]
    );
    shares
}

#[test]
#[ignore = "needs the real data"]
fn faint_shoals_on_south_falls_are_found_and_nothing_else_is() {
    let ground = simulate::south_falls();
    let slow = shoals("5 cm a year for nine years", &ground, 25, &YEARS, 0.05);
    let fast = shoals("15 cm a year over three surveys", &ground, 25, &[0.0, 1.0, 2.0], 0.15);
    let [six, three] = [&YEARS[..], &YEARS[..3]].map(|years| shoals("Static", &ground, 25, years, 0.0)[1]);
    assert!(slow[0] >= 95.0 && fast[0] >= 95.0 && f64::midpoint(six, three) <= 5.0);
}

#[test]
fn so_is_one_on_simulated_sand_waves() {
    assert_eq!(shoals("On simulated waves", &wavy_bed(0, 0.0), 2, &YEARS, 0.05), [100.0, 0.0]);
}

#[test]
fn each_survey_is_put_back_where_the_others_lie() {
    let (bed, plan) =
        (wavy_bed(4, 0.0), simulate::Plan { faults: Faults { shift: 1.5, ..Faults::default() }, ..real(4) });
    let outcome = analyse(sound(&bed, &YEARS, 0.05, |_| plan), &Options::default());
    // Only the part across the crests shows well.
    let [east, north] = bed.waves.unwrap().azimuth.unit();
    let across = |shift: [f64; 2]| shift[0] * east + shift[1] * north;
    let error = |survey: usize| {
        across(outcome.quality.shift(survey).unwrap()) - across(plan.drawn(&bed, YEARS[survey]).shift)
    };
    assert!(
        (1..6).all(|survey| (error(survey) - error(0)).abs() < 0.25),
        "{:?}",
        Vec::from_iter((0..6).map(error))
    );
    assert!(
        outcome.patches.is_empty() && outcome.areas.iter().all(|area| area.result.indicators.priority > 2)
    );
}

fn flat(features: Vec<Feature>) -> Bed {
    Bed { level: 12.0, features, ..Bed::default() }
}

fn yearly(bed: &Bed, count: u32, width: f64, options: &Options) -> Outcome {
    let plan = |_| simulate::Plan { noise: 0.04, stated: false, ..simulate::Plan::over(width, 400.0) };
    analyse(sound(bed, &Vec::from_iter((0..count).map(f64::from)), 0.02, plan), options)
}

#[test]
fn a_patch_is_whole_across_areas_and_has_its_volume() {
    let footprint = Footprint::gaussian([600.0, 200.0], 80.0);
    let bed = flat(vec![Feature { footprint, change: Change::Step { at: 1.5, height: 2.0 } }]);
    let outcome = yearly(&bed, 4, 1200.0, &Options { area_size: Some(200.0), ..Options::default() });
    let [patch] = &outcome.patches[..] else { panic!("{:?}", outcome.patches) };
    // 2π σ² h, of which 1.2 % lies beyond the site and 6 % under the least change that is told.
    assert!(
        (0.88..0.96).contains(&(patch.volume.value / 80_425.0)) && (patch.peak.value - 2.0).abs() < 0.1,
        "{patch:?}"
    );
    assert_eq!((patch.kind, patch.survey), (Kind::Step, Some(2)));
    // Its rim, 0.15 to 0.3 m high, is no rate either, but for a stray node.
    let rim = (0..360).flat_map(|step| {
        let (sin, cos) = f64::from(step).to_radians().sin_cos();
        [155.0, 165.0, 175.0].map(|radius| [600.0 + radius * cos, 200.0 + radius * sin])
    });
    let rates = percent(rim.map(|place| outcome.at(Band::Rate, place) != Some(0.0)));
    assert!(rates < 0.5, "{rates}");
}

#[test]
fn a_fairway_that_silts_evenly_is_no_offset_though_it_is_most_of_the_bed() {
    let footprint =
        Footprint::ellipse([0.0, 200.0], [f64::INFINITY, 140.0], Azimuth::from_degrees(90.0), 0.95);
    let changes = [Change::Fixed { height: -5.0 }, Change::Shoaling { rate: 0.06 }];
    let outcome = yearly(
        &flat(changes.map(|change| Feature { footprint, change }).into()),
        6,
        600.0,
        &Options::default(),
    );
    let [floor, flats] = [205.0, 15.0].map(|y| outcome.at(Band::Rate, [305.0, y]).unwrap());
    assert!(
        (floor - 0.06).abs() < 0.025 && flats == 0.0 && outcome.areas[0].result.wavelength.is_none(),
        "{floor} {flats}"
    );
}

#[test]
fn a_bay_that_rose_once_has_a_step_a_warning_and_no_rate() {
    for at in [0.5, 2.5, 3.5] {
        let change = Change::Step { at, height: 1.5 };
        let outcome = yearly(
            &flat(vec![Feature { footprint: Footprint::round([0.0; 2], 1e6), change }]),
            5,
            400.0,
            &Options::default(),
        );
        let (after, indicators) = (at.ceil() as usize, &outcome.areas[0].result.indicators);
        assert!(
            matches!(&outcome.patches[..], [patch] if (patch.kind, patch.survey) == (Kind::Step, Some(after)) && patch.area == 160_000.0),
            "{at}"
        );
        assert!((outcome.at(Band::Event, [205.0; 2]).unwrap() - 1.5).abs() < 0.15);
        assert!(
            [indicators.sldr, indicators.mesr].into_iter().flatten().all(|rate| rate.value <= rate.u95),
            "{at}: {indicators:?}"
        );
        assert!(indicators.priority == 1 && outcome.quality.warning(after).unwrap().contains("datum"));
    }
}

#[test]
fn wide_wet_shoaling_ranks_before_a_faster_speck_or_dry_ground_at_any_cell() {
    let shoal = |x: f64, radius: f64, rate: f64| Feature {
        footprint: Footprint::round([x, 200.0], radius),
        change: Change::Shoaling { rate },
    };
    let island = Feature {
        footprint: Footprint::round([1000.0, 200.0], 195.0),
        change: Change::Fixed { height: 20.0 },
    };
    let bed =
        flat(vec![shoal(205.0, 25.0, 0.6), shoal(600.0, 120.0, 0.3), island, shoal(1000.0, 100.0, 1.0)]);
    for cell in [10.0, 20.0] {
        let outcome = yearly(
            &bed,
            5,
            1600.0,
            &Options { cell: Some(cell), area_size: Some(400.0), ..Options::default() },
        );
        assert_eq!(Vec::from_iter(outcome.areas.iter().map(|area| area.result.rank)), [2, 1, 3, 4], "{cell}");
    }
}

#[test]
fn a_restless_bar_is_a_finding_with_a_size_and_no_rate() {
    let heights = [0.0, 0.9, 0.1, 1.0, 0.2, 0.7];
    let survey = |(year, height): (f64, f64)| {
        let bar = Feature {
            footprint: Footprint::strip([0.0, 100.0], Azimuth::from_degrees(90.0), 80.0),
            change: Change::Fixed { height },
        };
        simulate::Plan { noise: 0.04, ..simulate::Plan::over(600.0, 400.0) }.survey(&flat(vec![bar]), year)
    };
    let outcome = analyse((0..).map(f64::from).zip(heights).map(survey).collect(), &Options::default());
    // The root mean square of its five changes is 0.79 m.
    assert!((outcome.at(Band::Restless, [305.0, 105.0]).unwrap() - 0.79).abs() < 0.08);
    assert!(
        outcome.at(Band::Event, [305.0, 105.0]).unwrap() > 0.6
            && outcome.at(Band::Rate, [305.0, 105.0]) == Some(0.0)
    );
    let result = &outcome.areas[0].result;
    assert!(result.indicators.priority <= 2 && result.restless.unwrap().area > 60_000.0);
}
