//! The report of analyses that are made up, so that what it must say is known.

use rand::{RngExt, SeedableRng};

use super::Record;
use crate::analysis::result::*;
use crate::dynamics::change::{Finding, Kind, LineRow, Migration, Parameter, Patch};
use crate::dynamics::indicators::Indicators;
use crate::simulate::date;
use crate::stats::Estimate;
use crate::survey::{Azimuth, Frame, Grid, Order, Raster};

fn estimate(value: f64, u95: f64) -> Estimate {
    Estimate { value, u95 }
}

/// Yearly surveys of a quiet square of `side` by `side` areas.
fn quiet(side: usize, cells: usize, surveys: usize) -> Analysis {
    let grid =
        Grid { west: 0.0, north: 10_000.0, cell: 10_000.0 / cells as f64, columns: cells, rows: cells };
    let everywhere = |value| Raster::from_fn(grid, |_| value);
    let dates = || (0..surveys).map(|year| date(year as f64).day());
    let survey = |date| SurveyRow {
        name: format!("{date}.xyz"),
        date,
        soundings: 1000,
        sampling: "full".to_owned(),
        offset: Some(estimate(0.02, 0.03)),
        shift: None,
        noise_u95: Some(0.2),
        coverage: 1.0,
        warning: None,
    };
    let area = |index: usize| {
        let size = 10_000.0 / side as f64;
        let at = |[x, y]: [f64; 2]| [(x + (index % side) as f64) * size, (y + (index / side) as f64) * size];
        let measured: Vec<_> = dates().map(|date| (date, estimate(20.0, 0.2))).collect();
        let result = AreaResult {
            surveys,
            seen: (0..surveys).collect(),
            depth: 20.0,
            azimuth: Azimuth::from_degrees(90.0),
            wavelength: None,
            shoaling: None,
            shoaling_u95: Some(0.01),
            migration: Migration::NoPattern,
            indicators: Indicators {
                sldr: None,
                mesr: None,
                mdb_line: Some(0.2),
                mdb_area: Some(0.1),
                s44: 0.56,
                priority: 5,
                resurvey_by: None,
                obstruction: None,
            },
            morphological_variance: None,
            migration_predictor: None,
            regular: None,
            lines: Vec::new(),
            findings: Vec::new(),
            profile: None,
            spots: vec![Spot {
                kind: SpotKind::Shallowest,
                position: at([0.3, 0.3]),
                measured,
                predicted: Vec::new(),
            }],
            notes: Vec::new(),
            clearance: None,
            rank: index + 1,
            lead_patch: None,
            restless: None,
        };
        AreaRow {
            name: format!("A{index}"),
            outline: vec![vec![
                [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]].map(at).to_vec(),
            ]],
            centre: at([0.5, 0.5]),
            outcome: Outcome::Analysed(Box::new(result)),
        }
    };
    Analysis {
        frame: Frame::local(),
        method: "shape".to_owned(),
        order: Order::OneA,
        cell: grid.cell,
        predicted_for: date(surveys as f64),
        surveys: dates().map(survey).collect(),
        areas: (0..side * side).map(area).collect(),
        patches: Vec::new(),
        maps: Maps {
            depth: everywhere(20.0),
            rate: everywhere(0.0),
            rate_u95: everywhere(0.02),
            event: everywhere(f32::NAN),
            event_year: everywhere(f32::NAN),
            shallowest_likely: everywhere(19.8),
            velocity: [everywhere(f32::NAN), everywhere(f32::NAN)],
            detectable: everywhere(0.3),
        },
        regressions: Vec::new(),
        assumptions: Vec::new(),
    }
}

fn result(analysis: &mut Analysis, index: usize) -> &mut AreaResult {
    let Outcome::Analysed(result) = &mut analysis.areas[index].outcome else { unreachable!() };
    result
}

fn page(analysis: &Analysis) -> String {
    super::page(analysis, &Record::new(analysis))
}

/// Checks the words of the page, without its markup.
#[track_caller]
fn assert_says(analysis: &Analysis, sentences: &[&str]) {
    let html = page(analysis);
    let body = &html[html.find("<main>").unwrap()..html.find("</main>").unwrap()];
    let text: String = body.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect();
    let text = text.replace('\u{a0}', " ");
    for sentence in sentences {
        assert!(text.contains(sentence), "no {sentence:?} in: {text}");
    }
}

