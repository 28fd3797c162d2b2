//! Changes that must be found, and sized rightly.

use super::*;
use crate::dynamics::change::{LineRow, Migration};
use crate::simulate::{Change, Feature, Footprint, Sampling};

/// The percentages of lines with the three imposed changes, and with a false trend of the level.
fn scenario_of_the_thesis(method: Method) -> [f64; 4] {
    let lines = seeds(13, |seed| {
        let surveys =
            simulate::dorst_surveys(seed).iter().map(|(bed, plan, years)| plan.survey(bed, *years)).collect();
        let outcome = analyse(surveys, &Options { azimuth: Some(90.0), area_size: Some(0.0), ..by(method) });
        let (area, dates) = (&outcome.areas[0], &outcome.plan.dates);
        let kinds = [
            (Kind::Outlier, Parameter::Level, Some(dates[2])),
            (Kind::Trend, Parameter::Migration, None),
            (Kind::Outlier, Parameter::Amplitude, Some(dates[4])),
            (Kind::Trend, Parameter::Level, None),
        ];
        (1..=16)
            .map(|line| {
                kinds.map(|(kind, parameter, date)| area.finding(Some(line), kind, parameter, date).is_some())
            })
            .collect::<Vec<_>>()
    });
    let lines = lines.concat();
    let shares = [0, 1, 2, 3].map(|change| percent(lines.iter().map(|line| line[change])));
    println!(
        "| Section 3.3 | {method} | {} lines: offset {:.0} %, migration {:.0} %, storm {:.0} %; false level trend {:.1} % |",
        lines.len(),
        shares[0],
        shares[1],
        shares[2],
        shares[3]
    );
    shares
}

#[test]
fn the_published_method_finds_about_what_table_3_1_did() {
    let shares = scenario_of_the_thesis(Method::Dorst).into_iter().zip([94.0, 85.0, 75.0, 15.0]);
    shares.for_each(|(found, published)| assert_about(found, published, 208.0));
}

#[test]
fn the_shared_shape_finds_nearly_all_and_invents_little() {
    let shares = scenario_of_the_thesis(Method::Shape).into_iter().zip([100.0, 100.0, 100.0, 0.0]);
    shares.for_each(|(found, published)| assert_about(found, published, 208.0));
}

/// The relative error of the speed and the error of the direction; infinite where no migration was found.
fn migration_errors(outcome: &Outcome, bed: &Bed) -> Vec<[f64; 2]> {
    let truth = bed.waves.as_ref().unwrap().migration;
    let errors = |area: &Analysed| match area.result.migration {
        Migration::Moving { speed, towards } => [
            (speed.value / truth[0].hypot(truth[1]) - 1.0).abs(),
            ((towards.degrees() - Azimuth::of(truth).degrees() + 540.0) % 360.0 - 180.0).abs(),
        ],
        _ => [f64::INFINITY; 2],
    };
    outcome.areas.iter().map(errors).collect()
}

#[test]
fn speed_and_direction_from_1_to_20_metres_a_year() {
    for method in [Method::Shape, Method::Dorst] {
        for speed in [1.0, 5.0, 20.0] {
            let errors = seeds(if method == Method::Shape { 4 } else { 1 }, |seed| {
                let bed = wavy_bed(seed, speed);
                migration_errors(
                    &analyse(sound(&bed, &YEARS, 0.05, |_| lattice(seed, 20.0)), &by(method)),
                    &bed,
                )
            });
            let errors = errors.concat();
            let worst = [0, 1].map(|kind| errors.iter().map(|errors| errors[kind]).fold(0.0, f64::max));
            println!(
                "| {speed} m/yr on 300 m waves | {method} | {} areas: worst speed {:.1} % off, worst direction {:.1}° |",
                errors.len(),
                100.0 * worst[0],
                worst[1]
            );
            // A sine misses the slowest waves, and loses the fastest, which move too far for its linearisation.
            let (share, degrees) = match (method, speed) {
                (Method::Shape, 1.0) => (0.0..=0.02, 7.0),
                (Method::Shape, _) | (_, 5.0) => (0.0..=0.01, 2.0),
                (_, 1.0) => (f64::INFINITY..=f64::INFINITY, f64::INFINITY),
                _ => (0.75..=0.9, 5.0),
            };
            assert!(share.contains(&worst[0]) && worst[1] <= degrees, "{method} at {speed} m/yr: {worst:?}");
        }
    }
}

