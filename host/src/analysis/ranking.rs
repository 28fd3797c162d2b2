//! The order in which to survey the areas, and the reason for each one's place.

use std::collections::BTreeMap;

use super::clearance::Clearance;
use super::maps::{Band, NodeMaps};
use super::result::{Analysis, AreaResult, Restless};
use crate::dynamics::change::{Atlas, Kind, Patch};
use crate::dynamics::indicators::{Loss, Told, Urgency};
use crate::dynamics::plan::{Method, Plan};
use crate::page::{Pace, words};
use crate::stats::{mean, quantile};
use crate::survey::{Azimuth, Date};

/// Fewer restless nodes than this may be spikes.
const FEWEST_RESTLESS: usize = 4;
/// The share of a patch's nodes whose pace sets the date of the next survey; the very fastest owe much to noise.
const FASTEST: f64 = 0.95;

/// Completes an area's result from its own `plan` and its `maps`, which hold the patches.
pub(super) fn judge(plan: &Plan, patches: &Atlas, maps: &NodeMaps, area: &mut AreaResult) -> Urgency {
    let [rate, event, event_age, restless, depth] =
        [Band::Rate, Band::Event, Band::EventAge, Band::Restless, Band::LastDepth].map(|band| &maps[band]);
    let told = Told { rate, event, event_age, restless, depth };
    let (grid, pace) = (depth.grid, told.pace(plan));
    let allowance = area.indicators.s44;
    let rising = |node: usize| {
        let members = patches.at(grid.position(node)).into_iter().flatten();
        // A rise that is gone again, and that stayed within the allowance, was never more than a survey may be wrong.
        let counts = move |patch: &Patch| patch.kind != Kind::Outlier || patch.peak.value > allowance;
        members
            .filter(move |member| member.size > 0.0 && counts(member.patch) && rate.values[node].is_finite())
    };
    let (mut urgency, mut by_patch) = (Urgency::default(), BTreeMap::<usize, (Urgency, Vec<f32>)>::new());
    for node in (0..grid.nodes()).filter(|&node| pace.values[node] > 0.0) {
        let own = told.urgency(plan, node, pace.values[node]);
        urgency += own;
        for member in rising(node) {
            let (sum, paces) = by_patch.entry(member.number).or_default();
            *sum += own;
            paces.push(pace.values[node]);
        }
    }
    let lead =
        by_patch.into_iter().max_by(|a, b| a.1.0.partial_cmp(&b.1.0).unwrap_or(std::cmp::Ordering::Equal));
    if let Some((number, (_, paces))) = lead.filter(|_| plan.method == Method::Shape) {
        let tested = (0..grid.nodes()).filter(|&node| rate.values[node].is_finite());
        let shallowest = tested.min_by(|&a, &b| depth.values[a].total_cmp(&depth.values[b]));
        let at_least_depth =
            shallowest.is_some_and(|node| rising(node).any(|it| it.patch.kind != Kind::Outlier));
        let (patch, pace) = (&patches.list[number], quantile(paces, FASTEST).unwrap_or(0.0));
        area.indicators.add_rise(
            at_least_depth,
            pace,
            (patch.kind == Kind::Trend).then_some(patch.peak.u95),
            plan.epoch(),
        );
        area.lead_patch = Some(number);
    }
    let nodes = restless.known().count();
    area.restless = mean(restless.known().map(|size| size * size))
        .filter(|_| nodes >= FEWEST_RESTLESS)
        .map(|square| Restless { size: square.sqrt(), area: nodes as f64 * grid.cell.powi(2) });
    urgency
}

/// Numbers the analysed areas from 1. The design depth comes first, and then what rises. Where nothing does, Dorst's
/// classes decide, and then what could be missed.
pub(super) fn rank(mut areas: Vec<(&mut AreaResult, Urgency)>) {
    let order = |area: &AreaResult, urgency: Urgency| {
        let indicators = &area.indicators;
        (
            area.clearance.as_ref().map(Clearance::urgency).unwrap_or_default(),
            indicators.priority <= 2,
            urgency,
            -f64::from(indicators.priority),
            indicators.mdb_line.unwrap_or(0.0),
        )
    };
    areas.sort_by(|a, b| order(b.0, b.1).partial_cmp(&order(a.0, a.1)).unwrap_or(std::cmp::Ordering::Equal));
    areas.into_iter().zip(1..).for_each(|((area, _), rank)| area.rank = rank);
}

