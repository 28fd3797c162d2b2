//! Names from files and polygons stay text in all that the commands write.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::chromium::Browser;
use crate::support::{shoalwatch, table};

/// A formula, markup, and what ends a field or a string.
const NAME: &str = "=1+1,\"'&<img>";
const REPORTS: [&str; 5] = ["analyse", "channel", "forecast", "bedforms", "calibrate"];

/// Runs every command that writes tables or text, each into a folder of its name under `out`.
fn run_all(folder: &Path) {
    let survey = |year: u32| format!("{NAME}{year}.xyz");
    for year in 2016..2020 {
        let mut text = String::new();
        for node in 0..60 * 40 {
            let [x, y] = [node % 60, node / 60].map(|count| 5.0 * f64::from(count));
            let noise = 0.05 * (f64::from(node * node % 997 + year) * 12.9898).sin();
            let depth = 12.0 + (x / 10.0).sin() - 0.2 * f64::from(year - 2016) * (y / 200.0) + noise;
            writeln!(text, "{} {} {depth:.2}", 500_000.0 + x, 5_760_000.0 + y).unwrap();
        }
        fs::write(folder.join(survey(year)), text).unwrap();
    }
    let ring = [[0, 0], [300, 0], [300, 200], [0, 200], [0, 0]].map(|[x, y]| [500_000 + x, 5_760_000 + y]);
    let area =
        json!({ "properties": { "name": NAME }, "geometry": { "type": "Polygon", "coordinates": [ring] } });
    fs::write(folder.join("areas.geojson"), json!({ "features": [area] }).to_string()).unwrap();
    fs::create_dir(folder.join("out")).unwrap();
    let (all, last) = ([2016, 2017, 2018, 2019].map(survey).join(" "), survey(2019));
    for (command, rest) in [
        ("analyse", format!("{all} --crs EPSG:32631 --areas areas.geojson")),
        (
            "channel",
            format!("{all} --crs EPSG:32631 --design areas.geojson --design-depth 11 --overdepth 0.3"),
        ),
        ("forecast", format!("{all} --crs EPSG:32631 --date 2021-01-01 --limit 10.5")),
        ("bedforms", format!("{all} --crs EPSG:32631")),
        ("calibrate", format!("{} --reference {last} --crs EPSG:32631", survey(2018))),
        ("watch", format!("out/analyse --input {last} --date 2020-01-01 --limit 11")),
    ] {
        shoalwatch(folder, &format!("{command} {rest} --out out/{command}")).ok();
    }
}

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn names_stay_text_in_every_result() {
    let folder = tempfile::tempdir().unwrap();
    run_all(folder.path());
    let out = folder.path().join("out");
    let read = |path: &Path| fs::read_to_string(out.join(path)).unwrap();
    for file in files(&out) {
        match file.extension().and_then(|extension| extension.to_str()) {
            Some("csv") => {
                for row in csv::Reader::from_path(&file).unwrap().records() {
                    for cell in &row.unwrap() {
                        let formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
                        assert!(!formula || cell.parse::<f64>().is_ok(), "{}: {cell}", file.display());
                    }
                }
            }
            Some("json" | "geojson") => drop(serde_json::from_str::<Value>(&read(&file)).unwrap()),
            Some("html" | "gpx") => assert!(!read(&file).contains("<img"), "{}", file.display()),
            _ => {}
        }
    }

    // And they are still there to be read.
    for report in REPORTS {
        assert!(
            read(&Path::new(report).join("report.html")).contains("=1+1,&quot;'&amp;&lt;img&gt;"),
            "{report}"
        );
    }
    for file in
        ["analyse/areas.csv", "analyse/findings.csv", "watch/results/nodes.csv", "watch/results/lines.csv"]
    {
        assert_eq!(table(out.join(file))[0].text("area"), format!("'{NAME}"), "{file}");
    }
    let areas: Value = serde_json::from_str(&read("analyse/areas.geojson".as_ref())).unwrap();
    assert_eq!(areas["features"][0]["properties"]["area"], NAME);
    assert!(read("watch/results/alarms.gpx".as_ref()).contains("<wpt"));
}

#[test]
#[ignore = "needs Chromium"]
fn every_report_shows_the_names_and_prints_without_an_error_or_a_request() {
    let folder = tempfile::tempdir().unwrap();
    run_all(folder.path());
    let mut browser = Browser::start();
    for report in REPORTS {
        browser.open(&folder.path().join("out").join(report).join("report.html"));
        browser.click("[data-show='1']");
        assert_eq!(browser.visible(".map .legend").len(), 1, "{report}");
        assert!(browser.visible("main")[0].contains(NAME), "{report}");
        browser.resize(390);
        let cut = "[document.documentElement, ...document.querySelectorAll('.table')].filter(e => e.scrollWidth > e.clientWidth + 1)";
        assert_eq!(browser.run(&format!("{cut}.length")), 0, "{report} is cut off on a phone");
        browser.resize(1280);
        browser.call("Page.printToPDF", json!({}));
        assert_eq!(browser.faults(), [""; 0], "{report}");
    }
}
