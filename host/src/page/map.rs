//! A north-up map of layers over shaded depth. `web/map.js` pans and zooms it, and draws its coordinates and scale bar.

use maud::{Markup, Render, html};

use super::beds::Beds;
use super::layer::Ground;
use super::scale::Keep;
use super::sheet::Sheet;
use super::{Colour, Layer, Place, contours, image};
use crate::stats::quantiles;
use crate::survey::{Frame, Raster};

/// Of the values that the pointer reads off, for all layers together.
const MOST_READING_BYTES: usize = 1_500_000;
/// Of their lines.
const MOST_LINE_BYTES: usize = 2_500_000;
/// Of the layers of depth, in a profile.
const BED_COLOURS: [Colour; 4] = [Colour::INK, Colour::RED, Colour::BLUE, Colour::GREY];

/// The first layer and the first place show first.
pub(crate) struct Map<'a> {
    frame: &'a Frame,
    depth: Raster,
    layers: Vec<Layer>,
    places: Vec<Place>,
    beds: Option<Beds<'a>>,
    overview: Markup,
}

impl<'a> Map<'a> {
    /// `depth` gives the map its extent, its shading and its contours.
    pub(crate) fn new(frame: &'a Frame, depth: &Raster) -> Self {
        let depth = image::thinned(depth, image::MOST_CELLS, Keep::Least).into_owned();
        Self { frame, depth, layers: Vec::new(), places: Vec::new(), beds: None, overview: html! {} }
    }

    pub(crate) fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Places are numbered from 0 in the order in which they are added.
    pub(crate) fn place(mut self, place: Place) -> Self {
        self.places.push(place);
        self
    }

    /// Two clicks draw a profile through these, and not through the layers of depth. They are named, oldest first and
    /// on one grid; `about` is a sentence on them.
    pub(crate) fn surveys(self, surveys: &'a [(String, Raster)], about: &str) -> Self {
        Self { beds: (!surveys.is_empty()).then(|| Beds { surveys, about: about.to_owned() }), ..self }
    }

    /// Stands beside the map until a place is chosen, unless it is empty.
    pub(crate) fn overview(self, overview: Markup) -> Self {
        Self { overview, ..self }
    }

    /// Whether a place is chosen from the start.
    fn starts_with(&self, place: usize) -> bool {
        place == 0 && self.overview.0.is_empty()
    }

    /// The layer that a profile cannot do without.
    fn first_bed(&self) -> Option<usize> {
        self.layers.iter().position(Layer::is_bed).filter(|_| self.beds.is_none())
    }

    /// With their numbers.
    fn choices(&self) -> impl Iterator<Item = (usize, &Place)> {
        self.places.iter().enumerate().filter(|(_, place)| place.can_be_chosen())
    }

    /// What lies under the relief. `spare` is what is left of the bytes for readings.
    fn ground(&self, index: usize, sheet: &Sheet, spare: &mut usize) -> Markup {
        let layer = &self.layers[index];
        match &layer.ground {
            Ground::Plain => html! {
                g.on[index == 0] data-layer=(index) { (sheet.image(&self.depth.grid, "cells", &image::mask(&self.depth))) }
            },
            Ground::Raster { raster, scale, unit } => {
                let (values, step) = image::readings(raster);
                let fits = values.len() <= *spare || self.first_bed() == Some(index);
                let values =
                    fits.then_some(values).inspect(|values| *spare = spare.saturating_sub(values.len()));
                let bed = (self.beds.is_none() && layer.is_bed() && fits).then_some(&layer.name);
                let earlier = self.layers[..index].iter().filter(|layer| layer.is_bed()).count();
                let colour = bed.map(|_| BED_COLOURS[earlier % BED_COLOURS.len()]);
                html! {
                    g.on[index == 0] data-layer=(index) data-values=[values] data-step=(step) data-unit=(unit)
                        data-columns=(raster.grid.columns) data-zero=[scale.zero]
                        data-box=(sheet.rectangle_text(&raster.grid)) data-bed=[bed] data-colour=[colour] {
                        (sheet.image(&raster.grid, "cells", &image::coloured(raster, scale)))
                        @if let Some(wide) = image::widened(raster, sheet.cells_to_widen(&raster.grid), scale.keep) {
                            (sheet.image(&raster.grid, "cells wide", &image::coloured(&wide, scale)))
                        }
                    }
                }
            }
            Ground::Places(fills) => html! {
                @if layer.is_clipped {
                    mask.surveyed id={ "surveyed-" (index) } {
                        (sheet.image(&self.depth.grid, "cells", &image::mask(&self.depth)))
                        @if let Some(wide) = image::widened(&self.depth, sheet.cells_to_widen(&self.depth.grid), Keep::Least) {
                            (sheet.image(&wide.grid, "cells wide", &image::mask(&wide)))
                        }
                    }
                }
                g.fills.on[index == 0] data-layer=(index) mask=[layer.is_clipped.then(|| format!("url(#surveyed-{index})"))] {
                    @for (place, fill) in self.places.iter().zip(fills).rev() {
                        @if let Some((colour, _)) = fill { path fill=(colour) d=(place.outline(sheet)) {} }
                    }
                }
            },
        }
    }

