//! Beams that are too shallow and lie together on the ground, until they prove to be an object or not.
//!
//! Spikes fall together by chance, so the proof is the improbability of a chain of beams that agree, at the rate of
//! spikes that the sonar is seen to have. On a wreck no two beams need agree, but none finds the bed between them. In
//! most schools of fish some do.

use heapless::Vec;
use serde::{Deserialize, Serialize};

use crate::monitor::Extent;
use crate::monitor::echo::{Echo, Test};
use crate::monitor::patch::Object;

/// Blobs that are followed at once; a lone spike is one for two pings. The firmware's RAM bounds it.
const OPEN: usize = 8;
/// In spacings of the beams: how far apart a chain's beams may lie, and a blob's.
const REACH: [f32; 2] = [1.5, 3.0];
/// A blob ends when the vessel has gone on by so many of its pings' advance, or by so many pings: one may miss it, and
/// a sonar may ping in four fans.
const LEFT: (f32, u8) = (2.5, 4);
/// The places in which the next ping can go on with a chain: three beams in each of two pings.
const WAYS: f32 = 6.0;
/// Minus the logarithm of a chain's chance for each beam. Ten hours hold e¹⁹ beams, and this leaves e⁻³ of an alarm.
const PROOF: f32 = 22.0;
/// A chain of so many times that proof is an object even among fish.
const AMONG_FISH: f32 = 2.5;
/// The beams that a chain needs outside its best ping, and a solid blob whose beams do not agree; and for both as a share
/// of that ping, which may be bubbles from side to side.
const OTHER_PINGS: [f32; 2] = [2.0, 8.0];
const OTHER_SHARE: f32 = 0.25;
/// A solid thing is so many beams wide, and the bed shows through in one beam to as many.
const SOLID: u32 = 4;
/// Beams agree within the root of these: a square of metres, plus so many variances of their noise, plus the square of
/// their spacing, for a slope of 45°.
const TOLERANCE: [f32; 2] = [0.1 * 0.1, 12.0];
/// A blob takes beams within this factor of its own heights.
const LIKE: f32 = 2.0;
/// So many beams bear out a least depth. Among a hundred thousand, two spikes side by side are usual.
const WITNESSES: f32 = 3.0;

/// A beam that is too shallow.
pub(super) struct Hit {
    pub(super) echo: Echo,
    /// Metres to starboard, and from the beam before.
    pub(super) across: f32,
    pub(super) spacing: f32,
    /// Its variance.
    pub(super) noise: f32,
    /// That such a beam is a spike, and that two spikes agree.
    pub(super) chances: [f32; 2],
    /// Over the ground around it, or the limit.
    pub(super) height: f32,
    /// What it counts for, up to 1.
    pub(super) strength: f32,
}

/// Beams over some pings, each by its strength.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Count {
    beams: f32,
    best_ping: f32,
    pings: u16,
}

/// A blob's beams in one ping.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Slice {
    across: [f32; 2],
    heights: [f32; 2],
    /// Where the highest is, and the chain that leads to it.
    top: f32,
    chain: Count,
    beams: f32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Blob {
    object: Object,
    /// Of the last ping that met it, and of this one.
    slices: [Option<Slice>; 2],
    whole: Count,
    /// That of its best chain.
    proof: f32,
    /// Its beams, those that agree with a neighbour, and those between them that found the bed.
    counts: [u32; 3],
    /// [`Blobs::misses`] at its last beam.
    misses: u16,
    /// Metres and pings since a ping met it.
    idle: (f32, u8),
    /// Whether it has outlasted a row of cells.
    old: bool,
}

/// The latest beams of this ping, if they are hits and agree.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Run {
    blob: u8,
    beams: f32,
    count: u8,
    /// The chain that it goes on with, from earlier pings.
    chain: Count,
    has_top: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Blobs {
    test: Test,
    open: Vec<Blob, OPEN>,
    run: Option<Run>,
    /// Of the last two beams, the latest first; 0 unless they were hits.
    heights: [f32; 2],
    /// Counts the beams that were no hits, and wraps.
    misses: u16,
}

