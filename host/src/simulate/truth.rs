//! What really happened in a simulation, to check results against.

use std::path::Path;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::files::{CRS, placed, write_raster};
use super::footprint::Edge;
use super::log::Passage;
use super::scenario::Campaign;
use super::{Change, Faults, Feature, Sampling, SandWaves, Scenario, date};
use crate::Result;
use crate::survey::{Azimuth, Grid, Z95};

/// In sigmas: the radius that is given for a Gaussian change, where 1 % of it is left.
const GAUSSIAN_RADIUS: f64 = 3.0;

/// The true depth at the moment of a survey, at its own spacing or in at most 500 cells a side.
pub(super) fn write_bed(folder: &Path, Campaign { bed, plan, years }: &Campaign) -> Result<()> {
    let (Sampling::Lattice { step } | Sampling::Swath { step } | Sampling::Tracks { step, .. }) =
        plan.sampling;
    let cell = step * (plan.bounds.width().max(plan.bounds.height()) / step / 500.0).ceil();
    let grid = Grid::covering(&plan.bounds, cell);
    let depths = (0..grid.nodes()).into_par_iter().map(|node| bed.depth(grid.position(node), *years) as f32);
    write_raster(
        &folder.join(format!("{}_bed.tif", date(*years))),
        grid,
        &[("depth", &depths.collect::<Vec<_>>())],
    )
}

/// The content of `truth.json`. `files` are the names of the campaigns' surveys.
pub(super) fn describe(
    scenario: Scenario,
    campaigns: &[Campaign],
    files: &[String],
    passage: &Passage,
) -> Value {
    let bed = &campaigns[0].bed;
    let survey = |(Campaign { bed, plan, years }, file): (&Campaign, &String)| {
        let mut entry = json!({
            "file": file,
            "date": date(*years).to_string(),
            "offset_m": plan.offset,
            "noise_u95": tidy(plan.noise * Z95),
            "tide_u95": tidy(plan.tide * Z95),
            "wave_height_m": bed.waves.map(|waves| tidy(waves.height * (1.0 + waves.growth * years))),
        });
        if plan.faults != Faults::default() {
            let drawn = plan.drawn(bed, *years);
            entry["offset_m"] = json!(tidy(plan.offset + drawn.offset));
            [entry["shift_east_m"], entry["shift_north_m"]] = drawn.shift.map(|part| json!(tidy(part)));
            entry["depth_scale"] = json!((drawn.scale * 1e6).round() / 1e6);
            if !matches!(plan.sampling, Sampling::Tracks { .. }) {
                entry["heading_deg"] = json!(plan.faults.heading.degrees());
                entry["swath_m"] = json!(tidy(drawn.swath));
            }
        }
        entry
    };
    let [x, y] = placed(passage.shoal);
    json!({
        "format_version": 1,
        "scenario": scenario.to_string(),
        "about": scenario.about(),
        "seed": bed.seed,
        "crs": format!("EPSG:{}", CRS.code),
        "sand_waves": bed.waves.as_ref().map(waves),
        "megaripples": bed.megaripples.as_ref().map(waves),
        "changes": bed.features.iter().filter_map(change).collect::<Vec<_>>(),
        "surveys": campaigns.iter().zip(files).map(survey).collect::<Vec<_>>(),
        "new_shoal": {
            "date": passage.departure().to_string(),
            "x": x,
            "y": y,
            "height_m": Passage::SHOAL_HEIGHT,
            "radius_m": Passage::SHOAL_RADIUS,
            "depth_m": tidy(passage.depth_on_shoal()),
        },
    })
}

fn waves(waves: &SandWaves) -> Value {
    let speed = waves.migration[0].hypot(waves.migration[1]);
    json!({
        "wavelength_m": waves.wavelength,
        "height_m": waves.height,
        "azimuth_deg": waves.azimuth.degrees(),
        "migration_m_per_yr": tidy(speed),
        "migration_azimuth_deg": (speed > 0.0).then(|| tidy(Azimuth::of(waves.migration).degrees())),
    })
}

fn change(Feature { footprint, change }: &Feature) -> Option<Value> {
    let day = |years| date(years).day().to_string();
    let mut entry = match *change {
        Change::Fixed { .. } => return None,
        Change::Shoaling { rate } => json!({ "kind": "trend", "shoaling_m_per_yr": rate }),
        Change::Step { at, height } => json!({ "kind": "step", "date": day(at), "shoaling_m": height }),
        Change::Dug { at, depth, infill } => {
            json!({ "kind": "step", "date": day(at), "shoaling_m": -depth, "infill_yr": tidy(infill) })
        }
    };
    let [x, y] = placed(footprint.centre);
    (entry["x"], entry["y"], entry["radii_m"]) = (json!(x), json!(y), json!(footprint.radii));
    if footprint.edge == Edge::Gaussian {
        entry["radii_m"] = json!(footprint.radii.map(|sigma| GAUSSIAN_RADIUS * sigma));
        entry["sigma_m"] = json!(footprint.radii[0]);
    }
    Some(entry)
}

fn tidy(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
