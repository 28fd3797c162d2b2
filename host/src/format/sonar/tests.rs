//! The live ways in, on the fuzzer's samples, and the real recordings. `tests/product/formats` has the files.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use super::exercise::{packets, reader, streamed};
use super::fan::Ground;
use super::{Fan, Lack, Sonar};

/// Of the first ping of every sample: 2023-06-14T10:00.
const TIME: i64 = 1_686_736_800_000;

fn seed(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds").join(name)).unwrap()
}

fn file(bytes: &[u8]) -> (Vec<Fan>, Sonar) {
    streamed(Sonar::recognise(bytes).unwrap(), bytes, 1000)
}

fn from(port: u16) -> SocketAddr {
    ([127, 0, 0, 1], port).into()
}

/// Sends the packets, and checks that what is saved gives the same fans.
fn live(packets: &[&[u8]]) -> (Vec<Fan>, Vec<(&'static str, u64)>) {
    let mut sonar = Sonar::recognise(packets[0]).unwrap();
    let saved = Vec::from_iter(packets.iter().flat_map(|packet| sonar.packet(packet, from(1))));
    sonar.end();
    let fans = sonar.fans();
    assert_eq!(file(&saved).0, fans);
    (fans, sonar.skipped().clone().into_iter().collect())
}

fn times(fans: &[Fan]) -> Vec<i64> {
    fans.iter().map(|fan| fan.time - TIME).collect()
}

fn later(packet: &[u8], seconds: u32) -> Vec<u8> {
    [&packet[..12], &((TIME / 1000) as u32 + seconds).to_le_bytes(), &packet[16..]].concat()
}

#[test]
fn parts_are_joined_in_any_order_and_once() {
    let bytes = seed("kmall/split.kmall");
    let sent = |order: &[usize]| live(&Vec::from_iter(order.iter().map(|&at| packets(&bytes, 0)[at])));
    let (fans, skipped) = sent(&[5, 2, 0, 0, 3, 1, 4, 2]);
    assert_eq!((times(&fans), skipped), (vec![0, 100], vec![("doubled datagrams", 2)]));
    assert_eq!(fans[0], file(&seed("kmall/whole.kmall")).0[0]);
    assert_eq!(Vec::from_iter(fans[0].beams.iter().map(|beam| beam.depth)), [20.0, 21.0]);

    let (fans, skipped) = sent(&[0, 2, 3, 4, 5]);
    assert_eq!((times(&fans), skipped), (vec![100], vec![("pings with a part missing", 1)]));
}

#[test]
fn the_old_parts_of_two_fans_are_never_mixed() {
    let bytes = seed("kmall/split-old.kmall");
    let [first, second] = [0, 1].map(|at| packets(&bytes, 0)[at]);
    assert_eq!(times(&live(&[second, first]).0), [0]);
    let mut other = first.to_vec();
    other[29] = 1;
    assert_eq!(live(&[first, &other, second]).0, []);

    let mut sonar = reader("kmall");
    sonar.packet(first, from(1));
    sonar.packet(second, from(2));
    assert_eq!(sonar.fans(), []);
}

#[test]
fn few_pings_wait_and_not_for_long() {
    let bytes = seed("kmall/split.kmall");
    let (part, mut sonar) = (packets(&bytes, 0)[0], reader("kmall"));
    for number in 0..100 {
        sonar.packet(&[&part[..26], &[number], &part[27..]].concat(), from(1));
    }
    assert_eq!(sonar.skipped()["pings with a part missing"], 36);
    sonar.packet(&later(part, 11), from(1));
    assert_eq!(sonar.skipped()["pings with a part missing"], 100);
}

#[test]
fn a_damaged_length_does_not_stall_a_stream() {
    let (bytes, mut sonar) = (seed("kmall/whole.kmall"), reader("kmall"));
    let ping = packets(&bytes, 0)[1];
    sonar.bytes(&[&50_000_000u32.to_le_bytes(), &ping[4..]].concat());
    (1..=200).for_each(|second| sonar.bytes(&later(ping, second)));
    assert_eq!((sonar.fans().len(), sonar.skipped()["damaged records"]), (200, 1));
}

#[test]
fn packets_of_all_get_their_length_back() {
    let (bytes, big) = (seed("all/little.all"), seed("all/big.all"));
    let (whole, sent) = (file(&bytes).0, packets(&bytes, 4));
    assert_eq!(times(&whole), [0, 1000, 2000]);
    assert_eq!(live(&sent), (whole.clone(), vec![]));
    assert_eq!(file(&sent.concat()).0, whole);
    assert!(sent.iter().all(|packet| Sonar::recognise(packet).is_some_and(|it| it.name().ends_with(".all"))));

    let mut rest = &big[..];
    let big = Vec::from_iter(sent.iter().map(|packet| &rest.split_off(..packet.len() + 4).unwrap()[4..]));
    assert_eq!(live(&big).0, whole);

    let (fans, skipped) = live(&[sent[1], sent[1], &sent[4][..40], sent[3], sent[5]]);
    assert_eq!((times(&fans), skipped), (vec![0], vec![("damaged records", 1), ("doubled datagrams", 1)]));
}

#[test]
fn a_ping_waits_for_its_fix_until_a_pause() {
    let (bytes, mut sonar) = (seed("all/little.all"), reader("all"));
    let sent = packets(&bytes, 4);
    sonar.packet(sent[1], from(1));
    sonar.pause();
    assert_eq!((sonar.fans(), sonar.lack()), (vec![], None));
    sonar.end();
    assert_eq!(sonar.lack(), Some((Lack::Position, TIME)));

    sonar.packet(sent[3], from(1));
    sonar.packet(sent[4], from(1));
    assert_eq!(sonar.fans(), []);
    sonar.pause();
    // Half a second east at 4 m/s, where a degree has 68,678 m.
    assert!(((sonar.fans()[0].place[0] - 3.0) * 68_678.0 - 2.0).abs() < 1e-3);
    assert_eq!(sonar.lack(), None);
}

#[test]
fn a_far_beam_lies_on_the_geodesic() {
    // By GeographicLib: 5 km from 75° N, 20° E on a bearing of 60°.
    let [east, north] = Ground::at([20.0, 75.0], 330.0).offset(0.0, 5000.0);
    assert!((east - 20.150_039_5).abs() < 2e-6 && (north - 75.022_348_7).abs() < 1e-6, "{east} {north}");
}

#[test]
fn text_is_no_sonar() {
    assert!(
        Sonar::recognise(b"1 2 #MRZ GSF-v03.06 \x02X\n$SDDPT,10.0,0.5,*4F\n".repeat(9).as_slice()).is_none()
    );
}

#[test]
#[ignore = "needs the real recordings"]
fn real_recordings_give_what_other_readers_find() {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let folder = std::env::var_os("SHOALWATCH_DATA").map_or_else(beside, PathBuf::from).join("sonar");
    let table = |name| -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(folder.join(name)).unwrap().deserialize().map(Result::unwrap).collect()
    };
    let (expected, firsts, mut compared) = (table("expected.csv"), table("first-soundings.csv"), 0);
    for row in &expected {
        let (name, number) = (&row["file"], |column: &str| row[column].parse::<f64>().ok());
        let (fans, sonar) = file(&std::fs::read(folder.join(name)).unwrap());
        assert!(sonar.skipped().keys().all(|&reason| reason == "pings without a valid beam"), "{name}");
        assert_eq!(Some(fans.len() as f64), number("ping_records"), "{name}");
        assert_eq!(
            fans[0].time,
            row["first_time"].parse::<jiff::Timestamp>().unwrap().as_millisecond(),
            "{name}"
        );
        for first in firsts.iter().filter(|first| first["file"] == *name) {
            let [east, north, depth] = ["lon", "lat", "depth_m"].map(|column| first[column].parse().unwrap());
            let (ground, metres) = (Ground::at([east, north], 0.0), number("position_tolerance_m").unwrap());
            let mut near = fans[0].beams.iter().filter(|beam| ground.is_within(beam.place, metres));
            assert!(near.any(|beam| (beam.depth - depth).abs() <= 1e-3), "{first:?}");
            compared += 1;
        }
    }
    assert!(compared > 0 && compared == firsts.len());
}
