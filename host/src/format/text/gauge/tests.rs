//! The agencies' layouts, with levels that are made up.

use super::*;

fn rounded(date: Date, level: f64) -> (String, f64) {
    (date.to_string(), (level * 1e6).round() / 1e6)
}

fn levels(bytes: &[u8]) -> Result<Vec<(String, f64)>> {
    Ok(water_levels(bytes, Path::new("tide.csv"))?
        .into_iter()
        .map(|(date, level)| rounded(date, level))
        .collect())
}

/// Each level as `time=metres`, with a `p` if it is predicted, and then all that is said.
fn told(text: &str, station: Option<&str>, zone: Option<&str>) -> Result<(String, String), String> {
    let (levels, notes) = read(text, station, zone.map(|zone| Zone::given(zone).unwrap()).as_ref())?;
    let level = |level: &WaterLevel| {
        let (date, metres) = rounded(level.date, level.metres);
        format!("{}={metres}{}", &date[5..], if level.is_predicted { "p" } else { "" })
    };
    let levels = Vec::from_iter(levels.iter().map(level)).join(" ");
    Ok((levels, format!("{} warnings: {}", notes.summary, notes.warnings.join("; "))))
}

#[test]
fn noaas_station_page_gives_the_best_level_of_each_row() {
    let page = |zone: &str| {
        format!(
            "Date,Time ({zone}),Predicted (ft),Preliminary (ft),Verified (ft)\n\
             2023/06/04,10:00,1,2,10\n2023/06/04,10:06,1,5,-\n2023/06/04,10:12,1,-,-\n"
        )
    };
    let york = Some("America/New_York");
    for (name, zone, hour) in
        [("GMT", None, 10), ("LST", york, 15), ("LST/LDT", york, 14), ("LST", Some("-08:00"), 18)]
    {
        let (levels, said) = told(&page(name), None, zone).unwrap();
        assert_eq!(levels, format!("06-04T{hour}:00=3.048 06-04T{hour}:06=1.524 06-04T{hour}:12=0.3048p"));
        assert!(said.contains("1 are predictions") && said.ends_with("warnings: "), "{said}");
    }
    assert!(told(&page("LST/LDT"), None, None).unwrap_err().contains("--tide-zone"));
    assert!(told(&page("GMT"), None, york).unwrap_err().contains("leave out --tide-zone"));
}

#[test]
fn noaas_api_names_neither_unit_nor_zone() {
    let measured = "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n\
                    2023-06-04 10:00,1.5,0.01,1,0,0,0,p\n2023-06-04 10:06,7.5,0.01,0,0,1,0,p\n2023-06-04 10:12,,,0,0,0,0,p\n";
    let (levels, said) = told(measured, None, None).unwrap();
    assert_eq!(levels, "06-04T10:00=1.5");
    assert!(said.contains("names no unit") && said.contains("names no time zone"), "{said}");
    let predicted = "Units: feet\nDate Time, Prediction, Type\n2023-06-04 04:10,5,H\n2023-06-04 10:20,-1,L\n";
    let (levels, said) = told(predicted, None, Some("UTC")).unwrap();
    assert_eq!(levels, "06-04T04:10=1.524p 06-04T10:20=-0.3048p");
    assert!(said.ends_with("warnings: "), "{said}");
}

#[test]
fn noaas_annual_table_has_a_title_and_runs_of_tabs() {
    let table = "NOAA/NOS/CO-OPS\nAnnual Tide Predictions\nStationid: 9999999\nTimeOffsetLow: 40\n\
                 From: 20230101 05:20 - 20231231 20:11\nUnits: Feet and Centimeters\nTime Zone: LST_LDT\nDatum: MLLW\n\n\
                 Date \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n\
                 2023/01/01\tSun\t05:20 AM\t3.35\t\t102\t\t\tH\n2023/07/01\tSat\t12:02 PM\t-0.71\t\t-22\t\t\tL\n";
    for text in [table.to_owned(), table.replace('\t', "  ")] {
        let (levels, said) = told(&text, None, Some("America/Los_Angeles")).unwrap();
        assert_eq!(levels, "01-01T13:20=1.02p 07-01T19:02=-0.22p");
        assert!(said.contains("count from MLLW"), "{said}");
    }
}

