//! The first pass: a sample of each region's areas, less their sand waves, to compare the surveys on.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use shoalwatch_core::deformation::parameter::{AMPLITUDE, SHIFT};

use crate::dynamics::migration::{Surface, without_waves};
use crate::dynamics::plan::{Area, Method, Plan, Site};
use crate::dynamics::quality::{
    Ground, LARGEST_SHIFT, Quality, Sample, is_worth_resampling, shift_back, some_nodes,
};
use crate::dynamics::stack::Stack;
use crate::run::{attempt, in_turn};
use crate::stats::spread;
use crate::survey::{Raster, Survey};
use crate::{Error, Progress, Result, Silent};

/// So many areas are spread over a region, whatever its size, so the first pass has a fixed cost.
const SAMPLE_AREAS: usize = 12;
/// At 13 to 17 bytes each, so many depths take as much memory as the soundings of a series may.
const KEPT_DEPTHS: usize = 1 << 22;
/// Beams of different widths lower the same waves by up to this share.
const SAME_HEIGHT: f64 = 0.05;
/// Noise in the slopes dilutes a shift, to a half on smooth relief, so the surveys are moved back and compared again
/// until none is left (Nuth and Kääb 2011). So many looks leave a twentieth at most.
const MOST_LOOKS: usize = 5;

/// The stacks of the sampled areas, by name, kept for their own turn so that no survey is gridded there twice.
#[derive(Default)]
pub(super) struct Gridded(Mutex<BTreeMap<String, Stack>>);

impl Gridded {
    pub(super) fn take(&self, plan: &Plan, surveys: &[Survey], area: &Area) -> Result<Option<Stack>> {
        let mut all = self.0.lock().map_err(Error::failed)?;
        let is_own = |stack: &Stack| stack.surveys.iter().all(|it| plan.numbers.binary_search(it).is_ok());
        let kept = all.get(&area.name).is_some_and(is_own).then(|| all.remove(&area.name)).flatten();
        drop(all);
        kept.map_or_else(|| plan.stack(surveys, area), |stack| Ok(Some(stack)))
    }
}

pub(super) fn take(plan: &Plan, surveys: &[Survey], progress: &dyn Progress) -> Result<(Quality, Gridded)> {
    let (gridded, found) = (Gridded::default(), Mutex::new(BTreeMap::new()));
    if let [region] = &plan.regions[..] {
        return Ok((of_region(&plan.of_region(region), surveys, &gridded, progress)?, gridded));
    }
    progress.stage("Comparing surveys", plan.regions.len() as u64);
    in_turn(&Vec::from_iter(&plan.regions), |region| {
        let quality = of_region(&plan.of_region(region), surveys, &gridded, &Silent)?;
        found.lock().map_err(Error::failed)?.insert(&region.surveys[..], quality);
        progress.advance(1);
        Ok(())
    })?;
    Ok((Quality::join(found.into_inner().map_err(Error::failed)?.into_iter()), gridded))
}

fn of_region(plan: &Plan, surveys: &[Survey], gridded: &Gridded, progress: &dyn Progress) -> Result<Quality> {
    if plan.method == Method::Dorst {
        return Ok(Quality::stated(plan));
    }
    let (chosen, fixed) = (choose_areas(plan, surveys), Mutex::default());
    let look = |shifts: &[Option<[f64; 2]>]| -> Result<(Ground, bool)> {
        progress.stage("Comparing surveys", chosen.len() as u64);
        let ground = Ground::find(plan, sample(plan, surveys, &chosen, shifts, (gridded, &fixed), progress)?);
        let moved = ground.shifts().into_iter().flatten().any(|it| is_worth_resampling(it, plan.grid.cell));
        Ok((ground.after(shifts), moved))
    };
    let (mut ground, mut moved) = look(&[])?;
    for _ in 1..MOST_LOOKS {
        if moved {
            (ground, moved) = look(&ground.shifts())?;
        }
    }
    Ok(Quality::estimate(plan, &ground))
}

