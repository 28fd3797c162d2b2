//! Follows bedforms from one survey to the next (Van Dijk et al. 2008, section 4.2).
//!
//! The pattern as a whole says which bedform became which. Each is then laid over its earlier self.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::measure::{Change, Comb, Field, Form, Section, Transect, vertex};
use crate::stats::{margin_of_sum, mean};
use crate::survey::{Date, Z95};

/// The least correlation of a bedform's surroundings, and of the bedform itself.
const ALIKE: [f64; 2] = [0.5, 0.7];
/// A bedform whose length or height changed by a greater factor has split or merged.
const GROWTH: [f64; 2] = [1.5, 2.5];
/// The pattern is correlated over about this many samples.
const SAMPLES: usize = 200_000;
/// For the margin of the mean shift, the crest lines are pooled in at most this many strips.
const STRIPS: usize = 100;
/// Once larger bedforms have moved a wavelength over this, the smaller may have moved a whole one.
const OUTRUN: f64 = 4.0;
/// In wavelengths: under half, or the next crest would do as well.
const AS_EXPECTED: f64 = 0.4;
/// In wavelengths: the least overlap of two patterns, and the surroundings that must match too.
const CONTEXT: f64 = 1.5;
/// In wavelengths: the furthest that a shift is expected, and how far beyond that it is looked for, which takes in
/// both neighbouring tops.
const SEARCH: [f64; 2] = [8.0, 1.6];
/// The factor and the allowance on what the best top leaves unexplained.
const RIVAL: [f64; 2] = [1.5, 0.02];
/// Correlations: enough by itself; else the lead on the second top, and the least.
const RECOGNISED: [f64; 3] = [0.75, 0.25, 0.35];
/// The share of a bedform that both surveys must have.
const OVERLAP: f64 = 0.8;
/// One bedform departs from the pattern by at most a wavelength over the first, and is matched with its length over
/// the second to each side.
const OWN_SHIFT: [f64; 2] = [3.0, 4.0];

/// In wavelengths: a track this long may show a shift of its own. The chance correlation of so many waves, about
/// 1/√n, is under the lead that `RECOGNISED` asks.
const LONG_TRACK: f64 = 20.0;
/// The share of a scale's variance that tracks with a shift of their own must hold to speak for it: that of relief
/// half as high. Otherwise a fixed bank would be all that is matched once the dunes are lost, and show them still.
const TELLING: f64 = 0.25;
/// The samples of a whole transect.
const ALL: Range<i64> = i64::MIN..i64::MAX;

/// What became of one scale between two successive surveys.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interval {
    pub(crate) years: f64,
    years_u95: f64,
    /// Of the two patterns, at the best shift.
    pub(crate) correlation: Option<f64>,
    /// Whether a shift of a wavelength more or less fits about as well.
    pub(crate) ambiguous: bool,
    pub(crate) matched: usize,
    /// The mean over the matched bedforms.
    pub(crate) shift: Option<f64>,
    pub(crate) shift_u95: Option<f64>,
}

