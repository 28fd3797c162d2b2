//! The report as a reader uses it.

use std::fs;
use std::net::TcpListener;
use std::path::Path;

use serde_json::json;

use crate::support::chromium::Browser;
use crate::support::{Tiff, real_data, shoalwatch};

const HOSTILE_NAME: &str = "<img src=x onerror=alert(1)>";

/// Moving sand waves, in two named halves.
fn analyse_halves(folder: &Path) {
    let half = |name: &str, west: f64| {
        let (east, south, north) = (west + 1000.0, 5_757_000.0, 5_758_000.0);
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        json!({ "type": "Feature", "properties": { "name": name }, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let areas = json!({
        "type": "FeatureCollection",
        "crs": { "type": "name", "properties": { "name": "EPSG:32631" } },
        "features": [half("West", 474_000.0), half(HOSTILE_NAME, 475_000.0)],
    });
    fs::write(folder.join("areas.geojson"), areas.to_string()).unwrap();
    shoalwatch(folder, "simulate migrating --out sim").ok();
    shoalwatch(folder, "analyse sim/surveys --areas areas.geojson --cell 10 --out result").ok();
}

#[test]
#[ignore = "needs Chromium"]
fn a_reader_explores_the_report_without_an_error_or_a_request() {
    let folder = tempfile::tempdir().unwrap();
    analyse_halves(folder.path());
    let mut browser = Browser::start();
    browser.open(&folder.path().join("result/report.html"));

    for (share, name) in [(0.8, HOSTILE_NAME), (0.2, "West")] {
        let point = browser.locate(".places", [share, 0.3]);
        browser.drag(point, point);
        let headings = browser.visible(".details h3");
        assert!(headings.len() == 1 && headings[0].ends_with(name), "{headings:?}");
        assert!(browser.visible(".details .plot").len() >= 2);
    }

    assert!(browser.visible(".map .legend")[0].contains("no change found"));
    for (layer, words) in
        [(1, "least depth shoals"), (4, "Arrows"), (2, "no trend found"), (6, "one chance in forty")]
    {
        browser.click(&format!("[data-show='{layer}']"));
        let legends = browser.visible(".map .legend");
        assert!(legends.len() == 1 && legends[0].contains(words), "{legends:?}");
        assert_eq!(browser.visible(".arrow").len(), if layer == 4 { 2 } else { 0 });
    }

    // After zooming and panning, the pointer still reads the result's own raster, in the right place.
    let width = |browser: &mut Browser, selector| {
        browser.locate(selector, [1.0, 0.0])[0] - browser.locate(selector, [0.0, 0.0])[0]
    };
    let whole = width(&mut browser, ".places");
    browser.click("[data-zoom='2']");
    assert!((width(&mut browser, ".places") / whole - 2.0).abs() < 0.01);
    assert_eq!(browser.visible(".margin text").pop().unwrap(), "200 m");
    assert!((width(&mut browser, ".bar") / (2.0 * whole) * 2000.0 - 200.0).abs() < 4.0);
    let [x, y] = browser.locate(".sheet", [0.5, 0.5]);
    browser.drag([x + 150.0, y], [x - 50.0, y + 80.0]);
    assert!(browser.visible(".details h3")[0].ends_with("West"), "a drag chose an area");
    let [x, y] = browser
        .run(
            "{ const box = document.querySelector('.places').getBoundingClientRect();
        [box.x + box.width * 1305 / 2000, box.y + box.height * 305 / 1000] }",
        )
        .as_array()
        .map(|at| [0, 1].map(|axis| at[axis].as_f64().unwrap()))
        .unwrap();
    browser.drag([x, y], [x, y]);
    assert_eq!(browser.faults(), [""; 0]);
    let reading = browser.visible("output").remove(0);
    let numbers: Vec<f64> = reading.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!((numbers[0] - 475_305.0).abs() < 3.0 && (numbers[1] - 5_757_695.0).abs() < 3.0, "{reading}");
    let shallowest = Tiff::open(folder.path().join("result/prediction.tif")).at(2, 475_305.0, 5_757_695.0);
    assert!((numbers[2] - shallowest).abs() < 0.006, "{reading}, not {shallowest}");

    let oldest_first = browser.visible("#surveys td:first-child");
    browser.click("#surveys th:nth-child(2)");
    browser.click("#surveys th:nth-child(2)");
    assert_eq!(
        browser.visible("#surveys td:first-child"),
        oldest_first.into_iter().rev().collect::<Vec<_>>()
    );

    browser.call("Page.printToPDF", json!({}));
    assert_eq!(browser.run("document.querySelectorAll('.printed .map').length"), 7);
    assert_eq!(browser.faults(), [""; 0]);
}

#[test]
#[ignore = "needs Chromium and the real data"]
fn a_single_track_of_one_morning_has_a_map_and_rates_by_the_hour() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["1029", "1041", "1105", "1157"]
        .map(|time| real_data(&format!("rhine-dunes/emmerich_2020-02-18T{time}.csv")));
    shoalwatch(folder.path(), &format!("analyse {} --positive up --out result", files.join(" "))).ok();
    let mut browser = Browser::start();
    browser.open(&folder.path().join("result/report.html"));
    browser.click("[data-show='4']");
    let height = browser.run("document.querySelector('.on .cells').getBoundingClientRect().height");
    assert!(height.as_f64().unwrap() > 15.0, "{height}");
    let detail = browser.visible(".details article").remove(0).replace('\u{a0}', " ");
    assert!(
        detail.contains("m an hour") && detail.contains("18 Feb 2020, 11:57") && !detail.contains("a year"),
        "{detail}"
    );
    assert_eq!(browser.faults(), [""; 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_browser_notices_errors_and_requests() {
    let folder = tempfile::tempdir().unwrap();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let fetch = format!("<script>fetch('http://{}/tile')</script>", server.local_addr().unwrap());
    let pages = [
        ("<script>console.error('oops')</script>", "console"),
        ("<script type=module>missing()</script>", "exception"),
        ("<svg><path d='MNaN 0'/></svg>", "log"),
        ("<img src=beside.png>", "request"),
        (&fetch, "request"),
    ];
    let mut browser = Browser::start();
    for (index, (html, fault)) in pages.into_iter().enumerate() {
        let page = folder.path().join(format!("{index}.html"));
        fs::write(&page, html).unwrap();
        browser.open(&page);
        let faults = browser.faults();
        assert!(faults.iter().any(|text| text.starts_with(fault)), "{html}: {faults:?}");
    }
}