#[test]
fn waterinfos_long_format_has_several_quantities_and_stations() {
    let long = |clock: &str| {
        format!(
            "MONSTER_IDENTIFICATIE;MEETPUNT_IDENTIFICATIE;GROOTHEID_OMSCHRIJVING;GROOTHEID_ CODE;EENHEID_CODE;\
             HOEDANIGHEID_CODE;WAARNEMINGDATUM;{clock};LIMIETSYMBOOL;NUMERIEKEWAARDE;ALFANUMERIEKEWAARDE;\
             KWALITEITSOORDEEL_CODE;BEMONSTERINGSHOOGTE;REFERENTIEVLAK;X;Y\n\
             ;Pier 2;Temperatuur;T;oC;NVT;04-06-2023;11:00:00;;14,2;14.2;Normale waarde;-100;WATSGL;5,5;6,5\n\
             ;Pier 2;Significante golfhoogte;Hm0;cm;NVT;04-06-2023;11:00:00;;80;80;Normale waarde;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte;WATHTE;cm;NAP;04-06-2023;11:00:00;;-44,5;-44.5;Normale waarde;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte;WATHTE;cm;NAP;04-06-2023;11:10:00;;999999999;;Normale waarde;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte;WATHTE;cm;NAP;04-06-2023;11:20:00;;0;0;99;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte;WATHTE;cm;NAP;04-06-2023;11:30:00;;0;0;Hiaat waarde;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte berekend;WATHTBRKD;cm;NAP;04-06-2023;11:00:00;;-70;-70;00;0;NVT;5,5;6,5\n\
             ;Pier 2;Waterhoogte berekend;WATHTBRKD;cm;NAP;04-06-2023;11:10:00;;-60;-60;00;0;NVT;5,5;6,5\n\
             ;Sluis;Waterhoogte;WATHTE;cm;NAP;04-06-2023;11:00:00;;120;120;Normale waarde;0;NVT;5,5;6,5\n"
        )
    };
    for (clock, is_guess) in [("WAARNEMINGTIJD (MET/CET)", false), ("WAARNEMINGTIJD", true)] {
        let (levels, said) = told(&long(clock), Some("pier"), None).unwrap();
        assert_eq!(levels, "06-04T10:00=-0.445 06-04T10:10=-0.6p");
        assert!(said.contains("warnings:") && said.contains("count from NAP"), "{said}");
        assert_eq!(said.contains("taken to mean UTC+01"), is_guess, "{said}");
    }
    assert!(told(&long("WAARNEMINGTIJD"), None, None).unwrap_err().contains("Pier 2 NAP, Sluis NAP"));
}

#[test]
fn waterinfos_charts_and_tide_tables_keep_summer_time() {
    let name = "in Oppervlaktewater t.o.v. Normaal Amsterdams Peil in cm";
    for text in [
        format!(
            "Datum;Tijd (NL tijd);Locatie;Waterhoogte {name};Waterhoogte verwachting {name};Extremen\n\
             4-6-2023;12:00;Pier;84;70;HW\n4-6-2023;18:10;Pier;;-67;\n"
        ),
        "Datum;Tijd;Parameter;Locatie;Meting;Verwachting;Astronomisch getijden;Eenheid;Referentievlak;\n\
         4-6-2023;12:00:00;Waterhoogte;Pier;84;;60;cm;NAP;\n4-6-2023;18:10:00;Waterhoogte;Pier;;-67;-90;cm;NAP;\n"
            .into(),
        "Datum;Tijd (NL tijd);Parameter;Waarde;Eenheid\n\
         4-6-2023;12:00;Waterhoogte;84;cm\n4-6-2023;18:10;Waterhoogte astronomisch;-67;cm\n"
            .into(),
    ] {
        assert_eq!(told(&text, None, None).unwrap().0, "06-04T10:00=0.84 06-04T16:10=-0.67p", "{text}");
    }
    let table = "Datum;Nederlandse tijd;Hoogwater/laagwater;Waarde\n04/12/2023;18:10;LW;-67 cm\n04/06/2023;12:00;HW;84 cm\n";
    let (levels, _) = read(table, None, None).unwrap();
    assert_eq!(told(table, None, None).unwrap().0, "06-04T10:00=0.84 12-04T17:10=-0.67");
    assert_eq!([levels[0].is_high, levels[1].is_high], [Some(true), Some(false)]);
}

#[test]
fn the_hour_that_autumn_repeats_is_told_by_the_order_of_its_rows() {
    let mut rows = ["01:30,1", "02:30,2", "02:45,9", "02:30,3", "03:30,4", "04:30,5"]
        .map(|row| format!("2023-10-29 {row}\n"));
    for _ in 0..2 {
        let (levels, said) = told(&rows.concat(), None, Some("Europe/Amsterdam")).unwrap();
        assert_eq!(levels, "10-28T23:30=1 10-29T00:30=2 10-29T01:30=3 10-29T02:30=4 10-29T03:30=5");
        assert!(said.contains("repeat 2023-10-29T02:45"), "{said}");
        rows.reverse();
    }
}

