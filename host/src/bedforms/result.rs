//! All that was found of a bed, for its files and its report.

use super::Method;
use super::part::Part;
use super::scale::Scale;
use crate::survey::{Date, Frame};

pub(super) struct Study {
    pub(super) method: Method,
    pub(super) frame: Frame,
    /// The name and date of each survey, oldest first.
    pub(super) surveys: Vec<(String, Option<Date>)>,
    pub(super) whole: Part,
    /// The smaller scales, if the survey is of tracks that were searched for them.
    pub(super) tracks: Option<Part>,
    pub(super) assumptions: Vec<String>,
}

impl Study {
    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> + Clone {
        std::iter::once(&self.whole).chain(&self.tracks)
    }

    /// From large to small, each with its number and the part that it was measured on.
    pub(super) fn scales(&self) -> impl Iterator<Item = (usize, &Scale, &Part)> + Clone {
        self.parts().flat_map(|part| part.numbered().map(move |(number, scale)| (number, scale, part)))
    }
}
