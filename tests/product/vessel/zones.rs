//! A limit for each zone.

use serde_json::json;
use shoalwatch::vessel::{Alarm, Kind};

use super::relay::device;
use super::sea::{CORNER, DATE, line, place, xyz};
use super::{alarms, of_kind, watch_in};
use crate::support::Run;

/// Sails east over a level bed of 20 m, through zones of 20.5, 19 and 22 m from 200 to 400, 600 and 1,400 m.
pub fn through_zones(flags: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let zone = |(edges, depth): ([f64; 2], f64)| {
        let ([west, east], [south, north]) =
            (edges.map(|x| x + CORNER[0]), [0.0, 500.0].map(|y| y + CORNER[1]));
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        json!({ "properties": { "design_m": depth }, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let zones = [([200.0, 400.0], 20.5), ([400.0, 600.0], 19.0), ([600.0, 1400.0], 22.0)].map(zone);
    std::fs::write(folder.path().join("d.geojson"), json!({ "features": zones }).to_string()).unwrap();
    let pings = Vec::from_iter(line(100.0, 1850).iter().map(|[x, y]| [x + CORNER[0], y + CORNER[1], 20.0]));
    // Each ping eight times, so that the journal is cut short while the vessel is in a zone.
    let pings = Vec::from_iter(pings.into_iter().flat_map(|ping| [ping; 8]));
    watch_in(folder.path(), &xyz(&pings), &format!("--date {DATE} --design d.geojson {flags}")).ok()
}

/// Where each alarm begins, to ten metres, and its rise.
fn limits(run: &Run) -> Vec<(f64, f64)> {
    let told = |alarm: &Alarm| ((place(alarm)[0] / 10.0).round() * 10.0, alarm.rise_m.unwrap());
    of_kind(&alarms(run), Kind::Limit).iter().map(told).collect()
}

#[test]
fn each_zone_has_its_own_limit_and_the_flag_holds_outside() {
    assert_eq!(limits(&through_zones("")), [(200.0, 0.5), (600.0, 2.0)]);
    assert_eq!(limits(&through_zones("--limit 20.25")), [(20.0, 0.25), (600.0, 2.0)]);
}

#[test]
fn a_device_that_is_reset_in_a_zone_keeps_its_limit() {
    let notes = |run: &Run| {
        Vec::from_iter(run.stderr.lines().filter(|it| it.contains("limit alarm")).map(str::to_owned))
    };
    let (near, far) = (through_zones(""), through_zones(&format!("--device tcp://{}", device(100_001))));
    assert!(far.stderr.contains("resets") && !far.stderr.contains(" 0 resets"), "{}", far.stderr);
    assert!(
        notes(&near)[1].contains("over 799 m") || notes(&near)[1].contains("over 800 m"),
        "{}",
        near.stderr
    );
    assert_eq!((limits(&far), notes(&far)), (limits(&near), notes(&near)));
}
