//! The velocity of the sand waves at each node, and what it says of the area's.

use super::finding::Migration;
use super::whole::Whole;
use crate::dynamics::migration::Surface;
use crate::dynamics::plan::Site;
use crate::stats::{Estimate, mean, quantiles};
use crate::survey::{Azimuth, Raster, Z95};

/// Waves can be followed where they have this share of their usual mean square, and twice that of the residuals.
const FAINTEST: f32 = 0.04;
/// Of a field's speed, one sigma: fixed relief that is left among the waves holds them back. Without it, the
/// intervals on the sheared waves of South Falls hold at under 90 % of the nodes.
const HELD_BACK: f64 = 0.04;
/// The share of the nodes, at either end, that an area's range of speeds leaves out.
const TAILS: f64 = 0.025;

/// Metres a year to the east and to the north, and the 95 % uncertainty across the crests.
pub(crate) struct Velocity(pub(crate) [Raster; 3]);

impl Velocity {
    /// `None` without sand waves that can be followed.
    pub(super) fn of(site: &Site, surface: &Surface, whole: &Whole) -> Option<Self> {
        let pattern = surface.pattern.as_ref()?;
        let (grid, wavelength, ([along, left], u95)) =
            (pattern.grid, site.pattern.wavelength?, whole.velocity(site)?);
        let u95 = match whole.migration(site, surface) {
            Migration::Moving { speed, .. } => speed.u95,
            _ => u95,
        };
        let around = |raster: &Raster| raster.combine(raster, |a, b| a * b).smoothed(wavelength / 2.0);
        let (last, _) = surface.followed().next_back()?;
        let (waves, left_over) =
            (around(pattern), around(&surface.residuals[last].smoothed(wavelength / 24.0)));
        let least = FAINTEST * mean(waves.known())? as f32;
        let shown = |node: usize| {
            let followed = waves.values[node] > least.max(2.0 * left_over.values[node]);
            if followed && site.stack.inside[node] && site.stack.is_shown(node) { 0.0 } else { f32::NAN }
        };
        let (common, own) = (surface.vector(along, left), surface.field.as_ref().map(|field| field.on(grid)));
        let part = |axis: usize| {
            let own = |node: usize| own.as_ref().map_or(0.0, |own| own[axis].values[node]);
            Raster::from_fn(grid, |node| common[axis] as f32 + own(node) + shown(node))
        };
        // A departure too slight to be followed may still be real.
        let doubt = match (&surface.field, &surface.slight) {
            (Some(field), _) => field.sigma(grid).combine(&waves, |sigma, _| Z95 as f32 * sigma),
            (None, Some(slight)) => slight.towards(grid, surface.axes[0]),
            (None, None) => Raster::from_fn(grid, |_| 0.0),
        };
        let ([east, north], held_back) =
            ([0, 1].map(part), if own.is_some() { Z95 * HELD_BACK } else { 0.0 });
        let u95 = Raster::from_fn(grid, |node| {
            let speed = f64::from(east.values[node].hypot(north.values[node]));
            doubt.values[node].hypot(u95.hypot(held_back * speed) as f32) + shown(node)
        });
        Some(Self([east, north, u95]))
    }

    /// Of waves that do not move as one. `across` is the area's azimuth.
    pub(super) fn uneven(&self, across: Azimuth) -> Option<Migration> {
        let (Self([east, north, u95]), [to_east, to_north]) = (self, across.unit());
        let usual = [mean(east.known())?, mean(north.known())?];
        let backwards = usual[0] * to_east + usual[1] * to_north < 0.0;
        let sign = if backwards { -1.0 } else { 1.0 };
        let speeds =
            east.combine(north, |east, north| sign * (east * to_east as f32 + north * to_north as f32));
        let (range, value) = (quantiles(speeds.known(), [TAILS, 1.0 - TAILS])?, mean(speeds.known())?);
        Some(Migration::Uneven {
            speed: Estimate {
                value,
                u95: (value - range[0]).max(range[1] - value).hypot(mean(u95.known())?),
            },
            towards: Azimuth::from_degrees(across.degrees() + if backwards { 180.0 } else { 0.0 }),
            range,
        })
    }
}
