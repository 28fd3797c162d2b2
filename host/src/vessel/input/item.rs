//! What the input hands on.

use crate::vessel::Ping;
use crate::vessel::alarm::Missing;
use crate::vessel::swath::Swath;

#[derive(Debug, Clone, PartialEq)]
pub(in crate::vessel) enum Item {
    Ping(Ping),
    Swath(Swath),
    /// Since when and, if known, where.
    Blind(Missing, i64, Option<[f64; 2]>),
    /// The sounder has given one depth from the first place, up to this time and place. Only the baseline can tell if it is frozen.
    Repeated([f64; 2], i64, [f64; 2]),
}

impl Item {
    pub(in crate::vessel) fn soundings(&self) -> &[Ping] {
        match self {
            Self::Ping(ping) => std::slice::from_ref(ping),
            Self::Swath(swath) => &swath.beams,
            _ => &[],
        }
    }

    /// Of their soundings.
    pub(in crate::vessel) fn count(items: &[Self]) -> usize {
        items.iter().map(|item| item.soundings().len()).sum()
    }

    /// Where the vessel was, and how deep it was there.
    pub(in crate::vessel) fn station(&self) -> Option<Ping> {
        match self {
            Self::Swath(swath) => Some(swath.middle()),
            other => other.soundings().first().copied(),
        }
    }
}
