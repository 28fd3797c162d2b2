//! The report's colours as QGIS styles. QGIS takes `NAME.qml` for any layer `NAME.*` beside it.

use std::path::Path;

use maud::{Markup, html};

use super::{Colour, Scale, words};
use crate::{Error, Result};

/// Tells our styles from those that a user has saved.
const OURS: &str = r#"generator="shoalwatch""#;
/// The class of zero begins here, as a class in QGIS holds its upper edge and not its lower.
const BELOW_ZERO: f64 = -1e-6;

/// How features are drawn.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Mark {
    Point,
    Line,
    Outline,
    /// Filled, and labelled with this column.
    Place(&'static str),
}

/// For the first band of the raster at `path`.
pub(crate) fn raster(path: &Path, scale: &Scale, unit: &str) -> Result<()> {
    let (breaks, palette) = (&scale.breaks, scale.palette());
    let mut classes = Vec::new();
    for (class, &colour) in palette[..=breaks.len()].iter().enumerate() {
        let (low, high) = (class.checked_sub(1).map(|below| breaks[below]), breaks.get(class).copied());
        let end = |word: &str| if word.is_empty() { String::new() } else { format!(", {word}") };
        let label = match (low.map(words::round), high.map(words::round)) {
            (None, Some(high)) => format!("under {high} {unit}{}", end(scale.ends[0])),
            (Some(low), None) => format!("over {low} {unit}{}", end(scale.ends[1])),
            (low, high) => format!("{} to {} {unit}", low.unwrap_or_default(), high.unwrap_or_default()),
        };
        match scale.zero.filter(|_| high == Some(0.0)) {
            Some(meaning) => {
                classes.extend([(BELOW_ZERO, colour, label), (0.0, Colour::QUIET, meaning.to_owned())]);
            }
            None => classes.push((high.unwrap_or(f64::INFINITY), colour, label)),
        }
    }
    let [least, most] = [breaks.first(), breaks.last()].map(|edge| edge.copied().unwrap_or(0.0));
    let body = html! {
        pipe {
            rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                classificationMin=(least) classificationMax=(most) {
                rastershader {
                    colorrampshader colorRampType="DISCRETE" clip="0" minimumValue=(least) maximumValue=(most) {
                        @for (edge, colour, label) in classes {
                            item value=(edge) color=(colour) alpha="255" label=(label.trim_end()) {}
                        }
                    }
                }
            }
        }
    };
    write(path, false, body)
}

/// For the features at `path`. Each rule is a filter in QGIS's language, its words in the legend, and a colour.
pub(crate) fn features(
    path: &Path,
    mark: Mark,
    rules: &[(impl AsRef<str>, impl AsRef<str>, Colour)],
) -> Result<()> {
    let body = html! {
        renderer-v2 type="RuleRenderer" {
            rules key="all" {
                @for (number, (filter, label, _)) in rules.iter().enumerate() {
                    rule key=(number) symbol=(number) filter=(filter.as_ref()) label=(label.as_ref()) {}
                }
            }
            symbols { @for (number, rule) in rules.iter().enumerate() { (symbol(number, mark, rule.2)) } }
        }
        @if let Mark::Place(column) = mark {
            labeling type="simple" {
                settings {
                    text-style fieldName=(column) fontSize="9" textColor=(rgba(Colour::INK, 255)) {
                        text-buffer bufferDraw="1" bufferSize="0.7" bufferColor="255,255,255,255" {}
                    }
                    placement placement="1" centroidInside="1" {}
                }
            }
        }
    };
    write(path, matches!(mark, Mark::Place(_)), body)
}

/// For the patches of `analyse` and `compare`.
pub(crate) fn patches(path: &Path) -> Result<()> {
    features(
        path,
        Mark::Outline,
        &[("peak_m > 0", "shoaled", Colour::RED), ("peak_m <= 0", "deepened", Colour::BLUE)],
    )
}

fn symbol(number: usize, mark: Mark, colour: Colour) -> Markup {
    let (solid, ink) = (rgba(colour, 255), rgba(Colour::INK, 255));
    let (kind, class, options) = match mark {
        Mark::Point => {
            ("marker", "SimpleMarker", [("color", solid), ("outline_color", ink), ("size", "3".into())])
        }
        Mark::Line => (
            "line",
            "SimpleLine",
            [("line_color", solid), ("line_style", "solid".into()), ("line_width", "0.3".into())],
        ),
        Mark::Outline => (
            "fill",
            "SimpleFill",
            [("color", rgba(colour, 40)), ("outline_color", solid), ("outline_width", "0.5".into())],
        ),
        Mark::Place(_) => (
            "fill",
            "SimpleFill",
            [("color", rgba(colour, 190)), ("outline_color", ink), ("outline_width", "0.2".into())],
        ),
    };
    html! {
        symbol name=(number) type=(kind) alpha="1" {
            layer class=(class) enabled="1" {
                Option type="Map" { @for (name, value) in options { Option name=(name) type="QString" value=(value) {} } }
            }
        }
    }
}

fn rgba(Colour([red, green, blue]): Colour, opacity: u8) -> String {
    format!("{red},{green},{blue},{opacity}")
}

/// Beside `layer`, unless the user has a style there.
fn write(layer: &Path, has_labels: bool, body: Markup) -> Result<()> {
    let path = layer.with_extension("qml");
    if path.exists() && !std::fs::read_to_string(&path).is_ok_and(|earlier| earlier.contains(OURS)) {
        return Ok(());
    }
    let root = format!(r#"qgis version="3.22.0" {OURS} styleCategories="Symbology|Labeling""#);
    let text =
        format!("<!DOCTYPE qgis>\n<{root} labelsEnabled=\"{}\">{}</qgis>\n", u8::from(has_labels), body.0);
    std::fs::write(&path, text).map_err(Error::io(&path))
}
