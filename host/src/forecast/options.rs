//! What the user may choose.

use serde::Serialize;

use crate::dynamics::plan::Choices;
use crate::dynamics::predict::Model;
use crate::{Date, Design, Error, Result};

/// Options of [`run`](super::run). Lengths are metres.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// The date to forecast; not before the last survey.
    pub date: Date,
    /// What predicts the depth.
    pub model: Model,
    /// The maintained depth, positive down.
    pub limit: Option<f64>,
    /// Zones with a maintained depth of their own; `limit` then holds outside them.
    pub design: Option<Design>,
    /// The spacing of the nodes.
    pub cell: Option<f64>,
    /// The side of the areas that each get their own blend and margins; 0 makes one area of everything.
    pub area_size: Option<f64>,
    /// Dates of dredging or nourishment.
    pub dredged: Vec<Date>,
    /// Work on part `I` of `N` only, counted from 0, for [`merge`](super::merge) to join.
    #[serde(skip)]
    pub shard: Option<(usize, usize)>,
}

impl Options {
    /// A forecast for `date`, with everything else taken from the data.
    pub fn new(date: Date) -> Self {
        Self {
            date,
            model: Model::Auto,
            limit: None,
            design: None,
            cell: None,
            area_size: None,
            dredged: Vec::new(),
            shard: None,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.limit {
            Some(limit) if !(-12_000.0..=12_000.0).contains(&limit) => {
                Err(Error::input(format!("--limit {limit} is no depth; give metres, positive down")))
            }
            _ => self.design.as_ref().map_or(Ok(()), Design::check),
        }
    }

    pub(super) fn choices(&self) -> Choices {
        let Self { cell, area_size, .. } = *self;
        Choices { cell, area_size, dredged: self.dredged.clone(), ..Choices::default() }
    }
}
