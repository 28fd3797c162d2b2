//! The shared-shape method.

use super::dynamics::{Dynamics, Site};
use super::quality::Quality;
use crate::Result;

pub(super) fn analyse(site: &Site, _: &Quality) -> Result<Dynamics> {
    super::dorst::analyse(site)
}
