//! Tells our own results from folders of surveys.

use std::path::Path;

/// Lists what we wrote into a folder, so that nothing else is ever replaced.
pub(crate) const MANIFEST: &str = ".shoalwatch";
/// What a result was made from.
pub(crate) const RECORD: &str = "run.json";

/// Whether a folder holds results, which look like surveys and are none. That of a watch does hold a survey.
pub(crate) fn is_result(folder: &Path) -> bool {
    holds_result(|name| folder.join(name).is_file())
}

/// The same, from which files a folder `has`.
pub(super) fn holds_result(has: impl Fn(&str) -> bool) -> bool {
    // A copy may have lost the hidden file.
    has(MANIFEST) && !has("watch.json") || has(RECORD) && (has("report.html") || has("baseline.bin"))
}