/// Matches each survey with the one before. `carried` says how far the next larger scale moved, per interval.
///
/// `tracks` are the stretches of the one transect, if that is a row of them.
pub(super) fn follow(
    comb: &Comb,
    fields: &mut [Field],
    dates: &[Date],
    carried: Option<&[Interval]>,
    tracks: &[Range<f64>],
) -> Vec<Interval> {
    let years: Vec<f64> = dates.windows(2).map(|pair| pair[1].years_since(pair[0])).collect();
    let unmatched = |&years| Interval {
        years,
        years_u95: timing(dates),
        correlation: None,
        ambiguous: false,
        matched: 0,
        shift: None,
        shift_u95: None,
    };
    let mut intervals: Vec<Interval> = years.iter().map(unmatched).collect();
    // The short intervals are the sure ones, and tell where to look in the long ones.
    let mut order: Vec<usize> = (0..years.len()).collect();
    order.sort_by(|&a, &b| years[a].total_cmp(&years[b]));
    for place in order {
        let expected = rate(&intervals).map_or(0.0, |(rate, _)| rate * years[place]);
        let (earlier, later) = fields.split_at_mut(place + 1);
        let (earlier, later, interval) = (&earlier[place], &mut later[0], &mut intervals[place]);
        let Some(Pattern { shift, correlation, ambiguous, recognised }) =
            pattern_shift(comb, earlier, later, expected, ALL)
        else {
            continue;
        };
        (interval.correlation, interval.ambiguous) = (Some(correlation), ambiguous);
        // Small bedforms outrun those that they ride on.
        let outrun = carried
            .and_then(|larger| larger[place].shift)
            .is_some_and(|s| s.abs() > comb.wavelength / OUTRUN);
        let astray = outrun || (shift - expected).abs() > AS_EXPECTED * comb.wavelength;
        let common = (recognised && !(ambiguous && astray)).then_some(shift);
        // Across a river or a bank the speed differs, which can hide a shift from the tracks as a whole.
        let own = own_shifts(comb, earlier, later, expected, tracks);
        let shift_of = |form: &Form| {
            own.get(tracks.partition_point(|track| track.end < form.crest)).copied().flatten().or(common)
        };
        later.sections.par_iter_mut().for_each(|Section { transect, forms }| {
            if let Some(before) = twin(earlier, transect) {
                forms.iter_mut().for_each(|form| {
                    form.change = shift_of(form).and_then(|shift| change(comb, before, transect, form, shift))
                });
            }
        });
        let shifts = || later.forms().filter_map(|form| Some(form.change?.shift));
        (interval.matched, interval.shift) = (shifts().count(), mean(shifts()));
        interval.shift_u95 = interval.shift.and_then(|centre| margin(later, centre));
    }
    intervals
}

/// Metres a year along the transects over all matched intervals, and the margin of that.
pub(crate) fn rate(intervals: &[Interval]) -> Option<(f64, Option<f64>)> {
    let matched = || intervals.iter().filter(|interval| interval.shift.is_some());
    let years: f64 = matched().map(|interval| interval.years).sum();
    // A bedform that is fast in one interval tends to be so in the next, so the margins add up in full.
    let u95: Option<f64> = matched().map(|interval| interval.shift_u95).sum();
    // In a row of intervals, only the first date and the last matter.
    let rows = intervals.split(|interval| interval.shift.is_none()).filter_map(<[Interval]>::first);
    let timing = rows.map(|first| first.years_u95.powi(2)).sum::<f64>().sqrt();
    let rate = matched().filter_map(|interval| interval.shift).sum::<f64>() / years;
    (years > 0.0).then(|| (rate, u95.map(|u95| u95.hypot(rate * timing) / years)))
}

/// Of the mean shift at 95 %. The sections of one crest line count as one observation, and so do neighbouring
/// lines as far as they agree.
fn margin(field: &Field, centre: f64) -> Option<f64> {
    let (mut lines, mut count) = (BTreeMap::<usize, [f64; 2]>::new(), 0.0);
    for (form, change) in field.forms().filter_map(|form| Some((form, form.change?))) {
        lines.entry(form.line).or_insert([form.crest, 0.0])[1] += change.shift - centre;
        count += 1.0;
    }
    let mut lines: Vec<_> = lines.into_values().collect();
    lines.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let strips = lines.chunks(lines.len().div_ceil(STRIPS).max(1));
    margin_of_sum(&strips.map(|strip| strip.iter().map(|line| line[1] / count).sum()).collect::<Vec<_>>())
}

/// The 95 % error, in years, of the time between two dates that are given only to the day or the minute.
fn timing(dates: &[Date]) -> f64 {
    let step = [86_400, 60]
        .into_iter()
        .find(|step| dates.iter().all(|date| date.seconds() % step == 0))
        .unwrap_or(1);
    Z95 * Date::from_seconds(step).years_since(Date::from_seconds(0)) / 6.0_f64.sqrt()
}

