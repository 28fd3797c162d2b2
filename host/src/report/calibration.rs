//! The report of `calibrate`.

use maud::html;

use super::kit::Page;
use crate::archive::result::Comparison;

/// The HTML file.
pub(crate) fn page(found: &Comparison) -> String {
    Page::new("Calibration of an archive", &format!("{} against {}", found.archive, found.reference))
        .answer(
            &found.verdict().to_string(),
            html! { ul { @for finding in found.findings() { li { (finding) } } } },
        )
        .assumptions(&found.assumptions)
        .finish()
}
