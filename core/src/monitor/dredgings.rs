//! What a test of a node or a line knows of dredging.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use crate::deformation::{Change, Hypothesis, Parameters, Reduced};

/// The models have room for the steps of so many dredgings, beside the shoaling and what the new survey shows.
const MOST: usize = 4;

/// Each field has a bit for each survey of a test, from the oldest in the lowest bit to the new one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Dredgings {
    /// The surveys before which the bed may have been dug, so that a step there needs less proof.
    pub possible: u32,
    /// Those before which it was, on a bed that shoals steadily in between.
    pub proven: u32,
}

impl Dredgings {
    /// Marks the surveys, forgets those from before the rounds that there is room for, and gives what is proven.
    pub(super) fn apply<const U: usize>(self, surveys: &mut [Reduced<U>]) -> Vec<Hypothesis, { MOST + 1 }> {
        let level = |change| Hypothesis { change, parameters: Parameters::LEVEL };
        let (mut given, mut forgotten) = (Vec::new(), false);
        for (index, survey) in surveys.iter_mut().enumerate().rev() {
            let has = |bits: u32| index > 0 && bits >> index & 1 == 1;
            if forgotten {
                *survey = Reduced::new(survey.time());
            } else if has(self.proven) {
                forgotten = given.len() == MOST || given.push(level(Change::Step(index as u16))).is_err();
            } else if has(self.possible) {
                *survey = survey.after_dredging(true);
            }
        }
        if self.proven != 0 {
            let _ = given.push(level(Change::Trend));
        }
        given
    }
}
