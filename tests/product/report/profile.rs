//! What the report shows of the surveys themselves: a patch's history, and the profile between two clicks.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};

use crate::support::chromium::Browser;
use crate::support::{real_data, shoalwatch};

/// A slope, with a flat bank of 100 × 100 m that rises by 0.3 m a year.
fn bed([x, y]: [f64; 2], year: u32) -> f64 {
    let on_bank = (300.0..400.0).contains(&x) && (150.0..250.0).contains(&y);
    if on_bank { 13.5 - 0.3 * f64::from(year - 2020) } else { 10.0 + 0.01 * x }
}

/// Four surveys of 600 × 400 m. The last lacks the strip from 100 to 200 m east.
fn open(folder: &Path, command: &str) -> Browser {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    fs::create_dir(folder.join("in")).unwrap();
    for year in 2020..2024 {
        let mut text = "x,y,depth\n".to_owned();
        let places = (0..60 * 40).map(|node| [node % 60, node / 60].map(|it| 5.0 + 10.0 * f64::from(it)));
        for at @ [x, y] in places.filter(|at| year < 2023 || !(100.0..200.0).contains(&at[0])) {
            writeln!(text, "{x},{y},{:.3}", bed(at, year) + random.random_range(-0.03..0.03)).unwrap();
        }
        fs::write(folder.join(format!("in/{year}-06-01.csv")), text).unwrap();
    }
    shoalwatch(folder, &format!("{command} --cell 10 --out result")).ok();
    let mut browser = Browser::start();
    browser.open(&folder.join("result/report.html"));
    browser
}

fn click_at(browser: &mut Browser, [x, y]: [f64; 2]) {
    let pixel = browser.locate(".relief", [x / 600.0, 1.0 - y / 400.0]);
    browser.drag(pixel, pixel);
    assert_eq!(browser.faults(), [""; 0]);
}

/// What a reader sees on a plot's axis of depth, for each stroke of its last line: at its start, middle and end.
fn depths(browser: &mut Browser, plot: &str) -> Vec<[f64; 3]> {
    let script = format!(
        "{{ const plot = document.querySelector({plot:?});
            const ticks = [...plot.querySelectorAll('.ends text')].map(e => [e.getAttribute('y') - 4, +e.textContent]);
            const [[y0, d0], [y1, d1]] = [ticks[0], ticks.at(-1)];
            const line = [...plot.querySelectorAll('path.line')].at(-1);
            line.getAttribute('d').split('M').slice(1).map(stroke => {{
                const path = line.cloneNode(); path.setAttribute('d', 'M' + stroke);
                return [0, 0.5, 1].map(at => d0 + (path.getPointAtLength(at * path.getTotalLength()).y - y0) / (y1 - y0) * (d1 - d0));
            }}) }}"
    );
    serde_json::from_value(browser.run(&script)).unwrap()
}

#[track_caller]
fn assert_near(found: &[[f64; 3]], expected: &[[f64; 3]]) {
    let close = found.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 0.08);
    assert!(close && found.len() == expected.len(), "{found:?}, not {expected:?}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_bank_leads_with_its_history_and_two_clicks_draw_every_survey() {
    let folder = tempfile::tempdir().unwrap();
    let mut browser = open(folder.path(), "analyse in");
    assert!(browser.visible("h1")[0].replace('\u{a0}', " ").starts_with("A patch of 1.0 ha is shoaling"));
    assert_near(&depths(&mut browser, ".story .plot"), &[[13.5, 13.05, 12.6]]);

    click_at(&mut browser, [20.0, 200.0]);
    assert!(browser.visible(".profile").is_empty() && browser.visible(".story").is_empty());
    click_at(&mut browser, [280.0, 200.0]);
    let names = browser.visible(".profile .key").join("|").replace('\u{a0}', " ");
    assert_eq!(names, "1 Jun 2020|1 Jun 2021|1 Jun 2022|1 Jun 2023");
    assert_near(&depths(&mut browser, ".profile"), &[[10.2, 10.6, 11.0], [12.0, 12.4, 12.8]]);

    // Zoomed in, a drag is no click, and the next two start anew.
    browser.click("[data-zoom='2']");
    let [x, y] = browser.locate(".sheet", [0.5, 0.5]);
    browser.drag([x, y], [x - 40.0, y]);
    click_at(&mut browser, [350.0, 170.0]);
    click_at(&mut browser, [350.0, 230.0]);
    assert!(browser.visible(".profile .title")[0].ends_with(" 60 m"));
    assert_near(&depths(&mut browser, ".profile"), &[[12.6; 3]]);

    browser.click(".profile button");
    browser.click(".back");
    assert!(browser.visible(".profile, .drawn *").is_empty());
    assert_eq!((browser.visible(".story").len(), browser.faults().len()), (1, 0));
}

#[test]
#[ignore = "needs Chromium"]
fn the_other_reports_draw_the_beds_that_they_have() {
    for (command, names, depth) in [
        ("forecast in --date 2024-06-01", "Depth|Shallowest likely", None),
        ("compare in/2020-06-01.csv in/2022-06-01.csv", "2020-06-01.csv|2022-06-01.csv", Some(12.9)),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let mut browser = open(folder.path(), command);
        click_at(&mut browser, [320.0, 200.0]);
        click_at(&mut browser, [380.0, 200.0]);
        assert_eq!(browser.visible(".profile .key").join("|"), names);
        depth.inspect(|&depth| assert_near(&depths(&mut browser, ".profile"), &[[depth; 3]]));
    }
}

#[test]
#[ignore = "needs Chromium and the real data"]
fn off_carolina_beach_only_the_tracks_are_shaded_and_a_click_beside_one_lands_on_it() {
    let folder = tempfile::tempdir().unwrap();
    let surveys = real_data("carolina-beach");
    shoalwatch(folder.path(), &format!("analyse {surveys} --crs EPSG:2264 --units usft --out result")).ok();
    let mut browser = Browser::start();
    browser.open(&folder.path().join("result/report.html"));
    browser.click("[data-show='5']");
    let mut read = |[x, y]: [f64; 2]| {
        let pixel = browser.run(&format!(
            "{{ const world = document.querySelector('.world'), {{ west, north, metres, metresPerUnit }} = world.closest('.map').dataset;
                world.scrollIntoView({{ block: 'center' }});
                const unit = metres / metresPerUnit;
                const at = new DOMPoint(({x} - west) / unit, (north - {y}) / unit).matrixTransform(world.getScreenCTM());
                [at.x, at.y] }}"
        ));
        let pixel = serde_json::from_value(pixel).unwrap();
        browser.drag(pixel, pixel);
        assert_eq!(browser.faults(), [""; 0]);
        browser.visible("output").remove(0)
    };
    // Some 40 m north of line CB_04, on either side of the pit.
    for beside in [[2_341_000.0, 112_110.0], [2_345_000.0, 110_500.0]] {
        assert!(read(beside).ends_with("not known"));
    }
    assert_eq!(browser.visible(".profile .key").len(), 7);
    let drawn = browser.run("[...document.querySelectorAll('.profile path.line')].at(-1).getTotalLength()");
    let width = browser.run("document.querySelector('.profile .grid').getBBox().width");
    assert!(drawn.as_f64() > width.as_f64(), "{drawn} of {width}");
}
