//! What raises an alarm, and what does not.

use shoalwatch::vessel::Kind::{Limit, NoData, Offset, Shoaling, Unexpected};

use super::sea::{self, DATE, STEP, Shoal, Voyage, line, nmea, passage, xyz};
use super::{alarms, kinds, of_kind, watch, watch_against, watch_in};

type Baseline = fn(&std::path::Path) -> &'static str;
const BASELINES: [(&str, Baseline); 2] = [("a series", sea::baseline), ("one survey", sea::one_survey)];

fn tide_error(seed: u64) -> f64 {
    if seed.is_multiple_of(2) { 0.2 } else { -0.2 }
}

/// Of ten shoals a line, how many raise just one alarm, while the stream is held back 2 s after each.
fn found_in_time(baseline: Baseline, lines: u64) -> usize {
    let found = |seed: u64| {
        let y = 30.0 + (seed as f64 * 97.3) % 440.0;
        let shoals: Vec<_> = (0..10)
            .map(|at| Shoal::at([100.0 + 140.0 * f64::from(at) + (seed as f64 * 37.7) % 130.0, y]))
            .collect();
        let track = line(y, 1880);
        let mut pings =
            nmea(&Voyage { seed, shoals: shoals.clone(), tide_error: tide_error(seed) }.sound(&track));
        let folder = tempfile::tempdir().unwrap();
        let mut running =
            super::Running::against(folder.path(), baseline(folder.path()), "--input - --water-level 0");
        let (mut sent, mut found) = (0, 0);
        for shoal in &shoals {
            let due = ((shoal.centre[0] + 10.0 - 20.0) / STEP) as usize + 10;
            running.feed(&pings[sent..=due].concat());
            sent = due + 1;
            // Less than the silence after which the watch would report what is still open.
            let heard =
                std::iter::from_fn(|| running.alarms.recv_timeout(std::time::Duration::from_secs(4)).ok());
            found += usize::from(heard.take(20).any(|alarm| alarm.kind == Unexpected && shoal.is_at(&alarm)));
        }
        running.feed(&pings.split_off(sent).concat());
        found - of_kind(&running.finish().0, Unexpected).len().min(found)
    };
    (0..lines).map(found).sum()
}

/// In watches of two hours each, since a place that has raised one alarm raises no second.
fn false_alarms(baseline: Baseline, hours: u64) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let baseline = baseline(folder.path());
    let count = |seed| {
        let voyage = Voyage { seed, tide_error: tide_error(seed), ..Voyage::default() };
        let log = nmea(&voyage.sound(&sea::wander(seed, 2 * 5 * 3600))).concat();
        let alarms = alarms(&watch_against(folder.path(), baseline, &log, "--water-level 0").ok());
        of_kind(&alarms, Unexpected).iter().inspect(|alarm| println!("{alarm}")).count()
    };
    (0..hours / 2).map(count).sum()
}

#[test]
fn shoals_are_flagged_within_two_seconds_of_leaving_them() {
    assert_eq!(BASELINES.map(|(_, baseline)| found_in_time(baseline, 2)), [20; 2]);
}

#[test]
fn four_hours_of_spikes_and_tide_error_raise_nothing() {
    assert_eq!(BASELINES.map(|(_, baseline)| false_alarms(baseline, 4)), [0; 2]);
}

#[test]
#[ignore = "slow"]
fn finds_500_shoals_with_no_false_alarm_in_ten_days() {
    let figures = BASELINES.map(|(name, baseline)| {
        let (found, wrong) = (found_in_time(baseline, 50), false_alarms(baseline, 240));
        println!("shoals found: {found} of 500 from {name}; false alarms in 240 h: {wrong} from {name}");
        (found, wrong)
    });
    assert_eq!(figures, [(500, 0); 2]);
}

