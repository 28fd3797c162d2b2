//! One line of Signal K as it stands, whichever ship it is about.

use serde_json::Value;

use super::super::message::{Compass, Content, Quality, heading, is_place, is_range};

/// Asks a server for all that is used, as it comes. Without a policy it would send each path once a second.
pub(crate) const SUBSCRIPTION: &str = concat!(
    r#"{"context":"vessels.self","subscribe":[{"path":"environment.depth.*","policy":"instant"},"#,
    r#"{"path":"navigation.position","policy":"instant"},{"path":"navigation.headingTrue","policy":"instant"},"#,
    r#"{"path":"navigation.gnss.methodQuality","policy":"instant"}]}"#
);
/// In metres: no transducer hangs this far from the water line or the keel.
const MOST_OFFSET: f64 = 100.0;

pub(super) enum Line {
    /// With the ship that the server is on, and its time.
    Hello(Option<String>, Option<i64>),
    /// Only the updates that say something of use.
    Delta(Vec<Update>),
}

/// What one source says at one moment.
#[derive(Debug, Clone, Default)]
pub(super) struct Update {
    /// `None` for the server's own ship.
    pub(super) context: Option<String>,
    pub(super) source: String,
    /// Milliseconds since 1970.
    pub(super) time: Option<i64>,
    pub(super) quality: Option<Content>,
    pub(super) position: Option<Content>,
    pub(super) heading: Option<Content>,
    /// Below the surface, the transducer and the keel; each, if it is given, unless there is no bottom.
    pub(super) depths: [Option<Option<f64>>; 3],
    /// From the surface to the transducer, and from there to the keel.
    pub(super) offsets: [Option<f64>; 2],
}

impl Update {
    pub(super) fn has_depth(&self) -> bool {
        self.depths.iter().any(Option::is_some)
    }
}

/// `None` if it is no JSON, or neither a hello nor a delta.
pub(super) fn parse(line: &[u8]) -> Option<Line> {
    let line: Value = serde_json::from_slice(line).ok()?;
    let Some(updates) = line["updates"].as_array() else {
        let is_hello = line["self"].is_string() || line["roles"].is_array() && line["version"].is_string();
        return is_hello.then(|| Line::Hello(ship(&line["self"]), time(&line)));
    };
    // A context that is no text is no one's.
    let context = ship(&line["context"]);
    (line["context"].is_string() || line["context"].is_null()).then_some(())?;
    Some(Line::Delta(updates.iter().filter_map(|it| update(it, context.as_deref())).collect()))
}

pub(crate) fn is_signalk(line: &[u8]) -> bool {
    // The head of a file may end inside its first line.
    let begins = |word: &[u8]| line.starts_with(word);
    parse(line).is_some() || begins(br#"{"context":"#) || begins(br#"{"updates":"#)
}

/// Whether a server greets with this line, and now waits for the [`SUBSCRIPTION`].
pub(crate) fn is_hello(line: &[u8]) -> bool {
    matches!(parse(line), Some(Line::Hello(..)))
}

/// Older servers leave `vessels.` off their own name.
fn ship(context: &Value) -> Option<String> {
    let context = context.as_str()?;
    Some(context.strip_prefix("vessels.").unwrap_or(context))
        .filter(|it| !["self", ""].contains(it))
        .map(Into::into)
}

fn time(object: &Value) -> Option<i64> {
    object["timestamp"].as_str()?.parse::<jiff::Timestamp>().ok().map(|it| it.as_millisecond())
}

fn update(update: &Value, context: Option<&str>) -> Option<Update> {
    let mut read = Update::default();
    let mut is_of_use = false;
    for entry in update["values"].as_array()? {
        let (path, value) = (entry["path"].as_str().unwrap_or(""), &entry["value"]);
        let (range, offset) =
            (Some(value.as_f64().filter(is_range)), value.as_f64().filter(|it| it.abs() <= MOST_OFFSET));
        match path {
            "navigation.position" => {
                let place = value["longitude"].as_f64().zip(value["latitude"].as_f64());
                read.position = Some(Content::Position(place.map(Into::into).filter(is_place)));
            }
            "navigation.gnss.methodQuality" => {
                read.quality = value.as_str().map(quality).map(Content::Quality)
            }
            "navigation.headingTrue" => {
                read.heading = value.as_f64().and_then(|it| heading(Compass::True, it))
            }
            "environment.depth.belowSurface" => read.depths[0] = range,
            "environment.depth.belowTransducer" => read.depths[1] = range,
            "environment.depth.belowKeel" => read.depths[2] = range,
            "environment.depth.surfaceToTransducer" => read.offsets[0] = offset.or(Some(0.0)),
            "environment.depth.transducerToKeel" => read.offsets[1] = offset.or(Some(0.0)),
            _ => continue,
        }
        is_of_use = true;
    }
    // A time that cannot be read leaves the age unknown.
    let is_timed = time(update).is_some() || update["timestamp"].is_null();
    (is_of_use && is_timed).then(|| Update {
        context: context.map(Into::into),
        source: source(update),
        time: time(update),
        ..read
    })
}

fn source(update: &Value) -> String {
    let source = &update["source"];
    let named = || format!("{}.{}.{}", source["label"], source["src"], source["talker"]);
    update["$source"].as_str().map_or_else(named, Into::into)
}

fn quality(method: &str) -> Quality {
    let method = method.to_ascii_lowercase();
    if method.starts_with("simulat") {
        Quality::Simulated
    } else if ["no ", "estimated", "manual", "error"].iter().any(|word| method.starts_with(word)) {
        Quality::Void
    } else {
        Quality::Measured
    }
}
