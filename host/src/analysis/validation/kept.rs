//! A channel that shoals between dredgings.

use super::*;
use crate::simulate::{Change, Feature, Footprint};

const MIDDLE: [f64; 2] = [405.0, 205.0];

/// A channel along a site of 800 by 400 m, surveyed each half year. It is `depths` deeper than the bed beside it.
fn channel(depths: &[f64], half_width: f64) -> Vec<Survey> {
    let survey = |(index, &depth): (usize, &f64)| {
        let footprint = Footprint::strip([400.0, 200.0], Azimuth::from_degrees(90.0), half_width);
        let features = vec![Feature { footprint, change: Change::Fixed { height: -depth } }];
        let offset = [0.02, -0.03, 0.0, 0.04, -0.02][index % 5];
        let plan = simulate::Plan { offset, stated: false, ..simulate::Plan::over(800.0, 400.0) };
        plan.survey(&Bed { level: 10.0, features, ..Bed::default() }, index as f64 / 2.0)
    };
    depths.iter().enumerate().map(survey).collect()
}

#[test]
fn its_rate_between_dredgings_is_found_whether_or_not_they_are_known() {
    // About 0.6 m a year, a little faster just after each dredging, and never dug to quite the same depth.
    let depths = [4.0, 3.68, 3.39, 3.12, 4.1, 3.77, 3.48, 3.95, 3.62, 3.33, 3.05, 4.05, 3.72];
    for (half_width, known) in [(80.0, false), (80.0, true), (1000.0, false)] {
        let dredged = [1.9, 3.4, 5.4].into_iter().filter(|_| known).map(simulate::date).collect();
        let options = Options {
            dredged,
            predict: Some(simulate::date(7.0)),
            area_size: Some(0.0),
            ..Options::default()
        };
        let outcome = analyse(channel(&depths, half_width), &options);
        let (rate, predicted) =
            (outcome.at(Band::Rate, MIDDLE).unwrap(), outcome.at(Band::Predicted, MIDDLE).unwrap());
        assert!(
            (rate - 0.6).abs() < 0.15 && (predicted - 13.14).abs() < 0.3,
            "{half_width} {known}: {rate} {predicted}"
        );
        let indicators = &outcome.areas[0].result.indicators;
        assert!(indicators.priority <= 2 && indicators.resurvey_by.unwrap() < simulate::date(7.0));
        let beside =
            outcome.nodes([Band::Rate; 2]).filter(|node| (node.0[1] - 200.0).abs() > half_width + 10.0);
        assert!(beside.filter(|node| node.1 != 0.0).count() < 40);
    }
}

#[test]
fn shoaling_without_any_rule_still_gets_a_priority() {
    let outcome = analyse(channel(&[4.0, 3.1, 3.3, 3.9, 3.8, 2.9, 3.6, 4.0, 3.2], 60.0), &Options::default());
    assert!(outcome.areas.iter().all(|area| area.result.indicators.priority <= 2));
}
