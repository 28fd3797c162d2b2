//! Tells a file's format by its content, and reads it.

use std::cell::Cell;
use std::fs::File;
use std::io::{Read, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use super::context::Context;
use super::files::{read_small, unreadable};
use super::layer::Layer;
use super::recorder::{Recorder, is_named_as_log, is_named_as_sonar};
use super::recording::{Reduction, read_log, read_sonar};
use super::{ascii, band, geotiff, hdf, lidar, lines, netcdf, packed, text};
use crate::Result;

/// Text has fewer than one control character in so many; random bytes have one in ten.
const BINARY: usize = 20;

/// The layers of the file at `content`; none if it is no survey.
pub(super) fn decode(content: &Path, context: &Context, reduction: &Reduction) -> Result<Vec<Layer>> {
    let mut layers = by_content(content, context, reduction)?;
    if layers.is_empty() && is_named_as_sonar(context.path) && !context.found {
        return Err(context.corrupt("it holds no whole record of a sonar"));
    }
    if layers.is_empty() && (context.is_surely_a_survey() || !context.found) {
        return Err(context.refuse(
            "holds no soundings that we can read; give rows of x, y and depth, a GeoTIFF, BAG, S-102, netCDF, \
             ESRI ASCII, LAS, .kmall, .all or GSF file, or a vessel's log (gdal_translate converts other grids)",
        ));
    }
    let beside = match context.prj_file() {
        Some(prj) => Some((read_small(&prj)?, prj)),
        None => band::side_crs(&context.aux()?).map(str::to_owned).zip(context.aux_file()),
    };
    if let Some((text, file)) = beside {
        let name = file.file_name().unwrap_or_default().display();
        let unplaced = layers
            .iter_mut()
            .map(|layer| &mut layer.stated)
            // A recording is in degrees, and the file is for what was made of it.
            .filter(|stated| !matches!(stated.crs, Some(Ok(_))) && stated.below.is_none());
        for stated in unplaced {
            stated.described(&text);
            stated.crs = stated.crs.take().map(|crs| crs.map_err(|why| format!("{name}: {why}")));
        }
    }
    Ok(layers)
}

fn by_content(content: &Path, context: &Context, reduction: &Reduction) -> Result<Vec<Layer>> {
    let failed = |cause| unreadable(context.path, &cause);
    let metadata = content.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(context.refuse("is no ordinary file; save its content to one first"));
    }
    let context = &Context { length: metadata.len(), ..*context };
    let mut file = File::open(content).map_err(failed)?;
    let mut head = Vec::new();
    file.by_ref().take(4096).read_to_end(&mut head).and_then(|_| file.rewind()).map_err(failed)?;
    // HDF5 may begin with a block that is the user's own.
    let hdf5 = [0, 512, 1024, 2048].iter().any(|&at| head.get(at..at + 4) == Some(b"\x89HDF"));
    let inner = |content: &Path, context: &Context| decode(content, context, reduction);
    match head.as_slice() {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            guarded(context, || Ok(vec![geotiff::read(file, context)?]))
        }
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => guarded(context, || netcdf::read(content, context)),
        [b'L', b'A', b'S', b'F', ..] => guarded(context, || Ok(vec![lidar::read(file, context)?])),
        [0x1f, 0x8b, ..] => guarded(context, || packed::read_gzip(file, context, &inner)),
        [b'P', b'K', 3, 4, ..] => guarded(context, || packed::read_zip(file, context, &inner)),
        // A Surfer grid, whose rows of numbers are no soundings.
        [b'D', b'S', b'A', b'A', ..] => Ok(Vec::new()),
        _ if hdf5 => guarded(context, || {
            hdf::read(content, context)?.map_or_else(|| netcdf::read(content, context), Ok)
        }),
        _ => {
            match Recorder::of(content, context.path).map_err(failed)? {
                Some(Recorder::Sonar(sonar)) => return read_sonar(*sonar, file, context, reduction),
                // A table whose columns the user names may have a sentence in each row.
                Some(Recorder::Log(kind)) if context.columns.is_none() || is_named_as_log(context.path) => {
                    return read_log(kind, &file, context, reduction);
                }
                _ => {}
            }
            let start = lines::decode(&head);
            if start.chars().filter(|letter| letter.is_control() && !letter.is_whitespace()).count() * BINARY
                > start.len()
            {
                Ok(Vec::new())
            } else if ascii::begins(&start) {
                Ok(vec![ascii::read(file, context)?])
            } else {
                text::read_soundings(file, context)
            }
        }
    }
}

/// Turns a panic in another crate's parser into an error, and keeps its message off the screen.
fn guarded<T>(context: &Context, read: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !GUARDED.get() {
                report(panic);
            }
        }));
    });
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(context.corrupt("its parts do not fit together")))
}