#[test]
fn a_title_gives_the_unit_and_the_zone_or_asks_for_it() {
    let read = |title: &str, zone: &str| {
        told(&format!("{title}\ntime,level\n2023-06-04T10:20{zone},10"), None, None)
    };
    for (title, level) in [
        ("Heights in feet", "10:20=3.048"),
        ("# Units: cm", "10:20=0.1"),
        ("Local chart datum, 12 ft below the quay", "10:20=10"),
        ("Times in local time (UTC+2)", "08:20=10"),
        ("Time zone: GMT -03:30", "13:50=10"),
        ("Times: CET/CEST", "08:20=10"),
        ("Times in Europe/London", "09:20=10"),
        ("Tijden in UTC, met opzet", "10:20=10"),
    ] {
        assert_eq!(read(title, "").unwrap().0, format!("06-04T{level}"), "{title}");
    }
    for title in [
        "Local time",
        "Times are GMT; add an hour for BST",
        "Time zone -0100",
        "Times in UTC+1/+2",
        "Made at 09:00 EST",
    ] {
        assert!(read(title, "").unwrap_err().contains("--tide-zone"), "{title}");
        assert_eq!(read(title, "+02:00").unwrap().0, "06-04T08:20=10");
    }
    assert!(read("Times in CET", "").unwrap().1.contains("taken to mean UTC+01"));
    assert!(told("time (WIB),level\n2023-06-04T10:20,1", None, None).unwrap_err().contains("--tide-zone"));
}

#[test]
fn water_levels_in_every_form() {
    let expected = [("2020-02-18T10:20".to_owned(), 1.25), ("2020-02-18T10:30".to_owned(), -0.5)];
    for text in [
        "time,level\n2020-02-18T10:20,1.25\n2020-02-18T10:30,-0.5\n",
        "2020-02-18T10:30:00Z -0.5\r2020-02-18T10:20:00Z 1.25",
        "2020-02-18 10:20 1.25\n2020-02-18 10:30 -0.5\n",
        "2020-02-18 10:20,1.25\n2020-02-18 10:30,-0.5\n",
        "1582021200 1.25\n1582021800 -0.5\n",
        "time level\n2020-02-18 10:20 1.25\n2020-02-18 10:30 -0.5\n",
        "Pegel Köln 2020\n\nDatum;Zeit;Waterstand (cm)\n18.02.2020;10:20;125\n18.02.2020;10:30;-50\n",
        "# gauge 7\n\"HEIGHT\"\t\"DATE\"\n\"1,25\"\t\"2/18/2020 10:20 AM\"\n\n\"-0,5\"\t\"2/18/2020 10:30 AM\"\n",
        "Date Time, Water Level, Sigma\n2020-02-18 10:20,1.25,0.1\n2020-02-18 10:25,-9999,0\n2020-02-18 10:30,-0.5,0.1\n",
        "Date,Time (GMT),Water level\n,,cm\n2020-02-18,10:10,n/a\n2020-02-18,10:20,125\n2020-02-18,10:30,-50\n",
        "Tijd UTC+1;Waterstand\n2020-02-18T11:20;1,25\n2020-02-18T11:30;-0,5\n",
        "GROOTHEID_CODE;Datum;Tijd UTC;Waarde (cm)\nWATHTE;18-02-2020;10:10:00;\nWATHTE;18-02-2020;10:20:00;125\nWATHTE;18-02-2020;10:30:00;-50\n",
        "date,time,level\n2020-02-18,1020,1.25\n2020-02-18,1030,-0.5\nEnd of data\n",
        "year,month,day,hour,minute,level\n2020,2,18,10,20,1.25\n2020,2,18,10,30,-0.5\n",
        "time level\n2020-02-18 11:20 AM CET 125 cm\n2020-02-18 11:30 AM CET -50 cm\n",
        "2020-02-18 10:20 1,25\n2020-02-18 10:30 -0,5\n",
        "time,wl\n2020-02-18T11:20+01:00,1.25\n2020-02-18T10:25,\n2020-02-18T11:30+01:00,-0.5\n",
    ] {
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
        for bytes in [text.into(), utf16, latin] {
            assert_eq!(levels(&bytes).map_err(|error| error.to_string()), Ok(expected.to_vec()), "{text}");
        }
    }
}

#[test]
fn unclear_water_levels_are_refused() {
    for (text, word) in [
        ("time,level\n03/04/2019 10:20,1\n", "ambiguous"),
        ("time,level\n10:20,1\n", "dates"),
        ("Date,Time (LST),Verified (m)\n2020/02/18,10:20,1\n", "--tide-zone"),
        ("date,level\n2020-02-18,1\n2020-02-18,1.5\n", "different levels"),
        ("time,level\n2020-02-18T10:20,1,25\n", "line 2"),
        ("2020-02-18T10:20,1,25\n", "header"),
        ("time predicted verified\n2020-02-18T10:20 1 2\n2020-02-18T10:30 2\n", "line 3"),
        ("time,tide A,tide B\n2020-02-18T10:20,1,2\n", "both"),
        ("time,water level below quay\n2020-02-18T10:20,1\n", "downwards"),
        ("time;value;unit\n2020-02-18T10:20;12;m3/s\n", "no unit"),
        ("In feet; in metres\ntime,level\n2020-02-18T10:20,1\n", "both"),
        ("time,level\n2020-02-18T10:20,1\n2020-02-18T10:30,high\n", "line 3"),
        ("time,level\n2020-02-18T10:20,12\n2020-02-18T10:30,125\n", "(cm)"),
    ] {
        let message = levels(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}
