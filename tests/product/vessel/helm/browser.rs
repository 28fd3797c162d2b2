//! The page as a helmsman uses it.

use std::sync::atomic::Ordering::Relaxed;

use serde_json::json;

use super::{Helm, sea, until, voyage};
use crate::support::chromium::Browser;
use crate::vessel::multibeam;
use crate::vessel::relay::{Relay, device};

const DANGER: &str = "li[data-tone=danger]";
/// Counts the beeps.
const EAR: &str = "beeps = 0; { const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { beeps++; start.call(this, at) } }";

#[track_caller]
fn see(browser: &mut Browser, selector: &str, words: &str) -> String {
    until(|| browser.visible(selector).concat(), |text| text.contains(words))
}

#[test]
#[ignore = "needs Chromium"]
fn a_helmsman_sails_a_replay_acknowledges_its_alarm_and_sees_the_watch_lost() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("log"), sea::nmea(&voyage(1850)).concat().repeat(10)).unwrap();
    let mut browser = Browser::start();
    browser.call("Page.addScriptToEvaluateOnNewDocument", json!({ "source": EAR }));
    let mut helm = Helm::start(folder.path(), "--input log --replay 25 --display 0");
    let url = format!("http://{}/", helm.socket);
    browser.visit(&url);
    see(&mut browser, "#state", "Watching");
    browser.click("#colours");

    // The vessel heads east, and has passed it.
    let alarm = see(&mut browser, DANGER, "astern");
    assert!(
        alarm.contains("Unexpected") && ["26", "27"].iter().any(|tens| alarm.contains(&format!("m {tens}")))
    );
    let beeps = browser.run("beeps").as_u64();
    until(|| browser.run("beeps").as_u64(), |&now| now >= beeps.map(|beeps| beeps + 4));
    let answered = |news: &serde_json::Value| news["alarms"].to_string().contains("\"acknowledged\":true");
    let tap = || {
        if !browser.visible(DANGER).is_empty() {
            browser.click(&format!("{DANGER} button"));
        }
        helm.news(|_| true)
    };
    until(tap, answered);
    assert_eq!(browser.faults(), [""; 0]);
    browser.visit(&format!("{url}?again"));
    see(&mut browser, "li[data-tone=done]", "Unexpected");
    assert_eq!(browser.visible("#colours"), ["Day"]);

    helm.watch.child.kill().unwrap();
    // By the page's own clock, which a busy machine does not put out: this timer comes after the page's.
    let later = "new Promise(done => setTimeout(() => done(['state', 'depth', 'ahead-depth']
        .map(id => document.getElementById(id).textContent)), 3000))";
    assert_eq!(browser.run(later), json!(["Blind", "–", "Unknown"]));
    assert_eq!(browser.visible("#silence"), ["Silence"]);

    // It finds the next watch by itself.
    helm.watch.child.wait().unwrap();
    let relay = Relay::default();
    let flags =
        format!("--input - --device tcp://{} --display {}", relay.to(device(usize::MAX)), helm.socket);
    let mut helm = Helm::start(folder.path(), &flags);
    helm.watch.feed(&sea::nmea(&voyage(600)).concat());
    see(&mut browser, DANGER, "Unexpected");

    // A dead link stops the watch's loop, while its server still answers.
    relay.cut.store(true, Relaxed);
    see(&mut browser, "#banner[data-tone=danger]", "no link to the device");
    relay.cut.store(false, Relaxed);
    until(|| browser.visible("#silence"), Vec::is_empty);
    helm.watch.finish();
    see(&mut browser, "#state", "Ended");
    see(&mut browser, DANGER, "Unexpected");
}

#[test]
#[ignore = "needs Chromium"]
fn a_swath_is_painted_as_it_comes_and_a_shoal_in_it_stands_out() {
    let (folder, mut browser) = (tempfile::tempdir().unwrap(), Browser::start());
    let mut helm = Helm::start(folder.path(), &format!("--input - --date {} --display 0", sea::DATE));
    browser.visit(&format!("http://{}/", helm.socket));
    // Of the colours for no change, and for over a metre of rise.
    let pixels = |browser: &mut Browser| {
        let counts = browser.run(
            "['--rise-2', '--rise-4'].map(name => {
                const canvas = document.querySelector('#chart canvas');
                const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
                const [red, green, blue] = getComputedStyle(canvas).getPropertyValue(name).match(/\\w\\w/g).map(it => parseInt(it, 16));
                return data.filter((it, at) => at % 4 == 0 && it == red && data[at + 1] == green && data[at + 2] == blue).length;
            })",
        );
        [0, 1].map(|at| counts[at].as_u64().unwrap())
    };
    let mut line = multibeam::line(300.0);
    line.shoals.push(sea::Shoal { centre: line.at(220.0, 20.0), height: 2.0, width: 50.0 });
    let rows = multibeam::rows(&line);
    let (before, after) = rows.split_at(rows.len() / 2);
    helm.watch.feed(before);
    // Of some 370 spikes, three lie side by side and make one square.
    assert!(until(|| pixels(&mut browser), |[plain, _]| *plain > 1000)[1] < 10);
    see(&mut browser, "#swath-key", "above prediction");
    helm.watch.feed(after);
    until(|| pixels(&mut browser), |[_, risen]| *risen > 20);
    assert_eq!(browser.faults(), [""; 0]);
}
