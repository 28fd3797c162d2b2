//! Real surveys, against what is known of them from plain differencing and cross-correlation.

use crate::support::{Tiff, peer, real_data, shoalwatch, table};

#[test]
#[ignore = "needs the real data and GDAL"]
fn carolina_beach_has_a_pit_and_a_quiet_offshore_bed() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    shoalwatch(
        here,
        &format!("analyse {} --crs EPSG:2264 --units usft --out result", real_data("carolina-beach")),
    )
    .ok();
    for (x, y) in [("2343299", "111584"), ("2342771", "110713")] {
        let event: Vec<f64> =
            peer(here, "gdallocationinfo", &["-valonly", "-l_srs", "EPSG:2264", "result/events.tif", x, y])
                .lines()
                .map(|value| value.parse().unwrap())
                .collect();
        assert!(event[0] <= -2.0 && (2019.3..2019.6).contains(&event[2]), "{event:?}");
    }
    assert!(table(here.join("result/findings.csv")).iter().any(|row| row.text("kind") == "step"
        && row.text("date").starts_with("2019")
        && row.number("estimate") < 0.0));

    let (trend, depth) =
        (Tiff::open(here.join("result/trend.tif")), Tiff::open(here.join("result/prediction.tif")));
    let offshore = (0..trend.bands[0].len())
        .filter(|&node| depth.bands[0][node] > 7.0 && trend.position(node).1 < 109_000.0);
    let rates: Vec<f32> = offshore.map(|node| trend.bands[0][node]).filter(|rate| rate.is_finite()).collect();
    let quiet = rates.iter().filter(|rate| rate.abs() < 0.03).count();
    println!("{quiet} of {} offshore nodes are quiet", rates.len());
    // A plain line through each sounding's seven depths leaves 86 % under that rate.
    assert!(rates.len() > 1000 && 100 * quiet >= 90 * rates.len());
}

#[test]
#[ignore = "needs the real data"]
fn rhine_dunes_move_downstream_and_are_lost_overnight() {
    let scratch = tempfile::tempdir().unwrap();
    let (here, all) = (scratch.path(), real_data("rhine-dunes"));
    let day = ["0846", "1029", "1041", "1105", "1157", "1336"]
        .map(|time| format!("{all}/emmerich_2020-02-18T{time}.csv"));
    shoalwatch(here, &format!("analyse {} --out day", day.join(" "))).ok();
    let area = &table(here.join("day/areas.csv"))[0];
    assert!(
        (1.2..2.0).contains(&(area.number("migration_m_per_yr") / 8766.0))
            && (area.number("migration_azimuth_deg") - 90.0).abs() < 1.0,
        "{area:?}"
    );

    let run = shoalwatch(here, &format!("analyse {all} --out night")).ok();
    assert!(
        run.stdout.contains("cannot be followed")
            && table(here.join("night/areas.csv"))[0].maybe("migration_m_per_yr").is_none()
    );
}
