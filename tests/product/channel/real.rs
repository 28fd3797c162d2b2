//! Real harbours.

use super::*;
use crate::support::real_data;

#[test]
#[ignore = "needs the real data"]
fn miami_gives_the_figures_of_its_four_surveyed_quarters_and_none_for_the_other_forty() {
    let folder = tempfile::tempdir().unwrap();
    let both = format!(
        "{} --design {}",
        real_data("formats/s102/102US005MIACB252257.h5"),
        real_data("miami/quarters.geojson")
    );
    let expected = table(real_data("miami/expected.csv"));
    for (flag, column) in
        [("--design-depth 12", "volume_above_12_m3"), ("--depth-field charted_m", "volume_above_charted_m3")]
    {
        let (rows, _) = channel(folder.path(), &format!("{both} {flag}"));
        let (surveyed, others): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.number("coverage") > 0.0);
        assert_eq!((surveyed.len(), others.len()), (4, 40));
        assert!(
            others.iter().all(|row| row.text("status") == "not surveyed" && row.text("volume_m3").is_empty())
        );
        for truth in &expected {
            let row = surveyed.iter().find(|row| row.text("zone").starts_with(truth.text("name"))).unwrap();
            assert!((row.number("least_depth_m") - truth.number("least_m")).abs() < 0.005, "{row:?}");
            near(row, "volume_m3", truth.number(column), 0.01);
            near(row, "coverage", truth.number("covered_share"), 0.02);
        }
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_deposit_in_anchorage_is_borne_out_by_the_next_four_surveys() {
    let folder = tempfile::tempdir().unwrap();
    let band = [505_550.0, 805_860.0, 505_630.0, 805_940.0];
    design(folder.path(), &[rectangle(band, json!({ "name": "Band", "design_m": 11 }))]);
    let days = ["08-31", "09-03", "09-07", "09-10", "09-14", "09-17", "09-28", "10-01", "10-15"];
    let files = days.map(|day| real_data(&format!("anchorage/anchorage_2026-{day}.csv")));
    let (rows, _) = channel(folder.path(), &format!("{} --design design.geojson", files[..8].join(" ")));
    // The plain difference of the eighth survey and the twelfth, 14 days apart.
    let [before, after] = [7, 8].map(|survey| {
        let inside = |row: &&Row| {
            (band[0]..band[2]).contains(&row.number("x")) && (band[1]..band[3]).contains(&row.number("y"))
        };
        let depths =
            Vec::from_iter(table(&files[survey]).iter().filter(inside).map(|row| row.number("depth")));
        depths.iter().sum::<f64>() / depths.len() as f64
    });
    let later = (before - after) * 6400.0 * 365.25 / 14.0;
    let [rate, u95] = ["shoaling_m3_per_yr", "shoaling_u95"].map(|it| rows[0].number(it));
    assert!(rate > u95 && (rate - later).abs() < u95, "{rate} ± {u95} against {later}");
}