    fn world(&self, sheet: &Sheet, room: f64) -> Markup {
        let mut spare = MOST_READING_BYTES;
        let line_bytes = MOST_LINE_BYTES / self.layers.iter().map(Layer::kinds_of_line).sum::<usize>().max(1);
        let short = |name: &str| match name.char_indices().nth(16) {
            Some((cut, _)) => format!("{}…", &name[..cut]),
            None => name.to_owned(),
        };
        html! {
            @for index in 0..self.layers.len() { (self.ground(index, sheet, &mut spare)) }
            @if self.depth.grid.rows.min(self.depth.grid.columns) > 3 {
                (sheet.image(&self.depth.grid, "relief", &image::relief(&self.depth)))
                (contours::draw(&self.depth, sheet))
            }
            g.places {
                @for (index, place) in self.choices() {
                    path data-choose=(index) d=(place.outline(sheet)) { title { (place.name) } }
                }
            }
            g.names.label {
                @for (_, place) in self.choices() { (sheet.pin(place.centre, html! { text y="-3" { (short(&place.name)) } })) }
            }
            @for (index, layer) in self.layers.iter().enumerate() {
                g.marks.on[index == 0] data-layer=(index) {
                    (layer.marks(sheet, 0.7 * room, line_bytes))
                    @if let Ground::Places(fills) = &layer.ground {
                        @for (number, place) in self.choices() {
                            @if let Some(Some((_, label))) = fills.get(number) {
                                (sheet.pin(place.centre, html! { text.label.class y="14" { (label) } }))
                            }
                        }
                    }
                }
            }
            @for (index, place) in self.choices() {
                g.marks.on[self.starts_with(index)] data-place=(index) { (place.highlight(sheet)) }
            }
            @if let Some(beds) = &self.beds { (beds.packed(sheet)) }
            g.drawn {}
        }
    }
}

impl Render for Map<'_> {
    fn render(&self) -> Markup {
        let sheet = Sheet::around(&self.depth.grid.bounds());
        let sides = self.places.iter().map(|place| place.width() as f32);
        // The pixels that a usual place has for its label.
        let room = quantiles(sides, [0.5]).map_or(80.0, |[side]| side / sheet.metres_per_pixel);
        let [width, height] = sheet.size;
        let [west, north] = self.frame.to_crs(sheet.corner);
        let crs = match (self.frame.epsg, &self.frame.proj) {
            (Some(code), _) => format!("EPSG:{code}"),
            (None, Some(_)) => "The surveys' own CRS".to_owned(),
            (None, None) => "Local coordinates".to_owned(),
        };
        let unit = match self.frame.crs().metres_per_unit() {
            1.0 => "metres",
            0.304..0.305 => "feet",
            _ => "its own unit",
        };
        let is_split = !self.places.is_empty() || !self.overview.0.is_empty();
        let has_profile = self.beds.is_some() || self.first_bed().is_some();
        html! {
            div.explorer.split[is_split] {
                figure.map data-west=(west) data-north=(north) data-metres=(sheet.metres_per_pixel)
                    data-metres-per-unit=(self.frame.metres_per_unit) data-room=(room.round()) {
                    div.layers role="group" aria-label="Layers" {
                        @for (index, layer) in self.layers.iter().enumerate() {
                            button data-show=(index) aria-pressed=(index == 0) { (layer.name) }
                        }
                    }
                    div.sheet {
                        svg viewBox={ "0 0 " (width) " " (height) } tabindex="0" role="application"
                            aria-label="Map. Arrow keys pan; plus and minus zoom; Enter sets an end of a profile." {
                            g.world { (self.world(&sheet, room)) }
                            g.margin {}
                            g.north transform={ "translate(" (width - 18.0) " " (height - 40.0) ")" } {
                                text { "N" }
                                path d="M0 5l6 24-6-6-6 6z" {}
                            }
                        }
                        div.zoom {
                            button data-zoom="2" aria-label="Zoom in" { "+" }
                            button data-zoom="0.5" aria-label="Zoom out" { "−" }
                            button data-zoom="0" aria-label="Show all" { "⌂" }
                        }
                    }
                    p.status {
                        output { "Drag to pan. Scroll with Ctrl, or double-click, to zoom." }
                        span.widened { "Tracks are drawn wider than they are." }
                        span.denser { "Zoom in to see the lines." }
                        span { (crs) ", in " (unit) }
                    }
                    @if has_profile {
                        p.hint { "Click two places for the profile between them." }
                        div.profile.plot hidden aria-live="polite" {
                            b.title {} button.link { "Clear" } div.picture {} div.keys {} p.note {}
                        }
                    }
                    figcaption {
                        @for (index, layer) in self.layers.iter().enumerate() {
                            div.legend.on[index == 0] data-layer=(index) { (layer.legend()) }
                        }
                    }
                }
                @if is_split {
                    div.details aria-live="polite" {
                        @if !self.overview.0.is_empty() {
                            button.link.back data-choose="none" { "Back to the overview" }
                            div.on data-place="none" { (self.overview) }
                        }
                        @for (index, place) in self.choices() {
                            article.on[self.starts_with(index)] data-place=(index) { (place.detail) }
                        }
                    }
                }
            }
        }
    }
}
