//! The parts that all reports are made of. A report is one HTML file, which works offline and prints.
//!
//! A report reads a result and computes nothing. Its parts all implement
//! `maud::Render`: nest them in `html! {}`, which escapes every string.
//!
//! | Part | For |
//! |---|---|
//! | [`Page`] | The frame: the answer first, then sections, then the assumptions |
//! | [`Table`], [`Cell`] | A sortable table |
//! | [`Map`], [`Layer`], [`Scale`], [`Place`] | A map to pan and zoom, with a panel for the chosen place |
//! | [`Plot`], [`Axis`], [`Colour`] | Lines, bands, points, error bars and histograms |
//! | [`folded`] | A long note, of which only the first line shows until it is opened |
//! | [`style`] | The same colours for QGIS |
//! | [`words`], [`Pace`] | Numbers, estimates, directions, and rates and dates that suit the time span |
//!
//! ```text
//! let pace = Pace::between(first, last);
//! let map = Map::new(&frame, &depth)
//!     .layer(Layer::depth("Depth", &depth).lines("crest", Colour::RED, crests).about("At the last survey."))
//!     .layer(Layer::raster("Uncertainty", "m", &u95, Scale::amount(&u95.values)));
//! let plot = Plot::new("Shallowest place", Axis::time(), Axis::depth("Depth (m)"))
//!     .band("95 % interval", Colour::BLUE, predicted.iter().map(|p| [Axis::moment(p.date), p.low, p.high]))
//!     .rule("limit", Colour::RED, limit);
//! let mut table = Table::new(&["Model", "Error|m"]);
//! table.row([Cell::text(name), Cell::number(error, 2)]);
//! Page::new("Depth forecast", "7 surveys, 2014 to 2020")
//!     .answer("The bed reaches the limit in 2027.", html! { p { "It shoals " (pace.rate(rate, u95)) "." } })
//!     .section("Map", map)
//!     .section("Record", html! { div.columns { (plot) (table) } })
//!     .assumptions(&assumptions)
//!     .finish()
//! ```
//!
//! The style sheet knows `div.columns` (side by side where there is room), `p.note` (small print) and `p.warning`.
//! Positions are working metres. NaN is unknown everywhere: hatched on a map, a gap in a line, a dash in a table.
//! A page explains the method's own terms where they first appear, and two clicks on a map with depths draw a profile.
//! Large rasters, long lines and clouds of points are thinned.

mod axis;
mod beds;
mod colour;
mod contours;
mod frame;
mod image;
mod layer;
mod map;
mod path;
mod place;
mod plot;
mod scale;
mod sheet;
pub(crate) mod style;
mod table;
mod terms;
mod ticks;
pub(crate) mod words;

pub(crate) use axis::Axis;
pub(crate) use colour::Colour;
pub(crate) use frame::{NUMBERS_SCRIPT, Page, folded};
pub(crate) use image::merged;
pub(crate) use layer::Layer;
pub(crate) use map::Map;
pub(crate) use place::Place;
pub(crate) use plot::Plot;
pub(crate) use scale::{Keep, Scale};
pub(crate) use table::{Cell, Table};
pub(crate) use words::Pace;

/// Of a map: a million and a margin, which keeps a report to a few megabytes.
pub(crate) const MAP_CELLS: f64 = 1.05e6;
