//! The page at the helm.

use super::chart::Chart;
use super::{Alarm, Options, Ping, Status};
use crate::survey::Limits;
use crate::{Progress, Result};

pub(super) struct Helm;

impl Helm {
    /// `address` is `[HOST:]PORT`.
    pub(super) fn open(_address: &str, _options: &Options, _progress: &dyn Progress) -> Result<Self> {
        Ok(Self)
    }

    /// A few times a second, and after each alarm. An alarm keeps its place among them, but may grow.
    pub(super) fn show<'a>(&mut self, _status: &Status, _alarms: impl Iterator<Item = &'a Alarm>) {}

    /// The pings that have just been checked.
    pub(super) fn sail(&mut self, _pings: &[Ping], _chart: &mut Chart, _limits: &Limits) -> Result<()> {
        Ok(())
    }

    /// The survey has ended in good order.
    pub(super) fn finish(self) {}
}