/// Why an area has its place, with the figure that decided it: a sentence without its full stop.
pub(super) fn reason(area: &AreaResult, patches: &[Patch], dates: &[Date], pace: Pace) -> String {
    let indicators = &area.indicators;
    let missed = |what: &str, size: Option<f64>| match size {
        Some(size) => format!("A rise of {size:.2}\u{a0}m {what} could be missed"),
        None => format!("Too little data to rule out a rise {what}"),
    };
    let main = match (area.lead_patch, indicators.priority, indicators.sldr, indicators.mesr) {
        (Some(number), ..) => format!(
            "Patch {}, of {}, {}",
            number + 1,
            words::area(patches[number].area),
            what_it_did(&patches[number], dates, pace)
        ),
        (_, 1, Some(rate), _) => format!("Least depth shoals {}", pace.rate(rate.value, rate.u95)),
        (_, 1 | 2, _, Some(rate)) if rate.value > rate.u95 => {
            format!("Shoals locally, up to {}", pace.rate(rate.value, rate.u95))
        }
        (_, 1 | 2, ..) => indicators.obstruction.map_or("Shoaling was found".to_owned(), |rise| {
            format!("One place rose by {}\u{a0}m, and stayed", words::estimate(rise.value, rise.u95))
        }),
        (_, 3, ..) => missed("of the whole area", indicators.mdb_area),
        (_, 4, ..) => missed("along a line", indicators.mdb_line),
        _ => "No shoaling found".to_owned(),
    };
    let restless = area.restless.map(|Restless { size, area }| {
        format!(
            "; {} of restless bed change by {}\u{a0}m from one survey to the next",
            words::area(area),
            words::number(size)
        )
    });
    let design = area
        .clearance
        .as_ref()
        .and_then(|it| design(it, area.seen.last().map(|&last| dates[last]), pace))
        .map(|it| it + "; ");
    let main = if design.is_some() { main[..1].to_lowercase() + &main[1..] } else { main };
    design.unwrap_or_default() + &main + &restless.unwrap_or_default()
}

/// Of a design depth that counts for the rank, in an area that was `last` surveyed then.
fn design(clearance: &Clearance, last: Option<Date>, pace: Pace) -> Option<String> {
    let Clearance { zone, design, least_depth, limit_by, at_risk } = clearance;
    // The name may be any text, and the sentence also goes to a terminal.
    let (zone, least) = (zone.replace(char::is_control, " "), words::least_depth(*least_depth));
    let verdict = match *limit_by {
        Some(_) if clearance.is_lost() => "is already shallower than".to_owned(),
        Some(date) if Some(date) == last => "is judged to have reached".to_owned(),
        Some(date) => format!("is expected by {} to lose", pace.deadline(date)),
        None if *at_risk => "may by the date of the prediction lose".to_owned(),
        None => return None,
    };
    Some(format!(
        "Zone {zone}, with a least depth of {least}, {verdict} its design depth of {design:.2}\u{a0}m"
    ))
}

/// How the first area stands to its design depth, as a sentence. `None` without a design.
pub(super) fn first_loss(analysis: &Analysis) -> Option<String> {
    let all = analysis.analysed().filter_map(|(row, area)| Some((area, row, area.clearance.as_ref()?)));
    let ((area, row, first), dates) = (all.min_by_key(|it| it.0.rank)?, analysis.dates());
    let horizon =
        dates[dates.len() - 1].plus_years(Loss::horizon(dates[dates.len() - 1].years_since(dates[0])));
    Some(words::plain(&match design(first, area.seen.last().map(|&last| dates[last]), analysis.pace()) {
        Some(loss) => format!("{loss} (area {}).", row.name.escape_debug()),
        None => format!(
            "No design depth is expected to be lost on the analysed bed by {}.",
            analysis.pace().deadline(horizon)
        ),
    }))
}

/// Of sand waves that do not move as one, with the `range` of their speeds `towards` an azimuth.
pub(super) fn uneven(range: [f64; 2], towards: Azimuth, pace: Pace) -> String {
    let ([least, most], unit) = (range.map(|speed| words::number(pace.convert(speed.abs()))), pace.unit());
    let [ahead, back] =
        [0.0, 180.0].map(|turn| words::direction(Azimuth::from_degrees(towards.degrees() + turn)));
    match range[0] < 0.0 {
        true => format!(
            "move unevenly, at up to {most}\u{a0}{unit} towards the {ahead} and up to {least} towards the {back}"
        ),
        false => format!("move unevenly, at {least} to {most}\u{a0}{unit} towards the {ahead}"),
    }
}

/// A past event is told in the past tense, and never as a rate.
pub(super) fn what_it_did(patch: &Patch, dates: &[Date], pace: Pace) -> String {
    let (rose, size) = (patch.peak.value > 0.0, words::estimate(patch.peak.value.abs(), patch.peak.u95));
    let [before, at] = patch.between.map(|survey| pace.date(dates[survey]));
    match patch.kind {
        Kind::Trend => {
            format!(
                "{} by up to {}",
                if rose { "shoals" } else { "deepens" },
                pace.rate(patch.peak.value.abs(), patch.peak.u95)
            )
        }
        Kind::Step => {
            format!("{} by up to {size}\u{a0}m between {before} and {at}", if rose { "rose" } else { "fell" })
        }
        Kind::Outlier => format!(
            "lay up to {size}\u{a0}m {} on {at}, and came back",
            if rose { "higher" } else { "lower" }
        ),
    }
}
