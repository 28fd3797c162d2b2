//! The result files of a comparison.

use super::difference::Difference;
use super::report;
use super::result::Comparison;
use super::volumes::Differences;
use crate::Result;
use crate::dynamics::change::Patch;
use crate::dynamics::plan::Plan;
use crate::format::{row, write_csv, write_features};
use crate::page::{MAP_CELLS, Scale, style};
use crate::run::{Provenance, ResultDir, write_mosaic};
use crate::survey::{Grid, Raster};

pub(super) fn all(comparison: &Comparison, provenance: &Provenance, dir: &ResultDir) -> Result<()> {
    let Comparison { frame, cell, surveys, offset, shift, volumes, patches, .. } = comparison;
    let rows = volumes.iter().map(|it| {
        let known = |volume: f64| (it.area > 0.0).then_some(volume);
        row![
            it.zone.as_str(),
            it.area,
            known(it.shoaled),
            known(it.deepened),
            known(it.net.value),
            known(it.net.u95),
            known(it.measured)
        ]
    });
    write_csv(
        &dir.path("volumes.csv"),
        "zone,area_m2,shoaled_m3,deepened_m3,net_m3,net_u95,measured_net_m3",
        rows,
    )?;
    write_features(
        &dir.path("patches"),
        frame,
        Patch::HEADER,
        Patch::rows(patches, frame, |survey| surveys[survey].1),
    )?;
    style::patches(&dir.path("patches.geojson"))?;
    style::raster(&dir.path("difference.tif"), &Scale::change(&comparison.maps[1].values), "m")?;
    let mut record = provenance.record(frame, *cell)?;
    record["offset_m"] = (*offset).into();
    (record["shift_east_m"], record["shift_north_m"]) =
        (shift.map(|it| it[0]).into(), shift.map(|it| it[1]).into());
    dir.write("run.json", format!("{record:#}\n"))?;
    dir.write("report.html", report::page(comparison))
}

pub(super) fn difference(
    plan: &Plan,
    windows: &[(usize, Grid)],
    read: impl Fn(usize) -> Result<Difference>,
    dir: &ResultDir,
) -> Result<()> {
    write_mosaic(
        &dir.path("difference.tif"),
        (&plan.frame, &plan.grid),
        &["shoaling_m", "u95"],
        windows,
        |area| read(area).map(|difference| vec![difference.shoaling, difference.u95]),
    )
}

/// Depth, shoaling and its margin for the report. Where nodes are merged, the one that changed most stays.
pub(super) fn overview(full: &Grid, differences: &Differences) -> Result<[Raster; 3]> {
    let grid = full.overview(MAP_CELLS);
    let mut maps = [(); 3].map(|()| Raster::unknown(grid));
    for &(area, window) in differences.windows {
        let Difference { depth, shoaling, u95, .. } = (differences.read)(area)?;
        for (node, cell) in
            (0..window.nodes()).filter_map(|node| Some((node, grid.index(window.position(node))?)))
        {
            if maps[1].values[cell].is_nan() || shoaling.values[node].abs() > maps[1].values[cell].abs() {
                maps.iter_mut()
                    .zip([&depth, &shoaling, &u95])
                    .for_each(|(map, own)| map.values[cell] = own.values[node]);
            }
        }
    }
    Ok(maps)
}
