//! Something on a map that the reader can choose.

use maud::{Markup, Render, html};

use super::sheet::Sheet;
use crate::survey::{Bounds, outline};

/// Choosing it, on the map or by [`Place::link`], shows its detail beside the map.
///
/// A place with an empty detail is only coloured in, which takes few bytes.
pub(crate) struct Place {
    pub(super) name: String,
    pub(super) centre: [f64; 2],
    rings: Vec<Vec<[f64; 2]>>,
    pub(super) detail: Markup,
    traces: Vec<Vec<[f64; 2]>>,
    markers: Vec<([f64; 2], String)>,
}

impl Place {
    /// `rings` are closed; one inside another is a hole. The name stands at `centre`.
    pub(crate) fn new(name: &str, centre: [f64; 2], rings: Vec<Vec<[f64; 2]>>, detail: impl Render) -> Self {
        Self {
            name: name.to_owned(),
            centre,
            rings,
            detail: detail.render(),
            traces: Vec::new(),
            markers: Vec::new(),
        }
    }

    /// A line that shows while the place is chosen, such as that of a profile.
    pub(crate) fn trace(mut self, line: Vec<[f64; 2]>) -> Self {
        self.traces.push(line);
        self
    }

    /// A named point that shows while the place is chosen.
    pub(crate) fn marker(mut self, position: [f64; 2], label: &str) -> Self {
        self.markers.push((position, label.to_owned()));
        self
    }

    /// Chooses place number `index` from anywhere on the page. A page has one map with places.
    pub(crate) fn link(index: usize, name: &str) -> Markup {
        html! { button.link data-choose=(index) { (name) } }
    }

    pub(super) fn can_be_chosen(&self) -> bool {
        !self.detail.0.is_empty()
    }

    /// About the width of its widest ring, across its length.
    pub(super) fn width(&self) -> f64 {
        let width = |ring: &Vec<[f64; 2]>| {
            let bounds = Bounds::around(ring.iter().copied());
            outline::area(&vec![vec![ring.clone()]]) / bounds.width().max(bounds.height())
        };
        self.rings.iter().map(width).fold(0.0, f64::max)
    }

    pub(super) fn outline(&self, sheet: &Sheet) -> String {
        self.rings.iter().map(|ring| sheet.line(ring, 0.05)).collect()
    }

    /// What is drawn while it is chosen.
    pub(super) fn highlight(&self, sheet: &Sheet) -> Markup {
        html! {
            path.outline d=(self.outline(sheet)) {}
            @for line in &self.traces { path.trace d=(sheet.line(line, 0.05)) {} }
            (sheet.markers(&self.markers))
        }
    }
}
