//! What is known at a node, and the bands that show it.

use super::Options;
use crate::format::Cell;
use crate::survey::{Order, Z95};

/// The depth at a node, and the independent parts of its variance (Elmore and Steed 2008, eq. 35).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) struct Node {
    pub(super) depth: f64,
    /// Of the loess trend.
    pub(super) trend: f64,
    /// From the soundings' own errors and the bed between them.
    pub(super) interpolation: f64,
    /// For objects that no sounding has hit.
    pub(super) hydrographic: f64,
    pub(super) position: f64,
    /// From the water level, and from the offset of the source.
    pub(super) level: f64,
}

impl Node {
    pub(super) fn u95(&self) -> f64 {
        u95(self.trend + self.interpolation + self.hydrographic + self.position + self.level)
    }

    /// The strictest order whose vertical limit is met.
    fn order(&self) -> Option<Order> {
        Order::ALL.into_iter().find(|order| self.u95() <= order.allowance(self.depth))
    }
}

fn u95(variance: f64) -> f64 {
    Z95 * variance.sqrt()
}

/// A band of a raster, or a column of a table.
#[derive(Debug, Clone, Copy)]
pub(super) enum Band {
    Depth,
    U95,
    Part(&'static str, fn(&Node) -> f64),
    Ratio(Order),
    Reached,
}

impl Band {
    /// The parts are written only on request, or if one was asked to be added.
    pub(super) fn wanted(options: &Options) -> Vec<Self> {
        let added = [
            (options.is_loess(), Self::Part("u95_trend", |node| node.trend)),
            (options.hydrographic() > 0.0, Self::Part("u95_hydrographic", |node| node.hydrographic)),
            (options.position_uncertainty.is_some(), Self::Part("u95_position", |node| node.position)),
        ];
        let mut bands = vec![Self::Depth, Self::U95];
        if options.order.is_some() || added.iter().any(|(on, _)| *on) {
            bands.push(Self::Part("u95_interpolation", |node| node.interpolation));
            bands.push(Self::Part("u95_level", |node| node.level));
            bands.extend(added.iter().filter(|(on, _)| *on).map(|(_, band)| band));
            bands.extend([Self::Ratio(options.order.unwrap_or_default()), Self::Reached]);
        }
        bands
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::U95 => "u95",
            Self::Part(name, _) => name,
            Self::Ratio(_) => "s44_ratio",
            Self::Reached => "s44_order",
        }
    }

    fn value(self, node: &Node) -> f64 {
        match self {
            Self::Depth => node.depth,
            Self::U95 => node.u95(),
            Self::Part(_, variance) => u95(variance(node)),
            Self::Ratio(order) => node.u95() / order.allowance(node.depth),
            Self::Reached => match node.order() {
                Some(Order::Exclusive) => 1.0,
                Some(Order::Special) => 2.0,
                Some(Order::OneA | Order::OneB) => 3.0,
                Some(Order::Two) => 4.0,
                None => 5.0,
            },
        }
    }

    pub(super) fn raster(self, nodes: &[Option<Node>]) -> Vec<f32> {
        nodes.iter().map(|node| node.map_or(f32::NAN, |node| self.value(&node) as f32)).collect()
    }

    pub(super) fn cell(self, node: &Node) -> Cell {
        match self {
            Self::Reached => node.order().map_or("none".to_owned(), |order| order.to_string()).into(),
            // Six digits would lose the millimetres of an ocean depth.
            Self::Depth if node.depth.abs() >= 1e3 => Cell::Coordinate(node.depth),
            _ => self.value(node).into(),
        }
    }
}