#[test]
fn the_answer_says_where_how_fast_and_by_when() {
    let mut analysis = quiet(2, 10, 5);
    let indicators = &mut result(&mut analysis, 2).indicators;
    (indicators.sldr, indicators.mesr) = (Some(estimate(0.12, 0.03)), Some(estimate(0.31, 0.05)));
    (indicators.priority, indicators.resurvey_by) = (1, Some("2018-03-09".parse().unwrap()));
    assert_says(
        &analysis,
        &[
            "The bed is shoaling in 1 of 4 areas.",
            "has risen in A2.",
            "The fastest shoaling is 0.31 ± 0.05 m a year, in A2.",
            "Least depth shoals 0.12 ± 0.03 m a year. Resurvey by Mar 2018.",
        ],
    );
}

#[test]
fn no_shoaling_is_said_only_with_its_reservations() {
    let mut analysis = quiet(2, 10, 5);
    assert_says(&analysis, &["No shoaling was found."]);

    analysis.areas[1].outcome = Outcome::Failed("out of memory".to_owned());
    assert_says(
        &analysis,
        &["but some could have been missed.", "The analysis failed in A1.", "out of memory"],
    );

    // The first cell is in the north-west.
    analysis.maps.event.values[0] = 1.4;
    analysis.maps.event_year.values[0] = analysis.surveys[4].date.decimal_year() as f32;
    assert_says(&analysis, &["a sudden rise.", "1.4 m shallower in A2, seen on 1 Jun 2016."]);
}

#[test]
fn findings_keep_their_sign_and_their_date() {
    let mut analysis = quiet(1, 10, 5);
    let dates: Vec<_> = analysis.surveys.iter().map(|survey| Some(survey.date)).collect();
    let finding = |line, kind, parameter, date, value: f64| Finding {
        line,
        kind,
        parameter,
        date,
        estimate: estimate(value, 0.04),
        quotient: 3.0,
    };
    let area = result(&mut analysis, 0);
    let line = |line| LineRow { line, centre: [0.0; 2], nodes: 10, wavelength: None, amplitude: None };
    area.lines = (0..10).map(line).collect();
    area.shoaling = Some(-0.05);
    area.migration = Migration::Moving { speed: estimate(8.0, 0.5), towards: Azimuth::from_degrees(225.0) };
    area.findings = vec![
        finding(Some(1), Kind::Step, Parameter::Level, dates[2], -1.5),
        finding(Some(2), Kind::Step, Parameter::Level, dates[2], -2.4),
        finding(Some(2), Kind::Trend, Parameter::Level, dates[2], 0.15),
        finding(None, Kind::Outlier, Parameter::Amplitude, dates[3], -0.5),
        finding(Some(7), Kind::Outlier, Parameter::Level, dates[4], 0.8),
    ];
    assert_says(
        &analysis,
        &[
            "move 8.0 ± 0.5 m a year towards the south-west (225°).",
            "The mean level deepens 0.050 ± 0.010 m a year.",
            "On 2 of 10 lines, the bed fell by up to 2.40 ± 0.04 m in one step, first seen on 1 Jun 2014.",
            "On 1 of 10 lines, the bed shoals by 0.15 ± 0.04 m a year since 1 Jun 2014.",
            "Over the whole area, the sand waves shrank by 50 ± 4 % in the survey of 1 Jun 2015 alone.",
            "the bed rose by 0.80 ± 0.04 m in the last survey",
        ],
    );
}

/// Of 1 ha, in the south-west area.
fn patch(kind: Kind, peak: f64, volume: f64) -> Patch {
    Patch {
        kind,
        survey: Some(2),
        between: [1, 2],
        position: [1500.0, 2500.0],
        area: 1e4,
        peak: estimate(peak, 0.05),
        volume: estimate(volume, 50.0),
        least_depth: 18.257,
        outline: Vec::new(),
    }
}

