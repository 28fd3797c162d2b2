//! The recordings of a job together: which are of use, and which are one survey.

use std::collections::{BTreeMap, BTreeSet};

use crate::format::campaigns::{self, Rules};
use crate::format::files::{file_name, listed};
use crate::format::input::WaterLevel;
use crate::format::layer::{Layer, Unfit};
use crate::format::sources::Source;
use crate::{Error, Result};

fn is_recorded(layer: &Layer) -> bool {
    layer.stated.below.is_some()
}

/// Takes out the recordings of a folder that give no survey, with a warning.
///
/// Raw files may lie beside the tables or grids that were made of them, and then need no water level.
pub(in crate::format) fn keep_usable(
    layers: &mut Vec<(&Source, Layer)>,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (recorded, others): (Vec<_>, Vec<_>) = layers.iter().partition(|(_, layer)| is_recorded(layer));
    let is_meant =
        |source: &Source| source.settings.water_level.is_some() || source.settings.draught.is_some();
    let unmoved =
        others.iter().filter(|(source, _)| is_meant(source)).map(|(source, _)| file_name(&source.path));
    let unmoved = Vec::from_iter(BTreeSet::from_iter(unmoved));
    if !unmoved.is_empty() {
        notes.push(format!(
            "{}no water level or draught is applied to {}, as tables and grids are taken as reduced; an offset in a project file moves them",
            if recorded.is_empty() { "warning: " } else { "" },
            listed(&unmoved, 3)
        ));
    }

    let beside_others =
        BTreeSet::from_iter(others.iter().map(|(source, _)| (source.named, source.path.parent())));
    let unfit = Vec::from_iter(layers.extract_if(.., |(_, layer)| layer.stated.unfit.is_some()));
    let mut unreduced = Vec::new();
    for (source, layer) in &unfit {
        let is_alone = layers.iter().all(|(other, _)| other.named != source.named);
        match &layer.stated.unfit {
            Some((Unfit::Unreduced, _)) if beside_others.contains(&(source.named, source.path.parent())) => {
                unreduced.push(layer.member.clone().unwrap_or_else(|| file_name(&source.path)));
            }
            Some((Unfit::Unreduced, why)) => return Err(Error::input(why)),
            Some((Unfit::Empty, why)) if !is_alone => notes.push(format!("warning: passed over {why}")),
            _ => {}
        }
    }
    if !unreduced.is_empty() {
        let names = listed(&unreduced, 3);
        notes.push(format!(
            "warning: passed over, as they have the tide in them and --water-level is not given: {names}"
        ));
    }
    let emptied =
        unfit.iter().find(|(source, _)| layers.iter().all(|(other, _)| other.named != source.named));
    emptied
        .and_then(|(_, layer)| layer.stated.unfit.as_ref())
        .map_or(Ok(()), |(_, why)| Err(Error::input(why)))
}

/// Gives the line files of each campaign one date, which makes them one survey. If `apart`, that never joins what the
/// user named apart.
pub(in crate::format) fn date_by_campaign(
    layers: &mut [(&Source, Layer)],
    apart: bool,
    notes: &mut Vec<String>,
) -> Result<()> {
    let mut kinds = BTreeMap::<_, Vec<&mut Layer>>::new();
    for (source, layer) in layers.iter_mut().filter(|(_, layer)| is_recorded(layer)) {
        let kind = (apart.then_some(source.named), layer.stated.is_swath, layer.stated.below);
        kinds.entry(kind).or_default().extend(layer.stated.date.is_some().then_some(layer));
    }
    for ((_, is_swath, _), mut layers) in kinds {
        campaigns::join(&mut layers, if is_swath { Rules::SWATHS } else { Rules::LOGS })?;
    }

    let constant = layers.iter().filter(|(source, layer)| {
        let is_general = source.own.water_level.is_none();
        is_recorded(layer)
            && is_general
            && matches!(source.settings.water_level, Some(WaterLevel::Constant(_)))
    });
    let dates = BTreeSet::from_iter(
        constant.map(|(source, layer)| source.settings.date.or(layer.stated.date.map(|it| it.0))),
    );
    if dates.len() > 1 {
        notes.push(format!(
            "warning: one water level is taken for {} surveys, so any tide between them shows as change; give a file of levels, or each its water_level in a project file",
            dates.len()
        ));
    }
    Ok(())
}