#[test]
fn one_shoal_is_one_alarm_with_its_least_depth_and_extent() {
    let shoal = Shoal { centre: [700.0, 100.0], height: 1.5, width: 60.0 };
    let mut track = line(100.0, 1200);
    track.extend(line(110.0, 1200).into_iter().rev());
    let alarms = watch(&xyz(&Voyage::over(&[shoal]).sound(&track)), &format!("--date {DATE}"));
    assert_eq!(kinds(&alarms), [Unexpected]);
    let (alarm, place) = (&alarms[0], sea::place(&alarms[0]));
    let least = track[..1200].iter().map(|&at| sea::bed_now(at) - shoal.rise(at)).fold(f64::MAX, f64::min);
    assert!(shoal.is_at(alarm) && (-0.35..0.05).contains(&(alarm.depth_m.unwrap() - least)), "{alarm}");
    assert!((alarm.expected_m.unwrap() - sea::bed_now(place)).abs() < 0.2, "{alarm}");
    assert!(
        (42.0..62.0).contains(&alarm.extent_m.unwrap()) && (0.1..0.5).contains(&alarm.u95.unwrap()),
        "{alarm}"
    );
    assert!(
        (alarm.lat.unwrap() - 51.991).abs() < 0.001 && (alarm.lon.unwrap() - 3.010).abs() < 0.001,
        "{alarm}"
    );
}

#[test]
fn a_wide_bank_is_told_while_on_it_and_is_no_offset() {
    let alarms = watch(
        &passage(&Voyage::over(&[Shoal { centre: [900.0, 100.0], height: 1.0, width: 700.0 }])).concat(),
        "",
    );
    assert_eq!(kinds(&alarms), [Unexpected]);
    assert!(alarms[0].ongoing && sea::place(&alarms[0])[0] < 800.0);
}

#[test]
fn a_gentle_slope_is_not_learnt_as_scatter() {
    let track = line(100.0, 1850);
    let sloping = |voyage: &Voyage, rise: &dyn Fn(f64) -> f64| {
        let mut soundings = voyage.sound(&track);
        soundings.iter_mut().zip(&track).for_each(|(sounding, [x, _])| sounding[2] -= rise(*x));
        of_kind(&watch(&nmea(&soundings).concat(), ""), Unexpected)
    };
    for metres in [300.0, 600.0, 900.0] {
        let alarms = sloping(&Voyage::default(), &|x| (x - 400.0).max(0.0) / metres);
        assert!(alarms.first().is_some_and(|alarm| alarm.rise_m < Some(1.2)), "1 in {metres}: {alarms:?}");
    }
    // Nor does a gentle hollow hide the shoal behind it.
    let shoal = Shoal::at([1400.0, 100.0]);
    let alarms = sloping(&Voyage::over(&[shoal]), &|x| ((x - 850.0).abs() - 450.0).min(0.0) / 400.0);
    assert!(alarms.len() == 1 && shoal.is_at(&alarms[0]), "{alarms:?}");
}

#[test]
fn a_shoal_under_the_very_first_pings_is_found() {
    let shoal = Shoal { centre: [25.0, 100.0], height: 1.2, width: 80.0 };
    let alarms = watch(&passage(&Voyage::over(&[shoal])).concat(), "");
    assert!(kinds(&alarms) == [Unexpected] && shoal.is_at(&alarms[0]), "{alarms:?}");
}

#[test]
fn fish_a_pit_and_a_small_rise_raise_nothing() {
    let pit = |x| Shoal { centre: [x, 100.0], height: -2.0, width: 200.0 };
    let rise = Shoal { centre: [500.0, 100.0], height: 0.2, width: 100.0 };
    let mut soundings = Voyage::over(&[pit(30.0), rise, pit(1000.0)]).sound(&line(100.0, 1850));
    for (school, pings) in [(400, 3), (800, 5), (1600, 8)] {
        soundings[school..school + pings].iter_mut().for_each(|sounding| sounding[2] -= 4.0);
    }
    assert_eq!(watch(&nmea(&soundings).concat(), "--limit 17.5"), []);
}

#[test]
fn a_ragged_wreck_is_a_shoal_and_a_ragged_school_is_not() {
    // No two heights within five pings agree.
    let heights = [2.0, 7.0, 4.0, 9.0, 3.0, 6.0, 8.0, 5.0];
    let over = |pings: usize| {
        let mut soundings = Voyage::default().sound(&line(100.0, 1200));
        let ragged = soundings[800..800 + pings].iter_mut().zip(heights.iter().cycle());
        ragged.for_each(|(sounding, height)| sounding[2] -= height);
        watch(&nmea(&soundings).concat(), "")
    };
    assert_eq!(over(10), []);
    let alarms = over(36);
    assert!(kinds(&alarms) == [Unexpected] && alarms[0].extent_m > Some(25.0), "{alarms:?}");
    assert!(alarms[0].expected_m.unwrap() - alarms[0].depth_m.unwrap() > 6.5, "{alarms:?}");
}

