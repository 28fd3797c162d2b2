//! Drives headless Chromium through its DevTools protocol, over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

/// Chromium talks on descriptors 3 and 4, and will not start as root with its sandbox on.
const START: &str =
    r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox; exec chromium "$@" 3<&0 4>&1 >/dev/null"#;
const FLAGS: &[&str] = &[
    "--headless",
    "--remote-debugging-pipe",
    "--window-size=1400,1000",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    calls: u64,
    session: Option<Value>,
    page: String,
    loaded: bool,
    faults: Vec<String>,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let profile = tempfile::tempdir().unwrap();
        let mut process = Command::new("sh")
            .args(["-c", START, "sh"])
            .args(FLAGS)
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (sender, messages) = mpsc::channel();
        let output = BufReader::new(process.stdout.take().unwrap());
        std::thread::spawn(move || {
            output
                .split(0)
                .map_while(Result::ok)
                .try_for_each(|bytes| sender.send(serde_json::from_slice(&bytes).unwrap()))
        });
        let (page, faults) = (String::new(), Vec::new());
        let mut browser = Self {
            process,
            messages,
            calls: 0,
            session: None,
            page,
            loaded: false,
            faults,
            _profile: profile,
        };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target["targetId"], "flatten": true }));
        browser.session = Some(attached["sessionId"].clone());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    pub fn open(&mut self, file: &Path) {
        self.visit(&format!("file://{}", file.display()));
    }

    pub fn visit(&mut self, url: &str) {
        self.page = url.into();
        self.call("Page.navigate", json!({ "url": url }));
        self.loaded = self.run("document.readyState == 'complete' && location.protocol != 'about:'") == true;
        while !self.loaded {
            self.receive();
        }
    }

    /// Console errors, exceptions and requests for anything outside the page, since the last call.
    pub fn faults(&mut self) -> Vec<String> {
        self.run("new Promise(done => setTimeout(done, 200))");
        std::mem::take(&mut self.faults)
    }

    /// Gives the window a width in pixels, and the page time to follow.
    pub fn resize(&mut self, width: u32) {
        let metrics = json!({ "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        self.run("new Promise(done => { let n = 4; (function next() { n-- ? requestAnimationFrame(next) : done() })() })");
    }

    /// The value of a JavaScript expression.
    pub fn run(&mut self, expression: &str) -> Value {
        let reply = self.call(
            "Runtime.evaluate",
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true }),
        );
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].clone()
    }

    /// The text of each element that matches and can be seen.
    pub fn visible(&mut self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({selector:?})]");
        let texts = self.run(&format!(
            "{all}.filter(e => e.getClientRects().length && e.checkVisibility()).map(e => e.textContent)"
        ));
        serde_json::from_value(texts).unwrap()
    }

    /// Scrolls to an element, and gives the window's pixel at these shares of its width and height.
    pub fn locate(&mut self, selector: &str, [right, down]: [f64; 2]) -> [f64; 2] {
        let script = format!(
            "{{ const e = document.querySelector({selector:?}); e.scrollIntoView({{ block: 'center' }});
                const box = e.getBoundingClientRect(); [box.x + {right} * box.width, box.y + {down} * box.height] }}"
        );
        serde_json::from_value(self.run(&script)).unwrap()
    }

    /// With the mouse, so that whatever covers the element gets the click instead.
    pub fn click(&mut self, selector: &str) {
        let middle = self.locate(selector, [0.5, 0.5]);
        self.drag(middle, middle);
    }

    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, [x, y], buttons) in
            [("mousePressed", from, 1), ("mouseMoved", to, 1), ("mouseReleased", to, 0)]
        {
            let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "buttons": buttons, "clickCount": 1 });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params).expect("Chromium has stopped; is it installed?");
        loop {
            let message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].clone();
            }
        }
    }

    fn send(&mut self, method: &str, params: Value) -> std::io::Result<()> {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.process.stdin.as_mut().unwrap().write_all(format!("{request}\0").as_bytes())
    }

    fn receive(&mut self) -> Value {
        let message = self
            .messages
            .recv_timeout(Duration::from_secs(120))
            .expect("no answer from Chromium; is it installed?");
        let params = &message["params"];
        match message["method"].as_str().unwrap_or_default() {
            "Page.loadEventFired" => self.loaded = true,
            "Runtime.exceptionThrown" => self.faults.push(format!("exception: {params}")),
            "Runtime.consoleAPICalled" if params["type"] == "error" => {
                self.faults.push(format!("console: {params}"))
            }
            "Log.entryAdded" if params["entry"]["level"] == "error" => {
                self.faults.push(format!("log: {params}"))
            }
            "Network.requestWillBeSent" => {
                let url = params["request"]["url"].as_str().unwrap();
                if !url.starts_with(&self.page) && !url.starts_with("data:") {
                    self.faults.push(format!("request: {url}"));
                }
            }
            _ => {}
        }
        message
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = None;
        // Asked to close, it takes its helper processes with it.
        if self.send("Browser.close", json!({})).is_ok() {
            while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
