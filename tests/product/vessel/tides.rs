//! Water levels as agencies give them.

use super::sea::{self, Voyage};
use super::watch_in;
use crate::support::table;

/// The least and the greatest level that is taken off a voyage from 09:00 to 09:01 UTC, and what is said.
fn levels(file: &str, flags: &str) -> ([f64; 2], String) {
    let (folder, soundings) = (tempfile::tempdir().unwrap(), Voyage::default().sound(&sea::line(100.0, 300)));
    std::fs::write(folder.path().join("tide.csv"), file).unwrap();
    let run = watch_in(folder.path(), &sea::nmea(&soundings).concat(), &format!("--out today {flags}")).ok();
    let saved = table(folder.path().join("today/survey.csv"));
    assert_eq!(saved.len(), soundings.len());
    let levels = saved.iter().zip(&soundings).map(|(row, sounding)| sounding[2] - row.number("depth_m"));
    (levels.fold([f64::MAX, f64::MIN], |[least, most], it| [least.min(it), most.max(it)]), run.stderr)
}

#[test]
fn noaas_local_feet_are_converted_and_a_prediction_is_said_only_where_it_is_used() {
    let file = |measured: &str| {
        let rows = ["03:54", "04:00", "04:06"].map(|time| format!("2021/01/01,{time},1.0,{measured},-\n"));
        format!(
            "Date,Time (LST),Predicted (ft),Preliminary (ft),Verified (ft)\n{}2021/01/01,06:00,9,-,-",
            rows.concat()
        )
    };
    for (measured, metres) in [("5.0", 1.524), ("-", 0.3048)] {
        let (range, said) = levels(&file(measured), "--water-level tide.csv --tide-zone America/New_York");
        assert!(range.iter().all(|level| (level - metres).abs() < 0.011), "{range:?}");
        assert_eq!(said.contains("warning: the water level is a prediction"), measured == "-", "{said}");
    }
}

#[test]
fn one_of_waterinfos_stations_is_chosen_and_its_datum_is_said() {
    let file = "MEETPUNT_IDENTIFICATIE;EENHEID_CODE;HOEDANIGHEID_CODE;WAARNEMINGDATUM;WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE\n\
                Haven;cm;NAP;01-01-2021;10:00:00;-50\nHaven;cm;NAP;01-01-2021;10:10:00;50\nSluis;cm;NAP;01-01-2021;10:00:00;200\n";
    let ([least, most], said) = levels(file, "--water-level tide.csv@haven");
    assert!((least + 0.5).abs() < 0.011 && (most + 0.4).abs() < 0.011, "{least} to {most}");
    assert!(said.contains("warning: tide.csv: its levels count from NAP"), "{said}");

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tide.csv"), file).unwrap();
    let run = |flags| watch_in(folder.path(), "", flags);
    run("--water-level tide.csv").refused(&["tide.csv", "Haven", "Sluis", "FILE@"]);
    run("--water-level tide.csv --tide-zone Mars/Olympus").refused(&["Mars/Olympus", "+01:00"]);
    run("--water-level 1.5 --tide-zone +01:00").refused(&["--tide-zone"]);
}
