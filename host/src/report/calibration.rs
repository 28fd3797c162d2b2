//! The report of `calibrate`.

use maud::{Markup, html};

use super::kit::{Axis, Cell, Colour, Page, Plot, Table, words};
use crate::archive::{Pair, result::Comparison};
use crate::survey::Order;

/// The HTML file.
pub(crate) fn page(found: &Comparison) -> String {
    let findings = html! { ul { @for finding in found.findings() { li { (finding) } } } };
    Page::new("Calibration of an archive", &format!("{} against {}", found.archive, found.reference))
        .answer(&found.verdict().to_string(), findings)
        .section("Differences", differences(found))
        .section("By depth", by_depth(found))
        .section("Where", places(found))
        .assumptions(&found.assumptions)
        .finish()
}

/// Depths at even steps over those compared.
fn depths(found: &Comparison) -> impl Iterator<Item = f64> {
    let [least, _, greatest] = found.depths();
    (0..=40).map(move |step| least + (greatest - least) * f64::from(step) / 40.0)
}

fn differences(found: &Comparison) -> Markup {
    let (fit, bias) = (&found.fit, found.bias.metres);
    let points = |outliers: bool| {
        let pairs = found.pairs.iter().filter(move |pair| fit.is_outlier(pair) == outliers);
        pairs.map(|pair| [pair.reference, pair.difference()])
    };
    let reach = 4.0 * fit.error(found.depths()[2]).max(0.01);
    let shallower =
        Axis::linear("Archive shallower by (m)").range((bias - reach).min(0.0), (bias + reach).max(0.0));
    let band = depths(found).map(|depth| [depth, bias - fit.error(depth), bias + fit.error(depth)]);
    let plot = Plot::new("Each sounding against the reference", Axis::linear("Depth (m)"), shallower)
        .wide()
        .band("95 % error", Colour::BLUE, band)
        .points("sounding", Colour::GREY, points(false))
        .points("outlier", Colour::RED, points(true))
        .rule("bias", Colour::BLUE, bias);
    html! {
        (plot)
        p.note { "Rounding shows as slanting stripes. The worst outliers may lie off the plot; differences.csv has all." }
    }
}

fn by_depth(found: &Comparison) -> Markup {
    let (classes, order) = (found.classes(), found.order().unwrap_or(Order::Two));
    let margin = |error: f64, count: usize| 1.96 * error / (2.0 * count as f64).sqrt();
    let measured = classes.iter().map(|class| [class.depth, class.error, margin(class.error, class.count)]);
    let plot = Plot::new(
        "Error at 95 %, net of the reference's",
        Axis::linear("Depth (m)"),
        Axis::linear("Error (m)"),
    )
    .dashes(&format!("S-44 order {order}"), Colour::RED, depths(found).map(|z| [z, order.allowance(z)]))
    .line("fitted", Colour::BLUE, depths(found).map(|depth| [depth, found.fit.error(depth)]))
    .estimates("measured", Colour::INK, measured);
    let mut table = Table::new(&["Depth|m", "Soundings", "Bias|m", "Error at 95 %|m", "Fitted|m"]);
    for class in &classes {
        let [from, to] = class.range.map(|depth| words::fixed(depth, 1));
        table.row([
            Cell::figure(class.depth, format!("{from} to {to}")),
            Cell::number(class.count as f64, 0),
            Cell::number(class.bias, 2),
            Cell::number(class.error, 2),
            Cell::number(found.fit.error(class.depth), 2),
        ]);
    }
    html! { div.columns { (plot) (table) } }
}

fn places(found: &Comparison) -> Markup {
    let beyond = |side: f64| {
        let far = move |pair: &&Pair| {
            found.fit.is_outlier(pair) && side * (pair.difference() - found.bias.metres) > 0.0
        };
        found.pairs.iter().filter(far).map(|pair| found.frame.to_crs(pair.position))
    };
    let plot = Plot::new("The soundings that were compared", Axis::linear("x"), Axis::linear("y"))
        .wide()
        .points("sounding", Colour::GREY, found.pairs.iter().map(|pair| found.frame.to_crs(pair.position)))
        .points("far deeper in the archive", Colour::BLUE, beyond(-1.0))
        .points("far shallower in the archive", Colour::RED, beyond(1.0));
    html! { (plot) p.note { "Outliers that lie together are more likely a change of the bed than blunders." } }
}