#[test]
fn the_report_leads_with_what_lasted_and_with_what_makes_an_area_urgent() {
    let mut analysis = quiet(2, 10, 5);
    analysis.patches = vec![
        patch(Kind::Outlier, 2.0, 9000.0),
        patch(Kind::Step, 0.5, 2000.0),
        patch(Kind::Trend, 0.3, 1000.0),
        patch(Kind::Step, 0.9, 60.0),
        patch(Kind::Step, -0.2, -70.0),
        patch(Kind::Step, -1.5, -3000.0),
    ];
    result(&mut analysis, 0).lead_patch = Some(3);
    assert_eq!(super::leading::leading(&analysis), [2, 5, 3, 1]);
    assert_says(
        &analysis,
        &[
            "A patch of 1.0 ha is shoaling by up to 0.30 m a year; one of 1.0 ha fell by up to 1.5 m between Jun 2013 and Jun 2014.",
            "a year: 1000 ± 50 m³ gained a year.",
            "It changed most at 1500 E, 2500 N, in A0. Its shallowest cell is now 18.25 m.",
            "3000 ± 50 m³ lost",
            "4 of 6 patches",
        ],
    );
}

#[test]
fn the_terminal_keeps_the_caveats_and_two_surveys_show_no_rate() {
    let mut analysis = quiet(2, 10, 2);
    analysis.surveys[1].date = analysis.surveys[0].date.plus_years(15.0 / 365.25);
    analysis.surveys[1].warning = Some("It reads <1 m too deep.".to_owned());
    analysis.patches = vec![patch(Kind::Trend, 0.5 * 365.25 / 15.0, 1000.0)];
    analysis.areas[1].outcome = Outcome::Failed("no luck".to_owned());
    analysis.maps.rate.values[..40].fill(f32::NAN);
    result(&mut analysis, 2).indicators.priority = 3;
    result(&mut analysis, 0).migration =
        Migration::Moving { speed: estimate(78.81, 3.0), towards: Azimuth::from_degrees(90.0) };
    let said = crate::analysis::Summary::new("out".as_ref(), &analysis).to_string();
    for words in [
        "rose by up to 0.50 m between 1 Jun 2012 and 16 Jun 2012",
        "0.216 ± 0.009 m a day",
        "Two surveys cannot tell",
        "It reads <1 m too deep.",
        "failed in A1",
        "only 60 % of the bed",
        "In A2, a rise beyond",
        "no storm or dredging",
    ] {
        assert!(said.contains(words), "no {words:?} in: {said}");
    }
}

#[test]
fn names_stay_text() {
    let name = "</title></script><img src=x>\"&";
    let mut analysis = quiet(2, 10, 3);
    analysis.areas.iter_mut().for_each(|area| area.name = name.to_owned());
    analysis.areas[1].outcome = Outcome::Failed(name.to_owned());
    result(&mut analysis, 0).notes.push(name.to_owned());
    (analysis.surveys[0].name, analysis.surveys[0].warning) = (name.to_owned(), Some(name.to_owned()));
    analysis.assumptions.push(name.to_owned());
    let html = page(&analysis);
    assert!(html.contains("&lt;/title&gt;&lt;/script&gt;&lt;img src=x&gt;&quot;&amp;"));
    assert!(!html.contains("<img") && !html.contains("</title></script>"));
}

#[test]
fn an_analysis_that_knows_nothing_has_a_report() {
    let mut analysis = quiet(1, 1, 2);
    analysis.areas[0].outcome = Outcome::TooFewSurveys;
    let Maps { depth, rate, shallowest_likely, detectable, .. } = &mut analysis.maps;
    [depth, rate, shallowest_likely, detectable].into_iter().for_each(|map| map.values.fill(f32::NAN));
    assert_says(&analysis, &["No area could be analysed.", "Fewer than two surveys cover it"]);
}

/// Pure noise compresses worse than any sea bed.
#[test]
fn a_hundred_square_kilometres_of_noise_stay_under_ten_megabytes() {
    let mut analysis = quiet(50, 1000, 12);
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let Maps { depth, rate, event, shallowest_likely, detectable, .. } = &mut analysis.maps;
    for map in [depth, rate, event, shallowest_likely, detectable] {
        map.values.fill_with(|| random.random_range(-5.0..5.0));
    }
    let depths: Vec<_> = analysis.maps.depth.values.chunks(400).take(12).map(<[_]>::to_vec).collect();
    for index in 0..2500 {
        result(&mut analysis, index).profile =
            Some(Profile { start: [0.0; 2], step: 0.5, depths: depths.clone() });
    }
    let mut record = Record::new(&analysis);
    record.beds.iter_mut().for_each(|(_, bed)| bed.values.fill_with(|| random.random_range(-5.0..5.0)));
    let bytes = super::page(&analysis, &record).len();
    assert!(bytes < 10_000_000, "{bytes}");
}
