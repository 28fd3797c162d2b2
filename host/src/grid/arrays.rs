//! Kriging of soundings that are already in memory.

use super::fusion::Sources;
use super::gridder::Gridder;
use super::options::Options;
use super::pattern::Pattern;
use super::recipe::Recipe;
use super::write::POINTS_AT_ONCE;
use crate::survey::{Bounds, Frame, Series, Sounding, Survey};
use crate::{Progress, Result};

/// Depth and u95 at `points` in plain metres, as `grid --at` gives them; NaN out of reach.
pub(crate) fn krige(
    soundings: Vec<Sounding>,
    points: &[[f64; 2]],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<[f64; 2]>> {
    options.check()?;
    let survey = Survey::from_soundings("soundings", None, soundings);
    let (patterns, region) = (vec![Pattern::of(&survey)?], Bounds::around(points.iter().copied()));
    let series =
        Series { frame: Frame::local(), surveys: vec![survey], assumptions: Vec::new(), paths: Vec::new() };
    let mut sources = Sources::prepare(&series, patterns, &region, options, progress)?;
    let mut recipe = Recipe::fit(&sources.layers, sources.model.take(), options, progress)?;
    recipe.set_reach(sources.reach, options, progress);
    let gridder = Gridder::new(&sources, &recipe, options);
    let nodes = points.chunks(POINTS_AT_ONCE).flat_map(|part| {
        progress.advance(part.len() as u64);
        gridder.at(part)
    });
    Ok(nodes.map(|node| node.map_or([f64::NAN; 2], |node| [node.depth, node.u95()])).collect())
}
