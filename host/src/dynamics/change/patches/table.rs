//! The patches as rows of the result files.

use super::patch::Patch;
use crate::format::{Cell, Geometry, row};
use crate::survey::{Date, Frame};

impl Patch {
    pub(crate) const HEADER: &str =
        "patch,kind,date,x,y,area_m2,peak_m,peak_u95,volume_m3,volume_u95,least_depth_m";

    /// Each patch's outline and cells, numbered from 1. `date` gives a survey's, if it has one.
    pub(crate) fn rows<'a>(
        patches: &'a [Self],
        frame: &'a Frame,
        date: impl Fn(usize) -> Option<Date> + Clone + 'a,
    ) -> impl Iterator<Item = (Geometry, Vec<Cell>)> + Clone + 'a {
        patches.iter().zip(1usize..).map(move |(patch, number)| {
            let (Self { peak, volume, .. }, [x, y]) =
                (patch, frame.to_crs(patch.position).map(Cell::Coordinate));
            let date = patch.survey.and_then(&date);
            let cells = row![
                number,
                patch.kind.name(),
                date,
                x,
                y,
                patch.area,
                peak.value,
                peak.u95,
                volume.value,
                volume.u95,
                patch.least_depth
            ];
            (Geometry::Polygons(patch.outline.clone()), cells)
        })
    }
}
