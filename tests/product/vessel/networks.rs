//! NMEA 2000 and Signal K as the input.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::json;
use shoalwatch::vessel::Alarm;
use shoalwatch::vessel::Kind::{NoData, Unexpected};

use super::sea::{self, Shoal, Voyage, sentence};
use super::{PATIENCE, Running, kinds, watch, watch_in};
use crate::support::{real_data, shoalwatch, table};

const SHOAL: [f64; 2] = [300.0, 100.0];
/// From 1970 to the day of the voyage.
const DAYS: u16 = 18_628;

/// Five a second from 09:00: the milliseconds of the day, the place, and the depth below a transducer that is 2 m deep.
fn voyage() -> impl Iterator<Item = (u32, [f64; 2], f64)> {
    let soundings = Voyage::over(&[Shoal::at(SHOAL)]).sound(&sea::line(100.0, 500)).into_iter();
    soundings
        .zip(0..)
        .map(|([x, y, depth], ping)| (32_400_000 + 200 * ping, sea::degrees([x, y]), depth - 2.0))
}

fn clock(time: u32) -> String {
    format!("09:{:02}:{:02}.{:03}", time / 60_000 % 60, time / 1000 % 60, time % 1000)
}

#[track_caller]
fn is_the_shoal(alarms: &[Alarm]) {
    let top = sea::bed_now(SHOAL) - 1.0;
    assert!(kinds(alarms) == [Unexpected] && Shoal::at(SHOAL).is_at(&alarms[0]), "{alarms:#?}");
    assert!(
        (alarms[0].depth_m.unwrap() - top).abs() < 0.45 && alarms[0].time.starts_with("2021-01-01T09:01:0"),
        "{}",
        alarms[0]
    );
}

/// Each message as its time, PGN and bytes: a fix each second, and each depth with its offset.
fn bus() -> Vec<(u32, u32, Vec<u8>)> {
    let messages = |(time, [east, north], depth): (u32, [f64; 2], f64)| {
        let [east, north] = [east, north].map(|degrees| ((degrees * 1e16) as i64).to_le_bytes());
        let fix = [
            &[1][..],
            &DAYS.to_le_bytes(),
            &(10 * time).to_le_bytes(),
            &north,
            &east,
            &[0; 8],
            &[0x20],
            &[0xFF; 11],
        ];
        let depth =
            [&[1][..], &((100.0 * depth).round() as u32).to_le_bytes(), &2000u16.to_le_bytes(), &[0xFF]];
        (time % 1000 == 0).then(|| (time, 129_029, fix.concat())).into_iter().chain([(
            time,
            128_267,
            depth.concat(),
        )])
    };
    voyage().flat_map(messages).collect()
}

fn frames(data: &[u8]) -> Vec<Vec<u8>> {
    if data.len() <= 8 {
        return vec![data.into()];
    }
    let bytes = [&[data.len() as u8], data, &[0xFF; 6]].concat();
    bytes.chunks_exact(7).zip(0x40..).map(|(bytes, number)| [&[number], bytes].concat()).collect()
}

fn hex(bytes: &[u8], between: &str) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02X}"))).join(between)
}

#[test]
fn each_gateways_form_gives_the_shoal() {
    type Form = fn(u32, u32, &[u8]) -> String;
    let forms: [(bool, Form); 7] = [
        (true, |time, pgn, data| {
            format!("{} R {:08X} {}\r\n", clock(time), 3 << 26 | pgn << 8 | 7, hex(data, " "))
        }),
        (false, |time, pgn, data| {
            format!("A{} 07FF3 {pgn:05X} {}\r\n", clock(time).replace(':', ""), hex(data, ""))
        }),
        (false, |time, pgn, data| {
            format!("2021-01-01T{}Z,3,{pgn},7,255,{},{}\n", clock(time), data.len(), hex(data, ","))
        }),
        (true, |time, pgn, data| {
            format!("({:.6}) can0 {:08X}#{}\n", f64::from(time) / 1e3, pgn << 8 | 7, hex(data, ""))
        }),
        (false, |time, pgn, data| sentence(&format!("PCDIN,{pgn:06X},{time:08X},07,{}", hex(data, "")))),
        (true, |_, pgn, data| sentence(&format!("MXPGN,{pgn:06X},3807,{}", hex(data, "")))),
        (true, |_, pgn, data| {
            sentence(&format!(
                "MXPGN,{pgn:06X},3807,{}",
                hex(&Vec::from_iter(data.iter().rev().copied()), "")
            ))
        }),
    ];
    for (is_split, form) in forms {
        let lines = bus().into_iter().flat_map(|(time, pgn, data)| {
            if is_split { frames(&data) } else { vec![data] }
                .into_iter()
                .map(move |data| form(time, pgn, &data))
        });
        // A log may begin inside a fast packet.
        is_the_shoal(&watch(&String::from_iter(lines.skip(2)), ""));
    }
}

