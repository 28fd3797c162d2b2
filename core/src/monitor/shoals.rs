//! The patches that are open, and when each is reported.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use super::echo::{MAJORITY, Neighbourhood, Test};
use super::patch::{PROOF, Patch};
use super::{Event, Extent, Sounding};

/// Shoals that are followed at once. The firmware's RAM bounds it.
const OPEN: usize = 10;
/// A shallow sounding joins a patch within so many metres, or further where the soundings are sparse.
const REACH: (f32, f32) = (6.0, 30.0);
/// In spacings: a shoal goes on over one lost sounding.
const JOINING: f32 = 2.5;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Shoals(Vec<Patch, OPEN>);

/// Where reports go.
pub(crate) type Tell<'a> = &'a mut dyn FnMut(Event);

impl Shoals {
    pub(super) const NEW: Self = Self(Vec::new());

    /// Adds a shallow sounding to its patch, if most of its neighbours are shallow too.
    pub(super) fn offer(
        &mut self,
        test: Test,
        near: &Neighbourhood,
        [zero, foot]: [f32; 2],
        threshold: f32,
        tell: Tell,
    ) {
        let agreeing = near.witnesses(test);
        let smooth = agreeing.len() >= MAJORITY;
        let Some(witnesses) = (if smooth { Some(agreeing) } else { near.ragged(test) }) else { return };
        let sounding = near.echoes[0].sounding();
        let (here, reach) = (Extent::at(sounding.position), (JOINING * near.spacing).clamp(REACH.0, REACH.1));
        let joins = |patch: &Patch| patch.test == test && patch.extent.gap(&here) <= reach;
        let mut patch = match self.0.iter().position(joins) {
            Some(index) => self.0.remove(index),
            None => Patch::new(test, witnesses[0], zero, foot),
        };
        while let Some(index) = self.0.iter().position(joins) {
            patch.absorb(&self.0.remove(index));
        }
        patch.grow(&witnesses, zero + threshold, sounding.time);
        patch.smooth |= smooth;
        self.keep(patch, tell);
    }

    /// Takes in what a swath's beams have proved, with the patches that it touches.
    pub(super) fn adopt(&mut self, mut patch: Patch, tell: Tell) {
        let (test, extent) = (patch.test, patch.extent);
        let joins = |other: &Patch| other.test == test && other.extent.gap(&extent) <= REACH.0;
        while let Some(index) = self.0.iter().position(joins) {
            patch.absorb(&self.0.remove(index));
        }
        self.keep(patch, tell);
    }

    fn keep(&mut self, patch: Patch, tell: Tell) {
        let opening = |patch: &Patch| patch.test == Test::Opening;
        if self.0.is_full()
            && let Some((first, last)) = self.0.iter().position(opening).zip(self.0.iter().rposition(opening))
            && first < last
        {
            // A wrong tide breaks a swath into many of these, and they must wait for the offset.
            let other = self.0.remove(last);
            self.0[first].absorb(&other);
        } else if self.0.is_full() {
            // The one that has gone longest without growing.
            close(&self.0.remove(0), tell);
        }
        let _ = self.0.push(patch);
    }

    /// Reports what the vessel has left, or has been over for too long.
    ///
    /// `here` is the median and the largest of the last three rises. A shoal falls away again; a wrong tide does not.
    pub(super) fn review(
        &mut self,
        sounding: &Sounding,
        beams: u32,
        here: [f32; 2],
        threshold: f32,
        tell: Tell,
    ) {
        self.eclipse();
        self.0.retain_mut(|patch| {
            let left = patch.is_left(sounding, beams);
            if patch.test == Test::Opening && !stands_out(patch, here[1].max(0.0), threshold) {
                return !left || patch.is_shoal();
            }
            if left {
                if patch.told || !is_doubtful(patch, threshold) || patch.peak - here[0] > threshold {
                    close(patch, tell);
                }
            } else if patch.is_overdue() && !patch.eclipsed && !is_doubtful(patch, threshold) {
                tell(Event::Shoal(patch.shoal(true)));
                patch.told = true;
            }
            !left
        });
    }

    fn eclipse(&mut self) {
        for index in 0..self.0.len() {
            let test = self.0[index].test;
            let covers = |other: &Patch| {
                matches!(
                    (test, other.test),
                    (Test::LastSurvey, Test::Prediction | Test::Opening) | (Test::Opening, Test::Prediction)
                ) && other.is_shoal()
                    && other.extent.gap(&self.0[index].extent) == 0.0
            };
            if !self.0[index].told && self.0.iter().any(covers) {
                self.0[index].eclipsed = true;
            }
        }
    }

    /// The offset is now known, or never will be: reports the opening patches that it does not explain.
    pub(super) fn end_opening(&mut self, offset: f32, threshold: f32, tell: Tell) {
        self.0.retain_mut(|patch| {
            if patch.test == Test::Opening && stands_out(patch, offset, threshold) {
                patch.zero = offset;
                close(patch, tell);
            }
            patch.test != Test::Opening
        });
    }

    /// The offset has jumped: forgets what only stood out against the old one.
    pub(super) fn doubt(&mut self, threshold: f32) {
        self.0.retain(|patch| patch.told || !is_doubtful(patch, threshold));
    }

    /// The first guess of the offset has jumped to this `level`: what that mostly explains waits like an opening patch.
    pub(super) fn defer(&mut self, level: f32) {
        self.0.retain(|patch| patch.test != Test::LastSurvey || patch.told || !explains(level, patch));
        for patch in self.0.iter_mut().filter(|patch| !patch.told) {
            if patch.test == Test::Prediction && explains(level, patch) {
                (patch.test, patch.deferred) = (Test::Opening, patch.is_shoal());
            }
            patch.eclipsed &= patch.test != Test::Opening;
        }
    }

    pub(super) fn close_all(&mut self, tell: Tell) {
        self.0.iter().for_each(|patch| close(patch, tell));
        self.0.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn any_danger(&self) -> bool {
        self.0.iter().any(|patch| matches!(patch.test, Test::Prediction | Test::Limit) && patch.is_shoal())
    }
}

fn close(patch: &Patch, tell: Tell) {
    if patch.is_shoal() && !patch.eclipsed {
        tell(Event::Shoal(patch.shoal(false)));
    }
}

fn stands_out(patch: &Patch, level: f32, threshold: f32) -> bool {
    let rise = patch.peak - level;
    rise > threshold && (rise > PROOF * patch.sigma() || patch.deferred && !explains(level, patch))
}

fn explains(level: f32, patch: &Patch) -> bool {
    level > patch.peak / 2.0
}

/// It is a rise only if the survey really reads too deep, and did not just begin in a pit.
fn is_doubtful(patch: &Patch, threshold: f32) -> bool {
    patch.test != Test::Limit && patch.peak < threshold
}
