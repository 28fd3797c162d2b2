//! From changes to a resurvey priority (Dorst 2009, section 6.3).

mod fastest;
mod least_depth;
mod likely;
mod loss;
mod priority;
mod rates;
mod urgency;

pub(crate) use loss::Loss;
pub(crate) use priority::{Indicators, migration_predictor};
pub(crate) use rates::Rates;
pub(crate) use urgency::{Told, Urgency};