/// The nodes of the `chosen` areas, with the surveys moved back by their `shifts`. Areas that an earlier look
/// found `fixed` are not searched for sand waves again.
fn sample(
    plan: &Plan,
    surveys: &[Survey],
    chosen: &[usize],
    shifts: &[Option<[f64; 2]>],
    (gridded, fixed): (&Gridded, &Mutex<BTreeSet<usize>>),
    progress: &dyn Progress,
) -> Result<Vec<Sample>> {
    let sampled = Mutex::new(BTreeMap::new());
    in_turn(chosen, |&area| {
        let (own, is_fixed) = (&plan.areas[area], fixed.lock().map_err(Error::failed)?.contains(&area));
        let nodes = |stack: &Stack| {
            let mut stack = Cow::Borrowed(stack);
            if !shifts.is_empty() {
                shift_back(stack.to_mut(), |number| shifts[plan.place(number)]);
            }
            let moving =
                (!is_fixed).then(|| less_moving_waves(&plan.of_area(own, &stack.surveys), &stack)).flatten();
            let less_waves = moving.as_ref().map(|(depths, kept)| (&depths[..], *kept));
            (moving.is_none(), some_nodes((plan, chosen.len()), &stack, less_waves))
        };
        // Where regions meet, an area has more surveys in its own turn.
        let is_foreign = |(number, survey): (usize, &Survey)| {
            plan.numbers.binary_search(&number).is_err()
                && plan.surroundings(own).is_some_and(|it| survey.touches(&it.bounds()))
        };
        let is_whole = !surveys.iter().enumerate().any(is_foreign);
        let look = attempt(|| Ok(gridded.take(plan, surveys, own)?.map(|it| (nodes(&it), it))))?;
        // An area that fails here fails again in its own turn, and is reported there.
        if let Ok(Some(((is_fixed, nodes), stack))) = look {
            fixed.lock().map_err(Error::failed)?.extend(is_fixed.then_some(area));
            sampled.lock().map_err(Error::failed)?.insert(area, nodes);
            let mut kept = gridded.0.lock().map_err(Error::failed)?;
            if is_whole
                && kept.values().map(|it| it.grid.nodes() * it.layers.len()).sum::<usize>() < KEPT_DEPTHS
            {
                kept.insert(own.name.clone(), stack);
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
    for &survey in &plan.numbers {
        let holds = |area: &usize| surveys[survey].touches(&plan.areas[*area].bounds());
        if chosen.iter().filter(|area| holds(area)).count() < 3 {
            chosen.extend(spread(&all.iter().copied().filter(holds).collect::<Vec<_>>(), 3));
        }
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// The depths without them, and the share of noise that is left in those. `None` where the relief is fixed.
fn less_moving_waves(plan: &Plan, stack: &Stack) -> Option<(Vec<Raster>, f64)> {
    let site = Site { plan, stack, pattern: plan.pattern(stack), lines: &[], times: &plan.times() };
    let depths = stack.depths();
    let fitted =
        site.pattern.wavelength.filter(|_| plan.stable.is_none()).map(|_| Surface::fit(&site, &depths));
    let surface = fitted.filter(|it| it.has_waves() && it.unfollowed(stack) == 0 && !stands_still(it))?;
    let depths = without_waves(&depths, &surface);
    let surveys = depths.iter().filter(|depth| depth.known().next().is_some()).count().max(2);
    // Each survey has its share in the pattern, which a little interpolation smooths.
    Some((depths, 1.0 - 0.8 * surface.travel() / surveys as f64))
}

/// Whether the sand waves differ between the surveys by no more than their positions and footprints may.
fn stands_still(surface: &Surface) -> bool {
    surface.field.is_none()
        && surface.followed().all(|(_, state)| {
            state[SHIFT].abs() <= LARGEST_SHIFT && (state[AMPLITUDE] - 1.0).abs() <= SAME_HEIGHT
        })
}
