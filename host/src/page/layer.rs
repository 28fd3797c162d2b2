//! One theme of a map.

use maud::{Markup, html};

use super::path::trim;
use super::scale::{Keep, swatch};
use super::sheet::Sheet;
use super::{Colour, Scale, image};
use crate::survey::{Azimuth, Raster};

type Path = Vec<[f64; 2]>;

/// A raster or coloured places, with lines, arrows and markers over it.
pub(crate) struct Layer {
    pub(super) name: String,
    pub(super) ground: Ground,
    /// Whether its places are coloured only where the map has a depth.
    pub(super) is_clipped: bool,
    about: String,
    keys: Vec<(Colour, String)>,
    lines: Vec<(String, Colour, Vec<Path>)>,
    arrows: Vec<Arrow>,
    markers: Vec<([f64; 2], String)>,
    notes: Vec<([f64; 2], String)>,
    badges: Vec<([f64; 2], Colour, usize)>,
}

pub(super) enum Ground {
    Plain,
    Raster { raster: Raster, scale: Scale, unit: String },
    Places(Vec<Option<(Colour, String)>>),
}

struct Arrow {
    position: [f64; 2],
    towards: Azimuth,
    size: f64,
    label: String,
}

impl Layer {
    /// The map's shaded relief alone, as a ground for lines or arrows.
    pub(crate) fn plain(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ground: Ground::Plain,
            is_clipped: false,
            badges: Vec::new(),
            about: String::new(),
            keys: Vec::new(),
            lines: Vec::new(),
            arrows: Vec::new(),
            markers: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// `unit` is that of the values and of the scale, such as `m`. The raster may have a grid of its own.
    pub(crate) fn raster(name: &str, unit: &str, raster: &Raster, scale: Scale) -> Self {
        let raster = image::thinned(raster, image::MOST_CELLS, scale.keep).into_owned();
        Self { ground: Ground::Raster { raster, scale, unit: unit.to_owned() }, ..Self::plain(name) }
    }

    /// Depths in their usual colours.
    pub(crate) fn depth(name: &str, depth: &Raster) -> Self {
        Self::raster(name, "m", depth, Scale::depth(&depth.values))
    }

    /// For each of the map's places a fill and a label of a few letters, or `None` if it is not known.
    pub(crate) fn places(name: &str, fills: Vec<Option<(Colour, String)>>) -> Self {
        Self { ground: Ground::Places(fills), ..Self::plain(name) }
    }

    /// Patches, coloured by the sign of their shoaling. Some get their number at their peak.
    pub(crate) fn patches<'a>(
        polygons: impl Iterator<Item = (&'a Vec<Vec<Vec<[f64; 2]>>>, f64)> + Clone,
        numbers: impl Iterator<Item = (usize, [f64; 2])>,
    ) -> Self {
        let rings = |sign: f64| {
            polygons.clone().filter(move |it| sign * it.1 > 0.0).flat_map(|it| it.0.iter().flatten().cloned())
        };
        let layer = Self::plain("Patches")
            .lines("shoaled", Colour::RED, rings(1.0))
            .lines("deepened", Colour::BLUE, rings(-1.0))
            .about(
                "Connected pieces of bed that changed together. What moving sand waves explain is no patch.",
            );
        numbers.fold(layer, |layer, (number, peak)| layer.note(peak, &number.to_string()))
    }

    /// Leaves the unsurveyed part of each place hatched.
    pub(crate) fn where_surveyed(self) -> Self {
        Self { is_clipped: true, ..self }
    }

    /// A number in a disc, by which the text speaks of a position.
    pub(crate) fn badge(mut self, position: [f64; 2], colour: Colour, number: usize) -> Self {
        self.badges.push((position, colour, number));
        self
    }

    /// Whether its values are depths.
    pub(super) fn is_bed(&self) -> bool {
        matches!(&self.ground, Ground::Raster { scale: Scale { keep: Keep::Least, .. }, .. })
    }

    /// A sentence or two under the map on how to read the layer.
    pub(crate) fn about(self, text: impl Into<String>) -> Self {
        Self { about: text.into(), ..self }
    }

    /// Adds a colour to the legend.
    pub(crate) fn key(mut self, colour: Colour, meaning: &str) -> Self {
        self.keys.push((colour, meaning.to_owned()));
        self
    }

    /// Lines of one kind, such as crests. Where they take too many bytes the shortest are left out, and the map says so.
    pub(crate) fn lines(
        mut self,
        label: &str,
        colour: Colour,
        lines: impl IntoIterator<Item = Vec<[f64; 2]>>,
    ) -> Self {
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_key(|line| std::cmp::Reverse(line.len()));
        self.lines.push((label.to_owned(), colour, lines));
        self
    }

    /// Its length shows `size` beside the layer's other arrows.
    pub(crate) fn arrow(mut self, position: [f64; 2], towards: Azimuth, size: f64, label: &str) -> Self {
        self.arrows.push(Arrow { position, towards, size, label: label.to_owned() });
        self
    }

    /// A ring with a few words.
    pub(crate) fn marker(mut self, position: [f64; 2], label: &str) -> Self {
        self.markers.push((position, label.to_owned()));
        self
    }

    /// A word under the name of a place, shown where there is room.
    pub(crate) fn note(mut self, centre: [f64; 2], word: &str) -> Self {
        self.notes.push((centre, word.to_owned()));
        self
    }

    pub(super) fn kinds_of_line(&self) -> usize {
        self.lines.len()
    }

    /// What lies over the relief. The longest arrow takes `room` pixels, and each kind of line about `most_bytes`.
    pub(super) fn marks(&self, sheet: &Sheet, room: f64, most_bytes: usize) -> Markup {
        let largest = self.arrows.iter().map(|arrow| arrow.size).fold(f64::MIN_POSITIVE, f64::max);
        let arrow = |arrow: &Arrow| {
            let half = trim(room.clamp(14.0, 56.0) / 2.0 * (arrow.size / largest).max(0.3), 1);
            let below = half * arrow.towards.unit()[1].abs() + 17.0;
            html! {
                path.arrow transform={ "rotate(" (trim(arrow.towards.degrees(), 0)) ")" }
                    d={ "M0 " (half) "V-" (half) "m-4 6l4-6 4 6" } {}
                text.label y=(trim(below, 0)) { (arrow.label) }
            }
        };
        let mut complete = true;
        let mut data = |lines: &[Vec<[f64; 2]>]| {
            let (mut data, mut rest) = (String::new(), lines.iter());
            while data.len() < most_bytes
                && let Some(line) = rest.next()
            {
                data += &sheet.line(line, 0.1);
            }
            complete &= rest.len() == 0;
            data
        };
        html! {
            @for (_, colour, lines) in &self.lines { path.line.dense[is_dense(lines, sheet)] color=(colour) d=(data(lines)) {} }
            @for each in &self.arrows { (sheet.pin(each.position, arrow(each))) }
            (sheet.markers(&self.markers))
            @for (centre, word) in &self.notes { (sheet.pin(*centre, html! { text.label.word y="12" { (word) } })) }
            (sheet.badges(&self.badges))
            @if !complete { text x=(sheet.size[0] / 2.0) y="30" { "Only the longest lines are drawn" } }
        }
    }

    pub(super) fn legend(&self) -> Markup {
        html! {
            @if let Ground::Raster { scale, unit, .. } = &self.ground { (scale.legend(unit)) }
            @for (colour, meaning) in &self.keys { (swatch(*colour, meaning)) }
            @for (label, colour, _) in &self.lines { span.key { i.line style={ "color:" (colour) } {} (label) } }
            span.key { i.unknown {} "not known" }
            @if !self.about.is_empty() { p { (self.about) } }
        }
    }
}

/// Whether lines lie so close that, until the reader zooms in, they would hide all beneath them.
fn is_dense(lines: &[Path], sheet: &Sheet) -> bool {
    const CLOSEST_PIXELS: f64 = 15.0;
    let steps = lines.iter().flat_map(|line| line.windows(2));
    let length: f64 = steps.map(|step| (step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1])).sum();
    length / sheet.metres_per_pixel * CLOSEST_PIXELS > sheet.size[0] * sheet.size[1]
}
