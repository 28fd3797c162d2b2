//! Puts the reference's depth beside each archive sounding that it covers.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::pair::{FEWEST, Pair};
use super::screening::{keep_the_well_known, limit_the_credit};
use crate::geostat::{Cover, Kriged, Kriging, Model};
use crate::stats::median;
use crate::survey::{Bounds, Frame, Series, Sounding, Survey, Z95, square_of};
use crate::{Error, Progress, Result};

/// More would add time and no knowledge.
const MOST: usize = 50_000;
/// Of a larger archive, a share is drawn that holds about this many.
const DRAWN: f64 = 2e6;
/// The reference is read in squares of this many soundings a side.
const BLOCK: f64 = 400.0;
/// A larger reference shows its covariance in one tile.
const LARGE: u64 = 300_000;
/// In spacings along it: a sounding this near to a reference track is on it.
const ON_TRACK: f64 = 3.0;
/// In gaps: the furthest from a track that a sounding is compared. It is past the middle, also where tracks wander.
const BETWEEN_TRACKS: f64 = 0.75;
/// In gaps: beyond the reach of kriging.
const MARGIN: f64 = 10.0;

pub(super) struct Pairs {
    pub(super) all: Vec<Pair>,
    pub(super) notes: Vec<String>,
}

/// An archive sounding, and where it lies in the reference's frame.
type Placed = (Sounding, [f64; 2]);

impl Pairs {
    pub(super) fn find(old: &Series, modern: &Series, progress: &dyn Progress) -> Result<Self> {
        let (archive, reference) = (&old.surveys[0], &modern.surveys[0]);
        let mut notes = Vec::new();
        let place = placing(&old.frame, &modern.frame, archive.bounds.centre(), &mut notes)?;
        let fullest =
            reference.tiles().into_iter().max_by_key(|tile| tile.1).filter(|_| reference.count > LARGE);
        let sample = reference.within(&fullest.map_or(reference.bounds, |tile| tile.0))?;
        let model = Model::fit(&sample)?;
        if sample.iter().any(|sounding| sounding.sigma.is_none()) {
            let (name, u95) = (&reference.name, Z95 * model.noise_sigma());
            notes.push(format!("{name}: states no uncertainty; its soundings scatter by {u95:.3} m at 95 %"));
        }
        let sampling = model.sampling();
        let near = sampling.spacing * if sampling.cover == Cover::Full { 1.0 } else { ON_TRACK };
        let reach = near.max(BETWEEN_TRACKS * sampling.gap());

        let (around, share) = (reference.bounds.grown(reach), DRAWN / archive.count as f64);
        let mut blocks = BTreeMap::<[i64; 2], Vec<Placed>>::new();
        archive.for_each_tile(|soundings| {
            for sounding in soundings.iter().filter(|sounding| lot(sounding) < share) {
                if let Some(there) = place(sounding.position()).filter(|&there| around.contains(there)) {
                    let block = square_of(there, BLOCK * sampling.spacing);
                    blocks.entry(block).or_default().push((*sounding, there));
                }
            }
        })?;
        let candidates: usize = blocks.values().map(Vec::len).sum();
        progress.stage("Comparing", blocks.len() as u64);
        let compared = blocks.into_values().collect::<Vec<_>>().into_par_iter().map(|block| {
            let pairs = compare(block, reference, &model, [near, reach], MOST as f64 / candidates as f64);
            progress.advance(1);
            pairs
        });
        let mut all = compared.collect::<Result<Vec<_>>>()?.concat();
        if all.len() < FEWEST {
            return Err(Error::input(format!(
                "{} covers {} soundings of {}, and {FEWEST} are needed; check that they overlap, and --crs and \
                 --reference-crs (they lie around {} and {})",
                reference.name,
                all.len(),
                archive.name,
                whereabouts(modern),
                whereabouts(old)
            )));
        }
        let covered = all.len();
        keep_the_well_known(&mut all);
        if all.len() < covered {
            let left = covered - all.len();
            notes.push(format!("{left} soundings are left out, as the reference is too uncertain there"));
        }
        let between: Vec<_> = all.iter().filter(|pair| pair.between_tracks).collect();
        if let Some(variance) = median(between.iter().map(|pair| pair.full_variance)) {
            notes.push(format!(
                "{} soundings lie between the tracks of {}, where kriging knows the bed to typically {:.2} m at 95 %",
                between.len(),
                reference.name,
                Z95 * variance.sqrt()
            ));
        }
        if limit_the_credit(&mut all) {
            notes.push(format!(
                "{}: its uncertainty would explain most of the differences; only half of their variance is put down \
                 to it, so a and b may be too large",
                reference.name
            ));
        }
        notes.iter().for_each(|note| progress.note(note));
        Ok(Self { all, notes })
    }
}

