//! The first pass: a sample of the areas, less their sand waves, to compare the surveys on.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Mutex;

use shoalwatch_core::deformation::parameter::{AMPLITUDE, SHIFT};

use crate::dynamics::migration::{Surface, without_waves};
use crate::dynamics::plan::{Area, Plan, Site};
use crate::dynamics::quality::{Ground, LARGEST_SHIFT, Quality, Sample, shift_back, some_nodes};
use crate::dynamics::stack::Stack;
use crate::run::{attempt, in_turn};
use crate::stats::spread;
use crate::survey::Survey;
use crate::{Error, Progress, Result};

/// So many areas are spread over the site, whatever its size, so the first pass has a fixed cost.
const SAMPLE_AREAS: usize = 12;
/// At 13 to 17 bytes each, so many depths take as much memory as the soundings of a series may.
const KEPT_DEPTHS: usize = 1 << 22;
/// In cells: slopes tell a smaller shift in one step. After a larger one the surveys are moved and compared again.
const SMALL_SHIFT: f64 = 0.15;
/// Beams of different widths lower the same waves by up to this share.
const SAME_HEIGHT: f64 = 0.05;
/// Each look leaves a small part of the shift that it found.
const MOST_LOOKS: usize = 3;

/// The stacks of the sampled areas, by name, kept for their own turn so that no survey is gridded there twice.
#[derive(Default)]
pub(super) struct Gridded(Mutex<BTreeMap<String, Stack>>);

impl Gridded {
    pub(super) fn take(&self, plan: &Plan, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        let kept = self.0.lock().map_err(Error::failed)?.remove(&area.name);
        kept.map_or_else(|| plan.stack(surveys, area), |stack| Ok(Some(stack)))
    }
}

pub(super) fn take(plan: &Plan, surveys: &[Survey], progress: &dyn Progress) -> Result<(Quality, Gridded)> {
    let (chosen, gridded) = (choose_areas(plan, surveys), Gridded::default());
    let look = |shifts: &[Option<[f64; 2]>]| {
        progress.stage("Comparing surveys", chosen.len() as u64);
        Ok(Ground::find(plan, &sample(plan, surveys, &chosen, shifts, &gridded, progress)?))
    };
    let is_small = |ground: &Ground| {
        ground.shifts().iter().flatten().all(|shift| shift[0].hypot(shift[1]) < SMALL_SHIFT * plan.grid.cell)
    };
    let mut ground: Ground = look(&[])?;
    let mut settled = is_small(&ground);
    for _ in 1..MOST_LOOKS {
        if !settled {
            let shifts = ground.shifts();
            let next: Ground = look(&shifts)?;
            (settled, ground) = (is_small(&next), next.after(&shifts));
        }
    }
    Ok((Quality::estimate(plan, &ground), gridded))
}

/// The nodes of the `chosen` areas, with the surveys moved back by their `shifts`.
fn sample(
    plan: &Plan,
    surveys: &[Survey],
    chosen: &[usize],
    shifts: &[Option<[f64; 2]>],
    gridded: &Gridded,
    progress: &dyn Progress,
) -> Result<Vec<Sample>> {
    let sampled = Mutex::new(BTreeMap::new());
    in_turn(chosen, |&area| {
        let nodes = |stack: &Stack| {
            let mut stack = Cow::Borrowed(stack);
            if !shifts.is_empty() {
                shift_back(stack.to_mut(), shifts);
            }
            look_at(plan, &stack)
        };
        let look =
            attempt(|| Ok(gridded.take(plan, surveys, &plan.areas[area])?.map(|it| (nodes(&it), it))))?;
        // An area that fails here fails again in its own turn, and is reported there.
        if let Ok(Some((nodes, stack))) = look {
            sampled.lock().map_err(Error::failed)?.insert(area, nodes);
            let mut kept = gridded.0.lock().map_err(Error::failed)?;
            if kept.values().map(|stack| stack.grid.nodes()).sum::<usize>() * surveys.len() < KEPT_DEPTHS {
                kept.insert(plan.areas[area].name.clone(), stack);
            }
        }
        progress.advance(1);
        Ok(())
    })?;
    Ok(sampled.into_inner().map_err(Error::failed)?.into_values().flatten().collect())
}

/// Areas evenly spread, and more until each survey is in a few of them.
fn choose_areas(plan: &Plan, surveys: &[Survey]) -> Vec<usize> {
    let is_wanted = |&area: &usize| match &plan.stable {
        Some(stable) => plan.areas[area].window.is_some_and(|window| stable.mask(&window).contains(&true)),
        None => true,
    };
    let all: Vec<usize> = (0..plan.areas.len()).filter(is_wanted).collect();
    let mut chosen: Vec<usize> = spread(&all, SAMPLE_AREAS).copied().collect();
    for survey in surveys {
        let tiles = survey.tiles();
        let holds = |area: &usize| {
            plan.areas[*area].window.is_some_and(|window| {
                survey.bounds.intersection(&window.bounds()).is_some()
                    && tiles.iter().any(|(tile, _)| tile.intersection(&window.bounds()).is_some())
            })
        };
        if chosen.iter().filter(|area| holds(area)).count() < 3 {
            chosen.extend(spread(&all.iter().copied().filter(holds).collect::<Vec<_>>(), 3));
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

fn look_at(plan: &Plan, stack: &Stack) -> Vec<Sample> {
    let site = Site { plan, stack, pattern: plan.pattern(stack), lines: &[], times: &plan.times() };
    let depths = stack.depths();
    let fitted =
        site.pattern.wavelength.filter(|_| plan.stable.is_none()).map(|_| Surface::fit(&site, &depths));
    match fitted.filter(|it| it.has_waves() && it.unfollowed(stack) == 0 && !stands_still(it)) {
        Some(surface) => {
            let depths = without_waves(&depths, &surface);
            let surveys = depths.iter().filter(|depth| depth.known().next().is_some()).count().max(2);
            // Each survey has its share in the pattern, which a little interpolation smooths.
            some_nodes(plan, stack, Some((&depths, 1.0 - 0.8 * surface.travel() / surveys as f64)))
        }
        None => some_nodes(plan, stack, None),
    }
}

/// Whether the sand waves differ between the surveys by no more than their positions and footprints may.
fn stands_still(surface: &Surface) -> bool {
    surface.followed().all(|(_, state)| {
        state[SHIFT].abs() <= LARGEST_SHIFT && (state[AMPLITUDE] - 1.0).abs() <= SAME_HEIGHT
    })
}
