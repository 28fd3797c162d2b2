//! What the server answers, and to whom.
//!
//! | Request | Answer |
//! |---|---|
//! | `GET /` | The page; its style and scripts are built in too |
//! | `GET /news?WATCH,REVISION` | The state, with the marks and alarms since that revision |
//! | `GET /sheet?AREA`, `GET /zones` | The chart |
//! | `POST /acknowledge?TICKET,TICKET` | Needs the header `Shoalwatch-Watch: WATCH` |

use std::net::IpAddr;
use std::time::{Duration, Instant};

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{HeaderName, HeaderValue};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use hyper::{Method, Response, StatusCode};
use serde::Serialize;

use super::board::Shared;
use crate::page::NUMBERS_SCRIPT;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";
const FILES: [(&str, &str, &str); 12] = [
    ("/", "text/html; charset=utf-8", include_str!("web/helm.html")),
    ("/helm.css", "text/css; charset=utf-8", include_str!("web/helm.css")),
    ("/helm.js", SCRIPT, include_str!("web/helm.js")),
    ("/alarms.js", SCRIPT, include_str!("web/alarms.js")),
    ("/canvas.js", SCRIPT, include_str!("web/canvas.js")),
    ("/chart.js", SCRIPT, include_str!("web/chart.js")),
    ("/sound.js", SCRIPT, include_str!("web/sound.js")),
    ("/swath.js", SCRIPT, include_str!("web/swath.js")),
    ("/state.js", SCRIPT, include_str!("web/state.js")),
    ("/trace.js", SCRIPT, include_str!("web/trace.js")),
    ("/words.js", SCRIPT, include_str!("web/words.js")),
    ("/page/web/numbers.js", SCRIPT, NUMBERS_SCRIPT),
];
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];
/// News is held back so long. That paces the page without a timer, which a browser slows in a hidden tab.
const PACE: Duration = Duration::from_millis(200);

/// A type and a body, or a refusal.
type Outcome = Result<(&'static str, Bytes), (StatusCode, &'static str)>;

pub(super) struct Site {
    pub(super) board: Shared,
    /// As `--display` gave it.
    pub(super) host: String,
}

impl Site {
    pub(super) async fn answer(&self, request: Parts) -> Response<Full<Bytes>> {
        let (status, (kind, body)) = match self.route(&request).await {
            Ok(content) => (StatusCode::OK, content),
            Err((status, words)) => (status, (TEXT, words.into())),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        for (name, value) in HEADERS.into_iter().chain([("content-type", kind)]) {
            response.headers_mut().insert(HeaderName::from_static(name), HeaderValue::from_static(value));
        }
        response
    }

    async fn route(&self, request: &Parts) -> Outcome {
        let header = |name: &str| request.headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let (path, query) = (request.uri.path(), request.uri.query().unwrap_or_default());
        let Some(host) = header("host").filter(|host| self.goes_by(host)) else {
            return Err((
                StatusCode::FORBIDDEN,
                "Open this page by its IP address, or give --display this name.",
            ));
        };
        let foreign = header("origin").is_some_and(|origin| origin.strip_prefix("http://") != Some(host))
            || header("sec-fetch-site").is_some_and(|site| !matches!(site, "same-origin" | "none"));
        // Another site may link to the page, and no more.
        if foreign && path != "/" {
            return Err((StatusCode::FORBIDDEN, "Only the helm's own page may ask this."));
        }
        if request.method != if path == "/acknowledge" { Method::POST } else { Method::GET } {
            return Err((StatusCode::METHOD_NOT_ALLOWED, "Acknowledgements take POST, and all else GET."));
        }
        let found = match path {
            "/acknowledge" => return self.acknowledge(header("shoalwatch-watch"), query),
            "/news" => {
                let (asked, (watch, revision)) = (Instant::now(), query.split_once(',').unwrap_or_default());
                tokio::time::sleep(PACE).await;
                let news = self.board.lock().news((watch, revision.parse().unwrap_or(0)), asked);
                json(&news)
            }
            "/zones" => {
                let zones = self.board.lock().zones.clone();
                json(&*zones)
            }
            "/sheet" => {
                let sheet = self.board.lock().sheets.iter().find(|it| query.parse() == Ok(it.area)).cloned();
                sheet.map(|sheet| ("application/octet-stream", sheet.bytes().into()))
            }
            _ => FILES.iter().find(|file| file.0 == path).map(|&(_, kind, text)| (kind, text.into())),
        };
        found.ok_or((StatusCode::NOT_FOUND, "There is only the helm's page here."))
    }

    /// Any other name may be another site's, pointed at this address to pass for its own (DNS rebinding).
    fn goes_by(&self, host: &str) -> bool {
        host.parse::<Authority>().is_ok_and(|authority| {
            let name = authority.host();
            name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || ["localhost", &self.host].iter().any(|own| name.eq_ignore_ascii_case(own))
        })
    }

    fn acknowledge(&self, watch: Option<&str>, tickets: &str) -> Outcome {
        let tickets: Result<Vec<u64>, _> = tickets.split(',').map(str::parse).collect();
        let mut tickets = tickets.map_err(|_| (StatusCode::BAD_REQUEST, "Give the alarms' tickets."))?;
        tickets.sort_unstable();
        let mut board = self.board.lock();
        if watch != Some(&board.view.watch) {
            return Err((StatusCode::FORBIDDEN, "Only the page of this watch may acknowledge its alarms."));
        }
        board.acknowledge(&tickets);
        Ok((TEXT, Bytes::new()))
    }
}

fn json(value: &impl Serialize) -> Option<(&'static str, Bytes)> {
    Some(("application/json", serde_json::to_vec(value).ok()?.into()))
}
