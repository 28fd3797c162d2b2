//! The core's temporal test, for a series with one value a survey.

use shoalwatch_core::deformation::{Change, Hypothesis, Model, Parameters};

/// Room for a trend and five steps with trends of their own, or ten without.
pub(crate) type NodeTest = Model<1, 12, 16>;

pub(crate) fn level(change: Change) -> Hypothesis {
    Hypothesis { change, parameters: Parameters::LEVEL }
}

/// An outlier in the first or last of the surveys that are present is a step, as nothing shows that the bed came back.
pub(crate) fn lasting(change: Change, [first, second, last]: [usize; 3]) -> Change {
    match change {
        Change::Outlier(survey) if usize::from(survey) == first => Change::Step(second as u16),
        Change::Outlier(survey) if usize::from(survey) == last => Change::Step(survey),
        _ => change,
    }
}