fn whereabouts(series: &Series) -> String {
    let [x, y] = series.frame.to_crs(series.surveys[0].bounds.centre());
    format!("({x:.0}, {y:.0}) in {}", series.frame.label())
}

/// From positions in one frame, around `near`, to those in another.
fn placing(
    from: &Frame,
    to: &Frame,
    near: [f64; 2],
    notes: &mut Vec<String>,
) -> Result<impl Fn([f64; 2]) -> Option<[f64; 2]> + use<>> {
    let (mut projection, mut scale) = (None, to.metres_per_unit / from.metres_per_unit);
    match (&from.proj, &to.proj) {
        _ if from.crs() == to.crs() => {}
        (Some(_), Some(_)) => {
            let names = format!("{} to {}", from.label(), to.label());
            let found = from.site(near).and_then(|site| to.projection_from(&from.crs(), site));
            let found = found.ok_or_else(|| {
                Error::input(format!("cannot convert {names}; give both surveys in one CRS"))
            })?;
            found.doubt.check(0.0).map_err(Error::input)?;
            notes.push(format!("the archive's positions are converted from {names} for the comparison"));
            notes.extend(found.doubt.note());
            (projection, scale) = (Some(found), 1.0 / from.metres_per_unit);
        }
        (a, _) => {
            let (role, other) = if a.is_none() { ("archive", to) } else { ("reference", from) };
            notes.push(format!("the {role} states no CRS and is taken to be in {} too", other.label()));
        }
    }
    Ok(move |position: [f64; 2]| {
        let [x, y] = position.map(|part| part * scale);
        projection.as_ref().map_or(Some([x, y]), |map| map.forward(x, y))
    })
}

/// A number from 0 to 1 that depends on the position alone.
fn lot(sounding: &Sounding) -> f64 {
    let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(sounding.x.to_bits()) ^ sounding.y.to_bits())) as f64 / 2f64.powi(64)
}

/// Kriges the reference at no more than `share` of a block's soundings: those `close` to its own first, and then others
/// within `reach`.
fn compare(
    block: Vec<Placed>,
    reference: &Survey,
    model: &Model,
    [close, reach]: [f64; 2],
    share: f64,
) -> Result<Vec<Pair>> {
    let bounds = Bounds::around(block.iter().map(|placed| placed.1));
    let soundings = reference.within(&bounds.grown(MARGIN * model.sampling().gap()))?;
    if soundings.is_empty() {
        return Ok(Vec::new());
    }
    let (kriging, quota) = (Kriging::new(&soundings, model), (block.len() as f64 * share).ceil() as usize);
    let mut near: Vec<_> = block.into_iter().map(|placed| (kriging.distance(placed.1), placed)).collect();
    near.retain(|(distance, _)| *distance <= reach);
    // A dense archive has no more to learn from a sparse reference than at its soundings.
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    near.truncate(soundings.len());
    near.sort_by(|a, b| (a.0 > close).cmp(&(b.0 > close)).then(lot(&a.1.0).total_cmp(&lot(&b.1.0))));
    near.truncate(quota);
    let kriged = kriging.at(&near.iter().map(|(_, placed)| placed.1).collect::<Vec<_>>());
    let pairs = near.iter().zip(kriged).filter_map(|((distance, (sounding, _)), kriged)| {
        let Kriged { depth: reference, variance: full_variance, noise_variance } = kriged?;
        let between_tracks = *distance > close;
        Some(Pair {
            position: sounding.position(),
            depth: sounding.depth,
            reference,
            variance: if between_tracks { full_variance } else { noise_variance },
            full_variance,
            between_tracks,
        })
    });
    Ok(pairs.collect())
}
