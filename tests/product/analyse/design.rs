//! Design depths: when each area loses its own, and what that does to the rank.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::runs::assert_same;
use super::write_series;
use crate::support::{peer, shoalwatch, table};

const ANALYSE: &str = "analyse surveys --area-size 300";

/// Strips across the series from `west` to `east`, each with its design depth.
fn write_design(path: &Path, zones: &[(&str, [f64; 2], f64)]) {
    let zone = |&(name, [west, east], depth): &(&str, [f64; 2], f64)| {
        let ring = json!([[west, 0], [east, 0], [east, 300], [west, 300], [west, 0]]);
        json!({ "type": "Feature", "properties": { "name": name, "design_m": depth }, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let zones = json!({ "type": "FeatureCollection", "features": Vec::from_iter(zones.iter().map(zone)) });
    fs::write(path, zones.to_string()).unwrap();
}

fn site() -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    write_series(scratch.path());
    scratch
}

#[test]
fn a_shoal_loses_its_design_depth_when_its_top_does_and_a_still_bed_never() {
    let scratch = site();
    let here = scratch.path();
    write_design(&here.join("d.geojson"), &[("Bar", [0.0, 300.0], 14.0), ("Pool", [300.0, 600.0], 14.0)]);
    let run = shoalwatch(here, &format!("{ANALYSE} --design d.geojson --out result")).ok();
    let areas = table(here.join("result/areas.csv"));
    // The top lies at 15.3 - 0.8 m in June 2019, and rises by 0.2 m a year: December 2021. The area's mean takes 30 years.
    assert!(("2021-04".."2022-08").contains(&areas[0].text("limit_by")), "{:?}", areas[0]);
    assert!(areas[0].text("reason").starts_with("Zone Bar") && run.stdout.contains("Zone Bar"));
    assert_eq!((areas[1].text("limit_by"), areas[1].number("rank")), ("", 2.0));

    shoalwatch(here, &format!("{ANALYSE} --out plain")).ok();
    let plain = fs::read_to_string(here.join("plain/areas.csv")).unwrap();
    assert!(plain.lines().next().unwrap().ends_with(",limit_by"));
    assert!(table(here.join("plain/areas.csv")).iter().all(|area| area.text("limit_by").is_empty()));
}

#[test]
fn a_rock_that_no_mean_shows_goes_before_a_shoal_with_room_and_a_spike_does_not() {
    let scratch = site();
    let here = scratch.path();
    write_design(&here.join("d.geojson"), &[("Bar", [0.0, 300.0], 12.0), ("Berth", [300.0, 600.0], 14.5)]);
    let last = here.join("surveys/2019-06-01.csv");
    // Among 100 soundings of the cell at 15.3 m.
    let cell = |shallow: usize| {
        let depth = |at: usize| if [44, 45, 54, 55][..shallow].contains(&at) { 14.3 } else { 15.3 };
        String::from_iter((0..100).map(|at| format!("45{}.5,15{}.5,{}\n", at % 10, at / 10, depth(at))))
    };
    let bed = fs::read_to_string(&last).unwrap();
    for (shallow, limit_by, rank) in [(4, "2019-06-01", 1.0), (1, "", 2.0)] {
        fs::write(&last, bed.clone() + &cell(shallow)).unwrap();
        shoalwatch(here, &format!("{ANALYSE} --cell 10 --design d.geojson --out result")).ok();
        let berth = &table(here.join("result/areas.csv"))[1];
        assert_eq!((berth.text("limit_by"), berth.number("rank")), (limit_by, rank), "{berth:?}");
        assert_eq!(berth.text("reason").contains("14.30 m, is already shallower"), shallow > 1, "{berth:?}");
    }
}

#[test]
fn shards_and_unfinished_runs_belong_to_one_design() {
    let scratch = site();
    let here = scratch.path();
    let (design, run) = (here.join("d.geojson"), format!("{ANALYSE} --design d.geojson"));
    write_design(&design, &[("All", [0.0, 600.0], 13.0)]);
    shoalwatch(here, &format!("{run} --shard 1/2 --out odd")).ok();
    shoalwatch(here, &format!("{run} --shard 0/1 --out unfinished")).ok();
    fs::rename(here.join("unfinished"), here.join("single.partial")).unwrap();
    write_design(&design, &[("All", [0.0, 600.0], 14.0)]);
    assert!(shoalwatch(here, &format!("{run} --out single")).ok().stderr.contains("starts afresh"));
    for part in 0..2 {
        shoalwatch(here, &format!("{run} --shard {part}/2 --out s{part}")).ok();
    }
    shoalwatch(here, "merge s0 odd --out merged").refused(&["odd", "another run"]);
    shoalwatch(here, "merge s0 s1 --out merged").ok();
    assert_same(here, "merged");
    shoalwatch(here, &format!("{run} --prepare --out first")).ok();
    shoalwatch(here, "shard first 0/2 --out s0").ok();
    shoalwatch(here, "merge s0 s1 --out merged").ok();
    assert_same(here, "merged");
    let record: Value = serde_json::from_slice(&fs::read(here.join("merged/run.json")).unwrap()).unwrap();
    assert_eq!(record["options"]["analysis"]["design"]["file"], "d.geojson");
}

#[test]
fn a_design_that_cannot_be_meant_is_refused_and_one_in_feet_is_converted() {
    let scratch = site();
    let here = scratch.path();
    write_design(&here.join("far.geojson"), &[("Far", [9000.0, 9300.0], 14.0)]);
    write_design(&here.join("feet.geojson"), &[("Bar", [0.0, 300.0], 14.0 / 0.3048)]);
    for (flags, words) in [
        ("far.geojson", ["far.geojson", "CRS"]),
        ("feet.geojson", ["feet.geojson", "--design-units ft"]),
        ("feet.geojson --depth-field kept", ["Bar", "design_m"]),
    ] {
        shoalwatch(here, &format!("{ANALYSE} --design {flags} --out result")).refused(&words);
    }
    shoalwatch(here, &format!("{ANALYSE} --design feet.geojson --design-units ft --out result")).ok();
    assert!(table(here.join("result/areas.csv"))[0].text("reason").contains("design depth of 14.00 m"));
    let report = std::fs::read_to_string(here.join("result/report.html")).unwrap();
    assert!(report.split("Where to survey next</h2>").next().unwrap().contains("design depth of 14.00 m"));
}

#[test]
#[ignore = "needs GDAL"]
fn a_shapefile_and_a_geopackage_in_another_crs_give_the_same() {
    let scratch = site();
    let here = scratch.path();
    let zones = [("Écluse", [0.0, 300.0], 14.0), ("007", [300.0, 600.0], 15.25)];
    write_design(&here.join("d.geojson"), &zones);
    // The series lies around this projection's origin.
    fs::write(here.join("site.prj"), "+proj=tmerc +lat_0=52 +lon_0=4 +datum=WGS84 +units=m").unwrap();
    let site = fs::read_to_string(here.join("site.prj")).unwrap();
    let verdicts = |file: &str| {
        let flags = format!("--crs site.prj --areas {file} --design {file}");
        shoalwatch(here, &format!("analyse surveys {flags} --out result")).ok();
        let verdict = |area: &crate::support::Row| {
            ["area", "depth_m", "rank", "reason", "limit_by"].map(|column| area.text(column).to_owned())
        };
        Vec::from_iter(table(here.join("result/areas.csv")).iter().map(verdict))
    };
    peer(here, "ogr2ogr", &["-a_srs", &site, "own.gpkg", "d.geojson"]);
    let own = verdicts("own.gpkg");
    assert_eq!([&own[0][0], &own[1][0], &own[1][4]], ["Écluse", "007", "2019-06-01"]);
    for (file, crs) in
        [("utm.shp", "EPSG:32631"), ("degrees.gpkg", "EPSG:4326"), ("utm.geojson", "EPSG:32632")]
    {
        peer(here, "ogr2ogr", &["-t_srs", crs, file, "own.gpkg"]);
        assert_eq!(verdicts(file), own, "{file}");
    }
}
