//! Reading NMEA and text, and reducing it to chart datum.

use shoalwatch::vessel::Kind::{NoData, Offset, Unexpected};

use super::sea::{self, Shoal, Voyage, passage, sentence};
use super::{kinds, watch, watch_in};
use crate::support::shoalwatch;

fn over_a_shoal() -> Vec<String> {
    passage(&Voyage::over(&[Shoal::at([900.0, 100.0])]))
}

/// Rewrites the sentences whose name ends so; `None` drops one.
fn rewritten(pings: &[String], name: &str, with: impl Fn(&[&str]) -> Option<String>) -> String {
    let line = |line: &str| {
        let fields: Vec<_> = line[1..line.len() - 3].split(',').collect();
        if fields[0].ends_with(name) {
            with(&fields).map(|body| sentence(&body))
        } else {
            Some(format!("{line}\r\n"))
        }
    };
    pings.concat().lines().filter_map(line).collect()
}

#[test]
fn every_depth_sentence_gives_the_same_alarm() {
    let pings = over_a_shoal();
    let plain = watch(&pings.concat(), "");
    assert!(kinds(&plain) == [Unexpected] && plain[0].time.starts_with("2021-01-01T09:03:3"), "{plain:?}");
    let range = |fields: &[&str]| fields[1].parse::<f64>().unwrap();
    let forms: [(&dyn Fn(f64) -> String, &str); 4] = [
        (&|range| format!("SDDBT,{:.3},f,,M,,F", range / 0.3048), "--draught 2"),
        (&|range| format!("SDDBS,,f,{:.2},M,,F", range + 3.5), "--water-level 1.5"),
        (&|range| format!("SDDBK,,f,{:.2},M,,F", range - 1.0), "--draught 3"),
        (&|range| format!("SDDPT,{range},-1.0"), "--draught 2.5 --water-level -0.5"),
    ];
    for (form, flags) in forms {
        let alarms = watch(&rewritten(&pings, "DPT", |fields| Some(form(range(fields)))), flags);
        assert_eq!(
            (alarms.len(), alarms[0].depth_m, alarms[0].x),
            (1, plain[0].depth_m, plain[0].x),
            "{flags}"
        );
    }
}

#[test]
fn a_receiver_on_another_datum_or_in_an_earlier_epoch_gives_the_same_alarm() {
    let pings = over_a_shoal();
    let plain = watch(&pings.concat(), "");
    let north = |fields: &[&str], at: usize| {
        let moved = format!("{:.6}", fields[at].parse::<f64>().unwrap() + 0.05);
        Some([&fields[..at], &[&moved], &fields[at + 1..]].concat().join(","))
    };
    let local = rewritten(&pings, "RMC", |fields| north(fields, 3));
    let datum = sentence("GPDTM,999,,0.05,N,0.0,E,0.0,W84");
    // 1,024 weeks before 1 January 2021.
    let early = rewritten(&pings, "RMC", |fields| Some(fields.join(",").replace("010121", "180501")));
    assert_ne!(early, pings.concat());
    for log in [datum + &local, early] {
        let alarms = watch(&log, "");
        assert_eq!((kinds(&alarms), &alarms[0].time), (vec![Unexpected], &plain[0].time));
        assert!((alarms[0].y.unwrap() - plain[0].y.unwrap()).abs() < 0.1);
    }
    assert_eq!(kinds(&watch(&(sentence("GPDTM,999,,,,,,,W84") + &local), "")), [NoData]);
}

#[test]
fn a_water_level_is_interpolated_to_each_ping() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("tide.csv"),
        "time,level\n2021-01-01T09:00,1.0\n2021-01-01T09:10,3.0\n",
    )
    .unwrap();
    let mut soundings = Voyage::default().sound(&sea::line(100.0, 1850));
    soundings.iter_mut().zip(0..).for_each(|(sounding, ping)| sounding[2] += 1.0 + f64::from(ping) / 1500.0);
    let log = sea::nmea(&soundings).concat();
    let run = |flags| watch_in(folder.path(), &log, flags).ok();
    let reduced = run("--water-level tide.csv");
    assert!(
        !["offset", "unexpected", "no-data"].iter().any(|kind| reduced.stdout.contains(kind)),
        "{}",
        reduced.stdout
    );
    assert!(!reduced.stderr.contains("warning"));
    assert!(kinds(&super::alarms(&run(""))).contains(&Offset));
    assert!(run("--water-level tide.csv --date 2021-01-02").stdout.contains("no water level"));

    let rows =
        watch_in(folder.path(), &sea::xyz(&soundings), "--water-level tide.csv --date 2021-01-01T09:00");
    assert!(rows.ok().stderr.contains("warning: the rows have no time of day"));
}

