//! A sonar's file as a layer.

use std::io::Read;

use super::reduction::{Reducer, Reduction, counted};
use crate::Result;
use crate::format::campaigns::Rules;
use crate::format::context::Context;
use crate::format::files::unreadable;
use crate::format::layer::{Layer, Unfit};
use crate::format::sonar::{COMPRESSED, NEAR_ZERO, NO_BOTTOM, NO_POSITION, Sonar};
use crate::survey::Below;

/// The bytes that are read at once: some pings, which stay in the processor's cache.
const PIECE: usize = 1 << 18;

/// What the pings so far prove of the tide.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    NoPing,
    /// All have a tide of zero. It is one, if the first other is close to it.
    Zeros,
    Reduced,
    InPart,
}

impl Proof {
    fn after(self, tide: Option<f64>) -> Self {
        match (self, tide) {
            (Self::NoPing | Self::Zeros, None) => Self::Zeros,
            (Self::NoPing | Self::Reduced, Some(_)) => Self::Reduced,
            (Self::Zeros, Some(tide)) if tide.abs() < NEAR_ZERO => Self::Reduced,
            _ => Self::InPart,
        }
    }
}

pub(in crate::format) fn read_sonar(
    mut sonar: Sonar,
    mut source: impl Read,
    context: &Context,
    reduction: &Reduction,
) -> Result<Vec<Layer>> {
    let mut reducer = Reducer::new(sonar.name(), context, reduction);
    let needs_own_tide = reduction.tide.is_none() && !reduction.as_recorded;
    let (mut piece, mut proof) = (vec![0; PIECE], Proof::NoPing);
    loop {
        let length = source.read(&mut piece).map_err(|cause| unreadable(context.path, &cause))?;
        if length == 0 {
            sonar.end()
        } else {
            sonar.bytes(&piece[..length])
        }
        for fan in sonar.fans().iter().filter(|fan| !fan.beams.is_empty()) {
            proof = proof.after(fan.tide);
            let own = fan.tide.filter(|_| needs_own_tide).unwrap_or(0.0);
            reducer.add(Some(fan.time), fan.beams.iter().map(|beam| (beam.place, beam.depth - own)))?;
        }
        // There is no need to read gigabytes to refuse them.
        if length == 0 || needs_own_tide && proof != Proof::NoPing && !sonar.may_have_tide() {
            break;
        }
    }

    let skipped = counted(sonar.skipped());
    if sonar.skipped().contains_key(COMPRESSED) {
        return Err(
            context.refuse("is compressed GSF, which is not read; export it again without compression")
        );
    } else if reducer.is_empty() {
        let (cause, counts) =
            (cause(&sonar), skipped.map(|it| format!(" (skipped: {it})")).unwrap_or_default());
        let why = format!("is a {} file without soundings{counts}: {cause}", sonar.name());
        return reducer.unfit(Unfit::Empty, &why, context);
    } else if needs_own_tide && proof != Proof::Reduced {
        return reducer.unreduced(tide_left(&sonar, proof), context);
    }

    let layer = &mut reducer.layer;
    layer.stated.is_swath = true;
    // A ping without a bottom is a sonar's daily work, and no fault of the file.
    let is_fault = sonar.skipped().keys().any(|&reason| reason != NO_BOTTOM);
    layer.notes.extend(skipped.map(|it| format!("{}skipped: {it}", if is_fault { "warning: " } else { "" })));
    layer.notes.extend(reduction.draught.map(|_| "it has its own draught, so --draught is not added".into()));
    layer.notes.extend(match (reduction.tide.is_some(), proof == Proof::Reduced) {
        (true, _) if proof == Proof::Zeros => None,
        (true, _) => Some("warning: the tide that its pings give is replaced by the given water level".into()),
        (false, true) if needs_own_tide => Some("it is reduced by the tide that its pings give".into()),
        (false, true) => Some("depths are shown below the water line; other commands reduce them by the tide that its pings give".into()),
        (false, false) => Some(format!("it {}, so other commands need --water-level", tide_left(&sonar, proof))),
    });
    if needs_own_tide {
        layer.stated.below = Some(Below::Datum);
        layer.stated.vertical_datum = sonar.parameter("TIDAL_DATUM").map(str::to_owned);
    }
    match sonar.datum() {
        Some(Ok(crs)) => layer.stated.described(crs),
        Some(Err(name)) => layer.notes.push(format!(
            "warning: it names its horizontal datum \"{name:.40}\"; unless that is WGS 84 or close to it, give it with --crs"
        )),
        None => {}
    }
    reducer.finish(Rules::SONAR_FILE, context)
}

fn cause(sonar: &Sonar) -> &'static str {
    match sonar.skipped() {
        skipped if skipped.contains_key(NO_POSITION) => {
            "its pings have no position; check that the sonar's active positioning system had a fix"
        }
        skipped if skipped.contains_key(NO_BOTTOM) => "the sonar found no bottom; leave it out",
        skipped if skipped.is_empty() => {
            "it has no ping with depths; if it is of the water column, name the .kmall or .all beside it"
        }
        _ => "no ping can be used; copy or export it again",
    }
}

fn tide_left(sonar: &Sonar, proof: Proof) -> &'static str {
    match (proof, sonar.parameter("TIDE_COMPENSATED")) {
        (Proof::InPart, _) => "gives a tide for only some of its pings",
        (_, Some("YES")) => {
            "says TIDE_COMPENSATED=YES, but gives a tide of 0 for every ping, which proves nothing"
        }
        _ => "has depths below the water line, with the tide still in them",
    }
}
