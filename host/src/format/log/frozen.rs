//! Tells a sounder that holds its last depth from a flat bed.

/// A run of equal ranges is frozen once chance would give it this seldom.
const CHANCE: f64 = 1e-9;
/// So many pings show how often a sounder repeats itself, and it is taken to do so at least this often.
const LEARNT: (u32, f64) = (30, 0.15);
/// In metres: a decimetre and a tenth of a foot. A sounder that rounds to these repeats itself on any flat bed.
const COARSE: [f64; 2] = [0.1, 0.030_48];

#[derive(Debug, Default)]
pub(super) struct Repeats {
    last: f64,
    run: u32,
    /// The pings before that run, and the recent share of them that repeated the one before.
    count: u32,
    share: f64,
    /// For each coarse step, whether a range lay between two.
    is_finer: [bool; 2],
}

impl Repeats {
    pub(super) fn is_frozen(&mut self, range: f64) -> bool {
        if range == self.last {
            self.run = self.run.saturating_add(1);
            return self.is_beyond_chance();
        }
        // A frozen run says nothing of how the sounder works.
        let run = if self.is_beyond_chance() { 0 } else { self.run.min(10 * LEARNT.0) };
        for is_repeat in (0..=run).map(|ping| ping < run) {
            self.count = (self.count + 1).min(LEARNT.0);
            self.share += (f64::from(is_repeat) - self.share) / f64::from(self.count);
        }
        for (is_finer, step) in self.is_finer.iter_mut().zip(COARSE) {
            *is_finer |= (range - (range / step).round() * step).abs() > 0.006;
        }
        (self.last, self.run) = (range, 0);
        false
    }

    fn is_beyond_chance(&self) -> bool {
        self.count == LEARNT.0
            && self.is_finer == [true; 2]
            && self.share.max(LEARNT.1).powf(self.run.into()) < CHANCE
    }
}

/// Equal depths that [`Repeats`] has let pass: the sounder is coarse, or has never given another.
#[derive(Debug, Default)]
pub(crate) struct Run {
    depth: f64,
    start: [f64; 2],
    count: u32,
}

impl Run {
    /// Where the run began, if it is a long one.
    pub(crate) fn follow(&mut self, position: [f64; 2], depth: f64) -> Option<[f64; 2]> {
        if depth != self.depth {
            *self = Self { depth, start: position, count: 0 };
        }
        self.count = self.count.saturating_add(1);
        (self.count >= LEARNT.0).then_some(self.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pings that are called frozen, when those from the 200th to the 400th are equal.
    fn frozen(range: fn(u32) -> f64) -> Vec<u32> {
        let mut repeats = Repeats::default();
        (0..500)
            .filter(|&ping| repeats.is_frozen(range(if (200..400).contains(&ping) { 200 } else { ping })))
            .collect()
    }

    #[test]
    fn a_held_depth_is_frozen_unless_the_sounder_is_too_coarse_to_tell() {
        assert_eq!(frozen(|ping| 10.0 + f64::from(ping % 7) / 100.0), Vec::from_iter(211..400));
        assert!(frozen(|ping| 10.0 + f64::from(ping % 7) / 10.0).is_empty());
        assert!(frozen(|_| 10.03).is_empty());
    }
}
