//! Lets the bed of a zone, at its own fine cells, rise and fall with the nodes of the forecast.

use super::heap::Heap;
use crate::dynamics::indicators::Loss;
use crate::dynamics::method::Study;
use crate::dynamics::predict::AreaModel;
use crate::dynamics::predict::volume::{self, Odds, Piece};

/// A node with a forecast, its heap, and its depth as surveyed.
type Known<'a> = (usize, &'a Heap, f32);

/// Of the part of a zone that some areas of the forecast hold.
#[derive(Debug, Clone, Default)]
pub(super) struct Outlook {
    /// Square metres between the toes that have a forecast.
    pub(super) modelled: f64,
    pub(super) loss: Loss,
    /// Of the volume above the template, in each draw.
    pub(super) growth: Vec<f64>,
}

impl Outlook {
    /// For each of several `zones`, given as the nodes of the `area` of that name with their heaps.
    pub(super) fn of<'a>(
        study: &Study,
        (area, model): (&str, &AreaModel),
        odds: &Odds,
        zones: &[Vec<(usize, &'a Heap)>],
    ) -> Vec<Self> {
        let now = model.predict(model.epoch).depth.values;
        // The heights are those of the survey as it was, with its offset.
        let surveyed = |node: usize| {
            let (survey, last) = model.history.iter().enumerate().rfind(|it| it.1.depth[node].is_finite())?;
            let offset = study.quality.taken_off(model.surveys[survey], model.grid.position(node)) as f32;
            now[node].is_finite().then_some(last.depth[node] + offset)
        };
        let known = |zone: &Vec<(usize, &'a Heap)>| -> Vec<Known<'a>> {
            zone.iter().filter_map(|&(node, heap)| Some((node, heap, surveyed(node)?))).collect()
        };
        let zones = Vec::from_iter(zones.iter().map(known));
        let limits = zones.iter().map(|zone| {
            let limit = |&(node, heap, depth): &Known| (node, depth.max(now[node]) + heap.top);
            zone.iter().map(limit).filter(|limit| limit.1.is_finite()).collect()
        });
        let span = model.epoch.years_since(study.plan.dates[model.surveys[0]]);
        let losses = Loss::of(model, span, &Vec::from_iter(limits));
        let outlook = |(zone, loss): (Vec<Known>, Loss)| {
            let (mut pieces, mut today, mut modelled) = (Vec::new(), 0.0, 0.0);
            for (node, heap, depth) in zone {
                let area = heap.area / heap.heights.len() as f64;
                let piece = |height: &f32| Piece { node, limit: (depth + height).into(), area };
                pieces.extend(heap.heights.iter().map(piece));
                today += heap.heights.iter().map(|&height| f64::from(height.max(0.0)) * area).sum::<f64>();
                modelled += heap.bottom;
            }
            let growth = volume::draws(odds, &pieces, area).into_iter().map(|volume| volume - today);
            Self { modelled, loss, growth: growth.collect() }
        };
        zones.into_iter().zip(losses).map(outlook).collect()
    }

    pub(super) fn add(&mut self, other: &Self) {
        (self.modelled, self.loss) = (self.modelled + other.modelled, self.loss.sooner(other.loss));
        self.growth.resize(volume::DRAWS, 0.0);
        self.growth.iter_mut().zip(&other.growth).for_each(|(sum, growth)| *sum += growth);
    }
}
