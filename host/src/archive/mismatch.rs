//! Tells a wrong unit or sign from a bias.

use super::pair::Pair;
use crate::format::Unit;
use crate::stats::median;
use crate::{Error, Result};

/// Another unit must leave less than this share of the difference, and the second of its spread.
const EXPLAINED: [f64; 2] = [0.25, 0.9];
/// In metres: more than a vertical datum usually explains.
const GROSS: f64 = 3.0;

/// Fails if the archive matches a multiple of the reference far better than the reference itself.
pub(super) fn refuse(pairs: &[Pair], archive: &str, reference: &str) -> Result<()> {
    // The typical size of the differences, and their spread.
    let misfit = |factor: f64| {
        let differences = || pairs.iter().map(move |pair| pair.depth / factor - pair.reference);
        let centre = median(differences()).unwrap_or(0.0);
        [0.0, centre].map(|about| median(differences().map(|value| (value - about).abs())).unwrap_or(0.0))
    };
    let (foot, fathom) = (Unit::Foot.metres(), Unit::Fathom.metres());
    let suspects = [
        (1.0, ""),
        (1.0 / foot, "--units ft"),
        (1.0 / fathom, "--units fathom"),
        (10.0, "--units dm"),
        (100.0, "--units cm"),
        (foot, "--reference-units ft"),
        (fathom, "--reference-units fathom"),
        (foot / fathom, "--units fathom --reference-units ft"),
    ];
    let signed = suspects.iter().flat_map(|&(factor, cure)| [(factor, cure), (-factor, cure)]);
    let best = signed.map(|(factor, cure)| (factor, cure, misfit(factor)));
    let Some((factor, cure, [size, spread])) = best.min_by(|a, b| a.2[0].total_cmp(&b.2[0])) else {
        return Ok(());
    };
    let [plain_size, plain_spread] = misfit(1.0);
    // On a flat bed the spread tells nothing, and only a gross difference counts.
    if size >= EXPLAINED[0] * plain_size || (spread > EXPLAINED[1] * plain_spread && plain_size < GROSS) {
        return Ok(());
    }
    let sign = "--positive and --reference-positive";
    let cure = match (cure, factor < 0.0) {
        ("", _) => format!("their signs differ: give {sign}"),
        (units, false) => format!("their units differ: try {units}"),
        (units, true) => format!("their units and signs differ: try {units}, and give {sign}"),
    };
    Err(Error::input(format!(
        "the depths of {archive} are about {factor:.2} times those of {reference}; {cure}"
    )))
}