fn twin<'a>(field: &'a Field, transect: &Transect) -> Option<&'a Section> {
    let place = field.sections.binary_search_by_key(&transect.number, |section| section.transect.number);
    place.ok().map(|place| &field.sections[place])
}

/// The sums for a correlation coefficient.
#[derive(Default, Clone, Copy)]
struct Sums([f64; 6]);

impl Sums {
    /// Adds the `samples` of `later`, each with the one that lay `lag` samples further back in `earlier`.
    fn with(mut self, earlier: &Transect, later: &Transect, samples: Range<i64>, lag: i64) -> Self {
        let from = samples.start.max(later.first).max(earlier.first + lag);
        let tail = |transect: &Transect, sample: i64| {
            ((sample - transect.first) as usize).min(transect.heights.len())
        };
        let pairs =
            earlier.heights[tail(earlier, from - lag)..].iter().zip(&later.heights[tail(later, from)..]);
        for (&a, &b) in
            pairs.take(samples.end.saturating_sub(from).max(0) as usize).filter(|(a, b)| !(*a + *b).is_nan())
        {
            let terms = [1.0, a, b, a * a, b * b, a * b];
            self.0.iter_mut().zip(terms).for_each(|(sum, term)| *sum += f64::from(term));
        }
        self
    }

    /// NaN from fewer than `fewest` pairs.
    fn correlation(self, fewest: f64) -> f64 {
        let [count, a, b, aa, bb, ab] = self.0;
        if count < fewest {
            return f64::NAN;
        }
        (ab - a * b / count) / ((aa - a * a / count) * (bb - b * b / count)).sqrt()
    }
}

/// The shift and the height of each top of the correlations at the lags from `first` on.
fn tops(comb: &Comb, first: i64, correlations: &[f64]) -> Vec<(f64, f64)> {
    let top = |(lag, three): (i64, &[f64])| {
        let (fraction, height) = vertex([three[0], three[1], three[2]]);
        (three[1] > three[0] && three[1] >= three[2])
            .then_some(((lag as f64 + fraction) * comb.step, height.min(1.0)))
    };
    (first + 1..).zip(correlations.windows(3)).filter_map(top).collect()
}

/// How the bedforms moved as a whole.
struct Pattern {
    shift: f64,
    correlation: f64,
    /// Whether another shift fits as well.
    ambiguous: bool,
    /// Whether the correlation is more than unrelated bedforms of one size would show.
    recognised: bool,
}

/// Of the shifts that fit best `within` some samples of each transect, the one nearest to `expected`.
fn pattern_shift(
    comb: &Comb,
    earlier: &Field,
    later: &Field,
    expected: f64,
    within: Range<i64>,
) -> Option<Pattern> {
    let samples: usize = later.sections.iter().map(|section| section.transect.heights.len()).sum();
    let pairs: Vec<_> = (later.sections.iter().step_by(samples / SAMPLES + 1))
        .filter_map(|section| Some((&twin(earlier, &section.transect)?.transect, &section.transect)))
        .collect();
    let sums =
        |lag: i64| pairs.iter().fold(Sums::default(), |sums, (a, b)| sums.with(a, b, within.clone(), lag));
    let fewest = (sums(0).0[0] / 2.0).max(CONTEXT * comb.wavelength / comb.step);
    let expected = expected.clamp(-SEARCH[0] * comb.wavelength, SEARCH[0] * comb.wavelength);
    let [first, last] =
        [expected.min(0.0) - SEARCH[1] * comb.wavelength, expected.max(0.0) + SEARCH[1] * comb.wavelength]
            .map(|shift| (shift / comb.step) as i64);
    let correlations: Vec<f64> =
        (first..=last).into_par_iter().map(|lag| sums(lag).correlation(fewest)).collect();
    let mut tops = tops(comb, first, &correlations);
    let best = tops.iter().map(|top| top.1).reduce(f64::max)?;
    let second = tops.iter().map(|top| top.1).filter(|&height| height < best).fold(0.0, f64::max);
    // A rival leaves less than half as much again unexplained.
    tops.retain(|top| 1.0 - top.1 <= RIVAL[0] * (1.0 - best) + RIVAL[1]);
    let nearest = tops.iter().min_by(|a, b| (a.0 - expected).abs().total_cmp(&(b.0 - expected).abs()))?;
    let (shift, correlation) = *nearest;
    // The other tops show what chance gives, so the weaker the best, the further it has to stand above them.
    let recognised =
        correlation >= RECOGNISED[0] || correlation >= (RECOGNISED[1] + second).max(RECOGNISED[2]);
    Some(Pattern { shift, correlation, ambiguous: tops.len() > 1, recognised })
}

