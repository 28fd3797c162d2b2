//! The one predictor: the bed at a later date, with its margin.
//!
//! It starts from the last survey, and adds a share of each of a few corrections, as far as they beat that survey in
//! hindcasts. The errors of those hindcasts give the margins.
//!
//! | Step | Gives |
//! |---|---|
//! | [`basis`], [`waves`] | What the tests of change found: the moving sand waves, and the dredgings |
//! | [`evidence`] | The surveys to learn from, without spikes |
//! | [`origin`] | After any number of them, each node's last depth and its corrections |
//! | [`trial`] | Each later survey against such an origin |
//! | [`blend`], [`margin`] | The corrections' shares, and the margins |
//! | [`floor`] | The depth to start from, where the last survey has none |
//! | [`predictor`], [`assembly`] | From those an [`AreaModel`], which is also what a baseline stores |
//! | [`hindcast`] | How each model would have done, with the shares and margins of the time |
//! | [`silting`] | That model for a channel's zones, which know their own relief and deposit |
//! | [`mod@unforeseen`] | The margin where there is one survey only |
//! | [`volume`] | The volume above a limit, with its interval |

mod assembly;
mod basis;
mod blend;
mod choice;
mod datum;
mod envelope;
mod evidence;
mod floor;
mod forecaster;
mod hindcast;
mod history;
mod inflow;
mod kalman;
mod margin;
mod model;
mod motion;
mod origin;
mod pool;
mod predictor;
mod rocks;
mod score;
mod silting;
mod spikes;
mod tails;
mod trial;
mod unforeseen;
pub(crate) mod volume;
mod waves;

pub(super) use basis::Basis;
pub use choice::Model;
pub(crate) use evidence::LEADS;
pub(crate) use hindcast::Judged;
pub(crate) use kalman::Parameters;
pub(super) use model::NodeModel;
pub(crate) use model::{AreaModel, History, Likely, Prediction};
pub(super) use motion::Motion;
pub(crate) use predictor::Predictor;
pub(crate) use score::{Hindcast, Histogram, Score};
pub(crate) use silting::Silting;
pub(crate) use unforeseen::unforeseen;
