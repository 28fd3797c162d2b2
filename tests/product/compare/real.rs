//! Real surveys against their plain difference, and a known heap against xdem.

use super::*;
use crate::support::{peer, real_data};

#[test]
#[ignore = "needs the real data"]
fn the_grand_canyon_bar_rose_beside_a_still_bank() {
    let (folder, data) = (tempfile::tempdir().unwrap(), real_data("grand-canyon"));
    let line =
        format!("compare {data}/grand-canyon_2017-09-30.csv {data}/grand-canyon_2018-09-26.csv --out out");
    shoalwatch(folder.path(), &line).ok();
    // The bank stayed within 2 cm, so that is all that the plain difference may be corrected by.
    let all = &table(folder.path().join("out/volumes.csv"))[0];
    assert!(
        (all.number("net_m3") - all.number("measured_net_m3")).abs() < 0.02 * all.number("area_m2"),
        "{all:?}"
    );
    assert!(all.number("net_u95") < 0.2 * all.number("net_m3"), "{all:?}");
    let patch = &table(folder.path().join("out/patches.csv"))[0];
    assert!((0.45..0.6).contains(&(patch.number("area_m2") / all.number("area_m2"))), "{patch:?}");
    assert!((patch.number("peak_m") - 1.2).abs() < 0.25 && patch.text("date") == "2018-09-26", "{patch:?}");
}

#[test]
#[ignore = "needs the real data"]
fn no_cell_makes_the_grand_canyon_bar_an_offset() {
    let (folder, data) = (tempfile::tempdir().unwrap(), real_data("grand-canyon"));
    for cell in [1, 2, 3] {
        let pair = format!("{data}/grand-canyon_2017-09-30.csv {data}/grand-canyon_2018-09-26.csv");
        shoalwatch(folder.path(), &format!("compare {pair} --cell {cell} --out out")).ok();
        let all = &table(folder.path().join("out/volumes.csv"))[0];
        assert!((all.number("net_m3") / all.number("measured_net_m3") - 1.0).abs() < 0.3, "{all:?}");
    }
}

#[test]
#[ignore = "needs the real data and xdem"]
fn a_heap_on_south_falls_is_measured_as_well_as_with_xdem() {
    // The scenario's shoal has a sigma of 30 m, and grows by 0.45 m.
    const TRUTH: f64 = 2544.7;
    let zone = [474_510.0, 5_757_170.0, 474_690.0, 5_757_350.0];
    let (folder, bed) = (tempfile::tempdir().unwrap(), real_data("south-falls/multibeam.tif"));
    let here = folder.path();
    write_boxes(&here.join("zone.geojson"), &[("heap", zone)]);
    let script = format!("{}/peers/xdem_volumes.py", env!("CARGO_MANIFEST_DIR"));
    let (mut words, mut ours) =
        ([vec![script], zone.map(|edge| edge.to_string()).into()].concat(), Vec::new());
    for seed in 1..=20 {
        shoalwatch(here, &format!("simulate shoal --bed {bed} --real-errors --seed {seed} --out {seed}"))
            .ok();
        let pair = [2012, 2021].map(|year| format!("{seed}/surveys/{year}-06-01_multibeam.tif"));
        shoalwatch(here, &format!("compare {} --zones zone.geojson --out out", pair.join(" "))).ok();
        ours.push(table(here.join("out/volumes.csv")));
        words.extend(pair);
    }
    let python = format!("{}/../target/python/bin/python", env!("CARGO_MANIFEST_DIR"));
    let theirs = peer(here, &python, &Vec::from_iter(words.iter().map(String::as_str)));
    let error =
        |volumes: Vec<f64>| (volumes.iter().map(|it| (it - TRUTH).powi(2)).sum::<f64>() / 20.0).sqrt();
    for (row, name) in ["the site", "the zone"].into_iter().enumerate() {
        let [own, plain] = ["net_m3", "measured_net_m3"]
            .map(|column| error(ours.iter().map(|it| it[row].number(column)).collect()));
        let xdem =
            error(theirs.lines().map(|line| line.split(' ').nth(row).unwrap().parse().unwrap()).collect());
        println!("| RMS error over {name} | {own:.0} m³, xdem {xdem:.0} m³, plain {plain:.0} m³ |");
        assert!(own <= xdem, "{name}");
    }
}
