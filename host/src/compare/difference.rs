//! The difference of the two surveys in one area.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::dynamics::change::{Migration, Summary};
use crate::dynamics::method::Study;
use crate::dynamics::plan::Area;
use crate::dynamics::stack::Stack;
use crate::survey::{Raster, Survey, Z95};

/// On the area's window; NaN where change is unknown.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Difference {
    /// Net of the surveys' offsets, tilts and shifts.
    pub(super) shoaling: Raster,
    pub(super) u95: Raster,
    /// As the surveys have it.
    pub(super) measured: Raster,
    /// Of the later survey.
    pub(super) depth: Raster,
}

/// With the area's summary, and whether sand waves moved in it. `None` where the surveys do not meet.
pub(super) fn of_area(
    study: &Study,
    surveys: &[Survey],
    area: &Area,
) -> Result<Option<((Summary, bool), Difference)>> {
    let Some((window, stack)) = area.window.zip(study.gridded(surveys, area)?) else { return Ok(None) };
    let rise =
        |stack: &Stack| stack.layers[0].depth.combine(&stack.layers[1].depth, |before, after| before - after);
    let measured = rise(&stack);
    let keep = study.test(area, stack, |site, found| {
        let stack = site.stack;
        let tested = |value: &dyn Fn(usize) -> f32| {
            Raster::from_fn(stack.grid, |node| if stack.testable(node) { value(node) } else { f32::NAN })
                .window(window)
        };
        let (shoaling, level) = (rise(stack), study.quality.level_variance(0..2));
        let variance = |node: usize| {
            stack.layers.iter().map(|layer| layer.variance_if_noisier(node, found.noisier(node))).sum::<f32>()
        };
        let difference = Difference {
            shoaling: tested(&|node| shoaling.values[node]),
            u95: tested(&|node| Z95 as f32 * (variance(node) + level as f32).sqrt()),
            measured: tested(&|node| measured.values[node]),
            depth: tested(&|node| stack.layers[1].depth.values[node]),
        };
        ((Summary::of(site, area, &found), matches!(found.migration, Migration::Moving { .. })), difference)
    });
    keep.map(Some)
}