#[test]
fn the_threshold_decides_which_rise_counts() {
    let log = passage(&Voyage::over(&[Shoal::at([600.0, 100.0])])).concat();
    assert_eq!(kinds(&watch(&log, "--threshold 0.7")), [Unexpected]);
    assert_eq!(watch(&log, "--threshold 1.3"), []);
}

#[test]
fn a_wrong_tide_is_one_offset_and_hides_no_shoal() {
    for tide_error in [0.45, 1.0, 3.0, -1.0] {
        let shoals = vec![Shoal::at([150.0, 100.0]), Shoal::at([900.0, 100.0])];
        let alarms = watch(&passage(&Voyage { tide_error, shoals, seed: 3 }).concat(), "");
        assert_eq!(kinds(&alarms), [Unexpected, Offset, Unexpected], "{tide_error}: {alarms:#?}");
        assert!((alarms[1].rise_m.unwrap() - tide_error).abs() < 0.1);
    }
}

#[test]
fn an_offset_is_said_again_as_it_grows_and_when_it_comes_back() {
    // The tide is left out for 20 km: it rises to 1.5 m, and falls to as far below.
    let mut soundings = Voyage::default().sound(&sea::wander(5, 24_000));
    let tide = |ping: usize| 1.5 * (ping as f64 / 24_000.0 * 1.5 * std::f64::consts::PI).sin();
    soundings.iter_mut().enumerate().for_each(|(ping, sounding)| sounding[2] += tide(ping));
    let told = of_kind(&watch(&nmea(&soundings).concat(), ""), Offset);
    let told = Vec::from_iter(told.iter().map(|alarm| alarm.rise_m.unwrap()));
    let (deep, shallow): (Vec<f64>, Vec<f64>) = told.iter().partition(|&&rise| rise < 0.0);
    for side in [deep, shallow] {
        assert!(
            (3..=5).contains(&side.len()) && side[0].abs() < 0.5 && side[side.len() - 1].abs() > 1.0,
            "{told:?}"
        );
    }
}

#[test]
fn lee_sides_come_up_as_predicted() {
    let run = watch_in(tempfile::tempdir().unwrap().path(), &passage(&Voyage::default()).concat(), "").ok();
    let alarms = alarms(&run);
    assert!(alarms.len() >= 3 && run.stderr.contains("no --water-level"), "{alarms:?}");
    for alarm in alarms {
        let place = sea::place(&alarm);
        let rise = (-15..=15)
            .map(|step| [place[0] + f64::from(step), place[1]])
            .map(|at| sea::bed(at, 8.0) - sea::bed_now(at));
        assert!(alarm.kind == Shoaling && rise.fold(0.0, f64::max) > 0.2, "{alarm}");
    }
}

#[test]
fn each_crest_beyond_the_limit_is_one_alarm() {
    let track = line(100.0, 1850);
    let shallow: Vec<bool> =
        [false].into_iter().chain(track.iter().map(|&at| sea::bed_now(at) < 20.6)).collect();
    let crests = shallow.windows(2).filter(|pair| !pair[0] && pair[1]).count();
    let alarms = watch(&passage(&Voyage::default()).concat(), "--limit 20.6");
    assert_eq!(kinds(&alarms), vec![Limit; crests]);
    assert!(alarms.iter().all(|alarm| alarm.depth_m.unwrap() < 20.6));
}

#[test]
fn a_swath_finds_a_shoal_beside_the_track_once() {
    let shoal = Shoal::at([200.0, 125.0]);
    let alarms = watch(&xyz(&Voyage::over(&[shoal]).sound(&sea::swaths(500))), &format!("--date {DATE}"));
    assert!(kinds(&alarms) == [Unexpected] && shoal.is_at(&alarms[0]), "{alarms:#?}");
    assert!(alarms[0].rise_m.unwrap() > 0.9);
}

#[test]
fn leaving_the_baseline_is_said_once_and_counted() {
    let log = nmea(&Voyage::default().sound(&line(100.0, 2500))).concat();
    let run = watch_in(tempfile::tempdir().unwrap().path(), &log, "").ok();
    let blind = of_kind(&alarms(&run), NoData);
    assert!(blind.len() == 1 && (1595.0..1625.0).contains(&sea::place(&blind[0])[0]), "{blind:?}");
    assert!(run.stderr.contains("not checked for want of a baseline"));
}