/// With a value that the server has kept, and another ship that lies still.
fn deltas() -> Vec<String> {
    let delta = |ship: &str, time: String, path: &str, value| {
        let update =
            json!({ "$source": "bus.7", "timestamp": time, "values": [{ "path": path, "value": value }] });
        json!({ "context": format!("vessels.urn:mrn:imo:mmsi:{ship}"), "updates": [update] }).to_string()
    };
    let mut lines =
        vec![delta("1", "2020-12-24T10:00:00Z".into(), "environment.depth.belowSurface", json!(2.0))];
    for (time, [east, north], depth) in voyage() {
        let now = || format!("2021-01-01T{}Z", clock(time));
        for (ship, north) in [("2", 52.0), ("1", north)].into_iter().filter(|_| time % 1000 == 0) {
            lines.push(delta(
                ship,
                now(),
                "navigation.position",
                json!({ "longitude": east, "latitude": north }),
            ));
        }
        lines.push(delta("1", now(), "environment.depth.belowSurface", json!(depth + 2.0)));
    }
    lines
}

const HELLO: &str =
    r#"{"name":"signalk-server","version":"2.8.0","self":"vessels.urn:mrn:imo:mmsi:1","roles":["master"]}"#;

#[track_caller]
fn finds_the_shoal_and_hears_the_server_hang_up(running: Running) {
    let mut alarms = running.finish().0;
    assert_eq!(alarms.pop().unwrap().kind, NoData);
    is_the_shoal(&alarms);
}

#[test]
fn a_server_of_signal_k_is_asked_for_its_values_by_tcp() {
    let (folder, server) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let running =
        Running::start(folder.path(), &format!("--input tcp://{} --limit 5", server.local_addr().unwrap()));
    let (mut client, mut asked) = (server.accept().unwrap().0, String::new());
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    write!(client, "{HELLO}\r\n").unwrap();
    BufReader::new(&client).read_line(&mut asked).unwrap();
    let asked: serde_json::Value = serde_json::from_str(&asked).unwrap();
    assert!(asked["context"] == "vessels.self" && asked["subscribe"][0]["path"] == "environment.depth.*");
    client.write_all(deltas().join("\r\n").as_bytes()).unwrap();
    drop(client);
    finds_the_shoal_and_hears_the_server_hang_up(running);
}

#[test]
fn signal_k_comes_by_websocket_and_a_server_of_another_kind_is_named() {
    let (folder, server) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let input = format!("--input ws://{} --limit 5", server.local_addr().unwrap());
    let running = Running::start(folder.path(), &input);
    let (client, mut head) = (server.accept().unwrap().0, [0; 40]);
    super::until(|| client.peek(&mut head).unwrap(), |&length| length == 40);
    assert!(head.starts_with(b"GET /signalk/v1/stream?subscribe=self"));
    let mut client = tungstenite::accept(client).unwrap();
    for line in [HELLO.into()].into_iter().chain(deltas()) {
        client.send(line.replace(",\"", ",\n\"").into()).unwrap();
    }
    client.close(None).unwrap();
    finds_the_shoal_and_hears_the_server_hang_up(running);

    std::thread::spawn(move || server.accept().unwrap().0.write_all(b"$SDDPT,9.0,\r\n"));
    shoalwatch(folder.path(), &format!("watch {input}")).refused(&["ws://127.0.0.1", "no WebSocket"]);
    watch_in(folder.path(), "", "--alr ws://127.0.0.1:9").refused(&["--alr", "only read"]);
}

#[test]
#[ignore = "needs real data"]
fn real_logs_give_the_depths_that_other_readers_find() {
    let (folder, mut rows) = (tempfile::tempdir().unwrap(), table(real_data("nmea2000/expected.csv")));
    rows.dedup_by(|one, other| one.text("file") == other.text("file"));
    for row in rows.iter().filter(|row| row.number("depth_readings") > 0.0) {
        let file = real_data(&format!("nmea2000/{}", row.text("file")));
        let run =
            shoalwatch(folder.path(), &format!("watch --limit 0.5 --water-level 0 --input {file} --out new"))
                .ok();
        let saved =
            ["survey.csv", "results/spikes.csv"].map(|it| table(folder.path().join("new").join(it))).concat();
        let mean = saved.iter().map(|row| row.number("depth_m")).sum::<f64>() / saved.len() as f64;
        // Depths from before the first fix are counted, and left out.
        let unplaced = run.stderr.split_once(" depths without a position");
        let unplaced =
            unplaced.map_or(0, |(before, _)| before.rsplit([' ', '(']).next().unwrap().parse().unwrap());
        assert_eq!((saved.len() + unplaced) as f64, row.number("depth_readings"), "{file}: {}", run.stderr);
        let expected = row.maybe("mean_below_surface_m").unwrap_or(row.number("mean_m"));
        let slack = unplaced as f64 * (row.number("greatest_m") - row.number("least_m")) / saved.len() as f64;
        assert!(unplaced <= 2 && (mean - expected).abs() < 2e-3 + slack, "{file}: {}", run.stderr);
    }
}
