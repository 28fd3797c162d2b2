//! The five priorities of Dorst (2009), section 6.3, in colours and words.

use maud::{Markup, html};

use crate::analysis::result::Outcome;
use crate::page::Colour;

/// Warm where shoaling was found, purple where it could have been missed; darker is more urgent.
const CLASSES: [(Colour, &str); 5] = [
    (Colour::hex(0xbd4a14), "the least depth shoals, or rose"),
    (Colour::hex(0xfbbd82), "the bed shoals or rose, but not at the least depth"),
    (Colour::hex(0x8c86c0), "a change of the whole area could be missed"),
    (Colour::hex(0xcbc9e4), "a local change could be missed"),
    (Colour::QUIET, "no shoaling found, and little could be missed"),
];

pub(super) fn colour(priority: u8) -> Colour {
    CLASSES[usize::from(priority.clamp(1, 5)) - 1].0
}

pub(super) fn meaning(priority: u8) -> &'static str {
    CLASSES[usize::from(priority.clamp(1, 5)) - 1].1
}

/// The number on its colour.
pub(super) fn chip(priority: u8) -> Markup {
    let ink = if priority == 1 { ";color:#fff" } else { "" };
    html! { span.chip style={ "background:" (colour(priority)) (ink) } { (priority) } }
}

/// Why an area has no priority.
pub(super) fn excuse(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Failed(reason) => format!("The analysis failed: {reason}"),
        _ => "Fewer than two surveys cover it".to_owned(),
    }
}