#[test]
fn bent_crests_show_movement_along_them_also_from_tracks() {
    let mut bed = wavy_bed(0, 0.0);
    bed.waves.as_mut().unwrap().migration = Azimuth::from_degrees(60.0).unit().map(|part| 6.0 * part);
    let tracks =
        Sampling::Tracks { direction: Azimuth::from_degrees(35.0), gap: 50.0, step: 5.0, wander: 2.0 };
    for sampling in [Sampling::Lattice { step: 20.0 }, tracks] {
        let outcome = analyse(
            sound(&bed, &YEARS, 0.05, |_| simulate::Plan { sampling, ..lattice(0, 0.0) }),
            &Options::default(),
        );
        let errors = migration_errors(&outcome, &bed);
        assert!(errors.iter().all(|errors| errors[0] < 0.1 && errors[1] < 15.0), "{errors:?}");
    }
}

#[test]
fn a_channel_that_crosses_the_waves_neither_turns_them_nor_seems_to_shoal() {
    let runs = seeds(4, |seed| {
        let mut bed = wavy_bed(seed, [5.0, 12.0][seed as usize / 2 % 2]);
        let course = bed.waves.as_ref().unwrap().azimuth.degrees() + [30.0, -55.0][seed as usize % 2];
        bed.features.push(Feature {
            footprint: Footprint::strip([600.0, 600.0], Azimuth::from_degrees(course), 280.0),
            change: Change::Fixed { height: -4.0 },
        });
        let outcome = analyse(sound(&bed, &YEARS, 0.05, |_| lattice(seed, 20.0)), &Options::default());
        let area = &outcome.areas[0];
        let shoals =
            |line: &LineRow| area.finding(Some(line.line), Kind::Trend, Parameter::Level, None).is_some();
        (migration_errors(&outcome, &bed)[0], percent(area.result.lines.iter().map(shoals)))
    });
    let [speed, direction] = [0, 1].map(|kind| runs.iter().map(|run| run.0[kind]).fold(0.0, f64::max));
    let level = crate::stats::mean(runs.iter().map(|run| run.1)).unwrap();
    println!(
        "| Across a channel | shape | {} areas: worst speed {:.1} % off, worst direction {direction:.1}°; false level trend on {level:.1} % of lines |",
        runs.len(),
        100.0 * speed
    );
    assert!(speed < 0.02 && direction < 7.0 && level <= 2.0);
}

#[test]
fn waves_are_found_in_a_deep_channel_and_when_few_fit_across_the_site() {
    let mut dug = wavy_bed(1, 4.0);
    let course = Azimuth::from_degrees(dug.waves.as_ref().unwrap().azimuth.degrees() + 40.0);
    dug.features.push(Feature {
        footprint: Footprint::strip([600.0, 600.0], course, 330.0),
        change: Change::Fixed { height: -14.0 },
    });
    let mut long = wavy_bed(0, 5.0);
    long.waves.as_mut().unwrap().wavelength = 650.0;
    for (bed, width) in [(dug, 1200.0), (long, 3000.0)] {
        let plan =
            |_| simulate::Plan { bounds: simulate::Plan::over(width, 1200.0).bounds, ..lattice(0, 25.0) };
        let errors = migration_errors(&analyse(sound(&bed, &YEARS, 0.05, plan), &Options::default()), &bed);
        assert!(errors.iter().all(|errors| errors[0] < 0.1 && errors[1] < 15.0), "{width}: {errors:?}");
    }
}

#[test]
fn waves_that_regrow_from_a_fifth_of_their_height_are_still_waves() {
    let survey = |(year, share): (f64, f64)| {
        let mut bed = wavy_bed(2, 0.0);
        bed.waves.as_mut().unwrap().height *= share;
        lattice(2, 25.0).survey(&bed, year)
    };
    let shares = [1.0, 1.0, 1.0, 1.0, 0.2, 0.3, 0.4, 0.5, 0.6];
    let outcome = analyse((0..).map(f64::from).zip(shares).map(survey).collect(), &Options::default());
    let (area, date) = (&outcome.areas[0], Some(outcome.plan.dates[4]));
    let size = |kind| area.finding(None, kind, Parameter::Amplitude, date).unwrap().estimate.value;
    assert!((size(Kind::Step) + 0.8).abs() < 0.05 && (size(Kind::Trend) - 0.1).abs() < 0.02);
}

#[test]
fn waves_that_are_new_in_each_survey_get_no_rate() {
    let surveys = YEARS
        .iter()
        .zip(0..)
        .map(|(&year, seed)| lattice(0, 20.0).survey(&Bed { seed, ..wavy_bed(0, 0.0) }, year));
    assert_eq!(analyse(surveys.collect(), &Options::default()).areas[0].result.migration, Migration::Lost);
}

