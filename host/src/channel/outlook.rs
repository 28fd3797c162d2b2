//! Lets the bed of a zone, at its own fine cells, rise and fall with the nodes of the forecast.

use super::heap::Heap;
use crate::dynamics::indicators::Loss;
use crate::dynamics::method::Study;
use crate::dynamics::predict::AreaModel;
use crate::dynamics::predict::volume::{self, Odds, Piece};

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
    pub(super) fn of(
        study: &Study,
        (area, model): (&str, &AreaModel),
        odds: &Odds,
        zones: &[Vec<(usize, &Heap)>],
    ) -> Vec<Self> {
        let now = model.predict(model.epoch).depth.values;
        // The heights are those of the survey as it was, with its offset.
        let surveyed = |node: usize| {
            let (survey, last) = model.history.iter().enumerate().rfind(|it| it.1.depth[node].is_finite())?;
            let offset = study.quality.taken_off(survey, model.grid.position(node)) as f32;
            now[node].is_finite().then_some(last.depth[node] + offset)
        };
        let known = |zone: &[(usize, &'_ Heap)]| {
            Vec::from_iter(zone.iter().enumerate().filter_map(|(at, it)| Some((at, surveyed(it.0)?))))
        };
        let known = Vec::from_iter(zones.iter().map(|zone| known(zone)));
        let limits = zones.iter().zip(&known).map(|(zone, known)| {
            let limit =
                |&(at, depth): &(usize, f32)| (zone[at].0, depth.max(now[zone[at].0]) + zone[at].1.top);
            known.iter().map(limit).filter(|limit| limit.1.is_finite()).collect()
        });
        let span = model.epoch.years_since(study.plan.dates[0]);
        let losses = Loss::of(model, span, &Vec::from_iter(limits));
        let outlook = |((zone, known), loss): ((&Vec<(usize, &Heap)>, &Vec<(usize, f32)>), Loss)| {
            let (mut pieces, mut today, mut modelled) = (Vec::new(), 0.0, 0.0);
            for ((node, heap), depth) in known.iter().map(|&(at, depth)| (zone[at], depth)) {
                let area = heap.area / heap.heights.len() as f64;
                pieces.extend(heap.heights.iter().map(|height| Piece {
                    node,
                    limit: (depth + height).into(),
                    area,
                }));
                today += heap.heights.iter().map(|&height| f64::from(height.max(0.0)) * area).sum::<f64>();
                modelled += heap.bottom;
            }
            let growth = volume::draws(odds, &pieces, area).into_iter().map(|volume| volume - today);
            Self { modelled, loss, growth: growth.collect() }
        };
        zones.iter().zip(&known).zip(losses).map(outlook).collect()
    }

    pub(super) fn add(&mut self, other: &Self) {
        (self.modelled, self.loss) = (self.modelled + other.modelled, self.loss.sooner(other.loss));
        self.growth.resize(volume::DRAWS, 0.0);
        self.growth.iter_mut().zip(&other.growth).for_each(|(sum, growth)| *sum += growth);
    }
}
