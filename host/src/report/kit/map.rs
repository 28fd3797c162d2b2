//! A north-up map of layers over shaded depth.

use maud::{Markup, Render, html};

use super::scale::swatch;
use super::{Layer, image, ticks, words};
use crate::survey::{Bounds, Raster};

const WIDTH: f64 = 800.0;

pub(crate) struct Map<'a> {
    depth: &'a Raster,
    layers: Vec<Layer>,
    places: Vec<(&'a str, &'a [Vec<Vec<[f64; 2]>>], [f64; 2])>,
}

impl<'a> Map<'a> {
    /// `depth` gives the map its extent and its shading.
    pub(crate) fn new(depth: &'a Raster) -> Self {
        Self { depth, layers: Vec::new(), places: Vec::new() }
    }

    pub(crate) fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Adds an outline, as polygons of rings.
    pub(crate) fn place(
        mut self,
        name: &'a str,
        outline: &'a [Vec<Vec<[f64; 2]>>],
        centre: [f64; 2],
    ) -> Self {
        self.places.push((name, outline, centre));
        self
    }
}

impl Render for Map<'_> {
    fn render(&self) -> Markup {
        let bounds = self.depth.grid.bounds();
        let scale = (720.0 / bounds.width()).min(520.0 / bounds.height());
        let height = bounds.height() * scale + 80.0;
        let [east, north] = bounds.centre();
        let at = |[x, y]: [f64; 2]| [WIDTH / 2.0 + (x - east) * scale, height / 2.0 - (y - north) * scale];
        let picture = |bounds: Bounds, url: String| {
            let [x, y] = at([bounds.west, bounds.north]);
            html! { image x=(x) y=(y) width=(bounds.width() * scale) height=(bounds.height() * scale) href=(url) {} }
        };
        let ring = |ring: &Vec<[f64; 2]>| {
            let points: Vec<_> =
                ring.iter().map(|&point| at(point)).map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
            format!("M{}z", points.join(" "))
        };
        let bar = ticks::round_below(150.0 / scale);
        html! {
            @for layer in &self.layers {
                figure.map {
                    h3 { (layer.name) }
                    svg viewBox={ "0 0 " (WIDTH) " " (height) } {
                        @if let Some(painted) = &layer.raster {
                            (picture(painted.raster.grid.bounds(), image::coloured(&painted.raster, &painted.scale)))
                        }
                        @for (index, (name, outline, centre)) in self.places.iter().enumerate() {
                            @let fill = layer.fills.get(index).and_then(Option::as_ref);
                            path.place d=(outline.iter().flatten().map(ring).collect::<String>())
                                fill=(fill.map_or("none".to_owned(), |fill| fill.0.to_string())) { title { (name) } }
                            @if let Some((_, label)) = fill { text x=(at(*centre)[0]) y=(at(*centre)[1]) { (label) } }
                        }
                        (picture(bounds, image::relief(self.depth)))
                        path.place d={ "M20 " (height - 12.0) "h" (bar * scale) } {}
                        text x="20" y=(height - 18.0) { (words::length(bar)) }
                        text x="765" y="24" { "N ↑" }
                    }
                    figcaption.legend {
                        @if let Some(painted) = &layer.raster { (painted.scale.legend()) span { (painted.unit) } }
                        @for (colour, meaning) in &layer.keys { (swatch(*colour, meaning)) }
                        span.key { i.unknown {} "not known" }
                        p { (layer.about) }
                    }
                }
            }
        }
    }
}
