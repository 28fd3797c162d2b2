//! What the page's server tells, and to whom.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::Value;
use shoalwatch::vessel::Kind;

use super::{Helm, SHOAL, sea, voyage, watch_in};

fn unexpected(news: &Value) -> Option<&Value> {
    news["alarms"].as_array().unwrap().iter().find(|entry| entry["alarm"]["kind"] == "unexpected")
}

/// A live watch that has passed the shoal, with its news.
fn past_the_shoal(folder: &std::path::Path, flags: &str) -> (Helm, Value) {
    let mut helm = Helm::start(folder, &format!("--input - --display 0 {flags}"));
    helm.watch.feed(&sea::nmea(&voyage(601)).concat());
    let arrived = |news: &Value| news["vessel"]["sailed"].as_f64() > Some(485.0) && news["ahead"].is_object();
    let news = helm.news(|news| unexpected(news).is_some() && arrived(news));
    (helm, news)
}

#[test]
fn the_news_is_the_voyage_and_the_true_bed_ahead() {
    let folder = tempfile::tempdir().unwrap();
    let (mut helm, _) = past_the_shoal(folder.path(), "--limit 20");
    // More pings, for any sheet that had to wait.
    let mut later = sea::nmea(&voyage(1000)).into_iter().skip(601);
    let feed = || {
        helm.watch.feed(&later.by_ref().take(5).collect::<String>());
        helm.news(|_| true)
    };
    let charted = |steps: &Vec<Value>| steps.iter().all(|step| step["unknown"] == false);
    let news = super::until(feed, |news| news["ahead"]["steps"].as_array().is_some_and(charted));
    let number = |value: &Value| value.as_f64().unwrap();
    let place = |mark: &Value| [0, 1].map(|axis| number(&mark["position"][axis]) - sea::CORNER[axis]);
    let vessel = &news["vessel"];
    assert!((number(&vessel["course"]) - 90.0).abs() < 3.0 && (number(&vessel["speed"]) - 4.1).abs() < 0.2);

    let marks = news["marks"].as_array().unwrap();
    let off = |mark: &&Value, depth: &Value| (number(depth) - sea::bed_now(place(mark))).abs();
    assert!(marks.len() > 150 && marks.iter().all(|mark| off(&mark, &mark["expected"][0]) < 0.5));
    let on_shoal = marks.iter().find(|mark| (place(mark)[0] - SHOAL[0]).abs() < 2.0).unwrap();
    assert!(off(&on_shoal, &on_shoal["depth"]) > 0.8, "{on_shoal}");

    let ([x, y], steps) = (place(vessel), news["ahead"]["steps"].as_array().unwrap());
    for (index, step) in steps.iter().enumerate() {
        let (depth, truth) = (number(&step["depth"]), sea::bed_now([x + 5.0 * index as f64, y]));
        assert!((truth - 2.0..truth + 0.3).contains(&depth), "{index}: {step} over {truth}");
        assert_eq!(step["shoal"] == "limit", depth < 20.0);
    }
    assert!(steps.iter().any(|step| step["shoal"] == "limit"));
}

#[test]
fn only_its_own_page_acknowledges_and_nothing_else_is_served() {
    let folder = tempfile::tempdir().unwrap();
    let (helm, news) = past_the_shoal(folder.path(), "");
    assert!(helm.socket.starts_with("127.0.0.1:"));
    let path = format!("/acknowledge?{}", unexpected(&news).unwrap()["ticket"]);
    let (post, signed) =
        (format!("POST {path}"), format!("Shoalwatch-Watch: {}", news["watch"].as_str().unwrap()));
    for (request, headers, status) in [
        (post.as_str(), &[][..], "403"),
        (&post, &["Shoalwatch-Watch: 0123456789abcdef"], "403"),
        (&post, &[&signed, "Origin: http://example.test"], "403"),
        (&post, &[&signed, "Origin: null"], "403"),
        (&post, &[&signed, "Sec-Fetch-Site: same-site"], "403"),
        (&post, &[&signed, "Host: example.test", "Origin: http://example.test"], "403"),
        (&format!("GET {path}"), &[&signed], "405"),
        (&format!("OPTIONS {path}"), &[], "405"),
        ("GET /news", &["Host: 127.0.0.1.example.test"], "403"),
        ("GET /result/baseline.bin", &[], "404"),
        ("GET /../result/baseline.bin", &[], "404"),
        ("GET /", &["Host: localhost:80", "Sec-Fetch-Site: cross-site"], "200"),
    ] {
        let answer = helm.ask(request, headers);
        assert_eq!(&answer[9..12], status, "{request} {headers:?}");
        assert!(answer.contains("frame-ancestors 'none'") && !answer.contains("access-control"), "{answer}");
    }
    assert!(!helm.ask("GET /", &[&format!("Cookie: {}", "x".repeat(100_000))]).contains("200 OK"));
    assert_eq!(unexpected(&helm.news(|_| true)).unwrap()["acknowledged"], false);

    helm.ask(&post, &[&signed, &format!("Origin: http://{}", helm.socket)]);
    let news = helm.news(|_| true);
    let answered = news["alarms"].as_array().unwrap().iter().filter(|entry| entry["acknowledged"] == true);
    assert_eq!(Vec::from_iter(answered), [unexpected(&news).unwrap()]);
}

#[test]
fn stalled_clients_hold_up_neither_the_watch_nor_another_page() {
    let folder = tempfile::tempdir().unwrap();
    let mut helm = Helm::start(folder.path(), "--input - --display 0");
    let whole = format!("GET /news HTTP/1.1\r\nHost: {}\r\n\r\n", helm.socket);
    let stall = |request: &&str| {
        let mut stream = TcpStream::connect(&helm.socket).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    };
    let mut stalled: Vec<_> = ["", "GET /news HT", &whole].iter().cycle().take(120).map(stall).collect();
    helm.watch.feed(&sea::nmea(&voyage(600)).concat());
    assert_eq!(helm.watch.alarm().kind, Kind::Unexpected);
    helm.news(|news| unexpected(news).is_some());
    // The oldest has been dropped to make room, and the newest that is silent has not.
    let mut is_open = |index: usize| {
        stalled[index].set_nonblocking(true).unwrap();
        stalled[index].read(&mut [0]).is_err_and(|error| error.kind() == std::io::ErrorKind::WouldBlock)
    };
    assert_eq!([0, 117].map(&mut is_open), [false, true]);
    helm.watch.finish();
}

#[test]
fn an_address_that_cannot_be_served_is_refused_with_the_cure() {
    let (folder, taken) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port().to_string();
    for (address, cure) in [(port.as_str(), "0 picks a free one"), ("bridge", "8080"), (":80", "8080")] {
        watch_in(folder.path(), "", &format!("--display {address}")).refused(&["--display", address, cure]);
    }
}
