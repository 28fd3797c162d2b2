//! The report of a channel's condition: the answer, the controlling depths, the map of the shoals, and the volumes.

mod findings;
mod map;
mod tables;
mod wording;

use maud::html;

use super::Options;
use super::result::Channel;
use crate::page::{Page, words};
pub(super) use map::styles;
use wording::Wording;

/// The answer in sentences, the most important first. The command prints the same.
pub(super) fn findings(channel: &Channel, options: &Options) -> Vec<String> {
    findings::all(channel, options, Wording::new(channel, options))
}

pub(super) fn page(channel: &Channel, options: &Options) -> String {
    let (say, findings) = (Wording::new(channel, options), findings(channel, options));
    let (first, last) = (&channel.surveys[0], &channel.surveys[channel.surveys.len() - 1]);
    let surveys = match first.1.zip(last.1) {
        Some((first, last)) if first < last => {
            format!(
                "{}, {} to {}",
                words::count(channel.surveys.len(), "survey"),
                say.pace.date(first),
                say.pace.date(last)
            )
        }
        Some((date, _)) => format!("survey of {}", say.pace.date(date)),
        None => format!("survey {}", first.0),
    };
    let answer = html! {
        @for finding in &findings[1..] { p { (finding) } }
        @for warning in &channel.warnings { p.warning { "Take care: " (warning) "." } }
    };
    let depth = say.raster(&channel.depth);
    Page::new("Channel condition", &format!("{}, {surveys}", words::count(channel.zones.len(), "zone")))
        .depths_in(if options.feet { "feet" } else { "metres" })
        .answer(&findings[0], answer)
        .section("Controlling depths", tables::controlling(channel, say))
        .section("Map", map::draw(channel, &depth, say))
        .section("To dredge", tables::volumes(channel, options, say))
        .section("Outlook", tables::outlook(channel, say))
        .section("Shoals", tables::shoals(channel, say))
        .section("Spikes", tables::spikes(channel, say))
        .assumptions(&channel.assumptions)
        .finish()
}