impl Hit {
    /// Whether two beams that differ by so much, so far apart, may be of one thing.
    pub(super) fn agree(step: f32, noise: f32, apart: f32) -> bool {
        step * step <= TOLERANCE[0] + TOLERANCE[1] * noise + apart * apart
    }

    fn agrees(&self, height: f32) -> bool {
        Self::agree(self.height - height, self.noise, self.spacing)
    }
}

impl Count {
    const NONE: Self = Self { beams: 0.0, best_ping: 0.0, pings: 0 };

    fn and_ping(self, beams: f32) -> Self {
        Self {
            beams: self.beams + beams,
            best_ping: self.best_ping.max(beams),
            pings: self.pings.saturating_add(1),
        }
    }

    fn outlasts_a_ping(&self, by: f32) -> bool {
        self.beams - self.best_ping >= by.max(OTHER_SHARE * self.best_ping)
    }

    /// Minus the logarithm of the chance that spikes make such a chain.
    fn proof(&self, [spike, alike]: [f32; 2]) -> f32 {
        -libm::logf(spike)
            - (self.beams - 1.0) * libm::logf(spike * alike)
            - (f32::from(self.pings) - 1.0) * libm::logf(WAYS)
    }
}

impl Slice {
    fn reaches(&self, hit: &Hit) -> bool {
        let reach = REACH[1] * hit.spacing;
        let nearest = hit.height.max(self.heights[0]).min(self.heights[1]);
        (self.across[0] - reach..=self.across[1] + reach).contains(&hit.across)
            && (hit.agrees(nearest) || hit.height.max(nearest) <= LIKE * hit.height.min(nearest))
    }
}

impl Blob {
    fn new(test: Test, hit: &Hit) -> Self {
        Self {
            object: Object { test, extent: Extent::at(hit.echo.position), least: hit.echo, height: 0.0 },
            slices: [None; 2],
            whole: Count::NONE,
            proof: 0.0,
            counts: [0; 3],
            misses: 0,
            idle: (0.0, 0),
            old: false,
        }
    }

    /// `before` are the heights of the two beams before it.
    fn add(&mut self, hit: &Hit, run: &mut Run, before: [f32; 2], misses: u16) {
        let mut support = (run.count > 0).then_some(before[0]);
        if let Some(last) = self.slices[0].filter(|last| {
            (last.top - hit.across).abs() <= REACH[0] * hit.spacing && hit.agrees(last.heights[1])
        }) {
            (run.chain, support) = (last.chain, support.or(Some(last.heights[1])));
        }
        (run.beams, run.count) = (run.beams + hit.strength, run.count.saturating_add(1));
        let chain = run.chain.and_ping(run.beams);
        if self.proof < AMONG_FISH * PROOF && chain.outlasts_a_ping(OTHER_PINGS[0]) {
            self.proof = self.proof.max(chain.proof(hit.chances));
        }

        let gaps = if self.slices[1].is_some() { misses.wrapping_sub(self.misses) } else { 0 };
        let more = [1, u32::from(support.is_some()), gaps.into()];
        self.counts = [0, 1, 2].map(|count| self.counts[count].saturating_add(more[count]));
        self.misses = misses;
        let Hit { across, height, .. } = *hit;
        let slice = self.slices[1].get_or_insert(Slice {
            across: [across; 2],
            heights: [height; 2],
            top: across,
            chain,
            beams: 0.0,
        });
        if height >= slice.heights[1] {
            (slice.top, run.has_top) = (across, true);
        }
        if run.has_top {
            slice.chain = chain;
        }
        slice.across = [slice.across[0].min(across), slice.across[1].max(across)];
        slice.heights = [slice.heights[0].min(height), slice.heights[1].max(height)];
        slice.beams += hit.strength;

        self.object.extent.include(&Extent::at(hit.echo.position));
        let agreed = support.filter(|_| chain.beams.max(run.count.into()) >= WITNESSES);
        let borne_out = agreed.map_or(before[0].min(before[1]), |other| (height + other) / 2.0).min(height);
        let mut least = hit.echo;
        least.depth += height - borne_out;
        if borne_out > 0.0 && (self.object.height == 0.0 || least.depth < self.object.least.depth) {
            self.object.least = least;
        }
        self.object.height = self.object.height.max(borne_out);
    }

