//! Fits the surface: a coarse scan for the shifts of the waves, then Gauss–Newton.

use shoalwatch_core::deformation::Parameters;
use shoalwatch_core::deformation::parameter::{SLOPE, SLOPE_ALONG};

use super::adjustment::Adjustment;
use super::averaging::weighted_mean;
use super::flow::Flow;
use super::surface::{State, Surface};
use super::{follow, shear};
use crate::dynamics::pattern::{Line, lay_out};
use crate::dynamics::plan::Site;
use crate::stats::mean;
use crate::survey::Raster;

impl Surface {
    /// Fits `depths`: the stack's own, or those with pits and shoals taken out.
    pub(crate) fn fit(site: &Site, depths: &[Raster]) -> Self {
        let (stack, azimuth) = (site.stack, site.pattern.azimuth);
        let axes = [azimuth.unit(), azimuth.left().unit()];
        let own = || (0..stack.grid.nodes()).filter(|&node| stack.testable(node));
        let centre =
            [0, 1].map(|axis| mean(own().map(|node| stack.grid.position(node)[axis])).unwrap_or(0.0));
        let place =
            |[x, y]: [f64; 2]| axes.map(|[east, north]| (x - centre[0]) * east + (y - centre[1]) * north);
        let places: Vec<[f64; 2]> =
            (0..stack.grid.nodes()).map(|node| place(stack.grid.position(node))).collect();
        let spans = [0, 1].map(|axis| {
            mean(own().map(|node| places[node][axis].powi(2))).unwrap_or(0.0).sqrt() / stack.grid.cell
        });
        let slopes = [SLOPE, SLOPE_ALONG].into_iter().zip(spans).filter(|slope| slope.1 > 1.5);
        let weights: Vec<Raster> = stack
            .layers
            .iter()
            .map(|layer| Raster::from_fn(stack.grid, |node| 1.0 / layer.variance(node) as f32))
            .collect();
        let is_there = |depth: &Raster| own().any(|node| depth.values[node].is_finite());
        let mut surface = Self {
            base: weighted_mean(depths.iter().zip(&weights)),
            pattern: None,
            lost: false,
            crossed: false,
            field: None,
            slight: None,
            ages: Vec::new(),
            states: depths.iter().map(|depth| is_there(depth).then_some(shifted(0.0))).collect(),
            parameters: slopes.fold(Parameters::LEVEL, |all, slope| all.with(Parameters::one(slope.0))),
            reduced: Vec::new(),
            residuals: Vec::new(),
            places,
            axes,
        };
        let flow =
            site.pattern.wavelength.and_then(|wavelength| surface.find_waves(site, depths, wavelength));
        let last = surface.followed().next_back().map_or(0.0, |(survey, _)| site.times[survey]);
        surface.ages = site.times.iter().map(|time| time - last).collect();
        Adjustment::new(site, depths, weights, spans[1] > 1.5 && stack.along_tracks.is_none())
            .run(&mut surface, flow);
        surface
    }

    /// Gives a first field, if the waves are far from moving as one.
    fn find_waves(&mut self, site: &Site, depths: &[Raster], wavelength: f64) -> Option<Flow> {
        let plane = self.base.plane();
        let base = self
            .base
            .combine(&plane, |depth, plane| depth - plane)
            .smoothed(wavelength)
            .combine(&plane, |bank, plane| bank + plane);
        let relief: Vec<Raster> =
            depths.iter().map(|depth| depth.combine(&base, |depth, base| depth - base)).collect();
        let lines: Vec<Line> = lay_out(&site.stack.grid, site.pattern.azimuth, |node| {
            site.stack.layers.iter().any(|layer| layer.firm[node])
        });
        let mut shifts = follow::shifts(&relief, site.times, &lines, wavelength);
        let surveys =
            Vec::from_iter(self.followed().map(|(survey, _)| (&relief[survey], site.times[survey])));
        let end = surveys.last()?.1;
        let first = shifts
            .iter()
            .zip(site.times)
            .find_map(|(shift, &time)| Some(shift.filter(|_| time < end)? / (time - end)));
        let sheared = shear::scan(&surveys, self.axes[0], wavelength, first.unwrap_or(0.0));
        if let Some((speed, _)) = &sheared {
            shifts = site.times.iter().map(|time| Some(speed * (time - end))).collect();
        }
        let (followed, present) = (shifts.iter().flatten().count(), self.states.iter().flatten().count());
        // Two surveys that match after one that does not may match by chance.
        self.lost = followed < present.clamp(2, 3);
        if !self.lost {
            self.states
                .iter_mut()
                .zip(shifts)
                .for_each(|(state, shift)| *state = state.and(shift).map(shifted));
            (self.base, self.pattern, self.parameters) =
                (base, Some(Raster::unknown(site.stack.grid)), self.parameters.with(Parameters::WAVE));
        }
        sheared.map(|(_, flow)| flow)
    }
}

/// Waves of the usual height on no plane.
fn shifted(shift: f64) -> State {
    [0.0, 0.0, 1.0, shift, 0.0, 0.0]
}
