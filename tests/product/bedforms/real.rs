//! South Falls and the Rhine.

use tempfile::tempdir;

use super::{METHODS, assert_close, bedforms, crests, forms, mean};
use crate::support::{Tiff, real_data, table};

const HOURS: f64 = 365.25 * 24.0;

#[test]
#[ignore = "needs the real data"]
fn both_methods_find_the_two_scales_of_south_falls() {
    let folder = tempdir().unwrap();
    let [spectral, kriging] = METHODS.map(|method| {
        let (scales, _) =
            bedforms(folder.path(), &format!("{} --method {method}", real_data("south-falls/multibeam.tif")));
        assert_eq!(scales.len(), 2);
        // Wang et al. (2020).
        assert_close("sand waves", scales[0].number("wavelength_m"), 208.0, 0.07);
        assert_close("megaripples", scales[1].number("wavelength_m"), 10.0, 0.04);
        // The survey itself is deeper 40 m to either side of a crest.
        let parts = Tiff::open(folder.path().join("out/components.tif"));
        let depth = |x, y| (0..3).map(|band| parts.at(band, x, y)).sum::<f64>();
        let (east, north) = scales[0].number("azimuth_deg").to_radians().sin_cos();
        let rise = |[x, y]: [f64; 2]| {
            mean([-40.0, 40.0].map(|by| depth(x + by * east, y + by * north))) - depth(x, y)
        };
        let rises =
            crests(folder.path()).into_iter().flat_map(|line| line.1).map(rise).filter(|rise| !rise.is_nan());
        assert!(mean(rises.map(|rise| f64::from(rise > 0.0))) > 0.95);
        // The shoalest node of all lies on a sand wave, where that leaves the survey.
        assert_close("least depth", scales[0].number("least_depth_m"), 26.574, 1e-4);
        scales[0].clone()
    });
    for column in ["wavelength_m", "height_m"] {
        assert_close(column, kriging.number(column), spectral.number(column), 0.08);
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_rhine_dunes_move_downstream_and_are_lost_overnight() {
    let folder = tempdir().unwrap();
    for method in METHODS {
        let (scales, _) = bedforms(folder.path(), &format!("{} --method {method}", real_data("rhine-dunes")));
        let [dunes] = &scales[..] else { panic!("{scales:?}") };
        assert!((5.0..15.0).contains(&dunes.number("wavelength_m")), "{dunes:?}");
        assert_close("metres an hour", dunes.number("migration_m_per_yr") / HOURS, 1.6, 0.25);
        assert_eq!(dunes.number("migration_azimuth_deg"), 90.0);
        let intervals = table(folder.path().join("out/migration.csv"));
        // Small forms are fast and short-lived: plain cross-correlation also gives more over 12 and 24 minutes.
        for (interval, speed) in [(&intervals[1], 2.13), (&intervals[2], 1.99)] {
            let error = interval.number("migration_m_per_yr") - speed * HOURS;
            assert!(error.abs() < interval.number("migration_u95"), "{interval:?}");
        }
        for interval in [0, 3, 4].map(|place| &intervals[place]) {
            assert_close(interval.text("to"), interval.number("migration_m_per_yr") / HOURS, 1.6, 0.25);
        }
        assert_eq!((intervals[5].number("matched"), intervals[5].maybe("migration_m_per_yr")), (0.0, None));
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_dunes_of_the_rhine_field_are_found_along_its_profiles() {
    let folder = tempdir().unwrap();
    for method in METHODS {
        let (scales, _) = bedforms(folder.path(), &format!("{} --method {method}", real_data("rhine-field")));
        let [dunes] = &scales[..] else { panic!("{scales:?}") };
        println!("{dunes:?}");
        assert!((5.0..15.0).contains(&dunes.number("wavelength_m")) && dunes.text("measured_on") == "tracks");
        assert_eq!(dunes.number("migration_azimuth_deg"), 90.0);
        // Plain cross-correlation, less a running mean of 30 m. The other profiles correlate by less than 0.35.
        let rows = forms(folder.path(), "1");
        let mut followed = 0;
        for (track, shift) in [("10", 4.3), ("11", 4.1), ("12", 3.5), ("13", 3.9), ("14", 2.7)] {
            let own = rows.iter().filter(|row| row.text("track") == track);
            let speed = mean(own.filter_map(|row| row.maybe("migration_m_per_yr")));
            if !speed.is_nan() {
                assert_close(track, 3.0 * speed / HOURS, shift, 0.15);
                followed += 1;
            }
        }
        assert!(followed >= 4);
        assert_eq!(table(folder.path().join("out/migration.csv"))[0].number("matched"), 0.0);
    }
}

#[test]
#[ignore = "needs the real data"]
fn tracks_over_south_falls_show_its_megaripples() {
    let folder = tempdir().unwrap();
    let (scales, _) = bedforms(folder.path(), &real_data("south-falls/tracks.csv"));
    // Wang et al. (2020). The crests wind, so a track meets them at a slant.
    assert_close("sand waves", scales[0].number("wavelength_m"), 208.0, 0.1);
    assert_close("megaripples", scales[1].number("wavelength_m"), 10.0, 0.1);
}
