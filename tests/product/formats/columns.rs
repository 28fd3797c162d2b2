//! Columns are chosen by what their numbers are, and units and directions by what the file says of them.

use super::harbour::{is_the_bed, table, warnings};
use super::{folder, info, near};
use crate::support::shoalwatch;

type Row = fn(usize, f64, f64, f64) -> String;

/// Off Cape Hatteras, in UTM zone 18N.
fn degrees(x: f64, y: f64) -> (f64, f64) {
    (-75.4 + (x - 480_000.0) / 91_000.0, 35.2 + (y - 5_750_000.0) / 111_000.0)
}

#[test]
fn numbers_and_times_are_no_positions_or_depths() {
    let rows: [Row; 12] = [
        |at, x, y, z| {
            format!("{} {} {:.2} {:.2} {z}", at / 30 + 1, at % 30 + 1, x - 479_000.0, y - 5_748_000.0)
        },
        |at, x, y, z| format!("{x:.2} {y:.2} {z:.5} 0.2134{} 7", at % 9),
        |at, x, y, z| format!("{x} {y} {z} {}.5", at),
        |at, x, y, z| format!("{} {x:.2} {y:.2} {z}", 2 * at + 1),
        |at, x, y, z| format!("{} {x:.2} {y:.2} {z}", 50_000 + at),
        |at, x, y, z| format!("{:.1} {x:.2} {y:.2} {z}", 36_000.0 + 0.5 * at as f64),
        |at, x, y, z| format!("{} {x} {y} {z}", 1_600_000_000 + at),
        |at, x, y, z| format!("{} {} {x:.2} {y:.2} {z}", at / 30 + 1, at % 30 + 1),
        |at, x, y, z| format!("{x} {y} {} {z}", at + 1),
        |at, x, y, z| format!("{x} {y} {z} {} 0.21", at * 37 % 255),
        |_, x, y, z| format!("{z} {x} {y}"),
        |at, x, y, z| format!("{},{:.2},{:.2},{z}", 101 + at + at / 9, x - 479_000.0, y - 5_748_000.0),
    ];
    for row in rows {
        println!("{}", row(1, 480_000.0, 5_750_000.0, 10.0));
        let folder = folder(&[("a.txt", table("", row))]);
        let survey = info(&folder, "a.txt");
        is_the_bed(&survey);
        near(
            &(survey["bounds"][2].as_f64().unwrap() - survey["bounds"][0].as_f64().unwrap()).into(),
            354.0,
            0.0,
        );
        assert_eq!(warnings(&folder, "a.txt"), "");
    }
}

#[test]
fn an_open_choice_is_refused_with_the_columns_that_would_do() {
    let rows: [Row; 3] = [
        // The layout of the surveys of the Field Research Facility at Duck.
        |at, x, y, z| {
            let ((lon, lat), (east, north)) = (degrees(x, y), (x - 479_900.0, y - 5_749_900.0));
            let clock = 140_000 + at / 60 * 100 + at % 60;
            format!(
                "FRF,{},1170,{lat:.7},{lon:.7},{y:.2},{x:.2},{east:.2},{north:.2},{},{:.2},20190514,{}.5,{clock}",
                at / 30,
                -z,
                -z - 38.8,
                50_400 + at
            )
        },
        |at, x, y, z| format!("{}.5 {:.7} {:.7} {z}", 36_000 + at, degrees(x, y).1, degrees(x, y).0),
        |at, x, y, z| format!("{:.7} {:.7} {}.5 {z}", degrees(x, y).0, degrees(x, y).1, 180 + at % 9),
    ];
    for row in rows {
        let folder = folder(&[("a.txt", table("", row))]);
        let run = shoalwatch(folder.path(), "info a.txt --crs EPSG:4326");
        assert_eq!(run.status, 2, "{}", run.stderr);
        let survey =
            info(&folder, &format!("a.txt {}", &run.stderr[run.stderr.rfind("--columns").unwrap()..]));
        is_the_bed(&survey);
        assert_eq!(survey["crs"], "EPSG:32618");
    }
}

#[test]
fn an_empty_or_missing_column_is_named() {
    let cases: [(&str, Row, &str); 6] = [
        ("x,y,Tiefe", |_, x, y, _| format!("{x},{y},"), "\"Tiefe\" is empty"),
        ("x,y,depth,tvu", |_, x, y, _| format!("{x},{y},,0.2"), "\"depth\" is empty"),
        ("x,y", |_, x, y, _| format!("{x},{y}"), "depth column is missing"),
        ("x,y,id", |at, x, y, _| format!("{x},{y},{at}"), "depth column is missing"),
        ("", |_, x, y, _| format!("{x} {y}"), "missing or empty"),
        ("", |_, x, y, _| format!("{x},{y},,0.2"), "column 3, where the depth would stand, is empty"),
    ];
    for (header, row, cause) in cases {
        shoalwatch(folder(&[("a.csv", table(header, row))]).path(), "info a.csv").refused(&["a.csv", cause]);
    }
    let log = "$GPGLL,5200.0,N,00300.0,E,100000,A*00\n$SDDPT,10.0,0.5,*00\n".repeat(5);
    shoalwatch(folder(&[("a.txt", log)]).path(), "info a.txt").refused(&["a.txt", "NMEA", "checksum"]);
}

#[test]
fn a_title_or_the_crs_gives_the_unit() {
    for (title, flags, metres) in [
        ("Soundings in feet below MLLW", "", 0.3048),
        ("# Vertical units: centimetres", "", 0.01),
        ("Chart 1408, depths in fathoms", "", 1.8288),
        ("Project depth 35 ft", "", 1.0),
        ("Harbour", "--crs EPSG:32631+6360", 0.3048),
    ] {
        let rows = table(&format!("{title}\nx,y,z"), |_, x, y, z| format!("{x},{y},{:.3}", z / metres));
        is_the_bed(&info(folder(&[("a.csv", rows)]), &format!("a.csv {flags}")));
    }
    let loose = table("Harbour survey (feet)\nx,y,z", |_, x, y, z| format!("{x},{y},{z}"));
    shoalwatch(folder(&[("a.csv", loose)]).path(), "info a.csv").refused(&["a.csv", "ft", "--units"]);
}

#[test]
fn longitudes_may_count_westwards() {
    let west: Row = |_, x, y, z| format!("{:.7},{:.7},{z}", degrees(x, y).1, -degrees(x, y).0);
    let cases: [(&str, Row); 5] = [
        ("lat,Longitude (W),depth", west),
        ("# Longitude is positive west\nlat,lon,depth", west),
        ("lat,lon,depth\ndegrees_north,degrees_west,m", west),
        ("lat,lon_W,depth", |_, x, y, z| format!("{:.7},{:.7},{z}", degrees(x, y).1, degrees(x, y).0)),
        ("lat,ns,lon,ew,depth", |_, x, y, z| {
            format!("{:.7},N,{:.7},W,{z}", degrees(x, y).1, -degrees(x, y).0)
        }),
    ];
    for (header, row) in cases {
        assert_eq!(info(folder(&[("a.csv", table(header, row))]), "a.csv")["crs"], "EPSG:32618", "{header}");
    }
}
