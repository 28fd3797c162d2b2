//! Volumes by zone, with intervals that allow for errors which are correlated in space.

use std::collections::BTreeMap;

use super::difference::Difference;
use super::result::Volume;
use crate::Result;
use crate::dynamics::change::{Pair, Patches};
use crate::dynamics::plan::Area;
use crate::stats::{CLEAR, Estimate};
use crate::survey::{Grid, Z95};

/// The areas that have a difference, and a way to read each.
pub(super) struct Differences<'a> {
    pub(super) windows: &'a [(usize, Grid)],
    pub(super) read: &'a (dyn Fn(usize) -> Result<Difference> + Sync),
}

/// The quiet ground, on which the two surveys are made to agree.
#[derive(Default)]
pub(super) struct Reference {
    /// The share of its nodes in each of the patches' cells.
    shares: BTreeMap<usize, f64>,
    /// Their mean shoaling. The first estimate of the offsets did not know the patches, and their skirts drew it.
    pub(super) rest: f64,
    /// The variance of the offset, if nothing shows that this ground is still.
    pub(super) doubt: f64,
}

impl Differences<'_> {
    /// Visits each node that has a difference, in the areas that touch a zone, with its cell among the patches.
    fn visit(
        &self,
        patches: &Patches,
        zone: Option<&Area>,
        mut visit: impl FnMut(&Difference, usize, usize),
    ) -> Result<()> {
        let touches = |window: &Grid| {
            zone.is_none_or(|zone| {
                zone.window.is_some_and(|own| own.bounds().intersection(&window.bounds()).is_some())
            })
        };
        for (area, window) in self.windows.iter().filter(|(_, window)| touches(window)) {
            let (difference, inside) = ((self.read)(*area)?, zone.map(|zone| zone.mask(window)));
            let wanted = |&node: &usize| {
                difference.shoaling.values[node].is_finite() && inside.as_ref().is_none_or(|it| it[node])
            };
            for node in (0..window.nodes()).filter(wanted) {
                patches
                    .cell(window.position(node))
                    .into_iter()
                    .for_each(|cell| visit(&difference, node, cell));
            }
        }
        Ok(())
    }

    pub(super) fn reference(&self, patches: &Patches) -> Result<Reference> {
        let (mut reference, mut count) = (Reference::default(), 0.0);
        self.visit(patches, None, |difference, node, cell| {
            if patches.is_quiet(cell) {
                *reference.shares.entry(cell).or_default() += 1.0;
                (reference.rest, count) =
                    (reference.rest + f64::from(difference.shoaling.values[node]), count + 1.0);
            }
        })?;
        reference.shares.values_mut().for_each(|share| *share /= count);
        Ok(Reference { rest: reference.rest / f64::max(count, 1.0), ..reference })
    }

    /// Of a zone, or of all. `level_variance` is what the surveys' levels add where no `reference` ties them.
    pub(super) fn volume(
        &self,
        pair: &Pair,
        zone: Option<&Area>,
        reference: &Reference,
        level_variance: f64,
    ) -> Result<Volume> {
        let patches = &pair.patches;
        let (mut weights, mut area, mut measured) = (BTreeMap::<usize, f64>::new(), 0.0, 0.0);
        // What rose and what fell beyond the errors, and the rest, in which noise cancels.
        let [mut rose, mut fell, mut rest] = [0.0; 3];
        self.visit(patches, zone, |difference, node, cell| {
            let (grid, shoaling) = (difference.shoaling.grid, f64::from(difference.shoaling.values[node]));
            let (size, in_patch) =
                (grid.cell.powi(2), patches.at(grid.position(node)).iter().any(Option::is_some));
            // Outside the patches a node may count on its own, as under a moving sand wave.
            let sum = match in_patch || Z95 * shoaling.abs() > CLEAR * f64::from(difference.u95.values[node])
            {
                true if shoaling > 0.0 => &mut rose,
                true => &mut fell,
                false => &mut rest,
            };
            *sum += size * shoaling;
            *weights.entry(cell).or_default() += size;
            (area, measured) = (area + size, measured + size * f64::from(difference.measured.values[node]));
        })?;
        let in_zone: Vec<usize> = weights.keys().copied().collect();
        let levelled: f64 = weights.iter().filter(|it| !pair.is_kriged(*it.0)).map(|it| it.1).sum();
        reference
            .shares
            .iter()
            .for_each(|(&cell, share)| *weights.entry(cell).or_default() -= levelled * share);
        // Without a patch to tell it from, the ground that shows the offset may as well have silted evenly.
        let own_share: f64 = in_zone.iter().filter_map(|cell| reference.shares.get(cell)).sum();
        let level = (level_variance + own_share * own_share * reference.doubt).sqrt();
        let u95 = pair.margin(weights.into_iter()).hypot(Z95 * area * level);
        Ok(Volume {
            zone: zone.map_or("all", |zone| &zone.name).to_owned(),
            area,
            shoaled: rose + rest.max(0.0),
            deepened: -fell - rest.min(0.0),
            net: Estimate { value: rose + fell + rest, u95 },
            measured,
        })
    }
}
