//! Where working metres lie on a map before it is zoomed.

use maud::{Markup, html};

use super::Colour;
use super::path::{self, trim};
use crate::survey::{Bounds, Grid};

/// The paper of a map, in pixels from its top left corner.
pub(super) struct Sheet {
    pub(super) size: [f64; 2],
    pub(super) metres_per_pixel: f64,
    /// The working position of the top left corner.
    pub(super) corner: [f64; 2],
}

impl Sheet {
    pub(super) fn around(bounds: &Bounds) -> Self {
        const WIDTH: f64 = 820.0;
        const MARGIN: f64 = 36.0;
        let metres_per_pixel =
            (bounds.width() / (WIDTH - 2.0 * MARGIN)).max(bounds.height() / 560.0).max(1e-6);
        let size = [WIDTH, (bounds.height() / metres_per_pixel + 2.0 * MARGIN).max(220.0).round()];
        let [x, y] = bounds.centre();
        let corner = [x - size[0] / 2.0 * metres_per_pixel, y + size[1] / 2.0 * metres_per_pixel];
        Self { size, metres_per_pixel, corner }
    }

    pub(super) fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x - self.corner[0], self.corner[1] - y].map(|metres| metres / self.metres_per_pixel)
    }

    /// Path data that is true to `tolerance` pixels.
    pub(super) fn line(&self, points: &[[f64; 2]], tolerance: f64) -> String {
        path::line(&points.iter().map(|&point| self.pixel(point)).collect::<Vec<_>>(), tolerance)
    }

    /// The cells that it takes to be seen from afar, on each side of one.
    pub(super) fn cells_to_widen(&self, grid: &Grid) -> usize {
        ((5.0 * self.metres_per_pixel / grid.cell - 1.0) / 2.0).round() as usize
    }

    /// Left, top, width and height. A single row or column of cells is drawn wide enough to be seen.
    fn rectangle(&self, grid: &Grid) -> [f64; 4] {
        let [x, y] = self.pixel(grid.bounds().centre());
        let [width, height] = [grid.columns, grid.rows].map(|cells| {
            let pixels = cells as f64 * grid.cell / self.metres_per_pixel;
            if cells <= 3 { pixels.max(24.0) } else { pixels }
        });
        [x - width / 2.0, y - height / 2.0, width, height].map(|part| trim(part, 3))
    }

    pub(super) fn rectangle_text(&self, grid: &Grid) -> String {
        self.rectangle(grid).map(|part| part.to_string()).join(" ")
    }

    pub(super) fn image(&self, grid: &Grid, class: &str, url: &str) -> Markup {
        let [x, y, width, height] = self.rectangle(grid);
        html! { image class=(class) x=(x) y=(y) width=(width) height=(height) preserveAspectRatio="none" href=(url) {} }
    }

    /// Numbers in discs, each on a stalk from its position, and turned so that they hide each other little.
    pub(super) fn badges(&self, badges: &[([f64; 2], Colour, usize)]) -> Markup {
        const STALK: f64 = 17.0;
        let mut taken = Vec::from_iter(badges.iter().map(|badge| self.pixel(badge.0)));
        let mut badge = |&(position, colour, number): &([f64; 2], Colour, usize)| {
            let [x, y] = self.pixel(position);
            let room = |[right, down]: &[f64; 2]| {
                taken.iter().map(|at| (at[0] - x - right).hypot(at[1] - y - down)).fold(1.4 * STALK, f64::min)
            };
            let ways =
                [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(|way| way.map(|it| it * STALK));
            let [right, down] =
                ways.into_iter().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or_default();
            taken.push([x + right, y + down]);
            self.pin(
                position,
                html! {
                    g.badge color=(colour) {
                        path d={ "M0 0L" (right) " " (down) } {}
                        @let half = (4.5 * f64::from(number.max(1).ilog10()) + 8.0).max(11.0);
                    rect x=(right - half) y=(down - 11.0) width=(2.0 * half) height="22" rx="11" {}
                        text x=(right) y=(down + 4.5) { (number) }
                    }
                },
            )
        };
        html! { @for each in badges { (badge(each)) } }
    }

    /// Keeps its size at any zoom. Nothing is drawn at an unknown position.
    pub(super) fn pin(&self, position: [f64; 2], symbol: Markup) -> Markup {
        let [x, y] = self.pixel(position).map(|part| trim(part, 2));
        html! { @if (x + y).is_finite() { g transform={ "translate(" (x) " " (y) ")" } { g.pin { (symbol) } } } }
    }

    /// Rings with a few words each, which face away from the nearest other, keep inside the sheet, and do not overlap.
    pub(super) fn markers(&self, markers: &[([f64; 2], String)]) -> Markup {
        const LINE: f64 = 17.0;
        // The middle and half the width of each label so far.
        let mut taken = Vec::<[f64; 3]>::new();
        let mut marker = |position: [f64; 2], label: &str| {
            let ([x, y], half) = (self.pixel(position), 3.5 * label.chars().count() as f64);
            let inside = x.min(self.size[0] - half).max(half);
            let is_free = |drop: &f64| {
                taken.iter().all(|other| {
                    (other[0] - inside).abs() > other[2] + half || (other[1] - y - drop).abs() >= LINE
                })
            };
            let away = |other: &[f64; 2]| (other[0] - position[0]).hypot(other[1] - position[1]);
            let others = markers.iter().map(|marker| marker.0).filter(|other| *other != position);
            let below =
                others.min_by(|a, b| away(a).total_cmp(&away(b))).is_some_and(|next| next[1] > position[1]);
            let drops = if below { [18.0, -9.0, 36.0, -27.0] } else { [-9.0, 18.0, -27.0, 36.0] };
            let drop = drops.into_iter().find(is_free).unwrap_or(drops[0]);
            taken.push([inside, y + drop, half]);
            self.pin(position, html! { circle r="4" {} text x=(trim(inside - x, 0)) y=(drop) { (label) } })
        };
        html! { @for (position, label) in markers { (marker(*position, label)) } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_labels_of_three_markers_at_one_place_lie_apart() {
        let sheet = Sheet::around(&Bounds::around([[0.0, 0.0], [1000.0, 500.0]]));
        let svg = sheet.markers(&["one", "two", "three"].map(|label| ([500.0, 250.0], label.to_owned()))).0;
        assert!(["-9", "18", "-27"].iter().all(|drop| svg.contains(&format!("y=\"{drop}\""))), "{svg}");
    }
}
