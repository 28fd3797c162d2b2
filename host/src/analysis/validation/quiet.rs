//! Beds on which nothing happens.

use super::*;
use crate::simulate::Sampling;
use crate::survey::Sounding;

/// The percentages of areas with any finding, and with priority 1 or 2.
fn false_alarms(
    name: &str,
    method: Method,
    count: u64,
    surveys: impl Fn(u64) -> Vec<Survey> + Sync + Send,
) -> [f64; 2] {
    let areas: Vec<Analysed> =
        seeds(count, |seed| analyse(surveys(seed), &by(method)).areas).into_iter().flatten().collect();
    let shares = [
        percent(areas.iter().map(Analysed::found_anything)),
        percent(areas.iter().map(|area| area.result.indicators.priority <= 2)),
    ];
    println!(
        "| Static, {name} | {method} | {} areas: {:.1} % with any finding, {:.1} % with priority 1 or 2 |",
        areas.len(),
        shares[0],
        shares[1]
    );
    shares
}

fn tracks(seed: u64, degrees: f64) -> simulate::Plan {
    simulate::Plan {
        sampling: Sampling::Tracks {
            direction: Azimuth::from_degrees(degrees),
            gap: 60.0,
            step: 5.0,
            wander: 3.0,
        },
        tide: 0.05,
        ..lattice(seed, 0.0)
    }
}

#[test]
#[ignore = "slow"]
fn a_static_bed_has_few_findings_where_the_thesis_has_many() {
    let surveys = |seed| sound(&wavy_bed(seed, 0.0), &YEARS, 0.05, |_| lattice(seed, 25.0));
    assert_eq!(false_alarms("full coverage", Method::Shape, 60, surveys), [0.0; 2]);
    assert_eq!(false_alarms("full coverage", Method::Dorst, 3, surveys), [100.0, 0.0]);
}

#[test]
#[ignore = "slow"]
fn nor_do_megaripples_tracks_or_mixed_surveys_raise_any() {
    let rippled = |seed| {
        sound(
            &Bed { megaripples: Some(SandWaves::megaripples()), ..wavy_bed(seed, 0.0) },
            &YEARS,
            0.05,
            |_| simulate::Plan { sampling: Sampling::Swath { step: 9.0 }, ..lattice(seed, 0.0) },
        )
    };
    let flat = |seed| {
        sound(&Bed { waves: None, ..wavy_bed(seed, 0.0) }, &YEARS[..4], 0.05, |_| simulate::Plan {
            tide: 0.1,
            ..lattice(seed, 25.0)
        })
    };
    let repeated = |seed| sound(&wavy_bed(seed, 0.0), &YEARS, 0.05, |_| tracks(seed, 70.0));
    let crossing =
        |seed| sound(&wavy_bed(seed, 0.0), &YEARS, 0.05, |survey| tracks(seed, 30.0 * survey as f64));
    let mixed = |seed| {
        sound(&wavy_bed(seed, 0.0), &YEARS, 0.05, |survey| {
            if survey < 4 { tracks(seed, 70.0) } else { lattice(seed, 20.0) }
        })
    };
    let shares = [
        false_alarms("swaths over megaripples", Method::Shape, 8, rippled),
        false_alarms("flat, four surveys", Method::Shape, 8, flat),
        false_alarms("repeated tracks", Method::Shape, 8, repeated),
        false_alarms("tracks, then full coverage", Method::Shape, 8, mixed),
    ];
    assert_eq!(shares, [[0.0; 2]; 4]);
    assert!(false_alarms("tracks that turn 30° each survey", Method::Shape, 8, crossing)[0] <= 100.0 / 8.0);
}

#[test]
#[ignore = "slow"]
fn nor_does_rounding_or_noise_that_grows_across_the_area() {
    let altered = |bed: Bed, noise: f64, alter: fn(&Sounding, f64) -> f64| -> Vec<Survey> {
        let survey = |(index, year): (usize, f64)| {
            let plan = simulate::Plan {
                noise,
                tide: 0.0,
                offset: 0.013 * (index % 3) as f64,
                ..lattice(bed.seed, 25.0)
            };
            let mut soundings = plan.soundings(&bed, year);
            soundings
                .iter_mut()
                .for_each(|sounding| sounding.depth = alter(sounding, bed.depth(sounding.position(), year)));
            Survey::from_soundings("", Some(simulate::date(year)), soundings)
        };
        YEARS.into_iter().enumerate().map(survey).collect()
    };
    let rounded = |seed| {
        altered(Bed { waves: None, ..wavy_bed(seed, 0.0) }, 0.01, |sounding, _| {
            (sounding.depth * 10.0).round() / 10.0
        })
    };
    let uneven = |seed| {
        altered(wavy_bed(seed, 0.0), 0.04, |sounding, truth| {
            truth + (sounding.depth - truth) * (1.0 + 5.0 * (sounding.x / 1200.0).powi(2))
        })
    };
    for shares in [
        false_alarms("rounded to decimetres", Method::Shape, 10, rounded),
        false_alarms("noise six times as large at one side", Method::Shape, 40, uneven),
    ] {
        assert!(shares[0] <= 5.0 && shares[1] == 0.0, "{shares:?}");
    }
}

