//! The depths that `web/profile.js` draws a profile through.

use maud::{Markup, html};

use super::scale::Keep;
use super::sheet::Sheet;
use super::{Colour, image, words};
use crate::survey::Raster;

/// Of all surveys together, which leaves the noisiest report under 10 MB.
const MOST_BYTES: usize = 1_200_000;

/// Surveys by name, oldest first and on one grid.
pub(super) struct Beds<'a> {
    pub(super) surveys: &'a [(String, Raster)],
    pub(super) about: String,
}

impl Beds<'_> {
    /// With cells merged until they fit, and what the reader should know of them.
    pub(super) fn packed(&self, sheet: &Sheet) -> Markup {
        let Some((_, Raster { grid: fine, .. })) = self.surveys.first() else { return html! {} };
        let mut side = 1;
        loop {
            let merged = || self.surveys.iter().map(|(_, depth)| image::merged(depth, side, Keep::Least));
            let packed = Vec::from_iter(merged().map(|depth| image::readings(&depth)));
            let bytes: usize = packed.iter().map(|(values, _)| values.len()).sum();
            if bytes > MOST_BYTES && side < fine.columns.max(fine.rows) {
                side = (side + 1).max((side as f64 * (bytes as f64 / MOST_BYTES as f64).sqrt()) as usize);
                continue;
            }
            let grid = fine.merged(side);
            let about = format!(
                "{} Cells are {}{}.",
                self.about,
                words::length(grid.cell),
                match side {
                    1 => "",
                    _ => ", each with its least depth",
                }
            );
            return html! {
                g.beds data-about=(about) {
                    @for (index, ((name, _), (values, step))) in self.surveys.iter().zip(packed).enumerate() {
                        g data-bed=(name) data-colour=(Colour::by_age(index, self.surveys.len())) data-values=(values)
                            data-step=(step) data-columns=(grid.columns) data-box=(sheet.rectangle_text(&grid)) {}
                    }
                }
            };
        }
    }
}
