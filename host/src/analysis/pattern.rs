//! The direction and wavelength of the sand waves, if there are any.

use super::lines::{Line, lay_out};
use super::plan::Plan;
use super::stack::Stack;
use super::wavelength::{RHYTHM, dominant_wavelength};
use crate::geostat::direction_of_raster;
use crate::survey::{Azimuth, Raster};

#[derive(Debug, Clone, Copy)]
pub(super) struct Pattern {
    /// Across the crests, or along the tracks if only they show the bed.
    pub(super) azimuth: Azimuth,
    pub(super) wavelength: Option<f64>,
    /// How many of the waves fit on a usual line.
    pub(super) periods: f64,
}

impl Pattern {
    pub(super) fn none() -> Self {
        Self { azimuth: Azimuth::from_degrees(90.0), wavelength: None, periods: 0.0 }
    }

    /// An area's pattern. A form that hardly repeats on its lines counts only if the whole site has such waves.
    pub(super) fn of_area(stack: &Stack, plan: &Plan) -> Self {
        let moving = plan
            .wavelength
            .filter(|_| plan.azimuth.is_none() && stack.along_tracks.is_none())
            .and_then(|usual| {
                let found =
                    Self::find(stack, Some(direction_of_change(stack, usual)?), plan.wavelength_range);
                found
                    .wavelength
                    .is_some_and(|own| own < 1.5 * usual && found.periods >= RHYTHM)
                    .then_some(found)
            });
        let found = moving.unwrap_or_else(|| Self::find(stack, plan.azimuth, plan.wavelength_range));
        let usual = found.wavelength.zip(plan.wavelength).is_some_and(|(own, usual)| own < 1.5 * usual);
        // Along tracks of a site without sand waves, a bar and the shore behind it pass for a few.
        let rhythmic = found.periods >= RHYTHM && (plan.wavelength.is_some() || stack.along_tracks.is_none());
        if rhythmic || plan.wavelength_range.is_some() || (usual && !is_lone_form(stack)) {
            found
        } else {
            Self { wavelength: None, periods: 0.0, ..found }
        }
    }

    pub(super) fn find(stack: &Stack, azimuth: Option<Azimuth>, range: Option<(f64, f64)>) -> Self {
        let none = Self { azimuth: azimuth.unwrap_or(Self::none().azimuth), ..Self::none() };
        // The oldest survey has none of the pits and shoals that the series is about, which could pass for waves.
        let Some(layer) = stack.good_layers().next() else { return none };
        let (firm, cell) = (layer.firm_depth(), stack.grid.cell);

        let along = |azimuth: Azimuth| {
            let lines = lay_out(&stack.grid, azimuth, |node| layer.firm[node]);
            let wavelength = dominant_wavelength(&lines, &layer.depth, range);
            let length = crate::robust::median(lines.iter().map(Line::length));
            Self {
                azimuth,
                wavelength,
                periods: length.zip(wavelength).map_or(0.0, |(length, wavelength)| length / wavelength),
            }
        };
        if let Some(azimuth) = azimuth.or(stack.along_tracks) {
            return along(azimuth);
        }
        // Megaripples, noise and banks have directions of their own, so look at the scale of the waves.
        let relief = firm.combine(&firm.plane(), |depth, plane| depth - plane);
        let across = |scale: f64| direction(&band(&relief, scale), scale, 0.0).unwrap_or(none.azimuth);
        let rough = along(across(12.0 * cell));
        if rough.periods < RHYTHM {
            // The steepest slopes may be a channel's sides, with the sand waves running along it.
            let other = along(rough.azimuth.left().axis());
            if other.periods >= RHYTHM.max(1.5 * rough.periods) {
                return other;
            }
        }
        rough
            .wavelength
            .map(|wavelength| along(across(wavelength)))
            .filter(|fine| fine.periods > 0.7 * rough.periods)
            .unwrap_or(rough)
    }
}

fn band(relief: &Raster, scale: f64) -> Raster {
    relief.smoothed(scale / 12.0).combine(&relief.smoothed(scale), |waves, banks| waves - banks)
}

/// The direction of highest variability, if it varies at least `strength` times as much as the lowest.
fn direction(band: &Raster, scale: f64, strength: f64) -> Option<Azimuth> {
    let lag = ((scale / 10.0 / band.grid.cell).round() as usize).max(1);
    direction_of_raster(band, lag)
        .filter(|found| found.strength >= strength)
        .map(|found| found.azimuth.axis())
}

/// Across the crests, from the difference of two surveys, in which banks cancel. Only if the waves clearly moved.
fn direction_of_change(stack: &Stack, wavelength: f64) -> Option<Azimuth> {
    let (earliest, latest) = (stack.good_layers().next()?, stack.good_layers().next_back()?);
    let depth = latest.firm_depth();
    let at_scale = |raster: Raster| {
        raster
            .combine(&raster.smoothed(wavelength / 3.0), |all, broad| all - broad)
            .smoothed(wavelength / 12.0)
    };
    let (change, relief) =
        (at_scale(depth.combine(&earliest.firm_depth(), |late, early| late - early)), at_scale(depth));
    let [changed, all] = [&change, &relief]
        .map(|raster| crate::robust::mean(raster.known().map(|value| value * value)).unwrap_or(0.0).sqrt());
    (changed > 0.25 * all && changed > 0.08).then(|| direction(&change, wavelength, 2.0)).flatten()
}

/// A mound or a pit on an even bed skews the depths far more than peaked crests do.
fn is_lone_form(stack: &Stack) -> bool {
    let Some(depth) = stack.good_layers().next().map(|layer| layer.firm_depth()) else { return false };
    let relief = depth.combine(&depth.plane(), |depth, plane| depth - plane);
    let moment =
        |power: i32| crate::robust::mean(relief.known().map(|value| value.powi(power))).unwrap_or(0.0);
    moment(3).abs() > 1.3 * moment(2).powf(1.5)
}