#[test]
fn a_bad_survey_is_named_and_does_not_become_a_trend() {
    let plan = |survey| simulate::Plan {
        offset: if survey == 4 { 0.6 } else { 0.0 },
        noise: if survey == 0 { 0.5 } else { 0.1 },
        ..lattice(1, 25.0)
    };
    let outcome = analyse(sound(&wavy_bed(1, 0.0), &YEARS, 0.02, plan), &Options::default());
    let (quality, area) = (&outcome.quality, &outcome.areas[0]);
    assert!(
        (quality.offset(4).unwrap().value - 0.6).abs() < 0.06
            && (quality.noise_u95(0).unwrap() - 0.98).abs() < 0.08
            && (quality.noise_u95(2).unwrap() - 0.2).abs() < 0.03
    );
    assert_eq!((0..6).filter(|&survey| quality.warning(survey).is_some()).collect::<Vec<_>>(), [0, 4]);
    assert!(
        area.result.findings.iter().all(|finding| finding.kind == Kind::Outlier)
            && area.result.indicators.priority > 2
    );
    assert!(area.result.lines.iter().all(|line| {
        area.finding(Some(line.line), Kind::Outlier, Parameter::Level, Some(outcome.plan.dates[4])).is_some()
    }));
}

#[test]
fn change_between_repeated_tracks_is_unknown_and_on_them_is_not() {
    let plan = |_| simulate::Plan {
        sampling: Sampling::Tracks {
            direction: Azimuth::from_degrees(90.0),
            gap: 200.0,
            step: 3.0,
            wander: 1.0,
        },
        noise: 0.05,
        ..simulate::Plan::over(500.0, 500.0)
    };
    let outcome = analyse(sound(&wavy_bed(0, 0.0), &YEARS, 0.02, plan), &Options::default());
    let (on, between) = ([250.0, 250.0], [250.0, 350.0]);
    assert!(outcome.at(Band::RateU95, on).unwrap() < 0.03 && outcome.at(Band::Rate, between).is_none());
    let [on, between] = [on, between].map(|place| outcome.at(Band::PredictedU95, place).unwrap());
    assert!(between > 2.0 * on, "{between} against {on}: {:?}", outcome.areas[0].result.migration);
}

#[test]
fn tracks_along_the_crests_get_a_wide_margin_between_them_and_no_priority() {
    let runs = seeds(10, |seed| {
        let bed = wavy_bed(seed, 0.0);
        let direction = Azimuth::from_degrees(bed.waves.as_ref().unwrap().azimuth.degrees() + 85.0);
        let sampling = Sampling::Tracks { direction, gap: 200.0, step: 4.0, wander: 4.0 };
        let plan = |_| simulate::Plan { sampling, noise: 0.05, ..simulate::Plan::over(700.0, 700.0) };
        let outcome =
            analyse(sound(&bed, &YEARS, 0.02, plan), &Options { area_size: Some(0.0), ..Options::default() });
        let safe = outcome
            .nodes([Band::ShallowestLikely; 2])
            .map(|(position, least, _)| least <= bed.depth(position, 0.0));
        (percent(safe), outcome.areas[0].result.indicators.priority <= 2)
    });
    let (safe, urgent) =
        (crate::stats::mean(runs.iter().map(|run| run.0)).unwrap(), percent(runs.iter().map(|run| run.1)));
    println!(
        "| Static, tracks 200 m apart along the crests | shape | {} areas: {safe:.1} % no shallower than promised, {urgent:.0} % with priority 1 or 2 |",
        runs.len()
    );
    // Waves that every track meets in the same phase leave no trace, so 97.5 % is out of reach.
    assert!(safe >= 93.0 && urgent == 0.0);
}
