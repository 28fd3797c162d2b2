//! What the user may choose.

use serde::Serialize;

use crate::dynamics::plan::Choices;
use crate::error::require;
use crate::{Date, Design, Result};

/// In metres, and across for one up: more is a slip of the unit.
const MOST: [f64; 2] = [10.0, 100.0];

/// Options of [`run`](super::run). Lengths are metres.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// The zones and their design depths.
    pub design: Design,
    /// The tolerance below the design depth, whose volume is given apart.
    pub overdepth: f64,
    /// The side slopes, as metres across for one up; 0 for none.
    pub side_slope: f64,
    /// Of the outlook; by default a year after the last survey.
    pub date: Option<Date>,
    /// Dates of dredging. Those that the surveys show plainly are found without.
    pub dredged: Vec<Date>,
    /// The spacing of the nodes on which the surveys are compared.
    pub cell: Option<f64>,
    /// Whether the report and the summary are in feet and cubic yards. The other files stay in metres.
    pub feet: bool,
}

impl Options {
    /// For a `design`, without overdepth and side slopes.
    pub fn new(design: Design) -> Self {
        Self {
            design,
            overdepth: 0.0,
            side_slope: 0.0,
            date: None,
            dredged: Vec::new(),
            cell: None,
            feet: false,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        require((0.0..=MOST[0]).contains(&self.overdepth), "--overdepth must be 0 to 10 metres")?;
        require(
            (0.0..=MOST[1]).contains(&self.side_slope),
            "--side-slope must be 0 to 100: the metres across for one metre up",
        )?;
        self.design.check()?;
        self.choices().check()
    }

    pub(super) fn choices(&self) -> Choices {
        Choices { cell: self.cell, dredged: self.dredged.clone(), ..Choices::default() }
    }
}
