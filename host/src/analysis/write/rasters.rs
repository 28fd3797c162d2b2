//! The areas' node results as whole rasters.

use crate::Result;
use crate::analysis::maps::{Band, NodeMaps};
use crate::dynamics::plan::Plan;
use crate::run::{ResultDir, write_mosaic};
use crate::survey::Grid;

const FILES: [(&str, &[(&str, Band)]); 4] = [
    ("trend.tif", &[("shoaling_m_per_yr", Band::Rate), ("u95", Band::RateU95)]),
    ("events.tif", &[("shoaling_m", Band::Event), ("u95", Band::EventU95), ("year", Band::EventYear)]),
    (
        "prediction.tif",
        &[
            ("depth", Band::Predicted),
            ("u95", Band::PredictedU95),
            ("shallowest_likely", Band::ShallowestLikely),
        ],
    ),
    (
        "migration.tif",
        &[
            ("east_m_per_yr", Band::MigrationEast),
            ("north_m_per_yr", Band::MigrationNorth),
            ("u95", Band::MigrationU95),
        ],
    ),
];

pub(super) fn write(
    plan: &Plan,
    windows: &[(usize, Grid)],
    read: impl Fn(usize) -> Result<NodeMaps>,
    dir: &ResultDir,
) -> Result<()> {
    FILES.into_iter().try_for_each(|(file, bands)| {
        let names: Vec<&str> = bands.iter().map(|band| band.0).collect();
        write_mosaic(&dir.path(file), (&plan.frame, &plan.grid), &names, windows, |area| {
            read(area).map(|maps| bands.iter().map(|band| maps[band.1].clone()).collect())
        })
    })
}