#[test]
fn a_filling_pit_is_dated_and_predicted() {
    let years: Vec<f64> = (0..10).map(f64::from).collect();
    for (method, speed, published) in [
        (Method::Shape, 0.0, [100.0, 0.10]),
        (Method::Shape, 4.0, [100.0, 0.13]),
        (Method::Dorst, 0.0, [93.0, 0.93]),
    ] {
        let nodes = seeds(1, |seed| {
            // It starts to fill at 0.15 m a year, and slows as real pits do.
            let pit = Feature {
                footprint: Footprint::round([500.0, 700.0], 260.0),
                change: Change::Dug { at: 4.5, depth: 2.0, infill: 13.3 },
            };
            let bed = Bed { features: vec![pit], ..wavy_bed(seed, speed) };
            let outcome = analyse(
                sound(&bed, &years, 0.03, |_| lattice(seed, 20.0)),
                &Options { predict: Some(simulate::date(11.0)), ..by(method) },
            );
            let floor = outcome
                .nodes([Band::Predicted, Band::EventYear])
                .filter(|node| (node.0[0] - 500.0).hypot(node.0[1] - 700.0) < 130.0);
            floor
                .map(|(position, depth, year)| {
                    (
                        (year - simulate::date(5.0).decimal_year()).abs() < 0.01,
                        depth - bed.depth(position, 11.0),
                    )
                })
                .collect::<Vec<_>>()
        });
        let nodes = nodes.concat();
        let (dated, error) = (
            percent(nodes.iter().map(|node| node.0)),
            crate::stats::mean(nodes.iter().map(|node| node.1 * node.1)).unwrap().sqrt(),
        );
        println!(
            "| Filling pit, waves at {speed} m/yr | {method} | {} nodes: {dated:.0} % dated rightly; RMS error two years ahead {error:.2} m |",
            nodes.len()
        );
        assert_about(dated, published[0], nodes.len() as f64);
        // Two standard errors of a root mean square over so many nodes, and its rounding.
        assert!(
            (error - published[1]).abs() <= published[1] * (2.0 / nodes.len() as f64).sqrt() + 0.005,
            "{error}"
        );
    }
}

#[test]
fn shoaling_of_the_whole_bed_gets_first_priority_and_a_date() {
    let bed = Bed { shoaling: 0.08, ..wavy_bed(2, 0.0) };
    let outcome = analyse(sound(&bed, &YEARS, 0.04, |_| lattice(2, 25.0)), &Options::default());
    let result = &outcome.areas[0].result;
    assert!(
        (result.shoaling.unwrap() - 0.08).abs() < 0.015
            && (result.indicators.mesr.unwrap().value - 0.08).abs() < 0.03,
        "{:?}",
        result.indicators
    );
    let years = result.indicators.resurvey_by.unwrap().years_since(outcome.plan.epoch());
    assert!(
        result.indicators.priority == 1 && (0.6..1.1).contains(&(years * 0.08 / result.indicators.s44)),
        "{years}"
    );
}

#[test]
fn a_shoal_that_only_the_last_survey_shows_is_where_the_bed_is() {
    let shoal = Feature {
        footprint: Footprint::round([500.0, 700.0], 90.0),
        change: Change::Step { at: 8.0, height: 1.5 },
    };
    let bed = Bed { features: vec![shoal], ..wavy_bed(3, 0.0) };
    let outcome = analyse(sound(&bed, &YEARS, 0.04, |_| lattice(3, 20.0)), &Options::default());
    let (place, area) = ([510.0, 710.0], &outcome.areas[0]);
    assert!(
        (outcome.at(Band::Event, place).unwrap() - 1.5).abs() < 0.3
            && (outcome.at(Band::Predicted, place).unwrap() - bed.depth(place, 9.0)).abs() < 0.3
    );
    assert!(area.result.indicators.priority <= 2);
}

#[test]
fn a_pit_that_fills_most_of_a_small_site_is_no_sand_wave() {
    let pit = Feature {
        footprint: Footprint::round([200.0, 200.0], 200.0),
        change: Change::Dug { at: 4.5, depth: 2.0, infill: 13.3 },
    };
    let (bed, years) =
        (Bed { features: vec![pit], ..Bed::default() }, (0..10).map(f64::from).collect::<Vec<_>>());
    let outcome =
        analyse(sound(&bed, &years, 0.03, |_| simulate::Plan::over(400.0, 400.0)), &Options::default());
    let middle = [205.0, 205.0];
    assert!(
        (outcome.at(Band::Event, middle).unwrap() + 1.9).abs() < 0.3
            && outcome.at(Band::Rate, middle).unwrap() > 0.0
    );
    assert!(outcome.areas[0].result.wavelength.is_none() && outcome.areas[0].result.indicators.priority <= 2);
}