/// The shift of each track that shows one beyond doubt; none at all if those hold too little of the relief.
fn own_shifts(
    comb: &Comb,
    earlier: &Field,
    later: &Field,
    expected: f64,
    tracks: &[Range<f64>],
) -> Vec<Option<f64>> {
    let (mut shifts, mut telling, mut all) = (Vec::new(), 0.0, 0.0);
    for track in tracks {
        let samples = (track.start / comb.step) as i64..(track.end / comb.step) as i64;
        let squares = |Section { transect, .. }: &Section| {
            Sums::default().with(transect, transect, samples.clone(), 0).0[3]
        };
        let relief: f64 = later.sections.iter().map(squares).sum();
        let long = track.end - track.start >= LONG_TRACK * comb.wavelength;
        let pattern = long.then(|| pattern_shift(comb, earlier, later, expected, samples)).flatten();
        let shift = pattern.filter(|found| found.recognised && !found.ambiguous).map(|found| found.shift);
        (telling, all) = (telling + shift.map_or(0.0, |_| relief), all + relief);
        shifts.push(shift);
    }
    if telling >= TELLING * all { shifts } else { Vec::new() }
}

/// Finds `form` in the earlier section, near where the pattern's `shift` puts it.
fn change(comb: &Comb, earlier: &Section, transect: &Transect, form: &Form, shift: f64) -> Option<Change> {
    let sample = |along: f64| (along / comb.step).round() as i64;
    let correlation = |margin: f64, lag: i64| {
        let samples = sample(form.troughs[0] - margin)..sample(form.troughs[1] + margin) + 1;
        Sums::default()
            .with(&earlier.transect, transect, samples, lag)
            .correlation(OVERLAP * form.length / comb.step)
    };
    let [first, last] =
        [-1.0, 1.0].map(|side| sample(shift + side * (comb.wavelength / OWN_SHIFT[0] + comb.step)));
    let correlations: Vec<f64> =
        (first..=last).map(|lag| correlation(form.length / OWN_SHIFT[1], lag)).collect();
    let (shift, own) = tops(comb, first, &correlations).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let alike = own >= ALIKE[1] && correlation(CONTEXT * comb.wavelength, sample(shift)) >= ALIKE[0];

    let middle = (form.troughs[0] + form.troughs[1]) / 2.0 - shift;
    let before = earlier.forms.get(earlier.forms.partition_point(|before| before.troughs[1] < middle))?;
    let within = |now: f64, then: f64, factor: f64| now <= factor * then && then <= factor * now;
    // Each holds the other's middle and crest, so no bedform is matched twice.
    let same = before.troughs[0] <= middle
        && [before.crest, (before.troughs[0] + before.troughs[1]) / 2.0]
            .iter()
            .all(|along| (form.troughs[0]..form.troughs[1]).contains(&(along + shift)))
        && within(form.length, before.length, GROWTH[0])
        && within(form.height, before.height, GROWTH[1]);
    (alike && same).then(|| Change {
        shift,
        crest_shift: form.crest - before.crest,
        trough_shift: (form.troughs[0] + form.troughs[1] - before.troughs[0] - before.troughs[1]) / 2.0,
        length: form.length - before.length,
        height: form.height - before.height,
        asymmetry: form.asymmetry() - before.asymmetry(),
        line: before.line,
    })
}
