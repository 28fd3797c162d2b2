//! What a comparison found, as the result files and the report read it.

use crate::dynamics::change::Patch;
use crate::dynamics::plan::Area;
use crate::stats::Estimate;
use crate::survey::{Date, Frame, Raster};

pub(super) struct Comparison {
    pub(super) frame: Frame,
    pub(super) cell: f64,
    /// Before and after.
    pub(super) surveys: [(String, Option<Date>); 2],
    /// How much shallower the later survey reads, and how far it lies from the earlier, as far as that was taken out.
    pub(super) offset: Option<f64>,
    pub(super) shift: Option<[f64; 2]>,
    /// Sentences on the surveys.
    pub(super) warnings: Vec<String>,
    /// All, and then each zone.
    pub(super) volumes: Vec<Volume>,
    pub(super) zones: Vec<Area>,
    pub(super) patches: Vec<Patch>,
    /// At a size that a report can hold: the later depth, the shoaling and its margin.
    pub(super) maps: [Raster; 3],
    pub(super) assumptions: Vec<String>,
}

/// In cubic metres, as shoaling, over the part of a zone that both surveys cover.
#[derive(Debug, Clone)]
pub(super) struct Volume {
    pub(super) zone: String,
    pub(super) area: f64,
    pub(super) shoaled: f64,
    pub(super) deepened: f64,
    pub(super) net: Estimate,
    /// The plain difference.
    pub(super) measured: f64,
}
