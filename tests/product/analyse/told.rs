//! What the plain difference of each real series shows must be told, and what stayed must not.

use std::collections::HashMap;

use tempfile::TempDir;

use crate::support::{Row, Run, Tiff, real_data, shoalwatch, table};

fn analyse(series: &str, flags: &str) -> (TempDir, Run) {
    let folder = tempfile::tempdir().unwrap();
    let units = if series == "carolina-beach" { "--crs EPSG:2264 --units usft" } else { "" };
    let run =
        shoalwatch(folder.path(), &format!("analyse {} {units} {flags} --out out", real_data(series))).ok();
    (folder, run)
}

/// Each survey's `[x, y, depth]`, oldest first.
fn soundings(series: &str) -> Vec<Vec<[f64; 3]>> {
    let mut files: Vec<_> =
        std::fs::read_dir(real_data(series)).unwrap().map(|file| file.unwrap().path()).collect();
    files.retain(|file| !file.ends_with("sources.csv"));
    files.sort();
    let (columns, scale) = if series == "carolina-beach" {
        (["X", "Y", "Z_NAVD88"], -0.3048)
    } else {
        (["x", "y", "depth"], 1.0)
    };
    let sounding =
        |row: &Row| Some([row.maybe(columns[0])?, row.maybe(columns[1])?, scale * row.maybe(columns[2])?]);
    files.iter().map(|file| table(file).iter().filter_map(sounding).collect()).collect()
}

/// The depth of the nearest sounding within `reach` of each of `places`.
fn nearest(survey: &[[f64; 3]], places: &[[f64; 3]], reach: f64) -> Vec<Option<f64>> {
    let square = |at: &[f64; 3]| [0, 1].map(|axis| (at[axis] / reach).floor() as i64);
    let mut squares = HashMap::<_, Vec<_>>::new();
    survey.iter().for_each(|sounding| squares.entry(square(sounding)).or_default().push(sounding));
    let at = |place: &[f64; 3]| {
        let ([column, row], away) =
            (square(place), |it: &[f64; 3]| (it[0] - place[0]).hypot(it[1] - place[1]));
        let around =
            (0..9).filter_map(|step| squares.get(&[column + step % 3 - 1, row + step / 3 - 1])).flatten();
        around.filter(|it| away(it) <= reach).min_by(|a, b| away(a).total_cmp(&away(b))).map(|it| it[2])
    };
    places.iter().map(at).collect()
}

/// At the last survey's soundings: of those that `rose` so much, the share that is told as shoaling, and of those that
/// stayed within `still` of the first survey throughout, the share that is told as anything.
fn judge(series: &str, [rose, still, reach]: [f64; 3]) -> (TempDir, Run) {
    let ((folder, run), surveys) = (analyse(series, ""), soundings(series));
    let last = surveys.last().unwrap();
    let depths = Vec::from_iter(surveys.iter().map(|survey| nearest(survey, last, reach)));
    let maps = ["trend", "events"].map(|name| Tiff::open(folder.path().join(format!("out/{name}.tif"))));
    let [mut risen, mut stayed] = [Vec::new(), Vec::new()];
    for (at, &[x, y, depth]) in last.iter().enumerate() {
        let (Some(first), told) = (depths[0][at], maps.each_ref().map(|map| map.at(0, x, y))) else {
            continue;
        };
        if first - depth > rose {
            risen.push(told.iter().any(|&size| size > 0.0));
        } else if depths.iter().filter_map(|survey| survey[at]).all(|depth| (depth - first).abs() <= still) {
            stayed.push(told.iter().any(|size| size.abs() > 0.0));
        }
    }
    let [found, false_] = [&risen, &stayed]
        .map(|all| 100.0 * all.iter().filter(|&&told| told).count() as f64 / all.len() as f64);
    println!("| {series} | {found:.0} % of {} | {false_:.0} % of {} |", risen.len(), stayed.len());
    assert!(found >= 80.0 && false_ <= 10.0, "{series}");
    (folder, run)
}

fn has_sand_waves(folder: &TempDir) -> bool {
    table(folder.path().join("out/areas.csv")).iter().any(|area| area.maybe("wavelength_m").is_some())
}

#[test]
#[ignore = "needs the real data"]
fn beaches_and_a_sandbar_are_told_and_have_no_sand_waves() {
    for (series, limits) in [
        ("grand-canyon", [0.3, 0.03, 0.5]),
        ("pagham", [0.5, 0.05, 1.0]),
        ("church-norton", [0.5, 0.05, 1.0]),
        ("carolina-beach", [0.5, 0.05, 10.0]),
    ] {
        assert!(!has_sand_waves(&judge(series, limits).0), "{series}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_dunes_that_the_rhine_profiles_cross_are_found() {
    let (folder, _) = judge("rhine-field", [0.5, 0.05, 0.5]);
    assert!((5.0..15.0).contains(&table(folder.path().join("out/areas.csv"))[0].number("wavelength_m")));
}

#[test]
#[ignore = "needs the real data"]
fn the_band_that_silts_in_anchorage_is_its_first_patch() {
    let (folder, _) = judge("anchorage", [0.3, 0.1, 5.0]);
    let first = &table(folder.path().join("out/patches.csv"))[0];
    // It rose by 0.4 m in 45 days, or 3 m a year, and more at its peak.
    assert!(first.text("kind") == "trend" && (3.0..6.0).contains(&first.number("peak_m")), "{first:?}");
    assert!(
        (first.number("x") - 505_590.0).hypot(first.number("y") - 805_900.0) < 80.0
            && !has_sand_waves(&folder),
        "{first:?}"
    );
}

#[test]
#[ignore = "needs the real data"]
fn the_two_delta_fronts_of_sefidrud_rank_first_at_any_cell() {
    for folder in [judge("sefidrud", [3.0, 0.3, 60.0]).0, analyse("sefidrud", "--cell 150").0] {
        let areas = table(folder.path().join("out/areas.csv"));
        let is_first = |[x, y]: [f64; 2]| {
            let away = |area: &Row| (area.number("x") - x).abs().max((area.number("y") - y).abs());
            areas.iter().any(|area| area.number("rank") <= 2.0 && away(area) < 2000.0)
        };
        // Where the plain difference is largest under water, in the western arm and in the southern.
        assert!(
            is_first([349_000.0, 4_068_000.0])
                && is_first([355_000.0, 4_064_700.0])
                && !has_sand_waves(&folder)
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn long_series_keep_all_their_surveys() {
    let (folder, run) = analyse("narrabeen", "");
    let surveys = table(folder.path().join("out/surveys.csv"));
    let after_storm = surveys.iter().filter(|survey| survey.text("date").starts_with("2016-06"));
    assert!(
        after_storm.clone().count() > 2 && after_storm.clone().all(|it| it.text("warning").is_empty()),
        "{}",
        run.stderr
    );
    let (folder, _) = analyse("ameland", "");
    // The profile shoals by 0.031 ± 0.009 m a year.
    let area = &table(folder.path().join("out/areas.csv"))[0];
    assert!(
        (area.number("shoaling_m_per_yr") - 0.031).abs() < 0.009 && area.number("restless_m") > 0.3,
        "{area:?}"
    );
}