#[test]
fn a_plotter_with_another_date_changes_nothing() {
    let pings = over_a_shoal();
    let with_plotter = |ping: &String| match ping.strip_prefix("$GPRMC,") {
        Some(rest) => ping.clone() + &sentence(&format!("IIZDA,{},17,05,2001,,", &rest[..6])),
        None => ping.clone(),
    };
    let log: String = pings.iter().map(with_plotter).collect();
    assert_eq!(watch(&log, ""), watch(&pings.concat(), ""));
}

#[test]
fn soundings_too_far_apart_to_show_a_shoal_are_blindness() {
    let every = |metres: u32| {
        let track: Vec<_> = (1..1500 / metres).map(|count| [f64::from(count * metres), 100.0]).collect();
        let bank = Shoal { centre: [900.0, 100.0], height: 3.0, width: 400.0 };
        watch(&sea::xyz(&Voyage::over(&[bank]).sound(&track)), &format!("--date {}", sea::DATE))
    };
    assert!(
        kinds(&every(35)).contains(&Unexpected) && !kinds(&every(35)).contains(&NoData),
        "{:?}",
        every(35)
    );
    let alarms = every(50);
    assert!(kinds(&alarms) == [NoData] && alarms[0].message.contains("too far apart"), "{alarms:?}");
}

#[test]
fn blindness_is_said_once_for_each_stretch() {
    let pings = over_a_shoal();
    let no_bottom = rewritten(&pings[300..400], "DPT", |_| Some("SDDPT,,2.0,".into()));
    let no_fix =
        rewritten(&pings[600..750], "RMC", |fields| Some(format!("GPRMC,{},V,,,,,,,010121,,,N", fields[1])));
    let no_sounder = rewritten(&pings[1400..1500], "DPT", |_| None);
    let part = |range: std::ops::Range<usize>| pings[range].concat();
    let log =
        [part(0..300), no_bottom, part(400..600), no_fix, part(750..1400), no_sounder, part(1500..1850)];
    let alarms = watch(&log.concat(), "");
    assert_eq!(kinds(&alarms), [NoData, NoData, Unexpected, NoData]);
    assert_eq!([0, 1, 3].map(|alarm| alarms[alarm].message.as_str()), ["no bottom", "no fix", "no bottom"]);
    assert!((500.0..520.0).contains(&sea::place(&alarms[1])[0]));
}

#[test]
fn midnight_a_second_receiver_and_damaged_lines_change_nothing() {
    let pings = over_a_shoal();
    let late = rewritten(&pings, "RMC", |fields| {
        let second =
            (fields[1][2..4].parse::<u32>().unwrap() * 60 + fields[1][4..].parse::<u32>().unwrap() + 86_300)
                % 86_400;
        let time = format!("{:02}{:02}{:02}", second / 3600, second / 60 % 60, second % 60);
        let own = sentence(&format!("GPGGA,{time},{},1,9,1.0,3,M,47,M,,", fields[3..7].join(",")));
        Some(format!("x\r\n$SDDPT,3.0,2.0,*00\r\n{own}$ECGLL,5159.0,N,00300.0,E,{time},A"))
    });
    // The checksum that `rewritten` added is right for no sentence, so that of the second receiver is made here.
    let line = |line: &str| {
        line.strip_prefix("$EC")
            .map_or(format!("{line}\n"), |rest| sentence(&format!("EC{}", &rest[..rest.len() - 3])))
    };
    let run = watch_in(
        tempfile::tempdir().unwrap().path(),
        &late.lines().map(line).collect::<String>(),
        "--date 2020-12-31",
    )
    .ok();
    let alarms = super::of_kind(&super::alarms(&run), Unexpected);
    assert!(alarms.len() == 1 && alarms[0].time.starts_with("2021-01-01T00:01:5"), "{alarms:?}");
    for count in ["370 from a second receiver", "370 with a bad checksum", "1850 read"] {
        assert!(run.stderr.contains(count), "{}", run.stderr);
    }
}

#[test]
fn wrong_calls_name_their_cure() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, log) = (folder.path(), over_a_shoal().concat());
    watch_in(folder, "no soundings\nat all\n", "").refused(&["input", "NMEA"]);
    watch_in(folder, &log, "--threshold -1").refused(&["--threshold"]);
    watch_in(folder, &log, "--water-level nowhere.csv").refused(&["nowhere.csv"]);
    watch_in(folder, &log, "--device input").refused(&["--device", "tcp://"]);
    watch_in(folder, &log, "--gpx input").refused(&["would replace"]);
    watch_in(folder, &log, "--out result").refused(&["would replace"]);
    shoalwatch(folder, "watch result --input missing.nmea").refused(&["missing.nmea"]);
    shoalwatch(folder, "watch result --input tcp://127.0.0.1").refused(&["HOST:PORT"]);
    shoalwatch(folder, "watch nowhere --input input").refused(&["analyse"]);
    let mut bytes = std::fs::read(folder.join("result/baseline.bin")).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    std::fs::write(folder.join("result/baseline.bin"), bytes).unwrap();
    watch_in(folder, &log, "").refused(&["damaged"]);
}
