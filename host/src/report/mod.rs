//! Reports for people: one HTML file each, which works offline and prints.
//!
//! A report reads a result and computes nothing. It is put together from [`kit`], whose parts all implement
//! `maud::Render`: nest them in `html! {}`, which escapes every string.
//!
//! | Part | For |
//! |---|---|
//! | [`kit::Page`] | The frame: the answer first, then sections, then the assumptions |
//! | [`kit::Table`], [`kit::Cell`] | A sortable table |
//! | [`kit::Map`], [`kit::Layer`], [`kit::Scale`], [`kit::Place`] | A map to pan and zoom, with a panel for the chosen place |
//! | [`kit::Plot`], [`kit::Axis`], [`kit::Colour`] | Lines, bands, points, error bars and histograms |
//! | [`kit::words`], [`kit::Pace`] | Numbers, estimates, directions, and rates and dates that suit the time span |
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
//! Large rasters, long lines and clouds of points are thinned by the kit.

mod analysis;
pub(crate) mod bedforms;
pub(crate) mod calibration;
pub(crate) mod forecast;
mod kit;

pub(crate) use analysis::analysis;