    fn is_object(&self) -> bool {
        let [beams, agreeing, gaps] = self.counts;
        let solid = gaps <= beams / SOLID && beams / SOLID >= self.whole.pings.into();
        let needed = if solid || agreeing >= beams.div_ceil(2) { PROOF } else { AMONG_FISH * PROOF };
        self.object.height > 0.0
            && (self.proof >= needed || solid && self.whole.outlasts_a_ping(OTHER_PINGS[1]))
    }
}

impl Blobs {
    pub(super) const fn new(test: Test) -> Self {
        Self { test, open: Vec::new(), run: None, heights: [0.0; 2], misses: 0 }
    }

    /// Takes the ping's next beam.
    #[inline]
    pub(super) fn add(&mut self, hit: Option<&Hit>) {
        match hit {
            Some(hit) => self.gather(hit),
            None => (self.run, self.misses) = (None, self.misses.wrapping_add(1)),
        }
        self.heights = [hit.map_or(0.0, |hit| hit.height), self.heights[0]];
    }

    fn gather(&mut self, hit: &Hit) {
        let mut run = self.run.filter(|_| hit.agrees(self.heights[0])).unwrap_or_else(|| Run {
            blob: self.blob_for(hit) as u8,
            beams: 0.0,
            count: 0,
            chain: Count::NONE,
            has_top: false,
        });
        if let Some(blob) = self.open.get_mut(usize::from(run.blob)) {
            blob.add(hit, &mut run, self.heights, self.misses);
        }
        self.run = Some(run);
    }

    /// The largest that reaches it, or a new one; that may replace the smallest and oldest.
    fn blob_for(&mut self, hit: &Hit) -> usize {
        let blobs = || self.open.iter().enumerate();
        let reaching =
            blobs().filter(|(_, blob)| blob.slices.iter().flatten().any(|slice| slice.reaches(hit)));
        if let Some((index, _)) = reaching.max_by_key(|(_, blob)| blob.counts[0]) {
            return index;
        }
        let weakest = blobs().min_by_key(|(_, blob)| (blob.is_object(), blob.counts[0]));
        if let Some(index) = weakest.filter(|_| self.open.is_full()).map(|(index, _)| index) {
            self.open.remove(index);
        }
        let _ = self.open.push(Blob::new(self.test, hit));
        self.open.len() - 1
    }

    /// To the next ping, from which the last one's nadir lies `sway` metres to starboard and `step` away. With each row
    /// of cells, gives the objects that have ended and the long ones.
    pub(super) fn turn(
        &mut self,
        [sway, step, advance]: [f32; 3],
        ends_row: bool,
        mut found: impl FnMut(&Object),
    ) {
        (self.run, self.heights) = (None, [0.0; 2]);
        self.open.retain_mut(|blob| {
            if let Some(slice) = blob.slices[1].take() {
                (blob.slices[0], blob.whole, blob.idle) =
                    (Some(slice), blob.whole.and_ping(slice.beams), (0.0, 0));
            }
            if let Some(slice) = &mut blob.slices[0] {
                (slice.across, slice.top) = (slice.across.map(|across| across + sway), slice.top + sway);
            }
            blob.idle = (blob.idle.0 + step, blob.idle.1.saturating_add(1));
            let left = blob.idle.0 > LEFT.0 * advance || blob.idle.1 > LEFT.1;
            let is_object = (left || ends_row && blob.old) && blob.is_object();
            if is_object && ends_row {
                found(&blob.object);
            }
            blob.old |= ends_row;
            // The row may yet show that it was the tilt.
            !left || is_object && !ends_row
        });
    }

    pub(super) fn forget_below(&mut self, height: f32) {
        self.open.retain(|blob| blob.object.height >= height || blob.object.height == 0.0);
    }
}
