//! Project files.

use std::path::Path;

use super::{assumes, encodings, folder, info, infos, near};
use crate::support::shoalwatch;

#[test]
fn the_stored_first_version_opens() {
    let surveys = infos(Path::new(env!("CARGO_MANIFEST_DIR")).join("stored"), "project-1/project.toml");
    assert_eq!([&surveys[0]["date"], &surveys[1]["date"]], ["1998-06-01", "2020-02-18T10:29"]);
    assert_eq!(surveys[0]["crs"], "EPSG:32631");
    assert_eq!(surveys[0]["bounds"], surveys[1]["bounds"]);
    near(&surveys[0]["depth_min_m"], 18.288 - 0.25, 1e-6);
    near(&surveys[0]["u95_mean_m"], 0.5575, 1e-3);
    near(&surveys[1]["u95_mean_m"], 0.2, 1e-6);
}

#[test]
fn every_form_of_the_text() {
    let plain = "# Café\n[[survey]]\nfile = \"d/a.xyz\"\ndate = 2019-05-14\noffset = 0.5\n";
    let typed = "\n[[Surveys]]\n  FILE = 'd\\a.xyz'\n\nDate = \"14/05/2019\" # spring\nOffset = \"0,5\"\n";
    for bytes in encodings(plain).into_iter().chain([typed.into()]) {
        let survey = info(folder(&[("p.toml", bytes), ("d/a.xyz", "1000 2000 10\n".into())]), "p.toml");
        assert_eq!(survey["date"], "2019-05-14");
        near(&survey["depth_mean_m"], 10.5, 0.0);
    }
}

#[test]
fn mistakes_are_named() {
    for (text, word) in [
        ("version = 3\n[[survey]]\nfile = 'a.xyz'", "version 3"),
        ("[[survey]]\nfile = 'a.xyz'\nofset = 1", "ofset"),
        ("[[survey]]\nfile = 'a.xyz'\ndate = '03/04/2019'", "ambiguous"),
        ("[[survey]]\nfile = a.xyz", "line 2"),
        ("crs = 'EPSG:32631'", "[[survey]]"),
    ] {
        shoalwatch(folder(&[("p.toml", text), ("a.xyz", "1000 2000 10\n")]).path(), "info p.toml")
            .refused(&["p.toml", word]);
    }
}

#[test]
fn files_in_different_systems_come_into_one() {
    let project = "[[survey]]\nfile = 'a.xyz'\ncrs = 'EPSG:23031'\ndate = 2000\n[[survey]]\nfile = 'b.xyz'\ncrs = 4326\ndate = 2001";
    let folder = folder(&[("p.toml", project), ("a.xyz", "500000 5760000 10\n"), ("b.xyz", "3 52 10\n")]);
    let surveys = infos(&folder, "p.toml");
    assert_eq!(surveys[1]["crs"], "EPSG:23031");
    // From gdaltransform. The shifts that are published for this place are good to a metre.
    near(&surveys[1]["bounds"][0], 500091.28, 1.0);
    near(&surveys[1]["bounds"][1], 5761248.13, 1.0);
    assumes(&surveys[1], "datum shift");
}

#[test]
fn a_calibration_corrects_the_bias_and_gives_the_uncertainty() {
    let folder = folder(&[
        ("d/p.toml", "[[survey]]\nfile = '../a.xyz'\nuncertainty = 'c.json'"),
        (
            "d/c.json",
            r#"{"bias_m": 0.4, "bias_u95": 0.12, "a_m": 0.03, "b": 0.002, "rounding_m": null, "pairs": 9}"#,
        ),
        ("new.json", r#"{"version": 2}"#),
        ("a.xyz", "1000 2000 -19.6\n"),
    ]);
    for arguments in ["d/p.toml", "a.xyz --uncertainty d/c.json"] {
        let survey = info(&folder, arguments);
        near(&survey["depth_mean_m"], 20.0, 1e-6);
        near(&survey["u95_mean_m"], 0.13, 1e-6);
        assumes(&survey, "+0.400 m");
    }
    shoalwatch(folder.path(), "info a.xyz --uncertainty new.json").refused(&["new.json", "version 2"]);
}
